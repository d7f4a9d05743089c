"""A first scenario, from those that are shipped."""

import os
from pathlib import Path

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.readers.scenarios import Location, load_fleet, load_scenario, shipped
from orbitspares.results.starting import Shipped, Starter
from orbitspares.runtime.atomic import write_atomically
from orbitspares.runtime.destinations import check_destination


def init(name: str | None = None, out: Location | None = None, *, force: bool = False) -> Starter:
    """List the shipped scenarios and fleets, or give one as commented text to edit.

    Args:
        name: A shipped scenario or fleet. By default reference, if `out` is given.
        out: A TOML file to write the text to.
        force: Replace a file that is already at `out`.

    Returns:
        A `Starter`: the list, and the text if `name` or `out` was given.
    """
    files, text = shipped("scenarios") | shipped("fleets"), None
    if name is not None or out is not None:
        name = (name or "reference").lower()
        if name not in files:
            raise InputError(f"{name}: no shipped scenario has this name; {suggest(name, files)}")
        text = files[name].read_text(encoding="utf-8")
    if text is not None and out is not None:
        write_scenario(Path(out), text, force)
    return Starter(shipped=_catalogue(), text=text, written=None if out is None else os.fspath(out))


def write_scenario(path: Path, text: str, force: bool) -> None:
    check_destination(path, may_replace=force)
    if path.suffix.lower() == ".json":
        raise InputError("a commented scenario is TOML; end the name in .toml", str(path))
    write_atomically(path, text.encode(errors="replace"))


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
