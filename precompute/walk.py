"""One pass over a grid, from blocks down to rows, in bounded memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TypeVar

import numpy as np

from orbitspares.formulation.orbits import Passes, passes
from orbitspares.formulation.paper.constraints import RESOURCES
from orbitspares.formulation.paper.evaluator import evaluate_direct, evaluate_parked
from orbitspares.formulation.paper.plane import CycleTerms, Extent, PlaneTable, cycle_quantity
from orbitspares.formulation.paper.policy import VARIABLES
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.rows import Array, Rows, length, take
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.bounds import (
    Blocks,
    ParkingBound,
    bound_plane_policies,
    bound_quantities,
    exceeds,
    longest_bearable_weeks,
)
from orbitspares.precompute.goal import Goal, GridTally
from orbitspares.precompute.grid import Grid

_FIRST_BATCH, _LARGEST_BATCH = 256, 32_768
_SCREENED_BLOCKS = 65_536
_TERM_CELLS = 1_000_000  # plane policies times parking orbits held at once

Value = TypeVar("Value")
_Setting = tuple[dict[str, float], Passes]
"""This is an altitude and a time window, and the timing that they give."""


def walk(
    scenario: Scenario, grid: Grid, goal: Goal, *, use_bounds: bool, progress: Progress = silent
) -> GridTally:
    """Offer `goal` every admissible point that it could want. The tally covers the admissible points."""
    tally = GridTally()
    if grid.admissible and grid.strategy == "direct":
        for chunk in grid.chunks(8 * _LARGEST_BATCH):
            policies = chunk.product(*chunk.values)
            capacity = np.array([grid.primary_capacity, grid.auxiliary_capacity])[policies["launcher"]]
            admissible = (policies["r1"] <= policies["q1"]) & (policies["q1"] <= capacity)
            goal.judge(evaluate_direct(scenario, take(policies, admissible)), tally)
    elif grid.admissible:
        tally = _Walk(scenario, grid, goal, use_bounds, progress).run()
    return tally


@dataclass
class _Configuration:
    """This is one parking configuration with its surviving plane policies. Its table is built on need."""

    scenario: Scenario
    timing: Passes
    variables: dict[str, float]
    plane_policies: Rows

    @cached_property
    def terms(self) -> CycleTerms:
        extent = Extent.of(self.plane_policies)
        alpha_w = self.variables.get("alpha_w")
        table = PlaneTable.for_every_orbit(self.scenario, self.timing, alpha_w, extent)
        return table.terms(self.plane_policies)


class _Walk:
    """The walk opens blocks in four steps: (Q1, Q2), then (R1, R2), then k_Q, then k_R."""

    def __init__(
        self, scenario: Scenario, grid: Grid, goal: Goal, use_bounds: bool, progress: Progress
    ) -> None:
        self.scenario, self.grid, self.goal = scenario, grid, goal
        self.use_bounds = use_bounds
        self.progress = progress
        self.tally = GridTally()
        self.parking_bound = ParkingBound(scenario, grid)
        names = [name for name in ("parking_altitude_km", "alpha_w") if name in grid.values]
        self.settings = [
            dict(zip(names, each, strict=True))
            for each in product(*(_spread(grid.values[name]) for name in names))
        ]
        self.batch = _FIRST_BATCH
        self.done = 0
        self.orbits = 0

    def run(self) -> GridTally:
        grid = self.grid
        zeros = np.zeros_like(grid.quantities["q1"])
        quantities = grid.quantities | {
            "parking_altitude_km": zeros + grid.values["parking_altitude_km"][-1],
            "k_q_first": zeros,
            "k_q_last": grid.quantities["k_qs"] - 1,
            "k_r_first": zeros,
            "size": grid.quantities["levels"] * grid.quantities["parkings"] * len(self.settings),
        }
        for self.done, self.orbits in enumerate(_spread(grid.values["parking_orbits"])):
            blocks = quantities | bound_quantities(quantities, self.goal.requirements)
            for batch in self._batches(blocks, "levels", min(_TERM_CELLS // self.orbits, _LARGEST_BATCH)):
                self._open_quantities(batch)
        return self.tally

    def _open_quantities(self, quantities: Rows) -> None:
        """Take the settings a few at a time, dropping the quantities that have ceased to promise."""
        waiting = self._within_reach(quantities)
        while waiting and length(quantities):
            self.progress(
                f"Searching {self.grid.strategy} policies", self.done, self.grid.count("parking_orbits")
            )
            policies, level = _repeat(quantities, quantities["levels"])
            policies |= take(self.grid.levels, level) | {"size": policies.pop("parkings")}
            step = max(_SCREENED_BLOCKS // len(level), 1)
            revision = self.goal.revision
            settings, waiting = waiting[:step], waiting[step:]
            survivors = (
                self._screen(policies, settings) if self.use_bounds else enumerate([policies] * len(settings))
            )
            for index, blocks in survivors:
                variables, timing = settings[index]
                configuration = _Configuration(
                    self.scenario, timing, variables | {"parking_orbits": self.orbits}, blocks
                )
                self._open_plane_policies(blocks | {"which": np.arange(length(blocks))}, configuration)
            if waiting and self.goal.revision != revision:
                quantities = self._sift(
                    quantities | {"size": quantities["levels"] * quantities["parkings"] * len(waiting)}
                )

    def _within_reach(self, quantities: Rows) -> list[_Setting]:
        """Return the settings whose drift is not too slow for every one of `quantities`."""
        timings = {
            km: passes(self.scenario, self.orbits, km) for km in self.grid.values["parking_altitude_km"]
        }
        if self.use_bounds:
            r1 = self.grid.levels["r1"][quantities["levels"] - 1]
            longest = longest_bearable_weeks(
                self.scenario, quantities | {"r1": r1}, self.goal.requirements
            ).max()
            timings = {
                km: each for km, each in timings.items() if not exceeds(sum(each.lead_time(0)) / 2, longest)
            }
        kept = [
            (each, timings[km]) for each in self.settings if (km := each["parking_altitude_km"]) in timings
        ]
        dropped = len(self.settings) - len(kept)
        self.tally.bounded["plane_fill_rate"] += dropped * int(quantities["levels"] @ quantities["parkings"])
        return kept

    def _screen(self, policies: Rows, settings: list[_Setting]) -> Iterator[tuple[int, Rows]]:
        """Yield the plane policies that survive under each setting, the most promising setting first."""
        times = np.array([[timing.interval_weeks, timing.transfer_weeks] for _, timing in settings])
        values = {name: np.array([variables[name] for variables, _ in settings]) for name in settings[0][0]}
        alpha_w = values["alpha_w"][:, None] if "alpha_w" in values else None
        timing = Passes(self.orbits, times[:, :1], times[:, 1:])
        needs = self.goal.requirements
        bounds = bound_plane_policies(self.scenario, timing, alpha_w, policies, needs)
        unfillable = exceeds(needs.plane_fill_rate, bounds["plane_fill_rate"])
        self.tally.bounded["plane_fill_rate"] += int(unfillable.sum(axis=0) @ policies["size"])
        setting, policy = np.nonzero(~unfillable)
        blocks = take(policies, policy) | {name: bound[setting, policy] for name, bound in bounds.items()}
        blocks = self._sift(
            blocks | {"setting": setting, "parking_altitude_km": values["parking_altitude_km"][setting]}
        )
        blocks = self._by_priority(blocks)
        revision = self.goal.revision
        for index in dict.fromkeys(blocks["setting"].tolist()):
            own = take(blocks, blocks["setting"] == index)
            if length(own := own if self.goal.revision == revision else self._sift(own)):
                yield index, own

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
        loops = _loop_labels(policies)
        evaluated = evaluate_parked(
            self.scenario, policies, configuration.terms, rows["which"], configuration.timing, loops
        )
        self.goal.judge(evaluated, self.tally)

    def _batches(self, blocks: Rows, children: str, most: int = 0, *, sifted: bool = False) -> Iterator[Rows]:
        """Yield surviving blocks, best first, sifted again whenever the goal has become stricter.

        Without `most`, batches start small, so that a good row is found before many are evaluated.
        """
        blocks = blocks if sifted else self._sift(blocks)
        if not sifted and blocks[children].sum() > (most or self.batch):
            blocks = self._by_priority(blocks)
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

    def _by_priority(self, blocks: Rows) -> Rows:
        priority = self.goal.priority(self._view(blocks)) if self.use_bounds else None
        return blocks if priority is None else take(blocks, np.argsort(priority, kind="stable"))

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
            least = self._view(blocks).least(RESOURCES[name].usage)
            blocks = self._discard(blocks, name, exceeds(least, RESOURCES[name].sign * limit))
        promising = self.goal.promising(self._view(blocks)) if length(blocks) else None
        return blocks if promising is None else self._discard(blocks, self.goal.bound_name, ~promising)

    def _discard(self, blocks: Rows, bound: str, hopeless: Array) -> Rows:
        if not hopeless.any():
            return blocks
        self.tally.bounded[bound] += int(blocks["size"][hopeless].sum())
        return take(blocks, ~hopeless)

    def _view(self, blocks: Rows) -> Blocks:
        return Blocks(self.scenario, self.grid, self.orbits, blocks)


def _loop_labels(policies: Rows) -> Array:
    """Label each fixed point of a configuration. R1 and R2 enter it only by their difference."""
    keys = [policies[name] for name in ("q1", "q2", "k_r", "k_q") if name in policies]
    if "r2" in policies:
        keys.insert(0, policies["r1"] - policies["r2"])
    return np.asarray(np.ravel_multi_index(keys, [key.max() + 1 for key in keys]))


def _repeat(blocks: Rows, counts: Array) -> tuple[Rows, Array]:
    """Return each block `counts` times, and each copy's number within its block."""
    parents = np.repeat(np.arange(len(counts)), counts)
    return take(blocks, parents), np.arange(len(parents)) - (np.cumsum(counts) - counts)[parents]


def _spread(values: Sequence[Value]) -> list[Value]:
    """Order the values from coarse to fine, so that something near the best is met early."""
    order = sorted(range(len(values)), key=lambda index: -((index + 1) & -(index + 1)))
    return [values[index] for index in order]
