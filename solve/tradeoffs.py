"""Exact trade-offs of cost against service, against spares, and across parking configurations."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from orbitspares.formulation.paper.constraints import RESOURCES, Requirements
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.outcome import Outcome, outcome_at
from orbitspares.formulation.rows import length, take
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method, explore
from orbitspares.precompute.grid import CONFIGURATION, Grid
from orbitspares.runtime.workers import run_tasks
from orbitspares.solve.fronts import Front, FrontAxis
from orbitspares.solve.shortlists import TIE, Cheapest

Against = Literal["fill", "spares"]
_FEW_CONFIGURATIONS = 200


def efficient_policies(scenario: Scenario, grid: Grid, against: Against, method: Method) -> list[Outcome]:
    """List, from the cheapest up, each policy that no other beats on both cost and the other axis."""
    prices = Prices.of(scenario)
    axis: FrontAxis = "plane_fill_rate" if against == "fill" else RESOURCES["total_spares"].usage
    front = Front(Requirements.of(scenario), [prices, axis])
    explore(scenario, grid, front, method)
    if not length(rows := front.kept):
        return []
    costs = prices.total(rows)
    rows = take(
        rows, np.diff(costs, append=np.inf) > TIE * np.abs(costs)
    )  # else the next is as cheap, and better
    return [outcome_at(prices, rows, index) for index in range(length(rows))]


def least_costs(scenario: Scenario, grid: Grid, method: Method) -> list[list[float]]:
    """Return the least TESSAC by number of parking orbits (rows) and altitude (columns), or NaN."""
    task = partial(_least_by_altitude, scenario, grid)
    counts = grid.values["parking_orbits"]
    small = grid.count(*CONFIGURATION) < _FEW_CONFIGURATIONS
    return list(
        run_tasks(
            task, counts, "Mapping parking orbits", jobs=method.jobs, small=small, progress=method.progress
        )
    )


def _least_by_altitude(scenario: Scenario, grid: Grid, orbits: int) -> list[float]:
    costs = []
    for altitude in grid.values["parking_altitude_km"]:
        fixed = {"parking_orbits": (orbits,), "parking_altitude_km": (altitude,)}
        goal = Cheapest(Requirements.of(scenario), Prices.of(scenario), 1)
        explore(scenario, replace(grid, values={**grid.values, **fixed}), goal, Method())
        costs.append(goal.cutoff if length(goal.kept) else np.nan)
    return costs
