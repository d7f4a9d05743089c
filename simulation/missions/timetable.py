"""What has a date before a mission starts, as the loop's tables: flights, bookings and given orders."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from orbitspares.formulation.paper.policy import LAUNCHERS, LauncherName
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.calendar_checks import flight_of
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today import Booking
from orbitspares.formulation.top_up.given_checks import Seats, seat_given_orders
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.formulation.top_up.supply_times import (
    calendar_flight,
    closing_weeks,
    first_open_flight,
    lead_weeks,
    open_flights,
    wait_to_build,
)
from orbitspares.simulation.missions.geometry import Geometry
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.state import NONE, REVIEW_WEEKS
from orbitspares.simulation.missions.prepared_mission import PreparedMission

_ROUNDING = 1e-6
_SAME_DATE_WEEKS = 1.0


class Timetable(NamedTuple):
    flights: Array
    booked: Array
    given: Array


def first_review(policy: TopUpPolicy) -> float:
    """Return when the rule starts to order. Given orders that stand alone have no rule."""
    if policy.orders and policy.strategy == "none":
        return math.inf
    return math.ceil(round((policy.rule_from_weeks or 0.0) / REVIEW_WEEKS, 9)) * REVIEW_WEEKS


def timetable_of(mission: PreparedMission, policy: TopUpPolicy, geometry: Geometry, aimed: bool) -> Timetable:
    scenario = mission.scenario
    numbers, taken = seat_given_orders(scenario, policy)
    rows = [row for name in scenario.launcher_names for row in _flights(mission, policy, name, taken)]
    flights = np.array(rows, state.FLIGHT)
    given = _given(scenario, policy, numbers, flights)
    booked = _booked(mission, geometry, policy.parking_orbits or 1, aimed, flights)
    for at in set(given["flight"].tolist()) - {NONE}:
        date, key, plane, launcher = flights[["date", "key", "plane", "launcher"]][at].tolist()
        booked.append((date, key, plane, 0, launcher, at, True, False))
    return Timetable(flights, np.array(sorted(booked, key=lambda row: row[0]), state.BOOKING), given)


def flight_index(flights: Array, name: LauncherName, number: int | None) -> int:
    """Find a flight in the loop's table, or return NONE if there is no number."""
    if number is None:
        return NONE
    is_it = (flights["launcher"] == LAUNCHERS.index(name)) & (flights["number"] == number)
    return int(np.flatnonzero(is_it)[0])


def _notice(mission: PreparedMission, policy: TopUpPolicy, name: LauncherName, least: int) -> float:
    """Return how long before a flight the rule decides. That is longer if it must order its satellites."""
    scenario, gap = mission.scenario, mission.weeks_between_builds
    launcher = scenario.launcher(name)
    if policy.builds_ahead:
        return launcher.processing_weeks
    # A factory with a rate needs time for a whole load: the least one, or all it makes between flights.
    load_weeks = min((launcher.capacity - 1) * gap, max((launcher.flies_every_weeks or 0.0) - gap, 0.0))
    load_weeks = max(load_weeks, (least - 1) * gap)
    return max(launcher.processing_weeks, scenario.satellite.build_weeks + load_weeks)


