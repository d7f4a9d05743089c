"""Confirming every year on fresh seeds, since the winner of many noisy trials is flattered."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.finishing import with_more_stock
from orbitspares.planning.missions.judging import Attempt, raised
from orbitspares.planning.missions.search import Search
from orbitspares.planning.missions.settings import SETTINGS, Schedule
from orbitspares.planning.missions.solving import Solver
from orbitspares.planning.planner import Samples, Workers
from orbitspares.planning.questions import Question
from orbitspares.planning.verdicts import RISK, Verdict, judged, simplest_first
from orbitspares.simulation.measurement import PiledUp, TopUpMeasurement
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import GROUPS, Sample, runs_for, take_sample
from orbitspares.simulation.missions.simulator import measure
from orbitspares.simulation.statistics import Estimate, Seed

_STREAM = 5
_LEAST_CEILING = 4e6
"""The work to which a confirmation may grow, however low the effort."""
_AMPLE_ROOM = 0.75
"""A period that fails with a shortfall under this share of its allowance lacks only more missions."""
_RETRY_ERRORS = 2.0
"""The standard errors that a period is given to spare, beyond the margin of the next confirmation."""
_LEAST_PROGRESS = 0.25
_WORTH_MORE_RUNS = 0.01
"""A safer policy that adds more than this share to the cost waits until more missions have been tried."""


class MissionSamples(Samples):
    def __init__(self, mission: PreparedMission, workers: Workers) -> None:
        self._mission, self._workers = mission, workers
        self._samples: dict[tuple[TopUpPolicy, int], tuple[PreparedPolicy, Sample]] = {}

    def _seed(self, attempt: int) -> Seed:
        return self._workers.seed, _STREAM, attempt

    def _accounts(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Accounts:
        return Accounts(scenario, *self._samples[policy, attempt])

    def measurement(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> TopUpMeasurement:
        return measure(self._accounts(scenario, policy, attempt), self._seed(attempt))

    def annual_cost(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Estimate:
        return self._accounts(scenario, policy, attempt).annual_cost()

    def confirm(
        self, question: Question, policy: TopUpPolicy, runs: int, attempt: int, out_of_reach: Collection[int]
    ) -> Verdict:
        workers, known = self._workers, self._samples.get((policy, attempt))
        if known is None or known[1].runs.sum() < runs:
            prepared = PreparedPolicy.of(self._mission, policy)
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
        goals = self._accounts(question.scenario, policy, attempt).goals(question.targets, out_of_reach)
        verdict = judged(question, self.measurement(question.scenario, policy, attempt), goals, attempt)
        return replace(verdict, missed=tuple(out_of_reach))

    def confirm_solved(self, search: Search, solver: Solver, schedule: Schedule) -> Verdict:
        """Try the cheapest policy that passed; then, as its figures suggest, more missions or a safer one."""
        runs = search.first_runs * schedule.confirming_length
        usual_most = max(runs * SETTINGS.more_runs, runs_for(self._mission, _LEAST_CEILING))
        utmost = max(usual_most, runs * SETTINGS.more_runs**2) if schedule is SETTINGS.plan else usual_most
        fallback = Verdict(solver.design.family.strategy, "infeasible")
        tried = solver.to_confirm
        for number in range(SETTINGS.attempts):
            if tried is None:
                break
            policy = tried.score.trial.policy
            verdict = self.confirm(search.question, policy, runs, number, search.scorer.out_of_reach)
            if verdict.status == "holds":
                return verdict
            fallback = verdict if verdict.measurement else fallback
            if (policy, number) not in self._samples or number + 1 == SETTINGS.attempts:
                break
            ceilings, lacks_runs, is_near = self._lessons(search, tried, number)
            may_grow = verdict.status != "infeasible" and runs < (utmost if is_near else usual_most)
            safer = None if lacks_runs else _tightened(search, solver, tried, ceilings)
            is_dear = safer and safer.score.cost > raised(tried.score.cost, _WORTH_MORE_RUNS)
            if may_grow and (safer is None or (is_dear and is_near)):
                runs *= SETTINGS.more_runs
            elif safer:
                tried = safer
            elif np.isfinite(ceilings).any() and (stocked := _restocked(search, solver, tried, ceilings)):
                solver, tried = stocked, stocked.to_confirm
            else:
                break
        return fallback

    def confirm_known(self, search: Search, policy: TopUpPolicy, bar: float) -> list[Verdict]:
        """Confirm a policy as it stands, if a trial puts its cost under `bar`."""
        if not search.allows(policy):
            return []
        (score,) = search.scored([policy], SETTINGS.plan.final_length)
        if score.cost >= bar or not search.scorer.holds(score, -1):
            return []
        runs, beyond = search.first_runs * SETTINGS.plan.confirming_length, search.scorer.out_of_reach
        verdict = self.confirm(search.question, policy, runs, 0, beyond)
        if verdict.status == "unconfirmed":
            verdict = self.confirm(search.question, policy, runs * SETTINGS.more_runs, 1, beyond)
        return [verdict]

    def _lessons(self, search: Search, tried: Attempt, number: int) -> tuple[Array, bool, bool]:
        """Return how low the trial's shortfalls must go next, and whether it lacks only runs.

        Last comes whether more runs would confirm it, if its figures stayed as they are.
        """
        question, scorer = search.question, search.scorer
        accounts = self._accounts(question.scenario, tried.score.trial.policy, number)
        ceilings = np.full(tried.score.shortfalls.shape, math.inf)
        lacks_runs, is_near = False, True
        growth = math.sqrt(SETTINGS.more_runs)
        for column in np.flatnonzero(scorer.is_own):
            served = accounts.service(scorer.periods[column])
            for row, (name, target) in enumerate(question.targets.items()):
                if name not in served:
                    continue
                lowest = served[name].lower_bound(1 - RISK / 2 ** (number + 2))
                worst = (1 - lowest + _RETRY_ERRORS * served[name].standard_error) / (1 - target)
                is_near &= (served[name].value - target) * growth >= served[name].value - lowest
                room = 1 - scorer.unavoidable[row, column]
                if lowest < target and (
                    (1 - served[name].value) / (1 - target) < _AMPLE_ROOM or worst - 1 > room / 2
                ):
                    lacks_runs |= served[name].value > target
                if worst > 1:
                    shortfall, floor = tried.score.shortfalls[row, column], scorer.unavoidable[row, column]
                    ceilings[row, column] = max(shortfall / worst, min(floor + room / 10, shortfall))
        return ceilings, lacks_runs, is_near


def _tightened(search: Search, solver: Solver, failed: Attempt, ceilings: Array) -> Attempt | None:
    solver.tighten(failed, ceilings)
    search.drive(solver.finish())
    found = solver.to_confirm
    return found if _is_safer(found, failed, ceilings) else None


def _restocked(search: Search, solver: Solver, failed: Attempt, ceilings: Array) -> Solver | None:
    """No risk helps a year that ends before any order can arrive, but a stock may."""
    rivals = with_more_stock(search, solver, failed.safety)
    safer = [each for each in rivals if _is_safer(each.best, failed, ceilings)]
    if best := min(safer, key=lambda each: each.merit, default=None):
        search.drive(best.finish())
    return best


def _is_safer(attempt: Attempt | None, failed: Attempt, ceilings: Array) -> bool:
    """Whether it goes some way towards the ceiling that the failed attempt was furthest over."""
    if attempt is None or attempt is failed or not ceilings.size:
        return False
    excess = failed.score.shortfalls - ceilings
    gained = failed.score.shortfalls - attempt.score.shortfalls
    return bool(gained.flat[excess.argmax()] > _LEAST_PROGRESS * excess.max())


def surcharged_cost(question: Question, verdict: Verdict) -> float:
    if (found := verdict.measurement) is None:
        return math.inf
    prices = question.prices(len(found.used["total_spares"]))
    return verdict.cost + sum(float(price @ found.used[name]) for name, price in prices.items())


def in_order(verdicts: Sequence[Verdict], question: Question) -> list[Verdict]:
    """Return the plan, then the best of each other strategy and rule. The simplest wins a near tie."""
    cost = partial(surcharged_cost, question)
    ranked = sorted(verdicts, key=lambda each: (*each.rank[:2], cost(each)))
    if ranked and ranked[0].measurement:
        most = raised(cost(ranked[0]), SETTINGS.tie)
        tied = [each for each in ranked if each.status == ranked[0].status and cost(each) <= most]
        ranked = simplest_first(
            ranked, [(each, each.measurement.policy) for each in tied if each.measurement]
        )
    kept: list[Verdict] = []
    for verdict in ranked:
        rules = {
            each.measurement.policy.rule for each in kept if each.measurement and each.strategy != "none"
        }
        has_new_rule = verdict.measurement and verdict.measurement.policy.rule not in rules
        if has_new_rule or all(each.strategy != verdict.strategy for each in kept):
            kept.append(verdict)
    return kept
