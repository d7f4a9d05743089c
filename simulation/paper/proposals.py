"""The policies that refinement tries: first guesses, and the neighbours of good ones.

A design is a policy up to a common shift of R1 and R2, which one simulation prices at every height.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.lead_times import mean_launch_weeks
from orbitspares.formulation.paper.policy import LAUNCHERS, Policy
from orbitspares.formulation.rows import length, policy_at
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.search_ranges import geometric_subset, nearest
from orbitspares.precompute.exploration import Method, explore
from orbitspares.precompute.grid import Grid
from orbitspares.solve.shortlists import Cheapest

_GUIDE_ROWS = 12


class PaperDesign(NamedTuple):
    q1: int
    parking_orbits: int | None = None
    parking_altitude_km: float | None = None
    k_r: int | None = None
    k_q: int | None = None
    gap: int | None = None
    """This is R1 - R2. None leaves the auxiliary channel unused."""
    q2: int | None = None
    alpha_w: float | None = None
    launcher: str | None = None

    @classmethod
    def of(cls, policy: Policy) -> "PaperDesign":
        values = {name: value for name, value in policy.to_dict().items() if name in cls._fields}
        return cls(**values, gap=None if policy.r2 is None else policy.r1 - policy.r2)

    def at(self, r1: int) -> Policy:
        values = self._asdict()
        gap = values.pop("gap")
        return Policy(**values, r1=r1, r2=None if gap is None else r1 - gap)

    def changed(self, **changes: Any) -> "PaperDesign":
        return self._replace(**changes)


class DesignSpace:
    """This holds the designs within the ranges and capacities. Eqs. 59, 64 and 65 do not apply."""

    def __init__(self, scenario: Scenario, grid: Grid) -> None:
        self._scenario, self._grid = scenario, grid
        values = dict(grid.values)
        if grid.strategy != "direct":
            values["q1"] = tuple(q1 for q1 in values["q1"] if q1 * values["k_q"][0] <= grid.primary_capacity)
            values["q2"] = tuple(q2 for q2 in values.get("q2", ()) if q2 <= grid.auxiliary_capacity)
            gaps = np.unique(grid.levels["r1"] - grid.levels["r2"]) if "r2" in grid.values else np.zeros(0)
            values["gap"] = tuple(gaps.tolist()) if values["q2"] else ()
        self._values = values

    def reorder_points(self, design: PaperDesign) -> list[int]:
        r2 = set(self._values.get("r2", ()))
        return [r1 for r1 in self._values["r1"] if design.gap is None or r1 - design.gap in r2]

    def first_guesses(self, method: Method) -> list[PaperDesign]:
        """List the equations' best, with and without their parking rule, and then a coarse lattice."""
        values = self._values
        if self._grid.strategy == "direct":
            return [
                PaperDesign(q1, launcher=LAUNCHERS[launcher])
                for launcher in values["launcher"]
                for q1 in geometric_subset(self._grid.direct_quantities(launcher).tolist(), 40)
            ]
        designs = list(self._guided(method))
        altitudes = values["parking_altitude_km"]
        altitudes = altitudes[:: max(math.ceil(len(altitudes) / 3), 1)]
        for q1, orbits, altitude in product(
            geometric_subset(values["q1"], 9), geometric_subset(values["parking_orbits"], 8), altitudes
        ):
            design = PaperDesign(q1, orbits, altitude, k_q=self._fullest_launch(q1))
            demand = self._lead_time_batches(design)
            designs.append(design.changed(k_r=self._nearest("k_r", demand + math.sqrt(demand))))
        return list(dict.fromkeys(designs))

    def neighbours(self, design: PaperDesign) -> Iterator[PaperDesign]:
        if design.launcher:
            fitting = self._grid.direct_quantities(LAUNCHERS.index(design.launcher)).tolist()
            yield from (design.changed(q1=q1) for q1 in _around(fitting, design.q1))
            return
        for name in ("parking_altitude_km", "k_r", "k_q", "parking_orbits", "q1", "gap", "q2", "alpha_w"):
            current = getattr(design, name)
            for value in _around(self._values[name], current) if current is not None else ():
                moved = design.changed(**{name: value})
                if moved.q1 * (moved.k_q or 1) <= self._grid.primary_capacity:
                    yield moved
                if name in ("parking_orbits", "q1"):
                    yield self._rebalanced(design, moved)
        if design.gap is not None:
            yield design.changed(gap=None, q2=None, alpha_w=None)
        elif self._values["gap"]:
            for gap in {
                self._nearest("gap", wanted) for wanted in (1, design.q1 / 2, design.q1, 1.5 * design.q1)
            }:
                yield design.changed(gap=gap, q2=self._values["q2"][-1], alpha_w=self._nearest("alpha_w", 1))

    def _guided(self, method: Method) -> Iterator[PaperDesign]:
        scenario = self._scenario
        needs = Requirements.of(self._scenario)
        grids = [self._grid] + ([Grid.of(scenario, "indirect")] if self._grid.strategy == "dual" else [])
        relaxed = replace(needs, parking_fill_rate=min(needs.parking_fill_rate, 0.85), plane_cycle=False)
        for grid, (requirements, how) in product(
            grids, [(needs, method), (relaxed, method.for_side_question())]
        ):
            goal = Cheapest(requirements, Prices.of(scenario), _GUIDE_ROWS)
            explore(scenario, grid, goal, how if grid is self._grid else how.for_side_question())
            yield from (PaperDesign.of(policy_at(goal.kept, index)) for index in range(length(goal.kept)))

    def _rebalanced(self, before: PaperDesign, after: PaperDesign) -> PaperDesign:
        """Return `after` with about the same launch load and parking cover as `before`."""
        fullest = self._fullest_launch(after.q1)
        was_full = before.k_q == self._fullest_launch(before.q1)
        k_q = (
            fullest
            if was_full
            else min(self._nearest("k_q", (before.k_q or 1) * before.q1 / after.q1), fullest)
        )
        cover = ((before.k_r or 0) + 0.5) * self._lead_time_batches(after) / self._lead_time_batches(before)
        return after.changed(k_q=k_q, k_r=self._nearest("k_r", cover - 0.5))

    def _lead_time_batches(self, design: PaperDesign) -> float:
        weeks = max(mean_launch_weeks(self._scenario.primary), 1e-6)
        return (
            self._scenario.failures_per_year
            / WEEKS_PER_YEAR
            * weeks
            / (design.q1 * (design.parking_orbits or 1))
        )

    def _fullest_launch(self, q1: int) -> int:
        return max(k_q for k_q in self._values["k_q"] if q1 * k_q <= self._grid.primary_capacity)

    def _nearest(self, name: str, wanted: float) -> Any:
        return nearest(self._values[name], wanted)


def _around(values: Sequence[Any], current: float) -> list[Any]:
    """Return the next value each way, and a longer stride each way where the range is long."""
    index = bisect_left(values, current)
    stride = max(index // 5, len(values) // 20, 1)
    return [
        values[at]
        for at in sorted({index - stride, index - 1, index + 1, index + stride})
        if 0 <= at < len(values)
    ]
