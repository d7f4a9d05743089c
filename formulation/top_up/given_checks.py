"""Whether a scenario can carry out a policy's given orders, and on which flights they go."""

from collections import Counter
from itertools import count

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.calendar_checks import flight_of
from orbitspares.formulation.schema.listed_tables import first_few
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.given_orders import GivenOrder
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.formulation.top_up.supply_times import calendar_flight, first_open_flight, flight_cycle

Seats = Counter[tuple[LauncherName, int]]
"""Those taken, by launcher and number of the flight."""


def seat_given_orders(scenario: Scenario, policy: TopUpPolicy) -> tuple[list[int | None], Seats]:
    """Return each given order's flight, if it has one, and the seats that they and today's bookings take.

    An InputError names the orders that cannot be carried out.
    """
    taken: Seats = Counter()
    for booking in scenario.today.booked if scenario.today else ():
        if (flight := flight_of(scenario, booking)) is not None:
            taken[booking.launcher, flight] += booking.satellites
    flights: list[int | None] = []
    faults = []
    for number, order in enumerate(policy.orders or (), 1):
        try:
            flights.append(None if order.launcher == "factory" else _seat(scenario, policy, order, taken))
        except InputError as error:
            faults.append(f"policy.orders: order {number}: {error}")
    if faults:
        raise InputError(first_few(faults))
    return flights, taken


def _seat(scenario: Scenario, policy: TopUpPolicy, order: GivenOrder, taken: Seats) -> int | None:
    assert order.launcher != "factory"
    name, launcher = order.launcher, scenario.launcher(order.launcher)
    _check_destination(scenario, policy, order)
    if order.satellites > launcher.capacity:
        raise InputError(
            f"{order.satellites} satellites are over {name}.capacity, {launcher.capacity}; split the order"
        )
    if not launcher.flies_every_weeks:
        if order.flight is not None:
            raise InputError(f"the {name} launcher has no calendar; leave out flight")
        return None
    if order.to not in flight_cycle(scenario, launcher):
        where = "parking" if order.to == "parking" else f"plane {order.to}"
        raise InputError(f"no flight of the {name} launcher goes to {where}; give a plane of its calendar")
    flight = next(
        number
        for number in count(max(first_open_flight(scenario, launcher, order.week), order.flight or 0))
        if calendar_flight(scenario, launcher, number).plane == order.to
        and taken[name, number] + order.satellites <= launcher.capacity
    )
    if order.flight not in (None, flight):
        raise InputError(
            f"flight {order.flight} is closed by week {order.week:g}, goes to another plane, or lacks "
            f"{order.satellites} free seats; the next that would do is flight {flight}"
        )
    taken[name, flight] += order.satellites
    return flight


def _check_destination(scenario: Scenario, policy: TopUpPolicy, order: GivenOrder) -> None:
    planes, orbits = scenario.constellation.planes, policy.parking_orbits
    if order.to != "parking":
        if not 1 <= (order.to or 0) <= planes:
            raise InputError(f"plane {order.to} does not exist; give 1 to {planes}")
    elif not orbits:
        raise InputError(
            "it goes to parking, but the policy has none; add parking_orbits and parking_altitude_km"
        )
    elif (order.parking_orbit or 1) > orbits:
        raise InputError(f"parking orbit {order.parking_orbit} does not exist; give 1 to {orbits}")
