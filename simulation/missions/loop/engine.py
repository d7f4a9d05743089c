"""Whole missions, event by event."""

import math

from orbitspares.formulation.rows import Array
from orbitspares.simulation.compiling import called, compiled, inlined
from orbitspares.simulation.missions.loop import changes, draws, factory, learning, state, supply
from orbitspares.simulation.missions.loop.books import count_outage, log, tally
from orbitspares.simulation.missions.loop.given import place_given_orders
from orbitspares.simulation.missions.loop.ordering import after_loss, review
from orbitspares.simulation.missions.loop.orders import queue_bookings
from orbitspares.simulation.missions.loop.queues import next_end, take_end
from orbitspares.simulation.missions.loop.satellites import end_life, put_in_orbit
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Lives, Rule, World
from orbitspares.simulation.references import by_reference


@called
def _clear(rule: Rule, lives: Lives, world: World) -> None:
    """An empty shell, and this mission's draws of what is not known."""
    clock = world.clock[0]
    clock.now = 0.0
    clock.first_climber = clock.given = NONE
    clock.satellites = clock.bucket = clock.launches = clock.owed = clock.counted = 0
    clock.orders = clock.builds = 0
    clock.needs_review, clock.given_waits = True, False
    clock.given_due = rule.given[0].week if len(rule.given) else math.inf
    changes.enter_period(rule, world, 0)
    draws.draw_lives(lives, world, rule.weeks)
    learning.forget(world)
    factory.open_line(rule, world)
    world.launches[0].due = math.inf
    for launcher in world.launchers:
        launcher.grounded_until = launcher.next_flight = 0
    for place in world.places:
        place.working = place.serving = place.waiting = place.cohorts = 0
        place.ordered = place.booked = place.need = place.lack = place.launches = place.launched = 0
        place.sure = place.losses = place.variance = place.doubt = place.short_since = 0
        place.first, place.covered_until, place.checks_ahead_from = NONE, -1.0, 0.0
    for flight in range(len(world.has_flown)):
        world.has_flown[flight] = False
    for at in range(len(rule.given)):
        world.given_left[at] = rule.given[at].satellites
    for year in range(len(world.spent)):
        world.spent[year] = 0
    for column in range(state.INTEGRALS):
        world.counts[column] = 0
    for index in range(rule.planes):
        plane = world.places[index]
        plane.strength = plane.needed = rule.strengths[0, index]
        world.counts[state.SHORT_PLANES] += plane.strength > 0
        world.counts[state.MISSING] += plane.strength
    if rule.is_pooled:
        world.counts[state.MISSING] = clock.at_least
    world.counts[state.UNDER_LEAST] = clock.at_least > 0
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
    """Of the events of one instant a change comes first, and given orders and the review come last."""
    clock = world.clock[0]
    reviews = math.ceil(clock.now / state.REVIEW_WEEKS)
    while not clock.out_of_room:
        launch, arrival, end = world.launches[0].due, supply.next_arrival(rule, world), next_end(world)
        dated = min(clock.change_due, clock.pass_due, clock.given_due, reviews * state.REVIEW_WEEKS)
        due = min(launch, arrival, end, dated)
        clock.now = min(due, clock.year_ends)
        changed = NONE
        if due >= clock.year_ends:
            factory.finish_builds(world, books)
            return
        if due == clock.change_due:
            changes.apply_change(rule, lives, forecast, world, books)
        elif due == launch:
            changed = supply.fly(rule, lives, forecast, world, books)
        elif due == arrival:
            supply.end_climbs(rule, lives, forecast, world, books)
        elif due == end:
            index = take_end(world)
            end_life(rule, lives, forecast, world, books, index)
            changed = world.satellites[index].place
        elif due == clock.pass_due:
            supply.pass_plane(rule, lives, forecast, world, books)
        elif due == clock.given_due:
            place_given_orders(rule, world, books)
        else:
            if learning.learns(world):
                learning.learn(forecast, world, reviews)
            if clock.given_waits:
                place_given_orders(rule, world, books)
            if rule.by_risk or clock.needs_review or len(rule.flights):
                review(rule, forecast, world, books)
            if len(books.counted):
                books.counted[clock.run, reviews] = clock.counted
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
        clock.run, clock.first_row = number, number * years % len(books.ledger)
        _clear(rule, lives, world)
        _start_passes(rule, world)
        _open_year(world, books, clock.first_row, year_ends[0])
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
        queue_bookings(rule, world)
        log(rule, world, books, state.START, 0, 0, 0, 0)
        for year in range(years):
            if year:
                _open_year(world, books, clock.first_row + year, year_ends[year])
            _play_year(rule, lives, forecast, world, books)
        if clock.out_of_room:
            return
        for plane in range(rule.planes):  # the end of a mission ends its outages too
            if world.places[plane].serving < world.places[plane].strength:
                count_outage(world, books, plane)
