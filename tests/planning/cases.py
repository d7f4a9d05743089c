"""What the tests of planning share."""

from functools import cache

import orbitspares
from tests.scenarios import STAR, reference

QUICK = {"effort": 0.05, "jobs": 1}

NARROW = {
    "search": {
        "parking_orbits": [3, 4],
        "parking_altitude_km": 400,
        "parking_tilt_deg": 0,
        "parking_reorder_at": [-22, -18, -12, -9],
        "parking_launch": 36,
        "top_up_to": [9, 10, 11, 12],
        "direct_at": [0, 1],
        "direct_launch": 2,
    }
}
"""For the polar case: few enough designs to race whole."""


def polar(*changes):
    return reference(STAR, *changes)


@cache
def polar_plan():
    return orbitspares.plan(polar(NARROW), effort=0.2, jobs=1)


def holds_on_a_new_seed(scenario, policy, **targets):
    """Unless a million failures show otherwise."""
    options = {} if scenario.mission else {"years": 1e6 / 32 / scenario.failures_per_year, "runs": 32}
    found = orbitspares.simulate(scenario, policy, seed=777, jobs=1, **options)
    targets = targets or {
        name: getattr(scenario.service, name) for name in ("plane_fill_rate", "availability")
    }
    return all(found.estimates[name].upper_bound(0.999) >= target for name, target in targets.items())
