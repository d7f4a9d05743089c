"""Where the top-up rule parks its spares, and what follows from that for time and propellant."""

import math
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.orbits import (
    LONGEST_CLIMB_YEARS,
    relative_drift,
    transfer_fuel_kg,
    transfer_weeks,
)
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.drag import can_hold_altitude, station_keeping_m_s_per_year
from orbitspares.formulation.top_up.policy import TopUpPolicy


@dataclass(frozen=True)
class Place:
    """An altitude and a tilt for parking orbits."""

    altitude_km: float
    tilt_deg: float
    lap_weeks: float
    """For an orbit to drift once round the shell; infinite if it never does."""
    transfer_weeks: float
    transfer_fuel_kg: float
    station_keeping_m_s_per_year: float
    station_keeping_kg_per_year: float

    @classmethod
    def of(cls, scenario: Scenario, altitude_km: float, tilt_deg: float) -> "Place":
        satellite, drift = scenario.satellite, abs(relative_drift(scenario, altitude_km, tilt_deg))
        holding = station_keeping_m_s_per_year(scenario, altitude_km)
        with np.errstate(over="ignore"):
            fuel_kg = float(transfer_fuel_kg(scenario, altitude_km, tilt_deg))
            weeks = transfer_weeks(scenario, altitude_km, tilt_deg)
        kg_per_m_s = satellite.dry_mass_kg / (1000 * satellite.exhaust_velocity_km_s)
        lap = 2 * math.pi / drift if drift else math.inf
        return cls(altitude_km, tilt_deg, lap, weeks, fuel_kg, holding, holding * kg_per_m_s)

    def impossibility(self, scenario: Scenario) -> str | None:
        """Why there is nothing to simulate here, if so."""
        if not 0 <= scenario.constellation.inclination_deg + self.tilt_deg <= 180:
            return "the tilt takes the inclination outside 0 to 180 degrees"
        if self.lap_weeks == math.inf:
            return "the orbits do not drift past the planes"
        if self.transfer_weeks > LONGEST_CLIMB_YEARS * WEEKS_PER_YEAR:
            return f"the transfer would take over {LONGEST_CLIMB_YEARS} years"
        return None

    def obstacle(self, scenario: Scenario) -> str | None:
        """Why no plan may park here, if so."""
        if reason := self.impossibility(scenario):
            return reason
        if not can_hold_altitude(scenario.satellite, self.altitude_km):
            return "drag in high solar activity exceeds the thrust"
        if self.transfer_fuel_kg > scenario.satellite.propellant_limit_kg:
            return "the transfer takes more than satellite.propellant_kg"
        return None


def place_of(scenario: Scenario, policy: TopUpPolicy) -> Place | None:
    """Where a policy parks, if it does. A place from which no plane can be supplied is an InputError."""
    if policy.parking_altitude_km is None:
        return None
    place = Place.of(scenario, policy.parking_altitude_km, policy.parking_tilt_deg or 0.0)
    if reason := place.impossibility(scenario):
        raise InputError(
            f"policy.parking_altitude_km, parking_tilt_deg: at {place.altitude_km:g} km and "
            f"{place.tilt_deg:g} "
            f"degrees {reason}; change one, or use the direct strategy"
        )
    return place
