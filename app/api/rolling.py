"""Rolling a scenario and its fleet's sheet forward to newer element sets."""

import datetime
import logging
import tempfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from orbitspares.elements import year_edits as years
from orbitspares.elements.absence import stand_ins, unseen_reason
from orbitspares.elements.changes import FleetChanges, fleet_changes
from orbitspares.elements.dating import join
from orbitspares.elements.fleet import FleetToday, fleet_today
from orbitspares.elements.fleet_places import Dates, Placement
from orbitspares.elements.last_import import IN_DOUBT, LastImport, SheetRow
from orbitspares.elements.rolling import newcomers, place_again
from orbitspares.elements.survey import Survey
from orbitspares.elements.today_edits import Edits, edited_text, inline_table, shell_edits, supply_edits
from orbitspares.formulation.errors import InputError, some_of
from orbitspares.formulation.schema.today_parsing import IMPORTED
from orbitspares.readers.documents import read_document
from orbitspares.readers.element_sets import ElementSet
from orbitspares.readers.plane_names import plane_label
from orbitspares.readers.rosters import Roster
from orbitspares.readers.scenarios import scenario_in
from orbitspares.records.scenario_edits import saved_like
from orbitspares.runtime.atomic import write_pair

Cells = dict[str, Any]


def roll_forward(
    last: LastImport,
    found: Survey,
    everything: list[ElementSet],
    roster: Roster | None,
    options: Mapping[str, Any],
    force: bool,
) -> tuple[FleetToday, FleetChanges]:
    """Update both files, or neither. `options` are kept in the scenario for the next time."""
    listed = join(everything, last.lives)
    seen = {each: last.rows[life.line] for each, life in listed.items() if life.line in last.rows}
    others = [each for each in newcomers(last, found, seen, roster, "name" in options) if each not in listed]
    absent = stand_ins(last, seen)
    dates = Dates.of([*seen, *others], found.date, [*everything, *absent], roster)
    reasons = {each: unseen_reason(each, row, everything, dates, roster) for each, row in absent.items()}
    gone = [each for each, reason in reasons.items() if not reason]
    _refuse_other_elements(last, dates.date, len(seen), gone, found.set_aside["unreadable"], force)
    known = seen | absent
    shell = years.shell_after(last.scenario, years.passed_changes(last.scenario, last.today, dates.date))
    placed = place_again(shell, last.today, known, others, gone, dates, last.clustered)
    if not placed.kept:
        mend = "check --name and --records, and list in the sheet those that are over a year old"
        raise InputError(f"no satellite in these elements would be of its fleet; {mend}", str(last.path))
    fleet = replace(fleet_today(placed, roster), sheet=str(last.sheet_path))
    new_rows = placed.rows((each for each in others if each in placed.kept), (row.name for row in last.lives))
    changes = fleet_changes(last.today, shell.planes, placed, known, new_rows, reasons)
    cells = {row.life.line: _new_cells(placed, each, row) for each, row in known.items()}
    try:
        edits = shell_edits(last.scenario, placed.shell)
        edits |= supply_edits(last.scenario, last.today, fleet, changes)
        over_time, state = _over_time(last, fleet.date, changes, cells, new_rows)
        edits |= over_time
        edits[f"today.{IMPORTED}"] = inline_table({**options, "clustered": last.clustered, **state})
        if is_new := not last.sheet_path.exists():
            edits["today.satellites"] = last.sheet_path.name
        text = edited_text(last.text, edits)
        _name_planes(last, [*cells.values(), *new_rows])
        original = b"" if is_new else last.sheet_path.read_bytes()
        sheet = saved_like(original, last.sheet.text, last.sheet.edited(cells, new_rows))
        _check_rolled(last, text, sheet, placed)
    except InputError as error:
        raise InputError([*error.faults, "so neither file is changed"], str(last.path)) from None
    content = saved_like(last.path.read_bytes(), last.text, text)
    write_pair(last.path, content, last.sheet_path, sheet, in_place=True)
    values = shell_edits(last.scenario, shell) | over_time
    moved_on = {key: value for key, value in values.items() if not key.startswith("changes.")}
    return fleet, replace(changes, keys=moved_on, **state)


def _refuse_other_elements(
    last: LastImport, date: datetime.date, seen: int, gone: list[ElementSet], damaged: int, force: bool
) -> None:
    if date < last.today.date:
        fault = f"today.date: {last.today.date} is after the elements, which are of {date}; get newer ones"
        raise InputError(fault, str(last.path))
    working = len(last.today.satellites or ())
    if (2 * len(gone) > working and not force) or (gone and not seen):
        raise InputError(
            f"only {working - len(gone):,} of its {working:,} working satellites are in these elements; "
            "check the download, give the sheet a column catalogue_number, or add --force if the rest are "
            "gone",
            str(last.sheet_path),
        )
    if gone and damaged and not force:
        raise InputError(
            f"some element sets are damaged, so {some_of([each.name for each in gone])} may only seem to be "
            "gone; download the file again, or add --force"
        )


