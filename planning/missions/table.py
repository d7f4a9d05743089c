"""The table of trials of one mission's physics, and the simulation that adds to it."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.trials import Trial, launcher_terms, trial_of
from orbitspares.planning.planner import Workers
from orbitspares.planning.trial_folders import TrialFolder
from orbitspares.runtime.workers import run_tasks
from orbitspares.simulation.measurement import PiledUp
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import Sample, joined, play_groups, work_per_mission
from orbitspares.simulation.statistics import Seed

Request = tuple[TopUpPolicy, int]
"""A policy, and the missions for which to try it."""
Task = tuple[PreparedPolicy, Seed, Sequence[tuple[int, int]]]

_SEARCH_STREAM = 4
_WORK_PER_TASK, _WORK_PER_PART = 3e4, 2e7
_FEWEST_GROUPS = 2


def search_groups(seed: int, runs: int) -> tuple[Seed, list[tuple[int, int]]]:
    """Return the draws that every trial of so many missions meets."""
    count = min(max(runs // SETTINGS.group_runs, _FEWEST_GROUPS), SETTINGS.most_groups, runs)
    return (seed, _SEARCH_STREAM, runs), [(group, runs // count) for group in range(count)]


def _play(task: Task) -> Sample | None:
    prepared, seed, groups = task
    try:
        return play_groups(prepared.with_rule(tracks_needs=False), seed, groups)
    except PiledUp:
        return None


def play_all(wholes: Sequence[Task], workers: Workers) -> list[Sample | None]:
    """Share the groups out among the workers. There is no sample where launches pile up."""
    split = []
    for prepared, seed, groups in wholes:
        size = math.ceil(_WORK_PER_TASK / (work_per_mission(prepared.mission) * groups[0][1]))
        split.append(
            [(prepared, seed, groups[start : start + size]) for start in range(0, len(groups), size)]
        )
    tasks = [task for each in split for task in each]
    if not tasks:
        return []
    played = iter(
        list(run_tasks(_play, tasks, "", jobs=workers.jobs, scheduler=workers.scheduler, threads=True))
    )
    parts = ([part for part in islice(played, len(own)) if part] for own in split)
    return [joined(each) if len(each) == len(own) else None for each, own in zip(parts, split, strict=True)]


class TrialTable:
    """It takes from a folder only the trials of its own seed, so that two seeds stay independent."""

    def __init__(
        self, mission: PreparedMission, workers: Workers, folder: TrialFolder[Trial] | None = None
    ) -> None:
        self.mission = mission
        self._workers = workers
        self._folder = folder
        self.trials: dict[Request, Trial] = self._usable(folder.earlier) if folder else {}
        """In the order in which they came."""
        self.earlier = list(self.trials.values())
        """Those that other questions left in the folder."""
        self._stored = self._usable(folder.later) if folder else {}
        self._unsaved: list[Trial] = []
        self.simulated = 0
        self.reused = len(self.trials)

    def _usable(self, trials: Iterable[Trial]) -> dict[Request, Trial]:
        return {
            (each.policy, each.runs): each
            for each in trials
            if each.seed == self._workers.seed
            and each.launcher_terms == launcher_terms(self.mission.scenario, each.policy)
        }

    def fulfil(self, requests: Iterable[Request]) -> None:
        wanted = [each for each in dict.fromkeys(requests) if each not in self.trials]
        new = [each for each in wanted if each not in self._stored]
        seed = self._workers.seed
        tasks = [
            (PreparedPolicy.of(self.mission, policy), *search_groups(seed, runs)) for policy, runs in new
        ]
        for request, task, sample in zip(new, tasks, play_all(tasks, self._workers), strict=True):
            self._stored[request] = trial_of(task[0], request[1], seed, sample)
            self._unsaved.append(self._stored[request])
        self.simulated += len(new)
        self.reused += len(wanted) - len(new)
        self.trials |= {each: self._stored.pop(each) for each in wanted}
        if sum(each.runs for each in self._unsaved) * work_per_mission(self.mission) > _WORK_PER_PART:
            self.save()

    def save(self) -> None:
        if self._unsaved and self._folder:
            self._folder.add(self._unsaved)
        self._unsaved = []
