"""Solving the best designs of a search on its longest trials, until one is likely to be confirmed."""

import math
from collections.abc import Iterator

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.planning.missions.designs import STOCKS
from orbitspares.planning.missions.judging import BEYOND_MENDING, raised
from orbitspares.planning.missions.search import Search
from orbitspares.planning.missions.settings import SETTINGS, Schedule
from orbitspares.planning.missions.solving import Solver, together
from orbitspares.planning.missions.standings import distinct
from orbitspares.planning.verdicts import simplest_first

_REPAIRS = (*STOCKS, "parking_start", "last_order_years", "direct_at")
_FINALISTS, _MOST_REPAIRS = 3, 3
_MOST_STUCK = 2
"""Once so many designs of a family cannot be made to pass, its others are left."""
_MOST_DISAPPOINTING = 0.15
"""Where the winner cannot be finished, a second search takes it to cost so much more than was hoped."""


def finalists(search: Search, schedule: Schedule, margin: float | None = None) -> Iterator[Solver]:
    """Yield finished designs, the best first. The next is finished only if it may yet be cheaper."""
    preferred = search.standings.preferred()
    waiting = [each for each in preferred if each.best.breach < BEYOND_MENDING][:_FINALISTS]
    done = [finished(search, waiting.pop(0), schedule, margin)] if waiting else []
    if done and schedule is SETTINGS.plan and _is_in_doubt(search, done[0]):
        done = _contested(search, done[0])
        families = {each.design.family for each in done}
        waiting = [each for each in waiting if each.design.family not in families]
    while waiting or done:
        if waiting and all(
            final_cost(each) > raised(waiting[0].merit, SETTINGS.second_finalist) for each in done
        ):
            done.append(finished(search, waiting.pop(0), schedule, margin))
        else:
            done = _in_order(done)
            yield done.pop(0)


def _is_in_doubt(search: Search, solver: Solver) -> bool:
    """Covers move in whole satellites, so a design may not come as near its targets as was hoped.

    And a wave of retirements takes whole launches, so very different designs each beat all their neighbours.
    """
    most = raised(search.hoped_for, SETTINGS.disappointing / min(search.breadth, 1))
    has_waves = search.space.retires and search.one_launch_exceeds(SETTINGS.wave_launch)
    return has_waves or _passing_cost(solver) > most


def _contested(search: Search, first: Solver) -> list[Solver]:
    """Search again, and finish the designs of either search that may be cheaper than the best so far.

    Return those that pass, and of each family the best that does not.
    """
    search.run(SETTINGS.second, min(_passing_cost(first), raised(search.hoped_for, _MOST_DISAPPOINTING)))
    done = [first]
    for solver in _contenders(search):
        bar = raised(min(map(_passing_cost, done)), -SETTINGS.worthwhile)
        stuck = [each for each in done if each.design.family == solver.design.family and _cannot_pass(each)]
        if solver.design != first.design and solver.merit < bar and len(stuck) < _MOST_STUCK:
            done.append(finished(search, solver, SETTINGS.plan, bar=bar))
        if len(done) > SETTINGS.contenders * min(search.breadth, 1):
            break
    nearest = {each.design.family: each for each in reversed(_in_order(done)) if not each.cheapest_passing}
    return [each for each in done if each.cheapest_passing or each in nearest.values()]


def _cannot_pass(solver: Solver) -> bool:
    return not solver.cheapest_passing and len(solver.attempts) > SETTINGS.rounds


def _contenders(search: Search) -> list[Solver]:
    """List the best design of each family, and then the rest."""
    ranked = sorted(search.tried_longer.values(), key=lambda each: each.merit)
    ranked = distinct(each for each in ranked if each.best.breach < BEYOND_MENDING)
    leaders = {each.design.family: each for each in reversed(ranked)}.values()
    return sorted(ranked, key=lambda each: each not in leaders)


def _in_order(done: list[Solver]) -> list[Solver]:
    ranked = sorted(done, key=lambda each: (final_cost(each), each.merit))
    most = raised(final_cost(ranked[0]), SETTINGS.tie)
    tied = [each for each in ranked if each.cheapest_passing and final_cost(each) <= most]
    return simplest_first(ranked, [(each, each.policy) for each in tied])


def finished(
    search: Search, solver: Solver, schedule: Schedule, margin: float | None = None, bar: float = math.inf
) -> Solver:
    """Solve a design on its last trials. If no safety makes it pass, raise its stocks. Give up past `bar`."""
    yardstick = search.yardstick(schedule, schedule.final_length, SETTINGS.penalty)
    yardstick.margin = yardstick.margin if margin is None else margin
    if solver.yardstick.runs < yardstick.runs:
        search.drive(solver.settle())
    best = Solver(yardstick, solver.design, _flattened(search, solver))
    search.drive(best.finish(bar))
    for _ in range(_MOST_REPAIRS):
        if best.cheapest_passing or not best.attempts or best.attempts[-1].score.cost > bar:
            break
        rivals = with_more_stock(search, best, solver.safety)
        if (rival := min(rivals, key=lambda each: each.merit, default=best)).merit >= best.merit:
            break
        best = rival
        search.drive(best.finish(bar))
    return best


def _flattened(search: Search, solver: Solver) -> Array:
    """Where the years' risks make no difference, as with lives that are certain, give all the same."""
    flat = np.full(len(solver.safety), np.median(solver.safety))
    policies = [search.designs.policy(solver.design, each) for each in (solver.safety, flat)]
    if not np.ptp(solver.safety) or None in policies:
        return solver.safety
    costs = {each.cost for each in search.scored(filter(None, policies), 1)}
    return flat if len(costs) == 1 else solver.safety


def with_more_stock(search: Search, solver: Solver, safety: Array) -> list[Solver]:
    """Try the design once with each of its stocks raised."""
    names = [name for name in search.designs.movable(solver.design) if name in _REPAIRS]
    designs = filter(None, (search.designs.moved(solver.design, name, 1, 1) for name in names))
    rivals = [Solver(solver.yardstick, design, safety) for design in designs]
    for rival in rivals:
        rival.ceilings = solver.ceilings
    search.drive(together(each.solve(1) for each in rivals))
    return [each for each in rivals if each.attempts]


def _passing_cost(solver: Solver) -> float:
    return passing.score.cost if (passing := solver.cheapest_passing) else math.inf


def final_cost(solver: Solver) -> float:
    """A design that may meet every year, but without the wanted margin, is still worth confirming."""
    if not solver.cheapest_passing and (nearest := solver.to_confirm):
        return raised(nearest.score.cost, SETTINGS.second_finalist)
    return _passing_cost(solver)
