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
    """Each point is counted under the first constraint that it breaks."""
    bounded: Counter[str] = field(default_factory=Counter)
    """Each point is counted under the bound that discarded its block, unevaluated."""
    feasible: int = 0

    def add(self, other: "GridTally") -> None:
        self.ruled_out.update(other.ruled_out)
        self.bounded.update(other.bounded)
        self.feasible += other.feasible


class Goal:
    """A goal receives the rows that meet its requirements. This one keeps all; subclasses keep the best."""

    bound_name = "cost"

    def __init__(self, requirements: Requirements) -> None:
        self.requirements = requirements
        self.revision = 0
        """This rises whenever `promising` may have become stricter."""
        self._parts: list[Rows] = []

    @property
    def kept(self) -> Rows:
        return concatenate(self._parts)

    def offer(self, rows: Rows) -> None:
        self._parts.append(rows)

    def promising(self, blocks: Blocks) -> Array | None:
        """Tell which blocks may hold a row to keep. None stands for all."""
        return None

    def priority(self, blocks: Blocks) -> Array | None:
        """Blocks taken from the lowest up tighten `promising` soonest. It never affects the answer."""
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
