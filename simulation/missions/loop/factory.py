"""Satellites before their launch is ordered: in the factory's line, or finished and on the ground."""

from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.books import change, tally
from orbitspares.simulation.missions.loop.state import NONE, Books, Rule, World

_ROUNDING = 1e-9
"""The turns of a rate add up with rounding, which must not make a satellite miss its launch."""


@inlined
def open_line(rule: Rule, world: World) -> None:
    """After today's ground stock, which stays as it was written, comes what is in production today."""
    clock = world.clock[0]
    clock.line_first = clock.line_end = rule.ground_spares
    clock.last_built = -rule.weeks_between_builds
    for ready in rule.in_production:
        add_to_line(world, ready, 1.0, False)


@inlined
def add_to_line(world: World, ready: float, pace: float, is_new: bool) -> None:
    clock, line = world.clock[0], world.line
    if clock.line_end == len(line):
        clock.out_of_room = True
        return
    at = clock.line_end
    while at > clock.line_first and line[at - 1].ready > ready:
        line[at] = line[at - 1]
        at -= 1
    line[at].ready, line[at].pace, line[at].is_new = ready, pace, is_new
    clock.line_end += 1


@inlined
def finish_builds(world: World, books: Books) -> None:
    """Move what is ready to the ground, where it has been held since it was finished."""
    clock = world.clock[0]
    while clock.line_first < clock.line_end and world.line[clock.line_first].ready <= clock.now:
        world.counts[state.ON_GROUND] += 1
        tally(world, books, state.ON_GROUND, clock.year_ends - world.line[clock.line_first].ready)
        clock.line_first += 1


@inlined
def ready_by(world: World, time: float) -> int:
    """Count those on the ground, and those in the line that are finished by then."""
    clock = world.clock[0]
    at = clock.line_first
    time += _ROUNDING
    if at < clock.line_end and world.line[clock.line_end - 1].ready <= time:
        at = clock.line_end
    while at < clock.line_end and world.line[at].ready <= time:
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
def build(rule: Rule, world: World, books: Books, count: int) -> None:
    clock = world.clock[0]
    for _ in range(count):
        clock.last_built = when_built(rule, world, 1)
        add_to_line(world, clock.last_built, rule.periods[clock.period].pace, True)
    tally(world, books, state.BUILT, count)


@inlined
def take_satellites(world: World, books: Books, count: int) -> int:
    """Take those that are ready first, and return where they start in the line."""
    clock, on_ground = world.clock[0], world.counts[state.ON_GROUND]
    first, from_ground = clock.line_first - on_ground, min(on_ground, count)
    change(world, books, state.ON_GROUND, -from_ground)
    clock.line_first += count - from_ground
    return first


@inlined
def pace_of(world: World, first_built: int, at: int) -> float:
    """Return the pace of one of a launch's satellites. A booking's are of today's generation."""
    return 1.0 if first_built == NONE else world.line[first_built + at].pace
