"""The satellites in any file that `fit` reads, as they stood on one day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from orbitspares.formulation.errors import InputError
from orbitspares.readers.lifetimes import NOT_STARTED, Life, choose_rows, read_lives
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.record_sheets import SetAside, read_record_sheet
from orbitspares.readers.row_cautions import about_the_rows, some_rows


@dataclass(frozen=True)
class Roster:
    lives: list[Life]
    """Those that have ended too: see each one's `fate`."""
    set_aside: list[SetAside]
    warnings: list[str]
    columns: dict[str, str]
    """The heading that each role was found under."""
    unread_columns: list[str]


def read_roster(
    path: Path,
    options: RecordOptions | None = None,
    *,
    extra_roles: Sequence[str] = (),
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
        sheet = read_record_sheet(path, options or RecordOptions(), needs_endings=False)
        if sheet.is_launch_log:
            raise InputError(
                f"seems to be a log of launches; if its rows are satellites, rename or remove the column "
                f"{sheet.columns['outcome']!r:.40}"
            )
        day = datetime(as_of.year, as_of.month, as_of.day) if as_of else sheet.complete_to
        rows, _ = choose_rows(sheet, names, ())
        read, set_aside = read_lives(sheet, rows, day)
    except InputError as error:
        raise error.within(str(path)) from None
    cells, lives = {row.line: row.cells for row in rows}, []
    for life in read:
        if as_of and life.start.date() > day.date():
            set_aside.append(SetAside(life.line, life.name, NOT_STARTED))
            continue
        if as_of and life.end and life.end.middle.date() > day.date():
            life = replace(life, fate="working", end=None)
        lives.append(replace(life, extra={role: cells[life.line][role] for role in extra_roles}))
    warnings = about_the_rows(sheet, lives, set_aside)
    if stale := [life for life in lives if life.last_seen and life.last_seen < day and not life.doubt]:
        warnings.append(
            f"Some were last seen working before {day:%Y-%m-%d} ({some_rows(stale)}). They count as working "
            "still; mark any that were retired."
        )
    return Roster(lives, set_aside, warnings, sheet.columns, [each.heading for each in sheet.unread])
