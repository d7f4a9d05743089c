"""Solving for a design's safety, year by year, so that each year just meets its targets.

A period's miss is the log of its shortfall over the one aimed at, so it is below 0 with service to spare.
"""

import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.formulation.top_up.supply_times import spans_of, weeks_between_flights_to_a_plane
from orbitspares.planning.missions.designs import Design, Designs
from orbitspares.planning.missions.reach import HARD_SHORTFALL
from orbitspares.planning.missions.scores import Score, Scorer
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.table import Request, TrialTable

Steps = Generator[list[Request], None, None]
"""Part of a search. The trials that it asks for are in the table by the time that it goes on."""

_MOST_FREE_STEPS = 30
"""A step that changes no variable of the policy needs no trial."""
_SURE_ERRORS, _HOPELESS = 2, 1.5
"""A shortfall that is surely past this share of its allowance is charged in full."""
_PATIENCE, _PROGRESS = 3, 0.9
"""The last solving stops if so many rounds leave more than this share of the worst miss."""
_STALLED_STEP = 0.3
"""The further safety for the worst year, after a round that did not lessen its miss."""
_NEAR_MISS, _MOST_MENDED = 0.25, 3
_BEYOND_HELP = 0.9
"""Of what the boldest policy misses, the share that is left out of a miss."""
_UNMENDABLE_CHARGE = 0.6
"""The share of the cost that is charged for a miss which only a whole satellite more could mend."""
_HARD_YEAR_CHARGE, _HARD_YEAR_NOISE = 2.0, 0.02
"""The same for missing a hard year, and the span of shortfall over which it sets in."""
_TINY = 1e-9
_LOOSE_MISS, _LOOSE_WEIGHT = 0.2, 0.25
"""A year past the end is held to within this miss, and a larger one counts with this weight."""


def raised(cost: float, share: float) -> float:
    """Add a share of its size, since surcharges that reward a minimum can take a cost below 0."""
    return cost + share * abs(cost)


def together(parts: Iterable[Iterator[list[Request]]]) -> Steps:
    """Run parts side by side, so that their trials fill the cores."""
    going = list(parts)
    while asked := [(part, requests) for part in going if (requests := next(part, None)) is not None]:
        going = [part for part, _ in asked]
        yield [request for _, requests in asked for request in requests]


@dataclass
class Yardstick:
    """How the trials of one stage are run and judged."""

    table: TrialTable
    designs: Designs
    scorer: Scorer
    runs: int
    margin: float
    """In standard errors of such a trial: what the last one must have to spare if it is to be confirmed."""
    spread: float
    """The standard error of a confirmation's difference from the last trial, as a share of that margin."""
    stiffness: float
    slope: float
    """The share of the cost that it takes to lower every miss by 1."""
    least_cost: float
    """Penalties are in proportion to the cost, but to no less than this."""


@dataclass(frozen=True, eq=False)
class Attempt:
    score: Score
    safety: Array
    misses: Array
    """By period."""
    passes: bool
    """Whether it is likely to be confirmed."""
    correction: float
    """The mean miss, as far as a change of safety could mend it or cash it in."""
    breach: float
    """The share of the cost that is charged for large misses, and for passing limits."""


