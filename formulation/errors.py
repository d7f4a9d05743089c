"""The one error that bad input raises, and its wording for pydantic's findings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

_MOST_NAMED = 4


class InputError(ValueError):
    """Bad input. Each fault names a key and its mend; `source` names the file, where there is one."""

    def __init__(self, faults: str | Iterable[str], source: str | None = None) -> None:
        self.faults = [faults] if isinstance(faults, str) else list(faults)
        self.source = source
        super().__init__(self.faults, source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.faults) == 1:
            return prefix + self.faults[0]
        return f"{prefix}{len(self.faults)} faults\n" + "\n".join(f"  - {fault}" for fault in self.faults)

    def within(self, source: str | None) -> "InputError":
        """Attribute the same faults to `source`, unless they already name one."""
        return InputError(self.faults, self.source or source)


@contextmanager
def faults_in(source: object) -> Iterator[None]:
    """Attribute to this file any InputError that does not name one."""
    try:
        yield
    except InputError as error:
        raise error.within(None if source is None else str(source)) from None


def suggest(word: str, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest known one, or all of them."""
    names = list(known)
    completions = [name for name in names if name.startswith(word) or name.endswith(f".{word}")]
    nearest = completions or get_close_matches(word, names, 1, 0.5)
    return f"did you mean {nearest[0]}?" if nearest else f"use one of {', '.join(names)}"


def some_of(names: Sequence[object], most: int = _MOST_NAMED) -> str:
    """Name the first few, and count the rest."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more


def describe_faults(error: ValidationError, known: Iterable[str], prefix: str = "") -> list[str]:
    """One sentence for each fault in one flat table whose keys should be among `known`."""
    return [_describe(fault, list(known), prefix) for fault in error.errors()]


def _describe(fault: Mapping[str, Any], known: list[str], prefix: str) -> str:
    name = str(fault["loc"][0]) if fault["loc"] else ""
    key = ".".join(part for part in (prefix, name) if part)
    if fault["type"] == "extra_forbidden":
        return f"{key}: unknown key; {suggest(name, known)}"
    if fault["type"] == "missing":
        return f"{key}: missing; add it"
    if fault["type"] == "value_error":
        message = str(fault["ctx"]["error"])
    else:
        message = f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r:.60}"
    return f"{key}: {message}" if key else message
