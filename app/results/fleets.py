"""Results: several shells under shared limits."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.formulation.paper.outcome import Costs, LimitReport, Metrics
from orbitspares.formulation.paper.policy import Policy, Strategy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.base import Result, flat_row
from orbitspares.simulation.paper.verification import Verification
from orbitspares.solve.certificate import Edge
from orbitspares.solve.diagnosis import Diagnosis
from orbitspares.solve.fleets import FleetCertificate
from orbitspares.solve.highs import SolverStatus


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
    status: SolverStatus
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
