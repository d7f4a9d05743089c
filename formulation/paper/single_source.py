"""An (s, Q) stock with one supplier: a parking orbit, or a plane under the direct or indirect strategy."""

import math

import numpy as np
from scipy.special import gammaincc

from orbitspares.formulation.paper.lead_times import wait_cut
from orbitspares.formulation.paper.poisson import loss_and_tail
from orbitspares.formulation.paper.quadrature import gauss_panels
from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.schema.scenario import Launcher

_OVERFLOW_RATIO = 300  # of processing time to mean wait; the closed form holds its exponential
_WAIT_SPAN = 45  # mean waits that the quadrature covers


def fill_rate(shortage: Numbers, quantity: Numbers) -> Array:
    """Return rho of Eq. 7. It falls below zero where shortages exceed the order quantity."""
    return 1 - shortage / quantity


def mean_stock(reorder_point: Numbers, quantity: Numbers, lead_time_demand: Numbers) -> Array:
    """Return SL of Eq. 14. It is linear in the lead time, so its mean (Eq. 46) needs only mean demand."""
    return reorder_point - lead_time_demand + quantity / 2 + 0.5


def launch_shortage(reorder_point: Numbers, demand_per_week: Numbers, launcher: Launcher) -> Array:
    """Return ES for a cycle: Eq. 10 averaged over the launcher's lead time, as in Eq. 45."""
    stock, rate = np.broadcast_arrays(np.atleast_1d(np.maximum(reorder_point, 0)), demand_per_week)
    backlog = np.maximum(-reorder_point, 0)
    fixed = launcher.processing_weeks
    wait = launcher.mean_wait_weeks
    cut = wait_cut(launcher)
    if wait < 1e-100:
        return backlog + loss_and_tail(stock, rate * fixed)[0]
    if fixed > _OVERFLOW_RATIO * wait:
        return backlog + _by_quadrature(stock, rate, launcher)
    shortage = _poisson_plus_geometric(stock, rate, fixed, wait)
    if cut is not None:
        # The wait is memoryless, so the part past the cut is the same expression started there.
        kept = -math.expm1(-cut / wait)
        removed = math.exp(-cut / wait) / kept * _poisson_plus_geometric(stock, rate, fixed + cut, wait)
        shortage = np.maximum(shortage / kept - removed, 0)
        if (cancelled := removed > np.maximum(1e4 * shortage, 1e-2)).any():
            shortage[cancelled] = _by_quadrature(stock[cancelled], rate[cancelled], launcher)
    return backlog + shortage


def _poisson_plus_geometric(stock: Array, rate: Array, fixed: float, wait: float) -> Array:
    """Demand D is Poisson over the fixed time plus geometric over the wait: ES = L + rate wait P(D >= s)."""
    loss, tail = loss_and_tail(stock, rate * fixed)
    tilted_below = gammaincc(np.maximum(stock, 1), rate * fixed + fixed / wait) * (stock > 0)
    reached_in_wait = np.exp(fixed / wait - stock * np.log1p(1 / (rate * wait))) * tilted_below
    return loss + rate * wait * (tail + reached_in_wait)


def _by_quadrature(stock: Array, rate: Array, launcher: Launcher) -> Array:
    span = min(_WAIT_SPAN * launcher.mean_wait_weeks, wait_cut(launcher) or math.inf)
    waits, weights = gauss_panels(np.linspace(0, span, 5))
    weights = weights * np.exp(-waits / launcher.mean_wait_weeks)
    total = np.zeros(stock.shape)
    for wait, weight in zip(waits, weights / weights.sum(), strict=True):
        total += weight * loss_and_tail(stock, rate * (launcher.processing_weeks + wait))[0]
    return total
