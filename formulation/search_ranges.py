"""The `[search]` table: the values that each variable may take."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator

from orbitspares.formulation.errors import suggest
from orbitspares.formulation.fields import Table, finite_number, whole_number
from orbitspares.formulation.policy import CONTINUOUS, DOMAINS

MAX_VALUES = 5000
"""Most values in one range."""


def steps(low: float, high: float, step: float) -> tuple[float, ...]:
    """`low`, `low + step`, ... up to `high`, free of binary noise: 0.3, not 0.30000000000000004."""
    if step <= 0:
        raise ValueError(f"the step must be above 0, not {step:g}")
    if high < low:
        raise ValueError(f"the range is empty: its min {low:g} is above its max {high:g}; swap them")
    count = (high - low) / step + 1
    if count > MAX_VALUES:
        raise ValueError(
            f"{count:.6g} values are past the limit of {MAX_VALUES}; narrow the range or take a larger step"
        )
    return tuple(float(f"{low + index * step:.14g}") for index in range(math.floor(count + 1e-9)))


def _values(name: str, entry: Any) -> tuple[float, ...] | None:
    if entry is None:
        return None
    number = finite_number if name in CONTINUOUS else whole_number
    if isinstance(entry, Mapping):
        known = ("min", "max", "step")
        if unknown := [key for key in entry if key not in known]:
            raise ValueError(f"unknown key {unknown[0]}; {suggest(str(unknown[0]), known)}")
        if "min" not in entry or "max" not in entry:
            raise ValueError("a range needs both min and max")
        default_step = {"parking_altitude_km": 50, "alpha_w": 0.1}.get(name, 1)
        entry = steps(number(entry["min"]), number(entry["max"]), number(entry.get("step", default_step)))
    listed = entry if isinstance(entry, list | tuple | range) else [entry]
    if not 0 < len(listed) <= MAX_VALUES:
        raise ValueError(f"a list must hold 1 to {MAX_VALUES} values, not {len(listed)}")
    values = sorted({number(value) for value in listed})
    low, high = DOMAINS[name]
    if outside := [value for value in (values[0], values[-1]) if not low <= value <= high]:
        raise ValueError(f"{outside[0]:g} is past the limits of {low:g} to {high:g}; narrow the range")
    return tuple(values)


def compact(values: tuple[float, ...]) -> Any:
    """The shortest `[search]` entry that stands for `values`."""
    if len(values) == 1:
        return values[0]
    step = round(values[1] - values[0], 12)
    evenly_spaced = 2 < len(values) == round((values[-1] - values[0]) / max(step, 1e-12)) + 1
    if evenly_spaced and steps(values[0], values[-1], step) == tuple(values):
        return {"min": values[0], "max": values[-1], "step": step}
    return list(values)


def _range(name: str) -> BeforeValidator:
    return BeforeValidator(partial(_values, name))


Counts = tuple[int, ...] | None
Amounts = tuple[float, ...] | None


class SearchRanges(Table):
    """Sorted values for each variable; None where the range is to be derived from the scenario."""

    parking_orbits: Annotated[Counts, _range("parking_orbits")] = None
    parking_altitude_km: Annotated[Amounts, _range("parking_altitude_km")] = None
    r1: Annotated[Counts, _range("r1")] = None
    r2: Annotated[Counts, _range("r2")] = None
    q1: Annotated[Counts, _range("q1")] = None
    q2: Annotated[Counts, _range("q2")] = None
    k_r: Annotated[Counts, _range("k_r")] = None
    k_q: Annotated[Counts, _range("k_q")] = None
    alpha_w: Annotated[Amounts, _range("alpha_w")] = None
