"""What `frontier`, `sweep` and `value` do for plans, which is the physical model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

from orbitspares.api.common import as_path
from orbitspares.api.planning import workers_of
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.paper_scope import is_paper_only, unused_by_plan
from orbitspares.formulation.schema.plausibility import implausible_values, parking_warnings
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning import auxiliary_price, budgets, frontier, sweeps
from orbitspares.planning.comparing import usual_question
from orbitspares.planning.planner import Planner, Workers
from orbitspares.planning.planners import opened_planner, planner_kind
from orbitspares.planning.questions import Question, strategies_for
from orbitspares.planning.verdicts import Performance, Status, Verdict
from orbitspares.readers.scenarios import Location
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation, PriceAtEta
from orbitspares.simulation.statistics import Estimate
from orbitspares.solve.valuation import DEFAULT_ETA, Terms

_ETAS = (0.5, DEFAULT_ETA, 8.0)
_RESERVE_ETA = 0.1
_RESERVE_ETAS = (_RESERVE_ETA, 0.5, DEFAULT_ETA)
_LOWEST_SERVICE = 0.95
_LONG_RUN_YEARS = 100
"""A launcher that flies less than once in this time, or in a mission, has no price to speak of."""


@dataclass(frozen=True)
class Study:
    scenario: Scenario
    strategy: TopUpStrategy | None
    effort: float
    trials: Path | None
    workers: Workers

    @classmethod
    def of(
        cls, scenario: Scenario, strategy: Any, effort: float, trials: Location | None, *workers: Any
    ) -> "Study":
        """Check a public function's arguments. `workers` are its seed, jobs, scheduler and progress."""
        return cls(scenario, strategy, effort, as_path(trials), workers_of(effort, *workers))

    @property
    def strategies(self) -> tuple[TopUpStrategy, ...]:
        return strategies_for(self.scenario, self.strategy)

    def warnings(self, points: Sequence[Performance]) -> list[str]:
        unused = unused_by_plan(self.scenario)
        found = implausible_values(self.scenario)
        found += [each for point in points for each in parking_warnings(self.scenario, point.policy)][:1]
        return [*found, f"The physical model does not use {', '.join(unused)}."] if unused else found


def _best_status(points: Sequence[Performance]) -> Status:
    return min((point.status for point in points), key=get_args(Status).index, default="infeasible")


def physical_frontier(study: Study, against: frontier.Axis | None, floor: float | None) -> PhysicalFrontier:
    if against == "budget":
        return _budget_frontier(study, budgets.LOWEST_SHARE if floor is None else floor)
    scenario = study.scenario
    against = against or frontier.own_axis(scenario)
    strategies = study.strategies
    effort = study.effort
    frontier.check_axis(scenario, against)
    question = usual_question(scenario)
    asked = (effort, strategies, against, floor)
    with opened_planner(scenario, study.workers, study.trials, *asked) as planner:
        (own,) = planner.answer_all([question], effort, strategies)
        if against == "spares":
            points = frontier.against_spares(planner, question, effort, strategies, own)
            floor = None
        else:
            given = question.targets.get(frontier.METRICS[against], 1.0)
            floor = min(given, _LOWEST_SERVICE) if floor is None else floor
            own_target = [given] if floor <= given < 1 else []
            targets = sorted({*frontier.usual_targets(against, floor), *own_target})
            points = frontier.against_service(planner, question, against, targets, effort, strategies, own)
        points = frontier.efficient(points)
        diagnosis = None if points else planner.diagnose(question, strategies)
    return PhysicalFrontier(
        status=_best_status(points),
        against=against,
        strategy=study.strategy,
        floor=floor,
        points=points,
        diagnosis=diagnosis,
        scenario=scenario,
        warnings=study.warnings(points),
    )


def _budget_frontier(study: Study, floor: float) -> PhysicalFrontier:
    """Only the plan with no budget keeps its trials, since each budget has its own physics."""
    scenario = study.scenario
    strategies = study.strategies
    question = usual_question(scenario.updated({"limits.budget": None}))
    with opened_planner(question.scenario, study.workers, study.trials, study.effort, strategies) as planner:
        (own,) = planner.answer_all([question], study.effort, strategies)
        diagnosis = None if own.measurement else planner.diagnose(question, strategies)
    sums = budgets.usual_budgets(scenario, own.measurement, floor) if own.measurement else []
    tried = budgets.against_budget(question, sums, study.effort, strategies, own, study.workers)
    points = budgets.improving(tried)
    warnings = study.warnings(points)
    if isinstance(scenario.limits.budget, tuple):
        warnings.append("limits.budget: the list is set aside, and each point has one sum for every year.")
    return PhysicalFrontier(
        status=_best_status(points),
        against="budget",
        strategy=study.strategy,
        floor=floor,
        points=points,
        without_budget=frontier.point_of(own.cost, own, scenario) if own.measurement else None,
        budgets_tried=[each.target for each in tried],
        diagnosis=diagnosis,
        scenario=scenario,
        warnings=warnings,
    )


