"""Many policies at once: one NumPy array for each variable and metric."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from orbitspares.formulation.paper.policy import LAUNCHERS, VARIABLES, Policy, strategy_of

Array: TypeAlias = NDArray[Any]
Numbers: TypeAlias = Any
"""A number or an array; the equations broadcast over both."""
Rows: TypeAlias = dict[str, Array]
"""Columns of equal length. `launcher` holds an index into LAUNCHERS. No columns means no rows."""


def length(rows: Rows) -> int:
    return len(next(iter(rows.values()), ()))


def take(rows: Rows, which: Array | slice) -> Rows:
    """The rows picked by a mask, indices or a slice."""
    if isinstance(which, np.ndarray) and which.dtype == bool:
        which = np.flatnonzero(which)
    return {name: column[which] for name, column in rows.items()}


def concatenate(parts: Iterable[Rows]) -> Rows:
    filled = [part for part in parts if length(part)]
    return {name: np.concatenate([part[name] for part in filled]) for name in (filled[0] if filled else ())}


def policy_keys(rows: Rows) -> list[Array]:
    """The policy columns as `np.lexsort` wants them: the most significant last."""
    return [rows[name] for name in reversed(VARIABLES[strategy_of(rows)])]


def distinct(rows: Rows) -> Rows:
    """One row for each policy."""
    if not length(rows):
        return rows
    return take(rows, np.unique(np.column_stack(policy_keys(rows)), axis=0, return_index=True)[1])


def policy_at(rows: Rows, index: int) -> Policy:
    values = {name: rows[name][index].item() for name in VARIABLES[strategy_of(rows)]}
    if "launcher" in values:
        values["launcher"] = LAUNCHERS[values["launcher"]]
    return Policy(**values)


def rows_of(policies: Sequence[Policy]) -> Rows:
    """Columns for policies of one strategy."""
    rows = {name: [getattr(each, name) for each in policies] for name in VARIABLES[policies[0].strategy]}
    if "launcher" in rows:
        rows["launcher"] = [LAUNCHERS.index(name) for name in rows["launcher"]]
    return {name: np.array(values) for name, values in rows.items()}
