"""One policy for each shell under shared limits, proven without holding any grid in memory.

Putting a price on each limit separates the shells and gives a lower bound. A row whose priced cost is more
than the gap above its shell's least cannot be in a better fleet, so HiGHS needs only the undominated rows
within the gap. docs/certificate.md has the proof.
"""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from orbitspares.formulation.constraints import RESOURCES, Constraint, Requirements, limit_constraints
from orbitspares.formulation.costs import Prices
from orbitspares.formulation.programs import chosen_rows, exclude, fleet_program
from orbitspares.formulation.rows import Rows, concatenate, distinct, length, take
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.bounds import exceeds
from orbitspares.precompute.exploration import Method, explore
from orbitspares.precompute.goal import Goal, Tally
from orbitspares.precompute.grid import CONFIGURATION, Grid
from orbitspares.precompute.workers import run_tasks
from orbitspares.solve.goals import Cheapest, FrontWithin, Leanest
from orbitspares.solve.highs import SolverReport, export_program, limit_prices, run_highs

_PRICING_ROUNDS = 25
_PRICING_GAP = 2e-3  # relative; closer prices would cost more passes than they save in rows
_FIRST_COLUMNS = 2000
_FEW_CONFIGURATIONS = 1500

Limits = Mapping[str, float]
Choice = list[Rows]
"""One row for each shell."""


@dataclass(frozen=True)
class Shell:
    name: str
    scenario: Scenario
    grid: Grid


@dataclass(frozen=True)
class Selection:
    choice: Choice
    value: float
    bound: float
    proven: bool
    solver: SolverReport | None = None
    tallies: list[Tally] = field(default_factory=list)
    given: list[int] = field(default_factory=list)
    """How many of each shell's rows went to the solver."""


def used_by(choice: Choice) -> dict[str, float]:
    metrics = {resource.metric for resource in RESOURCES.values()}
    return {metric: math.fsum(row[metric][0] for row in choice) for metric in metrics}


def broken(choice: Choice, limits: Limits) -> list[Constraint]:
    return [constraint for constraint in limit_constraints(limits, used_by(choice)) if not constraint.met]


def _explore(task: tuple[Shell, Goal]) -> tuple[Rows, Tally]:
    shell, goal = task
    tally = explore(shell.scenario, shell.grid, goal, Method())
    return goal.kept, tally


