"""The table in a file of records, whether that is delimited text, a workbook or JSON; or in a DataFrame."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from orbitspares.formulation.errors import InputError, some_of
from orbitspares.readers.delimited import ALIGNED, DELIMITERS, IsHeader, Line, Sheet, find_sheet, sheet_among
from orbitspares.readers.record_columns import two_row_heading
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.text import MEGABYTE, ZIP_MARK, as_text, read_bytes
from orbitspares.readers.workbooks import Worksheet, cell_text, read_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

RecordSource = Union[Path, "DataFrame"]
MAX_RECORD_BYTES = 50 * MEGABYTE
_SAMPLED_LINES = 50
_MOST_JSON_KEYS = 500
_JSON = re.compile(r"\s*(?:(?:```|//|#).*\n)*(?:\{|\[\s*[{\]])")
"""Also under a comment, which is then refused for what it is."""


class RecordFile:
    """The file is read once, and then searched for a header."""

    def __init__(self, source: RecordSource, options: RecordOptions) -> None:
        self._options = options
        self.warnings: list[str] = []
        self._text = ""
        self._worksheets: list[Worksheet] = []
        content = read_bytes(source, MAX_RECORD_BYTES) if isinstance(source, Path) else b""
        if content.startswith(ZIP_MARK):
            self._worksheets = read_workbook(content, MAX_RECORD_BYTES, options.sheet)
            return
        if options.sheet is not None:
            raise InputError("sheet: is for an .xlsx workbook, and this is none; leave it out")
        if not isinstance(source, Path):
            self._worksheets = [Worksheet("", _frame_lines(source))]
            return
        text = as_text(content, source)
        if _JSON.match(text):
            self._worksheets = [Worksheet("", _json_lines(text))]
        elif re.match(r"#(JCAT|Launch_Tag)\t", text):
            self._text = text.replace('"', "'")  # GCAT quotes nothing, so a quote there is part of a name
        else:
            self._text = text

    def table(self, is_header: IsHeader) -> Sheet | None:
        """Find the table. Only one sheet of a workbook may have one, but a hidden sheet yields."""
        if self._text:
            return find_sheet(self._text, is_header, _delimiters(self._text), two_row_heading)
        tables = [
            (each, sheet_among(each.lines, is_header, "", two_row_heading)) for each in self._worksheets
        ]
        found = [(each, table) for each, table in tables if table]
        found = [(each, table) for each, table in found if not each.is_hidden] or found
        if len(found) > 1:
            titles = ", ".join(repr(each.title) for each, _ in found)
            raise InputError(
                f"several sheets hold records ({titles:.200}); choose one with "
                f"{self._options.written('sheet', 'NAME')}, or put all the rows on one"
            )
        if not found:
            return None
        ((chosen, table),) = found
        self.warnings += self._about_the_workbook(chosen)
        return table

    def _about_the_workbook(self, chosen: Worksheet) -> Iterator[str]:
        others = [
            f"{each.title!r} (hidden)" if each.is_hidden else repr(each.title)
            for each in self._worksheets
            if each is not chosen and each.lines
        ]
        if others:
            yield (
                f"Only the sheet {chosen.title!r} is read, and not {some_of(others)}. If losses are "
                f"listed there, the count is wrong. If not, say so with "
                f"{self._options.written('sheet', chosen.title)}."
            )
        if chosen.years_as_dates:
            yield (
                f"Cells that are formatted as dates but hold a bare year ({chosen.years_as_dates:,}) are "
                "read as that year. A spreadsheet shows them as days of about 1905."
            )

    def likely_headings(self) -> list[str]:
        """Guess the headings for a message, when no header is recognised."""
        for least in (3, 2):

            def is_wide(cells: list[str], least: int = least) -> bool:
                return sum(map(bool, cells)) >= least and cells[0].split(" ")[0] != "#"

            tables = [sheet_among(each.lines, is_wide, "") for each in self._worksheets]
            for table in tables or [self.table(is_wide)]:
                if table:
                    return [heading for heading in table.header if heading]
        return []


def _delimiters(text: str) -> tuple[str, ...]:
    """Spaces only where most lines have no other, or the words of a row could pass for headings."""
    lines = [line for line in text.split("\n", _SAMPLED_LINES)[:_SAMPLED_LINES] if line.strip()]
    marked = sum(bool(re.search("[,;|]", re.sub('"[^"]*"', "", line))) for line in lines)
    aligned = sum(bool(re.search(r"\S  +\S", line)) and '"' not in line for line in lines)
    spaces = (ALIGNED, " ") if 2 * aligned > len(lines) else (" ",)
    return tuple(each for each in DELIMITERS if each != " ") + (spaces if 2 * marked <= len(lines) else ())


def _numbered(headings: Iterable[Any], rows: Iterable[Iterable[Any]]) -> list[Line]:
    """The headings, and then each row under its number from 1."""
    texts = (["" if value is None else cell_text(value) for value in row] for row in (headings, *rows))
    return [(number, cells) for number, cells in enumerate(texts) if any(cells)]


def _frame_lines(frame: Any) -> list[Line]:
    """An index that has a name is a column like the others."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"records: give a path or a pandas DataFrame, not a {type(frame).__name__}")
    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return _numbered(frame.columns, frame.astype(object).where(frame.notna(), None).to_numpy())


def _json_lines(text: str) -> list[Line]:
    records = _json_records(text)
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > _MOST_JSON_KEYS:
        raise InputError(f"its objects have {len(keys):,} different keys; give each the same few")
    return _numbered(keys, (map(record.get, keys) for record in records))


def _json_records(text: str) -> list[dict[str, object]]:
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON ({error}); download or save it again") from None
    if isinstance(document, dict):
        lists = [each for each in document.values() if isinstance(each, list)]
        document = lists[0] if len(lists) == 1 else [document]
    if not any(document) or not all(isinstance(each, dict) for each in document):
        raise InputError("holds no list of records; give one JSON object for each satellite or launch")
    return document
