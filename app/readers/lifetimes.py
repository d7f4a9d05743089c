"""Each satellite's service, from an operator's sheet, GCAT's catalogues or a SATCAT."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import pairwise

from orbitspares.formulation.errors import InputError
from orbitspares.readers.dates import Period, is_no_date, is_open_ended, leading_date
from orbitspares.readers.delimited import parse_number
from orbitspares.readers.fates import Fate, Judge
from orbitspares.readers.identities import Identity, catalogue_number, parse_designator, same_satellite
from orbitspares.readers.record_columns import ENDINGS
from orbitspares.readers.record_sheets import RecordSheet, Row, SetAside
from orbitspares.readers.record_words import (
    DEAD_ON_ARRIVAL,
    DUMMY,
    FAULT,
    STAGE_OR_DEBRIS,
    after_the_verb,
    matcher,
    meaning_of,
)
from orbitspares.readers.text import BLANK
from orbitspares.readers.workbooks import Merged

UNREADABLE = "cannot be read"
BACKWARDS = "ends before it starts"
REPEATED = "repeats an earlier row"
CONTINUED = "goes on in another row of the same satellite"
NO_START = "has no start date"
NOT_STARTED = "had not started"
MOST_SATELLITES = 1_000_000
_MOST_UNREADABLE = 0.1
_LONGEST_MOVE = timedelta(days=31)  # between one satellite's rows
_SHARED_BY_ROWS: tuple[Callable[["Life"], object], ...] = (
    lambda life: life.catalogue_number,
    lambda life: parse_designator(life.designator),
    lambda life: life.name.casefold(),
)
_DESIGN_YEARS = (0.01, 100)
_DURATION = re.compile(r"['=\"]*(\d+(?:[.,]\d+)?(?:e[-+]?\d\d?)?)\"? ?(y|yrs?|years?|mos?|months?)?")
_MONTHS = re.compile(r"month|\bmos?\b")
_OTHER_UNITS = re.compile(r"day|week|hour")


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
    """As 2020-001A, if it is one. Some keep it in the column of catalogue numbers."""
    extra: dict[str, str] = field(default_factory=dict)
    """The cells of the further roles that were asked for."""
    entry: datetime | None = None
    """The day from which its loss would have been recorded, where the row gives one."""
    last_seen: datetime | None = None
    """Of one that works: the day after which the row tells nothing."""
    doubt: str | None = None
    """A warning for all the rows that share it, which go in place of `{rows}`."""
    design_life_years: float | None = None
    retires: date | None = None
    """The day on which it is to be retired, if it lasts so long."""

    @property
    def identity(self) -> Identity:
        return Identity.of(self.name, self.catalogue_number, self.designator)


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


def read_lives(sheet: RecordSheet, rows: list[Row], day: datetime) -> tuple[list[Life], list[SetAside]]:
    """Read each row as a life, or set it aside. A date is past if it is before `day`."""
    lives = []
    set_aside = []
    seen = set()
    judge = Judge(sheet, day)
    for row in rows:
        try:
            life = REPEATED if row.cells["name"] and row.whole in seen else _life(sheet, row, judge)
        except InputError:
            raise
        except ValueError as error:
            life = f"{UNREADABLE}: {error}"
        seen.add(row.whole)
        if isinstance(life, Life):
            lives.append(life)
        else:
            set_aside.append(row.aside(life))
    judge.refuse_unknown_words(rows)
    _refuse_if_much_is_unread(lives, set_aside)
    if "count" in sheet.columns and sum(life.count for life in lives) > MOST_SATELLITES:
        raise InputError(
            f"{sheet.columns['count']}: adds up to over {MOST_SATELLITES:,} satellites; if it does not count "
            f"them, give {sheet.options.written('columns', 'count=')}"
        )
    keys = () if "count" in sheet.columns else _SHARED_BY_ROWS
    for key in keys:
        lives, continued = _joined_up(sheet, lives, key)
        set_aside += continued
    return lives, set_aside


def _joined_up(
    sheet: RecordSheet, lives: list[Life], key: Callable[[Life], object]
) -> tuple[list[Life], list[SetAside]]:
    """Make one life of a satellite's rows, as when it moves from slot to slot or returns to service."""
    groups: dict[object, list[Life]] = defaultdict(list)
    for life in sorted(lives, key=lambda life: life.start):
        groups[key(life) or ("alone", life.line)].append(life)
    kept = []
    continued = []
    for current, *later in groups.values():
        # Rows that overlap show that the key is shared, as by a whole batch.
        is_one = not any(_overlap(*pair) for pair in pairwise([current, *later]))
        for life in later:
            if is_one and _follows_on(sheet, current, life):
                continued.append(SetAside(current.line, current.name, CONTINUED))
                design = life.design_life_years or current.design_life_years
                current = replace(life, start=current.start, entry=current.entry, design_life_years=design)
            else:
                kept.append(current)
                current = life
        kept.append(current)
    return sorted(kept, key=lambda life: life.line), continued


