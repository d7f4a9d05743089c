"""From published element sets to a scenario."""

import os
import tomllib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from orbitspares.api.starting import check_scenario_destination, sheet_beside, write_scenario
from orbitspares.elements.copies import newest_of_each
from orbitspares.elements.fleet import fleet_today
from orbitspares.elements.fleet_notes import fleet_notes
from orbitspares.elements.scenario_text import scenario_text
from orbitspares.elements.survey import SET_ASIDE, survey
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.today import InOrbit
from orbitspares.readers.element_sets import read_element_sets
from orbitspares.readers.record_options import Columns, Patterns, RecordOptions
from orbitspares.readers.rosters import read_roster
from orbitspares.readers.scenarios import Location, load_scenario
from orbitspares.results.base import as_frame, save_table
from orbitspares.results.importing import ElementSurvey

_MOST_PER_PLANE = 10_000


def import_elements(
    elements: Location,
    out: Location | None = None,
    *,
    name: str | None = None,
    shell: int = 1,
    force: bool = False,
    today: bool = False,
    records: Location | None = None,
    per_plane: int | None = None,
    columns: Columns = None,
    date_order: str | None = None,
    sheet: str | None = None,
    working: Patterns = None,
    lost: Patterns = None,
    retired: Patterns = None,
    not_launched: Patterns = None,
) -> ElementSurvey:
    """Find the regular shells in published element sets.

    Args:
        elements: A TLE, 3LE or OMM file.
        out: A TOML file for a commented scenario, written if there is any shell.
        name: Keep only the objects whose names contain this.
        shell: Which shell to write; 1 is the largest.
        force: Replace a file that is already at `out`.
        today: Start the scenario from the fleet as it is, and write its sheet beside `out`.
        records: With `today`, any file that `fit` reads: it gives launch dates, and removes the dead.
        per_plane: The satellites that a plane needs in service. By default the median that they hold.
        columns: Headings in `records`, as for `fit`.
        date_order: dmy, mdy or ymd, for dates such as 01/02/2024 in `records`.
        sheet: Which sheet of `records` to read, if it is a workbook with several.
        working: Words of a status that mean working.
        lost: Words of a status that mean lost.
        retired: Further reasons that mean retirement.
        not_launched: Words of a status that mean not launched yet.

    Returns:
        An `ElementSurvey`: the shells, largest first, with altitudes in km and inclinations in degrees.
    """
    path = Path(elements)
    options = RecordOptions.of(
        columns=columns,
        date_order=date_order,
        sheet=sheet,
        working=working,
        lost=lost,
        retired=retired,
        not_launched=not_launched,
    )
    _check_options(today, records, per_plane, options)
    if out is not None:
        check_scenario_destination(Path(out), force, today)
    roster = None if records is None else read_roster(Path(records), options)
    sound, damaged = read_element_sets(path)
    chosen = [each for each in sound if (name or "").casefold() in each.name.casefold()]
    if not chosen:
        names = sorted({each.name.replace("-", " ").split()[0] for each in sound if each.name.strip(" -")})
        mend = (
            f"names here begin {', '.join(names[:8]):.150}"
            if names
            else "this file has no names, so leave it out"
        )
        raise InputError(f"name: no object's name contains {name!r}; {mend}", str(path))
    found = survey(chosen)
    found.set_aside.update(unreadable=len(damaged), other_name=len(sound) - len(chosen))
    if not 1 <= shell <= max(len(found.shells), 1):
        raise InputError(f"shell: {len(found.shells)} were found, so there is no number {shell}", str(path))
    destination = None if out is None else os.fspath(out)
    fleet, write_sheet, warnings = None, None, [f"{path}: {fault}; it is set aside." for fault in damaged[:5]]
    if today and found.shells:
        fleet, rows = fleet_today(found, shell - 1, newest_of_each(sound), roster, per_plane)
        fleet = replace(fleet, sheet=str(sheet_beside(Path(destination))) if destination else None)
        write_sheet = partial(save_table, as_frame(rows).astype({"catalogue_number": "Int64"}))
        warnings += [f"{records}: {warning}" for warning in (roster.warnings if roster else ())]
        warnings += fleet_notes(fleet)
    if destination and found.shells:
        text = scenario_text(
            found.shells[shell - 1], name or path.stem, path.name, found.epoch, per_plane, fleet
        )
        if fleet:
            _check_sound(text, rows)
        write_scenario(Path(destination), text, force, write_sheet)
    return ElementSurvey(
        shells=found.shells,
        objects=len(sound) + len(damaged),
        set_aside={reason: found.set_aside[reason] for reason in SET_ASIDE if found.set_aside[reason]},
        irregular_groups=found.irregular_groups,
        epoch=found.epoch,
        out=destination,
        written=destination if found.shells else None,
        today=fleet,
        warnings=warnings,
    )


def _check_options(
    today: bool, records: Location | None, per_plane: int | None, options: RecordOptions
) -> None:
    if records is not None and not today:
        raise InputError("records: these date the fleet as it is today; add --today")
    if records is None and options.given:
        raise InputError(f"{', '.join(options.given)}: for reading records; add --records FILE")
    if per_plane is not None and not 1 <= per_plane <= _MOST_PER_PLANE:
        raise InputError(f"per_plane: must be from 1 to {_MOST_PER_PLANE:,}, not {per_plane}")


def _check_sound(text: str, rows: list[dict[str, Any]]) -> None:
    """Files that `plan` would refuse are not written."""
    satellites = [{key: row[key] for key in InOrbit.model_fields if key in row} for row in rows]
    try:
        load_scenario(tomllib.loads(text), {"today.satellites": satellites})
    except InputError as error:
        mend = "so nothing is written; check --records, and give what a plane needs as --per-plane"
        raise InputError([*error.faults, mend]) from None
