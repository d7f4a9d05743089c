"""How the optimum moves as one input does, and which inputs move it most."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Literal

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.outcome import Costs, Metrics, Outcome, outcome_at
from orbitspares.formulation.paper.policy import Policy, Strategy
from orbitspares.formulation.progress import silent
from orbitspares.formulation.rows import Rows, length, policy_at
from orbitspares.formulation.schema.paper_scope import require_paper_model
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method, explore
from orbitspares.precompute.grid import Grid
from orbitspares.runtime.workers import run_tasks
from orbitspares.solve.fronts import Front
from orbitspares.solve.optimum import find_optimum, select_cheapest
from orbitspares.solve.shortlists import TIE, Cheapest, CheapestForEach, ranked

PRICE_KEYS = (
    "costs.satellite",
    "costs.holding_per_year",
    "costs.fuel_per_kg",
    "primary.price",
    "auxiliary.price",
)
"""TESSAC is linear in these, and feasibility does not depend on them."""
_FEW_POINTS = 6
CHANGE = 0.1
_KEYS = (
    *PRICE_KEYS,
    "satellite.failure_rate_per_year",
    "primary.capacity",
    "primary.processing_weeks",
    "primary.mean_wait_weeks",
    "service.plane_fill_rate",
)


@dataclass(frozen=True)
class Segment:
    """This is a stretch of a price over which one policy is optimal."""

    from_: float
    to: float
    policy: Policy
    tessac_from: float
    tessac_to: float


@dataclass(frozen=True)
class SweptOptimum:
    value: float
    status: Literal["optimal", "infeasible", "invalid"]
    policy: Policy | None = None
    metrics: Metrics | None = None
    costs: Costs | None = None
    reason: str | None = None
    """This says why the scenario is invalid at this value."""

    @classmethod
    def of(cls, value: float, outcome: Outcome | None) -> "SweptOptimum":
        if outcome is None:
            return cls(value, "infeasible")
        return cls(value, "optimal", outcome.policy, outcome.metrics, outcome.costs)


def sweep_price(
    scenario: Scenario,
    grid: Grid,
    key: str,
    low: float,
    high: float,
    values: tuple[float, ...],
    method: Method,
) -> tuple[list[Segment], list[SweptOptimum]]:
    """Find the lower envelope of all policies' cost lines, and the optimum at each value, in one pass.

    A line that another beats at both ends is beaten throughout, so the front of the two ends holds it all.
    """
    ends = [Prices.of(scenario.updated({key: value})) for value in (low, high)]
    front = Front(Requirements.of(scenario), ends)
    explore(scenario, grid, front, method)
    rows = front.kept
    points = []
    for value in values:
        goal = Cheapest(front.requirements, Prices.of(scenario.updated({key: value})))
        if length(rows):
            goal.offer(rows)
        points.append(SweptOptimum.of(value, _selected(goal)))
    return (_lower_envelope(rows, ends, low, high) if length(rows) else []), points


def _lower_envelope(rows: Rows, ends: list[Prices], low: float, high: float) -> list[Segment]:
    at_low, at_high = (prices.total(rows) for prices in ends)
    current = int(ranked(rows, at_low)[0])
    start = 0.0
    segments = []
    while True:
        overtaking = np.flatnonzero(at_high < at_high[current] - TIE * abs(at_high[current]))
        behind = np.maximum(at_low[overtaking] - at_low[current], 0)
        crossings = behind / (behind + at_high[current] - at_high[overtaking])
        end = float(crossings.min()) if len(overtaking) else 1.0
        if end > start + TIE or not len(overtaking):
            places = [float(np.interp(share, [0, 1], [low, high])) for share in (start, end)]
            costs = [
                float(np.interp(share, [0, 1], [at_low[current], at_high[current]])) for share in (start, end)
            ]
            segments.append(Segment(places[0], places[1], policy_at(rows, current), costs[0], costs[1]))
            start = end
        if not len(overtaking):
            return segments
        current = int(overtaking[np.argmin(crossings)])


def sweep_values(
    scenario: Scenario,
    strategy: Strategy,
    key: str,
    values: tuple[float, ...],
    method: Method,
    scheduler: str | None = None,
) -> list[SweptOptimum]:
    """Return the optimum at each value of any numeric key. Targets and limits share a pass over each grid."""
    valid: dict[float, Scenario] = {}
    points: dict[float, SweptOptimum] = {}
    for value in values:
        try:
            case = scenario.updated({key: value})
            require_paper_model(case)
            valid[value] = case
        except InputError as error:
            points[value] = SweptOptimum(value, "invalid", reason="; ".join(error.faults))
            if len(points) == len(values):
                raise
    if key.startswith(("service.", "limits.")):
        # Derived ranges widen as a target falls, and each point must have the grid that `solve` would.
        by_grid = groupby(valid.values(), lambda case: Grid.of(case, strategy))
        outcomes = [each for grid, cases in by_grid for each in _in_one_pass(list(cases), grid, key, method)]
    else:
        outcomes = optima(list(valid.values()), strategy, method, scheduler)
    points |= {value: SweptOptimum.of(value, outcome) for value, outcome in zip(valid, outcomes, strict=True)}
    return [points[value] for value in values]


def optima(
    scenarios: list[Scenario], strategy: Strategy, method: Method, scheduler: str | None = None
) -> list[Outcome | None]:
    """Return each scenario's optimum, in parallel."""
    results = run_tasks(
        partial(_solve, replace(method, jobs=1, progress=silent)),
        [(scenario, Grid.of(scenario, strategy)) for scenario in scenarios],
        f"Solving {len(scenarios)} cases",
        jobs=method.jobs,
        scheduler=None if method.tables else scheduler,  # the tables are on this machine
        small=len(scenarios) < _FEW_POINTS,
        progress=method.progress,
    )
    return list(results)


