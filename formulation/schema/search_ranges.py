"""The `[search]` table: the values that each variable may take."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import ValidationInfo, field_validator

from orbitspares.formulation.errors import suggest
from orbitspares.formulation.fields import Table, finite_number, folded, switch, whole_number
from orbitspares.formulation.paper.policy import DOMAINS, LAUNCHERS, LauncherName
from orbitspares.formulation.top_up.policy import TOP_UP_DOMAINS

MAX_VALUES = 5000
"""Most values in one range."""
SEARCH_DOMAINS = DOMAINS | TOP_UP_DOMAINS
REMOVED_KEYS = {
    **dict.fromkeys(
        ("caution", "parking_look_ahead_weeks", "direct_look_ahead_weeks"),
        "the look-ahead rule is gone, and the rule by risk takes its place",
    ),
    "first_launches": "a plan no longer adds launches on day one, but you can give your own with --orders",
}
"""Keys that a stored scenario may still have, each with why it is left out."""
_CONTINUOUS_STEPS = {
    "parking_altitude_km": 50,
    "alpha_w": 0.1,
    "parking_tilt_deg": 1,
    "last_order_years": 1,
    "early_weeks": 4,
    **{name: 0.01 for name in SEARCH_DOMAINS if name.endswith("_risk")},
}
"""The variables that need not be whole, and their default steps."""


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
    values = (low + index * step for index in range(math.floor(count + 1e-9)))
    return tuple(
        0.0 if value != low and abs(value) < 1e-12 * step else float(f"{value:.14g}") for value in values
    )


def geometric_subset(values: Sequence[Any], count: int) -> list[Any]:
    """Pick up to `count` of the values, at positions that are spaced geometrically from the first."""
    if len(values) <= count:
        return list(values)
    return [values[at - 1] for at in np.unique(np.geomspace(1, len(values), count).round().astype(int))]


def nearest(values: Sequence[Any], wanted: float) -> Any:
    """Pick the nearest of some sorted values, and the lower of two that are as near."""
    at = bisect_left(values, wanted)
    return min(values[max(at - 1, 0) : at + 1], key=lambda value: abs(value - wanted))


def round_altitudes(lowest_km: float, shell_km: float) -> tuple[float, ...]:
    """List at most 25, from the lowest to just under the shell, or none if there is no room."""
    room = shell_km - lowest_km
    step = next(step for step in (10, 25, 50, 100, 250, 1000, 5000) if room / step <= 24)
    return steps(lowest_km, shell_km - step / 2, step) if room >= step / 2 else ()


def _values(name: str, entry: Any) -> tuple[float, ...]:
    number = finite_number if name in _CONTINUOUS_STEPS else whole_number
    if isinstance(entry, Mapping):
        known = ("min", "max", "step")
        if unknown := [key for key in entry if key not in known]:
            raise ValueError(f"unknown key {unknown[0]}; {suggest(str(unknown[0]), known)}")
        if "min" not in entry or "max" not in entry:
            raise ValueError("a range needs both min and max")
        default_step = _CONTINUOUS_STEPS.get(name, 1)
        entry = steps(number(entry["min"]), number(entry["max"]), number(entry.get("step", default_step)))
    listed = entry if isinstance(entry, list | tuple | range) else [entry]
    if not 0 < len(listed) <= MAX_VALUES:
        raise ValueError(f"a list must hold 1 to {MAX_VALUES} values, not {len(listed)}")
    values = sorted({number(value) for value in listed})
    low, high = SEARCH_DOMAINS[name]
    if outside := [value for value in (values[0], values[-1]) if not low <= value <= high]:
        raise ValueError(f"{outside[0]:g} is past the limits of {low:g} to {high:g}; narrow the range")
    return tuple(values)


def _launchers(entry: Any) -> tuple[LauncherName, ...]:
    names = [folded(name) for name in (entry if isinstance(entry, list | tuple) else [entry])]
    if not names or any(name not in LAUNCHERS for name in names):
        raise ValueError(f'must be "primary", "auxiliary" or a list of them, not {entry!r:.60}')
    return tuple(name for name in LAUNCHERS if name in names)


def _switches(entry: Any) -> tuple[bool, ...]:
    listed = entry if isinstance(entry, list | tuple) and entry else [entry]
    return tuple(sorted(set(map(switch, listed))))


def compact(values: tuple[Any, ...]) -> Any:
    """The shortest `[search]` entry that stands for `values`."""
    if len(values) == 1:
        return values[0]
    if isinstance(values[0], str | bool):
        return list(values)
    step = round(values[1] - values[0], 12)
    evenly_spaced = 2 < len(values) == round((values[-1] - values[0]) / max(step, 1e-12)) + 1
    if evenly_spaced and steps(values[0], values[-1], step) == tuple(values):
        return {"min": values[0], "max": values[-1], "step": step}
    return list(values)


Counts = tuple[int, ...] | None
Amounts = tuple[float, ...] | None


class SearchRanges(Table):
    """Sorted values for each variable; None where the range is to be derived from the scenario."""

    parking_orbits: Counts = None
    parking_altitude_km: Amounts = None
    r1: Counts = None
    r2: Counts = None
    q1: Counts = None
    q2: Counts = None
    k_r: Counts = None
    k_q: Counts = None
    alpha_w: Amounts = None
    parking_tilt_deg: Amounts = None
    top_up_to: Counts = None
    parking_reorder_at: Counts = None
    parking_launch: Counts = None
    direct_at: Counts = None
    direct_launch: Counts = None
    direct_launcher: tuple[LauncherName, ...] | None = None
    parking_start: Counts = None
    last_order_years: Amounts = None
    fleet_reorder_at: Counts = None
    start_spares: Counts = None
    top_up_risk: Amounts = None
    direct_risk: Amounts = None
    backup_risk: Amounts = None
    backup_launch: Counts = None
    parking_risk: Amounts = None
    build_risk: Amounts = None
    early_weeks: Amounts = None
    parking_slack: Counts = None
    learns: tuple[bool, ...] | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _listed(cls, entry: Any, info: ValidationInfo) -> tuple[Any, ...] | None:
        if entry is None:
            return None
        name = str(info.field_name)
        if name in SEARCH_DOMAINS:
            return _values(name, entry)
        return _switches(entry) if name == "learns" else _launchers(entry)
