"""The difference between two policies, measured on the same random numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.costs import annuity_years
from orbitspares.planning.charge import charge, shortfalls_of
from orbitspares.simulation.measurement import Year
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.service import SERVICES, held_periods
from orbitspares.simulation.statistics import t_quantile

_CONFIDENCE = 0.95
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Change:
    """Intervals are 95 %, of the paired differences."""

    total_cost: float
    """M$ over the whole mission, as a present value."""
    total_cost_interval: tuple[float, float]
    year: int | None
    """From 1: the one whose service changes most. It is None, with the rest, if none changes beyond noise."""
    metric: str | None
    """That of a target, such as `availability`."""
    service: float | None
    """The change in that metric, as a fraction."""
    service_interval: tuple[float, float] | None


@dataclass(frozen=True)
class Difference:
    value: float
    margin: float
    """To each side, at 95 %."""

    @classmethod
    def of(cls, by_group: Array) -> "Difference":
        """The groups are of one size."""
        error = float(by_group.std(ddof=1)) / math.sqrt(len(by_group))
        return cls(float(by_group.mean()), t_quantile(len(by_group), _CONFIDENCE) * error)

    @property
    def interval(self) -> tuple[float, float]:
        return self.value - self.margin, self.value + self.margin

    @property
    def sign(self) -> int:
        """It is 0 within the noise."""
        return int(np.sign(self.value)) if abs(self.value) > self.margin + _ROUNDING else 0


@dataclass(frozen=True)
class Pair:
    """Two samples of one seed and size. Each difference is the other's figure less the base's."""

    base: Accounts
    other: Accounts

    @property
    def annual_cost(self) -> Difference:
        return Difference.of(np.asarray(sum(self.other.costs().values()) - sum(self.base.costs().values())))

    @property
    def periods(self) -> list[list[int]]:
        """The years, from 0, of each period in which the targets apply."""
        return held_periods(self.base.scenario, self.base.prepared.mission.year_ends, ())

    def service(self, years: Sequence[int]) -> dict[str, Difference]:
        """Give the change in each target's metric over those years, from 0."""
        return {
            name: Difference.of(_missed(self.base, name, years) - _missed(self.other, name, years))
            for name in self.base.scenario.service.targets
        }

    def change(self) -> Change:
        scenario = self.base.scenario
        assert scenario.mission
        annuity, cost = annuity_years(scenario.mission), self.annual_cost
        total = Difference(cost.value * annuity, cost.margin * annuity)
        # Among many years, one would often pass its own 95 % interval by chance.
        groups, years = len(self.base.sample.runs), sum(map(len, self.periods))
        wider = t_quantile(groups, 1 - (1 - _CONFIDENCE) / years) / t_quantile(groups, _CONFIDENCE)
        changes = [
            (abs(change.value) / (1 - scenario.service.targets[name]), year, name, change)
            for period in self.periods
            for year in period
            for name, change in self.service([year]).items()
            if replace(change, margin=wider * change.margin).sign
        ]
        if not changes:
            return Change(total.value, total.interval, None, None, None, None)
        _, year, name, most = max(changes, key=lambda each: each[0])
        return Change(total.value, total.interval, year + 1, name, most.value, most.interval)

    def years_missed(self, years: Sequence[Year], missed: Sequence[int]) -> list[int]:
        """List those that the other misses, given the base's `years` and those that it misses, from 1.

        A period's verdict changes only if its service does beyond noise.
        """
        targets, found = self.base.scenario.service.targets, []
        for period in self.periods:
            room = [
                (float(np.mean(served)) + change.value - targets[name], change)
                for name, change in self.service(period).items()
                if (served := [value for at in period if (value := getattr(years[at], name)) is not None])
            ]
            is_lost = any(spare < 0 and change.sign < 0 for spare, change in room)
            is_gained = all(spare >= change.margin for spare, change in room)
            is_gained &= any(change.sign > 0 for _, change in room)
            found += [year + 1 for year in period if is_lost or (year + 1 in missed and not is_gained)]
        return found

    def charge(self, years: Sequence[Year]) -> float:
        """Give the change in the charge for missed years, given the base's `years`."""
        scenario, moved = self.base.scenario, []
        for at, year in enumerate(years):
            served: dict[str, Any] = {
                name: getattr(year, name) + change.value
                for name, change in self.service([at]).items()
                if change.sign and getattr(year, name) is not None
            }
            moved.append(replace(year, **served))
        before, after = (charge(scenario, shortfalls_of(scenario, each)) for each in (years, moved))
        return after - before


def _missed(accounts: Accounts, metric: str, years: Sequence[int]) -> Array:
    """Return a value for each group, whose mean is the share missed and whose spread gives its error."""
    missed, chances = (each[:, list(years)].sum(axis=1) for each in accounts.misses[metric])
    if not chances.any():
        return np.zeros(len(missed))
    share = missed.sum() / chances.sum()
    return share + (missed - share * chances) / chances.mean()


def shifted(other: Year, base: Year, confirmed: Year) -> Year:
    """Move `other` by as much as `base`, on the same random numbers, lies from its `confirmed` figures."""
    values, intervals = {}, dict(other.intervals)
    for name in other.estimates.keys() & base.estimates.keys() & confirmed.estimates.keys():
        offset = getattr(confirmed, name) - getattr(base, name)
        most = 1.0 if name in SERVICES else math.inf
        values[name] = min(max(getattr(other, name) + offset, 0.0), most)
        if ends := other.intervals[name]:
            intervals[name] = max(ends[0] + offset, 0.0), min(max(ends[1] + offset, 0.0), most)
    parts = other.costs
    if parts and other.spending:
        parts = {name: cost * values["spending"] / other.spending for name, cost in parts.items()}
    return replace(other, **values, intervals=intervals, costs=parts)  # type: ignore[arg-type]