def _overlap(first: Life, second: Life) -> bool:
    until = first.end.earliest if first.end else first.last_seen
    return until is None or (until - second.start).days > 1 or first.start == second.start


def _follows_on(sheet: RecordSheet, first: Life, second: Life) -> bool:
    """A catalogue's keys are one satellite's for good, but a replacement may take the name of a lost one."""
    one, other = first.identity, second.identity
    if not same_satellite(one, other):
        return False
    has_number = first.catalogue_number and one.number and not one.is_temporary
    if (has_number and one.number == other.number) or (one.piece and one.piece == other.piece):
        return True
    until = first.end.latest if first.end else first.last_seen
    is_flagged = first.fate == "lost" and bool(sheet.columns.keys() & {"event", "censored"})
    has_ended = (
        is_flagged
        or first.fate == "retired"
        or FAULT.search(first.reason)
        or meaning_of(first.reason) in ("lost", "ended")
    )
    is_soon = until is not None and second.start <= until + _LONGEST_MOVE
    return is_soon and not has_ended and one.name == other.name


def faulty(set_aside: list[SetAside]) -> list[SetAside]:
    """Keep the rows that cannot be read, or that end before they start."""
    return [each for each in set_aside if each.reason.startswith((UNREADABLE, BACKWARDS))]


def _refuse_if_much_is_unread(lives: list[Life], set_aside: list[SetAside]) -> None:
    """A row with a bad date is likely to be a loss, so these are weighed against the endings."""
    bad = faulty(set_aside)
    endings = sum(life.fate != "working" for life in lives)
    if len(bad) > max(_MOST_UNREADABLE * endings, min(endings, 2)):
        faults = [f"line {each.line}: {each.reason.removeprefix(UNREADABLE + ': ')}" for each in bad[:5]]
        raise InputError(
            [*faults, f"without these rows ({len(bad):,} in all) the count would be wrong; mend them"]
        )


def _life(sheet: RecordSheet, row: Row, judge: Judge) -> Life | str:
    """Read a row's life, or say why the row is set aside."""
    cells = row.cells
    if row.overlong:
        raise ValueError("it has more cells than the header; put a cell that holds the delimiter in quotes")
    if other := _not_a_satellite(sheet, row):
        return other
    if meaning_of(cells["start"]) == "unlaunched":
        return NOT_STARTED
    if is_no_date(cells["start"]):
        return NOT_STARTED if meaning_of(cells["status"]) == "unlaunched" else NO_START
    ended = [role for role in sorted(ENDINGS) if holds_a_value(cells[role])]
    claims = judge.claims(row, bool(ended))
    if "lost at launch" in claims.meanings.values():
        return "lost with its launcher"
    if "unlaunched" in claims.meanings.values():
        return "marked as not launched"
    if sheet.origin == "gcat" and not sheet.ends_by_decay and cells["end"] in ("", "-"):
        return "its end of service is not known"
    start = _dated(sheet, row, "start")
    dates = {role: _dated(sheet, row, role) for role in ended if role != "decay" or "end" not in ended}
    verdict = judge.verdict(claims, dates)
    end = verdict.end
    if end is None and verdict.fate != "working":
        never_worked = verdict.fate == "lost" and DEAD_ON_ARRIVAL.search(claims.remarks)
        end = start if never_worked else _date_in_remarks(sheet, row)
    last = end.latest if end else verdict.last_seen
    if last and (start.earliest.date() - last.date()).days > 1:  # time zones can account for one
        return BACKWARDS
    count = _count(sheet, row)
    if count == 0:
        return "stands for no satellite"
    return Life(
        row.line,
        row.name,
        cells["group"],
        start.middle,
        verdict.fate,
        end,
        claims.remarks or ("retired" if verdict.fate == "retired" else ""),
        count,
        catalogue_number=catalogue_number(cells["number"]),
        designator=cells["designator"] or cells["number"] or None,
        entry=None if is_no_date(cells["entry"]) else _dated(sheet, row, "entry").earliest,
        last_seen=verdict.last_seen,
        doubt=verdict.doubt,
        design_life_years=_design_life(sheet, row),
        retires=_retirement(sheet, row),
    )


