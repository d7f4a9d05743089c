"""A mission and a policy made ready for the event loop, and runs of it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.sections import Mission
from orbitspares.formulation.top_up.costs import year_ends
from orbitspares.formulation.top_up.lifetimes import long_run_failures_per_year
from orbitspares.formulation.top_up.parking_place import Place, place_of
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.measurement import PiledUp
from orbitspares.simulation.missions.forecasts import forecast_of
from orbitspares.simulation.missions.geometry import Geometry, geometry_of, plane_nodes
from orbitspares.simulation.missions.loop import engine, state
from orbitspares.simulation.missions.loop.draws import life_quantiles
from orbitspares.simulation.missions.loop.state import Books, Forecast, Lives, Rule, World
from orbitspares.simulation.outages import OUTAGE_BINS
from orbitspares.simulation.waits import Wait

Seed = tuple[int, ...]
"""The user's seed, then whatever tells one use of it from another."""

MAX_SATELLITES, MAX_ORDER_CELLS = 8_000_000, 250_000
"""In one mission: satellites, and years times the largest launch."""

_SPREAD_DEVIATIONS = NormalDist().inv_cdf(0.975)
_FIRST_KEY, _KEYS_PER_PLACE, _BOOKED_KEY = 2**50, 2**20, 2**51  # apart from the keys of later launches
_MORE_ROOM, _MOST_ROOM = 4, 256
_BUCKETS_PER_END = 2


class Shell:
    """What the flights of one mission share, whatever the policy."""

    def __init__(self, scenario: Scenario, believed: Satellite | None = None) -> None:
        """The rule forecasts with the lives of `believed`, by default the scenario's."""
        assert scenario.mission
        shell, satellite, today = scenario.constellation, scenario.satellite, scenario.today
        self.scenario, self.believed = scenario, believed or satellite
        self.mission: Mission = scenario.mission
        self.planes, self.slots = shell.planes, shell.satellites_per_plane
        self.weeks, self.year_ends = self.mission.years * WEEKS_PER_YEAR, year_ends(self.mission.years)
        self.nodes = plane_nodes(scenario)
        self.ages = today.ages_by_plane(shell.planes, shell.strengths) if today else []
        self.parked_ages = [-today.years_until(each.launched) for each in today.parked] if today else []
        self.oldest = WEEKS_PER_YEAR * max(
            (each[0] for each in (*self.ages, self.parked_ages) if each), default=0
        )
        self.ends_expected = long_run_failures_per_year(scenario) * self.mission.years
        """Roughly, in one mission."""
        self.lives = Lives(
            satellite.failure_rate_per_year / WEEKS_PER_YEAR,
            satellite.wear_out_shape or 0.0,
            (satellite.wear_out_years or 1.0) * WEEKS_PER_YEAR,
            (satellite.retire_at_years or math.inf) * WEEKS_PER_YEAR,
            satellite.early_loss_probability,
            satellite.spares_age,
            math.log(satellite.failure_rate_spread) / _SPREAD_DEVIATIONS,
            math.log(satellite.wear_out_spread) / _SPREAD_DEVIATIONS,
            today is None,
            life_quantiles(satellite.wear_out_shape or 1.0),
        )

    @cached_property
    def in_planes_today(self) -> Array:
        counts = [len(ages) for ages in self.ages]
        return _starters(np.repeat(np.arange(self.planes), counts), np.concatenate(self.ages))

    @cached_property
    def launchers(self) -> Array:
        both = self.scenario.primary, self.scenario.auxiliary or self.scenario.primary
        return np.array(
            [
                (
                    *Wait.of(each),
                    each.mean_lead_weeks,
                    each.failure_probability,
                    each.stand_down_weeks,
                    0,
                    0,
                    0,
                )
                for each in both
            ],
            state.LAUNCHER,
        )


def _starters(places: Array, years: Array | float) -> Array:
    """Each is keyed by its place and its rank there."""
    starters = np.zeros(len(places), state.STARTER)
    rank = np.arange(len(places)) - np.searchsorted(places, places)
    starters["place"], starters["age"] = places, years * WEEKS_PER_YEAR
    starters["key"] = _FIRST_KEY + places * _KEYS_PER_PLACE + rank
    return starters


