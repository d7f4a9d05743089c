"""A top-up policy's performance in the physical system, with confidence intervals."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.parking_place import place_of
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up_costs import Tariff, Usage
from orbitspares.formulation.top_up_policy import TopUpPolicy, TopUpStrategy
from orbitspares.simulation.long_run import flows, state
from orbitspares.simulation.long_run.course import Course
from orbitspares.simulation.long_run.failures import Hazard, Seed
from orbitspares.simulation.long_run.measuring import Accounts
from orbitspares.simulation.long_run.mission_years import DayOne, Year, by_year, day_one
from orbitspares.simulation.long_run.sampling import GROUPS, Experiment, Sample
from orbitspares.simulation.outages import outage_percentiles, percentiles
from orbitspares.simulation.statistics import Estimate
from orbitspares.simulation.traces import EVENT_NAMES, MAX_TRACE_ROWS

_FEWEST_MISSIONS = 16
_MOST_MISSION_YEARS = 2e7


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


@dataclass(frozen=True)
class TopUpMeasurement:
    policy: TopUpPolicy
    strategy: TopUpStrategy
    """In practice: a channel that is hardly ever used does not count."""
    metrics: TopUpMetrics
    intervals: dict[str, tuple[float, float] | None]
    """95 %, for each metric. None where it does not apply, or after a single run."""
    costs: dict[str, float]
    """The parts of `annual_cost`."""
    parking: Parking | None
    day_one: DayOne | None
    by_year: list[Year] | None
    outage_weeks: dict[str, float]
    yearly_cost: dict[str, float]
    """Percentiles of one year's spending in the long run, in M$."""
    years: float
    runs: int
    warm_up_years: float
    estimates: dict[str, Estimate] = field(repr=False, compare=False)
    """For bounds at other levels of confidence."""


def course_for(scenario: Scenario, policy: TopUpPolicy) -> Course:
    return Course.of(scenario, policy, Hazard.of(scenario), place_of(scenario, policy))


def experiment_of(scenario: Scenario, policy: TopUpPolicy, work: float, seed: Seed) -> Experiment:
    """As many missions, or runs as long, as take the time of `work` failures."""
    course = course_for(scenario, policy)
    if scenario.mission is None:
        weeks = max(work / GROUPS / course.hazard.per_week, course.settling_weeks)
        return Experiment(course, policy.level, weeks / WEEKS_PER_YEAR, GROUPS, seed, yearly=False)
    runs = min(work / course.hazard.work_per_mission, _MOST_MISSION_YEARS / scenario.mission.years)
    return Experiment(
        course, policy.level, scenario.mission.years, max(math.ceil(runs), _FEWEST_MISSIONS), seed, True
    )


def measure(
    scenario: Scenario, policy: TopUpPolicy, experiment: Experiment, sample: Sample
) -> TopUpMeasurement:
    """A sample holds no prices, so it may be measured under any."""
    course = experiment.course
    if not (experiment.is_mission or sample.ledger[..., state.FAILURES].any()):
        raise InputError(
            f"years, runs: no satellite failed in {experiment.years * experiment.runs:g} simulated years; "
            "ask for more"
        )
    accounts = Accounts(scenario, Tariff.of(scenario, policy, course.place), experiment, sample.ledger)
    found, usage = accounts.estimates(), Usage(*(accounts.mean(each).value for each in accounts.usage()))
    values: dict[str, Any] = {name: estimate and estimate.value for name, estimate in found.items()}
    whole_years = sample.ledger[
        :, : int(experiment.years) * (experiment.yearly and not experiment.is_mission)
    ]
    return TopUpMeasurement(
        policy=policy,
        strategy=flows.strategy_in_use(course, usage),
        metrics=TopUpMetrics(**values),
        intervals={name: estimate.interval() if estimate else None for name, estimate in found.items()},
        costs={name: accounts.mean(cost).value for name, cost in accounts.costs().items()},
        parking=_parking(scenario, course, usage),
        day_one=day_one(accounts) if experiment.is_mission else None,
        by_year=by_year(accounts) if experiment.is_mission else None,
        outage_weeks=outage_percentiles(sample.outages, sample.longest_outage),
        yearly_cost=percentiles(accounts.spending(whole_years).ravel()),
        years=experiment.years,
        runs=experiment.runs,
        warm_up_years=experiment.warm_up_weeks / WEEKS_PER_YEAR,
        estimates={name: estimate for name, estimate in found.items() if estimate},
    )


def _parking(scenario: Scenario, course: Course, usage: Usage) -> Parking | None:
    if (place := course.place) is None:
        return None
    return Parking(
        course.rule.interval,
        place.transfer_weeks,
        place.transfer_fuel_kg,
        place.station_keeping_m_s_per_year,
        flows.mean_stay_years(course, usage),
        flows.propellant_kg(course, usage),
        scenario.satellite.propellant_limit_kg,
        scenario.satellite.propellant_kg is None,
    )


def trace_columns(experiment: Experiment) -> dict[str, Any]:
    """Columns for each event that touches the first plane or parking orbit, in the first run."""
    experiment.refuse_if_too_long()
    books, world = experiment.play(0, 1, trace_rows=MAX_TRACE_ROWS)
    trace = books.trace[: world.clock["traced"][0]]
    return {
        "year": np.maximum(trace[:, 0] - experiment.warm_up_weeks, 0) / WEEKS_PER_YEAR,
        "event": [EVENT_NAMES[int(code)] for code in trace[:, 1]],
        "plane_net_stock": trace[:, 2].astype(int),
        "parking_stock": trace[:, 3].astype(int),
    }
