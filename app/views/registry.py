"""Finding a result's view. That of a type in `results.TOPIC` stands in `views.TOPIC`."""

from functools import singledispatch
from importlib import import_module

from orbitspares.results.base import Result
from orbitspares.views.blocks import Block


@singledispatch
def shows(result: Result) -> list[Block]:
    """Put `@shows.register` on a function from one type of result to its blocks."""
    raise NotImplementedError(f"{type(result).__name__} has no view")


def view(result: Result) -> list[Block]:
    homes = (each.__module__ for each in type(result).__mro__)
    home = next(name for name in homes if name.startswith("orbitspares.results."))
    import_module(home.replace(".results.", ".views."))
    return shows(result)
