"""The ranges of the top-up rule that a scenario's `[search]` leaves out. Prices play no part."""

import math
from collections.abc import Sequence
from typing import Any

from orbitspares.formulation.fields import MAX_PARKING_ORBITS, MAX_STOCK
from orbitspares.formulation.lifetimes import mean_failures_per_year
from orbitspares.formulation.orbits import LOWEST_DRAG_FREE_KM, orbital_speed
from orbitspares.formulation.parking_place import Place
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.search_ranges import round_altitudes, steps
from orbitspares.formulation.top_up_policy import MAX_PARKED
from orbitspares.simulation.waits import slow_lead_weeks

Ranges = dict[str, Sequence[Any]]

LOWEST_WITH_DRAG_KM = 250
_MOST_TILT_DEG, _MOST_TILTS_EACH_WAY, _MOST_ORDER_TIMES = 30, 16, 40


def place_ranges(scenario: Scenario) -> Ranges:
    satellite, shell = scenario.satellite, scenario.constellation
    lowest = LOWEST_WITH_DRAG_KM if satellite.drag_area_m2 else LOWEST_DRAG_FREE_KM
    delta_v = satellite.exhaust_velocity_km_s * math.log1p(
        satellite.propellant_limit_kg / satellite.dry_mass_kg
    )
    # Edelbaum's turn at the shell's own speed; the climb leaves less, which rules out places, not values.
    turn = 4 / math.pi * math.asin(min(delta_v / 2 / orbital_speed(shell.altitude_km), 1))
    most = min(math.degrees(turn), _MOST_TILT_DEG)
    step = next(step for step in (0.1, 0.25, 0.5, 1, 2) if most / step < _MOST_TILTS_EACH_WAY + 1)
    reach = step * math.floor(most / step)
    return {
        "parking_altitude_km": round_altitudes(lowest, shell.altitude_km),
        "parking_tilt_deg": steps(-reach, reach, step),
    }


def stock_ranges(scenario: Scenario, places: Sequence[Place]) -> Ranges:
    """Several times what lead times and the drift at `places` ask for."""
    planes, mission = scenario.constellation.planes, scenario.mission
    launchers = scenario.launcher_names
    capacity = min(scenario.primary.capacity, MAX_STOCK)
    rate = mean_failures_per_year(scenario) / WEEKS_PER_YEAR
    in_a_lead = 3 * rate * slow_lead_weeks(scenario.primary)
    in_a_lap = 2 * rate * min((place.lap_weeks for place in places), default=0)
    direct = min(max(scenario.launcher(name).capacity for name in launchers), MAX_STOCK)
    orbits = min(max(30, 2 * planes, math.ceil(2 * in_a_lead / capacity)), MAX_PARKING_ORBITS)
    ranges: Ranges = {
        "parking_orbits": range(1, orbits + 1),
        "top_up_to": range(MAX_STOCK + 1),
        "parking_reorder_at": range(
            -_ample(in_a_lap + capacity + 2 * planes, MAX_PARKED), _ample(in_a_lead + planes, MAX_PARKED) + 1
        ),
        "parking_launch": range(1, capacity + 1),
        "direct_at": range(-MAX_STOCK, MAX_STOCK + 1),
        "direct_launch": range(1, direct + 1),
        "direct_launcher": launchers,
    }
    in_a_plane = (in_a_lap + in_a_lead) / planes
    if mission:
        in_all = rate * mission.years * WEEKS_PER_YEAR
        in_a_plane = in_all / planes
        sizes = (size * 10.0**power for power in range(-3, 4) for size in (1, 2.5, 5))
        step = next(step for step in sizes if mission.years / step <= _MOST_ORDER_TIMES)
        ranges["parking_start"] = range(_ample(in_all + capacity, MAX_PARKED) + 1)
        ranges["last_order_years"] = tuple(sorted({*steps(0, mission.years, step), mission.years}))
    return ranges | {"gap": range(1, min(direct + _ample(in_a_plane, MAX_STOCK), MAX_STOCK) + 1)}


def _ample(mean: float, most: int) -> int:
    return math.ceil(min(mean + 5 * math.sqrt(mean) + 5, most))
