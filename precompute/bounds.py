"""Rigorous bounds on blocks of the grid. docs/background/certificate.md proves each one.

A block is a set of policies with one number of parking orbits. Its columns hold the variables that it fixes
and bounds that hold for every member which meets the fill rates:

    parking_altitude_km the highest, which needs the least fuel
    p2_low, p2_high     the range of p2
    plane_stock         at least
    plane_fill_rate     at most
    k_q_first, k_q_last indices into the k_Q axis
    k_r_first           the index of the least k_R that can meet the parking fill rate
    size                how many points of the grid it stands for
"""

import math
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.orbits import Passes
from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.paper.costs import Prices, usage
from orbitspares.formulation.paper.lead_times import mean_drift_weeks
from orbitspares.formulation.paper.parking import parking_demand, parking_stock
from orbitspares.formulation.paper.plane import CycleTerms, Extent, PlaneTable, cycle_quantity, plane_stock
from orbitspares.formulation.paper.poisson import loss_and_tail
from orbitspares.formulation.paper.single_source import fill_rate, launch_shortage
from orbitspares.formulation.rows import Array, Numbers, Rows
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.grid import Grid

MARGIN = 1e-9
"""A bound must miss by this much, relatively, before it discards anything: far more than rounding."""


def exceeds(bound: Numbers, threshold: Numbers) -> Array:
    return bound > threshold + MARGIN * (1 + np.abs(threshold))


@dataclass(frozen=True)
class Blocks:
    """These are blocks as a goal sees them."""

    scenario: Scenario
    grid: Grid
    parking_orbits: int
    columns: Rows

    def least(self, prices: Prices) -> Array:
        """Return a lower bound on `prices.total` in each block. Only the auxiliary price may be negative."""
        columns = self.columns
        k_q = self.grid.axis("k_q")
        best = self.with_orbits() | {"p2": np.stack([columns["p2_low"], columns["p2_high"]])}
        best["k_r"] = self.grid.axis("k_r")[columns["k_r_first"]]
        best["k_q"] = k_q[columns["k_q_last"]]
        if prices.holding > 0:
            launching = prices.primary * self.scenario.failures_per_year / cycle_quantity(best, best["p2"])
            economic = np.sqrt(launching / (prices.holding * self.parking_orbits * best["q1"] / 2))
            smallest = np.maximum(k_q[columns["k_q_first"]], best["k_r"])
            best["k_q"] = np.minimum(np.maximum(economic, smallest), best["k_q"])
        best["parking_stock_batches"] = parking_stock(self.scenario, best, best["p2"])
        return prices.total(usage(self.scenario, best)).min(axis=0)

    def most_auxiliary_share(self) -> Array:
        return self.grid.axis("k_q")[self.columns["k_q_last"]] * self.columns["p2_high"]

    def with_orbits(self) -> Rows:
        return self.columns | {"parking_orbits": np.asarray(self.parking_orbits)}


def bound_quantities(quantities: Rows, requirements: Requirements) -> Rows:
    """Return bounds that need only Q1 and Q2: a plane that fills its failures holds about half a batch."""
    q1, q2 = quantities["q1"], quantities.get("q2", 0)
    half_batch = np.minimum(q1, (q1**2 + q2**2) / (q1 + q2)) / 2
    zeros = np.zeros(len(q1))
    return {
        "p2_low": zeros,
        "p2_high": zeros + ("q2" in quantities),
        "plane_stock": half_batch + 0.5 - (q1 + q2) * (1 - requirements.plane_fill_rate),
        "plane_fill_rate": zeros + 1,
    }


def longest_bearable_weeks(scenario: Scenario, policies: Rows, requirements: Requirements) -> Array:
    """A mean drift longer than this leaves too many failures unfilled, even with an auxiliary order."""
    q2 = policies.get("q2", 0)
    tolerated = (1 - requirements.plane_fill_rate) * (policies["q1"] + q2)
    return (policies["r1"] + q2 + tolerated) / scenario.plane_failures_per_week


