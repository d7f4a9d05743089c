"""A scenario that starts from today, with its sheet, as they stand before they are rolled forward."""

import datetime
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from orbitspares.elements.sheet_edits import EditableSheet, sheet_beside
from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.today import Today
from orbitspares.formulation.schema.today_parsing import IMPORTED
from orbitspares.readers.delimited import parse_number
from orbitspares.readers.documents import MAX_DOCUMENT_BYTES, is_json, read_document
from orbitspares.readers.lifetimes import Life
from orbitspares.readers.plane_names import plane_label
from orbitspares.readers.record_files import MAX_RECORD_BYTES
from orbitspares.readers.rosters import read_roster
from orbitspares.readers.scenarios import find_sheet_file, load_scenario
from orbitspares.readers.text import ZIP_MARK, read_bytes, read_text
from orbitspares.readers.today_sheets import names_a_sheet, sheet_options, works_on
from orbitspares.runtime.destinations import check_destination

IN_DOUBT = ("absent", "reentering", "leaving", "higher")
"""The losses that only the elements show. Later elements may undo them."""
_KEPT_TYPES = {"year_began": datetime.date, "older_to_fly": int}


@dataclass(frozen=True)
class SheetRow:
    """A satellite that works, or whose loss is in doubt."""

    life: Life
    plane: int | str
    node_deg: float | None
    altitude_km: float | None
    left_out: str | None
    """One of IN_DOUBT, if it was taken as lost."""


@dataclass(frozen=True)
class LastImport:
    path: Path
    text: str
    scenario: Scenario
    today: Today
    options: Mapping[str, Any]
    """What `today.imported` keeps."""
    sheet_path: Path
    sheet: EditableSheet
    lives: list[Life]
    """Every row of the sheet."""
    rows: Mapping[int, SheetRow]
    """By their lines."""

    @classmethod
    def read(cls, path: Path) -> "LastImport":
        if not path.is_file():
            raise InputError("no such file; make it first, with --today --out", str(path))
        check_destination(path, in_place=True)
        text = read_text(path, MAX_DOCUMENT_BYTES)
        scenario = load_scenario(path)
        table = read_document(path).get("today", {})
        named = table.get("satellites")
        if is_json(text, path) or scenario.today is None or not (names_a_sheet(named) or named == []):
            mend = "make one with --today --out"
            raise InputError(f"into: needs TOML whose today.satellites names a sheet; {mend}", str(path))
        options = table.get(IMPORTED, {})
        if not isinstance(options, Mapping) or any(
            type(options[key]) is not kind for key, kind in _KEPT_TYPES.items() if key in options
        ):
            form = '{ name = "TERN", year_began = 2027-01-01, older_to_fly = 2 }'
            raise InputError(f"today.{IMPORTED}: must be a table, as {form}; mend or remove it", str(path))
        if not named:  # nothing was in orbit yet
            check_destination(source := sheet_beside(path))
            if source.exists():
                raise InputError(
                    f"today.satellites: is empty, but {source} exists; name or remove it", str(path)
                )
            return cls(path, text, scenario, scenario.today, options, source, EditableSheet.empty(), [], {})
        source = find_sheet_file("today.satellites", named.strip(), [path.parent])
        check_destination(source, in_place=True)
        with faults_in(source):
            if read_bytes(source, MAX_RECORD_BYTES).startswith(ZIP_MARK):
                mend = "save it as CSV, and name that in today.satellites"
                raise InputError(f"is a workbook, which would lose its formulas' values; {mend}")
            roster = read_roster(source, sheet_options(table), extra_roles=("plane",))
            sheet = EditableSheet(read_text(source, MAX_RECORD_BYTES), roster.columns)
            rows = _rows(roster.lives, scenario.today, sheet)
        return cls(path, text, scenario, scenario.today, options, source, sheet, roster.lives, rows)

    @property
    def records(self) -> str | None:
        """Give the path of the records that it remembers."""
        kept = self.options.get("records")
        return os.path.normpath(self.path.parent / str(kept)) if kept else None

    @property
    def clustered(self) -> bool:
        is_uneven = self.scenario.constellation.plane_strengths is not None and not self.today.parked
        return bool(self.options.get("clustered", is_uneven))


def _rows(lives: list[Life], today: Today, sheet: EditableSheet) -> dict[int, SheetRow]:
    def number(life: Life, key: str) -> float | None:
        with suppress(ValueError):
            return parse_number(sheet.cell(life.line, key), ";")
        return None

    working = [life for life in lives if works_on(life, today.date)]
    if several := [life.line for life in working if life.count > 1]:
        raise InputError(
            f"line {several[0]}: stands for satellites that cannot be told apart; give each a row"
        )
    rows = {
        life.line: SheetRow(life, each.plane, each.node_deg, number(life, "altitude_km"), None)
        for life, each in zip(working, today.satellites or (), strict=True)
    }
    planes = {row.life.extra["plane"]: row.plane for row in rows.values()}
    for life in lives:
        why = sheet.cell(life.line, "left_out")
        plane = planes.get(life.extra["plane"], plane_label(life.extra["plane"]))
        if life.line not in rows and why in IN_DOUBT and (plane == "parking" or isinstance(plane, int)):
            rows[life.line] = SheetRow(life, plane, None, number(life, "altitude_km"), why)
    return rows
