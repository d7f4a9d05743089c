"""Results: frontiers, sweeps and valuations under the top-up rule. Each point is confirmed by simulation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning.frontier import METRICS, Axis, FrontierPoint, own_axis
from orbitspares.planning.sweeps import SweepPoint, SweepSegment
from orbitspares.planning.verdicts import Performance, Status
from orbitspares.results.base import Result, flat_row, table_of
from orbitspares.solve.diagnosis import Diagnosis

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class PhysicalFrontier(Result):
    kind: ClassVar[str] = "frontier"
    model: Literal["physical"] = "physical"
    status: Status
    against: Axis
    strategy: TopUpStrategy | None
    """The one asked for; each point names its own."""
    floor: float | None
    points: list[FrontierPoint]
    """From the cheapest up; each is dearer than the last, and meets a harder target. Against the budget,
    from the smallest up; each has a better plan than the last."""
    without_budget: FrontierPoint | None = None
    """Against the budget: the plan with none, whose `target` is its cost."""
    budgets_tried: list[float] = field(default_factory=list)
    diagnosis: Diagnosis | None
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(point, "intervals") for point in self.points]

    def cheapest_reaching(self, plane_fill_rate: float) -> FrontierPoint | None:
        """On a frontier against service, the cheapest point confirmed at that level or above."""
        return next((point for point in self.points if point.target >= plane_fill_rate), None)

    @property
    def metric(self) -> str:
        """The name of the other axis among the metrics. Against the budget, that of the service."""
        return METRICS[own_axis(self.scenario) if self.against == "budget" else self.against]


@dataclass(frozen=True, kw_only=True)
class PhysicalSweep(Result):
    kind: ClassVar[str] = "sweep"
    model: Literal["physical"] = "physical"
    status: Status
    """The best at any value."""
    key: str
    strategy: TopUpStrategy | None
    segments: list[SweepSegment]
    """For a price: each stretch with one best policy."""
    points: list[SweepPoint]
    """With a step: the plan at each value."""
    diagnosis: Diagnosis | None
    scenario: Scenario

    @property
    def succeeded(self) -> bool:
        return bool(self.points or self.segments)

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each, "intervals") for each in self.points or self.segments]

    @property
    def segments_table(self) -> "DataFrame":
        return table_of(self.segments)


@dataclass(frozen=True, kw_only=True)
class PriceAtEta(Performance):
    eta: float
    auxiliary_price: float | None
    price_interval: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class PhysicalValuation(Result, Performance):
    """Money is in M$. Metrics and costs are at `auxiliary_price`, which is None if no positive one works."""

    kind: ClassVar[str] = "value"
    model: Literal["physical"] = "physical"
    auxiliary_price: float | None
    price_interval: tuple[float, float] | None
    """Of the uncapped price: the simulation's noise, and an allowance for the search's."""
    price_per_satellite: float | None
    """The price of a launch over its mean load."""
    revenue_per_year: float | None
    max_price_binds: bool
    uncapped_price: float | None
    budget: float
    budget_source: str
    without_auxiliary: Performance | None
    """The plan that the budget was taken from."""
    years_out_of_reach: list[int] = field(default_factory=list)
    years_missed_without: list[int] = field(default_factory=list)
    """Those that the plan without the auxiliary launcher misses."""
    price_with_service: float | None = None
    """If this plan serves those years clearly better: the uncapped price when the charge that it saves
    counts as money."""
    eta: float
    max_price: float | None
    price_by_eta: list[PriceAtEta]
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        shown = (
            "strategy",
            "status",
            "policy",
            "metrics",
            "costs",
            "auxiliary_price",
            "price_per_satellite",
            "revenue_per_year",
            "budget",
            "eta",
        )
        return [{"name": self.scenario.name} | flat_row({name: getattr(self, name) for name in shown})]

    @property
    def eta_table(self) -> "DataFrame":
        return table_of(self.price_by_eta)
