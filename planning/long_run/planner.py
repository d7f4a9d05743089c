"""From a scenario without an end to the plan to act on."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import ClassVar, Self, TypeVar

import numpy as np

from orbitspares.formulation.schema.paper_scope import require_long_run
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.edges import edges_of
from orbitspares.planning.long_run import confirmation, diagnosis
from orbitspares.planning.long_run.appraisal import LIKELY, SAFE, PricedTrials
from orbitspares.planning.long_run.design import LongRunDesign
from orbitspares.planning.long_run.search import LongRunSearch
from orbitspares.planning.long_run.space import LongRunSpace
from orbitspares.planning.long_run.stresses import LongRunStressTests
from orbitspares.planning.long_run.table import LongRunTable
from orbitspares.planning.long_run.trials import CODEC, LongRunTrial
from orbitspares.planning.planner import Coverage, Planner, Recommendation, Strategies, Workers
from orbitspares.planning.questions import Question
from orbitspares.planning.sizes import refuse_if_too_large
from orbitspares.planning.trial_folders import Physics, TrialFolder, opened_folder, physics_of
from orbitspares.planning.verdicts import Candidate, Verdict
from orbitspares.simulation.long_run.simulator import warnings_of
from orbitspares.solve.diagnosis import Diagnosis

Step = TypeVar("Step")
_SEARCHING, _CONFIRMING = "Searching", "Confirming on fresh seeds"


class LongRunPlanner(Planner):
    physics: ClassVar[Physics] = staticmethod(physics_of)

    def __init__(
        self, scenario: Scenario, workers: Workers, folder: TrialFolder[LongRunTrial] | None = None
    ) -> None:
        self.table = LongRunTable(scenario, workers, folder)
        super().__init__(scenario, workers, self.table.samples, LongRunStressTests(self.table))
        self._has_other_seeds = any(trial.seed != workers.seed for trial in self.table.trials.values())

    @property
    def trial_counts(self) -> tuple[int, int]:
        return self.table.simulated, self.table.reused

    @classmethod
    @contextmanager
    def opened(
        cls, scenario: Scenario, workers: Workers, folder: Path, question_digest: str
    ) -> Iterator[Self]:
        """Yield a planner with the trials of `folder`, to which it adds its own."""
        with opened_folder(folder, CODEC, physics_of(scenario), question_digest) as stored:
            yield cls(scenario, workers, stored)

    @staticmethod
    def check(scenario: Scenario) -> None:
        require_long_run(scenario)
        refuse_if_too_large(scenario)
        LongRunSpace(scenario)

    def recommend(
        self, question: Question, effort: float, strategies: Strategies, *, exhaustive: bool = False
    ) -> Recommendation:
        search = LongRunSearch(self.table, question, effort, strategies, for_each_strategy=True)
        if exhaustive:
            self.table.drive("Trying every design", search.every_design())
            self.table.drive("Racing the best", search.race(0, math.inf))
        else:
            self.table.drive(_SEARCHING, search.rounds())
        verdicts = [confirmation.confirm(search, each) for each in self._confirming(search.strategies)]
        verdicts.sort(key=lambda verdict: verdict.rank)
        notes = _parking_notes(search, strategies)
        if not (verdicts and verdicts[0].measurement):
            return self._without_a_plan(
                question, effort, strategies, exhaustive, _strategies_in_practice(search), notes
            )
        notes += self.notes_on(question, verdicts[0])
        return Recommendation(
            self, question, effort, search.strategies, verdicts[0], verdicts[1:], notes=notes
        )

    def notes_on(self, question: Question, verdict: Verdict) -> list[str]:
        notes = warnings_of(question.scenario, verdict.measurement) if verdict.measurement else []
        if self._has_other_seeds:
            notes.append(
                "The folder's trials from other seeds steered this search, so it is no independent check of "
                "their plans. For that, leave out --trials."
            )
        return notes

    def answer_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Verdict]:
        searches = self._searches(questions, effort, strategies, hints)
        self.table.drive(_SEARCHING, *(search.rounds() for search in searches))
        return [confirmation.best_of(search) for search in self._confirming(searches)]

    def sketch_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Candidate | None]:
        searches = self._searches(questions, effort, strategies, hints)
        # A fleet's questions go a stage further, since it chooses among `candidates`, which take long trials.
        stages = [3 if each.surcharges or each.allowances else 2 for each in questions]
        self.table.drive(
            _SEARCHING, *(search.rounds(count) for search, count in zip(searches, stages, strict=True))
        )
        return [next(iter(_candidates(each, each.first_length + 1, LIKELY, 0.0)), None) for each in searches]

    def candidates(self, question: Question, strategies: Strategies) -> list[Candidate]:
        search = LongRunSearch(self.table, question, 1.0, strategies)
        return _candidates(search, search.settled_length, SAFE, 1.0)

    def confirm(self, question: Question, policy: TopUpPolicy, effort: float, attempt: int = 0) -> Verdict:
        search = LongRunSearch(self.table, question, effort)
        design = LongRunDesign.of(policy)
        self.table.run([(design, search.first_length)])  # a trial tells how long a sample is needed
        return confirmation.confirm_one(search, self.table.trials[design], policy.level, attempt)

    def diagnose(self, question: Question, strategies: Strategies) -> Diagnosis:
        return diagnosis.diagnose(LongRunSearch(self.table, question, 1.0, strategies))

    def coverage(self, question: Question, policy: TopUpPolicy | None) -> Coverage:
        space = LongRunSpace(question.scenario)
        ranges = {name: values for name, values in space.ranges.items() if name != "gap"}
        edges = edges_of(space.parking, ranges, policy) if policy else []
        whole_plane = "direct_at", -question.scenario.constellation.satellites_per_plane
        edges = [each for each in edges if (each.variable, each.value) != whole_plane or each.end == "max"]
        return Coverage(sum(design in space for design in self.table.trials), ranges, edges)

    def _searches(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy],
    ) -> list[LongRunSearch]:
        designs = [LongRunDesign.of(policy) for policy in hints]
        return [
            LongRunSearch(self.table, question, effort, strategies, hints=designs) for question in questions
        ]

    def _confirming(self, steps: Sequence[Step]) -> Iterator[Step]:
        for done, step in enumerate(steps):
            self.workers.progress(_CONFIRMING, done, len(steps))
            yield step
        if steps:
            self.workers.progress(_CONFIRMING, len(steps), len(steps))


def _candidates(search: LongRunSearch, length: int, margin: float, usage_errors: float) -> list[Candidate]:
    """List the trials of that length that meet the question by `margin`, cheapest with surcharges first."""
    pool = (each for strategy in search.strategies for each in search.pool(strategy, length))
    fit = [(option, each.trial) for each in pool if (option := each.option(margin))]
    if not fit:
        return []
    fit.sort(key=lambda pair: pair[0])
    priced = PricedTrials(search.question, search.space, [trial for _, trial in fit])
    used = {
        name: np.broadcast_to(values + usage_errors * priced.errors[name], priced.cost.shape)
        for name, values in priced.used.items()
    }
    return [
        Candidate(
            trial.design.at(level),
            float(priced.annual_cost[row, level]),
            {name: (float(values[row, level]),) for name, values in used.items()},
        )
        for row, ((_, level), trial) in enumerate(fit)
    ]


def _strategies_in_practice(search: LongRunSearch) -> list[TopUpStrategy]:
    """Return what the designs work out as, if none is what it is called."""
    if any(search.appraised(strategy) for strategy in search.strategies):
        return []
    tried = [each for each in search.table.trials.values() if each.design.strategy in search.strategies]
    return [name for name in search.space.strategies if any(trial.strategy == name for trial in tried)]


def _parking_notes(search: LongRunSearch, strategies: Strategies) -> list[str]:
    if len(strategies) == 1 or "indirect" not in strategies:
        return []
    parking = [
        each for name in search.strategies if name != "direct" for each in search.appraised(name).values()
    ]
    reason = search.space.parking.why_none()
    trials = [each.trial for each in parking]
    if trials and PricedTrials(search.question, search.space, trials).overburn(LIKELY).all():
        reason = "holding altitude through the stay takes more than satellite.propellant_kg"
    return [f"No parking orbit can be used: {reason}. The plan does without."] if reason else []
