"""The Katz law of losses, from their mean and variance: binomial, Poisson or negative binomial.

With a = 1 - mean / variance, P(k + 1) = P(k) (mean (1 - a) + a k) / (k + 1).
"""

import math

from orbitspares.simulation.compiling import inlined

_LEAST_DISPERSION, _POISSON_WITHIN = 1e-9, 1e-7
_LEAST_LOG = -600.0
_NEGLIGIBLE = 1e-9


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
    while beyond > risk and chance > 0:
        chance *= (start + slope * count) / (count + 1)
        beyond -= max(chance, 0.0)
        count += chance > 0
    return count


@inlined
def call(gap: int, mean: float, variance: float, launch: int) -> tuple[float, float]:
    """Return the mean and variance of max(0, gap + losses), rounded up to whole launches."""
    if gap >= 0 and launch == 1:
        return gap + mean, variance
    if mean <= _NEGLIGIBLE:
        return float(-(-max(gap, 0) // launch) * launch), 0.0
    count, chance, start, slope = _first_term(mean, variance)
    left = 1.0
    # With launches of one, start from the moments of gap + losses, and take off the part below zero.
    first = gap + mean if launch == 1 else 0.0
    second = first * first + variance if launch == 1 else 0.0
    while left > _NEGLIGIBLE and chance > 0 and (launch > 1 or gap + count < 0):
        share = min(chance, left)
        if launch == 1:
            first -= share * (gap + count)
            second -= share * (gap + count) ** 2
        elif gap + count > 0:
            called_for = -(-(gap + count) // launch) * launch
            first += share * called_for
            second += share * called_for**2
        left -= share
        chance *= (start + slope * count) / (count + 1)
        count += 1
    if first <= 0 or (launch == 1 and left <= _NEGLIGIBLE):
        return 0.0, 0.0
    return first, max(second - first * first, 0.0)
