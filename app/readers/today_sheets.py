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
from orbitspares.formulation.schema.today_parsing import (
    MAX_SATELLITES,
    SHEET_KEYS,
    SheetRows,
    first_few,
    parse_today,
)
from orbitspares.readers.delimited import parse_number
from orbitspares.readers.lifetimes import BACKWARDS, NO_START, REPEATED, UNREADABLE, Life
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.record_words import BLANK
from orbitspares.readers.rosters import Roster, read_roster

_PLANE = re.compile(r"'?(?:p|plane)? ?#?(-?\d{1,9})(?:[.,]0+)?")
_PARKED = ("parking", "parked", "parking orbit")
_DEGREES = re.compile(r" ?(\u00b0|deg(rees)?)$")
_OF_NODES = re.compile(r"node|raan|ascen", re.I)
_WORD_OPTION = re.compile(r"--(working|lost|retired|not-launched|sheet) (WORD|NAME)")
_COLUMNS_OPTION = re.compile(r'--columns (?:"(.*?)"|(\w+=\w*))')

log = logging.getLogger(__name__)


def names_a_sheet(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def with_rows(table: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """`[today]` with the rows of the sheet at `path`, and without the keys that said how to read it."""
    kept = {key: value for key, value in table.items() if key not in SHEET_KEYS}
    today = parse_today(kept | {"satellites": ()})
    roster = _roster(path, table)
    working = [life for life in roster.lives if works_on(life, today.date)]
    faults = _sheet_faults(roster, working)
    rows, lines = [], []
    for life in [] if faults else working:
        try:
            rows += [_row(life)] * life.count
            lines += [life.line] * life.count
        except ValueError as error:
            faults.append(f"line {life.line} ({life.name:.40}): {error}")
    if faults:
        raise InputError(first_few([f"today.satellites: {path}, {fault}" for fault in faults]))
    for warning in _doubts(roster, working):
        log.warning(f"{path}: {warning}")
    if table.get("date") is None:
        log.warning(f"today.date: not given, so {path} is taken to show the fleet on {today.date}.")
    return kept | {"date": today.date, "satellites": SheetRows.of(rows, str(path), lines)}


def works_on(life: Life, day: datetime.date) -> bool:
    """One that ends on a later day still does."""
    return life.fate == "working" or (life.end is not None and life.end.middle.date() > day)


def _roster(path: Path, table: Mapping[str, Any]) -> Roster:
    options = RecordOptions.of("today", **{key: table.get(key) for key in SHEET_KEYS})
    try:
        return read_roster(path, options, extra_roles=("plane", "node_deg"))
    except InputError as error:
        faults = [f"today.satellites: {path}, {_for_today(fault)}" for fault in error.faults]
        raise InputError(faults) from None


def _for_today(message: str) -> str:
    """A mend that names an option of `fit` names the key that does its work here."""
    message = _COLUMNS_OPTION.sub(r'today.columns = "\1\2"', _WORD_OPTION.sub(r'today.\1 = "\2"', message))
    return message.replace("--date-order dmy, mdy or ymd", 'today.date_order = "dmy", "mdy" or "ymd"')


def _sheet_faults(roster: Roster, working: list[Life]) -> list[str]:
    """A rate can do without a few rows, but a fleet without them is another fleet."""
    if "plane" not in roster.columns:
        return ['no column is headed plane; add one, or name it as today.columns = "plane=HEADING"']
    unread = [
        f"line {each.line} ({each.name:.40}): {each.reason.removeprefix(UNREADABLE + ': ')}"
        + ("; mend a date" if each.reason == BACKWARDS else "")
        for each in roster.set_aside
        if each.reason.startswith((UNREADABLE, BACKWARDS))
    ]
    if (count := sum(life.count for life in working)) > MAX_SATELLITES:
        return [f"{count:,} working satellites are past the limit of {MAX_SATELLITES:,}; list one shell"]
    if not (unread or working):
        return ["no row is of a satellite that works; list each with its launch date, and no end date"]
    return unread


def _row(life: Life) -> dict[str, Any]:
    plane, node = life.extra["plane"].casefold(), _DEGREES.sub("", life.extra["node_deg"].casefold())
    number = _PLANE.fullmatch(plane)
    if not number and plane not in _PARKED:
        given = f"{life.extra['plane']!r:.30} is not a plane" if plane else "has no plane"
        raise ValueError(
            f"{given}; write its number, from 1, or parking. Give one that has ended an end date, and count "
            "those on the ground in today.ground_spares"
        )
    row = {"name": life.name, "plane": int(number[1]) if number else "parking", "launched": life.start.date()}
    row |= {key: value for key in ("design_life_years", "retires") if (value := getattr(life, key))}
    try:  # no node reaches 1000, so a comma is decimal
        return row | ({"node_deg": parse_number(node, ";")} if node not in BLANK else {})
    except ValueError as error:
        raise ValueError(f"node_deg: {error}") from None


def _doubts(roster: Roster, working: list[Life]) -> list[str]:
    found, skipped = [_for_today(warning) for warning in roster.warnings], defaultdict(list)
    for each in roster.set_aside:
        if each.reason not in (NO_START, REPEATED):  # the roster warns of these
            skipped[each.reason].append(each.line)
    found += [
        f"Left out of the fleet: line {some_of(lines)} ({reason})." for reason, lines in skipped.items()
    ]
    if ending := [life.line for life in working if life.end]:
        found.append(
            f"A plan does not use end dates still to come (line {some_of(ending)}); if those are planned "
            "retirements, move them to a column headed retires."
        )
    return found + [
        f'The column {heading!r:.40} is not read; if it holds nodes, set today.columns = "node_deg=HEADING".'
        for heading in roster.unread_columns
        if "node_deg" not in roster.columns and _OF_NODES.search(heading)
    ]
