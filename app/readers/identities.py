"""Who a satellite is: its catalogue number, designator and name, weighed together.

None of them is enough alone. A temporary number gives way to a permanent one, the pieces of a launch are
lettered again, and a replacement may take an old name.
"""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from sgp4.alpha5 import from_alpha5

from orbitspares.formulation.fields import YEARS
from orbitspares.readers.dates import full_year

Object = TypeVar("Object")
Record = TypeVar("Record")

_DESIGNATOR = re.compile(r"(\d\d|\d{4})[- ]?(\d{3}|(?<=\d{4}-)\d\d?)[- ]?([A-Z]{0,3})")
_PLACEHOLDERS = (0, 99_999)
_TEMPORARY = (range(70_000, 100_000), range(270_000, 340_000), range(700_000_000, 1_000_000_000))
"""The numbers that analysts and operators use until an object is catalogued."""
_KEYS = (
    ("number", "piece"),
    ("number", "name"),
    ("piece", "name"),
    ("number",),
    ("piece",),
    ("name",),
    ("short_name",),
)
"""What may agree, from the strongest evidence to the weakest."""


class Designator(NamedTuple):
    year: int
    launch: int
    piece: str

    def __str__(self) -> str:
        return f"{self.year}-{self.launch:03d}{self.piece}"


@dataclass(frozen=True)
class Identity:
    """What is not known is None, or empty."""

    number: int | None
    designator: Designator | None
    name: tuple[str, ...]
    short_name: tuple[str, ...]
    """Without a remark: `Tern-3 (Anna)` is Tern-3."""

    @classmethod
    def of(cls, name: str, number: int | None = None, designator: str | None = None) -> "Identity":
        """A column such as Sat ID is read as names, so a name that stands alone may be either other key."""
        if number is None and not designator:
            number, designator = catalogue_number(name), name
        # 70010U is a number with its classification, though it has the form of a designator too.
        is_number = number is not None and catalogue_number(designator or "") == number
        return cls(
            None if number in _PLACEHOLDERS else number,
            None if is_number else parse_designator(designator),
            plain_name(name),
            plain_name(name.partition("(")[0]),
        )

    @property
    def piece(self) -> Designator | None:
        """Give the designator if it names one object, and not only its launch."""
        return self.designator if self.designator and self.designator.piece else None

    @property
    def is_temporary(self) -> bool:
        return self.number is not None and any(self.number in numbers for numbers in _TEMPORARY)

    def key(self, parts: tuple[str, ...]) -> tuple[object, ...] | None:
        values = tuple(getattr(self, part) for part in parts)
        return values if all(values) else None


def same_satellite(one: Identity, other: Identity) -> bool:
    """Two of the three must agree, or else one, where neither the numbers nor the launches disagree."""
    agreed = [parts for parts in _KEYS if one.key(parts) and one.key(parts) == other.key(parts)]
    if not agreed:
        return False
    are_comparable = one.number and other.number and one.is_temporary == other.is_temporary
    numbers_differ = are_comparable and one.number != other.number
    launches_differ = one.designator and other.designator and one.designator[:2] != other.designator[:2]
    return len(agreed[0]) > 1 or not (numbers_differ or launches_differ)


def match(objects: Mapping[Object, Identity], records: Mapping[Record, Identity]) -> dict[Object, Record]:
    """Give each object its record, if it has one. A key that several objects share matches none of them.

    `records` are in order of launch: where a key was used again, the object in orbit is its latest bearer.
    """
    matched: dict[Object, Record] = {}
    for parts in _KEYS:
        taken = set(matched.values())
        bearers = Counter(identity.key(parts) for identity in objects.values())
        latest = {identity.key(parts): record for record, identity in records.items()}
        if parts == ("short_name",):  # the remark may be all that tells two records apart
            rows = Counter(identity.key(parts) for identity in records.values())
            latest = {key: record for key, record in latest.items() if rows[key] == 1}
        for each, identity in objects.items():
            key = identity.key(parts)
            if each in matched or key is None or bearers[key] > 1 or key not in latest:
                continue
            if latest[key] not in taken and same_satellite(identity, records[latest[key]]):
                matched[each] = latest[key]
    return matched


def catalogue_number(cell: str) -> int | None:
    """Read it as spreadsheets, TLEs and GCAT write it: 70010.0, 180,010, 70010U, A0002 or S70010."""
    text = cell.upper().strip("'=\"# ").removesuffix("U")
    if re.fullmatch(r"[A-HJ-NP-Z]\d{4}", text):
        return from_alpha5(text)
    if re.fullmatch(r"\d{1,3}([,. '\u2019]\d{3}){1,2}(\.00?)?", text):
        return int(re.sub(r"\.00?$|\D", "", text))
    digits = re.fullmatch(r"S?(\d{1,9})(?:[.,]0+)?", text)
    return int(digits[1]) if digits else None


def parse_designator(text: str | None) -> Designator | None:
    """Read 2020-001A, or a TLE's 20001A."""
    parts = _DESIGNATOR.fullmatch((text or "").strip("'=\" ").upper())
    if not parts or not int(parts[2]):
        return None
    year = full_year(parts[1])
    return Designator(year, int(parts[2]), parts[3]) if year >= YEARS.start else None


def plain_name(name: str) -> tuple[str, ...]:
    """`ONEWEB-0012` and `OneWeb 12` are one name. CelesTrak adds remarks in square brackets."""
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=.)\[.*?\]", "", name).casefold())
    return tuple(word.lstrip("0") if word.isdigit() else word for word in words)


def family(name: str) -> str:
    """The first word of a name, which the satellites of one fleet share."""
    return next(iter(re.findall(r"[^\W\d_]+", name.casefold())), "")
