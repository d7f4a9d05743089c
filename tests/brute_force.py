"""Every point of a small grid, with the constraints and costs written out again."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from orbitspares.formulation.paper.evaluator import Evaluator
from orbitspares.formulation.paper.policy import VARIABLES


@cache
def every_policy(scenario, strategy="dual"):
    """All points with R1 > R2, with `feasible` by Eqs. 59-65 and `tessac`. Limits are left to the caller."""
    ranges = scenario.search.model_dump() | {"launcher": (0, 1)}
    table = pd.DataFrame(
        product(*(ranges[name] for name in VARIABLES[strategy])), columns=VARIABLES[strategy]
    )
    table = table[table.r1 > table.r2] if strategy == "dual" else table
    if table.empty:
        return table.assign(feasible=False, tessac=0.0)
    table = pd.DataFrame(Evaluator(scenario)({name: table[name].to_numpy() for name in table}))
    primary, auxiliary, service, costs = (
        scenario.primary,
        scenario.auxiliary,
        scenario.service,
        scenario.costs,
    )
    feasible = (table.plane_fill_rate >= service.plane_fill_rate) & (
        table.r1 <= table.q1 + table.get("q2", 0) * table.p2
    )
    if strategy == "direct":
        feasible &= table.q1 <= np.where(table.launcher, auxiliary.capacity, primary.capacity)
    else:
        feasible &= (table.parking_fill_rate >= service.parking_fill_rate) & (table.k_r <= table.k_q)
        feasible &= (table.q1 * table.k_q <= primary.capacity) & (table.get("q2", 0) <= auxiliary.capacity)
    tessac = (
        costs.satellite * scenario.failures_per_year
        + primary.price * table.primary_launches_per_year
        + auxiliary.price * table.auxiliary_launches_per_year
        + costs.fuel_per_kg * table.fuel_kg_per_year
        + costs.holding_per_year * table.total_spares
    )
    return table.assign(feasible=feasible, tessac=tessac)


def feasible_policies(scenario, strategy="dual"):
    table = every_policy(scenario, strategy)
    return table[table.feasible]
