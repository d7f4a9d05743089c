"""What an auxiliary launch is worth: the price at which a plan that uses it just meets a budget."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from orbitspares.formulation.fields import MAX_MONEY
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.lifetimes import long_run_rate
from orbitspares.formulation.top_up.policy import TOP_UP_STRATEGIES, TopUpPolicy
from orbitspares.planning.comparing import CLEAR_ERRORS, charge_at, policies_of, search_gap
from orbitspares.planning.planner import Planner, Strategies
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question
from orbitspares.planning.verdicts import Verdict, best_verdict
from orbitspares.simulation.statistics import Estimate

_SIDE_EFFORT = 0.3
_MOST_SKETCHES = 6
_SKETCH_EFFORT = 0.5
_MOST_SEARCHES = 4
_SETTLED = 0.25
"""Newton's steps end once the least cost is within this share of the search's gap from the budget."""
_ANY_USE = 1e-9
_MINIMUM = "min_auxiliary_launches_per_year"
_CHANGED_PRICES = {"auxiliary_price", "auxiliary_seat_price"}


class PriceTerms(NamedTuple):
    """What a plan that uses the auxiliary launcher must match."""

    budget: Estimate
    max_price: float | None = None
    charge: float | None = None
    """That of the plan which set the budget. What another adds to it comes off the budget, so that worse
    service in a missed year never passes for a saving."""

    @classmethod
    def set_by(cls, baseline: Verdict, scenario: Scenario, max_price: float | None = None) -> "PriceTerms":
        assert baseline.measurement
        return cls(baseline.measurement.estimates["annual_cost"], max_price, charge_at(baseline, scenario))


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

    def flies_at_least(self, eta: float) -> bool:
        """Whether it has so many auxiliary launches for each primary one."""
        flown = self.verdict.performance.metrics
        return bool(flown and flown.auxiliary_launches_per_year >= eta * flown.primary_launches_per_year)


def open_to_any_price(scenario: Scenario) -> Scenario:
    """Leave out what ties a plan to the price of an auxiliary launch: a budget, and later prices."""
    changes = [
        change.model_dump(exclude_none=True, exclude=_CHANGED_PRICES)
        for change in scenario.changes
        if change.new_values.keys() - _CHANGED_PRICES
    ]
    return scenario.updated({"limits.budget": None, "changes": changes or None})


def at_price(scenario: Scenario, price: float) -> Scenario:
    """Return the scenario with whole auxiliary launches at `price`, and no seats."""
    seats = dict.fromkeys(f"auxiliary.{name}" for name in ("seat_price", "price_per_kg", "minimum_price"))
    return scenario.updated(seats | {"auxiliary.price": min(max(price, 0.0), MAX_MONEY)})


def without_auxiliary(
    planner: Planner, question: Question, effort: float, hints: Sequence[TopUpPolicy] = ()
) -> Verdict:
    """Plan with no auxiliary launches, but for those that a mission has booked."""
    scenario = question.scenario
    reached = scenario.primary.flight_planes
    if reached and scenario.service.has_plane_targets and set(scenario.needed_planes) - set(reached):
        return best_verdict([])
    lifted = [f"limits.{_MINIMUM}", *(() if scenario.mission else ["auxiliary"])]
    alone = replace(
        question,
        scenario=scenario.updated(dict.fromkeys(lifted)),
        allowances={name: yearly for name, yearly in question.allowances.items() if name != _MINIMUM},
        orders_auxiliary=False,
    )
    hints = [each for each in hints if "auxiliary" not in (each.direct_launcher, each.backup_launcher)]
    return planner.answer_all([alone], effort, TOP_UP_STRATEGIES, hints)[0]


def prices_by_eta(
    planner: Planner,
    question: Question,
    other_etas: Sequence[float],
    terms: PriceTerms,
    effort: float,
    strategies: Strategies,
) -> dict[float, BreakEven]:
    """Find the highest price for the question's eta and, by shorter searches that come first, for others."""
    found: dict[float, BreakEven] = {}

    def meeting(eta: float) -> list[BreakEven]:
        return [each for asked, each in found.items() if asked >= eta or each.flies_at_least(eta)]

    for eta in sorted(set(other_etas) - {question.eta}):
        if not meeting(eta):
            asked = replace(question, eta=eta)
            found[eta] = _find_price(planner, asked, terms, _SIDE_EFFORT * effort, strategies, found.values())
    found[question.eta] = _find_price(planner, question, terms, effort, strategies, found.values())
    return {eta: max(meeting(eta), key=BreakEven.merit) for eta in sorted({*other_etas, question.eta})}


def _first_price(scenario: Scenario, budget: float) -> float:
    """Start high, where plans that seldom fly are the cheapest. From below the steps can stop short of them.

    The guess spends all that the satellites leave of the budget on full auxiliary launches.
    """
    capacity = scenario.launcher("auxiliary").capacity
    failures = sum(scenario.greatest_strengths) * long_run_rate(scenario.satellite)
    guess = (budget / failures - scenario.costs.satellite) * capacity
    return max(guess, scenario.launch_price("auxiliary", capacity))


def _find_price(
    planner: Planner,
    question: Question,
    terms: PriceTerms,
    effort: float,
    strategies: Strategies,
    others: Iterable[BreakEven],
) -> BreakEven:
    """The least cost is concave in the price, with the launches as its slope, so Newton's steps find it."""
    scenario = question.scenario
    budget = terms.budget
    price = _first_price(scenario, budget.value)
    hints = known = policies_of(each.verdict for each in others)

    def asked(price: float) -> tuple[Planner, list[Question]]:
        priced = at_price(scenario, price)
        own = planner if planner.serves(priced) else new_planner(priced, planner.workers)
        return own, [replace(question, scenario=priced, eta=max(question.eta, _ANY_USE))]

    def has_settled(cost: float, price: float) -> bool:
        return abs(budget.value - cost) <= _SETTLED * search_gap(at_price(scenario, price), budget.value)

    for _ in range(_MOST_SKETCHES):
        own, questions = asked(price)
        (found,) = own.sketch_all(questions, _SKETCH_EFFORT * effort, strategies, hints)
        if not (found and (launches := fmean(found.used["auxiliary_launches_per_year"]))):
            price /= 2  # the cheaper its launches, the less eta binds
            continue
        hints = [found.policy, *known]
        settled = has_settled(found.annual_cost, price)
        price = min(max(price + (budget.value - found.annual_cost) / launches, 0.0), MAX_MONEY)
        if settled or price == 0:
            break
    # The longer search may find a policy that flies less, and so bears a higher price: then it goes on.
    tried: list[BreakEven] = []
    for _ in range(_MOST_SEARCHES):
        own, questions = asked(price)
        (verdict,) = own.answer_all(questions, effort, strategies, hints)
        tried.append(last := break_even(own, scenario, verdict, terms))
        if not last.uncapped_price or last.uncapped_price < price or has_settled(verdict.cost, price):
            break
        price = last.uncapped_price
        hints = [*policies_of([verdict]), *known]
    return max(tried, key=BreakEven.merit)


def break_even(planner: Planner, scenario: Scenario, verdict: Verdict, terms: PriceTerms) -> BreakEven:
    """Return the price at which a plan costs the budget."""
    budget, max_price, charge = terms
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
