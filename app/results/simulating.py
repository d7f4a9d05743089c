"""Results: one policy in the physical system."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.formulation.outcome import Metrics
from orbitspares.formulation.scenario import Scenario
from orbitspares.results.base import Result
from orbitspares.simulation.simulator import Measurement


@dataclass(frozen=True, kw_only=True)
class Simulation(Result, Measurement):
    kind: ClassVar[str] = "simulate"
    equations: Metrics | None
    """What the equations say of the same policy."""
    seed: int
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [
            {
                "metric": name,
                "simulated": value,
                **dict(zip(("low", "high"), self.intervals[name] or (None, None), strict=True)),
                "equations": getattr(self.equations, name, None),
            }
            for name, value in vars(self.metrics).items()
        ]
