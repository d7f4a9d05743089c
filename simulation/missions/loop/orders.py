"""Placing an order for a launch, and counting what is on order."""

import math

from orbitspares.simulation.compiling import inlined
from orbitspares.simulation.missions.loop import draws, factory, state
from orbitspares.simulation.missions.loop.books import log_order, tally
from orbitspares.simulation.missions.loop.queues import queue_launch
from orbitspares.simulation.missions.loop.state import NONE, Books, Rule, World, called


@inlined
def key_of(rule: Rule, world: World, place: int, number: int) -> int:
    """All parking orbits draw from one stream, however many they are."""
    return (world.places[min(place, rule.planes)].rank + 1) * state.KEYS_PER_PLACE + number


@inlined
def on_order(rule: Rule, world: World, index: int, weeks: float) -> int:
    """A launch that was booked before the mission counts only if it flies within so many weeks."""
    count = world.places[index].ordered
    if world.places[index].booked:
        for at in range(len(rule.booked)):
            if rule.booked[at].due > world.clock[0].now + weeks:
                break
            if rule.booked[at].place == index and not world.has_flown[at]:
                count += rule.booked[at].satellites
    return count


@inlined
def is_in_time(rule: Rule, world: World, launcher: int, ready: float, then: float) -> bool:
    """Whether a launch that is ready then would, on average and after more weeks, arrive before the end."""
    wait = world.launchers[launcher].mean_lead - world.launchers[launcher].fixed
    return world.clock[0].now <= rule.last_order and ready + wait + then <= rule.end


@called
def order(
    rule: Rule, world: World, books: Books, place: int, least: int, most: int, launcher: int, flight: int
) -> int:
    """Order a launch of as many as can be had, from `least` to `most`. Return that number, or 0 for none.

    A launch that does not build ahead orders its own satellites, and waits for them unless its date is set.
    """
    clock, wait = world.clock[0], world.launchers[launcher]
    ready = clock.now + wait.fixed if flight == NONE else rule.flights[flight].date
    can_wait = flight == NONE and not rule.builds_ahead
    factory.finish_builds(world, books)
    latest = max(ready, factory.when_built(rule, world, most)) if can_wait else ready
    at_hand = min(factory.ready_by(world, latest), most)
    to_build = most - at_hand
    if not can_wait:
        to_build = 0 if rule.builds_ahead else factory.buildable_by(rule, world, ready, to_build)
    satellites = at_hand + to_build
    if to_build:
        ready = max(ready, factory.when_built(rule, world, to_build))
    is_direct = place < rule.planes
    if satellites < least or not is_in_time(
        rule, world, launcher, ready, 0.0 if is_direct else rule.transfer
    ):
        return 0
    if to_build:
        factory.build(rule, world, books, to_build, True)
    if clock.out_of_room:
        return 0
    ready = max(ready, factory.take_satellites(world, books, satellites))
    if flight == NONE:
        counter = world.places[min(place, rule.planes)]
        key = key_of(rule, world, place, counter.launches)
        counter.launches += 1
    else:
        key = state.FLIGHT_KEY + flight
        ready += rule.flights[flight].delay if rule.flights[flight].delay < math.inf else 0.0
    due = ready - wait.mean * math.log(1 - draws.uniform(world, key, draws.WAIT) * wait.kept)
    queue_launch(world, due, key, place, satellites, launcher)
    world.places[place].ordered += satellites
    books.orders[clock.row, launcher, satellites] += 1
    tally(world, books, state.TO_PLANES if is_direct else state.TO_PARKING, satellites)
    log_order(rule, world, books, state.ORDER, place, launcher, satellites, at_hand, flight)
    return satellites
