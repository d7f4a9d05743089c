"""Launches on order, as a binary heap in a record array that has a `due` field.

The first `count` records are in use, and the caller keeps that count. `queue[0]` is always the launch that is
due first. Set its `due` to infinity at the start: it returns to that whenever the queue is empty.
"""

import math
from typing import Any

from numpy.typing import NDArray

from orbitspares.simulation.compiling import inlined


@inlined
def add_launch(queue: NDArray[Any], count: int, due: float) -> int:
    """Add a launch, and return the index at which to fill in its other fields. There must be room for it."""
    at = count
    while at > 0 and queue[(at - 1) >> 1].due > due:
        queue[at] = queue[(at - 1) >> 1]
        at = (at - 1) >> 1
    queue[at].due = due
    return at


@inlined
def drop_first_launch(queue: NDArray[Any], count: int) -> None:
    """Remove `queue[0]` from the `count` launches. Read its fields first, as it is overwritten."""
    last = count - 1
    at = 0
    child = 1
    while child < last:
        child += queue[child + 1].due < queue[child].due
        if queue[child].due >= queue[last].due:
            break
        queue[at] = queue[child]
        at = child
        child = 2 * at + 1
    queue[at] = queue[last]
    queue[last].due = math.inf
