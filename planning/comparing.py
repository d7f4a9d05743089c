"""Comparing confirmed plans with each other, at any prices."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.costs import unavoidable_cost
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.planner import Planner, Recommendation
from orbitspares.planning.verdicts import Verdict, best_verdict

SEARCH_GAP = 0.01
"""The share of the avoidable cost by which a search may miss the cheapest plan."""
CLEAR_ERRORS = 2
"""Standard errors by which two costs must differ to be told apart."""


def policies_of(verdicts: Iterable[Verdict]) -> list[TopUpPolicy]:
    return list(dict.fromkeys(each.measurement.policy for each in verdicts if each.measurement))


def narrowed(found: Recommendation, times: float) -> Recommendation:
    """Keep, for studies near a plan, the strategies whose best costs at most so many times as much.

    Fixed levels seldom beat a rule that forecasts, so they are left out where the plan has one.
    """
    close = [each for each in found.alternatives if each.cost <= times * found.best.cost]
    policies = policies_of([found.best, *close])
    rules = found.question.rules if policies[0].rule == "fixed" else (policies[0].rule,)
    return replace(
        found,
        question=replace(found.question, rules=rules),
        strategies=list(dict.fromkeys(policy.strategy for policy in policies)),
        alternatives=close,
    )


def search_gap(scenario: Scenario, cost: float) -> float:
    """M$ a year. An allowance from how far seeds differ, not a bound."""
    return SEARCH_GAP * max(cost - unavoidable_cost(scenario), 0.0)


def clearly_cheaper(one: Verdict, other: Verdict, scenario: Scenario) -> bool:
    """Whether `one` holds, and undercuts `other` by more than the noise of simulating and of searching."""
    if one.status != "holds" or not (one.measurement and other.measurement):
        return False
    errors = (each.estimates["annual_cost"].standard_error for each in (one.measurement, other.measurement))
    return other.cost - one.cost > CLEAR_ERRORS * math.hypot(*errors) + search_gap(scenario, other.cost)


def cheapest_at(planner: Planner, verdicts: Sequence[Verdict], scenario: Scenario) -> Verdict:
    """Service does not depend on prices, so a policy confirmed at one price stands at all."""
    best = best_verdict(verdicts).status
    usable = [each for each in verdicts if each.status == best and each.measurement]
    if not usable:
        return best_verdict([])
    return planner.samples.repriced(usable[int(costs_at(planner, usable, [scenario])[0].argmin())], scenario)


def costs_at(
    planner: Planner, verdicts: Sequence[Verdict], scenarios: Sequence[Scenario]
) -> tuple[Array, Array]:
    """Annual costs and their standard errors, by verdict and scenario."""
    found = [
        [
            planner.samples.annual_cost(scenario, each.measurement.policy, each.attempt)
            for scenario in scenarios
        ]
        for each in verdicts
        if each.measurement
    ]
    return (
        np.array([[each.value for each in row] for row in found]),
        np.array([[each.standard_error for each in row] for row in found]),
    )
