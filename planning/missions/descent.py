"""One stage's descent: the designs near the lead change one variable at a time, for as long as it pays."""

from dataclasses import dataclass
from itertools import islice

from orbitspares.planning.missions.designs import PLACE, Design
from orbitspares.planning.missions.judging import raised
from orbitspares.planning.missions.opening import Opening
from orbitspares.planning.missions.settings import SETTINGS, Schedule, Stage
from orbitspares.planning.missions.solving import Solver, Steps, together
from orbitspares.planning.missions.standings import Standings

_WIDE_SWEEPS = 2
"""A search's first so many also descend from a second design, and lend their parking to other families."""
_UNLIKE = 2
"""Times the orbits or the launch size at which a second design is unlike the best."""
_FAR_CHEAPER = 0.15


@dataclass
class Descent:
    standings: Standings
    opening: Opening
    schedule: Schedule
    stage: Stage

    def steps(self, breadth: float) -> Steps:
        """Sweeps go on past the stage's trials for as long as each gains enough."""
        standings, stage, swept = self.standings, self.stage, set[Design]()
        is_gaining = stage.trials > 0
        for sweep, within in enumerate(stage.within):
            if not is_gaining and standings.trials > stage.trials * breadth:
                break
            lead, is_wide = standings.lead, stage is self.schedule.stages[0] and sweep < _WIDE_SWEEPS
            going = standings.leaders() + (self._unlike_the_best() if is_wide else [])
            going = [
                each
                for each in going
                if standings.is_close(each, within) or self._may_be_mended(each, within)
            ]
            going = [each for each in going if each.design not in swept]
            swept |= {each.design for each in going}
            yield from together(self._sweep(each, is_gaining) for each in going)
            if is_wide and going:
                yield from self.opening.lend_parking(standings, within)
            if stage.resizes and going:
                yield from standings.resize(standings.ranked()[0])
            is_gaining = raised(standings.lead, SETTINGS.still_gaining / breadth) < lead
        yield from self._simplify()

    def _sweep(self, solver: Solver, is_gaining: bool) -> Steps:
        """A second search takes another path: the variables in reverse, and finer steps."""
        standings, is_second = self.standings, self.schedule.is_second
        names = standings.yardstick.designs.movable(solver.design)
        if standings.by_size:
            names = [name for name in names if name != solver.design.family.size]
        stride = 1.0 if standings.is_short or (is_gaining and not is_second) else 0.5
        return standings.sweep(solver, reversed(names) if is_second else names, stride)

    def _may_be_mended(self, solver: Solver, within: float) -> bool:
        """A cheap design by risk may miss a year only for its launches, or its orbits."""
        standings, dearer = self.standings, -_FAR_CHEAPER
        if standings.yardstick.scorer.hard_years:
            dearer = within if standings.by_size else 0
        is_cheap = solver.best.score.cost < raised(standings.lead, dearer)
        return standings.is_short and solver.design.family.rule == "risk" and is_cheap

    def _unlike_the_best(self) -> list[Solver]:
        """Return the next design of the leading family whose orbits or launches are far from the best's."""
        ranked = self.standings.ranked()

        def is_unlike(solver: Solver) -> bool:
            one, other = solver.design.values, ranked[0].design.values
            sizes = (one[name] / other[name] for name in ("parking_orbits", "direct_launch") if name in one)
            is_kin = solver.design.family == ranked[0].design.family
            return is_kin and any(max(ratio, 1 / ratio) > _UNLIKE for ratio in sizes)

        return list(islice(filter(is_unlike, ranked), 1))

    def _simplify(self) -> Steps:
        """Try the best design without its tilt, and with one parking orbit fewer."""
        ranked, designs = self.standings.ranked(), self.standings.yardstick.designs
        if not ranked or "parking_orbits" not in (values := ranked[0].design.values):
            return
        best, places = ranked[0], designs.space.places
        level = places.without_tilt(places.nearest(*(values[name] for name in PLACE)))
        simpler = [
            values | dict(zip(PLACE, (level.altitude_km, level.tilt_deg), strict=True)),
            values | {"parking_orbits": values["parking_orbits"] - 1},
        ]
        starts = [(designs.nearest(best.design.family, each), best.for_neighbours) for each in simpler]
        yield from self.standings.solve(starts, raised(best.merit, SETTINGS.tie))
