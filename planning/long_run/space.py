"""The designs that a scenario allows: its ranges, the launchers' capacities and the usable parking places."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import MAX_PARKING_ORBITS, MAX_STOCK
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.search_ranges import nearest
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import MAX_PARKED, MISSION_VARIABLES, TopUpPolicy, TopUpStrategy
from orbitspares.planning.long_run.design import TRIGGERS, LongRunDesign
from orbitspares.planning.places import Places, Ranges
from orbitspares.simulation.long_run.failures import Hazard
from orbitspares.simulation.long_run.simulator import least_level
from orbitspares.simulation.waits import slow_lead_weeks

MAX_EXHAUSTIVE_DESIGNS = 100_000

Axes = dict[str, Sequence[Any]]


class LongRunSpace:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.given = scenario.search.model_dump(exclude_none=True, include=set(TopUpPolicy.model_fields))
        if keys := set(MISSION_VARIABLES) & set(self.given):
            raise InputError(
                f"search.{min(keys)}: belongs to a mission; add [mission] with its years, or remove it"
            )
        if "fleet_reorder_at" in self.given and not scenario.primary.aimed_at_launch:
            raise InputError(
                "search.fleet_reorder_at: aims launches when they fly; set primary.aimed_at_launch = true, "
                "or remove it"
            )
        ways = (False, True) if scenario.primary.aimed_at_launch else (False,)
        self.aimed = [each for each in ways if TRIGGERS[each] in self.given] or list(ways)
        """These are the ways of ordering for parking. A range for only one trigger keeps the search to it."""
        self.parking = Places(scenario)
        self.places = self.parking.usable
        self.ranges = _stock_ranges(scenario, list(self.places.values())) | self.parking.ranges | self.given
        for unused in {False, True} - set(self.aimed):
            del self.ranges[TRIGGERS[unused]]
        if "top_up_to" in self.given and "direct_at" in self.given:
            gaps = np.subtract.outer(self.given["top_up_to"], self.given["direct_at"])
            self.ranges["gap"] = tuple(np.unique(gaps[gaps > 0]).tolist())
        elif "direct_at" in self.given:
            self.ranges["gap"] = range(1, self.ranges["gap"][-1] + max(-self.given["direct_at"][0], 0) + 1)
        self._members = {
            name: each if isinstance(each, range) else set(each) for name, each in self.ranges.items()
        }
        self._levels: dict[tuple[int, bool, int], Array] = {}

    def parking_launches(self) -> list[int]:
        return [size for size in self.ranges["parking_launch"] if size <= self.scenario.primary.capacity]

    def direct_launches(self, launcher: int) -> list[int]:
        """Return the sizes that this launcher may fly straight to a plane."""
        available = getattr(self.scenario, LAUNCHERS[launcher])
        if available is None or LAUNCHERS[launcher] not in self.ranges["direct_launcher"]:
            return []
        return [size for size in self.ranges["direct_launch"] if size <= available.capacity]

    @cached_property
    def strategies(self) -> list[TopUpStrategy]:
        """List those that have any design."""
        parks = bool(self.places and self.parking_launches())
        possible: dict[TopUpStrategy, bool] = {
            "indirect": parks,
            "dual": parks and bool(self.direct_launches(1) and self.ranges["gap"]),
            "direct": bool(self.direct_launches(0) or self.direct_launches(1)),
        }
        return [strategy for strategy in possible if possible[strategy]]

    def __contains__(self, design: LongRunDesign) -> bool:
        return (
            (not design.parking_orbits or self._has_parking(design))
            and (not design.gap or self._has_direct_channel(design))
            and bool(self.levels(design).any())
        )

    def _has_parking(self, design: LongRunDesign) -> bool:
        members = self._members
        return (
            design.place in self.places
            and design.parking_orbits in members["parking_orbits"]
            and design.parking_launch in members["parking_launch"]
            and design.parking_launch <= self.scenario.primary.capacity
            and design.reorder_at in members.get(design.trigger, ())
            # With one orbit the two ways of ordering are the same.
            and not (
                design.aimed
                and design.parking_orbits == 1
                and self.aimed[1:]
                and design.trigger not in self.given
            )
        )

    def _has_direct_channel(self, design: LongRunDesign) -> bool:
        name = LAUNCHERS[design.direct_launcher]
        launcher = getattr(self.scenario, name)
        return bool(
            launcher
            and name in self._members["direct_launcher"]
            and design.direct_launch in self._members["direct_launch"]
            and design.direct_launch <= min(launcher.capacity, design.gap)
            and (
                design.gap in self._members["gap"]
                if design.parking_orbits
                else design.gap == design.direct_launch
            )
        )

    def levels(self, design: LongRunDesign) -> Array:
        """Tell whether each level, from 0 up, is within the ranges and lets the triggers be reached."""
        least = least_level(self.scenario, design.parking_orbits, design.reorder_at, design.aimed, design.gap)
        key = design.gap, bool(design.parking_orbits), max(least, 0)
        if key not in self._levels:
            levels = np.arange(MAX_STOCK + 1)
            allowed = levels >= least
            if key[1] and "top_up_to" in self.given:
                allowed &= np.isin(levels, self.given["top_up_to"])
            if design.gap and "direct_at" in self.given:
                allowed &= np.isin(levels - design.gap, self.given["direct_at"])
            self._levels[key] = allowed
        return self._levels[key]

    def nearest(self, name: str, wanted: float) -> Any:
        return nearest(self.ranges[name], wanted)

    def every_design(self, strategies: Sequence[TopUpStrategy]) -> list[LongRunDesign]:
        axes = [
            axis for strategy in self.strategies if strategy in strategies for axis in self._axes(strategy)
        ]
        if (count := sum(math.prod(map(len, each.values())) for each in axes)) > MAX_EXHAUSTIVE_DESIGNS:
            raise InputError(
                f"search: --exhaustive would race {count:,} designs, past the limit of "
                f"{MAX_EXHAUSTIVE_DESIGNS:,}; give narrower ranges in [search], or leave it out"
            )
        designs = (
            _design(dict(zip(each, values, strict=True)))
            for each in axes
            for values in product(*each.values())
        )
        return [design for design in designs if design in self]

    def _axes(self, strategy: TopUpStrategy) -> list[Axes]:
        parking: list[Axes] = [
            {
                "parking_orbits": self.ranges["parking_orbits"],
                "reorder_at": self.ranges[TRIGGERS[aimed]],
                "parking_launch": self.parking_launches(),
                "place": list(self.places),
                "aimed": [aimed],
            }
            for aimed in self.aimed
        ]
        if strategy == "indirect":
            return parking
        dual = strategy == "dual"
        direct: list[Axes] = [
            {
                "gap": [size, *(gap for gap in self.ranges["gap"] if dual and gap > size)],
                "direct_launch": [size],
                "direct_launcher": [launcher],
            }
            for launcher in ((1,) if dual else (0, 1))
            for size in self.direct_launches(launcher)
        ]
        return [one | other for one, other in product(parking, direct)] if dual else direct


def _design(values: dict[str, Any]) -> LongRunDesign:
    altitude, tilt = values.pop("place", (0.0, 0.0))
    return LongRunDesign(parking_altitude_km=altitude, parking_tilt_deg=tilt, **values)


def _stock_ranges(scenario: Scenario, places: Sequence[Place]) -> Ranges:
    """Derive ranges of several times what lead times and the drift ask for. Prices play no part."""
    planes = scenario.constellation.planes
    launchers = scenario.launcher_names
    capacity = min(scenario.primary.capacity, MAX_STOCK)
    rate = Hazard.of(scenario).per_week
    in_a_lead = 3 * rate * slow_lead_weeks(scenario.primary)
    in_a_lap = 2 * rate * min((place.lap_weeks for place in places), default=0)
    direct = min(max(scenario.launcher(name).capacity for name in launchers), MAX_STOCK)
    orbits = min(max(30, 2 * planes, math.ceil(2 * in_a_lead / capacity)), MAX_PARKING_ORBITS)
    lowest = -_ample(in_a_lap + capacity + 2 * planes, MAX_PARKED)
    ranges: Ranges = {
        "parking_orbits": range(1, orbits + 1),
        "top_up_to": range(MAX_STOCK + 1),
        "parking_reorder_at": range(lowest, _ample(in_a_lead + planes, MAX_PARKED) + 1),
        "fleet_reorder_at": range(lowest, _ample(in_a_lead + planes + orbits * capacity, MAX_PARKED) + 1),
        "parking_launch": range(1, capacity + 1),
        "direct_at": range(-min(scenario.constellation.satellites_per_plane, MAX_STOCK), MAX_STOCK + 1),
        "direct_launch": range(1, direct + 1),
        "direct_launcher": launchers,
    }
    in_a_plane = (in_a_lap + in_a_lead) / planes
    return ranges | {"gap": range(1, min(direct + _ample(in_a_plane, MAX_STOCK), MAX_STOCK) + 1)}


def _ample(mean: float, most: int) -> int:
    return math.ceil(min(mean + 5 * math.sqrt(mean) + 5, most))
