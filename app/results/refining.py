"""Results: the search for a policy of the paper's rule that holds in simulation."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from orbitspares.formulation.paper.constraints import EQUATIONS_ONLY
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.base import Result, flat_row
from orbitspares.results.solving import StrategyOptimum
from orbitspares.simulation.paper.simulator import SimulatedMetrics


@dataclass(frozen=True, kw_only=True)
class Refinement(Result):
    """Its policy holds in simulation, and is not proven optimal. The figures are from fresh seeds."""

    kind: ClassVar[str] = "refine"
    status: Literal["verified", "not_found"]
    policy: Policy | None = None
    metrics: SimulatedMetrics | None = None
    intervals: dict[str, tuple[float, float] | None] | None = None
    costs: dict[str, float] | None = None
    outage_weeks: dict[str, float] | None = None
    lower_bound: float | None
    """This is the one-sided 95 % bound on the plane fill rate."""
    best_fill_rate: float | None
    """Where no policy holds, this is the highest seen."""
    equations_optimum: StrategyOptimum
    constraints_dropped: tuple[str, ...] = EQUATIONS_ONLY
    """This policy need not meet these constraints of `solve`."""
    designs_tried: int
    simulated_years: float
    effort: float
    seed: int
    scenario: Scenario

    @property
    def succeeded(self) -> bool:
        return self.status == "verified"

    def records(self) -> list[dict[str, Any]]:
        shown = ("status", "policy", "metrics", "costs", "lower_bound")
        return [{"name": self.scenario.name} | flat_row({name: getattr(self, name) for name in shown})]
