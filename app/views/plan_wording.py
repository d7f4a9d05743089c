"""Top-up policies in plain words, and simulated figures to the digits that their intervals support."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import TopUpPolicy
from orbitspares.simulation.measurement import Parking
from orbitspares.views.wording import amount, counted, listed, target

Interval = tuple[float, float] | None

SERVICE_NAMES = {"plane_fill_rate": "fill rate", "availability": "availability"}
STRATEGY_NAMES = {"indirect": "Indirect", "dual": "Dual", "direct": "Direct", "none": "No resupply"}
_VARIABLE_NAMES = {
    "parking_orbits": "the number of parking orbits",
    "parking_altitude_km": "the parking altitude",
    "parking_tilt_deg": "the tilt",
    "top_up_to": "the spares in a plane",
    "parking_reorder_at": "the parking reorder point",
    "parking_launch": "the size of a launch to parking",
    "direct_at": "the direct reorder point",
    "direct_launch": "the size of a direct launch",
    "parking_start": "the first parking stock",
    "last_order_years": "the time of the last order",
}
_MOST_DIGITS = 4


class Measured(Protocol):
    @property
    def metrics(self) -> Any: ...
    @property
    def intervals(self) -> Mapping[str, Interval] | None: ...


def decimals_of(value: float, interval: Interval, most_digits: int = _MOST_DIGITS) -> int:
    """The last decimal is the first that the interval's width can move."""
    if value == 0:
        return 0
    first = math.floor(math.log10(abs(value)))
    width = interval[1] - interval[0] if interval else 0.0
    supported = math.ceil(-math.log10(width)) if width > 0 else most_digits
    return max(min(supported, most_digits - 1 - first), -first, 0)


def supported(value: float | None, interval: Interval, most_digits: int = _MOST_DIGITS) -> str:
    return "-" if value is None else f"{value:,.{decimals_of(value, interval, most_digits)}f}"


def with_interval(value: float, interval: Interval) -> str:
    """The ends, rounded outwards."""
    if interval is None:
        return "-"
    scale = 10 ** (decimals := decimals_of(value, interval))
    low, high = math.floor(interval[0] * scale + 1e-6) / scale, math.ceil(interval[1] * scale - 1e-6) / scale
    return (
        "exact"
        if interval[1] - interval[0] <= 1e-9 * abs(value)
        else f"{low:,.{decimals}f} to {high:,.{decimals}f}"
    )


def _percent_decimals(interval: Interval) -> int:
    width = 100 * (interval[1] - interval[0]) if interval else 0.1
    near_one = 100 * (1 - interval[0]) if interval else 1.0
    return min(max(math.ceil(-math.log10(max(width, near_one / 100, 1e-7))), 0), 7)


def share(value: float | None, interval: Interval) -> str:
    """Rounded down, so that a rate which misses its target never reads as meeting it."""
    if value is None:
        return "-"
    decimals = _percent_decimals(interval)
    scale = 10**decimals
    floored = math.floor(100 * value * scale + 1e-7) / scale
    if floored == 100 and interval and interval[0] < 1:
        return f"over {math.floor(100 * interval[0] * scale) / scale:.{decimals}f} %"
    return f"{floored:.{decimals}f} %"


def share_interval(interval: Interval) -> str:
    if interval is None:
        return "-"
    scale = 10 ** (decimals := _percent_decimals(interval))
    low, high = math.floor(100 * interval[0] * scale + 1e-7), math.ceil(100 * interval[1] * scale - 1e-7)
    return f"{low / scale:.{decimals}f} to {high / scale:.{decimals}f} %"


def figure(measured: Measured, name: str, most_digits: int = _MOST_DIGITS) -> str:
    """One metric of anything that has `metrics` and `intervals`."""
    value, interval = getattr(measured.metrics, name, None), (measured.intervals or {}).get(name)
    return share(value, interval) if name in SERVICE_NAMES else supported(value, interval, most_digits)


def interval_of(measured: Measured, name: str) -> str:
    value, interval = getattr(measured.metrics, name), (measured.intervals or {}).get(name)
    return share_interval(interval) if name in SERVICE_NAMES else with_interval(value, interval)


