"""Results: the shells found in published element sets."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.elements.assumptions import Assumed
from orbitspares.elements.changes import FleetChanges
from orbitspares.elements.fleet import FleetToday
from orbitspares.elements.survey import FoundShell, IrregularGroup
from orbitspares.results.base import Result, flat_row


@dataclass(frozen=True, kw_only=True)
class ElementSurvey(Result):
    kind: ClassVar[str] = "import"
    shells: list[FoundShell]
    """Largest first. Empty where there is no regular shell."""
    objects: int
    """Each is in a shell or counted in `set_aside`."""
    set_aside: dict[str, int]
    irregular_groups: list[IrregularGroup]
    epoch: str | None
    out: str | None
    written: str | None
    today: FleetToday | None = None
    """The chosen shell's fleet, if it was asked for. What is doubtful in it is among the warnings."""
    assumed: Assumed | None = None
    """What a new scenario for that fleet takes it to be."""
    changes: FleetChanges | None = None
    """What was new, where a scenario was rolled forward."""

    @property
    def succeeded(self) -> bool:
        return self.out == self.written

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(shell, "plane_counts", "notes") for shell in self.shells]
