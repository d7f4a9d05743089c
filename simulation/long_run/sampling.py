"""Independent runs of one policy. Group n of a seed is the same wherever and whenever it is run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up_costs import year_ends
from orbitspares.runtime.workers import run_tasks
from orbitspares.simulation.long_run import state
from orbitspares.simulation.long_run.course import Course, new_books
from orbitspares.simulation.long_run.failures import Seed
from orbitspares.simulation.long_run.state import Array, Books, World

MAX_FAILURES, MAX_FAILURES_IN_A_RUN = 2 * 10**10, 2 * 10**7
MAX_CELLS_IN_A_RUN = 2 * 10**7
"""Years times the level."""
GROUPS = 32
_FAILURES_PER_TASK, _FAILURES_PER_GROUP = 3e5, 2e6
_SETTLINGS = 3

# Columns that a sample adds to the ledger, once the level is known.
ON_HAND_WEEKS, SHORT_WEEKS, UNFILLED = range(state.LEDGER_COLUMNS, state.LEDGER_COLUMNS + 3)


class PiledUp(InputError):
    """Launches are ordered faster than they can fly between stand-downs."""


@dataclass(frozen=True)
class Experiment:
    course: Course
    level: int
    years: float
    """Of a run, after its warm-up."""
    runs: int
    seed: Seed
    yearly: bool
    """Keep a row for each year, not one for the run."""

    @property
    def is_mission(self) -> bool:
        return self.course.hazard.mission_weeks is not None

    @property
    def warm_up_weeks(self) -> float:
        return 0.0 if self.is_mission else _SETTLINGS * self.course.settling_weeks

    @property
    def ends(self) -> Array:
        """Of the periods after the warm-up, in years."""
        return year_ends(self.years) if self.yearly else np.array([self.years])

    @property
    def work_per_run(self) -> float:
        hazard = self.course.hazard
        if self.is_mission:
            return hazard.work_per_mission
        return (self.years * WEEKS_PER_YEAR + self.warm_up_weeks) * hazard.per_week

    @property
    def group_sizes(self) -> Array:
        """Missions are short, so they are run and summed in groups."""
        wanted = max(GROUPS, math.ceil(self.runs * self.work_per_run / _FAILURES_PER_GROUP))
        groups = min(self.runs, wanted) if self.is_mission else self.runs
        return self.runs // groups + (np.arange(groups) < self.runs % groups)

    def refuse_if_too_long(self) -> None:
        cells = math.ceil(self.years) * (self.level + 2) * self.yearly
        if self.work_per_run > MAX_FAILURES_IN_A_RUN or cells > MAX_CELLS_IN_A_RUN:
            raise InputError(
                f"years: a run of {self.years:,.0f} years, after a warm-up of "
                f"{self.warm_up_weeks / WEEKS_PER_YEAR:,.0f}, passes the limit of "
                f"{MAX_FAILURES_IN_A_RUN:.0e} "
                "failures (or years times the level); ask for shorter runs and more of them, or give a "
                "policy that drifts faster"
            )
        if self.work_per_run * self.runs > MAX_FAILURES:
            raise InputError(
                f"runs: {self.runs:,} pass the limit of {MAX_FAILURES:.0e} failures; ask for fewer"
            )

    def play(self, group: int, runs: int, *, apart: bool = False, trace_rows: int = 0) -> tuple[Books, World]:
        """One group of runs, summed or kept `apart`."""
        weeks = self.warm_up_weeks + self.ends * WEEKS_PER_YEAR
        weeks = weeks if self.is_mission else np.append(self.warm_up_weeks, weeks)
        rows = len(weeks) * (runs if apart else 1)
        books = new_books(
            rows, self.level + 2, warm_up=not self.is_mission, level=self.level, trace_rows=trace_rows
        )
        world = self.course.play(
            self.course.hazard.schedule((*self.seed, group), weeks[-1], runs), weeks, books
        )
        if world.clock["piled_up"][0]:
            raise PiledUp(
                "policy: its launches are ordered faster than they can fly between stand-downs, so the "
                "backlog grows without end; use larger launches"
            )
        return books, world

    def ledger(self, books: Books) -> Array:
        """The rows after the warm-up, with the columns that depend on the level."""
        spares = np.maximum(self.level - np.arange(self.level + 2), 0)
        added = books.weeks_at @ spares, books.weeks_at[:, -1], books.failures_at[:, self.level :].sum(axis=1)
        return np.column_stack((books.ledger, *added))[books.warm_up_periods :]

    def single_missions(self, most: int) -> Array:
        """The ledger by mission and year, for percentiles."""
        room = MAX_CELLS_IN_A_RUN // 10 // (len(self.ends) * (self.level + state.LEDGER_COLUMNS))
        runs = max(
            min(self.runs, most, room, int(_FAILURES_PER_GROUP / self.work_per_run)), min(self.runs, 10)
        )
        books, _ = replace(self, seed=(*self.seed, 0)).play(0, runs, apart=True)
        return self.ledger(books).reshape(runs, len(self.ends), -1)


@dataclass(frozen=True)
class Sample:
    ledger: Array
    """By group, period and column."""
    outages: Array
    longest_outage: float


def _joined(parts: Sequence[Sample]) -> Sample:
    return Sample(
        np.concatenate([part.ledger for part in parts]),
        np.sum([part.outages for part in parts], axis=0),
        max(part.longest_outage for part in parts),
    )


def _run_groups(experiment: Experiment, groups: Sequence[int]) -> Sample:
    parts, sizes = [], experiment.group_sizes
    for group in groups:
        books, world = experiment.play(group, int(sizes[group]))
        parts.append(
            Sample(experiment.ledger(books)[None], books.outages, float(world.clock["longest_outage"][0]))
        )
    return _joined(parts)


def take_sample(
    experiment: Experiment,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Sample:
    experiment.refuse_if_too_long()
    sizes = experiment.group_sizes
    size = min(max(int(_FAILURES_PER_TASK / (experiment.work_per_run * sizes[0])), 1), 256)
    tasks = [range(start, min(start + size, len(sizes))) for start in range(0, len(sizes), size)]
    task = partial(_run_groups, experiment)
    parts = run_tasks(
        task, tasks, "Simulating", jobs=jobs, scheduler=scheduler, threads=True, progress=progress
    )
    return _joined(list(parts))
