"""The best service that each yearly budget buys."""

from collections.abc import Sequence
from dataclasses import replace

from orbitspares.formulation.progress import silent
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
_DIGITS = 2
_HALVINGS = 2
_EFFORT = 0.5


def usual_budgets(scenario: Scenario, own: TopUpMeasurement, floor: float) -> list[float]:
    """List budgets from `floor` times the cost of `own`, the plan with none, to what its dearest year pays.

    The scenario's own is among them if it is one sum. None is under the least that can pay for an order.
    """
    shares = {floor, *(each for each in _SHARES if each > floor)}
    budgets = [share * own.metrics.annual_cost for share in shares]
    budgets.append(max(*budgets, *(year.paid_most or 0.0 for year in own.by_year or ())))
    budgets = list(map(_rounded, budgets))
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
    """Plan within each budget, until one over the cost of `own`, the plan with none, is enough.

    A budget is enough if it holds every year that `own` holds. The gap below the least such is then halved.
    """
    found: dict[float, FrontierPoint] = {}

    def is_enough(budget: float) -> bool:
        workers.progress("Planning within each budget", len(found), len(budgets) + _HALVINGS)
        scenario = within_budget(question.scenario, budget)
        planner = new_planner(scenario, replace(workers, progress=silent))
        smaller = [found[each].verdict for each in sorted(found) if each < budget]
        hints = policies_of([*smaller[-1:], own])
        asked = replace(question, scenario=scenario)
        (verdict,) = planner.answer_all([asked], _EFFORT * effort, strategies, hints)
        found[budget] = point_of(budget, verdict, scenario)
        return verdict.is_confirmed and set(verdict.missed) <= set(own.missed)

    low = high = None
    for budget in budgets:
        if not is_enough(budget):
            low, high = budget, None
            continue
        high = high or budget
        if budget > own.cost:
            break
    for _ in range(_HALVINGS):
        if low and high and low < (middle := _rounded((low + high) / 2)) < high:
            low, high = (low, middle) if is_enough(middle) else (middle, high)
    return [found[budget] for budget in sorted(found)]


def improving(smallest_first: Sequence[FrontierPoint]) -> list[FrontierPoint]:
    """A plan that keeps a budget keeps every larger one, so leave out those that do no better."""
    kept: list[FrontierPoint] = []
    for point in smallest_first:
        if point.verdict.is_confirmed and not (kept and kept[-1].verdict.rank <= point.verdict.rank):
            kept.append(point)
    return kept


def _rounded(budget: float) -> float:
    return float(f"{budget:.{_DIGITS}g}")
