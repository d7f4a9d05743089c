"""What a simulation of the top-up rule finds, in the long run or in a mission."""

import datetime
from dataclasses import dataclass, field

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.today import Destination
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.simulation.statistics import Estimate

Interval = tuple[float, float] | None

LIMITED_METRICS = ("total_spares", "primary_launches_per_year", "auxiliary_launches_per_year")
"""What `[limits]` restrict. Under the top-up rule the first counts every spare in orbit."""
PROPELLANT_SHARE = 0.95
"""The share of parked spares for which `satellite.propellant_kg` must last."""
LEAST_DIRECT_SHARE, LEAST_PARKING_SHARE = 0.001, 0.01
"""A channel that replaces a smaller share of the failures counts as unused."""


class PiledUp(InputError):
    """Launches are ordered faster than they can fly between stand-downs."""


@dataclass(frozen=True)
class TopUpMetrics:
    """Rates are fractions, and money is in M$ a year. In a mission each is a mean over all of it."""

    annual_cost: float
    """With holding on every spare in orbit. In a mission, the level payment of the same present value."""
    tessac: float
    """As the paper counts: no holding on spares that are climbing, or parked and owed."""
    present_value: float | None
    """M$, of a mission."""
    plane_fill_rate: float
    availability: float
    spares_in_orbit: float
    total_spares: float
    """Those that TESSAC charges for."""
    plane_stock: float
    """In one plane."""
    parking_stock: float | None
    """In one parking orbit."""
    failures_per_year: float
    """Of satellites in service, retirements too."""
    primary_launches_per_year: float
    auxiliary_launches_per_year: float
    lost_launches_per_year: float
    """They are among the launches above."""
    lost_launch_cost: float
    """Those launches and their satellites, undiscounted."""
    time_below_strength: float
    missing_satellites: float
    outages_per_year: float
    mean_outage_weeks: float | None
    spares_lost_per_year: float | None = None
    """In a mission: those whose life ends before they enter service."""
    chance_at_least: float | None = None
    """The share of time with `service.satellites_at_least` in service, where that is given."""


@dataclass(frozen=True)
class Parking:
    interval_weeks: float
    """Between passes of a plane."""
    transfer_weeks: float
    transfer_fuel_kg: float
    station_keeping_m_s_per_year: float
    mean_stay_years: float
    propellant_kg: float
    """What a spare burns before it enters service: the mean stay and the transfer."""
    propellant_limit_kg: float
    propellant_limit_assumed: bool
    propellant_p95_kg: float
    """What 95 % of them burn at most. A plan keeps this within the limit."""


@dataclass(frozen=True)
class DayOne:
    """The spares with which a new mission starts."""

    satellites: int
    in_planes: int
    """They ride along with the deployment."""
    parked: int
    primary_launches: int
    cost: float
    """M$."""
    ordered_launches: int
    ordered_satellites: int
    ordered_cost: float
    """What the first review orders, on top of the above. M$."""
    ride_along_launches: float
    """The share of primary launches that `in_planes` take up. A yearly limit counts it in year 1."""


@dataclass(frozen=True)
class Year:
    """Means over missions, and percentiles, of a year's orders and payments. Year 1 includes day one."""

    year: int
    """From 1."""
    label: str
    """The same, or from today the calendar year: "2027", or "2027-28"."""
    satellites: float
    """To build."""
    satellites_p90: float
    primary_launches: float
    primary_launches_p90: float
    auxiliary_launches: float
    auxiliary_launches_p90: float
    spending: float
    """M$, undiscounted."""
    spending_p10: float
    spending_p70: float
    spending_p90: float
    failures: float
    spares_lost: float
    spares_in_orbit: float
    ground_spares: float
    """Finished satellites for which no launch is ordered yet."""
    plane_fill_rate: float | None
    """None if failures are too rare in this year for it to have one."""
    availability: float
    chance_at_least: float | None
    intervals: dict[str, Interval]
    """95 %, of the means and the service."""
    estimates: dict[str, Estimate] = field(repr=False, compare=False)
    working: float | None = None
    """Satellites in planes, in service or spare. A result that was stored without these last has None."""
    paid: float | None = None
    """M$ for satellites and launches, as `limits.budget` counts them."""
    paid_most: float | None = None
    """The most in any of the missions that are kept one by one."""
    costs: dict[str, float] | None = None
    """The parts of `spending`."""


