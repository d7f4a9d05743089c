"""What a reader must know of how the rows of satellites were taken."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta

from orbitspares.readers.lifetimes import BACKWARDS, NO_START, REPEATED, UNREADABLE, Life, holds_a_value
from orbitspares.readers.record_sheets import RecordSheet, SetAside
from orbitspares.readers.record_words import BLANK

_NAMED = 5
_LONG_BEFORE = timedelta(days=15 * 365)  # few fleets wait so long for their second launch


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
        *_about_plans(sheet, lives),
        *_about_counts(sheet, lives),
    ]


def _about_those_set_aside(set_aside: list[SetAside]) -> list[str]:
    cautions = [
        f"line {each.line} ({each.name:.40}) {each.reason}. It is set aside; if it was a loss, the losses "
        "counted are too low."
        for each in set_aside
        if each.reason.startswith((UNREADABLE, BACKWARDS))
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


def _about_plans(sheet: RecordSheet, lives: list[Life]) -> list[str]:
    cells = {row.line: row.cells for row in sheet.rows}
    cautions = []
    for role, form in (
        ("design_life_years", "one number of years, as 7.5"),
        ("retires", "a date, as 2030-12-31"),
    ):
        rows = [life for life in lives if not getattr(life, role) and holds_a_value(cells[life.line][role])]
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
        return (
            [f"Rows with nothing under {heading!r:.40} count as one satellite ({some_rows(rows)})."]
            if rows
            else []
        )
    names = Counter(life.name.casefold() for life in lives if sheet.origin == "sheet")
    numbers = Counter(life.catalogue_number for life in lives if life.catalogue_number)
    for life in lives:
        if (count := max(names[life.name.casefold()], numbers[life.catalogue_number or 0])) > 1:
            return [f"{life.name!r:.40} has {count} different rows. Each row is counted as one satellite."]
    return []
