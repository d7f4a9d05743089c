"""Whether the risk changes with age: a Weibull life alone, and one that competes with a constant rate."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.records.rates import CONFIDENCE, Interval

LEAST_LOSSES = 10
SHAPES = (0.05, 50.0)
WEAR_OUT_SHAPES = (1.0, 20.0)
SIGNIFICANCE = 0.01
_LEAST_WORN_OUT = 5  # or a few losses among the oldest would be read as a cliff just beyond them
_SHAPE_GRID = 25
_LEAST_LOG_HAZARD = -30  # keeps a hazard above 0, so that its logarithm exists


@dataclass(frozen=True)
class Weibull:
    """One law for every loss. A shape under 1 means early losses, and one over 1 wear-out."""

    shape: float
    scale_years: float
    shape_interval: Interval


@dataclass(frozen=True)
class WearOut:
    """A constant rate and a Weibull life, fitted together so that they share the losses."""

    supported: bool
    p_value: float
    """Against a constant rate alone."""
    constant_rate_per_year: float
    shape: float | None
    scale_years: float | None
    shape_interval: Interval | None
    """These three are None unless wear-out is supported."""


class Tally:
    """The ages over which a fleet was watched, in the form that the likelihoods need.

    Each satellite is at risk from its age of entry, 0 by default, to its age when lost or last seen.
    """

    def __init__(self, ages: Array, lost: Array, entries: Array | None = None) -> None:
        entries = np.zeros(len(ages)) if entries is None else entries
        self.losses = int(lost.sum())
        self.years = float(np.sum(ages - entries))
        self._oldest = ages.max()
        self._loss_ages, self.counts = np.unique(ages[lost] / self._oldest, return_counts=True)
        self._edges, places = np.unique(np.concatenate([ages, entries]) / self._oldest, return_inverse=True)
        self._signs = np.bincount(places, np.repeat([1.0, -1.0], len(ages)))

    def log_hazards(self, shape: float) -> Array:
        """Give the log of a Weibull's hazard over the constant rate at each loss, if both expect as many."""
        level = shape * self.years / self._oldest / self._wear(shape)
        return np.log(level) + (shape - 1) * np.log(self._loss_ages)

    def excess_hazards(self, shape: float) -> Array:
        """Give the ratios whose logarithms are `log_hazards`, less 1."""
        return np.expm1(np.maximum(self.log_hazards(shape), _LEAST_LOG_HAZARD))

    def scale(self, shape: float, losses: float) -> float:
        """Find the scale at which so many losses are expected."""
        return float(self._oldest * (self._wear(shape) / losses) ** (1 / shape))

    def _wear(self, shape: float) -> float:
        """The losses expected at a scale of the oldest age."""
        return float(np.sum(self._signs * self._edges**shape))


def can_show_ageing(ages: Array, lost: Array) -> bool:
    return lost.sum() >= LEAST_LOSSES and len(np.unique(ages[lost])) >= 3


def fit_weibull(ages: Array, lost: Array, entries: Array | None = None) -> Weibull | None:
    """Fit by maximum likelihood, with the shape's profile interval. A shape beyond SHAPES gives None."""
    tally = Tally(ages, lost, entries)

    def likelihood(shape: float) -> float:
        return float(np.sum(tally.counts * tally.log_hazards(shape)))

    shape = _maximum(likelihood, SHAPES)
    if not 1.01 * SHAPES[0] < shape < 0.99 * SHAPES[1]:
        return None
    return Weibull(shape, tally.scale(shape, tally.losses), _profile_interval(likelihood, shape, SHAPES))


def fit_wear_out(ages: Array, lost: Array, entries: Array | None = None) -> WearOut:
    """At any shape the fitted hazards add up to the losses seen, which leaves only their shares to find."""
    from scipy.optimize import brentq
    from scipy.stats import chi2

    tally = Tally(ages, lost, entries)

    def best_share(shape: float) -> tuple[float, float]:
        """Of the losses that are wear-out's, and the gain in log-likelihood over a constant rate."""
        excess = tally.excess_hazards(shape)

        def slope(share: float) -> float:
            return float(np.sum(tally.counts * excess / (1 + share * excess)))

        share = 0.0 if slope(0) <= 0 else 1.0 if slope(1) >= 0 else brentq(slope, 0, 1)
        return share, float(np.sum(tally.counts * np.log1p(share * excess)))

    def gain(shape: float) -> float:
        return best_share(shape)[1]

    shape = _maximum(gain, WEAR_OUT_SHAPES)
    share, gained = best_share(shape)
    rate = tally.losses / tally.years
    p_value = float(chi2.sf(2 * gained, 2))
    worn = share * tally.losses
    if p_value >= SIGNIFICANCE or worn < _LEAST_WORN_OUT:
        return WearOut(False, p_value, rate, None, None, None)
    interval = _profile_interval(gain, shape, WEAR_OUT_SHAPES)
    return WearOut(True, p_value, (1 - share) * rate, shape, tally.scale(shape, worn), interval)


def _maximum(likelihood: Callable[[float], float], shapes: Interval) -> float:
    from scipy.optimize import minimize_scalar

    grid = np.geomspace(*shapes, _SHAPE_GRID)
    best = int(np.argmax([likelihood(shape) for shape in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(minimize_scalar(lambda shape: -likelihood(shape), bounds=bounds, method="bounded").x)


def _profile_interval(likelihood: Callable[[float], float], best: float, shapes: Interval) -> Interval:
    """The shapes that a likelihood-ratio test would not reject, as far as the ends of `shapes`."""
    from scipy.optimize import brentq
    from scipy.stats import chi2

    level = likelihood(best) - chi2.ppf(CONFIDENCE, 1) / 2

    def end(limit: float) -> float:
        if likelihood(limit) >= level:
            return limit
        return float(brentq(lambda shape: likelihood(shape) - level, best, limit, xtol=1e-6))

    return end(shapes[0]), end(shapes[1])
