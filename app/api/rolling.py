"""Rolling a scenario and its fleet's sheet forward to newer element sets."""

import logging
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from orbitspares.api.starting import undone_on_failure
from orbitspares.elements.changes import FleetChanges, fleet_changes
from orbitspares.elements.dating import join
from orbitspares.elements.fleet import FleetToday, fleet_today
from orbitspares.elements.fleet_places import Dates, Placement
from orbitspares.elements.placing import MOST_FAMILIES
from orbitspares.elements.rolling import newcomers, place_again
from orbitspares.elements.sheet_edits import edited_sheet
from orbitspares.elements.survey import Survey
from orbitspares.elements.today_edits import new_values, rolled_text
from orbitspares.formulation.errors import InputError, faults_in, some_of
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.today import InOrbit, Today
from orbitspares.formulation.schema.today_parsing import IMPORTED
from orbitspares.readers.documents import MAX_DOCUMENT_BYTES, is_json, read_document
from orbitspares.readers.element_sets import ElementSet
from orbitspares.readers.identities import family
from orbitspares.readers.lifetimes import Life
from orbitspares.readers.plane_names import plane_label
from orbitspares.readers.record_files import MAX_RECORD_BYTES
from orbitspares.readers.rosters import Roster, read_roster
from orbitspares.readers.scenarios import find_sheet_file, load_scenario, scenario_in
from orbitspares.readers.text import ZIP_MARK, read_bytes, read_text
from orbitspares.readers.today_sheets import names_a_sheet, sheet_options, works_on
from orbitspares.records.scenario_edits import saved_like
from orbitspares.runtime.atomic import write_atomically
from orbitspares.runtime.destinations import check_destination


@dataclass(frozen=True)
class LastImport:
    """A scenario that starts from today, with its sheet."""

    path: Path
    text: str
    scenario: Scenario
    today: Today
    options: Mapping[str, Any]
    """Those with which it was imported."""
    sheet: Path
    headings: Mapping[str, str]
    lives: list[Life]
    """Every row of the sheet."""
    rows: Mapping[int, InOrbit]
    """Those that work, by their lines."""

    @classmethod
    def read(cls, path: Path) -> "LastImport":
        if not path.is_file():
            raise InputError("no such file; make it first, with --today --out", str(path))
        check_destination(path, in_place=True)
        text = read_text(path, MAX_DOCUMENT_BYTES)
        scenario = load_scenario(path)
        table = read_document(path).get("today", {})
        if is_json(text, path) or scenario.today is None or not names_a_sheet(table.get("satellites")):
            raise InputError(
                "into: needs a TOML scenario whose today.satellites names a sheet; make one with --today "
                "--out",
                str(path),
            )
        if not isinstance(options := table.get(IMPORTED, {}), Mapping):
            raise InputError(
                f'today.{IMPORTED}: must be a table, as {{ name = "TERN" }}; mend it, or remove it', str(path)
            )
        sheet = find_sheet_file("today.satellites", table["satellites"].strip(), [path.parent])
        check_destination(sheet, in_place=True)
        if read_bytes(sheet, MAX_RECORD_BYTES).startswith(ZIP_MARK):
            raise InputError(
                "is a workbook, which would lose its formulas' values; save it as CSV, and name that in "
                "today.satellites",
                str(sheet),
            )
        roster = read_roster(sheet, sheet_options(table), extra_roles=("plane",))
        working = [life for life in roster.lives if works_on(life, scenario.today.date)]
        if several := [life for life in working if life.count > 1]:
            raise InputError(
                f"line {several[0].line}: stands for several satellites, which cannot be told apart; give "
                "each a row",
                str(sheet),
            )
        rows = dict(zip((life.line for life in working), scenario.today.satellites or (), strict=True))
        return cls(path, text, scenario, scenario.today, options, sheet, roster.columns, roster.lives, rows)

    @property
    def clustered(self) -> bool:
        is_uneven = self.scenario.constellation.plane_strengths is not None and not self.today.parked
        return bool(self.options.get("clustered", is_uneven))


