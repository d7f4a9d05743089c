"""The search: race the starts, descend on the best few, repeat on longer trials, and solve on the longest."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, product
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.designs import Design, Designs
from orbitspares.planning.missions.evaluation import FIRST, LAST, SECOND, Evaluation
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.solving import Solution, solve
from orbitspares.planning.missions.space import GRID, Family
from orbitspares.planning.missions.starts import Start


class Outcome(NamedTuple):
    designs: Designs
    evaluation: Evaluation
    solutions: list[Solution]
    """Every design that was solved: those of the longest trials first, and then by merit."""

    @property
    def feasible(self) -> Solution | None:
        """The best, if it is feasible on the longest trials."""
        return next((each for each in self.solutions[:1] if each.is_feasible and each.stage == LAST), None)

    @property
    def unmet_years(self) -> set[int]:
        """Those of the best design that resupplies, since no other may miss a later year."""
        resupplying = [each for each in self.solutions if each.design.family.strategy != "none"]
        return {year for each in (resupplying or self.solutions)[:1] for year in each.unmet_years}

    def leading_policies(self) -> list[TopUpPolicy]:
        """List the best of each family."""
        leaders: dict[Family, TopUpPolicy] = {}
        for each in self.solutions:
            leaders.setdefault(each.design.family, each.policy)
        return list(leaders.values())


def search(
    starts: Sequence[Start],
    finalists: Sequence[Start],
    designs: Designs,
    evaluation: Evaluation,
    report: Callable[[int], None],
    until: int = LAST,
) -> Outcome:
    """Find the design of least merit. `finalists` go straight to the last stage, and `report` hears of each.

    It stops after the stage `until`, or after one in which every design is hopeless.
    """
    kept, within = max(round(SETTINGS.kept * math.sqrt(evaluation.effort)), 3), SETTINGS.within
    fewest = 1 if evaluation.effort <= SETTINGS.brief_effort else 2
    found: list[Solution] = []
    for stage in (FIRST, SECOND):
        report(stage)
        race = Race(designs, evaluation, stage)
        leaders = race.enter(starts)
        winner = [each for each in leaders if found and each.design == starts[0].design]
        if found and leaders:  # longer trials may have dashed the winner, which a sweep may mend
            bar = leaders[0].merit - SETTINGS.near * abs(leaders[0].merit)
            passed_over = _each_family_first(each for each in found if each.merit < bar)
            leaders = race.enter([each.start for each in passed_over[: SETTINGS.kept]])
        while True:
            leaders = race.sweep(_best_few(leaders, kept, within, evaluation.upkeep) + winner)
            within = max(within / SETTINGS.growth, SETTINGS.near)
            if kept <= fewest:
                break
            kept = max(kept // 2, fewest)
        found = sorted(race.ranked(), key=lambda each: each.is_hopeless) + found
        if not found or found[0].is_hopeless or stage == until:
            return Outcome(designs, evaluation, found)
        leaders = [each for each in leaders if not each.is_hopeless] or found[:1]
        starts = [each.start for each in _best_few(leaders, kept, within, evaluation.upkeep)]
    report(LAST)
    starts = [each.start for each in _best_few(leaders, kept, SETTINGS.tie, evaluation.upkeep)]
    return finish([*finalists, *starts], Outcome(designs, evaluation, found))


def finish(starts: Sequence[Start], outcome: Outcome) -> Outcome:
    """Solve on the longest trials. If they dash the best, a small miss was not cheap to mend after all."""
    designs, evaluation, earlier = outcome
    ranked, expected = Race(designs, evaluation, LAST).enter(starts), earlier[0].merit
    if ranked and not (ranked[0].is_feasible and ranked[0].merit <= expected + SETTINGS.near * abs(expected)):
        strict = Race(designs, evaluation.without_leeway(earlier[0].policy), SECOND)
        rivals = _each_family_first(each for each in earlier if each.merit < ranked[0].merit)
        leaders = strict.enter([*starts, *(each.start for each in rivals[: SETTINGS.kept])])
        mended = [each for each in leaders if each.design == earlier[0].design]
        strict.sweep(mended + _best_few(leaders, 2, SETTINGS.near, evaluation.upkeep))
        for each in _each_family_first(strict.ranked())[: SETTINGS.rounds]:
            if all(each.merit < other.merit * (1 - SETTINGS.tie) for other in ranked if other.is_feasible):
                ranked += Race(designs, evaluation, LAST).enter([each.start])
    return Outcome(
        designs, evaluation, sorted(ranked, key=lambda each: (not each.is_feasible, each.merit)) + earlier
    )


def _best_few(solutions: Iterable[Solution], kept: int, within: float, upkeep: float) -> list[Solution]:
    """Take those within a share of the best one's cost, and the best that is feasible at any cost."""
    ranked = sorted({each.design: each for each in solutions}.values(), key=lambda each: each.merit)
    near = (
        each
        for each in ranked
        if each.merit <= ranked[0].merit + within * max(ranked[0].score.annual_cost, upkeep / 2)
    )
    feasible = [each for each in ranked if each.is_feasible]
    return list(dict.fromkeys(_each_family_first(near)[:kept] + feasible[:1]))


