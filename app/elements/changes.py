"""What has happened to a fleet, its bookings and its factory's orders since a scenario's date."""

import datetime
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from orbitspares.elements.fleet_places import Placement
from orbitspares.elements.last_import import SheetRow
from orbitspares.formulation.schema.today import InProduction, Today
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
    slips: bool = False


@dataclass(frozen=True)
class FleetChanges:
    since: datetime.date
    lost: list[SatelliteChange]
    new: list[SatelliteChange]
    moved: list[SatelliteChange]
    new_planes: list[int]
    flown: list[BookingOutcome]
    overdue: list[BookingOutcome]
    """Their dates have passed, but under half of their satellites are seen. The rest move to the new date."""
    unbooked: int
    """New satellites that no booking accounts for."""
    finished: int
    """Satellites that were in production, and are now ground spares."""
    returned: list[SatelliteChange] = field(default_factory=list)
    """Those that had been taken as lost, but are in their place."""
    unseen: dict[str, list[str]] = field(default_factory=dict)
    """Names of those that still count with no element set, by the reason: "six_digits" or "records"."""
    keys: dict[str, Any] = field(default_factory=dict)
    """The scenario's new values, from its `[[changes]]` or the years that have passed."""
    year_began: datetime.date | None = None
    """The first day of year 1 of the budget and of `service.from_year`, if that is not the new date."""
    older_to_fly: int | None = None
    """Of the old generation, while a new design life stays in `[[changes]]`."""


def fleet_changes(
    today: Today,
    planes: int,
    placed: Placement,
    known: Mapping[ElementSet, SheetRow],
    new_rows: list[dict[str, Any]],
    unseen_reasons: Mapping[ElementSet, str | None],
) -> FleetChanges:
    """`planes` is how many the scenario had."""
    lost, moved, returned = [], [], []
    unseen: dict[str, list[str]] = {}
    for each, row in known.items():
        change = SatelliteChange(row.life.name, row.plane, placed.numbered(each))
        if each not in placed.kept:
            lost += [] if row.left_out else [change]
        elif row.left_out:
            returned.append(change)
        elif reason := unseen_reasons.get(each):
            unseen.setdefault(reason, []).append(change.name)
        elif change.now != change.before:
            moved.append(change)
    new = [SatelliteChange(row["name"], None, row["plane"]) for row in new_rows]
    date = placed.dates.date
    outcomes = _outcomes(today, date, Counter(each.now for each in new))
    flown = [each for each in outcomes if 2 * each.seen >= each.satellites]
    made = [each for each in today.in_production if is_finished(each, today, date)]
    return FleetChanges(
        since=today.date,
        lost=lost,
        new=new,
        moved=moved,
        new_planes=list(range(planes + 1, placed.shell.planes + 1)),
        flown=flown,
        overdue=[each for each in outcomes if each not in flown and (each.seen or each.date < date)],
        unbooked=len(new) - sum(each.seen for each in outcomes),
        finished=sum(each.satellites for each in made if not each.booked),
        returned=returned,
        unseen=unseen,
    )


def is_finished(order: InProduction, today: Today, date: datetime.date) -> bool:
    """Nothing is while the date stands still."""
    return order.date <= date and date > today.date


def _outcomes(today: Today, date: datetime.date, arrivals: Counter[int | str]) -> list[BookingOutcome]:
    """The earliest booking takes the arrivals at its place. It takes most of its load or none, if it is not
    due yet or they are elsewhere.
    """
    bookings = sorted(enumerate(today.booked, 1), key=lambda each: each[1].date)
    seen = Counter[int]()
    for table, booking in bookings:
        there = min(booking.satellites, arrivals[booking.to])
        is_early = booking.date <= date + _EARLY and 2 * there > booking.satellites and not booking.slips
        if booking.date <= date or is_early:
            seen[table] = there
            arrivals[booking.to] -= there
    elsewhere = arrivals.total()
    for table, booking in bookings:
        if booking.date <= date and not seen[table] and 2 * elsewhere > booking.satellites:
            seen[table] = min(booking.satellites, elsewhere)
            elsewhere -= seen[table]
    return [
        BookingOutcome(table, each.date, each.to, each.satellites, seen[table], each.slips)
        for table, each in bookings
    ]
