"""Which column of a sheet of records plays which role."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import zip_longest
from typing import Literal

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.readers.dates import is_a_day
from orbitspares.readers.delimited import Sheet
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.record_words import DUMMY, STAGE_OR_DEBRIS, flag_of, meaning_of
from orbitspares.readers.text import BLANK, plain

Origin = Literal["sheet", "gcat", "satcat"]

_USUAL_NAMES = {
    "name": "name, satellite, satellite name, sat name, object name, spacecraft, spacecraft name, "
    "sat, satellite id, sat id, id, serial, serial number, launch tag, launch id, flight, flight no, "
    "flight number, mission, mission name, acronym",
    "start": "launch, launched, ldate, start, started, start of service, service start, in service, "
    "in service since, commissioned, deployed, deployment",
    "end": "end, ended, top, end of service, service end, end of life, eol, end of mission, mission end, "
    "end of operations, failure, failed, loss, lost, out of service, died",
    "retired": "retired, retirement, decommissioned, decommissioning",
    "decay": "decay, decayed, deorbit, deorbited, reentry, reentered",
    "entry": "records from, records begin, records start, recorded from, observed from, observed since, "
    "observation start, start of observation, watched from, tracked from, tracked since, monitored from, "
    "monitored since, data from, entry",
    "reason": "reason, end reason, reason for end, reason ended, cause, cause of loss, failure cause, "
    "cause of failure, failure reason, failure mode, fate",
    "status": "status, state, ops status code, operational status, current status, mission status, "
    "satellite status, sat status",
    "event": "event, event observed, event flag, failure flag, is failed, has failed, is lost, dead",
    "censored": "censored, is censored, right censored",
    "active": "active, is active, operational, working, alive",
    "was_retired": "is retired",
    "count": "quantity, qty, count, number of satellites, no of satellites, num satellites, satellite count, "
    "satellites, sats, units, batch size",
    "group": "program, programme, constellation, generation, block, model, version",
    "type": "object type, type",
    "number": "norad cat id, norad id, norad, norad number, catalog number, catalogue number, "
    "norad no, norad catalog number, catalog no, catalogue no, cat no, catalog id, satcat number, satcat no, "
    "satno, scc, scc number, satcat, jcat",
    "designator": "object id, intldes, cospar, cospar id, international designator, piece, "
    "designator, intl designator, int l designator, cospar number, cospar designator, nssdc id",
    "plane": "plane, orbital plane, orbit plane",
    "node_deg": "node deg, node, raan, raan deg",
    "design_life_years": "design life years, design life, design lifetime, design lifetime years, "
    "design life yrs, design life months",
    "retires": "retires, to retire, planned retirement, scheduled retirement",
    "launcher": "lv type, launcher, vehicle, launch vehicle, rocket",
    "outcome": "launch code, outcome, launch outcome, launch result, launch status, result",
    "payload": "payload, payload name",
}
ROLES = tuple(_USUAL_NAMES)
DATED = ("start", "end", "retired", "decay", "entry", "retires")
ENDINGS = {"end", "decay", "retired"}
FLAGGED = ("event", "censored", "active", "was_retired")
PLANNED = re.compile(
    r"(?<![a-z])(planned|design|expected|predicted|projected|forecast|target|scheduled|nominal)(?!at)", re.I
)
_OF_LAUNCHES = {"launcher", "outcome", "payload"}
_AS_FLAG = {"end": "event", "retired": "was_retired", "start": "active", "decay": None, "retires": None}
"""What a column such as Failed is, if it holds yes and no in place of dates."""
_REMEMBERED = 4096  # headings
_LEGEND = re.compile(r"\b([01])\s*[=:]\s*([a-z][a-z -]*)", re.I)


@lru_cache(maxsize=_REMEMBERED)
def heading_key(heading: str) -> str:
    """Launch_Date, `Date of launch (UTC)` and launchDate are all `launch`."""
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]|(?i:date)", " ", heading[:200]).lower())
    return re.sub(r"^of | (on|at|utc)$", "", " ".join(words)).replace(" ", "") or heading.lower()


KEYS = {role: [heading_key(name) for name in names.split(", ")] for role, names in _USUAL_NAMES.items()}
_KNOWN = {key for keys in KEYS.values() for key in keys}


def origin_of(header: list[str]) -> Origin:
    keys = set(map(heading_key, header))
    if keys & {"jcat", "launchtag"}:
        return "gcat"
    return "satcat" if {"objecttype", "noradcatid", "decay"} <= keys else "sheet"


def is_header(cells: list[str], given: Mapping[str, str], needs_endings: bool = True) -> bool:
    texts = [cell for cell in dict.fromkeys(cells) if cell]
    if not given and _KNOWN.isdisjoint(map(heading_key, texts)):
        return False
    roles = candidates(texts, given).keys()
    told = roles & {*ENDINGS, *FLAGGED, "status"} or roles >= {"launcher", "outcome"}
    return (
        "start" in roles
        and bool(told or (len(roles) > 1 and not needs_endings))
        and not any(map(is_a_day, cells))
    )


def two_row_heading(upper: list[str], lower: list[str]) -> list[str] | None:
    """Join two lines in which a heading such as End of service spans others, such as Date and Reason."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    titled = [(above, below) for above, below in pairs if above]
    has_a_span = any(below and not above for above, below in pairs)
    has_a_single = any(below in ("", above) for above, below in titled)
    if (
        len(titled) < 2
        or not (has_a_span and has_a_single)
        or re.search(r"\d{4}|\d[-/.]\d", " ".join(upper + lower))
    ):
        return None
    headings = []
    span = ""
    for above, below in pairs:
        span = (above or span) if below and below != above else ""
        both = f"{span} {below}".strip() if span else above or below
        stands_alone = heading_key(below) in _KNOWN and heading_key(both) not in _KNOWN
        headings.append(below if stands_alone and not PLANNED.search(span) else both)
    # A title above a whole heading, or a row with a note beside it, fills the first column of both lines.
    is_whole = any(is_header(line, {}, needs_endings=False) for line in (upper, lower))
    return headings if titled[0][1] in ("", titled[0][0]) or not is_whole else None


