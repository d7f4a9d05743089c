"""Results: sweeps, frontiers, cost maps and sensitivities."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbitspares.formulation.paper.outcome import Outcome
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.base import Result, flat_row, table_of
from orbitspares.solve.diagnosis import Diagnosis
from orbitspares.solve.sweeps import Segment, Sensitivity, SweptOptimum
from orbitspares.solve.tradeoffs import Against

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Sweep(Result):
    """A sweep is by the equations, and its policies are not checked by simulation."""

    kind: ClassVar[str] = "sweep"
    status: Literal["optimal", "infeasible"]
    """A sweep is infeasible only where no value at all has a policy."""
    key: str
    strategy: Strategy
    segments: list[Segment]
    """For a price, these are the stretches with one optimal policy, between exact switch points."""
    points: list[SweptOptimum]
    """With a step, these are the optima at each value."""
    diagnosis: Diagnosis | None
    scenario: Scenario

    @property
    def succeeded(self) -> bool:
        return bool(self.points or self.segments)

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in self.points or self.segments]

    @property
    def segments_table(self) -> "DataFrame":
        return table_of(self.segments)


@dataclass(frozen=True, kw_only=True)
class Frontier(Result):
    """A frontier is by the equations, and its policies are not checked by simulation."""

    kind: ClassVar[str] = "frontier"
    status: Literal["optimal", "infeasible"]
    against: Against
    strategy: Strategy
    floor: float | None
    points: list[Outcome]
    """Each is dearer than the last, and better on the other axis."""
    diagnosis: Diagnosis | None
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(point) for point in self.points]

    def cheapest_reaching(self, plane_fill_rate: float) -> Outcome | None:
        """On a frontier against the fill rate, return the optimum for that target."""
        return next(
            (point for point in self.points if point.metrics.plane_fill_rate >= plane_fill_rate), None
        )


@dataclass(frozen=True, kw_only=True)
class CostMap(Result):
    kind: ClassVar[str] = "cost_map"
    strategy: Strategy
    parking_orbits: list[int]
    parking_altitude_km: list[float]
    tessac: list[list[float]]
    """This has a row for each number of orbits and a column for each altitude, with NaN if infeasible."""
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [
            {"parking_orbits": orbits, "parking_altitude_km": altitude, "tessac": cost}
            for orbits, costs in zip(self.parking_orbits, self.tessac, strict=True)
            for altitude, cost in zip(self.parking_altitude_km, costs, strict=True)
        ]


@dataclass(frozen=True, kw_only=True)
class Sensitivities(Result):
    kind: ClassVar[str] = "sensitivity"
    strategy: Strategy
    tessac: float | None
    """This is the least cost of the scenario as it is."""
    inputs: list[Sensitivity]
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in self.inputs]
