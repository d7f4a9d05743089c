"""The tables from which a rule forecasts losses. Time is in weeks."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.lifetimes import (
    chance_of_lasting,
    law_hazard,
    life_laws,
    lives_in_doubt,
    stated_law,
)
from orbitspares.simulation.missions.loop.state import Beliefs, Forecast
from orbitspares.simulation.missions.prepared_mission import PreparedMission

HYPOTHESES = 128
"""The loop sums them in fours."""
_MOST_ROWS, _MOST_ROWS_IN_DOUBT = 4096, 256
_WEEKS_IN_A_ROW, _ROWS_IN_A_SCALE = 13, 40
"""In doubt a row of age is a quarter, or less where wear-out is quick."""
_NONE_LEFT = 30.0
"""A hazard past the oldest satellite's at which the tables may stop."""
_SURE_END, _LEAST_HAZARD, _MOST_HAZARD = 1e290, 1e-12, 1e6


class Ages(NamedTuple):
    """The rows of a forecast's tables."""

    satellite: Satellite
    in_doubt: bool
    rows_per_week: float
    rows: int

    @property
    def weeks(self) -> Array:
        """Known lives stand at the start of a short row, and those in doubt in the middle of a long one."""
        return (np.arange(self.rows) + self.in_doubt / 2) / (self.rows_per_week or 1)

    @property
    def laws(self) -> Array:
        """The rate, the shape and the scale, each as a column of hypotheses."""
        laws = life_laws(self.satellite, HYPOTHESES) if self.in_doubt else stated_law(self.satellite)[None]
        return laws.T[..., None]


def _hazard(laws: Array, weeks: Array) -> Array:
    rate, shape, scale = laws
    return np.minimum(law_hazard(rate, shape, scale, weeks / WEEKS_PER_YEAR), _SURE_END)


def _rows_per_week(reach: float) -> float:
    """A power of two, so that whole weeks fall on rows."""
    return 2.0 ** math.floor(math.log2(_MOST_ROWS / reach))


@lru_cache(maxsize=16)
def _ages(satellite: Satellite, in_doubt: bool, oldest: float, weeks: float) -> Ages:
    if not satellite.wear_out_years:
        return Ages(satellite, in_doubt, 0.0, 1)
    laws = Ages(satellite, in_doubt, 0.0, 1).laws
    ages = oldest + np.geomspace(weeks / _MOST_ROWS, weeks, 64)
    least_hazard = (_hazard(laws, ages) - _hazard(laws, np.array([oldest]))).min(axis=0)
    reach = ages[least_hazard > _NONE_LEFT].min(initial=ages[-1])
    rows_per_week = _rows_per_week(reach)
    if in_doubt:
        row_weeks = min(_WEEKS_IN_A_ROW, satellite.wear_out_years * WEEKS_PER_YEAR / _ROWS_IN_A_SCALE)
        rows_per_week = 1 / max(row_weeks, reach / _MOST_ROWS_IN_DOUBT)
    return Ages(satellite, in_doubt, rows_per_week, int(reach * rows_per_week) + 2)


@lru_cache(maxsize=256)
def _moments(ages: Ages, span: float) -> Array:
    """Return the mean and the mean square of the chance of ending within a span, by hypothesis and row."""
    later = _hazard(ages.laws, ages.weeks + span)
    hazard = np.where(later < _SURE_END, np.maximum(later - _hazard(ages.laws, ages.weeks), 0), _SURE_END)
    if ages.in_doubt and ages.satellite.yearly_variation:
        years, variation = span / WEEKS_PER_YEAR, ages.satellite.yearly_variation
        lasts, square = (chance_of_lasting(times * hazard, years, variation) for times in (1, 2))
        return np.stack((1 - lasts, 1 - 2 * lasts + square), axis=-1)
    loss = -np.expm1(-hazard)
    return np.stack((loss, loss**2), axis=-1)


@lru_cache(maxsize=512)
def _chances(ages: Ages, span: float) -> Array:
    loss, square = _moments(ages, span).mean(axis=0).T
    return np.column_stack((loss, np.sqrt(np.maximum(square - loss**2, 0)) * ages.in_doubt))


