"""How satellites arrive: launches, passes of the parking orbits, and climbs."""

import math

from orbitspares.simulation.missions.loop import draws, state
from orbitspares.simulation.missions.loop.books import change, log, tally
from orbitspares.simulation.missions.loop.ordering import after_loss, key_of, order, restock, update_need
from orbitspares.simulation.missions.loop.outlooks import join_cohort
from orbitspares.simulation.missions.loop.queues import drop_first_launch, queue_launch
from orbitspares.simulation.missions.loop.satellites import (
    change_orbit,
    put_in_orbit,
    settle,
    take_longest_held,
)
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Lives, Rule, World, inlined


@inlined
def _neediest_orbit(rule: Rule, forecast: Forecast, world: World, books: Books) -> int:
    for index in range(rule.planes if rule.looks_ahead and rule.orbits else 0):
        update_need(rule, forecast, world, books, index)
    best, places = rule.planes, world.places
    for index in range(rule.planes + 1, rule.planes + rule.orbits):
        if places[index].waiting - places[index].need < places[best].waiting - places[best].need:
            best = index
    return best


@inlined
def fly(rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books) -> None:
    """The launch that is due."""
    now, launch = world.clock[0].now, world.launches[0]
    key, place, satellites, by = launch.key, int(launch.place), int(launch.satellites), int(launch.launcher)
    drop_first_launch(world)
    launcher = world.launchers[by]
    if launcher.pause_from <= now < launcher.pause_until:
        launcher.grounded_until = max(launcher.grounded_until, launcher.pause_until)
    if now < launcher.grounded_until:
        queue_launch(world, launcher.grounded_until, key, place, satellites, by)
        return
    lost, before = (
        draws.uniform(world, key, draws.LOSS) < launcher.failure_probability,
        world.clock[0].satellites,
    )
    to = _neediest_orbit(rule, forecast, world, books) if place == len(world.places) - 1 else place
    world.places[place].ordered -= satellites
    if lost:
        launcher.grounded_until = now + launcher.stand_down
        tally(world, books, state.LOST_LAUNCHES, 1)
        tally(world, books, state.LOST_ON_LAUNCHES, satellites)
        log(rule, world, books, state.LOST_LAUNCH, to, by, satellites, 0)
        order(rule, world, books, place, satellites, by)
    else:
        counter = world.places[min(to, rule.planes)]
        for _ in range(satellites):
            counter.launched += 1
            put_in_orbit(
                rule, lives, forecast, world, books, to, key_of(rule, to, counter.launched), 0.0, True
            )
        kind = state.DIRECT_LAUNCH if to < rule.planes else state.PARKING_LAUNCH
        log(rule, world, books, kind, to, by, satellites, 0)
    if world.clock[0].satellites - before < satellites:
        after_loss(rule, forecast, world, books, to)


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
        join_cohort(forecast, world, orbit, satellite.born, -1)
        join_cohort(forecast, world, to, satellite.born, 1)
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
    if rule.looks_ahead and world.places[passing].waiting:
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
        restock(rule, world, books, plane.orbit)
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
