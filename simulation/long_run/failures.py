"""When satellites fail. That does not depend on the policy, so one schedule serves many."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.lifetimes import long_run_rate
from orbitspares.simulation.compiling import compiled
from orbitspares.simulation.statistics import Seed


class FailureSchedule(NamedTuple):
    """These are the failures of one run, as `engine.run` takes them."""

    times: Array
    struck: Array
    key: np.uint64


@dataclass(frozen=True)
class Hazard:
    """A shell's satellites fail at a constant rate in each slot, even an empty one."""

    planes: int
    per_week: float
    """This is the mean for the whole shell."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Hazard":
        shell = scenario.constellation
        slots = shell.slots
        return cls(shell.planes, slots * long_run_rate(scenario.satellite) / WEEKS_PER_YEAR)

    def schedule(self, seed: Seed, weeks: float) -> FailureSchedule:
        """A longer run of a seed begins with the failures of a shorter one."""
        timing, placing, keying = (np.random.default_rng([len(seed), *seed, use]) for use in range(3))
        times, struck = _poisson_process(timing, placing, self.planes, self.per_week, weeks)
        return FailureSchedule(times, struck, keying.integers(2**64, dtype=np.uint64))


@compiled(error_model="numpy")
def _poisson_process(
    timing: np.random.Generator, placing: np.random.Generator, planes: int, rate: float, weeks: float
) -> tuple[Array, Array]:
    expected = rate * weeks
    times = np.empty(int(expected + 12 * math.sqrt(expected) + 100))  # enough, but for a chance under 1e-30
    struck = np.empty(len(times), np.int32)
    count = 0
    time = timing.standard_exponential() / rate
    while time < weeks and count < len(times):
        times[count] = time
        struck[count] = int(placing.random() * planes)
        time += timing.standard_exponential() / rate
        count += 1
    return times[:count], struck[:count]
