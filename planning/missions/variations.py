"""New designs near good ones."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.space import Family, Values, nearest

_DIALS = ("caution", "fleet_reorder_at", "parking_reorder_at", "direct_at", "top_up_to", "start_spares")
"""Each raises service. The first that a family is free to move is its dial."""
_STEPS = {
    "caution": (0.3, 0.0),
    "last_order_years": (0.3, 0.0),
    "parking_look_ahead_weeks": (4, 0.1),
    "direct_look_ahead_weeks": (4, 0.15),
    "parking_orbits": (1, 0.25),
    "parking_launch": (1, 0.2),
    "direct_launch": (1, 0.25),
}
"""A variable's usual step: at least the first number, and the second as a share of its value."""
_STOCK_STEP = 1, 0.15
_LAUNCH_SHARE = 0.2
"""Of a launch to parking: the step of a reorder point."""
_PLACES_IN_A_STEP = 2
_LENGTHS = (0.5, 1, 1, 2)
_IN_TURN, _AT_RANDOM = 0.5, 0.3
"""Shares of the variations: of one variable of the best design, and of one or two of a good one. The rest
follow the difference between two good designs."""
_MOST_CAUTION_TRADED, _NEED_OF_A_LEVEL = 1.2, 0.5


class Variations:
    def __init__(self, guesses: Guesses, family: Family, random: np.random.Generator) -> None:
        self._space, self._guesses, self._family, self._random = guesses.space, guesses, family, random
        self._axes = self._space.axes[family]
        free = [name for name, values in self._axes.items() if len(values) > 1]
        self.dial = next(
            (name for name in _DIALS if name in free), next(n for n in _DIALS if n in self._axes)
        )
        self._free = [name for name in free if name != self.dial]
        self._turns: list[tuple[str, int]] = []

    def step(self, name: str, values: Mapping[str, Any]) -> float:
        if name in (self._space.trigger, "parking_start"):
            return max(1, _LAUNCH_SHARE * values["parking_launch"])
        if name in ("parking_altitude_km", "parking_tilt_deg"):
            axis = self._axes[name]
            return _PLACES_IN_A_STEP * (axis[-1] - axis[0]) / max(len(axis) - 1, 1) or 1
        least, share = _STEPS.get(name, _STOCK_STEP)
        return max(least, share * abs(values[name]))

    def near(self, parents: Sequence[Values], stride: float) -> TopUpPolicy | None:
        """`parents` run from the best, which is the likeliest to be chosen."""
        if not self._free:
            return None
        random = self._random
        before, kind = parents[int(len(parents) * random.random() ** 2)], random.random()
        if kind < _IN_TURN:
            before, moves = parents[0], [self._next_in_turn()]
        elif kind < _IN_TURN + _AT_RANDOM or len(parents) < 3:
            moves = [
                (name, random.choice((-1, 1)))
                for name in random.permutation(self._free)[: random.integers(1, 3)]
            ]
        else:
            one, other = (parents[at] for at in sorted(random.choice(len(parents), 2, replace=False)))
            return self.shifted(before, other, one)
        after = dict(before)
        for name, direction in moves:
            after |= self._moved(
                str(name), after, direction * stride * _LENGTHS[random.integers(len(_LENGTHS))]
            )
        return self._space.nearest(self._family, self.rebalanced(before, after))

    def shifted(self, values: Values, start: Values, end: Values) -> TopUpPolicy | None:
        """Changed as from `start` to `end`."""
        return self._space.nearest(
            self._family, {name: values[name] + end[name] - start[name] for name in self._axes}
        )

    def _next_in_turn(self) -> tuple[str, int]:
        """Each variable each way, so that none is left untried by chance."""
        if not self._turns:
            moves = list(product(self._free, (-1, 1)))
            self._turns = [moves[at] for at in self._random.permutation(len(moves))]
        return self._turns.pop()

    def _moved(self, name: str, values: Values, length: float) -> Values:
        axis, now = self._axes[name], values[name]
        places = round(length * _PLACES_IN_A_STEP) or int(math.copysign(1, length))
        if name == "parking_altitude_km" and self._random.random() < 0.5:  # along the order of drift
            efficient, here = self._space.places.efficient, self._space.place(values)
            at = bisect_left([place.lap_weeks for place in efficient], here.lap_weeks)
            there = efficient[min(max(at + places * max(len(efficient) // 20, 1), 0), len(efficient) - 1)]
            return {name: there.altitude_km, "parking_tilt_deg": there.tilt_deg}
        if name in ("parking_altitude_km", "parking_tilt_deg"):
            return {name: axis[min(max(bisect_left(axis, now) + places, 0), len(axis) - 1)]}
        if name == "parking_start" and (now == 0 or abs(length) > 1):  # a launch costs the same however full
            return {name: now + math.copysign(values["parking_launch"], length if now else 1)}
        length *= -1 if now == axis[0 if length < 0 else -1] else 1
        wanted = nearest(axis, now + length * self.step(name, values))
        return {name: wanted if wanted != now else axis[bisect_left(axis, now) + (1 if length > 0 else -1)]}

    def rebalanced(self, before: Values, after: Values) -> Values:
        """`after`, with about the cover that `before` has."""
        after, space, rate = dict(after), self._space, self._guesses.rate
        span = before.get("direct_look_ahead_weeks", 0)
        if self._family.refills:
            span, new_span = (
                space.place(each).transfer_weeks + space.place(each).lap_weeks / each["parking_orbits"]
                for each in (before, after)
            )
            if "parking_look_ahead_weeks" in after:
                after["parking_look_ahead_weeks"] += new_span - span
            else:
                after["top_up_to"] += rate * (new_span - span)
            if "parking_reorder_at" in after and "caution" not in after:
                after["parking_reorder_at"] *= before["parking_orbits"] / after["parking_orbits"]
        if before.get("parking_start") and not after["parking_start"]:  # the planes must last until a launch
            after["start_spares"] = max(
                after["start_spares"], self._guesses.start_spares(self._family, after)
            )
        level = "top_up_to" if self._family.refills else "direct_at"
        if self.dial == "caution":  # a spare in the level does the work of one deviation's worth of caution
            worth = min(1 / math.sqrt(max(rate * span, 1e-9)), _MOST_CAUTION_TRADED)
            after["caution"] -= (after[level] - before[level]) * worth
        if self._family.refills and "caution" in after:  # and the margin then counts it as needed
            sharing = after["parking_orbits"] if "parking_reorder_at" in after else 1
            after[space.trigger] -= (
                (after[level] - before[level]) * _NEED_OF_A_LEVEL * self._guesses.planes / sharing
            )
        return after