def _flights(
    mission: PreparedMission, policy: TopUpPolicy, name: LauncherName, taken: Seats
) -> Iterator[tuple[float, ...]]:
    """Yield those that the rule may book, and those on which seats are taken already."""
    scenario, launcher = mission.scenario, mission.scenario.launcher(name)
    if not launcher.flies_every_weeks:
        return
    least = {policy.direct_launcher: policy.direct_launch, policy.backup_launcher: policy.backup_launch}.get(
        name
    )
    notice, lead = _notice(mission, policy, name, least or 1), lead_weeks(scenario, policy, launcher)
    if not policy.builds_ahead:
        lead += notice - launcher.processing_weeks - wait_to_build(scenario, launcher)
    flights = open_flights(scenario, launcher, mission.weeks + notice + REVIEW_WEEKS) if least else []
    numbers = {each.number for each in flights} | {number for by, number in taken if by == name}
    starts = first_review(policy)
    second_calendar = name == "auxiliary" and bool(scenario.primary.flies_every_weeks)
    first_key = state.FLIGHT_KEY + second_calendar * state.KEYS_PER_PLACE
    first_key -= first_open_flight(scenario, launcher, 0.0)
    for flight in (calendar_flight(scenario, launcher, number) for number in sorted(numbers)):
        is_open = bool(least) and starts <= closing_weeks(launcher, flight.weeks) + _ROUNDING
        review = math.floor(round((flight.weeks - notice) / REVIEW_WEEKS, 9)) * REVIEW_WEEKS
        spans = lead + flight.weeks_to_next, lead + launcher.flies_every_weeks
        yield (
            LAUNCHERS.index(name),
            flight.number,
            first_key + flight.number,
            max(launcher.capacity - taken[name, flight.number], 0) * is_open,
            max(review, starts if is_open else 0.0) if least else math.inf,
            flight.weeks,
            flight.plane - 1,
            *spans,
            0.0,
        )


def _soonest_ready(scenario: Scenario, booking: Booking) -> float:
    """Return the weeks before which a launch that was ordered today might not be ready either."""
    today = scenario.today
    assert today
    waits = [today.years_until(each.date) * WEEKS_PER_YEAR for each in today.in_production if each.booked]
    return max(scenario.launcher(booking.launcher).processing_weeks, scenario.satellite.build_weeks, *waits)


def _booked(
    mission: PreparedMission, geometry: Geometry, orbits: int, aimed: bool, flights: Array
) -> list[tuple[Any, ...]]:
    """One for parking is aimed late if the rule is, and otherwise goes to the orbit that has least."""
    scenario, today = mission.scenario, mission.scenario.today
    if today is None:
        return []
    stocks = np.bincount(np.array(geometry.parked_in, dtype=int), minlength=orbits)
    rows = []
    for number, each in enumerate(sorted(today.booked, key=lambda booking: booking.date)):
        if each.to != "parking":
            place = each.to - 1
        elif aimed:
            place = mission.planes + orbits
        else:
            place = mission.planes + int(stocks.argmin())
            stocks[stocks.argmin()] += each.satellites
        load = place, each.satellites, LAUNCHERS.index(each.launcher)
        if (flight := flight_index(flights, each.launcher, flight_of(scenario, each))) != NONE:
            rows.append(
                (max(flights["date"][flight], 0.0), flights["key"][flight], *load, flight, True, False)
            )
            continue
        date = today.years_until(each.date) * WEEKS_PER_YEAR
        at_once = each.slips and date <= _soonest_ready(scenario, each) + _SAME_DATE_WEEKS
        rows.append((date, state.BOOKED_KEY + number, *load, NONE, each.slips, at_once))
    return rows


def _given(scenario: Scenario, policy: TopUpPolicy, numbers: list[int | None], flights: Array) -> Array:
    """Of one day's orders the factory's go first, so that the launches can take those satellites."""
    rows = []
    for index, (order, number) in enumerate(zip(policy.orders or (), numbers, strict=True)):
        place = launcher = flight = NONE
        last_week = math.inf
        if order.launcher != "factory":
            launcher, flight = LAUNCHERS.index(order.launcher), flight_index(flights, order.launcher, number)
            if flight != NONE:
                last_week = (
                    closing_weeks(scenario.launcher(order.launcher), flights["date"][flight]) + _ROUNDING
                )
        if isinstance(order.to, int):
            place = order.to - 1
        elif order.parking_orbit:
            place = scenario.constellation.planes + order.parking_orbit - 1
        rows.append((order.week, last_week, index, place, order.satellites, launcher, flight))
    given = np.array(rows, state.GIVEN_ORDER)
    return given[np.lexsort((given["launcher"] != NONE, given["week"]))]
