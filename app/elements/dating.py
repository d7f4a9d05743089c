"""When each object was launched, and whether it has ended: from records, or else from its designator."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from orbitspares.formulation.fields import YEARS
from orbitspares.readers.dates import full_year
from orbitspares.readers.element_sets import ElementSet
from orbitspares.readers.lifetimes import Life, catalogue_number

Basis = Literal["records", "same launch", "designator (approximate)", "assumed", "sheet"]

_DESIGNATOR = re.compile(r"(\d\d|\d{4})[- ]?(\d{3}|(?<=\d{4}-)\d\d?)[- ]?([A-Z]{0,3})")
_LAUNCHES_IN = {1965: 112, 1990: 116, 1998: 77, 2005: 52, 2017: 86, 2020: 104, 2022: 178, 2025: 315}
"""Roughly, the world's launches to orbit in a year, among which a designator gives the place of one."""


@dataclass(frozen=True)
class Dated:
    launched: datetime.date
    basis: Basis


def parse_designator(text: str | None) -> tuple[int, int, str] | None:
    """The year, the launch's number in it and the piece, from 2020-001A or a TLE's 20001A."""
    parts = _DESIGNATOR.fullmatch((text or "").strip("'=\" ").upper())
    if not parts or not int(parts[2]):
        return None
    year = full_year(parts[1])
    return (year, int(parts[2]), parts[3]) if year >= YEARS.start else None


def join(objects: Sequence[ElementSet], lives: Sequence[Life]) -> dict[ElementSet, Life]:
    """Match by catalogue number, then designator, then name. A key that objects share joins none."""
    joined: dict[ElementSet, Life] = {}
    short_names = _short_names(lives)
    keys: list[tuple[Callable[[ElementSet], Hashable], Callable[[Life], Hashable]]] = [
        (lambda each: each.catalogue_number, lambda life: life.catalogue_number),
        (lambda each: parse_designator(each.designator), lambda life: parse_designator(life.designator)),
        (lambda each: plain_name(each.name), lambda life: plain_name(life.name)),
        # A column such as Sat ID is read as names, and may hold either of the first two keys.
        (lambda each: parse_designator(each.designator), lambda life: parse_designator(life.name)),
        (lambda each: each.catalogue_number, lambda life: catalogue_number(life.name)),
        (lambda each: _without_remark(each.name), lambda life: short_names.get(life.line)),
    ]
    for of_object, of_life in keys:
        taken = {life.line for life in joined.values()}
        shared = Counter(map(of_object, objects))
        # Where a name was used again, the object in orbit is its latest bearer.
        latest = {of_life(life): life for life in sorted(lives, key=lambda life: life.start)}
        for each in objects:
            key = of_object(each)
            life = latest.get(key) if key and shared[key] == 1 and each not in joined else None
            if life and life.line not in taken and not _are_numbered_apart(each, life):
                joined[each] = life
    return joined


def plain_name(name: str) -> tuple[str, ...]:
    """`ONEWEB-0012` and `OneWeb 12` are one name. CelesTrak adds remarks in square brackets."""
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=.)\[.*?\]", "", name).casefold())
    return tuple(word.lstrip("0") if word.isdigit() else word for word in words)


def _without_remark(name: str) -> tuple[str, ...]:
    """`Tern-3 (Anna)` is Tern-3."""
    return plain_name(name.partition("(")[0])


def _short_names(lives: Sequence[Life]) -> dict[int, tuple[str, ...]]:
    """Give each line its name without a remark, unless only the remark tells it from another."""
    names = {life.line: _without_remark(life.name) for life in lives}
    bearers = Counter(names.values())
    return {line: name for line, name in names.items() if bearers[name] == 1}


def _are_numbered_apart(each: ElementSet, life: Life) -> bool:
    return bool(each.catalogue_number and life.catalogue_number not in (None, each.catalogue_number))


def launch_dates(
    objects: Sequence[ElementSet], joined: dict[ElementSet, Life], today: datetime.date
) -> dict[ElementSet, Dated]:
    """Date those that can be dated. One without a record takes the date of others on its launch."""
    by_launch: dict[Any, set[datetime.date]] = defaultdict(set)
    for each, life in joined.items():
        if designator := parse_designator(each.designator):
            by_launch[designator[:2]].add(life.start.date())
    dated = {}
    for each in objects:
        designator = parse_designator(each.designator)
        if each in joined:
            dated[each] = Dated(joined[each].start.date(), "records")
        elif designator and len(by_launch[designator[:2]]) == 1:
            dated[each] = Dated(min(by_launch[designator[:2]]), "same launch")
        elif designator and designator[0] <= today.year:
            dated[each] = Dated(min(estimated_launch(*designator[:2]), today), "designator (approximate)")
    return dated


def estimated_launch(year: int, number: int) -> datetime.date:
    """Date a launch as if those of its year were evenly spread."""
    share = min((number - 0.5) / np.interp(year, list(_LAUNCHES_IN), list(_LAUNCHES_IN.values())), 1.0)
    return datetime.date(year, 1, 1) + datetime.timedelta(days=int(364 * share))
