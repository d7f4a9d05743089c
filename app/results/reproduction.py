"""Results: the paper's case studies, and its test of the equations against a simulator."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.formulation.paper.outcome import Metrics
from orbitspares.formulation.paper.policy import Policy
from orbitspares.results.base import Result, flat_row
from orbitspares.simulation.paper.simulator import SimulatedMetrics


@dataclass(frozen=True)
class Figure:
    """This is one quantity of one case. `evaluated` is of the printed policy; `full` and `cut` are WAITS."""

    case: str
    quantity: str
    printed: float | None
    evaluated_full: float | None
    evaluated_cut: float | None
    optimum_full: float | None
    optimum_cut: float | None


@dataclass(frozen=True, kw_only=True)
class Reproduction(Result):
    kind: ClassVar[str] = "reproduce"
    tables: dict[str, list[Figure]]
    first_switch: dict[str, float]
    """This holds Case Study 2's first switch in the holding cost: as printed, and ours for each wait."""

    def records(self) -> list[dict[str, Any]]:
        return [
            {"table": name} | flat_row(figure) for name, figures in self.tables.items() for figure in figures
        ]


@dataclass(frozen=True)
class Instance:
    number: int
    policy: Policy
    equations: Metrics
    simulated: SimulatedMetrics
    errors: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Validation(Result):
    """Errors are Eq. 56's, in percent, and Eq. 57's, in percentage points, as each key says."""

    kind: ClassVar[str] = "validate"
    mean_errors: dict[str, float]
    printed_errors: dict[str, float]
    instances: list[Instance]
    years: float
    runs: int
    seed: int

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each, "equations", "simulated", "errors") | each.errors for each in self.instances]
