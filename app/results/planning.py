"""Results: the plan for a shell, and for a fleet."""

import datetime
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.doubts import LivesCase
from orbitspares.planning.fleet_usage import FleetLimit
from orbitspares.planning.options import Option
from orbitspares.planning.planner import MissCause
from orbitspares.planning.suggestions import Suggestion
from orbitspares.planning.verdicts import Performance, Status
from orbitspares.results.base import Result, as_frame, flat_row, table_of
from orbitspares.simulation.measurement import (
    Build,
    DayOne,
    FlightToBook,
    NextBuild,
    NextOrder,
    NextPass,
    Order,
    Parking,
    Year,
)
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


@dataclass(frozen=True)
class OutOfReach:
    year: int
    at_best: dict[str, float]
    """Each target's metric under the plan."""


@dataclass(frozen=True)
class SpreadCost:
    """What it costs not to know the lives exactly."""

    without_spreads: Performance
    """The best plan if the stated rate and scale were exact."""
    added_cost: float
    """M$ a year."""


@dataclass(frozen=True)
class OrderChange:
    """An order as the last plan had it, and as this one has. Weeks are counted from this plan's day one."""

    change: Literal["placed", "unchanged", "earlier", "later", "resized", "new", "dropped"]
    launcher: LauncherName | None
    """It is None for an order to the factory, and so is `to`."""
    to: int | str | None
    satellites_before: int | None
    week_before: float | None
    date_before: datetime.date | None
    satellites: int | None
    week: float | None
    date: datetime.date | None


@dataclass(frozen=True)
class SinceLastPlan:
    """The plan that this one started from, and what became of its orders."""

    date: datetime.date | None
    annual_cost: float
    orders: list[OrderChange] | None
    """Those that either plan places by the end of this quarter. None if the last plan lists no orders."""


@dataclass(frozen=True, kw_only=True)
class Plan(Result, Performance):
    """A plan is simulated, never proven the cheapest. Its figures are from seeds that did not choose it.

    `policy` and what follows from it are None, and `diagnosis` says why, where nothing meets the targets.
    """

    kind: ClassVar[str] = "plan"
    has_workbook: ClassVar[bool] = True
    name: str
    orders_now: list[Order] | None
    """In a mission: what its rule orders on the first day."""
    builds_now: list[Build] | None
    """What it orders from the factory on that day, apart from the satellites that those launches order."""
    next_orders: list[NextOrder] | None
    next_builds: list[NextBuild] | None
    flights_to_book: list[FlightToBook] | None
    """Where the direct launcher has a calendar."""
    next_passes: list[NextPass] | None
    options: list[Option] = field(default_factory=list)
    """From today: the plan, and then what else could be done this quarter."""
    suggestions: list[Suggestion] = field(default_factory=list)
    """For the first rows of a manifest."""
    years_out_of_reach: list[int]
    """From 1: those in which the plan misses a target. It holds in the others."""
    out_of_reach: list[OutOfReach]
    miss_causes: list[MissCause] = field(default_factory=list)
    years_waived: list[int]
    """Those before `service.from_year`, in which no target applies."""
    day_one: DayOne | None
    """Of a new mission."""
    by_year: list[Year] | None
    worst_year: WorstYear | None
    parking: Parking | None
    outage_weeks: dict[str, float] | None
    unavoidable_cost: float
    """M$ a year that no policy avoids: satellites, and the cheapest seats. 0 where no bound is known."""
    spread_cost: SpreadCost | None
    lives_cases: list[LivesCase]
    """These two are given where lives are in doubt."""
    extrapolates_from_year: int | None
    """The first year in which satellites pass `satellite.records_reach_years`."""
    alternatives: list[Performance]
    """The best of each other strategy, and in a mission the best under the other rule."""
    diagnosis: Diagnosis | None
    policies_tried: int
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
    assumed_keys: list[str] = field(default_factory=list)
    """The keys that a comment in the scenario's file marks as assumed."""
    since_last_plan: SinceLastPlan | None = None
    effort: float
    seed: int
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        shown = ("name", "strategy", "status", "policy", "metrics", "costs")
        return [flat_row({name: getattr(self, name) for name in shown})]

    @property
    def orders_table(self) -> "DataFrame":
        """`orders_now`."""
        return table_of(self.orders_now)

    @property
    def options_table(self) -> "DataFrame":
        """`options`, each with the columns of its `change`."""
        shown = "name", "committed", "annual_cost", "years_out_of_reach"
        return as_frame(
            [
                {name: getattr(each, name) for name in shown} | flat_row(each.change or {})
                for each in self.options
            ]
        )

    @property
    def alternatives_table(self) -> "DataFrame":
        return table_of(self.alternatives)

    @property
    def years_table(self) -> "DataFrame":
        """A mission's `by_year`."""
        return table_of(self.by_year)


@dataclass(frozen=True, kw_only=True)
class PlannedFleet(Result):
    """One plan for each shell. The limits hold for the confirmed means, in each year of a mission."""

    kind: ClassVar[str] = "plan"
    has_workbook: ClassVar[bool] = True
    name: str
    status: Status
    annual_cost: float | None
    intervals: dict[str, tuple[float, float] | None]
    annual_cost_without_limits: float | None
    shells: list[Plan]
    limits: list[FleetLimit]
    diagnosis: Diagnosis | None

    def records(self) -> list[dict[str, Any]]:
        return [row for shell in self.shells for row in shell.records()]
