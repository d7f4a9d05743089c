"""A folder of tables: what they were computed from, whether they cover a question, and their rows."""

from pathlib import Path
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.constraints import Requirements, structural_constraints
from orbitspares.formulation.paper.evaluator import completed
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.progress import Progress
from orbitspares.formulation.rows import length, take
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.goal import Goal, GridTally
from orbitspares.precompute.grid import Grid
from orbitspares.runtime.folders import Manifest, Store, checksum

TABLES = Store("tables", "precompute", "--out", format_version=1, mend="run precompute again with --force")


def physics(scenario: Scenario, strategy: Strategy) -> dict[str, Any]:
    """Return the inputs that a strategy's tables depend on. No price and no target is among them."""
    keys = {
        "constellation": ["planes", "satellites_per_plane", "altitude_km", "inclination_deg"],
        "satellite": ["failure_rate_per_year", "dry_mass_kg", "exhaust_velocity_km_s", "mass_flow_kg_s"],
        "primary": ["processing_weeks", "mean_wait_weeks", "max_wait_weeks"],
        "auxiliary": ["processing_weeks", "mean_wait_weeks"] if strategy != "indirect" else [],
    }
    return {
        f"{section}.{key}": getattr(getattr(scenario, section), key, None)
        for section, names in keys.items()
        for key in names
    }


def inputs(scenario: Scenario, grid: Grid) -> dict[str, Any]:
    """Return all that determines one strategy's table, the floor aside."""
    return {
        "physics": physics(scenario, grid.strategy),
        "grid": {name: list(values) for name, values in grid.values.items()},
        "primary_capacity": grid.primary_capacity,
        "auxiliary_capacity": grid.auxiliary_capacity,
    }


def mismatches(manifest: Manifest, scenario: Scenario, grid: Grid, requirements: Requirements) -> list[str]:
    """Say why the tables cannot stand in for tabulating `grid`. The list is empty if they can."""
    table = manifest["tables"].get(grid.strategy)
    if table is None:
        return [f"strategy: there is no {grid.strategy} table; precompute with --strategy {grid.strategy}"]
    stored = table["inputs"]
    faults = [
        (
            f"{key}: the tables are for other physics ({stored['physics'][key]}, not {value}); precompute "
            "new ones"
        )
        for key, value in physics(scenario, grid.strategy).items()
        if stored["physics"][key] != value
    ]
    for name, values in _usable_values(grid).items():
        if missing := sorted(set(values) - set(stored["grid"][name])):
            faults.append(
                f"search.{name}: the tables do not cover {missing[0]:g}"
                + (f" and {len(missing) - 1} more" if missing[1:] else "")
                + "; narrow the range or precompute new ones"
            )
    for launcher, load in _largest_loads(grid).items():
        if load > stored[f"{launcher}_capacity"]:
            faults.append(
                f"{launcher}.capacity: the tables cover only {stored[f'{launcher}_capacity']}, not {load}; "
                "precompute new ones"
            )
    targets = {"plane_fill_rate": requirements.plane_fill_rate}
    if grid.strategy != "direct":
        targets["parking_fill_rate"] = requirements.parking_fill_rate
    faults += [
        f"service.{name}: {target:g} is below the tables' floor of {manifest['floor']:g}; "
        f"precompute with --floor {target:g}"
        for name, target in targets.items()
        if target < manifest["floor"]
    ]
    return faults


def _usable_values(grid: Grid) -> dict[str, list[float]]:
    """Return each range without the values that a capacity rules out anyway."""
    primary, auxiliary = grid.primary_capacity, grid.auxiliary_capacity
    q1 = max(primary, auxiliary) if grid.strategy == "direct" else primary
    caps = {"q1": q1, "q2": auxiliary, "k_q": primary, "k_r": primary}
    return {
        name: [value for value in values if value <= caps.get(name, value)]
        for name, values in grid.values.items()
    }


def _largest_loads(grid: Grid) -> dict[str, int]:
    largest = {name: values[-1] for name, values in grid.values.items() if values}
    auxiliary = largest["q1"] if grid.strategy == "direct" else largest.get("q2", 0)
    return {
        "primary": min(grid.primary_capacity, largest["q1"] * largest.get("k_q", 1)),
        "auxiliary": min(grid.auxiliary_capacity, auxiliary),
    }


def scan(folder: Path, scenario: Scenario, grid: Grid, goal: Goal, progress: Progress) -> GridTally:
    """Offer `goal` the stored rows that lie on `grid`. The tally covers the admissible points."""
    from orbitspares.precompute import parts  # pyarrow is slow to import

    paths = _checked_parts(folder, scenario, grid, goal.requirements)
    tally = GridTally()
    found = 0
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
