"""The paper's equations: their optimum, one policy's metrics, and tables of every policy's."""

import math
import os
from pathlib import Path
from typing import Any

from orbitspares.api.common import as_path, method_of, opened, policy_for
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.outcome import Outcome, assess
from orbitspares.formulation.paper.policy import STRATEGIES, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.plausibility import policy_warnings, scenario_warnings
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.default_ranges import DEFAULT_FLOOR
from orbitspares.precompute.exploration import Method, can_drift
from orbitspares.precompute.grid import Grid
from orbitspares.readers.policies import PolicySource
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.solving import Evaluation, Solution, StrategyOptimum, Tables
from orbitspares.runtime.destinations import check_destination
from orbitspares.runtime.workers import check_jobs
from orbitspares.simulation.paper.verification import Verification, unverified, verify_policy
from orbitspares.solve.diagnosis import diagnose, drift_fault
from orbitspares.solve.highs import program_format
from orbitspares.solve.optimum import Optimum, find_optimum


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
    """Solve `strategy`. Given none, solve the default, or direct if drift cannot serve the shell."""
    grid = Grid.of(scenario, strategy)
    optimum = find_optimum(scenario, grid, method, export)
    if strategy is None and optimum.outcome is None and (reason := drift_fault(scenario, grid)):
        grid = Grid.of(scenario, "direct")
        return (
            grid,
            find_optimum(scenario, grid, method.for_side_question(), export),
            [f"{reason} This is the direct strategy's result."],
        )
    return grid, optimum, []


def default_grid(scenario: Scenario, strategy: Strategy | None, method: Method) -> tuple[Grid, list[str]]:
    """Return the grid that `optimize` would answer on, and why if it is not the default strategy's."""
    grid = Grid.of(scenario, strategy)
    if strategy is None and drift_fault(scenario, grid):
        grid, _, notes = solve_strategy(scenario, None, method.for_side_question())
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
    """Find the cheapest feasible policy (P_OR), prove it on the scenario's grid, and simulate it.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.
        tables: A folder from `tabulate`, read in place of searching.
        exhaustive: Evaluate every policy, without the bounds.
        verify: Check the answer by simulation.
        compare: Solve all three strategies. By default, only if `strategy` is not given.
        export: A .lp or .mps file for the program given to HiGHS.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        A `Solution`: the policy, its metrics (rates are fractions), its costs in M$ a year, the certificate
        and the check. With no feasible policy, `diagnosis` says why.
    """
    method = method_of(tables, exhaustive, jobs, progress)
    export = export_path(export)
    with opened(scenario, overrides) as resolved:
        grid, optimum, notes = solve_strategy(resolved, strategy, method, export)
        compared = []
        for each in STRATEGIES[STRATEGIES.index(resolved.default_strategy) :]:
            if (strategy is None or optimum.outcome is None) if compare is None else compare:
                other = (
                    optimum
                    if each == grid.strategy
                    else find_optimum(resolved, Grid.of(resolved, each), method.for_side_question())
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


def evaluate(
    scenario: ScenarioSource,
    policy: PolicySource,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
) -> Evaluation:
    """Give one policy's metrics and costs by the equations.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        policy: A `Policy`, a dict, text such as "r1=4,q1=40", or a result file.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: Refuse a policy that is not of this strategy.

    Returns:
        An `Evaluation`: metrics (rates are fractions), costs in M$ a year, and the constraints violated.
    """
    with opened(scenario, overrides) as resolved:
        chosen = policy_for(resolved, policy, strategy)
        (found,) = assess(resolved, [chosen])
    warnings = scenario_warnings(resolved) + policy_warnings(chosen, found.metrics)
    return Evaluation(**vars(found), strategy=chosen.strategy, scenario=resolved, warnings=warnings)


def lowest_rate(floor: float | None, *targets: float) -> float:
    if floor is not None and not (math.isfinite(floor) and 0 <= floor < 1):
        raise InputError(f"floor: must be a fraction from 0 to below 1, such as 0.95, not {floor}")
    return min(DEFAULT_FLOOR, *targets) if floor is None else floor


def tabulate(
    scenario: ScenarioSource,
    out: Location,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    floor: float | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Tables:
    """Tabulate the whole grid into a parquet dataset, or resume doing so.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        out: A new or empty folder, or one to resume.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: The only strategy to tabulate. By default the baselines are tabulated too.
        floor: The lowest fill rate to keep, as a fraction; 0 keeps all. By default 0.95, or a lower target.
        force: Replace tables of other inputs. No other file is ever removed.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        `Tables`: the folder, and how many policies were stored, ruled out or below the floor.
    """
    from orbitspares.precompute.tabulation import write_tables

    check_jobs(jobs)
    with opened(scenario, overrides) as resolved:
        floor = lowest_rate(floor, resolved.service.plane_fill_rate, resolved.service.parking_fill_rate)
        wanted = [strategy] if strategy else STRATEGIES[STRATEGIES.index(resolved.default_strategy) :]
        grids = [grid for each in wanted if can_drift(resolved, grid := Grid.of(resolved, each))]
        if not grids:
            raise InputError(
                "constellation: no parking orbit can drift to this shell's planes; use --strategy direct"
            )
        manifest, reused = write_tables(
            resolved, grids, Path(out), floor, force=force, jobs=jobs, scheduler=scheduler, progress=progress
        )
    counts = {
        name: sum(part["rows"] for part in table["parts"].values())
        for name, table in manifest["tables"].items()
    }
    main = grids[0]
    rows = counts.pop(main.strategy)
    return Tables(
        folder=os.fspath(out),
        strategy=main.strategy,
        rows=rows,
        below_floor=main.admissible - rows,
        floor=floor,
        box=main.box,
        ruled_out={name: count for name, count in main.ruled_out.items() if count},
        ranges=main.describe(),
        derived_ranges=[name for name in main.values if name in main.derived],
        baseline_rows=counts,
        parts_reused=reused,
        scenario=resolved,
        warnings=scenario_warnings(resolved),
    )
