"""The operator's optimum, and how it is checked."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbitspares.api.common import as_path, check_destination, method_of, opened
from orbitspares.api.result import Result, as_frame, flat_row
from orbitspares.formulation.outcome import Costs, Metrics, Outcome
from orbitspares.formulation.plausibility import policy_warnings, scenario_warnings
from orbitspares.formulation.policy import STRATEGIES, Policy, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.precompute.grid import Grid
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.simulation.verification import Verification, unverified, verify_policy
from orbitspares.solve.certificate import Certificate
from orbitspares.solve.diagnosis import Diagnosis, diagnose, drift_fault
from orbitspares.solve.highs import program_format
from orbitspares.solve.optimum import Optimum, find_optimum

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class StrategyOptimum:
    strategy: Strategy
    status: Literal["optimal", "infeasible"]
    policy: Policy | None
    metrics: Metrics | None
    costs: Costs | None


@dataclass(frozen=True, kw_only=True)
class Solution(Result, StrategyOptimum):
    """`policy`, `metrics` and `costs` are None, and `diagnosis` says why, where nothing is feasible."""

    kind: ClassVar[str] = "solve"
    certificate: Certificate
    verification: Verification
    diagnosis: Diagnosis | None = None
    comparison: list[StrategyOptimum] = field(default_factory=list)
    """Each strategy's optimum, by the equations alone."""
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        own = StrategyOptimum(self.strategy, self.status, self.policy, self.metrics, self.costs)
        return [{"name": self.scenario.name} | flat_row(own) | {"holds": self.verification.holds}]

    @property
    def comparison_table(self) -> "DataFrame":
        return as_frame([flat_row(each) for each in self.comparison])


def outcome_fields(outcome: Outcome | None) -> dict[str, Any]:
    return vars(outcome) if outcome else {"policy": None, "metrics": None, "costs": None}


def export_path(export: Location | None) -> Path | None:
    if (path := as_path(export)) is not None:
        program_format(path)
        check_destination(path)
    return path


def checked(
    scenario: Scenario, outcome: Outcome | None, verify: bool, seed: int, method: Method
) -> Verification:
    if outcome is None:
        return unverified(scenario, "There is no policy to check.")
    if not verify:
        return unverified(scenario)
    return verify_policy(scenario, outcome.policy, seed, jobs=method.jobs, progress=method.progress)


def solve_strategy(
    scenario: Scenario, strategy: Strategy | None, method: Method, export: Path | None = None
) -> tuple[Grid, Optimum, list[str]]:
    """The optimum of `strategy`. Given none, of the default, or of direct if drift cannot serve the shell."""
    grid = Grid.of(scenario, strategy)
    optimum = find_optimum(scenario, grid, method, export)
    if strategy is None and optimum.outcome is None and (reason := drift_fault(scenario, grid)):
        grid = Grid.of(scenario, "direct")
        return (
            grid,
            find_optimum(scenario, grid, method.aside(), export),
            [f"{reason} This is the direct strategy's result."],
        )
    return grid, optimum, []


def default_grid(scenario: Scenario, strategy: Strategy | None, method: Method) -> tuple[Grid, list[str]]:
    """The grid that `optimize` would answer on, and why if it is not the default strategy's."""
    grid = Grid.of(scenario, strategy)
    if strategy is None and drift_fault(scenario, grid):
        grid, _, notes = solve_strategy(scenario, None, method.aside())
        return grid, notes
    return grid, []


def optimize(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    exhaustive: bool = False,
    verify: bool = True,
    compare: bool | None = None,
    export: Location | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Solution:
    """The cheapest feasible policy (P_OR), proven on the scenario's grid and checked by simulation.

    All three strategies are compared if `compare` is set, or by default if `strategy` is not.
    `exhaustive` turns the bounds off, and `export` writes
    the program as .lp or .mps.
    """
    method, export = method_of(tables, exhaustive, jobs, progress), export_path(export)
    with opened(scenario, overrides) as resolved:
        grid, optimum, notes = solve_strategy(resolved, strategy, method, export)
        compared = []
        for each in STRATEGIES[STRATEGIES.index(resolved.default_strategy) :]:
            if (strategy is None or optimum.outcome is None) if compare is None else compare:
                other = (
                    optimum
                    if each == grid.strategy
                    else find_optimum(resolved, Grid.of(resolved, each), method.aside())
                )
                compared.append(StrategyOptimum(each, other.status, **outcome_fields(other.outcome)))
    fields = outcome_fields(optimum.outcome)
    return Solution(
        strategy=grid.strategy,
        status=optimum.status,
        **fields,
        certificate=optimum.certificate,
        verification=checked(resolved, optimum.outcome, verify, seed, method),
        diagnosis=None if optimum.outcome else diagnose(resolved, grid, method),
        comparison=compared,
        scenario=resolved,
        warnings=scenario_warnings(resolved) + notes + policy_warnings(fields["policy"], fields["metrics"]),
    )
