"""From a mission to the plan to act on."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import silent
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import Limits
from orbitspares.formulation.top_up.policy import RISKS, TopUpPolicy
from orbitspares.planning.comparing import policies_of
from orbitspares.planning.edges import edges_of
from orbitspares.planning.missions.confirmation import MissionSamples, in_order, surcharged_cost
from orbitspares.planning.missions.diagnosis import diagnose, strategies_in_practice
from orbitspares.planning.missions.finishing import final_cost, finalists, finished
from orbitspares.planning.missions.judging import raised
from orbitspares.planning.missions.narrow_policies import narrowly_holding
from orbitspares.planning.missions.reach import Reach
from orbitspares.planning.missions.scores import Score, Scorer
from orbitspares.planning.missions.search import Search
from orbitspares.planning.missions.settings import SETTINGS, Schedule
from orbitspares.planning.missions.solving import Solver
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.stored import OlderTrials, mission_physics, opened_trials
from orbitspares.planning.missions.stresses import MissionStressTests
from orbitspares.planning.missions.table import TrialTable
from orbitspares.planning.missions.trials import Trial
from orbitspares.planning.places import RADIATION_BELTS_KM
from orbitspares.planning.planner import Coverage, OutOfReach, Planner, Recommendation, Strategies, Workers
from orbitspares.planning.questions import Question
from orbitspares.planning.sizes import refuse_if_too_large
from orbitspares.planning.trial_folders import Physics, TrialFolder
from orbitspares.planning.verdicts import Candidate, Verdict
from orbitspares.simulation.missions.prepared_mission import PreparedMission, years_beyond
from orbitspares.simulation.missions.sampling import runs_for
from orbitspares.simulation.missions.simulator import warnings_of
from orbitspares.solve.diagnosis import Diagnosis

_CONFIRMING = "Confirming on fresh seeds"
_CONFIRMING_WORK = 3e6
_DIAGNOSIS_EFFORT = 0.2
_SKETCH_MARGIN, _CANDIDATE_MARGIN = 1.0, 2.0
"""Standard errors by which a trial must meet the targets."""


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
        older: OlderTrials | None = None,
    ) -> None:
        self._mission = PreparedMission(scenario)
        super().__init__(
            scenario,
            workers,
            MissionSamples(self._mission, workers),
            MissionStressTests(self._mission, workers),
        )
        self._table = TrialTable(PreparedMission(scenario, beyond=years_beyond(scenario)), workers, folder)
        self._older = older or OlderTrials()
        self._reaches: dict[bool, Reach] = {}
        self._last_scorer: Scorer | None = None

    @classmethod
    @contextmanager
    def opened(cls, scenario: Scenario, workers: Workers, folder: Path, question: str) -> Iterator[Self]:
        with opened_trials(folder, scenario, question) as (trials, older):
            planner = cls(scenario, workers, trials, older)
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
        return self._table.simulated, self._table.reused + len(self._older.policies)

    def _reach(self, question: Question) -> Reach:
        """A question may leave out the auxiliary launcher, and then reaches less."""
        has_auxiliary = question.scenario.auxiliary is not None
        return self._reaches.setdefault(has_auxiliary, Reach(question.scenario, self.workers))

    def out_of_reach(self, question: Question) -> list[OutOfReach]:
        years = range(question.scenario.service.from_year, self._mission.own_years + 1)
        return [each for each in self._reach(question).out_of_reach(question.targets) if each.year in years]

    def first_year_at_stake(self, question: Question) -> int | None:
        """It follows the years that are out of reach, or else is the last that is only just within it."""
        years = [each.year + 1 for each in self.out_of_reach(question)]
        years += [year + 1 for year in self._reach(question).hard_years(question.targets)]
        return max((year for year in years if year >= question.scenario.service.from_year), default=None)

    def _is_hopeless(self, question: Question) -> bool:
        return (
            len(self.out_of_reach(question)) > self._mission.own_years - question.scenario.service.from_year
        )

    def _search(self, question: Question, effort: float, strategies: Strategies) -> Search:
        search = Search(self._table, question, effort, strategies, self._reach(question))
        if self._last_scorer:
            search.scorer.take_over(self._last_scorer)
        self._last_scorer = search.scorer
        return search

    def _searched(
        self, search: Search, schedule: Schedule, hints: Sequence[TopUpPolicy], exhaustive: bool = False
    ) -> Search:
        """The policy of each family that earlier searches tried longest is a first guess too.

        At a low effort, `hints` replace the search's own guesses.
        """
        tried = [*self._older.policies, *((each.policy, each.runs) for each in self._table.earlier)]
        longest = {Family.of(policy): policy for policy, _ in sorted(tried, key=lambda each: each[1])}
        if not self._is_hopeless(search.question):
            search.progress = self.workers.progress if schedule is SETTINGS.plan else silent
            guesses_too = not hints or search.breadth > SETTINGS.least_breadth
            search.opening.start_from(
                [*hints, *longest.values()], guesses_too=guesses_too, exhaustive=exhaustive
            )
            search.run(schedule)
        return search

    def _verdicts(self, search: Search, hints: Sequence[TopUpPolicy], *, alternatives: bool) -> list[Verdict]:
        """Confirm the winner, and the next if it fails or grows dear. The alternatives come last.

        The first hint stands as it is if the search has found nothing as cheap. So may a narrow trial.
        """
        found: list[Verdict] = []
        self.workers.progress(_CONFIRMING, 0, 1)
        for solver in finalists(search, SETTINGS.plan):
            expected = final_cost(solver)
            if found and expected > raised(_least_held(search, found), -SETTINGS.second_finalist):
                break
            found.append(self.samples.confirm_solved(search, solver, SETTINGS.plan))
            if _least_held(search, found) < raised(expected, SETTINGS.second_finalist):
                break
        known = hints[:1] if search.leaders else ()
        if search.breadth >= 1 and (least := _least_held(search, found)) < math.inf:
            (plan,) = policies_of(in_order(found, search.question)[:1])
            known = [*known, *narrowly_holding(search, plan, raised(least, -SETTINGS.narrow_saving))]
        for policy in known:
            bar = raised(_least_held(search, found), -SETTINGS.tie)
            found += self.samples.confirm_known(search, policy, bar)
        if alternatives or not any(each.status == "holds" for each in found):
            for leader in _unlike(search.leaders.values(), found):
                ties = (
                    leader in search.standings.ranked()
                    and leader.merit < (1 + SETTINGS.least_gain) * search.standings.ranked()[0].merit
                )
                schedule = (
                    SETTINGS.alternative
                    if any(each.status == "holds" for each in found) and not ties
                    else SETTINGS.plan
                )
                found.append(
                    self.samples.confirm_solved(search, finished(search, leader, schedule), schedule)
                )
        self.workers.progress(_CONFIRMING, 1, 1)
        return in_order(found, search.question) or [Verdict(None, "infeasible")]

    def recommend(
        self, question: Question, effort: float, strategies: Strategies, *, exhaustive: bool = False
    ) -> Recommendation:
        """An effort over 1 starts from the plan of effort 1, so that it does not end with a dearer one."""
        hints: list[TopUpPolicy] = []
        if effort > 1:
            usual = self._searched(self._search(question, 1, strategies), SETTINGS.plan, ())
            hints = policies_of(self._verdicts(usual, (), alternatives=True)[:1])
        search = self._searched(self._search(question, effort, strategies), SETTINGS.plan, hints, exhaustive)
        verdicts = self._verdicts(search, hints, alternatives=True)
        if verdicts[0].status != "holds" and self._gives_up_a_year(search, strategies):
            return self.recommend(question, effort, strategies, exhaustive=exhaustive)
        notes = self.notes_on(question, verdicts[0])
        scenario = question.scenario
        is_low = (
            scenario.constellation.altitude_km < RADIATION_BELTS_KM or scenario.search.parking_altitude_km
        )
        may_park = len(strategies) > 1 and is_low and not scenario.primary.flies_every_weeks
        if may_park and (reason := search.space.places.why_none()):
            notes.append(f"No parking orbit can be used: {reason}. The plan does without.")
        if verdicts[0].measurement:
            return Recommendation(self, question, effort, strategies, verdicts[0], verdicts[1:], notes=notes)
        return self._without_a_plan(
            question, effort, strategies, exhaustive, strategies_in_practice(search), notes
        )

    def _gives_up_a_year(self, search: Search, strategies: Strategies) -> bool:
        """Only a search that nothing restricts can show that no plan meets a year along with the others."""
        question = search.question
        is_restricted = (
            len(strategies) == 1 or len(question.rules) == 1 or search.space.given or question.limits()
        )
        return not is_restricted and self._reach(question).give_up_hardest_year(question.targets)

    def notes_on(self, question: Question, verdict: Verdict) -> list[str]:
        found = verdict.measurement
        return self._older.notes + (warnings_of(question.scenario, found.policy) if found else [])

    def answer_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Verdict]:
        searches = (
            self._searched(self._search(each, effort, strategies), SETTINGS.plan, hints) for each in questions
        )
        return [self._verdicts(search, hints, alternatives=False)[0] for search in searches]

    def sketch_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Candidate | None]:
        """A fleet's questions keep a wider margin, since it chooses among `candidates`."""
        found = []
        for question in questions:
            search = self._searched(self._search(question, effort, strategies), SETTINGS.sketch, hints)
            is_for_fleet = question.surcharges or question.allowances
            margin = _CANDIDATE_MARGIN / SETTINGS.limits_share if is_for_fleet else _SKETCH_MARGIN
            passing = (each.cheapest_passing for each in finalists(search, SETTINGS.sketch, margin))
            best = next(filter(None, passing), None)
            found.append(_candidate(best.score, 0) if best else None)
        return found

    def candidates(self, question: Question, strategies: Strategies) -> list[Candidate]:
        search = self._search(question, 1, strategies)
        scores = search.longest_scores()
        return [_candidate(each, 1) for each in scores if search.scorer.holds(each, _CANDIDATE_MARGIN)]

    def confirm(self, question: Question, policy: TopUpPolicy, effort: float, attempt: int = 0) -> Verdict:
        longest = max((runs for tried, runs in self._table.trials if tried == policy), default=0)
        runs = max(2 * longest, runs_for(self._mission, _CONFIRMING_WORK * math.sqrt(effort)))
        return self.samples.confirm(
            question, policy, runs, attempt, [each.year for each in self.out_of_reach(question)]
        )

    def diagnose(self, question: Question, strategies: Strategies) -> Diagnosis:
        if self._is_hopeless(question):
            return Diagnosis(
                "service",
                "Every year of the mission misses the target under every plan tried, however much is ordered "
                "today; lengthen mission.years, or lower the target.",
            )
        if question.limits():
            unlimited = Question(
                question.scenario.model_copy(update={"limits": Limits()}), rules=question.rules
            )
            self.sketch_all(
                [replace(unlimited, surcharges={"total_spares": [0]})], _DIAGNOSIS_EFFORT, strategies
            )
        return diagnose(self._search(question, 1, strategies))

    def coverage(self, question: Question, policy: TopUpPolicy | None) -> Coverage:
        space = Space(question.scenario)
        tried = sum(each in space for each in {policy for policy, _ in self._table.trials})
        axes = space.axes.get(Family.of(policy), {}) if policy else {}
        listed = {name: values for name, values in axes.items() if name not in RISKS or name in space.given}
        edges = edges_of(space.places, listed, policy) if policy else []
        whole_plane = "direct_at", -question.scenario.constellation.satellites_per_plane
        return Coverage(
            tried, space.ranges, [each for each in edges if (each.variable, each.value) != whole_plane]
        )


def _least_held(search: Search, verdicts: Sequence[Verdict]) -> float:
    costs = (surcharged_cost(search.question, each) for each in verdicts if each.status == "holds")
    return min(costs, default=math.inf)


def _unlike(leaders: Iterable[Solver], verdicts: Sequence[Verdict]) -> list[Solver]:
    """Pick the best design of each strategy, and of each rule, for which no plan stands yet."""
    taken = [Family.of(each.measurement.policy) for each in verdicts if each.measurement]
    chosen = []
    for leader in sorted(leaders, key=lambda each: each.merit):
        family = leader.design.family
        rules = {each.rule for each in taken if each.strategy != "none"}
        if family.strategy not in {each.strategy for each in taken} or family.rule not in rules:
            taken.append(family)
            chosen.append(leader)
    return chosen


def _candidate(score: Score, margin: float) -> Candidate:
    used = {
        name: tuple((each + margin * score.used_errors[name]).tolist()) for name, each in score.used.items()
    }
    return Candidate(score.trial.policy, score.annual_cost, used)