def roll_forward(
    last: LastImport,
    found: Survey,
    everything: list[ElementSet],
    roster: Roster | None,
    options: Mapping[str, Any],
    force: bool,
) -> tuple[FleetToday, FleetChanges]:
    """Update both files, or neither. `options` are kept in the scenario for the next time."""
    lines = {each: life.line for each, life in join(everything, last.lives).items()}
    known = {each: last.rows[line] for each, line in lines.items() if line in last.rows}
    others = [each for each in newcomers(found, known, last.clustered) if each not in lines]
    if "name" not in options and len({family(each.name) for each in everything}) > MOST_FAMILIES:
        own = {family(each.name) for each in known}
        others = [each for each in others if family(each.name) in own]
    dates = Dates.of([*known, *others], found.epoch, everything, roster)
    _refuse_other_elements(last, len(known), dates, force)
    shell = last.scenario.constellation
    placed = place_again(shell, last.today, known, others, dates, last.clustered)
    fleet = replace(fleet_today(placed, roster), sheet=str(last.sheet))
    absent = sorted(last.rows.keys() - lines.values())
    if absent and found.set_aside["unreadable"] and not force:
        raise InputError(
            f"some element sets are damaged, so {some_of([last.rows[line].name for line in absent])} may "
            "only seem to be gone; download the file again, or add --force"
        )
    new_rows = placed.rows(
        (each for each in others if each in placed.kept), (life.name for life in last.lives)
    )
    changes = fleet_changes(
        last.today, shell.planes, placed, known, [last.rows[line] for line in absent], new_rows
    )
    cells = {lines[each]: _new_cells(placed, each, row) for each, row in known.items()}
    sheet = _rolled_sheet(last, cells | {line: {"ended": dates.date} for line in absent}, new_rows)
    try:
        values = new_values(last.scenario, last.today, placed.shell, fleet, changes)
        text = rolled_text(last.text, last.today, values, changes, {**options, "clustered": last.clustered})
        _check_rolled(last, text, sheet, placed)
    except InputError as error:
        raise InputError([*error.faults, "so neither file is changed"], str(last.path)) from None
    content = saved_like(last.path.read_bytes(), last.text, text)
    with undone_on_failure(last.sheet, in_place=True):
        write_atomically(last.sheet, sheet, in_place=True)
        write_atomically(last.path, content, in_place=True)
    return fleet, changes


def _refuse_other_elements(last: LastImport, known: int, dates: Dates, force: bool) -> None:
    if dates.date < last.today.date:
        raise InputError(
            f"today.date: {last.today.date} is after the elements, which are of {dates.date}; get newer ones",
            str(last.path),
        )
    if 2 * known < len(last.rows) and not (force and known):
        raise InputError(
            f"only {known:,} of its {len(last.rows):,} working satellites are in these elements; check the "
            "download, give the sheet a column catalogue_number, or add --force if the rest are gone",
            str(last.sheet),
        )


def _rolled_sheet(
    last: LastImport, cells: dict[int, dict[str, Any]], new_rows: list[dict[str, Any]]
) -> bytes:
    _name_planes(last, [*cells.values(), *new_rows])
    text = read_text(last.sheet, MAX_RECORD_BYTES)
    with faults_in(last.sheet):
        return saved_like(last.sheet.read_bytes(), text, edited_sheet(text, last.headings, cells, new_rows))


def _new_cells(placed: Placement, each: ElementSet, before: InOrbit) -> dict[str, Any]:
    place = placed.places[each]
    life = placed.dates.joined.get(each)
    if place == "retired":
        return {"ended": before.retires}
    if each not in placed.kept:
        return {
            "ended": life.end.middle.date() if place == "ended" and life and life.end else placed.dates.date
        }
    row = placed.row(each)
    keys = ["node_deg", "altitude_km"]
    keys += [key for key in ("design_life_years", "retires") if key in row and getattr(before, key) is None]
    if row["plane"] != before.plane:
        keys.append("plane")
    return {key: row[key] for key in keys}


def _name_planes(last: LastImport, rows: list[dict[str, Any]]) -> None:
    """Write each plane as the sheet does, which may be by a name."""
    labels = {
        last.rows[life.line].plane: life.extra["plane"] for life in last.lives if life.line in last.rows
    }
    are_named = any(
        isinstance(plane_label(label), str) for plane, label in labels.items() if plane != "parking"
    )
    for row in (row for row in rows if "plane" in row):
        if are_named and row["plane"] not in (*labels, "parking"):
            raise InputError(
                f"{row.get('name', 'a satellite')} is in a plane that has no name here; add its row, and "
                "name the plane",
                str(last.sheet),
            )
        row["plane"] = labels.get(row["plane"], row["plane"])


def _check_rolled(last: LastImport, text: str, sheet: bytes, placed: Placement) -> None:
    """Read both files as `plan` will, and see that they hold the fleet that was found."""
    with tempfile.TemporaryDirectory() as folder:
        scenario_copy = Path(folder, "scenario.toml")
        scenario_copy.write_text(text, encoding="utf-8")
        sheet_copy = Path(folder, "fleet.csv")
        sheet_copy.write_bytes(sheet)
        try:
            with _quietly():
                after = scenario_in(
                    read_document(scenario_copy), [last.path.parent], {"today.satellites": sheet_copy}
                )
        except InputError as error:
            raise InputError(
                fault.replace(str(sheet_copy), str(last.sheet)) for fault in error.faults
            ) from None
    rows = (after.today.satellites or ()) if after.today else ()
    found = Counter((placed.numbered(each), placed.dates.launches[each].launched) for each in placed.kept)
    if Counter((row.plane, row.launched) for row in rows) != found:
        raise InputError(
            f"today.satellites: {last.sheet} would not be read as the fleet that the elements show; see "
            "that no status in it contradicts an end date, and give its planes numbers in place of names"
        )


@contextmanager
def _quietly() -> Iterator[None]:
    """The sheet's warnings were given when it was first read, under its own name."""
    logger = logging.getLogger("orbitspares.readers")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
