"""What a reader must know of how the rows of satellites were taken."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.readers.dates import is_open_ended
from orbitspares.readers.lifetimes import (
    CONTINUED,
    NO_START,
    REPEATED,
    Life,
    faulty,
    holds_a_value,
)
from orbitspares.readers.record_columns import ENDINGS, FLAGGED
from orbitspares.readers.record_sheets import RecordSheet, SetAside
from orbitspares.readers.text import BLANK

_NAMED = 5
_LONG_BEFORE = timedelta(days=15 * 365)  # few fleets wait so long for their second launch
_GREAT_AGE_YEARS = 15
_GREAT_AGE_IN_DESIGN_LIVES = 2
_MANY_OLD = 3
"""So many seldom reach either age without one ending."""
_MANY_SATELLITE_YEARS = 1500
"""Even at 0.002 losses a year, as in the best large fleets, one in twenty would go so long without one."""


def some_rows(rows: Sequence[Life | SetAside]) -> str:
    return f"{len(rows):,}, such as {rows[0].name:.40}"


def about_the_rows(sheet: RecordSheet, lives: list[Life], set_aside: list[SetAside]) -> list[str]:
    doubted = defaultdict(list)
    for life in lives:
        if life.doubt:
            doubted[life.doubt].append(life)
    return [
        *_about_those_set_aside(set_aside),
        *sheet.warnings,
        *_about_decay(sheet),
        *(doubt.replace("{rows}", some_rows(rows)) for doubt, rows in doubted.items()),
        *_about_dates(lives),
        *_about_unknown_endings(sheet, lives),
        *_about_plans(sheet, lives),
        *_about_counts(sheet, lives),
    ]


def about_survivors(
    sheet: RecordSheet, lives: list[Life], day: datetime, begun: datetime | None
) -> list[str]:
    """Warn of records with no ending where some would be expected. They run from `begun` to `day`."""
    if sheet.origin != "sheet" or any(life.fate != "working" for life in lives):
        return []
    old = 0
    oldest = 0.0
    satellite_years = 0.0
    for life in lives:
        entry = max(each for each in (life.start, life.entry, begun) if each)
        years = (min(life.last_seen or day, day) - entry).days / DAYS_PER_YEAR
        if years > min(_GREAT_AGE_YEARS, _GREAT_AGE_IN_DESIGN_LIVES * (life.design_life_years or math.inf)):
            old += life.count
        oldest = max(oldest, years)
        satellite_years += years * life.count
    if old < _MANY_OLD and satellite_years < _MANY_SATELLITE_YEARS:
        return []
    return [
        f"No satellite here has ended, in up to {oldest:.0f} years each. The list may hold only the "
        "survivors, and the rate would then be far too low. Add those that have ended, or give the day "
        "from which losses were recorded as --records-from DATE."
    ]


def _about_those_set_aside(set_aside: list[SetAside]) -> list[str]:
    cautions = [
        f"line {each.line} ({each.name:.40}) {each.reason}. It is set aside; if it was a loss, the losses "
        "counted are too low."
        for each in faulty(set_aside)
    ][:_NAMED]
    if undated := [each for each in set_aside if each.reason == NO_START]:
        cautions.append(
            "Rows with no start date, or a stand-in for one such as 1970-01-01, are set aside "
            f"({some_rows(undated)}). If they are satellites in orbit, give each its date."
        )
    if repeats := sum(each.reason == REPEATED for each in set_aside):
        cautions.append(
            f"Rows that repeat an earlier one are set aside ({repeats:,}). If they are different satellites, "
            "give each its own name."
        )
    if continued := [each for each in set_aside if each.reason == CONTINUED]:
        cautions.append(
            f"Rows after which the same satellite serves again are moves or outages, and no losses "
            f"({some_rows(continued)}). If a new satellite took over the name, give each its own."
        )
    return cautions


def _about_decay(sheet: RecordSheet) -> list[str]:
    if not sheet.ends_by_decay:
        return []
    return [
        "Decay is not the end of service: a dead satellite may stay in orbit for years, and a sound "
        "one may be brought down. These dates are late or absent, so the losses may be far too few and "
        "any wear-out false. Prefer the operator's records, or GCAT's psatcat."
    ]


def _about_dates(lives: list[Life]) -> list[str]:
    cautions = [
        f"line {life.line} ({life.name:.40}) ends a day before it starts, and is taken to have ended at once."
        for life in lives
        if life.end and (life.start.date() - life.end.latest.date()).days == 1
    ][:_NAMED]
    starts = sorted({life.start for life in lives})
    if starts[1:] and starts[1] - starts[0] > _LONG_BEFORE:
        first = [life for life in lives if life.start == starts[0]]
        cautions.append(
            f"Some rows start on {starts[0]:%Y-%m-%d}, long before any other ({some_rows(first)}). They "
            "count from then; check that it is no slip or stand-in."
        )
    return cautions


def _about_unknown_endings(sheet: RecordSheet, lives: list[Life]) -> list[str]:
    """A look-up that failed, or a date such as `>2025` with no status, may hide an ending."""
    cells = {row.line: row.cells for row in sheet.rows}
    working = [life for life in lives if life.fate == "working" and not life.reason]
    cautions = []
    for role in sorted(sheet.columns.keys() & {*ENDINGS, *FLAGGED, "status"}):
        said = [(life, cells[life.line][role]) for life in working]
        if doubted := [(life, cell) for life, cell in said if cell.upper() == "#N/A" or is_open_ended(cell)]:
            cautions.append(
                f"Rows with {doubted[0][1]!r:.40} under {sheet.columns[role]!r:.40} count as working "
                f"({some_rows([life for life, _ in doubted])}). If any has ended, give its date; if not, "
                "empty those cells."
            )
    return cautions


def _about_plans(sheet: RecordSheet, lives: list[Life]) -> list[str]:
    cells = {row.line: row.cells for row in sheet.rows}
    cautions = []
    for role, form in (
        ("design_life_years", "one number of years, as 7.5"),
        ("retires", "a date, as 2030-12-31"),
    ):
        said = [(life, cells[life.line][role]) for life in lives if not getattr(life, role)]
        rows = [life for life, cell in said if holds_a_value(cell) or is_open_ended(cell)]
        if rows:
            cautions.append(
                f"{cells[rows[0].line][role]!r:.40} under {sheet.columns[role]!r:.40} cannot be read, so "
                f"such cells are taken as empty ({some_rows(rows)}). Write {form}."
            )
    return cautions


def _about_counts(sheet: RecordSheet, lives: list[Life]) -> list[str]:
    if "count" in sheet.columns:
        blank = {row.line for row in sheet.rows if row.cells["count"].casefold() in BLANK}
        rows = [life for life in lives if life.line in blank]
        heading = sheet.columns["count"]
        if rows:
            return [f"Rows with nothing under {heading!r:.40} count as one satellite ({some_rows(rows)})."]
        launched = Counter(life.start for life in lives)
        if any(life.count > 1 for life in lives) and all(
            life.count == launched[life.start] for life in lives
        ):
            return [
                f"{heading!r:.40} always equals the rows that start on that day, yet each row counts as "
                f"so many. If a row is one satellite, give {sheet.options.written('columns', 'count=')}."
            ]
        return []
    # Rows of one name are different satellites if their designators or numbers say so.
    names = Counter((life.name.casefold(), life.designator) for life in lives if sheet.origin == "sheet")
    numbers = Counter(life.catalogue_number for life in lives if life.catalogue_number)
    for life in lives:
        if (
            count := max(names[life.name.casefold(), life.designator], numbers[life.catalogue_number or 0])
        ) > 1:
            return [f"{life.name!r:.40} has {count} different rows. Each row is counted as one satellite."]
    return []
