"""A constant rate and a probability, each with its exact interval, and the Kaplan-Meier curve."""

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


def span(interval: Interval) -> str:
    return f"{interval[0]:.3g} to {interval[1]:.3g}"


def central_interval(draws: Array | float) -> Interval:
    low, high = np.quantile(draws, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return float(low), float(high)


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


def survival_curve(ages: Array, lost: Array, entries: Array | None = None) -> list[SurvivalPoint]:
    """At the youngest age watched, just after each age at which some were lost, and at the oldest.

    Each satellite is at risk only after its age of entry, so the curve is of those that reached the first.
    """
    from scipy.special import ndtri

    entries = np.zeros(len(ages)) if entries is None else entries
    steps = np.unique([entries.min(), *ages[lost], ages.max()])
    at_risk = np.searchsorted(np.sort(entries), steps) - np.searchsorted(np.sort(ages), steps)
    at_risk[0] = np.sum(entries == steps[0])
    losses = np.bincount(np.searchsorted(steps, ages[lost]), minlength=len(steps))
    surviving = np.cumprod(1 - losses / at_risk)
    with np.errstate(all="ignore"):  # where all or none survive
        error = np.sqrt(np.cumsum(losses / at_risk / (at_risk - losses))) / -np.log(surviving)
        power = np.exp(ndtri((1 + CONFIDENCE) / 2) * error)
        ends = surviving**power, surviving ** (1 / power)
    low, high = (np.where((surviving > 0) & (surviving < 1), end, np.array(None)).tolist() for end in ends)
    columns = steps.tolist(), surviving.tolist(), low, high, at_risk.tolist()
    return [SurvivalPoint(*point) for point in zip(*columns, strict=True)]