def candidates(header: list[str], given: Mapping[str, str]) -> dict[str, list[int]]:
    """The columns that might play each role, the likeliest first."""
    exact = [_exact(cell) for cell in header]
    keys = [heading_key(cell) for cell in header]
    named = {
        role: [n for n, cell in enumerate(exact) if cell and cell == _exact(heading)]
        for role, heading in given.items()
    }
    taken = {place for places in named.values() for place in places}
    of_plans = KEYS["design_life_years"] + KEYS["retires"]
    free = [
        (n, key)
        for n, key in enumerate(keys)
        if n not in taken and (key in of_plans or not PLANNED.search(header[n]))
    ]
    known = [(n, key) for n, key in free if key in _KNOWN]
    usual = {role: [n for name in names for n, key in known if key == name] for role, names in KEYS.items()}
    if "jcat" in keys:
        usual["decay"] += [n for n, _ in free if exact[n] == "ddate"]
    places = usual | named
    if "start" not in given and not places["start"] and places["launcher"]:
        places["start"] = [n for n, key in free if key in ("date", "time", "andtime")]
    return {role: found for role, found in places.items() if found}


def assign_roles(sheet: Sheet, options: RecordOptions, launches_wanted: bool) -> dict[str, int]:
    """One column for each role. There is an `outcome` only in a log of launches."""
    header = sheet.header
    given = options.columns
    places = candidates(header, given)
    for role, heading in given.items():
        if heading.strip() and role not in places:
            raise InputError(f"columns: no column is headed {heading!r:.40}; {suggest(heading, header):.200}")
    if launches_wanted and "outcome" not in places and places.keys() >= {"launcher", "status"}:
        places["outcome"] = places.pop("status")
    satellites = {"end", "decay"} if launches_wanted else {*ENDINGS, *FLAGGED, "plane"}
    if places.keys() >= {"launcher", "outcome"} and not places.keys() & satellites:
        places = {role: places[role] for role in places if role in {"name", "start", *_OF_LAUNCHES}}
        if "name" not in given and (
            tags := [n for n, each in enumerate(header) if heading_key(each) == "launchtag"]
        ):
            places["name"] = tags
    else:
        places = _by_content(
            {role: places[role] for role in places if role not in _OF_LAUNCHES}, sheet, options
        )
    for role, found in places.items():
        twins = [n for n in found if _exact(header[n]) == _exact(header[found[0]])]
        if role in (*DATED, *FLAGGED, "status", "count", "outcome") and len(twins) > 1:
            raise InputError(f"two columns are headed {header[found[0]]!r:.40}; rename or remove one")
    if len(places.get("end", [])) > 1:
        rivals = " and ".join(repr(header[place]) for place in places["end"])
        raise InputError(
            f"{rivals:.200} could each be the end of service; say which with "
            + options.written("columns", "end=HEADING")
        )
    return {role: found[0] for role, found in places.items()}


def filled_cells(sheet: Sheet, place: int) -> list[str]:
    """List the cells of one column that say something, in lower case."""
    cells = (cells[place].casefold() for _, cells in sheet.lines if place < len(cells))
    return [cell for cell in cells if cell not in BLANK]


def _by_content(places: dict[str, list[int]], sheet: Sheet, options: RecordOptions) -> dict[str, list[int]]:
    """A usual heading may stand over something else: Failed over yes and no, or Satellites over names."""
    given = options.columns
    sorted_out: dict[str, list[int]] = {}
    for role, found in places.items():
        for place in found:
            true_role = role if role in given else _role_of(role, sheet, place)
            if true_role and (true_role == role or true_role not in given):
                sorted_out.setdefault(true_role, []).append(place)
    if "start" not in sorted_out:
        raise InputError(
            f"{sheet.header[places['start'][0]]}: holds no dates; name those with "
            + options.written("columns", "start=HEADING")
        )
    return sorted_out


def _role_of(role: str, sheet: Sheet, place: int) -> str | None:
    if role not in (*_AS_FLAG, *FLAGGED, "status", "count", "entry", "type"):
        return role
    cells = filled_cells(sheet, place)
    if role == "count":
        return role if any(cell.lstrip("'=\"")[:1].isdecimal() for cell in cells) else None
    if role == "entry":
        return None if cells and all(re.fullmatch(r"\d{1,3}", cell) for cell in cells) else role
    if role == "type":
        is_telling = any(
            cell.startswith("pay") or STAGE_OR_DEBRIS.search(cell) or DUMMY.search(cell) for cell in cells
        )
        return role if is_telling or origin_of(sheet.header) != "sheet" else None
    if not cells or any(flag_of(cell) is None for cell in cells):
        return None if role == "active" or (role in FLAGGED and not cells) else role
    for digit, words in _LEGEND.findall(sheet.header[place]):
        if (meaning := meaning_of(words)) in ("lost", "working", "censored"):
            return "event" if (meaning == "lost") == (digit == "1") else "censored"
    return _AS_FLAG.get(role, role)


def _exact(heading: str) -> str:
    return " ".join(plain(heading).lstrip("# ").casefold().split())
