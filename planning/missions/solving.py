"""Solving a design: each year's safety moves until that year just meets its target, or reaches its bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.designs import Design, Designs
from orbitspares.planning.missions.evaluation import LAST, Evaluation, Score
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.starts import Start


@dataclass(frozen=True, eq=False)
class Solution:
    design: Design
    safety: Array
    """What each year would ask for in the next trial, before the design's bounds."""
    score: Score
    stage: int
    merit: float
    """M$ a year, and lower is better: the cost, the charges, the mending of small misses, and any penalty."""
    unmet_years: tuple[int, ...]
    """Those, from 1, that miss their target by more than the stage's leeway."""
    is_feasible: bool
    """It meets the limits, and every year that must hold."""

    @property
    def policy(self) -> TopUpPolicy:
        return self.score.trial.policy

    @property
    def start(self) -> Start:
        return Start(self.design, self.safety)


class _Solver:
    """One design's stochastic approximation. A year's gain falls when its miss changes sign."""

    def __init__(self, start: Start, designs: Designs, evaluation: Evaluation, stage: int) -> None:
        self.design, self._designs, self._evaluation, self._stage = start.design, designs, evaluation, stage
        self._floor, most = designs.safety_range(start.design)
        self._ceiling = np.where(evaluation.may_miss, min(start.design.values["ceiling"], most), most)
        self._wanted = np.where(evaluation.shares > 0, start.safety, self._floor)
        self._gain = np.full(len(self._wanted), SETTINGS.gain)
        self._last_step = np.zeros(len(self._wanted))
        self.best: Solution | None = None
        self.hope = -math.inf
        """The merit that it may reach, going by its last trial. Once solved it has none to add."""
        self._bound()

    def _bound(self) -> None:
        """A year's safety is lifted by that of the next, so that supply can start ahead of a peak."""
        safety = np.maximum(np.minimum(self._wanted, self._ceiling), self._floor)
        rise = self.design.values["ramp"] * np.arange(len(safety))
        self._safety = np.maximum.accumulate((safety - rise)[::-1])[::-1] + rise
        if self.design.family.rule == "fixed":
            self._safety[:] = safety.max()
        self.policy = self._designs.policy(self.design, self._safety)

    def learn(self, score: Score, may_lower: bool) -> None:
        """Judge a trial of its policy, and take a step."""
        evaluation, stage, is_last = self._evaluation, self._stage, self._stage == LAST
        margin = SETTINGS.margin - 1 if is_last else 0
        shortfalls, excess = score.shortfalls(margin), evaluation.excess(score, margin)
        is_free = self._safety < self._ceiling
        leeway = 0.0 if is_last else SETTINGS.leeway / (stage + 1)
        beyond_leeway = shortfalls - leeway * (is_free | evaluation.must_hold)
        if is_last:  # the years past the end are never confirmed
            beyond_leeway = np.where(evaluation.is_own, beyond_leeway, score.shortfalls() - SETTINGS.leeway)
        aimed = score.shortfalls(SETTINGS.margin if is_last else 0)
        miss = np.log(np.clip(aimed, math.exp(-SETTINGS.safety_step), math.exp(2 * SETTINGS.safety_step)))
        mending = SETTINGS.mending_cost * evaluation.upkeep * evaluation.shares
        mended = np.clip(miss, -math.log1p(leeway), math.log1p(leeway) * is_free)
        family = self.design.family
        second_launcher = SETTINGS.tie * score.annual_cost * (family.has_backup or family.strategy == "dual")
        merit = score.cost + second_launcher + float(mending @ mended) + evaluation.charge(beyond_leeway)
        penalty = evaluation.penalty(beyond_leeway, excess, stage)

        step = np.where(is_free, miss, np.minimum(miss, 0)) * (evaluation.shares > 0)
        turned = step * self._last_step < 0
        self._gain = np.where(turned, self._gain * SETTINGS.gain, self._gain * (1 + SETTINGS.step))
        self._last_step = step
        move = self._gain * (step if may_lower else np.maximum(step, 0))
        self._wanted = (
            np.where(miss > 0, self._safety, np.clip(self._wanted, self._floor, self._safety)) + move
        )

        unmet = evaluation.years_where(beyond_leeway > 1)
        found = Solution(self.design, self._wanted, score, stage, merit + penalty, unmet, not penalty)
        if self.best is None or found.merit < self.best.merit:
            self.best = found
        self.hope = (
            score.cost + second_launcher + float(mending @ step) + evaluation.charge(shortfalls * ~is_free)
        )
        tried = self.policy
        self._bound()
        is_settled = not (beyond_leeway[is_free] > 1).any() and self.hope > found.merit * (1 - SETTINGS.tie)
        if is_settled or self.policy == tried:
            self.hope = math.inf


def solve(
    starts: Sequence[Start], bars: Sequence[float], designs: Designs, evaluation: Evaluation, stage: int
) -> list[Solution | None]:
    """Solve the designs side by side. Each is dropped once it has no hope of a merit under its bar."""
    solvers = [_Solver(start, designs, evaluation, stage) for start in starts]
    rounds = SETTINGS.rounds * (2 if stage == LAST else 1)
    for number in range(1, rounds + 1):
        going = [each for each, bar in zip(solvers, bars, strict=True) if each.policy and each.hope < bar]
        scores = evaluation([each.policy for each in going if each.policy], stage)
        for solver, score in zip(going, scores, strict=True):
            solver.learn(score, may_lower=number < SETTINGS.rounds)
    return [each.best for each in solvers]
