"""Sheets of satellites or launches: which kind a file is, and which of its columns say what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import Path
from typing import Literal

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.readers.dates import (
    DATE_ORDERS,
    AmbiguousDateError,
    DateOrder,
    Period,
    order_shown,
    parse_date,
)
from orbitspares.readers.delimited import Sheet, find_sheet
from orbitspares.readers.text import MEGABYTE, plain, read_text

MAX_RECORD_BYTES = 50 * MEGABYTE

Origin = Literal["sheet", "gcat", "satcat"]
CREDITS: dict[Origin, str] = {
    "gcat": "GCAT (J. McDowell, planet4589.org/space/gcat, CC-BY)",
    "satcat": "the SATCAT",
}

_USUAL_NAMES = {
    "name": "name, satellite, satellite name, sat name, satname, object name, spacecraft, spacecraft name, "
    "sat, satellite id, sat id, id, serial, serial number, launch tag, flight, mission",
    "start": "launch, launched, ldate, start, started, start of service, service start, in service, "
    "in service since, commissioned, deployed, deployment",
    "end": "end, ended, top, end of service, service end, end of life, eol, end of mission, mission end, "
    "end of operations, failure, failed, loss, lost, out of service, died",
    "retired": "retired, retirement, decommissioned, decommissioning",
    "decay": "decay, decayed, deorbit, deorbited, reentry, re entry",
    "reason": "reason, end reason, reason for end, reason ended, cause, cause of loss, failure cause, "
    "failure reason, fate",
    "status": "status, state, ops status code",
    "group": "program, programme, constellation, generation, block, model, version",
    "type": "object type",
    "number": "norad cat id, norad id, norad, catalog number, catalogue number, satcat",
    "designator": "object id, intldes, cospar, cospar id, international designator, piece",
    "plane": "plane, orbital plane, orbit plane",
    "node_deg": "node deg, node, raan, raan deg",
    "launcher": "lv type, launcher, vehicle, launch vehicle, rocket",
    "outcome": "launch code, launchcode, outcome, launch outcome, result",
}
ROLES = tuple(_USUAL_NAMES)
_ENDINGS = {"end", "decay"}
_OF_LAUNCHES = {"launcher", "outcome"}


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
    rows: list[Row]
    updated: datetime | None
    """The day that the file says it was brought up to."""
    date_order: DateOrder | None

    @property
    def is_launch_log(self) -> bool:
        return not self.columns.keys() & _ENDINGS

    def date(self, row: Row, role: str) -> Period:
        """A ValueError if it is no date. One that is ambiguous is an InputError, and stops the reading."""
        try:
            return parse_date(row.cells[role], self.date_order)
        except AmbiguousDateError as error:
            raise InputError(
                f"line {row.line}, {self.columns[role]}: {error}; say which of day, month and year comes "
                "first with --date-order dmy, mdy or ymd, or write dates as 2024-12-31"
            ) from None


def parse_columns(columns: str | Mapping[str, str] | None) -> dict[str, str]:
    """Headings by role, from a mapping or from `role=HEADING` pairs joined by commas."""
    if isinstance(columns, str):
        pairs = [pair.partition("=") for pair in re.split(r",(?=\s*\w+\s*=)", columns)]
        if not all(equals for _, equals, _ in pairs):
            raise InputError(f"columns: {columns!r:.60} is not of the form start=HEADING,end=HEADING")
        columns = {role.strip().lower(): heading for role, _, heading in pairs}
    if unknown := [role for role in columns or {} if role not in ROLES]:
        raise InputError(f"columns: {unknown[0]!r:.30} is not a role; {suggest(unknown[0], ROLES)}")
    return dict(columns or {})


def read_record_sheet(
    path: Path, columns: Mapping[str, str], date_order: str | None, needs_endings: bool = True
) -> RecordSheet:
    """`columns` gives the heading for a role whose usual names do not serve; an empty one drops the role."""
    orders = {str(order): order for order in DATE_ORDERS}
    if date_order is not None and date_order not in orders:
        raise InputError(f"date_order: {date_order!r:.30} is unknown; use one of {', '.join(DATE_ORDERS)}")
    text = read_text(path, MAX_RECORD_BYTES)
    if re.match(r"#(JCAT|Launch_Tag)\t", text):
        text = text.replace('"', "'")  # GCAT quotes nothing, so a quote there is part of a name
    sheet = find_sheet(text, lambda cells: _is_enough(_places(cells, columns), needs_endings))
    if sheet is None:
        raise InputError(_no_header(text, columns))
    keys = {_key(cell) for cell in sheet.header}
    origin: Origin = "gcat" if keys & {"jcat", "launch tag"} else "sheet"
    origin = "satcat" if origin == "sheet" and {"object type", "norad cat id", "decay"} <= keys else origin
    places = _one_each(_places(sheet.header, columns), sheet.header, columns)
    rows = _rows(sheet, places)
    dates = ((row.line, row.cells[role]) for row in rows for role in ("start", "end", "retired", "decay"))
    updated = re.search(r"(?im)^\W*# *updated:? +([^\n\t,;|\"]+)", plain(text[:5000]))
    return RecordSheet(
        origin,
        {role: sheet.header[place].lstrip("#") for role, place in places.items()},
        rows,
        _updated(updated[1]) if updated else None,
        orders[date_order] if date_order else order_shown(dates),
    )


def _updated(text: str) -> datetime:
    try:
        return datetime.combine(parse_date(text).earliest, time())
    except ValueError as error:
        raise InputError(
            f"# Updated: {error}; that line must hold the day of the records, as 2024-12-31"
        ) from None


def _key(heading: str) -> str:
    """Launch_Date, `Date of launch (UTC)` and launchDate are all `launch`."""
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]|(?i:date)", " ", heading[:200]).lower())
    return re.sub(r"^of | (on|at|utc)$", "", " ".join(words)) or heading.lower()


_KEYS = {role: [_key(name) for name in names.split(", ")] for role, names in _USUAL_NAMES.items()}


def _places(header: list[str], given: Mapping[str, str]) -> dict[str, list[int]]:
    """The columns that might play each role, the likeliest first."""
    exact, keys = [cell.lstrip("#").casefold() for cell in header], [_key(cell) for cell in header]
    named = {
        role: [n for n, cell in enumerate(exact) if cell and cell == heading.strip().lstrip("#").casefold()]
        for role, heading in given.items()
    }
    taken = {place for places in named.values() for place in places}
    usual = {
        role: [n for name in names for n, key in enumerate(keys) if key == name and n not in taken]
        for role, names in _KEYS.items()
    }
    if usual["launcher"] and usual["outcome"] and not usual["start"]:
        usual["start"] = [n for n, key in enumerate(keys) if key == "date"]
    return {role: places for role, places in (usual | named).items() if places}


def _is_enough(places: Mapping[str, list[int]], needs_endings: bool) -> bool:
    if not needs_endings:
        return "start" in places and len(places) > 1
    return "start" in places and bool(places.keys() & _ENDINGS or places.keys() >= _OF_LAUNCHES)


def _one_each(places: dict[str, list[int]], header: list[str], given: Mapping[str, str]) -> dict[str, int]:
    for role, heading in given.items():
        if heading.strip() and role not in places:
            raise InputError(f"columns: no column is headed {heading!r:.40}; {suggest(heading, header):.200}")
    if len(places.get("end", [])) > 1:
        rivals = " and ".join(repr(header[place]) for place in places["end"])
        raise InputError(
            f"{rivals:.200} could each be the end of service; say which with --columns end=HEADING"
        )
    if "end" in places:
        places.pop("decay", None)
    if places.keys() & _ENDINGS:
        places = {role: found for role, found in places.items() if role not in _OF_LAUNCHES}
    if "launch tag" in map(_key, header) and "name" not in given:
        places["name"] = [[_key(cell) for cell in header].index("launch tag")]
    return {role: found[0] for role, found in places.items()}


def _rows(sheet: Sheet, places: Mapping[str, int]) -> list[Row]:
    width, blank, rows = len(sheet.header), dict.fromkeys(ROLES, ""), []
    for line, cells in sheet.lines:
        if any("\n" in cell and cell.count(sheet.delimiter) >= width - 1 for cell in cells):
            raise InputError(f"line {line}: one cell holds several rows; close the quote that opens above")
        found = {role: cells[place] for role, place in places.items() if place < len(cells)}
        rows.append(Row(line, blank | found, tuple(cells), any(cells[width:])))
    return rows


def _no_header(text: str, given: Mapping[str, str]) -> str:
    sheet = find_sheet(
        text[:100_000], lambda cells: sum(map(bool, cells)) >= 3 and cells[0].split(" ")[0] != "#"
    )
    seen = f"Its headings seem to be {', '.join(sheet.header)!r:.200}. " if sheet else ""
    wanted = "the columns given, with " if given else ""
    return (
        f"no header line has {wanted}a start date and an end date (or, for launches, a date, a launcher "
        "and an "
        f'outcome). {seen}Name them, as in --columns "name=Sat,start=Launched,end=Lost on"'
    )
