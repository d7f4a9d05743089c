"""Ways to a first scenario: a shipped one, or published element sets."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from orbitspares.api.common import check_destination
from orbitspares.api.result import Result, flat_row
from orbitspares.formulation.errors import InputError, suggest
from orbitspares.precompute.atomic import write_atomically
from orbitspares.readers.scenarios import Location, load_fleet, load_scenario, shipped


@dataclass(frozen=True)
class Shipped:
    name: str
    kind: str
    title: str
    geometry: str


@dataclass(frozen=True, kw_only=True)
class Starter(Result):
    kind: ClassVar[str] = "init"
    shipped: list[Shipped]
    text: str | None
    written: str | None

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(each) for each in self.shipped]


def init(name: str | None = None, out: Location | None = None, *, force: bool = False) -> Starter:
    """The shipped scenarios and fleets; with `name` or `out`, the commented text of one, written to `out`."""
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
