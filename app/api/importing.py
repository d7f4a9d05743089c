"""From published element sets to a scenario."""

import os
import tomllib
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from orbitspares.api.rolling import roll_forward
from orbitspares.api.starting import check_scenario_destination, write_scenario
from orbitspares.elements import scenario_text as texts
from orbitspares.elements.absence import SIX_DIGITS_SINCE, leaves_out_six_digits
from orbitspares.elements.assumptions import KINDS, assumptions, kind_at
from orbitspares.elements.clusters import by_height
from orbitspares.elements.copies import newest_of_each
from orbitspares.elements.fleet import FleetToday, fleet_today
from orbitspares.elements.fleet_notes import change_notes, fleet_notes, strength_notes
from orbitspares.elements.fleet_places import Placement, place_in_clusters, place_in_shell
from orbitspares.elements.last_import import LastImport
from orbitspares.elements.placing import MOST_FAMILIES
from orbitspares.elements.sheet_edits import new_sheet, sheet_beside
from orbitspares.elements.survey import SET_ASIDE, survey
from orbitspares.formulation.errors import InputError, some_of, suggest
from orbitspares.formulation.schema.today import InOrbit
from orbitspares.formulation.schema.today_parsing import IMPORTED
from orbitspares.readers.element_sets import ElementSet, read_element_sets
from orbitspares.readers.identities import family
from orbitspares.readers.record_options import Columns, Patterns, RecordOptions, listed
from orbitspares.readers.rosters import Roster, read_roster
from orbitspares.readers.scenarios import Location, load_scenario
from orbitspares.results.importing import ElementSurvey

_MOST_PER_PLANE = 10_000


def import_elements(
    elements: Location,
    out: Location | None = None,
    *,
    name: Patterns = None,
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
    assume: str | None = None,
    into: Location | None = None,
) -> ElementSurvey:
    """Find the regular shells in published element sets, and any fleet as it is today.

    Args:
        elements: A TLE, 3LE or OMM file.
        out: A TOML file for a commented scenario, written if there is any shell or fleet.
        name: Keep only the objects whose names contain this, or any of these.
        shell: Which shell to write; 1 is the largest.
        force: Replace a file that is already at `out`. With `into`, accept losses that seem doubtful.
        today: Start the scenario from the fleet as it is, and write its sheet beside `out`. Where there is
            no regular shell, its planes are clusters of satellites that drift together.
        records: With `today`, any file that `fit` reads: it gives launch dates, and removes the dead.
        per_plane: The satellites that a plane needs in service. By default the median that they hold.
        columns: Headings in `records`, as for `fit`.
        date_order: dmy, mdy or ymd, for dates such as 01/02/2024 in `records`.
        sheet: Which sheet of `records` to read, if it is a workbook with several.
        working: Words of a status that mean working.
        lost: Words of a status that mean lost.
        retired: Further reasons that mean retirement.
        not_launched: Words of a status that mean not launched yet.
        assume: With `today`, the kind of satellite and launcher to assume. By default the orbit decides.
        into: A scenario that starts from today. It and its sheet are rolled forward to these elements.

    Returns:
        An `ElementSurvey`: the shells, largest first, with altitudes in km and inclinations in degrees.
    """
    path = Path(elements)
    given: dict[str, Any] = {
        "name": listed("name", name or None),
        "records": None if records is None else os.fspath(records),
        "columns": columns,
        "date_order": date_order,
        "sheet": sheet,
        "working": working,
        "lost": lost,
        "retired": retired,
        "not_launched": not_launched,
    }
    given = {key: value for key, value in given.items() if value}
    _check_options(today, per_plane, assume)
    last = None
    if into is not None:
        _refuse_beside_into(out=out, per_plane=per_plane, assume=assume, shell=None if shell == 1 else shell)
        last = LastImport.read(Path(into))
        given = _as_last_time(last, given)
    elif out is not None:
        check_scenario_destination(Path(out), force, today)
    names = listed("name", given.get("name"))
    options = RecordOptions.of(**given)
    roster = _roster(given.get("records"), options, today or last is not None)
    sound, damaged = read_element_sets(path)
    chosen = _named(sound, names, path)
    found = survey(chosen)
    found.set_aside.update(unreadable=len(damaged), other_name=len(sound) - len(chosen))
    destination = None if into is None and out is None else os.fspath(into or out or "")
    result = ElementSurvey(
        shells=found.shells,
        objects=len(sound) + len(damaged),
        set_aside={reason: found.set_aside[reason] for reason in SET_ASIDE if found.set_aside[reason]},
        irregular_groups=found.irregular_groups,
        epoch=found.epoch,
        out=destination,
        written=None,
        warnings=[f"{path}: {fault}; it is set aside." for fault in damaged[:5]],
    )
    if found.epoch and found.date >= SIX_DIGITS_SINCE and leaves_out_six_digits(sound):
        result.warnings.append(
            f"{path}: CelesTrak's TLE files leave out catalogue numbers from 100000, which began in July "
            "2026, so newer satellites may be missing. Download JSON or CSV instead."
        )
    everything = newest_of_each(sound)
    kept = _to_keep(names, given.get("records"), options, Path(destination or ""))
    if last is not None:
        if found.epoch is None:
            raise InputError("holds no satellite in a near-circular orbit; check the download", str(path))
        if _are_the_same_records(last, given.get("records")):
            kept["records"] = last.options["records"]
        fleet, changes = roll_forward(last, found, everything, roster, kept, force)
        warnings = result.warnings + _on_rows(fleet, given) + fleet_notes(fleet)
        warnings += change_notes(changes, last.scenario, fleet.date)
        return replace(result, written=destination, today=fleet, changes=changes, warnings=warnings)
    request = _Request(", ".join(names) or path.stem, path.name, shell - 1, per_plane, assume, force, kept)
    groups = by_height(found.others) if today and found.others and not found.shells else []
    if not 1 <= shell <= max(count := len(found.shells or groups), 1):
        raise InputError(f"shell: {count} were found, so there is no number {shell}", str(path))
    if groups and not names and (warning := _many_owners(found.others)):
        return replace(result, warnings=[*result.warnings, warning])
    if groups:
        placed = place_in_clusters(groups[shell - 1], found, everything, roster)
    elif found.shells and today:
        placed = place_in_shell(found, shell - 1, everything, roster)
    else:
        return _with_shell(result, request) if found.shells and destination else result
    fleet = fleet_today(placed, roster, per_plane)
    if len(fleet.undated) == fleet.satellites:
        raise InputError(
            "today: no satellite of the shell has a designator or a record, so none has an age; give "
            "--records with their names and launch dates, or leave out --today and set today.age_years"
        )
    result.warnings.extend(_on_rows(fleet, given))
    return _with_fleet(result, request, placed, fleet)


