"""Solving for a design's safety, year by year, so that each year just meets its targets."""

import math
from collections.abc import Generator, Iterable, Iterator

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.formulation.top_up.supply_times import spans_of, weeks_between_flights_to_a_plane
from orbitspares.planning.missions.designs import Design
from orbitspares.planning.missions.judging import NO_MISS, TINY, Attempt, Yardstick, raised
from orbitspares.planning.missions.scores import Score
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.table import Request

Steps = Generator[list[Request], None, None]
"""Part of a search. The trials that it asks for are in the table by the time that it goes on."""

_MOST_FREE_STEPS = 30
"""A step that changes no variable of the policy needs no trial."""
_PATIENCE, _PROGRESS = 4, 0.9
"""The last solving stops if so many rounds leave more than this share of the worst miss."""
_STALLED, _STALLED_GROWTH = 0.7, 2.5
"""A year that keeps the first share of its miss after a step up has its gain multiplied by the second."""
_EASING_STEP = 0.6
_NARROW = 0.16
"""Between a safety that missed and one that met a year, a smaller gap is not worth halving."""
_HARD_YEAR_STEP, _HARD_YEAR_SPARE = 0.5, 0.15
"""A hard year's safety rises by at least the first after a miss, and falls only with the second to spare."""


def together(parts: Iterable[Iterator[list[Request]]]) -> Steps:
    """Run parts side by side, so that their trials fill the cores."""
    going = list(parts)
    while asked := [(part, requests) for part in going if (requests := next(part, None)) is not None]:
        going = [part for part, _ in asked]
        yield [request for _, requests in asked for request in requests]


