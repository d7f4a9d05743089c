"""Scenarios and policies that several tests, and the benchmarks, share."""

from pathlib import Path

import numpy as np

from orbitspares import Policy, TopUpPolicy, load_scenario
from orbitspares.formulation.paper.policy import VARIABLES

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
FIRST_SHIPPED = SAMPLES / "format_1" / "shipped"
"""The real scenarios with their first, assumed failure rates, on which the paper's commands are measured."""
RELEASE = SAMPLES / "release_0_1_0"

SMALL = {
    "search.parking_orbits": [5, 6, 8],
    "search.parking_altitude_km": [600, 750],
    "search.r1": {"min": 2, "max": 5},
    "search.r2": {"min": -2, "max": 2},
    "search.q1": {"min": 2, "max": 5},
    "search.k_r": {"min": 6, "max": 14},
    "search.k_q": [8, 10, 13, 20],
}
"""A part of the reference's grid that holds its optimum."""

POLAR = {
    "constellation.planes": 12,
    "constellation.satellites_per_plane": 49,
    "constellation.inclination_deg": 87.9,
    "satellite.failure_rate_per_year": 0.05,
    "primary.capacity": 36,
    "costs.satellite": 1,
}

STAR = POLAR | {"constellation.pattern": "star"}


def top_up(*values, **others):
    """From (orbits, km, tilt, top_up_to, reorder at, launch[, direct at, launch])."""
    return TopUpPolicy(**dict(zip(TopUpPolicy.model_fields, values, strict=False)), **others)


def reference(*changes):
    return load_scenario("reference", {key: value for change in changes for key, value in change.items()})


def policy(*values):
    """From (N, h, R1, R2, Q1, Q2, k_R, k_Q[, alpha_w]), with None for R2 and Q2 if indirect."""
    named = dict(zip(VARIABLES["dual"], (*values, 1), strict=False))
    return Policy(**named | ({"alpha_w": None} if named["r2"] is None else {}))


def random_scenario(seed):
    """A plausible shell with derived ranges. Seeds cycle: plain, near-polar, retrograde, cheap auxiliary."""
    draw = np.random.default_rng(seed)
    kind = seed % 4
    inclination = {1: draw.uniform(84, 88), 2: draw.uniform(97, 125)}.get(kind, draw.uniform(30, 75))
    return reference(
        {
            "name": f"Random {seed}",
            "search": None,
            "constellation.planes": int(draw.integers(8, 50)),
            "constellation.satellites_per_plane": int(draw.integers(15, 55)),
            "constellation.altitude_km": round(draw.uniform(700, 1500)),
            "constellation.inclination_deg": round(inclination, 1),
            "constellation.pattern": "star" if kind == 1 else "delta",
            "satellite.failure_rate_per_year": round(draw.uniform(0.03, 0.2), 3),
            "costs.satellite": round(draw.uniform(0.3, 2), 2),
            "costs.holding_per_year": round(draw.uniform(0.1, 1.2), 2),
            "primary.price": round(draw.uniform(30, 90)),
            "primary.capacity": int(draw.integers(20, 61)),
            "primary.processing_weeks": round(draw.uniform(4, 16)),
            "primary.mean_wait_weeks": round(draw.uniform(2, 12)),
            "auxiliary.price": round(draw.uniform(1, 3) if kind == 3 else draw.uniform(5, 12), 1),
            "auxiliary.capacity": int(draw.integers(1, 4)),
            "auxiliary.processing_weeks": round(draw.uniform(0, 5)),
            "auxiliary.mean_wait_weeks": round(draw.uniform(1, 5)),
            "service.plane_fill_rate": round(draw.uniform(0.95, 0.99), 3),
            "service.parking_fill_rate": round(draw.uniform(0.9, 0.99), 3),
        }
    )


def random_small_scenario(seed):
    """As `random_scenario`, on a gappy grid that brute force can cover, and at times with odd settings."""
    draw = np.random.default_rng([seed, 1])

    def some(values, count):
        return draw.choice(values, count, replace=False).tolist()

    changes = {
        "search.parking_orbits": [*some([1, 2, 3, 4], 1), *some(range(5, 16), 2)],
        "search.parking_altitude_km": some([350, 400, 500, 650], 2),
        "search.r1": some(range(-1, 9), 6),
        "search.r2": some(range(-3, 5), 3),
        "search.q1": some(range(1, 11), 5),
        "search.q2": [*some([1, 2, 3], 1), 1],
        "search.k_r": some(range(11), 5),
        "search.k_q": some(range(1, 17), 5),
        "search.alpha_w": some([0, 0.3, 1, 1.7, 30], 2),
    }
    oddities = [
        {"primary.max_wait_weeks": 9},
        {"costs.holding_per_year": 0},
        {"service.parking_fill_rate": 0.4, "service.plane_fill_rate": 0.7},
        {"auxiliary.mean_wait_weeks": 0, "primary.mean_wait_weeks": 0},
        {"auxiliary.price": 0, "costs.fuel_per_kg": 0},
    ]
    return random_scenario(seed).updated(changes | (oddities[seed % 9] if seed % 9 < len(oddities) else {}))
