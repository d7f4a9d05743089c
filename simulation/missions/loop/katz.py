"""The Katz law of losses, from their mean and variance: binomial, Poisson or negative binomial.

With a = 1 - mean / variance, P(k + 1) = P(k) (mean (1 - a) + a k) / (k + 1).
"""

import math

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop.state import NONE

_LEAST_DISPERSION, _POISSON_WITHIN = 1e-9, 1e-7
_LEAST_LOG = -600.0
_NEGLIGIBLE = 1e-9
_MOST_CHOSEN = 12
"""`surely_covers` judges a larger count as this one, which keeps it quick and its products finite."""
TABULATED_MEANS, _STEPS_PER_LOSS = 1024, 64


@inlined
def _first_term(mean: float, variance: float) -> tuple[int, float, float, float]:
    """Return the least count whose chance does not underflow, that chance, mean (1 - a), and a."""
    ratio = mean / max(variance, _LEAST_DISPERSION * mean)
    slope = 1 - ratio
    start = mean * ratio
    log_chance = -mean if abs(slope) < _POISSON_WITHIN else start / slope * math.log(ratio)
    count = 0
    while log_chance < _LEAST_LOG and count < mean:
        log_chance += math.log((start + slope * count) / (count + 1))
        count += 1
    return count, math.exp(log_chance), start, slope


@inlined
def cover(mean: float, variance: float, risk: float) -> int:
    """Return the least count that the losses exceed with a chance of at most `risk`."""
    if mean <= risk:  # Markov's inequality
        return 0
    count, chance, start, slope = _first_term(mean, variance)
    beyond = 1 - chance
    while beyond > risk:
        chance *= (start + slope * count) / (count + 1)
        if not chance > 0:  # as a branch, this lets the next division start before this one ends
            break
        beyond -= chance
        count += 1
    return count


@called
def _tabulate_covers(covers: Array, step: int, risk: float) -> None:
    for at in range(step, step + 2):
        covers[at] = cover(at / _STEPS_PER_LOSS, at / _STEPS_PER_LOSS, risk)


@inlined
def tabulated_cover(covers: Array, mean: float, variance: float, risk: float) -> int:
    """Return the `cover`. A Poisson law's grows with its mean, so it is known between two equal ones.

    `covers` holds this risk's at even steps of the mean, and NONE at those that were not needed so far.
    """
    step = int(mean * _STEPS_PER_LOSS)
    if variance == mean and step + 1 < len(covers):
        below, above = np.uint64(step), np.uint64(step + 1)
        if min(covers[below], covers[above]) == NONE:
            _tabulate_covers(covers, step, risk)
        if covers[below] == covers[above]:
            return int(covers[below])
    return cover(mean, variance, risk)


@inlined
def surely_covers(count: int, mean: float, variance: float, risk: float) -> bool:
    """Whether the cover is at most `count`, by a bound that needs no exponential. False says nothing.

    The chance of over k losses is at most the mean number of ways to choose k + 1 of them.
    """
    if count < 0 or mean <= risk:
        return count >= 0
    count, spread = min(count, _MOST_CHOSEN), variance / mean - 1
    if mean + spread * (count + 1) < 0:  # a binomial law of under k + 1 tries, which need not be whole
        return mean + spread * count < 0
    ways, orderings = mean, 1.0
    for chosen in range(1, count + 1):
        ways *= mean + spread * chosen
        orderings *= chosen + 1
    return ways < risk * orderings


@inlined
def _shortage(gap: int, mean: float, variance: float) -> tuple[float, float]:
    """Start from the first two moments of gap + losses, and take off the part below zero."""
    count, chance, start, slope = _first_term(mean, variance)
    left, first = 1.0, gap + mean
    second = first * first + variance
    while left > _NEGLIGIBLE and chance > 0 and gap + count < 0:
        share = min(chance, left)
        first -= share * (gap + count)
        second -= share * (gap + count) ** 2
        left -= share
        chance *= (start + slope * count) / (count + 1)
        count += 1
    return (first, second) if left > _NEGLIGIBLE else (0.0, 0.0)


@inlined
def _shortage_in_launches(gap: int, mean: float, variance: float, launch: int) -> tuple[float, float]:
    """Sum its first two moments term by term."""
    count, chance, start, slope = _first_term(mean, variance)
    left, first, second = 1.0, 0.0, 0.0
    called_for = 0
    while called_for < gap + count:
        called_for += launch
    while left > _NEGLIGIBLE and chance > 0:
        share = min(chance, left)
        first += share * called_for
        second += share * called_for**2
        left -= share
        chance *= (start + slope * count) / (count + 1)
        count += 1
        called_for += launch * (called_for < gap + count)
    return first, second


@inlined
def call(gap: int, mean: float, variance: float, launch: int) -> tuple[float, float]:
    """Return the mean and variance of max(0, gap + losses), rounded up to whole launches."""
    if gap >= 0 and launch == 1:
        return gap + mean, variance
    if mean <= _NEGLIGIBLE:
        return float(-(-max(gap, 0) // launch) * launch), 0.0
    if launch == 1:
        first, second = _shortage(gap, mean, variance)
    else:
        first, second = _shortage_in_launches(gap, mean, variance, launch)
    return (first, max(second - first * first, 0.0)) if first > 0 else (0.0, 0.0)
