"""Element sets as CelesTrak and Space-Track serve them: TLE, 3LE, and OMM as CSV, JSON, XML or KVN."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from orbitspares.formulation.errors import InputError, faults_in
from orbitspares.formulation.orbits import EARTH_MU_KM3_S2, EARTH_RADIUS_KM
from orbitspares.readers.dates import exact_moment
from orbitspares.readers.delimited import column_key, find_sheet, parse_number
from orbitspares.readers.documents import is_json, parse_json
from orbitspares.readers.identities import Identity, catalogue_number
from orbitspares.readers.text import MEGABYTE, plain, read_text

MAX_ELEMENT_BYTES = 100 * MEGABYTE
SGP4_EPOCH = datetime(1949, 12, 31, tzinfo=UTC)
_SGP4_EPOCH_JULIAN = 2433281.5
_MINUTES_PER_DAY = 1440

_LINE_1 = re.compile(r"1 [ \w]{5}. .{8} [ \d]{5}\.\d{8} ")
_LINE_2 = re.compile(
    r"2 [ \w]{5} [ \d]{3}\.\d{4} [ \d]{3}\.\d{4} [ \d]{7} [ \d]{3}\.\d{4} [ \d]{3}\.\d{4} [ \d]{2}\.\d{8}"
)
_LOOKS_LIKE_A_LINE = re.compile(r"[12]\s+\w{1,9}\s.{40,}")
_OMM_NUMBERS = ("mean_motion", "eccentricity", "inclination", "ra_of_asc_node")
_OMM_PHASES = ("arg_of_pericenter", "mean_anomaly")
_KVN_PAIR = re.compile(r"(?m)^[ \t]*(\w+)[ \t]*=(.*)$")
_DEBRIS = re.compile(r"\b(DEB|DEBRIS|R/B|ROCKET BODY|AKM|PKM)\b", re.I)


@dataclass(frozen=True)
class ElementSet:
    identity: Identity
    name: str
    epoch: float
    """Days since SGP4_EPOCH."""
    altitude_km: float
    """The semi-major axis by Kepler's third law, less the equatorial radius."""
    inclination_deg: float
    node_deg: float
    node_deg_per_day: float
    phase_deg: float
    """From the node."""
    eccentricity: float = 0.0
    decayed: bool = False
    debris: bool = False
    is_tle: bool = False
    is_stand_in: bool = False
    """Made from a fleet's sheet, for a satellite that a file lacks."""
    sinking_km_per_day: float = 0.0
    """From the change in its mean motion, which manoeuvres make rough."""

    @property
    def is_planned(self) -> bool:
        """CelesTrak gives two sets for a launch to come: of its whole stack, and of a single satellite."""
        return self.identity.name[-1:] in (("stack",), ("single",))

    @property
    def perigee_km(self) -> float:
        return (self.altitude_km + EARTH_RADIUS_KM) * (1 - self.eccentricity) - EARTH_RADIUS_KM

    def node_at(self, epoch: float) -> float:
        """Give the node at that epoch in degrees, from 0 to below 360."""
        return (self.node_deg + self.node_deg_per_day * (epoch - self.epoch)) % 360 % 360


def days_at(day: date) -> float:
    """Give its midnight as an epoch."""
    return (day - SGP4_EPOCH.date()).days


PendingSet = tuple[str, Callable[[], ElementSet]]
"""Where a record stands, and how to read it; reading raises ValueError if it is damaged."""


def read_element_sets(path: Path) -> tuple[list[ElementSet], list[str]]:
    """The sound element sets, and a fault for each damaged one."""
    text = read_text(path, MAX_ELEMENT_BYTES)
    found = []
    faults = []
    with faults_in(path):
        for place, read in _entries(text, path):
            try:
                found.append(read())
            except ValueError as error:
                faults.append(f"{place}: {error}")
    if not found or len(faults) > len(found):
        nothing = "holds no element sets; download TLE, 3LE or OMM from CelesTrak or Space-Track"
        more = [f"and {len(faults) - 5} more; download the file again"] if len(faults) > 5 else []
        raise InputError(faults[:5] + more or nothing, str(path))
    return found, faults


