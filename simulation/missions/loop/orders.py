"""Placing an order for a launch or a build, and counting what is on order."""

import math

from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop import draws, factory, payments, state
from orbitspares.simulation.missions.loop.books import log_order, logs_order, tally
from orbitspares.simulation.missions.loop.queues import queue_launch
from orbitspares.simulation.missions.loop.state import NONE, Books, Rule, World

_ROUNDING = 1e-9


@inlined
def key_of(rule: Rule, world: World, place: int, number: int) -> int:
    """All parking orbits draw from one stream, however many they are."""
    return (world.places[min(place, rule.planes)].rank + 1) * state.KEYS_PER_PLACE + number


@called
def _booked_within(rule: Rule, world: World, index: int, weeks: float) -> int:
    count = 0
    for at in range(len(rule.booked)):
        if rule.booked[at].date > world.clock[0].now + weeks:
            break
        if rule.booked[at].place == index:
            count += world.counts_by_date[at]
    return count


@inlined
def on_order(rule: Rule, world: World, index: int, weeks: float) -> int:
    """A launch that was booked before the mission may count only if its date is within so many weeks."""
    place = world.places[index]
    return place.ordered + (_booked_within(rule, world, index, weeks) if place.booked else 0)


@called
def arriving_within(rule: Rule, world: World, index: int, weeks: float, backup: int) -> int:
    """Count what is on order from the backup, and what the other launcher should have brought by then.

    A launch also counts if one that the backup ordered now would fly no sooner.
    """
    if not world.places[index].ordered + world.places[index].booked:
        return 0
    now, own = world.clock[0].now, world.launchers[backup]
    ready = now + own.fixed
    if not factory.ready_by(world, ready):
        ready = max(ready, factory.when_built(rule, world, 1))
    horizon, count = max(now + weeks, ready + own.mean_lead - own.fixed) + _ROUNDING, 0
    for launch in world.launches[: world.clock[0].launches]:
        if launch.place != index:
            continue
        is_booking, launcher = launch.booking != NONE, world.launchers[launch.launcher]
        flies = max(launch.ready, now)
        if not is_booking or rule.booked[launch.booking].slips:
            flies += launcher.mean_lead - launcher.fixed
        by_date = is_booking and world.counts_by_date[launch.booking] > 0
        by_date |= launch.flight != NONE and rule.flights[launch.flight].review > now
        if (launch.launcher == backup and not by_date) or max(flies, launcher.grounded_until) <= horizon:
            count += launch.satellites
    return count


@inlined
def count_as_ordered(rule: Rule, world: World, booking: int) -> None:
    """From now on the rule counts on a booking as it does on its own orders."""
    place = world.places[rule.booked[booking].place]
    place.booked -= world.counts_by_date[booking]
    place.ordered += world.counts_by_date[booking]
    world.counts_by_date[booking] = 0


@inlined
def count_flight_as_ordered(rule: Rule, world: World, flight: int) -> None:
    for at in range(len(rule.booked)):
        if rule.booked[at].flight == flight:
            count_as_ordered(rule, world, at)


@inlined
def emptiest_orbit(rule: Rule, world: World) -> int:
    """Aimed late, a launch has no orbit until it flies."""
    places, emptiest = world.places, rule.planes
    for index in range(rule.planes + 1, rule.planes + rule.orbits):
        if (
            places[index].working + places[index].ordered
            < places[emptiest].working + places[emptiest].ordered
        ):
            emptiest = index
    return len(places) - 1 if rule.aimed else emptiest


@inlined
def is_in_time(rule: Rule, world: World, launcher: int, ready: float, then: float) -> bool:
    """Whether the rule may order a launch that is ready then.

    On average, and after `then` more weeks, it must arrive before the end.
    """
    wait = world.launchers[launcher].mean_lead - world.launchers[launcher].fixed
    return rule.first_order <= world.clock[0].now <= rule.last_order and ready + wait + then <= rule.end


@inlined
def _when_flown(rule: Rule, world: World, launcher: int, flight: int, key: int, ready: float) -> float:
    wait = world.launchers[launcher]
    if flight != NONE and rule.flights[flight].delay < math.inf:
        ready += rule.flights[flight].delay
    return (
        ready + wait.least_wait - wait.mean * math.log(1 - draws.uniform(world, key, draws.WAIT) * wait.kept)
    )


