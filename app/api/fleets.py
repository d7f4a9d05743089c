"""Several shells under shared limits."""

import math

from orbitspares.api.common import method_of
from orbitspares.api.solving import checked, default_grid, export_path
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.plausibility import policy_warnings, scenario_warnings
from orbitspares.readers.scenarios import Location, Overrides, load_fleet
from orbitspares.results.fleets import FleetPlan, ShellPlan
from orbitspares.solve.certificate import edges_of
from orbitspares.solve.fleet_search import FleetShell
from orbitspares.solve.fleets import find_fleet_optimum


def fleet(
    source: Location,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
    time_limit: float | None = None,
    verify: bool = True,
    export: Location | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> FleetPlan:
    """Choose one policy for each shell of a fleet, at the least total TESSAC under its limits.

    Args:
        source: A fleet file, or a shipped name.
        overrides: Values by dotted key. Those under `limits` change the fleet's; others change every shell.
        strategy: dual, indirect or direct, for shells that name none.
        time_limit: Seconds after which the proof is abandoned, and the best fleet so far given with its gap.
        verify: Check the answer by simulation.
        export: A .lp or .mps file for the program given to HiGHS.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        A `FleetPlan`: each shell's policy, the total and what each limit costs in M$ a year, and the proof.
    """
    if time_limit is not None and not (math.isfinite(time_limit) and time_limit >= 0):
        raise InputError(f"time_limit: must be a number of seconds, 0 or more, not {time_limit}")
    method = method_of(None, False, jobs, progress)
    export = export_path(export)
    described = load_fleet(source, overrides)
    shells = []
    warnings = []
    for number, member in enumerate(described.members, 1):
        try:
            grid, notes = default_grid(member.scenario, member.strategy or strategy, method)
        except InputError as error:
            raise InputError([f"shell {number}: {fault}" for fault in error.faults], str(source)) from None
        shells.append(FleetShell(member.name, member.scenario, grid))
        warnings += [f"{member.name}: {warning}" for warning in scenario_warnings(member.scenario) + notes]
    found = find_fleet_optimum(shells, described.limits.in_force(), method, time_limit, export)
    plans = []
    for shell, outcome in zip(shells, found.outcomes, strict=False):
        verification = checked(shell.scenario, outcome, verify, seed, method)
        edges = edges_of(shell.grid, outcome.policy)
        plans.append(
            ShellPlan(
                shell.name,
                shell.grid.strategy,
                **vars(outcome),
                verification=verification,
                edges=edges,
                scenario=shell.scenario,
            )
        )
        warnings += [
            f"{shell.name}: {warning}" for warning in policy_warnings(outcome.policy, outcome.metrics)
        ]
    return FleetPlan(
        name=described.name,
        status=found.status,
        tessac=found.tessac,
        tessac_without_limits=found.tessac_without_limits,
        shells=plans,
        limits=found.limits,
        certificate=found.certificate,
        diagnosis=found.diagnosis,
        warnings=list(dict.fromkeys(warnings)),
    )
