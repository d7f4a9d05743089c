"""The record of why no other point of the grid is better."""

from dataclasses import dataclass
from typing import Any, Literal

from orbitspares.formulation.paper.outcome import Check
from orbitspares.formulation.paper.policy import DOMAINS, Policy
from orbitspares.precompute.goal import GridTally
from orbitspares.precompute.grid import Grid
from orbitspares.solve.highs import SolverReport

CLAIMS = {
    "optimal": "Optimal for this model, on this grid. It proves nothing of policies outside the ranges, "
    "or of how closely the equations follow the physical system.",
    "infeasible": "No point of this grid meets the requirements in this model.",
    "time_limit": (
        "Not proven optimal: the search was cut short. The bound holds for this model, on this grid."
    ),
}


@dataclass(frozen=True)
class Accounting:
    """This says where every point of a grid went."""

    ranges: dict[str, Any]
    derived_ranges: list[str]
    """The scenario left these ranges out."""
    box: int
    ruled_out: dict[str, int]
    """Each point is counted under the first constraint that it breaks."""
    bounded: dict[str, int]
    """Each point is counted under the bound that showed it, unevaluated, to be infeasible or no better."""
    dominated: int
    """These are feasible, but no better than a row given to the solver."""
    given_to_solver: int


def account(grid: Grid, tally: GridTally, given: int) -> dict[str, Any]:
    """Return the fields of an Accounting. It is a fault, never a result, if they do not sum to the box."""
    counted = tally.ruled_out.total() + tally.bounded.total() + tally.feasible
    if counted != grid.box or given > tally.feasible:
        raise RuntimeError(f"the search accounted for {counted} of {grid.box} points")
    order = [*grid.ruled_out, *tally.ruled_out]
    return {
        "ranges": grid.describe(),
        "derived_ranges": [name for name in grid.values if name in grid.derived],
        "box": grid.box,
        "ruled_out": {name: tally.ruled_out[name] for name in order if tally.ruled_out[name]},
        "bounded": dict((+tally.bounded).most_common()),
        "dominated": tally.feasible - given,
        "given_to_solver": given,
    }


@dataclass(frozen=True)
class Edge:
    """This is a variable whose value is at an end of its range."""

    variable: str
    value: float
    end: Literal["min", "max"]
    can_widen: bool
    """This is false where a capacity or the variable's own domain ends there too."""


def edges_of(grid: Grid, policy: Policy) -> list[Edge]:
    load = grid.auxiliary_capacity if policy.launcher == "auxiliary" else grid.primary_capacity
    ceilings = {"q1": load, "q2": grid.auxiliary_capacity, "k_q": load, "k_r": load}
    found = []
    for name, value in policy.to_dict().items():
        values = grid.values[name]
        if name == "launcher" or len(values) == 1:
            continue
        if value == values[0]:
            found.append(Edge(name, value, "min", value > DOMAINS[name][0]))
        elif value == values[-1]:
            found.append(Edge(name, value, "max", value < ceilings.get(name, DOMAINS[name][1])))
    return found


@dataclass(frozen=True)
class RunnerUp:
    policy: Policy
    objective: float
    """This is its TESSAC or, in a valuation, its price."""
    behind_by: float


@dataclass(frozen=True)
class Certificate(Accounting):
    proves: str
    method: str
    """This is "bounds", "exhaustive" or "tables"."""
    solver: SolverReport | None
    slack: list[Check]
    runners_up: list[RunnerUp]
    edges: list[Edge]
