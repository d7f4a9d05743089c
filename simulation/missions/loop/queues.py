"""What is due when: the ends of lives in a calendar, and launches in a heap."""

import math

from orbitspares.simulation.missions.loop.state import NONE, Rule, World, called, inlined


@inlined
def schedule_end(rule: Rule, world: World, index: int) -> None:
    """Of two that end together the later comes first, so no spare stands in for one of its own age."""
    satellite = world.satellites[index]
    if satellite.ends >= rule.weeks:
        return
    bucket = int(satellite.ends * ((len(world.calendar) - 2) / rule.weeks))
    before, after = NONE, world.calendar[bucket]
    while after != NONE and world.satellites[after].ends < satellite.ends:
        before, after = after, world.satellites[after].ends_next
    satellite.ends_next = after
    if before == NONE:
        world.calendar[bucket] = index
    else:
        world.satellites[before].ends_next = index
    world.clock[0].bucket = min(world.clock[0].bucket, bucket)


@inlined
def next_end(world: World) -> float:
    bucket, last = world.clock[0].bucket, len(world.calendar) - 1
    while bucket < last and world.calendar[bucket] == NONE:
        bucket += 1
    world.clock[0].bucket = bucket
    return math.inf if bucket == last else world.satellites[world.calendar[bucket]].ends


@inlined
def take_end(world: World) -> int:
    """The satellite that `next_end` found."""
    index = world.calendar[world.clock[0].bucket]
    world.calendar[world.clock[0].bucket] = world.satellites[index].ends_next
    return index


@called
def queue_launch(world: World, due: float, key: int, place: int, satellites: int, launcher: int) -> None:
    clock, heap = world.clock[0], world.launches
    if clock.launches == len(heap) - 1:
        clock.out_of_room = True
        return
    at = clock.launches
    clock.launches += 1
    while at > 0 and heap[(at - 1) >> 1].due > due:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    launch = heap[at]
    launch.due, launch.key, launch.place = due, key, place
    launch.satellites, launch.launcher = satellites, launcher


@inlined
def drop_first_launch(world: World) -> None:
    clock, heap = world.clock[0], world.launches
    clock.launches -= 1
    last, at, child = clock.launches, 0, 1
    while child < last:
        child += heap[child + 1].due < heap[child].due
        if heap[child].due >= heap[last].due:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[last]
    heap[last].due = math.inf
