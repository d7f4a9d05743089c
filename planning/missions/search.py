"""The search for one question: a descent over designs, one variable at a time, on ever longer trials."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.top_up.costs import ride_along_price
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions import opening
from orbitspares.planning.missions.designs import PLACE, Design, Designs
from orbitspares.planning.missions.guesses import Guesses, Start
from orbitspares.planning.missions.judging import Yardstick, raised
from orbitspares.planning.missions.reach import Reach
from orbitspares.planning.missions.scores import Score, Scorer
from orbitspares.planning.missions.settings import SETTINGS, Schedule, Stage
from orbitspares.planning.missions.solving import Solver, Steps, together
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.standings import Standings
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
_WIDE_SWEEPS = 2
"""The first so many also descend from a second design, and lend their parking to other families."""
_UNLIKE = 2
"""Times the orbits or the launch size at which a second design is unlike the best."""
_FAR_CHEAPER = 0.15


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
        self.hard_years = reach.hard_years(question.targets)
        self.families = [
            family
            for family in self.space.axes
            if family.strategy in strategies and (family.rule in question.rules or family.strategy == "none")
        ]
        runs = SETTINGS.first_work * math.sqrt(effort) / work_per_mission(mission)
        if any(self.space.ranges["learns"]):
            runs /= _LEARNING_WORK
        self.first_runs = max(2 ** math.floor(math.log2(runs)), SETTINGS.fewest_runs)
        self.breadth = max(math.sqrt(effort), SETTINGS.least_breadth)
        replacing = scenario.costs.satellite + ride_along_price(scenario)
        satellites = _LEAST_COST_SHARE * mission.ends_expected + mission.planes
        self._least_cost = max(satellites * replacing / mission.terms.years, 1e-6)
        self._slope = SETTINGS.first_slope
        self.standings = Standings(self.yardstick(SETTINGS.plan, 1, 1), is_first=True)
        """Those of the stage at hand."""
        self.leaders: dict[Family, Solver] = {}
        """The best of each family, from the last stage that it reached."""
        self.tried_longer: dict[Design, Solver] = {}
        """The designs of every stage but the first, each from the last that it reached."""
        self.hoped_for = math.inf
        """The least merit that led any of those stages."""
        self._given: dict[Family, list[Start]] = {}
        self._wants_guesses = True
        self._is_second = False
        self._trials = 0
        self._done, self._total = 0.0, 1.0
        self.progress: Progress = silent

    def run(
        self,
        schedule: Schedule,
        hints: Sequence[TopUpPolicy],
        found_before: Sequence[TopUpPolicy],
        *,
        exhaustive: bool = False,
    ) -> None:
        """It starts from guesses and from those policies. At a low effort, `hints` replace the guesses."""
        self._wants_guesses = not hints or self.breadth > SETTINGS.least_breadth
        policies = [*hints, *found_before]
        self._given = {each: self._given_starts(each, policies, exhaustive) for each in self.families}
        self._run_stages(schedule, -math.inf)

    def run_again(self, schedule: Schedule, bar: float) -> None:
        """Take another path: the variables in reverse, finer steps, and every family that may beat `bar`."""
        self._is_second = self._wants_guesses = True
        self._run_stages(schedule, bar)

    def _run_stages(self, schedule: Schedule, bar: float) -> None:
        self._done = 0
        self._total = sum(
            self._length(each, schedule) * (each.trials * self.breadth + 3 * each.kept)
            for each in schedule.stages
        )
        for stage in schedule.stages:
            is_first = stage is schedule.stages[0]
            promoted = self._promoted(stage)
            yardstick = self.yardstick(schedule, self._length(stage, schedule), stage.stiffness)
            self.standings, self._trials = Standings(yardstick, is_first=is_first, bar=bar), 0
            if is_first:
                self.drive(together(map(self._open, self.families)))
                self.drive(self._lend_parking(stage.within[0]))
            else:
                self.drive(self.standings.solve(promoted))
            self.drive(self._measure_slope())
            self.drive(self._descend(stage))
            self.drive(self._simplify())
            self.leaders |= {each.design.family: each for each in self.standings.leaders()}
            if not is_first:
                self.hoped_for = min(self.hoped_for, self.standings.lead)
                self.tried_longer |= {each.design: each for each in self.standings.ranked()}
        self._done = self._total
        self._report_progress()

    def _report_progress(self) -> None:
        self.progress(
            "Searching again" if self._is_second else "Searching", int(self._done), int(self._total)
        )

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
                self._report_progress()

    def allows(self, policy: TopUpPolicy) -> bool:
        return Family.of(policy) in self.families and policy in self.space

    def scores(self) -> list[Score]:
        """Score every trial in the table that the question allows."""
        return [self.scorer.score(each) for each in self.table.trials.values() if self.allows(each.policy)]

    def scored(self, policy: TopUpPolicy, length: int) -> Score:
        request = policy, self.first_runs * length
        self.table.fulfil([request])
        return self.scorer.score(self.table.trials[request])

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

    def _given_starts(self, family: Family, policies: Sequence[TopUpPolicy], exhaustive: bool) -> list[Start]:
        starts = [start for policy in policies for start in self._guesses.from_policy(family, policy)]
        for year, policy in self.hard_years.items():
            starts += self._guesses.for_a_hard_year(family, year, policy)
        return starts + (self._guesses.every(family) if exhaustive else [])

    def _open(self, family: Family) -> Steps:
        """A dual family makes no guesses if the indirect one can lend it a design."""
        yield from self.standings.race(family, self._given[family])
        has_lender = (
            family.strategy == "dual" and family._replace(strategy="indirect", launcher=None) in self.families
        )
        if (self._wants_guesses or not self.standings.ranked(family)) and not has_lender:
            if self._is_second and family.rule == "risk":
                yield from opening.guess_from_below(self.standings, self._guesses, family)
            else:
                yield from opening.guess(self.standings, self._guesses, family)

    def _lend_parking(self, within: float) -> Steps:
        return opening.lend_parking(self.standings, self._guesses, self.families, within)

    def _measure_slope(self) -> Steps:
        yardstick, ranked = self.standings.yardstick, self.standings.ranked()
        if not ranked or ranked[0].design.family.rule == "fixed":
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

    def _may_be_mended(self, solver: Solver) -> bool:
        """A far cheaper design by risk may miss a year only for the size of its launches, or its orbits."""
        is_cheaper = solver.best.score.cost < raised(
            self.standings.lead, -_FAR_CHEAPER * (not self.hard_years)
        )
        return self.standings.is_first and solver.design.family.rule == "risk" and is_cheaper

    def _descend(self, stage: Stage) -> Steps:
        """Sweeps go on past the stage's trials for as long as each gains enough."""
        standings, swept = self.standings, set[Design]()
        is_gaining = stage.trials > 0
        for sweep, within in enumerate(stage.within):
            if not is_gaining and self._trials > stage.trials * self.breadth * (1 + self._is_second):
                break
            lead, is_wide = standings.lead, standings.is_first and sweep < _WIDE_SWEEPS
            going = standings.leaders() + (self._unlike_the_best() if is_wide else [])
            going = [each for each in going if standings.is_close(each, within) or self._may_be_mended(each)]
            going = [each for each in going if each.design not in swept]
            swept |= {each.design for each in going}
            stride = 1.0 if standings.is_first or (is_gaining and not self._is_second) else 0.5
            order = -1 if self._is_second else 1
            yield from together(
                standings.sweep(each, self.designs.movable(each.design)[::order], stride) for each in going
            )
            if is_wide and going:
                yield from self._lend_parking(within)
            is_gaining = raised(standings.lead, SETTINGS.still_gaining / self.breadth) < lead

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
        ranked = self.standings.ranked()
        if not ranked or "parking_orbits" not in (values := ranked[0].design.values):
            return
        best = ranked[0]
        level = self.space.places.without_tilt(self.space.places.nearest(*(values[name] for name in PLACE)))
        simpler = [
            values | dict(zip(PLACE, (level.altitude_km, level.tilt_deg), strict=True)),
            values | {"parking_orbits": values["parking_orbits"] - 1},
        ]
        starts = [(self.designs.nearest(best.design.family, each), best.safety) for each in simpler]
        yield from self.standings.solve(starts, raised(best.merit, SETTINGS.tie))

    def _promoted(self, stage: Stage) -> list[Start]:
        """Take the best designs, the simplest near them, and the best of each family near the lead."""
        ranked = self.standings.ranked()
        within = 2 * max(stage.within, default=SETTINGS.tie)
        distinct = {each.best.score.cost: each for each in reversed(ranked)}  # some differ to no effect
        chosen = [
            *sorted(distinct.values(), key=lambda each: each.merit)[: stage.kept],
            *(each for each in self.standings.leaders() if self.standings.is_close(each, within)),
        ]
        chosen += self.preferred(within / 2)[:1]
        return [(each.design, each.safety) for each in dict.fromkeys(chosen)]

    def preferred(self, tie: float = SETTINGS.tie) -> list[Solver]:
        """List the designs in the order in which to finish them: of those that tie, the simplest first."""
        ranked = self.standings.ranked()
        tied = [each for each in ranked if each.merit <= raised(ranked[0].merit, tie)]
        return sorted(tied, key=lambda each: complexity(each.best.score.trial.policy)) + ranked[len(tied) :]
