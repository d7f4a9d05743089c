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
from orbitspares.simulation.missions.flights import Flight, Seed, Shell
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS

GROUPS = 32
MAX_WORK = 5e9
_TASKS = 16
_SETTING_UP, _REVIEW_SHARE = 20, 0.4
"""Of a mission, and of one plane at a review, in the time that one satellite takes."""


def work_per_mission(shell: Shell) -> float:
    """Roughly, in the time that one satellite takes to simulate."""
    satellites = shell.planes * shell.slots + 1.3 * shell.ends_expected
    return _SETTING_UP + satellites + _REVIEW_SHARE * shell.planes * shell.weeks / REVIEW_WEEKS


def runs_for(shell: Shell, work: float, fewest: int = GROUPS) -> int:
    """A power of two, so that each group fills its strata."""
    return max(2 ** round(math.log2(max(work / work_per_mission(shell), 1))), fewest)


@dataclass(frozen=True)
class Sample:
    """It holds no prices."""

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


def play_groups(flight: Flight, seed: Seed, groups: Sequence[tuple[int, int]]) -> Sample:
    """`groups` holds the number of each, and its runs."""
    parts = []
    for group, runs in groups:
        books, longest = flight.play((*seed, group), runs)
        ledger = np.maximum(books.ledger, 0)  # an integral of nothing may round below it
        parts.append(
            Sample(np.array([runs]), ledger[None], books.orders[None], books.outages, books.stays, longest)
        )
    return joined(parts)


def take_sample(
    flight: Flight,
    runs: int,
    seed: Seed,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Sample:
    if runs * work_per_mission(flight.shell) > MAX_WORK:
        raise InputError(f"runs: {runs:,} pass the limit of {MAX_WORK:.0e} satellites in all; ask for fewer")
    count = min(runs, GROUPS)
    groups = [(group, runs // count + (group < runs % count)) for group in range(count)]
    size = math.ceil(count / _TASKS)
    tasks = [groups[start : start + size] for start in range(0, count, size)]
    task = partial(play_groups, flight, seed)
    parts = run_tasks(
        task, tasks, "Simulating", jobs=jobs, scheduler=scheduler, threads=True, progress=progress
    )
    return joined(list(parts))
