"""The event loop of the top-up rule, compiled by Numba. docs/guides/long-run.md states the rule."""

import math
from typing import Any

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.simulation.compiling import compiled, inlined
from orbitspares.simulation.launch_queue import add_launch, drop_first_launch
from orbitspares.simulation.long_run import state
from orbitspares.simulation.long_run.state import NEVER, RunBooks, RunRule, RunWorld
from orbitspares.simulation.outages import outage_bin
from orbitspares.simulation.splitmix import STEP, mixed


@inlined
def _uniform(world: RunWorld, stream: int) -> float:
    world.streams[stream] += STEP
    return (mixed(world.streams[stream]) >> np.uint64(11)) * 2.0**-53


@inlined
def _queue_launch(world: RunWorld, due: float, destination: int) -> None:
    clock = world.clock[0]
    if clock.launches == len(world.launches):
        clock.piled_up = True
        return
    world.launches[add_launch(world.launches, clock.launches, due)].destination = destination
    clock.launches += 1


@inlined
def _order(rule: RunRule, world: RunWorld, books: RunBooks, destination: int) -> None:
    direct = destination < rule.planes
    clock = world.clock[0]
    launcher = world.launchers[rule.direct_launcher if direct else 0]
    wait = launcher.fixed - launcher.mean * math.log(1 - _uniform(world, destination) * launcher.kept)
    books.ledger[clock.row, state.DIRECT_ORDERS if direct else state.PARKING_ORDERS] += 1
    _queue_launch(world, clock.now + wait, destination)


@inlined
def _restock(rule: RunRule, world: RunWorld, books: RunBooks, index: int) -> None:
    clock = world.clock[0]
    index = 0 if rule.aimed else index
    orbit = world.orbits[index]
    free = clock.parked - clock.owed if rule.aimed else orbit.stock - orbit.owes
    while free + orbit.on_order <= rule.reorder_at:
        orbit.on_order += rule.parking_launch
        _order(rule, world, books, rule.planes + index)


@inlined
def _change_orbit(world: RunWorld, index: int, stock: int, owes: int) -> None:
    clock, orbit = world.clock[0], world.orbits[index]
    clock.promised += min(orbit.stock + stock, orbit.owes + owes) - min(orbit.stock, orbit.owes)
    clock.parked += stock
    clock.owed += owes
    orbit.stock += stock
    orbit.owes += owes


@inlined
def _neediest_orbit(world: RunWorld) -> int:
    orbits = world.orbits
    best = 0
    for index in range(1, len(orbits)):
        if orbits[index].stock - orbits[index].owes < orbits[best].stock - orbits[best].owes:
            best = index
    return best


@inlined
def _park(world: RunWorld, index: int, satellites: int, arrived: float) -> None:
    """Add satellites to an orbit. In a full ring they join the newest load, which overstates their stay."""
    _change_orbit(world, index, satellites, 0)
    orbit, room = world.orbits[index], world.loads.shape[1]
    if orbit.loads < room:
        world.loads[index, (orbit.first_load + orbit.loads) % room].arrived = arrived
        orbit.loads += 1
    if room:
        world.loads[index, (orbit.first_load + orbit.loads - 1) % room].satellites += satellites


@inlined
def _count_stays(world: RunWorld, books: RunBooks, index: int, leaving: int) -> None:
    """Count the stays of those that leave. The longest held leave first."""
    clock, orbit = world.clock[0], world.orbits[index]
    while leaving and orbit.loads:
        load = world.loads[index, orbit.first_load]
        taken = min(leaving, load.satellites)
        if clock.row > 0 and not math.isnan(load.arrived):
            books.stays[outage_bin(clock.now - load.arrived)] += taken
        leaving -= taken
        load.satellites -= taken
        if load.satellites == 0:
            orbit.first_load = (orbit.first_load + 1) % world.loads.shape[1]
            orbit.loads -= 1


@inlined
def _expect_pass(rule: RunRule, world: RunWorld, index: int) -> None:
    clock, plane = world.clock[0], world.planes[index]
    clock.pass_number = plane.round * rule.planes + index
    clock.pass_plane = index
    clock.pass_due = (plane.offset + plane.round - clock.phase) * rule.interval


@inlined
def _change_need(rule: RunRule, world: RunWorld, index: int, change: int) -> None:
    """Only planes in need await a pass, so passes at which nothing is needed take no time."""
    clock, plane = world.clock[0], world.planes[index]
    plane.need += change
    if rule.orbits == 0:
        return
    if plane.round == NEVER:
        plane.round = math.floor(clock.now / rule.interval + clock.phase - plane.offset) + 1
        plane.orbit = (plane.first_orbit - plane.round) % rule.orbits
        if plane.round * rule.planes + index < clock.pass_number:
            _expect_pass(rule, world, index)
    _change_orbit(world, plane.orbit, 0, change)


