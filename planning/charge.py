"""The charge for a year that misses its target. It steers the search, and nobody pays it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.costs import annuity_years, discount_weights, year_ends
from orbitspares.formulation.top_up.lifetimes import long_run_rate
from orbitspares.formulation.top_up.supply_times import weeks_between_flights_to_a_plane
from orbitspares.simulation.measurement import Year

_EARLY_WAITS = 3
"""Mean waits, by which 95 % of launches have flown."""


def replacement_price(scenario: Scenario) -> float:
    """Return M$ for a satellite and its cheapest seat on a full launch."""
    capacities = {name: scenario.launcher(name).capacity for name in scenario.launcher_names}
    seat = min(scenario.launch_price(name, seats) / seats for name, seats in capacities.items())
    return scenario.costs.satellite + seat


def yearly_losses(scenario: Scenario) -> float:
    """Return the satellites that the fleet, at its greatest strength, loses a year in the long run."""
    return sum(scenario.greatest_strengths) * long_run_rate(scenario.satellite)


def upkeep(scenario: Scenario) -> float:
    """Return M$ a year to replace what the fleet loses in the long run."""
    return yearly_losses(scenario) * replacement_price(scenario)


def early_years(scenario: Scenario) -> range:
    """Return the years, from 1, that begin before today's orders are sure to have flown."""
    if not (scenario.today and scenario.mission):
        return range(0)
    primary = scenario.primary
    weeks = max(scenario.satellite.build_weeks, primary.processing_weeks)
    weeks += _EARLY_WAITS * primary.mean_wait_weeks + weeks_between_flights_to_a_plane(scenario, primary)
    return range(1, min(math.ceil(weeks / WEEKS_PER_YEAR), len(year_ends(scenario.mission.years))) + 1)


def year_shares(scenario: Scenario) -> Array:
    """Return what 1 M$ a year during each year adds to the annual cost. A waived year adds nothing."""
    assert scenario.mission
    ends = year_ends(scenario.mission.years)
    present_values = discount_weights(scenario.mission, ends) * np.diff(ends, prepend=0)
    present_values[: scenario.service.from_year - 1] = 0
    return present_values / annuity_years(scenario.mission)


def upkeeps_charged(shortfalls: ArrayLike) -> Array:
    """Return 2(sqrt(s) - 1) for each shortfall s over 1, and 0 for the others."""
    return 2 * (np.sqrt(np.maximum(shortfalls, 1)) - 1)


def charge(scenario: Scenario, shortfalls: ArrayLike) -> float:
    """Return M$ a year for each year's shortfall, discounted and levelled as spending is."""
    levelled = float(year_shares(scenario) @ upkeeps_charged(shortfalls))
    return scenario.service.miss_weight * upkeep(scenario) * levelled


def shortfalls_of(scenario: Scenario, by_year: Sequence[Year]) -> Array:
    """Return the share of service that each year misses, over the share that its target allows."""

    def greatest(year: Year) -> float:
        served = ((getattr(year, name), target) for name, target in scenario.service.targets.items())
        return max(((1 - value) / (1 - target) for value, target in served if value is not None), default=0.0)

    return np.array(list(map(greatest, by_year)))
