"""Counting what happens."""

from typing import Any

from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.state import Books, Rule, World
from orbitspares.simulation.outages import outage_bin


@inlined
def tally(world: World, books: Books, column: int, amount: float) -> None:
    books.ledger[world.clock[0].row, column] += amount


@inlined
def change(world: World, books: Books, column: int, by: int) -> None:
    """Change one of the counts. Its integral takes the change to last until the year's end."""
    world.counts[column] += by
    tally(world, books, column, by * (world.clock[0].year_ends - world.clock[0].now))


@inlined
def count_outage(world: World, books: Books, plane: int) -> None:
    clock = world.clock[0]
    weeks = clock.now - world.places[plane].short_since
    if weeks > 0:
        tally(world, books, state.OUTAGES, 1)
        tally(world, books, state.OUTAGE_WEEKS, weeks)
        clock.longest_outage = max(clock.longest_outage, weeks)
        books.outages[outage_bin(weeks)] += 1


@called
def _write(
    rule: Rule, world: World, books: Books, kind: int, place: int, by: int, satellites: int, at_hand: int
) -> None:
    clock, plane = world.clock[0], world.places[0]
    event = books.log[clock.logged]
    event.run, event.time = clock.run, clock.now
    event.kind, event.place, event.by = kind, place, by
    event.satellites, event.at_hand = satellites, at_hand
    event.net_stock = plane.serving + plane.waiting - plane.strength
    event.parked = world.places[rule.planes].waiting
    clock.logged += 1


@inlined
def log(
    rule: Rule, world: World, books: Books, kind: int, place: int, by: int, satellites: int, at_hand: int
) -> None:
    if world.clock[0].logged < len(books.log) and not books.orders_logged:
        _write(rule, world, books, kind, place, by, satellites, at_hand)


@inlined
def logs_order(world: World, books: Books, kind: int) -> bool:
    """Whether to log an order for a launch, or for a build."""
    clock = world.clock[0]
    if clock.logged == len(books.log):
        return False
    so_far = clock.orders if kind == state.ORDER else clock.builds
    return not books.orders_logged or (clock.now > 0 and so_far < books.orders_logged)


@inlined
def log_order(
    rule: Rule, world: World, books: Books, kind: int, place: int, by: int, satellites: int, ready: float
) -> Any:
    """Return the event, so that a launch can add what else is known of it."""
    clock = world.clock[0]
    clock.orders += kind == state.ORDER
    clock.builds += kind == state.BUILD
    event = books.log[clock.logged]
    event.ready, event.given, event.flight = ready, clock.given, state.NONE
    _write(rule, world, books, kind, place, by, satellites, 0)
    return event
