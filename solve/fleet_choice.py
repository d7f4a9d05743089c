"""HiGHS's choice of one row for each shell, rechecked exactly against the limits."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.paper.constraints import RESOURCES, Constraint, limit_constraints
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.programs import (
    Program,
    SharedLimit,
    chosen_rows,
    exclude,
    shared_limits,
    sharing_program,
)
from orbitspares.formulation.rows import Array, Rows, length, take
from orbitspares.solve.highs import SolverReport, run_highs

LimitValues = Mapping[str, float]
Choice = list[Rows]
"""This is one row for each shell."""


@dataclass(frozen=True)
class Solved:
    choice: Choice | None
    solver: SolverReport | None = None
    program: Program = None

    @property
    def bound(self) -> float:
        """No choice among the rows given is better than this."""
        if self.solver is None or self.solver.status == "infeasible":
            return math.inf
        return -math.inf if self.solver.bound is None else self.solver.bound


def totals(objective: Sequence[Prices], shells: Sequence[Rows]) -> list[Array]:
    return [prices.total(rows) for prices, rows in zip(objective, shells, strict=True)]


def value_of(objective: Sequence[Prices], choice: Choice) -> float:
    return math.fsum(total[0] for total in totals(objective, choice))


def used_by(choice: Choice) -> dict[str, float]:
    metrics = {resource.metric for resource in RESOURCES.values()}
    return {metric: math.fsum(row[metric][0] for row in choice) for metric in metrics}


def broken(choice: Choice, limits: LimitValues) -> list[Constraint]:
    return [constraint for constraint in limit_constraints(limits, used_by(choice)) if not constraint.met]


def choose(shells: list[Rows], objective: Sequence[Prices], limits: LimitValues, seconds: float) -> Solved:
    """Return the best choice among `shells` that HiGHS finds in `seconds`."""
    if not all(length(rows) for rows in shells):
        return Solved(None)
    picked, solver, model = pick(totals(objective, shells), shared_limits(shells, limits), seconds)
    if picked is None:
        return Solved(None, solver, model)
    return Solved(
        [take(rows, np.array([row])) for rows, row in zip(shells, picked, strict=True)], solver, model
    )


def pick(
    costs: Sequence[Array], limits: Mapping[str, SharedLimit], seconds: float = math.inf
) -> tuple[list[int] | None, SolverReport, Program]:
    """Return the row of each shell in the best choice, if HiGHS finds one that meets the limits exactly."""
    model = sharing_program(costs, limits)
    deadline = time.monotonic() + seconds
    while True:
        solver = run_highs(model, max(deadline - time.monotonic(), 1e-3) if seconds < math.inf else None)
        if solver.objective is None:
            return None, solver, model
        picked = chosen_rows(model)
        for name, limit in limits.items():
            used = [usage[row] for usage, row in zip(limit.usage, picked, strict=True)]
            if not Constraint(name, math.fsum(used), "<=", limit.most).met:
                break
        else:
            return picked, solver, model
        if solver.status == "time_limit":
            return None, solver, model
        # Within HiGHS's tolerance but over the limit; so is every choice that uses as much of it.
        exclude(model, [usage >= own for usage, own in zip(limit.usage, used, strict=True)])
