"""What a plan would be if its satellites' lives were known exactly."""

from dataclasses import replace

from orbitspares.planning.planner import Recommendation
from orbitspares.planning.planners import new_planner
from orbitspares.planning.verdicts import Verdict

_EFFORT = 0.3
"""The search starts from the plan, and keeps to its strategy."""


def without_spreads(found: Recommendation) -> Verdict | None:
    """None if the mission has no spreads, or either plan is missing."""
    scenario, plan = found.question.scenario, found.best.measurement
    spreads = scenario.satellite.failure_rate_spread, scenario.satellite.wear_out_spread
    if plan is None or scenario.mission is None or max(spreads) == 1:
        return None
    exact = scenario.updated({"satellite.failure_rate_spread": None, "satellite.wear_out_spread": None})
    question = replace(found.question, scenario=exact)
    (verdict,) = new_planner(exact, found.planner.workers).answer_all(
        [question], _EFFORT * found.effort, [plan.policy.strategy], [plan.policy]
    )
    return verdict if verdict.measurement else None
