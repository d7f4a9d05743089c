"""Policies that the search passed over because they have no service to spare.

Service to spare may cost a whole launch more, and a longer confirmation may do without it.
"""

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.finishing import finished
from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.judging import raised
from orbitspares.planning.missions.scores import Score
from orbitspares.planning.missions.search import Search
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.solving import Solver, together

_RACE = ((4, 12), (16, 4), (32, 2))
"""For each round: the length of its trials, as in a `Stage`, and the policies that go into it."""
_SURE_ERRORS = 2.0
"""A policy that misses a target by so many standard errors is not tried again."""
_DOUBT_CHARGE = 0.2
"""The share of its cost that is charged for each unit by which a policy's shortfall may be over 1."""
_SOLVING_LENGTH = 4
"""Of the trials on which a smaller first order is solved, before it is finished."""


def narrowly_holding(search: Search, plan: TopUpPolicy, bar: float) -> list[TopUpPolicy]:
    """Race the policies tried that may hold for less than `bar`, and return the winner if it does hold.

    Short trials are looked at again only where the cost has been seen to move in lumps.
    """
    yardstick = search.yardstick(SETTINGS.plan, SETTINGS.plan.final_length, SETTINGS.penalty)

    def charged(score: Score) -> float:
        worst = (score.shortfalls + score.errors)[:, search.scorer.is_own].max(initial=1)
        return raised(score.cost, _DOUBT_CHARGE * (worst - 1))

    def hopeful(scores: list[Score], errors: float) -> list[Score]:
        distinct = {
            each.cost: each for each in scores if each.cost < bar and yardstick.may_hold(each, errors)
        }
        return sorted(distinct.values(), key=charged)

    _try_smaller_first_orders(search, plan, bar)
    scores = search.longest_scores(0 if search.is_lumpy else yardstick.runs // 2)
    for length, kept in _RACE:
        going = hopeful(scores, _SURE_ERRORS)[:kept]
        scores = [each for each in going if each.trial.runs >= search.first_runs * length]
        scores += search.scored([each.trial.policy for each in going if each not in scores], length)
    return [each.trial.policy for each in hopeful(scores, 0)[:1]]


def _try_smaller_first_orders(search: Search, plan: TopUpPolicy, bar: float) -> None:
    """Only long trials show whether a hard year needs its last launch, or the last satellite of each."""
    if not (plan.first_launches and search.scorer.hard_years):
        return
    yardstick = search.yardstick(SETTINGS.plan, _SOLVING_LENGTH, SETTINGS.penalty)
    solvers = [
        Solver(yardstick, *start) for start in Guesses(search.designs).with_a_smaller_first_order(plan)
    ]
    search.drive(together(each.solve(1) for each in solvers))
    solvers = [each for each in solvers if each.attempts and _may_meet_hard_years(search, each.best.score)]
    search.drive(together(each.solve(SETTINGS.first_rounds) for each in solvers))
    for solver in solvers:
        if solver.attempts[-1].score.cost < bar:
            finished(search, solver, SETTINGS.plan, bar=bar)


def _may_meet_hard_years(search: Search, score: Score) -> bool:
    return bool((score.shortfalls - _SURE_ERRORS * score.errors <= 1)[:, search.scorer.is_hard].all())
