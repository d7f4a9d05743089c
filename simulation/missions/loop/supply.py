"""How satellites arrive: launches, passes of the parking orbits, and climbs."""

import math
from typing import Any

import numpy as np

from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.launch_queue import drop_first_launch
from orbitspares.simulation.missions.loop import draws, factory, state
from orbitspares.simulation.missions.loop.books import change, log, tally
from orbitspares.simulation.missions.loop.level_rules import restock
from orbitspares.simulation.missions.loop.ordering import update_need, update_needs
from orbitspares.simulation.missions.loop.orders import (
    count_as_ordered,
    count_flight_as_ordered,
    key_of,
    order,
)
from orbitspares.simulation.missions.loop.outlooks import join_cohort
from orbitspares.simulation.missions.loop.queues import postpone_first_launch
from orbitspares.simulation.missions.loop.satellites import (
    change_orbit,
    put_in_orbit,
    settle,
    take_longest_held,
)
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Lives, Rule, World


@inlined
def _neediest_orbit(rule: Rule, forecast: Forecast, world: World, books: Books) -> int:
    if rule.by_risk and rule.orbits > 1:
        update_needs(rule, forecast, world, books)
    best, places = rule.planes, world.places
    for index in range(rule.planes + 1, rule.planes + rule.orbits):
        if places[index].waiting - places[index].need < places[best].waiting - places[best].need:
            best = index
    return best


@called
def fly(rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books) -> Any:
    """Fly the launch that is due. Return the place that the rule should look at again, if any.

    Orders that share a flight share its key, and so its slip and its fate.
    """
    clock, launch = world.clock[0], world.launches[0]
    key, flight, booking, first_built = launch.key, launch.flight, launch.booking, launch.first_built
    place, satellites, by = np.int64(launch.place), np.int64(launch.satellites), np.int64(launch.launcher)
    launcher = world.launchers[by]
    if launcher.pause_from <= clock.now < launcher.pause_until:
        launcher.grounded_until = max(launcher.grounded_until, launcher.pause_until)
    is_first_load = flight == NONE or not world.has_flown[flight]
    if clock.now < launcher.grounded_until and is_first_load:
        postpone_first_launch(world, launcher.grounded_until)
        return NONE
    drop_first_launch(world.launches, clock.launches)
    clock.launches -= 1
    to = _neediest_orbit(rule, forecast, world, books) if place == len(world.places) - 1 else place
    if flight != NONE:
        count_flight_as_ordered(rule, world, flight)
    elif booking != NONE:
        count_as_ordered(rule, world, booking)
    world.places[place].ordered -= satellites
    world.places[place].covered_until = -1.0
    if flight != NONE:
        world.has_flown[flight] = True
        if rule.flights[flight].delay == math.inf:  # it is cancelled
            for at in range(satellites):
                factory.add_to_line(world, clock.now, factory.pace_of(world, first_built, at), False)
            return to
    if draws.uniform(world, key, draws.LOSS) < launcher.failure_probability:
        launcher.grounded_until = clock.now + launcher.stand_down
        tally(world, books, state.LOST_LAUNCHES, is_first_load)
        tally(world, books, state.LOST_ON_LAUNCHES, satellites)
        log(rule, world, books, state.LOST_LAUNCH, to, by, satellites, 0)
        if rule.by_risk:  # the next review sees the lack
            return NONE
        if not launcher.has_calendar:
            order(rule, world, books, place, satellites, satellites, by, NONE)
        return to
    counter, before = world.places[min(to, rule.planes)], clock.satellites
    for at in range(satellites):
        counter.launched += 1
        own_key, pace = key_of(rule, world, to, counter.launched), factory.pace_of(world, first_built, at)
        put_in_orbit(rule, lives, forecast, world, books, to, own_key, 0.0, pace, math.inf, True)
    kind = state.DIRECT_LAUNCH if to < rule.planes else state.PARKING_LAUNCH
    log(rule, world, books, kind, to, by, satellites, 0)
    is_news = clock.satellites - before < satellites or (booking != NONE and not rule.by_risk)
    return to if is_news else NONE


@inlined
def expect_pass(rule: Rule, world: World) -> None:
    """None is awaited that would deliver after the end."""
    clock = world.clock[0]
    due = (world.passes[clock.pass_number].offset + clock.pass_round - clock.phase) * rule.interval
    clock.pass_due = due if rule.orbits and due + rule.transfer <= rule.end else math.inf


@inlined
def _send(
    rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books, orbit: int, to: int
) -> None:
    clock, index = world.clock[0], take_longest_held(rule, world, books, orbit)
    satellite = world.satellites[index]
    stay = clock.now - satellite.moved
    tally(world, books, state.SENT, 1)
    tally(world, books, state.STAY_WEEKS, stay)
    books.stays[int(stay / rule.weeks * state.STAY_BINS)] += 1
    change(world, books, state.CLIMBING, 1)
    world.places[orbit].working -= 1
    world.places[to].working += 1
    if lives.spares_age:
        join_cohort(rule, forecast, world, orbit, satellite, -1)
        join_cohort(rule, forecast, world, to, satellite, 1)
    satellite.place, satellite.role, satellite.moved, satellite.behind = to, state.CLIMBS, clock.now, NONE
    if clock.first_climber == NONE:
        clock.first_climber = index
    else:
        world.satellites[clock.last_climber].behind = index
    clock.last_climber = index


@inlined
def pass_plane(rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books) -> None:
    """Send the plane's need, or all there is. The next orbit owes the rest."""
    clock = world.clock[0]
    index = world.passes[clock.pass_number].plane
    plane = world.places[index]
    passing = plane.orbit
    may_be_stale = rule.by_risk or plane.booked or len(rule.given) or len(rule.periods) > 1
    if may_be_stale and world.places[passing].waiting:
        update_need(rule, forecast, world, books, index)
    stock = world.places[passing].waiting
    sent = min(plane.need, stock)
    plane.orbit = passing - 1 if passing > rule.planes else passing + rule.orbits - 1
    if plane.need:
        for _ in range(sent):
            _send(rule, lives, forecast, world, books, passing, index)
        change_orbit(world, books, passing, 0, -plane.need)
        plane.need -= sent
        change_orbit(world, books, plane.orbit, 0, plane.need)
        restock(rule, forecast, world, books, plane.orbit)
    log(rule, world, books, state.PASS, index, passing, sent, stock)
    clock.pass_number += 1
    if clock.pass_number == rule.planes:
        clock.pass_number, clock.pass_round = 0, clock.pass_round + 1
    expect_pass(rule, world)


@inlined
def next_arrival(rule: Rule, world: World) -> float:
    first = world.clock[0].first_climber
    return math.inf if first == NONE else world.satellites[first].moved + rule.transfer


@inlined
def end_climbs(rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books) -> None:
    clock = world.clock[0]
    while next_arrival(rule, world) <= clock.now:
        index = clock.first_climber
        satellite = world.satellites[index]
        clock.first_climber = satellite.behind
        if satellite.role != state.GONE:
            change(world, books, state.CLIMBING, -1)
            settle(rule, lives, forecast, world, books, index, 0.0)
            log(rule, world, books, state.TRANSFER, satellite.place, 0, 1, 0)
