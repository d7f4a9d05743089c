"""Every result that the report shows, and which policy it recommends."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from orbitspares.results.refining import Refinement
from orbitspares.results.solving import Solution, StrategyOptimum
from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
from orbitspares.results.valuing import Valuation
from orbitspares.simulation.verification import Verification

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Findings:
    """A study that does not apply is the sentence that says why."""

    solution: Solution
    refinement: Refinement | None
    cheaper: list[tuple[StrategyOptimum, Verification]]
    """Other strategies' optima that undercut the recommendation, each simulated."""
    cost_map: CostMap | str
    frontier: Frontier
    holding: Sweep | str
    sensitivity: Sensitivities | str
    worth: Valuation | str
    trace: "DataFrame | str"

    @property
    def recommended(self) -> Solution | Refinement | None:
        return recommended_of(self.solution, self.refinement)


def recommended_of(solution: Solution, refinement: Refinement | None) -> Solution | Refinement | None:
    """Never a policy that simulation has shown to fail."""
    if refinement and refinement.policy:
        return refinement
    return solution if solution.policy and solution.verification.holds is not False else None
