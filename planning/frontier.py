"""The cost of service, and of keeping fewer spares, from one table of trials."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import TARGET_KEYS
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.comparing import policies_of
from orbitspares.planning.planner import Planner, Strategies
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question
from orbitspares.planning.verdicts import Performance, Verdict

Axis = Literal["fill", "availability", "chance", "spares", "budget"]

METRICS: dict[Axis, str] = {
    "fill": "plane_fill_rate",
    "availability": "availability",
    "chance": "chance_at_least",
    "spares": "spares_in_orbit",
}
_TARGETS = {
    "fill": (0.5, 0.8, 0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999),
    "availability": (0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.998, 0.999),
    "chance": (0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999),
}
_EFFORT = 0.25
_SPARES_POINTS = 5
_DEAR_SPARES = 100
"""Times the plan's whole cost that its spares are charged, to find the leanest plan."""
_CLEARLY_LEANER = 0.98
"""The leanest plan's spares must be below this share of the plan's for points to lie between them."""


@dataclass(frozen=True, kw_only=True)
class FrontierPoint(Performance):
    target: float
    """The service that it is confirmed to reach, the spares within which each year's mean keeps, or its
    budget in M$ a year."""
    years_out_of_reach: list[int]
    """The years of a mission in which it misses its targets."""
    charge: float = 0.0
    """M$ a year for those years, by which plans are compared. It is no part of the cost."""
    lowest_service: float | None = None
    """The scenario's first measure of service in a mission's worst year, of those that are not waived."""
    verdict: Verdict = field(repr=False, compare=False)


def own_axis(scenario: Scenario) -> Axis:
    """Name the service for which the scenario has a target: the first, if it has several."""
    return next((axis for axis, metric in METRICS.items() if metric in scenario.service.targets), "fill")


def check_axis(scenario: Scenario, axis: Axis) -> None:
    if axis == "chance" and scenario.service.satellites_at_least is None:
        raise InputError("against: chance needs service.satellites_at_least and probability; add them")


def usual_targets(axis: Axis, floor: float) -> list[float]:
    """The usual targets from `floor` up."""
    return sorted({floor, *(each for each in _TARGETS[axis] if each > floor)} - {0})


def neighbours(axis: Axis, target: float, easier: int, harder: int) -> list[float]:
    """The usual targets next below and above `target`, with itself."""
    usual = _TARGETS[axis]
    below, above = [each for each in usual if each < target], [each for each in usual if each > target]
    return [*below[-easier:], target, *above[:harder]]


def against_service(
    planner: Planner,
    question: Question,
    axis: Axis,
    targets: Sequence[float],
    effort: float,
    strategies: Strategies,
    own: Verdict,
) -> list[FrontierPoint]:
    """A point for each target that has a confirmed plan, the hardest first. `own` answers the question.

    Its other targets stay in force only if this one is among them.
    """
    name = METRICS[axis]
    given = question.targets
    alone: dict[str, Any] = {}
    if name not in given:
        alone = dict.fromkeys(
            f"service.{key}" for key in (*TARGET_KEYS.values(), "satellites_at_least", "spares_count")
        )
    asked = {
        target: replace(
            question, scenario=question.scenario.updated(alone | {f"service.{TARGET_KEYS[name]}": target})
        )
        for target in targets
    }
    others = [target for target in targets if target != given.get(name)]
    if others and not planner.serves(asked[others[0]].scenario):  # the rule then watches other things
        planner = new_planner(asked[others[0]].scenario, planner.workers)
    answers = planner.answer_all(
        [asked[target] for target in others], _EFFORT * effort, strategies, policies_of([own])
    )
    found = dict(zip(others, answers, strict=True))
    points = (point_of(each, found.get(each, own), question.scenario) for each in sorted(targets)[::-1])
    return [point for point in points if point.verdict.is_confirmed]


def against_spares(
    planner: Planner, question: Question, effort: float, strategies: Strategies, own: Verdict
) -> list[FrontierPoint]:
    """From the fewest spares that meet the targets up to the question's own plan."""
    if own.measurement is None:
        return []
    question = replace(question, may_miss=own.missed)
    most = own.measurement.metrics.spares_in_orbit
    dear = replace(question, surcharges={"total_spares": [_DEAR_SPARES * (own.cost or 1) / (most or 1)]})
    (leanest,) = planner.answer_all([dear], _EFFORT * effort, strategies, policies_of([own]))
    # A mission's limit holds in each year, so the limits tried are on the fullest year's spares.
    top = max(own.measurement.used["total_spares"])
    least = max(leanest.measurement.used["total_spares"]) if leanest.measurement else top
    limits = (
        np.linspace(least, top, _SPARES_POINTS + 2)[1:-1].tolist() if least < _CLEARLY_LEANER * top else []
    )
    questions = [replace(question, allowances={"total_spares": [limit]}) for limit in limits]
    between = planner.answer_all(questions, _EFFORT * effort, strategies, policies_of([own, leanest]))
    points = (
        point_of(max(each.measurement.used["total_spares"]), each, question.scenario)
        for each in (leanest, *between, own)
        if each.measurement and each.is_confirmed
    )
    return sorted(points, key=lambda point: point.target)


def efficient(hardest_first: Sequence[FrontierPoint], keep: Verdict | None = None) -> list[FrontierPoint]:
    """The easiest first, without any but `keep` that a point with a harder target matches or undercuts.

    A harder point that is cheaper only by missing more years is left out itself.
    """
    kept: list[FrontierPoint] = []
    for point in hardest_first:
        no_dearer = [each for each in kept if each.verdict.cost <= point.verdict.cost]
        missing_more = [each for each in no_dearer if set(each.verdict.missed) - set(point.verdict.missed)]
        kept = [each for each in kept if each not in missing_more or each.verdict is keep]
        same = [each for each in kept if _outcome(each) == _outcome(point)]
        if point.verdict is keep:
            kept = [*(each for each in kept if each not in same), point]
        elif not same and no_dearer == missing_more:
            kept.append(point)
    return kept[::-1]


def _outcome(point: FrontierPoint) -> tuple[TopUpPolicy | None, tuple[int, ...]]:
    return point.policy, point.verdict.missed


def point_of(target: float, verdict: Verdict, scenario: Scenario) -> FrontierPoint:
    years = (verdict.measurement.by_year if verdict.measurement else None) or []
    served = [getattr(year, METRICS[own_axis(scenario)]) for year in years[scenario.service.from_year - 1 :]]
    return FrontierPoint(
        **vars(verdict.performance),
        target=target,
        years_out_of_reach=list(verdict.missed),
        charge=verdict.charge,
        lowest_service=min((each for each in served if each is not None), default=None),
        verdict=verdict,
    )
