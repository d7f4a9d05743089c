"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with (what is being done, steps done, steps in all)."""


def silent(task: str, done: int, total: int) -> None:
    """The Progress that shows nothing."""
