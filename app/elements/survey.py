"""Sorting element sets into regular shells, and accounting for every one that is in none."""

from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from orbitspares.elements.lattice import (
    LEAST_IN_A_PLANE,
    LEAST_IN_A_SHELL,
    Lattice,
    Pattern,
    angle_between,
    fit_lattice,
    with_thin_planes,
)
from orbitspares.formulation.rows import Array, Rows, length, take
from orbitspares.readers.element_sets import SGP4_EPOCH, ElementSet

_LOWEST_PERIGEE_KM = 150
_MOST_ECCENTRIC = 0.02
_STALE_DAYS = 30
_SAME_INCLINATION_DEG = 0.1
_SAME_ALTITUDE_KM = 7
_WINDOWS_KM = (3, 6, 12, 25, 50)
_GAPS_DEG = (0.3, 0.6, 1.2, 2.5, 5)
_LEAST_GROUP = 10

SET_ASIDE = {
    "unreadable": "damaged records",
    "other_name": "not matching the name",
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


def survey(element_sets: list[ElementSet]) -> Survey:
    set_aside: Counter[str] = Counter()
    usable = _usable(element_sets, set_aside)
    if not usable:
        return Survey([], [], set_aside, None)
    epoch = float(np.sort([each.epoch for each in usable])[len(usable) // 2])
    fresh = [each for each in usable if abs(each.epoch - epoch) <= _STALE_DAYS]
    set_aside["stale"] = len(usable) - len(fresh)
    objects = {
        "altitude": np.array([each.altitude_km for each in fresh]),
        "inclination": np.array([each.inclination_deg for each in fresh]),
        "node": np.array([each.node_deg + each.node_deg_per_day * (epoch - each.epoch) for each in fresh])
        % 360
        % 360,
    }
    shells, rest = _find_shells(objects)
    groups = _set_the_rest_aside(rest, shells, set_aside)
    when = (SGP4_EPOCH + timedelta(days=epoch)).strftime("%Y-%m-%dT%H:%MZ")
    return Survey(sorted(shells, key=lambda shell: -shell.satellites), groups, set_aside, when)


def _usable(element_sets: list[ElementSet], set_aside: Counter[str]) -> list[ElementSet]:
    newest = {each.identity: each for each in sorted(element_sets, key=lambda each: each.epoch)}
    set_aside["duplicate"] = len(element_sets) - len(newest)
    usable = []
    for each in newest.values():
        if each.decayed or each.perigee_km < _LOWEST_PERIGEE_KM:
            set_aside["decayed"] += 1
        elif each.eccentricity > _MOST_ECCENTRIC:
            set_aside["eccentric"] += 1
        else:
            usable.append(each)
    return usable


def _near(objects: Rows, inclination: float, altitude: float, within_km: float) -> Array:
    level = np.abs(objects["altitude"] - altitude) <= within_km
    return level & (np.abs(objects["inclination"] - inclination) <= _SAME_INCLINATION_DEG)


def _crowding(objects: Rows, node_deg: float | None = None) -> Array:
    """How many objects share each one's inclination and altitude and, if given, its node."""
    scales = {"inclination": _SAME_INCLINATION_DEG / 2, "altitude": 3.0} | (
        {"node": node_deg} if node_deg else {}
    )
    points = np.column_stack([objects[name] / scale for name, scale in scales.items()])
    tree = cKDTree(points, boxsize=[0, 0, 360 / node_deg] if node_deg else None)
    return tree.query_ball_point(points, 1, p=np.inf, return_length=True)


def _find_shells(objects: Rows) -> tuple[list[FoundShell], Rows]:
    """Try for a shell around each crowd in turn, the thickest first. Also returns the objects left over."""
    in_a_clump = _crowding(objects, 2.0) >= LEAST_IN_A_PLANE
    free, untried, shells = np.ones(length(objects), dtype=bool), in_a_clump.copy(), []
    for seed in np.argsort(-_crowding(objects), kind="stable"):
        if not (untried[seed] and free[seed]):
            continue
        place = objects["inclination"][seed], objects["altitude"][seed]
        untried &= ~_near(objects, *place, _WINDOWS_KM[0])
        if lattice := _best_lattice(
            take(objects, free & in_a_clump & _near(objects, *place, _WINDOWS_KM[-1])), place
        ):
            candidates = np.flatnonzero(free & _near(objects, *place, _WINDOWS_KM[-1] + _SAME_ALTITUDE_KM))
            shell, members = _populate(lattice, take(objects, candidates))
            free[candidates[members]] = False
            shells.append(shell)
    return shells, take(objects, free)


def _best_lattice(objects: Rows, place: tuple[float, float]) -> Lattice | None:
    """The one with most planes, in the narrowest band of altitude that holds it."""
    best = None
    for window, gap in product(_WINDOWS_KM, _GAPS_DEG):
        band = take(objects, _near(objects, *place, window))
        if length(band) >= LEAST_IN_A_SHELL:
            lattice = fit_lattice(band["node"], band["altitude"], gap)
            if lattice and (best is None or len(lattice.nodes_deg) > len(best.nodes_deg)):
                best = lattice
    return best


def _populate(lattice: Lattice, objects: Rows) -> tuple[FoundShell, Array]:
    lattice = with_thin_planes(lattice, objects["node"], objects["altitude"], _SAME_ALTITUDE_KM)
    apart = np.abs(angle_between(objects["node"][:, None], lattice.nodes_deg))
    plane = apart.argmin(axis=1)
    members = apart.min(axis=1) <= max(min(0.2 * lattice.spacing_deg, 2.0), lattice.width_deg)
    members &= np.abs(objects["altitude"] - lattice.altitudes_km[plane]) <= _SAME_ALTITUDE_KM
    counts = np.bincount(plane[members], minlength=len(lattice.nodes_deg))[np.argsort(lattice.nodes_deg)]
    inclination = float(np.median(objects["inclination"][members]))
    notes = []
    if empty := len(lattice.vacancies):
        notes.append(f"{empty} of {len(counts) + empty} evenly spaced planes are empty or nearly so")
    if np.ptp(lattice.altitudes_km) > _SAME_ALTITUDE_KM:
        notes.append(
            f"its planes stand at {lattice.altitudes_km.min():.0f} to {lattice.altitudes_km.max():.0f} km"
        )
    if lattice.width_deg > 1.5:
        notes.append(
            f"each plane is a bundle of orbits whose nodes spread over about {lattice.width_deg:.0f} degrees"
        )
    if lattice.pattern == "star" and abs(inclination - 90) > 20:
        notes.append("far from polar, planes over 180 degrees may be half of a Delta still being deployed")
    shell = FoundShell(
        planes=len(counts),
        satellites=int(counts.sum()),
        satellites_per_plane=round(float(np.median(counts))),
        altitude_km=round(float(np.median(objects["altitude"][members])), 1),
        inclination_deg=round(inclination, 2),
        pattern=lattice.pattern,
        lowest_plane_km=round(float(lattice.altitudes_km.min()), 1),
        highest_plane_km=round(float(lattice.altitudes_km.max()), 1),
        plane_counts=counts.tolist(),
        notes=notes,
    )
    return shell, members


def _set_the_rest_aside(
    objects: Rows, shells: list[FoundShell], set_aside: Counter[str]
) -> list[IrregularGroup]:
    reasons = np.full(length(objects), "other", dtype=object)
    nearest_km = np.full(length(objects), np.inf)
    for shell in shells:
        above = objects["altitude"] - np.clip(
            objects["altitude"], shell.lowest_plane_km, shell.highest_plane_km
        )
        closer = (np.abs(objects["inclination"] - shell.inclination_deg) <= 0.5) & (
            np.abs(above) < nearest_km
        )
        level = np.abs(above) <= _SAME_ALTITUDE_KM
        reasons[closer] = np.where(level, "stray", np.where(above < 0, "lower", "higher"))[closer]
        nearest_km[closer] = np.abs(above)[closer]
    groups, crowding = [], _crowding(objects) if length(objects) else np.zeros(0)
    for seed in np.argsort(-crowding, kind="stable")[: np.count_nonzero(crowding >= _LEAST_GROUP)]:
        if reasons[seed] == "other":
            crowd = (reasons == "other") & _near(
                objects, objects["inclination"][seed], objects["altitude"][seed], _SAME_ALTITUDE_KM
            )
            if crowd.sum() >= _LEAST_GROUP:
                reasons[crowd] = "irregular"
                altitude, inclination = (
                    float(np.median(objects[name][crowd])) for name in ("altitude", "inclination")
                )
                groups.append(IrregularGroup(int(crowd.sum()), round(altitude, 1), round(inclination, 2)))
    set_aside.update(reasons.tolist())
    return sorted(groups, key=lambda group: -group.satellites)
