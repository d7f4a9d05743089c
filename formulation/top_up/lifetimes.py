"""How long a satellite lasts: a constant rate, a Weibull wear-out or retirement, whichever is first."""

import math
from functools import lru_cache

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario import Scenario

_SURE_END = 1e300
_LOG_YEARS, _LIFE_STEPS = (-30.0, 45.0), 30_001


def cumulative_hazard(satellite: Satellite, years: Array) -> Array:
    hazard = satellite.failure_rate_per_year * years
    if satellite.wear_out_years is None or satellite.wear_out_shape is None:
        return hazard
    with np.errstate(over="ignore"):
        return hazard + (years / satellite.wear_out_years) ** satellite.wear_out_shape


def chance_of_ending(satellite: Satellite, age: Array, years: Array) -> Array:
    """Within so many years, for a satellite that has reached `age`."""
    before, after = (np.minimum(cumulative_hazard(satellite, at), _SURE_END) for at in (age, age + years))
    ended = (after == _SURE_END) | (age + years > (satellite.retire_at_years or math.inf))
    return np.where(ended, 1.0, -np.expm1(before - after))


@lru_cache(maxsize=256)
def long_run_rate(satellite: Satellite) -> float:
    """Failures a year in one slot: one over the mean life."""
    if not satellite.ages:
        return satellite.failure_rate_per_year
    last = math.log(satellite.retire_at_years) if satellite.retire_at_years else _LOG_YEARS[1]
    log_years = np.linspace(_LOG_YEARS[0], last, _LIFE_STEPS)  # the trapezoid rule converges fast in these
    years = np.exp(log_years)
    return 1 / float(np.trapezoid(np.exp(-cumulative_hazard(satellite, years)) * years, log_years))


def long_run_failures_per_year(scenario: Scenario) -> float:
    """Of the whole shell, with wear-out and retirement."""
    shell = scenario.constellation
    return shell.slots * long_run_rate(scenario.satellite)


def first_year_past_the_records(scenario: Scenario) -> int | None:
    """The year of a mission, from 1, in which its first satellites grow older than any on record."""
    satellite, shell, today = scenario.satellite, scenario.constellation, scenario.today
    reach = satellite.records_reach_years
    if scenario.mission is None or reach is None or (satellite.retire_at_years or math.inf) <= reach:
        return None
    ages = today.ages_by_plane(shell.planes, shell.strengths) if today else []
    years = max(reach - max((plane[0] for plane in ages if plane), default=0.0), 0.0)
    return math.floor(years) + 1 if years < scenario.mission.years else None
