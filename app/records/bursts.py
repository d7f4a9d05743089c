"""Losses that came together, which the intervals take to be independent."""

from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.records.exposure import YEAR, Exposure
from orbitspares.records.life import EARLY_YEARS

_LEAST_LOSSES = 4
_LEAST_EXCESS = 3  # times the losses expected
_MOST_CHANCE = 0.001  # that any of the quarters, or launches, would show so many


@dataclass(frozen=True)
class Burst:
    when: str
    """A calendar quarter, or the day of a launch."""
    losses: int
    expected: float


def quarterly_bursts(seen: Exposure) -> list[Burst]:
    """Quarters with far more losses than the overall rate gives the satellites then in service."""
    year = np.timedelta64(YEAR)
    ends, lost = seen.ends, seen.lost & seen.dated
    first, last = (
        moment.astype("datetime64[M]").astype(int) // 3 for moment in (seen.starts.min(), ends.max())
    )
    quarters = np.arange(first, last + 2)
    edges = (3 * quarters).astype("datetime64[M]")
    served = [np.clip((edge - seen.starts) / year, seen.entries, seen.ages).sum() for edge in edges]
    losses = np.diff(np.searchsorted(np.sort(ends[lost]), edges.astype(ends.dtype)))
    labels = [f"{1970 + quarter // 4} Q{quarter % 4 + 1}" for quarter in quarters[:-1]]
    return _bursts(labels, losses, np.diff(served) * lost.sum() / seen.years)


def launch_bursts(seen: Exposure) -> list[Burst]:
    """Start days with far more than their share of the early losses."""
    new = seen.entries == 0
    if not new.any():
        return []
    days, launch = np.unique(seen.starts[new].astype("datetime64[D]"), return_inverse=True)
    early = (seen.lost & seen.dated & (seen.ages <= EARLY_YEARS))[new]
    losses = np.bincount(launch[early], minlength=len(days))
    return _bursts([str(day) for day in days], losses, np.bincount(launch) * early.mean())


def _bursts(labels: list[str], losses: Array, expected: Array) -> list[Burst]:
    from scipy.stats import poisson

    unlikely = poisson.sf(losses - 1, expected) * len(labels) < _MOST_CHANCE
    found = np.flatnonzero(unlikely & (losses >= np.maximum(_LEAST_LOSSES, _LEAST_EXCESS * expected)))
    bursts = [Burst(labels[each], int(losses[each]), float(expected[each])) for each in found]
    return sorted(bursts, key=lambda burst: -burst.losses)
