"""Telling older copies of one object from objects that share a placeholder number."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from itertools import pairwise

from orbitspares.formulation.angles import angle_between
from orbitspares.readers.element_sets import ElementSet

_PLACEHOLDERS = ("", "99999")  # numbers are kept without leading zeros
_SAME_MOMENT_DAYS = 1 / 86400
_SAME_PLACE_DEG = 1


def newest_of_each(element_sets: list[ElementSet]) -> list[ElementSet]:
    """One element set for each object."""
    newest = []
    for numbered in _grouped(sorted(element_sets, key=lambda each: each.epoch), lambda each: each.identity):
        designators = {each.designator for each in numbered} - {""}
        if (
            numbered[0].identity not in _PLACEHOLDERS
            and len(designators) < 2
            and not _in_two_places(numbered)
        ):
            newest.append(numbered[-1])
            continue
        for named in _grouped(numbered, lambda each: (each.designator, each.name)):
            newest += list(dict.fromkeys(named)) if _in_two_places(named) else named[-1:]
    return newest


def _grouped(element_sets: list[ElementSet], key: Callable[[ElementSet], Hashable]) -> list[list[ElementSet]]:
    groups = defaultdict(list)
    for each in element_sets:
        groups[key(each)].append(each)
    return list(groups.values())


def _in_two_places(by_epoch: list[ElementSet]) -> bool:
    """Whether no single object could have had all of these elements."""

    for early, late in pairwise(by_epoch):
        days = late.epoch - early.epoch
        drift = days * (abs(early.node_deg_per_day) + abs(late.node_deg_per_day))
        if abs(angle_between(early.node_deg, late.node_deg)) > _SAME_PLACE_DEG + drift and days < 1:
            return True
        if days < _SAME_MOMENT_DAYS and abs(angle_between(early.phase_deg, late.phase_deg)) > _SAME_PLACE_DEG:
            return True
    return False
