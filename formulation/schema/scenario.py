"""A validated scenario. Time is in weeks, money in M$, and other units are in the key names."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from orbitspares.formulation.errors import InputError, describe_faults, suggest
from orbitspares.formulation.fields import Table
from orbitspares.formulation.schema import engineering_terms
from orbitspares.formulation.schema.changes import MAX_CHANGES, Change
from orbitspares.formulation.schema.listed_tables import parse_tables
from orbitspares.formulation.schema.mission_checks import change_faults, mission_faults
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario_base import ScenarioBase
from orbitspares.formulation.schema.search_ranges import SearchRanges, compact
from orbitspares.formulation.schema.sections import WEEKS_PER_YEAR as WEEKS_PER_YEAR
from orbitspares.formulation.schema.sections import (
    Constellation,
    CostRates,
    Environment,
    Launcher,
    Limits,
    Mission,
    PrimaryLauncher,
    Service,
    missing_keys,
)
from orbitspares.formulation.schema.today import Today
from orbitspares.formulation.schema.today_checks import today_faults
from orbitspares.formulation.schema.today_parsing import parse_today, without_other_form

SCENARIO_FORMAT = 1
SECONDS_PER_WEEK = 604_800


SECTIONS: dict[str, type[Table]] = {
    "constellation": Constellation,
    "satellite": Satellite,
    "costs": CostRates,
    "primary": PrimaryLauncher,
    "auxiliary": Launcher,
    "service": Service,
    "environment": Environment,
    "mission": Mission,
    "today": Today,
    "limits": Limits,
    "search": SearchRanges,
}
_OPTIONAL_SECTIONS = ("auxiliary", "environment", "mission", "today", "limits", "search", "changes")


class Scenario(ScenarioBase):
    """One shell, its satellites, launchers, prices and targets. Build one with `parse_scenario`."""

    def given_keys(self) -> list[str]:
        """The dotted keys that were given, as against defaults."""
        document = self._tables(as_given=True)
        return [f"{section}.{key}" for section in SECTIONS for key in document.get(section, {})]

    def to_dict(self, *, as_given: bool = False) -> dict[str, Any]:
        """The scenario as a file holds it: in the model's terms, or `as_given` in the author's."""
        document = self._tables(as_given)
        if self.today:
            document["today"] = self.today.model_dump(mode="json", exclude_unset=True, exclude_none=True)
            document["today"]["date"] = self.today.date.isoformat()
        return document

    def _tables(self, as_given: bool) -> dict[str, Any]:
        """With today's satellites and bookings left as they are, so that a copy need not parse them again."""
        document: dict[str, Any] = {"format_version": SCENARIO_FORMAT, "name": self.name}
        for name in SECTIONS:
            if name != "today" and (table := getattr(self, name)) is not None:
                # Of the defaults only the pattern is written, so that given keys can be told from others.
                given = table.model_fields_set | {"pattern"}
                document[name] = table.model_dump(exclude_none=True, include=given)
        if self.today:  # with its date, which would otherwise move with the clock
            given = self.today.model_fields_set | {"date"}
            document["today"] = {key: value for key, value in self.today if key in given}
        if self.changes:
            document["changes"] = [each.model_dump(mode="json", exclude_none=True) for each in self.changes]
        if not document["environment"]:
            del document["environment"]
        document["search"] = {name: compact(values) for name, values in document["search"].items()}
        for section, alternatives in engineering_terms.STANDS_FOR.items():
            for alternative, replaced in alternatives.items():
                if alternative in document[section]:
                    # Unequal planes cannot be told in other terms.
                    is_kept = as_given or alternative == "plane_strengths"
                    for key in replaced if is_kept else [alternative]:
                        del document[section][key]
        return document

    def updated(self, changes: Mapping[str, Any]) -> "Scenario":
        """A validated copy with `changes`, such as {"costs.holding_per_year": 0.9}. None removes a key."""
        return parse_scenario(self._tables(as_given=True), changes) if changes else self


