"""The ranges of the top-up rule that a scenario's `[search]` leaves out. Prices play no part."""

import math
from collections.abc import Sequence

from orbitspares.formulation.fields import MAX_PARKING_ORBITS, MAX_STOCK
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import MAX_PARKED
from orbitspares.planning.places import Ranges
from orbitspares.simulation.long_run.failures import Hazard
from orbitspares.simulation.waits import slow_lead_weeks


def stock_ranges(scenario: Scenario, places: Sequence[Place]) -> Ranges:
    """Several times what lead times and the drift at `places` ask for."""
    planes = scenario.constellation.planes
    launchers = scenario.launcher_names
    capacity = min(scenario.primary.capacity, MAX_STOCK)
    rate = Hazard.of(scenario).per_week
    in_a_lead = 3 * rate * slow_lead_weeks(scenario.primary)
    in_a_lap = 2 * rate * min((place.lap_weeks for place in places), default=0)
    direct = min(max(scenario.launcher(name).capacity for name in launchers), MAX_STOCK)
    orbits = min(max(30, 2 * planes, math.ceil(2 * in_a_lead / capacity)), MAX_PARKING_ORBITS)
    lowest = -_ample(in_a_lap + capacity + 2 * planes, MAX_PARKED)
    ranges: Ranges = {
        "parking_orbits": range(1, orbits + 1),
        "top_up_to": range(MAX_STOCK + 1),
        "parking_reorder_at": range(lowest, _ample(in_a_lead + planes, MAX_PARKED) + 1),
        "fleet_reorder_at": range(lowest, _ample(in_a_lead + planes + orbits * capacity, MAX_PARKED) + 1),
        "parking_launch": range(1, capacity + 1),
        "direct_at": range(-min(scenario.constellation.satellites_per_plane, MAX_STOCK), MAX_STOCK + 1),
        "direct_launch": range(1, direct + 1),
        "direct_launcher": launchers,
    }
    in_a_plane = (in_a_lap + in_a_lead) / planes
    return ranges | {"gap": range(1, min(direct + _ample(in_a_plane, MAX_STOCK), MAX_STOCK) + 1)}


def _ample(mean: float, most: int) -> int:
    return math.ceil(min(mean + 5 * math.sqrt(mean) + 5, most))
