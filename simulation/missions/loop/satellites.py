"""A satellite from its launch to its end: parked, climbing, a spare in its plane, or in service."""

from orbitspares.simulation.compiling import inlined
from orbitspares.simulation.missions.loop import draws, state
from orbitspares.simulation.missions.loop.books import change, count_outage, log, tally
from orbitspares.simulation.missions.loop.learning import note_loss
from orbitspares.simulation.missions.loop.outlooks import join_cohort
from orbitspares.simulation.missions.loop.queues import schedule_end
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Lives, Rule, World


@inlined
def _begin_life(rule: Rule, lives: Lives, forecast: Forecast, world: World, index: int, age: float) -> None:
    satellite, now = world.satellites[index], world.clock[0].now
    satellite.born, satellite.is_ageing = now - age, True
    satellite.retires = max(min(satellite.retires, satellite.born + lives.retire_at), now)
    satellite.ends = min(
        now + draws.life_left(lives, world, satellite.key, age, satellite.pace), satellite.retires
    )
    schedule_end(rule, world, index)
    join_cohort(rule, forecast, world, satellite.place, satellite, 1)


@inlined
def count_in_planes(rule: Rule, world: World, books: Books, serving: int, spares: int, slots: int) -> None:
    """Change the shell's counts by so many."""
    clock, empty = world.clock[0], slots - serving
    clock.counted += serving + spares * rule.spares_count
    surplus = clock.counted - clock.at_least
    if rule.is_pooled:
        empty = max(-surplus, 0) - world.counts[state.MISSING]
        spares = max(surplus, 0) - world.counts[state.HELD]
    if empty:
        change(world, books, state.MISSING, empty)
    if spares:
        change(world, books, state.HELD, spares)
    if (surplus < 0) != world.counts[state.UNDER_LEAST]:
        change(world, books, state.UNDER_LEAST, 1 if surplus < 0 else -1)


@inlined
def change_service(rule: Rule, world: World, books: Books, index: int, serving: int, strength: int) -> None:
    """Change by so many the satellites that a plane has in service, and those that it needs."""
    plane = world.places[index]
    was_short = plane.serving < plane.strength
    plane.serving += serving
    plane.strength += strength
    if plane.serving < plane.strength and not was_short:
        plane.short_since = world.clock[0].now
        change(world, books, state.SHORT_PLANES, 1)
    elif plane.serving >= plane.strength and was_short:
        count_outage(world, books, index)
        change(world, books, state.SHORT_PLANES, -1)
    count_in_planes(rule, world, books, serving, 0, strength)


@inlined
def change_orbit(world: World, books: Books, index: int, stock: int, owes: int) -> None:
    orbit = world.places[index]
    promised = min(orbit.waiting + stock, orbit.need + owes) - min(orbit.waiting, orbit.need)
    orbit.waiting += stock
    orbit.need += owes
    world.clock[0].owed += owes
    change(world, books, state.PARKED, stock)
    change(world, books, state.PROMISED, promised)


@inlined
def _change_waiting(rule: Rule, world: World, books: Books, index: int, by: int) -> None:
    if index < rule.planes:
        world.places[index].waiting += by
        count_in_planes(rule, world, books, 0, by, 0)
    else:
        change_orbit(world, books, index, by, 0)


@inlined
def take_longest_held(rule: Rule, world: World, books: Books, index: int) -> int:
    """A spare that ends stays in its queue, and is passed over here."""
    place = world.places[index]
    taken = place.first
    while world.satellites[taken].role == state.GONE:
        taken = world.satellites[taken].behind
    place.first = world.satellites[taken].behind
    _change_waiting(rule, world, books, index, -1)
    return taken


@inlined
def settle(
    rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books, index: int, age: float
) -> None:
    """A satellite reaches its place: it fills an empty slot, or waits."""
    satellite = world.satellites[index]
    place = world.places[satellite.place]
    if satellite.place < rule.planes and place.serving < place.strength:
        satellite.role = state.SERVING
        change_service(rule, world, books, satellite.place, 1, 0)
        if not satellite.is_ageing:
            _begin_life(rule, lives, forecast, world, index, age)
        return
    satellite.role, satellite.behind, satellite.moved = state.WAITING, NONE, world.clock[0].now
    if place.first == NONE:
        place.first = index
    else:
        world.satellites[place.last].behind = index
    place.last = index
    _change_waiting(rule, world, books, satellite.place, 1)


@inlined
def put_in_orbit(
    rule: Rule,
    lives: Lives,
    forecast: Forecast,
    world: World,
    books: Books,
    place: int,
    key: int,
    age: float,
    pace: float,
    retires: float,
    just_launched: bool,
) -> None:
    clock = world.clock[0]
    if just_launched and lives.early_loss > 0 and draws.uniform(world, key, draws.EARLY) < lives.early_loss:
        tally(world, books, state.SPARES_LOST, 1)
        log(rule, world, books, state.SPARE_LOST, place, 0, 1, 0)
    elif clock.satellites == len(world.satellites):
        clock.out_of_room = True
    else:
        index = clock.satellites
        clock.satellites += 1
        satellite = world.satellites[index]
        satellite.key, satellite.place = key, place
        satellite.pace, satellite.retires, satellite.is_ageing = pace, retires, False
        world.places[place].working += 1
        if lives.spares_age:
            _begin_life(rule, lives, forecast, world, index, age)
        settle(rule, lives, forecast, world, books, index, age)


@inlined
def end_life(rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books, index: int) -> None:
    satellite = world.satellites[index]
    at, role, place = satellite.place, satellite.role, world.places[satellite.place]
    satellite.role = state.GONE
    place.working -= 1
    join_cohort(rule, forecast, world, at, satellite, -1)
    note_loss(forecast, world, satellite)
    tally(world, books, state.FAILURES if role == state.SERVING else state.SPARES_LOST, 1)
    if role == state.CLIMBS:
        change(world, books, state.CLIMBING, -1)
    elif role == state.WAITING:
        _change_waiting(rule, world, books, at, -1)
    elif place.waiting:
        spare = take_longest_held(rule, world, books, at)
        world.satellites[spare].role = state.SERVING
        if not world.satellites[spare].is_ageing:
            _begin_life(rule, lives, forecast, world, spare, 0.0)
    else:
        tally(world, books, state.UNFILLED, 1)
        change_service(rule, world, books, at, -1, 0)
    log(rule, world, books, state.FAILURE if role == state.SERVING else state.SPARE_LOST, at, 0, 1, 0)
