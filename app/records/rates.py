"""A constant rate and a probability, each with its exact interval, and the Kaplan-Meier curve."""

import warnings
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.rows import Array

CONFIDENCE = 0.95
Interval = tuple[float, float]


@dataclass(frozen=True)
class SurvivalPoint:
    age_years: float
    surviving: float
    low: float | None
    high: float | None
    """Greenwood's interval on the log-log scale, which has no value where all or none survive."""
    at_risk: int


def rate_interval(losses: int, satellite_years: float) -> Interval:
    """Garwood's, from the Poisson law."""
    from scipy.special import gammaincinv

    tail = (1 - CONFIDENCE) / 2
    low = gammaincinv(losses, tail) if losses else 0.0
    return float(low / satellite_years), float(gammaincinv(losses + 1, 1 - tail) / satellite_years)


def probability_interval(failures: int, trials: int) -> Interval:
    """Clopper and Pearson's."""
    from scipy.stats import binomtest

    low, high = binomtest(failures, trials).proportion_ci(CONFIDENCE, method="exact")
    return float(low), float(high)


def survival_curve(ages: Array, lost: Array) -> list[SurvivalPoint]:
    """At age 0, just after each age at which some were lost, and at the oldest age seen."""
    from scipy.stats import CensoredData, ecdf

    curve = ecdf(CensoredData.right_censored(ages, ~lost)).sf
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # it says that the undefined ends are NaN
        band = curve.confidence_interval(CONFIDENCE, method="log-log")
    steps = np.unique([0, *ages[lost], ages.max()])
    surviving = curve.evaluate(steps)
    defined = (surviving > 0) & (surviving < 1)
    low, high = (
        np.where(defined, end.evaluate(steps), np.array(None)).tolist() for end in (band.low, band.high)
    )
    at_risk = len(ages) - np.searchsorted(np.sort(ages), steps)
    columns = steps.tolist(), surviving.tolist(), low, high, at_risk.tolist()
    return [SurvivalPoint(*point) for point in zip(*columns, strict=True)]
