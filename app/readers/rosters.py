"""The satellites in any file that `fit` reads."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.readers.lifetimes import Life, holds_a_value, read_lives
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
    path: Path, options: RecordOptions | None = None, *, extra_roles: Sequence[str] = ()
) -> Roster:
    """The file needs no column of endings. The cells of `extra_roles` are put in each life's `extra`."""
    with faults_in(path):
        sheet = read_record_sheet(path, options or RecordOptions(), needs_endings=False)
        if sheet.is_launch_log:
            raise InputError(
                f"seems to be a log of launches; if its rows are satellites, rename or remove the column "
                f"{sheet.columns['outcome']!r:.40}"
            )
        day = sheet.complete_to
        lives, set_aside = read_lives(sheet, sheet.rows, day)
    cells = {row.line: row.cells for row in sheet.rows}
    lives = [replace(life, extra={role: cells[life.line][role] for role in extra_roles}) for life in lives]
    warnings = about_the_rows(sheet, lives, set_aside)
    if stale := [life for life in lives if life.last_seen and life.last_seen < day and not life.doubt]:
        warnings.append(
            f"Some were last seen working before {day:%Y-%m-%d} ({some_rows(stale)}). They count as working "
            "still; mark any that were retired."
        )
    if "number" in sheet.columns and sheet.origin == "sheet" and not extra_roles:  # to be joined to elements
        unread = [
            life for life in lives if not life.catalogue_number and _is_garbled(cells[life.line]["number"])
        ]
        if unread:
            warnings.append(
                f"Some cells under {sheet.columns['number']!r:.40} are no catalogue numbers "
                f"({some_rows(unread)}), so their rows may join no element set. Write digits alone, as 25544."
            )
    return Roster(lives, set_aside, warnings, sheet.columns, [each.heading for each in sheet.unread])


def _is_garbled(number: str) -> bool:
    """A designator in its place will join as well."""
    return holds_a_value(number) and not re.fullmatch(r"(\d{4}-\d+|\d{5})[A-Za-z]{1,3}", number)
