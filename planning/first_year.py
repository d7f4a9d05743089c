"""What it costs to hold the first year within reach, in which supply has had least time to arrive."""

from dataclasses import dataclass, replace

from orbitspares.planning.comparing import narrowed, policies_of
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.questions import is_held_by_year
from orbitspares.planning.verdicts import Performance

LEAST_ADDED = 0.1
"""The share of the cost that the year must add."""
_SKETCH_EFFORT = 0.09
_EFFORT = 0.2
_RIVAL = 1.5


@dataclass(frozen=True)
class FirstYearCost:
    year: int
    """From 1."""
    waived: Performance
    """The best plan found with `service.from_year` set to the year after."""
    added_cost: float
    """M$ a year."""


def first_year_cost(found: Recommendation) -> FirstYearCost | None:
    """Return None unless it adds more than LEAST_ADDED."""
    planner = found.planner
    question = found.question
    plan = found.best.measurement
    if not (plan and plan.by_year and is_held_by_year(question.scenario)) or question.allowances:
        return None
    year = planner.first_year_at_stake(question)
    if year is None or year >= len(plan.by_year):
        return None
    near = narrowed(found, _RIVAL)
    waived = replace(near.question, scenario=question.scenario.updated({"service.from_year": year + 1}))
    policies = policies_of([near.best, *near.alternatives])
    hints = [each.model_copy(update={"first_launches": None}) for each in policies]  # they served that year
    (sketch,) = planner.sketch_all([waived], _SKETCH_EFFORT * found.effort, near.strategies, hints)
    if sketch is None or found.best.cost < (1 + LEAST_ADDED / 2) * sketch.annual_cost:
        return None
    (verdict,) = planner.answer_all([waived], _EFFORT * found.effort, found.strategies, [sketch.policy])
    if verdict.status != "holds" or found.best.cost <= (1 + LEAST_ADDED) * verdict.cost:
        return None
    return FirstYearCost(year, verdict.performance, found.best.cost - verdict.cost)