def _on_rows(fleet: FleetToday, given: dict[str, Any]) -> list[str]:
    return [f"{given['records']}: {each}" for each in fleet.records.warnings] if fleet.records else []


@dataclass(frozen=True)
class _Request:
    """How a new scenario is to be written."""

    title: str
    source: str
    shell_index: int
    per_plane: int | None
    kind: str | None
    force: bool
    options_to_keep: dict[str, Any]


def _with_shell(result: ElementSurvey, request: _Request) -> ElementSurvey:
    shell = result.shells[request.shell_index]
    kind = kind_at(shell.altitude_km)
    sections = [
        texts.heading(request.title, request.source, result.epoch, kind, shell.notes),
        texts.regular_planes(shell, request.per_plane),
        texts.new_mission(kind),
    ]
    write_scenario(Path(str(result.out)), "\n".join(sections), request.force)
    return replace(result, written=result.out)


def _with_fleet(
    result: ElementSurvey, request: _Request, placed: Placement, fleet: FleetToday
) -> ElementSurvey:
    assumed = assumptions(placed, fleet, request.kind, request.per_plane)
    notes = fleet_notes(fleet)
    if assumed.satellites_at_least is None and (request.per_plane or not fleet.clustered):
        notes = strength_notes(fleet) + notes
    if result.out is not None:
        fleet = replace(fleet, sheet=str(sheet_beside(Path(result.out))))
        if fleet.clustered:
            doubts = []
            planes = texts.clustered_planes(placed.shell, fleet, request.per_plane)
        else:
            found = result.shells[request.shell_index]
            doubts = found.notes if found.planes == placed.shell.planes else []
            sizes = placed.shell.model_dump(include={"planes", "satellites_per_plane"})
            shell = replace(found, **sizes, plane_counts=fleet.plane_counts)
            planes = texts.regular_planes(shell, request.per_plane)
        sections = [
            texts.heading(request.title, request.source, result.epoch, assumed.kind, doubts),
            planes,
            texts.values_today(assumed),
            texts.from_today(fleet, notes, request.options_to_keep | {"clustered": fleet.clustered}),
        ]
        _write_both(Path(result.out), "\n".join(sections), placed.rows(placed.kept), request.force)
    return replace(result, written=result.out, today=fleet, assumed=assumed, warnings=result.warnings + notes)


