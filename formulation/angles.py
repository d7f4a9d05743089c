"""Angles on the circle, in degrees."""

from collections.abc import Iterable

import numpy as np

from orbitspares.formulation.rows import Numbers


def angle_between(first: Numbers, second: Numbers) -> Numbers:
    """Return the first less the second, from -180 to below 180."""
    return (first - second + 180) % 360 - 180


def median_angle(angles: Iterable[float]) -> float:
    """The upper median of a cluster, from 0 to 360. A few strays do not move it."""
    values = np.fromiter(angles, float)
    mean = float(np.angle(np.exp(1j * np.radians(values)).sum(), deg=True))
    return float(mean + np.sort(angle_between(values, mean))[len(values) // 2]) % 360
