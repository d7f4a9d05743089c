"""Independent runs of one policy. Run n of a seed is the same wherever and whenever it is run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.costs import year_ends
from orbitspares.runtime.workers import run_in_batches
from orbitspares.simulation.long_run import state
from orbitspares.simulation.long_run.run_setup import Setup
from orbitspares.simulation.long_run.state import RunBooks, RunWorld
from orbitspares.simulation.measurement import PiledUp
from orbitspares.simulation.statistics import Seed

MAX_FAILURES, MAX_FAILURES_IN_A_RUN = 2 * 10**10, 2 * 10**7
MAX_CELLS_IN_A_RUN = 2 * 10**7
"""This limits the years times the level."""
_FAILURES_PER_TASK = 3e5
_SETTLINGS = 3

# Columns that a sample adds to the ledger, once the level is known.
ON_HAND_WEEKS, SHORT_WEEKS, UNFILLED = range(state.LEDGER_COLUMNS, state.LEDGER_COLUMNS + 3)


@dataclass(frozen=True)
class Experiment:
    setup: Setup
    level: int
    years: float
    """This is the length of a run, after its warm-up."""
    runs: int
    seed: Seed
    yearly: bool
    """Keep a row for each year, not one for the run."""

    @property
    def warm_up_weeks(self) -> float:
        return _SETTLINGS * self.setup.settling_weeks

    @property
    def ends(self) -> Array:
        """Return the ends of the periods after the warm-up, in years."""
        return year_ends(self.years) if self.yearly else np.array([self.years])

    @property
    def work_per_run(self) -> float:
        return (self.years * WEEKS_PER_YEAR + self.warm_up_weeks) * self.setup.hazard.per_week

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

    def play(self, run: int, *, trace_rows: int = 0) -> tuple[RunBooks, RunWorld]:
        weeks = self.warm_up_weeks + np.append(0, self.ends) * WEEKS_PER_YEAR
        books = self.setup.new_books(len(weeks), self.level + 2, level=self.level, trace_rows=trace_rows)
        world = self.setup.play(self.setup.hazard.schedule((*self.seed, run), weeks[-1]), weeks, books)
        if world.clock["piled_up"][0]:
            raise PiledUp(
                "policy: its launches are ordered faster than they can fly between stand-downs, so the "
                "backlog grows without end; use larger launches"
            )
        return books, world

    def ledger(self, books: RunBooks) -> Array:
        """Return the rows after the warm-up, with the columns that depend on the level."""
        spares = np.maximum(self.level - np.arange(self.level + 2), 0)
        added = books.weeks_at @ spares, books.weeks_at[:, -1], books.failures_at[:, self.level :].sum(axis=1)
        return np.column_stack((books.ledger, *added))[1:]


@dataclass(frozen=True)
class LongRunSample:
    ledger: Array
    """Its axes are the run, the period and the column."""
    outages: Array
    longest_outage: float
    stays: Array


def _joined(parts: Sequence[LongRunSample]) -> LongRunSample:
    return LongRunSample(
        np.concatenate([part.ledger for part in parts]),
        np.sum([part.outages for part in parts], axis=0),
        max(part.longest_outage for part in parts),
        np.sum([part.stays for part in parts], axis=0),
    )


def _play_runs(experiment: Experiment, runs: Sequence[int]) -> LongRunSample:
    parts = []
    for run in runs:
        books, world = experiment.play(run)
        parts.append(
            LongRunSample(
                experiment.ledger(books)[None],
                books.outages,
                float(world.clock["longest_outage"][0]),
                books.stays,
            )
        )
    return _joined(parts)


def take_sample(experiment: Experiment, **workers: Any) -> LongRunSample:
    """Make the runs in parallel. `workers` are `jobs`, `scheduler` and `progress`."""
    experiment.refuse_if_too_long()
    size = _FAILURES_PER_TASK / experiment.work_per_run
    return _joined(run_in_batches(partial(_play_runs, experiment), experiment.runs, size, **workers))
