"""The life that a plan is given: early losses, a constant rate and wear-out, which share the losses."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.lifetimes import law_hazard
from orbitspares.readers.dates import DAY
from orbitspares.records.ageing import (
    SIGNIFICANCE,
    WEAR_OUT_SHAPES,
    Tally,
    WearOut,
    can_show_ageing,
    fit_wear_out,
)
from orbitspares.records.exposure import YEAR
from orbitspares.records.rates import Interval, central_interval, rate_interval

EARLY_DAYS = 90
EARLY_YEARS = EARLY_DAYS * DAY / YEAR
DRAWS = 4000
_LEAST_EARLY_LOSSES = 3
_YOUNG = 0.5  # of the wear-out's scale: the ages with which the first days are compared
_SHAPE_STEPS = 60
_SHARE_STEPS = 200
_WIDENING = 3  # the grid of shapes spans so many times their interval, to hold its tails
_JEFFREYS = 0.5  # the losses that his prior adds to a count
_SEED = 0


@dataclass(frozen=True)
class FittedLife:
    """Each loss counts once: as early, at the constant rate, or as wear-out."""

    failure_rate_per_year: float
    rate_interval: Interval
    losses: int
    satellite_years: float
    """These two are what the rate and the wear-out rest on: without the first days, if those lose more."""
    wear_out_shape: float | None = None
    shape_interval: Interval | None = None
    wear_out_years: float | None = None
    years_interval: Interval | None = None
    early_loss_probability: float = 0.0
    """Of a loss in the first EARLY_DAYS, beyond what the rest of the law gives."""

    def hazard(self, ages: Array) -> Array:
        """Cumulative, of one that is not lost early."""
        law = Laws(self.failure_rate_per_year, self.wear_out_shape or 1.0, self.wear_out_years or np.inf)
        return law.hazard(ages)


class Laws(NamedTuple):
    """One law, or a column of each parameter for many."""

    rate: Array | float
    shape: Array | float
    scale: Array | float
    design_life_years: float | None = None
    """The design life for which they hold, if they came from one."""
    yearly_variation: float = 0.0

    def hazard(self, ages: Array) -> Array:
        return law_hazard(self.rate, self.shape, self.scale, ages)


def fit_life(ages: Array, lost: Array, entries: Array, by_age: bool = True) -> tuple[FittedLife, Laws]:
    """Fit a life, and draw DRAWS equally likely laws. Without `by_age`, one rate takes every loss."""
    new = entries == 0
    early = new & lost & (ages <= EARLY_YEARS)
    later = ~new | (ages > EARLY_YEARS)
    if by_age and early.sum() >= _LEAST_EARLY_LOSSES and later.any():
        settled = ages[later], lost[later], np.where(new, EARLY_YEARS, entries)[later]
        life, laws = _fit_law(*settled, by_age)
        first_days = np.minimum(ages[new], EARLY_YEARS)
        excess = float(early.sum() - life.hazard(first_days).sum())
        if (
            excess > 0
            and _chance_of_so_many(int(early.sum()), first_days.sum(), life, *settled) < SIGNIFICANCE
        ):
            return replace(life, early_loss_probability=excess / int(new.sum())), laws
    return _fit_law(ages, lost, entries, by_age)


def _chance_of_so_many(
    early: int, early_years: float, life: FittedLife, ages: Array, lost: Array, entries: Array
) -> float:
    """Of early losses, if the first days were as safe as the years before wear-out: the exact test."""
    from scipy.stats import binom

    young = _YOUNG * (life.wear_out_years or np.inf)
    years = np.sum(np.minimum(ages, young) - np.minimum(entries, young))
    losses = early + np.sum(lost & (ages <= young))
    return float(binom.sf(early - 1, losses, early_years / (early_years + years)))


def _fit_law(ages: Array, lost: Array, entries: Array, by_age: bool) -> tuple[FittedLife, Laws]:
    tally = Tally(ages, lost, entries)
    random = np.random.default_rng(_SEED)
    counted = tally.losses, tally.years
    wear = fit_wear_out(ages, lost, entries) if by_age and can_show_ageing(ages, lost) else None
    if wear is None or wear.scale_years is None:
        rates = random.gamma(tally.losses + _JEFFREYS, 1 / tally.years, (DRAWS, 1))
        life = FittedLife(tally.losses / tally.years, rate_interval(*counted), *counted)
        return life, Laws(rates, 1.0, np.inf)
    laws = _draw_laws(tally, wear, random)
    rate = wear.constant_rate_per_year
    shape = wear.shape, wear.shape_interval
    scale = wear.scale_years, _interval(laws.scale, wear.scale_years)
    return FittedLife(rate, _interval(laws.rate, rate), *counted, *shape, *scale), laws


def _draw_laws(tally: Tally, wear: WearOut, random: np.random.Generator) -> Laws:
    """From the posterior, with Jeffreys's prior on each cause's losses and a flat one on the log shape.

    The losses expected in all are then gamma, whatever the shape and wear-out's share, which need a grid.
    """
    assert wear.shape and wear.shape_interval
    reach = wear.shape * (np.array(wear.shape_interval) / wear.shape) ** _WIDENING
    low, high = np.clip(reach, *WEAR_OUT_SHAPES)
    shapes = np.geomspace(low, high, _SHAPE_STEPS)
    # These are equal steps of the prior.
    shares = np.sin((np.arange(_SHARE_STEPS) + 0.5) * np.pi / 2 / _SHARE_STEPS) ** 2
    gains = np.array(
        [
            np.sum(tally.counts * np.log1p(np.outer(shares, tally.excess_hazards(each))), axis=1)
            for each in shapes
        ]
    )
    weights = np.exp(gains - gains.max()).ravel()
    row, column = np.divmod(random.choice(len(weights), DRAWS, p=weights / weights.sum()), _SHARE_STEPS)
    expected = random.gamma(tally.losses + 2 * _JEFFREYS, size=DRAWS)
    share = shares[column]
    shape = shapes[row]
    scale = np.array([tally.scale(each, 1) for each in shapes])[row] / (share * expected) ** (1 / shape)
    return Laws(((1 - share) * expected / tally.years)[:, None], shape[:, None], scale[:, None])


def _interval(draws: Array | float, estimate: float) -> Interval:
    """It holds the estimate even where that is at a bound, as a rate of 0 is."""
    low, high = central_interval(draws)
    return min(low, estimate), max(high, estimate)
