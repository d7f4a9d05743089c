"""Whether a set of satellites stands in evenly spaced planes."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np

from orbitspares.formulation.rows import Array

Pattern = Literal["delta", "star"]

LEAST_PLANES = 3
LEAST_IN_A_SHELL = 12
LEAST_IN_A_PLANE = 3
_LEAST_SHARE_OF_A_PLANE = 0.3  # a smaller group is of strays
_LEAST_SLOTS_FILLED = 0.85
_OFF_LATTICE = 0.2  # of the spacing
_WIDEST_PLANE = 0.35  # of the spacing
_ALTITUDE_STEP_KM = 8  # planes of one shell may be staggered, but no further apart than this


@dataclass(frozen=True)
class Lattice:
    pattern: Pattern
    nodes_deg: Array
    altitudes_km: Array
    spacing_deg: float
    width_deg: float
    """How far the nodes of one plane typically spread."""
    vacancies: list[float]
    """The nodes at which the pattern has a plane and the satellites have none."""


def angle_between(first: Array, second: Array | float) -> Array:
    return (first - second + 180) % 360 - 180


def fit_lattice(nodes: Array, altitudes: Array, gap_deg: float) -> Lattice | None:
    """The lattice of the groups that gaps of `gap_deg` separate, or None if they form none."""
    groups = _split_on_circle(nodes, gap_deg)
    sizes = np.array([len(group) for group in groups])
    full = sizes >= max(LEAST_IN_A_PLANE, _LEAST_SHARE_OF_A_PLANE * np.median(np.repeat(sizes, sizes)))
    if full.sum() < LEAST_PLANES or sizes[full].sum() < max(0.7 * len(nodes), LEAST_IN_A_SHELL):
        return None
    centres = np.array([nodes[group[len(group) // 2]] for group in groups])
    heights = np.array([np.sort(altitudes[group])[len(group) // 2] for group in groups])
    width = float(np.median([(nodes[group[-1]] - nodes[group[0]]) % 360 for group in compress(groups, full)]))
    found = _even_spacing(np.sort(centres[full]))
    if found is None or np.diff(np.sort(heights[full])).max() > _ALTITUDE_STEP_KM:
        return None
    pattern, spacing, vacancies = found
    if full.sum() < _LEAST_SLOTS_FILLED * (full.sum() + len(vacancies)) or width > _WIDEST_PLANE * spacing:
        return None
    return Lattice(pattern, centres[full], heights[full], spacing, width, vacancies)


def with_thin_planes(lattice: Lattice, nodes: Array, altitudes: Array, within_km: float) -> Lattice:
    """A group that elsewhere would be strays is a plane if it stands just where the lattice lacks one."""
    height = float(np.median(lattice.altitudes_km))
    level, reach = (
        nodes[np.abs(altitudes - height) <= within_km],
        min(_OFF_LATTICE * lattice.spacing_deg, 2) / 2,
    )
    thin = [node for node in lattice.vacancies if (np.abs(angle_between(level, node)) <= reach).sum() >= 2]
    return replace(
        lattice,
        nodes_deg=np.append(lattice.nodes_deg, np.mod(thin, 360)),
        altitudes_km=np.append(lattice.altitudes_km, [height] * len(thin)),
        vacancies=[node for node in lattice.vacancies if node not in thin],
    )


def _even_spacing(ascending: Array) -> tuple[Pattern, float, list[float]] | None:
    """The pattern that nodes follow, its spacing, and where it has a plane that they lack."""
    gaps = np.diff(ascending, append=ascending[0] + 360)
    readings: dict[Pattern, Array] = {
        "delta": np.arange(len(gaps)),
        "star": np.delete(np.arange(len(gaps)), gaps.argmax()),
    }
    for pattern, used in readings.items():
        slots = np.maximum(np.round(gaps[used] / np.median(gaps[used])), 1).astype(int)
        spacing = float(gaps[used].sum() / slots.sum())
        misfit = np.abs(gaps[used] / spacing - slots)
        if pattern == "star":
            spans = 172 <= (slots.sum() + 1) * spacing <= 200  # a Star's seam is narrower than its spacing
        else:
            spans = len(gaps) >= _LEAST_SLOTS_FILLED * slots.sum()
        if spans and misfit.max() <= 2 * _OFF_LATTICE and misfit.mean() <= _OFF_LATTICE / 2:
            steps = zip(ascending[used], gaps[used] / slots, slots, strict=True)
            return (
                pattern,
                spacing,
                [start + step * n for start, step, count in steps for n in range(1, count)],
            )
    return None


def _split_on_circle(nodes: Array, gap_deg: float) -> list[Array]:
    """Indices of each run of nodes, in order round the circle; a run may cross 0 degrees."""
    order = np.argsort(nodes)
    gaps = np.diff(nodes[order], append=nodes[order[0]] + 360)
    start = int(gaps.argmax()) + 1
    return np.split(np.roll(order, -start), np.flatnonzero(np.roll(gaps, -start)[:-1] > gap_deg) + 1)
