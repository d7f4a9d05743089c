"""Solving for a design's safety, year by year, so that each year just meets its targets."""

import math
from collections import deque
from collections.abc import Generator, Iterable, Sequence

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.designs import Design
from orbitspares.planning.missions.judging import Attempt, Yardstick, raised
from orbitspares.planning.missions.scores import Score
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.stepping import Stepper
from orbitspares.planning.missions.table import Request

Steps = Generator[Request, None, None]
"""Part of a search. Each trial that it asks for is started, and other parts take their turns meanwhile."""

_MOST_FREE_STEPS = 30
"""A step that changes no variable of the policy needs no trial."""
_PATIENCE, _PROGRESS = 4, 0.9
"""The last solving stops if so many rounds leave more than this share of the worst miss."""
_NEAR_MISS = 0.15
"""A cheaper attempt that misses by less than this suggests that one which passes has gone too far."""
_EASING_STEP = 0.6
"""The safety that is taken from the years up to a hard one, to see whether they need it."""


def together(parts: Iterable[Steps]) -> Steps:
    """Run parts in turn, so that their trials fill the cores."""
    going = deque(parts)
    while going:
        part = going.popleft()
        if request := next(part, None):
            going.append(part)
            yield request


class Solver:
    def __init__(self, yardstick: Yardstick, design: Design, safety: Array) -> None:
        self.yardstick, self.design = yardstick, design
        self._stepper = Stepper(yardstick, design)
        self._safety = np.clip(safety, *self._stepper.range)
        self._is_smooth = design.family.rule != "fixed" or design.family.refills
        """False where the safety sets a plane's stock, which moves in whole satellites."""
        self._is_exhausted = False
        self._following: dict[TopUpPolicy, Array] = {}
        self.attempts: list[Attempt] = []
        self.ceilings = np.full(yardstick.scorer.unavoidable.shape, np.inf)
        """Shortfalls not to be exceeded, after a confirmation has failed."""

    @property
    def best(self) -> Attempt:
        return min(self.attempts, key=self.yardstick.merit)

    @property
    def policy(self) -> TopUpPolicy:
        return self.best.score.trial.policy

    @property
    def safety(self) -> Array:
        """The best guess at the safety that solves it."""
        return self._following[self.policy] if self._is_smooth else self.best.safety

    @property
    def for_neighbours(self) -> Array:
        """The same, unless that guess was tried and did worse."""
        return self.safety if self.best is self.attempts[-1] else self.best.safety

    @property
    def merit(self) -> float:
        return min(map(self.yardstick.merit, self.attempts), default=math.inf)

    @property
    def cheapest_passing(self) -> Attempt | None:
        return min(
            (each for each in self.attempts if each.passes), key=lambda each: each.score.cost, default=None
        )

    @property
    def to_confirm(self) -> Attempt | None:
        """Return the cheapest that passes, or else the nearest that keeps the limits and may well hold."""
        if passing := self.cheapest_passing:
            return passing
        scorer = self.yardstick.scorer
        possible = [each for each in self.attempts if scorer.holds(each.score, -1)]
        return min(possible, key=lambda each: np.maximum(each.misses[scorer.is_own], 0).sum(), default=None)

    def settle(self) -> Steps:
        """Solve closely, so that the longer trials that follow need few rounds."""
        for _ in range(SETTINGS.rounds):
            if self.attempts[-1].passes or self._is_exhausted:
                return
            yield from self._try_next()

    def solve(self, rounds: int, bar: float = math.inf) -> Steps:
        """Stop sooner once it is settled, or once it cannot come under `bar`."""
        for _ in range(rounds):
            yield from self._try_next()
            if not (self.attempts and self.may_beat(bar)):
                return

    def ease_hard_years(self) -> Steps:
        """Today's order may be larger than a hard year needs, and no spare service would show it."""
        scorer = self.yardstick.scorer
        hard = np.flatnonzero(scorer.is_hard)
        if not (len(hard) and self._stepper.by_year and self.attempts) or self.design.has_first_launches:
            return
        is_early = np.arange(len(self._safety)) <= scorer.periods[hard[-1]][0] + 1
        eased = self.best
        for _ in range(SETTINGS.rounds):
            self._safety = eased.safety - _EASING_STEP * is_early
            yield from self._try_next()
            eased = self.attempts[-1]
            if self._is_exhausted or eased.misses[hard].max() > SETTINGS.mendable_miss:
                return

    def finish(self, bar: float = math.inf) -> Steps:
        """Solve until every year passes with little to spare, or until it seems to cost more than `bar`."""
        first = len(self.attempts)
        self._stepper.is_finishing = self._stepper.by_year
        for done in range(SETTINGS.final_rounds + SETTINGS.saving_rounds):
            passing = self.cheapest_passing
            if done >= SETTINGS.final_rounds and self.attempts[-1:] != [passing]:
                return
            if self.attempts and min(map(self._hope, self.attempts)) > bar:
                return
            if passing and not self._may_get_cheaper(passing, done):
                return
            if not passing and _is_hopeless(self.attempts[first:], bar):
                return
            yield from self._try_next(only_up=not passing and done >= SETTINGS.rounds - 2)

    def _may_get_cheaper(self, passing: Attempt, done: int) -> bool:
        """A step may pass by far, as covers move in whole satellites."""
        saving = -self.yardstick.slope * passing.correction
        if self._stepper.by_year:
            near = [each.score.cost for each in self.attempts if each.misses.max(initial=0) < _NEAR_MISS]
            has_jumped = min([self.merit, *near]) < raised(passing.score.cost, -SETTINGS.worthwhile)
            most = raised(passing.score.cost, SETTINGS.least_gain)
            passed = [each.score.cost for each in self.attempts if each.passes]
            is_idle = len(passed) - next(at for at, cost in enumerate(passed) if cost <= most) > 2
            return (has_jumped or saving > SETTINGS.worthwhile) and not is_idle
        return done < SETTINGS.rounds and (saving > SETTINGS.worthwhile or self._may_step_down(passing))

    def tighten(self, attempt: Attempt, ceilings: Array) -> None:
        """Go on from that attempt, towards lower shortfalls."""
        self.ceilings = np.minimum(self.ceilings, ceilings)
        self.attempts = [
            self._judged(each.score, each.safety) for each in self.attempts if each is not attempt
        ]
        self.attempts.append(self._judged(attempt.score, attempt.safety))
        self._stepper.restore_gains()
        self._safety = self._stepper.after(self.attempts[-1], self.attempts, only_up=True)

    def may_beat(self, bar: float) -> bool:
        """Whether more rounds could help."""
        last = self.attempts[-1]
        if self._is_exhausted:
            return False
        if self._may_step_down(last):
            return True
        if abs(last.correction) < SETTINGS.settled and last.misses.max(initial=0) < 2 * SETTINGS.settled:
            return False
        return min(self.merit, self._hope(last)) <= raised(bar, SETTINGS.racing)

    def _hope(self, attempt: Attempt) -> float:
        """Return a merit with the slope halved for misses and doubled for savings."""
        mean = attempt.correction if attempt.correction > 0 else float(np.maximum(attempt.misses, -1).mean())
        return raised(attempt.score.cost, self.yardstick.slope * min(mean / 2, 2 * mean))

    def _may_step_down(self, attempt: Attempt) -> bool:
        return not self._is_smooth and attempt.misses.max(initial=-1) < -SETTINGS.most_credit

    def _try_next(self, *, only_up: bool = False) -> Steps:
        yardstick = self.yardstick
        self._is_exhausted = True
        for _ in range(_MOST_FREE_STEPS):
            if (policy := yardstick.designs.policy(self.design, self._safety)) is None:
                return
            known = next((each for each in self.attempts if each.score.trial.policy == policy), None)
            if known is None:
                yield policy, yardstick.runs
            score = yardstick.scorer.score(yardstick.table.trial((policy, yardstick.runs)))
            attempt = self._judged(score, self._safety)
            self._safety = self._stepper.after(attempt, self.attempts, only_up=only_up)
            if known is None:
                self.attempts.append(attempt)
                self._following[policy] = self._safety
                self._is_exhausted = False
                return
            if np.array_equal(self._safety, attempt.safety):
                return

    def _judged(self, score: Score, safety: Array) -> Attempt:
        can_fall: Array | bool = bool(self._is_smooth and safety[0] > self._stepper.range[0])
        if self._stepper.by_year:
            can_fall = self._stepper.can_fall(score.trial.policy, safety)
        return self.yardstick.judged(score, safety, self.ceilings, can_fall, is_smooth=self._is_smooth)


def _is_hopeless(attempts: Sequence[Attempt], bar: float) -> bool:
    """Of attempts that all miss: whether they have grown too dear, or are coming no nearer."""
    if len(attempts) > 1 and attempts[-1].score.cost > bar:
        return True
    worst = [each.misses.max(initial=0) for each in attempts]
    return len(worst) > _PATIENCE and min(worst[-_PATIENCE:]) > _PROGRESS * min(worst[:-_PATIENCE])
