"""The rule: what a plane needs, and when to order. Under the fixed rule every outlook is today's count."""

import math

from orbitspares.simulation.missions.loop import draws, state
from orbitspares.simulation.missions.loop.books import log, tally
from orbitspares.simulation.missions.loop.outlooks import Outlook, outlook, outlooks
from orbitspares.simulation.missions.loop.queues import queue_launch
from orbitspares.simulation.missions.loop.satellites import change_orbit
from orbitspares.simulation.missions.loop.state import Books, Forecast, Rule, World, called, inlined

_ROUNDING = 1e-9
_KEYS_PER_PLACE = 2**32


@inlined
def key_of(rule: Rule, place: int, number: int) -> int:
    """All parking orbits draw from one stream, however many they are."""
    return (min(place, rule.planes) + 1) * _KEYS_PER_PLACE + number


@inlined
def _delay_to_build(rule: Rule, world: World, launcher: int, satellites: int) -> float:
    """A launch is ready when it is processed and its satellites are built; its wait follows."""
    must_build = satellites > world.clock[0].ground
    return max(rule.build_weeks - world.launchers[launcher].fixed, 0.0) * must_build


@inlined
def _is_in_time(rule: Rule, world: World, launcher: int, then: float, satellites: int) -> bool:
    """Whether an order placed now would, on average and after `then` more weeks, arrive before the end."""
    clock = world.clock[0]
    lead = world.launchers[launcher].mean_lead + _delay_to_build(rule, world, launcher, satellites)
    return clock.now <= rule.last_order and clock.now + lead + then <= rule.end


@called
def order(rule: Rule, world: World, books: Books, place: int, satellites: int, launcher: int) -> bool:
    """False if it is too late to order."""
    clock, direct = world.clock[0], place < rule.planes
    if clock.out_of_room or not _is_in_time(
        rule, world, launcher, 0.0 if direct else rule.transfer, satellites
    ):
        return False
    counter, wait = world.places[min(place, rule.planes)], world.launchers[launcher]
    key = key_of(rule, place, counter.launches)
    counter.launches += 1
    weeks = wait.fixed - wait.mean * math.log(1 - draws.uniform(world, key, draws.WAIT) * wait.kept)
    weeks += _delay_to_build(rule, world, launcher, satellites)
    from_ground = min(clock.ground, satellites)
    clock.ground -= from_ground
    queue_launch(world, clock.now + weeks, key, place, satellites, launcher)
    world.places[place].ordered += satellites
    books.orders[clock.row, launcher, satellites] += 1
    tally(world, books, state.BUILT, satellites - from_ground)
    tally(world, books, state.TO_PLANES if direct else state.TO_PARKING, satellites)
    log(rule, world, books, state.ORDER, place, launcher, satellites, from_ground)
    return True


@inlined
def _shortfall(rule: Rule, world: World, index: int, spares: int, expected: Outlook) -> int:
    """What a plane lacks to have so many spares then, with caution."""
    cautious = expected[0] + world.places[index].ordered - rule.caution * math.sqrt(expected[1])
    return math.ceil(rule.slots + spares - cautious - _ROUNDING)


@inlined
def _set_need(rule: Rule, world: World, books: Books, index: int, expected: Outlook) -> None:
    plane, need = world.places[index], max(_shortfall(rule, world, index, rule.top_up_to, expected), 0)
    change_orbit(world, books, plane.orbit, 0, need - plane.need)
    plane.need = need


@inlined
def update_need(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    _set_need(rule, world, books, index, outlook(rule, forecast, world, index, state.AT_A_PASS))


@inlined
def order_direct(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    expected = outlook(rule, forecast, world, index, state.FOR_DIRECT)
    lack = _shortfall(rule, world, index, rule.direct_at + 1, expected)
    while lack > 0:
        satellites = max(min(lack, rule.direct_capacity), rule.direct_launch)
        if not order(rule, world, books, index, satellites, rule.direct_launcher):
            return
        lack -= satellites


@inlined
def _order_while_low(rule: Rule, world: World, books: Books, place: int, margin: float) -> None:
    while margin <= rule.reorder_at and order(rule, world, books, place, rule.parking_launch, 0):
        margin += rule.parking_launch


@inlined
def _needs_beyond_now(rule: Rule, forecast: Forecast, world: World, books: Books) -> float:
    """Update each plane's need, and sum what its later need adds to that."""
    soon, later = forecast.spans[state.AT_A_PASS], forecast.spans[state.FOR_PARKING]
    beyond, share = 0.0, soon / max(min(later, rule.end - world.clock[0].now), soon)
    for index in range(rule.planes):
        first, (mean, variance) = outlooks(rule, forecast, world, index, state.AT_A_PASS, state.FOR_PARKING)
        _set_need(rule, world, books, index, first)
        wanted = rule.slots + rule.top_up_to + 0.5 + rule.caution * math.sqrt(share * variance)
        beyond += max(wanted - mean - world.places[index].ordered - world.places[index].need, 0.0)
    return beyond if rule.looks_ahead else 0.0


@inlined
def review(rule: Rule, forecast: Forecast, world: World, books: Books) -> None:
    for index in range(rule.planes if rule.direct_launch else 0):
        order_direct(rule, forecast, world, books, index)
    if not rule.orbits or (rule.looks_ahead and not _is_in_time(rule, world, 0, rule.transfer, 0)):
        return
    beyond, total, unaimed = _needs_beyond_now(rule, forecast, world, books), 0.0, len(world.places) - 1
    for index in range(rule.planes, rule.planes + (rule.orbits if rule.parking_launch else 0)):
        orbit, stock = world.places[index], outlook(rule, forecast, world, index, state.FOR_PARKING)[0]
        margin = stock + orbit.ordered - orbit.need - beyond / rule.orbits
        total += margin
        if not rule.aimed:
            _order_while_low(rule, world, books, index, margin)
    if rule.aimed:
        _order_while_low(rule, world, books, unaimed, total + world.places[unaimed].ordered)


@inlined
def restock(rule: Rule, world: World, books: Books, index: int) -> None:
    """The fixed rule, after a change to an orbit's stock or to what it owes."""
    if rule.looks_ahead or not rule.parking_launch:
        return
    index = len(world.places) - 1 if rule.aimed else index
    orbit = world.places[index]
    spare = world.counts[state.PARKED] - world.clock[0].owed if rule.aimed else orbit.waiting - orbit.need
    _order_while_low(rule, world, books, index, spare + orbit.ordered)


@inlined
def after_loss(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    """A place has lost a satellite, or a launch has brought it fewer than were ordered."""
    if index < rule.planes:
        if rule.direct_launch:
            order_direct(rule, forecast, world, books, index)
        if rule.looks_ahead or not rule.orbits:
            return
        update_need(rule, forecast, world, books, index)
        index = world.places[index].orbit
    restock(rule, world, books, index)
