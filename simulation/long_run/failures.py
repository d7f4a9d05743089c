"""When satellites fail. That does not depend on the policy, so one schedule serves many."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.lifetimes import mean_failures_per_year
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.simulation.compiling import compiled
from orbitspares.simulation.long_run.state import Array

Seed = tuple[int, ...]
"""The user's seed, then whatever tells one use of it from another."""

_TICKS, _PLANES = 2**30, 2**14  # which leaves room for 2^19 runs, more than a group ever has


class Schedule(NamedTuple):
    """The failures of one or more runs, as `engine.run` takes them."""

    times: Array
    struck: Array
    firsts: Array
    keys: Array


@dataclass(frozen=True)
class Hazard:
    """How a shell's satellites fail."""

    planes: int
    slots: int
    """In the whole shell."""
    per_week: float
    """Mean failures of the whole shell."""
    mission_weeks: float | None
    wear_out: tuple[float, float, float] | None
    """One satellite's constant rate a week, and its Weibull shape and scale in weeks; only in a mission."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Hazard":
        shell, satellite, mission = scenario.constellation, scenario.satellite, scenario.mission
        wear_out = None
        if mission and satellite.wear_out_shape and satellite.wear_out_years:
            constant = satellite.failure_rate_per_year / WEEKS_PER_YEAR
            wear_out = constant, satellite.wear_out_shape, satellite.wear_out_years * WEEKS_PER_YEAR
        return cls(
            shell.planes,
            shell.planes * shell.satellites_per_plane,
            mean_failures_per_year(scenario) / WEEKS_PER_YEAR,
            mission.years * WEEKS_PER_YEAR if mission else None,
            wear_out,
        )

    @property
    def work_per_mission(self) -> float:
        """In the time that one failure takes to simulate."""
        setting_up = 4 + self.planes / 2 + (self.slots / 20 if self.wear_out else 0)
        return self.per_week * (self.mission_weeks or 0) + setting_up

    def schedule(self, seed: Seed, weeks: float, runs: int = 1) -> Schedule:
        """At a constant rate, a longer single run of a seed begins with the failures of a shorter one."""
        timing, placing, keying = (np.random.default_rng([len(seed), *seed, use]) for use in range(3))
        keys = keying.integers(2**64, size=runs, dtype=np.uint64)
        if self.wear_out is None:
            times, struck, firsts = _constant(timing, placing, self.planes, self.per_week, weeks, runs)
            return Schedule(times, struck, firsts, keys)
        packed = np.sort(_worn_out(timing, self.planes, self.slots, *self.wear_out, weeks, runs))
        times = (packed // _PLANES % _TICKS + 0.5) * (weeks / _TICKS)
        firsts = np.searchsorted(packed, np.arange(runs + 1) * (_TICKS * _PLANES))
        return Schedule(times, (packed % _PLANES).astype(np.int32), firsts, keys)


@compiled(error_model="numpy")
def _constant(
    timing: np.random.Generator,
    placing: np.random.Generator,
    planes: int,
    rate: float,
    weeks: float,
    runs: int,
) -> tuple[Array, Array, Array]:
    expected = rate * weeks * runs
    times = np.empty(int(expected + 12 * math.sqrt(expected) + 100))  # enough, but for a chance under 1e-30
    struck, firsts, count = np.empty(len(times), np.int32), np.zeros(runs + 1, np.int64), 0
    for run in range(runs):
        time = timing.standard_exponential() / rate
        while time < weeks and count < len(times):
            times[count], struck[count] = time, int(placing.random() * planes)
            time += timing.standard_exponential() / rate
            count += 1
        firsts[run + 1] = count
    return times[:count], struck[:count], firsts


@compiled(error_model="numpy")
def _worn_out(
    random: np.random.Generator,
    planes: int,
    slots: int,
    rate: float,
    shape: float,
    scale: float,
    weeks: float,
    runs: int,
) -> Array:
    """Each failure as one integer of its run, time and plane, to sort fast. It restarts the slot's clock."""
    # A draw past these is a life that outlasts the mission.
    constant_beyond, wear_beyond = rate * weeks, (weeks / scale) ** shape
    packed = []
    for run in range(runs):
        for slot in range(slots):
            time = 0.0
            while True:
                constant, wear = random.standard_exponential(), random.standard_exponential()
                life = constant / rate if constant < constant_beyond else math.inf
                time += min(life, scale * wear ** (1 / shape)) if wear < wear_beyond else life
                if time >= weeks:
                    break
                packed.append((run * _TICKS + int(time / weeks * _TICKS)) * _PLANES + slot % planes)
    return np.array(packed, dtype=np.int64)
