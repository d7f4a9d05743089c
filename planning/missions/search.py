"""The search for one question: a descent over designs, one variable at a time, on ever longer trials."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

import numpy as np

from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.top_up.costs import ride_along_price
from orbitspares.formulation.top_up.policy import RISK_VARIABLES, RISKS, TopUpPolicy
from orbitspares.planning.missions.designs import PLACE, Design, Designs
from orbitspares.planning.missions.guesses import Guesses, Start
from orbitspares.planning.missions.reach import Reach
from orbitspares.planning.missions.scores import Score, Scorer
from orbitspares.planning.missions.settings import SETTINGS, Schedule, Stage
from orbitspares.planning.missions.solving import Solver, Steps, Yardstick, raised, together
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.table import TrialTable
from orbitspares.planning.planner import Strategies
from orbitspares.planning.questions import Question
from orbitspares.planning.verdicts import complexity
from orbitspares.simulation.missions.sampling import work_per_mission

_LEAST_COST_SHARE = 0.3
"""Of what it would cost to replace every satellite that ends. One for each plane is added to it."""
_LEARNING_WORK = 1.5
"""A rule that learns takes about so many times as long."""
_PROBE = 0.4
"""The safety that is added to measure what service costs."""
_LEAST_PROBED_MISS = 0.1
_MOST_MOVES = 12
_WIDE_SWEEPS = 2
"""The first so many also descend from a second design, and lend their parking to other families."""
_UNLIKE = 2
"""Times the orbits or the launch size at which a second design is unlike the best."""
_FAR_BEHIND = 0.45
"""A family with stock levels that trails by more than this share after its first guess makes no others."""
_FAR_CHEAPER = 0.15
BEYOND_MENDING = 0.5
"""No safety can solve a design that is charged this share of its cost for its misses."""
STOCKS = ("start_spares", "top_up_to", "early_weeks")


class Search:
    def __init__(
        self, table: TrialTable, question: Question, effort: float, strategies: Strategies, reach: Reach
    ) -> None:
        """`effort` goes half to longer trials and half to more of them."""
        mission, scenario = table.mission, question.scenario
        self.table, self.question, self.space = table, question, Space(scenario)
        self.scorer = Scorer(mission, self.space, question, reach)
        self.designs = Designs(self.space, len(mission.year_ends))
        self._guesses = Guesses(self.designs)
        self._hard_years = reach.hard_years(question.targets)
        self.families = [
            family
            for family in self.space.axes
            if family.strategy in strategies and (family.rule in question.rules or family.strategy == "none")
        ]
        runs = SETTINGS.first_work * math.sqrt(effort) / work_per_mission(mission)
        if any(self.space.ranges["learns"]):
            runs /= _LEARNING_WORK
        self.first_runs = max(2 ** math.floor(math.log2(runs)), SETTINGS.fewest_runs)
        self._breadth = max(math.sqrt(effort), SETTINGS.least_breadth)
        replacing = scenario.costs.satellite + ride_along_price(scenario)
        satellites = _LEAST_COST_SHARE * mission.ends_expected + mission.planes
        self._least_cost = max(satellites * replacing / mission.terms.years, 1e-6)
        self._slope = SETTINGS.first_slope
        self._solvers: dict[Design, Solver] = {}
        """Those of the stage at hand."""
        self.leaders: dict[Family, Solver] = {}
        """The best of each family, from the last stage that it reached."""
        self._trials = 0
        self._is_first = True
        self._done, self._total = 0.0, 1.0
        self._progress: Progress = silent

    def run(
        self,
        schedule: Schedule,
        hints: Sequence[TopUpPolicy],
        found_before: Sequence[TopUpPolicy],
        *,
        exhaustive: bool = False,
        progress: Progress = silent,
    ) -> None:
        """It starts from guesses and from those policies. At a low effort, `hints` replace the guesses."""
        self._progress = progress
        self._total = sum(
            self._length(each, schedule) * (each.trials * self._breadth + 3 * each.kept)
            for each in schedule.stages
        )
        for stage in schedule.stages:
            yardstick = self.yardstick(schedule, self._length(stage, schedule), stage.stiffness)
            promoted = self._promoted(stage)
            before = self.ranked()
            self._is_first = stage is schedule.stages[0]
            self._solvers, self._trials = {}, 0
            was_misled = False
            if self._is_first:
                wants_guesses = not hints or self._breadth > SETTINGS.least_breadth
                given = {
                    each: self._given_starts(each, [*hints, *found_before], exhaustive)
                    for each in self.families
                }
                self.drive(together(self._open(yardstick, *each, wants_guesses) for each in given.items()))
                self.drive(self._lend_parking(yardstick, stage.within[0]))
            else:
                self.drive(together(self._solved(yardstick, start, SETTINGS.rounds) for start in promoted))
                was_misled = bool(before) and self._lead > raised(before[0].merit, SETTINGS.misleading)
            if was_misled:
                self.drive(self._try_again(yardstick, before))
            self.drive(self._measure_slope(yardstick))
            self.drive(self._descend(yardstick, stage, was_misled=was_misled))
            for solver in reversed(self.ranked()):
                self.leaders[solver.design.family] = solver
        progress("Searching", round(self._total), round(self._total))
        self._progress = silent

    def _length(self, stage: Stage, schedule: Schedule) -> int:
        """With no dual family there are far fewer designs to try, so the descent affords longer trials."""
        has_dual = any(family.strategy == "dual" for family in self.families)
        is_longer = stage.trials and schedule is SETTINGS.plan and not has_dual
        return 2 * stage.length if is_longer else stage.length

    def drive(self, steps: Steps) -> None:
        for requests in steps:
            self.table.fulfil(requests)
            self._trials += len(requests)
            self._done += sum(runs for _, runs in requests) / self.first_runs
            if self._done < self._total:
                self._progress("Searching", int(self._done), round(self._total))

    def ranked(self, family: Family | None = None) -> list[Solver]:
        """List the designs of the stage at hand, the best first."""
        solvers = (
            each for each in self._solvers.values() if each.attempts and family in (None, each.design.family)
        )
        return sorted(solvers, key=lambda each: each.merit)

    def scores(self) -> list[Score]:
        """Score every trial in the table that the question allows."""
        allowed = (each for each in self.table.trials.values() if Family.of(each.policy) in self.families)
        return [self.scorer.score(each) for each in allowed if each.policy in self.space]

    def yardstick(self, schedule: Schedule, length: int, stiffness: float) -> Yardstick:
        ratio = schedule.final_length / schedule.confirming_length
        margin = SETTINGS.confirming_errors * math.sqrt(ratio) + SETTINGS.aiming_errors * math.sqrt(1 + ratio)
        spread = math.sqrt(1 + ratio) / margin
        margin *= math.sqrt(length / schedule.final_length)
        runs = self.first_runs * length
        return Yardstick(
            self.table,
            self.designs,
            self.scorer,
            runs,
            margin,
            spread,
            stiffness,
            self._slope,
            self._least_cost,
        )

    def _solved(self, yardstick: Yardstick, start: Start, rounds: int, bar: float = math.inf) -> Steps:
        if start[0] not in self._solvers:
            self._solvers[start[0]] = Solver(yardstick, *start)
            yield from self._solvers[start[0]].solve(rounds, bar)

    def _raced(self, yardstick: Yardstick, family: Family, starts: Iterable[Start]) -> Steps:
        """Solve a family's starts side by side, and drop each one that cannot beat the best of them."""
        going = [self._solvers.setdefault(each[0], Solver(yardstick, *each)) for each in starts]
        going = [each for each in dict.fromkeys(going) if not each.attempts]
        for _ in range(SETTINGS.first_rounds):
            yield from together(each.solve(1) for each in going)
            bar = min((each.merit for each in self.ranked(family)), default=math.inf)
            going = [each for each in going if each.attempts and each.may_beat(bar)]

    def _open(
        self, yardstick: Yardstick, family: Family, given: Sequence[Start], wants_guesses: bool
    ) -> Steps:
        """Fit one guess's stocks first, since a design with too few misses whatever its safety."""
        yield from self._raced(yardstick, family, given)
        has_lender = (
            family.strategy == "dual" and family._replace(strategy="indirect", launcher=None) in self.families
        )
        if (wants_guesses or not self.ranked(family)) and not has_lender:
            layouts = self._guesses.layouts(family)
            yield from self._raced(
                yardstick, family, [self._guesses.completed(family, layouts[len(layouts) // 2])]
            )
            for first in self.ranked(family)[:1]:
                yield from self._sweep(first, 1.0, STOCKS)
            for first in self.ranked(family)[:1]:
                if family.rule == "risk" or self._is_close(first, _FAR_BEHIND):
                    stocks = {name: value for name, value in first.design.variables if name in STOCKS}
                    starts = [self._guesses.completed(family, stocks | each) for each in layouts]
                    if first.best.breach < BEYOND_MENDING:
                        starts = [(design, first.safety) for design, _ in starts]
                    yield from self._raced(yardstick, family, starts)

    def _try_again(self, yardstick: Yardstick, ranked: Sequence[Solver]) -> Steps:
        """Give more of the last stage's designs a chance on these longer trials."""
        starts = [(each.design, each.safety) for each in _unlike_layouts(ranked)[: SETTINGS.second_chances]]
        yield from together(self._solved(yardstick, each, SETTINGS.rounds, self._lead) for each in starts)

    def _given_starts(self, family: Family, policies: Sequence[TopUpPolicy], exhaustive: bool) -> list[Start]:
        starts = [start for policy in policies for start in self._guesses.from_policy(family, policy)]
        for year, policy in self._hard_years.items():
            starts += self._guesses.for_a_hard_year(family, year, policy)
        return starts + (self._guesses.every(family) if exhaustive else [])

    def _lend_parking(self, yardstick: Yardstick, within: float) -> Steps:
        """Give the best parking so far to the other families of each rule that is near enough to the lead."""
        lender = next((each for each in self.ranked() if each.design.family.refills), None)
        if lender is None:
            return
        policy = lender.best.score.trial.policy
        leaders = [each for family in self.families for each in self.ranked(family)[:1]]
        rules = {each.design.family.rule for each in leaders if self._is_close(each, within)} | {policy.rule}
        borrowers = [each for each in self.families if each.rule in rules and each != lender.design.family]
        starts = {family: self._guesses.from_policy(family, policy) for family in borrowers}
        for family in borrowers:
            if family.strategy == "dual" and (direct := self.ranked(family._replace(strategy="direct"))):
                starts[family] += self._guesses.with_parking(
                    family, direct[0].best.score.trial.policy, policy
                )
        yield from together(self._raced(yardstick, family, each) for family, each in starts.items())

    def _measure_slope(self, yardstick: Yardstick) -> Steps:
        if not (ranked := self.ranked()) or ranked[0].design.family.rule == "fixed":
            return
        best = ranked[0].best
        probe = Solver(yardstick, ranked[0].design, best.safety + _PROBE)
        yield from probe.solve(1)
        for safer in probe.attempts:
            gained = float(np.mean(np.maximum(best.misses, -1) - np.maximum(safer.misses, -1)))
            if gained > _LEAST_PROBED_MISS:
                added = safer.score.cost - best.score.cost
                slope = added / max(abs(best.score.cost), self._least_cost) / gained
                self._slope = yardstick.slope = math.sqrt(self._slope * np.clip(slope, *SETTINGS.slopes))

    @property
    def _lead(self) -> float:
        return min((each.merit for each in self._solvers.values()), default=math.inf)

    def _is_close(self, solver: Solver, within: float) -> bool:
        if solver.design.family.strategy == "dual":
            within *= SETTINGS.dual_allowance
        return solver.merit <= raised(self._lead, within)

    def _may_be_mended(self, solver: Solver) -> bool:
        """A far cheaper design by risk may miss a year only for the size of its launches, or its orbits."""
        is_cheaper = solver.best.score.cost < raised(self._lead, -_FAR_CHEAPER)
        return self._is_first and solver.design.family.rule == "risk" and is_cheaper

    def _descend(self, yardstick: Yardstick, stage: Stage, *, was_misled: bool) -> Steps:
        """Sweeps go on past the stage's trials for as long as each gains enough."""
        swept: set[Design] = set()
        is_first = self._is_first
        is_gaining = was_misled or stage.trials > 0
        for sweep, within in enumerate(stage.within):
            if not is_gaining and self._trials > stage.trials * self._breadth:
                break
            lead = self._lead
            going = [
                each
                for family in self.families
                for each in self._origins(family, is_first and sweep < _WIDE_SWEEPS)
            ]
            going = [each for each in going if self._is_close(each, within) or self._may_be_mended(each)]
            going = [each for each in going if each.design not in swept]
            swept |= {each.design for each in going}
            stride = 1.0 if is_first or is_gaining else 0.5
            yield from together(self._sweep(each, stride) for each in going)
            if is_first and sweep < _WIDE_SWEEPS and going:
                yield from self._lend_parking(yardstick, within)
            is_gaining = raised(self._lead, SETTINGS.still_gaining / self._breadth) < lead
        yield from self._simplify(yardstick)

    def _origins(self, family: Family, wants_second: bool) -> list[Solver]:
        """Return the family's best design, and perhaps the best that is unlike it."""
        ranked = self.ranked(family)

        def is_unlike(solver: Solver) -> bool:
            one, other = solver.design.values, ranked[0].design.values
            sizes = (one[name] / other[name] for name in ("parking_orbits", "direct_launch") if name in one)
            return any(max(ratio, 1 / ratio) > _UNLIKE for ratio in sizes)

        if not (wants_second and ranked and ranked[0] is self.ranked()[0]):
            return ranked[:1]
        return [ranked[0], *islice(filter(is_unlike, ranked), 1)]

    def _sweep(self, best: Solver, stride: float, only: Collection[str] | None = None) -> Steps:
        """Try each variable both ways, and go on in a direction for as long as it pays."""
        for name in self.designs.movable(best.design):
            directions = [-1, 1] if only is None or name in only else []
            for _ in range(_MOST_MOVES):
                moved = {
                    way: design
                    for way in directions
                    if (design := self.designs.moved(best.design, name, way, stride))
                    and not (self._is_first and design.delays_orders and not best.design.delays_orders)
                }
                starts = [
                    (design, best.safety + _shift(best.design, design, name)) for design in moved.values()
                ]
                yield from together(
                    self._solved(best.yardstick, each, SETTINGS.rounds, best.merit) for each in starts
                )
                merits = {way: self._solvers[design].merit for way, design in moved.items()}
                directions = sorted(merits, key=merits.__getitem__)[:1]
                bar = raised(best.merit, -SETTINGS.least_gain)
                if not directions or merits[directions[0]] >= bar:
                    break
                best = self._solvers[moved[directions[0]]]

    def _simplify(self, yardstick: Yardstick) -> Steps:
        """Try the best design without its tilt, and with one parking orbit fewer."""
        if not (ranked := self.ranked()) or "parking_orbits" not in (values := ranked[0].design.values):
            return
        best = ranked[0]
        level = self.space.places.without_tilt(self.space.places.nearest(*(values[name] for name in PLACE)))
        simpler = [
            values | dict(zip(PLACE, (level.altitude_km, level.tilt_deg), strict=True)),
            values | {"parking_orbits": values["parking_orbits"] - 1},
        ]
        starts = [(self.designs.nearest(best.design.family, each), best.safety) for each in simpler]
        bar = raised(best.merit, SETTINGS.tie)
        yield from together(self._solved(yardstick, each, SETTINGS.rounds, bar) for each in starts)

    def _promoted(self, stage: Stage) -> list[Start]:
        """Take the best designs, the simplest near them, and the best of each family near the lead."""
        ranked = self.ranked()
        leaders = [each for family in self.families for each in self.ranked(family)[:1]]
        within = 2 * max(stage.within, default=SETTINGS.tie)
        distinct = {each.best.score.cost: each for each in reversed(ranked)}  # some differ to no effect
        chosen = [
            *sorted(distinct.values(), key=lambda each: each.merit)[: stage.kept],
            *(each for each in leaders if self._is_close(each, within)),
        ]
        chosen += self.preferred(within / 2)[:1]
        return [(each.design, each.safety) for each in dict.fromkeys(chosen)]

    def preferred(self, tie: float = SETTINGS.tie) -> list[Solver]:
        """List the designs in the order in which to finish them: of those that tie, the simplest first."""
        ranked = self.ranked()
        tied = [each for each in ranked if each.merit <= raised(self._lead, tie)]
        return sorted(tied, key=lambda each: complexity(each.best.score.trial.policy)) + ranked[len(tied) :]


def _unlike_layouts(ranked: Sequence[Solver]) -> list[Solver]:
    """Keep the best of the designs that differ only in their risks and their timing."""
    layouts: dict[tuple[object, ...], Solver] = {}
    for each in ranked:
        variables = (pair for pair in each.design.variables if pair[0] not in RISK_VARIABLES)
        layouts.setdefault((each.design.family, *variables), each)
    return list(layouts.values())


def _shift(design: Design, moved: Design, name: str) -> float:
    """Where the first risk moves alone, the others keep their safety as their offsets change."""
    if name in design.values or name not in RISKS:
        return 0.0
    return max((design.values[each] - moved.values[each] for each in RISKS if each in design.values), key=abs)
