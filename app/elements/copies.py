"""Telling older copies of one object from objects that share a placeholder number."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from itertools import pairwise

from orbitspares.formulation.angles import angle_between
from orbitspares.readers.element_sets import ElementSet
from orbitspares.readers.identities import match

_SAME_MOMENT_DAYS = 1 / 86400
_SAME_PLACE_DEG = 1


def newest_of_each(element_sets: list[ElementSet]) -> list[ElementSet]:
    """One element set for each object, under its permanent number if it has both kinds."""
    newest = []
    by_epoch = sorted(element_sets, key=lambda each: each.epoch)
    for numbered in _grouped(by_epoch, lambda each: each.identity.number):
        designators = {each.identity.designator for each in numbered} - {None}
        if numbered[0].identity.number and len(designators) < 2 and not _in_two_places(numbered):
            newest.append(numbered[-1])
            continue
        for named in _grouped(numbered, lambda each: (each.identity.designator, each.name)):
            is_anonymous = not (named[0].identity.designator or named[0].name)
            newest += list(dict.fromkeys(named)) if is_anonymous or _in_two_places(named) else named[-1:]
    temporary = {each: each.identity for each in newest if each.identity.is_temporary}
    permanent = {each: each.identity for each in newest if temporary and each not in temporary}
    copies = match(temporary, permanent)
    return [each for each in newest if each not in copies]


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
