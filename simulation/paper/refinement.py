"""The cheapest policy that can be found whose simulated plane fill rate meets the target.

Designs are screened on short runs, the best are raced on ever longer ones, and the winner is confirmed on
seeds that played no part in choosing it. Designs at the same level see the same failures.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.precompute.grid import Grid
from orbitspares.runtime.workers import run_tasks
from orbitspares.simulation.paper import measures
from orbitspares.simulation.paper.proposals import DesignSpace, PaperDesign
from orbitspares.simulation.paper.rules import rules_for
from orbitspares.simulation.paper.runs import RunSetup, run_many
from orbitspares.simulation.paper.simulator import Measurement, measure
from orbitspares.simulation.paper.trials import (
    SAFE,
    Entry,
    PaperTrial,
    ReorderOption,
    mean_years,
    run_trials,
    within_limits,
)

FAILURES_PER_EFFORT = 6e8
MAX_EFFORT = 100
_SCREENING_SHARE = 0.55
_LEVELS = ((1, 6), (4, 12), (16, 24), (64, 32), (192, 48))
"""This holds each level's length, as a multiple of a screening, and its number of runs."""
_FAILURES_PER_BATCH, _SMALL_BUDGET = 4e5, 8e7
_RUN_OVERHEAD = 8000  # starting a run takes as long as this many failures
_BEAM, _RIVALS_AT_ONCE = 6, 4
_CONFIRMATIONS = 6
_SEARCH_STREAM, _CONFIRM_STREAM = 2, 3


@dataclass(frozen=True)
class Refined:
    measurement: Measurement | None = None
    """This is the confirmation, or None if no policy was found that holds."""
    lower_bound: float | None = None
    """This is the one-sided 95 % bound on the plane fill rate."""
    best_fill_rate: float | None = None
    """Where nothing holds, this is the highest seen in screening."""
    designs_tried: int = 0
    simulated_years: float = 0.0


def check_effort(effort: float) -> None:
    if not 0 < effort <= MAX_EFFORT:
        raise InputError(f"effort: must be above 0 and at most {MAX_EFFORT}, not {effort}")


def refine_policy(scenario: Scenario, grid: Grid, effort: float, seed: int, method: Method) -> Refined:
    check_effort(effort)
    search = _Refiner(scenario, DesignSpace(scenario, grid), effort, checked_seed(seed), method)
    search.screen()
    search.race()
    return search.confirm()


