"""Each satellite's service, from an operator's sheet, GCAT's psatcat or a SATCAT."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fnmatch import translate
from typing import Literal

from orbitspares.formulation.errors import InputError
from orbitspares.readers.dates import Period
from orbitspares.readers.record_sheets import RecordSheet, Row, SetAside

Fate = Literal["working", "lost", "retired"]

UNREADABLE = "cannot be read"
BACKWARDS = "ends before it starts"
REPEATED = "repeats an earlier row"
_MOST_UNREADABLE = 0.1

_WORKING = re.compile(
    r"(still |fully )?(active|operational|operating|working|alive|"
    r"in service|ongoing|present|nominal|ok|spare)"
)
_NO_DATE = {"", "*", "-", "--", "\u2014", "n/a", "na", "none", "null", "nan", "nat", "9999-12-31"}
_NOT_YET = {"tbd", "tba", "planned"}
RETIRED = re.compile(
    r"\b(retir|decommission|withdrawn|sold|superseded|obsolete|"
    r"planned (de-?orbit|dispos|end)|mission complete)"
)
FAULT = re.compile(r"(?<!no )(?<!not )\b(fail|anomal|fault|malfunction|lost|loss|dead|collision|broke)")
_ENDED = re.compile(
    r"(failed|failure|lost|dead|non-?operational|inactive|decayed|de-?orbited|retired|decommissioned|"
    r"withdrawn|sold)\b"
)
_AT_LAUNCH = re.compile(
    r"\b(launch(er| vehicle)? (failure|failed|loss)|(lost|failed) (at|on|in|during) launch)"
)
_NOT_A_SATELLITE = re.compile(r"\b(deb|debris|r/b|rocket body|mfs|dummy|mass sim(ulator)?)\b", re.I)
_SATCAT_STATUS = {"-": "non-operational", "D": "decayed"}


@dataclass(frozen=True)
class Life:
    line: int
    name: str
    group: str
    start: datetime
    fate: Fate
    end: Period | None
    """None while it works, or if it ended at a date that is not given."""
    reason: str
    count: int = 1
    """The satellites that the row stands for."""
    catalogue_number: int | None = None
    designator: str | None = None
    """As 2020-001A."""
    extra: dict[str, str] = field(default_factory=dict)
    """The cells of the further roles that were asked for."""


def matcher(patterns: Sequence[str]) -> re.Pattern[str]:
    """Finds any of the patterns within a text, in any case. Only `*` and `?` are wildcards."""
    wild = (translate(f"*{pattern.strip().replace('[', '[[]')}*") for pattern in patterns)
    return re.compile("|".join(wild) or "(?!)", re.I)


def choose_rows(
    sheet: RecordSheet, names: Sequence[str], exclude: Sequence[str]
) -> tuple[list[Row], list[Row]]:
    """The rows whose name or group matches one of `names`: those to keep, and those that `exclude` drops."""

    def among(rows: list[Row], patterns: Sequence[str]) -> list[Row]:
        match = matcher(patterns).match
        return [row for row in rows if match(row.cells["name"]) or match(row.cells["group"])]

    rows = among(sheet.rows, names) if names else sheet.rows
    for key, patterns, pool in (("name", names, sheet.rows), ("exclude", exclude, rows)):
        for pattern in patterns:
            if not among(pool, [pattern]):
                known = Counter(row.cells["group"] or re.split(r"[-\d]", row.name)[0].strip() for row in pool)
                usual = ", ".join(name for name, _ in known.most_common(8))
                raise InputError(f"{key}: no row matches {pattern!r:.40}; the commonest are {usual:.200}")
    dropped = {row.line: row for row in among(rows, exclude)}
    return [row for row in rows if row.line not in dropped], list(dropped.values())


def read_lives(
    sheet: RecordSheet, rows: list[Row], retired: Sequence[str]
) -> tuple[list[Life], list[SetAside]]:
    """`retired` holds further patterns for reasons that mean retirement."""
    lives, set_aside, seen, also_retired = [], [], set(), matcher(retired)
    for row in rows:
        try:
            life = REPEATED if row.cells["name"] and row.whole in seen else _life(sheet, row, also_retired)
        except InputError:
            raise
        except ValueError as error:
            life = f"{UNREADABLE}: {error}"
        seen.add(row.whole)
        if isinstance(life, Life):
            lives.append(life)
        else:
            set_aside.append(row.aside(life))
    _refuse_if_much_is_unread(lives, set_aside)
    return lives, set_aside


def _refuse_if_much_is_unread(lives: list[Life], set_aside: list[SetAside]) -> None:
    """A row with a bad date is likely to be a loss, so these are weighed against the endings."""
    bad = [each for each in set_aside if each.reason.startswith((UNREADABLE, BACKWARDS))]
    endings = sum(life.fate != "working" for life in lives)
    if len(bad) > max(_MOST_UNREADABLE * endings, min(endings, 2)):
        faults = [f"line {each.line}: {each.reason.removeprefix(UNREADABLE + ': ')}" for each in bad[:5]]
        raise InputError(
            [*faults, f"without these rows ({len(bad):,} in all) the rate would be wrong; mend them"]
        )


def _life(sheet: RecordSheet, row: Row, also_retired: re.Pattern[str]) -> Life | str:
    """Or why the row is set aside."""
    cells = row.cells
    status = _SATCAT_STATUS.get(cells["status"], "") if sheet.origin == "satcat" else cells["status"]
    remarks = [each.casefold() for each in (status, cells["reason"]) if each.casefold() not in _NO_DATE]
    reason = ", ".join(remarks)
    if row.overlong:
        raise ValueError("it has more cells than the header; put a cell that holds the delimiter in quotes")
    if _NOT_A_SATELLITE.search(f"{cells['type']} {cells['name']}"):
        return "debris, a rocket body or a dummy"
    if cells["start"].casefold() in _NO_DATE | _NOT_YET:
        return "has no start date"
    if _AT_LAUNCH.search(reason):
        return "lost with its launcher"
    if sheet.origin == "gcat" and cells["end"] in ("", "-"):
        return "its end of service is not known"
    start = _dated(sheet, row, "start")
    if start is None:
        raise ValueError(
            f"{sheet.columns['start']}: {cells['start']!r:.40} is not a date; write it as 2024-12-31"
        )
    end = _dated(sheet, row, "end") or _dated(sheet, row, "decay")
    by_choice = bool(also_retired.match(reason) or (RETIRED.search(reason) and not FAULT.search(reason)))
    if (retirement := _dated(sheet, row, "retired")) and (end is None or retirement < end):
        end, by_choice = retirement, by_choice or not FAULT.search(reason)
        reason = reason or "retired"
    if end and (start.earliest.date() - end.latest.date()).days > 1:  # time zones can account for one
        return BACKWARDS
    fate: Fate = "retired" if by_choice else "lost"
    if remarks and all(map(_WORKING.fullmatch, remarks)):
        fate = "retired" if end else "working"  # it was working when last seen
    elif end is None and (any(map(_WORKING.fullmatch, remarks)) or not _has_ended(remarks, also_retired)):
        fate = "working"
    number = int(cells["number"]) if cells["number"].isdecimal() else None
    life = row.line, row.name, cells["group"], start.middle, fate, end, reason
    return Life(*life, catalogue_number=number, designator=cells["designator"] or None)


def _has_ended(remarks: list[str], also_retired: re.Pattern[str]) -> bool:
    """`Retired` has ended; `retiring in 2030` and `wheel anomaly` need not have."""
    return any(_ENDED.match(remark) or also_retired.match(remark) for remark in remarks)


def _dated(sheet: RecordSheet, row: Row, role: str) -> Period | None:
    cell = row.cells[role].casefold()
    if cell in _NO_DATE or _WORKING.fullmatch(cell):
        return None
    try:
        return sheet.date(row, role)
    except InputError:
        raise
    except ValueError as error:
        raise ValueError(f"{sheet.columns[role]}: {error}") from None
