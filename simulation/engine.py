"""The event loop: one run of the whole constellation in continuous time, compiled by Numba.

It knows the physical rules of docs/simulation.md and none of the equations. Numba's cache watches only this
file, so everything that it compiles lives here.
"""

import heapq
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbitspares.simulation.compiling import compiled
from orbitspares.simulation.rules import Rules, Wait

Array = NDArray[Any]

# Columns of the ledger, which has a row for the warm-up and one for each period after it.
FAILURES, CYCLES, AUXILIARY_ORDERS, SUPPLY_LAUNCHES, BATCHES, MISSES = range(6)
ON_HAND_WEEKS, MISSING_WEEKS, PARKED_BATCH_WEEKS, OUTAGES, OUTAGE_WEEKS, LONGEST_OUTAGE = range(6, 12)
LEDGER_COLUMNS = 12

FAILURE, DELIVERY, AUXILIARY_DELIVERY, PARKING_LAUNCH, RETRY, START = range(6)
EVENT_NAMES = (
    "failure",
    "delivery",
    "auxiliary delivery",
    "launch to parking",
    "queued order served",
    "start",
)

SHORTEST_OUTAGE, OUTAGE_BIN, OUTAGE_BINS = 1e-3, 0.01, 2000  # weeks, and bins of 1 % upwards from there

_PLANE = np.dtype(
    [
        ("net", np.int64),
        ("changed", np.float64),
        ("short_since", np.float64),
        ("cycle_start", np.float64),
        ("awaits_delivery", np.bool_),
        ("awaits_auxiliary", np.bool_),
        ("may_call_auxiliary", np.bool_),
    ],
    align=True,
)

_compiled = compiled(error_model="numpy")


@_compiled
def _lead_time(wait: Wait, uniform: float) -> float:
    return wait.fixed - wait.mean * math.log1p(-uniform * wait.kept)