def physical_sweep(
    study: Study, key: str, span: tuple[float, float], values: Sequence[float]
) -> PhysicalSweep:
    scenario = study.scenario
    strategies = study.strategies
    segments = list[sweeps.SweepSegment]()
    is_price = sweeps.is_price(scenario, key)
    if is_paper_only(key):
        raise InputError(f"vary: {key} belongs to the paper's model; add --model paper")
    if not (values or is_price):
        raise InputError(
            "vary: with limits.budget, costs.paid_on_order or a price in [[changes]], each price needs its "
            f"own search; give a step, as in {key}=LO:HI:STEP"
        )
    if len(values) > sweeps.MAX_POINTS:
        raise InputError(
            f"vary: {len(values)} values are past the limit of {sweeps.MAX_POINTS} for the physical model; "
            "take a larger step"
        )
    if study.trials and key in planner_kind(scenario).physics(scenario):
        raise InputError(
            f"trials: {key} changes the physics, so no one folder of trials serves; leave out --trials"
        )
    with opened_planner(
        scenario, study.workers, study.trials, study.effort, strategies, key, span, values
    ) as planner:
        if is_price:
            segments, points = sweeps.sweep_price(
                planner, scenario, key, span, values, study.effort, strategies
            )
        else:
            points, _ = sweeps.sweep_values(planner, scenario, key, values, study.effort, strategies)
    found: list[Performance] = [*segments, *points]
    status = _best_status(found)
    stuck = status == "infeasible" and is_price
    return PhysicalSweep(
        status=status,
        key=key,
        strategy=study.strategy,
        segments=segments,
        points=points,
        diagnosis=planner.diagnose(usual_question(scenario), strategies) if stuck else None,
        scenario=scenario,
        warnings=study.warnings(found),
    )


def default_eta(scenario: Scenario) -> float:
    """Beside a calendar's many cheap flights, a small launcher is a reserve."""
    return _RESERVE_ETA if scenario.primary.flies_every_weeks else DEFAULT_ETA


def physical_value(
    study: Study, budget: float | None, eta: float | None, max_price: float | None
) -> PhysicalValuation:
    """Within `limits.budget` plans differ in service and hardly in cost, so it compares them without."""
    usual = default_eta(study.scenario)
    etas = _RESERVE_ETAS if usual == _RESERVE_ETA else _ETAS
    eta = usual if eta is None else eta
    unlimited = auxiliary_price.open_to_any_price(study.scenario)
    Terms(1.0 if budget is None else budget, eta, max_price)  # refuses bad ones
    study.scenario.launcher("auxiliary")
    if study.strategy not in (None, "dual", "direct"):
        raise InputError(
            f"strategy: {study.strategy} uses no auxiliary launcher; give dual or direct, or leave it out"
        )
    asked = study.effort, study.strategy, budget, eta, max_price
    with opened_planner(unlimited, study.workers, study.trials, *asked) as planner:
        alone = usual_question(unlimited)
        baseline = auxiliary_price.without_auxiliary(planner, alone, study.effort) if budget is None else None
        return valuation_of(study, planner, replace(alone, eta=eta), baseline, budget, max_price, etas)


def seldom_flies(scenario: Scenario, launches_per_year: float) -> bool:
    return launches_per_year * (scenario.mission.years if scenario.mission else _LONG_RUN_YEARS) < 1


def valuation_of(
    study: Study,
    planner: Planner,
    question: Question,
    baseline: Verdict | None,
    budget: float | None,
    max_price: float | None,
    other_etas: Sequence[float] = (),
) -> PhysicalValuation:
    scenario = study.scenario
    eta = question.eta
    if baseline and baseline.measurement:
        terms = auxiliary_price.PriceTerms.set_by(baseline, question.scenario, max_price)
    elif budget is None:
        raise InputError(
            "budget: no plan holds without the auxiliary launcher, so there is no default; give one with "
            "--budget"
        )
    else:
        terms = auxiliary_price.PriceTerms(Estimate(budget, 0.0, 2), max_price)
    question = replace(question, may_miss=baseline.missed) if baseline else question
    strategies: tuple[TopUpStrategy, ...] = (study.strategy,) if study.strategy else ("dual", "direct")
    best = auxiliary_price.prices_by_eta(planner, question, other_etas, terms, study.effort, strategies)
    answer = best[eta]
    performance = answer.verdict.performance
    price = answer.price
    metrics = performance.metrics
    warnings = study.warnings([performance])
    if metrics and seldom_flies(scenario, metrics.auxiliary_launches_per_year):
        warnings.append(
            "This policy almost never flies the auxiliary launcher, so its price means little; raise --eta."
        )
    return PhysicalValuation(
        **vars(performance),
        auxiliary_price=price,
        price_interval=answer.interval,
        price_per_satellite=price / answer.mean_load if price else None,
        revenue_per_year=price * metrics.auxiliary_launches_per_year if metrics and price else None,
        max_price_binds=price is not None and price == max_price,
        uncapped_price=answer.uncapped_price,
        budget=terms.budget.value,
        budget_source="best plan without the auxiliary launcher" if baseline else "given",
        without_auxiliary=baseline.performance if baseline else None,
        years_out_of_reach=list(answer.verdict.missed),
        years_missed_without=list(baseline.missed) if baseline else [],
        price_with_service=answer.with_service,
        eta=eta,
        max_price=max_price,
        price_by_eta=[
            PriceAtEta(
                **vars(each.verdict.performance),
                eta=share,
                auxiliary_price=each.price,
                price_interval=each.interval,
            )
            for share, each in best.items()
        ],
        scenario=scenario,
        warnings=warnings,
    )