def _solve(method: Method, task: tuple[Scenario, Grid]) -> Outcome | None:
    return find_optimum(*task, method).outcome


def _in_one_pass(ascending: list[Scenario], grid: Grid, key: str, method: Method) -> list[Outcome | None]:
    loosest = ascending[0 if key.startswith(("service.", "limits.min_")) else -1]
    goal = CheapestForEach(
        Requirements.of(loosest), Prices.of(loosest), [Requirements.of(s) for s in ascending]
    )
    explore(loosest, grid, goal, method)
    return [_selected(shortlist) for shortlist in goal.shortlists]


def _selected(goal: Cheapest) -> Outcome | None:
    if not length(goal.kept):
        return None
    select_cheapest(goal)
    return outcome_at(goal.prices, goal.kept, 0)


@dataclass(frozen=True)
class Sensitivity:
    """This holds the least TESSAC with one input a tenth lower and higher, or None if none is feasible."""

    key: str
    low_value: float
    high_value: float
    low_tessac: float | None
    high_tessac: float | None


def sensitivities(scenario: Scenario, strategy: Strategy, method: Method) -> list[Sensitivity]:
    """Each case is solved afresh. A fill rate moves by a tenth of its shortfall from 1."""
    document = scenario.to_dict()
    document["satellite"]["failure_rate_per_year"] = scenario.satellite.failure_rate_per_year  # if derived
    cases = {}
    for key in _KEYS:
        section, name = key.split(".")
        if (value := document.get(section, {}).get(name)) and (section, strategy) != (
            "auxiliary",
            "indirect",
        ):
            step = CHANGE * (min(1 - value, value) if section == "service" else value)
            step = max(round(step), 1) if name == "capacity" else step
            cases[key] = (max(value - step, 1) if name == "capacity" else value - step, value + step)
    scenarios = [scenario.updated({key: value}) for key, values in cases.items() for value in values]
    costs = [
        found.metrics.tessac if found else None
        for found in optima(scenarios, strategy, method.for_side_question())
    ]
    return [
        Sensitivity(key, low, high, costs[2 * index], costs[2 * index + 1])
        for index, (key, (low, high)) in enumerate(cases.items())
    ]
