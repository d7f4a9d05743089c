"""The table of trials of one mission's physics, and the simulation that adds to it."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.trials import Trial, direct_capacity, trial_of
from orbitspares.planning.planner import Workers
from orbitspares.planning.trial_folders import TrialFolder
from orbitspares.runtime.workers import run_tasks
from orbitspares.simulation.measurement import PiledUp
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy, Seed
from orbitspares.simulation.missions.sampling import Sample, joined, play_groups, work_per_mission

Request = tuple[TopUpPolicy, int]
"""A policy, and the missions for which to try it."""
Task = tuple[PreparedPolicy, Seed, Sequence[tuple[int, int]]]

_SEARCH_STREAM = 4
_WORK_PER_TASK = 4e5


def search_groups(seed: int, runs: int) -> tuple[Seed, list[tuple[int, int]]]:
    """The draws that every trial of so many missions meets."""
    count = min(max(runs // SETTINGS.group_runs, 1), SETTINGS.most_groups)
    return (seed, _SEARCH_STREAM, runs), [(group, runs // count) for group in range(count)]


def _play(task: Task) -> Sample | None:
    try:
        return play_groups(*task)
    except PiledUp:
        return None


class TrialTable:
    def __init__(
        self, shell: PreparedMission, workers: Workers, folder: TrialFolder[Trial] | None = None
    ) -> None:
        self.shell, self._workers, self._folder = shell, workers, folder
        earlier, later = (self._usable(folder.earlier), self._usable(folder.later)) if folder else ({}, {})
        self.trials: dict[Request, Trial] = earlier
        """In the order in which they came."""
        self._stored, self.simulated, self.reused = later, 0, len(earlier)

    def _usable(self, trials: Iterable[Trial]) -> dict[Request, Trial]:
        return {
            (each.policy, each.runs): each
            for each in trials
            if each.direct_capacity == direct_capacity(self.shell.scenario, each.policy)
        }

    def fulfil(self, requests: Iterable[Request]) -> None:
        wanted = [each for each in dict.fromkeys(requests) if each not in self.trials]
        made = self._simulate([each for each in wanted if each not in self._stored])
        if made and self._folder:
            self._folder.add(list(made.values()))
        self.simulated, self.reused = self.simulated + len(made), self.reused + len(wanted) - len(made)
        self.trials |= {each: made.get(each) or self._stored[each] for each in wanted}

    def _simulate(self, requests: list[Request]) -> dict[Request, Trial]:
        """Trials of one length meet the same draws. The longest go first, so that the cores end together."""
        requests = sorted(requests, key=lambda request: -request[1])
        flights = [PreparedPolicy.of(self.shell, policy) for policy, _ in requests]
        tasks = [self._tasks(prepared, runs) for prepared, (_, runs) in zip(flights, requests, strict=True)]
        workers, made, every = self._workers, {}, [task for each in tasks for task in each]
        if not every:
            return {}
        samples = run_tasks(_play, every, "", jobs=workers.jobs, scheduler=workers.scheduler, threads=True)
        for request, prepared, own in zip(requests, flights, tasks, strict=True):
            parts = [part for part in islice(samples, len(own)) if part]
            made[request] = trial_of(
                prepared, request[1], workers.seed, joined(parts) if parts[len(own) - 1 :] else None
            )
        next(samples, None)  # so that the workers are released
        return made

    def _tasks(self, prepared: PreparedPolicy, runs: int) -> list[Task]:
        seed, groups = search_groups(self._workers.seed, runs)
        count = len(groups)
        size = math.ceil(_WORK_PER_TASK / (work_per_mission(self.shell) * runs / count))
        return [(prepared, seed, groups[start : start + size]) for start in range(0, count, size)]
