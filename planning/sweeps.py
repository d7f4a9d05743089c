"""The plan as one input varies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import TopUpStrategy
from orbitspares.planning.long_run.appraisal import Question
from orbitspares.planning.long_run.confirmation import Performance, Verdict, best_verdict, repriced
from orbitspares.planning.long_run.lab import Lab
from orbitspares.planning.long_run.space import Space
from orbitspares.planning.planner import answer_all, refuse_if_too_large

PRICE_KEYS = (
    *(f"costs.{name}" for name in ("satellite", "holding_per_year", "fuel_per_kg")),
    *(
        f"{launcher}.{name}"
        for launcher in LAUNCHERS
        for name in ("price", "seat_price", "price_per_kg", "minimum_price")
    ),
    "mission.ride_along_price",
)
MAX_POINTS = 50
_PROBES, _FINE_STEPS = 6, 200
_SHARED_EFFORT = 0.6
_SEARCH_NOISE = 5e-4
"""The share of the cost by which two searches of the same question commonly differ."""


@dataclass(frozen=True, kw_only=True)
class SweepPoint(Performance):
    value: float
    reason: str | None = None
    """Why the scenario is invalid at this value, if it is."""


@dataclass(frozen=True, kw_only=True)
class SweepSegment(Performance):
    """A stretch of a price with one best policy. Its metrics and costs are at the middle."""

    from_: float
    to: float
    to_interval: tuple[float, float] | None
    """Where the noise cannot tell this policy's cost from the next one's. None at the end of the sweep."""
    annual_cost_from: float
    annual_cost_to: float


def sweep_values(
    lab: Lab,
    scenario: Scenario,
    key: str,
    values: Sequence[float],
    effort: float,
    strategies: Sequence[TopUpStrategy],
) -> tuple[list[SweepPoint], list[Verdict]]:
    """Values that leave the physics alone share the lab's trials; each of the others has its own."""
    changed, points = {}, {}
    for value in values:
        try:
            changed[value] = scenario.updated({key: value})
            refuse_if_too_large(changed[value])
            Space(changed[value])
        except InputError as error:
            changed.pop(value, None)
            points[value] = SweepPoint(None, "infeasible", value=value, reason=error.faults[0])
    shared = [value for value, each in changed.items() if lab.serves(each)]
    questions = [Question(changed[value]) for value in shared]
    share = _SHARED_EFFORT if shared[1:] else 1.0
    found = dict(zip(shared, answer_all(lab, questions, share * effort, strategies), strict=True))
    for value in (value for value in changed if value not in found):
        own = Lab(changed[value], lab.workers)
        (found[value],) = answer_all(
            own, [Question(changed[value])], effort, strategies, list(found.values())[-1:]
        )
    verdicts = list(found.values())
    for value in found:
        best = cheapest_at(lab, verdicts, changed[value]) if key in PRICE_KEYS else found[value]
        points[value] = SweepPoint(**vars(best.performance), value=value)
    return [points[value] for value in values], verdicts


def cheapest_at(lab: Lab, verdicts: Sequence[Verdict], scenario: Scenario) -> Verdict:
    """Service does not depend on prices, so a policy confirmed at one price stands at all."""
    best = best_verdict(verdicts).status
    usable = [each for each in verdicts if each.status == best and each.measurement]
    if not usable:
        return best_verdict([])
    return repriced(lab, usable[int(_costs(lab, usable, [scenario])[0].argmin())], scenario)


def _costs(lab: Lab, verdicts: Sequence[Verdict], scenarios: Sequence[Scenario]) -> tuple[Array, Array]:
    """Annual costs and their standard errors, by verdict and scenario."""
    found = [
        [lab.annual_cost(scenario, each.measurement.policy, each.attempt) for scenario in scenarios]
        for each in verdicts
        if each.measurement
    ]
    return (
        np.array([[each.value for each in row] for row in found]),
        np.array([[each.standard_error for each in row] for row in found]),
    )


def sweep_price(
    lab: Lab,
    scenario: Scenario,
    key: str,
    span: tuple[float, float],
    values: Sequence[float],
    effort: float,
    strategies: Sequence[TopUpStrategy],
) -> tuple[list[SweepSegment], list[SweepPoint]]:
    """Plan at some prices, then again where the best policy changes, as the answer is in doubt there."""
    prices = np.linspace(*span, _FINE_STEPS + 1)
    scenarios = [scenario.updated({key: price}) for price in prices.tolist()]
    probes = values or np.linspace(*span, _PROBES).tolist()
    points, verdicts = sweep_values(lab, scenario, key, probes, effort, strategies)
    verdicts = [
        each for each in verdicts if each.status == best_verdict(verdicts).status and each.measurement
    ]
    if not verdicts or span[0] == span[1]:
        return [], points if values else []
    switches = [first for _, first, _ in _stretches(*_costs(lab, verdicts, scenarios))[1:]]
    doubtful = [Question(scenarios[at]) for at in switches]
    more = answer_all(lab, doubtful, _SHARED_EFFORT * effort / 2, strategies, verdicts)
    verdicts += [each for each in more if each.status == verdicts[0].status]
    at_values = (cheapest_at(lab, verdicts, scenario.updated({key: value})) for value in values)
    points = [
        SweepPoint(**vars(each.performance), value=value)
        for value, each in zip(values, at_values, strict=True)
    ]
    return _segments(lab, verdicts, scenarios, prices), points


def _tolerance(costs: Array, errors: Array, one: int, other: int | Array) -> Array:
    columns = np.arange(costs.shape[1])
    return 2 * np.hypot(errors[one], errors[other, columns]) + _SEARCH_NOISE * costs[one]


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
    lab: Lab, verdicts: Sequence[Verdict], scenarios: Sequence[Scenario], prices: Array
) -> list[SweepSegment]:
    costs, errors = _costs(lab, verdicts, scenarios)
    stretches, ends = _stretches(costs, errors), [float(prices[0])]
    intervals: list[tuple[float, float] | None] = []
    for (one, _, last), (other, first, _) in pairwise(stretches):
        tied = np.flatnonzero(np.abs(costs[one] - costs[other]) <= _tolerance(costs, errors, one, other))
        low, high = float(prices[tied.min(initial=last)]), float(prices[tied.max(initial=first)])
        switch, decimals = float(prices[last] + prices[first]) / 2, -math.floor(math.log10(high - low))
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
            **vars(repriced(lab, verdicts[policy], scenarios[(first + last) // 2]).performance),
            from_=low,
            to=high,
            to_interval=interval,
            annual_cost_from=float(np.interp(low, prices, costs[policy])),
            annual_cost_to=float(np.interp(high, prices, costs[policy])),
        )
        for (policy, first, last), (low, high), interval in zip(
            stretches, pairwise([*ends, float(prices[-1])]), [*intervals, None], strict=True
        )
    ]
