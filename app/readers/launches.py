"""One launcher's flights, from GCAT's launch log or a sheet of dates, launchers and outcomes."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time

from orbitspares.formulation.errors import InputError
from orbitspares.readers.record_sheets import RecordSheet, Row, SetAside
from orbitspares.readers.record_words import check_settled, matcher, outcome_of, unknown_words, whole_matcher

_GCAT_CODE = re.compile(r"([A-Z])([SFUE])(\d\d)?\??")
_LEAST_SUCCESS = 75  # per cent; GCAT's own line between success and failure
_ON_THE_PAD = "destroyed on the pad, before any launch"
_FLOWN = ("success", "failure", "partial")


@dataclass(frozen=True)
class LoggedLaunch:
    line: int
    name: str
    launcher: str
    moment: datetime
    failed: bool


@dataclass(frozen=True)
class LaunchLog:
    flights: list[LoggedLaunch]
    """In order of time."""
    set_aside: list[SetAside]
    warnings: list[str]


def read_flights(
    sheet: RecordSheet,
    launchers: Sequence[str],
    exclude: Sequence[str],
    success: Sequence[str] = (),
    failure: Sequence[str] = (),
) -> LaunchLog:
    """Read the flights of the launchers that match. `success` and `failure` are the user's words."""
    rows = _of_launchers(sheet, launchers)
    outcomes = _outcomes(sheet, rows, exclude, success, failure)
    launches = defaultdict(list)
    set_aside = {}
    for row in rows:
        if outcomes[row.line] in _FLOWN:
            launches[_identity(sheet, row)].append(row)
        else:
            set_aside[row.name, row.cells["start"], outcomes[row.line]] = row.aside(outcomes[row.line])
    flights = []
    for *others, row in launches.values():
        failed = outcomes[row.line] != "success"
        for other in others:
            if (outcomes[other.line] != "success") != failed:
                raise InputError(
                    f"lines {other.line} and {row.line} seem to be one launch, but disagree on its outcome; "
                    "mend one, or give each launch its own name"
                )
        flights.append(LoggedLaunch(row.line, row.name, row.cells["launcher"], _moment(sheet, row), failed))
    flights.sort(key=lambda flight: flight.moment)
    partial = [flight for flight in flights if outcomes[flight.line] == "partial"]
    merged = [each for each in launches.values() if each[1:]]
    return LaunchLog(flights, list(set_aside.values()), _cautions(sheet, flights, partial, merged))


def _of_launchers(sheet: RecordSheet, launchers: Sequence[str]) -> list[Row]:
    wanted = matcher(launchers).match
    rows = [row for row in sheet.rows if wanted(row.cells["launcher"])]
    if rows:
        return rows
    if not sheet.rows:
        raise InputError("holds no launches below its header; give a log with rows")
    known = Counter(row.cells["launcher"] for row in sheet.rows)
    fault = f"none matches {', '.join(launchers)!r:.40}" if launchers else "missing for this log of launches"
    usual = ", ".join(name for name, _ in known.most_common(8))
    other = "" if launchers else ". If the rows are satellites, give --columns outcome="
    raise InputError(f"launcher: {fault}; give --launcher NAME, such as {usual:.200}{other}")


def _outcomes(
    sheet: RecordSheet,
    rows: list[Row],
    exclude: Sequence[str],
    success: Sequence[str],
    failure: Sequence[str],
) -> dict[int, str]:
    """Give each line one of _FLOWN, or the reason why its row is set aside."""
    check_settled((row.cells["outcome"] for row in rows), success=success, failure=failure)
    unwanted = matcher(exclude).match
    unwanted_word = whole_matcher(exclude).match
    told = {"success": whole_matcher(success).match, "failure": whole_matcher(failure).match}
    outcomes = {}
    unknown = defaultdict(list)
    for row in rows:
        cell = row.cells["outcome"]
        if unwanted(row.name) or unwanted(row.cells["launcher"]) or unwanted_word(cell):
            outcomes[row.line] = "excluded"
        elif row.overlong:
            raise InputError(f"line {row.line}: has more cells than the header; put one under each heading")
        elif outcome := next((each for each in told if told[each](cell)), None) or _outcome(sheet, cell):
            outcomes[row.line] = outcome
        else:
            unknown[cell].append(row.line)
    if unknown:
        raise unknown_words(
            sheet.columns["outcome"],
            unknown,
            "settle each with --success WORD, --failure WORD or --exclude WORD, or write success, failure or "
            "planned in its place",
        )
    return outcomes


def _outcome(sheet: RecordSheet, cell: str) -> str | None:
    if word := outcome_of(cell):
        return {"on the pad": _ON_THE_PAD, "not flown": "had not flown"}.get(word, word)
    code = _GCAT_CODE.fullmatch(cell.upper()) if sheet.origin == "gcat" else None
    if code is None:
        return None
    if code[1] not in "OD":
        return "not meant for orbit"
    if code[2] in "UE":
        return "its outcome is unknown" if code[2] == "U" else _ON_THE_PAD
    return "failure" if (int(code[3]) < _LEAST_SUCCESS if code[3] else code[2] == "F") else "success"


def _identity(sheet: RecordSheet, row: Row) -> tuple[object, ...]:
    """Make a key that the payloads of one launch share. A bare day does not tell two launches apart."""
    moment = _moment(sheet, row)
    name, launcher = (re.sub(r"\W", "", row.cells[role].casefold()) for role in ("name", "launcher"))
    is_timed = sheet.date(row, "start").earliest.time() != time()
    if sheet.origin != "gcat" and (is_timed or (row.cells["payload"] and not name)):
        return launcher, moment
    return (name, moment) if name else (row.line,)


def _moment(sheet: RecordSheet, row: Row) -> datetime:
    try:
        return sheet.date(row, "start").middle
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"line {row.line}, {sheet.columns['start']}: {error}") from None


def _cautions(
    sheet: RecordSheet, flights: list[LoggedLaunch], partial: list[LoggedLaunch], merged: list[list[Row]]
) -> list[str]:
    cautions = list(sheet.warnings)
    if partial:
        word = next(row.cells["outcome"] for row in sheet.rows if row.line == partial[0].line)
        cautions.append(
            f"A partial failure counts as a failure ({len(partial):,}, such as line {partial[0].line}). If "
            f'the satellites reached a usable orbit, give --success "{word:.40}".'
        )
    if unnamed := [row for row in sheet.rows if not row.cells["launcher"] and row.cells["outcome"]]:
        cautions.append(
            f"Rows that name no launcher are passed over ({len(unnamed):,}, such as line {unnamed[0].line})."
        )
    if sheet.origin == "gcat":
        return cautions
    if merged:
        cautions.append(
            f"Rows that share a date and a name or launcher count as one launch ({len(merged):,} such, as on "
            f"lines {merged[0][0].line} and {merged[0][1].line}). If they are not, give each its own "
            "time or name."
        )
    days = Counter((flight.launcher.casefold(), flight.moment) for flight in flights)
    if shared := [moment for (_, moment), count in days.items() if count > 1]:
        cautions.append(
            f"Rows of one day count as separate launches (on {len(shared):,} of the days, such as "
            f"{shared[0]:%Y-%m-%d}). If they are payloads of one, keep one row, or name the launch's "
            "column with --columns name=HEADING."
        )
    return cautions
