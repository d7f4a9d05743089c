"""A mission's first day, and each of its years."""

import math
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.top_up_costs import Usage, day_one_costs, running_costs
from orbitspares.simulation.long_run import state
from orbitspares.simulation.long_run.flows import counted_usage, launches_by_launcher
from orbitspares.simulation.long_run.measuring import Accounts
from orbitspares.simulation.long_run.state import Array
from orbitspares.simulation.statistics import Estimate

_MISSIONS_FOR_PERCENTILES = 2000


@dataclass(frozen=True)
class DayOne:
    """The spares with which a mission starts."""

    satellites: int
    in_planes: int
    """They ride along with the deployment."""
    parked: int
    primary_launches: int
    cost: float
    """M$."""
    ordered_launches: int
    ordered_satellites: int
    ordered_cost: float
    """What parking orbits that start low order at once, on top of the above. M$."""


@dataclass(frozen=True)
class Year:
    """Means over missions, and the 90th percentile of each purchase. The first year includes day one."""

    year: int
    satellites: float
    """To build."""
    satellites_p90: float
    primary_launches: float
    primary_launches_p90: float
    auxiliary_launches: float
    auxiliary_launches_p90: float
    spending: float
    """M$, undiscounted."""
    spending_p90: float
    failures: float
    plane_fill_rate: float | None
    """None if no failure fell in this year."""
    availability: float
    intervals: dict[str, tuple[float, float] | None]
    """95 %, of the means and the service."""


def day_one(accounts: Accounts) -> DayOne:
    tariff, level = accounts.tariff, accounts.experiment.level
    in_planes, parked = level * accounts.scenario.constellation.planes, int(tariff.first_parked)
    cost = sum(day_one_costs(accounts.scenario, tariff, level).values())
    rule = accounts.experiment.course.rule
    short = max(rule.reorder_at + 1 - rule.parking_start, 0)
    launches = rule.orbits and rule.orbits * math.ceil(short / rule.parking_launch)
    ordered = float(sum(running_costs(accounts.scenario, tariff, Usage(launches, 0, 0, 0, 0)).values()))
    first_launches = int(tariff.first_launches)
    return DayOne(
        in_planes + parked,
        in_planes,
        parked,
        first_launches,
        float(cost),
        launches,
        launches * rule.parking_launch,
        ordered,
    )


def _purchases(accounts: Accounts, ledger: Array, runs: Array | float) -> dict[str, Array]:
    """By group and year, for one mission."""
    usage, first = counted_usage(ledger, runs), day_one(accounts)
    primary, auxiliary = launches_by_launcher(accounts.experiment.course.rule, usage)
    at_start = np.arange(ledger.shape[1]) == 0
    return {
        "satellites": accounts.tariff.satellites_built(usage) + at_start * first.satellites,
        "primary_launches": primary + at_start * first.primary_launches,
        "auxiliary_launches": np.asarray(auxiliary),
        "spending": accounts.spending(ledger, runs) + at_start * first.cost,
    }


def by_year(accounts: Accounts) -> list[Year]:
    experiment, ledger = accounts.experiment, accounts.ledger
    sizes, lengths = experiment.group_sizes, np.diff(experiment.ends, prepend=0)
    means = _purchases(accounts, ledger, sizes[:, None]) | {
        "failures": ledger[..., state.FAILURES] / sizes[:, None]
    }
    singles = _purchases(accounts, experiment.single_missions(_MISSIONS_FOR_PERCENTILES), 1.0)
    high = {f"{name}_p90": np.percentile(each, 90, axis=0, method="higher") for name, each in singles.items()}
    years = []
    for index, length in enumerate(lengths):
        fill, availability = accounts.service(ledger[:, index], sizes * length)
        found: dict[str, Estimate | None] = {
            name: accounts.mean(each[:, index]) for name, each in means.items()
        }
        found |= {
            "plane_fill_rate": fill if ledger[:, index, state.FAILURES].any() else None,
            "availability": availability,
        }
        values = {name: estimate and estimate.value for name, estimate in found.items()}
        values |= {name: float(each[index]) for name, each in high.items()}
        intervals = {name: estimate.interval() if estimate else None for name, estimate in found.items()}
        years.append(Year(index + 1, **values, intervals=intervals))  # type: ignore[arg-type]
    return years
