"""One policy for each shell under shared limits, proven without holding any grid in memory.

Putting a price on each limit separates the shells and gives a lower bound. A row whose priced cost is more
than the gap above its shell's least cannot be in a better fleet, so HiGHS needs only the undominated rows
within the gap. docs/background/certificate.md has the proof.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from orbitspares.formulation.paper.constraints import RESOURCES, Requirements
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.programs import fleet_program
from orbitspares.formulation.rows import Rows, concatenate, distinct, length, take
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.bounds import MARGIN, exceeds
from orbitspares.precompute.exploration import Method, explore
from orbitspares.precompute.goal import Goal, GridTally
from orbitspares.precompute.grid import CONFIGURATION, Grid
from orbitspares.runtime.workers import run_tasks
from orbitspares.solve.fleet_choice import Choice, LimitValues, Solved, broken, choose, totals, value_of
from orbitspares.solve.fronts import FrontWithin
from orbitspares.solve.highs import limit_prices
from orbitspares.solve.shortlists import Cheapest, LeastUsage

_PRICING_ROUNDS = 25
_PRICING_GAP = 2e-3  # relative; closer prices would cost more passes than they save in rows
_PROOF_GAP = 1e-7  # relative
_COLUMNS, _ROWS_OFFERED, _SECONDS = 2000, 100_000, 5.0
"""These are the first effort: rows for HiGHS, rows that a shell's pass may look at, and seconds for HiGHS."""
_FEW_CONFIGURATIONS = 1500


@dataclass(frozen=True)
class FleetShell:
    name: str
    scenario: Scenario
    grid: Grid


@dataclass(frozen=True)
class Selection:
    choice: Choice
    value: float
    bound: float
    settled: bool = False
    solved: Solved = field(default_factory=lambda: Solved(None))
    """This is the last program. Each shell's tally, and its count of rows given, follow."""
    tallies: list[GridTally] = field(default_factory=list)
    given: list[int] = field(default_factory=list)

    def improved(self, objective: list[Prices], choice: Choice | None) -> "Selection":
        if choice is None or value_of(objective, choice) >= self.value:
            return self
        return replace(self, choice=choice, value=value_of(objective, choice))


@dataclass(frozen=True)
class _Question:
    """It minimises `objective` under `limits`: TESSAC, or else the usage on the limit named `resource`."""

    objective: list[Prices]
    limits: LimitValues
    resource: str | None = None
    enough: float | None = None
    """This is a value of that limit, if the question is only whether it can be met."""

    @property
    def most_effort(self) -> int:
        """Past this, ties would fill the memory; the search ends unsettled, as at a time limit."""
        return 16 if self.resource is None else 1 if self.enough is None else 4

    def rounding(self, value: float) -> float:
        """Values this close are equal. For money it is wholly relative, so that the unit does not matter."""
        return MARGIN * (abs(value) + (self.resource is not None))

    def is_proven_by(self, solved: Solved, value: float) -> bool:
        """Tell whether HiGHS's bound meets a cost that was recomputed from the tables."""
        return self.resource is not None or abs(value - solved.bound) <= _PROOF_GAP * abs(value)

    def is_answered(self, best: Selection) -> bool:
        """Tell whether the search may stop without a proof by HiGHS, which only TESSAC needs."""
        if self.resource is None:
            return False
        if self.enough is not None:
            hopeless = exceeds(best.bound, RESOURCES[self.resource].sign * self.enough)
            if hopeless or not broken(best.choice, {self.resource: self.enough}):
                return True
        return best.value - best.bound <= 2 * len(best.choice) * LeastUsage.resolution(best.value)


@dataclass(frozen=True)
class _Pricing:
    """This holds each shell's objective with the limits priced in, its minimum, and their bound."""

    priced: list[Prices]
    minima: list[float]
    bound: float


def _explore(task: tuple[FleetShell, Goal]) -> tuple[Rows, GridTally]:
    shell, goal = task
    tally = explore(shell.scenario, shell.grid, goal, Method())
    return goal.kept, tally


