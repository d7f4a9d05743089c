"""The policies that a mission allows, in families that share their variables."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from pydantic import ValidationError

from orbitspares.formulation.fields import MAX_PARKING_ORBITS, MAX_STOCK
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.search_ranges import steps
from orbitspares.formulation.top_up.lifetimes import long_run_failures_per_year
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import MAX_LOOK_AHEAD_WEEKS, MAX_PARKED, TopUpPolicy, TopUpStrategy
from orbitspares.planning.places import Places, Ranges
from orbitspares.planning.questions import RuleName
from orbitspares.simulation.missions.geometry import geometry_of, plane_nodes

Values = dict[str, Any]

_CAUTIONS = steps(-3, 8, 0.02)
"""Below 0 it undoes the rounding up of a direct order. With parking the reorder point does that."""
_MOST_ORDER_TIMES, _FEWEST_ORBITS_TRIED = 50, 30
_NEAR_ORBIT_DEG = 5


class Family(NamedTuple):
    strategy: TopUpStrategy
    rule: RuleName
    launcher: LauncherName | None = None

    @classmethod
    def of(cls, policy: TopUpPolicy) -> "Family":
        return cls(policy.strategy, "look-ahead" if policy.looks_ahead else "fixed", policy.direct_launcher)

    @property
    def refills(self) -> bool:
        return self.strategy in ("indirect", "dual")


class Space:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.places = scenario, Places(scenario)
        self.given = scenario.search.model_dump(exclude_none=True, include=set(TopUpPolicy.model_fields))
        self.ranges = _derived_ranges(scenario) | self.given | self.places.ranges
        given = self.given.keys() & {"parking_reorder_at", "fleet_reorder_at"}
        aimed = scenario.primary.aimed_at_launch and given != {"parking_reorder_at"}
        self.trigger = "fleet_reorder_at" if aimed else "parking_reorder_at"
        """Aiming late loses nothing, so it is used wherever it is allowed."""
        self.ranges.pop("parking_reorder_at" if aimed else "fleet_reorder_at")
        self.axes = {
            family: axes for family in self._families() if all((axes := self._axes(family)).values())
        }
        """The values of each family's variables. Altitude and tilt must also make a usable place."""

    def _families(self) -> list[Family]:
        launchers = [name for name in self.scenario.launcher_names if name in self.ranges["direct_launcher"]]
        kinds: list[tuple[TopUpStrategy, LauncherName | None]] = [("direct", name) for name in launchers]
        if self.places.usable:
            kinds = [
                ("indirect", None),
                *[("dual", name) for name in launchers if name == "auxiliary"],
                *kinds,
            ]
        rules: tuple[RuleName, ...] = ("look-ahead", "fixed")
        families = [Family(strategy, rule, launcher) for rule, (strategy, launcher) in product(rules, kinds)]
        return [*families, Family("none", "fixed")]

    def _axes(self, family: Family) -> Ranges:
        scenario, ranges, today = self.scenario, dict(self.ranges), self.scenario.today
        looks_ahead, names = family.rule == "look-ahead", list[str]()
        if family.refills or (today and today.has_parking and self.places.usable):
            names += ["parking_orbits", "parking_altitude_km", "parking_tilt_deg", "top_up_to"]
        if family.refills:
            names += [self.trigger, "parking_launch", *["parking_start"] * (today is None)]
            names += ["parking_look_ahead_weeks"] * looks_ahead
            ranges["parking_launch"] = _up_to(ranges["parking_launch"], scenario.primary.capacity)
            ranges["caution"] = self.given.get("caution", _CAUTIONS[_CAUTIONS.index(0) :])
        elif names:
            ranges["parking_orbits"] = self._orbits_that_fit
        if family.launcher:
            names += ["direct_at", "direct_launch", *["direct_look_ahead_weeks"] * looks_ahead]
            ranges["direct_launch"] = _up_to(
                ranges["direct_launch"], scenario.launcher(family.launcher).capacity
            )
            lowest = bisect_left(ranges["direct_at"], -scenario.constellation.satellites_per_plane)
            ranges["direct_at"] = ranges["direct_at"][lowest:]
        ends = not (looks_ahead or (scenario.mission and scenario.mission.continues))
        if family.strategy != "none":
            names += ["caution"] * looks_ahead + ["last_order_years"] * (
                ends or "last_order_years" in self.given
            )
        if today is None:
            alone = family.strategy == "none" and "start_spares" not in self.given
            names.append("top_up_to" if alone else "start_spares")
            if not family.refills and "start_spares" not in self.given:  # there top_up_to is the first stock
                ranges["start_spares"] = ranges["top_up_to"]
        elif not names:
            names, ranges["top_up_to"] = ["top_up_to"], ranges["top_up_to"][:1]
        return {name: ranges[name] for name in names}

    @cached_property
    def _orbits_that_fit(self) -> Sequence[int]:
        """To use up parked spares: the fewest orbits that lie near their nodes, where those are known."""
        counts, today = self.ranges["parking_orbits"], self.scenario.today
        if "parking_orbits" in self.given or today is None or not today.parked:
            return counts
        place, nodes = next(iter(self.places.usable.values())), plane_nodes(self.scenario)
        counts = range(1, math.ceil(180 / _NEAR_ORBIT_DEG) + 1)
        fits = (
            geometry_of(self.scenario, place, count, nodes).farthest_deg <= _NEAR_ORBIT_DEG
            for count in counts
        )
        return [next((count for count, fit in zip(counts, fits, strict=True) if fit), counts[-1])]

    def place(self, values: Mapping[str, Any]) -> Place:
        """The usable place nearest to that of `values`: in altitude first, then in tilt."""
        altitude, tilt = values["parking_altitude_km"], values["parking_tilt_deg"]
        usable = self.places.usable
        return usable.get((altitude, tilt)) or min(
            usable.values(), key=lambda each: (abs(each.altitude_km - altitude), abs(each.tilt_deg - tilt))
        )

    def nearest(self, family: Family, values: Mapping[str, Any]) -> TopUpPolicy | None:
        """The family's policy nearest to `values`; None if they contradict each other."""
        found = {name: nearest(axis, values[name]) for name, axis in self.axes[family].items()}
        if "parking_orbits" in found:
            place = self.place(found)
            found |= {"parking_altitude_km": place.altitude_km, "parking_tilt_deg": place.tilt_deg}
        try:
            return TopUpPolicy(**found, direct_launcher=family.launcher)
        except ValidationError:
            return None

    def __contains__(self, policy: TopUpPolicy) -> bool:
        values = policy.to_dict()
        values.pop("direct_launcher", None)
        axes = self.axes.get(Family.of(policy), {})
        place = policy.parking_altitude_km, policy.parking_tilt_deg
        return (
            values.keys() == axes.keys()
            and all(nearest(axes[name], value) == value for name, value in values.items())
            and (policy.parking_orbits is None or place in self.places.usable)
        )


