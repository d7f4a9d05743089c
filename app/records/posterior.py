"""What real fleets have done, weighed by one fleet's own records.

A law here is a constant rate, a wear-out shape and a wear-out scale, with ages counted in design lives.
"""

from typing import NamedTuple

import numpy as np

from orbitspares.data import life_prior
from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.lifetimes import MISSION_LAWS, laws_at, sobol_points

_CELLS = np.array([24, 24, 40])
"""The grid has so many rates, shapes and scales."""
_REACH = 7.0  # standard deviations of the prior
_NEGLIGIBLE = 12.0  # a cell whose log weight is so far below the greatest
_CLOSE_ENOUGH = 0.7  # the share of each side of the grid that the posterior should fill
_MOST_GRIDS = 12
_LOG_AGE_STEP = 0.005  # ages of loss are pooled to this, which bounds the work for a large fleet


class Prior(NamedTuple):
    """Independent log-normals of the rate, the shape and the scale, and the variation between years."""

    medians: tuple[float, ...] = life_prior.MEDIANS
    spreads: tuple[float, ...] = life_prior.SPREADS
    yearly_variation: float = life_prior.YEARLY_VARIATION


class YearlyRecords:
    """A fleet's ages and losses year by year, counted back from its last day.

    Each satellite is at risk from its age of entry to its last age, which it reached `years_ago`. Those
    are in years, and so are `design_lives`.
    """

    def __init__(
        self, ages: Array, lost: Array, entries: Array, years_ago: Array, design_lives: Array
    ) -> None:
        years = int(np.max(ages - entries + years_ago, initial=0)) + 1
        self._losses = np.bincount(years_ago[lost].astype(int), minlength=years)
        steps = np.round(np.log(ages[lost] / design_lives[lost]) / _LOG_AGE_STEP)
        steps, self._counts = np.unique(steps, return_counts=True)
        self._loss_ages = np.exp(steps * _LOG_AGE_STEP)
        self._spans = []
        for year in range(years):
            last, first = (np.clip(ages + years_ago - ago, entries, ages) for ago in (year, year + 1))
            served = last > first
            ends = np.concatenate([last[served], first[served]]) / np.tile(design_lives[served], 2)
            edges, places = np.unique(ends, return_inverse=True)
            self._spans.append((edges, np.bincount(places, np.repeat([1.0, -1.0], served.sum()))))

    def log_likelihood(self, rates: Array, shapes: Array, scales: Array, variation: float) -> Array:
        """Return it on the grid of these values, but for a term that no law or variation changes.

        A year multiplies every hazard by one gamma draw of mean 1, which is integrated out. So a bad
        year counts as about one surprise, however many it took.
        """
        kappa = variation**-2
        rate = rates[:, np.newaxis, np.newaxis]
        wear = scales ** -shapes[:, np.newaxis]
        total = np.zeros((len(rates), len(shapes), len(scales)))
        for age, count in zip(self._loss_ages, self._counts, strict=True):
            total += count * np.log(rate + (shapes * age ** (shapes - 1))[:, np.newaxis] * wear)
        for losses, (edges, signs) in zip(self._losses, self._spans, strict=True):
            worn = np.maximum(edges ** shapes[:, np.newaxis] @ signs, 0)
            hazard = rate * (edges @ signs) + worn[:, np.newaxis] * wear
            total -= (kappa + losses) * np.log1p(hazard / kappa)
            total += np.sum(np.log1p(np.arange(losses) / kappa))
        return total


def posterior_laws(records: YearlyRecords, prior: Prior) -> Array:
    """Return equally likely laws as rows, in order of scale. The same records always give the same rows.

    The grid closes in on the laws that the records allow, so that many losses are resolved as well as few.
    """
    low = np.full(3, -_REACH)
    high = np.full(3, _REACH)
    for _ in range(_MOST_GRIDS):
        corner = low
        step = (high - low) / _CELLS
        log_weights = _log_weights(records, prior, corner, step)
        cells = np.argwhere(log_weights > -_NEGLIGIBLE)
        first = cells.min(axis=0) - 1
        last = cells.max(axis=0) + 2
        low = np.maximum(corner + first * step, -_REACH)
        high = np.minimum(corner + last * step, _REACH)
        if np.all((first >= 0) & (last <= _CELLS) & (last - first >= _CLOSE_ENOUGH * _CELLS)):
            break
    return laws_at(prior.medians, prior.spreads, corner + step * _spread_over(np.exp(log_weights)))


def _log_weights(records: YearlyRecords, prior: Prior, corner: Array, step: Array) -> Array:
    """Return the log posterior at the middle of each cell, less its greatest value."""
    middles = corner + step * (np.arange(_CELLS.max())[:, np.newaxis] + 0.5)
    laws = laws_at(prior.medians, prior.spreads, middles)
    rates, shapes, scales = (laws[:count, axis] for axis, count in enumerate(_CELLS))
    squares = np.ix_(*(middles[:count, axis] ** 2 for axis, count in enumerate(_CELLS)))
    log_weights = records.log_likelihood(rates, shapes, scales, prior.yearly_variation) - sum(squares) / 2
    return log_weights - log_weights.max()


def _spread_over(weights: Array) -> Array:
    """Place Sobol points on the grid by these weights: the scale first, then the shape, then the rate.

    They are sorted by the first, so that every eighth is as even a sample as the whole.
    """
    points = sobol_points(MISSION_LAWS)
    points = points[np.argsort(points[:, 0])]
    rows = np.arange(len(points))
    cells: list[Array] = []
    places = []
    for shares, table in zip(points.T, (weights.sum(axis=(0, 1)), weights.sum(axis=0), weights), strict=True):
        chances = np.broadcast_to(table.T[tuple(cells)], (len(points), len(table)))
        summed = np.cumsum(chances, axis=1)
        wanted = shares * summed[:, -1]
        cell = np.sum(summed < wanted[:, np.newaxis], axis=1)
        cells.append(cell)
        places.append(cell + 1 - (summed[rows, cell] - wanted) / chances[rows, cell])
    return np.column_stack(places[::-1])
