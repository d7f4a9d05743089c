"""A launcher's lead time, as every event loop draws it."""

import math
from typing import NamedTuple

from orbitspares.formulation.schema.sections import Launcher


class Wait(NamedTuple):
    """This is a launcher's lead time in weeks."""

    fixed: float = 0.0
    mean: float = 0.0
    kept: float = 1.0
    """This is the share of the exponential distribution that lies before the cut."""

    @classmethod
    def of(cls, launcher: Launcher) -> "Wait":
        cut, mean = launcher.wait_cut_weeks, launcher.mean_wait_weeks
        return cls(launcher.processing_weeks, mean, -math.expm1(-cut / mean) if cut and mean else 1.0)


def slow_lead_weeks(launcher: Launcher) -> float:
    """Return a lead time that few launches exceed."""
    risk = launcher.failure_probability
    once = launcher.processing_weeks + 3 * launcher.mean_wait_weeks
    return (once + launcher.stand_down_weeks * (risk > 0)) / (1 - risk)
