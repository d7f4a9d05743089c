"""Computing every result that the report shows, so that all of them agree with its plan."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from orbitspares.api.plan_studies import Study, frontier_of, valuation_of
from orbitspares.api.planning import plan_of
from orbitspares.api.simulating import stock_trace
from orbitspares.api.solving import optimize
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper_scope import is_top_up_only, require_paper_model
from orbitspares.formulation.policy import STRATEGIES
from orbitspares.formulation.scenario import Scenario
from orbitspares.planning import what_ifs
from orbitspares.planning.frontier import Axis
from orbitspares.planning.long_run.confirmation import best_verdict
from orbitspares.planning.long_run.lab import Workers
from orbitspares.planning.planner import Recommendation, answer_all
from orbitspares.planning.stresses import stresses
from orbitspares.planning.worth import break_even, without_auxiliary
from orbitspares.results.findings import AuxiliaryGain, Findings, PaperOptimum, Studies
from orbitspares.results.plan_studies import PhysicalValuation
from orbitspares.simulation.long_run.simulator import TopUpMeasurement
from orbitspares.simulation.paper.rules import rules_for
from orbitspares.simulation.paper.simulator import MAX_YEARS, run_simulation
from orbitspares.solve.valuation import DEFAULT_ETA
from orbitspares.views.wording import listed

if TYPE_CHECKING:
    from pandas import DataFrame

_SIDE_EFFORT, _CLEARLY_CHEAPER = 0.3, 0.997
_TRACE_FAILURES, _TRACE_LAUNCHES, _LONGEST_TRACE_YEARS = 30, 3, 2000
_PAPER_FAILURES, _PAPER_RUNS, _MOST_WARM_UP_FAILURES = 2e6, 32, 1e8
_HARMLESS_KEYS = ("search.", "service.", "satellite.propellant_kg")


def gather(
    found: Recommendation, study: Study, paper: PaperOptimum | str, name: str | None = None
) -> tuple[Findings, Recommendation]:
    """A study that comes upon a better plan hands it to the recommendation, which is returned too."""
    search, effort = found.search, study.effort
    lab, scenario = search.lab, study.scenario
    if found.best.measurement is None:
        return Findings(plan_of(found, name), None, paper), found
    cells = what_ifs.parking_map(found, effort)
    if cells and np.nanmin(cells.annual_cost) < _CLEARLY_CHEAPER * found.best.rank[2]:
        found = found.including(
            *answer_all(lab, [search.question], 2 * _SIDE_EFFORT * effort, search.strategies)
        )
    baseline = found.best
    if scenario.auxiliary and baseline is not found.best_without_auxiliary():
        baseline = without_auxiliary(lab, scenario, 2 * _SIDE_EFFORT * effort)
        if baseline.strategy in search.strategies and not scenario.limits.min_auxiliary_launches_per_year:
            found = found.including(baseline)
            baseline = best_verdict([found.best_without_auxiliary() or baseline, baseline])
    targets = search.question.targets
    against: Axis = "availability" if set(targets) == {"availability"} else "fill"
    frontier = frontier_of(study, lab, found.best, against, None)
    if point := frontier.cheapest_reaching(targets.get(frontier.metric, 1)):
        found = found.including(point.verdict, as_best=True)
    plan = found.best.measurement
    assert plan is not None
    baseline = baseline if plan.metrics.auxiliary_launches_per_year else found.best
    worth: AuxiliaryGain | PhysicalValuation | str = "The scenario has no auxiliary launcher."
    if plan.metrics.auxiliary_launches_per_year and baseline.measurement:
        budget = baseline.measurement.estimates["annual_cost"]
        worth = AuxiliaryGain(baseline.performance, break_even(lab, scenario, found.best, budget, None))
    elif scenario.auxiliary and baseline.measurement:
        worth = valuation_of(
            replace(study, strategy=None, effort=_SIDE_EFFORT * effort),
            lab,
            baseline,
            None,
            DEFAULT_ETA,
            None,
        )
    elif scenario.auxiliary:
        worth = "No plan was found that holds without the auxiliary launcher, so it is indispensable here."
    studies = Studies(
        frontier,
        cells,
        what_ifs.influences(found, effort),
        stresses(scenario, plan, study.workers),
        worth,
        _trace(scenario, plan, study.workers.seed),
    )
    return Findings(plan_of(found, name), studies, paper), found


def _trace(scenario: Scenario, plan: TopUpMeasurement, seed: int) -> "DataFrame":
    years = _TRACE_FAILURES * scenario.constellation.planes / max(plan.metrics.failures_per_year, 1e-9)
    if plan.policy.parking_orbits and plan.metrics.primary_launches_per_year:
        years = max(
            years, _TRACE_LAUNCHES * plan.policy.parking_orbits / plan.metrics.primary_launches_per_year
        )
    return stock_trace(scenario, plan.policy, years=min(years, _LONGEST_TRACE_YEARS), seed=seed)


def paper_optimum(
    scenario: Scenario, strategy: str | None, tables: Path | None, workers: Workers
) -> PaperOptimum | str:
    """The cheapest strategy's proven optimum, simulated and counted as the plan is; or why there is none."""
    lacking = [
        key for key in scenario.given_keys() if is_top_up_only(key) and not key.startswith(_HARMLESS_KEYS)
    ]
    if lacking:
        return f"Its equations leave out {_in_words(lacking)}, so their optimum could not be counted alike."
    try:
        require_paper_model(scenario)
        asked = next((each for each in STRATEGIES if each == strategy), None)
        solution = optimize(scenario, strategy=asked, tables=tables, verify=False, jobs=workers.jobs)
        costs = {each.strategy: each.metrics.tessac for each in solution.comparison if each.metrics}
        best = min(costs, key=lambda name: costs[name], default=solution.strategy)
        if asked is None and best != solution.strategy:
            solution = optimize(scenario, strategy=best, verify=False, jobs=workers.jobs)
    except InputError as error:
        if tables is not None:
            raise
        return f"Its equations cannot take this scenario ({error.faults[0].split(';')[0]})."
    if solution.policy is None:
        return "Its equations have no feasible policy for this scenario."
    rules = rules_for(scenario, solution.policy)
    if _PAPER_RUNS * rules.warm_up_weeks * rules.failures_per_week > _MOST_WARM_UP_FAILURES:
        return PaperOptimum(solution, None)
    years = min(_PAPER_FAILURES / scenario.failures_per_year, MAX_YEARS / 10) / _PAPER_RUNS
    try:
        return PaperOptimum(
            solution,
            run_simulation(scenario, solution.policy, years, _PAPER_RUNS, workers.seed, jobs=workers.jobs),
        )
    except InputError:  # no plane ordered in all that time
        return PaperOptimum(solution, None)


def _in_words(keys: list[str]) -> str:
    topics = {
        "a mission's start and end": ("mission.",),
        "wear-out": ("wear_out",),
        "drag": ("drag_", "solar_"),
        "launch failures": ("failure_probability", "stand_down"),
        "prices by the seat": ("seat_price", "price_per_kg", "minimum_price"),
    }
    return listed(
        topic for topic, marks in topics.items() if any(mark in key for mark in marks for key in keys)
    )
