"""The cheapest policy that can be found whose simulated plane fill rate meets the target.

Designs are screened on short runs, the best are raced on ever longer ones, and the winner is confirmed on
seeds that played no part in choosing it. Designs at the same level see the same failures.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.constraints import limit_constraints
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.policy import Policy
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.precompute.grid import Grid
from orbitspares.precompute.workers import run_tasks
from orbitspares.simulation import engine, measures
from orbitspares.simulation.proposals import Design, DesignSpace
from orbitspares.simulation.rules import rules_for
from orbitspares.simulation.runs import Plan, Runs, run_here, run_many
from orbitspares.simulation.simulator import Measurement, measure
from orbitspares.simulation.statistics import Estimate

FAILURES_PER_EFFORT = 6e8
MAX_EFFORT = 100
_SCREENING_SHARE = 0.55
_LEVELS = ((1, 8), (4, 12), (16, 24), (64, 32), (192, 48))
"""Each level's length, as a multiple of a screening, and its number of runs."""
_PLAUSIBLE, _SAFE = 0.95, 0.998  # one-sided confidence that keeps a shift in the race, and that wins it
_BEAM, _HEAT = 6, 4
_CONFIRMATIONS = 6
_SEARCH_STREAM, _CONFIRM_STREAM = 2, 3


@dataclass(frozen=True)
class Option:
    """A design at one reorder point."""

    r1: int
    cost: float
    fill: Estimate


@dataclass(frozen=True)
class Trial:
    design: Design
    level: int
    plausible: Option | None
    """The lowest reorder point that may meet the target."""
    safe: Option | None
    """The lowest that very probably does."""
    smooth_cost: float
    """The cost if the reorder point could be fractional: it shows the way between whole steps."""
    best_fill: float


@dataclass(frozen=True)
class Refined:
    measurement: Measurement | None = None
    """Of the confirmation. None if no policy was found that holds."""
    lower_bound: float | None = None
    """One-sided, 95 %, on the plane fill rate."""
    best_fill_rate: float | None = None
    """The highest seen in screening, where nothing holds."""
    designs_tried: int = 0
    simulated_years: float = 0.0


def refine_policy(scenario: Scenario, grid: Grid, effort: float, seed: int, method: Method) -> Refined:
    if not 0 < effort <= MAX_EFFORT:
        raise InputError(f"effort: must be above 0 and at most {MAX_EFFORT}, not {effort}")
    search = _Search(scenario, DesignSpace(scenario, grid), effort, checked_seed(seed), method)
    search.screen()
    search.race()
    return search.confirm()


