"""Goals that keep the rows which no other beats on every axis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.rows import Array, Rows, concatenate, length, policy_keys, take
from orbitspares.precompute.bounds import MARGIN, Blocks, exceeds
from orbitspares.precompute.goal import Goal

FrontAxis = Prices | Literal["plane_fill_rate"]
FILL_RESOLUTION = 1e-9
"""On a front, fill rates that agree this far are equal."""


class Front(Goal):
    """This keeps the rows that no other beats on every axis. The first is a cost; Prices are minimised."""

    bound_name = "dominance"
    _SAMPLE = 96  # front rows that a block is compared with, where there are more than two axes

    def __init__(self, requirements: Requirements, axes: Sequence[FrontAxis]) -> None:
        super().__init__(requirements)
        self._axes = axes
        self._rows: Rows = {}
        self._waiting = 0
        self._points = np.zeros((0, len(axes)))

    @property
    def kept(self) -> Rows:
        """Return the rows in order of cost."""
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
        self._rows = take(rows, order)
        self._points = points[order]
        self._parts = []
        self._waiting = 0
        self.revision += 1

    def _beaten(self, points: Array) -> Array:
        """Tell whether a row of the front is clearly cheaper, and no worse on the other axes."""
        front = self._points
        cost = points[:, 0] - MARGIN * (1 + np.abs(points[:, 0]))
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
    def _least(blocks: Blocks, axis: FrontAxis) -> Array:
        return blocks.least(axis) if isinstance(axis, Prices) else _coarse(blocks.columns[axis] + 1e-13)


def _coarse(fill_rate: Array) -> Array:
    return -np.floor(np.minimum(fill_rate / FILL_RESOLUTION, 1 / FILL_RESOLUTION - 1))


class FrontWithin(Front):
    """This is the front of the rows whose `prices.total` is at most `ceiling`.

    It gives up once it has been offered more than `most` rows, which the tally's feasible count then shows.
    """

    bound_name = "cost_or_dominance"

    def __init__(
        self, requirements: Requirements, axes: Sequence[FrontAxis], prices: Prices, ceiling: float, most: int
    ) -> None:
        super().__init__(requirements, axes)
        self._prices = prices
        self._ceiling = ceiling
        self._room = most

    def offer(self, rows: Rows) -> None:
        self._room -= length(rows)
        self.revision += self._room < 0
        super().offer(take(rows, ~exceeds(self._prices.total(rows), self._ceiling)))

    def promising(self, blocks: Blocks) -> Array:
        within = ~exceeds(blocks.least(self._prices), self._ceiling) & (self._room >= 0)
        if within.any():
            within[within] = super().promising(replace(blocks, columns=take(blocks.columns, within)))
        return within
