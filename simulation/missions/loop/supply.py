"""How satellites arrive: launches, passes of the parking orbits, and climbs."""

import math
from typing import Any

import numpy as np

from orbitspares.simulation.compiling import inlined
from orbitspares.simulation.launch_queue import drop_first_launch
from orbitspares.simulation.missions.loop import draws, state
from orbitspares.simulation.missions.loop.books import change, log, tally
from orbitspares.simulation.missions.loop.level_rules import restock
from orbitspares.simulation.missions.loop.ordering import update_need, update_needs
from orbitspares.simulation.missions.loop.orders import key_of, order
from orbitspares.simulation.missions.loop.outlooks import join_cohort
from orbitspares.simulation.missions.loop.queues import queue_launch
from orbitspares.simulation.missions.loop.satellites import (
    change_orbit,
    put_in_orbit,
    settle,
    take_longest_held,
)
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Lives, Rule, World, called


@inlined
def _neediest_orbit(rule: Rule, forecast: Forecast, world: World, books: Books) -> int:
    if rule.kind != state.FIXED and rule.orbits > 1:
        update_needs(rule, forecast, world, books)
    best, places = rule.planes, world.places
    for index in range(rule.planes + 1, rule.planes + rule.orbits):
        if places[index].waiting - places[index].need < places[best].waiting - places[best].need:
            best = index
    return best


@called
def fly(rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books) -> Any:
    """Fly the launch that is due. Return the place that the rule should look at again, if any."""
    clock, launch = world.clock[0], world.launches[0]
    key, place = launch.key, np.int64(launch.place)
    satellites, by = np.int64(launch.satellites), np.int64(launch.launcher)
    drop_first_launch(world.launches, clock.launches)
    clock.launches -= 1
    launcher = world.launchers[by]
    if launcher.pause_from <= clock.now < launcher.pause_until:
        launcher.grounded_until = max(launcher.grounded_until, launcher.pause_until)
    if clock.now < launcher.grounded_until:
        queue_launch(world, launcher.grounded_until, key, place, satellites, by)
        return NONE
    to = _neediest_orbit(rule, forecast, world, books) if place == len(world.places) - 1 else place
    was_booked = state.BOOKED_KEY <= key < state.FLIGHT_KEY
    if was_booked:
        world.places[place].booked -= satellites
        world.has_flown[key - state.BOOKED_KEY] = True
    else:
        world.places[place].ordered -= satellites
    if key >= state.FLIGHT_KEY and rule.flights[key - state.FLIGHT_KEY].delay == math.inf:
        change(world, books, state.ON_GROUND, satellites)  # the flight is cancelled
        return to
    if draws.uniform(world, key, draws.LOSS) < launcher.failure_probability:
        launcher.grounded_until = clock.now + launcher.stand_down
        tally(world, books, state.LOST_LAUNCHES, 1)
        tally(world, books, state.LOST_ON_LAUNCHES, satellites)
        log(rule, world, books, state.LOST_LAUNCH, to, by, satellites, 0)
        if rule.kind == state.BY_RISK:  # the next review sees the lack
            return NONE
        if not launcher.has_calendar:
            order(rule, world, books, place, satellites, satellites, by, NONE)
        return to
    counter, before = world.places[min(to, rule.planes)], clock.satellites
    for _ in range(satellites):
        counter.launched += 1
        own_key = key_of(rule, world, to, counter.launched)
        put_in_orbit(rule, lives, forecast, world, books, to, own_key, 0.0, 1.0, math.inf, True)
    kind = state.DIRECT_LAUNCH if to < rule.planes else state.PARKING_LAUNCH
    log(rule, world, books, kind, to, by, satellites, 0)
    return to if clock.satellites - before < satellites or (was_booked and rule.kind == state.FIXED) else NONE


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
    if (rule.kind != state.FIXED or plane.booked) and world.places[passing].waiting:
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
