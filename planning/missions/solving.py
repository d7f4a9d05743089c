"""Solving a design: each year's safety moves until that year just meets its target, or reaches its bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.designs import Design, Designs
from orbitspares.planning.missions.evaluation import FIRST, LAST, Evaluation, Score
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.starts import Start


@dataclass(frozen=True, eq=False)
class Solution:
    design: Design
    safety: Array
    """In each year."""
    score: Score
    stage: int
    merit: float
    """M$ a year, and lower is better: the cost, the charges, the mending of small misses, and any penalty."""
    unmet_years: tuple[int, ...]
    """Those, from 1, that miss their target by more than the stage's leeway."""
    is_feasible: bool
    """It meets the limits, and every year that must hold."""
    is_hopeless: bool
    """It fails one of those by more than noise could explain."""

    @property
    def policy(self) -> TopUpPolicy:
        return self.score.trial.policy

    @property
    def start(self) -> Start:
        return Start(self.design, self.safety)


class _Solver:
    """One design's stochastic approximation, with a gain for each year."""

    def __init__(self, start: Start, designs: Designs, evaluation: Evaluation, stage: int) -> None:
        self.design, self._designs, self._evaluation, self._stage = start.design, designs, evaluation, stage
        self._floor, most = designs.safety_range(start.design)
        self._ceiling = np.where(evaluation.may_miss, min(start.design.values["ceiling"], most), most)
        self._gain = np.full(designs.years, SETTINGS.safety_step)
        self._last_step = np.zeros(designs.years)
        self.best: Solution | None = None
        self.hope = -math.inf
        """The merit that it may reach, going by its last trial. Once solved it has none to add."""
        self._take(np.where(evaluation.shares > 0, start.safety, self._floor))

    @property
    def merit(self) -> float:
        return self.best.merit if self.best else math.inf

    def _take(self, wanted: Array) -> None:
        """Keep each year's safety near its neighbours', since supply for one year serves the next as well."""
        own = np.maximum(np.minimum(wanted, self._ceiling), self._floor)
        later = np.subtract.outer(np.arange(len(own)), np.arange(len(own)))
        gaps = np.where(later > 0, SETTINGS.fall * later, -self.design.values["ramp"] * later)
        self._safety = own if self.design.family.rule == "fixed" else (own - gaps).max(axis=1)
        self._can_fall = (self._safety == own) & (own > self._floor)
        if self.design.family.rule == "fixed":
            self._can_fall = own == own.max()
            self._safety = np.full(len(own), own.max())
        self.policy = self._designs.policy(self.design, self._safety)

    def learn(self, score: Score, may_lower: bool) -> None:
        """Judge a trial of its policy, and take a step."""
        evaluation = self._evaluation
        can_rise = self._safety < self._ceiling
        margin = SETTINGS.margin / math.sqrt(SETTINGS.growth) ** (LAST - self._stage)
        aimed = np.where(evaluation.is_own, score.shortfalls(margin), score.shortfalls())
        miss = np.log(np.clip(aimed, 1 / 2, 4))
        found = self._judged(score, miss, can_rise)
        if self.best is None or (found.is_hopeless, found.merit) < (self.best.is_hopeless, self.best.merit):
            self.best = found

        is_last = self._stage == LAST
        may_lower &= found.is_feasible or not is_last
        step = np.where(miss > 0, miss * can_rise, miss * may_lower / 2) * (evaluation.shares > 0)
        is_stalled = (step * self._last_step > 0) & (abs(step) > abs(self._last_step) / 2)
        is_stalled &= (evaluation.must_hold & evaluation.is_own) | (not is_last)
        self._gain *= np.where(step * self._last_step < 0, 1 / 2, np.where(is_stalled, 2, 1))
        self._last_step = step
        move = np.clip(self._gain * step, -SETTINGS.safety_step, 2 * SETTINGS.safety_step)

        mendable = step * ((miss > 0) | self._can_fall)
        if may_lower and aimed.max() < 1 / 2:  # a whole spare may be idle in every year
            mendable = self._can_fall * math.log(max(aimed.max(), 1 / 8))
        self.hope = evaluation.objective(score, aimed * ~can_rise) + evaluation.mending(mendable)
        is_settled = found.is_feasible and self.hope > found.merit * (1 - SETTINGS.tie)
        if is_settled or not self._moved(move):
            self.hope = math.inf

    def _moved(self, move: Array) -> bool:
        """Whether it gives another policy. Stock levels are whole numbers, so it may have to be doubled."""
        tried, safety = self.policy, self._safety
        for doubling in range(SETTINGS.rounds):
            self._take(safety + move * 2**doubling)
            if self.policy != tried:
                return True
        return False

    def _judged(self, score: Score, miss: Array, can_rise: Array) -> Solution:
        """Short trials are noisy, so a miss within their leeway is charged only the cost of mending it."""
        evaluation, stage, is_last = self._evaluation, self._stage, self._stage == LAST
        margin, leeway = SETTINGS.margin - 1, 0.0 if is_last else evaluation.leeway / SETTINGS.growth**stage
        is_mendable = np.where(evaluation.must_hold, ~evaluation.is_early, can_rise)
        beyond = score.shortfalls(margin * is_last) - leeway * is_mendable
        beyond = np.where(evaluation.is_own, beyond, score.shortfalls() - SETTINGS.leeway)
        reach = math.log1p(leeway)
        mending = evaluation.mending(np.clip(miss, -reach / 2 * self._can_fall, reach * can_rise))
        excess = evaluation.excess(score, margin * stage / LAST)
        merit = evaluation.objective(score, beyond) + mending + evaluation.penalty(beyond, excess, stage)
        is_unmet = (beyond > 1) & evaluation.is_own
        is_feasible = not (excess or (is_unmet & evaluation.must_hold).any())
        if not (is_feasible or leeway):  # however near it comes, it is no plan
            merit += SETTINGS.within * abs(merit)
        is_hopeless = not (is_feasible or evaluation.may_be_feasible(score))
        unmet = evaluation.years_where(is_unmet)
        return Solution(self.design, self._safety, score, stage, merit, unmet, is_feasible, is_hopeless)


def solve(
    starts: Sequence[Start], bars: Sequence[float], designs: Designs, evaluation: Evaluation, stage: int
) -> list[Solution | None]:
    """Solve the designs side by side. Each is dropped once it has no hope of its bar, or of the lead."""
    solvers = [_Solver(start, designs, evaluation, stage) for start in starts]
    for number in range(1, SETTINGS.rounds * (2 if stage == LAST else 1) + 1):
        lead = min(
            (each.best.merit for each in solvers if each.best and each.best.is_feasible), default=math.inf
        )
        lead += abs(lead) * (SETTINGS.within / number if stage == FIRST else SETTINGS.tie)
        hopeful = (min(bar + abs(bar) * SETTINGS.near / (stage + 1), lead) for bar in bars)
        going = [each for each, bar in zip(solvers, hopeful, strict=True) if each.policy and each.hope < bar]
        if number > 2:  # a crowded race is halved
            going = sorted(going, key=lambda each: each.merit)[
                : max(len(solvers) >> (number - 2), 2 * SETTINGS.kept)
            ]
        scores = evaluation([each.policy for each in going if each.policy], stage)
        for solver, score in zip(going, scores, strict=True):
            solver.learn(score, may_lower=number < SETTINGS.rounds)
    return [each.best for each in solvers]
