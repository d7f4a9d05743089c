"""The lead times: a launch (Eqs. 24 and 44) and the drift from a parking orbit (Eqs. 20-23)."""

import math

import numpy as np

from orbitspares.formulation.orbits import Passes
from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.schema.scenario import Launcher

_NEGLIGIBLE_CUT = 60  # mean waits; a later cut removes less than 1e-26 of the distribution


def wait_cut(launcher: Launcher) -> float | None:
    """Return the cut on the launch wait in weeks, where it makes a difference."""
    cut = launcher.wait_cut_weeks
    return cut if cut is not None and cut < _NEGLIGIBLE_CUT * launcher.mean_wait_weeks else None


def mean_launch_weeks(launcher: Launcher) -> float:
    """Return the mean of Eq. 24 or 44."""
    wait = launcher.mean_wait_weeks
    cut = wait_cut(launcher)
    if cut is not None:
        wait -= cut / math.expm1(cut / wait)
    return launcher.processing_weeks + wait


def launch_pending(launcher: Launcher, weeks: Array) -> Array:
    """Return P(z > weeks) for Eq. 24, whose wait is never cut."""
    waited = np.maximum(weeks - launcher.processing_weeks, 0)
    return np.exp(-waited / max(launcher.mean_wait_weeks, 1e-200))


def average_over_orbits(by_orbit: Array, which: Numbers, miss: Array, orbits: Numbers) -> Array:
    """Return the mean of `by_orbit[j, which]` under the weights P_av,n(j) of Eqs. 22 and 23.

    `miss` is 1 - rho_parking, within [0, 1]. Where `orbits` differs between policies, `by_orbit` is
    padded with zeros.
    """
    total = by_orbit[-1][which] + np.zeros_like(miss)
    for values in by_orbit[-2::-1]:
        total *= miss
        total += values[which]
    return total / _geometric_sum(miss, orbits)


def mean_drift_weeks(passes: Passes, miss: Array) -> Array:
    """Return E[y] under Eq. 23: half an interval, and a whole one for each empty orbit that passes first."""
    total = np.zeros_like(miss)
    for skipped in range(int(np.max(passes.orbits)) - 1, 0, -1):
        total += skipped * (skipped < passes.orbits)
        total *= miss
    return passes.transfer_weeks + passes.interval_weeks * (total / _geometric_sum(miss, passes.orbits) + 0.5)


def _geometric_sum(ratio: Array, terms: Numbers) -> Array:
    logarithm = np.minimum(np.log(np.maximum(ratio, 1e-300)), -1e-200)
    return np.expm1(terms * logarithm) / np.expm1(logarithm)