@_compiled
def _next_stocked_orbit(rules: Rules, parked: Array, plane: int, drifted: float) -> tuple[int, int, float]:
    """The next orbit to reach `plane` with a batch (-1 if none), how many pass first, and the weeks of drift.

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
    weeks_at, outages = np.zeros_like(failures_at), np.zeros(OUTAGE_BINS)

    # Stock positions start uniform over their cycles, as they are in the long run.
    phase = failure_random.random() * rules.orbits
    planes: Any = np.zeros(rules.planes, dtype=_PLANE)
    on_hand = missing = 0
    for index in range(rules.planes):
        planes[index].net = net = rules.r1 + 1 + int(failure_random.random() * rules.q1)
        on_hand, missing = on_hand + max(net, 0), missing + max(-net, 0)
    parked = np.zeros(rules.orbits, dtype=np.int64)
    for orbit in range(rules.orbits):
        parked[orbit] = rules.k_r + 1 + int(supply_random.random() * rules.k_q)
    position, all_parked = parked.copy(), parked.sum()
    initial = on_hand - missing + all_parked * rules.q1

    arrivals = [(math.inf, RETRY, 0)]
    queue, queue_start, queued = np.zeros(rules.planes, dtype=np.int64), 0, 0
    now, period, traced = 0.0, 0, 0
    next_failure = failure_random.standard_exponential() / rules.failures_per_week
    while period < len(period_ends):
        time = min(next_failure, arrivals[0][0], period_ends[period])
        ledger[period, ON_HAND_WEEKS] += on_hand * (time - now)
        ledger[period, MISSING_WEEKS] += missing * (time - now)
        ledger[period, PARKED_BATCH_WEEKS] += all_parked * (time - now)
        now = time

        if now == period_ends[period]:
            if period == 0 or period == len(period_ends) - 1:
                for plane in planes:
                    weeks_at[max(plane.net - lowest, 0)] += now - plane.changed
                    plane.changed = now
            period += 1
            if period > 1:
                continue
            failures_at[:], weeks_at[:], outages[:] = 0, 0, 0
            event, index = START, 0
        elif now == next_failure:
            event, index = FAILURE, int(failure_random.random() * rules.planes)
            next_failure += failure_random.standard_exponential() / rules.failures_per_week
        else:
            _, event, index = heapq.heappop(arrivals)

        drawn_from = -1
        if event == PARKING_LAUNCH:
            parked[index] += rules.k_q
            all_parked += rules.k_q
            for _ in range(min(queued, rules.k_q)):
                heapq.heappush(arrivals, (now, RETRY, queue[queue_start]))
                queue_start, queued = (queue_start + 1) % rules.planes, queued - 1
        elif event != START:
            plane = planes[index]
            before = plane.net
            weeks_at[max(before - lowest, 0)] += now - plane.changed
            plane.changed = now
            if event == FAILURE:
                ledger[period, FAILURES] += 1
                failures_at[max(before - lowest, 0)] += 1
                plane.net -= 1
            elif event == DELIVERY:
                plane.net += rules.q1
                plane.awaits_delivery = plane.may_call_auxiliary = False
            elif event == AUXILIARY_DELIVERY:
                plane.net += rules.q2
                plane.awaits_auxiliary = False
            on_hand += max(plane.net, 0) - max(before, 0)
            missing += max(-plane.net, 0) - max(-before, 0)
            if plane.net < 0 <= before:
                plane.short_since = now
            elif before < 0 <= plane.net:
                weeks = now - plane.short_since
                ledger[period, OUTAGES] += 1
                ledger[period, OUTAGE_WEEKS] += weeks
                ledger[period, LONGEST_OUTAGE] = max(ledger[period, LONGEST_OUTAGE], weeks)
                outages[
                    min(int(math.log(max(weeks / SHORTEST_OUTAGE, 1)) / OUTAGE_BIN), OUTAGE_BINS - 1)
                ] += 1

            starts_cycle = plane.net <= rules.r1 and not (plane.awaits_delivery or plane.awaits_auxiliary)
            if starts_cycle:
                ledger[period, CYCLES] += 1
                plane.cycle_start, plane.awaits_delivery, plane.may_call_auxiliary = now, True, rules.q2 > 0
            if starts_cycle and rules.orbits == 0:
                ledger[period, SUPPLY_LAUNCHES] += 1
                heapq.heappush(
                    arrivals, (now + _lead_time(rules.supply, supply_random.random()), DELIVERY, index)
                )
            elif starts_cycle or event == RETRY:
                drawn_from, skipped, drift = _next_stocked_orbit(
                    rules, parked, index, phase + now / rules.interval
                )
                ledger[period, MISSES] += starts_cycle and skipped > 0
                if drawn_from < 0:
                    queue[(queue_start + queued) % rules.planes] = index
                    queued += 1
                else:
                    ledger[period, BATCHES] += 1
                    heapq.heappush(arrivals, (now + drift + rules.transfer, DELIVERY, index))
                    parked[drawn_from] -= 1
                    position[drawn_from] -= 1
                    all_parked -= 1
                    if position[drawn_from] <= rules.k_r:
                        ledger[period, SUPPLY_LAUNCHES] += 1
                        position[drawn_from] += rules.k_q
                        due = now + _lead_time(rules.supply, supply_random.random())
                        heapq.heappush(arrivals, (due, PARKING_LAUNCH, drawn_from))

            if plane.may_call_auxiliary and plane.net <= rules.r2 and now - plane.cycle_start <= rules.window:
                ledger[period, AUXILIARY_ORDERS] += 1
                plane.may_call_auxiliary, plane.awaits_auxiliary = False, True
                due = now + _lead_time(rules.auxiliary, supply_random.random())
                heapq.heappush(arrivals, (due, AUXILIARY_DELIVERY, index))

        # The trace follows the first plane and the first parking orbit.
        if traced < len(trace) and period > 0 and (index == 0 or drawn_from == 0):
            trace[traced, 0], trace[traced, 1] = now - period_ends[0], event if index == 0 else -1
            trace[traced, 2], trace[traced, 3] = planes[0].net, parked[0] if rules.orbits else 0
            traced += 1

    census = np.zeros(3)
    census[0], census[1] = initial, parked.sum() * rules.q1
    for plane in planes:
        census[1] += plane.net
    for _, event, _ in arrivals:
        census[2] += (event == DELIVERY) * rules.q1 + (event == AUXILIARY_DELIVERY) * rules.q2
        census[2] += (event == PARKING_LAUNCH) * rules.k_q * rules.q1
    return ledger, failures_at, weeks_at, outages, census, traced
