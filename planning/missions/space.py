"""The policies that a mission allows, in families that share their variables."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from orbitspares.formulation.fields import MAX_PARKING_ORBITS, MAX_STOCK
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.search_ranges import steps
from orbitspares.formulation.top_up.lifetimes import lives_in_doubt
from orbitspares.formulation.top_up.policy import ALL_RISKS, MAX_PARKED, RuleName, TopUpPolicy, TopUpStrategy
from orbitspares.formulation.top_up.supply_times import wait_to_build
from orbitspares.planning.charge import yearly_losses
from orbitspares.planning.places import Places, Ranges
from orbitspares.planning.questions import Question
from orbitspares.simulation.missions.geometry import fewest_orbits

GRID = 0.25
"""Safeties that belong to a design are multiples of this."""
OFFSETS = steps(-5, 3, GRID)
"""Of a risk's safety from the first risk's."""
_EARLY_WEEKS = range(-156, 261, 2)
_MOST_ORDER_TIMES, _FEWEST_ORBITS_TRIED = 50, 30


class Family(NamedTuple):
    strategy: TopUpStrategy
    rule: RuleName
    launcher: LauncherName | None = None
    """Of its direct launches."""
    builds_ahead: bool = False
    has_backup: bool = False

    @classmethod
    def of(cls, policy: TopUpPolicy) -> "Family":
        has_backup = policy.backup_risk is not None
        return cls(policy.strategy, policy.rule, policy.direct_launcher, policy.builds_ahead, has_backup)

    @property
    def refills(self) -> bool:
        """Whether it launches to parking."""
        return self.strategy in ("indirect", "dual")

    @property
    def main_launcher(self) -> LauncherName:
        return "primary" if self.refills else self.launcher or "primary"

    @property
    def backup_launcher(self) -> LauncherName:
        return "auxiliary" if self.launcher == "primary" else "primary"


class Space:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.places = Places(scenario)
        self.given = scenario.search.model_dump(exclude_none=True, include=set(TopUpPolicy.model_fields))
        self.ranges = _derived_ranges(scenario) | self.given | self.places.ranges
        triggers = self.given.keys() & {"parking_reorder_at", "fleet_reorder_at"}
        aimed = scenario.primary.aimed_at_launch and triggers != {"parking_reorder_at"}
        self.trigger = "fleet_reorder_at" if aimed else "parking_reorder_at"
        """Aiming late loses nothing, so it is used wherever it is allowed."""
        self.ranges.pop("parking_reorder_at" if aimed else "fleet_reorder_at")
        self.is_rationed = bool(scenario.satellite.builds_per_year) or scenario.limits.budget is not None
        """Whether supply may be unable to meet a peak."""
        self.axes = {each: axes for each in self._families() if all((axes := self._axes(each)).values())}
        """The values of each family's variables. A risk that is not given has OFFSETS."""

    def families(self, strategies: Sequence[TopUpStrategy], question: Question) -> list[Family]:
        return [
            each
            for each in self.axes
            if each.strategy in strategies
            and (each.rule in question.rules or each.strategy == "none")
            and (question.orders_auxiliary or not (each.launcher == "auxiliary" or each.has_backup))
        ]

    def __contains__(self, policy: TopUpPolicy) -> bool:
        axes, values = self.axes.get(Family.of(policy)), policy.to_dict()
        listed = (name for name in axes or () if name in self.given and name in values)
        return axes is not None and all(values[name] in axes[name] for name in listed)

    def _families(self) -> Iterator[Family]:
        scenario = self.scenario
        launchers = [name for name in scenario.launcher_names if name in self.ranges["direct_launcher"]]
        layouts = [Family("direct", "fixed", name) for name in launchers]
        if self.places.usable and not scenario.primary.flies_every_weeks:
            layouts.append(Family("indirect", "fixed"))
            layouts += [Family("dual", "fixed", name) for name in launchers if name == "auxiliary"]
        for fixed in layouts:
            waits = wait_to_build(scenario, scenario.launcher(fixed.launcher or "primary"))
            builds = self._choices("build_risk", bool(waits) or self.is_rationed)
            may_back_up = fixed.strategy == "direct" and scenario.auxiliary
            for has_backup in self._choices("backup", True) if may_back_up else [False]:
                for builds_ahead in builds:
                    yield fixed._replace(rule="risk", builds_ahead=builds_ahead, has_backup=has_backup)
        yield from (*layouts, Family("none", "fixed"))

    def _choices(self, prefix: str, may_help: bool) -> list[bool]:
        """A range for a variable asks for the part of the rule that has it."""
        if any(name.startswith(prefix) for name in self.given):
            return [True]
        return [False, True] if may_help else [False]

    def _axes(self, family: Family) -> Ranges:
        scenario, today = self.scenario, self.scenario.today
        ranges = dict.fromkeys(ALL_RISKS, OFFSETS) | self.ranges
        parks = family.refills or bool(today and today.has_parking and self.places.usable)
        names = ["parking_orbits", "parking_altitude_km", "parking_tilt_deg"] if parks else []
        if parks and not family.refills:
            ranges["parking_orbits"] = self._orbits_that_fit
        launches = {
            "parking_launch": "primary" if family.refills else None,
            "direct_launch": family.launcher,
            "backup_launch": family.backup_launcher if family.has_backup else None,
        }
        for name, launcher in launches.items():
            if launcher:
                names.append(name)
                ranges[name] = ranges[name][
                    : bisect_left(ranges[name], getattr(scenario, launcher).capacity + 1)
                ]
        if family.rule == "risk":
            names += _risk_variables(family, parks)
        else:
            names += self._level_variables(family, parks)
            lowest = bisect_left(ranges["direct_at"], -max(scenario.greatest_strengths))
            ranges["direct_at"] = ranges["direct_at"][lowest:]
        if family.strategy != "none" and "last_order_years" in self.given:
            names.append("last_order_years")
        if today is None:
            is_alone = family.strategy == "none" and "start_spares" not in self.given
            names.append("top_up_to" if is_alone else "start_spares")
            if family.rule == "fixed" and not family.refills and "start_spares" not in self.given:
                ranges["start_spares"] = ranges["top_up_to"]  # there top_up_to is the first stock
        elif not names:
            return {"top_up_to": ranges["top_up_to"][:1]}
        return {name: ranges[name] for name in names}

    def _level_variables(self, family: Family, parks: bool) -> list[str]:
        assert self.scenario.mission
        names = ["top_up_to"] if parks else []
        if family.refills:
            names += [self.trigger] if self.scenario.today else [self.trigger, "parking_start"]
        if family.launcher:
            names.append("direct_at")
        if family.strategy != "none" and not self.scenario.mission.continues:
            names.append("last_order_years")
        return names

    @cached_property
    def _orbits_that_fit(self) -> Sequence[int]:
        """To use up parked spares, take the fewest orbits that lie near their known nodes."""
        today = self.scenario.today
        if "parking_orbits" in self.given or today is None or not today.parked:
            return self.ranges["parking_orbits"]
        return [fewest_orbits(self.scenario, next(iter(self.places.usable.values())))]


