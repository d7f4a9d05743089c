"""Exact trade-offs of cost against service, against spares, and across parking configurations."""

from dataclasses import replace
from typing import Literal

import numpy as np

from orbitspares.formulation.constraints import RESOURCES, Requirements
from orbitspares.formulation.costs import Prices
from orbitspares.formulation.outcome import Outcome, outcome_at
from orbitspares.formulation.rows import Array, length, take
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.exploration import Method, explore
from orbitspares.precompute.grid import Grid
from orbitspares.solve.goals import TIE, Axis, Cheapest, Front

Against = Literal["fill", "spares"]


def efficient_policies(scenario: Scenario, grid: Grid, against: Against, floor: float, method: Method) -> list[Outcome]:
    """From the cheapest up: each policy that no other beats on both cost and the other axis.

    Against the fill rate, `floor` takes the place of the scenario's plane target.
    """
    needs, prices = Requirements.of(scenario), Prices.of(scenario)
    axis: Axis = "plane_fill_rate" if against == "fill" else RESOURCES["total_spares"].strain
    front = Front(replace(needs, plane_fill_rate=floor) if against == "fill" else needs, [prices, axis])
    explore(scenario, grid, front, method)
    if not length(rows := front.kept):
        return []
    costs = prices.total(rows)
    rows = take(rows, np.diff(costs, append=np.inf) > TIE * np.abs(costs))  # else the next is as cheap, and better
    return [outcome_at(prices, rows, index) for index in range(length(rows))]


def cost_map(scenario: Scenario, grid: Grid, method: Method) -> Array:
    """The least TESSAC by number of parking orbits (rows) and altitude (columns); NaN where infeasible."""
    counts, altitudes = grid.values["parking_orbits"], grid.values["parking_altitude_km"]
    costs = np.full((len(counts), len(altitudes)), np.nan)
    for row, orbits in enumerate(counts):
        method.progress("Mapping parking configurations", row, len(counts))
        for column, altitude in enumerate(altitudes):
            fixed = {"parking_orbits": (orbits,), "parking_altitude_km": (altitude,)}
            goal = Cheapest(Requirements.of(scenario), Prices.of(scenario), 1)
            explore(scenario, replace(grid, values={**grid.values, **fixed}), goal, Method())
            if length(goal.kept):
                costs[row, column] = goal.cutoff
    return costs
