"""The histogram in which both rules keep the lengths of outages, and percentiles."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbitspares.simulation.compiling import inlined

SHORTEST_OUTAGE, OUTAGE_BIN, OUTAGE_BINS = 1e-3, 0.01, 2000  # weeks, and bins of 1 % upwards from there
PERCENTILES = (5, 50, 95, 99)


@inlined
def outage_bin(weeks: float) -> int:
    return min(int(math.log(max(weeks / SHORTEST_OUTAGE, 1)) / OUTAGE_BIN), OUTAGE_BINS - 1)


def outage_percentiles(outages: NDArray[Any], longest: float) -> dict[str, float]:
    """Give the weeks for which a plane stays below strength, to about 1 %, if any outage ended."""
    if not outages.any():
        return {}
    bins = np.searchsorted(np.cumsum(outages), np.array(PERCENTILES) / 100 * outages.sum())
    weeks = np.minimum(SHORTEST_OUTAGE * np.exp((bins + 0.5) * OUTAGE_BIN), longest)
    return _named(weeks) | {"max": longest}


def percentiles(values: NDArray[Any]) -> dict[str, float]:
    return _named(np.percentile(values, PERCENTILES)) if len(values) else {}


def _named(values: NDArray[Any]) -> dict[str, float]:
    return {f"p{level}": float(value) for level, value in zip(PERCENTILES, values, strict=True)}
