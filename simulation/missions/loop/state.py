"""What the event loop reads and writes. It allocates nothing, so all of this is made beforehand.

Time is in weeks. A place is a plane, or after the planes a parking orbit.
"""

from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.simulation.compiling import record_type

REVIEW_WEEKS, QUARTER_WEEKS = 4.0, 13.0
NONE = -1
STAY_BINS = 512

# Columns of the ledger. The first are integrals over time, in weeks, of how many there are.
SHORT_PLANES, MISSING, UNDER_LEAST, HELD, PARKED, CLIMBING, PROMISED, ON_GROUND = range(8)
INTEGRALS = 8
FAILURES, UNFILLED, SPARES_LOST, SENT, STAY_WEEKS, OUTAGES, OUTAGE_WEEKS = range(8, 15)
BUILT, TO_PARKING, TO_PLANES, LOST_LAUNCHES, LOST_ON_LAUNCHES = range(15, 20)
PAID_FOR_SATELLITES, PAID_FOR_LAUNCHES, DUE_FOR_SATELLITES, DUE_FOR_LAUNCHES, COMMITTED = range(20, 25)
"""M$: the year's payments; in the last year, those left for later; and what the first quarter orders."""
LEDGER_COLUMNS = 25

SERVING, WAITING, CLIMBS, GONE = range(4)
FAILURE, PASS, TRANSFER, DIRECT_LAUNCH, PARKING_LAUNCH, LOST_LAUNCH, START, ORDER, SPARE_LOST, BUILD = range(
    10
)
AT_A_PASS, FOR_DIRECT, PARKING_FIRST, PARKING_LATER, FACTORY_FIRST, FACTORY_LATER, FOR_BACKUP = range(7)
"""The spans of the forecasts."""
TOP_UP_RISK, DIRECT_RISK, PARKING_RISK, BUILD_RISK, BACKUP_RISK = range(5)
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
    is_ageing=np.bool_,  # its life has begun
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
    ordered=np.int64,  # on launches that the rule counts on, however far it looks
    booked=np.int64,  # on bookings that count only if it looks as far as their dates
    need=np.int64,  # a plane's at its next pass; for an orbit, what it owes
    lack=np.int64,  # a plane's, for a direct launch
    needed=np.int64,  # the strength for which that was worked out
    sure=np.int64,  # this and the next three are its latest outlook for a direct launch
    losses=np.float64,
    variance=np.float64,
    doubt=np.float64,
    covered_until=np.float64,  # it has no such lack until then, unless something happens to it
    checks_ahead_from=np.float64,  # when to try again to find such a time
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
BUILT_SATELLITE = record_type(ready=np.float64, pace=np.float64, is_new=np.bool_)
"""It is new if it was ordered within the mission."""
LAUNCH = record_type(
    due=np.float64,
    ready=np.float64,  # all that the rule knows of when it will fly
    key=np.int64,
    place=np.int32,
    satellites=np.int32,
    launcher=np.int32,
    flight=np.int32,  # in `Rule.flights`, or NONE
    booking=np.int32,  # in `Rule.booked`, or NONE
    first_built=np.int32,  # of its satellites in `World.line`; NONE for a booking's
)
BOOKING = record_type(
    date=np.float64,
    key=np.int64,
    place=np.int64,
    satellites=np.int64,
    launcher=np.int64,
    flight=np.int64,
    slips=np.bool_,
    counts_at_once=np.bool_,
)
GIVEN_ORDER = record_type(
    week=np.float64,
    last_week=np.float64,  # in which it can be placed
    number=np.int64,  # in the policy's list
    place=np.int64,  # NONE for any parking orbit, and for the factory
    satellites=np.int64,
    launcher=np.int64,  # NONE for the factory
    flight=np.int64,
)
PERIOD = record_type(starts=np.float64, satellite_price=np.float64, pace=np.float64)
LAUNCHER = record_type(
    fixed=np.float64,
    mean=np.float64,
    kept=np.float64,
    mean_lead=np.float64,
    least_wait=np.float64,  # imposed from outside, for a mission without chance
    failure_probability=np.float64,
    stand_down=np.float64,
    has_calendar=np.bool_,
    pause_from=np.float64,  # a stand-down imposed from outside, to test a plan
    pause_until=np.float64,
    grounded_until=np.float64,
    next_flight=np.int64,  # to decide on
)
FLIGHT = record_type(
    launcher=np.int64,
    number=np.int64,
    key=np.int64,
    seats=np.int64,  # that the rule may book
    review=np.float64,  # the time of the review that decides on it; infinite if none does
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
    at_hand=np.int64,  # of an order, those that it need not pay for; at a pass, those in the orbit
    from_builds=np.int64,  # of those, the ones that were ordered within the mission
    given=np.int64,  # an order's number among the policy's, or NONE if it is the rule's
    flight=np.int64,  # of an order on a calendar
    ready=np.float64,  # when a launch is ready, or the last satellite of a build is finished
    net_stock=np.int64,  # of the first plane
    parked=np.int64,  # in the first orbit
)
CLOCK = record_type(
    now=np.float64,
    year_ends=np.float64,
    row=np.int64,
    first_row=np.int64,  # of this run
    run=np.int64,
    period=np.int64,
    change_due=np.float64,
    counted=np.int64,  # the satellites that count toward the shell's target
    at_least=np.int64,  # that target, or 0
    given=np.int64,  # the number of the given order that is being placed, or NONE
    given_due=np.float64,
    given_waits=np.bool_,  # for money
    needs_review=np.bool_,  # under the fixed rule, which otherwise orders only after events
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
    line_first=np.int64,  # the first that is neither finished nor taken. The ground stock stands before it
    line_end=np.int64,
    last_built=np.float64,
    owed=np.int64,
    logged=np.int64,
    orders=np.int64,
    builds=np.int64,
    longest_outage=np.float64,
    out_of_room=np.bool_,
)


