"""The one interface through which studies, fleets and the report ask for plans, of either kind."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.questions import Question
from orbitspares.planning.trial_folders import Physics, other_physics
from orbitspares.planning.verdicts import Candidate, Verdict
from orbitspares.simulation.measurement import FlightToBook, TopUpMeasurement
from orbitspares.simulation.statistics import Estimate
from orbitspares.solve.certificate import Edge
from orbitspares.solve.diagnosis import Diagnosis

Strategies = Sequence[TopUpStrategy]

_REVISING_EFFORT = 0.3


@dataclass(frozen=True)
class Workers:
    """Where and from which seed to simulate."""

    seed: int = 0
    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress = field(default=silent, compare=False)


@dataclass(frozen=True)
class Coverage:
    """What a search looked at."""

    policies_tried: int
    ranges: dict[str, Sequence[Any]]
    edges: list[Edge]
    """The plan's variables that stand at an end which the user could move."""


@dataclass(frozen=True)
class MissCause:
    """Something that holds a plan back in the years that it misses."""

    key: str
    reason: str
    """One whole sentence."""


@dataclass(frozen=True)
class Disruption:
    """Service, by the name of its metric, in the year that a stand-down or a late flight hurts most."""

    struck: dict[str, Estimate]
    as_planned: dict[str, Estimate] | None = None
    starts_in: str | None = None
    hurts_in: str | None = None
    """These three are a mission's, whose years differ anyway. The last two are labels of years."""


@dataclass(frozen=True)
class Recommendation:
    planner: "Planner"
    question: Question
    effort: float
    strategies: Strategies
    """Those that were searched."""
    best: Verdict
    alternatives: list[Verdict]
    """The best of each other strategy."""
    diagnosis: Diagnosis | None = None
    notes: list[str] = field(default_factory=list)
    miss_causes: list[MissCause] = field(default_factory=list)
    meet: Verdict | None = None
    """A dearer plan that holds an early year which `best` misses."""


class Samples(ABC):
    """The samples on which policies were confirmed. They hold no prices, so they serve at any."""

    @abstractmethod
    def measurement(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> TopUpMeasurement:
        """Measure a confirmed policy at the prices of `scenario`."""

    @abstractmethod
    def annual_cost(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Estimate:
        """Give only its cost, quickly enough to ask at hundreds of prices."""

    def repriced(self, verdict: Verdict, scenario: Scenario) -> Verdict:
        if verdict.measurement is None:
            return verdict
        return replace(
            verdict, measurement=self.measurement(scenario, verdict.measurement.policy, verdict.attempt)
        )


class StressTests(ABC):
    """Short runs of a policy, unchanged, in a world that it was not planned for. Each may raise PiledUp."""

    @abstractmethod
    def try_out(self, scenario: Scenario, policy: TopUpPolicy) -> TopUpMeasurement:
        """Run it under other physics. Its rule still forecasts with the lives that it was planned for."""

    @abstractmethod
    def stand_down(self, policy: TopUpPolicy, launcher: LauncherName, weeks: float) -> Disruption:
        """Run it with that launcher unable to fly for so long."""

    def flight_delayed(self, policy: TopUpPolicy, flight: FlightToBook, weeks: float) -> Disruption:
        """Run it with that flight of a calendar late, or cancelled if `weeks` is infinite."""
        raise NotImplementedError("only a mission has a calendar")


class Planner(ABC):
    """One shell's physics and its table of trials. Questions may differ in all but the physics."""

    physics: ClassVar[Physics]
    """All that its trials depend on."""

    def __init__(
        self, scenario: Scenario, workers: Workers, samples: Samples, stress_tests: StressTests
    ) -> None:
        self.scenario = scenario
        self.workers = workers
        self.samples = samples
        self.stress_tests = stress_tests

    @property
    @abstractmethod
    def trial_counts(self) -> tuple[int, int]:
        """Count the trials that were made here, and those that were read from a folder."""

    def serves(self, scenario: Scenario) -> bool:
        """Whether its trials hold for `scenario` too."""
        has_launchers = self.scenario.auxiliary or not scenario.auxiliary
        physics = type(self).physics
        return bool(has_launchers) and not other_physics(physics(self.scenario), physics(scenario))

    @staticmethod
    @abstractmethod
    def check(scenario: Scenario) -> None:
        """Refuse a scenario that is past a limit of size, or whose ranges cannot be searched."""

    @abstractmethod
    def recommend(
        self, question: Question, effort: float, strategies: Strategies, *, exhaustive: bool = False
    ) -> Recommendation:
        """The best plan and its alternatives, all confirmed."""

    def revise(
        self, question: Question, effort: float, strategies: Strategies, last: TopUpPolicy
    ) -> Recommendation:
        """From the last plan, by a shorter search and without alternatives; afresh if that finds none."""
        (verdict,) = self.answer_all([question], _REVISING_EFFORT * effort, strategies, [last])
        if verdict.status != "holds":
            return self.recommend(question, effort, strategies)
        return Recommendation(
            self, question, effort, strategies, verdict, [], notes=self.notes_on(question, verdict)
        )

    def _without_a_plan(
        self,
        question: Question,
        effort: float,
        strategies: Strategies,
        exhaustive: bool,
        in_practice: Strategies,
        notes: list[str],
    ) -> Recommendation:
        """Say why a search found nothing, or plan again if the one strategy works out as another."""
        named = strategies[0] if len(strategies) == 1 else None
        if not (named and in_practice):
            diagnosis = self.diagnose(question, strategies)
            return Recommendation(
                self, question, effort, strategies, Verdict(named, "infeasible"), [], diagnosis, notes
            )
        found = self.recommend(question, effort, in_practice, exhaustive=exhaustive)
        found.notes.append(
            f"Every {named} policy tried leaves a channel all but unused, so it is the "
            f"{found.best.strategy} strategy in disguise, and is planned as that."
        )
        return found

    def notes_on(self, question: Question, verdict: Verdict) -> list[str]:
        """Warnings of a plan that this kind of planner knows."""
        return []

    @abstractmethod
    def answer_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Verdict]:
        """The best confirmed plan for each, without alternatives.

        The search starts from `hints`, which it first moves into a question's ranges.
        """

    @abstractmethod
    def sketch_all(
        self,
        questions: Sequence[Question],
        effort: float,
        strategies: Strategies,
        hints: Sequence[TopUpPolicy] = (),
    ) -> list[Candidate | None]:
        """As `answer_all`, by a shorter search that confirms nothing. Its trials stay in the table."""

    @abstractmethod
    def candidates(self, question: Question, strategies: Strategies) -> list[Candidate]:
        """Every policy in the table that is a safe bet, with its usage raised by a standard error."""

    @abstractmethod
    def confirm(self, question: Question, policy: TopUpPolicy, effort: float, attempt: int = 0) -> Verdict:
        """A candidate, on fresh seeds. `attempt` counts those that failed before it."""

    @abstractmethod
    def diagnose(self, question: Question, strategies: Strategies) -> Diagnosis:
        """After a search that found nothing: what binds, and the best within reach among the trials."""

    @abstractmethod
    def coverage(self, question: Question, policy: TopUpPolicy | None) -> Coverage: ...
