"""Which lattice, if any, the satellites around one height and inclination stand in."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from orbitspares.elements.lattice import (
    LEAST_IN_STEP,
    LEAST_SLOTS_OCCUPIED,
    MOST_SLOTS,
    SLOT_REACH,
    Lattice,
    chance_of_fit,
    enough_planes,
    propose_lattices,
    slot_medians,
)
from orbitspares.formulation.orbits import EARTH_RADIUS_KM
from orbitspares.formulation.rows import Array, Numbers, Rows

LEAST_IN_A_SHELL = 12
LEAST_IN_A_PLANE = 3  # in the median plane
SAME_ALTITUDE_KM = 7
WINDOWS_KM = (3, 6, 12, 25, 50)
WIDEST_INCLINATION_DEG = 4.0
NEARLY_POLAR_DEG = 20
_BANDS = [
    *((within_km, 0.0, MOST_SLOTS) for within_km in WINDOWS_KM),
    *((within_km, 0.5, 24) for within_km in WINDOWS_KM[:3:2]),
    *((within_km, 2.0, 6) for within_km in WINDOWS_KM[:3:2]),
]
"""Reach in km and in degrees, and the most slots: planes far apart may differ more in inclination."""
_ALTITUDE_STEP_KM = 8  # planes of one shell may be staggered, but no further apart than this
_PLANE_REACH = 0.15  # of the spacing
_LEAST_EXPLAINED = 0.8
_MOST_CHANCE = 0.003
_SATELLITES_PER_SLOT = 1.5  # what each further slot must explain, or strays would make any lattice finer


@dataclass(frozen=True)
class Planes:
    """The occupied slots of a lattice, in order of node."""

    lattice: Lattice
    counts: Array
    altitudes_km: Array
    inclinations_deg: Array
    width_deg: float
    """How far the nodes of one plane typically spread."""
    members: Array
    """A mask over the objects."""
    member_planes: Array
    """The plane of each member, from 0."""
    left_out: int
    """Objects at the shell's height and inclination that are in none of its planes."""

    @property
    def empty_slots(self) -> int:
        return self.lattice.slots - len(self.counts)

    @property
    def merit(self) -> float:
        return float(self.counts.sum() - self.left_out / 2 - _SATELLITES_PER_SLOT * self.lattice.slots)


def same_inclination_deg(altitude_km: Numbers) -> Numbers:
    """0.1 degrees in low orbit. It widens as nodal drift slows, since unlike planes then stay in step."""
    slowing = ((EARTH_RADIUS_KM + altitude_km) / (EARTH_RADIUS_KM + 1200)) ** 3.5
    return np.clip(0.1 * slowing, 0.1, WIDEST_INCLINATION_DEG)


def near(
    objects: Rows, inclination: float, altitude: float, within_km: float, within_deg: float = 0
) -> Array:
    level = np.abs(objects["altitude"] - altitude) <= within_km
    within_deg = max(within_deg, float(same_inclination_deg(altitude)))
    return level & (np.abs(objects["inclination"] - inclination) <= within_deg)


def best_planes(objects: Rows, inclination: float, altitude: float) -> Planes | None:
    """Of the lattices that the evidence supports around this place, the one that explains most satellites."""
    return max(_supported(objects, inclination, altitude), key=lambda planes: planes.merit, default=None)


def _supported(objects: Rows, inclination: float, altitude: float) -> Iterator[Planes]:
    tried, alike_deg = set(), float(same_inclination_deg(altitude))
    for within_km, within_deg, most_slots in _BANDS:
        band = near(objects, inclination, altitude, within_km, within_deg)
        if band.sum() < LEAST_IN_A_SHELL or band.tobytes() in tried:
            continue
        tried.add(band.tobytes())
        for lattice in propose_lattices(objects["node"][band], most_slots):
            if planes := _populate(lattice, objects, band, alike_deg):
                yield planes


