"""Where a mission's calendars and targets contradict the rest of its scenario."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

from orbitspares.formulation.errors import some_of
from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.schema.sections import WEEKS_PER_YEAR, Launcher

MAX_FLIGHTS = 2000
"""Of one launcher's calendar, within a mission."""


def mission_faults(sections: Mapping[str, Any]) -> list[str]:
    """Return every such fault. `sections` are parsed, by name."""
    launchers: dict[str, Launcher] = {name: sections[name] for name in LAUNCHERS if name in sections}
    faults = [fault for name in launchers for fault in _calendar_faults(name, sections)]
    return [*_target_faults(sections), *(faults or _reach_faults(launchers, sections))]


def _target_faults(sections: Mapping[str, Any]) -> Iterator[str]:
    service, shell, mission = sections["service"], sections["constellation"], sections.get("mission")
    most_spares = MAX_STOCK * shell.planes if service.spares_count else 0
    if (service.satellites_at_least or 0) > shell.slots + most_spares:
        yield (
            f"service.satellites_at_least: the shell has {shell.slots:,} in service at most; ask for no more"
        )
    if mission and service.from_year - 1 >= mission.years:
        yield (
            f"service.from_year: year {service.from_year} is past the end, as mission.years is "
            f"{mission.years:g}, so no target would apply; count from 1 for the mission's first year, or "
            "lengthen the mission"
        )


def _calendar_faults(name: str, sections: Mapping[str, Any]) -> Iterator[str]:
    launcher, planes, mission = sections[name], sections["constellation"].planes, sections.get("mission")
    if isinstance(launcher.first_flight, datetime.date) and "today" not in sections:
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


def _reach_faults(launchers: Mapping[str, Launcher], sections: Mapping[str, Any]) -> Iterator[str]:
    """A plane with a target of its own must have some way to be supplied."""
    if "mission" not in sections or not sections["service"].has_plane_targets:
        return
    if not all(launcher.flight_planes for launcher in launchers.values()):
        return
    reached = {plane for launcher in launchers.values() for plane in launcher.flight_planes or ()}
    if missed := sorted(set(range(1, sections["constellation"].planes + 1)) - reached):
        yield (
            f"primary.flight_planes: no flight goes to plane {some_of(missed)}, so nothing could replace its "
            "losses; add it to the list, add a launcher with no calendar, or ask only for "
            "service.satellites_at_least with spares_count = true"
        )
