"""A manifest: the launches and builds that the user has in mind, and which of them cannot be done."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from orbitspares.formulation.schema.calendar_checks import flight_of
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today import Booking, Destination
from orbitspares.formulation.top_up.supply_times import (
    CalendarFlight,
    flight_cycle,
    open_flights,
)

Supplier = Literal["primary", "auxiliary", "factory"]


@dataclass(frozen=True)
class ManifestRow:
    line: int
    """In its sheet."""
    date: datetime.date
    """When the launch should be ready to fly, or the satellites be finished."""
    launcher: Supplier
    to: Destination | None
    """None for the factory."""
    satellites: int
    parking_orbit: int | None = None
    """From 1. By default the emptiest."""


@dataclass(frozen=True)
class Manifest:
    source: str
    """Its file, for messages."""
    rows: Sequence[ManifestRow]


def weeks_until(scenario: Scenario, date: datetime.date) -> float:
    assert scenario.today
    return scenario.today.years_until(date) * WEEKS_PER_YEAR


def date_after(scenario: Scenario, weeks: float) -> datetime.date:
    assert scenario.today
    return scenario.today.date_after(weeks / WEEKS_PER_YEAR)


def flight_number(scenario: Scenario, row: ManifestRow) -> int | None:
    """Return the flight of a calendar that the row is on, if any."""
    if row.launcher == "factory" or row.to is None:
        return None
    return flight_of(scenario, Booking(date=row.date, to=row.to, satellites=1, launcher=row.launcher))


def flights_around(scenario: Scenario, row: ManifestRow) -> list[CalendarFlight]:
    """List the open flights to the row's plane, up to the first after its date and a little beyond."""
    assert row.launcher != "factory"
    launcher = scenario.launcher(row.launcher)
    cycle = len(flight_cycle(scenario, launcher)) * (launcher.flies_every_weeks or 0.0)
    lead = max(launcher.processing_weeks, _weeks_to_build(scenario, row.satellites))
    until = max(weeks_until(scenario, row.date), lead) + 2 * cycle
    return [each for each in open_flights(scenario, launcher, until) if each.plane == row.to]


def manifest_faults(scenario: Scenario, rows: Sequence[ManifestRow]) -> list[str]:
    assert scenario.today
    seats: Counter[tuple[str, int | None]] = Counter()
    for booking in scenario.today.booked:
        seats[booking.launcher, flight_of(scenario, booking)] += booking.satellites
    faults = []
    for row in rows:
        fault = _build_fault(scenario, row) if row.launcher == "factory" else _launch_fault(scenario, row)
        fault = fault or _date_fault(scenario, row) or _flight_fault(scenario, row, rows, seats)
        if fault:
            faults.append(f"line {row.line}: {fault}")
    return faults


def _build_fault(scenario: Scenario, row: ManifestRow) -> str | None:
    if row.to is not None or row.parking_orbit:
        return "to: the factory's satellites stay on the ground; leave it empty, and give their launch a row"
    if row.satellites < (least := scenario.satellite.minimum_build):
        return f"satellites: satellite.minimum_build is {least}; order at least that many"
    return None


def _launch_fault(scenario: Scenario, row: ManifestRow) -> str | None:
    assert row.launcher != "factory"
    planes = scenario.constellation.planes
    if row.launcher not in scenario.launcher_names:
        return "launcher: the scenario has no [auxiliary]; add one, or write primary"
    if row.to is None:
        return "to: is empty; write a plane's number, from 1, or parking"
    if row.to != "parking" and not 1 <= row.to <= planes:
        return f"to: there is no plane {row.to}; write a number from 1 to {planes}, or parking"
    if row.to != "parking" and row.parking_orbit:
        return "parking_orbit: this launch goes to a plane; leave it empty"
    if row.satellites > (capacity := scenario.launcher(row.launcher).capacity):
        return f"satellites: {row.launcher}.capacity is {capacity}; put the rest on another launch"
    return None


def _weeks_to_build(scenario: Scenario, satellites: int) -> float:
    satellite = scenario.satellite
    return satellite.build_weeks + (satellites - 1) * WEEKS_PER_YEAR / (satellite.builds_per_year or math.inf)


def _date_fault(scenario: Scenario, row: ManifestRow) -> str | None:
    assert scenario.mission
    end, lead = scenario.mission.years * WEEKS_PER_YEAR, _weeks_to_build(scenario, row.satellites)
    if row.launcher != "factory":
        lead = max(lead, scenario.launcher(row.launcher).processing_weeks)
    if weeks_until(scenario, row.date) - lead < end:
        return None
    return (
        f"date: for {row.date} it would be ordered after the mission's end on {date_after(scenario, end)}; "
        "delete the row, or lengthen mission.years"
    )


def _first_with_satellites(scenario: Scenario, row: ManifestRow, rows: Sequence[ManifestRow]) -> float:
    """Return the week before which the row's satellites cannot be had, even if no other row takes any."""
    assert scenario.today
    coming = [(each.date, each.satellites) for each in scenario.today.in_production if not each.booked]
    coming += [(each.date, each.satellites) for each in rows if each.launcher == "factory"]
    stock = scenario.today.ground_spares + sum(count for date, count in coming if date <= row.date)
    return _weeks_to_build(scenario, row.satellites - stock) if stock < row.satellites else 0.0


def _flight_fault(
    scenario: Scenario, row: ManifestRow, rows: Sequence[ManifestRow], seats: Counter[tuple[str, int | None]]
) -> str | None:
    """`seats` counts those taken on each flight, and gains the row's."""
    if row.launcher == "factory" or not (launcher := scenario.launcher(row.launcher)).flies_every_weeks:
        return None
    if row.to not in flight_cycle(scenario, launcher):
        planes = ", ".join(map(str, sorted(set(flight_cycle(scenario, launcher)))))
        return f"to: the {row.launcher}'s calendar flies only to plane {planes:.80}; choose one of those"
    number, bookable = flight_number(scenario, row), flights_around(scenario, row)
    built = _first_with_satellites(scenario, row, rows)
    flights = [each for each in bookable if each.weeks >= built]
    if number not in [each.number for each in flights]:
        nearest = min(flights, key=lambda each: abs(each.weeks - weeks_until(scenario, row.date)))
        fault = f"no flight goes to plane {row.to} on" if number is None else "booking has closed for"
        if number in [each.number for each in bookable]:
            fault = "its satellites cannot be built by"
        return (
            f"date: {fault} {row.date}; the nearest flight to that plane that can be booked is on "
            f"{date_after(scenario, nearest.weeks)}"
        )
    free = launcher.capacity - seats[row.launcher, number]
    if row.satellites > free:
        return (
            f"satellites: the flight of {row.date} has {free} of its {launcher.capacity} seats left; move "
            "the rest to another flight"
        )
    seats[row.launcher, number] += row.satellites
    return None
