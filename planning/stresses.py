"""How a plan fares, unchanged, when one of its inputs turns out wrong."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.inputs import changed_scenario, inputs_in_play, launchers_in_use
from orbitspares.planning.planner import Disruption, Recommendation
from orbitspares.simulation.measurement import PiledUp, TopUpMeasurement, Year
from orbitspares.simulation.statistics import Estimate

STAND_DOWN_WEEKS = SLIP_WEEKS = 26
LAUNCH_RISK = 0.05
"""Tried for a launcher that the scenario says never fails."""
_FACTORS = {
    "satellite.failure_rate_per_year": (2, 0.5),
    "satellite.wear_out_years": (0.75, 1.25),
    "satellite.design_life_years": (0.75, 1.25),
    "satellite.retire_at_years": (0.75,),
    "satellite.early_loss_probability": (2,),
    "satellite.build_weeks": (1.5,),
    "processing_weeks": (1.5,),
    "mean_wait_weeks": (1.5,),
    "failure_probability": (2,),
    "costs.satellite": (1.25,),
    "price": (1.25,),
    "seat_price": (1.25,),
    "price_per_kg": (1.25,),
    "limits.budget": (0.8,),
}
"""By which an input is multiplied, by its first key. A bare key is that of a launcher in use."""

ServiceEstimates = dict[str, Estimate]
"""Each is under the name of its metric."""


@dataclass(frozen=True)
class Stress:
    case: str
    """What differs from the inputs, as a sentence without its full stop."""
    service: ServiceEstimates = field(default_factory=dict)
    """For each target. Empty where the launchers cannot keep up at all."""
    as_planned: ServiceEstimates = field(default_factory=dict)
    year: str | None = None
    """The label of the year that both are for. None where they are means."""
    annual_cost: Estimate | None = None
    failures_per_year: Estimate | None = None
    """These two are None for a stand-down, which happens once."""

    @property
    def metric(self) -> str | None:
        """The service that loses most."""
        return max(self.service, key=self._loss, default=None)

    @property
    def service_lost(self) -> float:
        return self._loss(self.metric) if self.metric else 1.0

    def _loss(self, name: str) -> float:
        return self.as_planned[name].value - self.service[name].value


def stresses(found: Recommendation) -> list[Stress]:
    planner = found.planner
    scenario = found.question.scenario
    plan = found.best.measurement
    assert plan is not None
    free_years = [*found.best.missed, *range(1, scenario.service.from_year)]
    results = []
    for case, changes in _cases(scenario, plan):
        if (changed := changed_scenario(scenario, changes)) is None:
            continue
        try:
            if planner.serves(changed):
                tried = planner.samples.measurement(changed, plan.policy, found.best.attempt)
            else:
                tried = planner.stress_tests.try_out(changed, plan.policy)
        except PiledUp:
            results.append(Stress(case))
        else:
            results.append(outcome(case, scenario, plan, tried, free_years))
    return (
        results
        + [_stand_down(found, plan, launcher) for launcher in launchers_in_use(plan)]
        + _flights(found, plan)
    )


def outcome(
    case: str,
    scenario: Scenario,
    plan: TopUpMeasurement,
    tried: TopUpMeasurement,
    free_years: Collection[int],
) -> Stress:
    """Where targets hold by the year, service is that of the worst year but `free_years`, which have none."""
    names = _service_names(scenario)
    means = (tried.estimates["annual_cost"], tried.estimates["failures_per_year"])
    if not (tried.by_year and plan.by_year and scenario.service.over == "year"):
        return Stress(case, _picked(tried.estimates, names), _picked(plan.estimates, names), None, *means)

    def shortfall(year: Year) -> float:
        """By the intervals' upper ends, so that a year with few failures is not named by chance."""
        ends = ((year.intervals[name], goal) for name, goal in names.items())
        return max((goal - each[1] for each, goal in ends if each), default=-1.0)

    worst = max(
        [year for year in tried.by_year if year.year not in free_years] or tried.by_year, key=shortfall
    )
    usual = plan.by_year[worst.year - 1]
    rated = [name for name in names if None not in (getattr(worst, name), getattr(usual, name))]
    service, as_planned = (_picked(year.estimates, rated or ["availability"]) for year in (worst, usual))
    return Stress(case, service, as_planned, worst.label, *means)


def _service_names(scenario: Scenario) -> dict[str, float]:
    return scenario.service.targets or {"availability": 0.0}


def _picked(estimates: Mapping[str, Estimate], names: Collection[str]) -> ServiceEstimates:
    return {name: estimates[name] for name in names if name in estimates}


def _cases(scenario: Scenario, plan: TopUpMeasurement) -> Iterator[tuple[str, dict[str, Any]]]:
    in_use = launchers_in_use(plan)
    for each in inputs_in_play(scenario, plan):
        key = next(iter(each.keys))
        section, name = key.split(".")
        for factor in _FACTORS.get(name if section in in_use else key, ()):
            value = each.times(factor)
            case = f"{each.name} is {each.shown(value)}, not {each.shown(each.value, unit=False)}"
            yield case, each.changes(value)
    for launcher in in_use:
        if not scenario.launcher(launcher).failure_probability:
            case = f"One {launcher} launch in {1 / LAUNCH_RISK:g} fails, not none"
            yield case, {f"{launcher}.failure_probability": LAUNCH_RISK}


def _stand_down(found: Recommendation, plan: TopUpMeasurement, launcher: LauncherName) -> Stress:
    case = f"The {launcher} launcher stands down once for {STAND_DOWN_WEEKS} weeks"
    run = partial(found.planner.stress_tests.stand_down, plan.policy, launcher, STAND_DOWN_WEEKS)
    return _disrupted(found, plan, case, run)


def _flights(found: Recommendation, plan: TopUpMeasurement) -> list[Stress]:
    """Strike the flight on which the plan expects to book most seats, of those that it lists."""
    if not plan.flights_to_book:
        return []
    flight = max(plan.flights_to_book, key=lambda each: each.chance * each.seats)
    when = flight.flies_date or f"week {flight.flies_week:.0f}"
    return [
        _disrupted(
            found,
            plan,
            f"The flight of {when} to plane {flight.plane} {what}",
            partial(found.planner.stress_tests.flight_delayed, plan.policy, flight, weeks),
            is_dated=True,
        )
        for what, weeks in (("is cancelled", math.inf), ("slips by six months", SLIP_WEEKS))
    ]


def _disrupted(
    found: Recommendation,
    plan: TopUpMeasurement,
    case: str,
    run: Callable[[], Disruption],
    *,
    is_dated: bool = False,
) -> Stress:
    try:
        result = run()
    except PiledUp:
        return Stress(case)
    service = _picked(result.struck, _service_names(found.question.scenario)) or result.struck
    # The plan's own sample stands for the year as planned, so that a page gives that year one figure.
    usual = next((year for year in plan.by_year or () if year.label == result.hurts_in), plan).estimates
    if result.starts_in and not is_dated:
        case += f", in {year_name(result.starts_in)}"
    return Stress(case, service, _picked(usual, service), result.hurts_in)


def year_name(label: str) -> str:
    """A year's label in a sentence: "year 3", or from today "2029"."""
    return label if len(label) >= len("2029") else f"year {label}"
