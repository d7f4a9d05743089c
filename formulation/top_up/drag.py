"""What it takes to hold a circular orbit against the air."""

import math
from typing import get_args

import numpy as np

from orbitspares.data.densities import DENSITIES
from orbitspares.formulation.orbits import orbital_speed
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario import SECONDS_PER_WEEK, WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.sections import SolarActivity

_ALTITUDES_KM = np.array([row[0] for row in DENSITIES], dtype=float)
_LOG_DENSITIES = dict(zip(get_args(SolarActivity), np.log([row[1:] for row in DENSITIES]).T, strict=True))


def air_density(altitude_km: float, activity: SolarActivity) -> float:
    """kg/m3; 0 above the table's 2,000 km."""
    return math.exp(np.interp(altitude_km, _ALTITUDES_KM, _LOG_DENSITIES[activity], right=-math.inf))


def drag_newtons(satellite: Satellite, altitude_km: float, activity: SolarActivity) -> float:
    """0 for a satellite with no drag area."""
    area = satellite.drag_coefficient * (satellite.drag_area_m2 or 0.0)
    return air_density(altitude_km, activity) * (1000 * float(orbital_speed(altitude_km))) ** 2 * area / 2


def station_keeping_m_s_per_year(scenario: Scenario, altitude_km: float) -> float:
    force = drag_newtons(scenario.satellite, altitude_km, scenario.environment.solar_activity)
    return force / scenario.satellite.dry_mass_kg * WEEKS_PER_YEAR * SECONDS_PER_WEEK


def can_hold_altitude(satellite: Satellite, altitude_km: float) -> bool:
    """Tell whether the thrust matches the drag even in high solar activity."""
    return drag_newtons(satellite, altitude_km, "high") <= satellite.thrust_newtons