def _new_cells(placed: Placement, each: ElementSet, before: SheetRow) -> Cells:
    place = placed.places[each]
    row = placed.row(each)
    cells = {} if each.is_stand_in else {"altitude_km": row["altitude_km"]}
    if each not in placed.kept:
        record = placed.dates.joined.get(each)
        if place == "retired":
            cells |= {} if before.life.end else {"ended": before.life.retires}
        elif place == "ended" and record and record.end:
            cells["ended"] = record.end.middle.date()
        elif not before.left_out:
            cells["ended"] = placed.dates.date
        return cells | {"left_out": place if place in IN_DOUBT else None}
    is_stale = {
        "node_deg": not each.is_stand_in or before.node_deg is not None,
        "plane": row["plane"] != before.plane,
        "design_life_years": not before.life.design_life_years,
        "retires": not before.life.retires,
        "catalogue_number": before.life.catalogue_number not in (None, each.identity.number)
        and each.identity.number
        and not each.identity.is_temporary,
    }
    cells |= {key: row[key] for key in is_stale if is_stale[key] and key in row}
    return cells | {"left_out": None} | ({"ended": None} if before.left_out else {})


def _over_time(
    last: LastImport,
    date: datetime.date,
    changes: FleetChanges,
    cells: dict[int, Cells],
    new_rows: list[Cells],
) -> tuple[Edits, dict[str, Any]]:
    """Return the edits that time calls for, and what the next import must know. Rows gain design lives."""
    before, today = last.scenario, last.today
    began = last.options.get("year_began", today.date)
    edits, began = years.year_edits(before, today, date, began, changes)
    counts_years = (
        edits.get("service.from_year", before.service.from_year) > 1 or before.limits.budget is not None
    )
    state: dict[str, Any] = {"year_began": began} if counts_years and began != date else {}
    generations = [each for each in years.passed_changes(before, today, date) if each.design_life_years]
    older = last.options.get("older_to_fly")
    if generations:
        older = years.mark_generations(before, generations[-1], older, new_rows)
    folds_life = bool(generations) and not older and not before.satellite.lives
    if folds_life:
        for life in (life for life in last.lives if not life.design_life_years):
            row = cells.setdefault(life.line, {})
            row.setdefault("design_life_years", before.satellite.design_life_years)
    elif older is not None and any(each.design_life_years for each in before.changes):
        state["older_to_fly"] = older
    return edits | years.change_edits(before, today, date, folds_life), state


def _name_planes(last: LastImport, rows: list[Cells]) -> None:
    """Write each plane as the sheet does, which may be by a name."""
    labels = {row.plane: row.life.extra["plane"] for row in last.rows.values()}
    are_named = any(isinstance(plane_label(labels[plane]), str) for plane in labels.keys() - {"parking"})
    for row in (row for row in rows if "plane" in row):
        if are_named and row["plane"] not in (*labels, "parking"):
            raise InputError(
                f"{row.get('name', 'a satellite')} is in a plane that has no name in {last.sheet_path}; add "
                "its row, and name the plane"
            )
        row["plane"] = labels.get(row["plane"], row["plane"])


def _check_rolled(last: LastImport, text: str, sheet: bytes, placed: Placement) -> None:
    """Read both files as `plan` will, and see that they hold the fleet that was found."""
    logger = logging.getLogger("orbitspares.readers")
    level = logger.level
    with tempfile.TemporaryDirectory() as folder:
        scenario_copy, sheet_copy = Path(folder, "scenario.toml"), Path(folder, "fleet.csv")
        scenario_copy.write_text(text, encoding="utf-8")
        sheet_copy.write_bytes(sheet)
        try:
            logger.setLevel(logging.ERROR)  # the sheet's warnings were given under its own name
            after = scenario_in(
                read_document(scenario_copy), [last.path.parent], {"today.satellites": sheet_copy}
            )
        except InputError as error:
            raise InputError(
                each.replace(str(sheet_copy), str(last.sheet_path)) for each in error.faults
            ) from None
        finally:
            logger.setLevel(level)
    rows = (after.today.satellites or ()) if after.today else ()
    found = Counter((placed.numbered(each), placed.dates.launches[each].launched) for each in placed.kept)
    if Counter((row.plane, row.launched) for row in rows) != found:
        raise InputError(
            f"today.satellites: {last.sheet_path} would not be read as the fleet that the elements show; see "
            "that no status in it contradicts an end date, and give its planes numbers in place of names"
        )