@inlined
def _count_outage(world: RunWorld, books: RunBooks, weeks: float) -> None:
    clock = world.clock[0]
    books.ledger[clock.row, state.OUTAGES] += 1
    books.ledger[clock.row, state.OUTAGE_WEEKS] += weeks
    clock.longest_outage = max(clock.longest_outage, weeks)
    books.outages[outage_bin(weeks)] += 1


@inlined
def _change_depth(world: RunWorld, books: RunBooks, index: int, change: int) -> None:
    clock, plane = world.clock[0], world.planes[index]
    before = plane.depth
    books.weeks_at[clock.row, min(before, books.weeks_at.shape[1] - 1)] += clock.now - plane.changed
    plane.changed = clock.now
    plane.depth += change
    clock.depth += change
    if books.level < 0:
        return
    if before <= books.level < plane.depth:
        plane.short_since = clock.now
    elif plane.depth <= books.level < before and clock.row > 0:
        _count_outage(world, books, clock.now - plane.short_since)


@inlined
def _trace(rule: RunRule, world: RunWorld, books: RunBooks, event: int, followed: bool) -> None:
    """The trace follows the first plane and the first parking orbit."""
    clock = world.clock[0]
    if clock.traced < len(books.trace) and followed and clock.row > 0:
        line = books.trace[clock.traced]
        line[0] = clock.now
        line[1] = event
        line[2] = books.level - world.planes[0].depth
        line[3] = world.orbits[0].stock if rule.orbits else 0
        clock.traced += 1


@inlined
def _fail(rule: RunRule, world: RunWorld, books: RunBooks, index: int) -> None:
    clock, plane = world.clock[0], world.planes[index]
    books.ledger[clock.row, state.FAILURES] += 1
    if books.follow_planes:
        books.failures_at[clock.row, min(plane.depth, books.failures_at.shape[1] - 1)] += 1
        _change_depth(world, books, index, 1)
    calls = plane.need + 1 >= rule.gap
    if calls:
        _order(rule, world, books, index)
    _change_need(rule, world, index, 1 - calls * rule.direct_launch)
    if rule.orbits:
        _restock(rule, world, books, plane.orbit)
    _trace(rule, world, books, state.FAILURE, index == 0)


@inlined
def _pass(rule: RunRule, world: RunWorld, books: RunBooks) -> None:
    clock = world.clock[0]
    index = clock.pass_plane
    plane = world.planes[index]
    passing = plane.orbit
    sent = min(plane.need, world.orbits[passing].stock)
    _change_orbit(world, passing, -sent, -plane.need)
    _count_stays(world, books, passing, sent)
    plane.need -= sent
    books.ledger[clock.row, state.SENT] += sent
    books.ledger[clock.row, state.PASSES] += 1
    if not books.follow_planes:
        books.unmet_at[clock.row, min(plane.need, books.unmet_at.shape[1] - 1)] += 1
    elif sent:
        climb = world.climbs[(clock.first_climb + clock.climbs) & (len(world.climbs) - 1)]
        climb.due = clock.now + rule.transfer
        climb.plane = index
        climb.satellites = sent
        clock.climbs += 1
        clock.climbing += sent
        _trace(rule, world, books, state.PASS, index == 0 or passing == 0)
    if plane.need:
        plane.round += 1
        plane.orbit = passing - 1 if passing else rule.orbits - 1
        _change_orbit(world, plane.orbit, 0, plane.need)
        _restock(rule, world, books, plane.orbit)
    else:
        plane.round = NEVER
    _find_next_pass(rule, world, index)


@inlined
def _find_next_pass(rule: RunRule, world: RunWorld, index: int) -> None:
    for _ in range(rule.planes):
        index = index + 1 if index + 1 < rule.planes else 0
        if world.planes[index].round != NEVER:
            _expect_pass(rule, world, index)
            return
    world.clock[0].pass_number = NEVER
    world.clock[0].pass_due = math.inf


@inlined
def _skip_laps(rule: RunRule, world: RunWorld, books: RunBooks, laps: int) -> None:
    """With nothing parked or on order, an interval that led to no order repeats until the next failure."""
    for index in range(rule.planes):
        plane = world.planes[index]
        if plane.round != NEVER:
            plane.round += laps * rule.orbits
            books.unmet_at[world.clock[0].row, min(plane.need, books.unmet_at.shape[1] - 1)] += (
                laps * rule.orbits
            )
    _expect_pass(rule, world, world.clock[0].pass_plane)


@inlined
def _end_climb(rule: RunRule, world: RunWorld, books: RunBooks) -> None:
    clock = world.clock[0]
    climb = world.climbs[clock.first_climb]
    climb.due = math.inf
    clock.first_climb = (clock.first_climb + 1) & (len(world.climbs) - 1)
    clock.climbs -= 1
    clock.climbing -= climb.satellites
    _change_depth(world, books, climb.plane, -climb.satellites)
    _trace(rule, world, books, state.TRANSFER, climb.plane == 0)


