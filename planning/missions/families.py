"""The search within one family of policies, stage by stage."""

import math
import zlib
from collections.abc import Collection, Iterable
from heapq import nsmallest
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.designs import Design, Point, Slopes, point_of, typical_slopes
from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.readings import Reader, Reading
from orbitspares.planning.missions.settings import SETTINGS, Stage
from orbitspares.planning.missions.space import Family, Values
from orbitspares.planning.missions.surrogates import Surrogate
from orbitspares.planning.missions.table import Request
from orbitspares.planning.missions.variations import Variations
from orbitspares.runtime.workers import single_blas_thread

_TRIES_PER_VARIATION = 8
_SOLVED_AGAIN, _COMBINED, _OTHER_KINDS = 40, 3, 2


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
        self._slopes = Slopes(np.array(SETTINGS.service_per_step), SETTINGS.cost_per_step * scale)
        self.readings: dict[int, list[Reading]] = {}
        """By the number of missions."""
        self.runs = self.last_runs = 0
        """In a trial of the present stage, and of the last one."""
        self._designs: dict[tuple[Any, ...], Design] = {}
        self._last_best: Design | None = None
        self._margin = SETTINGS.safe_margin
        self._gained = math.inf, 0
        """The merit at this stage's last gain, and the trials by then."""

    def enter(self, reading: Reading) -> None:
        self.readings.setdefault(reading.trial.runs, []).append(reading)
        if reading.trial.runs == self.runs:
            self._add(reading)

    def _point(self, reading: Reading) -> Point:
        """A short trial is held to the margin that the last one will need, and limits to a little more."""
        margin = self._margin * math.sqrt(reading.trial.runs / self.last_runs)
        return point_of(self._reader, reading, self._dial, margin, min(margin + 1, self._margin))

    def _add(self, reading: Reading) -> None:
        design = self._designs.setdefault(self._key(reading.trial.policy), Design())
        self._points[reading] = self._point(reading)
        design.points.append(self._points[reading])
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

    def varied(self, count: int, exploring: float = 0.0) -> list[Design]:
        """The best, taking turns with the best of each other kind, since each kind is a valley of its own.

        A kind that has been tried little is given the benefit of the doubt, as far as `exploring` says.
        """
        ranked, kinds = self.best(len(self._designs)), dict[tuple[Any, ...], list[Design]]()
        for design in ranked:
            kinds.setdefault(tuple(_kind(design.values).values()), []).append(design)
        deficits = [
            (
                same[0].merit - ranked[0].merit - exploring * abs(ranked[0].merit) / math.sqrt(len(same)),
                same[0],
            )
            for same in list(kinds.values())[1:]
        ]
        deficits.sort(key=lambda pair: pair[0])
        others = [
            design for deficit, design in deficits if deficit <= SETTINGS.kinds_within * abs(ranked[0].merit)
        ]
        turns = (design for pair in zip_longest(ranked[:count], others) for design in pair if design)
        return list({id(design): design for design in turns}.values())[:count]

    def neighbouring_stocks(self) -> list[TopUpPolicy]:
        """The best with a spare more or fewer carried up, which short trials are too noisy to settle."""
        if "start_spares" not in self._space.axes[self.family] or self._dial == "start_spares":
            return []
        best = [self._tuned(design) for design in self.best(1)]
        changed = (each | {"start_spares": each["start_spares"] + by} for each in best for by in (-1, 1))
        return [policy for values in changed if (policy := self._space.nearest(self.family, values))]

    def leaders(self, count: int) -> list[TopUpPolicy]:
        """Each at the setting that it seems to need."""
        found = (self._space.nearest(self.family, self._tuned(design)) for design in self.varied(count))
        return [policy for policy in found if policy]

    def _tuned(self, design: Design) -> Values:
        return design.values | {self._dial: design.setting}

    def begin(self, runs: int, last_runs: int, policies: Iterable[TopUpPolicy]) -> list[Request]:
        """A stage, with trials of so many missions."""
        self._learn_slopes()
        self.runs, self.last_runs, self._designs, self._last_best = runs, last_runs, {}, None
        self._gained = math.inf, 0
        for reading in self.readings.get(runs, ()):
            self._add(reading)
        return [(policy, runs) for policy in policies]

    def _learn_slopes(self) -> None:
        """What the best designs have measured becomes the guess for those with one trial."""
        ranked = self.best(len(self._designs))
        if measured := [design.slopes for design in ranked if design.slopes]:
            self._slopes = typical_slopes(measured, self._slopes)
            for design in ranked[:_SOLVED_AGAIN]:
                self._solve(design)

    def round(self, stage: Stage, variations: int) -> list[Request]:
        """Trials at the settings that the best designs seem to need, and new designs near them."""
        self._learn_slopes()
        if self._gained[0] - self.merit > SETTINGS.least_gain * abs(self.merit):
            self._gained = self.merit, len(self._points)
        patience = SETTINGS.patience * len(self._space.axes[self.family])
        variations *= len(self._points) - self._gained[1] <= patience
        likeliest = nsmallest(
            2 * stage.tunings, self._designs.values(), key=lambda each: each.merit - 2 * each.doubt
        )
        unsettled = [design for design in (*self.best(1), *likeliest) if not design.settled]
        tuned = (self._space.nearest(self.family, self._tuned(design)) for design in unsettled)
        found = list(dict.fromkeys(tuned))[: stage.tunings]
        parents, new = (
            list(map(self._tuned, self.varied(SETTINGS.parents, stage.exploring))),
            dict[Any, TopUpPolicy](),
        )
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
        """Half start from the best design, and the rest from other kinds, to which they keep."""
        if not (count and parents) or len(self._points) < SETTINGS.surrogate.fewest_points:
            return []
        others = [each for each in parents if _kind(each) != _kind(parents[0])][:_OTHER_KINDS] or parents
        starts = [others[at // 2 % len(others)] if at % 2 else parents[0] for at in range(count)]
        held = [list(_kind(each)) * (_kind(each) != _kind(parents[0])) for each in starts]
        steps = {name: self._variations.step(name, parents[0]) for name in self._space.axes[self.family]}
        shortfall_price = SETTINGS.surrogate.penalty * self._slopes.cost / self._slopes.service
        with single_blas_thread():
            found = self._surrogate.proposals(
                list(self._points.values()),
                starts,
                held,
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

    def safest(
        self, margin: float, without: Collection[TopUpPolicy] = (), *, by_margin: bool = False
    ) -> Reading | None:
        """Of this stage's trials that hold at so many standard errors: the cheapest, or the surest."""
        found = (
            each
            for each in self.readings.get(self.runs, ())
            if each.trial.policy not in without and self._reader.holds(each, margin)
        )
        if by_margin:
            return min(found, key=lambda each: self._points[each].worst, default=None)
        return min(found, key=lambda each: (each.cost, abs(each.trial.policy.caution or 0)), default=None)

    def without_negative_caution(self, reading: Reading | None) -> list[Request]:
        """Where caution changes nothing the dial runs to its end, which would read oddly in a rule."""
        if reading is None or (reading.trial.policy.caution or 0) >= 0:
            return []
        plain = self._space.nearest(self.family, reading.trial.policy.to_dict() | {"caution": 0})
        return [(plain, self.runs)] if plain else []

    @property
    def is_hopeless(self) -> bool:
        points = (point for design in self._designs.values() for point in design.points)
        return all(
            point.worst > SETTINGS.hopeless or point.excess > SETTINGS.hopeless / 2 for point in points
        )

    def hold_to(self, margin: float) -> None:
        """Judge every trial so far by so many standard errors of the present stage."""
        self._margin, self.last_runs = margin, self.runs
        self._points = {reading: self._point(reading) for reading in self._points}
        self.begin(self.runs, self.runs, ())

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


def _kind(values: Values) -> Values:
    """What no small change can make up for."""
    kind = {name: values[name] for name in ("parking_orbits", "direct_at") if name in values}
    return kind | ({"parking_start": bool(values["parking_start"])} if "parking_start" in values else {})
