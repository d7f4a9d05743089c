"""How a user says that records are to be read. `fit`, `import --records` and `[today]` all pass this."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import folded
from orbitspares.readers.dates import DATE_ORDERS, DateOrder

Patterns = str | Sequence[str] | None
Columns = str | Sequence[str] | Mapping[str, str] | None
"""Headings by role, as {"start": "Launched"}, "start=Launched,end=Lost" or a list of such texts."""

WORD_OPTIONS = ("working", "lost", "retired", "not_launched")


@dataclass(frozen=True)
class RecordOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    """The heading for a role whose usual names do not serve. An empty one drops the role."""
    date_order: DateOrder | None = None
    sheet: str | None = None
    """The sheet of a workbook."""
    working: Sequence[str] = ()
    lost: Sequence[str] = ()
    not_launched: Sequence[str] = ()
    """These three are patterns for the whole of a cell."""
    retired: Sequence[str] = ()
    """These patterns are found anywhere in a status or reason."""
    section: str = ""
    """The scenario's section whose keys gave these, or nothing if flags or arguments did."""

    @classmethod
    def of(cls, section: str = "", **given: Any) -> "RecordOptions":
        """Check the options as a user gives them, each under the name of its field."""
        prefix = f"{section}." if section else ""
        order = folded(given.get("date_order"))
        if order is not None and order not in DATE_ORDERS:
            raise InputError(
                f"{prefix}date_order: {order!r:.30} is unknown; use one of {', '.join(DATE_ORDERS)}"
            )
        sheets = listed(prefix + "sheet", given.get("sheet"))
        if len(sheets) > 1:
            raise InputError(f"{prefix}sheet: only one sheet is read; name one, and put all the rows on it")
        return cls(
            columns=_headings(prefix + "columns", given.get("columns")),
            date_order=order,
            sheet=sheets[0] if sheets else None,
            section=section,
            **{option: listed(prefix + option, given.get(option)) for option in WORD_OPTIONS},
        )

    @property
    def words(self) -> dict[str, Sequence[str]]:
        """The user's words for a status, by the option that gave them."""
        return {option: getattr(self, option) for option in WORD_OPTIONS}

    @property
    def given(self) -> list[str]:
        """The names of the options that are set."""
        return [option for option, value in vars(self).items() if value and option != "section"]

    def written(self, option: str, value: str) -> str:
        """Spell an option as this user would write it, for a message that advises it."""
        if self.section:
            return f'{self.section}.{option} = "{value}"'
        flag = "--" + option.replace("_", "-")
        return f'{flag} "{value}"' if " " in value else f"{flag} {value}"


def listed(option: str, patterns: Patterns) -> list[str]:
    """Make a list of one text or several."""
    texts = list(patterns) if isinstance(patterns, list | tuple | set) else [patterns]
    if patterns is None:
        return []
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{option}: must be text in quotes, or a list of such")
    if not all(str(text).strip() for text in texts):
        raise InputError(
            f"{option}: a pattern is empty, and would match every row; give some text, or leave it out"
        )
    return [str(text) for text in texts]


def _headings(option: str, columns: Columns) -> dict[str, str]:
    if isinstance(columns, Mapping):
        pairs = list(columns.items())
    else:
        pairs = [pair for text in listed(option, columns or None) for pair in _pairs(option, text)]
    headings: dict[str, str] = {}
    for role, heading in pairs:
        if not isinstance(heading, str):
            raise InputError(f'{option}: must be text, as "start=Launched,plane=Ring"')
        if headings.setdefault(role, heading) != heading:
            raise InputError(f"{option}: {role} is given two headings; give it one")
    return headings


def _pairs(option: str, text: str) -> list[tuple[str, str]]:
    pairs = [pair.partition("=") for pair in re.split(r",(?=\s*[^\W\d]\w*\s*=)", text)]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"{option}: {text!r:.60} is not of the form start=HEADING,end=HEADING")
    return [(role.strip().lower(), heading) for role, _, heading in pairs]
