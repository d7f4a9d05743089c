"""The plan as one input varies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import LAUNCH_PRICES
from orbitspares.planning.comparing import (
    CLEAR_ERRORS,
    charges_at,
    cheapest_at,
    contenders,
    costs_at,
    policies_of,
    repriced,
    search_gap,
    usual_question,
)
from orbitspares.planning.planner import Planner, Strategies
from orbitspares.planning.planners import new_planner, planner_kind
from orbitspares.planning.verdicts import Performance, Verdict

PRICE_KEYS = (
    *(f"costs.{name}" for name in ("satellite", "holding_per_year", "fuel_per_kg")),
    *(f"{launcher}.{name}" for launcher in LAUNCHERS for name in LAUNCH_PRICES),
    "mission.ride_along_price",
)
MAX_POINTS = 50
_PROBES = 6
_FINE_STEPS = 200
_SHARED_EFFORT = 0.6
_LEAST_LEAD = 5e-4
"""The share of the cost by which a policy must win somewhere to have a stretch of its own."""


@dataclass(frozen=True, kw_only=True)
class SweepPoint(Performance):
    value: float
    reason: str | None = None
    """Why the scenario is invalid at this value, if it is."""
    years_out_of_reach: list[int] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class SweepSegment(Performance):
    """A stretch of a price with one best policy. Its metrics and costs are at the middle."""

    from_: float
    to: float
    to_interval: tuple[float, float] | None
    """Where this policy's cost and the next one's differ by less than the noise of the simulation, plus an
    allowance for that of the search. It is no confidence interval. None at the end of the sweep."""
    annual_cost_from: float
    annual_cost_to: float
    years_out_of_reach: list[int] = field(default_factory=list)


def is_price(scenario: Scenario, key: str) -> bool:
    """Whether a trial serves at any value of `key`. Within a budget, or as prices change, it may not."""
    if key not in PRICE_KEYS:
        return False
    one, other = (planner_kind(scenario).physics(scenario.updated({key: price})) for price in (1, 2))
    return one == other


def sweep_values(
    planner: Planner,
    scenario: Scenario,
    key: str,
    values: Sequence[float],
    effort: float,
    strategies: Strategies,
) -> tuple[list[SweepPoint], list[Verdict]]:
    """Values that leave the physics alone share the planner's trials; each of the others has its own."""
    changed = {}
    points = {}
    for value in values:
        try:
            changed[value] = scenario.updated({key: value})
            planner_kind(changed[value]).check(changed[value])
        except InputError as error:
            changed.pop(value, None)
            points[value] = SweepPoint(None, "infeasible", value=value, reason=error.faults[0])
    reprices = bool(changed) and is_price(scenario, key)
    shared = [value for value, each in changed.items() if planner.serves(each)]
    questions = [usual_question(changed[value]) for value in shared]
    share = _SHARED_EFFORT if shared[1:] else 1.0
    found = dict(zip(shared, planner.answer_all(questions, share * effort, strategies), strict=True))
    for value, each in changed.items():
        if value not in found:
            own = new_planner(each, planner.workers)
            hints = policies_of(found.values())[-1:]
            (found[value],) = own.answer_all([usual_question(each)], effort, strategies, hints)
        best = cheapest_at(planner, list(found.values()), each) if reprices else found[value]
        points[value] = _point(value, best)
    return [points[value] for value in values], list(found.values())


def _point(value: float, verdict: Verdict) -> SweepPoint:
    return SweepPoint(**vars(verdict.performance), value=value, years_out_of_reach=list(verdict.missed))


