"""Satellites before their launch is ordered: in the factory's line, or finished and on the ground."""

from orbitspares.simulation.compiling import inlined
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.books import change, log_order, tally
from orbitspares.simulation.missions.loop.state import NONE, Books, Rule, World, called

_ROUNDING = 1e-9
"""The turns of a rate add up with rounding, which must not make a satellite miss its launch."""


@inlined
def open_line(rule: Rule, world: World) -> None:
    """The line starts with what is in production today."""
    clock, count = world.clock[0], len(rule.in_production)
    clock.line_first, clock.line_end = 0, count
    clock.last_built = -rule.weeks_between_builds
    for at in range(count):
        world.line[at] = rule.in_production[at]


@inlined
def finish_builds(world: World, books: Books) -> None:
    """Move what is ready to the ground, where it has been held since it was finished."""
    clock = world.clock[0]
    while clock.line_first < clock.line_end and world.line[clock.line_first] <= clock.now:
        world.counts[state.ON_GROUND] += 1
        tally(world, books, state.ON_GROUND, clock.year_ends - world.line[clock.line_first])
        clock.line_first += 1
    if clock.line_first == clock.line_end:
        clock.line_first = clock.line_end = 0


@inlined
def ready_by(world: World, time: float) -> int:
    """Count those on the ground, and those in the line that are finished by then."""
    clock = world.clock[0]
    at = clock.line_first
    time += _ROUNDING
    if at < clock.line_end and world.line[clock.line_end - 1] <= time:
        at = clock.line_end
    while at < clock.line_end and world.line[at] <= time:
        at += 1
    return world.counts[state.ON_GROUND] + at - clock.line_first


@called
def _among_taken_turns(rule: Rule, first: float, count: int) -> float:
    """Return when the last of so many is ready, if they fill the gaps between those in production."""
    gap = rule.weeks_between_builds
    for taken in rule.taken_turns:
        room = max(int((taken - first + _ROUNDING) / gap), 0)
        if room >= count:
            break
        count -= room
        first = max(first, taken + gap)
    return first + (count - 1) * gap


@inlined
def when_built(rule: Rule, world: World, count: int) -> float:
    """Return when the last of so many would be ready, if they were ordered now."""
    clock, gap = world.clock[0], rule.weeks_between_builds
    first = clock.now + rule.build_weeks
    if not gap:
        return first
    first = max(first, clock.last_built + gap)
    if len(rule.taken_turns) and first < rule.taken_turns[-1] + gap:
        return _among_taken_turns(rule, first, count)
    return first + (count - 1) * gap


@inlined
def buildable_by(rule: Rule, world: World, time: float, wanted: int) -> int:
    """Return how many of those wanted would be ready by then, if they were ordered now."""
    least = 0
    most = count = wanted
    while least < most:  # a bisection that tries all of them first
        if when_built(rule, world, count) <= time + _ROUNDING:
            least = count
        else:
            most = count - 1
        count = (least + most + 1) // 2
    return least


@inlined
def build(rule: Rule, world: World, books: Books, wanted: int, for_a_launch: bool) -> None:
    """Order so many, or the least that the factory takes. What a launch takes is logged with that launch."""
    clock, count = world.clock[0], max(wanted, rule.minimum_build)
    if clock.line_end + count > len(world.line):
        clock.out_of_room = True
        return
    for _ in range(count):
        clock.last_built = when_built(rule, world, 1)
        at = clock.line_end
        while at > clock.line_first and world.line[at - 1] > clock.last_built:
            world.line[at] = world.line[at - 1]
            at -= 1
        world.line[at] = clock.last_built
        clock.line_end += 1
    tally(world, books, state.BUILT, count)
    for_stock = count - wanted if for_a_launch else count
    if for_stock:
        log_order(rule, world, books, state.BUILD, NONE, NONE, for_stock, 0, NONE)


@inlined
def take_satellites(world: World, books: Books, count: int) -> float:
    """Take those that are ready first, and return when the last of them is."""
    clock, from_ground = world.clock[0], min(world.counts[state.ON_GROUND], count)
    change(world, books, state.ON_GROUND, -from_ground)
    clock.line_first += count - from_ground
    return world.line[clock.line_first - 1] if count > from_ground else clock.now
