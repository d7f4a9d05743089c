"""What an auxiliary launch is worth: the price at which a plan that uses it just meets a budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import MAX_MONEY
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.lifetimes import long_run_rate
from orbitspares.formulation.top_up.policy import TOP_UP_STRATEGIES, TopUpPolicy
from orbitspares.planning.comparing import CLEAR_ERRORS, charge_at, policies_of, search_gap
from orbitspares.planning.planner import Planner, Strategies
from orbitspares.planning.questions import Question
from orbitspares.planning.verdicts import Verdict, best_verdict
from orbitspares.simulation.statistics import Estimate

_MOST_SKETCHES = 6
_SKETCH_EFFORT = 0.5
_MOST_SEARCHES = 4
_SETTLED = 0.25
"""Newton's steps end once the least cost is within this share of the search's gap from the budget."""
_ANY_USE = 1e-9
_MINIMUM = "min_auxiliary_launches_per_year"
_CHANGED_PRICES = {"auxiliary_price", "auxiliary_seat_price"}


@dataclass(frozen=True)
class BreakEven:
    verdict: Verdict
    """Measured at `price`."""
    price: float | None = None
    """None if no positive price meets the budget."""
    uncapped_price: float | None = None
    interval: tuple[float, float] | None = None
    """Of the uncapped price: the simulation's noise, and an allowance for the search's."""
    mean_load: float = 1.0
    """The satellites on an auxiliary launch, weighted as launches are in the cost."""
    with_service: float | None = None
    """The uncapped price if the charge that it saves counts as money, where that is beyond `interval`."""

    def merit(self) -> tuple[bool, float]:
        return self.verdict.is_confirmed, self.uncapped_price or 0.0


def at_price(scenario: Scenario, price: float) -> Scenario:
    """Return the scenario with whole auxiliary launches at `price` in every year, and no seats."""
    seats = dict.fromkeys(f"auxiliary.{name}" for name in ("seat_price", "price_per_kg", "minimum_price"))
    whole = {"auxiliary.price": min(max(price, 0.0), MAX_MONEY)}
    return scenario.updated({**seats, **whole, "changes": _other_changes(scenario)})


def _other_changes(scenario: Scenario) -> list[dict[str, Any]] | None:
    """Return the tables of `[[changes]]` without the auxiliary launcher's prices."""
    tables = [
        change.model_dump(exclude_none=True, exclude=_CHANGED_PRICES)
        for change in scenario.changes
        if change.new_values.keys() - _CHANGED_PRICES
    ]
    return tables or None


def without_auxiliary(
    planner: Planner, question: Question, effort: float, hints: Sequence[TopUpPolicy] = ()
) -> Verdict:
    try:
        scenario = question.scenario.updated(
            {"auxiliary": None, f"limits.{_MINIMUM}": None, "changes": _other_changes(question.scenario)}
        )
    except InputError:
        if question.scenario.primary.flight_planes is None:
            raise
        return best_verdict([])  # only the auxiliary launcher reaches some plane
    alone = replace(
        question,
        scenario=scenario,
        allowances={name: yearly for name, yearly in question.allowances.items() if name != _MINIMUM},
    )
    hints = [each for each in hints if each.direct_launcher != "auxiliary"]
    return planner.answer_all([alone], effort, TOP_UP_STRATEGIES, hints)[0]


def find_price(
    planner: Planner,
    question: Question,
    budget: Estimate,
    effort: float,
    strategies: Strategies = ("dual", "direct"),
    max_price: float | None = None,
    hints: Sequence[TopUpPolicy] = (),
    charge: float | None = None,
) -> BreakEven:
    """The least cost is concave in the price, with the launches as its slope, so Newton's steps find it."""
    scenario = question.scenario
    shell = scenario.constellation
    failures = shell.slots * long_run_rate(scenario.satellite)
    seat = max(budget.value / failures - scenario.costs.satellite, 0)
    price = seat * scenario.launcher("auxiliary").capacity
    known = hints

    def asked(price: float) -> list[Question]:
        return [replace(question, scenario=at_price(scenario, price), eta=max(question.eta, _ANY_USE))]

    def has_settled(cost: float, price: float) -> bool:
        return abs(budget.value - cost) <= _SETTLED * search_gap(at_price(scenario, price), budget.value)

    for _ in range(_MOST_SKETCHES):
        (found,) = planner.sketch_all(asked(price), _SKETCH_EFFORT * effort, strategies, hints)
        if not (found and (launches := fmean(found.used["auxiliary_launches_per_year"]))):
            break
        hints = [found.policy, *known]
        settled = has_settled(found.annual_cost, price)
        price = min(max(price + (budget.value - found.annual_cost) / launches, 0.0), MAX_MONEY)
        if settled or price == 0:
            break
    # The longer search may find a policy that flies less, and so bears a higher price: then it goes on.
    tried: list[BreakEven] = []
    for _ in range(_MOST_SEARCHES):
        (verdict,) = planner.answer_all(asked(price), effort, strategies, hints)
        tried.append(last := break_even(planner, scenario, verdict, budget, max_price, charge))
        if not last.uncapped_price or last.uncapped_price < price or has_settled(verdict.cost, price):
            break
        price = last.uncapped_price
        hints = [*policies_of([verdict]), *known]
    return max(tried, key=BreakEven.merit)


def break_even(
    planner: Planner,
    scenario: Scenario,
    verdict: Verdict,
    budget: Estimate,
    max_price: float | None,
    charge: float | None = None,
) -> BreakEven:
    """Return the price at which a plan costs the budget.

    `charge` is that of the plan which set the budget. What this one adds to it comes off the budget, so that
    worse service in a missed year never passes for a saving.
    """
    if verdict.measurement is None:
        return BreakEven(verdict)
    policy = verdict.measurement.policy

    def cost(price: float) -> Estimate:
        return planner.samples.annual_cost(at_price(scenario, price), policy, verdict.attempt)

    free = cost(0).value
    launches = cost(1).value - free
    saved = 0.0 if charge is None else charge - charge_at(verdict, scenario)
    if launches <= 0 or (uncapped := (budget.value + min(saved, 0) - free) / launches) <= 0:
        return BreakEven(best_verdict([]))
    noise = CLEAR_ERRORS * math.hypot(cost(uncapped).standard_error, budget.standard_error)
    half = (noise + search_gap(at_price(scenario, uncapped), budget.value)) / launches
    price = uncapped if max_price is None else min(uncapped, max_price)
    interval = max(uncapped - half, 0.0), uncapped + half
    by_the_seat = at_price(scenario, 0).updated({"auxiliary.price": None, "auxiliary.seat_price": 1})
    seats = planner.samples.annual_cost(by_the_seat, policy, verdict.attempt).value - free
    repriced = planner.samples.repriced(verdict, at_price(scenario, price))
    with_service = uncapped + saved / launches if saved / launches > half else None
    return BreakEven(repriced, price, uncapped, interval, seats / launches, with_service)
