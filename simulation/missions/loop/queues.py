"""What is due when: the ends of lives in buckets of time, and launches in a heap."""

import math
from typing import Any

from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.launch_queue import add_launch, drop_first_launch
from orbitspares.simulation.missions.loop.state import NONE, Rule, World


@inlined
def schedule_end(rule: Rule, world: World, index: int) -> None:
    """Of two that end together the later comes first, so no spare stands in for one of its own age."""
    satellite = world.satellites[index]
    if satellite.ends >= rule.weeks:
        return
    bucket = int(satellite.ends * ((len(world.buckets) - 2) / rule.weeks))
    before, after = NONE, world.buckets[bucket]
    while after != NONE and world.satellites[after].ends < satellite.ends:
        before, after = after, world.satellites[after].ends_next
    satellite.ends_next = after
    if before == NONE:
        world.buckets[bucket] = index
    else:
        world.satellites[before].ends_next = index
    world.clock[0].bucket = min(world.clock[0].bucket, bucket)


@inlined
def next_end(world: World) -> float:
    bucket, last = world.clock[0].bucket, len(world.buckets) - 1
    while bucket < last and world.buckets[bucket] == NONE:
        bucket += 1
    world.clock[0].bucket = bucket
    return math.inf if bucket == last else world.satellites[world.buckets[bucket]].ends


@inlined
def take_end(world: World) -> int:
    """The satellite that `next_end` found."""
    index = world.buckets[world.clock[0].bucket]
    world.buckets[world.clock[0].bucket] = world.satellites[index].ends_next
    return index


@inlined
def queue_launch(world: World, due: float) -> Any:
    """Return its record, to be filled in. Without room, that is one which nothing will read."""
    clock = world.clock[0]
    if clock.launches == len(world.launches) - 1:
        clock.out_of_room = True
        return world.launches[clock.launches]
    clock.launches += 1
    return world.launches[add_launch(world.launches, clock.launches - 1, due)]


@called
def postpone_first_launch(world: World, due: float) -> None:
    """The heap's last record is never in use, and holds the launch meanwhile."""
    launches, count = world.launches, world.clock[0].launches
    launches[-1] = launches[0]
    launches[-1].due = due
    drop_first_launch(launches, count)
    launches[add_launch(launches, count - 1, due)] = launches[-1]