def _risk_variables(family: Family, parks: bool) -> list[str]:
    """The first risk that is listed is the one from which the others are offset."""
    names = ["top_up_risk", "parking_risk", "parking_slack"] if family.refills else []
    if family.launcher:
        names.append("direct_risk")
    if parks and not family.refills:
        names.append("top_up_risk")
    if family.has_backup:
        names.append("backup_risk")
    if family.builds_ahead:
        names.append("build_risk")
    return [*names, "early_weeks", "learns"]


def _derived_ranges(scenario: Scenario) -> Ranges:
    """Stocks reach several times what a plane loses in the whole mission."""
    assert scenario.mission
    planes, strength = scenario.constellation.planes, max(scenario.greatest_strengths)
    years = scenario.mission.years
    stock = min(math.ceil(3 * yearly_losses(scenario) * years / planes + strength + 10), MAX_STOCK)
    parked = min(planes * stock + scenario.primary.capacity, MAX_PARKED)
    largest = min(max(scenario.launcher(name).capacity for name in scenario.launcher_names), MAX_STOCK)
    sizes = (size * 10.0**power for power in range(-4, 4) for size in (1, 2.5, 5))
    step = next(step for step in sizes if years / step <= _MOST_ORDER_TIMES)
    ranges: Ranges = {
        "parking_orbits": range(1, min(max(_FEWEST_ORBITS_TRIED, 2 * planes), MAX_PARKING_ORBITS) + 1),
        "top_up_to": range(stock + 1),
        "parking_reorder_at": range(-parked, parked + 1),
        "fleet_reorder_at": range(-parked, parked + 1),
        "parking_launch": range(1, min(scenario.primary.capacity, MAX_STOCK) + 1),
        "parking_start": range(parked + 1),
        "direct_at": range(-min(strength, MAX_STOCK), stock + 1),
        "direct_launch": range(1, largest + 1),
        "direct_launcher": scenario.launcher_names,
        "last_order_years": tuple(sorted({*steps(0, years, step), years})),
        "start_spares": range(stock + 1),
        "early_weeks": _EARLY_WEEKS,
        "parking_slack": range(parked + 1),
        "learns": (lives_in_doubt(scenario.satellite),),
    }
    return ranges | ({"backup_launch": ranges["direct_launch"]} if scenario.auxiliary else {})
