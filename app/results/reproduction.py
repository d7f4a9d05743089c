"""Results: the paper's case studies."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.results.base import Result, flat_row


@dataclass(frozen=True)
class Figure:
    """One quantity of one case. `evaluated` is the printed policy here; `full` and `cut` are the WAITS."""

    case: str
    quantity: str
    printed: float | None
    evaluated_full: float | None
    evaluated_cut: float | None
    optimum_full: float | None
    optimum_cut: float | None


@dataclass(frozen=True, kw_only=True)
class Reproduction(Result):
    kind: ClassVar[str] = "reproduce"
    tables: dict[str, list[Figure]]
    first_switch: dict[str, float]
    """Case Study 2's first switch in the holding cost: the printed bracket, and ours for each wait."""

    def records(self) -> list[dict[str, Any]]:
        return [
            {"table": name} | flat_row(figure) for name, figures in self.tables.items() for figure in figures
        ]
