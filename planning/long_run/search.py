"""The search for one question: spread out on short trials, then tune and race the best on longer ones."""

import math
from collections.abc import Callable, Iterable, Sequence
from heapq import nlargest, nsmallest
from statistics import NormalDist

from orbitspares.formulation.top_up.policy import TOP_UP_STRATEGIES, TopUpStrategy
from orbitspares.planning.long_run.appraisal import LIKELY, PLAUSIBLE, SAFE, Appraisal, PricedTrials
from orbitspares.planning.long_run.design import LongRunDesign
from orbitspares.planning.long_run.proposals import Proposals
from orbitspares.planning.long_run.settings import SETTINGS
from orbitspares.planning.long_run.space import LongRunSpace
from orbitspares.planning.long_run.table import LongRunTable, Request, Round, Rounds
from orbitspares.planning.long_run.trials import LENGTH_FACTOR, failures_in
from orbitspares.planning.questions import Question

_APPRAISED_AT_ONCE = 2000


class LongRunSearch:
    def __init__(
        self,
        table: LongRunTable,
        question: Question,
        effort: float,
        strategies: Sequence[TopUpStrategy] = TOP_UP_STRATEGIES,
        *,
        hints: Iterable[LongRunDesign] = (),
        for_each_strategy: bool = False,
    ) -> None:
        """`hints` are tried first. Unless `for_each_strategy`, those that fall well behind are dropped."""
        self.table, self.question, self.effort = table, question, effort
        self.space = LongRunSpace(question.scenario)
        self.asked_for = strategies
        self.strategies = [each for each in self.space.strategies if each in strategies]
        self._proposals = Proposals(self.space)
        self._for_each = for_each_strategy
        self._hints = [each for hint in hints for each in self._proposals.moved_into_ranges(hint)]
        self._appraised: dict[TopUpStrategy, dict[LongRunDesign, Appraisal]] = {
            each: {} for each in self.strategies
        }
        self._read = 0
        self._asked: set[Request] = set()
        # A plane is short for about half as large a share of time as of failures.
        allowed = [(1 - target) * (1 + (name == "availability")) for name, target in question.targets.items()]
        rarity = sum(min(allowed, default=1) < each for each in SETTINGS.rare_shortfalls)
        self.first_length = rarity + (effort >= SETTINGS.deep_effort)
        self.settled_length = self.first_length + len(SETTINGS.stage_work) - 1
        """This is the last stage's. Its trials are long enough to choose a plan by."""
        top_length = SETTINGS.top_length + (effort >= SETTINGS.long_effort) - (effort < SETTINGS.brief_effort)
        self._top_length = max(top_length, self.settled_length)
        self._scale = effort * SETTINGS.rare_work**rarity

    def appraised(self, strategy: TopUpStrategy) -> dict[LongRunDesign, Appraisal]:
        """Appraise each trial that is within the ranges, and of this strategy in practice as in name."""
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

    def pool(self, strategy: TopUpStrategy, length: int) -> list[Appraisal]:
        """Return the trials of at least this length, or the longest that there are."""
        everything = self.appraised(strategy).values()
        length = min(length, max((each.trial.length for each in everything), default=0))
        return [each for each in everything if each.trial.length >= length]

    def rounds(self, stages: int = 4) -> Rounds:
        """Screen, tune at two greater lengths, and race; or do the first `stages` of those."""
        works = (*SETTINGS.stage_work, SETTINGS.race_work)[:stages]
        for stage, work in enumerate(works):
            budget = work * self._scale
            races = stage == len(SETTINGS.stage_work)
            for requests, done in (
                self.race(self.first_length + 1, budget) if races else self._stage(stage, budget)
            ):
                yield Round(requests, (sum(works[:stage]) + min(done, 1) * work) / sum(works))

    def every_design(self) -> Rounds:
        yield Round(
            [(design, self.first_length + 1) for design in self.space.every_design(self.strategies)], 1.0
        )

    def _stage(self, stage: int, budget: float) -> Rounds:
        length = self.first_length + stage
        rounds = SETTINGS.stage_rounds[stage]
        size = failures_in(length)
        spent = dict.fromkeys(self.strategies, 0.0)
        expanded: set[LongRunDesign] = set()
        for number in range(2 * rounds):
            may_trail = stage or number > SETTINGS.grace * rounds
            shares = self._shares(length - 1) if may_trail else dict.fromkeys(spent, 1.0)
            requests = {}
            for strategy, share in shares.items():
                room = (share * budget - spent[strategy]) / size
                hints = [hint for hint in self._hints if hint.strategy == strategy]
                if room <= 0:
                    designs = []
                elif stage:
                    count = max(int(min(share * budget / rounds / size, room)), SETTINGS.least_tuning)
                    designs = self._sharpening(strategy, length, count, expanded)
                    designs += hints[: SETTINGS.kept_hints] if (stage, number) == (1, 0) else []
                elif number:
                    count = int(min(max(budget / rounds / size, SETTINGS.least_round), room + 1))
                    designs = self._spreading(strategy, count, expanded)
                else:
                    count = max(int(SETTINGS.opening_share * room), SETTINGS.least_opening)
                    designs = self._proposals.allowed(hints + self._proposals.first_guesses(strategy))[:count]
                requests[strategy] = [(design, length) for design in dict.fromkeys(designs)]
                self._asked.update(requests[strategy])
            if not (wanted := [request for each in requests.values() for request in each]):
                return
            used = sum(
                min(spent[name] + size * len(requests[name]), shares[name] * budget) for name in shares
            )
            yield Round(wanted, used / budget / sum(shares.values()))
            for strategy, each in requests.items():
                spent[strategy] += sum(map(self._work, each))

    def _work(self, request: Request) -> float:
        """A trial that was already in the table counts too, so that a search on a full table ends early."""
        trial = self.table.trials[request[0]]
        return trial.work * LENGTH_FACTOR ** (request[1] - trial.length)

    def _shares(self, length: int) -> dict[TopUpStrategy, float]:
        """Give each strategy its share of the budget, which is all of it while it is close to the lead."""
        best = {}
        barely_direct = False
        for strategy in self.strategies:
            first = min(self.pool(strategy, length), key=_best_case, default=None)
            best[strategy] = _best_case(first) if first else math.inf
            if first and strategy == "dual":  # one that is all but indirect needs no search of its own
                usage = first.trial.usage
                barely_direct = (
                    usage.direct_launches * first.trial.design.direct_launch
                    < SETTINGS.barely_direct * usage.sent
                )
        lead = min(best.values(), default=0.0)
        feasible = min(
            (each.cost(LIKELY) for name in best for each in self.pool(name, length)), default=math.inf
        )
        shares = {}
        for strategy, cost in best.items():
            behind = (cost - lead) / max(abs(lead), 1e-300) if cost > lead else 0.0
            close = behind <= SETTINGS.close or cost < feasible
            close &= not (strategy == "dual" and barely_direct and cost > best.get("indirect", math.inf))
            shares[strategy] = (
                1.0 if close else SETTINGS.trailing_share * (self._for_each or behind < SETTINGS.hopeless)
            )
        return shares

    def _spreading(
        self, strategy: TopUpStrategy, count: int, expanded: set[LongRunDesign]
    ) -> list[LongRunDesign]:
        """List the neighbours of the best designs not yet expanded, one of each kind so as to spread out."""
        pool = self.pool(strategy, 0)
        designs = dict[LongRunDesign, None]()
        waiting = [each for each in pool if each.trial.design not in expanded]
        kinds = set()
        for each in _interleaved(waiting, SETTINGS.shortlist, _tuned_cost, _cost_at(LIKELY)):
            design = each.trial.design
            if len(designs) >= count:
                break
            kind = design.parking_orbits, design.gap, design.direct_launcher, design.aimed
            if kind not in kinds and design not in expanded:
                kinds.add(kind)
                expanded.add(design)
                designs |= dict.fromkeys(self._new(self._proposals.neighbours(each), self.first_length))
        return list(designs)

    def _sharpening(
        self, strategy: TopUpStrategy, length: int, count: int, tuned: set[LongRunDesign]
    ) -> list[LongRunDesign]:
        """Ask for longer trials of the best designs that lack one, and for tunings of the rest."""
        pool = self.pool(strategy, length - 1)
        designs = dict[LongRunDesign, None]()
        last = length == self.settled_length
        bar = min((each.cost(SAFE) for each in pool if each.trial.length >= length), default=math.inf)
        for each in _interleaved(
            pool,
            max(count, SETTINGS.shortlist),
            _cost_at(SAFE if last else LIKELY),
            _tuned_cost,
            _cost_at(LIKELY if last else PLAUSIBLE),
        ):
            design = each.trial.design
            if len(designs) >= count:
                break
            if min(each.tuned_cost, each.cost(PLAUSIBLE)) > bar + SETTINGS.tuning_reach * abs(bar):
                continue
            if (design, length) not in self._asked:
                designs[design] = None
            elif design not in tuned:
                tuned.add(design)
                designs |= dict.fromkeys(self._new(self._proposals.tunings(each), length))
        return list(designs)

    def _new(self, designs: Iterable[LongRunDesign], length: int) -> list[LongRunDesign]:
        return [design for design in self._proposals.allowed(designs) if (design, length) not in self._asked]

    def race(self, lowest: int, budget: float) -> Rounds:
        """Lengthen the trials that may yet undercut the safest bet (with no budget, their strategy's)."""
        spent = 0.0
        run = 0
        endless = budget == math.inf
        while spent < budget:
            pools = {each: self.pool(each, lowest) for each in self.strategies}
            bars = {
                strategy: min(
                    (each.cost(SAFE) for each in pool if each.trial.length >= self.settled_length),
                    default=math.inf,
                )
                for strategy, pool in pools.items()
            }
            rivals = [
                (self._gain(each, bars[strategy] if endless else min(bars.values())), each)
                for strategy, pool in pools.items()
                for each in pool
                if each.trial.length < self._top_length
                and failures_in(each.trial.length + 1) < budget - spent
            ]
            hopeful = [pair for pair in rivals if pair[0] > (0 if endless else SETTINGS.least_gain)]
            if not hopeful:
                return
            racers = SETTINGS.exhaustive_racers if endless else SETTINGS.racers
            longer = nlargest(racers, hopeful, key=lambda pair: (pair[0], -pair[1].cost(PLAUSIBLE)))
            requests = [(each.trial.design, each.trial.length + 1) for _, each in longer]
            most_to_run = run + sum(self._top_length - each.trial.length for _, each in hopeful)
            run += len(requests)
            work = sum(failures_in(length) for _, length in requests)
            yield Round(requests, run / most_to_run if endless else (spent + work) / budget)
            spent += sum(map(self._work, requests))

    def _gain(self, appraisal: Appraisal, bar: float) -> float:
        """Return the share of the cost that a longer trial is expected to save, for each unit of its work."""
        option, length = appraisal.option(PLAUSIBLE), appraisal.trial.length
        if option is None:
            return 0.0
        if bar == math.inf:
            return 1.0
        # Its cost is noisy too, until the trial is long.
        noise = 1 / math.sqrt(failures_in(length)) if length < self.settled_length else 0.0
        saving = (bar - option.cost) / max(abs(bar), 1e-300) + noise
        error = max(appraisal.safe_level - appraisal.needed_level, 1e-9) / SAFE
        margin = min((option.level - appraisal.needed_level) / error, SAFE)
        becomes_safe = NormalDist().cdf(margin - SAFE / 2)  # the next length halves the error
        return saving * becomes_safe / LENGTH_FACTOR ** (length - self.settled_length)


def _best_case(appraisal: Appraisal) -> float:
    return min(appraisal.tuned_cost, appraisal.cost(LIKELY))


def _tuned_cost(appraisal: Appraisal) -> tuple[float, float]:
    return appraisal.tuned_cost, appraisal.miss


def _cost_at(margin: float) -> Callable[[Appraisal], tuple[float, float]]:
    return lambda appraisal: (appraisal.cost(margin), appraisal.miss)


def _interleaved(
    pool: Sequence[Appraisal], count: int, *orders: Callable[[Appraisal], tuple[float, float]]
) -> list[Appraisal]:
    """Return the first `count` in each order, taking turns."""
    return [
        each
        for turn in zip(*(nsmallest(count, pool, key=order) for order in orders), strict=True)
        for each in turn
    ]
