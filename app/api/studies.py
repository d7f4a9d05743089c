"""Parametric studies: sweeps, frontiers, the map of parking configurations, and sensitivities."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbitspares.api.common import method_of, opened
from orbitspares.api.evaluation import lowest_rate
from orbitspares.api.result import Result, as_frame, flat_row
from orbitspares.api.solving import default_grid, solve_strategy
from orbitspares.formulation.errors import InputError, suggest
from orbitspares.formulation.outcome import Outcome
from orbitspares.formulation.plausibility import scenario_warnings
from orbitspares.formulation.policy import Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.scenario import SECTIONS, Scenario
from orbitspares.formulation.search_ranges import steps
from orbitspares.precompute.grid import Grid
from orbitspares.precompute.manifest import TABLES, physics
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.solve.diagnosis import Diagnosis, diagnose
from orbitspares.solve.sensitivity import Sensitivity, sensitivities
from orbitspares.solve.sweeps import PRICE_KEYS, Point, Segment, sweep_price, sweep_values
from orbitspares.solve.tradeoffs import Against, efficient_policies, least_costs

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_POINTS = 1000
_NUMERIC_KEYS = [
    f"{section}.{key}"
    for section, model in SECTIONS.items()
    for key in model.model_fields
    if key not in ("pattern", "code")
]


@dataclass(frozen=True, kw_only=True)
class Sweep(Result):
    """By the equations; the policies are not checked by simulation."""

    kind: ClassVar[str] = "sweep"
    status: Literal["optimal", "infeasible"]
    """Infeasible only where no value at all has a policy."""
    key: str
    strategy: Strategy
    segments: list[Segment]
    """For a price: each stretch with one optimal policy, between exact switch points."""
    points: list[Point]
    """With a step: the optimum at each value."""
    diagnosis: Diagnosis | None
    scenario: Scenario

    @property
    def succeeded(self) -> bool:
        return bool(self.points or self.segments)

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in self.points or self.segments]

    @property
    def segments_table(self) -> "DataFrame":
        return as_frame([flat_row(segment) for segment in self.segments])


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
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """The optimum as `key` goes from `low` to `high`: exactly for a price, and at each `step` for any key."""
    method, values = method_of(tables, exhaustive, jobs, progress), _values(key, low, high, step)
    with opened(scenario, overrides) as resolved:
        if key.startswith("auxiliary."):
            resolved.launcher("auxiliary")
        grid, notes = default_grid(resolved, strategy, method)
        if tables is not None and (key in physics(resolved, grid.strategy) or key.startswith("satellite.")):
            raise InputError(
                f"tables: {key} changes the physics, so no one set of tables serves; leave out --tables"
            )
        if key in PRICE_KEYS:
            segments, points = sweep_price(resolved, grid, key, low, high, values, method)
            notes += [
                "A sweep of a price is one pass, made on this machine; the cluster was not needed."
            ] * bool(scheduler)
        else:
            if key.startswith("constellation."):  # whether drift serves differs from point to point
                grid, notes = default_grid(resolved, strategy or resolved.default_strategy, method)
            segments, points = [], sweep_values(resolved, grid.strategy, key, values, method, scheduler)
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


def _values(key: str, low: float, high: float, step: float | None) -> tuple[float, ...]:
    if key not in _NUMERIC_KEYS:
        raise InputError(f"vary: {key!r:.60} is no numeric key of a scenario; {suggest(key, _NUMERIC_KEYS)}")
    if not (math.isfinite(low) and math.isfinite(high) and (low < high or (low == high and step))):
        raise InputError(f"vary: {key} needs finite ends with LO below HI, not {low:g} and {high:g}")
    if step is None:
        if key not in PRICE_KEYS:
            raise InputError(
                f"vary: only prices have exact switch points; give {key} a step, as in {key}=LO:HI:STEP"
            )
        return ()
    if not (math.isfinite(step) and step > 0 and (high - low) / step <= MAX_POINTS):
        raise InputError(
            f"vary: the step must be above 0 and give at most {MAX_POINTS} steps (the limit), not {step:g}"
        )
    return steps(low, high, step)


@dataclass(frozen=True, kw_only=True)
class Frontier(Result):
    """By the equations; the policies are not checked by simulation."""

    kind: ClassVar[str] = "frontier"
    status: Literal["optimal", "infeasible"]
    against: Against
    strategy: Strategy
    floor: float | None
    points: list[Outcome]
    """From the cheapest up; each is dearer than the last, and better on the other axis."""
    diagnosis: Diagnosis | None
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(point) for point in self.points]

    def cheapest_reaching(self, plane_fill_rate: float) -> Outcome | None:
        """On a frontier against the fill rate, the optimum for that target."""
        return next(
            (point for point in self.points if point.metrics.plane_fill_rate >= plane_fill_rate), None
        )


def frontier(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    against: Against = "fill",
    floor: float | None = None,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    exhaustive: bool = False,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Frontier:
    """The exact trade-off of cost against the plane `fill` rate (from `floor` up), or against `spares`."""
    if against not in ("fill", "spares"):
        raise InputError(f"against: must be fill or spares, not {against!r}")
    method = method_of(tables, exhaustive, jobs, progress)
    with opened(scenario, overrides) as resolved:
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


@dataclass(frozen=True, kw_only=True)
class CostMap(Result):
    kind: ClassVar[str] = "cost_map"
    strategy: Strategy
    parking_orbits: list[int]
    parking_altitude_km: list[float]
    tessac: list[list[float]]
    """A row for each number of orbits and a column for each altitude; NaN where nothing is feasible."""
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [
            {"parking_orbits": orbits, "parking_altitude_km": altitude, "tessac": cost}
            for orbits, costs in zip(self.parking_orbits, self.tessac, strict=True)
            for altitude, cost in zip(self.parking_altitude_km, costs, strict=True)
        ]


def cost_map(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> CostMap:
    """The least TESSAC for each number and altitude of parking orbits."""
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
    )


@dataclass(frozen=True, kw_only=True)
class Sensitivities(Result):
    kind: ClassVar[str] = "sensitivity"
    strategy: Strategy
    tessac: float | None
    """Of the scenario as it is."""
    inputs: list[Sensitivity]
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in self.inputs]


def sensitivity(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Sensitivities:
    """The least TESSAC with each main input a tenth lower and a tenth higher, solved afresh each time."""
    method = method_of(None, False, jobs, progress)
    with opened(scenario, overrides) as resolved:
        grid, optimum, notes = solve_strategy(resolved, strategy, method)
        inputs = sensitivities(resolved, grid.strategy, method)
    tessac = optimum.outcome.metrics.tessac if optimum.outcome else None
    return Sensitivities(
        strategy=grid.strategy, tessac=tessac, inputs=inputs, scenario=resolved, warnings=notes
    )
