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
from orbitspares.planning.long_run.design import Design
from orbitspares.planning.long_run.search import Search
from orbitspares.planning.long_run.space import Space
from orbitspares.planning.long_run.stresses import LongRunStressTests
from orbitspares.planning.long_run.table import TrialTable
from orbitspares.planning.long_run.trials import CODEC, Trial
from orbitspares.planning.planner import Coverage, Planner, Recommendation, Samples, Strategies, Workers
from orbitspares.planning.questions import Question
from orbitspares.planning.sizes import refuse_if_too_large
from orbitspares.planning.trial_folders import Physics, TrialFolder, opened_folder, physics_of
from orbitspares.planning.verdicts import Candidate, Verdict
from orbitspares.simulation.long_run.simulator import warnings_of
from orbitspares.simulation.measurement import TopUpMeasurement
from orbitspares.simulation.statistics import Estimate
from orbitspares.solve.diagnosis import Diagnosis

Step = TypeVar("Step")
_SEARCHING, _CONFIRMING = "Searching", "Confirming on fresh seeds"


class LongRunSamples(Samples):
    def __init__(self, table: TrialTable) -> None:
        self._table = table

    def measurement(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> TopUpMeasurement:
        return self._table.measure(scenario, policy, 0, attempt)

    def annual_cost(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Estimate:
        return self._table.annual_cost(scenario, policy, attempt)


class LongRunPlanner(Planner):
    physics: ClassVar[Physics] = staticmethod(physics_of)

    def __init__(
        self, scenario: Scenario, workers: Workers, folder: TrialFolder[Trial] | None = None
    ) -> None:
        self.table = TrialTable(scenario, workers, folder)
        super().__init__(scenario, workers, LongRunSamples(self.table), LongRunStressTests(self.table))
        self._has_other_seeds = any(trial.seed != workers.seed for trial in self.table.trials.values())

    @property
    def trial_counts(self) -> tuple[int, int]:
        return self.table.simulated, self.table.reused

    @classmethod
    @contextmanager
    def opened(
        cls, scenario: Scenario, workers: Workers, folder: Path, question_digest: str
    ) -> Iterator[Self]:
        """With the trials of `folder`, to which it adds its own."""
        with opened_folder(folder, CODEC, physics_of(scenario), question_digest) as stored:
            yield cls(scenario, workers, stored)

    @staticmethod
    def check(scenario: Scenario) -> None:
        require_long_run(scenario)
        refuse_if_too_large(scenario)
        Space(scenario)

    def recommend(
        self, question: Question, effort: float, strategies: Strategies, *, exhaustive: bool = False
    ) -> Recommendation:
        search = Search(self.table, question, effort, strategies, for_each_strategy=True)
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
        return [next(iter(_candidates(each, each.first_rung + 1, LIKELY, 0.0)), None) for each in searches]

    def candidates(self, question: Question, strategies: Strategies) -> list[Candidate]:
        search = Search(self.table, question, 1.0, strategies)
        return _candidates(search, search.settled_rung, SAFE, 1.0)

    def confirm(self, question: Question, policy: TopUpPolicy, effort: float, attempt: int = 0) -> Verdict:
        search, design = Search(self.table, question, effort), Design.of(policy)
        self.table.run([(design, search.first_rung)])  # a trial tells how long a sample is needed
        return confirmation.confirm_one(search, self.table.trials[design], policy.level, attempt)

    def diagnose(self, question: Question, strategies: Strategies) -> Diagnosis:
        return diagnosis.diagnose(Search(self.table, question, 1.0, strategies))

    def coverage(self, question: Question, policy: TopUpPolicy | None) -> Coverage:
        space = Space(question.scenario)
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
    ) -> list[Search]:
        designs = [Design.of(policy) for policy in hints]
        return [Search(self.table, question, effort, strategies, hints=designs) for question in questions]

    def _confirming(self, steps: Sequence[Step]) -> Iterator[Step]:
        for done, step in enumerate(steps):
            self.workers.progress(_CONFIRMING, done, len(steps))
            yield step
        if steps:
            self.workers.progress(_CONFIRMING, len(steps), len(steps))


def _candidates(search: Search, rung: int, margin: float, usage_errors: float) -> list[Candidate]:
    """The trials of that length that meet the question by `margin`, the cheapest with surcharges first."""
    pool = (each for strategy in search.strategies for each in search.pool(strategy, rung))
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


def _strategies_in_practice(search: Search) -> list[TopUpStrategy]:
    """What the designs work out as, if none is what it is called."""
    if any(search.appraised(strategy) for strategy in search.strategies):
        return []
    tried = [each for each in search.table.trials.values() if each.design.strategy in search.strategies]
    return [name for name in search.space.strategies if any(trial.strategy == name for trial in tried)]


def _parking_notes(search: Search, strategies: Strategies) -> list[str]:
    if len(strategies) == 1 or "indirect" not in strategies:
        return []
    parking = [
        each for name in search.strategies if name != "direct" for each in search.appraised(name).values()
    ]
    reason, trials = search.space.parking.why_none(), [each.trial for each in parking]
    if trials and PricedTrials(search.question, search.space, trials).overburn(LIKELY).all():
        reason = "holding altitude through the stay takes more than satellite.propellant_kg"
    return [f"No parking orbit can be used: {reason}. The plan does without."] if reason else []
