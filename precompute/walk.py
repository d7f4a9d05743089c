"""One pass over a grid, from blocks down to rows, in bounded memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TypeVar

import numpy as np

from orbitspares.formulation.constraints import RESOURCES
from orbitspares.formulation.evaluator import evaluate_direct, evaluate_parked
from orbitspares.formulation.orbits import Passes, passes
from orbitspares.formulation.plane import CycleTerms, Extent, PlaneTable, cycle_quantity
from orbitspares.formulation.policy import VARIABLES
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import Array, Rows, length, take
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.bounds import (
    Blocks,
    ParkingBound,
    bound_plane_policies,
    bound_quantities,
    exceeds,
)
from orbitspares.precompute.goal import Goal, Tally
from orbitspares.precompute.grid import Grid

_FIRST_BATCH, _LARGEST_BATCH = 256, 32_768
_TERM_CELLS = 1_000_000  # plane policies times parking orbits held at once

Value = TypeVar("Value")


def walk(
    scenario: Scenario, grid: Grid, goal: Goal, *, use_bounds: bool, progress: Progress = silent
) -> Tally:
    """Offer `goal` every admissible point that it could want. The tally covers the admissible points."""
    tally = Tally()
    if grid.admissible and grid.strategy == "direct":
        for chunk in grid.chunks(8 * _LARGEST_BATCH):
            policies = chunk.product(*chunk.values)
            capacity = np.array([grid.primary_capacity, grid.auxiliary_capacity])[policies["launcher"]]
            admissible = (policies["r1"] <= policies["q1"]) & (policies["q1"] <= capacity)
            goal.judge(evaluate_direct(scenario, take(policies, admissible)), tally)
    elif grid.admissible:
        _Walk(scenario, grid, goal, use_bounds, tally).run(progress)
    return tally


@dataclass
class _Configuration:
    """One parking configuration and its surviving plane policies, whose table is built on first need."""

    scenario: Scenario
    timing: Passes
    variables: dict[str, float]
    plane_policies: Rows

    @cached_property
    def terms(self) -> CycleTerms:
        extent, alpha_w = Extent.of(self.plane_policies), self.variables.get("alpha_w")
        table = PlaneTable(self.scenario, self.timing, alpha_w, extent, self.timing.orbits)
        return table.terms(self.plane_policies)


class _Walk:
    """Opens blocks in four steps: (Q1, Q2), then (R1, R2), then k_Q, then k_R."""

    def __init__(self, scenario: Scenario, grid: Grid, goal: Goal, use_bounds: bool, tally: Tally) -> None:
        self.scenario, self.grid, self.goal, self.use_bounds, self.tally = (
            scenario,
            grid,
            goal,
            use_bounds,
            tally,
        )
        self.parking_bound = ParkingBound(scenario, grid)
        self.batch = _FIRST_BATCH
        self.orbits, self.altitude = 0, 0.0

    def run(self, progress: Progress) -> None:
        grid = self.grid
        places = list(
            product(_spread(grid.values["parking_orbits"]), _spread(grid.values["parking_altitude_km"]))
        )
        zeros = np.zeros_like(grid.quantities["q1"])
        quantities = grid.quantities | {
            "k_q_first": zeros,
            "k_q_last": grid.quantities["k_qs"] - 1,
            "k_r_first": zeros,
            "size": grid.quantities["levels"] * grid.quantities["parkings"] * grid.count("alpha_w"),
        }
        for done, (self.orbits, self.altitude) in enumerate(places):
            progress(f"Searching {grid.box:,} {grid.strategy} policies", done, len(places))
            blocks = quantities | bound_quantities(quantities, self.goal.requirements)
            for batch in self._batches(blocks, "levels", min(_TERM_CELLS // self.orbits, _LARGEST_BATCH)):
                self._open_quantities(batch)

    def _open_quantities(self, quantities: Rows) -> None:
        policies, level = _repeat(quantities, quantities["levels"])
        policies |= take(self.grid.levels, level) | {"size": policies.pop("parkings")}
        del policies["levels"]
        timing = passes(self.scenario, self.orbits, self.altitude)
        nearest: dict[float | None, CycleTerms] = {}
        for alpha_w in _spread(self.grid.values.get("alpha_w", (None,))):
            blocks = policies
            if self.use_bounds:
                window = alpha_w and min(alpha_w, 1)  # the nearest orbit has always passed by alpha_w = 1
                if window not in nearest:
                    nearest[window] = PlaneTable(self.scenario, timing, window, Extent.of(policies), 1).terms(
                        policies
                    )
                requirements = self.goal.requirements
                bounds = bound_plane_policies(
                    self.scenario, timing, alpha_w, policies, nearest[window], requirements
                )
                blocks = self._sift(policies | bounds)
            if length(blocks):
                variables = {"parking_orbits": self.orbits, "parking_altitude_km": self.altitude}
                variables |= {} if alpha_w is None else {"alpha_w": alpha_w}
                configuration = _Configuration(self.scenario, timing, variables, blocks)
                self._open_plane_policies(blocks | {"which": np.arange(length(blocks))}, configuration)

    def _open_plane_policies(self, policies: Rows, configuration: _Configuration) -> None:
        for batch in self._batches(policies, "k_qs", sifted=True):
            loads, k_q = _repeat(batch, batch["k_qs"])
            loads |= {"k_q_first": k_q, "k_q_last": k_q, "size": self.grid.k_r_counts[k_q]}
            for part in self._batches(take(loads, loads["size"] > 0), "size"):
                self._open_loads(part, configuration)

    def _open_loads(self, loads: Rows, configuration: _Configuration) -> None:
        if self.use_bounds:
            self.tally.bounded["parking_fill_rate"] += int(loads["k_r_first"].sum())
        rows, offset = _repeat(loads, loads["size"] - loads["k_r_first"])
        rows |= {"k_r_first": rows["k_r_first"] + offset, "size": np.ones_like(offset)}
        rows = self._sift_by_goal(rows) if self.use_bounds else rows
        if not length(rows):
            return
        rows |= {name: np.full(length(rows), value) for name, value in configuration.variables.items()}
        rows |= {
            "k_q": self.grid.axis("k_q")[rows["k_q_last"]],
            "k_r": self.grid.axis("k_r")[rows["k_r_first"]],
        }
        policies = {name: rows[name] for name in VARIABLES[self.grid.strategy]}
        timing = configuration.timing.transfer_weeks, configuration.timing.interval_weeks
        evaluated = evaluate_parked(self.scenario, policies, configuration.terms, rows["which"], timing)
        self.goal.judge(evaluated, self.tally)

    def _batches(self, blocks: Rows, children: str, most: int = 0, *, sifted: bool = False) -> Iterator[Rows]:
        """Surviving blocks, best first, sifted again whenever the goal has become stricter.

        Without `most`, batches start small, so that a good row is found before many are evaluated.
        """
        blocks = blocks if sifted else self._sift(blocks)
        if self.use_bounds and blocks[children].sum() > (most or self.batch):
            priority = self.goal.priority(self._view(blocks))
            blocks = blocks if priority is None else take(blocks, np.argsort(priority, kind="stable"))
        while length(blocks):
            count = max(
                int(np.searchsorted(np.cumsum(blocks[children]), most or self.batch, side="right")), 1
            )
            revision = self.goal.revision
            yield take(blocks, slice(count))
            blocks = take(blocks, slice(count, None))
            if length(blocks):
                self.batch = min(2 * self.batch, _LARGEST_BATCH)
                blocks = blocks if self.goal.revision == revision else self._sift(blocks)

    def _sift(self, blocks: Rows) -> Rows:
        """Discard, and count, the blocks that a bound shows to be infeasible or of no use to the goal."""
        if not self.use_bounds:
            return blocks
        needs = self.goal.requirements
        blocks = self._discard(
            blocks, "plane_fill_rate", exceeds(needs.plane_fill_rate, blocks["plane_fill_rate"])
        )
        if needs.plane_cycle and "r1" in blocks:
            largest = cycle_quantity(blocks, blocks["p2_high"])
            blocks = self._discard(blocks, "plane_cycle", exceeds(blocks["r1"], largest))
        if needs.eta > 0:
            share = self._view(blocks).most_auxiliary_share()
            blocks = self._discard(blocks, "auxiliary_share", exceeds(needs.eta, share))
        if not length(blocks):
            return blocks
        first = self.parking_bound.first_k_r(self._view(blocks), needs.parking_fill_rate)
        blocks = blocks | {"k_r_first": first}
        blocks = self._discard(blocks, "parking_fill_rate", first >= self.grid.k_r_counts[blocks["k_q_last"]])
        return self._sift_by_goal(blocks)

    def _sift_by_goal(self, blocks: Rows) -> Rows:
        for name, limit in self.goal.requirements.limits.items():
            least = self._view(blocks).least(RESOURCES[name].strain)
            blocks = self._discard(blocks, name, exceeds(least, RESOURCES[name].sign * limit))
        promising = self.goal.promising(self._view(blocks)) if length(blocks) else None
        return blocks if promising is None else self._discard(blocks, self.goal.bound_name, ~promising)

    def _discard(self, blocks: Rows, bound: str, hopeless: Array) -> Rows:
        if not hopeless.any():
            return blocks
        self.tally.bounded[bound] += int(blocks["size"][hopeless].sum())
        return take(blocks, ~hopeless)

    def _view(self, blocks: Rows) -> Blocks:
        return Blocks(self.scenario, self.grid, self.orbits, self.altitude, blocks)


def _repeat(blocks: Rows, counts: Array) -> tuple[Rows, Array]:
    """Each block `counts` times, and each copy's number within its block."""
    parents = np.repeat(np.arange(len(counts)), counts)
    return take(blocks, parents), np.arange(len(parents)) - (np.cumsum(counts) - counts)[parents]


def _spread(values: Sequence[Value]) -> list[Value]:
    """Coarse to fine, so that something near the best is met early."""
    order = sorted(range(len(values)), key=lambda index: -((index + 1) & -(index + 1)))
    return [values[index] for index in order]
