"""The best service that each yearly budget buys."""

from collections.abc import Sequence
from dataclasses import replace

from orbitspares.formulation.schema.budget_checks import least_budget, owed_by_year, rounded_up
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.comparing import policies_of
from orbitspares.planning.frontier import FrontierPoint, point_of
from orbitspares.planning.planner import Strategies, Workers
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question
from orbitspares.planning.verdicts import Verdict
from orbitspares.simulation.measurement import TopUpMeasurement

LOWEST_SHARE = 0.5
_SHARES = (0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0, 1.2, 1.5, 2.0)
"""Of the plan's cost. That is a mean, while a budget binds in every year of every mission, so to hold the
plan's years takes more than 1."""
_DIGITS = 3
_EFFORT = 0.5


def usual_budgets(scenario: Scenario, own: TopUpMeasurement, floor: float) -> list[float]:
    """List budgets from `floor` times the cost of `own`, the plan with none, to what its dearest year pays.

    The scenario's own is among them if it is one sum. None is under the least that can pay for an order.
    """
    shares = {floor, *(each for each in _SHARES if each > floor)}
    budgets = [share * own.metrics.annual_cost for share in shares]
    budgets.append(max(*budgets, *(year.paid_most or 0.0 for year in own.by_year or ())))
    budgets = [float(f"{each:.{_DIGITS}g}") for each in budgets]
    if isinstance(scenario.limits.budget, float):
        budgets.append(scenario.limits.budget)
    least = least_budget(scenario)
    return sorted({each if each >= least else rounded_up(least) for each in budgets})


def within_budget(scenario: Scenario, budget: float) -> Scenario:
    """Give every year this budget, or what the orders in `[today]` still cost in it if that is more."""
    owed = owed_by_year(scenario)
    last = max((year for year, cost in owed.items() if cost > budget), default=0)
    early = [max(budget, owed.get(year, 0.0)) for year in range(1, last + 1)]
    return scenario.updated({"limits.budget": [*early, budget] if early else budget})


def against_budget(
    question: Question,
    budgets: Sequence[float],
    effort: float,
    strategies: Strategies,
    own: Verdict,
    workers: Workers,
) -> list[FrontierPoint]:
    """Plan within each budget, the smallest first. `own` answers the question, which has no budget.

    A plan that keeps a budget keeps every larger one. So a budget has a point only if its plan is better
    than those of all smaller budgets.
    """
    points: list[FrontierPoint] = []
    for done, budget in enumerate(budgets):
        workers.progress("Planning within each budget", done, len(budgets))
        scenario = within_budget(question.scenario, budget)
        hints = policies_of([*(each.verdict for each in points[-1:]), own])
        planner = new_planner(scenario, Workers(workers.seed, workers.jobs, workers.scheduler))
        asked = replace(question, scenario=scenario)
        (verdict,) = planner.answer_all([asked], _EFFORT * effort, strategies, hints)
        if verdict.is_confirmed and not (points and points[-1].verdict.rank <= verdict.rank):
            points.append(point_of(budget, verdict, scenario))
    return points