def main_service(scenario: Scenario) -> str:
    return next(iter(scenario.service.targets), "plane_fill_rate")


def targets_text(scenario: Scenario) -> str:
    goals = [f"{target(goal)} {SERVICE_NAMES[name]}" for name, goal in scenario.service.targets.items()]
    return listed(goals) if goals else "no service"


def variable_name(name: str) -> str:
    return _VARIABLE_NAMES[name]


def _plane_state(net_stock: int) -> str:
    if net_stock < 0:
        return f"is {counted(-net_stock, 'satellite')} short"
    return f"is down to {counted(net_stock, 'spare')}" if net_stock else "has no spare left"


def _orbits(policy: TopUpPolicy) -> str:
    tilt = policy.parking_tilt_deg or 0
    inclined = f", inclined {abs(tilt):g} deg {'more' if tilt > 0 else 'less'} than the shell" if tilt else ""
    return (
        f"{counted(policy.parking_orbits or 0, 'parking orbit')} at {policy.parking_altitude_km:g} "
        f"km{inclined}"
    )


def instructions(scenario: Scenario, policy: TopUpPolicy, parking: Parking | None) -> list[str]:
    steps, mission = [], scenario.mission
    if mission:
        parked = f", and {policy.parking_start} in each parking orbit" * bool(policy.parking_start)
        steps.append(
            f"Start with {counted(policy.level, 'spare') if policy.level else 'no spares'} in each "
            f"plane{parked}."
        )
    if parking:
        point = policy.parking_reorder_at or 0
        low = (
            f"is {-point} short of"
            if point < 0
            else f"has only {point} more than"
            if point
            else "has no more than"
        )
        steps += [
            f"Keep {_orbits(policy)}. One passes each plane every {amount(parking.interval_weeks, 1)} weeks.",
            f"At each pass, top the plane up to {counted(policy.level, 'spare')}, counting those on their "
            "way. "
            f"They take {amount(parking.transfer_weeks, 1)} weeks to arrive.",
            f"When a parking orbit, counting launches on order, {low} what the planes it passes next need, "
            f"launch {policy.parking_launch} to it on the primary launcher.",
        ]
    if policy.direct_at is not None:
        steps.append(
            f"When a plane {_plane_state(policy.direct_at)}, counting those on their way, launch "
            f"{policy.direct_launch} straight to it on the {policy.direct_launcher} launcher."
        )
    last = policy.last_order_years
    if policy.strategy == "none":
        steps.append("Never resupply.")
    elif mission and last is not None and last < mission.years:
        steps.append(
            f"Order nothing after the first {counted(last if last % 1 else int(last), 'year')}."
            if last
            else "Order nothing after the first day."
        )
    return steps


def in_brief(policy: TopUpPolicy | None) -> str:
    if policy is None:
        return "none found"
    spares = f"{counted(policy.level, 'spare')} a plane"
    if policy.parking_orbits:
        return f"{counted(policy.parking_orbits, 'orbit')} at {policy.parking_altitude_km:g} km, {spares}"
    return (
        f"{spares}, {policy.direct_launcher} launches of {policy.direct_launch}"
        if policy.direct_launch
        else spares
    )


def in_a_line(policy: TopUpPolicy | None) -> str:
    """Enough to tell like policies apart in a table."""
    parts = [in_brief(policy)]
    if policy and policy.parking_orbits:
        parts += [f"tilt {policy.parking_tilt_deg:g} deg"] * bool(policy.parking_tilt_deg)
        parts.append(f"{policy.parking_launch} to parking at a margin of {policy.parking_reorder_at}")
    if policy and policy.direct_at is not None and policy.top_up_to is not None:
        order = f"{policy.direct_launch} direct" if policy.parking_orbits else "ordered"
        parts.append(f"{order} when a plane {_plane_state(policy.direct_at)}")
    if policy and policy.last_order_years is not None:
        parts.append(f"for the first {policy.last_order_years:g} years")
    return ", ".join(parts)
