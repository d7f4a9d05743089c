"""How the least cost moves with each input, when the plan is chosen afresh for it."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import product

from orbitspares.formulation.scenario import Scenario
from orbitspares.planning.comparing import cheapest_at, narrowed, policies_of
from orbitspares.planning.inputs import Input, changed_scenario, inputs_in_play
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.planners import new_planner
from orbitspares.planning.sweeps import PRICE_KEYS
from orbitspares.planning.verdicts import Verdict

CHANGE = 0.25
"""The share by which each input is lowered and raised."""
NEGLIGIBLE = 0.01
"""Of the cost."""
_PRICE_EFFORT, _OTHER_EFFORT = 0.1, 0.2
_RIVAL, _RIVAL_AT_OTHER_PRICES = 1.1, 1 / (1 - CHANGE)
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


@dataclass(frozen=True)
class Influences:
    rows: list[Influence]
    """The largest first."""
    slight: list[Input]
    """Lesser inputs that move the cost by less than NEGLIGIBLE even when several are worse at once."""
    cheapest: Verdict
    """For the prices as given, among the plan and those that were confirmed on the way."""


def influences(found: Recommendation, effort: float) -> Influences:
    scenario, plan = found.question.scenario, found.best.measurement
    assert plan is not None
    inputs, factors = inputs_in_play(scenario, plan), (1 - CHANGE, 1 + CHANGE)
    effect_of, slight = _other_effects(found, effort), []
    for group in dict.fromkeys(each.group for each in inputs if each.group):
        members = [each for each in inputs if each.group == group]
        worse = (each.changes(each.times(1 - CHANGE if each.helps else 1 + CHANGE)) for each in members)
        if changed := changed_scenario(scenario, dict(ChainMap(*worse))):
            together = effect_of(changed, 0.0)
            if together.change is not None and abs(together.change) < NEGLIGIBLE:
                slight += members * (not together.more_years_out_of_reach)
    inputs = [each for each in inputs if each not in slight]
    priced, effects = {}, {}
    for each, factor in product(inputs, factors):
        value = each.times(factor)
        if value != each.value and (changed := changed_scenario(scenario, each.changes(value))):
            if each.keys.keys() <= set(PRICE_KEYS):
                priced[each.name, value] = changed
            else:
                effects[each.name, value] = effect_of(changed, value)
    of_prices, cheapest = _of_prices(narrowed(found, _RIVAL_AT_OTHER_PRICES), priced, effort)
    effects |= of_prices
    rows = (
        Influence(each, *(effects.get((each.name, each.times(factor))) for factor in factors))
        for each in inputs
    )
    tried = sorted((row for row in rows if row.lower or row.higher), key=lambda row: -row.size)
    return Influences(tried, slight, cheapest)


def _of_prices(
    found: Recommendation, cases: Mapping[_Case, Scenario], effort: float
) -> tuple[dict[_Case, Effect], Verdict]:
    """Every policy confirmed at one price competes at all, so a higher price never reads as cheaper."""
    planner, known = found.planner, [found.best, *found.alternatives]
    if found.question.allowances:  # a fleet's shell has alternatives that ignore them
        known = [found.best]
    hints = policies_of(known)
    for scenario in cases.values():
        question = replace(found.question, scenario=scenario)
        (sketch,) = planner.sketch_all([question], _PRICE_EFFORT * effort, found.strategies, hints)
        if sketch and sketch.annual_cost < (1 - NEGLIGIBLE) * cheapest_at(planner, known, scenario).cost:
            strategy = sketch.policy.strategy
            known += planner.answer_all([question], _PRICE_EFFORT * effort, [strategy], [sketch.policy])
    base = cheapest_at(planner, known, found.question.scenario)
    return {
        case: Effect(case[1], _change(cheapest_at(planner, known, each).cost, base.cost))
        for case, each in cases.items()
    }, base


def _other_effects(found: Recommendation, effort: float) -> Callable[[Scenario, float], Effect]:
    """Short searches are set against one just as short of the inputs as given, on the same random numbers."""
    near = narrowed(found, _RIVAL)
    hints = policies_of([near.best, *near.alternatives])
    rest = [each for each in found.strategies if each not in near.strategies]

    def sketched(scenario: Scenario) -> tuple[float | None, int]:
        planner = new_planner(scenario, found.planner.workers)
        question = replace(near.question, scenario=scenario)
        for strategies in filter(None, (near.strategies, rest)):
            if best := planner.sketch_all([question], _OTHER_EFFORT * effort, strategies, hints)[0]:
                return best.annual_cost, len(planner.out_of_reach(question))
        return None, 0

    base, base_years = sketched(found.question.scenario)

    def effect(scenario: Scenario, value: float) -> Effect:
        cost, years = sketched(scenario)
        if cost is None:
            return Effect(value, None)
        return Effect(value, _change(cost, found.best.cost if base is None else base), years - base_years)

    return effect


def _change(cost: float, base: float) -> float:
    return cost / base - 1 if base else float(cost > 0)
