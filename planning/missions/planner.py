"""From a mission to the plan to act on."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import LAUNCHERS, LauncherName
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.sections import Limits
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.edges import edges_of
from orbitspares.planning.missions.confirmation import Confirmations, in_order
from orbitspares.planning.missions.diagnosis import diagnose
from orbitspares.planning.missions.reach import Reach
from orbitspares.planning.missions.readings import Reading
from orbitspares.planning.missions.search import Search
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.stored import mission_physics, opened_trials
from orbitspares.planning.missions.table import TrialTable
from orbitspares.planning.missions.trials import Trial
from orbitspares.planning.planner import (
    Coverage,
    OutOfReach,
    Planner,
    Recommendation,
    StandDown,
    Strategies,
    Workers,
)
from orbitspares.planning.questions import Question
from orbitspares.planning.sizes import refuse_if_too_large
from orbitspares.planning.trial_folders import Physics, TrialFolder
from orbitspares.planning.verdicts import Candidate, Verdict
from orbitspares.simulation.measurement import TopUpMeasurement
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import runs_for, take_sample
from orbitspares.simulation.missions.simulator import measure, warnings_of
from orbitspares.simulation.missions.years import year_label
from orbitspares.simulation.statistics import Estimate
from orbitspares.solve.diagnosis import Diagnosis

_STRESS_STREAM, _STRESS_WORK = 6, 3e6
_DIAGNOSIS_EFFORT = 0.2
_SKETCH_MARGIN = 1.0


def _physics(scenario: Scenario) -> dict[str, Any]:
    """A launcher's capacity bounds what the rule orders at once."""
    capacities = {f"{name}.capacity": scenario.launcher(name).capacity for name in scenario.launcher_names}
    return mission_physics(scenario) | capacities