@dataclass(frozen=True)
class Order:
    launcher: LauncherName
    to: Destination
    satellites: int
    cost: float
    """M$: the launch, and the satellites that it orders for itself."""
    from_ground: int
    """Of its satellites, those that are built already, or in production and paid for."""
    parking_orbit: int | None
    """From 1. None for a plane, or where the launch is aimed when it flies."""
    date: datetime.date | None = None
    """On which to order it, from today."""
    flight: int | None = None
    """Its number on the launcher's calendar, from 0."""
    from_builds: int = 0
    """Of its satellites, those that come from `builds_now`, and are paid for there."""
    ready_week: float | None = None
    ready_date: datetime.date | None = None
    """When it is ready to fly, or its flight's date. The launcher's wait follows."""


@dataclass(frozen=True)
class Build:
    """An order to the factory, apart from the satellites that a launch orders for itself."""

    satellites: int
    cost: float
    """M$."""
    date: datetime.date | None
    """On which to order them, from today."""
    ready_week: float
    ready_date: datetime.date | None
    """When the last of them is finished."""


@dataclass(frozen=True)
class FlightToBook:
    """A flight of a launcher's calendar. Weeks are from day one, and there are dates only from today."""

    launcher: LauncherName
    flight: int
    """From 0, at `first_flight`."""
    plane: int
    seats: int
    seats_range: tuple[int, int]
    """The median and the 10th to 90th percentile, among missions that book it. Day one's are certain."""
    launch_cost: float
    """M$ for those seats, without the satellites."""
    chance: float
    """That it is booked at all."""
    book_week: float
    """The review that decides on it. With a week of 0 it is among `orders_now`."""
    closes_week: float
    flies_week: float
    book_date: datetime.date | None
    closes_date: datetime.date | None
    flies_date: datetime.date | None


@dataclass(frozen=True)
class NextOrder:
    """The n-th launch after those of `orders_now`, over many missions."""

    launcher: LauncherName
    to: str
    """Most often: "parking" or "a plane"."""
    satellites: int
    """The median."""
    chance: float
    """That it is ordered at all within the mission."""
    year: float
    """The median time of the order from the start, among missions that place it."""
    year_range: tuple[float, float]
    """From the 10th to the 90th percentile."""
    date: datetime.date | None
    date_range: tuple[datetime.date, datetime.date] | None
    """The same, from today."""
    chance_this_quarter: float = 0.0
    """That it is ordered within the first 13 weeks."""


@dataclass(frozen=True)
class NextBuild:
    """The n-th order to the factory after those of `builds_now`. Its fields are as in `NextOrder`."""

    satellites: int
    chance: float
    year: float
    year_range: tuple[float, float]
    date: datetime.date | None
    date_range: tuple[datetime.date, datetime.date] | None
    chance_this_quarter: float


@dataclass(frozen=True)
class NextPass:
    """When a transfer from parking would start, and what it sends if nothing fails until then."""

    date: datetime.date
    plane: int
    parking_orbit: int
    node_deg: float
    """Of that parking orbit today."""
    satellites: int


@dataclass(frozen=True)
class TopUpMeasurement:
    policy: TopUpPolicy
    strategy: TopUpStrategy
    """In practice: a channel that is hardly ever used does not count."""
    metrics: TopUpMetrics
    intervals: dict[str, Interval]
    """95 %, for each metric. None where it does not apply, or after a single run."""
    costs: dict[str, float]
    """The parts of `annual_cost`."""
    parking: Parking | None
    outage_weeks: dict[str, float]
    years: float
    runs: int
    estimates: dict[str, Estimate] = field(repr=False, compare=False)
    """For bounds at other levels of confidence."""
    used: dict[str, tuple[float, ...]] = field(repr=False, compare=False)
    """Each of LIMITED_METRICS, in every period in which limits hold: each year, or one for the whole."""
    yearly_cost: dict[str, float] = field(default_factory=dict)
    """Percentiles of one year's spending in the long run, in M$."""
    warm_up_years: float = 0.0
    day_one: DayOne | None = None
    """Of a new mission."""
    by_year: list[Year] | None = None
    orders_now: list[Order] | None = None
    next_orders: list[NextOrder] | None = None
    next_passes: list[NextPass] | None = None
    builds_now: list[Build] | None = None
    next_builds: list[NextBuild] | None = None
    flights_to_book: list[FlightToBook] | None = None
    """These, from `by_year` on, are a mission's."""


def strategy_in_use(failures: float, parked: float, direct: float) -> TopUpStrategy:
    """From how many satellites fail, how many launches to parking replace, and how many fly direct."""
    parks = parked > LEAST_PARKING_SHARE * failures
    if direct > LEAST_DIRECT_SHARE * failures:
        return "dual" if parks else "direct"
    return "indirect" if parks else "none"
