"""One policy's metrics, costs and standing against the constraints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from orbitspares.formulation.orbits import relative_drift
from orbitspares.formulation.paper.constraints import (
    MEANINGS,
    Constraint,
    Requirements,
    Sense,
    structural_constraints,
)
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.evaluator import Evaluator
from orbitspares.formulation.paper.metric_fields import Metrics
from orbitspares.formulation.paper.policy import STRATEGIES, Policy, parse_policy, strategy_of
from orbitspares.formulation.rows import Rows, policy_at, rows_of, take
from orbitspares.formulation.schema.paper_scope import require_paper_model
from orbitspares.formulation.schema.scenario import Scenario


@dataclass(frozen=True)
class Costs:
    """Each cost is in M$ a year."""

    manufacturing: float
    launch: float
    maneuvering: float
    holding: float


@dataclass(frozen=True)
class Outcome:
    policy: Policy
    metrics: Metrics
    costs: Costs


@dataclass(frozen=True)
class Check:
    """This is one constraint at one policy. The slack is negative by the amount that it is missed."""

    constraint: str
    meaning: str
    value: float
    sense: Sense
    limit: float
    slack: float
    met: bool

    @classmethod
    def of(cls, constraint: Constraint) -> "Check":
        value, limit, slack = (
            float(np.ravel(x)[0]) for x in (constraint.value, constraint.limit, constraint.slack)
        )
        met = bool(np.all(constraint.met))
        slack = max(slack, 0.0) if met else slack
        return cls(constraint.name, MEANINGS[constraint.name], value, constraint.sense, limit, slack, met)


@dataclass(frozen=True)
class LimitReport(Check):
    cost: float | None
    """Lifting this limit alone saves so many M$ a year. It is None if the time limit left it unproven."""
    binding: bool | None


@dataclass(frozen=True)
class Assessment:
    """This describes any policy. Metrics and costs are None where the equations do not define them."""

    policy: Policy
    metrics: Metrics | None
    costs: Costs | None
    feasible: bool
    violations: list[Check]


def outcome_at(prices: Prices, rows: Rows, index: int) -> Outcome:
    row = take(rows, np.array([index]))
    values: dict[str, Any] = {
        "parking_fill_rate": None,
        "parking_stock_batches": 0.0,
        "parking_shortage_batches": 0.0,
    }
    values |= {field.name: float(row[field.name][0]) for field in fields(Metrics) if field.name in row}
    costs = Costs(**{name: float(np.ravel(part)[0]) for name, part in prices.parts(row).items()})
    return Outcome(policy_at(row, 0), Metrics(tessac=float(prices.total(row)[0]), **values), costs)


def checks_at(scenario: Scenario, requirements: Requirements, rows: Rows, index: int) -> list[Check]:
    row = take(rows, np.array([index]))
    return [Check.of(each) for each in requirements.on(row) + structural_constraints(scenario, row)]


def assess(scenario: Scenario, policies: Sequence[Policy], eta: float = 0.0) -> list[Assessment]:
    """Evaluate policies of any strategies, on or off the grid."""
    require_paper_model(scenario)
    found: dict[Policy, Assessment] = {}
    for policy in policies:
        if undefined := _why_undefined(scenario, policy):
            found[policy] = Assessment(policy, None, None, False, undefined)
    for strategy in STRATEGIES:
        group = [
            policy
            for policy in dict.fromkeys(policies)
            if policy.strategy == strategy and policy not in found
        ]
        rows = Evaluator(scenario)(rows_of(group)) if group else {}
        for index, policy in enumerate(group):
            outcome = outcome_at(Prices.of(scenario), rows, index)
            checks = checks_at(scenario, Requirements.of(scenario, eta), rows, index)
            violations = [check for check in checks if not check.met]
            found[policy] = Assessment(policy, outcome.metrics, outcome.costs, not violations, violations)
    return [found[policy] for policy in policies]


def _why_undefined(scenario: Scenario, policy: Policy) -> list[Check]:
    """Return the violations of a policy that has no cycle to evaluate, and none for any other."""
    altitude = policy.parking_altitude_km
    shell = scenario.constellation.altitude_km
    if altitude is None:
        return []
    fatal = []
    if altitude >= shell:
        fatal.append(
            Check(
                "parking_altitude",
                MEANINGS["parking_altitude"],
                altitude,
                "<=",
                shell,
                shell - altitude,
                False,
            )
        )
    elif relative_drift(scenario, altitude) == 0:
        fatal.append(Check("no_drift", MEANINGS["no_drift"], 0.0, ">=", 0.0, 0.0, False))
    if not fatal and (policy.r2 is None or policy.r1 > policy.r2):
        return []
    checks = (Check.of(each) for each in structural_constraints(scenario, rows_of([policy])))
    return fatal + [check for check in checks if not check.met]


def complete_policy(scenario: Scenario, values: Mapping[str, Any]) -> Policy:
    """Return a policy from the variables that people give, with the customary ones filled in.

    Q2 defaults to the scenario's fixed value or a full auxiliary launcher, alpha_w to its fixed value or 1,
    and a direct policy's launcher to the cheaper feasible one.
    """
    given = {name: value for name, value in values.items() if value is not None}
    strategy = strategy_of(given)
    search = scenario.search
    if strategy == "dual":
        capacity = scenario.launcher("auxiliary").capacity
        return parse_policy({"q2": _fixed(search.q2, capacity), "alpha_w": _fixed(search.alpha_w, 1)} | given)
    given = {name: value for name, value in given.items() if name not in ("q2", "alpha_w")}
    if strategy == "indirect" or "launcher" in given:
        return parse_policy(given)
    options = [parse_policy(given | {"launcher": name}) for name in scenario.launcher_names]
    return min(assess(scenario, options), key=_preference).policy


def _fixed(values: tuple[float, ...] | None, otherwise: float) -> float:
    return values[0] if values and len(values) == 1 else otherwise


def _preference(option: Assessment) -> tuple[bool, bool, float]:
    overloaded = any(check.constraint.endswith("capacity") for check in option.violations)
    return overloaded, not option.feasible, option.metrics.tessac if option.metrics else 0.0
