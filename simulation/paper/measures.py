"""From the counts of simulated runs to metrics and costs."""

from dataclasses import replace

import numpy as np

from orbitspares.formulation.orbits import transfer_fuel_kg
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.simulation import outages
from orbitspares.simulation.paper import engine
from orbitspares.simulation.paper.engine import Array
from orbitspares.simulation.paper.runs import Runs
from orbitspares.simulation.statistics import Estimate, proportion, ratio


def launches(policy: Policy, ledger: Array) -> tuple[Array, Array]:
    """Return primary and auxiliary launches ordered in each row of a ledger."""
    supply, called = ledger[:, engine.SUPPLY_LAUNCHES], ledger[:, engine.AUXILIARY_ORDERS]
    return (called, supply) if policy.launcher == "auxiliary" else (supply, called)


def spare_weeks(policy: Policy, ledger: Array) -> Array:
    """Return stock on hand in planes and uncommitted in parking."""
    return ledger[:, engine.ON_HAND_WEEKS] + policy.q1 * ledger[:, engine.PARKED_BATCH_WEEKS]


def spending(scenario: Scenario, policy: Policy, ledger: Array) -> dict[str, Array]:
    """Return M$ in each row of a ledger, charged event by event."""
    primary, auxiliary = launches(policy, ledger)
    fuel_kg = transfer_fuel_kg(scenario, policy.parking_altitude_km) if policy.parking_altitude_km else 0.0
    return {
        "manufacturing": scenario.costs.satellite * ledger[:, engine.FAILURES],
        "launch": scenario.primary.price * primary
        + (scenario.auxiliary.price if scenario.auxiliary else 0) * auxiliary,
        "maneuvering": scenario.costs.fuel_per_kg * fuel_kg * policy.q1 * ledger[:, engine.BATCHES],
        "holding": scenario.costs.holding_per_year * spare_weeks(policy, ledger) / WEEKS_PER_YEAR,
    }


def total_spending(scenario: Scenario, policy: Policy, ledger: Array) -> Array:
    return np.sum(list(spending(scenario, policy, ledger).values()), axis=0)


def plane_fill_rate(runs: Runs, shift: int = 0) -> Estimate:
    """Return the share of failures that found a spare, had both reorder points been `shift` higher."""
    filled = runs.failures_at[:, runs.net_stocks + shift > 0].sum(axis=1)
    return proportion(filled, runs.totals[:, engine.FAILURES], runs.totals[:, engine.CYCLES].sum())


def time_below_strength(runs: Runs) -> Estimate:
    short_weeks = runs.weeks_at[:, runs.net_stocks < 0].sum(axis=1)
    plane_weeks = runs.setup.years * WEEKS_PER_YEAR * runs.setup.rules.planes
    return proportion(short_weeks, plane_weeks, runs.totals[:, engine.CYCLES].sum())


def estimates(scenario: Scenario, policy: Policy, runs: Runs) -> dict[str, Estimate | None]:
    """Estimate the equations' metrics, then those that only a simulation has. Some may not apply."""
    totals, rules, years = runs.totals, runs.setup.rules, runs.setup.years
    weeks = years * WEEKS_PER_YEAR
    cycles = totals[:, engine.CYCLES]
    misses = totals[:, engine.MISSES]
    primary, auxiliary = launches(policy, totals)
    return {
        "tessac": ratio(total_spending(scenario, policy, totals), years),
        "plane_fill_rate": plane_fill_rate(runs),
        "parking_fill_rate": proportion(cycles - misses, cycles) if rules.orbits else None,
        "plane_stock": ratio(totals[:, engine.ON_HAND_WEEKS], weeks * rules.planes),
        "parking_stock_batches": ratio(totals[:, engine.PARKED_BATCH_WEEKS], weeks * rules.orbits),
        "plane_shortage": ratio(runs.failures_at[:, runs.net_stocks <= 0].sum(axis=1), cycles),
        "parking_shortage_batches": ratio(misses, totals[:, engine.SUPPLY_LAUNCHES]),
        "p2": (proportion if rules.q2 else ratio)(totals[:, engine.AUXILIARY_ORDERS], cycles),
        "total_spares": ratio(spare_weeks(policy, totals), weeks),
        "primary_launches_per_year": ratio(primary, years),
        "auxiliary_launches_per_year": ratio(auxiliary, years),
        "parking_demand_per_week": ratio(totals[:, engine.BATCHES], weeks * rules.orbits),
        "time_below_strength": time_below_strength(runs),
        "missing_satellites": ratio(totals[:, engine.MISSING_WEEKS], weeks),
        "outages_per_year": ratio(totals[:, engine.OUTAGES], years),
        "mean_outage_weeks": (
            ratio(totals[:, engine.OUTAGE_WEEKS], totals[:, engine.OUTAGES]) if runs.outages.any() else None
        ),
    } | physical_estimates(scenario, policy, runs)


def physical_estimates(scenario: Scenario, policy: Policy, runs: Runs) -> dict[str, Estimate]:
    """Return the metrics by which policies of different rules can be compared."""
    totals, years = runs.totals, runs.setup.years
    promised_years = policy.q1 * totals[:, engine.PROMISED_BATCH_WEEKS] / WEEKS_PER_YEAR
    cost = total_spending(scenario, policy, totals) + scenario.costs.holding_per_year * promised_years
    short = time_below_strength(runs)
    return {
        "annual_cost": ratio(cost, years),
        "spares_in_orbit": ratio(spare_weeks(policy, totals) / WEEKS_PER_YEAR + promised_years, years),
        "availability": replace(short, value=1 - short.value),
        "failures_per_year": ratio(totals[:, engine.FAILURES], years),
    }


def outage_percentiles(runs: Runs) -> dict[str, float]:
    return outages.outage_percentiles(runs.outages, float(runs.totals[:, engine.LONGEST_OUTAGE].max()))


def yearly_cost_percentiles(scenario: Scenario, policy: Policy, runs: Runs) -> dict[str, float]:
    return outages.percentiles(total_spending(scenario, policy, runs.years))
