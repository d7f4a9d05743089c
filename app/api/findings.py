"""Computing every study that the report shows. None of them changes its plan."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from orbitspares.api.plan_studies import Study, default_eta, seldom_flies, valuation_of
from orbitspares.api.simulating import simulate, stock_trace
from orbitspares.api.solving import optimize
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import STRATEGIES
from orbitspares.formulation.schema.paper_scope import is_top_up_only, require_paper_model
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning import frontier
from orbitspares.planning.auxiliary_price import PriceTerms, break_even, without_auxiliary
from orbitspares.planning.comparing import clearly_cheaper, narrowed, policies_of, search_gap
from orbitspares.planning.parking_maps import parking_map
from orbitspares.planning.planner import Recommendation, Workers
from orbitspares.planning.stresses import stresses
from orbitspares.planning.sweeps import is_price
from orbitspares.planning.verdicts import Verdict, best_verdict
from orbitspares.planning.what_ifs import influences
from orbitspares.results.findings import AuxiliaryGain, PaperOptimum, Studies
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalValuation
from orbitspares.simulation.measurement import TopUpMeasurement
from orbitspares.simulation.missions.fans import satellites_in_service
from orbitspares.simulation.paper.rules import rules_for
from orbitspares.simulation.paper.simulator import MAX_YEARS, run_simulation

if TYPE_CHECKING:
    from pandas import DataFrame

_SIDE_EFFORT = 0.3
_VALUATION_EFFORT = 0.1
_EASIER_TARGETS, _HARDER_TARGETS = 1, 2
_RIVAL = 1.3
"""A strategy is searched at other targets if its best costs at most this many times the plan."""
_TRACE_FAILURES = 30
_TRACE_LAUNCHES = 3
_LONGEST_TRACE_YEARS = 2000
_BUDGET_YEARS, _BUDGET_RUNS = 100, 20
_PAPER_FAILURES = 2e6
_PAPER_RUNS = 32
_MOST_WARM_UP_FAILURES = 1e8
_MOST_YEARS = MAX_YEARS / 10
_HARMLESS_KEYS = ("search.", "service.", "satellite.propellant_kg", "primary.aimed_at_launch")
"""The paper's policy can be flown and counted alike, though its equations know nothing of these."""


def studies_of(found: Recommendation) -> Studies | None:
    plan = found.best.measurement
    scenario = found.question.scenario
    workers = found.planner.workers
    if plan is None:
        return None
    stressed = stresses(found)  # first, while the plan's sample is the one that it was confirmed on
    curve, rivals = _price_of_service(narrowed(found, _RIVAL))
    inputs = influences(found, found.effort)
    auxiliary_value, baseline = _auxiliary_value(found, plan)
    rivals += [inputs.cheapest, baseline]
    cells = parking_map(found, found.effort)
    cell = cells.cheapest if cells else None
    if cell and found.best.cost - cell.annual_cost > search_gap(scenario, found.best.cost):
        rivals += found.planner.answer_all(
            [found.question], _SIDE_EFFORT * found.effort, [cell.policy.strategy], [cell.policy]
        )
    listed = policies_of([found.best, *found.alternatives])
    rival = best_verdict(
        each for each in rivals if each.measurement and each.measurement.policy not in listed
    )
    fans = None
    yearly_cost = None
    if scenario.mission:
        fans = satellites_in_service(scenario, plan.policy, workers.seed)
    else:
        yearly_cost = simulate(
            scenario,
            plan.policy,
            years=_BUDGET_YEARS,
            runs=_BUDGET_RUNS,
            seed=workers.seed,
            jobs=workers.jobs,
        ).yearly_cost
    return Studies(
        frontier=curve,
        parking_map=cells,
        influences=inputs,
        stresses=stressed,
        auxiliary_value=auxiliary_value,
        cheaper=rival.performance if clearly_cheaper(rival, found.best, scenario) else None,
        trace=_trace(scenario, plan, workers.seed),
        fans=fans,
        yearly_cost=yearly_cost,
    )


def _price_of_service(found: Recommendation) -> tuple[PhysicalFrontier | None, list[Verdict]]:
    """The frontier about the first target, and those of its plans that answer the question too."""
    planner = found.planner
    question = found.question
    axis = next((axis for axis, metric in frontier.METRICS.items() if metric in question.targets), None)
    if axis is None or not found.best.is_confirmed:
        return None, []
    own = question.targets[frontier.METRICS[axis]]
    targets = frontier.neighbours(axis, own, _EASIER_TARGETS, _HARDER_TARGETS)
    points = frontier.against_service(
        planner, question, axis, targets, found.effort, found.strategies, found.best
    )
    points = frontier.efficient(points, keep=found.best)
    lost = set(found.best.missed)
    curve = PhysicalFrontier(
        status=found.best.status,
        against=axis,
        strategy=None,
        floor=targets[0],
        points=points,
        diagnosis=None,
        scenario=question.scenario,
    )
    harder = [each.verdict for each in points if each.target > own and set(each.years_out_of_reach) <= lost]
    return curve if points[1:] else None, harder


