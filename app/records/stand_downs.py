"""How long a launcher stayed on the ground after each failure."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from statistics import median

from orbitspares.readers.launches import Flight

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class StandDown:
    launch: str
    failed_on: str
    days: float | None
    """Until the next flight; None if the log holds none."""


def stand_downs(flights: list[Flight]) -> list[StandDown]:
    """`flights` are in order of time."""
    gaps = [*_gaps_in_days(flights), None]
    return [
        StandDown(flight.name, flight.moment.date().isoformat(), days)
        for flight, days in zip(flights, gaps, strict=True)
        if flight.failed
    ]


def usual_gap_days(flights: list[Flight]) -> float | None:
    """The median wait after a success, some of which a stand-down would have held anyway."""
    gaps = [days for flight, days in zip(flights, _gaps_in_days(flights), strict=False) if not flight.failed]
    return median(gaps) if gaps else None


def _gaps_in_days(flights: list[Flight]) -> list[float]:
    return [(later.moment - earlier.moment) / _DAY for earlier, later in pairwise(flights)]
