"""Where a scenario may park: its ranges of altitude and tilt, and what rules a place out."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.orbits import LOWEST_DRAG_FREE_KM, orbital_speed
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.search_ranges import round_altitudes, steps
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpPolicy

Ranges = dict[str, Sequence[Any]]

MAX_PLACES = 20_000
LOWEST_WITH_DRAG_KM = 250
RADIATION_BELTS_KM = 2000
"""Derived parking altitudes stay below this."""
_MOST_TILT_DEG, _MOST_TILTS_EACH_WAY = 30, 16
_EQUATORIAL_DEG = 3
_NO_DRIFT = "it lies in the plane of the equator, as the fleet does, so there is no other plane to drift to"
_NAMES = ("parking_altitude_km", "parking_tilt_deg")


class Places:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        given = scenario.search.model_dump(exclude_none=True, include=set(_NAMES))
        self.ranges = _derived_ranges(scenario) | given
        if (today := scenario.today) and today.parked:
            self.ranges = {name: (getattr(today, name),) for name in _NAMES}
            if clash := [name for name, values in given.items() if getattr(today, name) not in values]:
                raise InputError(
                    f"search.{clash[0]}: spares are parked at today.{clash[0]} = "
                    f"{getattr(today, clash[0]):g}, which fixes it; remove the range"
                )
        altitudes, tilts = (self.ranges[name] for name in _NAMES)
        if len(altitudes) * len(tilts) > MAX_PLACES:
            raise InputError(
                f"search.parking_altitude_km, parking_tilt_deg: {len(altitudes) * len(tilts):,} pairs are "
                f"past the limit of {MAX_PLACES:,}; take larger steps"
            )
        tried = [Place.of(scenario, float(km), float(tilt)) for km, tilt in product(altitudes, tilts)]
        tilt = scenario.constellation.inclination_deg
        is_ring = min(tilt, 180 - tilt) < _EQUATORIAL_DEG and not (given or (today and today.parked))
        self.obstacles = {place: _NO_DRIFT if is_ring else place.obstacle(scenario) for place in tried}
        self.usable = {(each.altitude_km, each.tilt_deg): each for each in tried if not self.obstacles[each]}

    @cached_property
    def efficient(self) -> list[Place]:
        return _efficient(self.usable.values())

    def of(self, policy: TopUpPolicy) -> Place | None:
        """Return where a policy parks, if it does and that place is usable."""
        return self.usable.get((policy.parking_altitude_km or 0.0, policy.parking_tilt_deg or 0.0))

    def nearest(self, altitude_km: float, tilt_deg: float) -> Place:
        """Return the usable place that is nearest in altitude, and then in tilt."""
        return self.usable.get((altitude_km, tilt_deg)) or min(
            self.usable.values(),
            key=lambda each: (abs(each.altitude_km - altitude_km), abs(each.tilt_deg - tilt_deg)),
        )

    def quickest(self, orbits: int) -> Place:
        """Return the place from which so many orbits reach a plane soonest."""
        return min(self.efficient, key=lambda each: each.transfer_weeks + each.lap_weeks / orbits)

    def beside(self, place: Place, factor: float) -> Place:
        """Return an efficient place whose lap is about so many times as long; the same if there is none."""
        beyond = [each for each in self.efficient if (each.lap_weeks - place.lap_weeks) * (factor - 1) > 0]
        return _nearest_lap(beyond or [place], factor * place.lap_weeks)

    def why_none(self) -> str | None:
        """Why no parking orbit can be used, if none can."""
        if not self.obstacles:
            return (
                "there is no room for a parking orbit below the shell; search.parking_altitude_km may lie "
                "above it"
            )
        if not self.usable:
            reasons = (str(reason) for reason, _ in Counter(self.obstacles.values()).most_common())
            return "wherever the ranges allow a parking orbit, " + ", or ".join(reasons)
        if min(self.scenario.search.parking_launch or (1,)) > self.scenario.primary.capacity:
            return "every size in search.parking_launch is above primary.capacity"
        return None


def _efficient(places: Iterable[Place]) -> list[Place]:
    """List them from the fastest drift down, without any that another matches in drift, transfer and drag."""
    kept: list[Place] = []
    least_fuel: dict[float, float] = {}  # so far, by station-keeping
    for place in sorted(places, key=lambda each: (each.lap_weeks, each.transfer_fuel_kg)):
        keeping, fuel = place.station_keeping_kg_per_year, place.transfer_fuel_kg
        if not any(other <= keeping and least <= fuel for other, least in least_fuel.items()):
            kept.append(place)
            least_fuel[keeping] = fuel
    return kept


def _nearest_lap(places: Sequence[Place], weeks: float) -> Place:
    return min(places, key=lambda each: abs(math.log(each.lap_weeks / weeks)))


def _derived_ranges(scenario: Scenario) -> Ranges:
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
        "parking_altitude_km": round_altitudes(lowest, min(shell.altitude_km, RADIATION_BELTS_KM)),
        "parking_tilt_deg": steps(-reach, reach, step),
    }
