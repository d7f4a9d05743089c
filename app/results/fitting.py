"""Results: failure rates and launcher risks, fitted to records."""

from dataclasses import dataclass
from typing import Any, ClassVar

from orbitspares.records.launchers import FittedLauncher
from orbitspares.records.record_fits import FittedSatellites
from orbitspares.results.base import Result, flat_row


@dataclass(frozen=True, kw_only=True)
class Fit(FittedSatellites, Result):
    """How often satellites are lost. Intervals are at 95 %."""

    kind: ClassVar[str] = "fit"
    figure: str | None = None

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in (self.back_test.years if self.back_test else self.survival)]


@dataclass(frozen=True, kw_only=True)
class LauncherFit(FittedLauncher, Result):
    """How often a launcher fails, and how long it then stands down. The interval is at 95 %."""

    kind: ClassVar[str] = "fit_launcher"

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in self.stand_downs]
