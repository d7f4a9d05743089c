"""The event loop: one run of the whole constellation in continuous time, compiled by Numba.

It knows the physical rules of docs/background/simulation.md and none of the equations.
"""

import heapq
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbitspares.simulation.compiling import compiled, record_type
from orbitspares.simulation.outages import OUTAGE_BINS, outage_bin
from orbitspares.simulation.paper.rules import Rules, Wait

Array = NDArray[Any]

# Columns of the ledger, which has a row for the warm-up and one for each period after it.
FAILURES, CYCLES, AUXILIARY_ORDERS, SUPPLY_LAUNCHES, BATCHES, MISSES = range(6)
ON_HAND_WEEKS, MISSING_WEEKS, PARKED_BATCH_WEEKS, OUTAGES, OUTAGE_WEEKS, LONGEST_OUTAGE = range(6, 12)
PROMISED_BATCH_WEEKS = 12  # batches that have left the parking stock, and are drifting or climbing
LEDGER_COLUMNS = 13

FAILURE, DELIVERY, AUXILIARY_DELIVERY, PARKING_LAUNCH, RETRY, START = range(6)
EVENT_NAMES = (
    "failure",
    "delivery",
    "auxiliary delivery",
    "launch to parking",
    "queued order served",
    "start",
)

_PLANE = record_type(
    net=np.int64,
    changed=np.float64,
    short_since=np.float64,
    cycle_start=np.float64,
    awaits_delivery=np.bool_,
    awaits_auxiliary=np.bool_,
    may_call_auxiliary=np.bool_,
)

_SHELL = record_type(
    now=np.float64,
    period=np.int64,
    phase=np.float64,
    on_hand=np.int64,
    missing=np.int64,
    parked=np.int64,
    promised=np.int64,
    queue_start=np.int64,
    queued=np.int64,
)
"""This holds the clock, the parking orbits' angle at time 0, and totals over all planes and orbits."""

Record = Any
Arrivals = list[tuple[float, int, int]]
"""This is a heap of (time, event, the plane or orbit)."""

_compiled = compiled(error_model="numpy")


@_compiled
def _lead_time(wait: Wait, uniform: float) -> float:
    return wait.fixed - wait.mean * math.log1p(-uniform * wait.kept)


@_compiled
def _next_stocked_orbit(rules: Rules, parked: Array, plane: int, drifted: float) -> tuple[int, int, float]:
    """Find the next orbit to reach `plane` with a batch (or -1), how many pass first, and the weeks.

    Angles are in intervals along the direction of drift, so orbit k stands at k + `drifted`.
    """
    ahead = plane * rules.plane_spacing - drifted
    nearest = math.floor(ahead)
    for skipped in range(rules.orbits):
        orbit = (nearest - skipped) % rules.orbits
        if parked[orbit] > 0:
            return orbit, skipped, (ahead - nearest + skipped) * rules.interval
    return -1, rules.orbits, 0.0


@_compiled
def _stock_planes(rules: Rules, shell: Record, random: np.random.Generator) -> Any:
    """Stock positions start uniform over their cycles, as they are in the long run."""
    planes: Any = np.zeros(rules.planes, dtype=_PLANE)
    for index in range(rules.planes):
        plane = planes[index]
        plane.net = rules.r1 + 1 + int(random.random() * rules.q1)
        shell.on_hand += max(plane.net, 0)
        shell.missing += max(-plane.net, 0)
    return planes


@_compiled
def _stock_orbits(rules: Rules, shell: Record, random: np.random.Generator) -> Array:
    parked = np.zeros(rules.orbits, dtype=np.int64)
    for orbit in range(rules.orbits):
        parked[orbit] = rules.k_r + 1 + int(random.random() * rules.k_q)
        shell.parked += parked[orbit]
    return parked


@_compiled
def _advance(shell: Record, ledger: Array, time: float) -> None:
    weeks = time - shell.now
    ledger[shell.period, ON_HAND_WEEKS] += shell.on_hand * weeks
    ledger[shell.period, MISSING_WEEKS] += shell.missing * weeks
    ledger[shell.period, PARKED_BATCH_WEEKS] += shell.parked * weeks
    ledger[shell.period, PROMISED_BATCH_WEEKS] += shell.promised * weeks
    shell.now = time


