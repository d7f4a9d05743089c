"""A scenario and a policy made ready for the event loop, and runs of it."""

import math
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import Launcher
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.long_run import engine, state
from orbitspares.simulation.long_run.failures import FailureSchedule, Hazard
from orbitspares.simulation.long_run.state import RunBooks, RunRule, RunWorld
from orbitspares.simulation.outages import OUTAGE_BINS
from orbitspares.simulation.waits import Wait, slow_lead_weeks

_SLOWEST_DRAIN = 20
"""The warm-up waits for a parking orbit's first stock to go even at this fraction of the failure rate."""


@dataclass(frozen=True)
class Setup:
    rule: RunRule
    hazard: Hazard
    place: Place | None
    launchers: tuple[Launcher, Launcher]
    plane_spacing: float
    """So many intervals lie between neighbouring planes. Mirroring the drift changes no statistic."""
    pauses: tuple[tuple[float, float], ...] = ((0.0, 0.0), (0.0, 0.0))
    """These are for each launcher, the weeks between which it is made to stand down."""

    @classmethod
    def of(cls, scenario: Scenario, policy: TopUpPolicy, place: Place | None) -> "Setup":
        shell = scenario.constellation
        rule = RunRule(scenario.constellation.planes)
        if place and policy.parking_orbits:
            rule = rule._replace(
                orbits=policy.parking_orbits,
                interval=place.lap_weeks / policy.parking_orbits,
                transfer=place.transfer_weeks,
                reorder_at=policy.parking_reorder_at or policy.fleet_reorder_at or 0,
                aimed=policy.fleet_reorder_at is not None,
                parking_launch=policy.parking_launch or 0,
            )
        if policy.direct_at is not None:
            rule = rule._replace(
                gap=policy.level - policy.direct_at,
                direct_launch=policy.direct_launch or 0,
                direct_launcher=LAUNCHERS.index(policy.direct_launcher or "auxiliary"),
            )
        launchers = scenario.primary, scenario.launcher(LAUNCHERS[rule.direct_launcher])
        spread = 1.0 if shell.pattern == "delta" else 0.5
        return cls(rule, Hazard.of(scenario), place, launchers, spread * rule.orbits / shell.planes)

    @property
    def lead_weeks(self) -> float:
        """Return the weeks of a slow delivery by the slower launcher in use."""
        primary, direct = map(slow_lead_weeks, self.launchers)
        return max(primary * (self.rule.orbits > 0), direct * (self.rule.direct_launch > 0))

    @property
    def settling_weeks(self) -> float:
        """Return the weeks in which a run forgets its start, which is at a random point of each cycle."""
        rule = self.rule
        rate = self.hazard.per_week
        if not rule.orbits:
            return 1.5 * self.lead_weeks
        drain = min(max(rule.planes * (rule.gap - 1) / 2 / rule.interval, rate / _SLOWEST_DRAIN), rate)
        cycle = rule.orbits * rule.parking_launch / drain
        return 1.5 * self.lead_weeks + 3 * rule.interval + rule.transfer + cycle

    @property
    def counts_stays(self) -> bool:
        """Only drag makes a stay matter."""
        return bool(self.place and self.place.station_keeping_kg_per_year)

    def world(self, failures: int) -> RunWorld:
        """Make a world with room for a run of so many failures."""
        rule = self.rule
        planes = np.zeros(rule.planes, state.PLANE)
        ahead = np.round(np.arange(rule.planes) * self.plane_spacing, 9)
        order = np.argsort(ahead % 1, kind="stable")
        planes["offset"] = (ahead % 1)[order]
        planes["first_orbit"] = np.floor(ahead)[order]
        launchers = [
            (*Wait.of(each), each.failure_probability, each.stand_down_weeks, *pause, 0.0)
            for each, pause in zip(self.launchers, self.pauses, strict=True)
        ]
        under_way = rule.planes * (rule.transfer / rule.interval + 2) if rule.orbits else 0
        climbs = np.zeros(2 ** math.ceil(math.log2(min(under_way, failures) + 2)), state.CLIMB)
        climbs["due"] = math.inf
        outstanding = self._most_outstanding()
        loads = max(rule.reorder_at, 0) // rule.parking_launch + outstanding if self.counts_stays else 0
        return RunWorld(
            np.zeros(1, state.CLOCK),
            planes,
            np.zeros(max(rule.orbits, 1), state.ORBIT),
            np.array(launchers, state.LAUNCHER),
            climbs,
            np.zeros(outstanding, state.LAUNCH),
            np.zeros(rule.planes + rule.orbits + 1, np.uint64),
            np.zeros((max(rule.orbits, 1), loads), state.LOAD),
        )

    def _most_outstanding(self) -> int:
        """More launches than these on order means that they pile up between stand-downs."""
        rule = self.rule
        hazard = self.hazard
        paused = max(end - start for start, end in self.pauses)
        satellites = 10 * hazard.per_week * (self.lead_weeks + paused)
        to_planes = satellites / rule.direct_launch + rule.planes if rule.direct_launch else 0
        to_parking = satellites / rule.parking_launch if rule.orbits else 0
        owed_on = 4 * rule.orbits + 2 * hazard.per_week * rule.interval / max(rule.parking_launch, 1)
        return int(200 + to_planes + to_parking + owed_on)

    def play(self, schedule: FailureSchedule, period_ends: Array, books: RunBooks) -> RunWorld:
        """Add one run to `books`. The world returned is as the run left it."""
        world = self.world(len(schedule.times))
        engine.run(self.rule, world, books, *schedule, period_ends)
        return world

    def new_books(
        self, rows: int, depths: int, *, level: int = -1, follow_planes: bool = True, trace_rows: int = 0
    ) -> RunBooks:
        weeks_at, failures_at, unmet_at = np.zeros((3, rows, depths))
        return RunBooks(
            np.zeros((rows, state.LEDGER_COLUMNS)),
            weeks_at,
            failures_at,
            unmet_at,
            np.zeros(OUTAGE_BINS if level >= 0 else 0),
            np.zeros(OUTAGE_BINS if self.counts_stays else 0),
            np.zeros((trace_rows, 4)),
            level,
            follow_planes,
        )
