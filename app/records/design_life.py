"""The life that a plan is given when records and a design life are taken together."""

from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.satellite import HIGHEST_LAW, LOWEST_LAW
from orbitspares.formulation.top_up.lifetimes import laws_at, median_lives, normal_points
from orbitspares.records.exposure import YEAR, Exposure
from orbitspares.records.life import DRAWS, EARLY_YEARS, FittedLife, Laws
from orbitspares.records.posterior import Prior, YearlyRecords, posterior_laws
from orbitspares.records.rates import Interval, central_interval

_CURVE_POINTS = 61
_CURVE_REACH = 2  # median lives, so that the curves go on past the records


@dataclass(frozen=True)
class LifeOutlook:
    """What a set of equally likely laws says of a new satellite."""

    median_life_years: float
    """The age by which half have ended, under the middle law."""
    interval: Interval
    surviving: list[float]
    low: list[float]
    high: list[float]
    """These three are the median share still working at each age, and its interval."""


@dataclass(frozen=True)
class DesignLifeFit:
    """How far the records moved what the design life alone suggests."""

    years: float
    other_designs: int
    """The satellites whose own design life is another."""
    ages_years: list[float]
    prior: LifeOutlook
    posterior: LifeOutlook


def yearly_records(seen: Exposure, design_life: float) -> YearlyRecords:
    """Return the records after the first days of each life, whose losses are counted apart."""
    entries = np.maximum(seen.entries, EARLY_YEARS)
    years_ago = (seen.ends.max() - seen.ends) / np.timedelta64(YEAR)
    columns = seen.ages, seen.lost, entries, years_ago, design_life / seen.paces(design_life)
    return YearlyRecords(*(column[seen.ages > entries] for column in columns))


def fit_design_life(seen: Exposure, design_life: float, prior: Prior) -> tuple[FittedLife, Array]:
    """Return the medians with their intervals, and the equally likely laws behind them as rows."""
    rows = _in_years(posterior_laws(yearly_records(seen, design_life), prior), design_life)
    rate, shape, scale = np.median(rows, axis=0).tolist()
    law = Laws(rate, shape, scale)
    new = seen.entries < EARLY_YEARS
    early = int(np.sum(new & seen.lost & (seen.ages <= EARLY_YEARS)))
    first_days = np.minimum([seen.entries, seen.ages], EARLY_YEARS)
    expected = np.sum(np.diff(law.hazard(first_days * seen.paces(design_life)), axis=0))
    life = FittedLife(
        failure_rate_per_year=rate,
        rate_interval=central_interval(rows[:, 0]),
        losses=int(seen.lost.sum()) - early,
        satellite_years=seen.years - float(np.sum(np.diff(first_days, axis=0))),
        wear_out_shape=shape,
        shape_interval=central_interval(rows[:, 1]),
        wear_out_years=scale,
        years_interval=central_interval(rows[:, 2]),
        early_loss_probability=float(max(early - expected, 0) / max(new.sum(), 1)),
    )
    return life, rows


def forecasting_laws(rows: Array, design_life: float, prior: Prior) -> Laws:
    """Return each law as often as a back-test needs, with the bad years that come under all of them."""
    rate, shape, scale = np.hsplit(rows[np.arange(DRAWS) * len(rows) // DRAWS], 3)
    return Laws(rate, shape, scale, design_life, prior.yearly_variation)


def compare_with_prior(seen: Exposure, design_life: float, rows: Array) -> DesignLifeFit:
    prior = Prior()
    before = _in_years(laws_at(prior.medians, prior.spreads, normal_points(len(rows))), design_life)
    paces = seen.paces(design_life)
    reach = _CURVE_REACH * max(np.median(median_lives(each)) for each in (before, rows))
    ages = np.linspace(0, max(reach, np.max(seen.ages * paces)), _CURVE_POINTS)
    return DesignLifeFit(
        design_life, int(np.sum(paces != 1)), ages.tolist(), _outlook(before, ages), _outlook(rows, ages)
    )


def _in_years(laws: Array, design_life: float) -> Array:
    return np.clip(laws * [1 / design_life, 1, design_life], LOWEST_LAW, HIGHEST_LAW)


def _outlook(rows: Array, ages: Array) -> LifeOutlook:
    lives = median_lives(rows)
    surviving = np.exp(-Laws(*rows.T).hazard(ages[:, np.newaxis]))
    low, high = zip(*map(central_interval, surviving), strict=True)
    middle = np.median(surviving, axis=1).tolist()
    return LifeOutlook(float(np.median(lives)), central_interval(lives), middle, list(low), list(high))
