"""Numbers and policies in words and units."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from orbitspares.formulation.orbits import passes
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario

_NEGLIGIBLE = 1e-4
_LAST_SPARE = "has used its last spare"
POLICY_KEY = (
    "Policies read orbits/km/R1/R2/Q1/Q2/kR/kQ/window: R is a reorder point, Q an order size, and k counts "
    "batches. A strategy skips those that it lacks."
)


def amount(value: float | None, decimals: int = 2) -> str:
    """With thousands marked, and enough digits that a small value does not read as zero."""
    if value is None:
        return "-"
    if 0 < abs(value) < _NEGLIGIBLE:
        return f"<{_NEGLIGIBLE:g}" if value > 0 else "0"
    return f"{value:.2g}" if 0 < abs(value) < 10.0 ** (1 - decimals) else f"{value:,.{decimals}f}"


def fill(rate: float | None) -> str:
    """Rounded down, so that a rate which misses its target never reads as meeting it."""
    if rate is None:
        return "-"
    decimals = 2 if rate < 0.999 else 4
    return f"{math.floor(rate * 10 ** (decimals + 2) + 1e-7) / 10**decimals:.{decimals}f} %"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{amount(100 * share)} %"


def target(rate: float) -> str:
    return f"{100 * rate:.8g} %"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def brief(policy: Policy | None) -> str:
    """The values alone, as POLICY_KEY explains them."""
    if policy is None:
        return "-"
    return "/".join(
        f"{value:g}" if isinstance(value, float) else str(value) for value in policy.to_dict().values()
    )


def span(entry: Any) -> str:
    """A `[search]` entry."""
    if isinstance(entry, Mapping):
        return f"{entry['min']:g} to {entry['max']:g}" + (
            f" by {entry['step']:g}" if entry["step"] != 1 else ""
        )
    return ", ".join(f"{value:g}" for value in entry) if isinstance(entry, list) else f"{entry:g}"


def plane_state(net_stock: int, at_zero: str = "has no spare left") -> str:
    if net_stock < 0:
        return f"is {counted(-net_stock, 'satellite')} short"
    return f"is down to {counted(net_stock, 'spare')}" if net_stock else at_zero


def plan(scenario: Scenario, policy: Policy) -> list[str]:
    """A policy as instructions."""
    when = f"When a plane {plane_state(policy.r1, _LAST_SPARE)}"
    if policy.parking_orbits is None or policy.parking_altitude_km is None:
        return [
            "Keep no parking orbits.",
            f"{when}, launch {policy.q1} straight to it on the {policy.launcher} launcher.",
        ]
    timing = passes(scenario, policy.parking_orbits, policy.parking_altitude_km)
    k_r, k_q = policy.k_r or 0, policy.k_q or 0
    left = (
        f"is down to {counted(k_r * policy.q1, 'satellite')} ({counted(k_r, 'batch', 'batches')})"
        if k_r
        else "is empty"
    )
    several = timing.orbits > 1
    steps = [
        (
            f"Keep {counted(timing.orbits, 'parking orbit')} at {policy.parking_altitude_km:g} km. "
            f"{'One' if several else 'It'} passes each plane every {timing.interval_weeks:,.1f} weeks, and "
            f"the climb takes {amount(timing.transfer_weeks, 1)} weeks."
        ),
        f"{when}, send {policy.q1} "
        + ("from the next parking orbit that has them." if several else "at the next pass."),
        (
            f"When a parking orbit {left}, counting launches on order, launch {k_q * policy.q1} more on the "
            "primary launcher."
        ),
    ]
    if policy.r2 is None:
        return [*steps, "Do not use an auxiliary launcher."]
    window = timing.window_weeks(policy.alpha_w or 0)
    steps.insert(
        2,
        (
            f"If the plane {plane_state(policy.r2, _LAST_SPARE)} before they arrive, and within "
            f"{amount(window, 1)} weeks of the order, also launch {policy.q2} straight to it on the "
            "auxiliary launcher."
        ),
    )
    return steps
