"""Where each object near a shell belongs: in a plane, in parking, or nowhere."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.elements.clusters import beyond, clusters, node_of
from orbitspares.elements.lattice import SLOT_REACH
from orbitspares.elements.planes import LEAST_IN_A_PLANE, SAME_ALTITUDE_KM
from orbitspares.elements.survey import LOWEST_PERIGEE_KM, FoundShell, Survey
from orbitspares.formulation.angles import angle_between
from orbitspares.formulation.orbits import nodal_rate
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.readers.element_sets import ElementSet
from orbitspares.readers.identities import family

MISSION_YEARS = 10
MOST_TILT_DEG = 2.0
_SAME_INCLINATION_DEG = 0.03
MOST_FAMILIES = 5
"""A file with more kinds of name is a catalogue of many owners."""
_RAISING_YEARS = 1.0
_STEADY_KM_PER_DAY = 0.03
"""Drag sank Iridium's stored spares by up to 0.025 at solar maximum."""
_WITH_A_PLANE_DEG = 3.0
_WITH_A_PLANE_DEG_PER_YEAR = 2.0
_ONE_PLACE_KM, _ONE_PLACE_DEG = 10.0, 0.1
_OF_THE_SHELL_KM = 50.0
"""Within this of its height, a satellite that drifts with a shell can serve in it."""
_REENTERING_KM = 400.0
REENTERING_KM_PER_DAY = 0.55
"""So low and sinking so fast, it has about three months."""
LEVEL_KM, _AROUND_KM = 1.0, 20.0
_GEOSTATIONARY_KM = 35_786.0
_GRAVEYARD_KM = (150.0, 2000.0)
"""Above the geostationary ring."""

LEFT_OUT = {
    "ended": "ended, by the records",
    "leaving": "below the shell, over a year old and not holding their height: taken to be leaving it",
    "higher": "above the shell",
    "stray": "at the shell's height but in none of its planes",
    "stranded": "below the shell, and drifting too slowly to pass its planes within the mission",
    "reentering": "about to re-enter",
    "graveyard": "in the graveyard above the geostationary ring",
    "elsewhere": "in a far different orbit, as another fleet would be",
    "earlier": "not new, but not in the sheet either: add any that serve",
    "retired": "past the date on which the sheet retires them",
    "absent": "no longer in the elements",
}


def disposal(each: ElementSet, fleet: Sequence[ElementSet], is_holding: bool = False) -> str | None:
    """A key of LEFT_OUT if its orbit shows that it is finished.

    Drag shows in the elements of a low satellite even while thrust cancels it. So one that `is_holding` its
    height, or that flies level with most of those around it, is not falling.
    """
    if each.decayed or each.perigee_km < LOWEST_PERIGEE_KM:
        return "reentering"
    if (
        each.altitude_km < _REENTERING_KM
        and each.sinking_km_per_day > REENTERING_KM_PER_DAY
        and not is_holding
    ):
        apart = np.abs(np.array([other.altitude_km for other in fleet]) - each.altitude_km)
        if np.sum(apart <= LEVEL_KM) < max(LEAST_IN_A_PLANE, np.sum(apart <= _AROUND_KM) / 2):
            return "reentering"
    return "graveyard" if _GRAVEYARD_KM[0] < each.altitude_km - _GEOSTATIONARY_KM < _GRAVEYARD_KM[1] else None


def is_leaving(each: ElementSet, lowest_km: float, age_years: float) -> bool:
    is_below = each.altitude_km < lowest_km - SAME_ALTITUDE_KM
    return is_below and age_years > _RAISING_YEARS and abs(each.sinking_km_per_day) > _STEADY_KM_PER_DAY


def lap_years(altitude_km: float, inclination_deg: float, shell: FoundShell | Constellation) -> float:
    """Return how long an orbit takes to drift once round the shell."""
    drift = nodal_rate(altitude_km, inclination_deg) - nodal_rate(shell.altitude_km, shell.inclination_deg)
    return math.tau / abs(drift) / WEEKS_PER_YEAR if drift else math.inf


def passes_every_plane(each: ElementSet, shell: FoundShell | Constellation, years: float) -> bool:
    """A Star's planes fill half a lap."""
    laps = 0.5 if shell.pattern == "star" else 1
    return laps * lap_years(each.altitude_km, each.inclination_deg, shell) <= years


def is_stored(each: ElementSet, shell: FoundShell) -> bool:
    """Whether it is inclined so as to cancel most of the drift of its height. One that has sagged is not."""
    untilted = lap_years(each.altitude_km, shell.inclination_deg, shell)
    return lap_years(each.altitude_km, each.inclination_deg, shell) > 2 * untilted


def slot_reach_deg(pattern: str, slots: int) -> float:
    return SLOT_REACH * (180 if pattern == "star" else 360) / slots


