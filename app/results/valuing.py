"""Results: the worth of an auxiliary launch."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from orbitspares.results.base import table_of
from orbitspares.results.solving import Solution
from orbitspares.solve.valuation import EtaPoint

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Valuation(Solution):
    """Money is in M$. Metrics and costs are at `auxiliary_price`, which is None if no positive one works."""

    kind: ClassVar[str] = "value"
    auxiliary_price: float | None
    price_per_satellite: float | None
    revenue_per_year: float | None
    max_price_binds: bool
    uncapped_price: float | None
    budget: float | None
    budget_source: str | None
    """This is "given", or names the optimum that the budget was taken from."""
    eta: float
    max_price: float | None
    price_by_eta: list[EtaPoint]

    def records(self) -> list[dict[str, Any]]:
        names = ("auxiliary_price", "price_per_satellite", "revenue_per_year", "budget", "eta")
        return [super().records()[0] | {name: getattr(self, name) for name in names}]

    @property
    def eta_table(self) -> "DataFrame":
        return table_of(self.price_by_eta)
