"""What the event loop reads and writes. It allocates nothing, so all of this is made beforehand.

Time is in weeks. A place is a plane, or after the planes a parking orbit.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from orbitspares.formulation.rows import Array

# Reference counts, which would take most of the time, are turned off. Rare events are not inlined, which
# keeps the time to compile down.
inlined = register_jitable(_nrt=False, forceinline=True, error_model="numpy")
called = register_jitable(_nrt=False, error_model="numpy")

REVIEW_WEEKS = 4.0
NONE = -1
STAY_BINS = 512

# Columns of the ledger. The first are integrals over time, in weeks, of how many there are.
SHORT_PLANES, MISSING, UNDER_LEAST, HELD, PARKED, CLIMBING, PROMISED = range(7)
INTEGRALS = 7
FAILURES, UNFILLED, SPARES_LOST, SENT, STAY_WEEKS, OUTAGES, OUTAGE_WEEKS = range(7, 14)
BUILT, TO_PARKING, TO_PLANES, LOST_LAUNCHES, LOST_ON_LAUNCHES = range(14, 19)
LEDGER_COLUMNS = 19

SERVING, WAITING, CLIMBS, GONE = range(4)
FAILURE, PASS, TRANSFER, DIRECT_LAUNCH, PARKING_LAUNCH, LOST_LAUNCH, START, ORDER, SPARE_LOST = range(9)
AT_A_PASS, FOR_PARKING, FOR_DIRECT = range(3)
"""The three spans of a forecast."""


def _record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


SATELLITE = _record(
    born=np.float64,  # when its life began
    ends=np.float64,
    moved=np.float64,  # when it reached or left parking
    key=np.int64,  # of its random numbers
    place=np.int32,
    role=np.int32,
    behind=np.int32,  # the next in its queue of spares or climbers
    ends_next=np.int32,  # the next to end in its bucket of the calendar
)
PLACE = _record(
    working=np.int64,  # in it or climbing to it
    ageing=np.int64,  # of those, the ones whose life has begun
    serving=np.int64,
    waiting=np.int64,
    first=np.int64,
    last=np.int64,
    cohorts=np.int64,
    ordered=np.int64,
    need=np.int64,  # a plane's; for an orbit, what it owes
    orbit=np.int64,  # the place that passes a plane next
    launches=np.int64,
    launched=np.int64,
    short_since=np.float64,
)
COHORT = _record(born=np.float64, count=np.float64)
LAUNCH = _record(due=np.float64, key=np.int64, place=np.int32, satellites=np.int32, launcher=np.int32)
LAUNCHER = _record(
    fixed=np.float64,
    mean=np.float64,
    kept=np.float64,
    mean_lead=np.float64,
    failure_probability=np.float64,
    stand_down=np.float64,
    pause_from=np.float64,  # a stand-down imposed from outside, to test a plan
    pause_until=np.float64,
    grounded_until=np.float64,
)
PASSING = _record(offset=np.float64, plane=np.int64, first_orbit=np.int64)
"""In round k a plane is passed at `offset` + k intervals, by orbit `first_orbit` - k."""
STARTER = _record(age=np.float64, place=np.int64, key=np.int64)
EVENT = _record(
    run=np.int64,
    time=np.float64,
    kind=np.int64,
    place=np.int64,
    by=np.int64,  # the launcher, or the orbit that passes
    satellites=np.int64,
    at_hand=np.int64,  # of an order, those from the ground; at a pass, those in the orbit
    net_stock=np.int64,  # of the first plane
    parked=np.int64,  # in the first orbit
)
CLOCK = _record(
    now=np.float64,
    year_ends=np.float64,
    row=np.int64,
    run=np.int64,
    rate=np.float64,  # this mission's draws of the lives
    scale=np.float64,
    outlives=np.float64,
    satellites=np.int64,
    bucket=np.int64,
    launches=np.int64,
    first_climber=np.int64,
    last_climber=np.int64,
    phase=np.float64,
    pass_round=np.int64,
    pass_number=np.int64,
    pass_due=np.float64,
    ground=np.int64,
    owed=np.int64,
    logged=np.int64,
    orders=np.int64,
    longest_outage=np.float64,
    out_of_room=np.bool_,
)


class Rule(NamedTuple):
    """A scenario and a policy as plain numbers."""

    planes: int
    slots: int
    """In a plane."""
    weeks: float
    end: float
    """As the rule sees it: never, if the constellation continues."""
    may_miss: int
    """The most satellites that the shell may lack and still have `satellites_at_least`."""
    ground_spares: int
    build_weeks: float
    last_order: float
    looks_ahead: bool
    caution: float
    top_up_to: int
    orbits: int = 0
    interval: float = 0.0
    transfer: float = 0.0
    phase: float = np.nan
    """Of the passes, in intervals; NaN to draw it."""
    aimed: bool = False
    reorder_at: int = 0
    parking_launch: int = 0
    direct_at: int = 0
    direct_launch: int = 0
    direct_capacity: int = 0
    direct_launcher: int = 0


class Lives(NamedTuple):
    """How satellites really end."""

    rate: float
    shape: float
    scale: float
    retire_at: float
    early_loss: float
    spares_age: bool
    rate_sigma: float
    scale_sigma: float
    starts_new: bool
    """Whether the first satellites are launched on day one, and so may be found dead."""
    quantiles: Array
    """Of a new satellite's Weibull life."""


class Forecast(NamedTuple):
    """How the rule expects them to end."""

    by_age: bool
    """False at a constant rate, which needs no cohorts or tables."""
    rate: float
    spans: tuple[float, float, float]
    rows_per_week: float
    chances: Array
    """By age and span: of lasting it."""
    hazards: Array
    """Cumulative, by age: for spans that the mission's end cuts short."""


class World(NamedTuple):
    clock: Array
    satellites: Array
    places: Array
    """The planes, the orbits (at least one), and last the launches that are not yet aimed."""
    cohorts: Array
    """By place: the satellites of one age."""
    calendar: Array
    """The first satellite to end in each of many equal spans of the mission."""
    launches: Array
    """A heap, the first due on top."""
    launchers: Array
    passes: Array
    """In the order of a round."""
    counts: Array
    """Of each of the ledger's integrals, now."""
    key: np.uint64
    strata: int
    """A power of two, at least the number of runs."""
    stratum_width: float


class Books(NamedTuple):
    """What is counted. A row is a year, of all the runs together or of each one."""

    ledger: Array
    orders: Array
    """By row, launcher and size."""
    outages: Array
    stays: Array
    """Of the spares sent from parking, in equal bins of the mission's length."""
    log: Array
    """Of events, while it has room."""
    orders_logged: int
    """Log only so many orders of each run after its first day; 0 to log every event."""
    missing: Array
    """By run and review, if it has rows."""