def _populate(lattice: Lattice, objects: Rows, band: Array, alike_deg: float) -> Planes | None:
    """The planes that the objects of `band` mark out, with their members; None if the evidence is poor."""
    slot, offset = lattice.place(objects["node"])
    in_slot = np.abs(offset) <= SLOT_REACH * lattice.spacing_deg
    core = band & in_slot
    held = np.bincount(slot[core], minlength=lattice.slots)
    if core.sum() < LEAST_IN_STEP * band.sum() or not enough_planes(held, lattice.slots):
        return None
    centres, heights, tilts = (
        slot_medians(values[core], slot[core], lattice.slots)
        for values in (offset, objects["altitude"], objects["inclination"])
    )
    apart = np.abs(offset - centres[slot])
    reach = max(0.1 * lattice.spacing_deg, 2.0, 3 * float(np.quantile(apart[core], 0.8)))
    members = in_slot & (apart <= reach) & (np.abs(objects["inclination"] - tilts[slot]) <= alike_deg)
    members &= np.abs(objects["altitude"] - heights[slot]) <= SAME_ALTITUDE_KM
    counts = np.bincount(slot[members], minlength=lattice.slots)
    occupied = _occupied(counts * _in_place(centres, held >= 2, lattice.spacing_deg), heights)
    members &= occupied[slot]
    if not _is_filled(lattice, counts[occupied], tilts[occupied]):
        return None
    fleet = _fleet(objects, heights[occupied], tilts[occupied], alike_deg)
    empty = lattice.slots - int(occupied.sum())
    if members.sum() < _LEAST_EXPLAINED * fleet.sum():
        return None
    # Each empty slot that is allowed for gives chance more lattices to fit.
    if chance_of_fit(lattice, objects["node"][fleet]) * (1 + empty) ** 2 > _MOST_CHANCE:
        return None
    order = np.flatnonzero(occupied)
    order = order[np.argsort((lattice.first_deg + order * lattice.spacing_deg + centres[order]) % 360)]
    width = float(np.median([np.ptp(offset[members & (slot == each)]) for each in order]))
    left_out = int(fleet.sum() - members.sum())
    plane_in = np.zeros(lattice.slots, dtype=int)
    plane_in[order] = range(len(order))
    planes = plane_in[slot[members]]
    return Planes(lattice, counts[order], heights[order], tilts[order], width, members, planes, left_out)


def _in_place(offsets: Array, sound: Array, spacing_deg: float) -> Array:
    """A whole plane may stand a little off its slot, or further if the others do too."""
    astray = np.abs(offsets - np.median(offsets[sound]))
    return astray <= max(_PLANE_REACH * spacing_deg, 4 * float(np.median(astray[sound])))


def _occupied(counts: Array, heights: Array) -> Array:
    """Slots that hold more than a stray, at heights that lead in small steps to those of the rest."""
    typical = np.median(np.repeat(counts, counts)) if counts.any() else 0
    held = np.flatnonzero(counts >= (1 if typical <= 4 else 2))
    held = held[np.argsort(heights[held])]
    layers = np.split(held, np.flatnonzero(np.diff(heights[held]) > _ALTITUDE_STEP_KM) + 1)
    return np.isin(np.arange(len(counts)), max(layers, key=lambda layer: counts[layer].sum()))


def _is_filled(lattice: Lattice, counts: Array, inclinations: Array) -> bool:
    if counts.sum() < LEAST_IN_A_SHELL or np.median(counts) < LEAST_IN_A_PLANE:
        return False
    # Far from the pole a Star is unusual, and one with gaps is more likely a part of a Delta.
    unusual = lattice.pattern == "star" and abs(np.median(inclinations) - 90) > NEARLY_POLAR_DEG
    return enough_planes(counts, lattice.slots, 1 if unusual else LEAST_SLOTS_OCCUPIED)


def _fleet(objects: Rows, heights: Array, inclinations: Array, alike_deg: float) -> Array:
    """What a shell has to explain. Where its planes are staggered, so may be those that it has missed."""

    def within(values: Array, planes: Array, margin: float) -> Array:
        margin += np.ptp(planes) if np.ptp(planes) > margin else 0
        return (values >= planes.min() - margin) & (values <= planes.max() + margin)

    level = within(objects["altitude"], heights, SAME_ALTITUDE_KM)
    return level & within(objects["inclination"], inclinations, alike_deg)
