"""The search within one family of policies, stage by stage."""

import math
import zlib
from collections.abc import Iterable
from heapq import nsmallest
from itertools import chain, zip_longest
from statistics import median
from typing import Any

import numpy as np

from orbitspares.formulation.top_up_policy import TopUpPolicy
from orbitspares.planning.missions.designs import Design, Point, Slopes, point_of
from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.readings import Reader, Reading
from orbitspares.planning.missions.settings import SETTINGS, Stage
from orbitspares.planning.missions.space import Family, Values
from orbitspares.planning.missions.surrogates import Surrogate
from orbitspares.planning.missions.table import Request
from orbitspares.planning.missions.variations import Variations
from orbitspares.runtime.workers import single_blas_thread

_TRIES_PER_VARIATION = 8
_MEASURED_SLOPES, _COMBINED = 7, 3
_NEAR_MISS = 0.5
"""A log shortfall within which a design's lines can be trusted."""


class FamilySearch:
    """Its draws are its own, so it takes the same path whichever families are searched beside it."""

    def __init__(self, family: Family, reader: Reader, guesses: Guesses, seed: int, scale: float) -> None:
        self.family, self._reader, self._space, self._scale = family, reader, guesses.space, scale
        self._random = np.random.default_rng([seed, zlib.crc32(str(family).encode())])
        self._variations = Variations(guesses, family, self._random)
        self._dial = self._variations.dial
        self._surrogate = Surrogate(self._space, family, self._dial)
        self._points: dict[Reading, Point] = {}
        """Of every stage so far."""
        self._slopes = Slopes(SETTINGS.service_per_step, SETTINGS.cost_per_step * scale)
        self.readings: dict[int, list[Reading]] = {}
        """By the number of missions."""
        self.runs = self.last_runs = 0
        """In a trial of the present stage, and of the last one."""
        self._designs: dict[tuple[Any, ...], Design] = {}
        self._last_best: Design | None = None
        self._gained = math.inf, 0
        """The merit at this stage's last gain, and the trials by then."""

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
        self._points[reading] = design.points[-1]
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

    def varied(self, count: int) -> list[Design]:
        """The best, taking turns with the best of each other kind: luck may have misplaced a whole kind."""
        ranked, kinds = self.best(len(self._designs)), dict[tuple[Any, ...], Design]()
        for design in ranked:
            policy = design.points[0].reading.trial.policy
            if len(kinds) < count and design.merit <= ranked[0].merit + SETTINGS.kinds_within * abs(
                ranked[0].merit
            ):
                kind = (
                    policy.parking_orbits,
                    policy.start_spares,
                    bool(policy.parking_start),
                    policy.direct_at,
                )
                kinds.setdefault(kind, design)
        turns = (design for pair in zip_longest(kinds.values(), ranked[:count]) for design in pair if design)
        return list({id(design): design for design in turns}.values())[:count]

    def leaders(self, count: int) -> list[TopUpPolicy]:
        """Each at the setting that it seems to need."""
        found = (self._space.nearest(self.family, self._tuned(design)) for design in self.varied(count))
        return [policy for policy in found if policy]

    def _tuned(self, design: Design) -> Values:
        return design.values | {self._dial: design.setting}

    def begin(self, runs: int, last_runs: int, policies: Iterable[TopUpPolicy]) -> list[Request]:
        """A stage, with trials of so many missions."""
        self.learn_slopes()
        self.runs, self.last_runs, self._designs, self._last_best = runs, last_runs, {}, None
        self._gained = math.inf, 0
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
        if self._gained[0] - self.merit > SETTINGS.least_gain * abs(self.merit):
            self._gained = self.merit, len(self._points)
        patience = SETTINGS.patience * len(self._space.axes[self.family])
        variations *= len(self._points) - self._gained[1] <= patience
        hopeful = nsmallest(
            2 * stage.tunings, self._designs.values(), key=lambda each: each.merit - 2 * each.doubt
        )
        unsettled = [design for design in (*self.best(1), *hopeful) if not design.settled]
        tuned = (self._space.nearest(self.family, self._tuned(design)) for design in unsettled)
        found = list(dict.fromkeys(tuned))[: stage.tunings]
        parents, new = list(map(self._tuned, self.varied(SETTINGS.parents))), dict[Any, TopUpPolicy]()
        tries = (
            self._variations.near(parents, stage.stride) for _ in range(_TRIES_PER_VARIATION * variations)
        )
        modelled = self._modelled(parents, round(SETTINGS.surrogate.share * variations))
        for policy in chain(modelled, self._combined(), tries) if parents and variations else ():
            if policy and self._key(policy) not in self._designs:
                new[self._key(policy)] = policy
            if len(new) == variations:
                break
        return [(policy, self.runs) for policy in (*found, *new.values()) if policy]

    def _modelled(self, parents: list[Values], count: int) -> list[TopUpPolicy | None]:
        """Half start from the best design, and the rest from the other parents in turn."""
        if not (count and parents) or len(self._points) < SETTINGS.surrogate.fewest_points:
            return []
        starts = [parents[0 if at % 2 == 0 else (at + 1) // 2 % len(parents)] for at in range(count)]
        steps = {name: self._variations.step(name, parents[0]) for name in self._space.axes[self.family]}
        shortfall_price = SETTINGS.surrogate.penalty * self._slopes.cost / self._slopes.service
        with single_blas_thread():
            found = self._surrogate.proposals(
                list(self._points.values()),
                starts,
                steps,
                (shortfall_price, SETTINGS.penalty * self._scale),
                self._random,
            )
        return [self._space.nearest(self.family, each) for each in found]

    def _combined(self) -> list[TopUpPolicy | None]:
        """The changes that have beaten the last round's best, each added to the new best, its own too."""
        last, better = self._last_best, self.best(_COMBINED)
        self._last_best = better[0]
        if last is None:
            return []
        best, start = self._tuned(better[0]), self._tuned(last)
        return [
            self._variations.shifted(best, start, self._tuned(each))
            for each in better
            if each.merit < last.merit
        ]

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
