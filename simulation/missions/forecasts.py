"""The tables from which a rule that looks ahead forecasts."""

import math
from functools import lru_cache

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.lifetimes import cumulative_hazard
from orbitspares.simulation.missions.loop.state import Forecast

_MOST_ROWS = 4096
_SURE_END = 1e300
_NONE_LEFT = 30.0
"""A hazard past the oldest satellite's at which the tables may stop."""


def forecast_of(
    satellite: Satellite, oldest: float, weeks: float, spans: tuple[float, float, float]
) -> Forecast:
    """For a mission of so many weeks, whose oldest satellite starts at `oldest` weeks."""
    rate = satellite.failure_rate_per_year / WEEKS_PER_YEAR
    if not satellite.ages:
        return Forecast(False, rate, spans, 0.0, np.exp(-rate * np.array(spans))[None], np.zeros(1))
    rows_per_week, hazards = _hazards(satellite, oldest, weeks)
    chances = np.column_stack([_chances(satellite, oldest, weeks, span) for span in spans])
    return Forecast(True, rate, spans, rows_per_week, chances, hazards)


def _hazard(satellite: Satellite, weeks: Array) -> Array:
    hazard = np.minimum(cumulative_hazard(satellite, weeks / WEEKS_PER_YEAR), _SURE_END / 2)
    return np.where(weeks >= (satellite.retire_at_years or math.inf) * WEEKS_PER_YEAR, _SURE_END, hazard)


@lru_cache(maxsize=16)
def _hazards(satellite: Satellite, oldest: float, weeks: float) -> tuple[float, Array]:
    """Rows to a week are a power of two, so that whole weeks fall on rows. No life passes the last row."""
    ages = oldest + np.geomspace(weeks / _MOST_ROWS, weeks, 64)
    reached = ages[_hazard(satellite, ages) - _hazard(satellite, np.array(oldest)) > _NONE_LEFT]
    reach = reached.min(initial=ages[-1])
    rows_per_week = 2.0 ** math.floor(math.log2(_MOST_ROWS / reach))
    hazards = _hazard(satellite, np.arange(int(reach * rows_per_week) + 3) / rows_per_week)
    hazards[-1] = _SURE_END
    return rows_per_week, hazards


@lru_cache(maxsize=512)
def _chances(satellite: Satellite, oldest: float, weeks: float, span: float) -> Array:
    rows_per_week, hazards = _hazards(satellite, oldest, weeks)
    later = _hazard(satellite, np.arange(len(hazards)) / rows_per_week + span)
    return np.where(later < _SURE_END / 2, np.exp(np.minimum(hazards - later, 0)), 0.0)
