"""A first scenario, from those that are shipped."""

import os
import tomllib
from pathlib import Path

from orbitspares.elements.sheet_edits import sheet_beside
from orbitspares.elements.today_edits import edited_text
from orbitspares.formulation.errors import InputError, suggest
from orbitspares.readers.scenarios import Location, load_fleet, load_scenario, shipped
from orbitspares.results.starting import Shipped, Starter
from orbitspares.runtime.atomic import write_atomically, write_pair
from orbitspares.runtime.destinations import check_destination


def init(name: str | None = None, out: Location | None = None, *, force: bool = False) -> Starter:
    """List the shipped scenarios and fleets, or give one as commented text to edit.

    Args:
        name: A shipped scenario or fleet. By default reference, if `out` is given.
        out: A TOML file to write the text to. The sheet of a fleet in orbit is copied beside it.
        force: Replace a file that is already at `out`.

    Returns:
        A `Starter`: the list, and the text if `name` or `out` was given.
    """
    files = shipped("scenarios") | shipped("fleets")
    text = None
    sheet = None
    if name is not None or out is not None:
        name = (name or "reference").lower()
        if name not in files:
            raise InputError(f"{name}: no shipped scenario has this name; {suggest(name, files)}")
        text = files[name].read_text(encoding="utf-8")
        if out is not None and (named := tomllib.loads(text).get("today", {}).get("satellites")):
            sheet = sheet_beside(Path(out))
            text = edited_text(text, {"today.satellites": sheet.name})
            write_scenario(Path(out), text, force, files[name].with_name(named).read_bytes())
        elif out is not None:
            write_scenario(Path(out), text, force)
    written = None if out is None else os.fspath(out)
    return Starter(shipped=_catalogue(), text=text, written=written, sheet=str(sheet) if sheet else None)


def check_scenario_destination(path: Path, force: bool, with_sheet: bool) -> None:
    check_destination(path, may_replace=force)
    if path.suffix.lower() == ".json":
        raise InputError("a commented scenario is TOML; end the name in .toml", str(path))
    if with_sheet and path.exists() and not path.is_file():
        raise InputError("is not a plain file, so no sheet can stand beside it; give FILE.toml", str(path))
    if with_sheet:
        check_destination(sheet_beside(path), may_replace=force)


def write_scenario(path: Path, text: str, force: bool, sheet: bytes | None = None) -> None:
    """With a `sheet`, both files are written or neither is."""
    check_scenario_destination(path, force, sheet is not None)
    if sheet is None:
        write_atomically(path, text.encode(errors="replace"))
    else:
        write_pair(path, text.encode(errors="replace"), sheet_beside(path), sheet)


def _catalogue() -> list[Shipped]:
    found = []
    for name, path in shipped("scenarios").items():
        scenario = load_scenario(path)
        shell = scenario.constellation
        size = f"{shell.planes} x {shell.satellites_per_plane} {shell.pattern.title()}"
        found.append(
            Shipped(
                name,
                "scenario",
                scenario.name,
                f"{size}, {shell.altitude_km:g} km, {shell.inclination_deg:g} deg",
            )
        )
    for name, path in shipped("fleets").items():
        fleet = load_fleet(path)
        found.append(Shipped(name, "fleet", fleet.name, f"a fleet of {len(fleet.members)} shells"))
    return found