def sweep_price(
    planner: Planner,
    scenario: Scenario,
    key: str,
    span: tuple[float, float],
    values: Sequence[float],
    effort: float,
    strategies: Strategies,
) -> tuple[list[SweepSegment], list[SweepPoint]]:
    """Plan at some prices, then again where the best policy changes, as the answer is in doubt there."""
    prices = np.linspace(*span, _FINE_STEPS + 1)
    scenarios = [scenario.updated({key: price}) for price in prices.tolist()]
    probes = values or np.linspace(*span, _PROBES).tolist()
    points, verdicts = sweep_values(planner, scenario, key, probes, effort, strategies)
    verdicts = contenders(verdicts)
    if not verdicts or span[0] == span[1]:
        return [], points if values else []
    costs, errors = costs_at(planner, verdicts, scenarios)
    switches = [first for _, first, _ in _stretches(costs + charges_at(verdicts, scenarios), errors)[1:]]
    doubtful = [usual_question(scenarios[at]) for at in switches]
    more = planner.answer_all(doubtful, _SHARED_EFFORT * effort / 2, strategies, policies_of(verdicts))
    verdicts = contenders([*verdicts, *more])
    priced = {value: scenario.updated({key: value}) for value in values}
    points = [_point(value, cheapest_at(planner, verdicts, each)) for value, each in priced.items()]
    return _segments(planner, verdicts, scenarios, prices), points


def _tolerance(costs: Array, errors: Array, one: int, other: int | Array) -> Array:
    columns = np.arange(costs.shape[1])
    return CLEAR_ERRORS * np.hypot(errors[one], errors[other, columns]) + _LEAST_LEAD * costs[one]


def _stretches(costs: Array, errors: Array) -> list[tuple[int, int, int]]:
    """(policy, first price, last price) along the lower envelope, without policies that win only by noise."""
    kept = list(range(len(costs)))
    while len(kept) > 1:
        leads = []
        for one in kept:
            others = np.array([other for other in kept if other != one])
            rival = others[costs[others].argmin(axis=0)]
            leads.append(
                (costs[others].min(axis=0) - costs[one] - _tolerance(costs, errors, one, rival)).max()
            )
        if min(leads) > 0:
            break
        kept.pop(int(np.argmin(leads)))
    winners = np.array(kept)[costs[kept].argmin(axis=0)].tolist()
    runs = [
        (policy, [at for at, _ in run])
        for policy, run in groupby(enumerate(winners), key=lambda pair: pair[1])
    ]
    return [(policy, run[0], run[-1]) for policy, run in runs]


def _segments(
    planner: Planner, verdicts: Sequence[Verdict], scenarios: Sequence[Scenario], prices: Array
) -> list[SweepSegment]:
    costs, errors = costs_at(planner, verdicts, scenarios)
    totals = costs + charges_at(verdicts, scenarios)
    stretches = _stretches(totals, errors)
    ends = [float(prices[0])]
    intervals: list[tuple[float, float] | None] = []
    for (one, _, last), (other, first, _) in pairwise(stretches):
        noise = _tolerance(totals, errors, one, other) + search_gap(scenarios[last], costs[one, last])
        tied = np.flatnonzero(np.abs(totals[one] - totals[other]) <= noise)
        low, high = float(prices[tied.min(initial=last)]), float(prices[tied.max(initial=first)])
        switch = float(prices[last] + prices[first]) / 2
        decimals = -math.floor(math.log10(high - low))
        while not max(ends[-1], low - 1e-12) < round(switch, decimals) < high:
            decimals += 1
        ends.append(round(switch, decimals))
        unit = 10.0**-decimals
        intervals.append(
            (
                round(math.floor(low / unit + 1e-9) * unit, decimals),
                round(math.ceil(high / unit - 1e-9) * unit, decimals),
            )
        )
    return [
        SweepSegment(
            **vars(repriced(planner, verdicts[policy], scenarios[(first + last) // 2]).performance),
            from_=low,
            to=high,
            to_interval=interval,
            years_out_of_reach=list(verdicts[policy].missed),
            annual_cost_from=float(np.interp(low, prices, costs[policy])),
            annual_cost_to=float(np.interp(high, prices, costs[policy])),
        )
        for (policy, first, last), (low, high), interval in zip(
            stretches, pairwise([*ends, float(prices[-1])]), [*intervals, None], strict=True
        )
    ]
