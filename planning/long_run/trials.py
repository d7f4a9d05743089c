"""A trial: one simulation of a design, read at every level. It holds no prices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammainc

from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.lifetimes import worst_shortfalls
from orbitspares.formulation.parking_place import place_of
from orbitspares.formulation.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up_costs import Usage, annuity_years, discount_weights, year_ends
from orbitspares.formulation.top_up_policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.long_run.design import Design
from orbitspares.simulation.long_run import flows, state
from orbitspares.simulation.long_run.course import Course, new_books
from orbitspares.simulation.long_run.failures import Hazard
from orbitspares.simulation.long_run.state import Array
from orbitspares.simulation.service import cluster_size

CURVES = ("unfilled", "unfilled_error", "short", "short_error", "in_planes", "in_planes_discounted")
"""By level from 0: the shares of failures unfilled and of time short, their standard errors, and spares."""
RESOURCES = ("total_spares", "primary_launches_per_year", "auxiliary_launches_per_year")
MAX_SETTLING_FAILURES = 2e6

_SEARCH_STREAM = 4
_BATCHES, _PIECE = 8, 2**19
_OVERHEAD = 4000  # setting a trial up takes as long as this many failures
_USE_MARGIN = 2.0  # so that a channel which counts here still does when the policy is confirmed


def rung_size(rung: int) -> int:
    """The failures in a trial of that rung."""
    return 2**15 * 4**rung


@dataclass(frozen=True, eq=False)
class Trial:
    design: Design
    rung: int
    seed: int
    work: float
    """In the time that one failure takes to simulate."""
    strategy: TopUpStrategy | None
    """In practice. None where launches pile up, or the design is too slow to simulate."""
    unseen: float
    """Events too rare to show in this trial may leave about this share of failures unfilled."""
    propellant_kg: float
    usage: Usage
    """Discounted, and without the spares in planes."""
    resources: Array
    """Each of RESOURCES, undiscounted and without the spares in planes or a mission's first launches."""
    resource_errors: Array
    curves: Array
    """A row for each of CURVES."""

    @cached_property
    def policy(self) -> TopUpPolicy:
        """At an arbitrary level."""
        return self.design.at(min(self.design.gap, MAX_STOCK))


def run_trials(scenario: Scenario, seed: int, batch: tuple[int, Sequence[Design]]) -> list[Trial]:
    """Designs of one rung, which all meet the same failures."""
    rung, designs = batch
    hazard, size = Hazard.of(scenario), rung_size(rung)
    pieces = math.ceil(size / max(_PIECE, hazard.work_per_mission))
    runs = [_Run(scenario, hazard, design, size / pieces) for design in designs]
    for piece in range(pieces):
        if going := [run for run in runs if not run.abandoned]:
            weeks = max(run.ends[-1] for run in going)
            weeks = weeks if scenario.mission else 2 ** (math.ceil(2 * math.log2(weeks)) / 2)
            schedule = _schedule(hazard, (seed, _SEARCH_STREAM, rung, piece), weeks, going[0].missions or 1)
            for run in going:
                run.abandoned = bool(run.course.play(schedule, run.ends, run.books).clock["piled_up"][0])
    return [run.trial(rung, seed, pieces) for run in runs]


_schedule = lru_cache(maxsize=6)(Hazard.schedule)
"""The batches of a round share their failures."""


