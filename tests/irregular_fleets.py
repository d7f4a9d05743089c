"""Made-up irregular fleets, flown from launch through injection errors, drag and nodal drift.

The truth is the plane at which each launch was aimed. Nothing here knows how planes are found.
"""

import csv
import json
import math
from datetime import timedelta
from itertools import combinations

import numpy as np

from orbitspares import InputError, import_elements
from orbitspares.formulation.orbits import EARTH_MU_KM3_S2, EARTH_RADIUS_KM, J2
from tests.element_files import EPOCH, satellite

STEP_DAYS = 10
LEAST_APART_DEG = 10
LOW_REVOLUTIONS = 15.557  # a day, at 400 km


def node_rate(altitude, inclination):
    """Degrees a day."""
    radius = EARTH_RADIUS_KM + altitude
    motion = np.sqrt(EARTH_MU_KM3_S2 / radius**3) * 86400
    return np.degrees(-1.5 * motion * J2 * (EARTH_RADIUS_KM / radius) ** 2 * np.cos(np.radians(inclination)))


def sun_synchronous(altitude):
    return math.degrees(math.acos(360 / 365.2422 / node_rate(altitude, 0)))


def sinking(altitude, drag):
    """In km a day: 12 km a year at 500 km for a drag of 1, in air with a scale height of 60 km."""
    return drag * 12 / 365 * np.exp((500 - np.maximum(altitude, 150)) / 60)


def flown_plane(draw, altitude, inclination, holds_height, most_in_a_launch):
    """Rows of launch day, altitude, inclination, node and drag. Later launches aim at the survivors."""
    days = set((-STEP_DAYS * draw.integers(1, 180, draw.integers(1, 4))).tolist())
    fleet, drag = np.zeros((0, 5)), 0 if holds_height else draw.lognormal(0, 0.4)
    for day in range(min(days), 0, STEP_DAYS):
        if day in days:
            count = int(draw.integers(1, most_in_a_launch + 1))
            aim = np.median(fleet[:, 3]) + draw.normal(0, 1) if len(fleet) else draw.uniform(0, 360)
            # Without thrusters, a launch's errors stay. With them, they are trimmed.
            km, deg = (0.3, 0.003) if holds_height else (3, 0.02)
            launch = [
                np.full(count, day),
                altitude + draw.normal(0, km) + draw.normal(0, km / 3, count),
                inclination + draw.normal(0, deg) + draw.normal(0, deg / 3, count),
                aim + draw.normal(0, 0.1, count),
                drag * draw.lognormal(0, 0.2, count),
            ]
            fleet = np.vstack([fleet, np.column_stack(launch)])
        fleet[:, 3] += STEP_DAYS * node_rate(fleet[:, 1], fleet[:, 2])
        fleet[:, 1] -= STEP_DAYS * sinking(fleet[:, 1], fleet[:, 4])
        fleet = fleet[fleet[:, 1] > 200]
    return fleet


def planes_of(draw, kind):
    count, most = int(draw.integers(1, 9)), int(draw.choice([3, 8, 30]))
    if kind == "ring":
        altitude, tilt = [(8062, 0.1), (35786, 0.1), (35786, 6)][draw.integers(3)]
        ring = flown_plane(draw, altitude, 0, True, most)
        ring[:, 2:4] = draw.uniform(0, (tilt, 360 if tilt < 1 else 90), (len(ring), 2))
        return [ring]
    if kind == "high":
        altitude = draw.uniform(19000, 24000)
        planes = [flown_plane(draw, altitude, 55, True, 3) for _ in range(count)]
        for plane in planes:  # the Sun and Moon have pulled each orbit about
            plane[:, 2:4] += draw.normal(0, (1, 2), (len(plane), 2))
        return planes
    holds_height = kind == "inclined" or draw.random() < 0.4
    altitude, inclination, planes = draw.uniform(500, 1200), draw.uniform(30, 88), []
    for _ in range(count):
        if kind == "inclined" or (kind == "mixed" and draw.random() < 0.3):
            planes.append(flown_plane(draw, altitude + draw.normal(0, 10), inclination, True, most))
        else:
            height = draw.uniform(490, 620)
            planes.append(flown_plane(draw, height, sun_synchronous(height), holds_height, most))
    return [plane for plane in planes if len(plane)]


def degrees_apart(first, second):
    """The least angle between an orbit of one plane and an orbit of the other."""
    (tilt, node), (other_tilt, other_node) = np.radians(first[:, 2:4].T), np.radians(second[:, 2:4].T)
    cosine = np.outer(np.cos(tilt), np.cos(other_tilt))
    cosine += np.outer(np.sin(tilt), np.sin(other_tilt)) * np.cos(np.subtract.outer(node, other_node))
    return math.degrees(math.acos(min(cosine.max(), 1)))


def irregular_fleet(seed, least_apart_deg=LEAST_APART_DEG):
    """Its records, and the names in each plane. One whose planes have run together is drawn again."""
    draw = np.random.default_rng(seed)
    kind = draw.choice(
        ["sun-synchronous", "mixed", "inclined", "high", "ring"], p=[0.5, 0.15, 0.2, 0.1, 0.05]
    )
    planes = []
    while not planes or any(degrees_apart(*pair) < least_apart_deg for pair in combinations(planes, 2)):
        planes = planes_of(draw, kind)
    records, truth = [], []
    for number, plane in enumerate(planes):
        truth.append(set())
        for day, altitude, inclination, node, drag in plane.tolist():
            name, launched = f"SAT-{len(records)}", EPOCH + timedelta(days=day)
            record = satellite(name, 50_000 + len(records), altitude, inclination, node, draw.uniform(-1, 1))
            record["OBJECT_ID"] = (
                f"{launched.year}-{int(f'{launched:%j}') // STEP_DAYS * 8 + number + 1:03d}A"
            )
            quickening = 0.75 * record["MEAN_MOTION"] * sinking(altitude, drag) / (EARTH_RADIUS_KM + altitude)
            records.append(record | {"MEAN_MOTION_DOT": float(quickening)})
            truth[-1].add(name)
    return records, truth


def is_clustered_rightly(seed, folder, least_apart_deg=LEAST_APART_DEG):
    """Whether the planes in the sheet that `import` writes are the true ones, satellite for satellite.

    Only one that is below 400 km may be missing, as about to re-enter.
    """
    records, truth = irregular_fleet(seed, least_apart_deg)
    (folder / "sky.json").write_text(json.dumps(records))
    low = {each["OBJECT_NAME"] for each in records if each["MEAN_MOTION"] > LOW_REVOLUTIONS}
    try:
        import_elements(folder / "sky.json", folder / "s.toml", today=True, force=True)
    except InputError:
        return len(low) == len(records)
    found = {}
    for row in csv.DictReader((folder / "s-fleet.csv").read_text().splitlines()):
        found.setdefault(row["plane"], set()).add(row["name"])
    gone = low.difference(*found.values())
    expected = [plane - gone for plane in truth if plane - gone]
    return "parking" not in found and sorted(map(sorted, found.values())) == sorted(map(sorted, expected))
