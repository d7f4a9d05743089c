"""Scenarios and fleets, from files or by shipped name."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError, faults_in, suggest
from orbitspares.formulation.fields import folded, whole_number
from orbitspares.formulation.paper.policy import STRATEGIES, Strategy
from orbitspares.formulation.schema.calendar_checks import undated_calendars
from orbitspares.formulation.schema.scenario import (
    SECTIONS,
    Limits,
    Scenario,
    overridden,
    parse_scenario,
    parse_section,
)
from orbitspares.formulation.schema.search_ranges import REMOVED_KEYS
from orbitspares.formulation.schema.today_parsing import MAX_SATELLITES
from orbitspares.formulation.schema.today_plausibility import require_parking_place
from orbitspares.readers.assumed_keys import assumed_keys
from orbitspares.readers.documents import read_document
from orbitspares.readers.lives import STALE_DESIGN_LIFE, read_laws
from orbitspares.readers.policies import AnyResult
from orbitspares.readers.results import is_result, result_scenario
from orbitspares.readers.today_sheets import names_a_sheet, with_rows

FLEET_FORMAT = 1
MAX_SHELLS = 50
_DESIGN_LIFE = "satellite.design_life_years"
_OF_LIVES = ("satellite", "satellite.lives", _DESIGN_LIFE)

Location = str | os.PathLike[str]
ScenarioSource = Scenario | AnyResult | Mapping[str, Any] | Location
Overrides = Mapping[str, Any] | None

log = logging.getLogger(__name__)


class FleetGiven(InputError):
    """A fleet stands where a scenario was expected."""


def shipped(kind: str) -> dict[str, Path]:
    """The files under data/scenarios or data/fleets, by name."""
    folder = Path(str(resources.files("orbitspares.data"))) / kind
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def locate(source: Location, kind: str, base: Path = Path()) -> Path:
    """A file relative to `base` if there is one, else the shipped file of that name."""
    name = os.fspath(source)
    names = shipped(kind)
    for path in _spellings(name, base):
        if os.path.exists(path) and not (path.is_dir() and name.lower() in names):
            return path
    if name.lower() in names:
        return names[name.lower()]
    if kind == "scenarios" and name.lower() in shipped("fleets"):
        raise FleetGiven(
            f"is a fleet; give it to plan, report or fleet, or pick one of {', '.join(names)}", name
        )
    if not name.isprintable():  # in TOML's double quotes, a backslash begins an escape
        raise InputError(
            "no such file; put a Windows path in single quotes, or use forward slashes", repr(name)[1:-1]
        )
    hint = "check the path" if Path(name).suffix else suggest(name.lower(), names)
    raise InputError(f"no such file or shipped name; {hint}", name)


def _spellings(name: str, base: Path) -> list[Path]:
    return [base / os.path.expanduser(name), base / name.replace("\\", "/")]


def load_scenario(source: ScenarioSource, overrides: Overrides = None) -> Scenario:
    """Read and validate a scenario.

    Args:
        source: A TOML or JSON file, a result (stored or not), a shipped name, a dict or a `Scenario`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
            A sheet named here or in a dict is sought from the working folder.

    Returns:
        A `Scenario`. Each key's name gives its unit, and money is in M$.
    """
    if isinstance(source, Scenario):
        if not any(key.partition(".")[0] == "today" or key in _OF_LIVES for key in overrides or {}):
            return source.updated(overrides or {})
        source = source.to_dict(as_given=True)
    source = source.to_dict() if isinstance(source, AnyResult) else source
    if isinstance(source, Mapping):
        return scenario_in(source, [Path()], overrides)
    return _read_scenario(source, overrides or {}, Path())


def _read_scenario(source: Location, overrides: Mapping[str, Any], overridden_in: Path) -> Scenario:
    """A sheet among the overrides is sought in the folder `overridden_in`, and then beside the scenario."""
    path = locate(source, "scenarios")
    document = read_document(path)
    if "shell" in document:
        raise FleetGiven(
            "is a fleet, not a scenario; give it to plan, report or the fleet command", os.fspath(source)
        )
    with faults_in(os.fspath(source)):
        return scenario_in(document, [path.parent], overrides, overridden_in)


def _replaces_the_sheet(overrides: Overrides, key: str = "today.satellites") -> bool:
    return key in (overrides or {}) or key.partition(".")[0] in (overrides or {})


def scenario_in(
    document: Mapping[str, Any],
    folders: list[Path],
    overrides: Overrides = None,
    overridden_in: Path = Path(),
) -> Scenario:
    """Read the tables of a scenario or a result. A sheet that they name is sought in `folders`, in turn.

    One that the overrides name is sought first in `overridden_in`.
    """

    def sheet(key: str, name: Location) -> Path:
        first = [overridden_in] if _replaces_the_sheet(overrides, key) else []
        return find_sheet_file(key, os.fspath(name).strip(), first + folders)

    tables = overridden(result_scenario(document) if is_result(document) else document, overrides or {})
    today = tables.get("today")
    if isinstance(today, Mapping) and names_a_sheet(today.get("satellites")):
        path = sheet("today.satellites", today["satellites"])
        tables["today"] = with_rows(today, path, _planes(tables.get("constellation")))
    satellite = tables.get("satellite")
    if isinstance(satellite, Mapping) and names_a_sheet(satellite.get("lives")):
        laws = read_laws(sheet("satellite.lives", satellite["lives"]), satellite.get("design_life_years"))
        tables["satellite"] = {**satellite, "lives": laws}
    elif isinstance(satellite, Mapping) and satellite.get("lives") and (overrides or {}).get(_DESIGN_LIFE):
        log.warning(STALE_DESIGN_LIFE)
    scenario = parse_scenario(_without_removed_keys(tables))
    if is_result(document):
        scenario = _with_dated_calendars(scenario)
    require_parking_place(scenario)
    only_the_date_moves = "today.date" in (overrides or {}) and not _replaces_the_sheet(overrides or {})
    if (
        only_the_date_moves
        and scenario.today
        and any(each.node_deg is not None for each in scenario.today.parked)
    ):
        log.warning(
            f"today.date: the sheet's nodes are taken to be those of {scenario.today.date}. Parked spares "
            "drift, so if they are of another day, passes are misdated; bring the sheet up to date."
        )
    return scenario


def _without_removed_keys(tables: dict[str, Any]) -> dict[str, Any]:
    search = tables.get("search")
    if not isinstance(search, Mapping):
        return tables
    for key, reason in REMOVED_KEYS.items():
        if key in search:
            log.warning(f"search.{key}: is left out, as {reason}; remove it.")
    return tables | {"search": {key: value for key, value in search.items() if key not in REMOVED_KEYS}}


def _with_dated_calendars(scenario: Scenario) -> Scenario:
    """A result from today whose calendar has no date was made with the first flight that could be booked."""
    assumed = {
        f"{name}.first_flight": scenario.launcher(name).processing_weeks
        for name in undated_calendars(scenario)
    }
    for key, weeks in assumed.items():
        log.warning(f"{key}: this result has none, and took a flight in week {weeks:g}; give the real date.")
    return scenario.updated(assumed)


def _planes(constellation: Any) -> int:
    """A count that is missing or unsound sets no limit here, and is refused later."""
    try:
        return whole_number(constellation["planes"])
    except (KeyError, TypeError, ValueError):
        return MAX_SATELLITES


def find_sheet_file(key: str, name: str, folders: list[Path]) -> Path:
    found = [path for base in folders for path in _spellings(name, base) if name and os.path.exists(path)]
    if not found:
        places = " or ".join(dict.fromkeys(os.path.abspath(base) for base in folders))
        mend = "check the path" if name.isprintable() else "put a Windows path in single quotes"
        raise InputError(f"{key}: there is no file {name!r:.200} in {places}; {mend}")
    if not found[0].samefile(found[-1]):
        log.warning(f"{key}: {os.path.abspath(found[0])} is read, and not {found[-1]}.")
    return found[0]


@dataclass(frozen=True)
class Member:
    name: str
    scenario: Scenario
    strategy: Strategy | None
    assumed_keys: list[str]


@dataclass(frozen=True)
class FleetFile:
    name: str
    members: list[Member]
    limits: Limits


def load_fleet(source: Location, overrides: Overrides = None) -> FleetFile:
    """`overrides` under `limits` change the fleet's; any others change every shell's scenario."""
    path = locate(source, "fleets")
    document = read_document(path)
    shared = {
        key.removeprefix("limits."): value
        for key, value in (overrides or {}).items()
        if key.startswith("limits.")
    }
    for_shells = {key: value for key, value in (overrides or {}).items() if not key.startswith("limits.")}
    if "constellation" in document:
        raise InputError(
            "is a scenario, not a fleet; give it to plan or solve, or name it in a [[shell]] table",
            os.fspath(source),
        )
    faults = _unknown_keys(document, ("format_version", "name", "shell", "limits"))
    if document.get("format_version", FLEET_FORMAT) != FLEET_FORMAT:
        faults.append(f"format_version: this release reads version {FLEET_FORMAT}; upgrade orbitspares")
    table = document.get("limits", {})
    try:
        limits = parse_section("limits", table | shared if isinstance(table, dict) else table)
        if limits.budget is not None:
            faults.append(
                "limits.budget: a whole fleet cannot share one; give each shell its own, in its scenario or "
                "in its [[shell]] table as set = { limits.budget = 60 }"
            )
    except InputError as error:
        faults += error.faults
    entries = document.get("shell", [])
    entries = [entries] if isinstance(entries, dict) else entries
    if not (isinstance(entries, list) and 1 <= len(entries) <= MAX_SHELLS):
        faults.append(
            f'shell: give from 1 to {MAX_SHELLS} [[shell]] tables, each with scenario = "path or name"'
        )
        entries = []
    members = []
    for number, entry in enumerate(entries, 1):
        try:
            members.append(_member(entry, path.parent, for_shells))
        except InputError as error:
            faults += [
                f"shell {number}: {error.source + ': ' if error.source else ''}{fault}"
                for fault in error.faults
            ]
    if faults:
        raise InputError(faults, os.fspath(source))
    return FleetFile(str(document.get("name", path.stem)), members, limits)


def _member(entry: Any, base: Path, overrides: Mapping[str, Any]) -> Member:
    if not isinstance(entry, dict):
        raise InputError('must be a [[shell]] table with scenario = "path or name"')
    faults = _unknown_keys(entry, ("scenario", "strategy", "name", "set"))
    strategy = folded(entry.get("strategy"))
    if strategy is not None and strategy not in STRATEGIES:
        faults.append(f"strategy: {strategy!r:.30} is unknown; {suggest(str(strategy), STRATEGIES)}")
    if not isinstance(entry.get("scenario"), str):
        faults.append('scenario: missing or not text; write scenario = "path or name"')
    if not isinstance(entry.get("set", {}), dict):
        faults.append("set: must be a table, as in set = { costs.satellite = 1.2 }")
    if faults:
        raise InputError(faults)
    path = locate(entry["scenario"].strip(), "scenarios", base)
    changes = _dotted(entry.get("set", {})) | dict(overrides)
    scenario = _read_scenario(
        path,
        changes,
        Path()
        if _replaces_the_sheet(overrides) or _replaces_the_sheet(overrides, "satellite.lives")
        else base,
    )
    return Member(str(entry.get("name", scenario.name)), scenario, strategy, assumed_keys(path, changes))


def _dotted(table: dict[str, Any]) -> dict[str, Any]:
    dotted: dict[str, Any] = {}
    for key, value in table.items():
        is_section = key in SECTIONS and isinstance(value, dict)
        dotted |= {f"{key}.{name}": item for name, item in value.items()} if is_section else {key: value}
    return dotted


def _unknown_keys(table: Mapping[str, Any], known: tuple[str, ...]) -> list[str]:
    return [f"{key}: unknown key; {suggest(key, known)}" for key in table if key not in known]
