"""What the doubt about lives costs, and how a plan fares if they turn out short, middling or long."""

from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.top_up.lifetimes import (
    laws_between,
    lives_in_doubt,
    median_lives,
    with_laws,
    without_doubt,
)
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.planners import new_planner
from orbitspares.planning.verdicts import Verdict
from orbitspares.simulation.measurement import Interval, PiledUp, Year

_EFFORT = 0.15
"""The search starts from the plan, and keeps to its strategy and rule."""
_TENTHS = {"short": (0.0, 0.1), "middling": (0.45, 0.55), "long": (0.9, 1.0)}
"""Of the possible laws, ranked by their median life. Most shortages come from the very shortest."""


@dataclass(frozen=True)
class LivesCase:
    """The plan, unchanged, as a mean over a tenth of the possible laws. Its rule may learn which holds."""

    name: str
    percentile: int
    """Of the middle of that tenth."""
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
    for name, (first, last) in _TENTHS.items():
        laws = laws_between(scenario.satellite, first, last)
        try:
            tried = found.planner.stress_tests.try_out(with_laws(scenario, laws), plan.policy)
        except PiledUp:
            continue
        case = LivesCase(
            name=name,
            percentile=round(100 * (first + last) / 2),
            median_life_years=float(np.median(median_lives(laws))),
            annual_cost=tried.metrics.annual_cost,
            service={metric: getattr(tried.metrics, metric) for metric in names},
            intervals={metric: tried.intervals[metric] for metric in ("annual_cost", *names)},
            by_year=tried.by_year or [],
        )
        cases.append(case)
    return cases
