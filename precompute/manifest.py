"""The manifest of a folder of tables: what they were computed from, and what they can answer."""

import hashlib
import json
from pathlib import Path
from typing import Any

from orbitspares.formulation.constraints import Requirements
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.policy import Strategy
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.atomic import write_atomically
from orbitspares.precompute.grid import Grid

TABLES_FORMAT = 1
MANIFEST = "_manifest.json"  # the underscore hides it from pandas
REBUILD = "run precompute again with --force"

Manifest = dict[str, Any]


def physics(scenario: Scenario, strategy: Strategy) -> dict[str, Any]:
    """The inputs that a strategy's tables depend on. No price and no target is among them."""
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
    """All that determines one strategy's table, the floor aside."""
    return {
        "physics": physics(scenario, grid.strategy),
        "grid": {name: list(values) for name, values in grid.values.items()},
        "primary_capacity": grid.primary_capacity,
        "auxiliary_capacity": grid.auxiliary_capacity,
    }


def checksum(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _seal(manifest: Manifest) -> str:
    content = {key: value for key, value in manifest.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_atomically(folder / MANIFEST, json.dumps(manifest | {"sha256": _seal(manifest)}, indent=1).encode())


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"holds no tables (no {MANIFEST}); make them with precompute --out", str(folder))
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"the manifest is damaged; {REBUILD}", str(path)) from None
    if version != TABLES_FORMAT:
        raise InputError(
            f"format_version: this release reads version {TABLES_FORMAT}, not {version!r:.20}; upgrade "
            "orbitspares",
            str(path),
        )
    if manifest.get("sha256") != _seal(manifest):
        raise InputError(f"the manifest is damaged or was edited (its checksum fails); {REBUILD}", str(path))
    return manifest


def mismatches(manifest: Manifest, scenario: Scenario, grid: Grid, requirements: Requirements) -> list[str]:
    """Why the tables cannot stand in for tabulating `grid`; empty if they can."""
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
    """Each range without the values that a capacity rules out anyway."""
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
