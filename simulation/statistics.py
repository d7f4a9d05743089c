"""Estimates and confidence intervals from independent runs."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

Seed = tuple[int, ...]
"""This is the user's seed, followed by whatever tells one use of it from another."""


@dataclass(frozen=True)
class Estimate:
    value: float
    standard_error: float
    runs: int
    trials: float | None = None
    """For a proportion, the runs count as so many independent trials."""

    def interval(self, confidence: float = 0.95) -> tuple[float, float] | None:
        """Return both ends by Student's t, or for a proportion by Wilson, which suits rare events."""
        if self.runs < 2:
            return None
        quantile = t_quantile(self.runs, confidence)
        if self.trials is None:
            half = quantile * self.standard_error
            return max(self.value - half, 0.0), self.value + half
        pull = quantile**2 / self.trials
        centre = (self.value + pull / 2) / (1 + pull)
        half = math.sqrt(pull * self.value * (1 - self.value) + pull**2 / 4) / (1 + pull)
        return max(min(centre - half, self.value), 0.0), min(max(centre + half, self.value), 1.0)

    def lower_bound(self, confidence: float = 0.95) -> float:
        """Return the one-sided lower bound."""
        return (self.interval(2 * confidence - 1) or (0.0, 1.0))[0]

    def upper_bound(self, confidence: float = 0.95) -> float:
        return (self.interval(2 * confidence - 1) or (0.0, math.inf))[1]


def t_quantile(runs: int, confidence: float) -> float:
    """Return standard errors to each side of a two-sided interval."""
    return float(stdtrit(runs - 1, (1 + confidence) / 2))


def skewness(residuals: ArrayLike) -> float:
    """Return the skewness of the sum of independent residuals."""
    each = np.asarray(residuals, dtype=float)
    spread = math.sqrt(float(each @ each))
    return float(np.sum((each / spread) ** 3)) if spread else 0.0


def ratio(numerators: ArrayLike, denominators: ArrayLike) -> Estimate:
    """Return the ratio of two sums over runs, with its standard error by the delta method. 0 / 0 is 0."""
    top, bottom = np.broadcast_arrays(np.asarray(numerators, dtype=float), denominators)
    runs = len(top)
    total = float(bottom.sum())
    if total == 0:
        return Estimate(0.0, 0.0, runs)
    value = float(top.sum()) / total
    residuals = top - value * bottom
    return Estimate(value, math.sqrt(float(residuals @ residuals) * runs / max(runs - 1, 1)) / total, runs)


def proportion(hits: ArrayLike, trials: ArrayLike, independent: float | None = None) -> Estimate:
    """Estimate a share of trials that may be correlated within a run.

    Their worth comes from the spread between runs. Where there is none, as with no miss at all, they are
    taken to be worth `independent` trials.
    """
    share = ratio(hits, trials)
    value = min(max(share.value, 0.0), 1.0)
    sample_size = float(np.sum(trials)) if independent is None else independent
    if share.standard_error > 0 and 0 < value < 1:
        sample_size = value * (1 - value) / share.standard_error**2
    return Estimate(value, share.standard_error, share.runs, max(sample_size, 1e-9))
