"""The cost of service, and of keeping fewer spares, from one table of trials."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import TopUpStrategy
from orbitspares.planning.long_run.appraisal import Question
from orbitspares.planning.long_run.confirmation import Performance, Verdict, best_verdict
from orbitspares.planning.long_run.lab import Lab
from orbitspares.planning.planner import answer_all

Axis = Literal["fill", "availability", "spares"]

METRICS: dict[Axis, str] = {
    "fill": "plane_fill_rate",
    "availability": "availability",
    "spares": "spares_in_orbit",
}
_TARGETS = {
    "fill": (0.5, 0.8, 0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999),
    "availability": (0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.998, 0.999),
}
_SPARES_POINTS = 5
_EFFORT = 0.25


@dataclass(frozen=True, kw_only=True)
class FrontierPoint(Performance):
    target: float
    """The service that it is confirmed to reach, or the spares within which it keeps."""
    verdict: Verdict = field(repr=False, compare=False)


def against_service(
    lab: Lab,
    scenario: Scenario,
    axis: Axis,
    floor: float,
    effort: float,
    strategies: Sequence[TopUpStrategy],
    own: Verdict,
) -> list[FrontierPoint]:
    """`own` answers the scenario itself. A second target stays in force only where the scenario has both."""
    name, targets = METRICS[axis], scenario.service.targets
    ladder = {floor, *(each for each in _TARGETS[axis] if each > floor)} - {targets.get(name), 0}
    wanted = sorted(each for each in ladder if each is not None)
    alone = {} if name in targets else {f"service.{other}": None for other in targets}
    questions = [Question(scenario.updated(alone | {f"service.{name}": target})) for target in wanted]
    found = dict(zip(wanted, answer_all(lab, questions, _EFFORT * effort, strategies, [own]), strict=True))
    if targets.get(name, -1) >= floor:
        found[targets[name]] = own
    return _efficient(sorted(found.items(), reverse=True))


def against_spares(
    lab: Lab, scenario: Scenario, effort: float, strategies: Sequence[TopUpStrategy], own: Verdict
) -> list[FrontierPoint]:
    """From the scenario's plan down to the fewest spares that meet its targets."""
    if own.measurement is None:
        return []
    most, cost = own.measurement.metrics.spares_in_orbit, own.measurement.metrics.annual_cost
    dear = Question(scenario, {"total_spares": 100 * (cost or 1) / max(most, 1e-9)})
    (leanest,) = answer_all(lab, [dear], _EFFORT * effort, strategies, [own])
    least = leanest.measurement.metrics.spares_in_orbit if leanest.measurement else most
    limits = np.linspace(least, most, _SPARES_POINTS + 2)[1:-1].tolist() if least < 0.98 * most else []
    questions = [Question(scenario.updated({"limits.total_spares": limit})) for limit in limits]
    found = [leanest, *answer_all(lab, questions, _EFFORT * effort, strategies, [own, leanest]), own]
    used = [(each.measurement.metrics.spares_in_orbit, each) for each in found if each.measurement]
    return _efficient(sorted(used, key=lambda pair: pair[0]))


def _efficient(hardest_first: Sequence[tuple[float, Verdict]]) -> list[FrontierPoint]:
    """From the cheapest up, without any point that one with a harder target undercuts."""
    points, best = [], best_verdict([])
    for target, verdict in hardest_first:
        if verdict.status == "holds" and verdict.rank < best.rank:
            same = (
                best.measurement
                and verdict.measurement
                and best.measurement.policy == verdict.measurement.policy
            )
            best = verdict
            points += (
                [] if same else [FrontierPoint(**vars(verdict.performance), target=target, verdict=verdict)]
            )
    return points[::-1]
