"""One confirmed policy for each shell of a fleet, under limits that they share in every year.

HiGHS chooses among the shells' trials. The prices of the limits in its relaxed program say what to simulate
next: each shell is searched again as if it paid them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from orbitspares.formulation.paper.constraints import RESOURCES
from orbitspares.formulation.rows import Array
from orbitspares.planning import fleet_offers
from orbitspares.planning.comparing import policies_of
from orbitspares.planning.fleet_offers import Offer, cheapest, usage_of
from orbitspares.planning.fleet_usage import FleetLimit, Used, YearlyLimits
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.questions import is_held_by_year, last_year_share
from orbitspares.planning.verdicts import Verdict
from orbitspares.solve.diagnosis import Diagnosis

ByYear = Mapping[str, Sequence[float]]

_EFFORT, _PRICING_ROUNDS, _CONFIRMING_ROUNDS = 0.2, 2, 10
_NEAR_ENOUGH = 0.005
"""Where the limits add less than this share of the cost, their prices are too low to steer a search."""
_STEEP_PRICE = 3
"""Times the fleet's cost that a broken limit is charged, where not even a mixture of offers meets it."""


@dataclass(frozen=True)
class FleetChoice:
    shells: list[Recommendation] = field(default_factory=list)
    """Each one's plan, with what the others leave it as its allowances. Empty where the limits conflict."""
    limits: list[FleetLimit] = field(default_factory=list)
    offers: list[list[Offer]] = field(default_factory=list)
    """What HiGHS last chose among."""
    diagnosis: Diagnosis | None = None


class _Shell:
    def __init__(self, alone: Recommendation) -> None:
        self.alone = alone
        self._question = replace(alone.question, may_miss=alone.best.missed)
        """The fleet's limits may cost money, but no further year."""
        self.verdicts = {
            each.measurement.policy: each for each in (alone.best, *alone.alternatives) if each.measurement
        }
        self.hints, self.failures = policies_of([alone.best, *alone.alternatives]), 0
        self.periods = len(alone.best.measurement.used["total_spares"]) if alone.best.measurement else 1
        self._candidates: list[Offer] | None = None

    def _by_year(self, used: Used) -> Used:
        """A mission of one year ends with a year of nothing, lest its one value count in every year."""
        if self.periods > 1 or not is_held_by_year(self.alone.question.scenario):
            return used
        return {metric: (*values, 0.0) for metric, values in used.items()}

    def _accepts(self, verdict: Verdict) -> bool:
        own = self.alone.best
        return (verdict.is_confirmed or verdict.status == own.status) and {*verdict.missed} <= {*own.missed}

    def offers(self, *, confirmed: bool = False) -> list[Offer]:
        found = [
            Offer(policy, each.cost, self._by_year(each.measurement.used), each.charge, each)
            for policy, each in self.verdicts.items()
            if each.measurement and self._accepts(each)
        ]
        if confirmed:
            return found
        if self._candidates is None:
            candidates = self.alone.planner.candidates(self._question, self.alone.strategies)
            self._candidates = [
                Offer(each.policy, each.annual_cost, self._by_year(each.used), each.charge)
                for each in candidates
            ]
        return found + [each for each in self._candidates if each.policy not in self.verdicts]

    def confirm(self, offer: Offer) -> None:
        if offer.verdict is None:
            alone = self.alone
            verdict = alone.planner.confirm(self._question, offer.policy, alone.effort, self.failures)
            self.verdicts[offer.policy] = verdict
            self.failures += not self._accepts(verdict)

    def search_again(self, effort: float, surcharges: ByYear, allowances: ByYear) -> None:
        question = replace(self._question, surcharges=surcharges, allowances=allowances)
        (found,) = self.alone.planner.sketch_all(
            [question], _EFFORT * effort, self.alone.strategies, self.hints
        )
        self.hints = [found.policy, *self.hints] if found else self.hints
        self._candidates = None

    def answer(self, effort: float, surcharges: ByYear, allowances: ByYear) -> None:
        """As `search_again`, but to the end, and confirmed."""
        question = replace(self._question, surcharges=surcharges, allowances=allowances)
        (found,) = self.alone.planner.answer_all(
            [question], _EFFORT * effort, self.alone.strategies, self.hints
        )
        if found.measurement:
            self.verdicts.setdefault(found.measurement.policy, found)
        self.hints, self._candidates = policies_of([found]) + self.hints, None

    def within_fleet(self, chosen: Verdict, allowances: ByYear) -> Recommendation:
        """A shell that the limits move keeps its own best among its alternatives."""
        alone = replace(self.alone, question=replace(self.alone.question, allowances=allowances))
        if chosen is alone.best:
            return alone
        others = [each for each in alone.alternatives if each.strategy != chosen.strategy]
        causes = alone.miss_causes if chosen.missed else []
        return replace(alone, best=chosen, alternatives=[alone.best, *others], miss_causes=causes, meet=None)


