"""The designs that are solved on one stage's trials, and the moves from one design to the next."""

import math
from collections.abc import Iterable

from orbitspares.formulation.top_up.policy import RISKS
from orbitspares.planning.missions.designs import Design
from orbitspares.planning.missions.guesses import Start
from orbitspares.planning.missions.judging import Yardstick, raised
from orbitspares.planning.missions.settings import SETTINGS, Stage
from orbitspares.planning.missions.solving import Solver, Steps, together
from orbitspares.planning.missions.space import Family
from orbitspares.planning.verdicts import simplest_first

_MOST_MOVES = 12
_RESIZINGS = (0.55, 0.66, 0.77, 0.88, 1.14, 1.3, 1.55)
"""Times a launch size. They are about a satellite apart for a launch of eight."""


class Standings:
    def __init__(
        self, yardstick: Yardstick, *, is_short: bool = True, by_size: bool = False, bar: float = -math.inf
    ) -> None:
        """`bar` is the cost of a plan that is in hand. What comes near it is close, whatever leads here."""
        self.yardstick, self._bar = yardstick, bar
        self.is_short = is_short
        self.by_size = by_size
        """Whether each launch size of a family has a leader of its own."""
        self.trials = 0
        self._solvers: dict[Design, Solver] = {}

    def ranked(self, family: Family | None = None) -> list[Solver]:
        """List the designs, the best first."""
        solvers = (
            each for each in self._solvers.values() if each.attempts and family in (None, each.design.family)
        )
        return sorted(solvers, key=lambda each: each.merit)

    def leaders(self) -> list[Solver]:
        """List the best design of each family, or of each of its sizes. The best comes first."""
        found: dict[tuple[Family, int | None], Solver] = {}
        for each in self.ranked():
            family = each.design.family
            found.setdefault((family, each.design.values.get(family.size) if self.by_size else None), each)
        return list(found.values())

    @property
    def lead(self) -> float:
        return min((each.merit for each in self._solvers.values()), default=math.inf)

    def is_close(self, solver: Solver, within: float) -> bool:
        if solver.design.family.strategy == "dual":
            within *= SETTINGS.dual_allowance
        return solver.merit <= raised(max(self.lead, self._bar), within)

    def preferred(self, tie: float = SETTINGS.tie) -> list[Solver]:
        """List the designs, with the simplest of those that tie for the lead first."""
        ranked, most = self.ranked(), raised(self.lead, tie)
        return simplest_first(ranked, [(each, each.policy) for each in ranked if each.merit <= most])

    def promoted(self, stage: Stage) -> list[Start]:
        """Take the best designs, the simplest near them, and the leaders near the lead."""
        within = 2 * max(stage.within)
        chosen = distinct(self.ranked())[: stage.kept]
        chosen += [each for each in self.leaders() if self.is_close(each, within)]
        chosen += self.preferred(within / 2)[:1]
        return [(each.design, each.safety) for each in dict.fromkeys(chosen)]

    def reconsidered(self, lead: float) -> list[Start]:
        """Take the leaders under the lead of the next trials, on which the best may have done far worse."""
        return [(each.design, each.safety) for each in self.leaders() if each.merit < lead]

    def solve(self, starts: Iterable[Start], bar: float = math.inf) -> Steps:
        """Solve those that are new side by side, each for as long as it may come under `bar`."""
        new = [self._added(start) for start in starts if start[0] not in self._solvers]
        yield from together(each.solve(SETTINGS.rounds, bar) for each in new)

    def race(self, family: Family, starts: Iterable[Start]) -> Steps:
        """Solve a family's starts side by side, and drop each one that cannot beat the best of them."""
        going = [each for each in dict.fromkeys(map(self._added, starts)) if not each.attempts]
        for _ in range(SETTINGS.first_rounds):
            yield from together(each.solve(1) for each in going)
            bar = min((each.merit for each in self.ranked(family)), default=math.inf)
            going = [each for each in going if each.attempts and each.may_beat(bar)]

    def sweep(self, best: Solver, names: Iterable[str], stride: float) -> Steps:
        """Try each of those variables both ways, and go on in a direction for as long as it pays."""
        designs = self.yardstick.designs
        may_delay = not self.is_short or designs.needs_long_trials(best.design)
        yield from best.ease_hard_years()
        for name in names:
            directions = [-1, 1]
            for _ in range(_MOST_MOVES):
                moved = {
                    way: design
                    for way in directions
                    if (design := designs.moved(best.design, name, way, stride))
                    and (may_delay or not designs.needs_long_trials(design))
                }
                starts = [
                    (each, best.for_neighbours + _shift(best.design, each, name)) for each in moved.values()
                ]
                yield from self.solve(starts, best.merit)
                fitted = {
                    way: start for way, each in moved.items() if (start := self._with_fewer_orbits(each))
                }
                yield from self.solve(fitted.values(), best.merit)
                moved |= {way: design for way, (design, _) in fitted.items()}
                merits = {way: self._solvers[design].merit for way, design in moved.items()}
                directions = sorted(merits, key=merits.__getitem__)[:1]
                if not directions or merits[directions[0]] >= raised(best.merit, -SETTINGS.least_gain):
                    break
                best = self._solvers[moved[directions[0]]]

    def resize(self, solver: Solver) -> Steps:
        """Solve a design with each launch size near its own."""
        designs, family, values = self.yardstick.designs, solver.design.family, solver.design.values
        sizes = [values[family.size] * share for share in _RESIZINGS if family.size in values]
        resized = dict.fromkeys(designs.nearest(family, values | {family.size: size}) for size in sizes)
        yield from self.solve((each, solver.for_neighbours) for each in resized)
        yield from self.solve(filter(None, map(self._with_fewer_orbits, resized)))

    def _with_fewer_orbits(self, design: Design) -> Start | None:
        """Drop any parking orbits that no launch would reach, as happens when launches get larger."""
        solver, values = self._solvers[design], design.values
        if not solver.attempts or solver.best.score.most_orbits >= values.get("parking_orbits", 0):
            return None
        values["parking_orbits"] = int(solver.best.score.most_orbits)
        return self.yardstick.designs.nearest(design.family, values), solver.best.safety

    def _added(self, start: Start) -> Solver:
        return self._solvers.setdefault(start[0], Solver(self.yardstick, *start))


def distinct(ranked: Iterable[Solver]) -> list[Solver]:
    """Keep the first of the designs that differ to no effect, and so cost the same."""
    found: dict[float, Solver] = {}
    for each in ranked:
        found.setdefault(each.best.score.cost, each)
    return list(found.values())


def _shift(design: Design, moved: Design, name: str) -> float:
    """Where the first risk moves alone, the others keep their safety as their offsets change."""
    if name in design.values or name not in RISKS:
        return 0.0
    return max((design.values[each] - moved.values[each] for each in RISKS if each in design.values), key=abs)