class Solver:
    def __init__(self, yardstick: Yardstick, design: Design, safety: Array) -> None:
        self.yardstick, self.design = yardstick, design
        self._by_year = (
            design.family.rule == "risk" and yardstick.scorer.question.scenario.service.over == "year"
        )
        self._safety = np.clip(safety, *yardstick.designs.safety_range(design))
        self._gains = np.full(len(safety), SETTINGS.first_gain)
        self._last_steps = np.zeros(len(safety))
        self._is_smooth = design.family.rule != "fixed" or design.family.refills
        """False where the safety sets a plane's stock, which moves in whole satellites."""
        self._is_exhausted = False
        self._least_step = SETTINGS.steps[0]
        self._following: dict[TopUpPolicy, Array] = {}
        self.attempts: list[Attempt] = []
        self.ceilings = np.full(yardstick.scorer.unavoidable.shape, np.inf)
        """Shortfalls not to be exceeded, after a confirmation has failed."""

    def merit_of(self, attempt: Attempt) -> float:
        """Estimate the cost at which the design would just meet every target."""
        cost, yardstick = attempt.score.cost, self.yardstick
        mending = max(yardstick.slope * attempt.correction, -SETTINGS.most_saving)
        return cost + max(abs(cost), yardstick.least_cost) * (mending + attempt.breach)

    @property
    def best(self) -> Attempt:
        return min(self.attempts, key=self.merit_of)

    @property
    def safety(self) -> Array:
        """The best guess at the safety that solves it."""
        return self._following[self.best.score.trial.policy] if self._is_smooth else self.best.safety

    @property
    def merit(self) -> float:
        return min(map(self.merit_of, self.attempts), default=math.inf)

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
        return min(possible, key=lambda each: each.misses[scorer.is_own].max(initial=0), default=None)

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

    def finish(self) -> Steps:
        """Solve until every year passes with little to spare."""
        yield from self._solve_until_it_passes()
        if self._by_year:
            yield from self._mend_near_misses()

    def _mend_near_misses(self) -> Steps:
        """A step may pass by far, as covers move in whole satellites. So go on from a cheaper attempt too."""
        mended: list[Attempt] = []
        while len(mended) < _MOST_MENDED and (passing := self.cheapest_passing):
            bar = raised(passing.score.cost, -SETTINGS.worthwhile)
            cheaper = [each for each in self.attempts if each.score.cost < bar and each not in mended]
            nearest = min(cheaper, key=lambda each: each.misses.max(initial=0), default=None)
            if nearest is None or nearest.misses.max(initial=0) > _NEAR_MISS:
                return
            mended.append(nearest)
            self._gains[:] = SETTINGS.first_gain
            self._safety = self._stepped(nearest, only_up=True)
            yield from self._try_next(only_up=True)

    def _solve_until_it_passes(self) -> Steps:
        """After some rounds, no year's safety falls."""
        first = len(self.attempts)
        self._least_step = SETTINGS.last_step if self._by_year else self._least_step
        for done in range(SETTINGS.final_rounds):
            passing = self.cheapest_passing
            if passing:
                saving = -self.yardstick.slope * passing.correction
                if done >= SETTINGS.rounds or not (
                    saving > SETTINGS.worthwhile or self._may_step_down(passing)
                ):
                    return
            worst = [each.misses.max(initial=0) for each in self.attempts[first:]]
            if len(worst) > _PATIENCE and min(worst[-_PATIENCE:]) > _PROGRESS * min(worst[:-_PATIENCE]) > 0:
                return
            if (
                self._by_year and not passing and len(worst) > 1 and worst[-1] > _PROGRESS * worst[-2] > 0
            ):  # covers move in whole satellites
                self._safety = self._safety + _STALLED_STEP * (
                    self._last_steps >= _PROGRESS * self._last_steps.max()
                )
            yield from self._try_next(only_up=done >= SETTINGS.rounds - 1)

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
        """Whether more rounds could help, with the slope halved for misses and doubled for savings."""
        last = self.attempts[-1]
        if self._is_exhausted:
            return False
        if self._may_step_down(last):
            return True
        if abs(last.correction) < SETTINGS.settled and last.misses.max(initial=0) < 2 * SETTINGS.settled:
            return False
        mean = last.correction if last.correction > 0 else float(np.maximum(last.misses, -1).mean())
        hope = last.score.cost + abs(last.score.cost) * self.yardstick.slope * min(mean / 2, 2 * mean)
        return min(self.merit, hope) <= raised(bar, SETTINGS.racing)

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
        yardstick, scorer = self.yardstick, self.yardstick.scorer
        margins = yardstick.margin * score.errors * scorer.is_own
        lowest = scorer.unavoidable + SETTINGS.least_aim * (1 - scorer.unavoidable)
        aims = np.minimum(np.maximum(1 - margins, lowest), self.ceilings)
        base = _BEYOND_HELP * np.minimum(scorer.unavoidable, aims)
        avoidable, aimed_at = (
            np.maximum(each - base, 0) + SETTINGS.floor * (1 - base) for each in (score.shortfalls, aims)
        )
        misses = np.log(avoidable / aimed_at).max(axis=0, initial=-9)
        excess = scorer.excess(score, yardstick.margin * SETTINGS.limits_share)
        if self._by_year and len(misses):
            controls = self._controls(score.trial.policy)
            is_own_control = controls == [period[0] for period in scorer.periods]
            can_fall = is_own_control & (safety > self._lowest(safety, controls) + _TINY)[controls]
            mendable = np.maximum(misses, -SETTINGS.most_credit * can_fall)
            correction = float(
                np.mean(np.where(mendable < 0, SETTINGS.credit * mendable, mendable + mendable**2))
            )
            large = np.maximum(misses - SETTINGS.mendable_miss - score.errors.max(axis=0, initial=0), 0)
            large = np.expm1(large) * np.where(scorer.is_own, 1, _LOOSE_WEIGHT)
        else:
            can_fall = self._is_smooth and safety[0] > yardstick.designs.safety_range(self.design)[0]
            correction = max(misses.max(initial=-1), -SETTINGS.most_credit if can_fall else 0)
            correction *= SETTINGS.credit if correction < 0 else 1
            large = np.expm1([max(correction - SETTINGS.mendable_miss, 0)])
        breach = yardstick.stiffness * float(large.sum()) + SETTINGS.penalty * excess
        breach += max(float(np.max(score.shortfalls - _SURE_ERRORS * score.errors, initial=0)) - _HOPELESS, 0)
        if not self._is_smooth:  # a miss is mended only by a whole satellite more, which is another attempt
            doubts = ndtr((score.shortfalls - 1) / np.maximum(score.errors, _TINY))
            breach += _UNMENDABLE_CHARGE * float(doubts.max(initial=0))
        hard = score.shortfalls[scorer.unavoidable > HARD_SHORTFALL]
        breach += _HARD_YEAR_CHARGE * float(ndtr((hard - 1) / _HARD_YEAR_NOISE).sum())
        # The chance of being confirmed, if a period that is just at its aim has `aiming_errors` to spare.
        spread = np.maximum(np.minimum(margins, 1 - np.minimum(aims, 1)) * yardstick.spread, _TINY)
        chances = ndtr(SETTINGS.aiming_errors + (aims - score.shortfalls) / spread)[:, scorer.is_own]
        passes = chances.prod() >= SETTINGS.least_chance and (misses[~scorer.is_own] < _LOOSE_MISS).all()
        return Attempt(score, safety, misses, bool(passes) and excess == 0, correction, breach)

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

    def _stepped(self, attempt: Attempt, only_up: bool) -> Array:
        misses = np.full(len(attempt.safety), attempt.misses.max(initial=-9))
        is_by_year = self._by_year and len(attempt.misses) > 0
        if is_by_year:
            controls = self._controls(attempt.score.trial.policy)
            misses[:] = -np.inf
            np.maximum.at(misses, controls, attempt.misses)
            # A year that is not held takes the risks of the next that is.
            held = np.unique(controls)
            leader = held[np.minimum(np.searchsorted(held, np.arange(len(misses))), len(held) - 1)]
            misses = misses[leader]
            # A year is also served by the passes and flights whose spans end in the next one.
            carried = self._carry(attempt.score.trial.policy) * np.append(0, misses[:-1])
            if self._builds_at_a_rate(attempt.score.trial.policy):
                carried = np.maximum(carried, np.append(misses[1:], 0))
            misses = np.where(carried > 0, np.maximum(misses, carried), misses)[leader]
        turned = misses * self._last_steps
        self._gains *= np.where(turned < 0, SETTINGS.gain_fall, np.where(turned > 0, SETTINGS.gain_growth, 1))
        self._last_steps = np.clip(
            self._gains * misses, 0 if only_up else self._least_step, SETTINGS.steps[1]
        )
        safety = np.clip(attempt.safety + self._last_steps, *self.yardstick.designs.safety_range(self.design))
        return np.maximum(safety, self._lowest(safety, controls))[leader] if is_by_year else safety