@called
def queue_bookings(rule: Rule, world: World) -> None:
    for at in range(len(rule.booked)):
        booking = rule.booked[at]
        world.counts_by_date[at] = booking.satellites
        if not booking.satellites:
            continue
        due = booking.date
        if booking.slips:
            due = _when_flown(rule, world, booking.launcher, booking.flight, booking.key, due)
        launch = queue_launch(world, due)
        launch.ready, launch.key, launch.place = booking.date, booking.key, booking.place
        launch.satellites, launch.launcher = booking.satellites, booking.launcher
        launch.flight, launch.booking, launch.first_built = booking.flight, at, NONE
        world.places[booking.place].booked += booking.satellites
        if booking.counts_at_once:
            count_as_ordered(rule, world, at)


@called
def order_build(rule: Rule, world: World, books: Books, wanted: int) -> int:
    """Order so many for the ground stock, or what can be paid for. Return how many the factory will make."""
    if len(rule.budgets):
        wanted = payments.affordable(rule, world, NONE, 0, wanted)
    count = payments.builds_for(rule, wanted)
    if count:
        payments.pay(rule, world, books, NONE, 0, count)
        factory.build(rule, world, books, count)
        if logs_order(world, books, state.BUILD):
            log_order(rule, world, books, state.BUILD, NONE, NONE, count, world.clock[0].last_built)
    return count


@inlined
def _load(rule: Rule, world: World, most: int, ready: float, flight: int) -> tuple[int, int]:
    """Return how many satellites a launch can have, and how many of those need not be built for it.

    Unless the rule builds ahead, a launch orders its own satellites. It waits for them unless it is a flight.
    """
    builds_own = not rule.builds_ahead or world.clock[0].given != NONE
    if builds_own and flight == NONE:
        return most, min(factory.ready_by(world, max(ready, factory.when_built(rule, world, most))), most)
    at_hand = min(factory.ready_by(world, ready), most)
    return at_hand + (factory.buildable_by(rule, world, ready, most - at_hand) if builds_own else 0), at_hand


@called
def order(
    rule: Rule, world: World, books: Books, place: int, least: int, most: int, launcher: int, flight: int
) -> int:
    """Order a launch of as many as can be had, from `least` to `most`. Return that number, or 0 for none."""
    clock, is_direct = world.clock[0], place < rule.planes
    ready = clock.now + world.launchers[launcher].fixed if flight == NONE else rule.flights[flight].date
    factory.finish_builds(world, books)
    satellites, at_hand = _load(rule, world, most, ready, flight)
    if len(rule.budgets):
        satellites = payments.affordable(rule, world, launcher, at_hand, satellites)
    to_build = max(satellites - at_hand, 0)
    if to_build:
        ready = max(ready, factory.when_built(rule, world, to_build))
    climb = 0.0 if is_direct else rule.transfer
    if satellites < least or not (clock.given != NONE or is_in_time(rule, world, launcher, ready, climb)):
        return 0
    if to_build and rule.minimum_build > 1:  # the factory's batch is an order of its own
        order_build(rule, world, books, to_build)
        to_build = 0
    payments.pay(rule, world, books, launcher, satellites, to_build)
    factory.build(rule, world, books, to_build)
    if clock.out_of_room:
        return 0
    first_built = factory.take_satellites(world, books, satellites)
    ready = max(ready, world.line[first_built + satellites - 1].ready)
    if flight == NONE:
        counter = world.places[min(place, rule.planes)]
        key = key_of(rule, world, place, counter.launches)
        counter.launches += 1
    else:
        key = rule.flights[flight].key
    launch = queue_launch(world, _when_flown(rule, world, launcher, flight, key, ready))
    launch.ready, launch.key, launch.place = ready, key, place
    launch.satellites, launch.launcher = satellites, launcher
    launch.flight, launch.booking, launch.first_built = flight, NONE, first_built
    world.places[place].ordered += satellites
    books.orders[clock.row, launcher, satellites] += 1
    tally(world, books, state.TO_PLANES if is_direct else state.TO_PARKING, satellites)
    if logs_order(world, books, state.ORDER):
        event = log_order(rule, world, books, state.ORDER, place, launcher, satellites, ready)
        event.flight, event.at_hand, event.from_builds = flight, satellites - to_build, -to_build
        for at in range(first_built, first_built + satellites):
            event.from_builds += world.line[at].is_new
    return satellites