def _auxiliary_value(
    found: Recommendation, plan: TopUpMeasurement
) -> tuple[AuxiliaryGain | PhysicalValuation | None, Verdict]:
    """Value the auxiliary launcher, and give the best plan without it if that answers the question."""
    planner = found.planner
    question = narrowed(found, 1).question
    scenario = question.scenario
    nothing = best_verdict([])
    booked = scenario.today and any(each.launcher == "auxiliary" for each in scenario.today.booked)
    if scenario.auxiliary is None or booked or not is_price(scenario, "auxiliary.price"):
        return None, nothing
    if not plan.metrics.auxiliary_launches_per_year:
        study = Study(scenario, None, _VALUATION_EFFORT * found.effort, None, planner.workers)
        auxiliary_value = valuation_of(
            study, planner, replace(question, eta=default_eta(scenario)), found.best, None, None
        )
        flies = auxiliary_value.metrics and not seldom_flies(
            scenario, auxiliary_value.metrics.auxiliary_launches_per_year
        )
        return auxiliary_value if flies and auxiliary_value.auxiliary_price else None, nothing
    others = [
        each
        for each in found.alternatives
        if each.measurement and not each.measurement.metrics.auxiliary_launches_per_year
    ]
    baseline = without_auxiliary(planner, question, _SIDE_EFFORT * found.effort, policies_of(others))
    if others and not question.allowances and not clearly_cheaper(baseline, best_verdict(others), scenario):
        baseline = best_verdict(others)  # so that the page has one figure for it
    if baseline.measurement is None:
        return AuxiliaryGain(baseline.performance, None), nothing
    if clearly_cheaper(found.best, baseline, scenario):
        tie = break_even(planner, scenario, found.best, PriceTerms.set_by(baseline, scenario))
        return AuxiliaryGain(baseline.performance, tie), nothing
    allowed = (
        baseline.strategy in found.strategies and "min_auxiliary_launches_per_year" not in question.limits()
    )
    return None, baseline if allowed else nothing


def _trace(scenario: Scenario, plan: TopUpMeasurement, seed: int) -> "DataFrame":
    years = _TRACE_FAILURES * scenario.constellation.planes / max(plan.metrics.failures_per_year, 1e-9)
    if plan.policy.parking_orbits and plan.metrics.primary_launches_per_year:
        years = max(
            years, _TRACE_LAUNCHES * plan.policy.parking_orbits / plan.metrics.primary_launches_per_year
        )
    return stock_trace(scenario, plan.policy, years=min(years, _LONGEST_TRACE_YEARS), seed=seed)


def paper_optimum(
    scenario: Scenario, strategy: str | None, tables: Path | None, workers: Workers
) -> PaperOptimum | None:
    """The cheapest strategy's proven optimum, simulated and counted as the plan is, if it can be."""
    if any(is_top_up_only(key) and not key.startswith(_HARMLESS_KEYS) for key in scenario.given_keys()):
        return None
    try:
        require_paper_model(scenario)
        asked = next((each for each in STRATEGIES if each == strategy), None)
        solution = optimize(scenario, strategy=asked, tables=tables, verify=False, jobs=workers.jobs)
        costs = {each.strategy: each.metrics.tessac for each in solution.comparison if each.metrics}
        best = min(costs, key=lambda name: costs[name], default=solution.strategy)
        if asked is None and best != solution.strategy:
            solution = optimize(scenario, strategy=best, verify=False, jobs=workers.jobs)
    except InputError:
        if tables is not None:
            raise
        return None
    if solution.policy is None:
        return None
    rules = rules_for(scenario, solution.policy)
    if _PAPER_RUNS * rules.warm_up_weeks * rules.failures_per_week > _MOST_WARM_UP_FAILURES:
        return PaperOptimum(solution, None)
    years = min(_PAPER_FAILURES / scenario.failures_per_year, _MOST_YEARS) / _PAPER_RUNS
    try:
        return PaperOptimum(
            solution,
            run_simulation(scenario, solution.policy, years, _PAPER_RUNS, workers.seed, jobs=workers.jobs),
        )
    except InputError:  # no plane ordered in all that time
        return PaperOptimum(solution, None)