def _entries(text: str, path: Path) -> Iterator[PendingSet]:
    if text.lstrip().startswith("<"):
        return _omm_entries(_xml_records(text.lstrip()), "record")
    if is_json(text, path):
        document = parse_json(text)
        return _omm_entries(
            list(enumerate(document if isinstance(document, list) else [document], 1)), "record"
        )
    if re.search(r"(?im)^[ \t]*mean_motion[ \t]*=", text):
        return _omm_entries(list(enumerate(_kvn_records(text), 1)), "record")
    if sheet := find_sheet(text, lambda cells: "mean_motion" in map(column_key, cells)):
        keys = [column_key(cell) for cell in sheet.header]
        rows = [(number, cells) for number, cells in sheet.lines if sum(map(bool, cells)) > 2]
        return _omm_entries(
            [(n, None if any(c[len(keys) :]) else dict(zip(keys, c, strict=False))) for n, c in rows], "line"
        )
    return _tle_entries(text)


def _xml_records(text: str) -> list[tuple[int, Any]]:
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which an OMM never does; download the file again")
    try:
        root = ElementTree.fromstring(re.sub(r"^<\?xml.*?\?>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"is not well-formed XML ({error}); download the file again") from None

    def local(element: ElementTree.Element) -> str:
        return (element.get("parameter") or element.tag.rpartition("}")[2]).lower()

    segments = [element for element in root.iter() if local(element) == "segment"]
    return [
        (n, {local(leaf): (leaf.text or "").strip() for leaf in each.iter()})
        for n, each in enumerate(segments, 1)
    ]


def _kvn_records(text: str) -> list[dict[str, str]]:
    """A message ends where one of its keys comes again, so its header is optional."""
    records: list[dict[str, str]] = [{}]
    for label, value in _KVN_PAIR.findall(plain(text)):
        key = label.lower().removeprefix("user_defined_")
        if key in records[-1] and key != "comment":
            records.append({})
        in_units = key not in ("object_name", "comment")
        records[-1][key] = (value.partition("[")[0] if in_units else value).strip()
    return records


def _omm_entries(records: list[tuple[int, Any]], unit: str) -> Iterator[PendingSet]:
    return ((f"{unit} {number}", partial(_from_omm, record)) for number, record in records)


def _from_omm(record: Any) -> ElementSet:
    if not isinstance(record, Mapping):
        raise ValueError(
            "is not one value for each OMM field; with decimal commas, separate cells by semicolons"
        )
    if missing := [key.upper() for key in ("epoch", *_OMM_NUMBERS) if record.get(key) in (None, "")]:
        raise ValueError(f"lacks {', '.join(missing)}")
    motion, eccentricity, inclination, node = (_omm_number(record, key) for key in _OMM_NUMBERS)
    _check(motion, eccentricity, inclination, node)
    days = (_omm_epoch(str(record["epoch"])) - SGP4_EPOCH).total_seconds() / 86400
    satellite = Satrec()
    # Drag does not bear on a plane. The catalogue number is kept apart: sgp4 refuses large ones.
    radians_per_minute = motion * 2 * math.pi / _MINUTES_PER_DAY
    quickening = 0.0
    with suppress(KeyError, ValueError):  # a shell is found without it
        quickening = _omm_number(record, "mean_motion_dot")
    satellite.sgp4init(
        WGS72,
        "i",
        0,
        days,
        0,
        quickening * 2 * math.pi / _MINUTES_PER_DAY**2,
        0,
        eccentricity,
        0,
        math.radians(inclination),
        math.radians(sum(_omm_number(record, key) for key in _OMM_PHASES if record.get(key))),
        radians_per_minute,
        math.radians(node),
    )
    name, designator, number, kind, decay = (
        str(record.get(key) or "").strip()
        for key in ("object_name", "object_id", "norad_cat_id", "object_type", "decay_date")
    )
    return _element_set(satellite, number, designator, name, kind, decay[:1].isdigit())


def _omm_number(record: Mapping[str, Any], key: str) -> float:
    try:
        return parse_number(
            str(record[key]).strip(), ";"
        )  # none of these reaches 1000, so a comma is decimal
    except ValueError as error:
        raise ValueError(f"{key.upper()}: {error}") from None


def _omm_epoch(text: str) -> datetime:
    text = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text.strip().upper().removesuffix(" UTC"))
    try:
        by_day = re.fullmatch(r"(\d{4}-\d{3})(T.*)", text)
        moment = datetime.fromisoformat(
            datetime.strptime(by_day[1], "%Y-%j").date().isoformat() + by_day[2] if by_day else text
        )
    except ValueError:
        moment = _written_epoch(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _written_epoch(text: str) -> datetime:
    """Read an epoch that names its month. A file's epochs are too alike to show the order of numbers."""
    if not re.search("[A-Z]{3}", text.removesuffix("GMT")):
        raise ValueError(
            f"EPOCH: {text!r:.40} could be read in several ways; write it as 2024-12-04T12:25:10"
        )
    if (moment := exact_moment(text)) is None:
        raise ValueError(f"EPOCH: {text!r:.40} is not a moment; write it as 2024-12-04T12:25:10")
    return moment


def _tle_entries(text: str) -> Iterator[PendingSet]:
    lines = [
        (number, plain(line).strip().strip('"'))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]
    name = ""
    index = 0
    while index < len(lines):
        number, line = lines[index]
        index += 1
        if not _LOOKS_LIKE_A_LINE.match(line):
            name = line.removeprefix("0 ").strip()
            continue
        paired = line[0] == "1" and index < len(lines) and lines[index][1].startswith("2 ")
        yield f"line {number}", partial(_from_tle, name, line, lines[index][1] if paired else "")
        name = ""
        index += paired


def _from_tle(name: str, first: str, second: str) -> ElementSet:
    first, second = first.upper(), second.upper()
    if not second:
        raise ValueError("a TLE line without its partner")
    if not (
        _LINE_1.match(first)
        and _LINE_2.match(second)
        and first[2:7] == second[2:7]
        and (first + second).isascii()
    ):
        raise ValueError(
            "the TLE's columns are out of place or its lines do not match; keep its spacing as downloaded"
        )
    if any(line[68:69].isdigit() and int(line[68]) != compute_checksum(line) for line in (first, second)):
        raise ValueError("the TLE's checksum fails")
    # sgp4 skips the spaces that pad a number, and would then take the next field's digits for its own.
    first = first[:18] + first[18:23].replace(" ", "0") + first[23:]
    second = second[:26] + second[26:33].replace(" ", "0") + second[33:]
    satellite = Satrec.twoline2rv(first[:69].ljust(69), second[:69].ljust(69))
    motion = satellite.no_kozai * _MINUTES_PER_DAY / (2 * math.pi)
    _check(motion, satellite.ecco, math.degrees(satellite.inclo), math.degrees(satellite.nodeo))
    return _element_set(satellite, first[2:7], first[9:17].strip(), name, is_tle=True)


def _check(motion: float, eccentricity: float, inclination: float, node: float) -> None:
    limits = {
        "MEAN_MOTION": (motion, 0.01, 20),
        "ECCENTRICITY": (eccentricity, 0, 0.999),
        "INCLINATION": (inclination, 0, 180),
        "RA_OF_ASC_NODE": (node, -360, 360),
    }
    for key, (value, low, high) in limits.items():
        if not low <= value <= high:
            raise ValueError(f"{key}: {value:g} is not from {low} to {high}")


def _element_set(
    satellite: Satrec,
    number: str,
    designator: str,
    name: str,
    kind: str = "",
    decayed: bool = False,
    is_tle: bool = False,
) -> ElementSet:
    radius = (EARTH_MU_KM3_S2 / (satellite.no_kozai / 60) ** 2) ** (1 / 3)
    return ElementSet(
        identity=Identity.of(name, catalogue_number(number), designator),
        name=name,
        epoch=satellite.jdsatepoch - _SGP4_EPOCH_JULIAN + satellite.jdsatepochF,
        altitude_km=radius - EARTH_RADIUS_KM,
        eccentricity=satellite.ecco,
        inclination_deg=math.degrees(satellite.inclo),
        node_deg=math.degrees(satellite.nodeo),
        node_deg_per_day=math.degrees(satellite.nodedot) * _MINUTES_PER_DAY,
        phase_deg=math.degrees(satellite.argpo + satellite.mo),
        debris=not kind.upper().startswith("PAY")
        and bool(_DEBRIS.search(f"{kind} {name}".replace("_", " "))),
        decayed=decayed or satellite.error != 0 or bool(re.search(r"\[D\]$", name, re.I)),
        is_tle=is_tle,
        # The elements give half the derivative, and the radius goes as the mean motion to the power -2/3.
        sinking_km_per_day=4 / 3 * radius * satellite.ndot / satellite.no_kozai * _MINUTES_PER_DAY,
    )
