"""Sheets of satellites or launches: which kind a file is, and its rows by role."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from itertools import chain

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.readers.dates import (
    AmbiguousDateError,
    DateOrder,
    Period,
    is_a_day,
    is_no_date,
    leading_date,
    order_shown,
    parse_date,
)
from orbitspares.readers.delimited import Sheet
from orbitspares.readers.record_columns import (
    DATED,
    ENDINGS,
    KEYS,
    ROLES,
    Origin,
    assign_roles,
    candidates,
    heading_key,
    is_header,
    origin_of,
)
from orbitspares.readers.record_files import RecordFile, RecordSource
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.unread_columns import UnreadColumn, unread_columns
from orbitspares.readers.workbook_markup import UNCALCULATED

CREDITS: dict[Origin, str] = {
    "gcat": "GCAT (J. McDowell, planet4589.org/space/gcat, CC-BY)",
    "satcat": "the SATCAT",
}
_DITTO = {'"', "''", "\u3003", "\u201d", "\u2033", "ditto"}
_UPDATED = r"updated|as of|as at"
_RECORDS_FROM = r"records (?:from|since|begin|began|start)"


@dataclass(frozen=True)
class SetAside:
    line: int
    name: str
    reason: str


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]
    """By role; empty for a role that no column has."""
    whole: tuple[str, ...]
    overlong: bool

    @property
    def name(self) -> str:
        return self.cells["name"] or f"line {self.line}"

    def aside(self, reason: str) -> SetAside:
        return SetAside(self.line, self.name, reason)


@dataclass(frozen=True)
class RecordSheet:
    origin: Origin
    columns: dict[str, str]
    """The heading that each role was found under."""
    unread: list[UnreadColumn]
    rows: list[Row]
    updated: datetime | None
    """The day that the file says it was brought up to."""
    begun: datetime | None
    """The day from which it says that losses were recorded."""
    date_order: DateOrder | None
    warnings: list[str]
    """Of the file as a whole."""
    options: RecordOptions

    @property
    def is_launch_log(self) -> bool:
        return "outcome" in self.columns

    @property
    def ends_by_decay(self) -> bool:
        """Whether leaving orbit is all that it dates."""
        ending = self.columns.get("end") or self.columns.get("decay", "")
        return heading_key(ending) in KEYS["decay"] or ending.casefold() == "ddate"

    @property
    def complete_to(self) -> datetime:
        """The last day of which it can tell."""
        return self.updated or datetime.combine(max(date.today(), datetime.now(UTC).date()), time())

    def date(self, row: Row, role: str) -> Period:
        """A ValueError if it is no date. One that is ambiguous is an InputError, and stops the reading."""
        with self.refusing_ambiguity(row, role):
            return parse_date(row.cells[role], self.date_order)

    @contextmanager
    def refusing_ambiguity(self, row: Row, role: str) -> Iterator[None]:
        try:
            yield
        except AmbiguousDateError as error:
            raise InputError(
                f"line {row.line}, {self.columns[role]}: {error}; say which of day, month and year comes "
                f"first with {self.options.written('date_order', 'dmy')}, mdy or ymd, or write dates as "
                "2024-12-31"
            ) from None


def read_record_sheet(
    source: RecordSource, options: RecordOptions, *, needs_endings: bool = True, launches_wanted: bool = False
) -> RecordSheet:
    columns = options.columns
    if unknown := [role for role in columns if role not in ROLES]:
        raise InputError(f"columns: {unknown[0]!r:.30} is not a role; {suggest(str(unknown[0]), ROLES)}")
    file = RecordFile(source, options)
    sheet = file.table(lambda cells: is_header(cells, columns, needs_endings))
    if sheet is None:
        raise InputError(_no_header(file.likely_headings(), options, needs_endings, launches_wanted))
    _refuse_uncalculated(sheet, columns)
    origin = origin_of(sheet.header)
    places = assign_roles(sheet, options, launches_wanted)
    dropped = [role for role, heading in columns.items() if not heading.strip()]
    waived = {place for role in dropped for place in candidates(sheet.header, {}).get(role, [])}
    unread = unread_columns(sheet, places, waived if origin == "sheet" else range(len(sheet.header)))
    if needs_endings and not places.keys() & {*ENDINGS, "outcome"} and "end" not in columns:
        _refuse_unread_dates(unread, options)
    rows = _rows(sheet, places, columns)
    dates = ((row.line, row.cells[role]) for row in rows for role in DATED if not is_no_date(row.cells[role]))
    order = options.date_order or order_shown(dates)
    return RecordSheet(
        origin,
        {role: sheet.header[place].lstrip("#") for role, place in places.items()},
        unread,
        rows,
        _stated_day(sheet, _UPDATED, order),
        _stated_day(sheet, _RECORDS_FROM, order),
        order,
        file.warnings
        + [each.warning(options) for each in unread if each.holds]
        + _about_comments(sheet, places),
        options,
    )


def _about_comments(sheet: Sheet, places: Mapping[str, int]) -> list[str]:
    start = places["start"]
    rows = [
        line for line, cells in sheet.notes if cells[start + 1 :] and is_a_day(cells[start].lstrip("#% "))
    ]
    if not rows:
        return []
    return [
        f"Lines that look like rows are not read, being above the header or marked with # or % "
        f"({len(rows):,}, such as line {rows[0]})."
    ]


def _refuse_uncalculated(sheet: Sheet, given: Mapping[str, str]) -> None:
    """Such a formula would read as an empty cell, and an empty end date means working."""
    places = sorted({place for found in candidates(sheet.header, given).values() for place in found})
    cells = (cells[place] for _, cells in sheet.lines for place in places if place < len(cells))
    for cell in chain(sheet.header, cells):
        if cell.startswith(UNCALCULATED):
            raise InputError(
                f"cell {cell.removeprefix(UNCALCULATED)}: its formula has no stored value, as it was never "
                "calculated; open the workbook in a spreadsheet program, recalculate it, and save it again"
            )


def _refuse_unread_dates(unread: list[UnreadColumn], options: RecordOptions) -> None:
    if dated := [repr(each.heading) for each in unread if each.holds == "dates"]:
        raise InputError(
            f"no column is known to give the end of service, but {' and '.join(dated):.200} holds dates; "
            f"name it with {options.written('columns', 'end=HEADING')}, or give "
            f"{options.written('columns', 'end=')} if none does"
        )


def _stated_day(sheet: Sheet, label: str, order: DateOrder | None) -> datetime | None:
    """Find a day in a title or comment. One that opens with `#` and the label must hold a date."""
    for line, cells in sheet.notes:
        text = " ".join(filter(None, cells))
        found = re.search(rf"(?i)\b(?:{label}):? +(?:on |to )?(.+)", text)
        if found is None:
            continue
        rest = found[1]
        with suppress(AmbiguousDateError):
            if day := leading_date(rest, order):
                return datetime.combine(day.earliest, time())
        if re.match(rf"(?i)\W*# *(?:{label})", text) or re.match(r"\d", rest):
            raise InputError(f"line {line}: {text!r:.60} gives no certain day; write it as 2024-12-31")
    return None


def _rows(sheet: Sheet, places: Mapping[str, int], given: Mapping[str, str]) -> list[Row]:
    width = len(sheet.header)
    blank = dict.fromkeys(ROLES, "")
    rows: list[Row] = []
    for line, cells in sheet.lines:
        found = {role: cells[place] for role, place in places.items() if place < len(cells)}
        if (
            not any(found.values())
            and not any(cells[width:])
            and not any(map(all, zip(sheet.header, cells, strict=False)))
        ):
            continue  # only a note beside the table
        if rows:
            found |= {role: rows[-1].cells[role] for role in found if found[role].casefold() in _DITTO}
        if not re.search(r"\d", found.get("start", "0")) and found["start"] and is_header(cells, given):
            raise InputError(
                f"line {line}: a second table begins, with other headings; put all rows under one"
            )
        rows.append(Row(line, blank | found, tuple(cells), any(cells[width:])))
    return rows


def _no_header(headings: list[str], options: RecordOptions, needs_endings: bool, launches: bool) -> str:
    seen = f"Its headings seem to be {', '.join(headings)!r:.200}. " if headings else ""
    wanted = "the columns given, with " if options.columns else ""
    needs = "a name and a launch date"
    example = "name=Sat,start=Launched"
    if launches:
        needs = "a date, a launcher and an outcome"
        example = "start=When,launcher=Rocket,outcome=Result"
    elif needs_endings:
        needs = "a start date and an end date or status (or, for launches, a date, a launcher and an outcome)"
        example += ",end=Lost on"
    return f"no header line has {wanted}{needs}. {seen}Name them, as in {options.written('columns', example)}"
