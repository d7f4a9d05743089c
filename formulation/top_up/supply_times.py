"""How long supply takes under a policy, and the flights of a launcher's calendar. Time is in weeks."""

import datetime
import math
from typing import NamedTuple

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.sections import Launcher
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpPolicy

_DAYS_PER_WEEK = 7
_LEAST_LEAD_WEEKS = 1.0
"""However late a policy orders, it looks so far ahead."""


class Spans(NamedTuple):
    """How far ahead each decision looks. A decision that a policy does not make has 0."""

    at_a_pass: float = 0.0
    direct: float = 0.0
    parking_first: float = 0.0
    parking_later: float = 0.0
    factory_first: float = 0.0
    factory_later: float = 0.0
    backup: float = 0.0


class CalendarFlight(NamedTuple):
    number: int
    """From 0, at `first_flight`."""
    weeks: float
    plane: int
    """From 1."""
    weeks_to_next: float
    """Until the next flight to the same plane."""


def wait_to_build(scenario: Scenario, launcher: Launcher) -> float:
    """Return how much later a launch is ready if it must wait for its satellites."""
    return max(scenario.satellite.build_weeks - launcher.processing_weeks, 0.0)


def _weeks_to_launch(scenario: Scenario, policy: TopUpPolicy, launcher: Launcher) -> float:
    return launcher.mean_lead_weeks + (0.0 if policy.builds_ahead else wait_to_build(scenario, launcher))


def lead_weeks(scenario: Scenario, policy: TopUpPolicy, launcher: Launcher) -> float:
    """Return the mean time from an order to its launch, and the weeks by which the policy orders early."""
    weeks = _weeks_to_launch(scenario, policy, launcher)
    return max(weeks + (policy.early_weeks or 0.0), min(weeks, _LEAST_LEAD_WEEKS))


def flight_cycle(scenario: Scenario, launcher: Launcher) -> tuple[int, ...]:
    return launcher.flight_planes or tuple(range(1, scenario.constellation.planes + 1))


def weeks_between_flights_to_a_plane(scenario: Scenario, launcher: Launcher) -> float:
    """Return their mean, or 0 without a calendar."""
    return (launcher.flies_every_weeks or 0.0) * len(set(flight_cycle(scenario, launcher)))


def _direct_span(scenario: Scenario, policy: TopUpPolicy, launcher: Launcher) -> float:
    return lead_weeks(scenario, policy, launcher) + weeks_between_flights_to_a_plane(scenario, launcher)


def spans_of(scenario: Scenario, policy: TopUpPolicy, place: Place | None) -> Spans:
    """The fixed rule forecasts nothing: its spans only say which booked launches it counts on."""
    at_a_pass = direct = parking = 0.0
    if place and policy.parking_orbits:
        at_a_pass = place.transfer_weeks + place.lap_weeks / policy.parking_orbits
    if policy.parking_launch:
        parking = lead_weeks(scenario, policy, scenario.primary)
    launcher = scenario.launcher(policy.direct_launcher or "primary")
    if policy.direct_launch:
        direct = _direct_span(scenario, policy, launcher)
    if policy.rule != "risk":
        return Spans(at_a_pass, direct, 0.0, parking)
    spans = Spans(at_a_pass, direct, parking, parking + at_a_pass if policy.parking_launch else 0.0)
    if policy.backup_launcher:
        spans = spans._replace(
            backup=_direct_span(scenario, policy, scenario.launcher(policy.backup_launcher))
        )
    if not policy.builds_ahead:
        return spans
    if policy.parking_launch:
        first = wait_to_build(scenario, scenario.primary) + parking
        return spans._replace(factory_first=first, factory_later=first + at_a_pass)
    first = wait_to_build(scenario, launcher)
    return spans._replace(factory_first=first, factory_later=first + direct)


def arrivals_of(scenario: Scenario, policy: TopUpPolicy, place: Place | None) -> Spans:
    """Return, for each span, the mean time until what its decision sends or orders is in orbit there."""
    parking, direct, backup = (
        _weeks_to_launch(scenario, policy, scenario.launcher(name or "primary"))
        for name in (None, policy.direct_launcher, policy.backup_launcher)
    )
    launcher = scenario.launcher((not policy.parking_launch and policy.direct_launcher) or "primary")
    factory = wait_to_build(scenario, launcher) + launcher.mean_lead_weeks
    return Spans(place.transfer_weeks if place else 0.0, direct, parking, parking, factory, factory, backup)


def first_flight_weeks(scenario: Scenario, launcher: Launcher) -> float:
    """Return the weeks from day one. By default it is the first flight that can still be booked."""
    first = launcher.first_flight
    if isinstance(first, datetime.date):
        assert scenario.today
        return scenario.today.years_until(first) * WEEKS_PER_YEAR
    return launcher.processing_weeks if first is None else first


def calendar_weeks(launcher: Launcher, weeks: float) -> float:
    """Convert weeks of seven days to the model's, 52 of which make a year, if the calendar has real dates."""
    is_dated = isinstance(launcher.first_flight, datetime.date)
    return weeks * _DAYS_PER_WEEK * WEEKS_PER_YEAR / DAYS_PER_YEAR if is_dated else weeks


def calendar_flight(scenario: Scenario, launcher: Launcher, number: int) -> CalendarFlight:
    interval, cycle = (
        calendar_weeks(launcher, launcher.flies_every_weeks or 0.0),
        flight_cycle(scenario, launcher),
    )
    weeks, at = first_flight_weeks(scenario, launcher) + number * interval, number % len(cycle)
    flights_to_next = (cycle + cycle).index(cycle[at], at + 1) - at
    return CalendarFlight(number, weeks, cycle[at], flights_to_next * interval)


def closing_weeks(launcher: Launcher, flight_weeks: float) -> float:
    """Return when the booking of a flight closes."""
    return flight_weeks - calendar_weeks(launcher, launcher.processing_weeks)


def first_open_flight(scenario: Scenario, launcher: Launcher, weeks: float) -> int:
    """Return the number of the first flight whose booking has not closed by then."""
    assert launcher.flies_every_weeks
    interval = calendar_weeks(launcher, launcher.flies_every_weeks)
    closes = closing_weeks(launcher, first_flight_weeks(scenario, launcher))
    return max(math.ceil(round((weeks - closes) / interval, 9)), 0)


def open_flights(scenario: Scenario, launcher: Launcher, until_weeks: float) -> list[CalendarFlight]:
    """List the flights before then whose booking has not closed by day one."""
    if launcher.flies_every_weeks is None:
        return []
    interval = calendar_weeks(launcher, launcher.flies_every_weeks)
    end = math.ceil((until_weeks - first_flight_weeks(scenario, launcher)) / interval)
    numbers = range(first_open_flight(scenario, launcher, 0.0), end)
    return [calendar_flight(scenario, launcher, number) for number in numbers]
