"""The columns of a sheet that play no role, and which of them could have changed the count."""

import re
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from orbitspares.readers.dates import is_a_day, is_no_date
from orbitspares.readers.delimited import Sheet
from orbitspares.readers.record_columns import ENDINGS, PLANNED, filled_cells
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.record_words import (
    AT_LAUNCH,
    DUMMY,
    FAULT,
    OVER,
    RETIRED,
    STAGE_OR_DEBRIS,
    flag_of,
    meaning_of,
    outcome_of,
)
from orbitspares.readers.workbook_markup import UNCALCULATED

ColumnContent = Literal["dates", "flags", "fates", "counts", "kinds", "outcomes", "hint"]

_MENDS: dict[ColumnContent, tuple[str, str, str]] = {
    "dates": ("holds dates", "end", ", or as start, retired or entry (the day that records began)"),
    "flags": ("holds yes and no", "event", " if yes means lost, or as censored if it means not"),
    "fates": ("speaks of failure, retirement or service", "reason", ", or as status"),
    "counts": ("may count satellites", "count", ""),
    "kinds": ("names debris, stages or dummies", "type", ""),
    "outcomes": ("speaks of success or failure", "outcome", ""),
    "hint": ("may tell how service ended", "status", ", or as reason, end or event"),
}
"""What such a column holds, its likeliest role, and its other roles."""
_OF_BOOKKEEPING = re.compile(
    r"updat|modif|edit|creat|epoch|retriev|order|contract|built|manufact|deliver|licen[cs]|regist", re.I
)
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
    holds: ColumnContent | None
    """None where nothing suggests that it bears on the count."""

    def warning(self, options: RecordOptions) -> str:
        holds, role, others = _MENDS[self.holds or "hint"]
        return (
            f"The column {self.heading!r:.40} is not read, but it {holds}. If it bears on the count, name it "
            f"with {options.written('columns', f'{role}=HEADING')}{others}."
        )


def unread_columns(sheet: Sheet, places: Mapping[str, int], harmless: Container[int]) -> list[UnreadColumn]:
    """`harmless` are those of a known catalogue, or that the user has dropped."""
    endings = [place for role, place in places.items() if role in {*ENDINGS, "status"}]
    ended = replace(sheet, lines=[line for line in sheet.lines if _has_ended(line[1], endings)])
    unread = []
    for place, heading in enumerate(sheet.header):
        if place in places.values():
            continue
        cells = [] if heading and place in harmless else filled_cells(sheet, place)
        if not (heading or cells):
            continue
        cells = [
            cell for cell in cells if cell not in ("tbd", "tba", "tbc") and not cell.startswith(UNCALCULATED)
        ]
        if "outcome" in places:
            content = _of_launches(cells)
        else:
            content = _of_satellites(heading, cells, filled_cells(ended, place) if cells else [])
        unread.append(UnreadColumn(re.sub(r"^#(?=\w)", "", heading) or f"column {place + 1}", content))
    return unread


def _has_ended(cells: list[str], endings: list[int]) -> bool:
    """Judge roughly, by the columns at `endings` that are read."""
    said = [cells[place] for place in endings if place < len(cells) and not is_no_date(cells[place])]
    meanings = set(map(meaning_of, said))
    return "working" not in meanings and bool(meanings & OVER or any(map(_VAGUE_DATE.search, said)))


def _of_launches(cells: list[str]) -> ColumnContent | None:
    distinct = set(cells)
    telling = any(FAULT.search(cell) or outcome_of(cell) not in (None, "success") for cell in distinct)
    return "outcomes" if telling else None


def _contradicts(cell: str, has_ended: bool) -> bool:
    """Whether a remark would change how its row counts. That a lost satellite failed is no news."""
    meaning = meaning_of(cell) if cell[1:] else None
    if has_ended:
        return bool(RETIRED.search(cell) or AT_LAUNCH.search(cell)) or meaning not in (None, "lost", "ended")
    return bool(FAULT.search(cell) or RETIRED.search(cell)) or meaning not in (None, "working", "censored")


def _of_satellites(heading: str, cells: list[str], of_the_ended: list[str]) -> ColumnContent | None:
    distinct = set(cells)
    if not distinct:
        return None
    ended = distinct & set(of_the_ended)
    others = set(Counter(cells) - Counter(of_the_ended))
    if None not in map(flag_of, distinct) and (
        len(distinct) > 1 or not distinct & {"0", "1"} or _OF_ENDINGS.search(heading)
    ):
        # With a yes and a no among those that work, it is of something else, such as insurance.
        is_unrelated = ended and set(map(flag_of, others)) == {True, False}
        return None if is_unrelated and not _OF_ENDINGS.search(heading) else "flags"
    dated = [cell for cell in distinct if not is_no_date(cell)]
    if 2 * sum(bool(_VAGUE_DATE.fullmatch(cell)) or is_a_day(cell) for cell in dated) > len(dated):
        is_other = _OF_BOOKKEEPING.search(heading) and not _OF_ENDINGS.search(heading)
        return None if is_other or PLANNED.search(heading) else "dates"
    if any(_contradicts(cell, True) for cell in ended) or any(_contradicts(cell, False) for cell in others):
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
