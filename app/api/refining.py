"""Refining a policy of the paper's rule until it holds in simulation."""

from orbitspares.api.common import method_of, opened
from orbitspares.api.solving import outcome_fields, solve_strategy
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.plausibility import policy_warnings, scenario_warnings
from orbitspares.precompute.exploration import can_drift
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.refining import Refinement
from orbitspares.results.solving import StrategyOptimum
from orbitspares.simulation.paper.refinement import Refined, refine_policy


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
    """Search for the cheapest policy of the paper's rule whose simulated plane fill rate meets the target.

    Only capacities, the scenario's ranges and its limits bind; the parking fill rate does not.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        effort: Scales the simulation that refinement may spend, and so its time.
        strategy: dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.
        tables: A folder from `tabulate`, read in place of searching.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        A `Refinement`: the policy, its metrics on fresh seeds with 95 % intervals, and costs in M$ a year.
    """
    method = method_of(tables, False, jobs, progress)
    with opened(scenario, overrides) as resolved:
        grid, optimum, notes = solve_strategy(resolved, strategy, method)
        found = (
            refine_policy(resolved, grid, effort, seed, method) if can_drift(resolved, grid) else Refined()
        )
    direct = (
        solve_strategy(resolved, "direct", method.for_side_question())[1].outcome
        if grid.strategy != "direct"
        else None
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
