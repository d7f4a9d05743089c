"""Counting what happens."""

import math

from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.state import Books, Rule, World, inlined
from orbitspares.simulation.outages import OUTAGE_BIN, OUTAGE_BINS, SHORTEST_OUTAGE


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
        books.outages[min(int(math.log(max(weeks / SHORTEST_OUTAGE, 1)) / OUTAGE_BIN), OUTAGE_BINS - 1)] += 1


@inlined
def log(
    rule: Rule, world: World, books: Books, kind: int, place: int, by: int, satellites: int, at_hand: int
) -> None:
    clock = world.clock[0]
    if clock.logged == len(books.log):
        return
    if books.orders_logged:
        if kind != state.ORDER or clock.now == 0 or clock.orders == books.orders_logged:
            return
        clock.orders += 1
    event, plane = books.log[clock.logged], world.places[0]
    event.run, event.time, event.kind, event.place, event.by = clock.run, clock.now, kind, place, by
    event.satellites, event.at_hand = satellites, at_hand
    event.net_stock = plane.serving + plane.waiting - rule.slots
    event.parked = world.places[rule.planes].waiting
    clock.logged += 1