class Played(NamedTuple):
    books: Books
    longest_outage: float


@dataclass(frozen=True)
class Flight:
    shell: Shell
    policy: TopUpPolicy
    place: Place | None
    geometry: Geometry
    rule: Rule
    lives: Lives
    launchers: Array

    @classmethod
    def of(cls, shell: Shell, policy: TopUpPolicy) -> "Flight":
        scenario = shell.scenario
        if policy.direct_at is not None and policy.direct_at < -shell.slots:
            raise InputError(
                f"policy.direct_at: a plane of {shell.slots} can never be {-policy.direct_at} short; "
                f"give {-shell.slots} or more"
            )
        place = place_of(scenario, policy)
        geometry = geometry_of(scenario, place, policy.parking_orbits or 1, shell.nodes)
        rule = _rule(shell, policy, place, geometry)
        flight = cls(shell, policy, place, geometry, rule, shell.lives, shell.launchers)
        if flight.largest_launch * len(shell.year_ends) > MAX_ORDER_CELLS:
            raise InputError(
                f"mission.years: times the largest launch, {flight.largest_launch:,}, they pass the limit of "
                f"{MAX_ORDER_CELLS:,}; shorten the mission, or leave it out for the long run"
            )
        return flight

    def paused(self, launcher: int, start: float, weeks: float) -> "Flight":
        launchers = self.launchers.copy()
        launchers["pause_from"][launcher], launchers["pause_until"][launcher] = start, start + weeks
        return replace(self, launchers=launchers)

    @cached_property
    def forecast(self) -> Forecast:
        shell, policy, rule = self.shell, self.policy, self.rule
        parking, direct = policy.parking_look_ahead_weeks or 0.0, policy.direct_look_ahead_weeks or 0.0
        spans = rule.transfer + rule.interval, float(parking), float(direct)
        forecast = forecast_of(shell.believed, shell.oldest, shell.weeks, spans)
        return forecast if rule.looks_ahead else forecast._replace(by_age=False)

    @cached_property
    def starters(self) -> Array:
        shell, rule = self.shell, self.rule
        if shell.scenario.today:
            orbits = np.array(self.geometry.parked_in, dtype=int)
            order = np.argsort(orbits, kind="stable")
            parked = _starters(rule.planes + orbits[order], np.array(shell.parked_ages)[order])
            return np.concatenate((shell.in_planes_today, parked))
        counts = [rule.slots + self.policy.carried_spares] * rule.planes
        counts += [self.policy.parking_start or 0] * rule.orbits
        return _starters(np.repeat(np.arange(len(counts)), counts), 0.0)

    @cached_property
    def booked(self) -> Array:
        """One for parking is aimed late if the rule is, and otherwise goes to the orbit that has least."""
        rule, today = self.rule, self.shell.scenario.today
        stocks = np.bincount(np.array(self.geometry.parked_in, dtype=int), minlength=max(rule.orbits, 1))
        rows = []
        for number, each in enumerate(today.booked if today else ()):
            if each.to != "parking":
                place = each.to - 1
            elif rule.aimed:
                place = rule.planes + rule.orbits
            else:
                place = rule.planes + int(stocks.argmin())
                stocks[stocks.argmin()] += each.satellites
            due = today.years_until(each.date) * WEEKS_PER_YEAR if today else 0.0
            rows.append((due, _BOOKED_KEY + number, place, each.satellites, LAUNCHERS.index(each.launcher)))
        return np.array(rows, state.LAUNCH)

    @cached_property
    def largest_launch(self) -> int:
        rule = self.rule
        sizes = rule.parking_launch, rule.direct_launch, rule.direct_capacity
        return max(*sizes, int(self.booked["satellites"].max(initial=0)))

    def play(
        self, seed: Seed, runs: int, *, apart: bool = False, log_rows: int = 0, orders_logged: int = 0
    ) -> Played:
        """One group of missions, summed or each kept `apart`."""
        shell, room = self.shell, 1
        key = np.random.SeedSequence([len(seed), *seed]).generate_state(1, np.uint64)[0]
        while True:
            world, books = self._world(key, runs, room), self._books(runs * apart, log_rows, orders_logged)
            arguments = self.starters, self.booked, shell.year_ends * WEEKS_PER_YEAR, runs
            engine.run(self.rule, self.lives, self.forecast, world, books, *arguments)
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

    def _world(self, key: np.uint64, runs: int, room: int) -> World:
        """A first guess at the room that a mission needs, times `room`."""
        rule, shell = self.rule, self.shell
        places = rule.planes + max(rule.orbits, 1) + 1
        satellites = 2 * (len(self.starters) + int(shell.ends_expected)) + places * self.largest_launch + 64
        cohorts = room * (2 * rule.slots + 32) * self.forecast.by_age
        strata = 1 << (runs - 1).bit_length()
        return World(
            np.zeros(1, state.CLOCK),
            np.empty(min(room * satellites, MAX_SATELLITES), state.SATELLITE),
            np.zeros(places, state.PLACE),
            np.empty((places, cohorts), state.COHORT),
            np.full(_BUCKETS_PER_END * int(shell.ends_expected) + 8, state.NONE, np.int32),
            np.empty(room * (rule.planes * rule.slots + 4 * places + 64) + len(self.booked), state.LAUNCH),
            self.launchers.copy(),
            self.geometry.passes,
            np.zeros(state.INTEGRALS, np.int64),
            key,
            strata,
            1 / strata,
        )

    def _books(self, runs_apart: int, log_rows: int, orders_logged: int) -> Books:
        rows, sizes = len(self.shell.year_ends) * max(runs_apart, 1), self.largest_launch + 1
        return Books(
            np.zeros((rows, state.LEDGER_COLUMNS)),
            np.zeros((rows, len(LAUNCHERS), sizes)),
            np.zeros(OUTAGE_BINS),
            np.zeros(state.STAY_BINS + 1),
            np.zeros(log_rows, state.EVENT),
            orders_logged,
            np.zeros((runs_apart, math.ceil(self.shell.weeks / state.REVIEW_WEEKS)), np.int32),
        )


