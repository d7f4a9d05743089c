"""The sheet that `satellite.lives` names: a row for each of several equally likely laws of life."""

import logging
import re
from pathlib import Path

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.satellite import LAW_KEYS, MAX_LAWS, LifeLaw, parse_law
from orbitspares.readers.delimited import column_key, find_sheet, parse_number
from orbitspares.readers.text import MEGABYTE, read_text

MAX_SHEET_BYTES = 4 * MEGABYTE
SHEET_MARK = "# Written by orbitspares fit for a design life of"
STALE_DESIGN_LIFE = (
    "satellite.design_life_years: does not move the lives of new satellites, which come from "
    "satellite.lives; fit the records again, or change satellite.wear_out_years."
)

log = logging.getLogger(__name__)


def read_laws(path: Path, design_life: object = None) -> tuple[LifeLaw, ...]:
    """Read every row. One that cannot be read is refused, since the rest would be another distribution."""
    try:
        text = read_text(path, MAX_SHEET_BYTES)
        laws = laws_in(text)
    except InputError as error:
        raise InputError([f"satellite.lives: {path}: {fault}" for fault in error.faults]) from None
    fitted_for = re.match(rf"{SHEET_MARK} (\S+) years", text)
    if fitted_for and isinstance(design_life, int | float) and fitted_for[1] != f"{design_life:.4g}":
        log.warning(f"{STALE_DESIGN_LIFE} {path.name} was fitted for {fitted_for[1]} years.")
    return laws


def laws_in(text: str) -> tuple[LifeLaw, ...]:
    sheet = find_sheet(text, lambda cells: set(LAW_KEYS) <= set(map(column_key, cells)))
    if sheet is None:
        raise InputError(f"no line has the headings {', '.join(LAW_KEYS)}; add them above the rows")
    if not 1 <= len(sheet.lines) <= MAX_LAWS:
        raise InputError(f"has {len(sheet.lines):,} rows; give from 1 to {MAX_LAWS:,}")
    keys = [column_key(heading) for heading in sheet.header]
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
