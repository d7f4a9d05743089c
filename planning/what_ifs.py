"""How the least cost moves with each input, when the plan is chosen afresh for it."""

import math
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from statistics import median

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.comparing import SEARCH_GAP, cheapest_at, narrowed, objective, policies_of
from orbitspares.planning.inputs import Input, changed_scenario, inputs_in_play
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.planners import new_planner
from orbitspares.planning.sweeps import PRICE_KEYS
from orbitspares.planning.verdicts import Candidate, Verdict

CHANGE = 0.25
"""The share by which each input is lowered and raised."""
RESOLUTION = 0.02
"""The least share of the cost that is told as a change."""
_REPEATS = 3
_PRICE_EFFORT = 0.1
_OTHER_EFFORT = 0.2
_RIVAL, _RIVAL_AT_OTHER_PRICES = 1.1, 1 / (1 - CHANGE)
"""A strategy is searched again only if its best costs at most this many times the plan."""

_Case = tuple[str, float]
"""An input's name and its other value."""


@dataclass(frozen=True)
class Effect:
    value: float
    change: float | None
    """In the least annual cost, as a share. None where no plan was found."""
    resolution: float = RESOLUTION
    """A change no larger than this may be the noise of the searches."""
    more_years_missed: int = 0
    """Than with the inputs as given, or fewer if negative. A plan can be cheaper for missing them."""

    @property
    def is_clear(self) -> bool:
        return self.change is None or abs(self.change) > self.resolution


@dataclass(frozen=True)
class Influence:
    input: Input
    lower: Effect | None
    higher: Effect | None
    """None where the input cannot take that value."""

    @property
    def size(self) -> float:
        """The larger change that can be told from noise. Finding no plan counts as the whole cost."""
        effects = (each for each in (self.lower, self.higher) if each and each.is_clear)
        return max((1.0 if each.change is None else abs(each.change) for each in effects), default=0.0)

    @property
    def matters(self) -> bool:
        """Whether it moves the cost, or the number of years that are missed."""
        return bool(self.size) or any(each.more_years_missed for each in (self.lower, self.higher) if each)


@dataclass(frozen=True)
class Influences:
    rows: list[Influence]
    """The largest first."""
    slight: list[Input]
    """Lesser inputs that make no clear change even when several are worse at once."""
    resolution: float
    """Of every input but the prices."""
    cheapest: Verdict
    """For the prices as given, among the plan and those that were confirmed on the way."""


def influences(found: Recommendation, effort: float) -> Influences:
    scenario = found.question.scenario
    plan = found.best.measurement
    assert plan is not None
    inputs = inputs_in_play(scenario, plan)
    factors = (1 - CHANGE, 1 + CHANGE)
    searches = _ShortSearches(found, effort)
    slight = []
    for group in dict.fromkeys(each.group for each in inputs if each.group):
        members = [each for each in inputs if each.group == group]
        worse = (each.changes(each.times(1 - CHANGE if each.helps else 1 + CHANGE)) for each in members)
        if changed := changed_scenario(scenario, dict(ChainMap(*worse))):
            together = searches.effect(changed, 0.0)
            if not (together.is_clear or together.more_years_missed):
                slight += members
    inputs = [each for each in inputs if each not in slight]
    priced = {}
    effects = {}
    for each, factor in product(inputs, factors):
        value = each.times(factor)
        if value != each.value and (changed := changed_scenario(scenario, each.changes(value))):
            if not each.keys.keys().isdisjoint(PRICE_KEYS) and found.planner.serves(changed):
                priced[each.name, value] = changed
            else:
                effects[each.name, value] = searches.effect(changed, value)
    of_prices, cheapest = _of_prices(narrowed(found, _RIVAL_AT_OTHER_PRICES), priced, effort)
    effects |= of_prices
    rows = (
        Influence(each, *(effects.get((each.name, each.times(factor))) for factor in factors))
        for each in inputs
    )
    tried = sorted((row for row in rows if row.lower or row.higher), key=lambda row: -row.size)
    return Influences(tried, slight, searches.resolution, cheapest)


def _of_prices(
    found: Recommendation, cases: Mapping[_Case, Scenario], effort: float
) -> tuple[dict[_Case, Effect], Verdict]:
    """Every policy confirmed at one price competes at all, so a higher price never reads as cheaper."""
    planner = found.planner
    known = [found.best, *found.alternatives]
    if found.question.allowances:  # a fleet's shell has alternatives that ignore them
        known = [found.best]
    hints = policies_of(known)
    for scenario in cases.values():
        question = replace(found.question, scenario=scenario)
        (sketch,) = planner.sketch_all([question], _PRICE_EFFORT * effort, found.strategies, hints)
        to_beat = (1 - SEARCH_GAP) * objective(cheapest_at(planner, known, scenario))
        if sketch and sketch.annual_cost + sketch.charge < to_beat:
            strategy = sketch.policy.strategy
            known += planner.answer_all([question], _PRICE_EFFORT * effort, [strategy], [sketch.policy])
    base = cheapest_at(planner, known, found.question.scenario)
    effects = {}
    for (name, value), scenario in cases.items():
        best = cheapest_at(planner, known, scenario)
        more_missed = len(best.missed) - len(base.missed)
        effects[name, value] = Effect(value, _change(best.cost, base.cost), more_years_missed=more_missed)
    return effects, base


class _ShortSearches:
    """Each is set against the middle one of a few, just as short, of the inputs as given."""

    def __init__(self, found: Recommendation, effort: float) -> None:
        self._near = narrowed(found, _RIVAL)
        self._attempts = (self._near.strategies, _OTHER_EFFORT * effort), (found.strategies, effort)
        """A short search may find nothing by chance, so a whole one has the last word."""
        repeats = (self._search(found.question.scenario, offset) for offset in range(_REPEATS))
        sketches = [each for each in repeats if each]
        costs = [each.annual_cost for each in sketches] or [found.best.cost]
        self._missed = [len(found.best.missed), *(len(each.missed) for each in sketches)]
        self._base = median(costs)
        ends = (*costs, found.best.cost)
        self.resolution = max(math.ceil(100 * _change(max(ends), min(ends))) / 100, RESOLUTION)
        """How far those and the plan lie apart, as a share of the cost."""

    def effect(self, scenario: Scenario, value: float) -> Effect:
        if (best := self._search(scenario, 0)) is None:
            return Effect(value, None)
        missed = len(best.missed)
        is_usual = min(self._missed) <= missed <= max(self._missed)
        more_missed = 0 if is_usual else missed - self._missed[0]
        return Effect(value, _change(best.annual_cost, self._base), self.resolution, more_missed)

    def _search(self, scenario: Scenario, seed_offset: int) -> Candidate | None:
        near = self._near
        workers = near.planner.workers
        planner = new_planner(scenario, replace(workers, seed=workers.seed + seed_offset))
        question = replace(near.question, scenario=scenario)
        hints = policies_of([near.best, *near.alternatives])
        for strategies, effort in self._attempts:
            if best := planner.sketch_all([question], effort, strategies, hints)[0]:
                return best
        return None


def _change(cost: float, base: float) -> float:
    return cost / base - 1 if base else float(cost > 0)
