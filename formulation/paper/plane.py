"""A plane's (R1, R2, Q1, Q2) cycle with a time window: Eqs. 25-42 and 75-82 as single integrals.

docs/background/model.md derives the forms used here.
Time is counted in expected failures, lambda_plane times weeks.
A cycle starts at R1; the indirect order arrives at y; the auxiliary one, if any, is placed at t, takes z,
and finds the indirect order still u = y - t away.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.orbits import Passes
from orbitspares.formulation.paper import poisson
from orbitspares.formulation.paper.lead_times import launch_pending, mean_launch_weeks
from orbitspares.formulation.paper.quadrature import gauss_panels, poisson_edges
from orbitspares.formulation.paper.single_source import launch_shortage, mean_stock
from orbitspares.formulation.rows import Array, Numbers, Rows
from orbitspares.formulation.schema.scenario import Launcher, Scenario

_WAIT_EDGES = np.array([0.0, 8, 20, 40])  # in mean waits, past the processing time
_BATCH_LEVELS = 600  # intervals times stock levels tabulated at once, to stay in the processor's cache


class Extent(NamedTuple):
    """These are the spans of R1, of R1 - R2 and of the stock levels that a table must cover."""

    r1_low: int
    r1_high: int
    gap_low: int
    gap_high: int
    stock_high: int

    @classmethod
    def of(cls, policies: Rows) -> "Extent":
        r1 = policies["r1"]
        low, high = int(r1.min()), int(r1.max())
        if "r2" not in policies:
            return cls(low, high, 1, 1, max(high, 0))
        gap = r1 - policies["r2"]
        restocked = int((policies["r2"] + np.maximum(policies["q1"], policies["q2"])).max())
        return cls(low, high, int(gap.min()), int(gap.max()), max(high, restocked, 0))

    @property
    def cells(self) -> int:
        """Estimate how many numbers a table holds for each parking orbit."""
        gaps = self.gap_high - self.gap_low + 1
        return gaps * (self.stock_high + 1) + (self.r1_high - self.r1_low + 1) * self.gap_high


@dataclass(frozen=True)
class CycleTerms:
    """These terms are linear in the weights P_av,n(j). Rows are values of j, and columns are policies."""

    shortage: Array
    """This is ES_plane of Eq. 31."""
    p2: Array
    """This is the chance of an auxiliary order, Eq. 82."""
    excess: Array
    """CS_plane needs this one integral: lambda (E[y; one order] + E[max(u, z); two orders])."""


class PlaneTable:
    """This holds the cycle's terms for every policy in an extent, over each of some intervals T_j."""

    def __init__(
        self, scenario: Scenario, passes: Passes, index: Numbers, alpha_w: Numbers, extent: Extent
    ) -> None:
        """Make a row for each `index` (j - 1), or each of many `passes`. `alpha_w` is None if indirect."""
        self._extent = extent
        rate = scenario.plane_failures_per_week
        auxiliary = None if alpha_w is None else scenario.launcher("auxiliary")
        window = 0.0 if alpha_w is None else passes.window_weeks(alpha_w)
        start, end, window = (
            rate * weeks[:, None] for weeks in np.broadcast_arrays(*passes.lead_time(index), window)
        )
        step = max(_BATCH_LEVELS // (extent.stock_high + extent.gap_high), 1)
        batches = [slice(first, first + step) for first in range(0, len(start), step)]
        parts = [_tabulate(rate, start[each], end[each], window[each], auxiliary, extent) for each in batches]
        self._tables = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    @classmethod
    def for_every_orbit(
        cls, scenario: Scenario, passes: Passes, alpha_w: float | None, extent: Extent
    ) -> "PlaneTable":
        return cls(scenario, passes, np.arange(passes.orbits), alpha_w, extent)

    def terms(self, policies: Rows) -> CycleTerms:
        tables = self._tables
        r1 = policies["r1"]
        r1_index = r1 - self._extent.r1_low
        if "r2" not in policies:
            shortage = tables["one_order"][:, r1_index, 0]
            return CycleTerms(shortage, np.zeros_like(shortage), np.zeros_like(shortage))
        r2 = policies["r2"]
        gap = r1 - r2 - self._extent.gap_low
        p2 = tables["p2"][:, gap]
        shortage = (
            tables["one_order"][:, r1_index, gap]
            + np.maximum(-r2, 0) * p2
            + tables["before_both"][:, gap, np.maximum(r2, 0)]
            + tables["after_indirect"][:, gap, np.maximum(r2 + policies["q1"], 0)]
            + tables["after_auxiliary"][:, gap, np.maximum(r2 + policies["q2"], 0)]
        )
        return CycleTerms(shortage, p2, tables["excess"][:, gap])


def _tabulate(
    rate: float, start: Array, end: Array, window: Array, auxiliary: Launcher | None, extent: Extent
) -> dict[str, Array]:
    """Tabulate for y uniform from `start` to `end`. These and `window` have a row for each interval.

    A failure at time v into a phase that began with stock s goes unfilled with chance P(X(v) >= s). Each
    shortage is the integral of that chance times the chance that the phase lasts past v.
    """
    width = end - start
    window = np.minimum(window, end)
    times, weights = gauss_panels(_edges(rate, start, end, window, auxiliary, extent))
    unfilled = (poisson.tail_table(0, extent.stock_high, times) * weights).transpose(1, 2, 0)

    def late(since: Numbers) -> Array:
        """Return P(y > t_w + since)."""
        return np.clip((end - window - since) / width, 0, 1)

    def still_drifting(low: int, high: int, since: Numbers) -> Array:
        """Return P(d failures come before t_w, and over `since` before y), for d from `low` to `high`."""
        horizons = np.clip(np.stack([end - since, start - since]), 0, window)
        # Most horizons are clipped to one end or the other, where the loss is already known.
        losses = poisson.loss_table(low, high, window)[:, None] * (horizons > 0)
        inside = (horizons > 0) & (horizons < window)
        losses[:, inside] = poisson.loss_table(low, high, horizons[inside])
        chance = (losses[:, 0] - losses[:, 1]) / width + poisson.tail_table(low, high, window) * late(since)
        return chance.transpose(1, 0, 2)

    # reached[:, d] = P(d failures come before both y and t_w), which is p2 for R1 - R2 = d.
    counts = np.arange(extent.gap_high)
    reached = np.clip(still_drifting(0, extent.gap_high + 1, 0.0)[:, :, 0], 0, 1)

    # Eq. 75: x < R1 - R2 failures by then, and any number between t_w and y.
    left = np.arange(extent.r1_low, extent.r1_high + 1)[:, None] - counts
    after_window = (late(times)[:, None] @ unfilled)[:, 0, np.maximum(left, 0)]
    by_count = np.maximum(-left, 0) * np.maximum(reached[:, None, :-2] - reached[:, None, 1:-1], 0)
    by_count += poisson.probability(counts, window)[:, None] * after_window
    one_order = np.cumsum(by_count, axis=2)[:, :, extent.gap_low - 1 :]
    if auxiliary is None:
        return {"one_order": one_order}

    # Eqs. 76 and 77, with drifting[:, d, v] = P(two orders, u > v).
    gaps = np.arange(extent.gap_low, extent.gap_high + 1)
    drifting = still_drifting(extent.gap_low, extent.gap_high, times)
    pending = launch_pending(auxiliary, times / rate)[:, None]
    p2 = reached[:, gaps]
    before_both = (drifting * pending) @ unfilled
    after_indirect = np.maximum(
        p2[:, :, None] * _until_launch(rate, auxiliary, extent.stock_high) - before_both, 0
    )
    return {
        "one_order": one_order,
        "p2": p2,
        "before_both": before_both,
        "after_indirect": after_indirect,
        "after_auxiliary": (drifting * (1 - pending)) @ unfilled,
        # E[y] - E[t; two orders] + E[(z - u)+; two orders]
        "excess": (start + end) / 2 - gaps * reached[:, gaps + 1] + after_indirect[:, :, 0],
    }


@lru_cache(maxsize=256)
def _until_launch(rate: float, auxiliary: Launcher, stock_high: int) -> Array:
    return launch_shortage(np.arange(stock_high + 1), rate, auxiliary)


def _edges(
    rate: float, start: Array, end: Array, window: Array, auxiliary: Launcher | None, extent: Extent
) -> Array:
    """Put panel edges at every kink of the integrands, and closely wherever they bend. Rows are padded."""
    fixed, moving = [poisson_edges(extent.stock_high)], [start - window, end - window, start, end]
    if auxiliary is not None:
        fixed.append(rate * (auxiliary.processing_weeks + auxiliary.mean_wait_weeks * _WAIT_EDGES))
        lead_up = np.minimum(poisson_edges(extent.gap_high), window)
        moving += [start - lead_up, end - lead_up]
    edges = np.sort(np.clip(np.hstack([np.concatenate(fixed) + 0 * end, *moving]), 0, end))
    repeated = np.diff(edges, prepend=-1) == 0
    return np.sort(np.where(repeated, end, edges))[:, : (~repeated).sum(axis=1).max()]


def cycle_quantity(policies: Rows, p2: Numbers) -> Array:
    """Return Q_plane of Eq. 41, the satellites that a cycle brings."""
    return policies["q1"] + policies.get("q2", 0) * p2


def plane_stock(
    scenario: Scenario, policies: Rows, p2: Numbers, excess: Numbers, lead_weeks: Numbers
) -> Array:
    """Return SL_plane: Eqs. 38 and 42 with the sums of Eqs. 78-80 done, or Eq. 14 if indirect."""
    rate = scenario.plane_failures_per_week
    r1 = policies["r1"]
    q1 = policies["q1"]
    if "r2" not in policies:
        return mean_stock(r1, q1, rate * lead_weeks)
    q2 = policies["q2"]
    until_auxiliary = r1 - policies["r2"] + rate * mean_launch_weeks(scenario.launcher("auxiliary"))
    area_above_r1 = q1 * (q1 / 2 - rate * lead_weeks) + q2 * p2 * (q1 + q2 / 2 - until_auxiliary) + excess / 2
    return r1 + area_above_r1 / cycle_quantity(policies, p2) + 0.5