class FleetSearch:
    """Questions about one set of shells. Rows found for one question seed the next."""

    def __init__(self, shells: Sequence[Shell], method: Method, time_limit: float | None) -> None:
        self._shells, self._method = shells, method
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._needs = [Requirements.of(shell.scenario) for shell in shells]
        self.costs = [Prices.of(shell.scenario) for shell in shells]
        goals = [Cheapest(needs, prices) for needs, prices in zip(self._needs, self.costs, strict=True)]
        self.shortlists, self._tallies = self._pass(goals, "Solving each shell")
        """Each shell's cheapest rows with no shared limit; empty for an infeasible shell."""
        self._pools = list(self.shortlists)

    def unlimited(self, export: Path | None = None) -> Selection:
        """The optimum with no shared limit."""
        choice = [take(rows, slice(1)) for rows in self.shortlists]
        _, solver = self._solve(self.shortlists, self.costs, {}, export, timed=False)
        value = _total(self.costs, choice)
        return Selection(
            choice, value, value, True, solver, self._tallies, [length(rows) for rows in self.shortlists]
        )

    def meet(self, limits: Limits) -> tuple[Choice | None, bool]:
        """Any choice within `limits`, or None; and whether that answer is certain."""
        choice = self._solve(self._pools, self.costs, limits, timed=False)[0] or self.unlimited().choice
        held: dict[str, float] = {}
        for name, limit in limits.items():
            if broken(choice, {name: limit}):
                found = self.leanest(name, held, choice, enough=limit)
                if broken(found.choice, {name: limit}):
                    return None, found.proven
                choice = found.choice
            held[name] = limit
        return choice, True

    def leanest(self, name: str, others: Limits, start: Choice, enough: float | None = None) -> Selection:
        """The least strain on one limit while `others` hold, or the first choice that meets `enough`."""
        strains = [RESOURCES[name].strain] * len(self._shells)
        return self._minimise(
            strains, others, start, {} if enough is None else {name: enough}, None, exact=False
        )

    def cheapest(self, limits: Limits, start: Choice, export: Path | None) -> Selection:
        """The least total TESSAC under `limits`, given a choice that meets them."""
        return self._minimise(self.costs, limits, start, {}, export, exact=True)

    def _minimise(
        self,
        objective: list[Prices],
        limits: Limits,
        start: Choice,
        enough: Limits,
        export: Path | None,
        *,
        exact: bool,
    ) -> Selection:
        self._absorb(start)
        best = Selection(start, _total(objective, start), -math.inf, False)

        def settled() -> bool:
            close = best.value - best.bound <= 2 * len(start) * Leanest.resolution(best.value)
            return bool(enough and not broken(best.choice, enough)) or (close and not exact)

        priced, minima = objective, [0.0] * len(start)
        for _ in range(_PRICING_ROUNDS):
            trial, least, bound, relaxed_value = self._price(objective, limits, exact)
            if bound > best.bound:
                priced, minima, best = trial, least, replace(best, bound=bound)
            best = self._improved(
                best, objective, self._solve(self._pools, objective, limits, timed=False)[0]
            )
            if settled():
                return replace(best, proven=True)
            if relaxed_value - best.bound <= _PRICING_GAP * abs(relaxed_value) or (exact and self._late()):
                break

        floor, columns = best.bound, _FIRST_COLUMNS
        width = min(best.value - floor, 2 * _PRICING_GAP * max(abs(floor), abs(best.value)))
        fronts: list[Rows] = []
        while not self._late():
            if not fronts:
                fronts, tallies = self._fronts(objective, limits, priced, [least + width for least in minima])
            given, covered = _lowest_priced(fronts, priced, minima, columns)
            choice, solver = self._solve(given, objective, limits, export)
            best = self._improved(best, objective, choice)
            within = math.inf if solver is None or solver.status == "infeasible" else solver.bound or floor
            outside = floor + min(width, covered)
            best = replace(best, bound=max(best.bound, min(within, outside, best.value)))
            best = replace(best, solver=solver, tallies=tallies, given=[length(rows) for rows in given])
            if settled() or (
                choice and solver and solver.status == "optimal" and not exceeds(best.value, outside)
            ):
                self._absorb(best.choice)
                return replace(best, proven=True)
            if covered < width:
                columns *= 4
            else:
                width, fronts = max(min(best.value - floor, 3 * width), 1.5 * width, 1e-9), []
        return best

    def _price(
        self, objective: list[Prices], limits: Limits, exact: bool
    ) -> tuple[list[Prices], list[float], float, float]:
        """One round of column generation: priced objectives, their minima, a lower bound, the LP's value."""
        costs = [prices.total(rows) for prices, rows in zip(objective, self._pools, strict=True)]
        weights = limit_prices(fleet_program(self._pools, costs, limits, relaxed=True)) if limits else {}
        priced = objective
        for name, weight in weights.items():
            priced = [prices.plus(RESOURCES[name].strain, weight) for prices in priced]
        allowance = math.fsum(
            weight * RESOURCES[name].sign * limits[name] for name, weight in weights.items()
        )
        relaxed_value = sum(
            prices.total(rows).min() for prices, rows in zip(priced, self._pools, strict=True)
        )
        kind = Cheapest if exact else Leanest
        found, _ = self._pass(
            [kind(*pair) for pair in zip(self._needs, priced, strict=True)], "Pricing the limits"
        )
        self._absorb(found)
        least = [float(prices.total(rows).min()) for prices, rows in zip(priced, found, strict=True)]
        least = least if exact else [value - Leanest.resolution(value) for value in least]
        return priced, least, math.fsum(least) - allowance, float(relaxed_value) - allowance

    def _fronts(
        self, objective: list[Prices], limits: Limits, priced: list[Prices], ceilings: list[float]
    ) -> tuple[list[Rows], list[Tally]]:
        strains = [RESOURCES[name].strain for name in limits] or [Prices()]
        goals = [
            FrontWithin(needs, [own, *strains], prices, ceiling)
            for needs, own, prices, ceiling in zip(self._needs, objective, priced, ceilings, strict=True)
        ]
        return self._pass(goals, "Closing the gap")

    def _pass(self, goals: Sequence[Goal], label: str) -> tuple[list[Rows], list[Tally]]:
        small = sum(shell.grid.count(*CONFIGURATION) for shell in self._shells) < _FEW_CONFIGURATIONS
        tasks = list(zip(self._shells, goals, strict=True))
        results = list(
            run_tasks(
                _explore, tasks, label, jobs=self._method.jobs, small=small, progress=self._method.progress
            )
        )
        return [rows for rows, _ in results], [tally for _, tally in results]

    def _solve(
        self,
        shells: list[Rows],
        objective: list[Prices],
        limits: Limits,
        export: Path | None = None,
        *,
        timed: bool = True,
    ) -> tuple[Choice | None, SolverReport | None]:
        """HiGHS's best choice among `shells` that passes an exact recheck of the limits."""
        if not all(length(rows) for rows in shells):
            return None, None
        model = fleet_program(
            shells, [prices.total(rows) for prices, rows in zip(objective, shells, strict=True)], limits
        )
        while True:
            remaining = max(self._deadline - time.monotonic(), 1e-3) if timed else math.inf
            solver = run_highs(model, remaining if math.isfinite(remaining) else None)
            if solver.objective is None:
                return None, solver
            choice = [
                take(rows, np.array([row])) for rows, row in zip(shells, chosen_rows(model), strict=True)
            ]
            if not (misses := broken(choice, limits)):
                if export:
                    export_program(model, export)
                return choice, solver
            # Within HiGHS's tolerance but over the limit; so is every choice that strains it as much.
            strain = RESOURCES[misses[0].name].strain
            exclude(
                model,
                [strain.total(rows) >= strain.total(row) for rows, row in zip(shells, choice, strict=True)],
            )

    def _absorb(self, found: list[Rows]) -> None:
        self._pools = [distinct(concatenate(pair)) for pair in zip(self._pools, found, strict=True)]

    def _late(self) -> bool:
        return time.monotonic() > self._deadline

    @staticmethod
    def _improved(best: Selection, objective: list[Prices], choice: Choice | None) -> Selection:
        if choice is None or _total(objective, choice) >= best.value:
            return best
        return replace(best, choice=choice, value=_total(objective, choice))


def _total(objective: list[Prices], choice: Choice) -> float:
    return math.fsum(prices.total(row)[0] for prices, row in zip(objective, choice, strict=True))


def _lowest_priced(
    fronts: list[Rows], priced: list[Prices], minima: list[float], count: int
) -> tuple[list[Rows], float]:
    """About `count` rows nearest to their shells' minima, and the excess of the nearest row left out."""
    share, kept, covered = max(count // len(fronts), 1), [], math.inf
    for rows, prices, least in zip(fronts, priced, minima, strict=True):
        if length(rows) > share:
            excess = prices.total(rows) - least
            order = np.argsort(excess, kind="stable")
            rows, covered = take(rows, order[:share]), min(covered, float(excess[order[share]]))
        kept.append(rows)
    return kept, covered
