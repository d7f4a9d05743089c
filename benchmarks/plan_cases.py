"""Seeded random scenarios for measuring `plan` in the long run."""

import numpy as np

from orbitspares import Plan, Scenario, plan
from tests.scenarios import random_scenario

KINDS = ("plain", "polar", "retrograde", "cheap auxiliary", "small", "Starlink-sized")


def case(seed: int) -> tuple[str, Scenario]:
    """The kinds take turns."""
    draw, kind = np.random.default_rng([seed, 2]), seed % len(KINDS)
    scenario = random_scenario(4 * seed + kind % 4)
    if KINDS[kind] == "small":
        size = {"planes": int(draw.integers(3, 7)), "satellites_per_plane": int(draw.integers(4, 12))}
        scenario = scenario.updated(
            {"primary.capacity": int(draw.integers(4, 13)), "primary.price": round(draw.uniform(8, 30))}
        )
    elif KINDS[kind] == "Starlink-sized":
        size = {"planes": 72, "satellites_per_plane": int(draw.integers(22, 61)), "pattern": "delta"}
        size |= {"altitude_km": round(draw.uniform(530, 600)), "inclination_deg": round(draw.uniform(43, 70))}
    else:
        size = {}
    return KINDS[kind], scenario.updated({f"constellation.{key}": value for key, value in size.items()})


def small_grid(scenario: Scenario, seed: int) -> Scenario:
    """With ranges of about a thousand designs, off centre about a quick plan that parks."""
    draw = np.random.default_rng([seed, 3])
    quick = plan(scenario, effort=0.05, seed=1000 + seed)
    assert isinstance(quick, Plan)
    near = next(
        each.policy for each in (quick, *quick.alternatives) if each.policy and each.policy.parking_orbits
    )
    orbits, point = (
        near.parking_orbits + int(draw.integers(-1, 2)),
        near.parking_reorder_at + int(draw.integers(-2, 3)),
    )
    ranges = {
        "parking_orbits": [max(orbits - 1, 1) + step for step in range(3)],
        "parking_altitude_km": [near.parking_altitude_km + step for step in (0, 40)],
        "parking_tilt_deg": near.parking_tilt_deg,
        "parking_reorder_at": {"min": point - 4, "max": point + 4},
        "parking_launch": [near.parking_launch, max(3 * near.parking_launch // 4, 1)],
        "top_up_to": {"min": max(near.level - 2, 1), "max": near.level + 3},
        "direct_at": {"min": -1, "max": 2},
        "direct_launch": scenario.auxiliary.capacity,
    }
    return scenario.updated({f"search.{name}": values for name, values in ranges.items()})
