"""Nodal drift under J2 and the low-thrust climb from a parking orbit. Orbits are circular."""

import math
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.rows import Numbers
from orbitspares.formulation.schema.scenario import SECONDS_PER_WEEK, WEEKS_PER_YEAR, Scenario

EARTH_MU_KM3_S2 = 398600.4418
EARTH_RADIUS_KM = 6378.137
J2 = 1.08263e-3
LOWEST_DRAG_FREE_KM = 350
"""Below this altitude drag, which the model lacks, is no longer small."""
LONGEST_CLIMB_YEARS = 1000


def nodal_rate(altitude_km: float, inclination_deg: float) -> float:
    """Drift of the ascending node in rad/week, Eqs. 1 and 2: negative when prograde, 0 at 90 degrees."""
    radius = EARTH_RADIUS_KM + altitude_km
    mean_motion = math.sqrt(EARTH_MU_KM3_S2 / radius**3)
    cosine = math.sin(math.radians(90 - inclination_deg))  # exactly 0 for a polar orbit
    return -1.5 * mean_motion * (EARTH_RADIUS_KM / radius) ** 2 * J2 * cosine * SECONDS_PER_WEEK


def orbital_speed(altitude_km: Numbers) -> Numbers:
    """km/s."""
    return np.sqrt(EARTH_MU_KM3_S2 / (EARTH_RADIUS_KM + altitude_km))


def relative_drift(scenario: Scenario, parking_altitude_km: float, tilt_deg: float = 0.0) -> float:
    """How fast a parking orbit's node moves past the shell's, in rad/week, with its sign."""
    shell = scenario.constellation
    parking_rate = nodal_rate(parking_altitude_km, shell.inclination_deg + tilt_deg)
    return parking_rate - nodal_rate(shell.altitude_km, shell.inclination_deg)


def transfer_fuel_kg(scenario: Scenario, parking_altitude_km: Numbers, tilt_deg: float = 0.0) -> Numbers:
    """m_fuel for one satellite's transfer to the shell: Eq. 3 with Edelbaum's delta-v, Eq. 5 at no tilt."""
    parking, shell = orbital_speed(parking_altitude_km), orbital_speed(scenario.constellation.altitude_km)
    # v1^2 + v2^2 - 2 v1 v2 cos(pi tilt / 2), in a form that does not cancel.
    turn = 2 * np.sqrt(parking * shell) * math.sin(math.pi * math.radians(tilt_deg) / 4)
    satellite = scenario.satellite
    return satellite.dry_mass_kg * np.expm1(np.hypot(parking - shell, turn) / satellite.exhaust_velocity_km_s)


def transfer_weeks(scenario: Scenario, parking_altitude_km: float, tilt_deg: float = 0.0) -> float:
    """t_trans, Eq. 4."""
    seconds = transfer_fuel_kg(scenario, parking_altitude_km, tilt_deg) / scenario.satellite.mass_flow_kg_s
    return float(seconds / SECONDS_PER_WEEK)


@dataclass(frozen=True)
class Passes:
    """When the j-th nearest parking orbit can supply a plane: T_j of Eq. 21. Arrays stand for many cases."""

    orbits: Numbers
    interval_weeks: Numbers
    transfer_weeks: Numbers

    def lead_time(self, index: Numbers) -> tuple[Numbers, Numbers]:
        """The ends of T_j, with `index` 0 for the nearest orbit."""
        start = self.transfer_weeks + index * self.interval_weeks
        return start, start + self.interval_weeks

    def window_weeks(self, alpha_w: Numbers) -> Numbers:
        """t_w, Eq. 55."""
        return self.transfer_weeks + alpha_w * self.interval_weeks


def passes(scenario: Scenario, parking_orbits: int, parking_altitude_km: float) -> Passes:
    """The timing of one parking configuration. One that cannot supply the shell is an InputError."""
    shell = scenario.constellation
    if parking_altitude_km >= shell.altitude_km:
        raise InputError(
            f"policy.parking_altitude_km: {parking_altitude_km:g} km is at or above the shell "
            f"({shell.altitude_km:g} km); park below it"
        )
    drift = abs(relative_drift(scenario, parking_altitude_km))
    if drift == 0:
        raise InputError(
            f"constellation.inclination_deg: at {shell.inclination_deg:g} degrees there is no nodal drift, "
            "so a parking orbit never reaches another plane; use the direct strategy"
        )
    climb = transfer_weeks(scenario, parking_altitude_km)
    if climb > LONGEST_CLIMB_YEARS * WEEKS_PER_YEAR:
        raise InputError(
            f"satellite: the climb from {parking_altitude_km:g} km would take {climb / WEEKS_PER_YEAR:.3g} "
            f"years, past the limit of {LONGEST_CLIMB_YEARS}; check the units of its mass, exhaust "
            "velocity and mass flow or thrust"
        )
    return Passes(parking_orbits, 2 * math.pi / (parking_orbits * drift), climb)
