"""How a trial is judged: what it misses, whether it would be confirmed, and what mending it would cost.

A period's miss is the log of its shortfall over the one aimed at, so it is below 0 with service to spare.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from orbitspares.formulation.rows import Array
from orbitspares.planning.missions.designs import Designs
from orbitspares.planning.missions.scores import Score, Scorer
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.table import TrialTable

_SURE_ERRORS, _HOPELESS = 2, 1.5
"""A shortfall that is surely past this share of its allowance is charged in full."""
_BEYOND_HELP = 0.9
"""Of what the boldest policy misses, the share that is left out of a miss."""
_UNMENDABLE_CHARGE = 0.6
"""The share of the cost that is charged for a miss which only a whole satellite more could mend."""
_HARD_YEAR_CHARGE, _HARD_YEAR_NOISE = 2.0, 0.02
"""The same for missing a hard year, and the span of shortfall over which it sets in."""
_LOOSE_MISS = 0.2
"""A year past the end is held to within this miss."""
BEYOND_MENDING = 0.5
"""No safety can solve a design that is charged this share of its cost for its misses."""
NO_MISS = -9.0
"""It stands for the miss of a period without a target."""
TINY = 1e-9


def raised(cost: float, share: float) -> float:
    """Add a share of its size, since surcharges that reward a minimum can take a cost below 0."""
    return cost * (1 + math.copysign(1, cost) * share)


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

    def merit(self, attempt: Attempt) -> float:
        """Estimate the cost at which its design would just meet every target."""
        cost = attempt.score.cost
        mending = max(self.slope * attempt.correction, -SETTINGS.most_saving)
        return cost + max(abs(cost), self.least_cost) * (mending + attempt.breach)

    def judged(
        self, score: Score, safety: Array, ceilings: Array, can_fall: Array | bool, *, is_smooth: bool
    ) -> Attempt:
        """`can_fall` says where less safety is possible: by period if each has its own, or else for all."""
        scorer = self.scorer
        margins = self.margin * score.errors * scorer.is_own
        lowest = scorer.unavoidable + SETTINGS.least_aim * (1 - scorer.unavoidable)
        aims = np.minimum(np.maximum(1 - margins, lowest), ceilings)
        misses = self._misses(score, aims)
        correction, large = self._mending(score, misses, can_fall)
        excess = scorer.excess(score, self.margin * SETTINGS.limits_share)
        breach = self.stiffness * large + SETTINGS.penalty * excess
        breach += self._beyond_safety(score, aims, misses, is_smooth)
        is_likely = self._chance(score, aims, margins) >= SETTINGS.least_chance
        is_within = (misses[~scorer.is_own] < _LOOSE_MISS).all() and (score.shortfalls <= ceilings).all()
        passes = is_likely and is_within and excess == 0
        return Attempt(score, safety, misses, bool(passes), correction, breach)

    def may_hold(self, score: Score, errors: float) -> bool:
        """Whether it misses no target or limit by more than so many standard errors."""
        beyond = self._misses(score, np.ones_like(score.shortfalls))[~self.scorer.is_own]
        return self.scorer.holds(score, -errors) and bool((beyond < _LOOSE_MISS).all())

    def _misses(self, score: Score, aims: Array) -> Array:
        base = _BEYOND_HELP * np.minimum(self.scorer.unavoidable, aims)
        avoidable, aimed_at = (
            np.maximum(each - base, 0) + SETTINGS.floor * (1 - base) for each in (score.shortfalls, aims)
        )
        return np.log(avoidable / aimed_at).max(axis=0, initial=NO_MISS)

    def _mending(self, score: Score, misses: Array, can_fall: Array | bool) -> tuple[float, float]:
        """Return an attempt's correction, and the sum of its large misses."""
        if isinstance(can_fall, bool):
            worst = max(misses.max(initial=-1), -SETTINGS.most_credit * can_fall)
            correction = worst * (SETTINGS.credit if worst < 0 else 1)
            return correction, float(np.expm1(max(correction - SETTINGS.mendable_miss, 0)))
        mendable = np.maximum(misses, -SETTINGS.most_credit * can_fall)
        corrections = np.where(mendable < 0, SETTINGS.credit * mendable, mendable + mendable**2)
        tolerated = np.where(self.scorer.is_own, SETTINGS.mendable_miss, _LOOSE_MISS)
        large = np.maximum(misses - tolerated - score.errors.max(axis=0, initial=0), 0)
        return float(corrections.mean()), float(np.expm1(large).sum())

    def _beyond_safety(self, score: Score, aims: Array, misses: Array, is_smooth: bool) -> float:
        """Return the share of the cost that is charged for misses which more safety may not mend."""
        charge = max(float(np.max(score.shortfalls - _SURE_ERRORS * score.errors, initial=0)) - _HOPELESS, 0)
        if not is_smooth:  # a miss is mended only by a whole satellite more, which is another attempt
            doubts = ndtr((score.shortfalls - 1) / np.maximum(score.errors, TINY))
            charge += _UNMENDABLE_CHARGE * float(doubts.max(initial=0))
        doubt, accepted = (ndtr((each - 1) / _HARD_YEAR_NOISE) for each in (score.shortfalls, aims))
        # A large miss counts by its size too, so that the descent can find its way to a design that meets it.
        hard = np.maximum(doubt - accepted, 0) + np.maximum(misses - SETTINGS.mendable_miss, 0)
        return charge + _HARD_YEAR_CHARGE * float(hard[:, self.scorer.is_hard].sum())

    def _chance(self, score: Score, aims: Array, margins: Array) -> float:
        """Return that of being confirmed, if a period just at its aim has `aiming_errors` to spare."""
        spread = np.maximum(np.minimum(margins, 1 - np.minimum(aims, 1)) * self.spread, TINY)
        chances = ndtr(SETTINGS.aiming_errors + (aims - score.shortfalls) / spread)
        return float(chances[:, self.scorer.is_own].prod())