def bound_plane_policies(
    scenario: Scenario, timing: Passes, alpha_w: Array | None, policies: Rows, requirements: Requirements
) -> Rows:
    """Bound by the nearest parking orbit alone, since Eq. 59 leaves the others little weight.

    `timing` and `alpha_w` are columns with a row for each configuration; the bounds have a column for each
    policy too.
    """
    nearest = _nearest_terms(scenario, timing, alpha_w, policies)
    miss = min(1 - requirements.parking_fill_rate + MARGIN, 1) if timing.orbits > 1 else 0.0
    p2_low = p2_high = nearest.p2
    if alpha_w is not None:
        gaps = policies["r1"] - policies["r2"]
        window_demand = scenario.plane_failures_per_week * timing.window_weeks(alpha_w)
        within_window = loss_and_tail(np.arange(gaps.max() + 1), window_demand)[1][:, gaps]
        p2_high = p2_low + miss * np.maximum(within_window - p2_low, 0)
    longest = mean_drift_weeks(timing, np.array([miss]))
    excess = (1 - miss) * nearest.excess
    stocks = [plane_stock(scenario, policies, p2, excess, longest) for p2 in (p2_low, p2_high)]
    return {
        "p2_low": p2_low,
        "p2_high": p2_high,
        "plane_stock": np.maximum(policies["plane_stock"], np.minimum(*stocks)),
        "plane_fill_rate": fill_rate(nearest.shortage, cycle_quantity(policies, p2_high)),
    }


def _nearest_terms(scenario: Scenario, timing: Passes, alpha_w: Array | None, policies: Rows) -> CycleTerms:
    """The nearest orbit has always passed by alpha_w = 1, so longer windows share one table."""
    windows = 0 * timing.interval_weeks if alpha_w is None else np.minimum(alpha_w, 1)
    cases = np.hstack([timing.interval_weeks, timing.transfer_weeks, windows])
    distinct, which = np.unique(cases, axis=0, return_inverse=True)
    interval, transfer, window = distinct.T
    window = None if alpha_w is None else window
    terms = PlaneTable(
        scenario, Passes(timing.orbits, interval, transfer), 0, window, Extent.of(policies)
    ).terms(policies)
    return CycleTerms(*(values[which.ravel()] for values in (terms.shortage, terms.p2, terms.excess)))


class ParkingBound:
    """This finds the least k_R that can meet Eq. 59, at demand rates rounded down to fixed steps."""

    _STEP = 0.004  # in the logarithm of the rate
    _BAND = 1000.0  # keeps each step's -log(ES) apart from the next step's in one sorted array

    def __init__(self, scenario: Scenario, grid: Grid) -> None:
        self._scenario = scenario
        self._k_r = grid.axis("k_r")
        self._k_q = grid.axis("k_q")
        ends = {
            name: grid.axis(name)[[-1, 0]] for name in ("parking_orbits", "q1", "q2") if name in grid.values
        }
        slowest, fastest = parking_demand(scenario, ends, np.array([1, 0]))
        self._origin = math.log(slowest) - self._STEP
        steps = math.ceil((math.log(fastest) - self._origin) / self._STEP) + 2
        self._keys = np.repeat(np.arange(steps) * self._BAND, len(self._k_r)).reshape(steps, -1)
        self._known = np.zeros(steps, dtype=bool)

    def first_k_r(self, blocks: Blocks, parking_fill_rate: float) -> Array:
        """Return each block's index into the k_R axis, or the axis's length where no value can do."""
        columns = blocks.columns
        demand = parking_demand(self._scenario, blocks.with_orbits(), columns["p2_high"])
        steps = ((np.log(demand) - self._origin) / self._STEP).astype(int)
        if not self._known[steps].all():
            self._tabulate(np.unique(steps[~self._known[steps]]))
        allowed = (1 - parking_fill_rate + MARGIN) * self._k_q[columns["k_q_last"]]
        wanted = steps * self._BAND + self._rank(allowed) - 1e-6
        return np.searchsorted(self._keys.ravel(), wanted) - steps * len(self._k_r)

    def _tabulate(self, steps: Array) -> None:
        rates = np.exp(self._origin + steps * self._STEP)
        shortage = launch_shortage(self._k_r, rates[:, None], self._scenario.primary)
        self._keys[steps] += self._rank(np.minimum.accumulate(shortage, axis=1))
        self._known[steps] = True

    @staticmethod
    def _rank(shortage: Array) -> Array:
        """The rank rises as the shortage falls, from 0 to below the band."""
        return 100 - np.log(np.clip(shortage, 1e-300, 1e40))
