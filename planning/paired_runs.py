"""Policies of one mission, each run on the same random numbers."""

from functools import cached_property

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.planner import Workers
from orbitspares.simulation.measurement import TopUpMeasurement
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import GROUPS, take_sample
from orbitspares.simulation.missions.simulator import measure

_STREAM = 11
"""No search or confirmation draws from it."""


class PairedRuns:
    def __init__(self, scenario: Scenario, workers: Workers, runs: int) -> None:
        self.scenario = scenario
        self.seed = workers.seed, _STREAM
        self._workers = workers
        self._runs = max(runs, GROUPS)
        self._accounts: dict[TopUpPolicy, Accounts] = {}
        self._measurements: dict[TopUpPolicy, TopUpMeasurement] = {}

    @cached_property
    def mission(self) -> PreparedMission:
        return PreparedMission(self.scenario)

    def shorter(self) -> "PairedRuns":
        """Return runs for when there are dozens of policies to compare."""
        return PairedRuns(self.scenario, self._workers, self._runs // 2)

    def accounts(self, policy: TopUpPolicy) -> Accounts:
        if policy not in self._accounts:
            prepared, workers = PreparedPolicy.of(self.mission, policy), self._workers
            sample = take_sample(
                prepared, self._runs, self.seed, jobs=workers.jobs, scheduler=workers.scheduler
            )
            self._accounts[policy] = Accounts(self.scenario, prepared, sample)
        return self._accounts[policy]

    def measurement(self, policy: TopUpPolicy) -> TopUpMeasurement:
        if policy not in self._measurements:
            self._measurements[policy] = measure(self.accounts(policy), self.seed)
        return self._measurements[policy]
