"""The sheets of an .xlsx workbook, as lines of text cells."""

import io
import zipfile
import zlib
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import Any

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.formulation.fields import YEARS
from orbitspares.readers.delimited import Line
from orbitspares.readers.text import plain
from orbitspares.readers.workbook_markup import DAY_ZERO, WIDEST_MARGIN, Markup

_MOST_SHEETS = 200
_YEARS_AS_DATES = {str(zero.date() + timedelta(days=year)): str(year) for zero in DAY_ZERO for year in YEARS}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, SyntaxError, LookupError, ValueError)
"""How zipfile and the XML parser fail on a damaged file."""


class Merged(str):
    """The text of a cell that is merged down several rows. Each of them holds it."""

    rows: int


@dataclass
class Worksheet:
    title: str
    lines: list[Line] = field(default_factory=list)
    is_hidden: bool = False
    years_as_dates: int = 0
    """Cells with the format of a date, in which a bare year was typed."""


def read_workbook(content: bytes, most_bytes: int, title: str | None) -> list[Worksheet]:
    """Read the sheet of this title, or else all. `most_bytes` bounds the workbook once it is unpacked."""
    from python_calamine import CalamineError

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _worksheets(content, Markup(archive, most_bytes), title)
    except BaseException as error:
        is_panic = type(error).__name__ == "PanicException"  # Rust's, which no module exports
        is_damage = is_panic or isinstance(error, (*_DAMAGE, OverflowError, CalamineError))
        if isinstance(error, InputError) or not is_damage:
            raise
        raise InputError(
            f"is a zip archive, but no .xlsx workbook that can be read ({error!s:.100}); save the sheet as "
            ".xlsx or CSV"
        ) from None


def _worksheets(content: bytes, markup: Markup, title: str | None) -> list[Worksheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    chosen = [
        Worksheet(each.name, is_hidden=each.visible != SheetVisibleEnum.Visible)
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
        and (title is None or title.strip().casefold() == each.name.strip().casefold())
    ]
    if title and not chosen:
        raise InputError(f"sheet: none is named {title!r:.40}; {suggest(title, book.sheet_names):.200}")
    if len(chosen) > _MOST_SHEETS:
        raise InputError(f"has more than {_MOST_SHEETS} sheets; save the sheet of records alone")
    for sheet in chosen:
        unseen = markup.survey(sheet.title)
        values = book.get_sheet_by_name(sheet.title, load_merged_cells=True)
        cells = _texts(values, unseen)
        years = {place: _YEARS_AS_DATES[text] for place, text in cells.items() if text in _YEARS_AS_DATES}
        sheet.years_as_dates = len(years)
        cells |= years
        rows = {row for row, _ in cells}
        for (first, left), (last, _) in values.merged_cell_ranges:
            if last > first and (text := Merged(cells.get((first + 1, left + 1), ""))):
                markup.spend(cells=last - first, where=f"sheet {sheet.title!r:.40} has long merged cells")
                spanned = rows.intersection(range(first + 1, last + 2))
                text.rows = len(spanned)
                cells |= {(row, left + 1): text for row in spanned}
        sheet.lines = _lines(cells) if cells else []
    return chosen


def _texts(values: Any, unseen: dict[tuple[int, int], Any]) -> dict[tuple[int, int], str]:
    """Give each cell that is not empty, by its row and column from 1."""
    top, left = values.start or (0, 0)
    seen = {
        (row, column): value
        for row, found in enumerate(values.to_python(), top + 1)
        for column, value in enumerate(found, left + 1)
        if value != ""
    }
    return {place: text for place, value in (seen | unseen).items() if (text := cell_text(value))}


def _lines(cells: dict[tuple[int, int], str]) -> list[Line]:
    skipped = max(min(column for _, column in cells) - WIDEST_MARGIN, 0)
    width = max(column for _, column in cells) - skipped
    lines = {row: [""] * width for row in sorted({row for row, _ in cells})}
    for (row, column), text in cells.items():
        lines[row][column - skipped - 1] = text
    return list(lines.items())


def cell_text(value: Any) -> str:
    """Write a cell's value as a text file would hold it."""
    if value == time():  # the date 0, which a formula gives for an empty cell
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return plain(str(value)).replace("\r", "").strip()
