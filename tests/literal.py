"""The paper's integrals as printed (with the errata), nested and summed term by term."""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import gammaln, xlogy

from orbitspares.formulation.orbits import relative_drift, transfer_weeks

NODES, WEIGHTS = np.polynomial.legendre.leggauss(14)


def gauss(function, edges, *, vectorised=False):
    total = 0.0
    for low, high in pairwise(edges):
        points, half = low + (high - low) * (NODES + 1) / 2, (high - low) / 2
        values = function(points) if vectorised else np.array([function(point) for point in points])
        total = total + half * WEIGHTS @ values
    return total


def adaptive(function, edges, *, vectorised=False):
    """QUADPACK, on the shortage alone."""
    scalar = (
        (lambda point: function(np.array([point]))[0, 0])
        if vectorised
        else (lambda point: function(point)[0])
    )
    return np.array([sum(quad(scalar, low, high, epsrel=1e-8)[0] for low, high in pairwise(edges)), 0, 0])


def between(low, high, *kinks):
    return sorted({low, high, *(kink for kink in kinks if low < kink < high)}) if high > low else []


def pmf(counts, mean):
    mean = np.asarray(mean, dtype=float)[..., None]
    return np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))


def launch_shortage(stock, rate, launcher):
    """Eq. 9 under Eq. 45."""
    mean, cut = launcher.mean_wait_weeks, launcher.wait_cut_weeks or math.inf

    def shortage(wait):
        demand = rate * (launcher.processing_weeks + wait)
        counts = np.arange(max(stock, 0), max(stock, 0) + int(demand + 15 * math.sqrt(demand)) + 80)
        return pmf(counts, demand) @ (counts - stock)

    if mean == 0:
        return shortage(0)
    top = min(cut, 90 * mean)
    total = quad(
        lambda w: shortage(w) * math.exp(-w / mean) / mean, 0, top, epsabs=0, epsrel=1e-11, limit=500
    )[0]
    return total / -math.expm1(-top / mean)


class Cycle:
    """Appendices A to C for one dual policy. Each integrand returns (ES, CS, p2)."""

    def __init__(self, scenario, policy, integrate=gauss, most_failures=70):
        self.scenario, self.policy, self.integrate = scenario, policy, integrate
        self.rate = scenario.plane_failures_per_week
        drift = abs(relative_drift(scenario, policy.parking_altitude_km))
        self.interval = 2 * math.pi / policy.parking_orbits / drift
        self.transfer = transfer_weeks(scenario, policy.parking_altitude_km)
        self.window = self.transfer + policy.alpha_w * self.interval
        self.x = np.arange(most_failures)

    def f(self, weeks):
        return pmf(self.x, self.rate * np.asarray(weeks))

    def one_order(self, y):
        """Eqs. 75, 78 and 82."""
        r1, q1, rate, window = self.policy.r1, self.policy.q1, self.rate, self.window
        gap = r1 - self.policy.r2
        x, first = self.x[:gap], self.f(min(y, window))[:gap]
        if y <= window:
            shortage = first @ np.maximum(x - r1, 0)
            stock = first @ (y * (r1 - x / 2) + (q1 - x) / rate * (r1 + (q1 - x) / 2))
        else:
            second, x, later = self.f(y - window), x[:, None], self.x
            shortage = first @ np.maximum(later - r1 + x, 0) @ second
            stock = (
                first @ (window * (r1 - x[:, 0] / 2)) + first @ ((y - window) * (r1 - x - later / 2)) @ second
            )
            stock += first @ ((q1 - x - later) / rate * (r1 + (q1 - x - later) / 2)) @ second
        return np.array([shortage, stock, 1 - first.sum()])

    def two_orders(self, t, first_weeks, second_weeks, first_quantity):
        """Eqs. 76 and 79 where the indirect order comes first; 77 and 80 where the auxiliary one does."""
        r1, r2, total = self.policy.r1, self.policy.r2, self.policy.q1 + self.policy.q2
        first_weeks, second_weeks = np.broadcast_arrays(first_weeks, second_weeks)
        first, second, x, later = self.f(first_weeks), self.f(second_weeks), self.x[:, None], self.x

        def double_sum(terms):
            return ((first @ terms) * second).sum(axis=-1)

        level = r2 + first_quantity
        shortage = first @ np.maximum(self.x - r2, 0)
        shortage += double_sum(np.where(x >= max(level, 0), later, np.maximum(later - level + x, 0)))
        stock = t * (r1 + r2) / 2 + first_weeks * (first @ (r2 - self.x / 2))
        stock += second_weeks * double_sum(level - x - later / 2)
        stock += double_sum((r2 + total - x - later - r1) / self.rate * (r2 + total - x - later + r1) / 2)
        return np.stack([shortage, stock, 0 * stock], axis=-1)

    def over_z(self, y, t):
        """Under Eq. 24."""
        fixed, mean = self.scenario.auxiliary.processing_weeks, self.scenario.auxiliary.mean_wait_weeks
        u, policy = y - t, self.policy

        def given(z):
            if z[0] > u:
                return self.two_orders(t, u, z - u, policy.q1)
            return self.two_orders(t, z, u - z, policy.q2)

        if mean == 0:
            return given(np.array([fixed]))[0]
        edges = between(fixed, fixed + 32 * mean, u, fixed + 6 * mean, fixed + 16 * mean)
        return self.integrate(
            lambda z: given(z) * (np.exp(-(z - fixed) / mean) / mean)[:, None], edges, vectorised=True
        )

    def given_y(self, y):
        """Eqs. 25-30 and 32-37, with the density of t from Eq. 16."""
        gap = self.policy.r1 - self.policy.r2
        edges = between(0, min(y, self.window), y - self.scenario.auxiliary.processing_weeks)
        return self.one_order(y) + self.integrate(
            lambda t: self.rate * self.f(t)[gap - 1] * self.over_z(y, t), edges
        )

    def by_orbit(self):
        """Over each T_j of Eq. 21."""
        fixed = self.scenario.auxiliary.processing_weeks
        starts = self.transfer + self.interval * np.arange(self.policy.parking_orbits)
        spans = [
            between(start, start + self.interval, self.window, fixed, self.window + fixed) for start in starts
        ]
        return np.array([self.integrate(self.given_y, edges) for edges in spans]) / self.interval

    def metrics(self):
        scenario, policy, terms = self.scenario, self.policy, self.by_orbit()

        def state(p2):
            quantity = policy.q1 + policy.q2 * p2
            demand = scenario.constellation.planes * self.rate / quantity / policy.parking_orbits
            parking_shortage = launch_shortage(policy.k_r, demand, scenario.primary)
            weights = min(parking_shortage / policy.k_q, 1) ** np.arange(policy.parking_orbits)
            return quantity, parking_shortage, weights / weights.sum() @ terms

        p2 = brentq(lambda guess: state(guess)[2][2] - guess, 0, 1, xtol=1e-15)
        quantity, parking_shortage, (shortage, stock, _) = state(p2)
        return {
            "p2": p2,
            "plane_shortage": shortage,
            "plane_stock": stock * self.rate / quantity + 0.5,
            "parking_shortage_batches": parking_shortage,
        }
