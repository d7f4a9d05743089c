"""How often a launcher fails, and how long it stays on the ground after each failure."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.readers.dates import DAY
from orbitspares.readers.launches import LaunchLog, LoggedLaunch
from orbitspares.readers.record_sheets import RecordSheet, SetAside
from orbitspares.readers.record_words import matcher
from orbitspares.records.rates import Interval, probability_interval
from orbitspares.records.record_fits import FromRecords


@dataclass(frozen=True)
class StandDown:
    launch: str
    failed_on: str
    days: float | None
    """Until the next flight; None if the log holds none."""


@dataclass(frozen=True, kw_only=True)
class FittedLauncher(FromRecords):
    launches: int
    failures: int
    failure_probability: float
    interval: Interval
    stand_downs: list[StandDown]
    stand_down_weeks: float | None
    """The mean of those that have ended."""
    usual_gap_days: float | None


def fit_launcher(
    sheet: RecordSheet, log: LaunchLog, launchers: list[str], common: dict[str, Any]
) -> FittedLauncher:
    flights = [flight for flight in log.flights if flight.moment.date().isoformat() <= common["as_of"]]
    unflown = [SetAside(flight.line, flight.name, "had not flown") for flight in log.flights[len(flights) :]]
    if not flights:
        raise InputError(f"no launch to orbit had flown by {common['as_of']}; check --launcher and --as-of")
    if common["as_of_from"] == "clock":
        common = common | {"as_of": flights[-1].moment.date().isoformat(), "as_of_from": "last_launch"}
    failures = stand_downs(flights)
    wanted = matcher(launchers).match
    ended = [each.days for each in failures if each.days is not None]
    return FittedLauncher(
        **common,
        groups=dict(Counter(flight.launcher for flight in flights).most_common()),
        not_matching=sum(not wanted(row.cells["launcher"]) for row in sheet.rows),
        set_aside=log.set_aside + unflown,
        launches=len(flights),
        failures=len(failures),
        failure_probability=len(failures) / len(flights),
        interval=probability_interval(len(failures), len(flights)),
        stand_downs=failures,
        stand_down_weeks=fmean(ended) / 7 if ended else None,
        usual_gap_days=usual_gap_days(flights),
        warnings=log.warnings,
    )


def stand_downs(flights: list[LoggedLaunch]) -> list[StandDown]:
    """`flights` are in order of time."""
    return [
        StandDown(flight.name, flight.moment.date().isoformat(), days)
        for flight, days in zip(flights, _gaps_in_days(flights), strict=True)
        if flight.failed
    ]


def usual_gap_days(flights: list[LoggedLaunch]) -> float | None:
    """The median wait after a success, some of which a stand-down would have held anyway."""
    waits = zip(flights, _gaps_in_days(flights), strict=True)
    gaps = [days for flight, days in waits if days is not None and not flight.failed]
    return median(gaps) if gaps else None


def _gaps_in_days(flights: list[LoggedLaunch]) -> list[float | None]:
    """Count the days to the next later flight, since one with the same date may have flown first."""
    moments = sorted({flight.moment for flight in flights})
    gaps = {earlier: (later - earlier) / DAY for earlier, later in pairwise(moments)}
    return [gaps.get(flight.moment) for flight in flights]
