"""How long a satellite lasts: a constant rate and a Weibull wear-out, whichever strikes first."""

import math
from functools import lru_cache

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.sections import Satellite

_RENEWAL_STEPS, _RENEWAL_LIVES = 400, 10
_LOG_YEARS, _LIFE_STEPS = (-30.0, 45.0), 30_001


def cumulative_hazard(satellite: Satellite, years: Array) -> Array:
    hazard = satellite.failure_rate_per_year * years
    if satellite.wear_out_years is None or satellite.wear_out_shape is None:
        return hazard
    with np.errstate(over="ignore"):
        return hazard + (years / satellite.wear_out_years) ** satellite.wear_out_shape


def chance_of_failure(satellite: Satellite, years: float) -> float:
    """By that age."""
    return -math.expm1(-float(cumulative_hazard(satellite, np.array(years))))


@lru_cache(maxsize=256)
def long_run_rate(satellite: Satellite) -> float:
    """Failures a year in one slot: one over the mean life."""
    if not satellite.ages:
        return satellite.failure_rate_per_year
    last = math.log(satellite.retire_at_years) if satellite.retire_at_years else _LOG_YEARS[1]
    log_years = np.linspace(_LOG_YEARS[0], last, _LIFE_STEPS)  # the trapezoid rule converges fast in these
    years = np.exp(log_years)
    return 1 / float(np.trapezoid(np.exp(-cumulative_hazard(satellite, years)) * years, log_years))


@lru_cache(maxsize=256)
def renewals(satellite: Satellite, years: float) -> float:
    """Failures expected in one slot over `years` from new, by the renewal equation on a grid."""
    rate = long_run_rate(satellite)
    if satellite.wear_out_years is None:
        return rate * years
    settling = min(years, _RENEWAL_LIVES / rate)
    step = settling / _RENEWAL_STEPS
    ages = np.arange(_RENEWAL_STEPS + 1) * step
    failed, halfway = (-np.expm1(-cumulative_hazard(satellite, at)) for at in (ages, ages + step / 2))
    gained = np.zeros(_RENEWAL_STEPS)
    for index in range(_RENEWAL_STEPS):
        earlier = gained[:index]
        due = failed[index + 1] + earlier @ halfway[index:0:-1] - earlier.sum()
        gained[index] = due / (1 - halfway[0])
    return float(gained.sum()) + rate * (years - settling)


def mean_failures_per_year(scenario: Scenario) -> float:
    """Of the whole shell, with wear-out: over the mission, or else in the long run."""
    slots, mission = (
        scenario.constellation.planes * scenario.constellation.satellites_per_plane,
        scenario.mission,
    )
    if mission is None:
        return slots * long_run_rate(scenario.satellite)
    return slots * renewals(scenario.satellite, mission.years) / mission.years


def worst_shortfalls(scenario: Scenario, levels: Array) -> tuple[Array, Array]:
    """Bounds on the shares of failures unfilled and of time below strength, for any policy in a mission.

    They hold even with no resupply. Each life ends within the mission with a chance of at most p, so a
    plane's failures are at most negative binomial, and at least binomial. They matter where failures are too
    rare to simulate.
    """
    from scipy.special import nbdtrc

    slots, mission = scenario.constellation.satellites_per_plane, scenario.mission
    chance = chance_of_failure(scenario.satellite, mission.years) if mission else 1.0
    if slots * chance > 0.5 * (1 - chance):
        return np.ones(len(levels)), np.ones(len(levels))
    beyond = nbdtrc(np.arange(levels.max() + 60), slots, 1 - max(chance, 1e-12))
    unfilled = np.cumsum(beyond[::-1])[::-1] / (slots * max(chance, 1e-12))
    return np.minimum(unfilled[levels], 1.0), beyond[levels]


def first_year_past_the_records(scenario: Scenario) -> int | None:
    """The year of a mission, from 1, in which its first satellites grow older than any on record."""
    satellite, shell, today = scenario.satellite, scenario.constellation, scenario.today
    reach = satellite.records_reach_years
    if scenario.mission is None or reach is None or (satellite.retire_at_years or math.inf) <= reach:
        return None
    ages = today.ages_by_plane(shell.planes, shell.satellites_per_plane) if today else []
    years = max(reach - max((plane[0] for plane in ages if plane), default=0.0), 0.0)
    return math.floor(years) + 1 if years < scenario.mission.years else None
