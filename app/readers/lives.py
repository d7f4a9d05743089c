"""The sheet that `satellite.lives` names: a row for each of several equally likely laws of life."""

import re
from pathlib import Path

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.satellite import LAW_KEYS, MAX_LAWS, LifeLaw, parse_law
from orbitspares.readers.delimited import Sheet, find_sheet, parse_number
from orbitspares.readers.text import MEGABYTE, read_text

_MOST_BYTES = 4 * MEGABYTE


def read_laws(path: Path) -> tuple[LifeLaw, ...]:
    """Read every row. One that cannot be read is refused, since the rest would be another distribution."""
    try:
        sheet = find_sheet(read_text(path, _MOST_BYTES), lambda cells: set(LAW_KEYS) <= set(map(_key, cells)))
        if sheet is None:
            raise InputError(f"no line has the headings {', '.join(LAW_KEYS)}; add them above the rows")
        if not 1 <= len(sheet.lines) <= MAX_LAWS:
            raise InputError(f"has {len(sheet.lines):,} rows; give from 1 to {MAX_LAWS:,}")
        return _laws(sheet)
    except InputError as error:
        raise InputError([f"satellite.lives: {path}: {fault}" for fault in error.faults]) from None


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.casefold())


def _laws(sheet: Sheet) -> tuple[LifeLaw, ...]:
    keys = [_key(heading) for heading in sheet.header]
    if repeated := [key for key in LAW_KEYS if keys.count(key) > 1]:
        raise InputError(f"two columns are headed {repeated[0]}; remove one")
    laws = []
    for line, cells in sheet.lines:
        if any(cells[len(keys) :]):
            raise InputError(
                f"line {line}: has more cells than there are headings; write decimals with a point"
            )
        filled = {key: cell for key, cell in zip(keys, cells, strict=False) if key in LAW_KEYS and cell}
        try:
            laws.append(parse_law({key: parse_number(cell, sheet.delimiter) for key, cell in filled.items()}))
        except ValueError as error:
            raise InputError(f"line {line}: {error}") from None
    return tuple(laws)