class MissionPlanner(Planner):
    physics: ClassVar[Physics] = staticmethod(_physics)

    def __init__(
        self, scenario: Scenario, workers: Workers, folder: TrialFolder[Trial] | None = None
    ) -> None:
        super().__init__(scenario, workers)
        self._shell = PreparedMission(scenario)
        self._table, self._confirmations = (
            TrialTable(self._shell, workers, folder),
            Confirmations(self._shell, workers),
        )
        self._notes: list[str] = []

    @classmethod
    @contextmanager
    def opened(cls, scenario: Scenario, workers: Workers, folder: Path, question: str) -> Iterator[Self]:
        with opened_trials(folder, scenario, question) as (trials, notes):
            planner = cls(scenario, workers, trials)
            planner._notes = notes
            yield planner

    @staticmethod
    def check(scenario: Scenario) -> None:
        refuse_if_too_large(scenario)
        if scenario.search.fleet_reorder_at and not scenario.primary.aimed_at_launch:
            raise InputError(
                "search.fleet_reorder_at: needs primary.aimed_at_launch = true; set that, or remove it"
            )
        if scenario.today and (
            keys := [key for key in ("start_spares", "parking_start") if getattr(scenario.search, key)]
        ):
            raise InputError(f"search.{keys[0]}: from today nothing rides up; remove it")
        Space(scenario)

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self.scenario, self.workers)

    def out_of_reach(self, question: Question) -> list[OutOfReach]:
        return self._reach.out_of_reach(question.targets)

    def _search(self, question: Question, effort: float, strategies: Strategies) -> Search:
        return Search(self._table, question, effort, strategies, self.workers.seed, self._reach)

    def _searched(self, question: Question, effort: float, strategies: Strategies, **how: Any) -> Search:
        search = self._search(question, effort, strategies)
        if len(self.out_of_reach(question)) < len(self._shell.year_ends):
            search.run(progress=self.workers.progress, **how)
        self.simulated, self.reused = self._table.simulated, self._table.reused
        return search

    def _verdicts(self, search: Search) -> list[Verdict]:
        found = []
        for done, family in enumerate(search.finished):
            self.workers.progress("Confirming on fresh seeds", done, len(search.finished))
            found.append(self._confirmations.of_family(search, family))
        self.workers.progress("Confirming on fresh seeds", len(found), len(found))
        self.simulated, self.reused = self._table.simulated, self._table.reused
        return in_order(found, search.question)

    def recommend(
        self, question: Question, effort: float, strategies: Strategies, *, exhaustive: bool = False
    ) -> Recommendation:
        search = self._searched(question, effort, strategies, alternatives=True, exhaustive=exhaustive)
        verdicts = self._verdicts(search) or [Verdict(None, "infeasible")]
        notes = self.notes_on(question, verdicts[0])
        if len(strategies) > 1 and (reason := search.space.places.why_none()):
            notes.append(f"No parking orbit can be used: {reason}. The plan does without.")
        if verdicts[0].measurement:
            return Recommendation(self, question, effort, strategies, verdicts[0], verdicts[1:], notes=notes)
        if len(strategies) == 1 and (in_practice := _strategies_in_practice(search)):
            return self._replanned_as(in_practice, strategies[0], question, effort, exhaustive)
        nothing = Verdict(strategies[0] if len(strategies) == 1 else None, "infeasible")
        return Recommendation(
            self, question, effort, strategies, nothing, [], self.diagnose(question, strategies), notes
        )

    def notes_on(self, question: Question, verdict: Verdict) -> list[str]:
        found = verdict.measurement
        return self._notes + (warnings_of(question.scenario, found.policy) if found else [])

    def answer_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Verdict]:
        searches = (self._searched(question, effort, strategies, hints=hints) for question in questions)
        return [next(iter(self._verdicts(search)), Verdict(None, "infeasible")) for search in searches]

    def sketch_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Candidate | None]:
        found = []
        for question in questions:
            search = self._searched(
                question, effort, strategies, hints=hints, stages=SETTINGS.sketching_stages
            )
            safest = [each for family in search.finished if (each := family.safest(_SKETCH_MARGIN))]
            found.append(_candidate(min(safest, key=lambda each: each.cost), 0) if safest else None)
        return found

    def candidates(self, question: Question, strategies: Strategies) -> list[Candidate]:
        """The longest trial of a policy counts, if it has several groups to give its errors."""
        search = self._search(question, 1, strategies)
        readings = (
            each
            for family in search.families.values()
            for by_runs in family.readings.values()
            for each in by_runs
        )
        longest = {each.trial.policy: each for each in sorted(readings, key=lambda each: each.trial.runs)}
        return [
            _candidate(each, 1)
            for each in longest.values()
            if len(each.trial.ledger) > 1 and search.reader.holds(each, SETTINGS.safe_margin)
        ]

    def confirm(self, question: Question, policy: TopUpPolicy, effort: float, attempt: int = 0) -> Verdict:
        longest = max((runs for tried, runs in self._table.trials if tried == policy), default=0)
        runs = max(
            longest << SETTINGS.confirming_rungs, runs_for(self._shell, _STRESS_WORK * math.sqrt(effort))
        )
        return self._confirmations.of_policy(
            question, policy, runs, attempt, [each.year for each in self.out_of_reach(question)]
        )

    def diagnose(self, question: Question, strategies: Strategies) -> Diagnosis:
        if len(self.out_of_reach(question)) == len(self._shell.year_ends):
            return Diagnosis(
                "service",
                "Every year of the mission misses the target even if ample satellites are ordered today; "
                "lengthen mission.years, or lower the target.",
            )
        if question.limits():
            unlimited = Question(
                question.scenario.model_copy(update={"limits": Limits()}), rules=question.rules
            )
            self.sketch_all([unlimited], _DIAGNOSIS_EFFORT, strategies)
        return diagnose(self._search(question, 1, strategies))

    def coverage(self, question: Question, policy: TopUpPolicy | None) -> Coverage:
        space = Space(question.scenario)
        tried = sum(each in space for each in {policy for policy, _ in self._table.trials})
        axes = space.axes.get(Family.of(policy), {}) if policy else {}
        edges = edges_of(space.places, axes, policy) if policy else []
        slots = question.scenario.constellation.satellites_per_plane
        return Coverage(
            tried,
            space.ranges,
            [each for each in edges if (each.variable, each.value) != ("direct_at", -slots)],
        )

    def remeasure(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> TopUpMeasurement:
        return self._confirmations.measurement(scenario, policy, attempt)

    def annual_cost(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Estimate:
        return self._confirmations.accounts(scenario, policy, attempt).annual_cost()

    def _under_stress(self, prepared: PreparedPolicy) -> Accounts:
        workers, runs = self.workers, runs_for(self._shell, _STRESS_WORK)
        seed = workers.seed, _STRESS_STREAM
        sample = take_sample(prepared, runs, seed, jobs=workers.jobs, scheduler=workers.scheduler)
        return Accounts(prepared.mission.scenario, prepared, sample)

    def try_out(self, scenario: Scenario, policy: TopUpPolicy) -> TopUpMeasurement:
        refuse_if_too_large(scenario)
        prepared = PreparedPolicy.of(PreparedMission(scenario, believed=self.scenario.satellite), policy)
        return measure(self._under_stress(prepared), (self.workers.seed, _STRESS_STREAM))

    def stand_down(self, plan: TopUpMeasurement, launcher: LauncherName, weeks: float) -> StandDown:
        """It strikes when the orders of the launcher's busiest year fall due."""
        prepared, index = PreparedPolicy.of(self._shell, plan.policy), LAUNCHERS.index(launcher)
        usual = self._under_stress(prepared)
        busiest = int(usual.orders[:, :, index].sum(axis=(0, 2)).argmax())
        due = (busiest + 0.5) * WEEKS_PER_YEAR + self.scenario.launcher(launcher).mean_lead_weeks
        start = max(min(due - weeks / 2, self._shell.weeks - weeks), 0)
        struck, years = (
            self._under_stress(prepared.paused(index, start, weeks)),
            range(len(self._shell.year_ends)),
        )
        before, after = ([accounts.service([year]) for year in years] for accounts in (usual, struck))
        first = int(start // WEEKS_PER_YEAR)
        worst = max(
            range(first, len(years)),
            key=lambda at: before[at]["availability"].value - after[at]["availability"].value,
        )
        return StandDown(
            after[worst], before[worst], *(year_label(self.scenario, at + 1) for at in (first, worst))
        )


def _candidate(reading: Reading, margin: float) -> Candidate:
    used = {
        name: tuple((each + margin * reading.used_errors[name]).tolist())
        for name, each in reading.used.items()
    }
    return Candidate(reading.trial.policy, reading.annual_cost, used)


def _strategies_in_practice(search: Search) -> Strategies:
    """Of the trials that meet the targets, if none of them is what it is called."""
    serving = [
        each.trial
        for family in search.families.values()
        for each in family.readings.get(family.runs, ())
        if search.reader.holds(replace(each, unflyable=0.0), 0) and each.trial.strategy
    ]
    if any(trial.strategy == trial.policy.strategy for trial in serving):
        return []
    return sorted({trial.strategy for trial in serving if trial.strategy})
