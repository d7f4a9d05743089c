"""Answering a goal from stored tables, once they are shown to be sound and to cover the question."""

from pathlib import Path

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.constraints import Requirements, structural_constraints
from orbitspares.formulation.paper.evaluator import completed
from orbitspares.formulation.progress import Progress
from orbitspares.formulation.rows import length, take
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute import parts
from orbitspares.precompute.goal import Goal, Tally
from orbitspares.precompute.grid import Grid
from orbitspares.precompute.manifest import TABLES, mismatches
from orbitspares.runtime.folders import checksum


def scan(folder: Path, scenario: Scenario, grid: Grid, goal: Goal, progress: Progress) -> Tally:
    """Offer `goal` the stored rows that lie on `grid`. The tally covers the admissible points."""
    paths = _checked_parts(folder, scenario, grid, goal.requirements)
    tally, found = Tally(), 0
    for done, path in enumerate(paths):
        progress("Reading tables", done, len(paths))
        for rows in parts.decode(path):
            on_grid = [np.isin(rows[name], values) for name, values in grid.values.items()]
            fitting = [constraint.met for constraint in structural_constraints(scenario, rows)]
            rows = take(rows, np.logical_and.reduce(on_grid + fitting))
            if length(rows):
                found += length(rows)
                goal.judge(completed(scenario, rows), tally)
    tally.ruled_out["below_floor"] = grid.admissible - found
    return tally


def _checked_parts(folder: Path, scenario: Scenario, grid: Grid, requirements: Requirements) -> list[Path]:
    manifest = TABLES.read_manifest(folder)
    if not manifest["complete"]:
        raise InputError("the tables are incomplete; run the same precompute again to resume", str(folder))
    faults = mismatches(manifest, scenario, grid, requirements)
    entries = {} if faults else manifest["tables"][grid.strategy]["parts"]
    for name, entry in entries.items():
        if (found := checksum(folder / name)) != entry["sha256"]:
            state = "missing" if found is None else "damaged (its checksum fails)"
            faults.append(f"{name} is {state}; run the same precompute again to mend it")
    if faults:
        raise InputError(faults, str(folder))
    return [folder / name for name in sorted(entries)]
