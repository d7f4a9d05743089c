"""The search for one question: spread out on short trials, then tune and race the best on longer ones."""

import math
from collections.abc import Callable, Iterable, Sequence
from heapq import nlargest, nsmallest
from statistics import NormalDist

from orbitspares.formulation.top_up_policy import TOP_UP_STRATEGIES, TopUpStrategy
from orbitspares.planning.long_run.appraisal import LIKELY, PLAUSIBLE, SAFE, Appraisal, PricedTrials
from orbitspares.planning.long_run.design import Design
from orbitspares.planning.long_run.proposals import Proposals
from orbitspares.planning.long_run.space import Space
from orbitspares.planning.long_run.table import Request, Rounds, TrialTable
from orbitspares.planning.long_run.trials import rung_size
from orbitspares.planning.questions import Question

_BUDGETS = (3.0e7, 1.5e7, 1.5e7, 2.0e7)
"""Failures for a leading strategy at effort 1: in screening, on the next two rungs, and in the last race."""
_ROUNDS = (14, 4, 3)
_TRAILING_SHARE, _CLOSE, _PROMISING = 0.3, 0.015, 0.04
_TOP_RUNG = 4
_NEGLIGIBLE, _LEAST_GAIN = 2e-4, 1e-4
_TOKEN_DIRECT_SHARE = 0.02
_APPRAISED_AT_ONCE = 2000


