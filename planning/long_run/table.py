"""The table of trials of one shell's physics, and the simulation that adds to it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby, zip_longest
from typing import NamedTuple

from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.costs import Tariff
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.long_run.design import LongRunDesign
from orbitspares.planning.long_run.trials import LongRunTrial, failures_in, run_trials
from orbitspares.planning.planner import Samples, Workers
from orbitspares.planning.trial_folders import TrialFolder
from orbitspares.runtime.workers import run_tasks
from orbitspares.simulation.long_run.measuring import LongRunAccounts
from orbitspares.simulation.long_run.sampling import Experiment, LongRunSample, take_sample
from orbitspares.simulation.long_run.simulator import experiment_of, measure
from orbitspares.simulation.measurement import TopUpMeasurement
from orbitspares.simulation.statistics import Estimate

Request = tuple[LongRunDesign, int]
"""This is a design, and the length at which to try it."""


class Round(NamedTuple):
    requests: list[Request]
    done: float
    """This share of the search is over once these requests are."""


Rounds = Iterator[Round]
"""A search yields rounds. Each is in the table by the time that the search goes on."""

_PROGRESS_STEPS = 1000
_CONFIRM_STREAM = 5
_FAILURES_PER_TASK, _FAILURES_PER_PART = 2**18, 5e7


class LongRunSamples(Samples):
    """These are on seeds that no trial uses."""

    def __init__(self, scenario: Scenario, workers: Workers) -> None:
        self._scenario, self._workers = scenario, workers
        self._taken: dict[tuple[TopUpPolicy, int], tuple[float, Experiment, LongRunSample]] = {}

    def take(self, experiment: Experiment) -> LongRunSample:
        return take_sample(experiment, jobs=self._workers.jobs, scheduler=self._workers.scheduler)

    def measurement(
        self, scenario: Scenario, policy: TopUpPolicy, attempt: int, work: float = 0
    ) -> TopUpMeasurement:
        """Take a sample of `work` failures, unless there is one as long, and measure it at these prices."""
        if self._taken.get((policy, attempt), (-1,))[0] < work:
            seed = self._workers.seed, _CONFIRM_STREAM, attempt
            experiment = experiment_of(self._scenario, policy, work, seed)
            self._taken[policy, attempt] = work, experiment, self.take(experiment)
        return measure(scenario, policy, *self._taken[policy, attempt][1:])

    def annual_cost(self, scenario: Scenario, policy: TopUpPolicy, attempt: int) -> Estimate:
        _, experiment, sample = self._taken[policy, attempt]
        tariff = Tariff.of(scenario, policy, experiment.setup.place)
        accounts = LongRunAccounts(scenario, tariff, experiment, sample.ledger)
        return accounts.mean(sum(accounts.costs().values()))


class LongRunTable:
    def __init__(
        self, scenario: Scenario, workers: Workers, folder: TrialFolder[LongRunTrial] | None = None
    ) -> None:
        self.scenario, self.workers, self._folder = scenario, workers, folder
        self.trials: dict[LongRunDesign, LongRunTrial] = {}
        """This holds the longest trial of each design."""
        self.log: list[LongRunTrial] = []
        self.simulated = self.reused = 0
        self._stored = {(trial.design, trial.length): trial for trial in folder.later} if folder else {}
        self.samples = LongRunSamples(scenario, workers)
        for trial in folder.earlier if folder else ():
            self._enter(trial)
            self.reused += 1

    def drive(self, task: str, *searches: Rounds) -> None:
        """Run searches side by side, so that each round fills the cores."""

        def report(start: float, end: float, _: str, done: int, total: int) -> None:
            self.workers.progress(
                task, int(_PROGRESS_STEPS * (start + (end - start) * done / total)), _PROGRESS_STEPS
            )

        end = 0.0
        for rounds in zip_longest(*searches, fillvalue=Round([], 1.0)):
            start = end
            end = max(end, min(sum(each.done for each in rounds) / len(rounds), 1.0))
            self.run((request for each in rounds for request in each.requests), partial(report, start, end))
        self.workers.progress(task, _PROGRESS_STEPS, _PROGRESS_STEPS)

    def run(self, requests: Iterable[Request], progress: Progress = silent) -> None:
        wanted = [
            (design, length)
            for design, length in dict.fromkeys(requests)
            if design not in self.trials or self.trials[design].length < length
        ]
        made = {request: self._stored[request] for request in wanted if request in self._stored}
        self.reused += len(made)
        for trials in self._simulate([request for request in wanted if request not in made], progress):
            made |= {(trial.design, trial.length): trial for trial in trials}
            self.simulated += len(trials)
            if self._folder:
                self._folder.add(trials)
        for request in wanted:
            self._enter(made[request])

    def _enter(self, trial: LongRunTrial) -> None:
        if trial.design not in self.trials or self.trials[trial.design].length < trial.length:
            self.trials[trial.design] = trial
            self.log.append(trial)

    def _simulate(self, requests: Sequence[Request], progress: Progress) -> Iterator[list[LongRunTrial]]:
        """Yield the trials in parts small enough that an interruption loses only seconds."""
        if not requests:
            return
        batches = []
        for length, group in groupby(
            sorted(requests, key=lambda request: -request[1]), key=lambda request: request[1]
        ):
            designs = [design for design, _ in group]
            size = max(_FAILURES_PER_TASK // failures_in(length), 1)
            batches += [(length, designs[start : start + size]) for start in range(0, len(designs), size)]
        workers = self.workers
        part = list[LongRunTrial]()
        work = 0.0
        task = partial(run_trials, self.scenario, workers.seed)
        for trials in run_tasks(
            task, batches, "", jobs=workers.jobs, scheduler=workers.scheduler, threads=True, progress=progress
        ):
            part = part + trials
            work = work + sum(trial.work for trial in trials)
            if work > _FAILURES_PER_PART:
                yield part
                part = []
                work = 0.0
        if part:
            yield part
