"""The table of trials of one mission's physics, and the simulation that adds to it."""

from collections.abc import Iterable, Sequence
from itertools import islice

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.trials import Trial, terms_of, trial_of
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

_SEARCH_STREAM = 4
_WORK_PER_GROUP, _MOST_GROUPS, _MOST_TASKS = 2e4, 16, 4
_WORK_PER_PART = 2e7
"""Of the trials in one file of a folder."""


def _play(task: tuple[PreparedPolicy, Seed, Sequence[tuple[int, int]]]) -> Sample | None:
    prepared, seed, groups = task
    try:
        return play_groups(prepared.with_rule(tracks_needs=False), seed, groups)
    except PiledUp:
        return None


class TrialTable:
    """It takes from a folder only the trials of its own seed, so that two seeds stay independent."""

    def __init__(
        self, mission: PreparedMission, workers: Workers, folder: TrialFolder[Trial] | None = None
    ) -> None:
        self.mission, self._workers, self._folder = mission, workers, folder
        self.trials: dict[Request, Trial] = {}
        """Those that a search has asked for."""
        self.earlier = self._usable(folder.earlier if folder else ())
        """Those that other questions left in the folder."""
        self._stored = self.earlier | self._usable(folder.later if folder else ())
        self._unsaved: list[Trial] = []
        self.simulated = 0

    def _usable(self, trials: Iterable[Trial]) -> dict[Request, Trial]:
        return {
            (each.policy, each.runs): each
            for each in trials
            if each.seed == self._workers.seed
            and each.launcher_terms == terms_of(self.mission.scenario, each.policy)
        }

    def tried(self, policies: Sequence[TopUpPolicy], runs: int) -> list[Trial]:
        """Return a trial of each. All trials of so many missions meet the same random numbers."""
        requests = [(policy, runs) for policy in policies]
        self.trials |= {each: self._stored[each] for each in requests if each in self._stored}
        if new := [policy for policy in dict.fromkeys(policies) if (policy, runs) not in self.trials]:
            self._simulate([PreparedPolicy.of(self.mission, policy) for policy in new], runs)
        return [self.trials[each] for each in requests]

    def _simulate(self, policies: Sequence[PreparedPolicy], runs: int) -> None:
        """A trial's groups give its standard errors, and let the workers share a trial that is alone."""
        workers, work = self._workers, work_per_mission(self.mission)
        count = min(2 ** int(runs * work / _WORK_PER_GROUP).bit_length() // 2 or 1, _MOST_GROUPS, runs)
        groups = [(group, runs // count) for group in range(count)]
        size = max(min(count * len(policies) // _MOST_TASKS, count), 1)
        shares = [groups[at : at + size] for at in range(0, count, size)]
        tasks = [(each, (workers.seed, _SEARCH_STREAM, runs), share) for each in policies for share in shares]
        played = iter(
            list(run_tasks(_play, tasks, "", jobs=workers.jobs, scheduler=workers.scheduler, threads=True))
        )
        for prepared in policies:
            parts = [part for part in islice(played, len(shares)) if part]
            trial = trial_of(
                prepared, runs, workers.seed, joined(parts) if len(parts) == len(shares) else None
            )
            self.trials[prepared.policy, runs] = trial
            self._unsaved += [trial] if self._folder else []
        self.simulated += len(policies)
        if work * sum(each.runs for each in self._unsaved) > _WORK_PER_PART:
            self.save()

    def save(self) -> None:
        if self._unsaved and self._folder:
            self._folder.add(self._unsaved)
        self._unsaved = []