def _rule(shell: Shell, policy: TopUpPolicy, place: Place | None, geometry: Geometry) -> Rule:
    scenario, last = shell.scenario, policy.last_order_years
    rule = Rule(
        planes=shell.planes,
        slots=shell.slots,
        weeks=shell.weeks,
        end=math.inf if shell.mission.continues else shell.weeks,
        may_miss=shell.planes * shell.slots - (scenario.service.satellites_at_least or 0),
        ground_spares=scenario.today.ground_spares if scenario.today else 0,
        build_weeks=scenario.satellite.build_weeks,
        last_order=math.inf if last is None else float(last * WEEKS_PER_YEAR),
        looks_ahead=policy.looks_ahead,
        caution=policy.caution or 0.0,
        top_up_to=policy.level,
    )
    if place and policy.parking_orbits:
        aimed = policy.fleet_reorder_at is not None
        rule = rule._replace(
            orbits=policy.parking_orbits,
            interval=place.lap_weeks / policy.parking_orbits,
            transfer=place.transfer_weeks,
            phase=0.0 if geometry.dated else math.nan,
            aimed=aimed,
            reorder_at=(policy.fleet_reorder_at if aimed else policy.parking_reorder_at) or 0,
            parking_launch=policy.parking_launch or 0,
        )
    if policy.direct_at is not None and policy.direct_launcher:
        most_lacked = shell.slots + policy.direct_at + 1 + abs(rule.caution) * math.sqrt(shell.slots)
        rule = rule._replace(
            direct_at=policy.direct_at,
            direct_launch=policy.direct_launch or 0,
            direct_capacity=min(
                scenario.launcher(policy.direct_launcher).capacity, math.ceil(most_lacked), MAX_STOCK
            ),
            direct_launcher=LAUNCHERS.index(policy.direct_launcher),
        )
    return rule
