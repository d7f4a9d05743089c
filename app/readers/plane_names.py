"""The number of each plane that a fleet's sheet names, as 3, as C or as North."""

import re
from collections.abc import Mapping, Sequence
from string import ascii_lowercase

from orbitspares.formulation.angles import median_angle
from orbitspares.readers.record_words import meaning_of
from orbitspares.readers.text import BLANK

_NUMBER = re.compile(r"(?:p ?)?#?(-?\d{1,9})(?:[.,]0+)?")
_PARKED = ("parking", "parked", "parking orbit")
_NO_PLANE = re.compile(r"ground|stor|spare|park|drift|transfer|graveyard|unknown|unassigned|\?")


def plane_label(cell: str) -> int | str:
    """Give the plane's number, or `parking`, or else its name in lower case."""
    text = re.sub(r"^'?(plane[ -]?)?", "", cell.casefold())
    if number := _NUMBER.fullmatch(text):
        return int(number[1])
    return "parking" if text in _PARKED else text


def numbered(nodes: Mapping[int | str, Sequence[float]], planes: int) -> dict[str, int]:
    """Number the planes that have names. `nodes` holds those of each label's satellites, if any are given.

    A word among numbers, or among letters, is taken for a remark and gets no number.
    """
    if any(isinstance(label, int) for label in nodes):
        return {}
    names = [str(label) for label in nodes if label not in BLANK and not _NO_PLANE.search(str(label))]
    letters = [name for name in names if re.fullmatch("[a-z]", name)]
    are_letters = 2 * len(letters) > len(names) and not {"ii", "iv"} & set(names)
    names = letters if are_letters else [name for name in names if name in letters or not meaning_of(name)]
    names.sort(key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name))
    numbers = list(range(1, len(names) + 1))
    if are_letters and ascii_lowercase.index(names[-1]) < planes:  # an empty plane keeps its place
        numbers = [ascii_lowercase.index(name) + 1 for name in names]
    if names and all(nodes[name] for name in names):
        first = median_angle(nodes[names[0]])
        names.sort(key=lambda name: (median_angle(nodes[name]) - first) % 360)
    return dict(zip(names, numbers, strict=True))
