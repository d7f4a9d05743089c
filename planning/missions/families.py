"""The search within one family of policies, stage by stage."""

import math
import zlib
from collections.abc import Iterable
from heapq import nsmallest
from statistics import median
from typing import Any

import numpy as np

from orbitspares.formulation.top_up_policy import TopUpPolicy
from orbitspares.planning.missions.designs import Design, Slopes, point_of
from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.readings import Reader, Reading
from orbitspares.planning.missions.settings import SETTINGS, Stage
from orbitspares.planning.missions.space import Family, Values
from orbitspares.planning.missions.table import Request
from orbitspares.planning.missions.variations import Variations

_TRIES_PER_VARIATION = 8
_MEASURED_SLOPES = 7
_NEAR_MISS = 0.5
"""A log shortfall within which a design's lines can be trusted."""


class FamilySearch:
    """Its draws are its own, so it takes the same path whichever families are searched beside it."""

    def __init__(self, family: Family, reader: Reader, guesses: Guesses, seed: int, scale: float) -> None:
        self.family, self._reader, self._space, self._scale = family, reader, guesses.space, scale
        self._variations = Variations(
            guesses, family, np.random.default_rng([seed, zlib.crc32(str(family).encode())])
        )
        self._dial = self._variations.dial
        self._slopes = Slopes(SETTINGS.service_per_step, SETTINGS.cost_per_step * scale)
        self.readings: dict[int, list[Reading]] = {}
        """By the number of missions."""
        self.runs = self.last_runs = 0
        """In a trial of the present stage, and of the last one."""
        self._designs: dict[tuple[Any, ...], Design] = {}

    def enter(self, reading: Reading) -> None:
        self.readings.setdefault(reading.trial.runs, []).append(reading)
        if reading.trial.runs == self.runs:
            self._add(reading)

    def _add(self, reading: Reading) -> None:
        """A short trial is held to the margin that the last one will need."""
        margin = SETTINGS.safe_margin * math.sqrt(self.runs / self.last_runs)
        design = self._designs.setdefault(self._key(reading.trial.policy), Design())
        design.points.append(
            point_of(self._reader, reading, self._dial, margin, min(margin + 1, SETTINGS.safe_margin))
        )
        self._solve(design)

    def _solve(self, design: Design) -> None:
        step = self._variations.step(self._dial, design.values)
        design.solve(self._space.axes[self.family][self._dial], step, self._slopes, self._scale)

    def _key(self, policy: TopUpPolicy) -> tuple[Any, ...]:
        return tuple(value for name, value in policy.to_dict().items() if name != self._dial)

    def best(self, count: int) -> list[Design]:
        return nsmallest(count, self._designs.values(), key=lambda design: design.merit)

    @property
    def merit(self) -> float:
        """Of its best design. One whose dial is still far from tuned may promise more than it has."""
        return min((design.merit + design.untested for design in self._designs.values()), default=math.inf)

    def leaders(self, count: int) -> list[TopUpPolicy]:
        """Each at the setting that it seems to need."""
        found = (self._space.nearest(self.family, self._tuned(design)) for design in self.best(count))
        return [policy for policy in found if policy]

    def _tuned(self, design: Design) -> Values:
        return design.values | {self._dial: design.setting}

    def begin(self, runs: int, last_runs: int, policies: Iterable[TopUpPolicy]) -> list[Request]:
        """A stage, with trials of so many missions."""
        self.learn_slopes()
        self.runs, self.last_runs, self._designs = runs, last_runs, {}
        for reading in self.readings.get(runs, ()):
            self._add(reading)
        return [(policy, runs) for policy in policies]

    def learn_slopes(self) -> None:
        """What the best designs have measured becomes the guess for those with one trial."""
        measured = [design.slopes for design in self.best(len(self._designs)) if design.slopes]
        if measured:
            self._slopes = Slopes(*map(median, zip(*measured[:_MEASURED_SLOPES], strict=True)))
            for design in self._designs.values():
                self._solve(design)

    def round(self, stage: Stage, variations: int) -> list[Request]:
        """Trials at the settings that the best designs seem to need, and new designs near them."""
        best = self.best(max(SETTINGS.parents, 2 * stage.tunings))
        unsettled = [design for design in best[: 2 * stage.tunings] if not design.settled][: stage.tunings]
        found = [self._space.nearest(self.family, self._tuned(design)) for design in unsettled]
        parents, new = [self._tuned(design) for design in best[: SETTINGS.parents]], dict[Any, TopUpPolicy]()
        for _ in range(_TRIES_PER_VARIATION * variations if parents else 0):
            policy = self._variations.near(parents, stage.stride)
            if policy and self._key(policy) not in self._designs:
                new[self._key(policy)] = policy
            if len(new) == variations:
                break
        return [(policy, self.runs) for policy in (*found, *new.values()) if policy]

    def safest(self, margin: float, without: Iterable[TopUpPolicy] = ()) -> Reading | None:
        """The cheapest trial of the present stage that holds at so many standard errors."""
        left_out = set(without)
        found = (
            each
            for each in self.readings.get(self.runs, ())
            if each.trial.policy not in left_out and self._reader.holds(each, margin)
        )
        return min(found, key=lambda each: each.cost, default=None)

    def finalist(self) -> TopUpPolicy | None:
        """The cheapest safe bet; or the best design's next setting, if that seems clearly cheaper."""
        safe, best = self.safest(SETTINGS.safe_margin - 1), self.best(1)
        near = [point for design in best for point in design.points if point.excess == 0]
        if not near or min(abs(point.worst) for point in near) > _NEAR_MISS:
            safe = safe or self.safest(0)
        elif safe is None or best[0].merit < safe.cost * (1 - SETTINGS.tie):
            return next(iter(self.leaders(1)), None)
        return safe.trial.policy if safe else None

    def turned_up(self, policy: TopUpPolicy, log_shortfall: float) -> TopUpPolicy | None:
        """With its dial raised by enough to take so much off the log shortfall, and by one value at least."""
        values, settings = policy.to_dict(), self._space.axes[self.family][self._dial]
        steps = min(log_shortfall / self._slopes.service, SETTINGS.longest_turn)
        wanted = values[self._dial] + max(steps * self._variations.step(self._dial, values), 1e-6)
        higher = next((setting for setting in settings if setting >= wanted), settings[-1])
        return (
            self._space.nearest(self.family, values | {self._dial: higher})
            if higher > values[self._dial]
            else None
        )

    def moved_in(self, policy: TopUpPolicy, guesses: Guesses) -> list[TopUpPolicy]:
        """A policy from elsewhere, brought within this family's ranges."""
        near = guesses.completed(self.family, [policy.to_dict()])
        if (
            not near
            or Family.of(policy) != self.family
            or near[0].to_dict().keys() != policy.to_dict().keys()
        ):
            return near
        balanced = self._space.nearest(
            self.family, self._variations.rebalanced(policy.to_dict(), near[0].to_dict())
        )
        return list(dict.fromkeys([*near, balanced or near[0]]))
