"""The manifest of a folder of tables: what they were computed from, and what they can answer."""

from typing import Any

from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.grid import Grid
from orbitspares.runtime.folders import Manifest, Store

TABLES = Store("tables", "precompute", "--out", format_version=1, mend="run precompute again with --force")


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
