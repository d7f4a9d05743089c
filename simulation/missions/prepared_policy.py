"""A policy made ready for the event loop, and runs of it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.top_up.earlier_policies import refuse_earlier
from orbitspares.formulation.top_up.parking_place import Place, place_of
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.formulation.top_up.supply_times import spans_of
from orbitspares.simulation.compile_notices import announce_compiling
from orbitspares.simulation.measurement import PiledUp
from orbitspares.simulation.missions.forecasts import forecast_of, own_copies
from orbitspares.simulation.missions.geometry import Geometry, geometry_of
from orbitspares.simulation.missions.loop import engine, katz, state
from orbitspares.simulation.missions.loop.state import Beliefs, Books, Forecast, Lives, Rule, World
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.rules import largest_launch, rule_of
from orbitspares.simulation.outages import OUTAGE_BINS
from orbitspares.simulation.statistics import Seed

MAX_SATELLITES, MAX_ORDER_CELLS = 8_000_000, 250_000
"""In one mission: satellites, and years times the largest launch."""

_MORE_ROOM, _MOST_ROOM = 4, 256
_BUCKETS_PER_END = 2
_SPARE_ROOM = 64
_ROUNDING = 1e-9

announce_compiling(engine.run, "the simulator of missions")


class Played(NamedTuple):
    books: Books
    longest_outage: float


def _lacks_only_grow(mission: PreparedMission, rule: Rule, forecast: Forecast, beliefs: Beliefs) -> bool:
    """Whether each plane is judged alone, and its lack for a direct launch never shrinks as it ages."""
    losses = forecast.chances[:, forecast.columns[state.FOR_DIRECT], state.LOSS]
    is_alone = rule.by_risk and not (
        rule.watches_shell or mission.launchers["has_calendar"][rule.direct_launcher]
    )
    is_steady = len(rule.periods) == 1 and not len(beliefs.weights)
    return bool(is_alone and is_steady and (np.diff(losses) > -_ROUNDING).all())


@dataclass(frozen=True)
class PreparedPolicy:
    mission: PreparedMission
    policy: TopUpPolicy
    place: Place | None
    geometry: Geometry
    rule: Rule
    forecast: Forecast
    beliefs: Beliefs
    lives: Lives
    launchers: Array

    @classmethod
    def of(cls, mission: PreparedMission, policy: TopUpPolicy) -> "PreparedPolicy":
        refuse_earlier(vars(policy))
        scenario, strength = mission.scenario, mission.greatest_strength
        if policy.direct_at is not None and policy.direct_at < -strength:
            raise InputError(
                f"policy.direct_at: a plane of {strength} can never be {-policy.direct_at} short; "
                f"give {-strength} or more"
            )
        place = place_of(scenario, policy)
        geometry = geometry_of(scenario, place, policy.parking_orbits or 1, mission.nodes)
        rule = rule_of(mission, policy, place, geometry)
        spans = tuple(spans_of(scenario, policy, place))
        tables = forecast_of(mission, spans, doubts=policy.rule == "risk", learns=bool(policy.learns))
        rule = rule._replace(skips_covered_planes=_lacks_only_grow(mission, rule, *tables))
        prepared = cls(mission, policy, place, geometry, rule, *tables, mission.lives, mission.launchers)
        if prepared.largest_launch * mission.own_years > MAX_ORDER_CELLS:
            raise InputError(
                f"mission.years: times the largest launch, {prepared.largest_launch:,}, they pass the limit "
                f"of {MAX_ORDER_CELLS:,}; shorten the mission, or leave it out for the long run"
            )
        return prepared

    def with_rule(self, **changes: object) -> "PreparedPolicy":
        return replace(self, rule=self.rule._replace(**changes))  # type: ignore[arg-type]

    def paused(self, launcher: int, start: float, weeks: float) -> "PreparedPolicy":
        launchers = self.launchers.copy()
        launchers["pause_from"][launcher], launchers["pause_until"][launcher] = start, start + weeks
        return replace(self, launchers=launchers)

    def with_flight_delayed(self, index: int, weeks: float) -> "PreparedPolicy":
        """An infinite delay cancels the flight on its date, and its satellites return to the ground."""
        flights = self.rule.flights.copy()
        flights["delay"][index] = weeks
        return self.with_rule(flights=flights)

    @cached_property
    def starters(self) -> Array:
        mission = self.mission
        parked = [[(0.0, 1.0, math.inf)] * (self.policy.parking_start or 0) for _ in range(self.rule.orbits)]
        if mission.scenario.today:
            parked = [[] for _ in range(max(self.rule.orbits, 1))]
            for orbit, start in zip(self.geometry.parked_in, mission.parked, strict=True):
                parked[orbit].append(start)
        in_orbits = [mission.starters(mission.planes + at, each) for at, each in enumerate(parked) if each]
        return np.concatenate((mission.plane_starters(self.policy.carried_spares), *in_orbits))

    @cached_property
    def largest_launch(self) -> int:
        return largest_launch(self.rule)

    def play(
        self, seed: Seed, runs: int, *, apart: bool = False, log_rows: int = 0, orders_logged: int = 0
    ) -> Played:
        """Run one group of missions, summed or each kept `apart`."""
        key = np.random.SeedSequence([len(seed), *seed]).generate_state(1, np.uint64)[0]
        year_ends = self.mission.year_ends * WEEKS_PER_YEAR
        room = 1
        while True:
            forecast, beliefs = own_copies(self.forecast, self.beliefs)
            world = self._world(key, runs, room, beliefs)
            books = self._books(runs if apart else 0, log_rows, orders_logged)
            engine.run(self.rule, self.lives, forecast, world, books, self.starters, year_ends, runs)
            clock = world.clock[0]
            if not clock["out_of_room"]:
                return Played(
                    books._replace(log=books.log[: clock["logged"]]), float(clock["longest_outage"])
                )
            room *= _MORE_ROOM
            if room > _MOST_ROOM or clock["satellites"] >= MAX_SATELLITES:
                raise PiledUp(
                    "policy: it orders launches faster than they can fly, or far more satellites than can "
                    "fail; use larger launches, or lower its stocks"
                )

    def _world(self, key: np.uint64, runs: int, room: int, beliefs: Beliefs) -> World:
        """Make a first guess at the room that a mission needs, times `room`."""
        rule, mission = self.rule, self.mission
        places = np.zeros(rule.planes + max(rule.orbits, 1) + 1, state.PLACE)
        places["rank"] = np.append(mission.ranks, np.arange(rule.planes, len(places)))
        ends = int(mission.ends_expected)
        if len(self.lives.laws):  # a mission may draw short lives
            room *= _MORE_ROOM
        satellites = 2 * (max(len(self.starters), mission.slots) + ends) + len(places) * self.largest_launch
        satellites += int(rule.given["satellites"].sum()) + _SPARE_ROOM
        satellites = min(room * satellites, MAX_SATELLITES)
        cohorts = 0 if not rule.by_risk else room * (2 * mission.greatest_strength + _SPARE_ROOM // 2)
        launches = room * (mission.slots + 4 * len(places) + _SPARE_ROOM) + len(rule.booked) + len(rule.given)
        in_stock = rule.ground_spares + len(rule.in_production)
        line = np.empty(satellites + in_stock + room * rule.minimum_build, state.BUILT_SATELLITE)
        line[: rule.ground_spares] = 0.0, 1.0, False
        years = math.ceil(mission.weeks / WEEKS_PER_YEAR) if len(self.lives.year_factors) else 0
        strata = 1 << (runs - 1).bit_length()
        return World(
            clock=np.zeros(1, state.CLOCK),
            satellites=np.empty(satellites, state.SATELLITE),
            places=places,
            calls=np.zeros(rule.planes, state.CALL),
            reserves=np.full((rule.risks.shape[1], katz.TABULATED_MEANS), state.NONE, np.int16),
            cohorts=np.empty((len(places), cohorts), state.COHORT),
            buckets=np.full(_BUCKETS_PER_END * ends + 8, state.NONE, np.int32),
            launches=np.empty(launches, state.LAUNCH),
            launchers=self.launchers.copy(),
            counts_by_date=np.zeros(len(rule.booked), np.int64),
            has_flown=np.zeros(len(rule.flights), bool),
            given_left=np.zeros(len(rule.given), np.int64),
            spent=np.zeros(mission.budget_years),
            line=line,
            year_factors=np.empty(years),
            wear=np.empty(years),
            passes=self.geometry.passes,
            counts=np.zeros(state.INTEGRALS, np.int64),
            beliefs=beliefs,
            key=key,
            strata=strata,
            stratum_width=1 / strata,
        )

    def _books(self, runs_apart: int, log_rows: int, orders_logged: int) -> Books:
        rows = len(self.mission.year_ends) * max(runs_apart, 1)
        return Books(
            ledger=np.zeros((rows, state.LEDGER_COLUMNS)),
            orders=np.zeros((rows, len(LAUNCHERS), self.largest_launch + 1)),
            outages=np.zeros(OUTAGE_BINS),
            stays=np.zeros(state.STAY_BINS + 1),
            log=np.zeros(log_rows, state.EVENT),
            orders_logged=orders_logged,
            counted=np.zeros((runs_apart, math.ceil(self.mission.weeks / state.REVIEW_WEEKS)), np.int32),
        )
