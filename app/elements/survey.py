"""Sorting element sets into regular shells, and accounting for every one that is in none."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta

import numpy as np
from scipy.spatial import cKDTree

from orbitspares.elements.copies import newest_of_each
from orbitspares.elements.lattice import Pattern
from orbitspares.elements.planes import (
    LEAST_IN_A_PLANE,
    NEARLY_POLAR_DEG,
    SAME_ALTITUDE_KM,
    WIDEST_INCLINATION_DEG,
    WINDOWS_KM,
    Planes,
    best_planes,
    near,
    same_inclination_deg,
)
from orbitspares.formulation.rows import Array, Rows, length, take
from orbitspares.readers.element_sets import SGP4_EPOCH, ElementSet

LOWEST_PERIGEE_KM = 150
_MOST_ECCENTRIC = 0.02
_STALE_DAYS = 30
HIGH_ORBIT_KM = 10_000
_MOST_ECCENTRIC_WHEN_HIGH = 0.05
EQUATORIAL_DEG = 3  # nearer the equator than this, a node says little about a plane
_CELLS_PER_REACH = 4
_LEAST_GROUP = 10

SET_ASIDE = {
    "unreadable": "damaged records",
    "other_name": "not matching the name",
    "debris": "debris and rocket bodies",
    "planned": "forecasts for a launch still to come",
    "duplicate": "older copies of an object",
    "decayed": "decayed or re-entering",
    "stale": f"more than {_STALE_DAYS} days from the common epoch",
    "eccentric": "not in near-circular orbits",
    "irregular": "in groups that form no regular planes",
    "lower": "below a shell: climbing, parked, descending or in no regular planes",
    "higher": "above a shell",
    "stray": "at a shell's height but in none of its planes",
    "other": "unrelated to any shell",
}


@dataclass(frozen=True)
class FoundShell:
    planes: int
    """Those that are occupied."""
    satellites: int
    satellites_per_plane: int
    """The median."""
    altitude_km: float
    inclination_deg: float
    pattern: Pattern
    lowest_plane_km: float
    highest_plane_km: float
    plane_counts: list[int]
    """In order of node."""
    notes: list[str]
    slots: int = 0
    """The evenly spaced places for a plane, occupied or not."""
    left_out: int = 0
    """Objects at this height and inclination that are in none of the planes."""


@dataclass(frozen=True)
class IrregularGroup:
    satellites: int
    altitude_km: float
    inclination_deg: float


@dataclass(frozen=True)
class Survey:
    shells: list[FoundShell]
    irregular_groups: list[IrregularGroup]
    set_aside: Counter[str]
    epoch: str | None
    members: list[list[list[ElementSet]]] = field(default_factory=list)
    """For each shell, the objects in each of its planes."""
    others: list[ElementSet] = field(default_factory=list)
    """The usable objects that are in no shell."""

    @property
    def date(self) -> date:
        assert self.epoch
        return date.fromisoformat(self.epoch[:10])


def survey(element_sets: list[ElementSet]) -> Survey:
    set_aside: Counter[str] = Counter()
    usable = _usable(element_sets, set_aside)
    if not usable:
        return Survey([], [], set_aside, None)
    epoch = float(np.sort([each.epoch for each in usable])[len(usable) // 2])
    fresh = [each for each in usable if abs(each.epoch - epoch) <= _STALE_DAYS]
    now = _now()
    epoch = now if now < epoch <= now + _STALE_DAYS else epoch  # an operator's sets may be forecasts
    set_aside["stale"] = len(usable) - len(fresh)
    objects = {
        "altitude": np.array([each.altitude_km for each in fresh]),
        "inclination": np.array([each.inclination_deg for each in fresh]),
        "node": np.array([each.node_at(epoch) for each in fresh]),
        "index": np.arange(len(fresh)),
    }
    found, rest = _find_shells(objects)
    groups = _set_the_rest_aside(rest, [shell for shell, _ in found], set_aside)
    found.sort(key=lambda each: -each[0].satellites)
    members = [[[fresh[index] for index in plane] for plane in planes] for _, planes in found]
    others = [fresh[index] for index in rest["index"]]
    when = (SGP4_EPOCH + timedelta(days=epoch)).strftime("%Y-%m-%dT%H:%MZ")
    return Survey([shell for shell, _ in found], groups, set_aside, when, members, others)


def _now() -> float:
    return (datetime.now(UTC) - SGP4_EPOCH) / timedelta(days=1)


def _usable(element_sets: list[ElementSet], set_aside: Counter[str]) -> list[ElementSet]:
    newest = newest_of_each(element_sets)
    set_aside["duplicate"] = len(element_sets) - len(newest)
    usable = []
    for each in newest:
        high = each.altitude_km > HIGH_ORBIT_KM
        if each.debris:
            set_aside["debris"] += 1
        elif each.is_planned:
            set_aside["planned"] += 1
        elif each.decayed or each.perigee_km < LOWEST_PERIGEE_KM:
            set_aside["decayed"] += 1
        elif each.eccentricity > (_MOST_ECCENTRIC_WHEN_HIGH if high else _MOST_ECCENTRIC):
            set_aside["eccentric"] += 1
        else:
            usable.append(each)
    return usable


def _crowding(objects: Rows) -> Array:
    """How many objects share each one's inclination and altitude."""
    half_deg = same_inclination_deg(np.round(objects["altitude"], -3)) / 2
    points = np.column_stack([objects["inclination"] / half_deg, objects["altitude"] / WINDOWS_KM[0]])
    # Counted by cells, since a shell's own pairs are as many as its size squared.
    cells, cell, counts = np.unique(
        np.round(_CELLS_PER_REACH * points), axis=0, return_inverse=True, return_counts=True
    )
    first, second = cKDTree(cells).query_pairs(_CELLS_PER_REACH, p=np.inf, output_type="ndarray").T
    around = np.bincount(first, counts[second], len(cells)) + np.bincount(second, counts[first], len(cells))
    return (counts + around)[cell.ravel()]


