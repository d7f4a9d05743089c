"""What a mission costs. Money is in M$."""

from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.costs import (
    annuity_years,
    cost_parts,
    discount_weights,
    ride_along_price,
    year_ends,
)
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.missions.loop import state


class Purchases(NamedTuple):
    """Of one mission. Leading axes may stand for groups and years."""

    built: Array
    orders: Array
    """The last two axes are the launcher and the size."""
    sent: Array
    parked_years: Array
    spare_years: Array
    """In orbit and not in service."""
    ground_years: Array
    """Finished, and waiting for a launch to be ordered."""
    satellite_payments: Numbers = 0.0
    launch_payments: Numbers = 0.0
    """Only these two depend on prices. They stand in for `built` and `orders` in any `paid_parts`."""

    @classmethod
    def of(cls, ledger: Array, orders: Array) -> "Purchases":
        parked = ledger[..., state.PARKED] / WEEKS_PER_YEAR
        ground = ledger[..., state.ON_GROUND] / WEEKS_PER_YEAR
        built, sent = ledger[..., state.BUILT], ledger[..., state.SENT]
        paid = ledger[..., state.PAID_FOR_SATELLITES], ledger[..., state.PAID_FOR_LAUNCHES]
        return cls(built, orders, sent, parked, spare_years(ledger), ground, *paid)


def paid_parts(scenario: Scenario) -> list[str]:
    """Name the parts of the cost that are the simulated payments, so that other prices need another sample.

    The others are each year's counts times the scenario's own prices.
    """
    changed = {key for each in scenario.changes for key in each.new_values if key.endswith("price")}
    changes = {"manufacturing": "satellite_price" in changed, "launch": bool(changed - {"satellite_price"})}
    return [part for part, has_change in changes.items() if has_change or scenario.costs.paid_on_order < 1]


def spare_years(ledger: Array) -> Array:
    return (
        ledger[..., state.HELD] + ledger[..., state.PARKED] + ledger[..., state.CLIMBING]
    ) / WEEKS_PER_YEAR


class FirstStock(NamedTuple):
    """The spares with which a new mission starts."""

    in_planes: int = 0
    parked: int = 0
    launches: int = 0
    """To parking."""
    launch_cost: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario, policy: TopUpPolicy) -> "FirstStock":
        if scenario.today:
            return cls()
        in_planes = sum(map(bool, scenario.period_at(0).strengths)) * policy.carried_spares
        orbits = policy.parking_orbits or 0
        full, rest = divmod(policy.parking_start or 0, scenario.primary.capacity)
        filling = full * scenario.launch_price("primary", scenario.primary.capacity)
        filling += scenario.launch_price("primary", rest) if rest else 0.0
        cost = ride_along_price(scenario) * in_planes + orbits * filling
        return cls(in_planes, orbits * (policy.parking_start or 0), orbits * (full + (rest > 0)), cost)

    def costs(self, scenario: Scenario) -> dict[str, Numbers]:
        return cost_parts(scenario, self.in_planes + self.parked, self.launch_cost, 0.0, 0.0)


def launch_costs(scenario: Scenario, orders: Array) -> Array:
    """Of orders by launcher and size, summed over those."""
    total = np.zeros(orders.shape[:-2])
    for launcher, size in np.argwhere(orders.reshape(-1, *orders.shape[-2:]).any(axis=0)).tolist():
        total += orders[..., launcher, size] * scenario.launch_price(scenario.launcher_names[launcher], size)
    return total


def spending(scenario: Scenario, place: Place | None, bought: Purchases) -> dict[str, Numbers]:
    fuel_kg = (
        place.transfer_fuel_kg * bought.sent + place.station_keeping_kg_per_year * bought.parked_years
        if place
        else 0 * bought.sent
    )
    parts = cost_parts(
        scenario, bought.built, launch_costs(scenario, bought.orders), fuel_kg, bought.spare_years
    )
    payments = {"manufacturing": bought.satellite_payments, "launch": bought.launch_payments}
    parts |= {part: payments[part] for part in paid_parts(scenario)}
    return parts | {
        "holding": parts["holding"] + scenario.costs.ground_holding_per_year * bought.ground_years
    }


def owed_by_year(scenario: Scenario, ends: Array) -> dict[str, Array]:
    """Return what the orders in `[today]` still cost, by part of the cost, in years that end at `ends`."""
    if (today := scenario.today) is None:
        return {}
    owed = {}
    for name, orders in (("manufacturing", today.in_production), ("launch", today.booked)):
        years = np.searchsorted(ends, [today.years_until(each.date) for each in orders], "right")
        owed[name] = np.bincount(years, [each.cost for each in orders], len(ends))[: len(ends)].astype(float)
    return owed


def year_weights(scenario: Scenario) -> Array:
    """The present value of 1 M$ in each year."""
    assert scenario.mission
    return discount_weights(scenario.mission, year_ends(scenario.mission.years))


def discounted(scenario: Scenario, ledger: Array, orders: Array) -> Purchases:
    """Sum over the years, which are the axis before the ledger's columns.

    Orders placed after the end cost nothing. Payments that fall after it count as the last year's do.
    """
    weights = year_weights(scenario)
    weights = np.append(weights, np.zeros(ledger.shape[-2] - len(weights)))
    total = np.einsum("...yc,y->...c", ledger, weights)
    total[..., state.PAID_FOR_SATELLITES] += total[..., state.DUE_FOR_SATELLITES]
    total[..., state.PAID_FOR_LAUNCHES] += total[..., state.DUE_FOR_LAUNCHES]
    return Purchases.of(total, np.einsum("...yls,y->...ls", orders, weights))


def annual_costs(
    scenario: Scenario, policy: TopUpPolicy, place: Place | None, bought: Purchases
) -> dict[str, Numbers]:
    """The parts of the level payment with the same present value. `bought` is `discounted`."""
    assert scenario.mission
    first, years = FirstStock.of(scenario, policy).costs(scenario), annuity_years(scenario.mission)
    for name, owed in owed_by_year(scenario, year_ends(scenario.mission.years)).items():
        first[name] = first[name] + float(owed @ year_weights(scenario))
    return {name: (cost + first[name]) / years for name, cost in spending(scenario, place, bought).items()}
