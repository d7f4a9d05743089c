"""Confirming every year on fresh seeds, since the winner of many noisy trials is flattered."""

from collections.abc import Collection, Sequence

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.families import FamilySearch
from orbitspares.planning.missions.search import Search
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.planner import Workers
from orbitspares.planning.questions import Question
from orbitspares.planning.verdicts import Verdict, judged
from orbitspares.simulation.measurement import PiledUp, TopUpMeasurement
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy, Seed
from orbitspares.simulation.missions.sampling import GROUPS, Sample, take_sample
from orbitspares.simulation.missions.simulator import measure

_STREAM = 5
_AMPLE_ROOM = 0.85
"""A policy whose every shortfall is under this share of its allowance lacks only more missions."""


class Confirmations:
    """Samples on seeds that no trial uses. They hold no prices, and are kept."""

    def __init__(self, shell: PreparedMission, workers: Workers) -> None:
        self._shell, self._workers = shell, workers
        self._samples: dict[tuple[TopUpPolicy, int], tuple[PreparedPolicy, Sample]] = {}

    def _seed(self, attempt: int) -> Seed:
        return self._workers.seed, _STREAM, attempt

    def accounts(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Accounts:
        return Accounts(scenario, *self._samples[policy, attempt])

    def measurement(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> TopUpMeasurement:
        return measure(self.accounts(scenario, policy, attempt), self._seed(attempt))

    def of_policy(
        self, question: Question, policy: TopUpPolicy, runs: int, attempt: int, out_of_reach: Collection[int]
    ) -> Verdict:
        workers, known = self._workers, self._samples.get((policy, attempt))
        if known is None or known[1].runs.sum() < runs:
            prepared = PreparedPolicy.of(self._shell, policy)
            try:
                sample = take_sample(
                    prepared,
                    max(runs, GROUPS),
                    self._seed(attempt),
                    jobs=workers.jobs,
                    scheduler=workers.scheduler,
                )
            except PiledUp:
                return Verdict(policy.strategy, "infeasible")
            self._samples[policy, attempt] = prepared, sample
        goals = self.accounts(question.scenario, policy, attempt).goals(question.targets, out_of_reach)
        return judged(question, self.measurement(question.scenario, policy, attempt), goals, attempt)

    def of_family(self, search: Search, family: FamilySearch) -> Verdict:
        """Try the cheapest safe bet; then, as its figures suggest, more missions or a safer policy."""
        question, runs = search.question, family.runs << SETTINGS.confirming_rungs
        out_of_reach = search.reader.out_of_reach
        fallback, tried = Verdict(family.family.strategy, "infeasible"), list[TopUpPolicy]()
        policy, most_runs = search.finalist(family, 0, tried), runs * SETTINGS.more_runs**2
        for attempt in range(SETTINGS.attempts):
            if policy is None:
                break
            verdict = self.of_policy(question, policy, runs, attempt, out_of_reach)
            if verdict.status == "holds":
                return verdict
            fallback = verdict if verdict.measurement else fallback
            if verdict.measurement and runs < most_runs and self._has_room(question, verdict, out_of_reach):
                runs *= SETTINGS.more_runs
            elif attempt + 1 < SETTINGS.attempts:
                tried.append(policy)
                policy = search.finalist(family, len(tried), tried)
        return fallback

    def _has_room(self, question: Question, verdict: Verdict, out_of_reach: Collection[int]) -> bool:
        assert verdict.measurement
        accounts = self.accounts(question.scenario, verdict.measurement.policy, verdict.attempt)
        goals = accounts.goals(question.targets, out_of_reach)
        return all(1 - estimate.value < _AMPLE_ROOM * (1 - target) for estimate, target in goals)


def in_order(verdicts: Sequence[Verdict], question: Question) -> list[Verdict]:
    """The plan, then the best of each other strategy and rule. A fixed plan wins a tie, as simpler to fly."""

    def rank(verdict: Verdict) -> tuple[bool, bool, float]:
        if (found := verdict.measurement) is None:
            return verdict.rank
        prices = question.prices(len(found.used["total_spares"]))
        cost = verdict.cost + sum(float(price @ found.used[name]) for name, price in prices.items())
        return *verdict.rank[:2], cost + SETTINGS.tie * abs(cost) * found.policy.looks_ahead

    kept: list[Verdict] = []
    for verdict in sorted(verdicts, key=rank):
        rules = {
            each.measurement.policy.looks_ahead
            for each in kept
            if each.measurement and each.strategy != "none"
        }
        new_rule = verdict.measurement and verdict.measurement.policy.looks_ahead not in rules
        if new_rule or all(each.strategy != verdict.strategy for each in kept):
            kept.append(verdict)
    return kept
