"""Confirming every year on fresh seeds, since the winner of many noisy trials is flattered."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.charge import early_years, shortfalls_of
from orbitspares.planning.comparing import charge_at
from orbitspares.planning.missions.evaluation import CONFIRMING
from orbitspares.planning.missions.search import Outcome, finish
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.planner import Samples, Workers
from orbitspares.planning.questions import Question
from orbitspares.planning.trial_folders import other_physics, physics_of
from orbitspares.planning.verdicts import Verdict, confidence_at, judged
from orbitspares.simulation.measurement import PiledUp, TopUpMeasurement
from orbitspares.simulation.missions.costs import paid_parts
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import GROUPS, Sample, take_sample
from orbitspares.simulation.missions.service import held_periods
from orbitspares.simulation.missions.simulator import measure
from orbitspares.simulation.statistics import Estimate, Seed

_STREAM = 5


class MissionSamples(Samples):
    def __init__(self, mission: PreparedMission, workers: Workers) -> None:
        self._mission, self._workers = mission, workers
        self._samples: dict[tuple[TopUpPolicy, int], tuple[PreparedPolicy, Sample]] = {}

    def _seed(self, attempt: int) -> Seed:
        return self._workers.seed, _STREAM, attempt

    def _accounts(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Accounts:
        """Where the costs are simulated payments, other prices need the same missions to be run again."""
        prepared, sample = self._samples[policy, attempt]
        if paid_parts(scenario) and other_physics(physics_of(self._mission.scenario), physics_of(scenario)):
            prepared = PreparedPolicy.of(PreparedMission(scenario), policy)
            sample = take_sample(
                prepared, int(sample.runs.sum()), self._seed(attempt), jobs=self._workers.jobs
            )
        return Accounts(scenario, prepared, sample)

    def measurement(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> TopUpMeasurement:
        return measure(self._accounts(scenario, policy, attempt), self._seed(attempt))

    def annual_cost(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Estimate:
        return self._accounts(scenario, policy, attempt).annual_cost()

    def confirm(
        self, question: Question, policy: TopUpPolicy, runs: int, attempt: int, doubted: Collection[int]
    ) -> Verdict:
        """Every year but the doubted ones must pass. Those then share the same chance of error again."""
        scenario, workers = question.scenario, self._workers
        if (policy, attempt) not in self._samples:
            prepared, seed = PreparedPolicy.of(self._mission, policy), self._seed(attempt)
            try:
                sample = take_sample(
                    prepared, max(runs, GROUPS), seed, jobs=workers.jobs, scheduler=workers.scheduler
                )
            except PiledUp:
                return Verdict(policy.strategy, "infeasible")
            self._samples[policy, attempt] = prepared, sample
        accounts, confidence = self._accounts(scenario, policy, attempt), confidence_at(attempt, len(doubted))
        missed: list[int] = []
        for period in held_periods(scenario, self._mission.year_ends, ()):
            served = accounts.service(period) if period[0] + 1 in doubted else {}
            goals = ((served[name], target) for name, target in question.targets.items() if name in served)
            if any(estimate.lower_bound(confidence) < target for estimate, target in goals):
                missed += [year + 1 for year in period]
        measurement = measure(accounts, self._seed(attempt))
        verdict = judged(question, measurement, accounts.goals(question.targets, doubted), attempt)
        verdict = replace(
            verdict,
            status="falls_short" if missed and verdict.status == "holds" else verdict.status,
            missed=tuple(missed),
            later_years_missed=len(set(missed) - set(early_years(scenario))),
        )
        return replace(verdict, charge=charge_at(verdict, scenario))

    def confirm_best(self, outcome: Outcome, attempts: Iterator[int]) -> tuple[Outcome, Verdict]:
        """After a failure, correct the trials by what it measured, solve again, and run twice as long."""
        evaluation, verdict = outcome.evaluation, Verdict(None, "infeasible")
        question, runs = evaluation.question, evaluation.runs(CONFIRMING)
        for _ in range(SETTINGS.rounds):
            if not (best := outcome.feasible):
                break
            attempt = next(attempts)
            latest = self.confirm(question, best.policy, runs, attempt, best.unmet_years)
            verdict = latest if latest.measurement else verdict
            if latest.is_confirmed or (best.policy, attempt) not in self._samples:
                break
            years = self.measurement(question.scenario, best.policy, attempt).by_year or []
            evaluation = evaluation.corrected(best.score, shortfalls_of(question.scenario, years))
            outcome, runs = finish([best.start], outcome._replace(evaluation=evaluation)), 2 * runs
        return outcome, verdict