class _Run:
    """The long run is one run cut into batches. Missions take turns among as many groups."""

    def __init__(self, scenario: Scenario, hazard: Hazard, design: Design, size: float) -> None:
        self.scenario, self.design, mission = scenario, design, scenario.mission
        policy = design.at(min(design.gap, MAX_STOCK))
        self.course = course = Course.of(scenario, policy, hazard, place_of(scenario, policy))
        if mission:
            self.missions = max(round(size / hazard.work_per_mission), 1)
            self.groups = min(self.missions, _BATCHES)
            self.missions -= self.missions % self.groups
            years = year_ends(mission.years) if mission.discount_rate else np.array([mission.years])
            self.ends, self.years = years * WEEKS_PER_YEAR, mission.years * self.missions / self.groups
            self.abandoned, rows = False, self.groups * len(years)
        else:
            settling = course.settling_weeks
            weeks = max(size / hazard.per_week, 2 * settling)
            self.missions, self.groups, self.years = 0, _BATCHES, weeks / _BATCHES / WEEKS_PER_YEAR
            self.ends = settling + np.linspace(0, weeks, _BATCHES + 1)
            self.abandoned, rows = settling * hazard.per_week > MAX_SETTLING_FAILURES, _BATCHES + 1
        follow = bool(mission or design.gap)
        self.books = new_books(rows, _depths(course), warm_up=not mission, follow_planes=follow)

    def trial(self, rung: int, seed: int, pieces: int) -> Trial:
        course, ledger = self.course, self.books.ledger
        setting_up = course.hazard.work_per_mission * self.missions * pieces if self.missions else 0
        failures, passes = ledger[:, state.FAILURES].sum(), ledger[:, state.PASSES].sum()
        work = float(max(failures, setting_up, passes) + _OVERHEAD)
        if self.abandoned:
            nothing = np.zeros(len(RESOURCES))
            return Trial(
                self.design,
                rung,
                seed,
                work,
                None,
                1,
                0,
                Usage(0, 0, 0, 0, 0),
                nothing,
                nothing,
                np.ones((len(CURVES), 1)),
            )
        years, totals = self.years * pieces, self._summed(ledger)
        by_group = (
            flows.counted_usage(totals, years)
            if self.missions
            else flows.balanced_usage(course, totals, years)
        )
        usage = Usage(*np.mean(by_group, axis=1).tolist())
        resources = np.array([by_group.spares, *flows.launches_by_launcher(course.rule, by_group)])
        discounted = (
            Usage(*map(float, flows.counted_usage(self._discounted(ledger), years)))
            if self.missions
            else usage
        )
        unseen = (
            cluster_size(course.rule.parking_launch, course.rule.direct_launch)
            / 5
            / max(totals[:, state.FAILURES].sum(), 1)
        )
        return Trial(
            self.design,
            rung,
            seed,
            work,
            flows.strategy_in_use(course, usage, _USE_MARGIN),
            float(unseen),
            flows.propellant_kg(course, usage),
            discounted,
            resources.mean(axis=1),
            resources.std(axis=1) / math.sqrt(max(self.groups - 1, 1)),
            self._curves(years, unseen),
        )

    def _summed(self, rows: Array) -> Array:
        """By group."""
        return rows.reshape(self.groups, len(self.ends), -1).sum(axis=1) if self.missions else rows[1:]

    def _discounted(self, rows: Array) -> Array:
        """For a mean group, scaled so that a steady flow keeps its size."""
        mission = self.scenario.mission
        assert mission is not None
        weights = (
            discount_weights(mission, self.ends / WEEKS_PER_YEAR) * mission.years / annuity_years(mission)
        )
        return weights @ rows.reshape(self.groups, len(self.ends), -1).mean(axis=0)

    def _curves(self, years: float, unseen: float) -> Array:
        books, planes = self.books, self.course.rule.planes
        if books.follow_planes:
            at_depth = self._summed(books.weeks_at) / (years * WEEKS_PER_YEAR * planes)
        else:
            at_depth = _depths_from_passes(self.course, self._summed(books.unmet_at), years)
        # At a constant rate failures see the planes as time does, which is the quieter measure.
        met = self._summed(books.failures_at) if self.course.hazard.wear_out else at_depth
        unfilled, unfilled_error = _tail(met, unseen)
        deep, deep_error = _tail(at_depth, unseen)
        short, short_error = np.append(deep[1:], deep[-1]), np.append(deep_error[1:], deep_error[-1])
        in_planes = discounted = planes * _spares(at_depth.mean(axis=0))
        if self.missions:
            discounted = _spares(self._discounted(books.weeks_at) / (years * WEEKS_PER_YEAR))
            most_unfilled, most_short = worst_shortfalls(self.scenario, np.arange(len(short)))
            if (
                met.sum() == 0 or most_unfilled[1] < 1
            ):  # failures are rare, so what is certain is the better guide
                unfilled_error = np.clip(most_unfilled - unfilled, 0, unfilled_error)
                unfilled = np.where(
                    unfilled > 0, np.minimum(unfilled, most_unfilled), most_unfilled * (met.sum() < 100)
                )
                short = np.minimum(short, most_short)
        length = max(np.count_nonzero(unfilled > 1e-9) + 1, 2)
        return np.array([unfilled, unfilled_error, short, short_error, in_planes, discounted])[:, :length]


def _depths(course: Course) -> int:
    """More than a plane is likely ever to reach."""
    rule, hazard = course.rule, course.hazard
    weeks = hazard.mission_weeks or 2 * course.lead_weeks + rule.transfer + 3 * rule.interval * (
        not rule.direct_launch
    )
    mean = hazard.per_week / rule.planes * weeks + 2 * max(-rule.reorder_at, 0) * rule.orbits / rule.planes
    return int(min(mean + 7 * math.sqrt(mean) + 12 + (rule.gap if rule.direct_launch else 0), MAX_STOCK + 2))


def _tail(weights: Array, unseen: float) -> tuple[Array, Array]:
    """The share at or beyond each depth, and its standard error: the groups' spread, pooled with a guess."""
    beyond = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    groups, totals = len(beyond), beyond[:, :1]
    whole = max(float(totals.sum()), 1e-300)
    share = beyond.sum(axis=0) / whole
    squares = np.square(beyond - share * totals).sum(axis=0) * groups / whole / whole
    return share, np.sqrt((squares + 3 * unseen * share * np.abs(1 - share)) / (groups + 2))


def _spares(at_depth: Array) -> Array:
    """E[(level - depth)+] at each level."""
    return np.append(0, np.cumsum(np.cumsum(at_depth))[:-1])


def _depths_from_passes(course: Course, unmet: Array, years: float) -> Array:
    """Without direct launches, a plane's depth is exactly what its last pass left unmet, plus Poisson demand
    over the transfer and a uniform share of an interval. Only the first is simulated.
    """
    rule, depths = course.rule, unmet.shape[1]
    left = unmet / (rule.planes * years * WEEKS_PER_YEAR / rule.interval)
    left[:, 0] = np.maximum(1 - left[:, 1:].sum(axis=1), 0)
    least, most = (
        np.array([rule.transfer, rule.transfer + rule.interval]) * course.hazard.per_week / rule.planes
    )
    counts = np.arange(1, depths + 1)
    demand = np.maximum(gammainc(counts, most) - gammainc(counts, least), 0) / (most - least)
    at_depth = np.array([np.convolve(row, demand)[:depths] for row in left])
    at_depth[:, -1] += np.maximum(1 - at_depth.sum(axis=1), 0)
    return at_depth