def _many_owners(objects: list[ElementSet]) -> str | None:
    words = Counter(family(each.name).upper() for each in objects)
    if len(words) <= MOST_FAMILIES:
        return None
    common = some_of([word for word, _ in words.most_common()])
    return f"This seems a catalogue of many owners; choose a fleet with --name. Names begin {common}."


def _check_options(today: bool, per_plane: int | None, kind: str | None) -> None:
    if per_plane is not None and not 1 <= per_plane <= _MOST_PER_PLANE:
        raise InputError(f"per_plane: must be from 1 to {_MOST_PER_PLANE:,}, not {per_plane}")
    if kind is not None and kind not in KINDS:
        raise InputError(f"assume: {kind!r:.30} is unknown; {suggest(kind, KINDS)}")
    if kind is not None and not today:
        raise InputError("assume: says what a fleet in orbit is like; add --today")


def _refuse_beside_into(**options: Any) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{', '.join(given)}: for a new scenario, but --into keeps your own; leave one out")


def _as_last_time(last: LastImport, given: dict[str, Any]) -> dict[str, Any]:
    """Fill in the options that the scenario keeps. Those for one file of records do not serve another."""
    if "records" in given and not _are_the_same_records(last, given["records"]):
        return {"name": last.options.get("name")} | given
    if last.records and not os.path.exists(last.records):
        mend = "give --records, or remove them there"
        raise InputError(f"today.{IMPORTED}: the records {last.records} are gone; {mend}", str(last.path))
    return {**last.options, "records": last.records} | given


def _are_the_same_records(last: LastImport, records: str | None) -> bool:
    return bool(records and last.records and os.path.realpath(records) == os.path.realpath(last.records))


def _to_keep(names: list[str], records: str | None, options: RecordOptions, scenario: Path) -> dict[str, Any]:
    """Put the options as a scenario keeps them, with a relative path relative to it."""
    if records and not os.path.isabs(records):
        records = Path(os.path.relpath(records, scenario.parent)).as_posix()
    kept = {"name": names, "records": records} | {key: getattr(options, key) for key in options.given}
    kept["columns"] = [f"{role}={heading}" for role, heading in options.columns.items()]
    return {key: value for key, value in kept.items() if value}


def _roster(records: str | None, options: RecordOptions, today: bool) -> Roster | None:
    if records is not None and not today:
        raise InputError("records: these date the fleet as it is today; add --today")
    if records is None and options.given:
        raise InputError(f"{', '.join(options.given)}: for reading records; add --records FILE")
    return None if records is None else read_roster(Path(records), options)


def _named(sound: list[ElementSet], names: list[str], path: Path) -> list[ElementSet]:
    for name in names:
        if not any(name.casefold() in each.name.casefold() for each in sound):
            words = sorted(
                {each.name.replace("-", " ").split()[0] for each in sound if each.name.strip(" -")}
            )
            mend = (
                f"names here begin {', '.join(words[:8]):.150}"
                if words
                else "this file has no names, so leave it out"
            )
            raise InputError(f"name: no object's name contains {name!r}; {mend}", str(path))
    return [each for each in sound if any(name.casefold() in each.name.casefold() for name in names or [""])]


def _write_both(path: Path, text: str, rows: list[dict[str, Any]], force: bool) -> None:
    """Files that `plan` would refuse are not written."""
    satellites = [{key: row[key] for key in InOrbit.model_fields if key in row} for row in rows]
    try:
        load_scenario(tomllib.loads(text), {"today.satellites": satellites})
    except InputError as error:
        mend = "so nothing is written; check --records, and give what a plane needs as --per-plane"
        raise InputError([*error.faults, mend]) from None
    write_scenario(path, text, force, new_sheet(rows).encode(errors="replace"))
