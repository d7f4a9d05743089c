"""A parking orbit's (k_R, k_Q) stock, in batches of Q1: Eqs. 43-46."""

from orbitspares.formulation.paper.lead_times import mean_launch_weeks
from orbitspares.formulation.paper.plane import cycle_quantity
from orbitspares.formulation.paper.single_source import launch_shortage, mean_stock
from orbitspares.formulation.rows import Array, Numbers, Rows
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario


def parking_demand(scenario: Scenario, policies: Rows, p2: Numbers) -> Array:
    """Return lambda_parking of Eq. 43, in batches a week."""
    failures_per_week = scenario.failures_per_year / WEEKS_PER_YEAR
    return failures_per_week / (cycle_quantity(policies, p2) * policies["parking_orbits"])


def parking_shortage(scenario: Scenario, policies: Rows, p2: Numbers) -> Array:
    """Return ES_parking of Eq. 45, the batches short in a cycle."""
    return launch_shortage(policies["k_r"], parking_demand(scenario, policies, p2), scenario.primary)


def parking_stock(scenario: Scenario, policies: Rows, p2: Numbers) -> Array:
    """Return SL_parking of Eq. 46, the mean stock in batches."""
    demand = parking_demand(scenario, policies, p2) * mean_launch_weeks(scenario.primary)
    return mean_stock(policies["k_r"], policies["k_q"], demand)
