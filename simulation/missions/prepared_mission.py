"""A mission made ready for the event loop: all that its runs share, whatever the policy."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammaincinv

from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.sections import Launcher, Mission
from orbitspares.formulation.schema.today import InOrbit, InProduction
from orbitspares.formulation.top_up.costs import year_ends
from orbitspares.formulation.top_up.lifetimes import (
    MISSION_LAWS,
    SPREAD_DEVIATIONS,
    ageing_pace,
    life_laws,
    long_run_failures_per_year,
    median_lives,
)
from orbitspares.simulation.missions.costs import owed_by_year
from orbitspares.simulation.missions.geometry import plane_nodes
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.draws import life_quantiles
from orbitspares.simulation.missions.loop.state import Lives
from orbitspares.simulation.waits import Wait

_STARTERS_PER_PLACE = 2**20
_YEAR_FACTORS = 4096
_MOST_YEARS_BEYOND = 20

Start = tuple[float, float, float]
"""A satellite's age and its pace of ageing on day one, and when it retires. Time is in weeks."""


def years_beyond(scenario: Scenario) -> int:
    """Return for how many more years a search holds a mission that continues, lest it run down at the end."""
    if not (scenario.mission and scenario.mission.continues):
        return 0
    weeks = max(scenario.satellite.build_weeks, scenario.primary.processing_weeks)
    return min(math.ceil((weeks + scenario.primary.mean_wait_weeks) / WEEKS_PER_YEAR), _MOST_YEARS_BEYOND)


