"""The satellites in any file that `fit` reads."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.readers.identities import Identity, catalogue_number, family, match
from orbitspares.readers.lifetimes import Life, holds_a_value, read_lives
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.record_sheets import RecordSheet, SetAside, read_record_sheet
from orbitspares.readers.row_cautions import about_the_rows, some_rows


@dataclass(frozen=True)
class Roster:
    lives: list[Life]
    """Those that have ended too: see each one's `fate`."""
    set_aside: list[SetAside]
    columns: dict[str, str]
    """The heading that each role was found under."""
    unread_columns: list[str]
    sheet: RecordSheet

    @property
    def updated(self) -> date | None:
        """The day that the file says it was brought up to."""
        return self.sheet.updated.date() if self.sheet.updated else None

    @property
    def warnings(self) -> list[str]:
        return _warnings(self.sheet, self.lives, self.set_aside)

    def warnings_about(self, fleet: Sequence[Identity]) -> list[str]:
        """Where most rows are other owners', leave those out. A row is the fleet's if it is of one of its
        satellites, or is named like one that is.
        """
        rows = {row.line: row.cells for row in self.sheet.rows}
        identities = {
            line: Identity.of(
                cells["name"], catalogue_number(cells["number"]), cells["designator"] or cells["number"]
            )
            for line, cells in rows.items()
        }
        matched = match(dict(enumerate(fleet)), identities).values()
        families = {family(rows[line]["name"]) for line in matched}
        own = {line for line, cells in rows.items() if family(cells["name"]) in families}
        is_unjoined = not own and self.sheet.origin == "sheet"  # its warnings may say why
        if is_unjoined or 2 * len(own) >= len(rows):
            return self.warnings
        lives = [life for life in self.lives if life.line in own]
        return _warnings(self.sheet, lives, [row for row in self.set_aside if row.line in own])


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
        lives, set_aside = read_lives(sheet, sheet.rows, sheet.complete_to)
    cells = {row.line: row.cells for row in sheet.rows}
    lives = [replace(life, extra={role: cells[life.line][role] for role in extra_roles}) for life in lives]
    return Roster(lives, set_aside, sheet.columns, [each.heading for each in sheet.unread], sheet)


def _warnings(sheet: RecordSheet, lives: list[Life], set_aside: list[SetAside]) -> list[str]:
    day = sheet.complete_to
    cells = {row.line: row.cells for row in sheet.rows}
    warnings = about_the_rows(sheet, lives, set_aside)
    if stale := [life for life in lives if life.last_seen and life.last_seen < day and not life.doubt]:
        warnings.append(
            f"Some were last seen working before {day:%Y-%m-%d} ({some_rows(stale)}). They count as working "
            "still; mark any that were retired."
        )
    if "number" in sheet.columns and sheet.origin == "sheet":
        unread = [
            life
            for life in lives
            if not (life.catalogue_number or life.extra) and _is_garbled(cells[life.line]["number"])
        ]
        if unread:
            warnings.append(
                f"Some cells under {sheet.columns['number']!r:.40} are no catalogue numbers "
                f"({some_rows(unread)}), so their rows may join no element set. Write digits alone, as 25544."
            )
    return warnings


def _is_garbled(number: str) -> bool:
    """A designator in its place will join as well."""
    return holds_a_value(number) and not re.fullmatch(r"(\d{4}-\d+|\d{5})[A-Za-z]{1,3}", number)
