"""Results: the report."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.results.base import Result, flat_row
from orbitspares.results.planning import Plan, PlannedFleet


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    kind: ClassVar[str] = "report"
    status: Literal["verified", "falls_short", "unconfirmed", "infeasible"]
    """Verified where the plan holds."""
    written: str
    recommendation: str
    policy: TopUpPolicy | None
    """None for a fleet, as `scenario` is; see `plan`."""
    annual_cost: float | None
    tessac: float | None
    plan: Plan | PlannedFleet
    scenario: Scenario | None

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(self, "plan", "scenario", "warnings")]