class PreparedMission:
    def __init__(self, scenario: Scenario, believed: Satellite | None = None, beyond: int = 0) -> None:
        """The rule forecasts with the lives of `believed`. Runs go on for `beyond` years after the end."""
        assert scenario.mission
        self.scenario = scenario
        self.believed = believed or scenario.satellite
        self.terms: Mission = scenario.mission
        self.planes = scenario.constellation.planes
        ends = year_ends(self.terms.years)
        self.own_years = len(ends)
        self.year_ends = np.append(ends, len(ends) + np.arange(1.0, beyond + 1))
        self.weeks = float(self.year_ends[-1]) * WEEKS_PER_YEAR
        self.periods = [each for each in scenario.periods if self.terms.continues or each.weeks < self.weeks]
        self.strengths = self.periods[0].strengths
        """On day one."""
        self.greatest_strength = max(max(each.strengths) for each in self.periods)
        self.slots = max(each.slots for each in self.periods)
        """Of the shell at its greatest."""
        self.weeks_between_builds = WEEKS_PER_YEAR / (scenario.satellite.builds_per_year or math.inf)
        self.nodes = plane_nodes(scenario)
        self.ends_expected = long_run_failures_per_year(scenario) * float(self.year_ends[-1])
        """Roughly, in one run."""
        self.in_planes, self.parked = self._fleet_today()
        """Today's satellites, the oldest first. Both are empty for a new mission."""
        everyone = [start for place in (*self.in_planes, self.parked) for start in place]
        paces = {1.0, *(pace for _, pace, _ in everyone), *self.period_table["pace"].tolist()}
        self.fastest_pace = max(paces)
        self.oldest = max((age * pace for age, pace, _ in everyone), default=0.0)
        self.has_own_lives = len(paces) > 1 or any(retires < math.inf for _, _, retires in everyone)

    def _fleet_today(self) -> tuple[list[list[Start]], list[Start]]:
        today = self.scenario.today
        if today is None:
            return [], []
        if today.satellites is None:
            ages = today.ages_by_plane(self.planes, self.scenario.constellation.strengths)
            return [[(age * WEEKS_PER_YEAR, 1.0, math.inf) for age in plane] for plane in ages], []
        planes: list[list[Start]] = [[] for _ in range(self.planes)]
        for each in sorted(today.satellites, key=lambda satellite: satellite.launched):
            if each.plane != "parking":
                planes[each.plane - 1].append(self._start(each))
        return planes, list(map(self._start, today.parked))

    def _start(self, satellite: InOrbit) -> Start:
        today, usual = self.scenario.today, self.scenario.satellite.design_life_years
        assert today
        age = -today.years_until(satellite.launched) * WEEKS_PER_YEAR
        pace = ageing_pace(usual, satellite.design_life_years)
        retires = today.years_until(satellite.retires) * WEEKS_PER_YEAR if satellite.retires else math.inf
        return age, pace, retires

    @cached_property
    def ranks(self) -> Array:
        """Planes in order of what they hold, so that a plane meets the same draws whatever its number."""
        today = self.scenario.today
        if today is None:
            return np.arange(self.planes)
        booked: dict[int | str, list[tuple[object, int]]] = {}
        for each in today.booked:
            booked.setdefault(each.to, []).append((each.date, each.satellites))

        def holding(plane: int) -> tuple[object, ...]:
            ages = sorted((-age, pace, retires) for age, pace, retires in self.in_planes[plane])
            return ages, self.strength_table[:, plane].tolist(), sorted(booked.get(plane + 1, ()))

        return np.argsort(sorted(range(self.planes), key=holding))

    def starters(self, place: int, starts: list[Start]) -> Array:
        """Return the satellites with which a plane or a parking orbit starts."""
        found = np.zeros(len(starts), state.STARTER)
        found["age"], found["pace"], found["retires"] = np.reshape(starts, (-1, 3)).T
        found["place"] = place
        rank = self.ranks[place] if place < self.planes else place
        found["key"] = state.STARTER_KEY + rank * _STARTERS_PER_PLACE + np.arange(len(starts))
        return found

    @lru_cache(maxsize=64)  # noqa: B019 (the few missions that it keeps alive are small)
    def plane_starters(self, carried_spares: int) -> Array:
        new = (0.0, 1.0, math.inf)
        planes = self.in_planes or [[new] * (needs and needs + carried_spares) for needs in self.strengths]
        return np.concatenate([self.starters(plane, planes[plane]) for plane in np.argsort(self.ranks)])

    def _ready_weeks(self, batches: Sequence[InProduction]) -> Array:
        today = self.scenario.today
        weeks = [max(today.years_until(each.date), 0.0) * WEEKS_PER_YEAR for each in batches] if today else []
        return np.sort(np.repeat(np.array(weeks, float), [each.satellites for each in batches] or 0))

    @cached_property
    def in_production(self) -> Array:
        """When each satellite is ready, but for those that a booking will carry."""
        today = self.scenario.today
        return self._ready_weeks([each for each in today.in_production if not each.booked] if today else [])

    @cached_property
    def taken_turns(self) -> Array:
        """The latest times, a turn apart, that finish each satellite in production by its date."""
        ready = self._ready_weeks(self.scenario.today.in_production if self.scenario.today else [])
        steps = self.weeks_between_builds * np.arange(len(ready))
        return np.minimum.accumulate((ready - steps)[::-1])[::-1] + steps

    @cached_property
    def period_table(self) -> Array:
        usual = self.scenario.satellite.design_life_years
        rows = [
            (each.weeks, each.satellite_price, ageing_pace(usual, each.design_life_years))
            for each in self.periods
        ]
        return np.array(rows, state.PERIOD)

    @cached_property
    def strength_table(self) -> Array:
        """By period and plane, and last the shell's target."""
        return np.array([(*each.strengths, each.satellites_at_least or 0) for each in self.periods])

    def yearly_mean(self, by_period: Sequence[int] | Array) -> Array:
        """Return each year's mean of something that changes only from one period to the next."""
        bounds = np.append(0.0, self.year_ends) * WEEKS_PER_YEAR
        since = np.maximum(bounds[:, None] - self.period_table["starts"], 0)
        steps = np.diff(np.asarray(by_period)[: len(self.periods)], prepend=0)
        return np.diff(since, axis=0) / np.diff(bounds)[:, None] @ steps

    @cached_property
    def planes_needed(self) -> Array:
        """Each year's mean number of planes that have a strength."""
        return self.yearly_mean(np.count_nonzero(self.strength_table[:, :-1], axis=1))

    @lru_cache(maxsize=64)  # noqa: B019 (as above)
    def launch_prices(self, largest: int) -> Array:
        """By period, launcher and size."""
        prices = np.zeros((len(self.periods), len(LAUNCHERS), largest + 1))
        for at, period in enumerate(self.periods):
            for by, name in enumerate(self.scenario.launcher_names):
                prices[at, by, 1:] = [period.launch_price(name, size) for size in range(1, largest + 1)]
        return prices

    @cached_property
    def budget_years(self) -> int:
        """The years in which an order of the mission may be paid for, unless it queues at the factory."""
        terms = self.scenario.satellite.build_weeks, *self.launchers["fixed"]
        return len(self.year_ends) + math.ceil(max(terms) / WEEKS_PER_YEAR)

    @cached_property
    def budgets(self) -> Array:
        """What each of those years has left after today's orders, or nothing without a budget."""
        limits, years = self.scenario.limits, self.budget_years
        if limits.budget is None:
            return np.zeros(0)
        owed = sum(owed_by_year(self.scenario, np.arange(1.0, years + 1)).values())
        return np.array([limits.budget_in(year + 1) for year in range(years)]) - owed

    @cached_property
    def lives(self) -> Lives:
        satellite = self.scenario.satellite
        return Lives(
            rate=satellite.failure_rate_per_year / WEEKS_PER_YEAR,
            shape=satellite.wear_out_shape or 0.0,
            scale=(satellite.wear_out_years or 1.0) * WEEKS_PER_YEAR,
            retire_at=(satellite.retire_at_years or math.inf) * WEEKS_PER_YEAR,
            early_loss=satellite.early_loss_probability,
            spares_age=satellite.spares_age,
            rate_sigma=math.log(satellite.failure_rate_spread) / SPREAD_DEVIATIONS,
            scale_sigma=math.log(satellite.wear_out_spread) / SPREAD_DEVIATIONS,
            starts_new=self.scenario.today is None,
            quantiles=life_quantiles(satellite.wear_out_shape or 1.0),
            laws=_ranked_laws(satellite),
            year_factors=_year_factors(satellite.yearly_variation),
        )

    @cached_property
    def launchers(self) -> Array:
        both = self.scenario.primary, self.scenario.auxiliary or self.scenario.primary
        return np.array(list(map(_launcher_record, both)), state.LAUNCHER)


def _launcher_record(launcher: Launcher) -> tuple[float, ...]:
    risks = launcher.failure_probability, launcher.stand_down_weeks
    return (
        *Wait.of(launcher),
        launcher.mean_lead_weeks,
        0,
        *risks,
        bool(launcher.flies_every_weeks),
        0,
        0,
        0,
        0,
    )


def _ranked_laws(satellite: Satellite) -> Array:
    """Rank them by median life, so that a group of runs shares out the short and long lives evenly."""
    if satellite.lives is None and satellite.wear_out_shape_spread == 1:
        return np.zeros((0, 3))
    laws = life_laws(satellite, MISSION_LAWS)
    return laws[np.argsort(median_lives(laws), kind="stable")] * (1 / WEEKS_PER_YEAR, 1, WEEKS_PER_YEAR)


@lru_cache(maxsize=8)
def _year_factors(deviation: float) -> Array:
    if not deviation:
        return np.zeros(0)
    factors = gammaincinv(deviation**-2, (np.arange(_YEAR_FACTORS) + 0.5) / _YEAR_FACTORS)
    return factors / factors.mean()