class _Search:
    def __init__(
        self, scenario: Scenario, space: DesignSpace, effort: float, seed: int, method: Method
    ) -> None:
        self.scenario, self.space, self.seed, self.method = scenario, space, seed, method
        self.target = scenario.service.plane_fill_rate
        self.budget, self.spent = effort * FAILURES_PER_EFFORT, 0.0
        # A screening should see about a thousand unfilled failures.
        self.screening = min(max(1000 / (1 - self.target), 4e4), 5e5) * min(max(effort, 0.1), 4) ** 0.5
        self.trials: dict[Design, Trial] = {}

    def screen(self) -> None:
        """Spread out from the best designs until the screening's share of the budget is spent."""
        self._try(self.space.first_guesses(self.method), 0, _SCREENING_SHARE)
        expanded: set[Design] = set()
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
            self._try(list(dict.fromkeys(fresh)), 0, _SCREENING_SHARE)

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
            heat = list({trial.design: trial for trial in safest + rivals[:_HEAT]}.values())
            if not heat:
                return
            for level in sorted({trial.level for trial in heat}):
                self._try([trial.design for trial in heat if trial.level == level], level + 1, math.inf)

    def confirm(self) -> Refined:
        """Each attempt may take half the risk left, so all together pass a failing policy at most 5 % of the time."""
        for attempt, policy in enumerate(self._finalists()):
            runs = _LEVELS[-1][1]
            plan = self._plan(policy, len(_LEVELS) - 1, (_CONFIRM_STREAM, attempt))
            found = run_many(plan, runs, jobs=self.method.jobs)
            self.spent += plan.failures_per_run * runs
            fill, measurement = measures.plane_fill_rate(found), measure(self.scenario, policy, found)
            if fill.lower_bound(1 - 0.05 / 2 ** (attempt + 1)) >= self.target and self._within_limits(
                policy, found, 0
            ):
                return Refined(measurement, fill.lower_bound(), None, len(self.trials), self._years())
        best = max((trial.best_fill for trial in self.trials.values()), default=None)
        return Refined(None, None, best, len(self.trials), self._years())

    def _finalists(self) -> list[Policy]:
        """The cheapest safe bets, those raced longest first, and last the one with the widest margin."""
        safe = [(trial, trial.safe) for trial in self._ranked(lambda trial: trial.safe) if trial.safe]
        raced = [pair for pair in safe if pair[0].level >= 2] or safe
        widest = sorted(safe, key=lambda pair: -pair[1].fill.lower_bound(_SAFE))[:1]
        hopeful = [
            (trial, trial.plausible)
            for trial in self._ranked(lambda trial: trial.plausible)
            if trial.plausible
        ]
        pairs = raced[: _CONFIRMATIONS - 1] + widest or hopeful[:_CONFIRMATIONS]
        return list(dict.fromkeys(trial.design.at(option.r1) for trial, option in pairs))

    def _is_settled(self, trial: Trial) -> bool:
        return trial.level == len(_LEVELS) - 1 or (
            trial.level == len(_LEVELS) - 2 and trial.plausible == trial.safe
        )

    def _noise(self, trial: Trial) -> float:
        """Roughly how far a trial's cost may be overstated."""
        failures = self.screening * _LEVELS[trial.level][0]
        return 0.3 * trial.plausible.cost / math.sqrt(failures) if trial.plausible else 0.0

    def _ranked(
        self, option: Callable[[Trial], Option | None], trials: Sequence[Trial] | None = None
    ) -> list[Trial]:
        costs = [(found.cost, trial) for trial in trials or self.trials.values() if (found := option(trial))]
        return [trial for _, trial in sorted(costs, key=lambda pair: pair[0])]

    def _years(self) -> float:
        return self.spent / self.scenario.failures_per_year

    def _plan(self, policy: Policy, level: int, stream: tuple[int, ...]) -> Plan:
        length, runs = _LEVELS[level]
        years = self.screening * length / runs / self.scenario.failures_per_year
        return Plan(rules_for(self.scenario, policy), years, (self.seed, *stream))

    def _try(self, designs: list[Design], level: int, share: float) -> None:
        """Simulate designs in order until `share` of the budget is spent; the first is always taken."""
        tasks: list[tuple[Design, Plan]] = []
        for design in designs:
            heights = self.space.reorder_points(design)
            plan = self._plan(design.at(heights[-1]), level, (_SEARCH_STREAM, level))
            failures = plan.failures_per_run * _LEVELS[level][1]
            if failures > FAILURES_PER_EFFORT / 4 and level == 0:
                continue  # its drift is so slow that the warm-up alone would eat the budget
            if tasks and self.spent + failures > share * self.budget:
                break
            self.spent += failures
            tasks.append((design, plan))
        trials = run_tasks(
            lambda task: self._trial(*task, level), tasks, "", jobs=self.method.jobs, threads=True
        )
        for trial in trials:
            self.trials[trial.design] = trial
            self.method.progress("Refining by simulation", min(int(100 * self.spent / self.budget), 99), 100)

    def _trial(self, design: Design, plan: Plan, level: int) -> Trial:
        runs = run_here(plan, range(_LEVELS[level][1]))
        policy, heights = design.at(plan.rules.r1), self.space.reorder_points(design)
        shifts = np.array(heights) - policy.r1
        costs = self._costs(policy, runs, shifts)
        met = runs.failures_at.sum(axis=0)
        unfilled = (runs.net_stocks + shifts[:, None] <= 0) @ met / max(met.sum(), 1)
        plausible = safe = None
        for index in np.flatnonzero(unfilled < 3 * (1 - self.target)):
            option = Option(
                heights[index], float(costs[index]), measures.plane_fill_rate(runs, shifts[index])
            )
            if option.fill.upper_bound(_PLAUSIBLE) >= self.target and self._within_limits(
                policy, runs, shifts[index]
            ):
                plausible = plausible or option
                if option.fill.lower_bound(_SAFE) >= self.target:
                    safe = option
                    break
        rarity = -np.log(np.maximum(unfilled, 1e-12))
        smooth = float(np.interp(-math.log(1 - self.target), rarity, costs)) if plausible else math.inf
        return Trial(design, level, plausible, safe, smooth, float(1 - unfilled[-1]))

    def _ledger(self, runs: Runs, shift: int) -> engine.Array:
        """A mean year's ledger at a shift, with its flows scaled to the known failure rate to cut the noise."""
        rules, year = runs.plan.rules, runs.totals.mean(axis=0) / runs.plan.years
        ordered = year[engine.CYCLES] * rules.q1 + year[engine.AUXILIARY_ORDERS] * rules.q2
        scale = self.scenario.failures_per_year / max(ordered, 1e-300)
        cycles = year[engine.CYCLES] * scale
        year[engine.FAILURES] = self.scenario.failures_per_year
        year[engine.AUXILIARY_ORDERS] *= scale
        year[engine.BATCHES], year[engine.SUPPLY_LAUNCHES] = (
            cycles * (rules.orbits > 0),
            cycles / max(rules.k_q, 1),
        )
        year[engine.ON_HAND_WEEKS] = (
            runs.weeks_at.mean(axis=0) @ np.maximum(runs.net_stocks + shift, 0) / runs.plan.years
        )
        return year[None]

    def _costs(self, policy: Policy, runs: Runs, shifts: engine.Array) -> engine.Array:
        ledgers = np.repeat(self._ledger(runs, 0), len(shifts), axis=0)
        on_hand = np.maximum(runs.net_stocks + shifts[:, None], 0)
        ledgers[:, engine.ON_HAND_WEEKS] = on_hand @ runs.weeks_at.mean(axis=0) / runs.plan.years
        return measures.total_spending(self.scenario, policy, ledgers)

    def _within_limits(self, policy: Policy, runs: Runs, shift: int) -> bool:
        if not (limits := self.scenario.limits.in_force()):
            return True
        year = self._ledger(runs, shift)
        primary, auxiliary = measures.launches(policy, year)
        used = {
            "total_spares": measures.spare_weeks(policy, year) / WEEKS_PER_YEAR,
            "primary_launches_per_year": primary,
            "auxiliary_launches_per_year": auxiliary,
        }
        return all(constraint.met.all() for constraint in limit_constraints(limits, used))


def _varied(trials: list[Trial], count: int) -> list[Trial]:
    """The first `count` that differ in orbits, batch or channel, so that the search does not huddle."""
    kinds: dict[tuple[int | None, int, bool], Trial] = {}
    for trial in trials:
        kinds.setdefault((trial.design.parking_orbits, trial.design.q1, trial.design.gap is None), trial)
        if len(kinds) == count:
            break
    return list(kinds.values())
