"""A manifest's sheet: the launches and builds that the user has in mind."""

import datetime
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, get_args

from orbitspares.formulation.errors import InputError, faults_in, some_of, suggest
from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.schema.listed_tables import first_few
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.manifests import Manifest, ManifestRow, Supplier, manifest_faults
from orbitspares.readers.dates import AmbiguousDateError, DateOrder, order_shown, parse_date
from orbitspares.readers.delimited import Sheet, column_key, find_sheet, parse_number, sheet_among
from orbitspares.readers.plane_names import plane_label
from orbitspares.readers.text import BLANK, MEGABYTE, ZIP_MARK, as_text, read_bytes
from orbitspares.readers.workbooks import read_workbook

ManifestSource = str | os.PathLike[str] | Iterable[Mapping[str, Any]]
"""A file, a DataFrame, or a mapping for each row."""

MAX_ROWS = 1000
_MOST_BYTES = 50 * MEGABYTE
_NEEDED = ("date", "launcher", "to", "satellites")
_COLUMNS = (*_NEEDED, "parking_orbit")
_HEADINGS = "date, launcher, to and satellites"


def read_manifest(source: ManifestSource, scenario: Scenario) -> Manifest:
    """Read it, and refuse every row that cannot be done in this scenario."""
    if scenario.today is None:
        raise InputError("orders: a manifest's dates count from today; add [today] with its date")
    is_file = isinstance(source, str | os.PathLike)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "orders"
    with faults_in(name):
        rows = _rows(_sheet_in(Path(name)) if is_file else _sheet_of(source))
        if faults := manifest_faults(scenario, rows):
            raise InputError(first_few(faults))
    return Manifest(name, rows)


def _is_header(cells: list[str]) -> bool:
    """Most of the headings are enough, so that a message can name the one that is missing."""
    return 2 * len(set(map(column_key, cells)) & set(_NEEDED)) > len(_NEEDED)


def _sheet_in(path: Path) -> Sheet | None:
    content = read_bytes(path, _MOST_BYTES)
    if not content.startswith(ZIP_MARK):
        return find_sheet(as_text(content, path), _is_header)
    worksheets = read_workbook(content, _MOST_BYTES, None)
    worksheets = [each for each in worksheets if column_key(each.title) == "orders"] or worksheets
    found = [(each, sheet) for each in worksheets if (sheet := sheet_among(each.lines, _is_header, ""))]
    if len(found) > 1:
        titles = some_of([repr(each.title) for each, _ in found])
        raise InputError(f"several sheets hold a manifest ({titles}); name the one to read Orders")
    return found[0][1] if found else None


def _sheet_of(records: Any) -> Sheet:
    records = records.to_dict("records") if hasattr(records, "columns") else records
    if not (isinstance(records, list | tuple) and all(isinstance(each, Mapping) for each in records)):
        raise InputError(f"must be a file, a DataFrame, or a list of dicts with {_HEADINGS}")
    header = list(dict.fromkeys(key for each in records for key in each)) or list(_NEEDED)
    cells = ([str(each.get(key, "")).strip() for key in header] for each in records)
    return Sheet(list(map(str, header)), list(enumerate(cells, 1)), "")


def _rows(sheet: Sheet | None) -> list[ManifestRow]:
    if sheet is None:
        raise InputError(f"has no row of headings; start with one that names {_HEADINGS}")
    keys = list(map(column_key, sheet.header))
    if missing := [name for name in _NEEDED if name not in keys]:
        raise InputError(f"no column is headed {missing[0]}; a manifest needs {_HEADINGS}")
    if repeated := [name for name in _COLUMNS if keys.count(name) > 1]:
        raise InputError(f"two columns are headed {repeated[0]}; rename the one that is not to be read")
    if len(sheet.lines) > MAX_ROWS:
        raise InputError(f"{len(sheet.lines):,} rows are past the limit of {MAX_ROWS:,}; list fewer years")
    lines = [(line, dict(zip(keys, cells, strict=False))) for line, cells in sheet.lines]
    order = order_shown((line, cells.get("date", "")) for line, cells in lines)
    parsers: dict[str, Callable[[str], Any]] = {
        "date": lambda cell: _day(cell, order),
        "launcher": _supplier,
        "to": _destination,
        "satellites": lambda cell: _count(cell, sheet.delimiter),
        "parking_orbit": lambda cell: _count(cell, sheet.delimiter),
    }
    rows, faults = [], []
    for line, cells in lines:
        given = {name: cells[name] for name in _COLUMNS if cells.get(name, "").casefold() not in BLANK}
        if not given or ("launcher" not in given and "total" in given.get("date", "").casefold()):
            continue
        values: dict[str, Any] = dict.fromkeys(_COLUMNS)
        for name, parse in parsers.items():
            try:
                if name in given:
                    values[name] = parse(given[name])
                elif name in ("date", "launcher", "satellites"):
                    raise ValueError("is empty; fill it in, or delete the row")
            except ValueError as error:
                faults.append(f"line {line}: {name}: {error}")
        rows.append(ManifestRow(line, **values))
    if faults:
        raise InputError(first_few(faults))
    return rows


def _day(cell: str, order: DateOrder | None) -> datetime.date:
    try:
        earliest, latest = parse_date(cell, order)
    except AmbiguousDateError as error:
        raise ValueError(f"{error}; write the year first, as 2028-12-31") from None
    if earliest != latest:
        raise ValueError(f"{cell!r:.40} is not one day; choose one, as {earliest.date()}")
    return earliest.date()


def _supplier(cell: str) -> str:
    if (name := cell.casefold()) not in get_args(Supplier):
        raise ValueError(f"{cell!r:.40} is unknown; {suggest(name, get_args(Supplier))}")
    return name


def _destination(cell: str) -> int | str | None:
    label = plane_label(cell)
    if label == "ground":
        return None
    if isinstance(label, str) and label != "parking":
        raise ValueError(f"{cell!r:.40} is not a plane; write its number, from 1, or parking")
    return label


def _count(cell: str, delimiter: str) -> int:
    number = parse_number(cell, delimiter)
    if not (number.is_integer() and 1 <= number <= MAX_STOCK):
        raise ValueError(f"must be a whole number from 1 to {MAX_STOCK:,}, not {cell!r:.40}")
    return int(number)
