"""Writing a fleet's sheet, and changing some cells of one while the rest stays as its author wrote it."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.readers.delimited import DELIMITERS, find_sheet
from orbitspares.readers.text import FORMULA_STARTS, plain

_ROLES = {"launched": "start", "catalogue_number": "number", "ended": "end"}
"""Of the columns that `import` writes, where the reader of records has another name for one."""
_ONLY_IF_PRESENT = ("age_from", "altitude_km", "designator")


def sheet_beside(scenario: Path) -> Path:
    return scenario.parent / f"{scenario.stem}-fleet.csv"


def new_sheet(rows: Sequence[Mapping[str, Any]]) -> str:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return "".join(map(_line, [keys, *([_cell(row.get(key)) for key in keys] for row in rows)]))


class EditableSheet:
    """A row is known by the line on which it ends. `headings` are by role, as the sheet was read."""

    def __init__(self, text: str, headings: Mapping[str, str]) -> None:
        def is_header(cells: list[str]) -> bool:
            return {headings["start"], headings["plane"]} <= set(map(_heading, cells))

        table = find_sheet(text, is_header, [each for each in DELIMITERS if each != " "])
        if table is None:
            raise InputError(
                "is not CSV with one line of headings, so it cannot be edited; save it as such, and name "
                "that in today.satellites"
            )
        self.text = text
        self._delimiter = table.delimiter
        self._records = _records(text, table.delimiter)
        first = next(line for line, (_, cells) in self._records.items() if is_header(cells))
        self._lines = [first, *dict(table.lines)]
        self._places = {_heading(cell): place for place, cell in enumerate(table.header)}
        for key, role in {**{role: role for role in headings}, **_ROLES}.items():
            if headings.get(role) in self._places:
                self._places[key] = self._places[headings[role]]

    @classmethod
    def empty(cls) -> "EditableSheet":
        keys = ("name", "plane", "launched", "node_deg", *_ONLY_IF_PRESENT)
        return cls(_line(keys), {"start": "launched", "plane": "plane"})

    def cell(self, line: int, key: str) -> str:
        cells = dict(enumerate(self._records[line][1]))
        return cells.get(self._places.get(key, -1), "").strip()

    def edited(self, changed: Mapping[int, Mapping[str, Any]], added: Sequence[Mapping[str, Any]]) -> str:
        width = max(len(self._records[line][1]) for line in self._lines)
        filled = (
            key for row in (*changed.values(), *added) for key, value in row.items() if value is not None
        )
        new = [key for key in dict.fromkeys(filled) if key not in (*self._places, *_ONLY_IF_PRESENT)]
        places = self._places | {key: width + index for index, key in enumerate(new)}
        has_commas = self._delimiter == ";" and bool(re.search(r"(?m);\d+,\d+(;|$)", self.text))

        def written(cells: list[str], values: Mapping[str, Any]) -> str:
            cells = cells + [""] * (width + len(new) - len(cells))
            for key in places.keys() & values.keys():
                cells[places[key]] = _cell(values[key], has_commas)
            return _line(cells, self._delimiter)

        changed = {**changed, self._lines[0]: {key: key for key in new}} if new else changed
        lines = {line: source for line, (source, _) in self._records.items()}
        for line in self._lines if new else changed:
            lines[line] = written(self._records[line][1], changed.get(line, {}))
        lines[self._lines[-1]] += "".join(written([], row) for row in added)
        return "".join(lines.values())


def _heading(cell: str) -> str:
    return plain(cell).strip().lstrip("#")


def _records(text: str, delimiter: str) -> dict[int, tuple[str, list[str]]]:
    """Give each row's text and cells, by the line on which it ends."""
    lines = [line + "\n" for line in text.removesuffix("\n").split("\n")]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    records = {}
    start = 0
    for cells in reader:
        records[reader.line_num] = ("".join(lines[start : reader.line_num]), cells)
        start = reader.line_num
    return records


def _line(cells: Iterable[str], delimiter: str = ",") -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=delimiter, lineterminator="\n").writerow(cells)
    return line.getvalue()


def _cell(value: Any, has_commas: bool = False) -> str:
    if isinstance(value, float) and has_commas:
        return str(value).replace(".", ",")
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return "" if value is None else str(value)
