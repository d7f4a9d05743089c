"""Several shells under shared limits."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.api.common import method_of
from orbitspares.api.result import Result, flat_row
from orbitspares.api.solving import checked, default_grid, export_path
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.outcome import Costs, Metrics
from orbitspares.formulation.plausibility import policy_warnings, scenario_warnings
from orbitspares.formulation.policy import Policy, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.scenario import Scenario
from orbitspares.readers.scenarios import Location, Overrides, load_fleet
from orbitspares.simulation.verification import Verification
from orbitspares.solve.certificate import Edge, edges_of
from orbitspares.solve.diagnosis import Diagnosis
from orbitspares.solve.fleet_search import Shell
from orbitspares.solve.fleets import FleetCertificate, LimitReport, find_fleet_optimum
from orbitspares.solve.highs import Status


@dataclass(frozen=True)
class ShellPlan:
    name: str
    strategy: Strategy
    policy: Policy
    metrics: Metrics
    costs: Costs
    verification: Verification
    edges: list[Edge]
    scenario: Scenario


@dataclass(frozen=True, kw_only=True)
class FleetPlan(Result):
    kind: ClassVar[str] = "fleet"
    name: str
    status: Status
    tessac: float | None
    tessac_without_limits: float | None
    shells: list[ShellPlan]
    limits: list[LimitReport]
    certificate: FleetCertificate
    diagnosis: Diagnosis | None

    @property
    def succeeded(self) -> bool:
        return bool(self.shells)

    def records(self) -> list[dict[str, Any]]:
        return [
            flat_row(each, "verification", "edges", "scenario") | {"holds": each.verification.holds}
            for each in self.shells
        ]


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
    """One policy for each shell of a fleet file, at the least total TESSAC under its limits.

    `strategy` is for shells that name none. Past `time_limit` seconds the proof is abandoned, and the best
    fleet so far is returned with its gap.
    """
    if time_limit is not None and not (math.isfinite(time_limit) and time_limit >= 0):
        raise InputError(f"time_limit: must be a number of seconds, 0 or more, not {time_limit}")
    method, export = method_of(None, False, jobs, progress), export_path(export)
    described, shells, warnings = load_fleet(source, overrides), [], []
    for number, member in enumerate(described.members, 1):
        try:
            grid, notes = default_grid(member.scenario, member.strategy or strategy, method)
        except InputError as error:
            raise InputError([f"shell {number}: {fault}" for fault in error.faults], str(source)) from None
        shells.append(Shell(member.name, member.scenario, grid))
        warnings += [f"{member.name}: {warning}" for warning in scenario_warnings(member.scenario) + notes]
    found = find_fleet_optimum(shells, described.limits.in_force(), method, time_limit, export)
    plans = []
    for shell, outcome in zip(shells, found.outcomes, strict=False):
        verification, edges = (
            checked(shell.scenario, outcome, verify, seed, method),
            edges_of(shell.grid, outcome.policy),
        )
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
