"""The Pyomo programs. Each picks one tabulated row for each shell, so each is linear and exact."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from orbitspares.formulation.paper.constraints import RESOURCES, Requirements
from orbitspares.formulation.rows import Array, Rows, length, policy_at

Program = Any
_LARGEST_COEFFICIENT = 1e7
_SCALED_BITS = 14
_LARGEST_EXPORTED = 1e15


def replenishment_program(rows: Rows, costs: Array, requirements: Requirements) -> Program:
    """Build P_OR of Eqs. 58-69, which picks the cheapest of `rows`."""
    model = _pick_one("P_OR", rows, requirements, costs)
    model.tessac = pyo.Objective(expr=_weighted(model.choices[0], costs / model.unit))
    return model


def valuation_program(
    rows: Rows, break_even: Array, requirements: Requirements, max_price: float | None
) -> Program:
    """Build P_VA of Eqs. 70-73. Cost is linear in the price, so Eq. 71 caps it at the row's break-even."""
    ceilings = break_even if max_price is None else np.minimum(break_even, 2 * max_price)
    model = _pick_one("P_VA", rows, requirements, ceilings)
    model.price = pyo.Var(bounds=(0, None if max_price is None else max_price / model.unit))
    model.budget = pyo.Constraint(expr=model.price <= _weighted(model.choices[0], ceilings / model.unit))
    model.auxiliary_price = pyo.Objective(expr=model.price, sense=pyo.maximize)
    return model


class SharedLimit(NamedTuple):
    usage: Sequence[Array]
    """This holds what each row of each shell uses. A minimum is negated."""
    most: float


def shared_limits(shells: Sequence[Rows], limits: Mapping[str, float]) -> dict[str, SharedLimit]:
    return {
        name: SharedLimit(
            [RESOURCES[name].usage.total(rows) for rows in shells], RESOURCES[name].sign * limit
        )
        for name, limit in limits.items()
    }


def fleet_program(
    shells: Sequence[Rows], costs: Sequence[Array], limits: Mapping[str, float], *, relaxed: bool = False
) -> Program:
    """Build the choice of one row for each shell at the least total cost, under the keys of `[limits]`."""
    return sharing_program(costs, shared_limits(shells, limits), relaxed=relaxed)


def sharing_program(
    costs: Sequence[Array], limits: Mapping[str, SharedLimit], *, relaxed: bool = False
) -> Program:
    """Build the cheapest choice of one row for each shell under any limits. `relaxed` allows mixtures."""
    model = pyo.ConcreteModel("fleet")
    index = [(shell, row) for shell, rows in enumerate(costs) for row in range(len(rows))]
    model.choose = pyo.Var(index, domain=pyo.NonNegativeReals if relaxed else pyo.Binary)
    model.choices = [
        [model.choose[shell, row] for row in range(len(rows))] for shell, rows in enumerate(costs)
    ]
    everything = list(model.choose.values())
    model.unit = _unit(np.concatenate(costs))
    model.one_policy = pyo.Constraint(range(len(costs)), rule=lambda m, shell: sum(m.choices[shell]) == 1)
    model.limits = pyo.Constraint(list(limits))
    for name, limit in limits.items():
        model.limits[name] = _weighted(everything, np.concatenate(limit.usage)) <= limit.most
    model.exclusions = pyo.ConstraintList()
    model.tessac = pyo.Objective(expr=_weighted(everything, np.concatenate(costs) / model.unit))
    return model


def exclude(model: Program, at_least_as_bad: Sequence[Array]) -> None:
    """Forbid every shell of a fleet program from choosing within its mask at the same time."""
    flagged = [
        choices[row]
        for choices, mask in zip(model.choices, at_least_as_bad, strict=True)
        for row in np.flatnonzero(mask)
    ]
    model.exclusions.add(sum(flagged) <= len(at_least_as_bad) - 1)


def chosen_rows(model: Program) -> list[int]:
    """Return the row that a solved program picked for each shell."""
    return [int(np.argmax([variable.value or 0 for variable in choices])) for choices in model.choices]


def in_money(model: Program) -> Program:
    """Return a copy whose objective is in M$ again, unless that would be more than a solver accepts."""
    copy = model.clone()
    if model.unit * 2**_SCALED_BITS <= _LARGEST_EXPORTED:
        (objective,) = copy.component_objects(pyo.Objective)
        objective.expr = model.unit * objective.expr
    return copy


def _pick_one(name: str, rows: Rows, requirements: Requirements, objective: Array) -> Program:
    model = pyo.ConcreteModel(name)
    labels = [str(policy_at(rows, index)).replace("-", "minus") for index in range(length(rows))]
    model.choose = pyo.Var(labels, domain=pyo.Binary)
    model.choices = [list(model.choose.values())]
    model.unit = _unit(objective)
    model.one_policy = pyo.Constraint(expr=sum(model.choices[0]) == 1)
    for constraint in requirements.on(rows):
        slack = _weighted(model.choices[0], np.minimum(constraint.slack, _LARGEST_COEFFICIENT))
        setattr(model, constraint.name, pyo.Constraint(expr=slack >= 0))
    return model


def _unit(objective: Array) -> float:
    """Find the power of two that brings the largest coefficient near 1e4, as HiGHS's tolerances need."""
    largest = float(np.abs(objective).max())
    return 2.0 ** max(math.frexp(largest)[1] - _SCALED_BITS, -1000) if largest else 1.0


def _weighted(variables: Sequence[Any], weights: Array) -> Any:
    return LinearExpression(
        [MonomialTermExpression(term) for term in zip(weights.tolist(), variables, strict=True)]
    )
