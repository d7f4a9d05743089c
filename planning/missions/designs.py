"""A design: a policy up to its dial, the one variable that is solved for so that the targets are just met.

The worst year's service rises with the dial, but each year at a rate of its own, and the first years not
at all. So each year's log shortfall is taken as a line in the dial, through the design's nearest trials.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.planning.missions.readings import Reader, Reading
from orbitspares.planning.missions.settings import SETTINGS

_FLATTEST = 0.02
"""Of the guessed slope: a year that the dial does not help."""
_FLATTEST_GUESS, _MEASURED_SLOPES = 0.1, 7
_FLAT, _FLAT_WITNESSES, _MOSTLY = 0.3, 2, 0.7
"""A year is flat if so many designs, and most of them, show under this share of the usual slope."""
_LEAST_COST_SLOPE = 0.25
_FAR_MISS = 0.1
"""Of the cost, for the square of the log shortfall: the lines cannot be trusted far out."""
_ROOM_TO_SPARE, _TELLING = 0.2, 0.8
"""Log shortfalls: one well under its target, and those near enough to it to show a slope."""
_SAME_SETTING = 0.12
"""Steps within which another trial would show nothing new."""


class Slopes(NamedTuple):
    """For a step of the dial."""

    service: Array
    """The fall in each log shortfall; where measured, NaN for one too small to tell."""
    cost: float


class Point(NamedTuple):
    setting: float
    cost: float
    logs: Array
    """Of the shortfall of each target in each period: 0 or less where it is met."""
    worst: float
    excess: float
    beyond: float
    """The largest share of service by which a target is missed."""
    reading: Reading
    values: dict[str, Any]


def point_of(reader: Reader, reading: Reading, dial: str, margin: float, usage_margin: float) -> Point:
    shortfalls = reading.shortfalls + margin * reading.errors
    logs = np.log((np.append(shortfalls, 0) + SETTINGS.floor) / (1 + SETTINGS.floor))
    beyond = float(((shortfalls - 1) * reader.allowed).max(initial=0))
    setting, excess = getattr(reading.trial.policy, dial), reader.excess(reading, usage_margin)
    return Point(
        setting,
        reading.cost,
        logs,
        float(logs.max()),
        excess,
        beyond,
        reading,
        reading.trial.policy.to_dict(),
    )


@dataclass
class Design:
    """Its trials of one length, and what they suggest."""

    points: list[Point] = field(default_factory=list)
    merit: float = np.inf
    """The cost at the setting that just meets the targets, raised for doubt and for what is past a limit."""
    doubt: float = 0.0
    untested: float = 0.0
    """The saving within `merit` that no trial has shown."""
    setting: Any = None
    settled: bool = False
    """Whether that setting needs no further trial."""
    slopes: Slopes | None = None
    """As measured, where two trials lie far enough apart."""

    @property
    def values(self) -> dict[str, Any]:
        return self.points[0].values

    def solve(self, settings: Sequence[Any], step: float, guess: Slopes, scale: float) -> None:
        """`scale` is a typical cost, in which penalties are counted."""
        anchor = min(self.points, key=lambda point: (abs(point.worst), point.setting * np.sign(-point.worst)))
        falls, cost_slope = self._slopes(anchor, step, guess)
        turn = max(float((anchor.logs / falls).max()), -SETTINGS.longest_turn)
        self.setting = _at_least(settings, anchor.setting + min(turn, SETTINGS.longest_turn) * step)
        reached = (_at_least(settings, anchor.setting + turn * step) - anchor.setting) / step
        self.setting = self._lower_if_in_doubt(settings, step)
        tried = any(
            abs(point.setting - self.setting) <= _SAME_SETTING * step * (point.worst <= 0)
            for point in self.points
        )
        spent = len(self.points) >= SETTINGS.most_tunings
        missed = max(
            anchor.worst if spent and reached > 1 else float((anchor.logs - falls * reached).max()), 0
        )
        change = reached * (max(cost_slope, _LEAST_COST_SLOPE * guess.cost) if reached > 0 else cost_slope)
        past = SETTINGS.penalty * (anchor.excess + anchor.beyond * (anchor.worst > 1 or missed > 0))
        penalties = past + missed + _FAR_MISS * max(anchor.worst, 0) ** 2
        self.doubt = SETTINGS.doubt * abs(change)
        self.merit = anchor.cost + change + self.doubt + scale * penalties
        self.settled, self.untested = tried or spent, max(anchor.cost - self.merit, 0)
        for point in self.points:
            if (
                point.worst <= 0
                and (merit := point.cost + scale * SETTINGS.penalty * point.excess) <= self.merit
            ):
                self.merit, self.untested = merit, 0.0
                self.setting = point.setting if self.settled else self.setting

    def _lower_if_in_doubt(self, settings: Sequence[Any], step: float) -> Any:
        """Service may jump with the dial. Where a safe trial has much to spare, try one below it."""
        safe = min(
            (point for point in self.points if point.worst <= 0),
            key=lambda point: point.setting,
            default=None,
        )
        if safe is None or safe.worst > -_ROOM_TO_SPARE or safe.setting - self.setting > _SAME_SETTING * step:
            return self.setting
        if below := [point.setting for point in self.points if point.setting < safe.setting]:
            return _at_least(settings, (max(below) + safe.setting) / 2)
        return settings[max(bisect_left(settings, safe.setting - step / 2) - 1, 0)]

    def _slopes(self, anchor: Point, step: float, guess: Slopes) -> tuple[Array, float]:
        others = [point for point in self.points if point is not anchor]
        if not others:
            return guess.service + np.zeros(len(anchor.logs)), guess.cost
        across = [point for point in others if (point.worst > 0) != (anchor.worst > 0)]
        other = min(across or others, key=lambda point: abs(point.setting - anchor.setting))
        span = (other.setting - anchor.setting) / step
        falls, cost = (anchor.logs - other.logs) / span, (other.cost - anchor.cost) / span
        if abs(span) >= SETTINGS.guess_weight:
            telling = (np.maximum(anchor.logs, other.logs) > -_TELLING) & (
                np.minimum(anchor.logs, other.logs) < _TELLING
            )
            self.slopes = Slopes(np.where(telling, falls, np.nan), cost)
        trust = 1.0 if across else span**2 / (span**2 + SETTINGS.guess_weight**2)
        falls = np.maximum(trust * falls + (1 - trust) * guess.service, _FLATTEST * SETTINGS.service_per_step)
        return falls, max(trust * cost + (1 - trust) * guess.cost, 0.0)


def typical_slopes(measured: Sequence[Slopes], before: Slopes) -> Slopes:
    """From the first few designs that tell of each shortfall. None is taken as quite flat."""
    falls = np.array([each.service for each in measured])
    told = [column[~np.isnan(column)][:_MEASURED_SLOPES] for column in falls.T]
    usual = float(np.median(every)) if len(every := np.concatenate(told)) else SETTINGS.service_per_step
    service = np.array([_believed(each, usual) for each in told])
    cost = float(np.median([each.cost for each in measured[:_MEASURED_SLOPES]]))
    return Slopes(
        np.maximum(service, _FLATTEST_GUESS * SETTINGS.service_per_step), cost if cost > 0 else before.cost
    )


def _believed(falls: Array, usual: float) -> float:
    """Most of the differences between years are noise; a year that never answers to the dial is not."""
    is_flat = len(falls) >= _FLAT_WITNESSES and (np.abs(falls) < _FLAT * usual).mean() > _MOSTLY
    return float(np.median(falls)) if is_flat else usual


def _at_least(settings: Sequence[Any], wanted: float) -> Any:
    return settings[min(bisect_left(settings, wanted - 1e-9), len(settings) - 1)]
