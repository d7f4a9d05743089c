"""How long a satellite lasts: a constant rate, a Weibull wear-out or retirement, whichever is first."""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.schema.satellite import (
    HIGHEST_LAW,
    LAW_KEYS,
    LOWEST_LAW,
    SPREAD_KEYS,
    LifeLaw,
    Satellite,
)
from orbitspares.formulation.schema.scenario import Scenario

SPREAD_DEVIATIONS = NormalDist().inv_cdf(0.975)
"""A spread is this many standard deviations of a logarithm."""
MISSION_LAWS = 1024
"""So many equally likely laws stand for the doubt about lives."""
_SURE_END = 1e300
_LOG_YEARS = (-30.0, 45.0)
_LIFE_STEPS = 30_001
_BISECTIONS = 50
_SOBOL_SHIFT = (0x9E3779B9, 0x6A09E667, 0xBB67AE85)
"""Any fixed bits would do to scramble the points."""


def law_hazard(rate: Numbers, shape: Numbers, scale: Numbers, years: Numbers) -> Array:
    """Return the hazard summed from launch to `years`. A shape of 0 means no wear-out."""
    with np.errstate(over="ignore"):
        return rate * years + np.where(shape > 0, (years / scale) ** shape, 0.0)


def chance_of_lasting(hazard: Array, years: Numbers, yearly_variation: float) -> Array:
    """Return the chance of outlasting a hazard that is spread over `years`, each of which may be bad."""
    if not yearly_variation:
        return np.exp(-hazard)
    steadiness = np.maximum(years, 1) / yearly_variation**2
    return (1 + hazard / steadiness) ** -steadiness


def stated_law(satellite: Satellite) -> Array:
    """Return the rate a year, the shape and the scale in years. Where lives are in doubt they are medians."""
    return np.array(
        [satellite.failure_rate_per_year, satellite.wear_out_shape or 0.0, satellite.wear_out_years or 1.0]
    )


def cumulative_hazard(satellite: Satellite, years: Array) -> Array:
    rate, shape, scale = stated_law(satellite).tolist()
    return law_hazard(rate, shape, scale, years)


def ageing_pace(design_life: float | None, own_design_life: float | None) -> float:
    """Return how fast a satellite ages under the law for `design_life`: twice as fast if its own is half."""
    return design_life / own_design_life if design_life and own_design_life else 1.0


def lives_in_doubt(satellite: Satellite) -> bool:
    return satellite.lives is not None or any(getattr(satellite, key) > 1 for key in SPREAD_KEYS)


@lru_cache(maxsize=64)
def life_laws(satellite: Satellite, count: int) -> Array:
    """Return `count` equally likely laws as read-only rows like `stated_law`, or one if none is in doubt.

    They are always the same. A count that is a power of two covers the log-normals most evenly.
    """
    if satellite.lives:
        laws = _sheet_laws(satellite, count)
    else:
        spreads = [getattr(satellite, key) for key in SPREAD_KEYS]
        laws = laws_at(
            stated_law(satellite), spreads, normal_points(count if lives_in_doubt(satellite) else 1)
        )
    laws = np.clip(laws, LOWEST_LAW, HIGHEST_LAW)
    if satellite.wear_out_shape is None:
        laws[:, 1] = 0.0
    laws.setflags(write=False)
    return laws


def _sheet_laws(satellite: Satellite, count: int) -> Array:
    """Pick rows evenly, and scale each column so that its median is the scenario's own value."""
    rows = np.array([[getattr(law, key) for key in LAW_KEYS] for law in satellite.lives or ()])
    picked = rows[((np.arange(count) + 0.5) * len(rows) / count).astype(int)]
    medians = np.median(rows, axis=0)
    stated = stated_law(satellite)
    scalable = medians > 0  # a median rate of 0 is raised by adding instead
    return np.where(scalable, picked * (stated / np.where(scalable, medians, 1.0)), picked + stated)


def laws_at(medians: Numbers, spreads: Numbers, deviations: Array) -> Array:
    """Return the laws that lie so many standard deviations from the medians of their log-normals."""
    laws = medians * np.array(spreads) ** (deviations / SPREAD_DEVIATIONS)
    # Doubt never turns wear-out into its opposite, which a shape under 1 would be.
    laws[:, 1] = np.clip(laws[:, 1], min(medians[1], 1.0), HIGHEST_LAW[1])
    return laws


def normal_points(count: int) -> Array:
    return np.vectorize(NormalDist().inv_cdf)(sobol_points(count))


