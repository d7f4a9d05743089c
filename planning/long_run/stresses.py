"""A policy, unchanged, in a world that it was not planned for."""

import math
from dataclasses import replace

import numpy as np

from orbitspares.formulation.paper.policy import LAUNCHERS, LauncherName
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.costs import Tariff
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.long_run.table import LongRunTable
from orbitspares.planning.planner import Disruption, StressTests
from orbitspares.simulation.long_run.measuring import LongRunAccounts
from orbitspares.simulation.long_run.simulator import RUNS, experiment_of, measure
from orbitspares.simulation.measurement import TopUpMeasurement

_STREAM = 6
_FAILURES, _MOST_RUNS = 1e6, 1500


class LongRunStressTests(StressTests):
    def __init__(self, table: LongRunTable) -> None:
        self._table = table

    def try_out(self, scenario: Scenario, policy: TopUpPolicy) -> TopUpMeasurement:
        experiment = experiment_of(scenario, policy, _FAILURES, (self._table.workers.seed, _STREAM))
        return measure(scenario, policy, experiment, self._table.samples.take(experiment))

    def stand_down(self, policy: TopUpPolicy, launcher: LauncherName, weeks: float) -> Disruption:
        """It starts as the warm-up ends. Each year that it can reach is measured, and the worst is kept."""
        usual = experiment_of(self._table.scenario, policy, _FAILURES, (self._table.workers.seed, _STREAM))
        setup, start = usual.setup, usual.warm_up_weeks
        years = math.ceil(
            (weeks + setup.lead_weeks + setup.rule.interval + setup.rule.transfer) / WEEKS_PER_YEAR
        )
        pauses = tuple((start, start + weeks if name == launcher else start) for name in LAUNCHERS)
        struck = replace(usual, setup=replace(setup, pauses=pauses), years=years, yearly=True)
        struck = replace(struck, runs=int(np.clip(_FAILURES / struck.work_per_run, RUNS, _MOST_RUNS)))
        accounts = LongRunAccounts(
            self._table.scenario, Tariff(), struck, self._table.samples.take(struck).ledger
        )
        by_year = (accounts.service(accounts.ledger[:, year], np.ones(struck.runs)) for year in range(years))
        fill, availability = min(by_year, key=lambda service: service[1].value)
        return Disruption({"plane_fill_rate": fill, "availability": availability})
