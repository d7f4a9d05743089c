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
    return [
        StandDown(flight.name, flight.moment.date().isoformat(), days)
        for flight, days in zip(flights, _gaps_in_days(flights), strict=True)
        if flight.failed
    ]


def usual_gap_days(flights: list[Flight]) -> float | None:
    """The median wait after a success, some of which a stand-down would have held anyway."""
    waits = zip(flights, _gaps_in_days(flights), strict=True)
    gaps = [days for flight, days in waits if days is not None and not flight.failed]
    return median(gaps) if gaps else None


def _gaps_in_days(flights: list[Flight]) -> list[float | None]:
    """To the next later flight: one with the same date may have flown first."""
    moments = sorted({flight.moment for flight in flights})
    gaps = {earlier: (later - earlier) / _DAY for earlier, later in pairwise(moments)}
    return [gaps.get(flight.moment) for flight in flights]
