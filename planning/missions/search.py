"""The search for one question: stages of a descent over designs, on ever longer trials."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.top_up.costs import ride_along_price
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.descent import Descent
from orbitspares.planning.missions.designs import Design, Designs
from orbitspares.planning.missions.judging import Yardstick, raised
from orbitspares.planning.missions.opening import Opening
from orbitspares.planning.missions.reach import Reach
from orbitspares.planning.missions.scores import Score, Scorer
from orbitspares.planning.missions.settings import SETTINGS, Schedule, Stage
from orbitspares.planning.missions.solving import Solver, Steps, together
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.standings import Standings
from orbitspares.planning.missions.table import Request, TrialTable
from orbitspares.planning.planner import Strategies
from orbitspares.planning.questions import Question
from orbitspares.simulation.missions.sampling import work_per_mission

_LEAST_COST_SHARE = 0.3
"""Of what it would cost to replace every satellite that ends. One for each plane is added to it."""
_LEARNING_WORK = 1.5
"""A rule that learns takes about so many times as long."""
_PROBE = 0.4
"""The safety that is added to measure what service costs."""
_LEAST_PROBED_MISS = 0.1


class Search:
    def __init__(
        self, table: TrialTable, question: Question, effort: float, strategies: Strategies, reach: Reach
    ) -> None:
        """`effort` goes half to longer trials and half to more of them."""
        mission, scenario = table.mission, question.scenario
        self.table, self.question, self.space = table, question, Space(scenario)
        self.scorer = Scorer(mission, self.space, question, reach)
        self.designs = Designs(self.space, len(mission.year_ends))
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
        self._has_few_launches = self._was_misled = False
        self.opening = Opening(self.designs, self.families, self.scorer.hard_years)
        self.standings = Standings(self.yardstick(SETTINGS.plan, 1, 1))
        """Those of the stage at hand."""
        self.leaders: dict[Family, Solver] = {}
        """The best of each family, from the last stage that it reached."""
        self.tried_longer: dict[Design, Solver] = {}
        """The designs of every stage but the short ones, each from the last that it reached."""
        self.hoped_for = math.inf
        """The least merit that led any stage, allowing for the luck of short trials."""
        self._label, self._done, self._total = "", 0.0, 0.0
        self.progress: Progress = silent

    @property
    def is_lumpy(self) -> bool:
        """Whether a small change of policy can add or save much."""
        return self._has_few_launches or self._was_misled

    @property
    def _slope_in_use(self) -> float:
        return max(self._slope, SETTINGS.few_launches_slope * self._has_few_launches)

    def run(self, schedule: Schedule, bar: float = -math.inf) -> None:
        """`bar` is the cost of a plan that is in hand. Every family that may beat it goes on."""
        self._label = "Searching again" if schedule.is_second else "Searching"
        self._done, self._total = 0, sum(self._work(each, schedule) for each in schedule.stages)
        self._was_misled |= schedule.is_second
        by_size = False
        for stage in schedule.stages:
            resized = self._with_few_launches(stage) if stage.resizes else []
            if stage.resizes and not resized:
                self._total -= self._work(stage, schedule)
                continue
            if stage.resizes:
                by_size = self._has_few_launches = True
            stiffness = stage.stiffness * (SETTINGS.few_launches_stiffness if by_size else 1)
            yardstick = self.yardstick(schedule, self._length(stage, schedule), stiffness)
            before = self.standings
            self.standings = Standings(yardstick, is_short=stage.length == 1, by_size=by_size, bar=bar)
            if stage is schedule.stages[0]:
                self.drive(self.opening.open(self.standings, stage, from_below=schedule.is_second))
            else:
                self.drive(self.standings.solve(before.promoted(stage)))
                self.drive(self.standings.solve(before.reconsidered(self.standings.lead)))
                self.drive(together(map(self.standings.resize, resized)))
            self.drive(self._measure_slope())
            self.drive(Descent(self.standings, self.opening, schedule, stage).steps(self.breadth))
            self.leaders |= {each.design.family: each for each in reversed(self.standings.leaders())}
            flattery = SETTINGS.flattery if self.standings.is_short else 0
            self.hoped_for = min(self.hoped_for, raised(self.standings.lead, flattery))
            if not self.standings.is_short:
                self.tried_longer |= {each.design: each for each in self.standings.ranked()}
        self._done = self._total
        self.progress(self._label, int(self._done), int(self._total))

    def _with_few_launches(self, stage: Stage) -> list[Solver]:
        """List the leading designs by risk, if one launch of the best is a large part of its cost."""
        if not self.one_launch_exceeds(SETTINGS.large_launch):
            return []
        leaders, most = self.standings.leaders(), raised(self.standings.lead, stage.within[0])
        return [each for each in leaders if each.design.family.rule == "risk" and each.merit <= most]

    def one_launch_exceeds(self, share: float) -> bool:
        """Whether a loaded launch of the best design is so much of its cost. Under effort 1 it never is."""
        leaders, scenario = self.standings.leaders(), self.question.scenario
        if not leaders or self.breadth < 1:
            return False
        family = leaders[0].design.family
        size = leaders[0].design.values.get(family.size, 0)
        launch = scenario.launch_price(family.main_launcher, size) + size * scenario.costs.satellite
        return launch >= share * leaders[0].merit * self.table.mission.terms.years

    def _length(self, stage: Stage, schedule: Schedule) -> int:
        """With no dual family there are far fewer designs to try, so the descent affords longer trials."""
        has_dual = any(family.strategy == "dual" for family in self.families)
        is_longer = stage.trials and schedule is not SETTINGS.sketch and not has_dual
        return 2 * stage.length if is_longer else stage.length

    def _work(self, stage: Stage, schedule: Schedule) -> float:
        """Estimate it, in first trials."""
        return self._length(stage, schedule) * (stage.trials * self.breadth + SETTINGS.rounds * stage.kept)

    def drive(self, steps: Iterator[Request]) -> None:
        if (first := next(steps, None)) is None:  # so that no threads or cluster are opened for nothing
            return
        with self.table.simulating() as start:
            for request in chain([first], steps):
                start(request)
                self.standings.trials += 1
                self._done += request[1] / self.first_runs
                if self._done < self._total:
                    self.progress(self._label, int(self._done), int(self._total))

    def allows(self, policy: TopUpPolicy) -> bool:
        return Family.of(policy) in self.families and policy in self.space

    def scores(self) -> list[Score]:
        """Score every trial in the table that the question allows."""
        return [self.scorer.score(each) for each in self.table.trials.values() if self.allows(each.policy)]

    def longest_scores(self, least_runs: int = 0) -> list[Score]:
        """The same for only the longest trial of each policy, if it is so long."""
        trials = sorted(self.table.trials.values(), key=lambda each: each.runs)
        longest = {each.policy: each for each in trials if each.runs >= least_runs}
        return [self.scorer.score(each) for each in longest.values() if self.allows(each.policy)]

    def scored(self, policies: Iterable[TopUpPolicy], length: int) -> list[Score]:
        requests = [(policy, self.first_runs * length) for policy in policies]
        self.drive(iter(requests))
        return [self.scorer.score(self.table.trial(each)) for each in requests]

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
            self._slope_in_use,
            self._least_cost,
        )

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
                self._slope = math.sqrt(self._slope * np.clip(slope, *SETTINGS.slopes))
                yardstick.slope = self._slope_in_use
