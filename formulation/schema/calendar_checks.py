"""Where the bookings of `[today]` stand in the launchers' calendars of flights."""

import datetime
from collections import defaultdict
from collections.abc import Iterator

from orbitspares.formulation.errors import some_of
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.listed_tables import table_label
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today import Booking
from orbitspares.formulation.top_up.supply_times import calendar_weeks, first_flight_weeks, flight_cycle

MOST_DAYS_FROM_A_FLIGHT = 7


def flight_of(scenario: Scenario, booking: Booking) -> int | None:
    """Number the flight that carries a booking, from 0 at `first_flight`, or return None if it flies alone.

    That is a flight of its launcher to its plane, within a week of its date. Its booking may have closed.
    """
    if not scenario.launcher(booking.launcher).flies_every_weeks:
        return None
    number, date, plane = _nearest_flight(scenario, booking)
    is_near = abs((date - booking.date).days) <= MOST_DAYS_FROM_A_FLIGHT
    return number if is_near and plane == booking.to else None


def _nearest_flight(scenario: Scenario, booking: Booking) -> tuple[int, datetime.date, int]:
    """Return its number, date and plane."""
    today, launcher = scenario.today, scenario.launcher(booking.launcher)
    assert today and launcher.flies_every_weeks
    first = first_flight_weeks(scenario, launcher)
    interval = calendar_weeks(launcher, launcher.flies_every_weeks)
    number = max(round((today.years_until(booking.date) * WEEKS_PER_YEAR - first) / interval), 0)
    cycle = flight_cycle(scenario, launcher)
    return number, today.date_after((first + number * interval) / WEEKS_PER_YEAR), cycle[number % len(cycle)]


def undated_calendars(scenario: Scenario) -> list[LauncherName]:
    """Name the launchers whose calendar lacks the `first_flight` that a mission from today needs."""
    launchers = scenario.period_at(0).launchers if scenario.today else {}
    return [name for name, each in launchers.items() if each.flies_every_weeks and each.first_flight is None]


def calendar_faults(scenario: Scenario) -> list[str]:
    """From today a calendar needs its date, and no flight may be booked past its seats."""
    undated = [
        f"{name}.first_flight: missing, and from [today] a calendar needs it; add the date of a flight to "
        f"plane {flight_cycle(scenario, scenario.launcher(name))[0]}, past or to come, as in "
        "first_flight = 2027-06-01"
        for name in undated_calendars(scenario)
    ]
    return undated or list(_overfilled_flights(scenario, scenario.today.booked if scenario.today else ()))


def _overfilled_flights(scenario: Scenario, bookings: tuple[Booking, ...]) -> Iterator[str]:
    on_flight = defaultdict(list)
    for index, booking in enumerate(bookings):
        if (flight := flight_of(scenario, booking)) is not None:
            on_flight[booking.launcher, flight].append(index)
    for (name, _), indices in on_flight.items():
        seats, capacity = sum(bookings[at].satellites for at in indices), scenario.launcher(name).capacity
        if seats > capacity:
            yield (
                f"today.booked: tables {some_of([at + 1 for at in indices])} put {seats} satellites on the "
                f"flight of {_nearest_flight(scenario, bookings[indices[0]])[1]}, but {name}.capacity is "
                f"{capacity}; remove one that is entered twice, or move some to a later flight"
            )


def stray_booking_warnings(scenario: Scenario) -> Iterator[str]:
    """Name each booking of a launcher with a calendar that is on none of its flights."""
    for index, booking in enumerate(scenario.today.booked if scenario.today else ()):
        launcher = scenario.launcher(booking.launcher)
        if launcher.first_flight is not None and flight_of(scenario, booking) is None:
            _, date, plane = _nearest_flight(scenario, booking)
            yield (
                f"{table_label('today.booked', index)}: is on no flight of the calendar, whose nearest goes "
                f"to plane {plane} on {date}. It is taken as a launch of its own on {booking.date}, which "
                "leaves that flight's seats free; if it is on that flight, mend its date and plane, or "
                f"{booking.launcher}.first_flight."
            )
