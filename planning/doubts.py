"""What the doubt about lives costs, and how a plan fares if they turn out short, middling or long."""

from dataclasses import dataclass, replace

from orbitspares.formulation.top_up.lifetimes import (
    law_at_percentile,
    lives_in_doubt,
    median_lives,
    with_law,
    without_doubt,
)
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.planners import new_planner
from orbitspares.planning.verdicts import Verdict
from orbitspares.simulation.measurement import Interval, PiledUp, Year

_EFFORT = 0.15
"""The search starts from the plan, and keeps to its strategy and rule."""
_PERCENTILES = {"short": 10, "middling": 50, "long": 90}


@dataclass(frozen=True)
class LivesCase:
    """The plan, unchanged, where lives follow one law. Its rule does not know which, but may learn."""

    name: str
    percentile: int
    median_life_years: float
    """The age by which half of the satellites have ended, without retirement."""
    annual_cost: float
    service: dict[str, float]
    """The mean of each target's metric over the mission."""
    intervals: dict[str, Interval]
    """95 %, of the cost and the service."""
    by_year: list[Year]


def _is_in_doubt(found: Recommendation) -> bool:
    scenario = found.question.scenario
    return bool(found.best.measurement and scenario.mission and lives_in_doubt(scenario.satellite))


def without_spreads(found: Recommendation) -> Verdict | None:
    """Return the plan if lives were known to follow the medians; None if they are, or a plan is missing."""
    if not (_is_in_doubt(found) and (plan := found.best.measurement)):
        return None
    exact = without_doubt(found.question.scenario)
    question = replace(found.question, scenario=exact, rules=(plan.policy.rule,))
    (verdict,) = new_planner(exact, found.planner.workers).answer_all(
        [question], _EFFORT * found.effort, [plan.policy.strategy], [plan.policy]
    )
    return verdict if verdict.measurement else None


def lives_cases(found: Recommendation) -> list[LivesCase]:
    """A case whose launchers cannot keep up at all is left out."""
    if not (_is_in_doubt(found) and (plan := found.best.measurement)):
        return []
    scenario, cases = found.question.scenario, []
    names = list(scenario.service.targets) or ["availability"]
    for name, percentile in _PERCENTILES.items():
        law = law_at_percentile(scenario.satellite, percentile / 100)
        try:
            tried = found.planner.stress_tests.try_out(with_law(scenario, law), plan.policy)
        except PiledUp:
            continue
        case = LivesCase(
            name=name,
            percentile=percentile,
            median_life_years=float(median_lives(law[None])[0]),
            annual_cost=tried.metrics.annual_cost,
            service={metric: getattr(tried.metrics, metric) for metric in names},
            intervals={metric: tried.intervals[metric] for metric in ("annual_cost", *names)},
            by_year=tried.by_year or [],
        )
        cases.append(case)
    return cases
