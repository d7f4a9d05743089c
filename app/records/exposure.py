"""How long each satellite was watched, up to one day, and whether it was lost."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.formulation.top_up.lifetimes import ageing_pace
from orbitspares.readers.dates import DAY, Period
from orbitspares.readers.fates import Fate
from orbitspares.readers.lifetimes import NOT_STARTED, Life
from orbitspares.readers.record_sheets import SetAside

YEAR = timedelta(days=DAYS_PER_YEAR)
BEFORE_THE_RECORDS = "ends before its records begin"
_SHORTEST_LIFE = DAY  # dates resolve nothing shorter


@dataclass(frozen=True)
class Ending:
    reason: str
    counted_as: Fate
    satellites: int


@dataclass(frozen=True)
class Window:
    """The days that the records cover."""

    as_of: datetime
    """The day counted to."""
    written: datetime
    """The last day of which they can tell."""
    undated_by: datetime
    """The day by which an ending with no date had come."""
    begun: datetime | None = None
    """The day before which no loss was recorded."""


@dataclass(frozen=True)
class Exposure:
    """The arrays have a place for each satellite, where a row may stand for several."""

    lives: list[Life]
    starts: Array
    ends: Array
    """These two as datetime64."""
    entries: Array
    ages: Array
    """In years, when its record begins, and at the end of its service or of its record."""
    lost: Array
    retired: Array
    watched: Array
    """Working on the last day, and still on record."""
    dated: Array
    endings: list[Ending]
    undated: list[Life]
    """Ended at no given date, which is taken as the middle of the time that it could have been."""
    set_aside: list[SetAside]

    @property
    def years(self) -> float:
        return float(np.sum(self.ages - self.entries))

    def paces(self, design_life: float | None) -> Array:
        """Return how fast each satellite ages beside one of this design life."""
        paces = [ageing_pace(design_life, life.design_life_years) for life in self.lives]
        return np.repeat(paces, [life.count for life in self.lives])


class _Span(NamedTuple):
    life: Life
    entry: datetime
    end: datetime
    fate: Fate
    watched: bool


def exposure(lives: list[Life], window: Window) -> Exposure:
    """The records as they stood on the day `window.as_of`."""
    # Launches on the day that the records were written count. An earlier day is cut at its start.
    cut = window.as_of + DAY if window.as_of == window.written else window.as_of
    spans = []
    set_aside = []
    endings = Counter[tuple[str, Fate]]()
    for life in lives:
        span = _span(life, window)
        if span.entry >= cut:
            set_aside.append(SetAside(life.line, life.name, NOT_STARTED))
        elif life.start < span.entry and span.end < span.entry and not span.watched:
            set_aside.append(SetAside(life.line, life.name, BEFORE_THE_RECORDS))
        else:
            spans.append(span)
            if not span.watched:
                endings[life.reason, "lost" if span.fate == "lost" else "retired"] += life.count
    counts = np.array([span.life.count for span in spans], dtype=int)

    def each(values: list, kind: str) -> Array:
        return np.repeat(np.array(values, dtype=kind), counts)

    starts, entries, ends = (
        each(moments, "datetime64[s]")
        for moments in (
            [span.life.start for span in spans],
            [span.entry for span in spans],
            [max(span.end, span.entry + _SHORTEST_LIFE) for span in spans],
        )
    )
    return Exposure(
        lives=[span.life for span in spans],
        starts=starts,
        ends=ends,
        entries=(entries - starts) / np.timedelta64(YEAR),
        ages=(ends - starts) / np.timedelta64(YEAR),
        lost=each([span.fate == "lost" for span in spans], "bool"),
        retired=each([span.fate == "retired" for span in spans], "bool"),
        watched=each([span.watched for span in spans], "bool"),
        dated=each([not _is_undated(span.life) for span in spans], "bool"),
        endings=[Ending(*key, count) for key, count in endings.most_common()],
        undated=[span.life for span in spans if _is_undated(span.life)],
        set_aside=set_aside,
    )


def _is_undated(life: Life) -> bool:
    return life.fate != "working" and life.end is None


def _span(life: Life, window: Window) -> _Span:
    entry = max(day for day in (life.start, life.entry, window.begun) if day)
    if life.fate != "working":
        period = life.end or Period(entry, window.undated_by)
        if not life.start <= period.middle <= window.written:
            earliest = max(period.earliest, life.start)
            period = Period(earliest, max(earliest, min(period.latest, window.written)))
        if period.middle < window.as_of + DAY:
            return _Span(life, entry, period.middle, life.fate, False)
    if life.last_seen and life.last_seen < window.as_of:
        return _Span(life, entry, life.last_seen, "working", False)
    return _Span(life, entry, window.as_of, "working", True)