class _Refiner:
    def __init__(
        self, scenario: Scenario, space: DesignSpace, effort: float, seed: int, method: Method
    ) -> None:
        self.scenario, self.space, self.seed, self.method = scenario, space, seed, method
        self.target = scenario.service.plane_fill_rate
        self.budget = effort * FAILURES_PER_EFFORT
        self.spent = 0.0
        self.years = 0.0
        # A screening should see about a thousand unfilled failures.
        self.screening = min(max(1000 / (1 - self.target), 4e4), 5e5) * min(max(effort, 0.1), 4) ** 0.5
        self.trials: dict[PaperDesign, PaperTrial] = {}

    def screen(self) -> None:
        """Spread out from the best designs until the screening's share of the budget is spent."""
        self._try([(design, 0) for design in self.space.first_guesses(self.method)], _SCREENING_SHARE)
        expanded: set[PaperDesign] = set()
        while self.spent < _SCREENING_SHARE * self.budget:
            waiting = [trial for trial in self.trials.values() if trial.design not in expanded]
            if not waiting:
                return
            beam = _varied(
                sorted(waiting, key=lambda trial: (trial.smooth_cost, -trial.best_fill)), _BEAM // 2
            )
            beam += _varied(self._ranked(lambda trial: trial.plausible, waiting), _BEAM // 2)
            expanded.update(trial.design for trial in beam)
            fresh = [
                each
                for trial in beam
                for each in self.space.neighbours(trial.design)
                if each not in self.trials
            ]
            self._try([(design, 0) for design in dict.fromkeys(fresh)], _SCREENING_SHARE)

    def race(self) -> None:
        """Simulate the apparent leaders for longer, until none could still undercut the safest bet."""
        top = len(_LEVELS) - 1
        while self.spent < self.budget:
            proven = [
                trial.safe.cost for trial in self.trials.values() if trial.safe and trial.level >= top - 1
            ]
            bar = min(proven, default=math.inf)
            rivals = [
                trial
                for trial in self._ranked(lambda trial: trial.plausible)
                if trial.plausible
                and trial.plausible.cost < bar + self._noise(trial)
                and not self._is_settled(trial)
            ]
            # The safest bet is raced too, so that there is a winner whenever the budget ends.
            safest = [
                trial for trial in self._ranked(lambda trial: trial.safe)[:1] if not self._is_settled(trial)
            ]
            contenders = list({trial.design: trial for trial in safest + rivals[:_RIVALS_AT_ONCE]}.values())
            if not contenders:
                return
            self._try([(trial.design, trial.level + 1) for trial in contenders], math.inf)

    def confirm(self) -> Refined:
        """Each attempt takes half the risk left, so at most 5 % of failing policies pass in all."""
        for attempt, policy in enumerate(self._finalists()):
            runs = _LEVELS[-1][1]
            setup = self._setup(policy, len(_LEVELS) - 1, (_CONFIRM_STREAM, attempt))
            found = run_many(setup, runs, jobs=self.method.jobs)
            self.years += setup.years * runs
            fill = measures.plane_fill_rate(found)
            measurement = measure(self.scenario, policy, found)
            allowed = within_limits(self.scenario, policy, mean_years(self.scenario, found, np.array([0])))[0]
            if fill.lower_bound(1 - 0.05 / 2 ** (attempt + 1)) >= self.target and allowed:
                return Refined(measurement, fill.lower_bound(), None, len(self.trials), self.years)
        best = max((trial.best_fill for trial in self.trials.values()), default=None)
        return Refined(None, None, best, len(self.trials), self.years)

    def _finalists(self) -> list[Policy]:
        """List the cheapest safe bets, those raced longest first, and last the one of widest margin."""
        safe = [(trial, trial.safe) for trial in self._ranked(lambda trial: trial.safe) if trial.safe]
        raced = [pair for pair in safe if pair[0].level >= 2] or safe
        widest = sorted(safe, key=lambda pair: -pair[1].fill.lower_bound(SAFE))[:1]
        hopeful = [
            (trial, trial.plausible)
            for trial in self._ranked(lambda trial: trial.plausible)
            if trial.plausible
        ]
        pairs = raced[: _CONFIRMATIONS - 1] + widest or hopeful[:_CONFIRMATIONS]
        return list(dict.fromkeys(trial.design.at(option.r1) for trial, option in pairs))

    def _is_settled(self, trial: PaperTrial) -> bool:
        return trial.level == len(_LEVELS) - 1 or (
            trial.level == len(_LEVELS) - 2 and trial.plausible == trial.safe
        )

    def _noise(self, trial: PaperTrial) -> float:
        """Estimate roughly how far a trial's cost may be overstated."""
        failures = self.screening * _LEVELS[trial.level][0]
        return 0.3 * trial.plausible.cost / math.sqrt(failures) if trial.plausible else 0.0

    def _ranked(
        self, option: Callable[[PaperTrial], ReorderOption | None], trials: Sequence[PaperTrial] | None = None
    ) -> list[PaperTrial]:
        costs = [(found.cost, trial) for trial in trials or self.trials.values() if (found := option(trial))]
        return [trial for _, trial in sorted(costs, key=lambda pair: pair[0])]

    def _setup(self, policy: Policy, level: int, stream: tuple[int, ...]) -> RunSetup:
        length, runs = _LEVELS[level]
        years = self.screening * length / runs / self.scenario.failures_per_year
        return RunSetup(rules_for(self.scenario, policy), years, (self.seed, *stream))

    def _try(self, wanted: list[tuple[PaperDesign, int]], share: float) -> None:
        """Simulate designs at their levels until `share` of the budget is spent, and at least one."""
        batches: list[list[Entry]] = []
        load = math.inf
        for design, level in wanted:
            heights = self.space.reorder_points(design)
            runs = _LEVELS[level][1]
            setup = self._setup(design.at(heights[-1]), level, (_SEARCH_STREAM, level))
            failures = (setup.failures_per_run + _RUN_OVERHEAD) * runs
            if failures > FAILURES_PER_EFFORT / 10 and level == 0:
                continue  # its drift is so slow that the warm-up alone would eat the budget
            if batches and self.spent + failures > share * self.budget:
                break
            if load > _FAILURES_PER_BATCH:
                batches = [*batches, []]
                load = 0
            batches[-1].append(Entry(design, heights, setup, runs, level))
            self.spent = self.spent + failures
            load = load + failures
            self.years += setup.years * runs
        task = partial(run_trials, self.scenario)
        small = self.budget < _SMALL_BUDGET
        for trials in run_tasks(task, batches, "", jobs=self.method.jobs, small=small):
            self.trials |= {trial.design: trial for trial in trials}
            self.method.progress("Refining by simulation", min(int(100 * self.spent / self.budget), 99), 100)


def _varied(trials: list[PaperTrial], count: int) -> list[PaperTrial]:
    """Pick the first `count` that differ in orbits, batch or channel, so that the search spreads out."""
    kinds: dict[tuple[int | None, int, bool], PaperTrial] = {}
    for trial in trials:
        kinds.setdefault((trial.design.parking_orbits, trial.design.q1, trial.design.gap is None), trial)
        if len(kinds) == count:
            break
    return list(kinds.values())
