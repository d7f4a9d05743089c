"""The designs that are solved on one stage's trials, and the moves from one design to the next."""

import math
from collections.abc import Iterable

from orbitspares.formulation.top_up.policy import RISKS
from orbitspares.planning.missions.designs import Design
from orbitspares.planning.missions.guesses import Start
from orbitspares.planning.missions.judging import Yardstick, raised
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.solving import Solver, Steps, together
from orbitspares.planning.missions.space import Family

_MOST_MOVES = 12


class Standings:
    def __init__(self, yardstick: Yardstick, *, is_first: bool, bar: float = -math.inf) -> None:
        """`bar` is the cost of a plan that is in hand. What comes near it is close, whatever leads here."""
        self.yardstick, self.is_first, self._bar = yardstick, is_first, bar
        self._solvers: dict[Design, Solver] = {}

    def ranked(self, family: Family | None = None) -> list[Solver]:
        """List the designs, the best first."""
        solvers = (
            each for each in self._solvers.values() if each.attempts and family in (None, each.design.family)
        )
        return sorted(solvers, key=lambda each: each.merit)

    def leaders(self) -> list[Solver]:
        """List the best design of each family, the best first."""
        found: dict[Family, Solver] = {}
        for each in self.ranked():
            found.setdefault(each.design.family, each)
        return list(found.values())

    @property
    def lead(self) -> float:
        return min((each.merit for each in self._solvers.values()), default=math.inf)

    def is_close(self, solver: Solver, within: float) -> bool:
        if solver.design.family.strategy == "dual":
            within *= SETTINGS.dual_allowance
        return solver.merit <= raised(max(self.lead, self._bar), within)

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
        yield from best.ease_hard_years()
        for name in names:
            directions = [-1, 1]
            for _ in range(_MOST_MOVES):
                moved = {
                    way: design
                    for way in directions
                    if (design := self.yardstick.designs.moved(best.design, name, way, stride))
                    and not (self.is_first and design.delays_orders and not best.design.delays_orders)
                }
                starts = [(each, best.safety + _shift(best.design, each, name)) for each in moved.values()]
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

    def _with_fewer_orbits(self, design: Design) -> Start | None:
        """Drop any parking orbits that no launch would reach, as happens when launches get larger."""
        solver, values = self._solvers[design], design.values
        if not solver.attempts or solver.best.score.most_orbits >= values.get("parking_orbits", 0):
            return None
        values["parking_orbits"] = int(solver.best.score.most_orbits)
        return self.yardstick.designs.nearest(design.family, values), solver.best.safety

    def _added(self, start: Start) -> Solver:
        return self._solvers.setdefault(start[0], Solver(self.yardstick, *start))


def _shift(design: Design, moved: Design, name: str) -> float:
    """Where the first risk moves alone, the others keep their safety as their offsets change."""
    if name in design.values or name not in RISKS:
        return 0.0
    return max((design.values[each] - moved.values[each] for each in RISKS if each in design.values), key=abs)
