"""Results: the optimum of the equations, one policy's metrics, and tables of every policy's."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbitspares.formulation.paper.outcome import Assessment, Costs, Metrics
from orbitspares.formulation.paper.policy import Policy, Strategy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.base import Result, flat_row, table_of
from orbitspares.simulation.paper.verification import Verification
from orbitspares.solve.certificate import Certificate
from orbitspares.solve.diagnosis import Diagnosis

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class StrategyOptimum:
    strategy: Strategy
    status: Literal["optimal", "infeasible"]
    policy: Policy | None
    metrics: Metrics | None
    costs: Costs | None


@dataclass(frozen=True, kw_only=True)
class Solution(Result, StrategyOptimum):
    """`policy`, `metrics` and `costs` are None, and `diagnosis` says why, where nothing is feasible."""

    kind: ClassVar[str] = "solve"
    certificate: Certificate
    verification: Verification
    diagnosis: Diagnosis | None = None
    comparison: list[StrategyOptimum] = field(default_factory=list)
    """This holds each strategy's optimum, by the equations alone."""
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        own = StrategyOptimum(self.strategy, self.status, self.policy, self.metrics, self.costs)
        return [{"name": self.scenario.name} | flat_row(own) | {"holds": self.verification.holds}]

    @property
    def comparison_table(self) -> "DataFrame":
        return table_of(self.comparison)


@dataclass(frozen=True, kw_only=True)
class Evaluation(Result, Assessment):
    kind: ClassVar[str] = "evaluate"
    strategy: Strategy
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(self, "scenario", "warnings") | {"violations": violated(self)}]


def violated(assessment: Assessment) -> str:
    return "; ".join(f"{check.constraint} by {-check.slack:.6g}" for check in assessment.violations)


@dataclass(frozen=True, kw_only=True)
class Tables(Result):
    kind: ClassVar[str] = "precompute"
    folder: str
    strategy: Strategy
    rows: int
    """These are rows of the table that pandas sees."""
    below_floor: int
    floor: float
    box: int
    ruled_out: dict[str, int]
    ranges: dict[str, Any]
    derived_ranges: list[str]
    baseline_rows: dict[str, int]
    """These are rows of the other strategies' tables, which stand in subfolders."""
    parts_reused: int
    scenario: Scenario

    @property
    def table(self) -> "DataFrame":
        """Return the whole table, read into memory."""
        import pandas as pd

        return pd.read_parquet(self.folder)