def nearest(values: Sequence[Any], wanted: float) -> Any:
    at = bisect_left(values, wanted)
    return min(values[max(at - 1, 0) : at + 1], key=lambda value: abs(value - wanted))


def _up_to(values: Sequence[int], most: int) -> Sequence[int]:
    return values[: bisect_left(values, most + 1)]


def _derived_ranges(scenario: Scenario) -> Ranges:
    """Stocks reach several times what a plane loses in the whole mission."""
    assert scenario.mission
    shell, years = scenario.constellation, scenario.mission.years
    in_a_plane = long_run_failures_per_year(scenario) * years / shell.planes
    stock = min(math.ceil(3 * in_a_plane + shell.satellites_per_plane + 10), MAX_STOCK)
    parked = min(shell.planes * stock + scenario.primary.capacity, MAX_PARKED)
    largest = min(max(scenario.launcher(name).capacity for name in scenario.launcher_names), MAX_STOCK)
    sizes = (size * 10.0**power for power in range(-4, 4) for size in (1, 2.5, 5))
    step = next(step for step in sizes if years / step <= _MOST_ORDER_TIMES)
    return {
        "parking_orbits": range(1, min(max(_FEWEST_ORBITS_TRIED, 2 * shell.planes), MAX_PARKING_ORBITS) + 1),
        "top_up_to": range(stock + 1),
        "parking_reorder_at": range(-parked, parked + 1),
        "fleet_reorder_at": range(-parked, parked + 1),
        "parking_launch": range(1, min(scenario.primary.capacity, MAX_STOCK) + 1),
        "parking_start": range(parked + 1),
        "direct_at": range(-min(shell.satellites_per_plane, MAX_STOCK), stock + 1),
        "direct_launch": range(1, largest + 1),
        "direct_launcher": scenario.launcher_names,
        "last_order_years": tuple(sorted({*steps(0, years, step), years})),
        "caution": _CAUTIONS,
        "start_spares": range(stock + 1),
        "parking_look_ahead_weeks": range(MAX_LOOK_AHEAD_WEEKS + 1),
        "direct_look_ahead_weeks": range(MAX_LOOK_AHEAD_WEEKS + 1),
    }
