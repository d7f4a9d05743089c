"""The ranges that a scenario's `[search]` leaves out.

They follow from physics and capacities, never from prices, so that one set of tables serves every price.
"""

import math

from orbitspares.formulation.fields import MAX_PARKING_ORBITS, MAX_STOCK
from orbitspares.formulation.orbits import LOWEST_DRAG_FREE_KM, passes, relative_drift
from orbitspares.formulation.paper.lead_times import mean_launch_weeks
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.search_ranges import round_altitudes, steps

DEFAULT_FLOOR = 0.95
_USUAL_MOST_ORBITS = 30
_HIGHEST_REORDER_POINT = 150


def default_ranges(scenario: Scenario) -> dict[str, tuple[float, ...]]:
    capacity = min(scenario.primary.capacity, MAX_STOCK)
    auxiliary = min(scenario.auxiliary.capacity, MAX_STOCK) if scenario.auxiliary else 1
    altitudes = round_altitudes(LOWEST_DRAG_FREE_KM, scenario.constellation.altitude_km)
    lap_weeks = _lap_weeks(scenario, altitudes)
    r1 = _reorder_points(scenario, lap_weeks, capacity + auxiliary)
    searched_r1 = scenario.search.r1 or r1
    return {
        "parking_orbits": _span(1, _most_parking_orbits(scenario, lap_weeks)),
        "parking_altitude_km": altitudes,
        "r1": r1,
        "r2": _span(max(min(-5, searched_r1[0] - 1), -MAX_STOCK), max(searched_r1[-1] - 1, -MAX_STOCK)),
        "q1": _span(1, max(capacity, auxiliary)),
        "q2": _span(1, auxiliary),
        "k_r": _span(0, capacity),
        "k_q": _span(1, capacity),
        "alpha_w": steps(0, 2, 0.5),
    }


def _span(low: int, high: int) -> tuple[int, ...]:
    return tuple(range(low, high + 1))


def _lap_weeks(scenario: Scenario, altitudes: tuple[float, ...]) -> float:
    """Return how long the lowest parking orbit takes to drift once round the shell; 0 if it never does."""
    if not altitudes or relative_drift(scenario, altitudes[0]) == 0:
        return 0.0
    return passes(scenario, 1, altitudes[0]).lead_time(0)[1]


def _reorder_points(scenario: Scenario, lap_weeks: float, largest_delivery: int) -> tuple[int, ...]:
    """Reach the demand of the slowest sensible lead time, but go no further than Eq. 64 allows."""
    launch_weeks = scenario.primary.processing_weeks + 5 * scenario.primary.mean_wait_weeks
    demand = scenario.plane_failures_per_week * max(lap_weeks, launch_weeks)
    high = min(max(20, math.ceil(demand + 5 * math.sqrt(demand))), largest_delivery, _HIGHEST_REORDER_POINT)
    # A reorder point of -n leaves n failures unfilled in every cycle.
    tolerated = 1 - min(DEFAULT_FLOOR, scenario.service.plane_fill_rate)
    return _span(-math.floor(tolerated * min(largest_delivery, 100)), high)


def _most_parking_orbits(scenario: Scenario, lap_weeks: float) -> int:
    """Allow several times what each of three reasons to add parking orbits asks for."""
    capacity = scenario.primary.capacity
    lap_failures = scenario.plane_failures_per_week * lap_weeks
    launch_failures = scenario.failures_per_year / WEEKS_PER_YEAR * mean_launch_weeks(scenario.primary)
    to_outlast_a_launch = 8 * launch_failures / capacity
    to_pass_often_enough = 4 * lap_failures / capacity
    to_balance_stocks = 5 * math.sqrt(scenario.constellation.planes * lap_failures / capacity)
    if lap_failures / MAX_PARKING_ORBITS > 4 * capacity:
        return _USUAL_MOST_ORBITS  # no number of orbits passes often enough, so none is worth searching for
    wanted = max(_USUAL_MOST_ORBITS, to_outlast_a_launch, to_pass_often_enough, to_balance_stocks)
    return min(math.ceil(wanted), MAX_PARKING_ORBITS)
