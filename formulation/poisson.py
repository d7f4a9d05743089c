"""Poisson probabilities and shortages, in forms that stay accurate far into the tail."""

import numpy as np
from scipy.special import gammainc, gammaln

from orbitspares.formulation.rows import Array, Numbers


def probability(count: Numbers, mean: Numbers) -> Array:
    """f(x), Eq. 15."""
    return np.exp(count * np.log(np.maximum(mean, 1e-300)) - mean - gammaln(count + 1))


def loss_and_tail(stock: Numbers, mean: Numbers) -> tuple[Array, Array]:
    """E[(X - s)+] of Eq. 10 and P(X >= s), for stock s >= 0 and demand X."""
    beyond, at = gammainc(stock + 1, mean), probability(stock, mean)
    return np.maximum((mean - stock) * beyond + mean * at, 0), beyond + at


def tail_table(low: int, high: int, means: Array) -> Array:
    """P(X >= s) with a row for each s from `low` to `high` and a column for each mean."""
    terms = probability(np.arange(low, high + 1)[:, None], means)
    terms[-1] += gammainc(high + 1, means)
    return _sum_downwards(terms)


def loss_table(low: int, high: int, means: Array) -> Array:
    """E[(X - s)+], laid out as `tail_table`: the sum of the tails above s."""
    terms = tail_table(low + 1, high + 1, means)
    terms[-1] = loss_and_tail(high, means)[0]
    return _sum_downwards(terms)


def _sum_downwards(terms: Array) -> Array:
    return np.cumsum(terms[::-1], axis=0)[::-1]
