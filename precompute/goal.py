"""What a pass over the grid is looking for, and the tally of where every point went."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.rows import Array, Rows, concatenate, length, take
from orbitspares.precompute.bounds import Blocks


@dataclass
class GridTally:
    """Each point of the box is counted once."""

    ruled_out: Counter[str] = field(default_factory=Counter)
    """By the first constraint that the point breaks."""
    bounded: Counter[str] = field(default_factory=Counter)
    """By the bound that discarded the point's block, unevaluated."""
    feasible: int = 0

    def add(self, other: "GridTally") -> None:
        self.ruled_out.update(other.ruled_out)
        self.bounded.update(other.bounded)
        self.feasible += other.feasible


class Goal:
    """Receives the rows that meet its requirements. This one keeps them all; subclasses keep the best."""

    bound_name = "cost"

    def __init__(self, requirements: Requirements) -> None:
        self.requirements = requirements
        self.revision = 0
        """Rises whenever `promising` may have become stricter."""
        self._parts: list[Rows] = []

    @property
    def kept(self) -> Rows:
        return concatenate(self._parts)

    def offer(self, rows: Rows) -> None:
        self._parts.append(rows)

    def promising(self, blocks: Blocks) -> Array | None:
        """Which blocks may hold a row worth keeping; None for all."""
        return None

    def priority(self, blocks: Blocks) -> Array | None:
        """Lowest first is the order that tightens `promising` soonest. It never affects the answer."""
        return None

    def judge(self, rows: Rows, tally: GridTally) -> None:
        """Check evaluated rows against the requirements exactly, and offer those that pass."""
        alive = np.ones(length(rows), dtype=bool)
        for constraint in self.requirements.on(rows):
            failing = alive & ~constraint.met
            tally.ruled_out[constraint.name] += int(failing.sum())
            alive &= ~failing
        if alive.any():
            tally.feasible += int(alive.sum())
            self.offer(take(rows, alive))
