"""A mission's service and use of resources, in the periods over which targets and limits hold."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np
from scipy.special import bdtrc

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.lifetimes import chance_of_ending
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.measurement import LIMITED_METRICS
from orbitspares.simulation.missions.costs import FirstStock, spare_years
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_mission import PreparedMission

SERVICES = ("plane_fill_rate", "availability", "chance_at_least")
NEGLIGIBLE_FAILURES = 1e-3
"""A year with a smaller share of a mean year's failures has no fill rate to hold."""
_NEXT_TO_NONE = 1e-9
"""So many planes stand for none, so that a year in which none is needed misses nothing."""
_FAR_TAIL = 3
"""A spread to this power is nearly six deviations."""


def misses(mission: PreparedMission, ledger: Array, runs: Array) -> dict[str, tuple[Array, Array]]:
    """For each of SERVICES, by group and year: what was missed, and out of how much."""
    weeks = np.outer(runs, np.diff(mission.year_ends, prepend=0) * WEEKS_PER_YEAR)
    return {
        "plane_fill_rate": (ledger[..., state.UNFILLED], ledger[..., state.FAILURES]),
        "availability": (
            ledger[..., state.SHORT_PLANES],
            weeks * np.maximum(mission.planes_needed, _NEXT_TO_NONE),
        ),
        "chance_at_least": (ledger[..., state.UNDER_LEAST], weeks),
    }


def has_fill_rate(failures: Array) -> Array:
    """From the failures in each year."""
    return failures >= NEGLIGIBLE_FAILURES * failures.mean()


def held_periods(scenario: Scenario, ends: Array, out_of_reach: Collection[int]) -> list[list[int]]:
    """The years, from 0, of each period in which the targets hold."""
    first = scenario.service.from_year - 1
    within = [year for year in range(first, len(ends)) if year + 1 not in out_of_reach]
    return [[year] for year in within] if scenario.service.over == "year" or not within else [within]


@lru_cache(maxsize=256)
def certain_shortfalls(mission: PreparedMission, carried_spares: int) -> dict[str, Array]:
    """Bounds on the share missed in each year, which hold even with no resupply.

    A plane that starts with s spares falls short only after over s of its first satellites have ended. The
    bounds matter where failures are too rare to simulate.
    """
    satellite, today = mission.scenario.satellite, mission.scenario.today
    if len(mission.periods) > 1:
        in_planes = (mission.planes_needed > _NEXT_TO_NONE).astype(float)
        return dict(zip(SERVICES, (in_planes, in_planes, np.ones(len(in_planes))), strict=True))
    if mission.has_own_lives or len(mission.lives.laws) or satellite.yearly_variation:
        return dict.fromkeys(SERVICES, np.ones(len(mission.year_ends)))
    worst = {
        "failure_rate_per_year": satellite.failure_rate_per_year * satellite.failure_rate_spread**_FAR_TAIL
    }
    if satellite.wear_out_years:
        worst["wear_out_years"] = satellite.wear_out_years / satellite.wear_out_spread**_FAR_TAIL
    ages = (
        np.unique([0.0, *(start[0] for plane in mission.in_planes for start in plane)])[:, None]
        / WEEKS_PER_YEAR
    )
    chance = chance_of_ending(satellite.model_copy(update=worst), ages, mission.year_ends).max(axis=0)
    chance += (1 - chance) * satellite.early_loss_probability * (today is None)
    held = (len(plane) - needed for plane, needed in zip(mission.in_planes, mission.strengths, strict=False))
    spares = min(held, default=carried_spares)
    unfilled, short = (
        bdtrc(most, mission.greatest_strength + spares, chance) if most >= 0 else np.ones(len(chance))
        for most in (spares - 1, spares)
    )
    needs_spares = mission.strength_table[0, -1] > mission.slots
    under_least = np.minimum(mission.planes * short + needs_spares, 1)
    return dict(zip(SERVICES, (unfilled, short, under_least), strict=True))


def usage_by_year(ledger: Array, orders: Array) -> Array:
    """Each of LIMITED_METRICS on the last axis, as totals: spare-years, and launches ordered."""
    return np.concatenate((spare_years(ledger)[..., None], orders.sum(axis=-1)), axis=-1)


def limited_usage(scenario: Scenario, policy: TopUpPolicy, ends: Array, usage: Array) -> dict[str, Array]:
    """What limits count in each of their periods, from one mission's `usage_by_year`, with day one added."""
    first, lengths = FirstStock.of(scenario, policy), np.diff(ends, prepend=0)
    spares, primary, auxiliary = np.moveaxis(usage, -1, 0).copy()
    primary[..., 0] += first.launches
    if scenario.service.over == "mission":
        used = [each.sum(axis=-1, keepdims=True) / ends[-1] for each in (spares, primary, auxiliary)]
    else:
        primary[..., 0] += first.in_planes / scenario.primary.capacity
        used = [spares / lengths, primary, auxiliary]
    return dict(zip(LIMITED_METRICS, used, strict=True))
