"""Poisson probabilities and shortages, in forms that stay accurate far into the tail."""

import numpy as np
from scipy.special import gammainc, gammaln

from orbitspares.formulation.rows import Array, Numbers


def probability(count: Numbers, mean: Numbers) -> Array:
    """Return f(x) of Eq. 15."""
    return np.exp(count * np.log(np.maximum(mean, 1e-300)) - mean - gammaln(count + 1))


def loss_and_tail(stock: Numbers, mean: Numbers) -> tuple[Array, Array]:
    """Return E[(X - s)+] of Eq. 10 and P(X >= s), for stock s >= 0 and demand X."""
    beyond = gammainc(stock + 1, mean)
    at = probability(stock, mean)
    return np.maximum((mean - stock) * beyond + mean * at, 0), beyond + at


def tail_table(low: int, high: int, means: Array) -> Array:
    """Return P(X >= s) for each s from `low` to `high`, along a new first axis, and each of `means`."""
    terms = probability(np.arange(low, high + 1).reshape(-1, *[1] * means.ndim), means)
    terms[-1] += gammainc(high + 1, means)
    return _sum_downwards(terms)


def loss_table(low: int, high: int, means: Array) -> Array:
    """Return E[(X - s)+], laid out as `tail_table`: the sum of the tails above s."""
    terms = tail_table(low, high + 1, means)
    terms[-1] = np.maximum(means * terms[-2] - high * terms[-1], 0)  # Eq. 10 itself, at `high`
    terms = terms[1:]
    return _sum_downwards(terms)


def _sum_downwards(terms: Array) -> Array:
    for index in range(len(terms) - 2, -1, -1):
        terms[index] += terms[index + 1]
    return terms
