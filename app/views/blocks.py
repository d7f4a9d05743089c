"""What a result says, apart from how it is shown. A plain string is a paragraph; all text is literal."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Verbatim:
    """Text to be copied, which must not be wrapped."""

    text: str


@dataclass(frozen=True)
class TextTable:
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    """`<` or `>` for each column."""


Block = str | Heading | Bullets | Verbatim | TextTable


@dataclass(frozen=True)
class Folded:
    """This is shown in brief, unless the whole is asked for."""

    brief: Sequence[Block]
    whole: Sequence[Block]
