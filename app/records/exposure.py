"""How long each satellite was watched, up to one day, and whether it was lost."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.readers.dates import Period
from orbitspares.readers.lifetimes import Fate, Life
from orbitspares.readers.record_sheets import SetAside

YEAR = timedelta(days=365.25)
_DAY = timedelta(days=1)
_SHORTEST_LIFE = _DAY  # dates resolve nothing shorter


@dataclass(frozen=True)
class Ending:
    reason: str
    counted_as: Fate
    satellites: int


@dataclass(frozen=True)
class Exposure:
    lives: list[Life]
    starts: Array
    """As datetime64."""
    ages: Array
    """In years, at the end of service or of the record."""
    lost: Array
    endings: list[Ending]
    undated: list[Life]
    """Ended at no given date, which is taken as the middle of the time that it could have been."""
    not_started: list[SetAside]


def exposure(lives: list[Life], as_of: datetime, complete_to: datetime) -> Exposure:
    """The records as they stood on the day `as_of`. They were written on `complete_to`."""
    # Launches on the day that the records were written count. An earlier day is cut at its start.
    cut = as_of + _DAY if as_of == complete_to else as_of
    started = [life for life in lives if life.start < cut]
    spans = [_span(life, as_of, complete_to) for life in started]
    endings = Counter((life.reason, fate) for life, (_, fate) in zip(started, spans, strict=True))
    return Exposure(
        lives=started,
        starts=np.array([life.start for life in started], dtype="datetime64[s]"),
        ages=np.array([max(span, _SHORTEST_LIFE) / YEAR for span, _ in spans]),
        lost=np.array([fate == "lost" for _, fate in spans], dtype=bool),
        endings=[Ending(*key, count) for key, count in endings.most_common() if key[1] != "working"],
        undated=[life for life in started if life.fate != "working" and life.end is None],
        not_started=[
            SetAside(life.line, life.name, "had not started") for life in lives if life.start >= cut
        ],
    )


def _span(life: Life, as_of: datetime, complete_to: datetime) -> tuple[timedelta, Fate]:
    if life.fate != "working":
        period = life.end or Period(life.start, complete_to)
        if not life.start <= period.middle <= complete_to:
            earliest = max(period.earliest, life.start)
            period = Period(earliest, max(earliest, min(period.latest, complete_to)))
        end = period.middle
        if end < as_of + _DAY:
            return end - life.start, life.fate
    return as_of - life.start, "working"
