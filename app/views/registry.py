"""Finding a result's view. That of a type in `results.TOPIC` stands in `views.TOPIC`."""

from collections.abc import Sequence
from functools import singledispatch
from importlib import import_module

from orbitspares.results.base import Result
from orbitspares.views.blocks import Block, Folded


@singledispatch
def shows(result: Result) -> Sequence[Block | Folded]:
    """Put `@shows.register` on a function from one type of result to its blocks."""
    raise NotImplementedError(f"{type(result).__name__} has no view")


def view(result: Result, *, whole: bool = False) -> list[Block]:
    homes = (each.__module__ for each in type(result).__mro__)
    home = next(name for name in homes if name.startswith("orbitspares.results."))
    import_module(home.replace(".results.", ".views."))
    blocks: list[Block] = []
    for part in shows(result):
        blocks += (part.whole if whole else part.brief) if isinstance(part, Folded) else [part]
    return blocks