def _find_shells(objects: Rows) -> tuple[list[tuple[FoundShell, list[Array]]], Rows]:
    """Try for a shell around each crowd in turn, the thickest first.

    Returns each shell with the indices of the objects in each of its planes, and the objects left over.
    """
    crowding = _crowding(objects)
    untried = (crowding >= LEAST_IN_A_PLANE) & (np.abs(objects["inclination"] - 90) < 90 - EQUATORIAL_DEG)
    free = np.ones(length(objects), dtype=bool)
    shells = []
    for seed in np.argsort(-crowding, kind="stable"):
        if not (untried[seed] and free[seed]):
            continue
        place = objects["inclination"][seed], objects["altitude"][seed]
        untried &= ~near(objects, *place, WINDOWS_KM[0])
        around = np.flatnonzero(free & near(objects, *place, 3 * WINDOWS_KM[-1], 2 * WIDEST_INCLINATION_DEG))
        if planes := best_planes(take(objects, around), *place):
            free[around[planes.members]] = False
            members = take(objects, around[planes.members])
            by_plane = [members["index"][planes.member_planes == each] for each in range(len(planes.counts))]
            shells.append((_describe(planes, members), by_plane))
    return shells, take(objects, free)


def _describe(planes: Planes, members: Rows) -> FoundShell:
    inclination = float(np.median(members["inclination"]))
    return FoundShell(
        planes=len(planes.counts),
        satellites=length(members),
        satellites_per_plane=round(float(np.median(planes.counts))),
        altitude_km=round(float(np.median(members["altitude"])), 1),
        inclination_deg=round(inclination, 2),
        pattern=planes.lattice.pattern,
        lowest_plane_km=round(float(planes.altitudes_km.min()), 1),
        highest_plane_km=round(float(planes.altitudes_km.max()), 1),
        plane_counts=planes.counts.tolist(),
        notes=_notes(planes, inclination),
        slots=planes.lattice.slots,
        left_out=planes.left_out,
    )


def _notes(planes: Planes, inclination: float) -> list[str]:
    heights = planes.altitudes_km
    tilts = planes.inclinations_deg
    notes = []
    if planes.empty_slots:
        notes.append(f"{planes.empty_slots} of {planes.lattice.slots} evenly spaced slots hold no plane")
    if planes.left_out > 0.05 * planes.counts.sum():
        notes.append(f"it leaves out {planes.left_out} of the objects at about its height and inclination")
    if np.ptp(heights) > SAME_ALTITUDE_KM:
        notes.append(f"its planes stand at {heights.min():.0f} to {heights.max():.0f} km")
    if np.ptp(tilts) > 0.2:
        notes.append(f"its planes are inclined at {tilts.min():.1f} to {tilts.max():.1f} degrees")
    if planes.width_deg > 1.5:
        notes.append(
            f"each plane is a bundle of orbits whose nodes spread over about {planes.width_deg:.0f} degrees"
        )
    if planes.lattice.pattern == "star" and abs(inclination - 90) > NEARLY_POLAR_DEG:
        notes.append("far from polar, planes over 180 degrees may be half of a Delta still being deployed")
    return notes


def _set_the_rest_aside(
    objects: Rows, shells: list[FoundShell], set_aside: Counter[str]
) -> list[IrregularGroup]:
    reasons = np.full(length(objects), "other", dtype=object)
    nearest_km = np.full(length(objects), np.inf)
    for shell in shells:
        above = objects["altitude"] - np.clip(
            objects["altitude"], shell.lowest_plane_km, shell.highest_plane_km
        )
        alike_deg = max(0.5, float(same_inclination_deg(shell.altitude_km)))
        closer = np.abs(objects["inclination"] - shell.inclination_deg) <= alike_deg
        closer &= np.abs(above) < nearest_km
        level = np.abs(above) <= SAME_ALTITUDE_KM
        reasons[closer] = np.where(level, "stray", np.where(above < 0, "lower", "higher"))[closer]
        nearest_km[closer] = np.abs(above)[closer]
    groups = []
    crowding = _crowding(objects) if length(objects) else np.zeros(0)
    for seed in np.argsort(-crowding, kind="stable")[: np.count_nonzero(crowding >= _LEAST_GROUP)]:
        if reasons[seed] == "other":
            crowd = (reasons == "other") & near(
                objects, objects["inclination"][seed], objects["altitude"][seed], SAME_ALTITUDE_KM
            )
            if crowd.sum() >= _LEAST_GROUP:
                reasons[crowd] = "irregular"
                altitude, inclination = (
                    float(np.median(objects[name][crowd])) for name in ("altitude", "inclination")
                )
                groups.append(IrregularGroup(int(crowd.sum()), round(altitude, 1), round(inclination, 2)))
    set_aside.update(reasons.tolist())
    return sorted(groups, key=lambda group: -group.satellites)