class Solver:
    def __init__(self, yardstick: Yardstick, design: Design, safety: Array) -> None:
        self.yardstick, self.design = yardstick, design
        is_yearly = yardstick.scorer.question.scenario.service.over == "year"
        self._by_year = design.family.rule == "risk" and is_yearly and len(yardstick.scorer.is_own) > 0
        self._safety = np.clip(safety, *yardstick.designs.safety_range(design))
        self._gains = np.full(len(safety), SETTINGS.first_gain)
        self._last_steps, self._last_misses = np.zeros((2, len(safety)))
        self._is_smooth = design.family.rule != "fixed" or design.family.refills
        """False where the safety sets a plane's stock, which moves in whole satellites."""
        self._is_exhausted = False
        self._is_finishing = False
        self._following: dict[TopUpPolicy, Array] = {}
        self.attempts: list[Attempt] = []
        self.ceilings = np.full(yardstick.scorer.unavoidable.shape, np.inf)
        """Shortfalls not to be exceeded, after a confirmation has failed."""

    @property
    def best(self) -> Attempt:
        return min(self.attempts, key=self.yardstick.merit)

    @property
    def safety(self) -> Array:
        """The best guess at the safety that solves it."""
        return self._following[self.best.score.trial.policy] if self._is_smooth else self.best.safety

    @property
    def merit(self) -> float:
        return min(map(self.yardstick.merit, self.attempts), default=math.inf)

    @property
    def cheapest_passing(self) -> Attempt | None:
        return min(
            (each for each in self.attempts if each.passes), key=lambda each: each.score.cost, default=None
        )

    @property
    def nearest_to_passing(self) -> Attempt | None:
        """Return the best of those that keep the limits and that may well meet the mission's own years."""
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
        hard = [
            period[0] for period, flags in zip(scorer.periods, scorer.is_hard.T, strict=False) if flags.any()
        ]
        if not (hard and self._by_year and self.attempts):
            return
        is_early = np.arange(len(self._safety)) <= max(hard) + 1
        eased = self.best
        for _ in range(SETTINGS.rounds):
            self._safety = eased.safety - _EASING_STEP * is_early
            tried = len(self.attempts)
            yield from self._try_next()
            eased = self.attempts[-1]
            if (
                len(self.attempts) == tried
                or eased.misses[scorer.is_hard.any(axis=0)].max() > SETTINGS.mendable_miss
            ):
                return

    def finish(self, bar: float = math.inf) -> Steps:
        """Solve until every year passes with little to spare, or until it seems to cost more than `bar`."""
        first, self._is_finishing = len(self.attempts), self._by_year
        for done in range(SETTINGS.final_rounds):
            passing = self.cheapest_passing
            if self.attempts and min(map(self._hope, self.attempts)) > bar:
                return
            if passing and not self._may_get_cheaper(passing, done):
                return
            worst = [each.misses.max(initial=0) for each in self.attempts[first:]]
            is_stuck = len(worst) > _PATIENCE and min(worst[-_PATIENCE:]) > _PROGRESS * min(
                worst[:-_PATIENCE]
            )
            if is_stuck and not passing:
                return
            yield from self._try_next(only_up=not passing and done >= SETTINGS.rounds - 2)

    def _may_get_cheaper(self, passing: Attempt, done: int) -> bool:
        """A step may pass by far, as covers move in whole satellites."""
        saving = -self.yardstick.slope * passing.correction
        if self._by_year:
            has_jumped = self.merit < raised(passing.score.cost, -SETTINGS.worthwhile)
            is_idle = sum(each.passes for each in self.attempts[self.attempts.index(passing) + 1 :]) > 1
            return (has_jumped or saving > SETTINGS.worthwhile) and not is_idle
        return done < SETTINGS.rounds and (saving > SETTINGS.worthwhile or self._may_step_down(passing))

    def tighten(self, attempt: Attempt, ceilings: Array) -> None:
        """Go on from that attempt, towards lower shortfalls."""
        self.ceilings = np.minimum(self.ceilings, ceilings)
        self.attempts = [
            self._judged(each.score, each.safety) for each in self.attempts if each is not attempt
        ]
        self.attempts.append(self._judged(attempt.score, attempt.safety))
        self._gains = np.maximum(self._gains, SETTINGS.first_gain)
        self._safety = self._stepped(self.attempts[-1], only_up=True)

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
                yield [(policy, yardstick.runs)]
            attempt = self._judged(
                yardstick.scorer.score(yardstick.table.trials[policy, yardstick.runs]), self._safety
            )
            self._safety = self._stepped(attempt, only_up)
            if known is None:
                self.attempts.append(attempt)
                self._following[policy] = self._safety
                self._is_exhausted = False
                return
            if np.array_equal(self._safety, attempt.safety):
                return

    def _judged(self, score: Score, safety: Array) -> Attempt:
        yardstick, periods = self.yardstick, self.yardstick.scorer.periods
        can_fall: Array | bool
        if self._by_year:
            controls = self._controls(score.trial.policy)
            is_own_control = controls == [period[0] for period in periods]
            can_fall = is_own_control & (safety > self._lowest(safety, controls) + TINY)[controls]
        else:
            can_fall = bool(self._is_smooth and safety[0] > yardstick.designs.safety_range(self.design)[0])
        return yardstick.judged(score, safety, self.ceilings, can_fall, is_smooth=self._is_smooth)

    def _leaders(self, controls: Array) -> Array:
        """A year that is not held takes the risks of the next that is."""
        held, years = np.unique(controls), np.arange(self.yardstick.designs.years)
        return held[np.minimum(np.searchsorted(held, years), len(held) - 1)]

    def _controls(self, policy: TopUpPolicy) -> Array:
        """Return the year whose safety serves each period. No span ends in the very first years."""
        designs = self.yardstick.designs
        spans = spans_of(designs.space.scenario, policy, designs.space.places.of(policy))
        shortest = min((span for span in (spans.at_a_pass, spans.direct) if span), default=0.0)
        first = min(int(shortest / WEEKS_PER_YEAR), designs.years - 1)
        return np.maximum([period[0] for period in self.yardstick.scorer.periods], first)

    def _carry(self, policy: TopUpPolicy) -> float:
        """Return the time between two chances to supply a plane, as a share of a year, and at most 1."""
        space = self.yardstick.designs.space
        weeks = weeks_between_flights_to_a_plane(
            space.scenario, space.scenario.launcher(policy.direct_launcher or "primary")
        )
        if policy.parking_launch and policy.parking_orbits and (place := space.places.of(policy)):
            weeks = place.lap_weeks / policy.parking_orbits
        return min(weeks / WEEKS_PER_YEAR, 1.0)

    def _builds_at_a_rate(self, policy: TopUpPolicy) -> bool:
        """Such a factory cannot catch up within a year, so a year's miss counts for the one before it too."""
        return policy.builds_ahead and bool(self.yardstick.designs.space.scenario.satellite.builds_per_year)

    def _lowest(self, safety: Array, controls: Array) -> Array:
        beside = np.maximum(np.append(safety[1:], -np.inf), np.append(-np.inf, safety[:-1]))
        lowest = np.maximum(beside, safety[np.unique(controls)].mean()) - SETTINGS.widest_gap
        return np.maximum(lowest, self.yardstick.designs.safety_range(self.design)[0])

    def _urgent(self, misses: Array) -> Array:
        """A hard year gains nothing until today's order has a whole launch more, so small steps are lost."""
        hard = np.where(
            misses > SETTINGS.mendable_miss,
            np.maximum(misses, _HARD_YEAR_STEP / SETTINGS.first_gain),
            misses - np.clip(misses, -_HARD_YEAR_SPARE, 0),
        )
        return np.where(self.yardstick.scorer.is_hard.any(axis=0), hard, misses)

    def _by_control(self, attempt: Attempt) -> Array:
        """Return the miss that each year's safety answers for."""
        policy = attempt.score.trial.policy
        controls, misses = self._controls(policy), np.full(len(attempt.safety), -np.inf)
        np.maximum.at(misses, controls, self._urgent(attempt.misses))
        leader = self._leaders(controls)
        misses = misses[leader]
        # A year is also served by the passes and flights whose spans end in the next one.
        carried = self._carry(policy) * np.append(0, misses[:-1])
        if self._builds_at_a_rate(policy):
            carried = np.maximum(carried, np.append(misses[1:], 0))
        return np.where(carried > 0, np.maximum(misses, carried), misses)[leader]

    def _stepped(self, attempt: Attempt, only_up: bool) -> Array:
        worst = np.full(len(attempt.safety), attempt.misses.max(initial=NO_MISS))
        misses = self._by_control(attempt) if self._by_year else worst
        turned = misses * self._last_steps
        growth = np.where(turned < 0, SETTINGS.gain_fall, np.where(turned > 0, SETTINGS.gain_growth, 1))
        if self._is_finishing:
            growth[(turned > 0) & (misses > _STALLED * self._last_misses) & (misses > 0)] = _STALLED_GROWTH
        self._gains *= growth
        least = 0 if only_up else SETTINGS.last_step if self._is_finishing else SETTINGS.steps[0]
        self._last_steps, self._last_misses = np.clip(self._gains * misses, least, SETTINGS.steps[1]), misses
        safety = np.clip(attempt.safety + self._last_steps, *self.yardstick.designs.safety_range(self.design))
        if not self._by_year:
            return safety
        if self._is_finishing:
            safety = self._bracketed(attempt.safety, safety, misses > 0)
        controls = self._controls(attempt.score.trial.policy)
        return np.maximum(safety, self._lowest(safety, controls))[self._leaders(controls)]

    def _bracketed(self, last: Array, safety: Array, has_missed: Array) -> Array:
        """Keep each year above a safety at which it missed, and take it to the nearest that met it."""
        tried = np.reshape([each.safety for each in self.attempts], (-1, len(last)))
        missed = np.reshape([self._by_control(each) > 0 for each in self.attempts], tried.shape).astype(bool)
        below = np.max(tried, axis=0, where=missed & (tried < last), initial=-np.inf)
        above = np.min(tried, axis=0, where=~missed & (tried > last), initial=np.inf)
        falling = np.where(last - below < _NARROW, last, np.maximum(safety, (last + below) / 2))
        return np.where(has_missed, np.where(above < np.inf, above, safety), falling)