def choose_fleet(alone: Sequence[Recommendation], limits: Mapping[str, float], effort: float) -> FleetChoice:
    """`alone` is each shell's plan without the fleet's limits."""
    shells = [_Shell(each) for each in alone]
    offers = [shell.offers(confirmed=True) for shell in shells]
    unlimited = [each[0] for each in offers]
    years = max(shell.periods for shell in shells)
    last_share = max(
        last_year_share(each.alone.question.scenario) for each in shells if each.periods == years
    )
    shared = YearlyLimits(limits, years, last_share)
    choice: list[Offer] | None = unlimited
    if shared.broken(usage_of(unlimited)):
        _explore(shells, unlimited, shared, effort)
        offers, choice = _confirmed_choice(shells, shared)
    if choice is None:
        return FleetChoice(diagnosis=fleet_offers.conflict([shell.offers() for shell in shells], shared))
    settled, used, reports = [shell.offers(confirmed=True) for shell in shells], usage_of(choice), []
    for name in limits:
        others = shared.without(name)
        lifted = unlimited if choice is unlimited else cheapest(settled, others) or choice
        if others.limits and shared.broken(usage_of(lifted)):
            lifted = cheapest(offers, others) or lifted
        saving = max(_cost(choice) - _cost(lifted), 0) if shared.broken(usage_of(lifted)) else 0
        reports.append(shared.report(used, name, saving))
    chosen = [
        shell.within_fleet(offer.verdict, shared.left_to(index, used))
        for index, (shell, offer) in enumerate(zip(shells, choice, strict=True))
        if offer.verdict
    ]
    return FleetChoice(chosen, reports, offers)


def _explore(
    shells: Sequence[_Shell], unlimited: Sequence[Offer], shared: YearlyLimits, effort: float
) -> None:
    """Search each shell within its share of the limits, at their prices, and in what the others leave."""

    def choice() -> list[Offer]:
        return cheapest([shell.offers() for shell in shells], shared) or []

    def adds_less_than(share: float) -> bool:
        found = choice()
        return bool(found) and _cost(found) < (1 + share) * _cost(unlimited)

    for index, shell in enumerate(shells):
        shell.search_again(effort, {}, _share(index, unlimited, shared))
    for _ in range(_PRICING_ROUNDS if shells[1:] else 0):
        if adds_less_than(_NEAR_ENOUGH):
            break
        prices: ByYear = fleet_offers.surcharges([shell.offers() for shell in shells], shared)
        if not any(map(any, prices.values())):
            prices = _steep_prices(unlimited, shared)
        for shell in shells:
            shell.search_again(effort, prices, {})
    # Short searches leave few safe bets, so longer ones are made before the limits are said to conflict.
    for index, shell in enumerate(() if choice() else shells):
        shell.answer(effort, {}, _share(index, unlimited, shared))
    for shell in () if choice() else shells:
        shell.answer(effort, _steep_prices(unlimited, shared), {})
    used = usage_of(choice())
    for index, shell in enumerate(shells if used else ()):
        shell.answer(effort * (1 + 2 / len(shells)), {}, shared.left_to(index, used))
        if adds_less_than(0):  # the limits then cost nothing that a search could win back
            return


def _share(index: int, unlimited: Sequence[Offer], shared: YearlyLimits) -> ByYear:
    """Of a cap, in proportion to the shells' busiest years. Of a minimum, an equal one."""
    found = {}
    for name, limit in shared.limits.items():
        peaks = [float(shared.usage(offer.used, name).max()) for offer in unlimited]
        by_use = RESOURCES[name].sign > 0 and any(peaks)
        found[name] = [limit * (peaks[index] / sum(peaks) if by_use else 1 / len(peaks))]
    return found


def _steep_prices(unlimited: Sequence[Offer], shared: YearlyLimits) -> ByYear:
    """On the years in which the shells' own plans break a limit, in proportion to how far."""
    prices: dict[str, Array] = {}
    for name in shared.broken(usage_of(unlimited)):
        resource, limit = RESOURCES[name], shared.limits[name]
        total = shared.total(usage_of(unlimited), name)
        excess = np.maximum(resource.sign * (total - limit), 0)
        price = resource.sign * _STEEP_PRICE * _cost(unlimited) / max(limit, total.max())
        prices[resource.metric] = prices.get(resource.metric, 0) + price * excess / excess.sum()
    return {metric: yearly.tolist() for metric, yearly in prices.items()}


def _confirmed_choice(
    shells: Sequence[_Shell], shared: YearlyLimits
) -> tuple[list[list[Offer]], list[Offer] | None]:
    """Confirm what HiGHS chooses, and choose again on those figures, until the choice stands."""
    for rounds_left in range(_CONFIRMING_ROUNDS, -1, -1):
        offers = [shell.offers(confirmed=not rounds_left) for shell in shells]
        choice = cheapest(offers, shared)
        if choice is None or all(offer.verdict for offer in choice):
            break
        for shell, offer in zip(shells, choice, strict=True):
            shell.confirm(offer)
    return offers, choice


def _cost(choice: Sequence[Offer]) -> float:
    return math.fsum(offer.annual_cost for offer in choice)