class Rule(NamedTuple):
    """A scenario and a policy as plain numbers."""

    by_risk: bool
    """Otherwise its stock levels are fixed."""
    planes: int
    weeks: float
    own_years: int
    """Those whose orders are paid for. A search may run on beyond them."""
    end: float
    """As the rule sees it: never, if the constellation continues."""
    periods: Array
    strengths: Array
    """By period and plane. After the planes stands the shell's target, or 0."""
    launch_prices: Array
    """By period, launcher and size."""
    paid_on_order: float
    budgets: Array
    """What each year's budget leaves for new orders. It is empty without a budget."""
    spares_count: bool
    is_pooled: bool
    """Whether only the shell's count matters, so that spares and empty slots are counted from its target."""
    watches_shell: bool
    watches_planes: bool
    """Whether the shell, and each plane, has a lack of its own."""
    ground_spares: int
    build_weeks: float
    weeks_between_builds: float
    minimum_build: int
    builds_ahead: bool
    first_order: float
    last_order: float
    """The rule orders only between these times."""
    top_up_to: int
    risks: Array
    """By kind and year."""
    arrivals: tuple[float, ...]
    """For each span, the mean weeks until what its decision orders arrives."""
    given: Array
    """In the order in which they are placed."""
    booked: Array
    """In order of date. One of no satellites stands for the given orders on its flight."""
    in_production: Array
    """When each satellite that will join the ground stock is ready, in order."""
    taken_turns: Array
    """The same of all in production, brought forward where that is needed to keep to the factory's rate."""
    flights: Array
    """By launcher, and then by date."""
    backup_only: Array
    """For each plane, whether the direct launcher never flies there."""
    tracks_needs: bool = True
    """Whether what parking owes is kept up to date for TESSAC's sake. No decision depends on it."""
    skips_covered_planes: bool = False
    """Whether direct launches pass over a plane that is known to lack nothing. It changes no decision."""
    orbits: int = 0
    interval: float = 0.0
    transfer: float = 0.0
    phase: float = np.nan
    """Of the passes, in intervals; NaN to draw it."""
    aimed: bool = False
    reorder_at: int = 0
    parking_slack: int = 0
    parking_launch: int = 0
    parking_capacity: int = 0
    direct_at: int = 0
    direct_launch: int = 0
    backup_launch: int = 0
    direct_capacities: tuple[int, ...] = (0, 0)
    """By launcher."""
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
    likelihoods: Array
    """By hypothesis, as a share of the greatest; `weights` holds their logarithms, unscaled."""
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
    reserves: Array
    """By year of risk, the table of covers from which calls take their reserves."""
    cohorts: Array
    """By place: the satellites of one age."""
    buckets: Array
    """The first satellite to end in each of many equal spans of the mission."""
    launches: Array
    """A heap, the first due on top."""
    launchers: Array
    counts_by_date: Array
    """For each booking, its satellites that are among its place's `booked`."""
    has_flown: Array
    """For each flight."""
    given_left: Array
    """The satellites of each given order that are still to be ordered."""
    spent: Array
    """M$ by year, with what is yet to be paid for the orders so far."""
    line: Array
    """Today's ground stock, and then each satellite in the order in which it is ready and is taken."""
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
    counted: Array
    """The satellites that count toward the shell's target, by run and review, if it has rows."""
