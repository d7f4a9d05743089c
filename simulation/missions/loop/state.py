"""What the event loop reads and writes. It allocates nothing, so all of this is made beforehand.

Time is in weeks. A place is a plane, or after the planes a parking orbit.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from orbitspares.formulation.rows import Array
from orbitspares.simulation.compiling import record_type

called = register_jitable(_nrt=False, error_model="numpy")
"""Marks a part of the loop that is rare or large. Not inlining it keeps the time to compile down."""

REVIEW_WEEKS = 4.0
NONE = -1
STAY_BINS = 512

# Columns of the ledger. The first are integrals over time, in weeks, of how many there are.
SHORT_PLANES, MISSING, UNDER_LEAST, HELD, PARKED, CLIMBING, PROMISED, ON_GROUND = range(8)
INTEGRALS = 8
FAILURES, UNFILLED, SPARES_LOST, SENT, STAY_WEEKS, OUTAGES, OUTAGE_WEEKS = range(8, 15)
BUILT, TO_PARKING, TO_PLANES, LOST_LAUNCHES, LOST_ON_LAUNCHES = range(15, 20)
LEDGER_COLUMNS = 20

SERVING, WAITING, CLIMBS, GONE = range(4)
FAILURE, PASS, TRANSFER, DIRECT_LAUNCH, PARKING_LAUNCH, LOST_LAUNCH, START, ORDER, SPARE_LOST, BUILD = range(
    10
)
FIXED, LOOK_AHEAD, BY_RISK = range(3)
AT_A_PASS, FOR_DIRECT, PARKING_FIRST, PARKING_LATER, FACTORY_FIRST, FACTORY_LATER = range(6)
"""The spans of the forecasts."""
TOP_UP_RISK, DIRECT_RISK, PARKING_RISK, BUILD_RISK = range(4)
LOSS, DOUBT = range(2)
"""A satellite's chance of ending within a span, and the standard deviation of that over what is not known."""

# A key picks the random numbers of a satellite or a launch. These keep the kinds apart.
KEYS_PER_PLACE, STARTER_KEY, BOOKED_KEY, FLIGHT_KEY = 2**32, 2**50, 2**51, 2**52


SATELLITE = record_type(
    born=np.float64,  # when its life began
    ends=np.float64,
    moved=np.float64,  # when it reached or left parking
    pace=np.float64,  # at which it ages: the scenario's design life over its own
    retires=np.float64,
    key=np.int64,  # of its random numbers
    place=np.int32,
    role=np.int32,
    behind=np.int32,  # the next in its queue of spares or climbers
    ends_next=np.int32,  # the next to end in its bucket of time
)
PLACE = record_type(
    strength=np.int64,  # the satellites that a plane needs in service
    rank=np.int64,  # it stands for the plane's number in draws and ties, so that numbering changes nothing
    working=np.int64,  # in it or climbing to it
    serving=np.int64,
    waiting=np.int64,
    first=np.int64,
    last=np.int64,
    cohorts=np.int64,
    ordered=np.int64,  # by the rule
    booked=np.int64,  # before the mission, and still to fly
    need=np.int64,  # a plane's at its next pass; for an orbit, what it owes
    lack=np.int64,  # a plane's, for a direct launch
    sure=np.int64,  # this and the next three are its latest outlook for a direct launch
    losses=np.float64,
    variance=np.float64,
    doubt=np.float64,
    orbit=np.int64,  # the place that passes a plane next
    launches=np.int64,
    launched=np.int64,
    short_since=np.float64,
)
CALL = record_type(
    at_risk=np.float64,  # the satellites that can fail. It was worked out for this and the next three
    position=np.int64,
    weeks=np.float64,
    risk=np.float64,
    mean=np.float64,
    variance=np.float64,
)
"""A plane's latest call. Where age makes no difference, it stands until one of those changes."""
COHORT = record_type(born=np.float64, count=np.float64, pace=np.float64, retires=np.float64)
LAUNCH = record_type(due=np.float64, key=np.int64, place=np.int32, satellites=np.int32, launcher=np.int32)
LAUNCHER = record_type(
    fixed=np.float64,
    mean=np.float64,
    kept=np.float64,
    mean_lead=np.float64,
    failure_probability=np.float64,
    stand_down=np.float64,
    has_calendar=np.bool_,
    pause_from=np.float64,  # a stand-down imposed from outside, to test a plan
    pause_until=np.float64,
    grounded_until=np.float64,
)
FLIGHT = record_type(
    number=np.int64,
    review=np.float64,  # the time of the review that decides on it
    date=np.float64,
    plane=np.int64,
    plane_span=np.float64,  # the forecast's, which takes in the time until the next flight to that plane
    shell_span=np.float64,  # the same until the next flight to any plane
    delay=np.float64,  # imposed from outside, to test a plan; infinite if it is cancelled
)
PASSING = record_type(offset=np.float64, plane=np.int64, first_orbit=np.int64)
"""In round k a plane is passed at `offset` + k intervals, by orbit `first_orbit` - k."""
STARTER = record_type(age=np.float64, pace=np.float64, retires=np.float64, place=np.int64, key=np.int64)
EVENT = record_type(
    run=np.int64,
    time=np.float64,
    kind=np.int64,
    place=np.int64,
    by=np.int64,  # the launcher, or the orbit that passes
    satellites=np.int64,
    at_hand=np.int64,  # of an order, those that it need not build; at a pass, those in the orbit
    flight=np.int64,  # of an order on a calendar
    ready=np.float64,  # when the last satellite of a build is finished
    net_stock=np.int64,  # of the first plane
    parked=np.int64,  # in the first orbit
)
CLOCK = record_type(
    now=np.float64,
    year_ends=np.float64,
    row=np.int64,
    run=np.int64,
    rate=np.float64,  # this mission's draws of the lives
    shape=np.float64,
    scale=np.float64,
    outlives=np.float64,
    worn_born=np.float64,  # the cohort whose wear is in `World.wear`, and the years of it that are known
    worn_pace=np.float64,
    worn_years=np.int64,
    losses_this_year=np.int64,
    satellites=np.int64,
    bucket=np.int64,
    launches=np.int64,
    first_climber=np.int64,
    last_climber=np.int64,
    phase=np.float64,
    pass_round=np.int64,
    pass_number=np.int64,
    pass_due=np.float64,
    line_first=np.int64,
    line_end=np.int64,
    last_built=np.float64,
    flight=np.int64,  # the next of the calendar to decide on
    owed=np.int64,
    logged=np.int64,
    orders=np.int64,
    builds=np.int64,
    longest_outage=np.float64,
    out_of_room=np.bool_,
)


