"""The three ways to put a whole grid before a goal: by bounds, exhaustively, or from stored tables."""

import copy
import logging
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from orbitspares.formulation.orbits import relative_drift
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import Rows, length
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.goal import Goal, GridTally
from orbitspares.precompute.grid import CONFIGURATION, Grid
from orbitspares.precompute.stored_tables import scan
from orbitspares.precompute.walk import walk
from orbitspares.runtime.workers import run_tasks, single_blas_thread

CHUNK_ROWS = 500_000
SMALL_JOB_ROWS = 1_500_000
"""Starting workers costs about as much as evaluating this many policies."""
_MANY_CONFIGURATIONS = 5000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Method:
    """This says how to get at a grid's rows. The default discards blocks by bounds and evaluates the rest."""

    tables: Path | None = None
    exhaustive: bool = False
    jobs: int | None = None
    progress: Progress = silent

    @property
    def name(self) -> str:
        return "tables" if self.tables else "exhaustive" if self.exhaustive else "bounds"

    def for_side_question(self) -> "Method":
        """Use the bounds: tables may not cover such a question, and exhausting it would take too long."""
        return replace(self, tables=None, exhaustive=False)


def can_drift(scenario: Scenario, grid: Grid) -> bool:
    """This is false where the strategy needs parking orbits and none can ever reach another plane."""
    altitudes = grid.values.get("parking_altitude_km")
    return altitudes is None or (bool(altitudes) and relative_drift(scenario, altitudes[0]) != 0)


def explore(scenario: Scenario, grid: Grid, goal: Goal, method: Method) -> GridTally:
    """Leave in `goal` what it wants of the grid. The tally accounts for every point of the box."""
    if not can_drift(scenario, grid):
        tally = GridTally()
        tally.ruled_out["no_drift"] = grid.admissible
    elif method.tables:
        tally = scan(method.tables, scenario, grid, goal, method.progress)
    elif method.exhaustive:
        tally = _exhaust(scenario, grid, goal, method)
    else:
        if (configurations := grid.count(*CONFIGURATION)) > _MANY_CONFIGURATIONS:
            log.info(f"Searching {grid.box:,} policies in {configurations:,} parking configurations.")
        with single_blas_thread():
            tally = walk(scenario, grid, goal, use_bounds=True, progress=method.progress)
    tally.ruled_out.update(grid.ruled_out)
    return tally


def _exhaust(scenario: Scenario, grid: Grid, goal: Goal, method: Method) -> GridTally:
    grid.refuse_if_too_large_to_tabulate()
    small = grid.admissible <= SMALL_JOB_ROWS
    if not small:
        log.info(f"Evaluating all {grid.admissible:,} policies.")
    total = GridTally()
    task = partial(_exhaust_chunk, scenario, copy.deepcopy(goal))
    chunks = list(grid.chunks(CHUNK_ROWS))
    for kept, tally in run_tasks(
        task, chunks, "Evaluating", jobs=method.jobs, small=small, progress=method.progress
    ):
        total.add(tally)
        if length(kept):
            goal.offer(kept)
    return total


def _exhaust_chunk(scenario: Scenario, empty_goal: Goal, grid: Grid) -> tuple[Rows, GridTally]:
    goal = copy.deepcopy(empty_goal)
    tally = walk(scenario, grid, goal, use_bounds=False)
    return goal.kept, tally
