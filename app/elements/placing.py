"""Where each object near a shell belongs: in a plane, in parking, or nowhere."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.elements.planes import SAME_ALTITUDE_KM
from orbitspares.elements.survey import FoundShell, Survey
from orbitspares.formulation.angles import angle_between, median_angle
from orbitspares.formulation.orbits import nodal_rate
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.readers.element_sets import ElementSet

_MOST_TILT_DEG = 2.0
_SAME_INCLINATION_DEG = 0.03
_MOST_FAMILIES = 5
"""A file with more kinds of name is a catalogue of many owners."""
_RAISING_YEARS = 1.0
_STEADY_KM_PER_DAY = 0.03
"""Drag sank Iridium's stored spares by up to 0.025 at solar maximum."""
_WITH_A_PLANE_DEG = 3.0
_WITH_A_PLANE_DEG_PER_YEAR = 2.0
_ONE_PLACE_KM, _ONE_PLACE_DEG = 10.0, 0.1

LEFT_OUT = {
    "ended": "ended, by the records",
    "leaving": "below the shell, over a year old and not holding their height: taken to be leaving it",
    "higher": "above the shell",
    "stray": "at the shell's height but in none of its planes",
    "stranded": "below the shell, where they never drift to a plane",
}


def family(name: str) -> str:
    """The first word of a name, which the satellites of one fleet share."""
    return next(iter(re.findall(r"[^\W\d_]+", name.casefold())), "")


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
        nodes = np.array([median_angle(each.node_at(epoch) for each in plane) for plane in members])
        order = np.argsort(nodes)
        if shell.pattern == "star":
            order = np.roll(order, -int(np.argmax((nodes[order] - np.roll(nodes[order], 1)) % 360)))
        return cls(shell, [members[index] for index in order], epoch, nodes[order].tolist())

    def place(self, each: ElementSet, age_years: float) -> int | str:
        """Of an object in no shell: the number of a plane, "parking", or a key of LEFT_OUT."""
        shell = self.shell
        if each.altitude_km > shell.highest_plane_km + SAME_ALTITUDE_KM:
            return "higher"
        is_below = each.altitude_km < shell.lowest_plane_km - SAME_ALTITUDE_KM
        if is_below and age_years > _RAISING_YEARS and abs(each.sinking_km_per_day) > _STEADY_KM_PER_DAY:
            return "leaving"
        if (plane := self._plane_kept_by(each)) is not None:
            return plane
        if not is_below:
            return "stray"
        drifts = nodal_rate(each.altitude_km, round(each.inclination_deg, 2)) != nodal_rate(
            shell.altitude_km, shell.inclination_deg
        )
        return "parking" if drifts else "stranded"

    def _plane_kept_by(self, each: ElementSet) -> int | None:
        """A spare stored under a plane is inclined so as to drift with it, and can serve no other."""
        apart = np.abs(angle_between(np.array(self.nodes_deg), each.node_at(self.epoch)))
        plane, spread = int(apart.argmin()), 180 if self.shell.pattern == "star" else 360
        if apart[plane] > min(_WITH_A_PLANE_DEG, spread / self.shell.slots / 4):
            return None
        drift = each.node_deg_per_day - np.median([other.node_deg_per_day for other in self.members[plane]])
        return plane if abs(drift) * DAYS_PER_YEAR <= _WITH_A_PLANE_DEG_PER_YEAR else None


def neighbours(found: Survey, index: int) -> list[ElementSet]:
    """The objects in no shell that have more to do with this one than with any other."""
    own = {family(each.name) for plane in found.members[index] for each in plane}
    is_catalogue = len({family(each.name) for each in found.others} | own) > _MOST_FAMILIES + len(own) - 1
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
    reach = min(min(tilts) + _SAME_INCLINATION_DEG, _MOST_TILT_DEG)
    alike = [shell for shell, tilt in zip(shells, tilts, strict=True) if tilt <= reach]
    alike.sort(key=lambda shell: shell.altitude_km)
    ahead = [shell for shell in alike if each.altitude_km <= shell.highest_plane_km + SAME_ALTITUDE_KM]
    return next(iter(ahead or alike[-1:]), None)


def main_parking_orbit(parked: Sequence[ElementSet], shell: FoundShell) -> list[ElementSet]:
    """The most that share a height and an inclination; among equals the middlemost, then the fastest."""
    heights, tilts = np.array([(each.altitude_km, each.inclination_deg) for each in parked]).T
    middle, shell_rate = np.median(heights), nodal_rate(shell.altitude_km, shell.inclination_deg)

    def alike(index: int) -> list[int]:
        level = np.abs(heights - heights[index]) <= _ONE_PLACE_KM
        return np.flatnonzero(level & (np.abs(tilts - tilts[index]) <= _ONE_PLACE_DEG)).tolist()

    def merit(index: int) -> tuple[float, ...]:
        drift = abs(nodal_rate(heights[index], tilts[index]) - shell_rate)
        return len(alike(index)), -round(abs(heights[index] - middle) / _ONE_PLACE_KM), drift

    return [parked[index] for index in alike(max(range(len(parked)), key=merit))]
