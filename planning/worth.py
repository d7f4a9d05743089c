"""What an auxiliary launch is worth: the price at which a plan that uses it just meets a budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from orbitspares.formulation.fields import MAX_MONEY
from orbitspares.formulation.lifetimes import mean_failures_per_year
from orbitspares.formulation.scenario import Scenario
from orbitspares.formulation.top_up_policy import TOP_UP_STRATEGIES, TopUpStrategy
from orbitspares.planning.long_run.appraisal import LIKELY, Question
from orbitspares.planning.long_run.confirmation import Verdict, best_verdict, repriced
from orbitspares.planning.long_run.lab import Lab
from orbitspares.planning.long_run.search import Search
from orbitspares.planning.planner import answer_all
from orbitspares.simulation.statistics import Estimate

_NEWTON_STEPS = 2
_ANY_USE = 1e-9


@dataclass(frozen=True)
class Worth:
    verdict: Verdict
    """Measured at `price`."""
    price: float | None = None
    """None if no positive price meets the budget."""
    uncapped_price: float | None = None
    interval: tuple[float, float] | None = None
    """95 %, of the uncapped price."""

    def merit(self) -> tuple[bool, float]:
        return self.verdict.status == "holds", self.uncapped_price or 0.0


def at_price(scenario: Scenario, price: float) -> Scenario:
    """With whole auxiliary launches at `price`, and no seats."""
    seats = dict.fromkeys(f"auxiliary.{name}" for name in ("seat_price", "price_per_kg", "minimum_price"))
    return scenario.updated(seats | {"auxiliary.price": min(max(price, 0.0), MAX_MONEY)})


def without_auxiliary(lab: Lab, scenario: Scenario, effort: float) -> Verdict:
    alone = scenario.updated({"auxiliary": None, "limits.min_auxiliary_launches_per_year": None})
    return answer_all(lab, [Question(alone)], effort, TOP_UP_STRATEGIES)[0]


def find_worth(
    lab: Lab,
    scenario: Scenario,
    budget: Estimate,
    eta: float,
    effort: float,
    strategies: Sequence[TopUpStrategy] = ("dual", "direct"),
    max_price: float | None = None,
) -> Worth:
    """The least cost is concave in the price, with the launches as its slope, so Newton's steps find it."""
    each = budget.value / mean_failures_per_year(scenario) - scenario.costs.satellite
    price, eta = max(each, 0) * scenario.launcher("auxiliary").capacity, max(eta, _ANY_USE)
    for _ in range(_NEWTON_STEPS):
        search = Search(lab, Question(at_price(scenario, price), eta=eta), effort / 2, strategies)
        lab.drive(search.rounds(stages=2))
        found = [each for name in search.strategies for each in search.pool(name, search.first_rung + 1)]
        steps = [
            (budget.value - each.cost(LIKELY)) / each.trial.usage.direct_launches
            for each in found
            if each.option(LIKELY)
        ]
        price = min(max(price + max(steps, default=0.0), 0.0), MAX_MONEY)
    (verdict,) = answer_all(lab, [Question(at_price(scenario, price), eta=eta)], effort, strategies)
    return break_even(lab, scenario, verdict, budget, max_price)


def break_even(
    lab: Lab, scenario: Scenario, verdict: Verdict, budget: Estimate, max_price: float | None
) -> Worth:
    if verdict.measurement is None:
        return Worth(verdict)
    policy = verdict.measurement.policy
    free, at_one = (lab.annual_cost(at_price(scenario, price), policy, verdict.attempt) for price in (0, 1))
    launches = at_one.value - free.value
    if (uncapped := (budget.value - free.value) / launches) <= 0:
        return Worth(best_verdict([]))
    error = lab.annual_cost(at_price(scenario, uncapped), policy, verdict.attempt).standard_error
    spread = Estimate(uncapped, math.hypot(error, budget.standard_error) / launches, free.runs)
    price = uncapped if max_price is None else min(uncapped, max_price)
    return Worth(repriced(lab, verdict, at_price(scenario, price)), price, uncapped, spread.interval())