@_compiled
def _log_stay(plane: Record, now: float, weeks_at: Array, lowest: int) -> None:
    weeks_at[max(plane.net - lowest, 0)] += now - plane.changed
    plane.changed = now


@_compiled
def _change_stock(rules: Rules, shell: Record, plane: Record, event: int) -> bool:
    """Apply an event to a plane, and tell whether that ends an outage."""
    before = plane.net
    if event == FAILURE:
        plane.net -= 1
    elif event == DELIVERY:
        plane.net += rules.q1
        plane.awaits_delivery = plane.may_call_auxiliary = False
        shell.promised -= rules.orbits > 0
    elif event == AUXILIARY_DELIVERY:
        plane.net += rules.q2
        plane.awaits_auxiliary = False
    shell.on_hand += max(plane.net, 0) - max(before, 0)
    shell.missing += max(-plane.net, 0) - max(-before, 0)
    if plane.net < 0 <= before:
        plane.short_since = shell.now
    return before < 0 <= plane.net


@_compiled
def _log_outage(row: Array, outages: Array, weeks: float) -> None:
    row[OUTAGES] += 1
    row[OUTAGE_WEEKS] += weeks
    row[LONGEST_OUTAGE] = max(row[LONGEST_OUTAGE], weeks)
    outages[outage_bin(weeks)] += 1


@_compiled
def _launch(
    wait: Wait, now: float, event: int, index: int, arrivals: Arrivals, random: np.random.Generator
) -> None:
    heapq.heappush(arrivals, (now + _lead_time(wait, random.random()), event, index))


@_compiled
def _restock_orbit(
    rules: Rules, shell: Record, orbit: int, parked: Array, queue: Array, arrivals: Arrivals
) -> None:
    """A launch reaches a parking orbit, and the planes that have waited longest order again."""
    parked[orbit] += rules.k_q
    shell.parked += rules.k_q
    for _ in range(min(shell.queued, rules.k_q)):
        heapq.heappush(arrivals, (shell.now, RETRY, queue[shell.queue_start]))
        shell.queue_start, shell.queued = (shell.queue_start + 1) % rules.planes, shell.queued - 1


@_compiled
def _order_batch(
    rules: Rules, shell: Record, plane: int, parked: Array, queue: Array, arrivals: Arrivals
) -> tuple[int, bool]:
    """Promise a plane a batch, or queue it. Return the orbit (or -1), and whether any was empty."""
    orbit, skipped, drift = _next_stocked_orbit(
        rules, parked, plane, shell.phase + shell.now / rules.interval
    )
    if orbit < 0:
        queue[(shell.queue_start + shell.queued) % rules.planes] = plane
        shell.queued += 1
    else:
        heapq.heappush(arrivals, (shell.now + drift + rules.transfer, DELIVERY, plane))
        parked[orbit] -= 1
        shell.parked -= 1
        shell.promised += 1
    return orbit, skipped > 0


@_compiled
def _starts_cycle(rules: Rules, plane: Record, now: float) -> bool:
    starts = plane.net <= rules.r1 and not (plane.awaits_delivery or plane.awaits_auxiliary)
    if starts:
        plane.cycle_start = now
        plane.awaits_delivery = True
        plane.may_call_auxiliary = rules.q2 > 0
    return starts


@_compiled
def _calls_auxiliary(rules: Rules, plane: Record, now: float) -> bool:
    calls = plane.may_call_auxiliary and plane.net <= rules.r2 and now - plane.cycle_start <= rules.window
    if calls:
        plane.may_call_auxiliary, plane.awaits_auxiliary = False, True
    return calls


@_compiled
def _census(rules: Rules, at_start: int, planes: Any, parked: Array, arrivals: Arrivals) -> Array:
    census = np.zeros(3)
    census[0] = at_start
    census[1] = parked.sum() * rules.q1
    for plane in planes:
        census[1] += plane.net
    for _, event, _ in arrivals:
        census[2] += (event == DELIVERY) * rules.q1 + (event == AUXILIARY_DELIVERY) * rules.q2
        census[2] += (event == PARKING_LAUNCH) * rules.k_q * rules.q1
    return census


