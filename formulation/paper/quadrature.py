"""Fixed Gauss-Legendre rules, so that every result is deterministic."""

import math

import numpy as np

from orbitspares.formulation.rows import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def gauss_panels(edges: Array) -> tuple[Array, Array]:
    """Return nodes and weights for an integrand that is smooth between `edges` (the last axis)."""
    half = np.diff(edges)[..., None] / 2
    shape = (*edges.shape[:-1], -1)
    return (edges[..., :-1, None] + half * (_NODES + 1)).reshape(shape), (half * _WEIGHTS).reshape(shape)


def poisson_edges(highest_count: int) -> Array:
    """Return means three standard deviations apart, up to where P(X < highest_count) is lost in rounding."""
    reach = highest_count + 10 * math.sqrt(highest_count) + 40
    return (1.5 * np.arange(math.ceil(math.sqrt(reach) / 1.5) + 1)) ** 2
