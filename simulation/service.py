"""Estimates of service that stay honest where shortages, or even failures, are too rare to be seen."""

from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.simulation.statistics import Estimate, proportion

_FEW_GROUPS, _LEAST_CLUSTER = 8, 3


def cluster_size(*launch_sizes: int) -> int:
    """One late launch may leave about this many failures unfilled."""
    return max(*launch_sizes, _LEAST_CLUSTER)


@dataclass(frozen=True)
class Share(Estimate):
    least: float = 0.0
    most: float = 1.0
    """What is certain without simulation."""

    def interval(self, confidence: float = 0.95) -> tuple[float, float] | None:
        ends = super().interval(confidence)
        return ends and (min(max(ends[0], self.least), self.most), min(max(ends[1], self.least), self.most))


def served_share(
    missed: Array, chances: Array, independent: float, least: float = 0.0, most: float = 1.0
) -> Share:
    """By group of runs. Where few groups missed any, the chances are worth `independent` trials at most."""
    found = proportion(chances - missed, chances, independent)
    if np.count_nonzero(missed) < min(_FEW_GROUPS, len(missed)):
        found = replace(found, trials=min(found.trials or 0.0, max(independent, 1e-9)))
    value = min(max(found.value, least), most)
    return Share(value, found.standard_error, found.runs, found.trials, least, most)