def _each_family_first(solutions: Iterable[Solution]) -> list[Solution]:
    """Put each family's first before any family's second."""
    places: dict[Family, Iterator[int]] = defaultdict(count)
    return sorted(solutions, key=lambda each: next(places[each.design.family]))


class Race:
    """The designs of one stage, all of which meet the same random numbers."""

    def __init__(self, designs: Designs, evaluation: Evaluation, stage: int) -> None:
        self._designs, self._evaluation, self._stage = designs, evaluation, stage
        self._solved: dict[Design, Solution | None] = {}

    def ranked(self) -> list[Solution]:
        return sorted(filter(None, self._solved.values()), key=lambda each: each.merit)

    def enter(self, starts: Sequence[Start]) -> list[Solution]:
        self._solve([(start, math.inf) for start in starts])
        return self.ranked()

    def _solve(self, entries: Sequence[tuple[Start, float]]) -> None:
        new = {start.design: (start, bar) for start, bar in entries[::-1] if start.design not in self._solved}
        starts, bars = [start for start, _ in new.values()], [bar for _, bar in new.values()]
        self._solved |= zip(
            new, solve(starts, bars, self._designs, self._evaluation, self._stage), strict=True
        )

    def sweep(self, leaders: Sequence[Solution]) -> list[Solution]:
        """Move each variable of each leader in turn, up and down, and go on for as long as that helps."""
        leaders = list(dict.fromkeys(leaders))
        for name in dict.fromkeys(name for each in leaders for name in each.design.values):
            directions = (1, -1, SETTINGS.rounds) if name == "ceiling" else (1, -1)  # it has long plateaus
            moves = list(product(range(len(leaders)), directions))
            while moves:
                near = {
                    move: start for move in moves if (start := self._beside(leaders[move[0]], name, move[1]))
                }
                self._solve([(start, leaders[at].merit) for (at, _), start in near.items()])
                gains = {}
                for (at, direction), start in near.items():
                    if (other := self._solved[start.design]) and other.merit < leaders[at].merit:
                        leaders[at], gains[at] = other, direction
                moves = list(gains.items())
        return leaders

    def _beside(self, leader: Solution, name: str, direction: int) -> Start | None:
        """Return a neighbour, with the leader's safeties. A bound that does not bind is not moved."""
        values, safety = leader.design.values, leader.safety
        at_ceiling = self._evaluation.may_miss & (safety >= values["ceiling"])
        binds = {
            "ceiling": at_ceiling.any(),
            "ramp": max(leader.unmet_years, default=0) > 1
            or (self._designs.space.is_rationed and (np.diff(safety) > values["ramp"] - GRID).any()),
        }
        if name not in values or not binds.get(name, True):
            return None
        design = self._designs.moved(leader.design, name, direction, stride=1 / (self._stage + 1))
        return design and Start(design, np.where(at_ceiling, design.values["ceiling"], safety))
