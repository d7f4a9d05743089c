"""From a ledger to what a policy uses, and to the strategy that it is in practice."""

import numpy as np

from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.costs import Usage
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.simulation.long_run import state
from orbitspares.simulation.long_run.run_setup import Setup
from orbitspares.simulation.long_run.state import RunRule
from orbitspares.simulation.measurement import PROPELLANT_SHARE, strategy_in_use
from orbitspares.simulation.outages import OUTAGE_BIN, SHORTEST_OUTAGE

LONG_STAY = 2.0
"""Where no stays were counted, PROPELLANT_SHARE of spares keep within so many mean stays. Stays spread
evenly from nothing give 1.9, and exponential ones 3."""


def counted_usage(ledger: Array, years: Array | float) -> Usage:
    """Count event by event, for each row of a ledger of `years`. Spares in planes are still to add."""
    parked, climbing = (
        ledger[..., at] / WEEKS_PER_YEAR / years for at in (state.PARKED_WEEKS, state.CLIMBING_WEEKS)
    )
    parking, direct, sent = (
        ledger[..., at] / years for at in (state.PARKING_ORDERS, state.DIRECT_ORDERS, state.SENT)
    )
    return Usage(parking, direct, sent, parked, parked + climbing)


def delivered_directly(setup: Setup, ledger: Array) -> Array:
    return (ledger[..., state.DIRECT_ORDERS] - ledger[..., state.DIRECT_LOST]) * setup.rule.direct_launch


def balanced_usage(setup: Setup, ledger: Array, years: float) -> Usage:
    """Estimate what `counted_usage` does, for runs of equal length, with far less noise.

    In the long run every failure is replaced, so only the split between the two channels is counted.
    """
    rule = setup.rule
    counted = counted_usage(ledger, years)
    share = np.full(len(ledger), float(not rule.orbits))
    direct = delivered_directly(setup, ledger)
    if rule.orbits and direct.any():
        supplied = direct + ledger[:, state.SENT]
        pooled = direct.sum() / supplied.sum()
        share = pooled + (direct - pooled * supplied) / supplied.mean()  # its spread is that of the ratio
    failures = setup.hazard.per_week * WEEKS_PER_YEAR
    kept_parking, kept_direct = (1 - launcher.failure_probability for launcher in setup.launchers)
    sent = failures * (1 - share)
    return Usage(
        sent / max(rule.parking_launch, 1) / kept_parking,
        failures * share / max(rule.direct_launch, 1) / kept_direct,
        sent,
        counted.parked,
        counted.parked + sent * rule.transfer / WEEKS_PER_YEAR,
    )


def mean_stay_years(usage: Usage) -> float:
    """Return a satellite's mean stay in parking, by Little's law."""
    return float(usage.parked / usage.sent) if usage.sent > 0 else 0.0


def long_stay_years(usage: Usage, stays: Array) -> float:
    """Return the stay that PROPELLANT_SHARE of parked spares keep within, rounded up to its bin's end."""
    if not stays.any():
        return LONG_STAY * mean_stay_years(usage)
    at = np.searchsorted(np.cumsum(stays), PROPELLANT_SHARE * stays.sum())
    return float(SHORTEST_OUTAGE * np.exp((at + 1) * OUTAGE_BIN) / WEEKS_PER_YEAR)


def propellant_kg(setup: Setup, stay_years: float) -> float:
    """Return what a parked spare burns before it enters service: its stay, and the transfer."""
    if setup.place is None:
        return 0.0
    return setup.place.transfer_fuel_kg + setup.place.station_keeping_kg_per_year * stay_years


def strategy_of(setup: Setup, usage: Usage, margin: float = 1.0) -> TopUpStrategy:
    """A channel counts if it replaces `margin` times its least share of the failures."""
    failures = margin * setup.hazard.per_week * WEEKS_PER_YEAR
    return strategy_in_use(
        failures, float(usage.sent), float(usage.direct_launches * setup.rule.direct_launch)
    )


def launches_by_launcher(rule: RunRule, usage: Usage) -> tuple[Numbers, Numbers]:
    """Return the primary launches, and then the auxiliary ones."""
    auxiliary = usage.direct_launches * rule.direct_launcher
    return usage.parking_launches + usage.direct_launches - auxiliary, auxiliary
