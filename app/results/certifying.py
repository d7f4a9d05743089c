"""Results: other methods' answers, measured against the proven optimum."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.base import Result, flat_row
from orbitspares.results.solving import StrategyOptimum, violated
from orbitspares.solve.candidates import CertifiedPolicy
from orbitspares.solve.certificate import Certificate
from orbitspares.solve.valuation import Terms

Problem = Literal["solve", "value"]


@dataclass(frozen=True)
class ProvenOptimum(StrategyOptimum):
    auxiliary_price: float | None
    certificate: Certificate


@dataclass(frozen=True)
class Standing:
    """This sums up the candidates. The gaps are of those that are feasible and on the grid."""

    count: int
    feasible: int
    optimal: int
    median_gap: float | None
    worst_gap: float | None


@dataclass(frozen=True, kw_only=True)
class Certification(Result):
    kind: ClassVar[str] = "certify"
    status: Literal["optimal", "infeasible"]
    problem: Problem
    terms: Terms | None
    optimum: ProvenOptimum
    candidates: list[CertifiedPolicy]
    summary: Standing
    search: dict[str, int] | None = None
    """These are the GA's settings, where it made the candidates."""
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [
            flat_row(each) | {"violations": violated(each), "outside_grid": " ".join(each.outside_grid)}
            for each in self.candidates
        ]
