"""Results: failure rates and launcher risks, fitted to records."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from orbitspares.readers.record_sheets import SetAside
from orbitspares.records.ageing import WearOut, Weibull
from orbitspares.records.back_tests import BackTest
from orbitspares.records.bursts import Burst
from orbitspares.records.exposure import Ending
from orbitspares.records.life import FittedLife
from orbitspares.records.rates import Interval, SurvivalPoint
from orbitspares.records.stand_downs import StandDown
from orbitspares.results.base import Result, flat_row


@dataclass(frozen=True, kw_only=True)
class FromRecords(Result):
    source: str
    """The file, the rows chosen from it, and any credit that is due."""
    columns: dict[str, str]
    unread_columns: list[str]
    date_order: str | None
    as_of: str
    as_of_from: str
    """`given`, `file`, `clock`, `last_launch` or `back_test`."""
    groups: dict[str, int]
    """The programs, or launchers, that are pooled."""
    not_matching: int
    set_aside: list[SetAside]
    into: str | None = None
    written: dict[str, float | None] = field(default_factory=dict)
    """By dotted key; None for one that was removed."""


@dataclass(frozen=True, kw_only=True)
class Fit(FromRecords):
    """How often satellites are lost. Intervals are at 95 %."""

    kind: ClassVar[str] = "fit"
    satellites: int
    losses: int
    satellite_years: float
    failure_rate_per_year: float
    """Every loss over all the satellite-years. With none it is 0, and only `interval` says anything."""
    interval: Interval
    weibull: Weibull | None
    wear_out: WearOut | None
    """These two are None with too few losses."""
    life: FittedLife
    """What a scenario is given, and what a back-test forecasts with."""
    late_entries: int
    """The satellites that were already in service when their records began."""
    retirement_age_years: float | None
    """The median of those that were retired."""
    endings: list[Ending]
    bursts: list[Burst]
    launch_bursts: list[Burst]
    survival: list[SurvivalPoint]
    back_test: BackTest | None = None
    figure: str | None = None

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in (self.back_test.years if self.back_test else self.survival)]


@dataclass(frozen=True, kw_only=True)
class LauncherFit(FromRecords):
    """How often a launcher fails, and how long it then stands down. The interval is at 95 %."""

    kind: ClassVar[str] = "fit_launcher"
    launches: int
    failures: int
    failure_probability: float
    interval: Interval
    stand_downs: list[StandDown]
    stand_down_weeks: float | None
    """The mean of those that have ended."""
    usual_gap_days: float | None

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in self.stand_downs]
