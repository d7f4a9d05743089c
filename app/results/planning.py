"""Results: the plan for a shell, and for a fleet."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from orbitspares.formulation.outcome import LimitReport
from orbitspares.formulation.scenario import Scenario
from orbitspares.planning.long_run.confirmation import Performance, Status
from orbitspares.results.base import Result, as_frame, flat_row
from orbitspares.simulation.long_run.mission_years import DayOne, Year
from orbitspares.simulation.long_run.simulator import Parking
from orbitspares.solve.certificate import Edge
from orbitspares.solve.diagnosis import Diagnosis

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class WorstYear:
    year: int
    plane_fill_rate: float | None
    availability: float
    well_under_target: bool
    """Its shortfall is over twice what a target allows on average."""


@dataclass(frozen=True, kw_only=True)
class Plan(Result, Performance):
    """Simulated, never proven the cheapest. The figures are from seeds that played no part in choosing it.

    `policy` and what follows from it are None, and `diagnosis` says why, where nothing meets the targets.
    """

    kind: ClassVar[str] = "plan"
    name: str
    day_one: DayOne | None
    by_year: list[Year] | None
    worst_year: WorstYear | None
    parking: Parking | None
    outage_weeks: dict[str, float] | None
    unavoidable_cost: float
    """M$ a year that no policy avoids: satellites, and the cheapest seats."""
    alternatives: list[Performance]
    """The best of each other strategy."""
    diagnosis: Diagnosis | None
    policies_tried: int
    """Each at every level."""
    trials_simulated: int
    trials_reused: int
    """From the folder of trials."""
    simulated_years: float
    """In the confirmation."""
    edges: list[Edge]
    ranges: dict[str, Any]
    derived_ranges: list[str]
    unused_keys: list[str]
    """Those of the scenario that belong to the paper's model."""
    effort: float
    seed: int
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        shown = ("name", "strategy", "status", "policy", "metrics", "costs")
        return [flat_row({name: getattr(self, name) for name in shown})]

    @property
    def alternatives_table(self) -> "DataFrame":
        return as_frame([flat_row(each, "intervals") for each in self.alternatives])

    @property
    def years_table(self) -> "DataFrame":
        """A mission's `by_year`."""
        return as_frame([flat_row(year, "intervals") for year in self.by_year or ()])


@dataclass(frozen=True, kw_only=True)
class PlannedFleet(Result):
    """One plan for each shell. The limits hold for the confirmed means."""

    kind: ClassVar[str] = "plan"
    name: str
    status: Status
    annual_cost: float | None
    intervals: dict[str, tuple[float, float] | None]
    annual_cost_without_limits: float | None
    shells: list[Plan]
    limits: list[LimitReport]
    diagnosis: Diagnosis | None

    def records(self) -> list[dict[str, Any]]:
        return [row for shell in self.shells for row in shell.records()]
