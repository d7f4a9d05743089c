"""Seeded random missions for measuring `plan`."""

import datetime
from functools import partial
from typing import Any

import numpy as np

from orbitspares import Scenario, load_scenario

KINDS = ("wear-out", "retirement", "constant rate", "from today", "rideshare", "uncertain lives")
HARD_KINDS = ("old fleet", "long build", "ground stock", "bookings")
"""All of these start from today, with planes of three or four."""
_TODAY = datetime.date(2027, 1, 1)


def _between(draw: np.random.Generator, low: float, high: float) -> float:
    return float(f"{np.exp(draw.uniform(np.log(low), np.log(high))):.2g}")


def _date(years: float) -> str:
    return (_TODAY + datetime.timedelta(days=round(365.25 * years))).isoformat()


def hard_case(seed: int) -> tuple[str, Scenario]:
    draw = np.random.default_rng([seed, 5])
    between = partial(_between, draw)
    kind = HARD_KINDS[seed % len(HARD_KINDS)]
    planes = int(draw.integers(3, 9))
    slots = int(draw.integers(3, 5))
    scale = between(10, 19)
    oldest = scale * (0.85 if kind == "old fleet" else 0.7)
    is_high = seed // len(HARD_KINDS) % 3 == 0
    capacity = int(draw.integers(1, 3) if is_high else draw.integers(4, 10))
    today: dict[str, Any] = {"date": _date(0)}
    today["satellites"] = [
        {"plane": plane + 1, "launched": _date(-oldest * draw.uniform(0.5, 1))}
        for plane in range(planes)
        for _ in range(slots + int(draw.integers(2)))
    ]
    if kind == "ground stock":
        today["ground_spares"] = int(draw.integers(planes, 2 * planes + 1))
    if kind == "bookings":
        today["booked"] = [
            {"date": _date(draw.uniform(0.1, 5)), "to": int(draw.integers(planes)) + 1, "satellites": 1}
            for _ in range(planes)
        ]
    values = {
        "name": f"Mission {seed}",
        "search": None,
        "auxiliary": None,
        "today": today,
        "constellation.planes": planes,
        "constellation.satellites_per_plane": slots,
        "constellation.altitude_km": 21_000 if is_high else between(800, 1400),
        "constellation.inclination_deg": round(draw.uniform(45, 65)),
        "satellite.failure_rate_per_year": between(0.005, 0.02),
        "satellite.wear_out_shape": between(4, 7),
        "satellite.wear_out_years": scale,
        "satellite.mass_flow_kg_s": between(2e-6, 8e-6),
        "satellite.build_weeks": round(between(26, 78) if kind == "old fleet" else between(104, 208)),
        "costs.satellite": between(80, 250) if is_high else between(8, 40),
        "costs.holding_per_year": between(0.2, 1),
        "primary.capacity": capacity,
        "primary.price": between(40, 90),
        "primary.processing_weeks": round(between(26, 52)),
        "primary.mean_wait_weeks": round(between(6, 13)),
        "primary.aimed_at_launch": True,
        "mission.years": int(draw.integers(8, 13)),
        "mission.discount_rate": float(draw.choice([0, 0.05])),
        "mission.continues": True,
        "service": {"availability": float(draw.choice([0.9, 0.95]))},
    }
    return kind, load_scenario("reference", values)


def ordinary_case(seed: int) -> tuple[str, Scenario]:
    draw = np.random.default_rng([seed, 4])
    between = partial(_between, draw)
    kind = KINDS[seed % len(KINDS)]
    planes, slots = (
        round(between(*span)) for span in ([(3, 6), (4, 12)] if kind == "rideshare" else [(4, 24), (6, 30)])
    )
    capacity = round(between(6, 40))
    values = {
        "name": f"Mission {seed}",
        "search": None,
        "constellation.planes": planes,
        "constellation.satellites_per_plane": slots,
        "constellation.altitude_km": between(550, 1400),
        "constellation.inclination_deg": round(draw.uniform(40, 100)),
        "satellite.failure_rate_per_year": between(0.03, 0.15)
        if kind == "constant rate"
        else between(0.01, 0.05),
        "satellite.mass_flow_kg_s": between(2e-6, 8e-6),
        "costs.satellite": between(0.5, 8),
        "costs.holding_per_year": between(0.05, 0.4),
        "primary.capacity": capacity,
        "primary.price": round(capacity * between(1.2, 3)),
        "primary.processing_weeks": round(between(12, 52)),
        "primary.mean_wait_weeks": round(between(4, 13)),
        "primary.failure_probability": float(draw.choice([0, 0.02])),
        "primary.aimed_at_launch": bool(draw.integers(2)),
        "auxiliary.price": between(8, 20),
        "auxiliary.processing_weeks": round(between(4, 20)),
        "auxiliary.mean_wait_weeks": round(between(2, 6)),
        "mission.years": int(draw.integers(6, 13)),
        "mission.discount_rate": float(draw.choice([0, 0.08])),
        "mission.continues": bool(draw.integers(2)),
        "service.parking_fill_rate": None,
    }
    if kind == "retirement":
        values["satellite.retire_at_years"] = between(4, 7)
    elif kind != "constant rate":
        values |= {"satellite.wear_out_shape": between(2.5, 6), "satellite.wear_out_years": between(5, 9)}
    values |= {
        "from today": {"today": {"date": "2027-01-01", "age_years": between(1, 4), "spares_per_plane": 1}},
        "rideshare": {"primary.seat_price": between(0.7, 3), "primary.aimed_at_launch": False},
        "uncertain lives": {"satellite.failure_rate_spread": 2, "satellite.wear_out_spread": 1.2},
    }.get(kind, {})
    target = float(draw.choice([0.9, 0.95, 0.98]))
    if seed // len(KINDS) % 2 or kind == "retirement":
        return kind, load_scenario(
            "reference", values | {"service.plane_fill_rate": None, "service.availability": target}
        )
    return kind, load_scenario("reference", values | {"service.plane_fill_rate": target})