class Rule(NamedTuple):
    """A scenario and a policy as plain numbers."""

    kind: int
    planes: int
    slots: int
    """In the whole shell."""
    weeks: float
    end: float
    """As the rule sees it: never, if the constellation continues."""
    at_least: int
    """The shell's target, or 0."""
    spares_count: bool
    watches_shell: bool
    watches_planes: bool
    """Whether the shell, and each plane, has a lack of its own."""
    ground_spares: int
    build_weeks: float
    weeks_between_builds: float
    minimum_build: int
    builds_ahead: bool
    last_order: float
    caution: float
    top_up_to: int
    risks: Array
    """By kind and year."""
    booked: Array
    """In order of date."""
    in_production: Array
    """When each satellite is ready, in order."""
    taken_turns: Array
    """The same, brought forward where that is needed to keep to the factory's rate."""
    flights: Array
    """The calendar of the direct launcher, if it has one."""
    tracks_needs: bool = True
    """Whether what parking owes is kept up to date for TESSAC's sake. No decision depends on it."""
    orbits: int = 0
    interval: float = 0.0
    transfer: float = 0.0
    phase: float = np.nan
    """Of the passes, in intervals; NaN to draw it."""
    aimed: bool = False
    reorder_at: int = 0
    parking_slack: int = 0
    first_launches: int = 0
    parking_launch: int = 0
    parking_capacity: int = 0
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
    laws: Array
    """Equally likely rates, shapes and scales, from the shortest life up. Any rows replace the sigmas."""
    year_factors: Array
    """Equally likely factors on a year's hazards; none without bad years."""


class Beliefs(NamedTuple):
    """The hypotheses of a rule that learns, and one mission's evidence. All are empty if it does not."""

    hazards: Array
    log_hazards: Array
    """Both are a week, by row of age and hypothesis."""
    moments: Array
    """By hypothesis, the mean and the mean square of each chance of loss in `Forecast.chances`, flattened."""
    steadiness: float
    """The shape of the gamma law of bad years; infinite without them."""
    exposure: Array
    """Satellite-weeks by row of age, since the last weighing."""
    year_hazard: Array
    """By hypothesis, summed over this year so far."""
    evidence: Array
    """By hypothesis, the log-likelihood of past years and of the ages at this year's losses."""
    weights: Array
    sums: Array
    """Room for a weighted sum of `moments`."""


class Forecast(NamedTuple):
    """How the rule expects satellites to end."""

    spans: tuple[float, ...]
    columns: tuple[int, ...]
    """Of `chances`, for each span."""
    rows_per_week: float
    """It is 0 where age makes no difference."""
    chances: Array
    """By age, column, and LOSS or DOUBT. Retirement is left out, and the last column is for a span of 0."""
    in_doubt: bool
    is_plain: bool
    """Whether every satellite has the same known law of life, and none retires."""
    rate: float
    wear: Array
    wear_rows_per_week: float
    """The stated law's summed wear by age, for spans that `chances` does not have."""


class World(NamedTuple):
    clock: Array
    satellites: Array
    places: Array
    """The planes, the orbits (at least one), and last the launches that are not yet aimed."""
    calls: Array
    """By plane."""
    cohorts: Array
    """By place: the satellites of one age."""
    buckets: Array
    """The first satellite to end in each of many equal spans of the mission."""
    launches: Array
    """A heap, the first due on top."""
    launchers: Array
    has_flown: Array
    """For each booked launch."""
    line: Array
    """When each satellite in the factory will be ready, in order."""
    year_factors: Array
    wear: Array
    """A cohort's summed wear at the end of each year."""
    passes: Array
    """In the order of a round."""
    counts: Array
    """Of each of the ledger's integrals, now."""
    beliefs: Beliefs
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
    """Log only so many orders and builds of each run after its first day; 0 to log every event."""
    missing: Array
    """By run and review, if it has rows."""
