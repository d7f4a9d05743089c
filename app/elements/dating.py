"""When each object was launched, and whether it has ended: from records, or else from its designator."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from orbitspares.readers.element_sets import ElementSet
from orbitspares.readers.identities import match
from orbitspares.readers.lifetimes import Life
from orbitspares.readers.today_sheets import works_on

Basis = Literal["records", "same launch", "designator (approximate)", "assumed", "sheet"]

_LAUNCHES_IN = {1965: 112, 1990: 116, 1998: 77, 2005: 52, 2017: 86, 2020: 104, 2022: 178, 2025: 315}
"""Roughly, the world's launches to orbit in a year, among which a designator gives the place of one."""


@dataclass(frozen=True)
class Dated:
    launched: datetime.date
    basis: Basis


def join(objects: Sequence[ElementSet], lives: Sequence[Life]) -> dict[ElementSet, Life]:
    """Find each object's row, among records or in a fleet's sheet."""
    by_launch = sorted(lives, key=lambda life: life.start)
    records = {index: life.identity for index, life in enumerate(by_launch)}
    matched = match({each: each.identity for each in objects}, records)
    return {each: by_launch[index] for each, index in matched.items()}


def is_over(life: Life, date: datetime.date) -> bool:
    """A date of retirement that has passed is an end too."""
    return not works_on(life, date) or (life.retires is not None and life.retires <= date)


def launch_dates(
    objects: Sequence[ElementSet], joined: dict[ElementSet, Life], today: datetime.date
) -> dict[ElementSet, Dated]:
    """Date those that can be dated. One without a record takes the date of others on its launch."""
    by_launch: dict[Any, set[datetime.date]] = defaultdict(set)
    for each, life in joined.items():
        if designator := each.identity.designator:
            by_launch[designator[:2]].add(life.start.date())
    dated = {}
    for each in objects:
        designator = each.identity.designator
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
