"""The orders that a policy places on set days, whatever its rule would do."""

import math

from orbitspares.simulation.compiling import called
from orbitspares.simulation.missions.loop.orders import emptiest_orbit, order, order_build
from orbitspares.simulation.missions.loop.state import NONE, Books, Rule, World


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
            left -= order(rule, world, books, place, 1, left, given.launcher, given.flight)
        world.given_left[at] = left
        clock.given_waits |= left > 0
    clock.given = NONE