@_compiled
def run(
    rules: Rules,
    period_ends: Array,
    lowest: int,
    failure_random: np.random.Generator,
    supply_random: np.random.Generator,
    trace: Array,
) -> tuple[Array, Array, Array, Array, Array, int]:
    """Simulate from the warm-up, which ends at `period_ends[0]`, to the last period's end.

    Failures have their own generator, so runs of different policies see the same ones. Returns the ledger;
    for each net stock from `lowest` up, the failures that met it and the plane-weeks spent at it; outages
    by length; the satellites at the start, at the end and under way; and the rows of `trace` filled.
    """
    ledger = np.zeros((len(period_ends), LEDGER_COLUMNS))
    failures_at = np.zeros(rules.r1 + rules.q1 + rules.q2 - lowest + 1)
    weeks_at = np.zeros_like(failures_at)
    outages = np.zeros(OUTAGE_BINS)
    shells: Any = np.zeros(1, dtype=_SHELL)
    shell = shells[0]
    shell.phase = failure_random.random() * rules.orbits
    planes = _stock_planes(rules, shell, failure_random)
    parked = _stock_orbits(rules, shell, supply_random)
    position = parked.copy()
    at_start = shell.on_hand - shell.missing + shell.parked * rules.q1
    arrivals = [(math.inf, RETRY, 0)]
    queue = np.zeros(rules.planes, dtype=np.int64)
    traced = 0
    next_failure = failure_random.standard_exponential() / rules.failures_per_week
    # A record does not keep its array alive, so the array is named in the loop.
    while shells[0].period < len(period_ends):
        period = shell.period
        now = min(next_failure, arrivals[0][0], period_ends[period])
        _advance(shell, ledger, now)
        if now == period_ends[period]:
            if period == 0 or period == len(period_ends) - 1:
                for plane in planes:
                    _log_stay(plane, now, weeks_at, lowest)
            shell.period += 1
            if period > 0:
                continue
            failures_at[:], weeks_at[:], outages[:] = 0, 0, 0
            event = START
            index = 0
        elif now == next_failure:
            event = FAILURE
            index = int(failure_random.random() * rules.planes)
            next_failure += failure_random.standard_exponential() / rules.failures_per_week
            ledger[period, FAILURES] += 1
            failures_at[max(planes[index].net - lowest, 0)] += 1
        else:
            _, event, index = heapq.heappop(arrivals)

        orbit = -1
        if event == PARKING_LAUNCH:
            _restock_orbit(rules, shell, index, parked, queue, arrivals)
        elif event != START:
            plane = planes[index]
            _log_stay(plane, now, weeks_at, lowest)
            if _change_stock(rules, shell, plane, event):
                _log_outage(ledger[period], outages, now - plane.short_since)
            starts_cycle = _starts_cycle(rules, plane, now)
            ledger[period, CYCLES] += starts_cycle
            if starts_cycle and rules.orbits == 0:
                ledger[period, SUPPLY_LAUNCHES] += 1
                _launch(rules.supply, now, DELIVERY, index, arrivals, supply_random)
            elif starts_cycle or event == RETRY:
                orbit, missed = _order_batch(rules, shell, index, parked, queue, arrivals)
                ledger[period, MISSES] += starts_cycle and missed
            if orbit >= 0:
                ledger[period, BATCHES] += 1
                position[orbit] -= 1
                if position[orbit] <= rules.k_r:
                    ledger[period, SUPPLY_LAUNCHES] += 1
                    position[orbit] += rules.k_q
                    _launch(rules.supply, now, PARKING_LAUNCH, orbit, arrivals, supply_random)
            if _calls_auxiliary(rules, plane, now):
                ledger[period, AUXILIARY_ORDERS] += 1
                _launch(rules.auxiliary, now, AUXILIARY_DELIVERY, index, arrivals, supply_random)

        # The trace follows the first plane and the first parking orbit.
        if traced < len(trace) and shell.period > 0 and (index == 0 or orbit == 0):
            trace[traced, 0] = now - period_ends[0]
            trace[traced, 1] = event if index == 0 else -1
            trace[traced, 2] = planes[0].net
            trace[traced, 3] = parked[0] if rules.orbits else 0
            traced += 1
    return ledger, failures_at, weeks_at, outages, _census(rules, at_start, planes, parked, arrivals), traced
