"""One launcher's flights, from GCAT's launch log or a sheet of dates, launchers and outcomes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from orbitspares.formulation.errors import InputError
from orbitspares.readers.lifetimes import matcher
from orbitspares.readers.record_sheets import RecordSheet, Row, SetAside

_GCAT_CODE = re.compile(r"([A-Z])([SFUE])(\d\d)?\??")
_LEAST_SUCCESS = 75  # per cent; GCAT's own line between success and failure
_OUTCOMES = dict.fromkeys(("success", "successful", "ok", "s"), False) | dict.fromkeys(
    ("failure", "failed", "fail", "lost", "f"), True
)


@dataclass(frozen=True)
class Flight:
    line: int
    name: str
    launcher: str
    moment: datetime
    failed: bool


def read_flights(
    sheet: RecordSheet, launchers: Sequence[str], exclude: Sequence[str]
) -> tuple[list[Flight], list[SetAside]]:
    """The flights of the launchers that match, in order of time. A log has a row for each payload."""
    wanted, unwanted = matcher(launchers).match, matcher(exclude).match
    rows = [row for row in sheet.rows if wanted(row.cells["launcher"])]
    if not rows:
        if not sheet.rows:
            raise InputError("holds no launches below its header; give a log with rows")
        known = Counter(row.cells["launcher"] for row in sheet.rows)
        fault = (
            f"none matches {', '.join(launchers)!r:.40}" if launchers else "missing for this log of launches"
        )
        usual = ", ".join(name for name, _ in known.most_common(8))
        raise InputError(f"launcher: {fault}; give --launcher NAME, such as {usual:.200}")
    flights, set_aside = [], []
    for row in {_identity(row): row for row in rows}.values():
        failed = "excluded" if unwanted(row.name) or unwanted(row.cells["launcher"]) else _failed(sheet, row)
        if isinstance(failed, str):
            set_aside.append(row.aside(failed))
        else:
            flights.append(Flight(row.line, row.name, row.cells["launcher"], _moment(sheet, row), failed))
    return sorted(flights, key=lambda flight: flight.moment), set_aside


def _identity(row: Row) -> tuple[str, str]:
    """The same for each payload of one launch, however its cells were typed."""
    label = row.cells["name"] or row.cells["launcher"]
    return re.sub(r"\W", "", label.casefold()), " ".join(row.cells["start"].casefold().split())


def _failed(sheet: RecordSheet, row: Row) -> bool | str:
    """Or why the flight is set aside."""
    outcome = row.cells["outcome"]
    if outcome.casefold() in _OUTCOMES and not row.overlong:
        return _OUTCOMES[outcome.casefold()]
    code = _GCAT_CODE.fullmatch(outcome.upper()) if sheet.origin == "gcat" else None
    if code is None or row.overlong:
        raise InputError(
            f"line {row.line}, {sheet.columns['outcome']}: {outcome!r:.40} is no outcome; "
            "write success or failure, with one cell under each heading"
        )
    if code[1] not in "OD":
        return "not meant for orbit"
    if code[2] in "UE":
        return "its outcome is unknown" if code[2] == "U" else "destroyed on the pad, before any launch"
    return int(code[3]) < _LEAST_SUCCESS if code[3] else code[2] == "F"


def _moment(sheet: RecordSheet, row: Row) -> datetime:
    try:
        return sheet.date(row, "start").middle
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"line {row.line}, {sheet.columns['start']}: {error}") from None