def parse_scenario(document: Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Validate a scenario's tables after `overrides` by dotted key. An InputError lists every fault."""
    tables = overridden(document, overrides or {})
    faults = _top_level_faults(tables)
    sections: dict[str, Any] = {}
    for section in (*SECTIONS, "changes"):
        if tables.get(section) is not None:
            try:
                sections[section] = parse_section(section, tables[section])
            except InputError as error:
                faults += error.faults
        elif section not in _OPTIONAL_SECTIONS:
            faults.append(f"{section}: missing; add a [{section}] section")
    if faults:
        raise InputError(faults)
    scenario = Scenario(**sections, **({"name": tables["name"]} if "name" in tables else {}))
    if faults := list(change_faults(scenario)):
        raise InputError(faults)
    faults = mission_faults(scenario)
    if scenario.today:
        faults += today_faults(scenario, scenario.today, tables["today"].get("satellites"))
    if faults:
        raise InputError(faults)
    return scenario


def parse_section(section: str, table: Any) -> Any:
    """One section of a scenario, as its class in SECTIONS."""
    if section == "changes":
        return parse_tables(section, Change, table, MAX_CHANGES)
    if not isinstance(table, Mapping):
        raise InputError(f"{section}: must be a [{section}] section with keys, not {table!r:.60}")
    if section == "today":
        return parse_today(table)
    faults = engineering_terms.conflicts(section, table) + missing_keys(section, table)
    model = SECTIONS[section]
    homes = {key: _homes_of(key) for key in table if key not in model.model_fields}
    faults += [
        f"{section}.{key}: unknown key here; did you mean {' or '.join(found)}?"
        for key, found in homes.items()
        if found
    ]
    try:
        parsed = model.model_validate({key: value for key, value in table.items() if not homes.get(key)})
    except ValidationError as error:
        faults += describe_faults(error, model.model_fields, section)
    if faults:
        raise InputError(faults)
    return parsed


def _homes_of(key: str) -> list[str]:
    """List the dotted keys that end in this one."""
    return [f"{section}.{key}" for section, model in SECTIONS.items() if key in model.model_fields]


def _top_level_faults(tables: Mapping[str, Any]) -> list[str]:
    known = ["name", "format_version", *SECTIONS, "changes"]
    faults = [
        f"{key}: unknown key; {suggest(str(key), _homes_of(key) or known)}"
        for key in tables
        if key not in known
    ]
    if not isinstance(tables.get("name", ""), str):
        faults.append("name: must be text; put it in quotes")
    if tables.get("format_version", SCENARIO_FORMAT) != SCENARIO_FORMAT:
        faults.append(
            f"format_version: this release reads version {SCENARIO_FORMAT}, "
            f"not {tables['format_version']!r:.20}; upgrade orbitspares"
        )
    return faults


def _plain(value: Any) -> Any:
    """Replace NumPy's and pandas' arrays and numbers by Python's own."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value.tolist() if hasattr(value, "tolist") else value


def overridden(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The tables after `overrides`, unchecked. An override replaces the same quantity in another form."""
    tables = _plain(document)
    overrides = _plain(overrides)
    paths = [key.split(".") for key, value in overrides.items() if value is not None]
    for section, table in tables.items():
        if isinstance(table, Mapping):
            keys = [path[-1] for path in paths if path[:-1] == [section]]
            table = without_other_form(table, keys) if section == "today" else table
            tables[section] = engineering_terms.making_way(section, table, keys)
    for key, value in overrides.items():
        try:
            tables = _with_value(tables, key.split("."), value)
        except ValueError as error:
            raise InputError(f"{key}: {error}") from None
    return tables


def _with_value(table: Any, path: list[str], value: Any) -> Any:
    if isinstance(table, list | tuple) and table and isinstance(table[0], Mapping | Table):
        numbered = {str(number): each for number, each in enumerate(table, 1)}
        if len(table) == 1 and not path[0].isdigit():
            path = ["1", *path]
        if path[0] not in numbered:
            raise ValueError(f"say which table is meant, from 1 to {len(table)}, as in changes.1.year")
        return list(_with_value(numbered, path, value).values())
    copy = dict(table) if isinstance(table, Mapping | Table) else {}
    if value is None and path[0] not in copy:
        return copy
    if value is None and not path[1:]:
        del copy[path[0]]
    else:
        copy[path[0]] = _with_value(copy.get(path[0]), path[1:], value) if path[1:] else value
    return copy
