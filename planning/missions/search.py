"""The search for one question: every family starts, and those that may win go on to longer trials."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.top_up.costs import ride_along_price
from orbitspares.formulation.top_up.policy import LOOK_AHEAD_VARIABLES, TopUpPolicy
from orbitspares.planning.missions.families import FamilySearch
from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.reach import Reach
from orbitspares.planning.missions.readings import Reader
from orbitspares.planning.missions.settings import SETTINGS, Stage
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.table import Request, TrialTable
from orbitspares.planning.planner import Strategies
from orbitspares.planning.questions import Question
from orbitspares.simulation.missions.sampling import work_per_mission

_FEWEST_NEW, _NARROWING = 4, 3
_SEARCHED_NOT_LISTED = (*LOOK_AHEAD_VARIABLES, "start_spares")
"""Their derived ranges are too fine to list, so an exhaustive search takes them only where they are given."""


class Search:
    def __init__(
        self,
        table: TrialTable,
        question: Question,
        effort: float,
        strategies: Strategies,
        seed: int,
        reach: Reach,
    ) -> None:
        """`effort` goes half to longer trials and half to more of them."""
        self.table, self.question, self.space = table, question, Space(question.scenario)
        shell, scenario = table.shell, question.scenario
        self.reader, self._guesses = Reader(shell, self.space, question, reach), Guesses(self.space)
        work = SETTINGS.first_work * math.sqrt(effort)
        work *= 2 if self.reader.allowed.min(initial=1) < SETTINGS.tight_shortfall else 1
        self.first_runs = max(2 ** round(math.log2(work / work_per_mission(shell))), SETTINGS.fewest_runs)
        self._breadth = effort * work / math.sqrt(effort) / (self.first_runs * work_per_mission(shell))
        each = scenario.costs.satellite + ride_along_price(scenario)
        scale = max((shell.ends_expected + shell.planes) * each / shell.terms.years, 1e-6)
        self.families = {
            family: FamilySearch(family, self.reader, self._guesses, seed, scale)
            for family in self.space.axes
            if family.strategy in strategies and (family.rule in question.rules or family.strategy == "none")
        }
        self.finished: list[FamilySearch] = []
        """Those that went through their last stage."""
        self._read, self._done, self._total = 0, 0.0, 1.0
        self._progress: Progress = silent
        self._fulfil([])

    def run(
        self,
        hints: Sequence[TopUpPolicy] = (),
        *,
        stages: Sequence[Stage] = SETTINGS.stages,
        alternatives: bool = False,
        exhaustive: bool = False,
        progress: Progress = silent,
    ) -> None:
        """With `alternatives`, the best of each strategy and rule is finished too, on shorter trials."""
        self._progress = progress
        self._total = sum(self._work(stage) * (stage.rounds + 1) for stage in stages)
        leading = self._open(stages, hints, exhaustive)
        for number, stage in enumerate(stages[1:], 1):
            self._run_stage(leading, stage, stages[-1], hints)
            self.finished += leading if stage is stages[-1] else []
            leading = self._close_to_the_lead(leading, SETTINGS.behind_at_last / _NARROWING**number)
        if alternatives:
            trailing, last = self._wanted_as_alternatives(self.finished), SETTINGS.trailing_stages[-1]
            leaders = [policy for each in self.finished for policy in each.leaders(1)]
            for stage in SETTINGS.trailing_stages:
                self._run_stage(
                    [each for each in trailing if each.runs <= self._runs(stage)],
                    stage,
                    last,
                    (),
                    leaders * (stage is not last),
                )
            self.finished += trailing

    def finalist(
        self, search: FamilySearch, attempt: int, tried: Sequence[TopUpPolicy]
    ) -> TopUpPolicy | None:
        """The cheapest safe bet, safer with each attempt. Until one is near the best, the search goes on."""
        margin, stage = SETTINGS.safe_margin + SETTINGS.added_margin * attempt, SETTINGS.last_resort
        search.hold_to(margin)
        for number in range(stage.rounds):
            safe = search.safest(margin - SETTINGS.near_margin, tried)
            if search.is_hopeless or (
                safe and safe.cost - search.merit <= SETTINGS.near_cost * abs(safe.cost)
            ):
                break
            self._fulfil(search.round(stage, stage.variations * (number > 0 and not safe)))
        self._fulfil(search.without_negative_caution(search.safest(margin - SETTINGS.near_margin, tried)))
        found = search.safest(margin - SETTINGS.near_margin, tried) or search.safest(0, tried, by_margin=True)
        return found.trial.policy if found else None

    def _runs(self, stage: Stage) -> int:
        return self.first_runs << stage.rung

    def _count(self, at_effort_one: int) -> int:
        return at_effort_one and max(round(at_effort_one * self._breadth), min(at_effort_one, _FEWEST_NEW))

    def _work(self, stage: Stage) -> float:
        """Planned for one round."""
        return (stage.tunings + self._count(stage.variations)) * 2.0**stage.rung

    def _fulfil(self, requests: Iterable[Request], stage: Stage | None = None) -> None:
        self.table.fulfil(requests)
        for trial in islice(self.table.trials.values(), self._read, None):
            family = self.families.get(Family.of(trial.policy))
            if family and trial.policy in self.space:
                family.enter(self.reader.read(trial))
        self._read = len(self.table.trials)
        if stage and stage not in SETTINGS.trailing_stages:
            self._done = min(self._done + self._work(stage), self._total)
            self._progress("Searching", round(self._done), round(self._total))

    def _open(
        self, stages: Sequence[Stage], hints: Sequence[TopUpPolicy], exhaustive: bool
    ) -> list[FamilySearch]:
        """The first stage. The bar that a family must keep within comes down as it goes."""
        stage, going, requests = stages[0], list(self.families.values()), []
        for each in going:
            guesses = self._guesses.first(each.family)
            spread = np.random.default_rng(0).permutation(len(guesses))[: self._count(stage.promoted)]
            policies = [*self._hinted(each, hints), *(guesses[at] for at in spread)]
            policies += self._every_policy(each.family) if exhaustive else []
            requests += each.begin(self._runs(stage), self._runs(stages[-1]), policies)
        self._fulfil(requests, stage)
        bars = np.geomspace(
            SETTINGS.behind_at_first, SETTINGS.behind_at_last, stage.rounds - SETTINGS.opening_rounds
        )
        for number in range(-SETTINGS.opening_rounds, len(bars)):
            variations = self._count(stage.variations) * (number >= 0)
            requests = [request for each in going for request in each.round(stage, variations)]
            if (number + 1) % SETTINGS.rounds_between_seedings == 0:
                for each in going:
                    requests += self._from_indirect(each)
            self._fulfil(requests, stage)
            going = (
                self._close_to_the_lead(going, bars[number + 1]) if -1 <= number < len(bars) - 1 else going
            )
        return going

    def _run_stage(
        self,
        going: Sequence[FamilySearch],
        stage: Stage,
        last: Stage,
        hints: Sequence[TopUpPolicy],
        borrowing_from: Sequence[TopUpPolicy] = (),
    ) -> None:
        """Luck in a short trial must not lose a known good design, so hints are promoted too."""
        requests = []
        for each in going:
            known = [hint for hint in hints if Family.of(hint) == each.family and hint in self.space]
            promoted = each.leaders(self._count(stage.promoted)) + known[: stage.tunings]
            promoted += each.neighbouring_stocks() if stage.variations else []
            promoted += [
                policy for other in borrowing_from for policy in self._guesses.like(each.family, other)
            ]
            requests += each.begin(self._runs(stage), self._runs(last), promoted)
        self._fulfil(requests, stage)
        for number in range(stage.rounds):
            variations = self._count(stage.variations) * (number < stage.rounds - 1)
            self._fulfil([request for each in going for request in each.round(stage, variations)], stage)

    def _hinted(self, search: FamilySearch, hints: Sequence[TopUpPolicy]) -> list[TopUpPolicy]:
        own = (hint for hint in hints if Family.of(hint) == search.family)
        return [policy for hint in own for policy in search.moved_in(hint, self._guesses)]

    def _from_indirect(self, dual: FamilySearch) -> list[Request]:
        indirect = self.families.get(Family("indirect", dual.family.rule))
        if dual.family.strategy != "dual" or indirect is None:
            return []
        policies = (
            each for leader in indirect.leaders(1) for each in self._guesses.with_direct(dual.family, leader)
        )
        return [(policy, dual.runs) for policy in policies]

    def _close_to_the_lead(self, going: Sequence[FamilySearch], bar: float) -> list[FamilySearch]:
        merits = {each.family: each.merit for each in going}
        if not merits or (lead := min(merits.values())) == math.inf:
            return []
        leader = min(merits, key=lambda family: merits[family])
        return [
            each
            for each in going
            if merits[each.family] <= lead + _allowed(each.family, leader, bar) * abs(lead)
            and not self._all_but_indirect(each, merits, bar)
        ]

    def _all_but_indirect(self, search: FamilySearch, merits: Mapping[Family, float], bar: float) -> bool:
        """Such a dual family always stays close, and would only repeat the indirect one's search."""
        indirect = merits.get(Family("indirect", search.family.rule))
        if search.family.strategy != "dual" or indirect is None or bar > SETTINGS.behind_at_first / 4:
            return False
        worth = search.best(1)[0].points[0].reading.trial.worth
        direct = worth.orders[1] @ np.arange(worth.orders.shape[1])
        return bool(direct < SETTINGS.slight_direct_share * worth.sent) and search.merit > indirect * (
            1 - SETTINGS.tie
        )

    def _wanted_as_alternatives(self, leading: Sequence[FamilySearch]) -> list[FamilySearch]:
        """The best of each strategy, and of each rule, that no leader stands for."""
        chosen = list(leading)
        for each in sorted(self.families.values(), key=lambda search: search.merit):
            new_strategy = all(other.family.strategy != each.family.strategy for other in chosen)
            if each.merit < math.inf and (
                new_strategy or all(other.family.rule != each.family.rule for other in chosen)
            ):
                chosen.append(each)
        return chosen[len(leading) :]

    def _every_policy(self, family: Family) -> list[TopUpPolicy]:
        axes = {
            name: values
            for name, values in self.space.axes[family].items()
            if name in self.space.given or name not in _SEARCHED_NOT_LISTED
        }
        if (count := math.prod(map(len, axes.values()))) > SETTINGS.most_exhaustive:
            raise InputError(
                f"search: --exhaustive would try {count:,} {family.strategy} policies, past the limit of "
                f"{SETTINGS.most_exhaustive:,}; give narrower ranges in [search], or leave it out"
            )
        return self._guesses.completed(
            family, [dict(zip(axes, each, strict=True)) for each in product(*axes.values())]
        )


def _allowed(family: Family, leader: Family, bar: float) -> float:
    """The share by which a family may be behind."""
    if leader.strategy == "direct" and family == leader._replace(rule="fixed"):
        return max(bar, SETTINGS.plain_behind)
    return bar * (SETTINGS.dual_allowance if family.strategy == "dual" else 1)
