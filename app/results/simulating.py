"""Results: one policy in the physical system."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbitspares.formulation.paper.outcome import Metrics
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.service_verdicts import Standing
from orbitspares.results.base import Result, table_of
from orbitspares.simulation.measurement import TopUpMeasurement
from orbitspares.simulation.paper.simulator import Measurement

if TYPE_CHECKING:
    from pandas import DataFrame

ForecastLives = Literal["stated", "in_doubt", "learned"]


@dataclass(frozen=True, kw_only=True)
class Simulation(Result, Measurement):
    kind: ClassVar[str] = "simulate"
    equations: Metrics | None
    """What the equations say of the same policy."""
    seed: int
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [row | {"equations": getattr(self.equations, row["metric"], None)} for row in _by_metric(self)]


@dataclass(frozen=True, kw_only=True)
class TopUpSimulation(Result, TopUpMeasurement):
    kind: ClassVar[str] = "simulate"
    equations: None = None
    """The top-up rule has none."""
    backlog_grows: bool = False
    """It orders on position, so it keeps up; launches that pile up between stand-downs are refused."""
    status: Standing | None = None
    """Against the targets, by the 95 % intervals."""
    years_out_of_reach: list[int] = field(default_factory=list)
    """From 1: those that miss a target."""
    years_unconfirmed: list[int] = field(default_factory=list)
    """Those whose interval has a target inside it. Waived years are in neither list."""
    forecast_lives: ForecastLives | None = None
    """With which the rule forecasts: this scenario's one law, or the mean over the laws that it leaves
    possible, or that mean as each mission's losses revise it. None for a rule that makes no forecast."""
    seed: int
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return _by_metric(self)

    @property
    def years_table(self) -> "DataFrame":
        """A mission's `by_year`."""
        return table_of(self.by_year)


def _by_metric(result: Simulation | TopUpSimulation) -> list[dict[str, Any]]:
    return [
        {"metric": name, "simulated": value}
        | dict(zip(("low", "high"), result.intervals.get(name) or (None, None), strict=True))
        for name, value in vars(result.metrics).items()
    ]
