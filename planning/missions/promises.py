"""Which years a plan holds. Each search is told which it may miss, and trades those by their charge."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.search_ranges import SearchRanges
from orbitspares.formulation.top_up.policy import TOP_UP_STRATEGIES, TopUpPolicy, TopUpStrategy
from orbitspares.planning.charge import early_years, shortfalls_of
from orbitspares.planning.comparing import objective, policies_of
from orbitspares.planning.missions.confirmation import MissionSamples
from orbitspares.planning.missions.designs import Designs
from orbitspares.planning.missions.evaluation import CONFIRMING, LAST, Evaluation
from orbitspares.planning.missions.search import Outcome, search
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.solving import solve
from orbitspares.planning.missions.space import Space
from orbitspares.planning.missions.starts import Starts
from orbitspares.planning.missions.table import TrialTable
from orbitspares.planning.planner import Strategies
from orbitspares.planning.questions import Question, is_held_by_year, without_caps
from orbitspares.planning.verdicts import Verdict

WORTH_MEETING = 0.03
"""An early year is held if that adds at most this share to the cost."""


@dataclass(frozen=True)
class Problem:
    question: Question
    effort: float
    strategies: Strategies
    hints: Sequence[TopUpPolicy] = ()
    """Policies to start from. The first is also tried as it stands, on the longest trials."""
    exhaustive: bool = False
    progress: Progress = silent
    until: int = LAST
    """The stage at which to stop."""

    def missing(self, years: Collection[int]) -> "Problem":
        return replace(self, question=replace(self.question, may_miss=tuple(sorted(years))))

    def briefly(self, hints: Sequence[TopUpPolicy]) -> "Problem":
        effort = min(self.effort, 1) * SETTINGS.brief_effort
        return replace(self, effort=effort, hints=hints, exhaustive=False, progress=silent)


class Promises:
    """The searches and confirmations of one answer, which share its chance of error."""

    def __init__(self, table: TrialTable, samples: MissionSamples | None) -> None:
        """Without `samples` nothing is confirmed."""
        self._table, self._samples = table, samples
        self._attempts: Iterator[int] = count()

    def searched(self, problem: Problem) -> tuple[Outcome, Verdict]:
        """Search once, and confirm the best."""
        question, table = problem.question, self._table
        space = Space(question.scenario)
        designs = Designs(space, len(table.mission.year_ends))
        starts = Starts(designs, space.families(problem.strategies, question))
        hinted = starts.hinted(problem.hints)
        if problem.exhaustive:
            entries = starts.exhaustive()
        else:
            entries = [] if hinted and problem.effort <= SETTINGS.brief_effort else starts.guessed()
        outcome = search(
            hinted + entries,
            hinted[:1],
            designs,
            Evaluation(table, space, question, problem.effort),
            lambda stage: problem.progress("Searching", stage, CONFIRMING),
            problem.until,
        )
        problem.progress("Searching", CONFIRMING, CONFIRMING)
        if self._samples is None or not outcome.feasible:
            return outcome, Verdict(None, "infeasible")
        problem.progress("Confirming on fresh seeds", 0, 1)
        found = self._samples.confirm_best(outcome, self._attempts)
        problem.progress("Confirming on fresh seeds", 1, 1)
        return found

    def alternative(self, outcome: Outcome, strategy: TopUpStrategy, plan: Verdict) -> Verdict:
        """Solve and confirm a strategy's best design, briefly. It may miss only what the plan misses."""
        assert self._samples
        leader = next(each for each in outcome.solutions if each.design.family.strategy == strategy)
        question = replace(outcome.evaluation.question, may_miss=plan.missed)
        effort = min(outcome.evaluation.effort, 1) * SETTINGS.brief_effort**2
        evaluation = Evaluation(self._table, outcome.designs.space, question, effort)
        if not evaluation.may_be_feasible(evaluation.score(leader.score.trial), SETTINGS.leeway):
            return Verdict(strategy, "infeasible")
        (solved,) = solve([leader.start], [math.inf], outcome.designs, evaluation, LAST)
        runs, attempt = evaluation.runs(CONFIRMING), next(self._attempts)
        return self._samples.confirm(question, (solved or leader).policy, runs, attempt, plan.missed)

    def holding_later_years(self, problem: Problem) -> tuple[Outcome, Verdict]:
        """Trade the early years only, and then also any later ones that the best plan still misses."""
        question = problem.question
        traded = set(question.may_miss or ())
        if question.may_miss is None and is_held_by_year(question.scenario):
            traded = set(early_years(question.scenario))
        outcome, verdict = self.searched(problem.missing(traded))
        if (
            outcome.solutions
            and outcome.solutions[0].is_hopeless
            and self._is_held_back(problem.missing(traded), outcome)
        ):
            return outcome, verdict
        while not verdict.is_confirmed and (unmet := outcome.unmet_years - traded):
            traded |= unmet
            problem = replace(problem, hints=[*problem.hints, *outcome.leading_policies()])
            outcome, verdict = self.searched(problem.missing(traded))
        return outcome, verdict

    def _is_held_back(self, problem: Problem, outcome: Outcome) -> bool:
        """Whether the years would hold but for the user's limits, ranges, strategy or rule."""
        question, scenario = problem.question, problem.question.scenario
        is_restricted = question.is_limited or outcome.designs.space.given or "risk" not in question.rules
        if not is_restricted and len(problem.strategies) == len(TOP_UP_STRATEGIES):
            return False
        free = Question(
            without_caps(scenario).model_copy(update={"search": SearchRanges()}),
            may_miss=question.may_miss,
            orders_auxiliary=question.orders_auxiliary,
        )
        unrestricted = Problem(free, problem.briefly(()).effort, TOP_UP_STRATEGIES)
        return Promises(self._table, None).searched(unrestricted)[0].feasible is not None

    def decided(self, problem: Problem) -> tuple[Outcome, Verdict, Verdict | None]:
        """Insist on each missed year in turn, the nearest to its target first, for as long as that is taken.

        Return last the plan that holds an early year at too high a price, if there is one.
        """
        outcome, verdict = self.holding_later_years(problem)
        scenario, early = problem.question.scenario, early_years(problem.question.scenario)
        if problem.question.may_miss is not None or not is_held_by_year(scenario):
            return outcome, verdict, None
        for is_early in (False, True):
            while verdict.is_confirmed and verdict.measurement and verdict.measurement.by_year:
                shortfalls = shortfalls_of(scenario, verdict.measurement.by_year)
                years = [year for year in verdict.missed if (year in early) == is_early]
                if not years:
                    break
                traded = {*verdict.missed, *(() if is_early else early)}
                traded.remove(min(years, key=lambda year: shortfalls[year - 1]))
                hints = policies_of([verdict]) + outcome.leading_policies()[1:2]
                _, other = self.searched(problem.briefly(hints).missing(traded))
                if not other.is_confirmed:
                    break
                is_dear = other.cost > (1 + WORTH_MEETING) * verdict.cost
                if is_early and is_dear and objective(other) > objective(verdict):
                    return outcome, verdict, other
                verdict = other
        return outcome, verdict, None
