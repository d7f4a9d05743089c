"""The sheet that `today.satellites` names: each satellite that works, with its plane and launch date."""

import datetime
import logging
import os
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError, some_of
from orbitspares.formulation.schema.listed_tables import first_few
from orbitspares.formulation.schema.today_parsing import (
    MAX_SATELLITES,
    SHEET_KEYS,
    SheetRows,
    parse_today,
)
from orbitspares.readers.delimited import parse_number
from orbitspares.readers.lifetimes import (
    BACKWARDS,
    CONTINUED,
    NO_START,
    REPEATED,
    UNREADABLE,
    Life,
    faulty,
    holds_a_value,
)
from orbitspares.readers.plane_names import numbered, plane_label
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.rosters import Roster, read_roster
from orbitspares.readers.text import BLANK

_DEGREES = re.compile(r" ?(\u00b0|deg(rees)?)$")
_OF_NODES = re.compile(r"node|raan|ascen", re.I)

log = logging.getLogger(__name__)


def names_a_sheet(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def sheet_options(table: Mapping[str, Any]) -> RecordOptions:
    """Read the keys of `[today]` that say how to read its sheet. An empty one counts as not given."""
    return RecordOptions.of("today", **{key: table.get(key) or None for key in SHEET_KEYS})


def with_rows(table: Mapping[str, Any], path: Path, planes: int) -> dict[str, Any]:
    """Give `[today]` the rows of the sheet at `path`, and drop the keys that said how to read it."""
    kept = {key: value for key, value in table.items() if key not in SHEET_KEYS}
    day = parse_today(kept | {"satellites": (), "booked": ()}).date
    options = sheet_options(table)
    try:
        roster = read_roster(path, options, extra_roles=("plane", "node_deg", "end", "retired"))
        working = [life for life in roster.lives if works_on(life, day)]
        if faults := _sheet_faults(roster, working):
            raise InputError(faults)
        rows, numbers = _rows(working, planes)
    except InputError as error:
        raise InputError(
            first_few([f"today.satellites: {path}, {fault}" for fault in error.faults])
        ) from None
    for warning in _doubts(roster, working):
        log.warning(f"{path}: {warning}")
    if numbers:
        pairs = ", ".join(f"{name.upper():.20} is {number}" for name, number in numbers.items())
        log.info(f"{path}: results give each plane a number: {pairs:.400}.")
        if "booked" in kept:
            kept["booked"] = _booked_by_number(kept["booked"], numbers)
    if table.get("date") is None:
        log.warning(f"today.date: not given, so {path} is taken to show the fleet on {day}.")
    satellites = [row for row, life in zip(rows, working, strict=True) for _ in range(life.count)]
    lines = [life.line for life in working for _ in range(life.count)]
    return kept | {"date": day, "satellites": SheetRows.of(satellites, str(path), lines)}


def works_on(life: Life, day: datetime.date) -> bool:
    """One that ends on a later day still does."""
    return life.fate == "working" or (life.end is not None and life.end.middle.date() > day)


def _sheet_faults(roster: Roster, working: list[Life]) -> list[str]:
    """A rate can do without a few rows, but a fleet without them is another fleet."""
    if "plane" not in roster.columns:
        return ['no column is headed plane; add one, or name it as today.columns = "plane=HEADING"']
    unread = [
        f"line {each.line} ({each.name:.40}): {each.reason.removeprefix(UNREADABLE + ': ')}"
        + ("; mend a date" if each.reason == BACKWARDS else "")
        for each in faulty(roster.set_aside)
    ]
    if (count := sum(life.count for life in working)) > MAX_SATELLITES:
        return [f"{count:,} working satellites are past the limit of {MAX_SATELLITES:,}; list one shell"]
    if roster.sheet.rows and not (unread or working):
        return ["no row is of a satellite that works; list each with its launch date, and no end date"]
    return unread


def _rows(working: list[Life], planes: int) -> tuple[list[dict[str, Any]], dict[str, int]]:
    """Give a row for each life, and the numbers of the planes that have names."""
    rows: list[dict[str, Any]] = []
    faults = []
    nodes: dict[int | str, list[float]] = {}
    for life in working:
        label = plane_label(life.extra["plane"])
        row: dict[str, Any] = {"name": life.name, "plane": label, "launched": life.start.date()}
        found = nodes.setdefault(label, [])
        node = _DEGREES.sub("", life.extra["node_deg"].casefold())
        try:
            if node not in BLANK:
                found.append(parse_number(node, ";"))  # no node reaches 1000, so a comma is decimal
                row["node_deg"] = found[-1]
        except ValueError as error:
            faults.append(f"line {life.line} ({life.name:.40}): node_deg: {error}")
        rows.append(
            row | {key: value for key in ("design_life_years", "retires") if (value := getattr(life, key))}
        )
    numbers = numbered(nodes, planes)
    if len(numbers) > planes:
        raise InputError(
            f"{len(numbers):,} planes are named ({', '.join(numbers).upper():.100}), but "
            f"constellation.planes is {planes}; give each plane one name, without the slot"
        )
    for life, row in zip(working, rows, strict=True):
        row["plane"] = numbers.get(str(row["plane"]), row["plane"])
        if isinstance(row["plane"], str) and row["plane"] != "parking":
            given = f"{life.extra['plane']!r:.30} is not a plane" if row["plane"] else "has no plane"
            faults.append(
                f"line {life.line} ({life.name:.40}): {given}; write its number, from 1, or parking, or name "
                "every plane alike, as A, B and C. Give one that has ended an end date, and count those on "
                "the ground in today.ground_spares"
            )
    if faults:
        raise InputError(faults)
    return rows, numbers


def _booked_by_number(booked: Any, numbers: Mapping[str, int]) -> Any:
    """A booking may go to a plane by its name. Any other form is left for the scenario to judge."""
    if isinstance(booked, list | tuple):
        return [_booked_by_number(each, numbers) for each in booked]
    if isinstance(booked, Mapping) and isinstance(booked.get("to"), str):
        return {**booked, "to": numbers.get(str(plane_label(booked["to"].strip())), booked["to"])}
    return booked


def _doubts(roster: Roster, working: list[Life]) -> list[str]:
    found = list(roster.warnings)
    skipped = defaultdict(list)
    for each in roster.set_aside:
        if each.reason not in (NO_START, REPEATED, CONTINUED):  # the roster warns of these
            skipped[each.reason].append(each.line)
    found += [
        f"Left out of the fleet: line {some_of(lines)} ({reason})." for reason, lines in skipped.items()
    ]
    for role in ("end", "retired"):
        dated = [life for life in working if holds_a_value(life.extra[role]) and not life.retires]
        if ending := [life.line for life in dated if life.end or not life.doubt]:
            found.append(
                f"A plan does not use end dates still to come (line {some_of(ending)}). If those are planned "
                "retirements, move them to a column headed retires."
            )
    return found + [
        f'The column {heading!r:.40} is not read; if it holds nodes, set today.columns = "node_deg=HEADING".'
        for heading in roster.unread_columns
        if "node_deg" not in roster.columns and _OF_NODES.search(heading)
    ]
