"""How the least cost moves with the parking orbits, and with each main input."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import TopUpStrategy
from orbitspares.planning.long_run.appraisal import LIKELY, Question
from orbitspares.planning.long_run.confirmation import Verdict
from orbitspares.planning.long_run.design import Design
from orbitspares.planning.long_run.lab import Lab
from orbitspares.planning.long_run.moves import Moves
from orbitspares.planning.long_run.search import Search
from orbitspares.planning.planner import Recommendation, answer_all, refuse_if_too_large
from orbitspares.planning.sweeps import cheapest_at

CHANGE = 0.25
"""The share by which each input is lowered and raised."""
_MAP_EFFORT, _PRICE_EFFORT, _PHYSICS_EFFORT = 0.03, 0.1, 0.4
_MAP_ALTITUDES, _STANDS_OUT = 6, 1.015
_ORBIT_FACTORS = (1 / 3, 2 / 3, 1, 1.5, 2, 3)


@dataclass(frozen=True)
class ParkingMap:
    """Estimates from short searches. They are not confirmed, and one may overstate its cost."""

    strategy: TopUpStrategy
    parking_orbits: list[int]
    parking_altitude_km: list[float]
    annual_cost: list[list[float]]
    """A row for each number of orbits and a column for each altitude; NaN where nothing met the targets."""


def parking_map(found: Recommendation, effort: float) -> ParkingMap | None:
    """About the best plan that parks, if there is one."""
    parked = [
        each.measurement
        for each in (found.best, *found.alternatives)
        if each.measurement and each.measurement.parking
    ]
    if not parked:
        return None
    search, centre = found.search, Design.of(parked[0].policy)
    space, moves = search.space, Moves(search.space)
    wanted = [
        *(centre.parking_orbits * factor for factor in _ORBIT_FACTORS),
        *range(1, 5 - centre.parking_orbits // 2),
    ]
    counts = sorted({space.nearest("parking_orbits", each) for each in wanted})
    altitudes = _spread(sorted({altitude for altitude, _ in space.places}), centre.parking_altitude_km)
    shape, pins = (len(counts), len(altitudes)), list(product(counts, altitudes))

    def searched(at: int, known: Iterable[Design], effort: float) -> Search:
        count, altitude = pins[at]
        pinned = search.question.scenario.updated(
            {"search.parking_orbits": count, "search.parking_altitude_km": altitude}
        )
        hints = [each for design in known for each in _moved(moves, design, count, altitude)]
        return Search(search.lab, Question(pinned), effort, [centre.strategy], hints=hints)

    cells = [searched(at, [centre], _MAP_EFFORT * effort) for at in range(len(pins))]
    search.lab.drive(*(cell.rounds(stages=2) for cell in cells))
    # A short search can miss what its neighbours found, so a dearer cell starts again from theirs.
    first, again = [_cheapest(cell) for cell in cells], []
    for at, (cost, _) in enumerate(first):
        row, column = divmod(at, shape[1])
        near = [
            each
            for other, each in enumerate(first)
            if abs(other // shape[1] - row) + abs(other % shape[1] - column) == 1
        ]
        known = [
            design
            for other, design in sorted(near, key=lambda pair: pair[0])[:2]
            if design and other * _STANDS_OUT < cost
        ]
        again += [searched(at, known, _MAP_EFFORT * effort)] if known else []
    search.lab.drive(*(cell.rounds(stages=2) for cell in again))
    costs = np.array([_cheapest(cell)[0] for cell in cells])
    costs[pins.index((centre.parking_orbits, centre.parking_altitude_km))] = parked[0].metrics.annual_cost
    return ParkingMap(
        centre.strategy, counts, altitudes, np.where(np.isinf(costs), np.nan, costs).reshape(shape).tolist()
    )


def _moved(moves: Moves, design: Design, count: int, altitude: float) -> list[Design]:
    """At the tilt that keeps its passes as frequent, and at its own."""
    places = moves.space.places
    interval = places[design.place].lap_weeks / design.parking_orbits
    there = [place for place in places.values() if place.altitude_km == altitude]
    alike = min(
        there, key=lambda place: abs(np.log(place.lap_weeks / count / interval)) + 0.02 * abs(place.tilt_deg)
    )
    same = min(there, key=lambda place: abs(place.tilt_deg - design.parking_tilt_deg))
    moved = design.changed(parking_orbits=count, parking_altitude_km=altitude)
    return [
        moves.rebalanced(design, moved.changed(parking_tilt_deg=place.tilt_deg)) for place in (alike, same)
    ]


def _cheapest(search: Search) -> tuple[float, Design | None]:
    pools = (search.pool(strategy, search.first_rung + 1) for strategy in search.strategies)
    found = ((each.cost(LIKELY), each.trial.design) for pool in pools for each in pool if each.option(LIKELY))
    return min(found, key=lambda pair: pair[0], default=(np.inf, None))


def _spread(values: Sequence[float], centre: float) -> list[float]:
    """Evenly spaced values that include `centre`."""
    at, stride = values.index(centre), max(len(values) // (_MAP_ALTITUDES + 1), 1)
    return sorted(
        sorted(values[at % stride :: stride], key=lambda value: abs(value - centre))[:_MAP_ALTITUDES]
    )


@dataclass(frozen=True)
class Influence:
    """The annual cost of a fresh plan with one input lower, and higher. None where no plan held."""

    name: str
    lower: float | None
    higher: float | None


def failing(scenario: Scenario, factor: float) -> dict[str, Any]:
    """Overrides by which satellites fail `factor` times as often at every age."""
    satellite = scenario.satellite
    changes = {"satellite.failure_rate_per_year": satellite.failure_rate_per_year * factor}
    if satellite.wear_out_years and satellite.wear_out_shape:
        changes["satellite.wear_out_years"] = satellite.wear_out_years * factor ** (
            -1 / satellite.wear_out_shape
        )
    return changes


def _inputs(scenario: Scenario, factor: float) -> dict[str, dict[str, Any]]:
    document = scenario.to_dict()

    def scaled(section: str, *keys: str) -> dict[str, Any]:
        return {
            f"{section}.{key}": document[section][key] * factor for key in keys if document[section].get(key)
        }

    found = {
        "Failure rate": failing(scenario, factor),
        "Satellite price": scaled("costs", "satellite"),
        "Holding cost": scaled("costs", "holding_per_year"),
    }
    for name in scenario.launcher_names:
        found[f"{name.title()} launch price"] = scaled(
            name, "price", "seat_price", "price_per_kg", "minimum_price"
        )
    found["Launch lead times"] = {
        key: value
        for name in scenario.launcher_names
        for key, value in scaled(name, "processing_weeks", "mean_wait_weeks").items()
    }
    return {name: changes for name, changes in found.items() if changes}


def influences(found: Recommendation, effort: float) -> list[Influence]:
    """The largest first. Prices share the plan's trials; other physics start from its policies."""
    search, known = found.search, [found.best, *found.alternatives]
    lab, scenario = search.lab, search.question.scenario
    cases: dict[tuple[str, float], Scenario] = {}
    for factor in (1 - CHANGE, 1 + CHANGE):
        for name, changes in _inputs(scenario, factor).items():
            try:
                refuse_if_too_large(changed := scenario.updated(changes))
                cases[name, factor] = changed
            except InputError:
                continue  # past a limit; the influence is shown on the other side alone
    priced = {case: each for case, each in cases.items() if lab.serves(each)}
    questions = list(map(Question, priced.values()))
    confirmed = known + answer_all(lab, questions, _PRICE_EFFORT * effort, search.strategies, known)
    best: dict[tuple[str, float], Verdict] = {
        case: cheapest_at(lab, confirmed, each) for case, each in priced.items()
    }
    for case, each in cases.items():
        if case not in priced:
            (best[case],) = answer_all(
                Lab(each, lab.workers), [Question(each)], _PHYSICS_EFFORT * effort, search.strategies, known
            )
    costs = {case: each.measurement.metrics.annual_cost for case, each in best.items() if each.measurement}
    names = dict.fromkeys(name for name, _ in cases)
    rows = [Influence(name, costs.get((name, 1 - CHANGE)), costs.get((name, 1 + CHANGE))) for name in names]
    base = found.best.rank[2]
    return sorted(rows, key=lambda row: -max(abs((cost or base) - base) for cost in (row.lower, row.higher)))
