"""The satellites in any file that `fit` reads, as they stood on one day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from orbitspares.formulation.errors import InputError
from orbitspares.readers.lifetimes import Life, choose_rows, read_lives
from orbitspares.readers.record_sheets import SetAside, parse_columns, read_record_sheet


@dataclass(frozen=True)
class Roster:
    lives: list[Life]
    """Those that have ended too: see each one's `fate`."""
    set_aside: list[SetAside]
    warnings: list[str]
    columns: dict[str, str]
    """The heading that each role was found under."""


def read_roster(
    path: Path,
    *,
    extra_roles: Sequence[str] = (),
    columns: str | Mapping[str, str] | None = None,
    date_order: str | None = None,
    as_of: date | None = None,
    names: Sequence[str] = (),
) -> Roster:
    """The file needs no column of endings.

    Args:
        extra_roles: Of `plane` and `node_deg`, those whose cells to put in each life's `extra`.
        as_of: A satellite that ends after this day is working, and one that starts after it is set aside.
        names: Keep the rows whose name or program matches one of these patterns.
    """
    try:
        sheet = read_record_sheet(path, parse_columns(columns), date_order, needs_endings=False)
        rows, _ = choose_rows(sheet, names, ())
        read, set_aside = read_lives(sheet, rows, ())
    except InputError as error:
        raise error.within(str(path)) from None
    cells, lives = {row.line: row.cells for row in rows}, []
    day = date(as_of.year, as_of.month, as_of.day) if as_of else date.max
    for life in read:
        if life.start.date() > day:
            set_aside.append(SetAside(life.line, life.name, "had not started"))
            continue
        if life.end and life.end.middle.date() > day:
            life = replace(life, fate="working", end=None)
        lives.append(replace(life, extra={role: cells[life.line][role] for role in extra_roles}))
    return Roster(lives, set_aside, [], sheet.columns)
