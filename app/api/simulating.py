"""Simulating a policy in the physical system."""

from pathlib import Path
from typing import TYPE_CHECKING

from orbitspares.api.common import opened, policy_for
from orbitspares.formulation.constraints import structural_constraints
from orbitspares.formulation.outcome import Check, assess
from orbitspares.formulation.plausibility import policy_warnings, scenario_warnings
from orbitspares.formulation.policy import Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import rows_of
from orbitspares.precompute.destinations import check_destination
from orbitspares.readers.policies import PolicySource
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.base import as_frame, save_table, table_format
from orbitspares.results.simulating import Simulation
from orbitspares.simulation.simulator import run_simulation, trace_columns

if TYPE_CHECKING:
    from pandas import DataFrame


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
    """Simulate the whole constellation under one policy.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        policy: A `Policy`, a dict, text such as "r1=4,q1=40", or a result file.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        years: The length of each run, after its warm-up.
        runs: How many independent runs to make.
        trace: A .csv or .parquet file for `stock_trace` of the first run.
        strategy: Refuse a policy that is not of this strategy.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        A `Simulation`: metrics with 95 % intervals (rates are fractions), and costs in M$ a year.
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
    """Follow the stock of one plane and one parking orbit through one simulated run.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        policy: A `Policy`, a dict, text such as "r1=4,q1=40", or a result file.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        years: The length of the run, after its warm-up.
        seed: Of the random numbers.

    Returns:
        A row for each event that touches either: `year`, `event`, `plane_net_stock` in satellites, and
        `parking_batches`.
    """
    with opened(scenario, overrides) as resolved:
        return as_frame(trace_columns(resolved, policy_for(resolved, policy), years, seed))