class FleetSearch:
    """This answers questions about one set of shells. Rows found for one question seed the next."""

    def __init__(self, shells: Sequence[FleetShell], method: Method, time_limit: float | None) -> None:
        self._shells = shells
        self._method = method
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._needs = [Requirements.of(shell.scenario) for shell in shells]
        self.costs = [Prices.of(shell.scenario) for shell in shells]
        goals = [Cheapest(needs, prices) for needs, prices in zip(self._needs, self.costs, strict=True)]
        self.shortlists, self._tallies = self._pass(goals, "Solving each shell")
        """This holds each shell's cheapest rows with no shared limit; empty for an infeasible shell."""
        self._pools = list(self.shortlists)

    def unlimited(self) -> Selection:
        """Return the optimum with no shared limit."""
        choice = [take(rows, slice(1)) for rows in self.shortlists]
        value = value_of(self.costs, choice)
        solved = choose(self.shortlists, self.costs, {}, math.inf)
        return Selection(
            choice, value, value, True, solved, self._tallies, list(map(length, self.shortlists))
        )

    def meet(self, limits: LimitValues) -> tuple[Choice | None, bool]:
        """Find any choice within `limits`, or None, and tell whether that answer is certain."""
        choice = choose(self._pools, self.costs, limits, _SECONDS).choice or self.unlimited().choice
        held: dict[str, float] = {}
        for name, limit in limits.items():
            if broken(choice, {name: limit}):
                found = self.leanest(name, held, choice, enough=limit)
                if broken(found.choice, {name: limit}):
                    return None, found.settled
                choice = found.choice
            held[name] = limit
        return choice, True

    def leanest(
        self, name: str, others: LimitValues, start: Choice, enough: float | None = None
    ) -> Selection:
        """Minimise the usage on one limit while `others` hold, or go far enough to judge `enough`.

        Launches of the two kinds trade one for one, so countless fleets can tie. Without `enough`, the
        search then stops after its first effort, unsettled, with its bound.
        """
        return self._minimise(_Question([RESOURCES[name].usage] * len(start), others, name, enough), start)

    def cheapest(self, limits: LimitValues, start: Choice) -> Selection:
        """Return the least total TESSAC under `limits`, given a choice that meets them."""
        return self._minimise(_Question(self.costs, limits), start)

    def _minimise(self, question: _Question, start: Choice) -> Selection:
        self._absorb(start)
        objective = question.objective
        best = Selection(start, value_of(objective, start), -math.inf)
        pricing = _Pricing(objective, [], -math.inf)
        for _ in range(_PRICING_ROUNDS):
            trial, relaxed_value = self._price(question)
            pricing = max(pricing, trial, key=lambda each: each.bound)
            best = replace(best, bound=pricing.bound)
            best = best.improved(objective, choose(self._pools, objective, question.limits, _SECONDS).choice)
            if question.is_answered(best):
                return replace(best, settled=True)
            converged = relaxed_value - best.bound <= _PRICING_GAP * abs(relaxed_value)
            if converged or (question.resource is None and self._seconds_left() <= 0):
                break
        best = self._close_gap(question, pricing, best)
        self._absorb(best.choice)
        return best

    def _price(self, question: _Question) -> tuple[_Pricing, float]:
        """Do one round of column generation. Return also the value of the relaxed program that priced it."""
        limits = question.limits
        priced = question.objective
        relaxed = fleet_program(self._pools, totals(priced, self._pools), limits, relaxed=True)
        allowance = 0.0
        for name, weight in limit_prices(relaxed).items():
            priced = [prices.plus(RESOURCES[name].usage, weight) for prices in priced]
            allowance += weight * RESOURCES[name].sign * limits[name]
        relaxed_value = math.fsum(total.min() for total in totals(priced, self._pools)) - allowance
        kind = LeastUsage if question.resource else Cheapest
        found, _ = self._pass(
            [kind(*pair) for pair in zip(self._needs, priced, strict=True)], "Pricing the limits"
        )
        self._absorb(found)
        minima = [float(total.min()) for total in totals(priced, found)]
        minima = [least - LeastUsage.resolution(least) for least in minima] if question.resource else minima
        return _Pricing(priced, minima, math.fsum(minima) - allowance), relaxed_value

    def _close_gap(self, question: _Question, pricing: _Pricing, best: Selection) -> Selection:
        """Give HiGHS the rows within a `width` of their shells' minima, widened until it spans the gap."""
        width = min(best.value - pricing.bound, 2 * _PRICING_GAP * max(abs(pricing.bound), abs(best.value)))
        effort = 1
        whole = False
        least_width = question.rounding(best.value) or MARGIN
        while self._seconds_left() > 0:
            if not whole:
                fronts, tallies = self._fronts(question, pricing, width, effort * _ROWS_OFFERED)
                whole = all(tally.feasible <= effort * _ROWS_OFFERED for tally in tallies)
            given, covered = _lowest_priced(fronts, pricing, width, effort * _COLUMNS)
            covered = covered if whole else -math.inf
            seconds = min(
                self._seconds_left(), effort * _SECONDS if question.resource or covered < width else math.inf
            )
            solved = choose(given, question.objective, question.limits, seconds)
            best = best.improved(question.objective, solved.choice)
            outside = pricing.bound + covered
            bound = max(best.bound, min(solved.bound, outside, best.value))
            best = replace(best, bound=bound, solved=solved, tallies=tallies, given=list(map(length, given)))
            finished = solved.solver is None or solved.solver.status != "time_limit"
            if question.is_answered(best):
                return replace(best, settled=True)
            if finished and solved.choice and best.value - outside <= question.rounding(best.value):
                return replace(best, settled=question.is_proven_by(solved, best.value))
            if finished and covered == width:
                width = max(min(best.value - pricing.bound, 3 * width), 1.5 * width, least_width)
                whole = False
            elif effort >= question.most_effort and (question.resource or not whole):
                break
            else:
                effort = 4 * effort
                width = min(width, best.value - pricing.bound)
        return best

    def _fronts(
        self, question: _Question, pricing: _Pricing, width: float, most: int
    ) -> tuple[list[Rows], list[GridTally]]:
        usages = [RESOURCES[name].usage for name in question.limits] or [Prices()]
        shells = zip(self._needs, question.objective, pricing.priced, pricing.minima, strict=True)
        goals = [
            FrontWithin(needs, [own, *usages], priced, least + width, most)
            for needs, own, priced, least in shells
        ]
        return self._pass(goals, "Closing the gap")

    def _pass(self, goals: Sequence[Goal], label: str) -> tuple[list[Rows], list[GridTally]]:
        small = sum(shell.grid.count(*CONFIGURATION) for shell in self._shells) < _FEW_CONFIGURATIONS
        tasks = list(zip(self._shells, goals, strict=True))
        method = self._method
        results = list(
            run_tasks(_explore, tasks, label, jobs=method.jobs, small=small, progress=method.progress)
        )
        return [rows for rows, _ in results], [tally for _, tally in results]

    def _absorb(self, found: list[Rows]) -> None:
        self._pools = [distinct(concatenate(pair)) for pair in zip(self._pools, found, strict=True)]

    def _seconds_left(self) -> float:
        return self._deadline - time.monotonic()


def _lowest_priced(
    fronts: list[Rows], pricing: _Pricing, width: float, count: int
) -> tuple[list[Rows], float]:
    """Pick about `count` rows within `width` of their minima, and give the excess that they cover."""
    shells = zip(fronts, pricing.priced, pricing.minima, strict=True)
    excesses = [prices.total(rows) - least if length(rows) else np.zeros(0) for rows, prices, least in shells]
    ascending = np.sort(np.concatenate(excesses))
    covered = min(width, float(ascending[count])) if len(ascending) > count else width
    reach = covered + MARGIN * (1 + abs(pricing.bound))
    nearest = [
        np.argsort(excess, kind="stable")[: min(np.count_nonzero(excess <= reach), count)]
        for excess in excesses
    ]
    return [take(rows, order) for rows, order in zip(fronts, nearest, strict=True)], covered