def _not_a_satellite(sheet: RecordSheet, row: Row) -> str | None:
    """A stated type outranks the name, as of a payload that stays on its stage."""
    kind = row.cells["type"].casefold()
    name = row.cells["name"]
    is_gcat = sheet.origin == "gcat" and bool(kind)
    is_payload = kind.startswith("p") if is_gcat else kind in ("pay", "payload", "satellite")
    if DUMMY.search(f"{kind} {name}") or (
        not is_payload and (is_gcat or STAGE_OR_DEBRIS.search(f"{kind} {name}"))
    ):
        return "debris, a rocket body or a dummy"
    if sheet.origin == "satcat" and kind in ("unk", "unknown", "tba"):
        return "not known to be a payload"
    return None


def holds_a_value(cell: str) -> bool:
    """Whether a cell holds a date or number, or what should be one: not `present`, `TBD` or `>2025`."""
    if is_no_date(cell) or is_open_ended(cell):
        return False
    return bool(re.search(r"\d", cell)) or meaning_of(cell) not in ("working", "censored", "unlaunched")


def _dated(sheet: RecordSheet, row: Row, role: str) -> Period:
    try:
        return sheet.date(row, role)
    except InputError:
        raise
    except ValueError as error:
        raise ValueError(f"{sheet.columns[role]}: {error}") from None


def _date_in_remarks(sheet: RecordSheet, row: Row) -> Period | None:
    """Find the date of an ending in a status or reason, as in `Failed 23 November 2021`."""
    for role in ("status", "reason"):
        with sheet.refusing_ambiguity(row, role):
            if found := leading_date(after_the_verb(row.cells[role].casefold()), sheet.date_order):
                return found
    return None


def _design_life(sheet: RecordSheet, row: Row) -> float | None:
    """Read it in years, unless the cell or else the heading says months. None stands for any other text."""
    parts = _DURATION.fullmatch(row.cells["design_life_years"].casefold())
    if parts is None:
        return None
    unit = parts[2] or sheet.columns["design_life_years"].casefold()
    years = float(parts[1].replace(",", ".")) / (12 if _MONTHS.search(unit) else 1)
    return years if _DESIGN_YEARS[0] <= years <= _DESIGN_YEARS[1] and not _OTHER_UNITS.search(unit) else None


def _retirement(sheet: RecordSheet, row: Row) -> date | None:
    """A plan that is no date does not spoil the rest of its row."""
    try:
        return None if is_no_date(row.cells["retires"]) else sheet.date(row, "retires").middle.date()
    except InputError:
        raise
    except ValueError:
        return None


def _count(sheet: RecordSheet, row: Row) -> int:
    """A bad one stops the reading, since the row may stand for most of the fleet."""
    cell = row.cells["count"]
    if cell.casefold() in BLANK:
        return 1
    try:
        count = parse_number(cell, ",")
    except ValueError:
        count = -1.0
    if count < 0 or not count.is_integer() or re.search(r"[.,]\d{3}$", cell):
        raise InputError(
            f"line {row.line}, {sheet.columns['count']}: {cell!r:.40} is no whole number of satellites; give "
            f"digits only, or leave the column unread with {sheet.options.written('columns', 'count=')}"
        )
    if not isinstance(cell, Merged):
        return int(count)
    if count != cell.rows or isinstance(row.cells["name"], Merged):
        raise InputError(
            f"line {row.line}, {sheet.columns['count']}: {cell} is merged down {cell.rows} rows that are not "
            "one satellite each; unmerge it, and give each row its own count"
        )
    return 1  # it is the total of its rows
