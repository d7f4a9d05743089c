"""Results: the report."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from orbitspares.formulation.policy import Policy
from orbitspares.formulation.scenario import Scenario
from orbitspares.results.base import Result, flat_row


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    kind: ClassVar[str] = "report"
    status: Literal["optimal", "verified", "infeasible"]
    """Of the recommended policy: the equations' optimum, a refined one, or none."""
    written: str
    recommendation: str
    policy: Policy | None
    tessac: float | None
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(self, "scenario", "warnings")]
