"""Results: the shipped scenarios."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.results.base import Result, flat_row


@dataclass(frozen=True)
class Shipped:
    name: str
    kind: str
    title: str
    geometry: str


@dataclass(frozen=True, kw_only=True)
class Starter(Result):
    kind: ClassVar[str] = "init"
    shipped: list[Shipped]
    text: str | None
    written: str | None
    sheet: str | None = None
    """The sheet of a fleet in orbit, written beside the scenario."""

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in self.shipped]
