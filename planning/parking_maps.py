"""How the least cost moves with the number and altitude of parking orbits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.comparing import narrowed
from orbitspares.planning.places import Places
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.verdicts import Candidate

_EFFORT = 0.05
_COLUMNS = 5
_ORBIT_FACTORS = (0.5, 0.75, 1, 1.5, 2)
_STANDS_OUT = 1.015
"""A cell that costs this many times a neighbour is searched again from the neighbour's policy."""

_Cell = tuple[int, int]
"""A row and a column."""


@dataclass(frozen=True)
class ParkingMap:
    """Each cell but the plan's own is an estimate from a short search, and may overstate its cost."""

    strategy: TopUpStrategy
    parking_orbits: list[int]
    parking_altitude_km: list[float]
    annual_cost: list[list[float]]
    """A row for each number of orbits and a column for each altitude; NaN where nothing met the targets."""
    cheapest: Candidate | None
    """Of the other cells."""


def parking_map(found: Recommendation, effort: float) -> ParkingMap | None:
    """About the plan. None if it launches nothing to parking, or there is no other cell."""
    plan = found.best.measurement
    scenario = found.question.scenario
    if plan is None or not plan.policy.parking_launch:
        return None
    policy = plan.policy
    count = policy.parking_orbits or 1
    altitude = policy.parking_altitude_km or 0.0
    counts = _counts(count, found.planner.coverage(found.question, policy).ranges["parking_orbits"])
    altitudes = _spread(sorted({altitude, *(km for km, _ in Places(scenario).usable)}), altitude)
    own = counts.index(count), altitudes.index(altitude)
    cells = [cell for cell in product(range(len(counts)), range(len(altitudes))) if cell != own]
    if not cells:
        return None
    question = narrowed(found, 1).question

    def sketched(cells: Sequence[_Cell], hints: Sequence[TopUpPolicy]) -> dict[_Cell, Candidate]:
        pins = (
            {"search.parking_orbits": counts[row], "search.parking_altitude_km": altitudes[column]}
            for row, column in cells
        )
        questions = [replace(question, scenario=scenario.updated(pin)) for pin in pins]
        answers = found.planner.sketch_all(questions, _EFFORT * effort, [policy.strategy], hints)
        return {cell: each for cell, each in zip(cells, answers, strict=True) if each}

    best = sketched(cells, [policy])

    def cost(cell: _Cell) -> float:
        return found.best.cost if cell == own else best[cell].annual_cost if cell in best else math.inf

    for row, column in cells:
        near = [each for each in best if abs(each[0] - row) + abs(each[1] - column) == 1]
        neighbour = min(near, key=cost, default=None)
        if neighbour and _STANDS_OUT * cost(neighbour) < cost((row, column)):
            again = sketched([(row, column)], [best[neighbour].policy])
            best |= {cell: each for cell, each in again.items() if each.annual_cost < cost(cell)}
    costs = [[cost((row, column)) for column in range(len(altitudes))] for row in range(len(counts))]
    return ParkingMap(
        policy.strategy,
        counts,
        altitudes,
        [[each if each < math.inf else math.nan for each in row] for row in costs],
        min(best.values(), key=lambda each: each.annual_cost, default=None),
    )


def _counts(own: int, allowed: Sequence[int]) -> list[int]:
    wanted = [*(own * factor for factor in _ORBIT_FACTORS), own + 1]
    return sorted({own, *(min(allowed, key=lambda count: abs(count - each)) for each in wanted)})


def _spread(values: Sequence[float], centre: float) -> list[float]:
    """Evenly spaced values that include `centre`."""
    at = values.index(centre)
    stride = max(len(values) // (_COLUMNS + 2), 1)
    return sorted(sorted(values[at % stride :: stride], key=lambda value: abs(value - centre))[:_COLUMNS])
