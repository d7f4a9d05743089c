"""Changing some cells of a fleet's sheet, and leaving the rest of it as its author wrote it."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.readers.delimited import DELIMITERS, find_sheet
from orbitspares.readers.text import FORMULA_STARTS, plain

_ROLES = {"launched": "start", "catalogue_number": "number", "ended": "end"}
"""Of the columns that `import` writes, where the reader of records has another name for one."""
_ADDED_IF_NEEDED = ("name", "node_deg", "ended", "catalogue_number", "design_life_years", "retires")


def edited_sheet(
    text: str,
    headings: Mapping[str, str],
    changed: Mapping[int, Mapping[str, Any]],
    added: Sequence[Mapping[str, Any]],
) -> str:
    """`headings` are by role, as the sheet was read. `changed` has new cells by the line that ends a row."""

    def is_header(cells: list[str]) -> bool:
        return {headings["start"], headings["plane"]} <= set(map(_heading, cells))

    table = find_sheet(text, is_header, [each for each in DELIMITERS if each != " "])
    if table is None:
        raise InputError(
            "is not CSV with one line of headings, so it cannot be edited; save it as such, and name that "
            "in today.satellites"
        )
    records = _records(text, table.delimiter)
    first = next(line for line, (_, cells) in records.items() if is_header(cells))
    width = max(len(records[line][1]) for line in (first, *dict(table.lines)))
    header = list(map(_heading, table.header))
    places: dict[str, int] = {}
    new_headings: dict[str, str] = {}
    filled = (key for row in (*changed.values(), *added) for key, value in row.items() if value is not None)
    for key in dict.fromkeys(("node_deg", *filled)):
        heading = headings.get(_ROLES.get(key, key), key)
        if heading in header:
            places[key] = header.index(heading)
        elif key in _ADDED_IF_NEEDED:
            places[key] = width + len(new_headings)
            new_headings[key] = key
    has_commas = table.delimiter == ";" and bool(re.search(r"(?m);\d+,\d+(;|$)", text))

    def written(cells: list[str], values: Mapping[str, Any]) -> str:
        cells = cells + [""] * (width + len(new_headings) - len(cells))
        for key in places.keys() & values.keys():
            cells[places[key]] = _cell(values[key], has_commas)
        line = io.StringIO()
        csv.writer(line, delimiter=table.delimiter, lineterminator="\n").writerow(cells)
        return line.getvalue()

    lines = {line: source for line, (source, _) in records.items()}
    for line in (first, *dict(table.lines)) if new_headings else changed:
        lines[line] = written(records[line][1], new_headings if line == first else changed.get(line, {}))
    lines[table.lines[-1][0]] += "".join(written([], row) for row in added)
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


def _cell(value: Any, has_commas: bool) -> str:
    if isinstance(value, float) and has_commas:
        return str(value).replace(".", ",")
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return "" if value is None else str(value)
