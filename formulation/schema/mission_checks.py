"""Where a mission's changes, calendars and targets contradict the rest of its scenario."""

import datetime
import math
from collections.abc import Iterator
from typing import Any

from orbitspares.formulation.errors import some_of
from orbitspares.formulation.fields import MAX_STOCK, YEARS
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.listed_tables import table_label
from orbitspares.formulation.schema.scenario_base import ScenarioBase
from orbitspares.formulation.schema.sections import WEEKS_PER_YEAR

MAX_FLIGHTS = 2000
"""Of one launcher's calendar, within a mission."""


def change_faults(scenario: ScenarioBase) -> Iterator[str]:
    """With any of these faults the scenario has no `periods`."""
    planes = scenario.constellation.planes
    given: dict[tuple[float, str], Any] = {}
    for index, change in enumerate(scenario.changes):
        label = table_label("changes", index)
        if change.plane_strengths and len(change.plane_strengths) != planes:
            yield (
                f"{label}: plane_strengths lists {len(change.plane_strengths)} planes, but the shell has "
                f"{planes}; list every plane here and in constellation.plane_strengths, with 0 for one that "
                "is not needed at the time"
            )
        if change.satellites_at_least and not scenario.service.satellites_at_least:
            yield (
                f"{label}: satellites_at_least changes a target that the scenario lacks; add "
                "service.satellites_at_least and service.probability, or change satellites_per_plane"
            )
        if change.design_life_years and not scenario.satellite.design_life_years:
            yield (
                f"{label}: design_life_years stretches the present generation's lives, but its design life "
                "is not given; add satellite.design_life_years"
            )
        if change.year in YEARS and not (scenario.mission and scenario.mission.years > YEARS[0]):
            yield (
                f"{label}: year counts from 1 for the mission's first; for a day of the calendar write "
                f"date = {change.year}-01-01"
            )
        if change.date and scenario.today is None:
            yield (
                f"{label}: {change.date} is a date, but without [today] a mission has no dates; give the "
                "year from 1, or add [today]"
            )
            continue
        for key, value in change.new_values.items():
            quantity = "plane_strengths" if key == "satellites_per_plane" else key
            if given.setdefault((change.weeks(scenario.today), quantity), value) != value:
                yield f"{label}: {key} contradicts an earlier table of the same day; remove one, or move it"


def mission_faults(scenario: ScenarioBase) -> list[str]:
    faults = [fault for name in scenario.launcher_names for fault in _calendar_faults(scenario, name)]
    return [*_target_faults(scenario), *(faults or _reach_faults(scenario))]


def _target_faults(scenario: ScenarioBase) -> Iterator[str]:
    service, mission, periods = scenario.service, scenario.mission, scenario.periods
    end = mission.years * WEEKS_PER_YEAR if mission else math.inf
    if not any(period.slots for period in periods if period.weeks < end):
        key = "plane_strengths" if scenario.constellation.plane_strengths else "satellites_per_plane"
        yield (
            f"constellation.{key}: no plane ever needs a satellite; give 1 or more, or for a deployment add "
            "[[changes]] with the strength that is needed from some date within the mission"
        )
        return
    most_spares = MAX_STOCK * scenario.constellation.planes if service.spares_count else 0
    for period in periods:
        if (period.satellites_at_least or 0) > period.slots + most_spares:
            year = int(period.weeks // WEEKS_PER_YEAR) + 1
            yield (
                f"changes: in year {year} satellites_at_least is {period.satellites_at_least:,}, but the "
                f"shell has {period.slots:,} in service at most; change the target and the strengths together"
                if period.weeks
                else f"service.satellites_at_least: the shell has {period.slots:,} in service at most; "
                "ask for no more"
            )
            break
    if mission and service.from_year - 1 >= mission.years:
        yield (
            f"service.from_year: year {service.from_year} is past the end, as mission.years is "
            f"{mission.years:g}, so no target would apply; count from 1 for the mission's first year, or "
            "lengthen the mission"
        )


def _calendar_faults(scenario: ScenarioBase, name: LauncherName) -> Iterator[str]:
    launcher, planes, mission = scenario.launcher(name), scenario.constellation.planes, scenario.mission
    if isinstance(launcher.first_flight, datetime.date) and scenario.today is None:
        yield (
            f"{name}.first_flight: {launcher.first_flight} is a date, but without [today] a mission has no "
            "dates; give the weeks from day one, or add [today]"
        )
    if absent := sorted({plane for plane in launcher.flight_planes or () if plane > planes}):
        yield (
            f"{name}.flight_planes: plane {some_of(absent)} does not exist, as the shell has 1 to {planes}; "
            "mend the list, or constellation.planes"
        )
    if mission and launcher.flies_every_weeks:
        flights = mission.years * WEEKS_PER_YEAR / launcher.flies_every_weeks
        if flights > MAX_FLIGHTS:
            yield (
                f"{name}.flies_every_weeks: {flights:,.0f} flights in the mission are past the limit of "
                f"{MAX_FLIGHTS:,}; lengthen the interval, or shorten mission.years"
            )


def _reach_faults(scenario: ScenarioBase) -> Iterator[str]:
    """A plane with a target of its own must have some way to be supplied."""
    listed = [scenario.launcher(name).flight_planes or () for name in scenario.launcher_names]
    if not (scenario.mission and scenario.service.has_plane_targets and all(listed)):
        return
    if missed := sorted(set(scenario.needed_planes).difference(*listed)):
        yield (
            f"primary.flight_planes: no flight goes to plane {some_of(missed)}, so nothing could replace its "
            "losses; add it to the list, add a launcher with no calendar, or ask only for "
            "service.satellites_at_least with spares_count = true"
        )
