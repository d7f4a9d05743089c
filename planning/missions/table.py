"""The table of trials of one mission's physics, and the simulation that adds to it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.trials import Trial, terms_of, trial_of
from orbitspares.planning.planner import Workers
from orbitspares.planning.trial_folders import TrialFolder
from orbitspares.runtime.cluster import Submit
from orbitspares.runtime.workers import task_queue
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


def _started(whole: Task, submit: Submit[Task, Sample | None]) -> Callable[[], Sample | None]:
    """Share the groups out among the workers. What is returned waits for them."""
    prepared, seed, groups = whole
    size = math.ceil(_WORK_PER_TASK / (work_per_mission(prepared.mission) * groups[0][1]))
    pending = [submit((prepared, seed, groups[at : at + size])) for at in range(0, len(groups), size)]

    def sample() -> Sample | None:
        parts = [part for wait in pending if (part := wait())]
        return joined(parts) if len(parts) == len(pending) else None

    return sample


def play_all(wholes: Sequence[Task], workers: Workers) -> list[Sample | None]:
    """There is no sample where launches pile up."""
    if not wholes:
        return []
    with task_queue(_play, jobs=workers.jobs, scheduler=workers.scheduler) as submit:
        return [wait() for wait in [_started(each, submit) for each in wholes]]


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
        self._unsaved_work = 0.0
        self._running: dict[Request, tuple[PreparedPolicy, Callable[[], Sample | None]]] = {}
        self.simulated = 0
        self.reused = len(self.trials)

    def _usable(self, trials: Iterable[Trial]) -> dict[Request, Trial]:
        return {
            (each.policy, each.runs): each
            for each in trials
            if each.seed == self._workers.seed
            and each.launcher_terms == terms_of(self.mission.scenario, each.policy)
        }

    @contextmanager
    def simulating(self) -> Iterator[Callable[[Request], None]]:
        """Give a function that starts a trial. It runs while the search goes on, and is done by the end."""
        seed = self._workers.seed

        def start(request: Request) -> None:
            if not any(request in known for known in (self.trials, self._stored, self._running)):
                prepared = PreparedPolicy.of(self.mission, request[0])
                self._running[request] = (
                    prepared,
                    _started((prepared, *search_groups(seed, request[1])), submit),
                )

        with task_queue(_play, jobs=self._workers.jobs, scheduler=self._workers.scheduler) as submit:
            try:
                yield start
                for request in list(self._running):
                    self.trial(request)
            finally:
                self._running.clear()

    def trial(self, request: Request) -> Trial:
        """Wait for a trial that has been started."""
        if request in self._running:
            prepared, wait = self._running.pop(request)
            self.trials[request] = trial_of(prepared, request[1], self._workers.seed, wait())
            self.simulated += 1
            self._unsaved.append(self.trials[request])
            self._unsaved_work += request[1] * work_per_mission(self.mission)
            if self._unsaved_work > _WORK_PER_PART:
                self.save()
        elif request not in self.trials:
            self.trials[request] = self._stored.pop(request)
            self.reused += 1
        return self.trials[request]

    def save(self) -> None:
        if self._unsaved and self._folder:
            self._folder.add(self._unsaved)
        self._unsaved, self._unsaved_work = [], 0
