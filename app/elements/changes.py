"""What has happened to a fleet, its bookings and its factory's orders since a scenario's date."""

import datetime
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orbitspares.elements.fleet_places import Placement
from orbitspares.formulation.schema.today import InOrbit, Today
from orbitspares.readers.element_sets import ElementSet

_EARLY = datetime.timedelta(days=60)
"""A launch may fly so long before the date that was booked."""


@dataclass(frozen=True)
class SatelliteChange:
    """Planes are numbered from 1."""

    name: str
    before: int | str | None
    """A plane or "parking". A new satellite has none."""
    now: int | str
    """A plane, "parking", or for one that is lost a key of LEFT_OUT."""


@dataclass(frozen=True)
class BookingOutcome:
    table: int
    """Its place among the scenario's `[[today.booked]]`, from 1."""
    date: datetime.date
    to: int | str
    satellites: int
    seen: int
    """The new satellites that are taken to be its own."""


@dataclass(frozen=True)
class FleetChanges:
    since: datetime.date
    lost: list[SatelliteChange]
    new: list[SatelliteChange]
    moved: list[SatelliteChange]
    new_planes: list[int]
    flown: list[BookingOutcome]
    overdue: list[BookingOutcome]
    """Their dates have passed, but none of their satellites is seen. They are moved to the new date."""
    unbooked: int
    """New satellites that no booking accounts for."""
    finished: int
    """Satellites that were in production, and are now ground spares."""


def fleet_changes(
    today: Today,
    planes: int,
    placed: Placement,
    known: Mapping[ElementSet, InOrbit],
    absent: list[InOrbit],
    new_rows: list[dict[str, Any]],
) -> FleetChanges:
    """`absent` are the sheet's satellites that have no element set, and `planes` is how many it had."""
    lost = [SatelliteChange(row.name, row.plane, "absent") for row in absent]
    moved = []
    for each, row in known.items():
        change = SatelliteChange(row.name, row.plane, placed.numbered(each))
        if each not in placed.kept:
            lost.append(change)
        elif change.now != change.before:
            moved.append(change)
    new = [SatelliteChange(row["name"], None, row["plane"]) for row in new_rows]
    date = placed.dates.date
    outcomes = _outcomes(today, date, Counter(each.now for each in new))
    return FleetChanges(
        since=today.date,
        lost=lost,
        new=new,
        moved=moved,
        new_planes=list(range(planes + 1, placed.shell.planes + 1)),
        flown=[each for each in outcomes if each.seen],
        overdue=[each for each in outcomes if not each.seen and each.date < date],
        unbooked=len(new) - sum(each.seen for each in outcomes),
        finished=sum(each.satellites for each in today.in_production if each.date <= date),
    )


def _outcomes(today: Today, date: datetime.date, arrivals: Counter[int | str]) -> list[BookingOutcome]:
    """The earliest booking takes the arrivals at its place. One that is due and has none takes others."""
    bookings = sorted(enumerate(today.booked, 1), key=lambda each: each[1].date)
    seen = Counter[int]()
    for table, booking in bookings:
        if booking.date <= date + _EARLY:
            seen[table] = min(booking.satellites, arrivals[booking.to])
            arrivals[booking.to] -= seen[table]
    elsewhere = arrivals.total()
    for table, booking in bookings:
        if booking.date <= date and not seen[table]:
            seen[table] = min(booking.satellites, elsewhere)
            elsewhere -= seen[table]
    return [
        BookingOutcome(table, each.date, each.to, each.satellites, seen[table]) for table, each in bookings
    ]
