"""The policies that a mission allows, in families that share their variables."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from orbitspares.formulation.fields import MAX_PARKING_ORBITS, MAX_STOCK
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.search_ranges import nearest, steps
from orbitspares.formulation.top_up.lifetimes import lives_in_doubt, long_run_failures_per_year
from orbitspares.formulation.top_up.policy import (
    MAX_FIRST_LAUNCHES,
    MAX_LOOK_AHEAD_WEEKS,
    MAX_PARKED,
    RISKS,
    RULES,
    RuleName,
    TopUpPolicy,
    TopUpStrategy,
)
from orbitspares.formulation.top_up.supply_times import wait_to_build
from orbitspares.planning.places import Places, Ranges
from orbitspares.simulation.missions.geometry import geometry_of, plane_nodes

OFFSETS = steps(-5, 3, 0.25)
"""Of a risk's safety from the first risk's."""
_CAUTIONS = steps(-3, 8, 0.02)
"""Below 0 it undoes the rounding up of a direct order. With parking the reorder point does that."""
_EARLY_WEEKS = range(-156, 157, 2)
UNSET = {"early_weeks": 0, "parking_slack": 0, "first_launches": 0, "learns": False}
"""What these variables are where a policy leaves them out."""
_MOST_ORDER_TIMES, _FEWEST_ORBITS_TRIED = 50, 30
_NEAR_ORBIT_DEG = 5


class Family(NamedTuple):
    strategy: TopUpStrategy
    rule: RuleName
    launcher: LauncherName | None = None

    @classmethod
    def of(cls, policy: TopUpPolicy) -> "Family":
        return cls(policy.strategy, policy.rule, policy.direct_launcher)

    @property
    def refills(self) -> bool:
        return self.strategy in ("indirect", "dual")

    @property
    def main_launcher(self) -> LauncherName:
        return "primary" if self.refills else self.launcher or "primary"

    @property
    def size(self) -> str:
        """The variable that sets the size of its main launches."""
        return "parking_launch" if self.refills else "direct_launch"


class Space:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.places = Places(scenario)
        self.retires = bool(scenario.satellite.retire_at_years)
        """Then much of the demand is certain, and no risk changes what is ordered for it."""
        self.given = scenario.search.model_dump(exclude_none=True, include=set(TopUpPolicy.model_fields))
        self.ranges = _derived_ranges(scenario) | self.given | self.places.ranges
        triggers = self.given.keys() & {"parking_reorder_at", "fleet_reorder_at"}
        aimed = scenario.primary.aimed_at_launch and triggers != {"parking_reorder_at"}
        self.trigger = "fleet_reorder_at" if aimed else "parking_reorder_at"
        """Aiming late loses nothing, so it is used wherever it is allowed."""
        self.ranges.pop("parking_reorder_at" if aimed else "fleet_reorder_at")
        self.axes = {
            family: axes for family in self._families() if all((axes := self._axes(family)).values())
        }
        """The values of each family's variables. A risk that is not given has OFFSETS."""

    def _families(self) -> list[Family]:
        launchers = [name for name in self.scenario.launcher_names if name in self.ranges["direct_launcher"]]
        kinds: list[tuple[TopUpStrategy, LauncherName | None]] = [("direct", name) for name in launchers]
        if self.places.usable and not self.scenario.primary.flies_every_weeks:
            kinds.append(("indirect", None))
            kinds += [("dual", name) for name in launchers if name == "auxiliary"]
        families = [Family(strategy, rule, launcher) for rule, (strategy, launcher) in product(RULES, kinds)]
        return [*families, Family("none", "fixed")]

    def _axes(self, family: Family) -> Ranges:
        scenario, ranges, today = self.scenario, dict(self.ranges), self.scenario.today
        parks = family.refills or bool(today and today.has_parking and self.places.usable)
        names = ["parking_orbits", "parking_altitude_km", "parking_tilt_deg"] if parks else []
        if family.refills:
            names.append("parking_launch")
            ranges["parking_launch"] = _up_to(ranges["parking_launch"], scenario.primary.capacity)
            ranges["caution"] = self.given.get("caution", _CAUTIONS[_CAUTIONS.index(0) :])
        elif parks:
            ranges["parking_orbits"] = self._orbits_that_fit
        if family.launcher:
            names.append("direct_launch")
            ranges["direct_launch"] = _up_to(
                ranges["direct_launch"], scenario.launcher(family.launcher).capacity
            )
            lowest = bisect_left(ranges["direct_at"], -scenario.constellation.satellites_per_plane)
            ranges["direct_at"] = ranges["direct_at"][lowest:]
        if family.rule == "risk":
            names += self._risk_variables(family, parks)
            ranges |= {name: OFFSETS for name in RISKS if name not in self.given}
            ranges["builds_ahead"] = (True,) if "build_risk" in self.given else (False, True)
        else:
            names += self._level_variables(family, parks)
        if family.strategy != "none" and "last_order_years" in self.given:
            names.append("last_order_years")
        if today is None:
            is_alone = family.strategy == "none" and "start_spares" not in self.given
            names.append("top_up_to" if is_alone else "start_spares")
            if not family.refills and "start_spares" not in self.given:  # there top_up_to is the first stock
                ranges["start_spares"] = ranges["top_up_to"]
        elif not names:
            return {"top_up_to": ranges["top_up_to"][:1]}
        return {name: ranges[name] for name in names}

    def _risk_variables(self, family: Family, parks: bool) -> list[str]:
        """The first risk that is listed is the one from which the others are offset."""
        satellite = self.scenario.satellite
        names = ["top_up_risk", "parking_risk", "parking_slack"] if family.refills else []
        if family.launcher:
            names.append("direct_risk")
        if parks and not family.refills:
            names.append("top_up_risk")
        if not self.scenario.launcher(family.main_launcher).flies_every_weeks:
            names.append("first_launches")
        waits = wait_to_build(self.scenario, self.scenario.launcher(family.launcher or "primary"))
        if waits or satellite.builds_per_year or "build_risk" in self.given:
            names += ["builds_ahead", "build_risk"]
        return [*names, "early_weeks", "learns"]

    def _level_variables(self, family: Family, parks: bool) -> list[str]:
        assert self.scenario.mission
        names = ["top_up_to"] if parks else []
        if family.refills:
            names += [self.trigger] if self.scenario.today else [self.trigger, "parking_start"]
        if family.launcher:
            names.append("direct_at")
        if family.rule == "look-ahead":
            names += ["caution", "parking_look_ahead_weeks"] if family.refills else ["caution"]
            names += ["direct_look_ahead_weeks"] if family.launcher else []
        elif family.strategy != "none" and not self.scenario.mission.continues:
            names.append("last_order_years")
        return names

    @cached_property
    def _orbits_that_fit(self) -> Sequence[int]:
        """To use up parked spares, take the fewest orbits that lie near their known nodes."""
        today = self.scenario.today
        if "parking_orbits" in self.given or today is None or not today.parked:
            return self.ranges["parking_orbits"]
        place, nodes = next(iter(self.places.usable.values())), plane_nodes(self.scenario)
        counts = range(1, math.ceil(180 / _NEAR_ORBIT_DEG) + 1)
        near = (
            n for n in counts if geometry_of(self.scenario, place, n, nodes).farthest_deg <= _NEAR_ORBIT_DEG
        )
        return [next(near, counts[-1])]

    def __contains__(self, policy: TopUpPolicy) -> bool:
        axes = self.axes.get(Family.of(policy))
        if axes is None or (policy.parking_orbits and self.places.of(policy) is None):
            return False
        solved = set(RISKS) - self.given.keys()
        values = UNSET | {"builds_ahead": policy.builds_ahead} | policy.to_dict()
        return all(
            isinstance(values.get(name), int | float) and nearest(axis, values[name]) == values[name]
            for name, axis in axes.items()
            if name not in solved
        )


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
        "early_weeks": _EARLY_WEEKS,
        "parking_slack": range(parked + 1),
        "first_launches": range(MAX_FIRST_LAUNCHES + 1),
        "learns": (lives_in_doubt(scenario.satellite),),
    }
