"""A mission's policy, unchanged, in a world that it was not planned for."""

from orbitspares.formulation.paper.policy import LAUNCHERS, LauncherName
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.planner import Disruption, StressTests, Workers
from orbitspares.planning.sizes import refuse_if_too_large
from orbitspares.simulation.measurement import FlightToBook, TopUpMeasurement
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import runs_for, take_sample
from orbitspares.simulation.missions.simulator import measure
from orbitspares.simulation.missions.timetable import flight_index
from orbitspares.simulation.missions.years import year_label

_STREAM, _WORK = 6, 1.5e6


class MissionStressTests(StressTests):
    def __init__(self, mission: PreparedMission, workers: Workers) -> None:
        self._mission, self._workers = mission, workers

    def _run(self, prepared: PreparedPolicy) -> Accounts:
        workers, runs = self._workers, runs_for(self._mission, _WORK)
        sample = take_sample(
            prepared, runs, (workers.seed, _STREAM), jobs=workers.jobs, scheduler=workers.scheduler
        )
        return Accounts(prepared.mission.scenario, prepared, sample)

    def try_out(self, scenario: Scenario, policy: TopUpPolicy) -> TopUpMeasurement:
        refuse_if_too_large(scenario)
        prepared = PreparedPolicy.of(PreparedMission(scenario, believed=self._mission.believed), policy)
        return measure(self._run(prepared), (self._workers.seed, _STREAM))

    def stand_down(self, policy: TopUpPolicy, launcher: LauncherName, weeks: float) -> Disruption:
        """It strikes when the orders of the launcher's busiest year fall due."""
        prepared, index = PreparedPolicy.of(self._mission, policy), LAUNCHERS.index(launcher)
        usual = self._run(prepared)
        busiest = int(usual.orders[:, :, index].sum(axis=(0, 2)).argmax())
        due = (busiest + 0.5) * WEEKS_PER_YEAR + self._mission.scenario.launcher(launcher).mean_lead_weeks
        start = max(min(due - weeks / 2, self._mission.weeks - weeks), 0)
        return self._worst_year(usual, self._run(prepared.paused(index, start, weeks)), start)

    def flight_delayed(self, policy: TopUpPolicy, flight: FlightToBook, weeks: float) -> Disruption:
        prepared = PreparedPolicy.of(self._mission, policy)
        flights = prepared.rule.flights
        index = flight_index(flights, flight.launcher, flight.flight)
        struck = self._run(prepared.with_flight_delayed(index, weeks))
        return self._worst_year(self._run(prepared), struck, float(flights["date"][index]))

    def _worst_year(self, usual: Accounts, struck: Accounts, start_weeks: float) -> Disruption:
        scenario, years = self._mission.scenario, self._mission.own_years
        metric = (
            "chance_at_least" if list(scenario.service.targets) == ["chance_at_least"] else "availability"
        )
        first = min(int(start_weeks // WEEKS_PER_YEAR), years - 1)
        served = {year: (struck.service([year]), usual.service([year])) for year in range(first, years)}
        worst = min(served, key=lambda year: served[year][0][metric].value - served[year][1][metric].value)
        return Disruption(*served[worst], year_label(scenario, first + 1), year_label(scenario, worst + 1))
