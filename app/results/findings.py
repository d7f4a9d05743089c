"""Results: everything that the report shows of one shell."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from orbitspares.planning.stresses import Stress
from orbitspares.planning.verdicts import Performance
from orbitspares.planning.what_ifs import Influence, ParkingMap
from orbitspares.planning.worth import Worth
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalValuation
from orbitspares.results.planning import Plan
from orbitspares.results.solving import Solution
from orbitspares.simulation.paper.simulator import Measurement

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class PaperOptimum:
    solution: Solution
    simulated: Measurement | None
    """None where its cycles are too slow for a quick simulation."""


@dataclass(frozen=True)
class AuxiliaryGain:
    """For a plan that uses the auxiliary launcher: the best without it, and the price at which they tie."""

    without: Performance
    tie: Worth


@dataclass(frozen=True)
class Studies:
    """One that does not apply is the sentence that says why."""

    frontier: PhysicalFrontier
    parking_map: ParkingMap | None
    influences: list[Influence]
    stresses: list[Stress]
    worth: AuxiliaryGain | PhysicalValuation | str
    trace: "DataFrame"


@dataclass(frozen=True)
class Findings:
    plan: Plan
    studies: Studies | None
    """None where there is no plan."""
    paper: PaperOptimum | str
