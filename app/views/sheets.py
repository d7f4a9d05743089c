"""Rows as the sheets of a workbook. Dates are dates, numbers are numbers, and text is never run."""

import datetime
import io
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import DEFAULT_FONT, Alignment, Font
from openpyxl.utils import get_column_letter

from orbitspares.views.rendering import printable

_DATE = "yyyy-mm-dd"
_NARROWEST = 12
_WIDEST = 90
_PADDING = 4
_LINE_POINTS = 15
_MOST_LINES = 25
_LONGEST_TEXT = 32_767


class Formatted(NamedTuple):
    value: float | None
    number_format: str


SheetRow = dict[str, Any]
"""One row of a sheet, by heading."""


def workbook_of(sheets: Mapping[str, Sequence[SheetRow]], headings: Mapping[str, Sequence[str]]) -> bytes:
    """A sheet or a column with nothing in it is left out, unless `headings` names it."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, lines in sheets.items():
        if lines or title in headings:
            _fill(book.create_sheet(title), lines, headings.get(title, ()))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, lines: Sequence[SheetRow], first: Sequence[str]) -> None:
    named = dict.fromkeys(heading for line in lines for heading in line)
    filled = (name for name in named if any(_bare(line.get(name)) not in (None, "") for line in lines))
    columns = [[name, *(line.get(name) for line in lines)] for name in dict.fromkeys([*first, *filled])]
    heights = [1] * (len(lines) + 1)
    for number, column in enumerate(columns, 1):
        longest = max((len(each) for each in column[1:] if isinstance(each, str)), default=0)
        width = min(max(longest, _NARROWEST), _WIDEST)
        sheet.column_dimensions[get_column_letter(number)].width = width + _PADDING
        side = "left" if longest else "right"
        for row, value in enumerate(column):
            cell = sheet.cell(row + 1, number)
            _write(cell, value)
            cell.alignment = Alignment(side, "top", wrap_text=isinstance(value, str), indent=1)
            if isinstance(value, str):
                heights[row] = max(heights[row], len(textwrap.wrap(value, width)))
        sheet.cell(1, number).font = Font(name=DEFAULT_FONT.name, size=DEFAULT_FONT.sz, bold=True)
    for row, height in enumerate(heights, 1):
        if height > 1:
            sheet.row_dimensions[row].height = _LINE_POINTS * min(height, _MOST_LINES)
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0


def _bare(value: Any) -> Any:
    return value.value if isinstance(value, Formatted) else value


def _write(cell: Any, value: Any) -> None:
    if isinstance(value, Formatted):
        cell.value = value.value
        cell.number_format = value.number_format
    elif isinstance(value, str) and value:
        cell.value = re.sub("[\ud800-\udfff\ufffe\uffff]", "?", printable(value))[:_LONGEST_TEXT]
        cell.data_type = "s"  # and not a formula or an error, whatever it starts with
        cell.quotePrefix = True
    elif isinstance(value, datetime.date):
        cell.value = value
        cell.number_format = _DATE
    elif value != "":
        cell.value = value
