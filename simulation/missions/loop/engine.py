"""Whole missions, event by event."""

import math

from orbitspares.formulation.rows import Array
from orbitspares.simulation.compiling import compiled, inlined
from orbitspares.simulation.missions.loop import draws, factory, learning, state, supply
from orbitspares.simulation.missions.loop.books import count_outage, log, tally
from orbitspares.simulation.missions.loop.ordering import after_loss, review
from orbitspares.simulation.missions.loop.queues import next_end, queue_launch, take_end
from orbitspares.simulation.missions.loop.satellites import end_life, missing_from_shell, put_in_orbit
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Lives, Rule, World, called
from orbitspares.simulation.references import by_reference


@inlined
def _clear(rule: Rule, lives: Lives, world: World) -> None:
    """An empty shell, and this mission's draws of what is not known."""
    clock = world.clock[0]
    clock.now = 0.0
    clock.first_climber = NONE
    clock.satellites = clock.bucket = clock.launches = clock.owed = 0
    clock.orders = clock.builds = clock.flight = 0
    draws.draw_lives(lives, world, rule.weeks)
    learning.forget(world)
    factory.open_line(rule, world)
    world.launches[0].due = math.inf
    world.launchers[0].grounded_until = world.launchers[1].grounded_until = 0.0
    for place in world.places:
        place.working = place.serving = place.waiting = place.cohorts = 0
        place.ordered = place.booked = place.need = place.lack = place.launches = place.launched = 0
        place.sure = place.losses = place.variance = place.doubt = place.short_since = 0
        place.first = NONE
    for booking in range(len(world.has_flown)):
        world.has_flown[booking] = False
    for column in range(state.INTEGRALS):
        world.counts[column] = 0
    world.counts[state.SHORT_PLANES] = rule.planes
    world.counts[state.MISSING] = rule.slots
    world.counts[state.UNDER_LEAST] = rule.at_least > 0
    world.counts[state.ON_GROUND] = rule.ground_spares


@inlined
def _start_passes(rule: Rule, world: World) -> None:
    clock = world.clock[0]
    clock.phase = draws.uniform(world, 0, draws.PHASE) * rule.orbits if math.isnan(rule.phase) else rule.phase
    clock.pass_round, clock.pass_number = int(clock.phase), 0
    for passing in world.passes:
        gone_by = passing.offset + clock.pass_round < clock.phase
        clock.pass_number += gone_by
        orbit = (passing.first_orbit - clock.pass_round - gone_by) % max(rule.orbits, 1)
        world.places[passing.plane].orbit = rule.planes + orbit
    if clock.pass_number == rule.planes:
        clock.pass_number, clock.pass_round = 0, clock.pass_round + 1
    supply.expect_pass(rule, world)


@inlined
def _open_year(world: World, books: Books, row: int, ends: float) -> None:
    clock = world.clock[0]
    clock.row, clock.year_ends = row, ends
    for column in range(state.INTEGRALS):
        tally(world, books, column, world.counts[column] * (ends - clock.now))


@called
def _play_year(rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books) -> None:
    """A review comes after any other event of its instant."""
    clock = world.clock[0]
    reviews = math.ceil(clock.now / state.REVIEW_WEEKS)
    while not clock.out_of_room:
        launch, arrival, end = world.launches[0].due, supply.next_arrival(rule, world), next_end(world)
        due = min(launch, arrival, end, clock.pass_due, reviews * state.REVIEW_WEEKS)
        clock.now = min(due, clock.year_ends)
        changed = NONE
        if due >= clock.year_ends:
            factory.finish_builds(world, books)
            return
        if due == launch:
            changed = supply.fly(rule, lives, forecast, world, books)
        elif due == arrival:
            supply.end_climbs(rule, lives, forecast, world, books)
        elif due == end:
            index = take_end(world)
            end_life(rule, lives, forecast, world, books, index)
            changed = world.satellites[index].place
        elif due == clock.pass_due:
            supply.pass_plane(rule, lives, forecast, world, books)
        else:
            if learning.learns(world):
                learning.learn(forecast, world, reviews)
            if rule.kind != state.FIXED or reviews == 0 or len(rule.flights):
                review(rule, forecast, world, books)
            if len(books.missing):
                books.missing[clock.run, reviews] = missing_from_shell(rule, world)
            reviews += 1
        if changed != NONE:
            after_loss(rule, forecast, world, books, changed)


@compiled(_nrt=False, error_model="numpy")
def run(
    rule: Rule,
    lives: Lives,
    forecast: Forecast,
    world: World,
    books: Books,
    starters: Array,
    year_ends: Array,
    runs: int,
) -> None:
    """Add missions to `books`: each to rows of its own, if there are enough."""
    rule, lives, forecast = by_reference(rule), by_reference(lives), by_reference(forecast)
    world, books = by_reference(world), by_reference(books)
    clock, years = world.clock[0], len(year_ends)
    for number in range(runs):
        clock.run, first_row = number, number * years % len(books.ledger)
        _clear(rule, lives, world)
        _start_passes(rule, world)
        _open_year(world, books, first_row, year_ends[0])
        for each in starters:
            put_in_orbit(
                rule,
                lives,
                forecast,
                world,
                books,
                each.place,
                each.key,
                each.age,
                each.pace,
                each.retires,
                lives.starts_new,
            )
        for at in range(len(rule.booked)):
            booking = rule.booked[at]
            queue_launch(world, booking.due, booking.key, booking.place, booking.satellites, booking.launcher)
            world.places[booking.place].booked += booking.satellites
        log(rule, world, books, state.START, 0, 0, 0, 0)
        for year in range(years):
            if year:
                _open_year(world, books, first_row + year, year_ends[year])
            _play_year(rule, lives, forecast, world, books)
        if clock.out_of_room:
            return
        for plane in range(rule.planes):  # the end of a mission ends its outages too
            if world.places[plane].serving < world.places[plane].strength:
                count_outage(world, books, plane)
