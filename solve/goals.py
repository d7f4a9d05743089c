"""Goals that keep only what an optimum can need. Each drops a row only for another that is no worse."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from orbitspares.formulation.constraints import Requirements
from orbitspares.formulation.costs import Prices, break_even_price
from orbitspares.formulation.rows import Array, Rows, concatenate, distinct, length, policy_keys, take
from orbitspares.precompute.bounds import MARGIN, Blocks, exceeds
from orbitspares.precompute.goal import Goal, Tally

SHORTLIST = 6
"""Rows handed to HiGHS: the optimum and its runners-up."""
TIE = 1e-12
"""Scores this close, relatively, differ only by rounding."""


def ranked(rows: Rows, scores: Array) -> Array:
    """Indices from the lowest score up; among ties, in policy order, so that every method agrees."""
    order = np.argsort(scores, kind="stable")
    ascending = scores[order]
    tier = np.cumsum(np.diff(ascending, prepend=ascending[:1]) > TIE * np.abs(ascending))
    return order[np.lexsort([*(key[order] for key in policy_keys(rows)), tier])]


class Shortlist(Goal):
    """The `size` rows of lowest score, best first."""

    def __init__(self, requirements: Requirements, size: int) -> None:
        super().__init__(requirements)
        self._size = size
        self._rows: Rows = {}
        self.cutoff = np.inf

    def score(self, rows: Rows) -> Array:
        raise NotImplementedError

    @property
    def kept(self) -> Rows:
        return self._rows

    def offer(self, rows: Rows) -> None:
        contenders = ~exceeds(self.score(rows), self.cutoff)
        if not contenders.any():
            return
        rows = concatenate([self._rows, take(rows, contenders)])
        self._rows = take(rows, ranked(rows, self.score(rows))[: self._size])
        if length(self._rows) == self._size:
            self.cutoff = float(self.score(self._rows).max())
            self.revision += 1


class Cheapest(Shortlist):
    """The rows of least `prices.total`."""

    def __init__(self, requirements: Requirements, prices: Prices, size: int = SHORTLIST) -> None:
        super().__init__(requirements, size)
        self.prices = prices

    def score(self, rows: Rows) -> Array:
        return self.prices.total(rows)

    def priority(self, blocks: Blocks) -> Array:
        return blocks.least(self.prices)

    def promising(self, blocks: Blocks) -> Array | None:
        return None if self.cutoff == np.inf else ~exceeds(blocks.least(self.prices), self.cutoff)


class Leanest(Cheapest):
    """The row that uses least of a resource, to within `resolution`: vast numbers of rows tie."""

    def __init__(self, requirements: Requirements, strain: Prices) -> None:
        super().__init__(requirements, strain, 1)

    @staticmethod
    def resolution(value: float) -> float:
        return 10 * MARGIN * (1 + abs(value))

    def promising(self, blocks: Blocks) -> Array | None:
        if self.cutoff == np.inf:
            return None
        return blocks.least(self.prices) < self.cutoff - self.resolution(self.cutoff) / 2


class CheapestForEach(Goal):
    """Several shortlists at the same prices, filled in one pass. `requirements` is the loosest of theirs."""

    def __init__(self, requirements: Requirements, prices: Prices, each: Sequence[Requirements]) -> None:
        super().__init__(requirements)
        self._prices = prices
        self.shortlists = [Cheapest(needs, prices) for needs in each]

    @property
    def kept(self) -> Rows:
        return distinct(concatenate(shortlist.kept for shortlist in self.shortlists))

    def offer(self, rows: Rows) -> None:
        for shortlist in self.shortlists:
            shortlist.judge(rows, Tally())
        self.revision = sum(shortlist.revision for shortlist in self.shortlists)

    def priority(self, blocks: Blocks) -> Array:
        return blocks.least(self._prices)

    def promising(self, blocks: Blocks) -> Array:
        least, fill = blocks.least(self._prices), blocks.columns["plane_fill_rate"]
        hopeless = np.ones(len(least), dtype=bool)
        for each in self.shortlists:
            hopeless &= exceeds(least, each.cutoff) | exceeds(each.requirements.plane_fill_rate, fill)
        return ~hopeless


class Dearest(Shortlist):
    """The rows that bear the highest auxiliary price within a budget."""

    bound_name = "price"

    def __init__(
        self, requirements: Requirements, prices: Prices, budget: float, size: int = SHORTLIST
    ) -> None:
        super().__init__(requirements, size)
        self.prices, self.budget = prices, budget
        self.cutoff = 0.0

    def score(self, rows: Rows) -> Array:
        return -break_even_price(self.prices, self.budget, rows)

    def offer(self, rows: Rows) -> None:
        paying = (self.score(rows) < 0) & (rows["auxiliary_launches_per_year"] > 0)
        super().offer(take(rows, paying))

    def priority(self, blocks: Blocks) -> Array:
        return blocks.least(replace(self.prices, auxiliary=-self.cutoff))

    def promising(self, blocks: Blocks) -> Array:
        return ~exceeds(self.priority(blocks), self.budget)


class BestFill(Shortlist):
    """The row of highest fill rate, to within RESOLUTION. Each find raises the requirement on the next."""

    RESOLUTION = 1e-7

    def __init__(
        self, requirements: Requirements, metric: Literal["plane_fill_rate", "parking_fill_rate"]
    ) -> None:
        self._metric = metric
        super().__init__(self._requiring(requirements, 0.0), 1)

    def score(self, rows: Rows) -> Array:
        return -rows[self._metric]

    def offer(self, rows: Rows) -> None:
        super().offer(rows)
        self.requirements = self._requiring(
            self.requirements, min(self.RESOLUTION - self.cutoff, 1 + 2 * MARGIN)
        )

    def priority(self, blocks: Blocks) -> Array:
        return -blocks.columns["plane_fill_rate" if self._metric == "plane_fill_rate" else "k_q_last"]

    def _requiring(self, requirements: Requirements, rate: float) -> Requirements:
        if self._metric == "plane_fill_rate":
            return replace(requirements, plane_fill_rate=rate)
        return replace(requirements, parking_fill_rate=rate)


Axis = Prices | Literal["plane_fill_rate"]
FILL_RESOLUTION = 1e-9
"""On a front, fill rates that agree this far are equal."""


class Front(Goal):
    """The rows that no other beats on every axis. The first axis is a cost; less is better on each Prices."""

    bound_name = "dominance"
    _SAMPLE = 96  # front rows that a block is compared with, where there are more than two axes

    def __init__(self, requirements: Requirements, axes: Sequence[Axis]) -> None:
        super().__init__(requirements)
        self._axes = axes
        self._rows: Rows = {}
        self._waiting = 0
        self._points = np.zeros((0, len(axes)))

    @property
    def kept(self) -> Rows:
        """In order of cost."""
        self._merge()
        return self._rows

    def offer(self, rows: Rows) -> None:
        rows = take(rows, ~self._beaten(self._coordinates(rows)))
        self._parts.append(rows)
        self._waiting += length(rows)
        if self._waiting > length(self._rows) // 8:
            self._merge()

    def priority(self, blocks: Blocks) -> Array:
        return self._least(blocks, self._axes[0])

    def promising(self, blocks: Blocks) -> Array:
        return ~self._beaten(np.column_stack([self._least(blocks, axis) for axis in self._axes]))

    def _merge(self) -> None:
        from moocore import is_nondominated

        if not self._waiting:
            return
        rows = concatenate([self._rows, *self._parts])
        points = self._coordinates(rows)
        order = np.lexsort([*policy_keys(rows), *points.T[::-1]])
        order = order[is_nondominated(points[order], keep_weakly=True)]
        order = order[np.r_[True, np.diff(points[order], axis=0).any(axis=1)]]
        self._rows, self._points = take(rows, order), points[order]
        self._parts, self._waiting = [], 0
        self.revision += 1

    def _beaten(self, points: Array) -> Array:
        """Whether a row of the front is clearly cheaper, and no worse on the other axes."""
        front, cost = self._points, points[:, 0] - MARGIN * (1 + np.abs(points[:, 0]))
        beaten = np.zeros(len(points), dtype=bool)
        if len(front) and len(self._axes) == 2:
            cheaper = np.searchsorted(front[:, 0], cost)
            return (cheaper > 0) & (front[cheaper - 1, 1] <= points[:, 1])
        rest = np.ascontiguousarray(points[:, 1:].T)
        for row in front[:: len(front) // self._SAMPLE + 1]:
            beaten |= (row[0] < cost) & (row[1:, None] <= rest).all(axis=0)
        return beaten

    def _coordinates(self, rows: Rows) -> Array:
        return np.column_stack(
            [axis.total(rows) if isinstance(axis, Prices) else _coarse(rows[axis]) for axis in self._axes]
        )

    @staticmethod
    def _least(blocks: Blocks, axis: Axis) -> Array:
        return blocks.least(axis) if isinstance(axis, Prices) else _coarse(blocks.columns[axis] + 1e-13)


def _coarse(fill_rate: Array) -> Array:
    return -np.floor(np.minimum(fill_rate / FILL_RESOLUTION, 1 / FILL_RESOLUTION - 1))


class FrontWithin(Front):
    """The front of the rows whose `prices.total` is at most `ceiling`.

    It gives up once it has been offered more than `most` rows, which the tally's feasible count then shows.
    """

    bound_name = "cost_or_dominance"

    def __init__(
        self, requirements: Requirements, axes: Sequence[Axis], prices: Prices, ceiling: float, most: int
    ) -> None:
        super().__init__(requirements, axes)
        self._prices, self._ceiling, self._room = prices, ceiling, most

    def offer(self, rows: Rows) -> None:
        self._room -= length(rows)
        self.revision += self._room < 0
        super().offer(take(rows, ~exceeds(self._prices.total(rows), self._ceiling)))

    def promising(self, blocks: Blocks) -> Array:
        within = ~exceeds(blocks.least(self._prices), self._ceiling) & (self._room >= 0)
        if within.any():
            within[within] = super().promising(replace(blocks, columns=take(blocks.columns, within)))
        return within
