"""The first years of a mission from today, in which what is ordered comes too late to help much."""

import math
from functools import cached_property
from itertools import product

import numpy as np

from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.table import search_groups
from orbitspares.planning.planner import OutOfReach, Workers
from orbitspares.planning.verdicts import RISK
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import Sample, play_groups, runs_for, take_sample
from orbitspares.simulation.missions.service import misses
from orbitspares.simulation.statistics import Estimate
from orbitspares.simulation.waits import slow_lead_weeks

_STREAM, _WORK = 8, 2e6
_AMPLE = 5
"""Spares that a plane is sent, on top of a whole new set."""
_LEVELS = (0, 1, 2)


class Reach:
    """Service in those years under each way of hurrying supply. A new mission has none."""

    def __init__(self, scenario: Scenario, workers: Workers) -> None:
        self._workers, self._ample = workers, list[Accounts]()
        self._luck: dict[int, dict[str, tuple[Array, Array]]] = {}
        if scenario.today is None or scenario.mission is None:
            return
        lead = min(slow_lead_weeks(scenario.launcher(name)) for name in scenario.launcher_names)
        years = math.ceil((lead + scenario.satellite.build_weeks) / WEEKS_PER_YEAR) + 1
        short = {"years": min(years, scenario.mission.years), "continues": True}
        mission = scenario.mission.model_copy(update=short)
        self._shell = PreparedMission(scenario.model_copy(update={"mission": mission}))
        self._ample = [self._run(policy) for policy in _ample_orders(self._shell)]

    def _run(self, policy: TopUpPolicy) -> Accounts:
        prepared, workers, runs = (
            PreparedPolicy.of(self._shell, policy),
            self._workers,
            runs_for(self._shell, _WORK),
        )
        sample = take_sample(
            prepared, runs, (workers.seed, _STREAM), jobs=workers.jobs, scheduler=workers.scheduler
        )
        return Accounts(self._shell.scenario, prepared, sample)

    @cached_property
    def _from_what_is_at_hand(self) -> list[Accounts]:
        return [self._run(policy) for policy in _orders_at_hand(self._shell.scenario)]

    def out_of_reach(self, targets: dict[str, float]) -> list[OutOfReach]:
        """A year that even these cannot be shown to meet could not be confirmed under any plan."""

        def room(served: dict[str, Estimate]) -> float:
            goals = ((served[name], goal) for name, goal in targets.items() if name in served)
            return min(
                ((each.lower_bound(1 - RISK / 2) - goal) / (1 - goal) for each, goal in goals), default=1.0
            )

        def best_of(ways: list[Accounts]) -> list[dict[str, Estimate]]:
            years = range(len(self._shell.year_ends)) if ways else ()
            return [max((each.service([year]) for each in ways), key=room) for year in years]

        best = best_of(self._ample)
        if any(room(served) < 0 for served in best):
            best = best_of(self._ample + self._from_what_is_at_hand)
        return [
            OutOfReach(year, {name: served[name].value for name in targets if name in served})
            for year, served in enumerate(best, 1)
            if room(served) < 0
        ]

    def luck(self, runs: int) -> dict[str, tuple[Array, Array]]:
        """By service and first year: the share missed with ample orders, and what a trial's draws add to it.

        Every trial of that length meets the same draws, so taking this off leaves it far less noisy.
        """
        if self._ample and runs not in self._luck:
            fastest = self._ample[0]
            drawn = play_groups(fastest.prepared, *search_groups(self._workers.seed, runs))
            usual, found = (_shares(fastest.prepared.mission, each) for each in (fastest.sample, drawn))
            self._luck[runs] = {name: (usual[name], found[name] - usual[name]) for name in usual}
        return self._luck.get(runs, {})


def _shares(shell: PreparedMission, sample: Sample) -> dict[str, Array]:
    found = misses(shell, sample.ledger, sample.runs).items()
    return {
        name: missed.sum(axis=0) / np.maximum(chances.sum(axis=0), 1e-9) for name, (missed, chances) in found
    }


def _ample_orders(shell: PreparedMission) -> list[TopUpPolicy]:
    """Ample satellites to every plane on each launcher, the fastest first."""
    scenario = shell.scenario
    ample = min(max(shell.strengths) + _AMPLE, MAX_STOCK // 3)
    at = min(max(ample, max(map(len, shell.in_planes)) - max(shell.strengths)), MAX_STOCK // 3)
    launchers = sorted(scenario.launcher_names, key=lambda name: scenario.launcher(name).mean_lead_weeks)
    return [
        TopUpPolicy(direct_at=at, direct_launch=at + ample + 1, direct_launcher=name) for name in launchers
    ]


def _orders_at_hand(scenario: Scenario) -> list[TopUpPolicy]:
    """Ample orders wait for their satellites to be built. Parked and ground spares may come sooner."""
    assert scenario.today
    if not (scenario.today.has_parking or (scenario.today.ground_spares and scenario.satellite.build_weeks)):
        return []
    space, found = Space(scenario), []
    launcher = min(scenario.launcher_names, key=lambda name: scenario.launcher(name).mean_lead_weeks)
    for family, level in product((Family("none", "fixed"), Family("direct", "fixed", launcher)), _LEVELS):
        if family in space.axes:
            first = {name: values[0] for name, values in space.axes[family].items()}
            found.append(space.nearest(family, first | {"top_up_to": level, "direct_at": level - 1}))
    return [policy for policy in dict.fromkeys(found) if policy]