@lru_cache(maxsize=64)
def _wear(ages: Ages, more_years: int) -> tuple[Array, float]:
    if not ages.rows_per_week:
        return np.zeros(2), 0.0
    reach = ages.rows / ages.rows_per_week + more_years * WEEKS_PER_YEAR
    rows_per_week = _rows_per_week(reach)
    weeks = np.arange(int(reach * rows_per_week) + 2) / rows_per_week
    return _hazard(stated_law(ages.satellite) * (0, 1, 1), weeks), rows_per_week


def forecast_of(
    mission: PreparedMission, spans: tuple[float, ...], *, doubts: bool, learns: bool
) -> tuple[Forecast, Beliefs]:
    """Only a rule that `doubts` allows for what is not known."""
    satellite, pace = mission.believed, mission.fastest_pace
    in_doubt = doubts and (lives_in_doubt(satellite) or satellite.yearly_variation > 0)
    ages = _ages(satellite, in_doubt, mission.oldest, mission.weeks * pace)
    distinct = sorted({span for span in spans if span} or {0.0})
    wear, wear_rows_per_week = _wear(ages, math.ceil(max(spans) * pace / WEEKS_PER_YEAR))
    forecast = Forecast(
        spans=spans,
        columns=tuple(distinct.index(span) if span else len(distinct) for span in spans),
        rows_per_week=ages.rows_per_week,
        chances=np.stack([_chances(ages, span) for span in (*distinct, 0.0)], axis=1),
        in_doubt=in_doubt,
        is_plain=not (in_doubt or mission.has_own_lives or mission.scenario.satellite.retire_at_years),
        rate=satellite.failure_rate_per_year / WEEKS_PER_YEAR,
        wear=wear,
        wear_rows_per_week=wear_rows_per_week,
    )
    return forecast, _beliefs(ages, distinct) if learns and lives_in_doubt(satellite) else _NO_BELIEFS


def _beliefs(ages: Ages, spans: list[float]) -> Beliefs:
    half_row = 0.5 / (ages.rows_per_week or 1)
    summed = _hazard(ages.laws, ages.weeks + half_row) - _hazard(ages.laws, ages.weeks - half_row)
    hazards = np.ascontiguousarray(np.clip(summed / (2 * half_row), _LEAST_HAZARD, _MOST_HAZARD).T)
    moments = np.stack([_moments(ages, span) for span in spans], axis=2).reshape(HYPOTHESES, -1)
    variation = ages.satellite.yearly_variation
    return Beliefs(
        hazards=hazards,
        log_hazards=np.log(hazards),
        moments=moments.astype(np.float32),
        steadiness=variation**-2 if variation else math.inf,
        exposure=np.zeros(ages.rows),
        year_hazard=np.zeros(HYPOTHESES),
        evidence=np.zeros(HYPOTHESES),
        weights=np.zeros(HYPOTHESES),
        likelihoods=np.zeros(HYPOTHESES, np.float32),
        sums=np.zeros(moments.shape[1], np.float32),
    )


_NO_BELIEFS = Beliefs(
    hazards=np.zeros((0, 0)),
    log_hazards=np.zeros((0, 0)),
    moments=np.zeros((0, 0), np.float32),
    steadiness=math.inf,
    exposure=np.zeros(0),
    year_hazard=np.zeros(0),
    evidence=np.zeros(0),
    weights=np.zeros(0),
    likelihoods=np.zeros(0, np.float32),
    sums=np.zeros(0, np.float32),
)


def own_copies(forecast: Forecast, beliefs: Beliefs) -> tuple[Forecast, Beliefs]:
    """Copy what a run writes to as it learns, since runs go on side by side."""
    if not len(beliefs.weights):
        return forecast, beliefs
    written = ("exposure", "year_hazard", "evidence", "weights", "likelihoods", "sums")
    own = beliefs._replace(**{name: getattr(beliefs, name).copy() for name in written})
    return forecast._replace(chances=forecast.chances.copy()), own
