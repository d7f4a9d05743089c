"""What a fleet's shells use of the limits that they share, year by year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.paper.constraints import RESOURCES, Constraint
from orbitspares.formulation.paper.outcome import Check, LimitReport
from orbitspares.formulation.rows import Array

Used = Mapping[str, Sequence[float]]
"""One shell's, by metric and year. A single value counts in every year, and nothing counts past a mission."""


@dataclass(frozen=True)
class FleetLimit(LimitReport):
    """`value` is that of the year which comes nearest to the limit."""

    busiest_year: int | None
    """That year, from 1. None, as `by_year` is, where no shell's limits hold by the year."""
    by_year: list[float] | None


@dataclass(frozen=True)
class YearlyLimits:
    limits: Mapping[str, float]
    """By their key in `[limits]`."""
    years: int
    """Of the longest mission, or 1."""
    last_share: float = 1.0
    """Of a minimum, the share that the last year must meet."""

    def usage(self, used: Used, name: str) -> Array:
        values = np.array(used[RESOURCES[name].metric], dtype=float)
        if len(values) == 1:
            return np.full(self.years, values[0])
        values = np.append(values, np.zeros(self.years))[: self.years]
        if RESOURCES[name].sign < 0 and self.last_share < 1:  # a part of a year counts at its rate
            values[-1] = values[-1] / self.last_share if self.last_share else self.limits[name]
        return values

    def total(self, shells: Sequence[Used], name: str) -> Array:
        return sum((self.usage(used, name) for used in shells), np.zeros(self.years))

    def tightest(self, shells: Sequence[Used], name: str) -> tuple[int, Constraint]:
        """The year, from 0, that comes nearest to the limit or goes furthest past it."""
        total, resource = self.total(shells, name), RESOURCES[name]
        year = int((resource.sign * total).argmax())
        return year, Constraint(name, float(total[year]), resource.sense, self.limits[name])

    def broken(self, shells: Sequence[Used]) -> list[str]:
        return [name for name in self.limits if not self.tightest(shells, name)[1].met]

    def without(self, name: str) -> "YearlyLimits":
        return replace(self, limits={key: limit for key, limit in self.limits.items() if key != name})

    def left_to(self, index: int, shells: Sequence[Used]) -> dict[str, list[float]]:
        """What the other shells leave to one, in each year."""
        others = [*shells[:index], *shells[index + 1 :]]
        return {name: (limit - self.total(others, name)).tolist() for name, limit in self.limits.items()}

    def report(self, shells: Sequence[Used], name: str, saving: float) -> FleetLimit:
        year, constraint = self.tightest(shells, name)
        return FleetLimit(
            **vars(Check.of(constraint)),
            cost=max(saving, 0.0),
            binding=saving > 0,
            busiest_year=year + 1 if self.years > 1 else None,
            by_year=self.total(shells, name).tolist() if self.years > 1 else None,
        )
