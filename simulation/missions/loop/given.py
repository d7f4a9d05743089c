"""The orders that a policy places on set days, whatever its rule would do."""

import math

from orbitspares.simulation.compiling import called
from orbitspares.simulation.missions.loop.orders import emptiest_orbit, order, order_build
from orbitspares.simulation.missions.loop.state import NONE, Books, Rule, World


@called
def _count_by_date(rule: Rule, world: World, flight: int, satellites: int) -> None:
    """Seats on a flight that the rule has yet to decide count as a booking, lest it skip earlier flights."""
    for at in range(len(rule.booked)):
        if rule.booked[at].flight == flight and not rule.booked[at].satellites:
            world.counts_by_date[at] += satellites
            world.places[rule.booked[at].place].booked += satellites
            world.places[rule.booked[at].place].ordered -= satellites


@called
def place_given_orders(rule: Rule, world: World, books: Books) -> None:
    """Place those that are due, after what could not be paid for of earlier ones."""
    clock = world.clock[0]
    clock.given_due, clock.given_waits = math.inf, False
    for at in range(len(rule.given)):
        given, left = rule.given[at], world.given_left[at]
        if given.week > clock.now:
            clock.given_due = given.week
            break
        if left <= 0 or clock.now > given.last_week:
            continue
        clock.given = given.number
        if given.launcher == NONE:
            left -= order_build(rule, world, books, left)
        else:
            place = emptiest_orbit(rule, world) if given.place == NONE else given.place
            placed = order(rule, world, books, place, 1, left, given.launcher, given.flight)
            if given.flight != NONE and rule.flights[given.flight].review > clock.now:
                _count_by_date(rule, world, given.flight, placed)
            left -= placed
        world.given_left[at] = left
        clock.given_waits |= left > 0
    clock.given = NONE
