"""A mission's first day, and each of its years."""

from collections.abc import Sequence

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.lifetimes import satellites_needed
from orbitspares.simulation.measurement import Build, DayOne, Order, Year
from orbitspares.simulation.missions import costs, service
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.state import Books
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.statistics import Estimate

_MONTHS_FOR_ONE_YEAR = (12, 1)
"""A mission year that starts in one of these months is named for one calendar year."""


def year_label(scenario: Scenario, year: int) -> str:
    """Of a mission's year, from 1."""
    if (today := scenario.today) is None:
        return str(year)
    first = today.date.year + year - 1
    if today.date.month in _MONTHS_FOR_ONE_YEAR:
        return str(first + (today.date.month > 1))
    return f"{first}-{(first + 1) % 100:02}"


def day_one(accounts: Accounts, orders_now: Sequence[Order], builds_now: Sequence[Build]) -> DayOne | None:
    scenario = accounts.scenario
    if scenario.today:
        return None
    first = costs.FirstStock.of(scenario, accounts.prepared.policy)
    return DayOne(
        first.in_planes + first.parked,
        first.in_planes,
        first.parked,
        first.launches,
        float(sum(first.costs(scenario).values())),
        len(orders_now),
        sum(order.satellites for order in orders_now),
        float(sum(order.cost for order in orders_now) + sum(build.cost for build in builds_now)),
        first.in_planes / scenario.primary.capacity,
    )


def _cost_parts(accounts: Accounts, ledger: Array, orders: Array) -> dict[str, Array]:
    """Of one mission, by group and year."""
    scenario, prepared = accounts.scenario, accounts.prepared
    first = costs.FirstStock.of(scenario, prepared.policy).costs(scenario)
    owed, at_start = costs.owed_by_year(scenario, prepared.mission.year_ends), np.arange(ledger.shape[1]) == 0
    parts = costs.spending(scenario, prepared.place, costs.Purchases.of(ledger, orders))
    return {name: part + at_start * first[name] + owed.get(name, 0.0) for name, part in parts.items()}


def _purchases(accounts: Accounts, ledger: Array, orders: Array) -> dict[str, Array]:
    """Of one mission, by group and year."""
    scenario, prepared = accounts.scenario, accounts.prepared
    first, at_start = costs.FirstStock.of(scenario, prepared.policy), np.arange(ledger.shape[1]) == 0
    parts = _cost_parts(accounts, ledger, orders)
    return {
        "satellites": ledger[..., state.BUILT] + at_start * (first.in_planes + first.parked),
        "primary_launches": orders[:, :, 0].sum(axis=-1) + at_start * first.launches,
        "auxiliary_launches": orders[:, :, 1].sum(axis=-1),
        "spending": np.sum(list(parts.values()), axis=0),
        "paid": parts["manufacturing"] + parts["launch"] - at_start * sum(first.costs(scenario).values()),
    }


def by_year(accounts: Accounts, apart: Books) -> list[Year]:
    """`apart` holds missions one by one, for the percentiles."""
    scenario, mission = accounts.scenario, accounts.prepared.mission
    ledger, lengths = accounts.ledger, np.diff(mission.year_ends, prepend=0)
    surplus = (ledger[..., state.HELD] - ledger[..., state.MISSING]) / WEEKS_PER_YEAR / lengths
    parts = _cost_parts(accounts, ledger, accounts.orders)
    means = _purchases(accounts, ledger, accounts.orders) | {
        "failures": ledger[..., state.FAILURES],
        "spares_lost": ledger[..., state.SPARES_LOST],
        "spares_in_orbit": costs.spare_years(ledger) / lengths,
        "ground_spares": ledger[..., state.ON_GROUND] / WEEKS_PER_YEAR / lengths,
        "working": np.maximum(mission.yearly_mean(satellites_needed(scenario)) + surplus, 0),
    }
    singles = _purchases(
        accounts, *(each.reshape(-1, len(lengths), *each.shape[1:]) for each in (apart.ledger, apart.orders))
    )
    percentiles = {
        f"{name}_p90": np.percentile(each, 90, axis=0, method="higher")
        for name, each in singles.items()
        if name != "paid"
    }
    percentiles["spending_p10"] = np.percentile(singles["spending"], 10, axis=0, method="lower")
    percentiles["spending_p70"] = np.percentile(singles["spending"], 70, axis=0, method="higher")
    percentiles["paid_most"] = np.maximum(singles["paid"].max(axis=0), means["paid"].mean(axis=0))
    years = []
    for index in range(len(lengths)):
        found: dict[str, Estimate] = {name: accounts.mean(each[:, index]) for name, each in means.items()}
        found |= accounts.service([index])
        absent = dict.fromkeys(service.SERVICES)
        values = absent | {name: estimate.value for name, estimate in found.items()}
        values |= {name: float(each[index]) for name, each in percentiles.items()}
        intervals = absent | {name: estimate.interval() for name, estimate in found.items()}
        label = year_label(scenario, index + 1)
        split = {name: accounts.mean(part[:, index]).value for name, part in parts.items()}
        years.append(Year(index + 1, label, **values, intervals=intervals, estimates=found, costs=split))  # type: ignore[arg-type]
    return years
