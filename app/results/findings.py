"""Results: everything that the report shows of one shell."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from orbitspares.planning.auxiliary_price import BreakEven
from orbitspares.planning.parking_maps import ParkingMap
from orbitspares.planning.stresses import Stress
from orbitspares.planning.verdicts import Performance
from orbitspares.planning.what_ifs import Influences
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalValuation
from orbitspares.results.planning import Plan
from orbitspares.results.solving import Solution
from orbitspares.simulation.paper.simulator import Measurement

if TYPE_CHECKING:
    from pandas import DataFrame

    from orbitspares.simulation.missions.fans import Fan


@dataclass(frozen=True)
class PaperOptimum:
    solution: Solution
    simulated: Measurement | None
    """None where its cycles are too slow for a quick simulation."""


@dataclass(frozen=True)
class AuxiliaryGain:
    """This holds the best plan without the auxiliary launcher, and the price at which the two tie."""

    without: Performance
    tie: BreakEven | None
    """None where no plan was found without it."""


@dataclass(frozen=True)
class Studies:
    """One that has nothing to say is None."""

    frontier: PhysicalFrontier | None
    parking_map: ParkingMap | None
    influences: Influences
    stresses: list[Stress]
    auxiliary_value: AuxiliaryGain | PhysicalValuation | None
    cheaper: Performance | None
    """A policy that a study confirmed for the same question, at clearly less than the plan's cost."""
    trace: "DataFrame"
    fans: "tuple[Fan, Fan] | None"
    """In a mission: with the plan, and without."""
    yearly_cost: dict[str, float] | None
    """In the long run: percentiles of one year's spending, in M$."""


@dataclass(frozen=True)
class Findings:
    plan: Plan
    studies: Studies | None
    """None where there is no plan."""
    paper: PaperOptimum | None = None
