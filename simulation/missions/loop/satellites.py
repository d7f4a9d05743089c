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
    satellite.born = now - age
    satellite.retires = max(min(satellite.retires, satellite.born + lives.retire_at), now)
    satellite.ends = min(
        now + draws.life_left(lives, world, satellite.key, age, satellite.pace), satellite.retires
    )
    schedule_end(rule, world, index)
    join_cohort(rule, forecast, world, satellite.place, satellite, 1)


@inlined
def missing_from_shell(rule: Rule, world: World) -> int:
    """Count its empty slots, less the spares in its planes if those count."""
    return world.counts[state.MISSING] - (world.counts[state.HELD] if rule.spares_count else 0)


@inlined
def _check_shell(rule: Rule, world: World, books: Books) -> None:
    is_under = int(rule.slots - missing_from_shell(rule, world) < rule.at_least)
    if is_under != world.counts[state.UNDER_LEAST]:
        change(world, books, state.UNDER_LEAST, is_under - world.counts[state.UNDER_LEAST])


@inlined
def _change_service(rule: Rule, world: World, books: Books, index: int, by: int) -> None:
    plane = world.places[index]
    if plane.serving == plane.strength:
        plane.short_since = world.clock[0].now
        change(world, books, state.SHORT_PLANES, 1)
    plane.serving += by
    if plane.serving == plane.strength:
        count_outage(world, books, index)
        change(world, books, state.SHORT_PLANES, -1)
    change(world, books, state.MISSING, -by)
    _check_shell(rule, world, books)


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
        change(world, books, state.HELD, by)
        if rule.spares_count:
            _check_shell(rule, world, books)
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
        _change_service(rule, world, books, satellite.place, 1)
        if not lives.spares_age:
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
        satellite.pace, satellite.retires = pace, retires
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
        if not lives.spares_age:
            _begin_life(rule, lives, forecast, world, spare, 0.0)
    else:
        tally(world, books, state.UNFILLED, 1)
        _change_service(rule, world, books, at, -1)
    log(rule, world, books, state.FAILURE if role == state.SERVING else state.SPARE_LOST, at, 0, 1, 0)
