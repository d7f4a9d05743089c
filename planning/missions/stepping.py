"""How a design's safety moves after a trial: up in the years that missed, and down in those with spare."""

from collections.abc import Sequence

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.formulation.top_up.supply_times import spans_of, weeks_between_flights_to_a_plane
from orbitspares.planning.missions.designs import Design
from orbitspares.planning.missions.judging import NO_MISS, TINY, Attempt, Yardstick
from orbitspares.planning.missions.settings import SETTINGS

_STALLED, _STALLED_GROWTH = 0.7, 2.5
"""A year that keeps the first share of its miss after a step up has its gain multiplied by the second."""
_NARROW = 0.16
"""Between a safety that missed and one that met a year, a smaller gap is not worth halving."""
_RETURN_GAIN = 0.9
"""For a year that has fallen too far. It is large, so that one step is likely to be enough."""
_HARD_YEAR_STEP, _HARD_YEAR_SPARE = 0.5, 0.15
"""A hard year's safety rises by at least the first after a miss, and falls only with the second to spare."""


class Stepper:
    def __init__(self, yardstick: Yardstick, design: Design) -> None:
        self._designs, self._scorer = yardstick.designs, yardstick.scorer
        self.range = self._designs.safety_range(design)
        is_yearly = self._scorer.question.scenario.service.over == "year"
        self.by_year = design.family.rule == "risk" and is_yearly and len(self._scorer.is_own) > 0
        """Whether each year has a safety of its own."""
        self._has_first_launches = design.has_first_launches
        self.is_finishing = False
        """Then it falls in small steps, and keeps between the safeties that missed and those that met."""
        self._gains = np.full(self._designs.years, SETTINGS.first_gain)
        self._last_steps, self._last_misses = np.zeros((2, self._designs.years))

    def restore_gains(self) -> None:
        self._gains = np.maximum(self._gains, SETTINGS.first_gain)

    def can_fall(self, policy: TopUpPolicy, safety: Array) -> Array:
        """Return, by period, whether its own year's safety has room to fall."""
        controls = self._controls(policy)
        is_own_control = controls == [period[0] for period in self._scorer.periods]
        return is_own_control & (safety > self._lowest(safety, controls) + TINY)[controls]

    def after(self, attempt: Attempt, earlier: Sequence[Attempt], *, only_up: bool) -> Array:
        """Return the safety to try next."""
        worst = np.full(len(attempt.safety), attempt.misses.max(initial=NO_MISS))
        misses = self._by_control(attempt) if self.by_year else worst
        if self.is_finishing and attempt.passes:  # only a saving is left to look for
            misses = np.minimum(misses, 0)
        turned = misses * self._last_steps
        growth = np.where(turned < 0, SETTINGS.gain_fall, np.where(turned > 0, SETTINGS.gain_growth, 1))
        has_stalled = (turned > 0) & (misses > _STALLED * self._last_misses) & (misses > 0)
        if self.is_finishing:
            growth[has_stalled] = _STALLED_GROWTH
        self._gains *= growth
        least = SETTINGS.last_step if self.is_finishing else SETTINGS.steps[0]
        self._last_steps = np.clip(self._gains * misses, 0 if only_up else least, SETTINGS.steps[1])
        self._last_misses = misses
        safety = np.clip(attempt.safety + self._last_steps, *self.range)
        if not self.by_year:
            return safety
        if self.is_finishing:
            safety = self._bracketed(attempt.safety, safety, has_stalled, earlier)
        controls = self._controls(attempt.score.trial.policy)
        return np.maximum(safety, self._lowest(safety, controls))[self._leaders(controls)]

    def _bracketed(self, last: Array, safety: Array, has_stalled: Array, earlier: Sequence[Attempt]) -> Array:
        """Keep each year above a safety at which it missed, and no higher than the nearest that met it."""
        tried = np.reshape([each.safety for each in earlier], (-1, len(last)))
        missed = np.reshape([self._by_control(each) for each in earlier], tried.shape) > 0
        below = np.max(tried, axis=0, where=missed & (tried < last), initial=-np.inf)
        above = np.min(tried, axis=0, where=~missed & (tried > last), initial=np.inf)
        falling = np.where(last - below < _NARROW, last, np.maximum(safety, (last + below) / 2))
        if failed := [each.safety for each in earlier if not each.passes]:  # go back half of a long leap
            falling = np.where(last - failed[-1] > 2 * _NARROW, (last + failed[-1]) / 2, falling)
        returning = np.where(has_stalled, above, np.minimum(last + _RETURN_GAIN * self._last_misses, above))
        return np.where(self._last_misses > 0, np.where(above < np.inf, returning, safety), falling)

    def _by_control(self, attempt: Attempt) -> Array:
        """Return the miss that each year's safety answers for."""
        policy = attempt.score.trial.policy
        controls, misses = self._controls(policy), np.full(len(attempt.safety), -np.inf)
        np.maximum.at(misses, controls, self._with_hard_years(attempt.misses))
        leader = self._leaders(controls)
        misses = misses[leader]
        # A year is also served by the passes and flights whose spans end in the next one.
        carried = self._carry(policy) * np.append(0, misses[:-1])
        # A factory with a rate cannot catch up within a year, so a miss counts for the year before too.
        if policy.builds_ahead and self._designs.space.scenario.satellite.builds_per_year:
            carried = np.maximum(carried, np.append(misses[1:], 0))
        return np.where(carried > 0, np.maximum(misses, carried), misses)[leader]

    def _with_hard_years(self, misses: Array) -> Array:
        """A hard year gains nothing until today's order has a whole launch more, so small steps are lost."""
        hard = np.where(
            misses > SETTINGS.mendable_miss,
            np.maximum(misses, _HARD_YEAR_STEP / SETTINGS.first_gain),
            misses - np.clip(misses, -_HARD_YEAR_SPARE, 0),
        )
        return np.where(self._scorer.is_hard, 0 if self._has_first_launches else hard, misses)

    def _controls(self, policy: TopUpPolicy) -> Array:
        """Return the year whose safety serves each period. No span ends in the very first years."""
        space = self._designs.space
        spans = spans_of(space.scenario, policy, space.places.of(policy))
        shortest = min((span for span in (spans.at_a_pass, spans.direct) if span), default=0.0)
        first = min(int(shortest / WEEKS_PER_YEAR), self._designs.years - 1)
        return np.maximum([period[0] for period in self._scorer.periods], first)

    def _leaders(self, controls: Array) -> Array:
        """A year that is not held takes the risks of the next that is."""
        held, years = np.unique(controls), np.arange(self._designs.years)
        return held[np.minimum(np.searchsorted(held, years), len(held) - 1)]

    def _carry(self, policy: TopUpPolicy) -> float:
        """Return the time between two chances to supply a plane, as a share of a year, and at most 1."""
        space = self._designs.space
        launcher = space.scenario.launcher(policy.direct_launcher or "primary")
        weeks = weeks_between_flights_to_a_plane(space.scenario, launcher)
        if policy.parking_launch and policy.parking_orbits and (place := space.places.of(policy)):
            weeks = place.lap_weeks / policy.parking_orbits
        return min(weeks / WEEKS_PER_YEAR, 1.0)

    def _lowest(self, safety: Array, controls: Array) -> Array:
        beside = np.maximum(np.append(safety[1:], -np.inf), np.append(-np.inf, safety[:-1]))
        lowest = np.maximum(beside, safety[np.unique(controls)].mean()) - SETTINGS.widest_gap
        return np.maximum(lowest, self.range[0])