@dataclass(frozen=True)
class Layout:
    """One shell's planes at one epoch, numbered from 0 in order of node."""

    shell: FoundShell
    members: list[list[ElementSet]]
    epoch: float
    nodes_deg: list[float]

    @classmethod
    def of(cls, shell: FoundShell, members: list[list[ElementSet]], epoch: float) -> "Layout":
        """A Delta's planes start from 0 degrees. A Star's start from its seam, so they keep their numbers."""
        nodes = np.array([node_of(plane, epoch) for plane in members])
        order = np.argsort(nodes)
        if shell.pattern == "star":
            order = np.roll(order, -int(np.argmax((nodes[order] - np.roll(nodes[order], 1)) % 360)))
        return cls(shell, [members[index] for index in order], epoch, nodes[order].tolist())

    def missed_planes(
        self, others: list[ElementSet], ages: Mapping[ElementSet, float], booked: float = math.inf
    ) -> list[list[ElementSet]]:
        """Find the planes that the lattice missed, as one that flies a little lower than the rest.

        If a launch of `booked` satellites was due at an empty plane, half of those are enough for one.
        """
        slow = [each for each in others if self._could_serve(each) and self.slot_of(each) is None]
        least = min(max(LEAST_IN_A_PLANE, self.shell.satellites_per_plane / 2), booked / 2)
        reach_deg = slot_reach_deg(self.shell.pattern, self.shell.slots)
        planes = []
        for cluster in clusters(slow, self.epoch, ages):
            far = set(beyond(cluster, reach_deg, self.epoch))
            planes.append([each for each in cluster if each not in far])
        return [plane for plane in planes if len(plane) >= least]

    def place(self, each: ElementSet, age_years: float) -> int | str:
        """Give an object that is in no plane the number of one, "parking", or a key of LEFT_OUT."""
        shell = self.shell
        plane = self.slot_of(each)
        if each.altitude_km > shell.highest_plane_km + SAME_ALTITUDE_KM:
            return "higher"
        if is_leaving(each, shell.lowest_plane_km, age_years):
            return "leaving"
        if plane is not None and keeps_with(each, self.members[plane], self.epoch):
            return plane
        if each.altitude_km >= shell.lowest_plane_km - SAME_ALTITUDE_KM:
            return "stray"
        if passes_every_plane(each, shell, MISSION_YEARS):
            return "parking"
        return plane if plane is not None and self._could_serve(each) else "stranded"

    def _could_serve(self, each: ElementSet) -> bool:
        is_level = abs(each.altitude_km - self.shell.altitude_km) <= _OF_THE_SHELL_KM
        return is_level and not passes_every_plane(each, self.shell, MISSION_YEARS)

    def slot_of(self, each: ElementSet) -> int | None:
        apart = np.abs(angle_between(np.array(self.nodes_deg), each.node_at(self.epoch)))
        return (
            int(apart.argmin())
            if apart.min() <= slot_reach_deg(self.shell.pattern, self.shell.slots)
            else None
        )


def keeps_with(each: ElementSet, plane: Sequence[ElementSet], epoch: float) -> bool:
    """A spare stored under a plane is inclined so as to drift with it, and can serve no other."""
    apart = angle_between(node_of(plane, epoch), each.node_at(epoch))
    drift = each.node_deg_per_day - float(np.median([other.node_deg_per_day for other in plane]))
    return abs(apart) <= _WITH_A_PLANE_DEG and abs(drift) * DAYS_PER_YEAR <= _WITH_A_PLANE_DEG_PER_YEAR


def neighbours(found: Survey, index: int) -> list[ElementSet]:
    """The objects in no shell that have more to do with this one than with any other."""
    own = {family(each.name) for plane in found.members[index] for each in plane}
    is_catalogue = len({family(each.name) for each in found.others} | own) > MOST_FAMILIES + len(own) - 1
    kin = [
        number
        for number, planes in enumerate(found.members)
        if any(family(each.name) in own for plane in planes for each in plane)
    ]
    shells = [found.shells[number] for number in kin] if is_catalogue else found.shells
    return [
        each
        for each in found.others
        if (family(each.name) in own or not is_catalogue) and _home(each, shells) is found.shells[index]
    ]


def _home(each: ElementSet, shells: list[FoundShell]) -> FoundShell | None:
    """Of the shells nearest in inclination, the first that it would climb to, or else the highest."""
    tilts = [abs(each.inclination_deg - shell.inclination_deg) for shell in shells]
    reach = min(min(tilts) + _SAME_INCLINATION_DEG, MOST_TILT_DEG)
    alike = [shell for shell, tilt in zip(shells, tilts, strict=True) if tilt <= reach]
    alike.sort(key=lambda shell: shell.altitude_km)
    ahead = [shell for shell in alike if each.altitude_km <= shell.highest_plane_km + SAME_ALTITUDE_KM]
    return next(iter(ahead or alike[-1:]), None)


def main_parking_orbit(parked: Sequence[ElementSet], shell: FoundShell | Constellation) -> list[ElementSet]:
    """The most that share a height and an inclination; among equals the middlemost, then the fastest."""
    heights, tilts = np.array([(each.altitude_km, each.inclination_deg) for each in parked]).T
    middle = np.median(heights)
    shell_rate = nodal_rate(shell.altitude_km, shell.inclination_deg)

    def alike(index: int) -> list[int]:
        level = np.abs(heights - heights[index]) <= _ONE_PLACE_KM
        return np.flatnonzero(level & (np.abs(tilts - tilts[index]) <= _ONE_PLACE_DEG)).tolist()

    def merit(index: int) -> tuple[float, ...]:
        drift = abs(nodal_rate(heights[index], tilts[index]) - shell_rate)
        return len(alike(index)), -round(abs(heights[index] - middle) / _ONE_PLACE_KM), drift

    return [parked[index] for index in alike(max(range(len(parked)), key=merit))]
