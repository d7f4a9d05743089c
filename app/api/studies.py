"""Parametric studies: sweeps, frontiers, the map of parking configurations, and sensitivities."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from orbitspares.api.common import Model, is_physical, method_of, opened
from orbitspares.api.solving import default_grid, lowest_rate, solve_strategy
from orbitspares.formulation.errors import InputError, suggest
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.paper_scope import is_top_up_only
from orbitspares.formulation.schema.plausibility import scenario_warnings
from orbitspares.formulation.schema.scenario import SECTIONS
from orbitspares.formulation.schema.search_ranges import steps
from orbitspares.precompute.grid import Grid
from orbitspares.precompute.stored_tables import TABLES, physics
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
from orbitspares.solve.diagnosis import diagnose
from orbitspares.solve.sweeps import PRICE_KEYS, sensitivities, sweep_price, sweep_values
from orbitspares.solve.tradeoffs import efficient_policies, least_costs

if TYPE_CHECKING:
    from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep

Axis = Literal["fill", "availability", "chance", "spares", "budget"]

MAX_POINTS = 1000
_NOT_NUMBERS = (
    *("pattern", "code", "solar_activity", "direct_launcher", "spares_age", "aimed_at_launch", "over"),
    *("continues", "date", "satellites", "booked", "in_production", "lives", "learns", "spares_count"),
    *("plane_strengths", "flight_planes"),
)
_NUMERIC_KEYS = [
    f"{section}.{key}"
    for section, model in SECTIONS.items()
    for key in model.model_fields
    if key not in _NOT_NUMBERS
]


def sweep(
    scenario: ScenarioSource,
    key: str,
    low: float,
    high: float,
    step: float | None = None,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    exhaustive: bool = False,
    model: Model | None = None,
    effort: float = 1.0,
    trials: Location | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> "Sweep | PhysicalSweep":
    """Follow the plan, or the paper's optimum, as one input varies: along a price, or in steps.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        key: A dotted numeric key, such as "costs.holding_per_year".
        low: The first value, in the key's own unit.
        high: The last value.
        step: The distance between points. A price needs none.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.
        tables: A folder from `tabulate`, read in place of searching.
        exhaustive: Evaluate every policy, without the bounds.
        model: "physical" for plans confirmed by simulation, or "paper" for the equations. By default
            physical for a scenario with a mission, and otherwise paper.
        effort: Scales the simulation that the physical model may spend.
        trials: A folder in which the physical model keeps its trials.
        seed: Of the physical model's random numbers.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        A `Sweep` or a `PhysicalSweep`: `segments` between a price's switch points, and `points` if there is
        a step. Costs are in M$ a year.
    """
    with opened(scenario, overrides) as resolved:
        if is_physical(
            resolved,
            model,
            {"tables": tables, "exhaustive": exhaustive},
            {"effort": effort != 1, "trials": trials},
        ):
            from orbitspares.api.plan_studies import Study, physical_sweep  # it loads Numba
            from orbitspares.planning import sweeps

            values = _values(key, low, high, step, sweeps.PRICE_KEYS)
            study = Study.of(resolved, strategy, effort, trials, seed, jobs, scheduler, progress)
            return physical_sweep(study, key, (low, high), values)
        if is_top_up_only(key):
            raise InputError(f"vary: the paper's model leaves out {key}; add --model physical, or use plan")
        method = method_of(tables, exhaustive, jobs, progress)
        values = _values(key, low, high, step, PRICE_KEYS)
        if key.startswith("auxiliary."):
            resolved.launcher("auxiliary")
        grid, notes = default_grid(resolved, strategy, method)
        if tables is not None and (key in physics(resolved, grid.strategy) or key.startswith("satellite.")):
            raise InputError(
                f"tables: {key} changes the physics, so no one set of tables serves; leave out --tables"
            )
        if key in PRICE_KEYS:
            segments, points = sweep_price(resolved, grid, key, low, high, values, method)
            if scheduler:
                notes.append(
                    "A sweep of a price is one pass, made on this machine; the cluster was not needed."
                )
        else:
            if key.startswith("constellation."):  # whether drift serves differs from point to point
                grid, notes = default_grid(resolved, strategy or resolved.default_strategy, method)
            segments = []
            points = sweep_values(resolved, grid.strategy, key, values, method, scheduler)
    feasible = bool(segments) or any(point.policy for point in points)
    return Sweep(
        status="optimal" if feasible else "infeasible",
        key=key,
        strategy=grid.strategy,
        segments=segments,
        points=points,
        diagnosis=diagnose(resolved, grid, method) if key in PRICE_KEYS and not feasible else None,
        scenario=resolved,
        warnings=scenario_warnings(resolved) + notes,
    )


def _values(
    key: str, low: float, high: float, step: float | None, prices: Sequence[str]
) -> tuple[float, ...]:
    if key not in _NUMERIC_KEYS:
        raise InputError(f"vary: {key!r:.60} is no numeric key of a scenario; {suggest(key, _NUMERIC_KEYS)}")
    if not (math.isfinite(low) and math.isfinite(high) and (low < high or (low == high and step))):
        raise InputError(f"vary: {key} needs finite ends with LO below HI, not {low:g} and {high:g}")
    if step is None:
        if key not in prices:
            raise InputError(
                f"vary: only prices have exact switch points; give {key} a step, as in {key}=LO:HI:STEP"
            )
        return ()
    if not (math.isfinite(step) and step > 0 and (high - low) / step <= MAX_POINTS):
        raise InputError(
            f"vary: the step must be above 0 and give at most {MAX_POINTS} steps (the limit), not {step:g}"
        )
    return steps(low, high, step)


def frontier(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    against: Axis | None = None,
    floor: float | None = None,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    exhaustive: bool = False,
    model: Model | None = None,
    effort: float = 1.0,
    trials: Location | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> "Frontier | PhysicalFrontier":
    """Find the trade-off of cost against service, spares or a budget.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        against: "fill" for the plane fill rate, "spares" for the satellites held in orbit or, in the physical
            model, "availability", "chance" (of at least `service.satellites_at_least` in service) and a
            mission's yearly "budget". By default the service for which the scenario has a target.
        floor: The lowest service to show, as a fraction: by default 0.95, or a lower target. Against the
            budget, the lowest as a share of the plan's cost: by default 0.5.
        strategy: dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.
        tables: A folder from `tabulate`, read in place of searching.
        exhaustive: Evaluate every policy, without the bounds.
        model: "physical" for plans confirmed by simulation, or "paper" for the equations. By default
            physical for a scenario with a mission, and otherwise paper.
        effort: Scales the simulation that the physical model may spend.
        trials: A folder in which the physical model keeps its trials.
        seed: Of the physical model's random numbers.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler for the physical model.
        progress: Called with (task, done, total).

    Returns:
        A `Frontier` or a `PhysicalFrontier`: every policy that no other beats on both axes, cheapest
        first, with costs in M$ a year.
    """
    if against not in (None, *get_args(Axis)):
        raise InputError(f"against: must be one of {', '.join(get_args(Axis))}, not {against!r:.30}")
    with opened(scenario, overrides) as resolved:
        if against == "budget" and resolved.mission is None:
            raise InputError("against: only a mission has a budget; add [mission] with its years")
        if is_physical(
            resolved,
            model,
            {"tables": tables, "exhaustive": exhaustive},
            {"effort": effort != 1, "trials": trials, "scheduler": scheduler},
        ):
            from orbitspares.api.plan_studies import Study, physical_frontier  # it loads Numba

            lowest_rate(floor, 1.0)  # refuses a bad one
            study = Study.of(resolved, strategy, effort, trials, seed, jobs, scheduler, progress)
            return physical_frontier(study, against, floor)
        against = against or "fill"
        if against not in ("fill", "spares"):
            raise InputError(f"against: the paper's model has no {against}; add --model physical")
        method = method_of(tables, exhaustive, jobs, progress)
        grid, notes = default_grid(resolved, strategy, method)
        lowest = lowest_rate(floor, resolved.service.plane_fill_rate)
        if floor is None and tables is not None:
            lowest = max(lowest, TABLES.read_manifest(Path(tables))["floor"])
        loosened = resolved.updated({"service.plane_fill_rate": lowest} if against == "fill" else {})
        points = efficient_policies(loosened, grid, against, method)
    return Frontier(
        status="optimal" if points else "infeasible",
        against=against,
        strategy=grid.strategy,
        floor=lowest if against == "fill" else None,
        points=points,
        diagnosis=None if points else diagnose(loosened, grid, method),
        scenario=resolved,
        warnings=scenario_warnings(resolved) + notes,
    )


def cost_map(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> CostMap:
    """Find the least TESSAC for each number and altitude of parking orbits.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: dual or indirect. By default dual, if there is an auxiliary launcher.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        A `CostMap` in M$ a year, with altitudes in km and NaN where nothing is feasible.
    """
    with opened(scenario, overrides) as resolved:
        grid = Grid.of(resolved, strategy)
    if grid.strategy == "direct":
        raise InputError("strategy: the direct strategy has no parking orbits to map; use dual or indirect")
    return CostMap(
        strategy=grid.strategy,
        parking_orbits=list(grid.values["parking_orbits"]),
        parking_altitude_km=list(grid.values["parking_altitude_km"]),
        tessac=least_costs(resolved, grid, method_of(None, False, jobs, progress)),
        scenario=resolved,
        warnings=scenario_warnings(resolved),
    )


def sensitivity(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Sensitivities:
    """Solve afresh with each main input a tenth lower and a tenth higher.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        `Sensitivities`: each input's two values, and the least TESSAC at each in M$ a year.
    """
    method = method_of(None, False, jobs, progress)
    with opened(scenario, overrides) as resolved:
        grid, optimum, notes = solve_strategy(resolved, strategy, method)
        inputs = sensitivities(resolved, grid.strategy, method)
    tessac = optimum.outcome.metrics.tessac if optimum.outcome else None
    return Sensitivities(
        strategy=grid.strategy,
        tessac=tessac,
        inputs=inputs,
        scenario=resolved,
        warnings=scenario_warnings(resolved) + notes,
    )
