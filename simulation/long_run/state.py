"""What the event loop reads and writes. It allocates nothing, so all of this is made beforehand."""

from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.simulation.compiling import record_type

# Columns of the ledger. Orders include those placed again after a loss.
FAILURES, PARKING_ORDERS, DIRECT_ORDERS, PARKING_LOST, DIRECT_LOST, SENT, PASSES = range(7)
PARKED_WEEKS, CLIMBING_WEEKS, PROMISED_WEEKS, DEPTH_WEEKS, OUTAGES, OUTAGE_WEEKS = range(7, 13)
LEDGER_COLUMNS = 13

FAILURE, PASS, TRANSFER, DIRECT_LAUNCH, PARKING_LAUNCH, LOST_LAUNCH, START = range(7)

NEVER = 2**62
"""This stands for a pass that is not awaited, or a need that is never reached."""


# A plane's depth is its level less its net stock, so no event depends on the level. Planes are numbered in
# the order in which they are passed: in round k, at `offset` + k intervals, by orbit `first_orbit` - k.
PLANE = record_type(
    depth=np.int64,
    need=np.int64,
    round=np.int64,
    orbit=np.int64,
    changed=np.float64,
    short_since=np.float64,
    offset=np.float64,
    first_orbit=np.int64,
)
ORBIT = record_type(stock=np.int64, owes=np.int64, on_order=np.int64, first_load=np.int64, loads=np.int64)
LOAD = record_type(arrived=np.float64, satellites=np.int64)
"""This is what is left of one launch in a parking orbit. The first stock's time of arrival is NaN."""
CLIMB = record_type(due=np.float64, plane=np.int64, satellites=np.int64)
LAUNCH = record_type(due=np.float64, destination=np.int64)
"""Destinations are the planes, then the parking orbits. A launch aimed late is booked to the first orbit."""
LAUNCHER = record_type(
    fixed=np.float64,
    mean=np.float64,
    kept=np.float64,
    failure_probability=np.float64,
    stand_down=np.float64,
    pause_from=np.float64,
    pause_until=np.float64,
    grounded_until=np.float64,
)
"""The pause is a stand-down imposed from outside, to test a plan."""
CLOCK = record_type(
    now=np.float64,
    phase=np.float64,
    row=np.int64,
    pass_number=np.int64,
    pass_plane=np.int64,
    pass_due=np.float64,
    first_climb=np.int64,
    climbs=np.int64,
    launches=np.int64,
    parked=np.int64,
    climbing=np.int64,
    promised=np.int64,
    owed=np.int64,
    depth=np.int64,
    at_start=np.int64,
    longest_outage=np.float64,
    traced=np.int64,
    piled_up=np.bool_,
)


class RunRule(NamedTuple):
    """This is a scenario and a policy as plain numbers. Time is in weeks."""

    planes: int
    orbits: int = 0
    interval: float = 0.0
    transfer: float = 0.0
    reorder_at: int = 0
    parking_launch: int = 0
    gap: int = NEVER
    """This is the need at which a plane orders a direct launch: `top_up_to` less `direct_at`."""
    direct_launch: int = 0
    direct_launcher: int = 0
    aimed: bool = False
    """If so, `reorder_at` is for all orbits together, and each launch is aimed when it flies."""


class RunWorld(NamedTuple):
    clock: Array
    planes: Array
    orbits: Array
    launchers: Array
    climbs: Array
    """This is a ring, in order of arrival."""
    launches: Array
    """This is a `launch_queue`."""
    streams: Array
    """Each destination has its random numbers, so that its n-th launch waits alike under every policy."""
    loads: Array
    """Each parking orbit has a ring, in order of arrival. It has no room unless stays are counted."""


class RunBooks(NamedTuple):
    """A row of these counts is a period, from the warm-up on. The last depth stands for all beyond it."""

    ledger: Array
    weeks_at: Array
    """These are the plane-weeks at each depth."""
    failures_at: Array
    unmet_at: Array
    """This counts passes by the need that they left, without those that nobody awaited."""
    outages: Array
    stays: Array
    """These are satellites sent from parking, by their stay, in the bins of outages."""
    trace: Array
    level: int
    """Outages and the trace are kept at this level, or not at all if it is negative."""
    follow_planes: bool
    """If not, only the parking orbits are followed, and `unmet_at` is counted."""
