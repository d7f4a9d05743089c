"""From a mission to the plan to act on."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import ALL_RISKS, TopUpPolicy
from orbitspares.planning.charge import early_years
from orbitspares.planning.comparing import objective, policies_of
from orbitspares.planning.edges import edges_of
from orbitspares.planning.miss_causes import miss_causes
from orbitspares.planning.missions.confirmation import MissionSamples
from orbitspares.planning.missions.diagnosis import diagnose, strategies_in_practice
from orbitspares.planning.missions.evaluation import CONFIRMING, FIRST, Evaluation
from orbitspares.planning.missions.promises import Problem, Promises
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.stored import mission_physics, opened_trials
from orbitspares.planning.missions.stresses import MissionStressTests
from orbitspares.planning.missions.table import TrialTable
from orbitspares.planning.missions.trials import Trial
from orbitspares.planning.places import RADIATION_BELTS_KM
from orbitspares.planning.planner import Coverage, Planner, Recommendation, Strategies, Workers
from orbitspares.planning.questions import Question, without_caps
from orbitspares.planning.sizes import refuse_if_too_large
from orbitspares.planning.trial_folders import Physics, TrialFolder
from orbitspares.planning.verdicts import Candidate, Verdict, simplest_first
from orbitspares.simulation.missions.prepared_mission import PreparedMission, years_beyond
from orbitspares.simulation.missions.simulator import warnings_of
from orbitspares.solve.diagnosis import Diagnosis


def _physics(scenario: Scenario) -> dict[str, Any]:
    """A folder may mix these terms of the launchers, but one planner has only its own."""
    terms = {f"{name}.capacity": scenario.launcher(name).capacity for name in scenario.launcher_names}
    return mission_physics(scenario) | terms | {"primary.aimed_at_launch": scenario.primary.aimed_at_launch}


class MissionPlanner(Planner):
    physics: ClassVar[Physics] = staticmethod(_physics)
    samples: MissionSamples

    def __init__(
        self,
        scenario: Scenario,
        workers: Workers,
        folder: TrialFolder[Trial] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        mission = PreparedMission(scenario)
        super().__init__(
            scenario, workers, MissionSamples(mission, workers), MissionStressTests(mission, workers)
        )
        self._table = TrialTable(PreparedMission(scenario, beyond=years_beyond(scenario)), workers, folder)
        self._notes = notes

    @classmethod
    @contextmanager
    def opened(cls, scenario: Scenario, workers: Workers, folder: Path, question: str) -> Iterator[Self]:
        with opened_trials(folder, scenario, question) as (trials, notes):
            planner = cls(scenario, workers, trials, notes)
            try:
                yield planner
            finally:
                planner._table.save()

    @staticmethod
    def check(scenario: Scenario) -> None:
        refuse_if_too_large(scenario)
        if scenario.search.fleet_reorder_at and not scenario.primary.aimed_at_launch:
            raise InputError(
                "search.fleet_reorder_at: needs primary.aimed_at_launch = true; set that, or remove it"
            )
        for key in ("start_spares", "parking_start"):
            if scenario.today and getattr(scenario.search, key):
                raise InputError(f"search.{key}: from today nothing rides up; remove it")
        Space(scenario)

    @property
    def trial_counts(self) -> tuple[int, int]:
        return self._table.simulated, len(self._table.trials) - self._table.simulated

    def recommend(
        self, question: Question, effort: float, strategies: Strategies, *, exhaustive: bool = False
    ) -> Recommendation:
        """An effort over 1 starts from the plan of effort 1, so that it does not end with a dearer one."""
        hints = policies_of(self.answer_all([question], 1, strategies)) if effort > 1 else []
        problem = Problem(question, effort, strategies, hints, exhaustive, self.workers.progress)
        promises = Promises(self._table, self.samples)
        outcome, best, meet = promises.decided(problem)
        if best.measurement is None:
            in_practice = strategies_in_practice(outcome.evaluation, strategies)
            notes = self.notes_on(question, best)
            return self._without_a_plan(question, effort, strategies, exhaustive, in_practice, notes)
        rivals = dict.fromkeys(each.strategy for each in outcome.leading_policies())
        others = [promises.alternative(outcome, each, best) for each in rivals if each != best.strategy]
        first, *others = _in_order([best, *others])
        found = Recommendation(self, question, effort, strategies, first, others, meet=meet)
        return self._explained(found)

    def revise(
        self, question: Question, effort: float, strategies: Strategies, last: TopUpPolicy
    ) -> Recommendation:
        problem = Problem(question, SETTINGS.brief_effort * effort, strategies, [last])
        _, best, meet = Promises(self._table, self.samples).decided(problem)
        if not best.is_confirmed or best.later_years_missed:
            return self.recommend(question, effort, strategies)
        return self._explained(Recommendation(self, question, effort, strategies, best, [], meet=meet))

    def _explained(self, found: Recommendation) -> Recommendation:
        hints: list[TopUpPolicy] = []

        def holds_later_years(scenario: Scenario) -> bool:
            """The policy that does is the hint for the next scenario."""
            question = replace(found.question, scenario=scenario, may_miss=tuple(early_years(scenario)))
            problem = Problem(question, found.effort, found.strategies, until=FIRST)
            table = TrialTable(PreparedMission(scenario, beyond=years_beyond(scenario)), self.workers)
            outcome, _ = Promises(table, None).searched(problem.briefly(hints))
            holding = [each.policy for each in outcome.solutions if each.is_feasible]
            hints[:] = holding[:1] or hints
            return bool(holding)

        scenario, notes = found.question.scenario, self.notes_on(found.question, found.best)
        is_low = (
            scenario.constellation.altitude_km < RADIATION_BELTS_KM or scenario.search.parking_altitude_km
        )
        may_park = len(found.strategies) > 1 and is_low and not scenario.primary.flies_every_weeks
        if may_park and (reason := Space(scenario).places.why_none()):
            notes.append(f"No parking orbit can be used: {reason}. The plan does without.")
        return replace(found, notes=notes, miss_causes=miss_causes(found, holds_later_years))

    def notes_on(self, question: Question, verdict: Verdict) -> list[str]:
        found = verdict.measurement
        return [*self._notes, *(warnings_of(question.scenario, found.policy) if found else [])]

    def answer_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Verdict]:
        problems = (Problem(each, effort, strategies, hints) for each in questions)
        return [Promises(self._table, self.samples).decided(each)[1] for each in problems]

    def sketch_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Candidate | None]:
        problems = (Problem(each, effort, strategies, hints) for each in questions)
        outcomes = (Promises(self._table, None).holding_later_years(each)[0] for each in problems)
        return [
            each.evaluation.candidate(each.feasible.score, 0) if each.feasible else None for each in outcomes
        ]

    def _evaluation(self, question: Question, effort: float = 1) -> Evaluation:
        return Evaluation(self._table, Space(question.scenario), question, effort)

    def candidates(self, question: Question, strategies: Strategies) -> list[Candidate]:
        evaluation = self._evaluation(question)
        scores = evaluation.longest_scores(strategies)
        return [evaluation.candidate(each, 1) for each in scores if evaluation.is_safe(each)]

    def confirm(self, question: Question, policy: TopUpPolicy, effort: float, attempt: int = 0) -> Verdict:
        runs = self._evaluation(question, effort).runs(CONFIRMING)
        return self.samples.confirm(question, policy, runs, attempt, question.may_miss or ())

    def diagnose(self, question: Question, strategies: Strategies) -> Diagnosis:
        scenario = question.scenario
        unlimited = Question(without_caps(scenario), rules=question.rules)
        (found,) = (
            self.sketch_all([unlimited], SETTINGS.brief_effort, strategies) if question.limits() else [None]
        )
        may_miss = {*early_years(scenario), *(found.missed if found else ())}
        return diagnose(self._evaluation(replace(question, may_miss=tuple(may_miss))), strategies)

    def coverage(self, question: Question, policy: TopUpPolicy | None) -> Coverage:
        space = Space(question.scenario)
        axes = space.axes.get(Family.of(policy), {}) if policy else {}
        listed = {
            name: values for name, values in axes.items() if name not in ALL_RISKS or name in space.given
        }
        edges = edges_of(space.places, listed, policy) if policy else []
        whole_plane = "direct_at", -question.scenario.constellation.satellites_per_plane
        tried = len({policy for policy, _ in self._table.trials})
        return Coverage(
            tried, space.ranges, [each for each in edges if (each.variable, each.value) != whole_plane]
        )


def _in_order(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """The simplest wins a near tie."""
    ranked = sorted(verdicts, key=lambda each: each.rank)
    tied = [
        (each, each.measurement.policy)
        for each in ranked
        if each.measurement
        and each.rank[:-1] == ranked[0].rank[:-1]
        and math.isclose(objective(each), objective(ranked[0]), rel_tol=SETTINGS.tie)
    ]
    return simplest_first(ranked, tied)
