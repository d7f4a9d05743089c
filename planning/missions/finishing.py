"""Solving the best designs of a search on its longest trials, until one is likely to be confirmed."""

import math
from collections.abc import Iterator

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.planning.missions.search import BEYOND_MENDING, STOCKS, Search
from orbitspares.planning.missions.settings import SETTINGS, Schedule
from orbitspares.planning.missions.solving import Solver, raised, together

_REPAIRS = (*STOCKS, "parking_start", "last_order_years", "direct_at")
_LEAST_MARGIN = 0.5
"""In standard errors of the last trial."""
_FINALISTS, _MOST_REPAIRS = 3, 3


def finalists(search: Search, schedule: Schedule, margin: float | None = None) -> Iterator[Solver]:
    """Yield finished designs, the best first. The next is finished only if it may yet be cheaper."""
    waiting = [each for each in search.preferred() if each.best.breach < BEYOND_MENDING][:_FINALISTS]
    done: list[Solver] = []
    while waiting or done:
        if waiting and all(
            _final_cost(each) > (1 + SETTINGS.second_finalist) * waiting[0].merit for each in done
        ):
            done.append(finished(search, waiting.pop(0), schedule, margin))
            done.sort(key=lambda each: (_final_cost(each), each.merit))
        else:
            yield done.pop(0)


def finished(search: Search, solver: Solver, schedule: Schedule, margin: float | None = None) -> Solver:
    """Solve a design on its last trials. If no safety makes it pass, raise its stocks.

    Where the years' risks make no difference, as with lives that are certain, all take the same.
    """
    yardstick = search.yardstick(schedule, schedule.final_length, SETTINGS.penalty)
    yardstick.margin = yardstick.margin if margin is None else margin
    search.drive(solver.settle())
    flat = Solver(solver.yardstick, solver.design, np.full(len(solver.safety), np.median(solver.safety)))
    search.drive(flat.solve(1 if np.ptp(solver.safety) else 0))
    is_same = any(each.score.cost == solver.best.score.cost for each in flat.attempts)
    best = Solver(yardstick, solver.design, flat.best.safety if is_same else solver.safety)
    search.drive(best.finish())
    for _ in range(_MOST_REPAIRS):
        if best.cheapest_passing or not best.attempts:
            break
        rivals = with_more_stock(search, best, solver.safety)
        if (rival := min(rivals, key=lambda each: each.merit, default=best)).merit >= best.merit:
            break
        best = rival
        search.drive(best.finish())
    return best


def with_more_stock(search: Search, solver: Solver, safety: Array) -> list[Solver]:
    """Try the design once with each of its stocks raised."""
    names = [name for name in search.designs.movable(solver.design) if name in _REPAIRS]
    designs = filter(None, (search.designs.moved(solver.design, name, 1, 1) for name in names))
    rivals = [Solver(solver.yardstick, design, safety) for design in designs]
    for rival in rivals:
        rival.ceilings = solver.ceilings
    search.drive(together(each.solve(1) for each in rivals))
    return [each for each in rivals if each.attempts]


def _final_cost(solver: Solver) -> float:
    """A design that meets every year, but with less than the wanted margin, is still worth confirming."""
    if passing := solver.cheapest_passing:
        return passing.score.cost
    nearest = solver.nearest_to_passing
    if nearest and solver.yardstick.scorer.holds(nearest.score, _LEAST_MARGIN):
        return raised(nearest.score.cost, SETTINGS.second_finalist)
    return math.inf