def sobol_points(count: int) -> Array:
    """Return digitally shifted Sobol points in the unit cube, without the slow import of scipy.stats."""
    bits = max((count - 1).bit_length(), 1)
    directions = [(1, 1, 1), (1, 3, 3)]
    while len(directions) < bits:
        (_, _, third_before), (_, second, third) = directions[-2:]
        directions.append((1, second ^ 2 * second, 2 * third ^ 4 * third_before ^ third_before))
    cells = np.tile(np.array(_SOBOL_SHIFT) % 2**bits, (count, 1))
    for bit in range(bits):
        cells[np.arange(count) >> bit & 1 == 1] ^= np.array(directions[bit]) << (bits - 1 - bit)
    return (cells + 0.5) / 2**bits


def median_lives(laws: Array) -> Array:
    """Return, for each law, the age in years by which half of the satellites have ended."""
    rate, shape, scale = laws.T
    low, high = _LOG_YEARS
    log_years = np.full(np.shape(rate), (low + high) / 2)
    for halving in range(2, _BISECTIONS):
        too_old = law_hazard(rate, shape, scale, np.exp(log_years)) > math.log(2)
        log_years += np.where(too_old, -1, 1) * (high - low) / 2**halving
    return np.exp(log_years)


def laws_between(satellite: Satellite, first: float, last: float) -> Array:
    """Rank the possible laws by their median life, shortest first, and return those between two shares."""
    laws = life_laws(satellite, MISSION_LAWS)
    ranked = laws[np.argsort(median_lives(laws), kind="stable")]
    return ranked[round(first * len(laws)) : round(last * len(laws))]


def with_law(scenario: Scenario, law: Array) -> Scenario:
    """Return the scenario with lives known exactly to follow `law`. Bad years still come."""
    satellite = scenario.satellite
    rate, shape, scale = map(float, law)
    known = dict(zip(LAW_KEYS, (rate, shape or None, scale if shape else None), strict=True))
    # A design life would bring back the spreads that are merely removed.
    doubted = SPREAD_KEYS if satellite.design_life_years else set(SPREAD_KEYS) & satellite.model_fields_set
    known |= dict.fromkeys(doubted, 1.0) | {"lives": None}
    return scenario.model_copy(update={"satellite": satellite.model_copy(update=known)})


def with_laws(scenario: Scenario, laws: Array) -> Scenario:
    """Return the scenario with lives that follow one of these laws, each as likely."""
    satellite = with_law(scenario, np.median(laws, axis=0)).satellite
    lives = tuple(LifeLaw.model_construct(**dict(zip(LAW_KEYS, law, strict=True))) for law in laws.tolist())
    return scenario.model_copy(update={"satellite": satellite.model_copy(update={"lives": lives})})


def without_doubt(scenario: Scenario) -> Scenario:
    """Return the scenario with lives known exactly to follow the medians."""
    return with_law(scenario, stated_law(scenario.satellite))


def chance_of_ending(satellite: Satellite, age: Array, years: Array) -> Array:
    """Within so many years, for a satellite that has reached `age`."""
    before, after = (np.minimum(cumulative_hazard(satellite, at), _SURE_END) for at in (age, age + years))
    ended = (after == _SURE_END) | (age + years > (satellite.retire_at_years or math.inf))
    return np.where(ended, 1.0, -np.expm1(before - after))


@lru_cache(maxsize=256)
def long_run_rate(satellite: Satellite) -> float:
    """Failures a year in one slot: one over the mean life."""
    if not satellite.ages:
        return satellite.failure_rate_per_year
    last = math.log(satellite.retire_at_years) if satellite.retire_at_years else _LOG_YEARS[1]
    log_years = np.linspace(_LOG_YEARS[0], last, _LIFE_STEPS)  # the trapezoid rule converges fast in these
    years = np.exp(log_years)
    return 1 / float(np.trapezoid(np.exp(-cumulative_hazard(satellite, years)) * years, log_years))


def long_run_failures_per_year(scenario: Scenario) -> float:
    """Count those of the whole shell, with wear-out and retirement. In a mission that is at its greatest."""
    needed = max(satellites_needed(scenario)) if scenario.mission else scenario.constellation.slots
    return needed * long_run_rate(scenario.satellite)


def satellites_needed(scenario: Scenario) -> list[int]:
    """Count, for each period, those beyond which a satellite in a plane is a spare."""
    is_pooled = scenario.service.planes_are_free
    return [(each.satellites_at_least or 0) if is_pooled else each.slots for each in scenario.periods]


def first_year_past_the_records(scenario: Scenario) -> int | None:
    """The year of a mission, from 1, in which its first satellites grow older than any on record."""
    satellite = scenario.satellite
    shell = scenario.constellation
    today = scenario.today
    reach = satellite.records_reach_years
    if scenario.mission is None or reach is None or (satellite.retire_at_years or math.inf) <= reach:
        return None
    ages = today.ages_by_plane(shell.planes, shell.strengths) if today else []
    years = max(reach - max((plane[0] for plane in ages if plane), default=0.0), 0.0)
    return math.floor(years) + 1 if years < scenario.mission.years else None
