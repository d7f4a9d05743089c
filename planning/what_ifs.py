"""How the least cost moves with each input, when the plan is chosen afresh for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.scenario import Scenario
from orbitspares.planning.comparing import cheapest_at, policies_of
from orbitspares.planning.inputs import Input, inputs_in_play
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.planners import new_planner, planner_kind
from orbitspares.planning.sweeps import PRICE_KEYS
from orbitspares.planning.verdicts import Verdict

CHANGE = 0.25
"""The share by which each input is lowered and raised."""
_PRICE_EFFORT, _OTHER_EFFORT = 0.1, 0.1
_RIVAL = 1.1
"""A strategy is searched again only if its best costs at most this many times the plan."""

_Case = tuple[str, float]
"""An input's name and its other value."""


@dataclass(frozen=True)
class Effect:
    value: float
    change: float | None
    """In the least annual cost, as a share. None where no plan was found."""
    more_years_out_of_reach: int = 0
    """Than with the inputs as given. A plan can be cheaper for not being held to them."""


@dataclass(frozen=True)
class Influence:
    input: Input
    lower: Effect | None
    higher: Effect | None
    """None where the input cannot take that value."""

    @property
    def size(self) -> float:
        effects = (each for each in (self.lower, self.higher) if each)
        return max((1.0 if each.change is None else abs(each.change) for each in effects), default=0.0)


def influences(found: Recommendation, effort: float) -> tuple[list[Influence], Verdict]:
    """The largest first; and the cheapest plan for the given prices that was confirmed on the way."""
    scenario, plan = found.question.scenario, found.best.measurement
    assert plan is not None
    inputs, factors = inputs_in_play(scenario, plan), (1 - CHANGE, 1 + CHANGE)
    priced: dict[_Case, Scenario] = {}
    others: dict[_Case, Scenario] = {}
    for each in inputs:
        for value in {each.times(factor): None for factor in factors if each.times(factor) != each.value}:
            try:
                changed = scenario.updated(each.changes(value))
                planner_kind(changed).check(changed)
            except InputError:
                continue
            (priced if each.keys.keys() <= set(PRICE_KEYS) else others)[each.name, value] = changed
    effects, cheapest = _of_prices(found, priced, effort)
    effects |= _of_others(found, others, effort)
    rows = [
        Influence(each, *(effects.get((each.name, each.times(factor))) for factor in factors))
        for each in inputs
    ]
    return sorted((row for row in rows if row.lower or row.higher), key=lambda row: -row.size), cheapest


def _of_prices(
    found: Recommendation, cases: Mapping[_Case, Scenario], effort: float
) -> tuple[dict[_Case, Effect], Verdict]:
    """Every policy confirmed at one price competes at all, so a higher price never reads as cheaper."""
    planner, known = found.planner, [found.best, *found.alternatives]
    if found.question.allowances:  # a fleet's shell has alternatives that ignore them
        known = [found.best]
    questions = [replace(found.question, scenario=each) for each in cases.values()]
    known += planner.answer_all(questions, _PRICE_EFFORT * effort, found.strategies, policies_of(known))
    base = cheapest_at(planner, known, found.question.scenario)
    return {
        case: Effect(case[1], _change(cheapest_at(planner, known, each).cost, base.cost))
        for case, each in cases.items()
    }, base


def _of_others(found: Recommendation, cases: Mapping[_Case, Scenario], effort: float) -> dict[_Case, Effect]:
    """Short searches are set against one just as short of the inputs as given, on the same random numbers."""
    close = [each for each in (found.best, *found.alternatives) if each.cost <= _RIVAL * found.best.cost]
    hints = policies_of(close)
    likely = list(dict.fromkeys(policy.strategy for policy in hints))
    rest = [each for each in found.strategies if each not in likely]
    rules = ("look-ahead",) if all(policy.looks_ahead for policy in hints) else found.question.rules

    def sketched(scenario: Scenario) -> tuple[float | None, int]:
        planner = new_planner(scenario, found.planner.workers)
        question = replace(found.question, scenario=scenario, rules=rules)
        for strategies in filter(None, (likely, rest)):
            if best := planner.sketch_all([question], _OTHER_EFFORT * effort, strategies, hints)[0]:
                return best.annual_cost, len(planner.out_of_reach(question))
        return None, 0

    base, base_years = sketched(found.question.scenario)
    effects = {}
    for case, scenario in cases.items():
        cost, years = sketched(scenario)
        change = None if cost is None else _change(cost, found.best.cost if base is None else base)
        effects[case] = Effect(case[1], change, years - base_years)
    return effects


def _change(cost: float, base: float) -> float:
    return cost / base - 1 if base else float(cost > 0)
