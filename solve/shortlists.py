"""Goals that keep the few best rows by one score. Each drops a row only for another that is no worse."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.paper.costs import Prices, break_even_price
from orbitspares.formulation.rows import Array, Rows, concatenate, distinct, length, policy_keys, take
from orbitspares.precompute.bounds import MARGIN, Blocks, exceeds
from orbitspares.precompute.goal import Goal, GridTally

SHORTLIST = 6
"""HiGHS is handed so many rows: the optimum and its runners-up."""
TIE = 1e-12
"""Scores this close, relatively, differ only by rounding."""


def ranked(rows: Rows, scores: Array) -> Array:
    """Return indices from the lowest score up; among ties, in policy order, so that every method agrees."""
    order = np.argsort(scores, kind="stable")
    ascending = scores[order]
    tier = np.cumsum(np.diff(ascending, prepend=ascending[:1]) > TIE * np.abs(ascending))
    return order[np.lexsort([*(key[order] for key in policy_keys(rows)), tier])]


class Shortlist(Goal):
    """This keeps the `size` rows of lowest score, best first."""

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
    """This keeps the rows of least `prices.total`."""

    def __init__(self, requirements: Requirements, prices: Prices, size: int = SHORTLIST) -> None:
        super().__init__(requirements, size)
        self.prices = prices

    def score(self, rows: Rows) -> Array:
        return self.prices.total(rows)

    def priority(self, blocks: Blocks) -> Array:
        return blocks.least(self.prices)

    def promising(self, blocks: Blocks) -> Array | None:
        return None if self.cutoff == np.inf else ~exceeds(blocks.least(self.prices), self.cutoff)


class LeastUsage(Cheapest):
    """This keeps the row that uses least of a resource, to within `resolution`, as vast numbers tie."""

    def __init__(self, requirements: Requirements, usage: Prices) -> None:
        super().__init__(requirements, usage, 1)

    @staticmethod
    def resolution(value: float) -> float:
        return 10 * MARGIN * (1 + abs(value))

    def promising(self, blocks: Blocks) -> Array | None:
        if self.cutoff == np.inf:
            return None
        return blocks.least(self.prices) < self.cutoff - self.resolution(self.cutoff) / 2


class CheapestForEach(Goal):
    """This fills several shortlists at the same prices in one pass. `requirements` is their loosest."""

    def __init__(self, requirements: Requirements, prices: Prices, each: Sequence[Requirements]) -> None:
        super().__init__(requirements)
        self._prices = prices
        self.shortlists = [Cheapest(needs, prices) for needs in each]

    @property
    def kept(self) -> Rows:
        return distinct(concatenate(shortlist.kept for shortlist in self.shortlists))

    def offer(self, rows: Rows) -> None:
        for shortlist in self.shortlists:
            shortlist.judge(rows, GridTally())
        self.revision = sum(shortlist.revision for shortlist in self.shortlists)

    def priority(self, blocks: Blocks) -> Array:
        return blocks.least(self._prices)

    def promising(self, blocks: Blocks) -> Array:
        least, fill = blocks.least(self._prices), blocks.columns["plane_fill_rate"]
        hopeless = np.ones(len(least), dtype=bool)
        for each in self.shortlists:
            hopeless &= exceeds(least, each.cutoff) | exceeds(each.requirements.plane_fill_rate, fill)
        return ~hopeless


class HighestBreakEven(Shortlist):
    """This keeps the rows that bear the highest auxiliary price within a budget."""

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
    """This keeps the row of highest fill rate, to within RESOLUTION. Each find raises the requirement."""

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
