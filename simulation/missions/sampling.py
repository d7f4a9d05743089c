"""Independent groups of missions under one policy. Group n of a seed is the same wherever it is run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import Array
from orbitspares.runtime.workers import run_tasks
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.statistics import Seed

GROUPS = 32
MAX_WORK = 5e9
_TASKS = 16
_SETTING_UP, _REVIEW_SHARE = 20, 0.4
"""Of a mission, and of one plane at a review, in the time that one satellite takes."""


def work_per_mission(mission: PreparedMission) -> float:
    """Roughly, in the time that one satellite takes to simulate."""
    satellites = mission.slots + 1.3 * mission.ends_expected
    return _SETTING_UP + satellites + _REVIEW_SHARE * mission.planes * mission.weeks / REVIEW_WEEKS


def runs_for(mission: PreparedMission, work: float, fewest: int = GROUPS) -> int:
    """A power of two, so that each group fills its strata."""
    return max(2 ** round(math.log2(max(work / work_per_mission(mission), 1))), fewest)


@dataclass(frozen=True)
class Sample:
    """What groups of missions did. The counts do not depend on prices, unless there is a budget."""

    runs: Array
    """In each group."""
    ledger: Array
    """By group, year and column."""
    orders: Array
    """By group, year, launcher and size."""
    outages: Array
    stays: Array
    longest_outage: float


def joined(parts: Sequence[Sample]) -> Sample:
    return Sample(
        np.concatenate([part.runs for part in parts]),
        np.concatenate([part.ledger for part in parts]),
        np.concatenate([part.orders for part in parts]),
        np.sum([part.outages for part in parts], axis=0),
        np.sum([part.stays for part in parts], axis=0),
        max(part.longest_outage for part in parts),
    )


def play_groups(prepared: PreparedPolicy, seed: Seed, groups: Sequence[tuple[int, int]]) -> Sample:
    """`groups` holds the number of each, and its runs."""
    parts = []
    for group, runs in groups:
        books, longest = prepared.play((*seed, group), runs)
        ledger = np.maximum(books.ledger, 0)  # an integral of nothing may round below it
        counts = np.array([runs]), ledger[None], books.orders[None]
        parts.append(Sample(*counts, books.outages, books.stays, longest))
    return joined(parts)


def take_sample(
    prepared: PreparedPolicy,
    runs: int,
    seed: Seed,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Sample:
    if runs * work_per_mission(prepared.mission) > MAX_WORK:
        raise InputError(f"runs: {runs:,} pass the limit of {MAX_WORK:.0e} satellites in all; ask for fewer")
    count = min(runs, GROUPS)
    groups = [(group, runs // count + (group < runs % count)) for group in range(count)]
    size = math.ceil(count / _TASKS)
    tasks = [groups[start : start + size] for start in range(0, count, size)]
    task = partial(play_groups, prepared, seed)
    parts = run_tasks(
        task, tasks, "Simulating", jobs=jobs, scheduler=scheduler, threads=True, progress=progress
    )
    return joined(list(parts))
