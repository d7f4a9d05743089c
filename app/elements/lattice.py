"""Evenly spaced slots for planes, proposed from the periods that a set of nodes shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import bdtrc

from orbitspares.formulation.angles import angle_between
from orbitspares.formulation.rows import Array

Pattern = Literal["delta", "star"]

LEAST_PLANES = 3
LEAST_SLOTS_OCCUPIED = 0.6
SLOT_REACH = 0.25  # of the spacing, to each side of a slot
MOST_SLOTS = 360
LEAST_IN_STEP = 0.7  # of a band of heights, which may hold climbing satellites too
_MOST_STAR_SLOTS = 60
_STAR_SPAN_DEG = (172, 200)  # slots times spacing: over 180, since a Star's seam is narrower than its spacing
_LEAST_COHERENCE = 0.4
_BINS_PER_PERIOD = 32
_STAR_PADDING = 8
_FINEST_GAP_DEG = 0.25
_CLUMP_GAP = 1 / 12  # of the spacing
_LEAST_CLUMP = 0.25  # of the typical one


@dataclass(frozen=True)
class Lattice:
    pattern: Pattern
    slots: int
    spacing_deg: float
    first_deg: float

    def place(self, nodes: Array) -> tuple[Array, Array]:
        """Each node's nearest slot, and the signed angle from it in degrees."""
        middle = (self.slots - 1) / 2 * self.spacing_deg
        along = angle_between(nodes, self.first_deg + middle) + middle
        slot = np.clip(np.round(along / self.spacing_deg), 0, self.slots - 1).astype(int)
        return slot, along - slot * self.spacing_deg


def propose_lattices(nodes: Array, most_slots: int) -> Iterator[Lattice]:
    """Every Delta and Star with whose period the nodes are in step. A Star may have half of `most_slots`."""
    clumps = len(_clumps(nodes, _FINEST_GAP_DEG)[0])
    fillable = int(min(clumps, len(nodes) / 2) / LEAST_SLOTS_OCCUPIED)
    if fillable >= LEAST_PLANES:
        yield from _deltas(nodes, min(fillable, most_slots))
        yield from _stars(nodes, min(fillable, most_slots // 2, _MOST_STAR_SLOTS))


def chance_of_fit(lattice: Lattice, nodes: Array) -> float:
    """Roughly, how often nodes at random would fit some phase of this lattice as closely.

    Satellites of one launch share a node whatever the design, so each clump is one draw, and strays are none.
    """
    centres, sizes = _clumps(nodes, _CLUMP_GAP * lattice.spacing_deg)
    if not len(centres):
        return 1.0
    _, offsets = lattice.place(centres[sizes >= _LEAST_CLUMP * np.median(np.repeat(sizes, sizes))])
    near, draws = np.sort(offsets[np.abs(offsets) <= SLOT_REACH * lattice.spacing_deg]), len(offsets)
    fitted = 1 if lattice.pattern == "delta" else 2  # the phase, and a Star's spacing
    chances = [1.0]
    for count in {len(near), round(0.9 * len(near)), round(0.75 * len(near))}:
        if count > fitted:
            width = np.min(near[count - 1 :] - near[: len(near) - count + 1])
            share = max(width, 0.01) * lattice.slots / 360
            chances.append(draws * bdtrc(count - fitted - 1, draws - fitted, share))
    return float(min(chances))


def enough_planes(counts: Array, slots: int, share: float = LEAST_SLOTS_OCCUPIED) -> bool:
    return int(np.count_nonzero(counts >= 2)) >= max(LEAST_PLANES, share * slots)


def slot_medians(values: Array, slot: Array, slots: int) -> Array:
    """The upper median in each slot, which is some satellite's own value; NaN in an empty one."""
    counts = np.bincount(slot, minlength=slots)
    middle = np.minimum(np.cumsum(counts) - counts + counts // 2, len(values) - 1)
    return np.where(counts > 0, values[np.lexsort((values, slot))][middle], np.nan)


def _clumps(nodes: Array, gap_deg: float) -> tuple[Array, Array]:
    """The middle node and the size of each run that no gap wider than `gap_deg` divides."""
    ascending = np.sort(nodes)
    ends = np.flatnonzero(np.diff(ascending, append=ascending[0] + 360) > gap_deg)
    starts = np.append(ends[-1:] - len(nodes), ends[:-1]) + 1
    return ascending[(starts + ends) // 2], ends - starts + 1


def _spectrum(angles: Array, highest: int, padding: int = 1) -> Array:
    """The mean of exp(i f angle), for f from 0 to `highest` in steps of 1 / padding."""
    bins = 2 ** int(np.ceil(np.log2(_BINS_PER_PERIOD * highest)))
    counts = np.bincount(np.round(angles * bins / 360).astype(int) % bins, minlength=bins)
    return np.fft.rfft(counts, bins * padding)[: highest * padding + 1].conj() / len(angles)


def _deltas(nodes: Array, most_slots: int) -> Iterator[Lattice]:
    spectrum = _spectrum(nodes, most_slots)
    for slots in np.flatnonzero(np.abs(spectrum) >= _LEAST_COHERENCE).tolist():
        if slots >= LEAST_PLANES:
            yield Lattice("delta", slots, 360 / slots, float(np.angle(spectrum[slots], deg=True)) / slots)


def _stars(nodes: Array, most_slots: int) -> Iterator[Lattice]:
    origin = float(np.angle(np.exp(1j * np.radians(nodes)).sum(), deg=True)) - 180
    along = (nodes - origin) % 360
    if np.mean(np.abs(along - 180) <= 120) < 0.8:
        return
    spectrum = _spectrum(along, 2 * most_slots + 2, _STAR_PADDING)
    height = np.abs(spectrum)
    peaks = np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])) + 1
    for peak in peaks[(height[peaks] >= _LEAST_COHERENCE) & (peaks >= 5 * _STAR_PADDING)].tolist():
        frequency = peak / _STAR_PADDING
        phase = float(np.angle(spectrum[peak], deg=True)) / frequency
        yield from _stars_in_step(along, origin, 360 / frequency, phase)


def _stars_in_step(along: Array, origin: float, spacing: float, phase: float) -> Iterator[Lattice]:
    """The runs of slots over about 180 degrees that hold most nodes, with the spacing fitted to them."""
    step = np.round((along - phase) / spacing).astype(int)
    near = np.abs(along - phase - step * spacing) <= SLOT_REACH * spacing
    step, along = step[near], along[near]
    usual = round(181 / spacing)
    if near.mean() < LEAST_IN_STEP or not enough_planes(np.bincount(step - step.min()), usual):
        return
    for slots in range(max(usual, LEAST_PLANES), int(_STAR_SPAN_DEG[1] / spacing + 0.1) + 1):
        held = np.convolve(np.bincount(step - step.min()), np.ones(slots))
        slot = step - (step.min() + int(held.argmax()) - slots + 1)
        inside = (slot >= 0) & (slot < slots)
        occupied = np.unique(slot[inside])
        if len(occupied) >= LEAST_PLANES:
            centres = slot_medians(along[inside], slot[inside], slots)[occupied]
            fitted, first = np.polyfit(occupied, centres, 1)
            if _STAR_SPAN_DEG[0] <= slots * fitted <= _STAR_SPAN_DEG[1]:
                yield Lattice("star", slots, float(fitted), float(origin + first))
