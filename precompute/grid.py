"""The box of policies to search, counted without being built."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError, suggest
from orbitspares.formulation.paper.plane import Extent
from orbitspares.formulation.paper.policy import LAUNCHERS, STRATEGIES, VARIABLES, Policy, Strategy
from orbitspares.formulation.rows import Array, Rows, take
from orbitspares.formulation.schema.paper_scope import require_paper_model
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.search_ranges import compact
from orbitspares.precompute.default_ranges import default_ranges

CONFIGURATION = ("parking_orbits", "parking_altitude_km", "alpha_w")
PLANE = ("r1", "r2", "q1", "q2")

MAX_CONFIGURATIONS = 500_000
MAX_PLANE_POLICIES = 10**11
"""The bounds can be asked for at most so many plane policies times parking configurations."""
MAX_TABLE_CELLS = 50_000_000
MAX_TABULATED = 2 * 10**10


@dataclass(frozen=True)
class Grid:
    """This holds sorted values for each variable of one strategy, with the capacities that cut the box."""

    strategy: Strategy
    values: Mapping[str, tuple[Any, ...]]
    primary_capacity: int
    auxiliary_capacity: int
    derived: frozenset[str] = frozenset()

    @classmethod
    def of(cls, scenario: Scenario, strategy: Strategy | None = None) -> "Grid":
        """Take the scenario's search, and derive the ranges that it leaves out. Refuse one too large."""
        require_paper_model(scenario)
        strategy = strategy or scenario.default_strategy
        if strategy not in STRATEGIES:
            raise InputError(f"strategy: {strategy!r} is unknown; {suggest(str(strategy), STRATEGIES)}")
        if strategy == "dual" and scenario.auxiliary is None:
            raise InputError(
                "auxiliary: the dual strategy needs this section; add it, or use indirect or direct"
            )
        given = scenario.search.model_dump(exclude_none=True)
        launchers = {"launcher": (0, 1) if scenario.auxiliary else (0,)}
        values = default_ranges(scenario) | given | launchers
        grid = cls(
            strategy,
            {name: values[name] for name in VARIABLES[strategy]},
            scenario.primary.capacity,
            scenario.auxiliary.capacity if scenario.auxiliary else 0,
            frozenset(VARIABLES[strategy]) - {*given, "launcher"},
        )
        grid._refuse_if_oversized()
        return grid

    def axis(self, name: str) -> Array:
        return np.array(self.values[name])

    def count(self, *names: str) -> int:
        """Count the combinations of the named variables. One that the strategy lacks counts once."""
        return math.prod(len(self.values[name]) for name in names if name in self.values)

    @property
    def box(self) -> int:
        return self.count(*self.values)

    @cached_property
    def levels(self) -> Rows:
        """Return each R1 with each R2 below it (Eq. 61), in order of R1."""
        if self.strategy != "dual":
            return {"r1": self.axis("r1")}
        pairs = self.product("r1", "r2")
        return take(pairs, pairs["r1"] > pairs["r2"])

    @cached_property
    def k_r_counts(self) -> Array:
        """Count, for each k_Q, the values of k_R that pass Eq. 65."""
        return np.searchsorted(self.axis("k_r"), self.axis("k_q"), side="right")

    @cached_property
    def quantities(self) -> Rows:
        """List each (Q1, Q2) that leaves any parked policy, with how many other values it admits.

        `levels` and `k_qs` count leading entries of `self.levels` and of the k_Q axis; `parkings` counts
        pairs of k_R and k_Q.
        """
        pairs = self.product(*(name for name in ("q1", "q2") if name in self.values))
        q2 = pairs.get("q2", 0)
        pairs["levels"] = np.searchsorted(self.levels["r1"], pairs["q1"] + q2, side="right")
        pairs["k_qs"] = self._k_qs_within_capacity(pairs["q1"])
        pairs["parkings"] = self._parkings(pairs["k_qs"])
        return take(pairs, (q2 <= self.auxiliary_capacity) & (pairs["levels"] * pairs["parkings"] > 0))

    @cached_property
    def ruled_out(self) -> dict[str, int]:
        """Count the points that fail unevaluated, each under the first constraint that it breaks."""
        left = self._direct_survivors() if self.strategy == "direct" else self._parked_survivors()
        before = [self.box, *left.values()]
        return {name: earlier - later for (name, later), earlier in zip(left.items(), before, strict=False)}

    @property
    def admissible(self) -> int:
        """Count the points that pass Eqs. 61, 62, 63 and 65 and have R1 <= Q1 + Q2."""
        return self.box - sum(self.ruled_out.values())

    @property
    def extent(self) -> Extent:
        """Return what a plane table must cover for any point of the box with R1 > R2."""
        ends = {name: (self.values[name][0], self.values[name][-1]) for name in PLANE if name in self.values}
        r1 = ends["r1"]
        if "r2" not in ends:
            return Extent(*r1, 1, 1, max(r1[1], 0))
        restocked = ends["r2"][1] + max(ends["q1"][1], ends["q2"][1])
        return Extent(*r1, 1, max(r1[1] - ends["r2"][0], 1), max(r1[1], restocked, 0))

    def product(self, *names: str) -> Rows:
        mesh = np.meshgrid(*(self.axis(name) for name in names), indexing="ij")
        return {name: column.ravel() for name, column in zip(names, mesh, strict=True)}

    def outside(self, policy: Policy) -> list[str]:
        """Return the variables of `policy` whose values are not on the grid."""
        if policy.strategy != self.strategy:
            return ["strategy"]
        chosen = policy.to_dict() | (
            {"launcher": LAUNCHERS.index(policy.launcher)} if policy.launcher else {}
        )
        return [name for name, value in chosen.items() if value not in self.values[name]]

    def chunks(self, most_rows: int) -> Iterator["Grid"]:
        """Yield sub-grids that partition the admissible points, none with more than `most_rows`."""
        if self.admissible <= most_rows:
            yield self
            return
        name = next(name for name in (*CONFIGURATION, "q1", "q2", *self.values) if self.count(name) > 1)
        values = self.values[name]
        for half in (values[: len(values) // 2], values[len(values) // 2 :]):
            part = replace(self, values={**self.values, name: half})
            if part.admissible:
                yield from part.chunks(most_rows)

    def describe(self) -> dict[str, Any]:
        """Return the ranges as `[search]` would give them."""
        return {
            name: compact(values) for name, values in self.values.items() if name != "launcher" and values
        }

    def refuse_if_too_large_to_tabulate(self) -> None:
        self._refuse(self.admissible, MAX_TABULATED, "policies to tabulate", tuple(self.values))

    def _refuse_if_oversized(self) -> None:
        configurations = self.count(*CONFIGURATION)
        self._refuse(configurations, MAX_CONFIGURATIONS, "parking configurations", CONFIGURATION)
        self._refuse(
            configurations * self.count(*PLANE), MAX_PLANE_POLICIES, "plane policies", CONFIGURATION + PLANE
        )
        if self.strategy != "direct":
            cells = self.extent.cells * self.values["parking_orbits"][-1]
            self._refuse(cells, MAX_TABLE_CELLS, "cells in a plane table", ("parking_orbits", *PLANE))

    def _refuse(self, size: int, limit: int, what: str, names: tuple[str, ...]) -> None:
        if size > limit:
            widest = sorted((name for name in names if name in self.values), key=self.count, reverse=True)[:2]
            advice = " or ".join(f"search.{name} ({self.count(name)} values)" for name in widest)
            raise InputError(f"search: {size:.3g} {what} are past the limit of {limit:.3g}; narrow {advice}")

    def _k_qs_within_capacity(self, q1: Array) -> Array:
        return np.searchsorted(self.axis("k_q"), self.primary_capacity // q1, side="right")

    def _parkings(self, k_qs: Array) -> Array:
        return np.concatenate([[0], np.cumsum(self.k_r_counts)])[k_qs]

    def _parked_survivors(self) -> dict[str, int]:
        configurations = self.count(*CONFIGURATION)
        levels = configurations * len(self.levels["r1"])
        k_qs = self._k_qs_within_capacity(self.axis("q1"))
        loads = int(k_qs.sum()) * self.count("k_r")
        q2s = sum(q2 <= self.auxiliary_capacity for q2 in self.values.get("q2", (0,)))
        left = {
            "reorder_gap": levels * self.count("q1", "q2", "k_r", "k_q"),
            "primary_capacity": levels * loads * self.count("q2"),
            "auxiliary_capacity": levels * loads * q2s,
            "parking_cycle": levels * int(self._parkings(k_qs).sum()) * q2s,
            "plane_cycle": configurations * int(self.quantities["levels"] @ self.quantities["parkings"]),
        }
        if self.strategy == "indirect":
            del left["reorder_gap"], left["auxiliary_capacity"]
        return left

    def direct_quantities(self, launcher: int) -> Array:
        """Return the values of Q that fit a launcher."""
        q1 = self.axis("q1")
        return q1[q1 <= (self.primary_capacity, self.auxiliary_capacity)[launcher]]

    def _direct_survivors(self) -> dict[str, int]:
        left = {}
        remaining = self.box
        cycling = 0
        for launcher in self.values["launcher"]:
            fitting = self.direct_quantities(launcher)
            remaining -= (self.count("q1") - len(fitting)) * self.count("r1")
            left[f"{LAUNCHERS[launcher]}_capacity"] = remaining
            cycling += int(np.searchsorted(self.axis("r1"), fitting, side="right").sum())
        return left | {"plane_cycle": cycling}