class Search:
    def __init__(
        self,
        table: TrialTable,
        question: Question,
        effort: float,
        strategies: Sequence[TopUpStrategy] = TOP_UP_STRATEGIES,
        *,
        space: Space | None = None,
        hints: Iterable[Design] = (),
        for_each_strategy: bool = False,
    ) -> None:
        """`hints` are tried first. Unless `for_each_strategy`, those that fall well behind are dropped."""
        self.table, self.question, self.effort = table, question, effort
        self.space = space or Space(question.scenario)
        self.asked_for = strategies
        self.strategies = [each for each in self.space.strategies if each in strategies]
        self._proposals, self._for_each = Proposals(self.space), for_each_strategy
        self._hints = [each for hint in hints for each in self._proposals.moved_into_ranges(hint)]
        self._appraised: dict[TopUpStrategy, dict[Design, Appraisal]] = {each: {} for each in self.strategies}
        self._read = 0
        self._asked: set[Request] = set()
        allowed = [(1 - target) * (1 + (name == "availability")) for name, target in question.targets.items()]
        rarity = (min(allowed, default=1) < 0.006) + (min(allowed, default=1) < 0.0007)
        self.first_rung = rarity + (effort >= 8)
        self.top_rung = max(_TOP_RUNG + (effort >= 4) - (effort < 0.2), self.first_rung + 2)
        self._scale = effort * 1.7**rarity

    def appraised(self, strategy: TopUpStrategy) -> dict[Design, Appraisal]:
        """Each trial in the table that is within the ranges, and of this strategy in practice as in name."""
        fresh = [
            self.table.trials[each]
            for each in dict.fromkeys(trial.design for trial in self.table.log[self._read :])
        ]
        self._read = len(self.table.log)
        fresh = [
            each for each in fresh if each.design.strategy in self._appraised and each.design in self.space
        ]
        for trial in fresh:
            self._appraised[trial.design.strategy].pop(trial.design, None)
        genuine = [trial for trial in fresh if trial.strategy == trial.design.strategy]
        for start in range(0, len(genuine), _APPRAISED_AT_ONCE):
            for each in PricedTrials(
                self.question, self.space, genuine[start : start + _APPRAISED_AT_ONCE]
            ).appraisals():
                self._appraised[each.trial.design.strategy][each.trial.design] = each
        return self._appraised[strategy]

    def pool(self, strategy: TopUpStrategy, rung: int) -> list[Appraisal]:
        """The trials of at least this rung, or the longest that there are."""
        everything = self.appraised(strategy).values()
        rung = min(rung, max((each.trial.rung for each in everything), default=0))
        return [each for each in everything if each.trial.rung >= rung]

    def rounds(self, stages: int = 4) -> Rounds:
        for stage in range(min(stages, 3)):
            yield from self._stage(stage)
        if stages > 3:
            yield from self._race(self.first_rung + 1, _BUDGETS[3] * self._scale)

    def exhaustive_rounds(self) -> Rounds:
        """Every design, each raced until it could no longer undercut the safest bet."""
        yield [(design, self.first_rung + 1) for design in self.space.every_design(self.strategies)]
        yield from self._race(0, math.inf)

    def _stage(self, stage: int) -> Rounds:
        rung, budget = self.first_rung + stage, _BUDGETS[stage] * self._scale
        spent = dict.fromkeys(self.strategies, 0.0)
        expanded: set[Design] = set()
        for number in range(2 * _ROUNDS[stage]):
            self.table.workers.progress("Searching", stage * 2 * _ROUNDS[0] + number, 8 * _ROUNDS[0])
            shares = self._shares(rung - 1) if stage or number > _ROUNDS[0] / 3 else dict.fromkeys(spent, 1.0)
            requests = {}
            for strategy, share in shares.items():
                room, size = share * budget - spent[strategy], rung_size(rung)
                if stage == number == 0:
                    designs = self._opening(strategy)[: max(int(0.3 * room / size), 12)]
                elif room > 0 and stage:
                    count = share * budget * (0.45 if number == 0 else 0.55 / (_ROUNDS[stage] - 1))
                    designs = self._sharpening(strategy, rung, max(int(min(count, room) / size), 2), expanded)
                else:
                    count = min(max(budget / _ROUNDS[0] / size, 20), room / size + 1)
                    designs = self._spreading(strategy, int(count), expanded, number) if room > 0 else []
                if (
                    stage == 1 and number == 0 and share
                ):  # luck in a short trial must not lose a known good design
                    designs += [
                        hint for hint in self._proposals.allowed(self._hints) if hint.strategy == strategy
                    ][:2]
                requests[strategy] = [(design, rung) for design in dict.fromkeys(designs)]
                self._asked.update(requests[strategy])
            if not any(requests.values()):
                return
            yield [request for each in requests.values() for request in each]
            for strategy, each in requests.items():
                spent[strategy] += sum(map(self._work, each))

    def _work(self, request: Request) -> float:
        """A trial that was already in the table counts too, so that a search on a full table ends early."""
        trial = self.table.trials[request[0]]
        return trial.work * 4.0 ** (request[1] - trial.rung)

    def _shares(self, rung: int) -> dict[TopUpStrategy, float]:
        """Of the budget, for each strategy: all of it while it is close to the lead."""
        best, barely_direct = {}, False
        for strategy in self.strategies:
            first = min(self.pool(strategy, rung), key=_best_case, default=None)
            best[strategy] = _best_case(first) if first else math.inf
            if first and strategy == "dual":  # one that is all but indirect needs no search of its own
                usage = first.trial.usage
                barely_direct = (
                    usage.direct_launches * first.trial.design.direct_launch
                    < _TOKEN_DIRECT_SHARE * usage.sent
                )
        lead = min(best.values(), default=0.0)
        feasible = min(
            (each.cost(LIKELY) for name in best for each in self.pool(name, rung)), default=math.inf
        )
        shares = {}
        for strategy, cost in best.items():
            behind = (cost - lead) / max(abs(lead), 1e-300) if cost > lead else 0.0
            close = behind <= _CLOSE * (2 if rung < self.first_rung else 1) or cost < feasible
            close &= not (strategy == "dual" and barely_direct and cost > best.get("indirect", math.inf))
            shares[strategy] = 1.0 if close else _TRAILING_SHARE * (self._for_each or behind < 4 * _CLOSE)
        return shares

    def _opening(self, strategy: TopUpStrategy) -> list[Design]:
        hints = [hint for hint in self._hints if hint.strategy == strategy]
        return self._proposals.allowed(hints + self._proposals.first_guesses(strategy))

    def _spreading(
        self, strategy: TopUpStrategy, count: int, expanded: set[Design], number: int
    ) -> list[Design]:
        """The neighbours of the best designs not yet expanded, one of each kind so as not to huddle."""
        pool, designs = self.pool(strategy, 0), dict[Design, None]()
        if strategy == "dual" and "indirect" in self.strategies and number % 3 == 0:
            for each in nsmallest(2, self.pool("indirect", 0), key=_tuned_cost):
                designs |= dict.fromkeys(
                    self._new(self._proposals.with_direct(each.trial.design), self.first_rung)
                )
        bar = min((each.cost(LIKELY) for each in pool), default=math.inf)
        waiting = [each for each in pool if each.trial.design not in expanded]
        if number > _ROUNDS[0] / 2:
            waiting = [each for each in waiting if each.tuned_cost <= bar + _PROMISING * abs(bar)]
        kinds = set()
        for each in _interleaved(waiting, 40, _tuned_cost, _cost_at(LIKELY)):
            design = each.trial.design
            if len(designs) >= count:
                break
            kind = design.parking_orbits, design.gap, design.direct_launcher, design.aimed
            if kind not in kinds and design not in expanded:
                kinds.add(kind)
                expanded.add(design)
                designs |= dict.fromkeys(self._new(self._proposals.neighbours(each), self.first_rung))
        return list(designs)

    def _sharpening(self, strategy: TopUpStrategy, rung: int, count: int, tuned: set[Design]) -> list[Design]:
        """Of the best designs, longer trials of those that lack one, and tunings of the rest."""
        pool, designs = self.pool(strategy, rung - 1), dict[Design, None]()
        last = rung == self.first_rung + 2
        bar = min((each.cost(SAFE) for each in pool if each.trial.rung >= rung), default=math.inf)
        for each in _interleaved(
            pool,
            4 * count,
            _cost_at(SAFE if last else LIKELY),
            _tuned_cost,
            _cost_at(LIKELY if last else PLAUSIBLE),
        ):
            design = each.trial.design
            if len(designs) >= count:
                break
            if min(each.tuned_cost, each.cost(PLAUSIBLE)) > bar + _CLOSE / 3 * abs(bar):
                continue
            if (design, rung) not in self._asked:
                designs[design] = None
            elif design not in tuned:
                tuned.add(design)
                designs |= dict.fromkeys(self._new(self._proposals.tunings(each), rung))
        return list(designs)

    def _new(self, designs: Iterable[Design], rung: int) -> list[Design]:
        return [design for design in self._proposals.allowed(designs) if (design, rung) not in self._asked]

    def _race(self, lowest: int, budget: float) -> Rounds:
        """Lengthen the trials that may yet undercut the safest bet of their strategy."""
        spent, settled = 0.0, self.first_rung + 2
        while spent < budget:
            self.table.workers.progress("Racing the best", int(100 * spent / budget), 100)
            pools = {each: self.pool(each, lowest) for each in self.strategies}
            bars = {
                strategy: min(
                    (each.cost(SAFE) for each in pool if each.trial.rung >= settled), default=math.inf
                )
                for strategy, pool in pools.items()
            }
            rivals = []
            for strategy, pool in pools.items():
                bar = bars[strategy] if budget == math.inf else min(bars.values())
                rivals += [
                    (self._gain(each, bar), each)
                    for each in pool
                    if each.trial.rung < self.top_rung
                    and rung_size(each.trial.rung + 1) < 1.5 * (budget - spent)
                ]
            hopeful = (pair for pair in rivals if pair[0] > (0 if budget == math.inf else _LEAST_GAIN))
            longer = nlargest(
                16 if budget == math.inf else 2, hopeful, key=lambda pair: (pair[0], -pair[1].cost(PLAUSIBLE))
            )
            if not longer:
                return
            requests = [(each.trial.design, each.trial.rung + 1) for _, each in longer]
            yield requests
            spent += sum(map(self._work, requests))

    def _gain(self, appraisal: Appraisal, bar: float) -> float:
        """The share of the cost that a longer trial is expected to save, for each unit of its work."""
        option, rung = appraisal.option(PLAUSIBLE), appraisal.trial.rung
        if option is None:
            return 0.0
        if bar == math.inf:
            return 1.0
        # Its cost is noisy too, until the trial is long.
        noise = 1 / math.sqrt(rung_size(rung)) if rung < self.first_rung + 2 else -_NEGLIGIBLE
        saving = (bar - option.cost) / max(abs(bar), 1e-300) + noise
        error = max(appraisal.safe_level - appraisal.needed_level, 1e-9) / SAFE
        margin = min((option.level - appraisal.needed_level) / error, SAFE)
        becomes_safe = max(NormalDist().cdf(margin - SAFE / 2), 1e-3)
        return saving * becomes_safe / 4.0 ** (rung - self.first_rung - 2)


def _best_case(appraisal: Appraisal) -> float:
    return min(appraisal.tuned_cost, appraisal.cost(LIKELY))


def _tuned_cost(appraisal: Appraisal) -> tuple[float, float]:
    return appraisal.tuned_cost, appraisal.miss


def _cost_at(margin: float) -> Callable[[Appraisal], tuple[float, float]]:
    return lambda appraisal: (appraisal.cost(margin), appraisal.miss)


def _interleaved(
    pool: Sequence[Appraisal], count: int, *orders: Callable[[Appraisal], tuple[float, float]]
) -> list[Appraisal]:
    """The first `count` in each order, taking turns."""
    return [
        each
        for turn in zip(*(nsmallest(count, pool, key=order) for order in orders), strict=True)
        for each in turn
    ]
