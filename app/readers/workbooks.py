"""The sheets of an .xlsx workbook, as lines of text cells.

Calamine reads the values. It gives an error or an uncalculated formula as an empty cell, and it takes memory
for the whole rectangle that a sheet's cells span, so each sheet's markup is surveyed first.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cache
from typing import Any
from xml.etree.ElementTree import fromstring, iterparse

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.formulation.fields import YEARS
from orbitspares.readers.delimited import Line
from orbitspares.readers.text import MEGABYTE, plain

UNCALCULATED = "uncalculated formula in cell "
"""With its cell's name, this stands for a formula whose value the workbook does not hold."""
_MOST_CELLS = 5_000_000  # with the empty ones between, which cost no bytes
_MOST_SHEETS = 200
_WIDEST_MARGIN = 26  # columns
_DAY_ZERO = (date(1899, 12, 30), date(1904, 1, 1))  # of the two systems in which a date is a number
_YEARS_AS_DATES = {date.fromordinal(zero.toordinal() + year): year for zero in _DAY_ZERO for year in YEARS}


@dataclass
class Worksheet:
    title: str
    lines: list[Line] = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: int = 0
    years_as_dates: int = 0
    """Cells with the format of a date, in which a bare year was typed."""


def read_workbook(content: bytes, most_bytes: int, title: str | None) -> list[Worksheet]:
    """Read the sheet of this title, or else all. `most_bytes` bounds the workbook once it is unpacked."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _Workbook(archive, content, most_bytes).worksheets(title)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # zipfile, zlib, the XML parser and calamine's panics each fail in their own way
        raise InputError(
            "is a zip archive, but no .xlsx workbook that can be read; save the sheet as .xlsx or CSV"
        ) from None


class _Workbook:
    """The limits on cells and on text are spent by all the sheets together."""

    def __init__(self, archive: zipfile.ZipFile, content: bytes, most_bytes: int) -> None:
        self._archive = archive
        self._content = content
        self._most_bytes = most_bytes
        self._cells = 0
        self._bytes = 0
        self._spend(size=sum(member.file_size for member in archive.infolist()))
        self._parts = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
        self._index = fromstring(self._part("workbook.xml"))
        settings = self._index.find("{*}calcPr")
        self._is_stale = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
        shared = self._part("sharedStrings.xml") if "xl/sharedstrings.xml" in self._parts else b"<none/>"
        self._shared_sizes = [sum(map(len, text.itertext())) for text in fromstring(shared)]

    def worksheets(self, title: str | None) -> list[Worksheet]:
        from python_calamine import CalamineWorkbook

        links = {each.get("Id"): each for each in fromstring(self._part("_rels/workbook.xml.rels"))}
        entries = {each.attrib["name"]: each for each in self._index.iterfind("{*}sheets/{*}sheet")}
        chosen = [name for name in entries if (title or name).strip().casefold() == name.strip().casefold()]
        if title and not chosen:
            raise InputError(f"sheet: none is named {title!r:.40}; {suggest(title, list(entries)):.200}")
        if len(chosen) > _MOST_SHEETS:
            raise InputError(f"has more than {_MOST_SHEETS} sheets; save the sheet of records alone")
        values = CalamineWorkbook.from_filelike(io.BytesIO(self._content))
        found = []
        for name in chosen:
            link = links[next(value for key, value in entries[name].items() if key.endswith("}id"))]
            if link.attrib["Type"].endswith("/worksheet"):
                sheet = Worksheet(name, is_hidden=entries[name].get("state", "visible") != "visible")
                unseen = self._survey(sheet, self._part(link.attrib["Target"]))
                self._fill(sheet, values.get_sheet_by_name(name), unseen)
                found.append(sheet)
        return found

    def _part(self, name: str) -> bytes:
        """Each is given once, so that the limit on their size also bounds the work."""
        return self._archive.read(self._parts.pop("xl/" + name.casefold().lstrip("/").removeprefix("xl/")))

    def _spend(self, size: int = 0, cells: int = 0, where: str = "") -> None:
        self._bytes += size
        self._cells += cells
        if self._bytes > self._most_bytes:
            raise InputError(
                f"is past the size limit of {self._most_bytes / MEGABYTE:g} MB once unpacked; save the sheet "
                "of records alone, as CSV"
            )
        if self._cells > _MOST_CELLS:
            raise InputError(
                f"its sheets span more than {_MOST_CELLS:,} cells in all ({where}); clear any stray cells "
                "far from a table, or save the records alone, as CSV"
            )

    def _survey(self, sheet: Worksheet, markup: bytes) -> dict[tuple[int, int], str]:
        """Hold a sheet to the limits, and return by row and column the texts that calamine does not give."""
        rows = set()
        columns = set()
        unseen = {}
        row = 0
        for _, element in iterparse(io.BytesIO(markup)):
            if element.tag.rpartition("}")[2] != "row":
                continue
            row = int(element.get("r", row + 1))
            column = 0
            sheet.hidden_rows += element.get("hidden") in ("1", "true")
            for cell in element:
                name = cell.get("r", "")
                letters = name.rstrip("0123456789")
                column = _column(letters) if letters else column + 1
                if len(cell):
                    own_row = int(name[len(letters) :] or row)
                    rows.add(own_row)
                    columns.add(column)
                    if text := self._unseen_text(cell, name or f"{column} of row {row}"):
                        unseen[own_row, column] = text
            element.clear()
        if rows:
            width = max(columns) - min(columns) + 1 + min(min(columns), _WIDEST_MARGIN)
            reach = f"sheet {sheet.title!r:.40} reaches row {max(rows):,} and column {max(columns):,}"
            self._spend(cells=(max(rows) - min(rows) + 1) * width, where=reach)
        return unseen

    def _unseen_text(self, cell: Any, name: str) -> str | None:
        parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
        kind = cell.get("t")
        value = parts.get("v")
        if kind == "s" and value:
            self._spend(size=self._shared_sizes[int(value)])  # calamine copies it for each cell
        # Programs that write formulas without calculating them store nothing, or else 0.
        if "f" in parts and ((not value and kind != "str") or (value == "0" and self._is_stale)):
            return UNCALCULATED + name
        return value if kind == "e" else None

    def _fill(self, sheet: Worksheet, values: Any, unseen: dict[tuple[int, int], str]) -> None:
        cells = dict(unseen)
        top, left = values.start or (0, 0)
        for row, found in enumerate(values.to_python(), top + 1):
            for column, value in enumerate(found, left + 1):
                if value != "" and (text := _text(value)):
                    cells.setdefault((row, column), text)
                    sheet.years_as_dates += value in _YEARS_AS_DATES
        if not cells:
            return
        skipped = max(min(column for _, column in cells) - _WIDEST_MARGIN, 0)
        width = max(column for _, column in cells) - skipped
        lines = {row: [""] * width for row in sorted({row for row, _ in cells})}
        for (row, column), text in cells.items():
            lines[row][column - skipped - 1] = text
        # A cell merged down several rows, such as a launch's date, holds for each.
        for (first, column), (last, _) in values.merged_cell_ranges or ():
            if text := cells.get((first + 1, column + 1), ""):
                self._spend(cells=last - first, where=f"sheet {sheet.title!r:.40} has long merged cells")
                for row in filter(lines.__contains__, range(first + 2, last + 2)):
                    lines[row][column - skipped] = text
        sheet.lines = list(lines.items())


@cache
def _column(letters: str) -> int:
    """A is 1, and AA is 27."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _text(value: Any) -> str:
    if value == time():  # the date 0, which a formula gives for an empty cell
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return plain(str(_YEARS_AS_DATES.get(value, value))).replace("\r", "").strip()
