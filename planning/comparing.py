"""Comparing confirmed plans at any prices: by their cost, plus the charge for missed years."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.costs import unavoidable_cost
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.charge import charge, shortfalls_of
from orbitspares.planning.planner import Planner, Recommendation
from orbitspares.planning.questions import Question, rules_for
from orbitspares.planning.verdicts import Verdict, best_verdict

SEARCH_GAP = 0.01
"""The share of the avoidable cost by which a search may miss the cheapest plan."""
CLEAR_ERRORS = 2
"""Standard errors by which two costs must differ to be told apart."""


def usual_question(scenario: Scenario) -> Question:
    """Ask what `plan` asks when it is given no options."""
    return Question(scenario, rules=rules_for(scenario, None))


def policies_of(verdicts: Iterable[Verdict]) -> list[TopUpPolicy]:
    return list(dict.fromkeys(each.measurement.policy for each in verdicts if each.measurement))


def objective(verdict: Verdict) -> float:
    return verdict.cost + verdict.charge


def charge_at(verdict: Verdict, scenario: Scenario) -> float:
    """Return the charge for its missed years at the prices of `scenario`, which set the fleet's upkeep."""
    years = verdict.measurement.by_year if verdict.measurement else None
    if not (verdict.missed and years):
        return 0.0
    is_missed = [year.year in verdict.missed for year in years]
    return charge(scenario, shortfalls_of(scenario, years) * is_missed)


def repriced(planner: Planner, verdict: Verdict, scenario: Scenario) -> Verdict:
    return replace(planner.samples.repriced(verdict, scenario), charge=charge_at(verdict, scenario))


def contenders(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """Return those that rank first in all but money, so that prices decide among them."""
    best = best_verdict(verdicts)
    return [each for each in verdicts if each.measurement and each.rank[:-1] == best.rank[:-1]]


def narrowed(found: Recommendation, times: float) -> Recommendation:
    """Keep, for studies near a plan, the strategies whose best costs at most so many times as much.

    Fixed levels seldom beat a rule that forecasts, so they are left out where the plan has one.
    """
    close = [each for each in found.alternatives if objective(each) <= times * objective(found.best)]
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
    """Whether `one` undercuts `other` by more than the noise of simulating and of searching.

    It must be confirmed, miss no year that `other` holds, and save more than it adds to the charge.
    """
    if not (one.is_confirmed and one.measurement and other.measurement) or set(one.missed) - {*other.missed}:
        return False
    errors = (each.estimates["annual_cost"].standard_error for each in (one.measurement, other.measurement))
    saving = min(other.cost - one.cost, objective(other) - objective(one))
    return saving > CLEAR_ERRORS * math.hypot(*errors) + search_gap(scenario, other.cost)


def cheapest_at(planner: Planner, verdicts: Sequence[Verdict], scenario: Scenario) -> Verdict:
    """Where the planner serves `scenario`, a policy confirmed at one price stands at its prices too."""
    usable = contenders(verdicts)
    if not usable:
        return best_verdict([])
    totals = costs_at(planner, usable, [scenario])[0] + charges_at(usable, [scenario])
    return repriced(planner, usable[int(totals.argmin())], scenario)


def charges_at(verdicts: Sequence[Verdict], scenarios: Sequence[Scenario]) -> Array:
    return np.array([[charge_at(each, scenario) for scenario in scenarios] for each in verdicts])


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
