"""Results: a plan's orders, written into its scenario."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.base import Result, flat_row
from orbitspares.simulation.measurement import Build, Order


@dataclass(frozen=True, kw_only=True)
class Placed(Result):
    kind: ClassVar[str] = "place"
    into: str
    """The scenario's file."""
    option: str
    changed: bool
    """False if the option orders nothing today, or its orders were placed before."""
    orders: list[Order]
    builds: list[Build]
    committed: float
    """M$: the price of those."""
    paid: float
    """M$ of that which is paid today. The rest stands in the scenario as still to pay."""
    ground_spares: int
    """Those that are left."""
    scenario: Scenario
    """With the orders placed."""

    def records(self) -> list[dict[str, Any]]:
        return [*map(flat_row, self.orders), *({"launcher": "factory"} | flat_row(b) for b in self.builds)]