@inlined
def _launch(rule: RunRule, world: RunWorld, books: RunBooks) -> None:
    clock = world.clock[0]
    destination = world.launches[0].destination
    drop_first_launch(world.launches, clock.launches)
    clock.launches -= 1
    direct = destination < rule.planes
    orbit = destination - rule.planes
    launcher = world.launchers[rule.direct_launcher if direct else 0]
    if launcher.pause_from <= clock.now < launcher.pause_until:
        launcher.grounded_until = max(launcher.grounded_until, launcher.pause_until)
    if clock.now < launcher.grounded_until:
        _queue_launch(world, launcher.grounded_until, destination)
        return
    if rule.aimed and not direct:
        orbit = _neediest_orbit(world)
    event = state.DIRECT_LAUNCH if direct else state.PARKING_LAUNCH
    if launcher.failure_probability > 0 and _uniform(world, destination) < launcher.failure_probability:
        event = state.LOST_LAUNCH
        launcher.grounded_until = clock.now + launcher.stand_down
        books.ledger[clock.row, state.DIRECT_LOST if direct else state.PARKING_LOST] += 1
        _order(rule, world, books, destination)
    elif direct:
        _change_depth(world, books, destination, -rule.direct_launch)
    else:
        world.orbits[destination - rule.planes].on_order -= rule.parking_launch
        _park(world, orbit, rule.parking_launch, clock.now)
    _trace(rule, world, books, event, destination == 0 or orbit == 0)


@inlined
def _elapse(world: RunWorld, books: RunBooks, time: float) -> None:
    clock = world.clock[0]
    weeks = time - clock.now
    row = clock.row
    books.ledger[row, state.PARKED_WEEKS] += clock.parked * weeks
    books.ledger[row, state.CLIMBING_WEEKS] += clock.climbing * weeks
    books.ledger[row, state.PROMISED_WEEKS] += clock.promised * weeks
    books.ledger[row, state.DEPTH_WEEKS] += clock.depth * weeks
    clock.now = time


@inlined
def _supply_until(rule: RunRule, world: RunWorld, books: RunBooks, time: float) -> None:
    clock = world.clock[0]
    idle_since = clock.now
    while True:
        climb_due, launch_due = world.climbs[clock.first_climb].due, world.launches[0].due
        due = min(clock.pass_due, climb_due, launch_due)
        _elapse(world, books, min(due, time))
        if due >= time:
            return
        if clock.parked or clock.launches:
            idle_since = due
        if due == launch_due:
            _launch(rule, world, books)
        elif due == climb_due:
            _end_climb(rule, world, books)
        elif due - idle_since > 2 * rule.interval and time - due > 2 * rule.orbits * rule.interval:
            _skip_laps(rule, world, books, int((time - due) / (rule.orbits * rule.interval)) - 1)
        else:
            _pass(rule, world, books)


@inlined
def _start(rule: RunRule, world: RunWorld, books: RunBooks, key: Any) -> None:
    """Start the run at a random point of each cycle."""
    clock = world.clock[0]
    for stream in range(len(world.streams)):
        world.streams[stream] = mixed(key + np.uint64(stream))
    world.launches[0].due = math.inf
    clock.phase = _uniform(world, len(world.streams) - 1)
    clock.pass_number = NEVER
    clock.pass_due = math.inf
    for index in range(rule.planes):
        plane = world.planes[index]
        plane.round = NEVER
        if rule.orbits == 0:
            plane.depth = plane.need = rule.gap - 1 - int(_uniform(world, index) * rule.direct_launch)
            clock.depth += plane.depth
    for index in range(rule.orbits):
        if index == 0 or not rule.aimed:
            margin = rule.reorder_at + 1 + int(_uniform(world, rule.planes + index) * rule.parking_launch)
        stock = (margin + index) // rule.orbits if rule.aimed else margin
        _park(world, index, max(stock, 0), math.nan)
    clock.at_start = clock.parked - clock.depth


@compiled(_nrt=False, error_model="numpy")
def run(
    rule: RunRule, world: RunWorld, books: RunBooks, times: Array, struck: Array, key: Any, period_ends: Array
) -> None:
    """Meet the failures at `times` in the planes `struck`, in a new world. `key` seeds the launches."""
    clock = world.clock[0]
    at = 0
    _start(rule, world, books, key)
    while clock.row < len(period_ends) and not clock.piled_up:
        fails = at < len(times) and times[at] < period_ends[clock.row]
        _supply_until(rule, world, books, times[at] if fails else period_ends[clock.row])
        if fails:
            _fail(rule, world, books, struck[at])
            at += 1
            continue
        for index in range(rule.planes):
            _change_depth(world, books, index, 0)
        clock.row += 1
        _trace(rule, world, books, state.START, clock.row == 1)
