"""The columns of a sheet that play no role, and which of them could have changed the count."""

import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from orbitspares.readers.dates import is_a_day, is_no_date
from orbitspares.readers.delimited import Sheet
from orbitspares.readers.record_columns import PLANNED, filled_cells
from orbitspares.readers.record_words import (
    DUMMY,
    FAULT,
    RETIRED,
    STAGE_OR_DEBRIS,
    flag_of,
    meaning_of,
    outcome_of,
)

Content = Literal["dates", "flags", "fates", "counts", "kinds", "outcomes", "hint"]

_MENDS: dict[Content, tuple[str, str]] = {
    "dates": ("holds dates", "end=HEADING, or start, retired or entry (the day that records began)"),
    "flags": ("holds yes and no", "event=HEADING if yes means lost, or censored=HEADING if it means not"),
    "fates": ("speaks of failure, retirement or service", "reason=HEADING, or status=HEADING"),
    "counts": ("may count satellites", "count=HEADING"),
    "kinds": ("names debris, stages or dummies", "type=HEADING"),
    "outcomes": ("speaks of success or failure", "outcome=HEADING"),
    "hint": ("may tell how service ended", "status=HEADING, or reason, end or event"),
}
_OF_ENDINGS = re.compile(
    r"status|fail|\blos[st]|censor|event|retir|health|condition|outcome|result|\bend\b|until|\beol\b", re.I
)
_OF_COUNTS = re.compile(
    r"\b(n|no|nr|num|number|total|size|weight|freq\w*|amount)\b|count|qu?a?n?ti?t?y|sats|satellites|spacecraft|#",
    re.I,
)
_VAGUE_DATE = re.compile(r"(\w{2,9}[-/. ])?(19[5-9]|20[0-9])\d([-/. ]\w{1,9})?\??")


@dataclass(frozen=True)
class UnreadColumn:
    heading: str
    holds: Content | None
    """None where nothing suggests that it bears on the count."""

    @property
    def warning(self) -> str | None:
        if self.holds is None:
            return None
        holds, mend = _MENDS[self.holds]
        return (
            f"The column {self.heading!r:.40} is not read, but it {holds}. If it bears on the count, name it "
            f"with --columns {mend}."
        )


def unread_columns(sheet: Sheet, places: Mapping[str, int], harmless: Container[int]) -> list[UnreadColumn]:
    """`harmless` are those of a known catalogue, or that the user has dropped."""
    unread = []
    for place, heading in enumerate(sheet.header):
        if place in places.values():
            continue
        cells = [] if heading and place in harmless else filled_cells(sheet, place)
        if heading or cells:
            content = _of_launches(cells) if "outcome" in places else _of_satellites(heading, cells)
            unread.append(UnreadColumn(re.sub(r"^#(?=\w)", "", heading) or f"column {place + 1}", content))
    return unread


def _of_launches(cells: list[str]) -> Content | None:
    distinct = set(cells)
    telling = any(FAULT.search(cell) or outcome_of(cell) not in (None, "success") for cell in distinct)
    return "outcomes" if telling else None


def _of_satellites(heading: str, cells: list[str]) -> Content | None:
    distinct = set(cells)
    if not distinct:
        return None
    if None not in map(flag_of, distinct) and (
        len(distinct) > 1 or not distinct & {"0", "1"} or _OF_ENDINGS.search(heading)
    ):
        return "flags"
    dated = [cell for cell in distinct if not is_no_date(cell)]
    if 2 * sum(bool(_VAGUE_DATE.fullmatch(cell)) or is_a_day(cell) for cell in dated) > len(dated):
        return None if PLANNED.search(heading) else "dates"
    if any(FAULT.search(cell) or RETIRED.search(cell) or meaning_of(cell) for cell in distinct if cell[1:]):
        return "fates"
    if any(STAGE_OR_DEBRIS.search(cell) or DUMMY.search(cell) for cell in distinct):
        return "kinds"
    if all(re.fullmatch(r"\d{1,4}", cell) for cell in distinct) and _OF_COUNTS.search(
        heading.replace("_", " ")
    ):
        is_serial = all(int(earlier) < int(later) for earlier, later in pairwise(cells))
        return None if is_serial or distinct == {"1"} else "counts"
    if PLANNED.search(heading):
        return None
    return "hint" if _OF_ENDINGS.search(heading.replace("_", " ")) or distinct == {"f", "s"} else None
