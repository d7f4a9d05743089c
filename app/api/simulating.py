"""The physical system: simulating a policy, and refining one until it holds."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbitspares.api.common import check_destination, method_of, opened
from orbitspares.api.evaluation import policy_for
from orbitspares.api.result import Result, as_frame, flat_row, save_table, table_format
from orbitspares.api.solving import StrategyOptimum, outcome_fields, solve_strategy
from orbitspares.formulation.constraints import structural_constraints
from orbitspares.formulation.outcome import Check, Metrics, assess
from orbitspares.formulation.plausibility import policy_warnings, scenario_warnings
from orbitspares.formulation.policy import Policy, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import rows_of
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.exploration import can_drift
from orbitspares.readers.policies import PolicySource
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.simulation.refinement import Refined, refine_policy
from orbitspares.simulation.simulator import Measurement, SimulatedMetrics, run_simulation, trace_columns

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Simulation(Result, Measurement):
    kind: ClassVar[str] = "simulate"
    equations: Metrics | None
    """What the equations say of the same policy."""
    seed: int
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [
            {
                "metric": name,
                "simulated": value,
                **dict(zip(("low", "high"), self.intervals[name] or (None, None), strict=True)),
                "equations": getattr(self.equations, name, None),
            }
            for name, value in vars(self.metrics).items()
        ]


def simulate(
    scenario: ScenarioSource,
    policy: PolicySource,
    *,
    overrides: Overrides = None,
    years: float = 100,
    runs: int = 100,
    trace: Location | None = None,
    strategy: Strategy | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Simulation:
    """Simulate the whole constellation under a policy: `runs` independent runs of `years` after a warm-up.

    `trace` names a .csv or .parquet file for `stock_trace` of the first run.
    """
    if trace is not None:
        table_format(Path(trace))
        check_destination(Path(trace))
    with opened(scenario, overrides) as resolved:
        chosen = policy_for(resolved, policy, strategy)
        found = run_simulation(
            resolved, chosen, years, runs, seed, jobs=jobs, scheduler=scheduler, progress=progress
        )
    if trace is not None:
        save_table(stock_trace(resolved, chosen, years=years, seed=seed), Path(trace))
    warnings = scenario_warnings(resolved) + policy_warnings(chosen)
    for check in map(Check.of, structural_constraints(resolved, rows_of([chosen]))):
        if check.constraint.endswith("capacity") and not check.met:
            warnings.append(
                f"This policy cannot be flown: it loads {check.value:g} satellites against a "
                f"{check.meaning} of {check.limit:g}."
            )
    if found.backlog_grows:
        warnings.append(
            "Deliveries do not keep up with failures: the backlog grows, so these means depend on --years."
        )
    if runs < 2:
        warnings.append("One run gives no interval; ask for at least 2.")
    (assessed,) = assess(resolved, [chosen])
    return Simulation(
        **vars(found), equations=assessed.metrics, seed=seed, scenario=resolved, warnings=warnings
    )


def stock_trace(
    scenario: ScenarioSource,
    policy: PolicySource,
    *,
    overrides: Overrides = None,
    years: float = 10,
    seed: int = 0,
) -> "DataFrame":
    """The stock of one plane and one parking orbit after each event that touches either."""
    with opened(scenario, overrides) as resolved:
        return as_frame(trace_columns(resolved, policy_for(resolved, policy), years, seed))


@dataclass(frozen=True, kw_only=True)
class Refinement(Result):
    """Verified by simulation, never proven optimal. The figures are from seeds that did not choose it."""

    kind: ClassVar[str] = "refine"
    status: Literal["verified", "not_found"]
    policy: Policy | None = None
    metrics: SimulatedMetrics | None = None
    intervals: dict[str, tuple[float, float] | None] | None = None
    costs: dict[str, float] | None = None
    outage_weeks: dict[str, float] | None = None
    lower_bound: float | None
    """One-sided, 95 %, on the plane fill rate."""
    best_fill_rate: float | None
    """The highest seen, where no policy holds."""
    equations_optimum: StrategyOptimum
    designs_tried: int
    simulated_years: float
    effort: float
    seed: int
    scenario: Scenario

    @property
    def succeeded(self) -> bool:
        return self.status == "verified"

    def records(self) -> list[dict[str, Any]]:
        shown = ("status", "policy", "metrics", "costs", "lower_bound")
        return [{"name": self.scenario.name} | flat_row({name: getattr(self, name) for name in shown})]


def refine(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    effort: float = 1.0,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Refinement:
    """The cheapest policy found whose simulated plane fill rate meets the target.

    Only capacities, the scenario's ranges and its limits bind. Time is proportional to `effort`.
    """
    method = method_of(tables, False, jobs, progress)
    with opened(scenario, overrides) as resolved:
        grid, optimum, notes = solve_strategy(resolved, strategy, method)
        found = (
            refine_policy(resolved, grid, effort, seed, method) if can_drift(resolved, grid) else Refined()
        )
    direct = (
        solve_strategy(resolved, "direct", method.aside())[1].outcome if grid.strategy != "direct" else None
    )
    if direct and direct.metrics.tessac < (
        found.measurement.metrics.tessac if found.measurement else float("inf")
    ):
        notes.append(
            f"The direct strategy, at {direct.metrics.tessac:,.2f} M$ a year by the equations, may do "
            "better; try --strategy direct."
        )
    shown = ("policy", "metrics", "intervals", "costs", "outage_weeks")
    measured = {name: getattr(found.measurement, name) for name in shown} if found.measurement else {}
    return Refinement(
        status="verified" if measured else "not_found",
        **measured,
        lower_bound=found.lower_bound,
        best_fill_rate=found.best_fill_rate,
        equations_optimum=StrategyOptimum(grid.strategy, optimum.status, **outcome_fields(optimum.outcome)),
        designs_tried=found.designs_tried,
        simulated_years=found.simulated_years,
        effort=effort,
        seed=seed,
        scenario=resolved,
        warnings=scenario_warnings(resolved) + notes + policy_warnings(measured.get("policy")),
    )
