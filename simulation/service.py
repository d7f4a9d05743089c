"""Estimates of service that stay honest where shortages, or even failures, are too rare to be seen."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.simulation.statistics import Estimate, proportion, skewness, t_quantile

_FEW_GROUPS, _LEAST_CLUSTER = 8, 3


def cluster_size(*launch_sizes: int) -> int:
    """One late launch may leave about this many failures unfilled."""
    return max(*launch_sizes, _LEAST_CLUSTER)


def stand_down_allowance(failures_in_one: float, seen: float, expected: float) -> float:
    """Return failures that the stand-downs which a sample happened to miss may leave unfilled.

    With none seen it is all the failures during one, and it shrinks as the spread of the runs takes over.
    """
    return failures_in_one * min(1 / math.sqrt(1 + seen), expected)


@dataclass(frozen=True)
class Share(Estimate):
    least: float = 0.0
    most: float = 1.0
    """The share lies between these two, whatever the simulation shows."""
    skew: float = 0.0
    """This is the skew of what is missed. Where shortages come in bursts, most samples flatter service."""
    allowance: float = 0.0
    """This is taken off the lower end, for events too rare to show in the spread of the runs."""

    def interval(self, confidence: float = 0.95) -> tuple[float, float] | None:
        if (ends := super().interval(confidence)) is None:
            return None
        # The first term of the Cornish-Fisher expansion for a studentised mean.
        skewed = self.standard_error * self.skew * (2 * t_quantile(self.runs, confidence) ** 2 + 1) / 6
        low, high = (
            min(max(end, self.least), self.most) for end in (ends[0] - skewed - self.allowance, ends[1])
        )
        return low, high


def served_share(
    missed: Array,
    chances: Array,
    independent: float,
    least: float = 0.0,
    most: float = 1.0,
    allowance: float = 0.0,
) -> Share:
    """Estimate from groups of runs. Where few missed any, they count as `independent` trials at most."""
    found = proportion(chances - missed, chances, independent)
    if np.count_nonzero(missed) < min(_FEW_GROUPS, len(missed)):
        found = replace(found, trials=min(found.trials or 0.0, max(independent, 1e-9)))
    value = min(max(found.value, least), most)
    skew = max(skewness(missed - (1 - found.value) * chances), 0.0)
    return Share(value, found.standard_error, found.runs, found.trials, least, most, skew, allowance)
