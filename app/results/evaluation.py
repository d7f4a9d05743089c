"""Results: one policy by the equations."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.formulation.paper.outcome import Assessment
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.base import Result, flat_row


@dataclass(frozen=True, kw_only=True)
class Evaluation(Result, Assessment):
    kind: ClassVar[str] = "evaluate"
    strategy: Strategy
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(self, "scenario", "warnings") | {"violations": violated(self)}]


def violated(assessment: Assessment) -> str:
    return "; ".join(f"{check.constraint} by {-check.slack:.6g}" for check in assessment.violations)
