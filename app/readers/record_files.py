"""The table in a file of records, whether that is delimited text, a workbook or JSON."""

import json
import re
from collections.abc import Callable
from pathlib import Path

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.readers.delimited import DELIMITERS, Line, Sheet, find_sheet, sheet_among
from orbitspares.readers.text import MEGABYTE, ZIP_MARK, as_text, plain, read_bytes
from orbitspares.readers.workbooks import Worksheet, read_workbook

MAX_RECORD_BYTES = 50 * MEGABYTE
_SAMPLED_LINES = 50
_MOST_JSON_KEYS = 500
_JSON = re.compile(r"\s*(?:(?:```|//|#).*\n)*(?:\{|\[\s*[{\]])")
"""Also under a comment, which is then refused for what it is."""


class RecordFile:
    """Read once, and then searched for a header."""

    def __init__(self, path: Path, worksheet: str | None = None) -> None:
        content = read_bytes(path, MAX_RECORD_BYTES)
        self.warnings: list[str] = []
        self._text = ""
        self._worksheets: list[Worksheet] = []
        if content.startswith(ZIP_MARK):
            self._worksheets = _chosen(read_workbook(content, MAX_RECORD_BYTES), worksheet)
            return
        if worksheet is not None:
            raise InputError("sheet: is for an .xlsx workbook, and this is text; leave it out")
        text = as_text(content, path)
        if _JSON.match(text):
            self._worksheets = [Worksheet("", _json_lines(text), 0)]
        elif re.match(r"#(JCAT|Launch_Tag)\t", text):
            self._text = text.replace('"', "'")  # GCAT quotes nothing, so a quote there is part of a name
        else:
            self._text = text

    def table(self, is_header: Callable[[list[str]], bool]) -> Sheet | None:
        """Of a workbook, only one sheet may have such a header."""
        if self._text:
            return find_sheet(self._text, is_header, _delimiters(self._text))
        found = [
            (each, table) for each in self._worksheets if (table := sheet_among(each.lines, is_header, ""))
        ]
        if len(found) > 1:
            titles = ", ".join(repr(each.title) for each, _ in found)
            raise InputError(
                f"several sheets hold records ({titles:.200}); choose one with --sheet NAME, or put all the "
                "rows on one"
            )
        if not found:
            return None
        ((chosen, table),) = found
        if others := [repr(each.title) for each in self._worksheets if each is not chosen and each.lines]:
            self.warnings.append(
                f"Only the sheet {chosen.title!r} is read, and not {', '.join(others):.200}. If losses are "
                "listed there, the count is wrong."
            )
        if chosen.hidden_rows:
            self.warnings.append(f"Hidden rows ({chosen.hidden_rows:,}) are read like the others.")
        return table

    def likely_headings(self) -> list[str]:
        """For a message, when no header is recognised."""
        for least in (3, 2):

            def is_wide(cells: list[str], least: int = least) -> bool:
                return sum(map(bool, cells)) >= least and cells[0].split(" ")[0] != "#"

            tables = [sheet_among(each.lines, is_wide, "") for each in self._worksheets]
            for table in tables or [self.table(is_wide)]:
                if table:
                    return table.header
        return []


def _chosen(worksheets: list[Worksheet], title: str | None) -> list[Worksheet]:
    if title is None:
        return worksheets
    chosen = [each for each in worksheets if each.title.strip().casefold() == title.strip().casefold()]
    if not chosen:
        titles = [each.title for each in worksheets]
        raise InputError(f"sheet: none is named {title!r:.40}; {suggest(title, titles):.200}")
    return chosen


def _delimiters(text: str) -> tuple[str, ...]:
    """Spaces only where most lines have no other, or the words of a row could pass for headings."""
    lines = [line for line in text.split("\n", _SAMPLED_LINES)[:_SAMPLED_LINES] if line.strip()]
    marked = sum(bool(re.search("[,;|]", re.sub('"[^"]*"', "", line))) for line in lines)
    return tuple(each for each in DELIMITERS if each != " " or 2 * marked <= len(lines))


def _json_lines(text: str) -> list[Line]:
    """The keys as a header, and then each object under its number from 1."""
    records = _json_records(text)
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > _MOST_JSON_KEYS:
        raise InputError(f"its objects have {len(keys):,} different keys; give each the same few")
    rows = (
        ["" if each.get(key) is None else plain(str(each[key])).strip() for key in keys] for each in records
    )
    return [(0, keys), *(line for line in enumerate(rows, 1) if any(line[1]))]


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
