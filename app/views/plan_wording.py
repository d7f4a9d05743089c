"""Simulated figures to the digits that their intervals support, and the names of what they measure."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.earlier_policies import EarlierPolicy
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.comparing import SEARCH_GAP
from orbitspares.planning.verdicts import Performance
from orbitspares.results.agenda import Flown
from orbitspares.simulation.measurement import Interval, Year
from orbitspares.views.wording import listed, target

SERVICE_NAMES = {
    "plane_fill_rate": "fill rate",
    "availability": "availability",
    "chance_at_least": "time with enough",
}
STRATEGY_NAMES = {"indirect": "Indirect", "dual": "Dual", "direct": "Direct", "none": "No resupply"}
RULE_NAMES = {"risk": "by risk", "fixed": "fixed levels"}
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
    "fleet_reorder_at": "the joint reorder point",
    "start_spares": "the spares carried up",
    "early_weeks": "the weeks by which it orders early",
    "parking_slack": "the number by which parking may fall short",
    "top_up_risk": "the risk at a pass",
    "direct_risk": "the risk for direct launches",
    "backup_risk": "the risk for the backup launcher",
    "backup_launch": "the size of a backup launch",
    "parking_risk": "the risk for parking",
    "build_risk": "the risk for the factory",
}
_MOST_DIGITS = 4
_ROUGH_DIGITS = 2
_ROUGH_SHARE = 0.2
"""Of a shortfall, by which another seed's plan may move it where no target binds."""
_SEARCHED = ("annual_cost", "tessac", "present_value")
"""What a search makes least. Another seed may find another policy, and so move these past their intervals."""
_OF_PLANES = (
    *("plane_fill_rate", "availability", "plane_stock"),
    *("missing_satellites", "outages_per_year", "mean_outage_weeks"),
)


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


def share(value: float | None, interval: Interval, least_decimals: int = 0) -> str:
    """Rounded down, so that a rate which misses its target never reads as meeting it."""
    if value is None:
        return "-"
    if interval and interval[0] == 1:
        return "100 %"
    decimals = max(_percent_decimals(interval), least_decimals)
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


def between_seeds(value: float, interval: Interval = None) -> tuple[float, float]:
    """Widen an interval by how far another seed's search may move the figure."""
    low, high = interval or (value, value)
    return low - SEARCH_GAP * abs(value), high + SEARCH_GAP * abs(value)


def _interval(measured: Measured, name: str) -> Interval:
    value, interval = getattr(measured.metrics, name, None), (measured.intervals or {}).get(name)
    is_searched = isinstance(measured, Performance) and name in _SEARCHED and value is not None
    return between_seeds(value or 0.0, interval) if is_searched else interval


def figure(measured: Measured, name: str, most_digits: int = _MOST_DIGITS) -> str:
    """One metric of anything that has `metrics` and `intervals`."""
    value, interval = getattr(measured.metrics, name, None), _interval(measured, name)
    return share(value, interval) if name in SERVICE_NAMES else supported(value, interval, most_digits)


def rough_figure(measured: Measured, name: str) -> str:
    """A metric that no target holds steady, so that another seed's plan moves it, or its shortfall."""
    if name not in SERVICE_NAMES:
        return figure(measured, name, _ROUGH_DIGITS)
    return _rough_share(getattr(measured.metrics, name), _interval(measured, name))


def _rough_share(value: float | None, interval: Interval, least_decimals: int = 0) -> str:
    if value is not None and interval:
        interval = min(interval[0], value - _ROUGH_SHARE * (1 - value)), interval[1]
    return share(value, interval, least_decimals)


def rounded(value: float, interval: Interval, most_digits: int = _MOST_DIGITS) -> str:
    """As `supported`, but to tens or hundreds too."""
    width = interval[1] - interval[0] if interval else 0
    return supported(
        round(value, math.ceil(-math.log10(width))) if width > 1 else value, interval, most_digits
    )


def rounded_cost(measured: Measured, name: str, most_digits: int = _MOST_DIGITS) -> str:
    return rounded(getattr(measured.metrics, name), _interval(measured, name), most_digits)


def interval_of(measured: Measured, name: str) -> str:
    value, interval = getattr(measured.metrics, name), _interval(measured, name)
    return share_interval(interval) if name in SERVICE_NAMES else with_interval(value, interval)


def money(measured: Measured, value: float) -> str:
    """Give a sum to the decimals of the plan's annual cost."""
    cost = measured.metrics.annual_cost if measured.metrics else value
    return f"{value:,.{decimals_of(cost, _interval(measured, 'annual_cost'))}f}"


def served(year: Year, name: str) -> str:
    """Keep a decimal, since a year that meets its target by a little would else be rounded down to it."""
    return _rough_share(getattr(year, name), year.intervals[name], 1)


def services_of(scenario: Scenario) -> list[str]:
    return list(scenario.service.targets) or [main_service(scenario)]


def enough_text(scenario: Scenario) -> str:
    """Name the whole fleet's target, and its last value if it changes."""
    first, *later = dict.fromkeys(each.satellites_at_least or 0 for each in scenario.periods)
    text = f"{first:,} or more {'working' if scenario.service.spares_count else 'in service'}"
    return f"{text} (later {later[-1]:,})" if later else text


def main_service(scenario: Scenario) -> str:
    return next(iter(scenario.service.targets), "plane_fill_rate")


def targets_text(scenario: Scenario) -> str:
    service = scenario.service
    names = SERVICE_NAMES | {"chance_at_least": f"of the time with {enough_text(scenario)}"}
    goals = [f"{target(goal)} {names[name]}" for name, goal in service.targets.items()]
    return listed(goals) if goals else "no service"


def definitions(scenario: Scenario) -> dict[str, str]:
    """Define each measure of service that means something here."""
    found = {
        "plane_fill_rate": "The fill rate is the share of losses that find a spare already in their plane.",
        "availability": "Availability is the share of the time for which a plane is at full strength.",
    }
    if scenario.service.satellites_at_least:
        found["chance_at_least"] = f"Time with enough is the share of the time with {enough_text(scenario)}."
    return {name: text for name, text in found.items() if has_meaning(scenario, name)}


def measures_text(scenario: Scenario) -> str:
    """Define what the targets measure."""
    return " ".join(definitions(scenario)[name] for name in services_of(scenario))


def has_meaning(scenario: Scenario, metric: str) -> bool:
    """Where the only target is the whole fleet's, a plane's own strength means nothing."""
    return metric not in _OF_PLANES or not scenario.service.planes_are_free


def budget_limits(plan: Flown) -> list[float]:
    """List each year's budget, if there is one."""
    limits = plan.scenario.limits
    return [] if limits.budget is None else [limits.budget_in(year.year) for year in plan.by_year or ()]


def rule_name(policy: TopUpPolicy) -> str:
    return "an earlier rule" if isinstance(policy, EarlierPolicy) else RULE_NAMES[policy.rule]


def variable_name(name: str) -> str:
    return _VARIABLE_NAMES.get(name, name)
