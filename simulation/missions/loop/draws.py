"""Random numbers by key, so that the k-th satellite and the k-th launch fare alike under every policy."""

import math

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop.state import Lives, World
from orbitspares.simulation.splitmix import STEP, mixed

CONSTANT, WEAR, EARLY, WAIT, LOSS, PHASE, RATE, SCALE = range(8)
_USES = 8
_ANGLE, _LAW, _FIRST_YEAR = 1, 2, 3
"""Keys of a mission's own draws."""
_SOON, _WORN_OUT = 1e-9, 1e12
LIFE_QUANTILES, _TAIL = 4096, 1 / 128


def life_quantiles(shape: float) -> Array:
    """For `_new_life`."""
    draws = np.clip(np.linspace(0, 1, LIFE_QUANTILES + 1), _TAIL / 2, 1)
    return np.abs(np.log(draws)) ** (1 / shape)


@inlined
def uniform(world: World, key: int, use: int) -> float:
    """In (0, 1). The runs of a group each take another of its equal strata, which steadies their mean."""
    run = np.uint64(world.clock[0].run)
    word = mixed(world.key + np.uint64(key * _USES + use) * STEP)
    stratum = (((word >> np.uint64(32)) | np.uint64(1)) * run + word) & np.uint64(world.strata - 1)
    within = np.int64(mixed(word + (run + np.uint64(1)) * STEP) >> np.uint64(32)) + 0.5
    return (np.int64(stratum) + within * 2.0**-32) * world.stratum_width


@inlined
def _log_normal(world: World, use: int, sigma: float) -> float:
    """With a median of 1, by Box and Muller's transform."""
    radius = math.sqrt(-2 * math.log(uniform(world, 0, use)))
    return math.exp(sigma * radius * math.cos(math.pi * uniform(world, _ANGLE, use)))


@called
def draw_lives(lives: Lives, world: World, weeks: float) -> None:
    """Draw what is not known of this mission: its law of life, and its bad years."""
    clock = world.clock[0]
    clock.rate = lives.rate * _log_normal(world, RATE, lives.rate_sigma)
    clock.shape = lives.shape
    clock.scale = lives.scale * _log_normal(world, SCALE, lives.scale_sigma)
    if len(lives.laws):
        row = int(uniform(world, _LAW, RATE) * len(lives.laws))
        clock.rate, clock.shape, clock.scale = lives.laws[row, 0], lives.laws[row, 1], lives.laws[row, 2]
    clock.outlives = math.exp(-clock.rate * weeks)
    clock.worn_pace = 0.0
    for year in range(len(world.year_factors)):
        draw = uniform(world, _FIRST_YEAR + year, RATE)
        world.year_factors[year] = lives.year_factors[int(draw * len(lives.year_factors))]


@inlined
def _new_life(lives: Lives, draw: float) -> float:
    """In Weibull scales. Away from its ends the table errs by about 1e-5, and is much quicker."""
    if not _TAIL < draw < 1 - _TAIL:
        return (-math.log(draw)) ** (1 / lives.shape)
    at = draw * LIFE_QUANTILES
    below = np.uint64(at)
    return lives.quantiles[below] + (at - below) * (
        lives.quantiles[below + np.uint64(1)] - lives.quantiles[below]
    )


@inlined
def _steady_life_left(lives: Lives, world: World, key: int, age: float, pace: float) -> float:
    clock, left = world.clock[0], math.inf
    draw = uniform(world, key, CONSTANT)
    if draw > clock.outlives or pace > 1:  # a smaller draw outlasts the mission
        left = -math.log(draw) / (clock.rate * pace)
    if clock.shape == 0:
        return left
    draw, scale = uniform(world, key, WEAR), clock.scale / pace
    if age == 0 and clock.shape == lives.shape:
        return min(left, scale * _new_life(lives, draw))
    wear = -math.log(draw)
    # The age times a factor, which neither overflows nor cancels far beyond the scale.
    growth = math.log1p(wear * (scale / age) ** clock.shape) / clock.shape
    if growth == math.inf:
        return min(left, scale * wear ** (1 / clock.shape) - age)
    return min(left, max(age * math.expm1(growth), _SOON))


@inlined
def _wear_by(world: World, year: int, born: float, pace: float) -> float:
    """Return the summed wear at a year's end. Satellites of one launch share these, so they are kept."""
    clock = world.clock[0]
    if year >= clock.worn_years:
        world.wear[year] = (((year + 1) * WEEKS_PER_YEAR - born) * pace / clock.scale) ** clock.shape
        clock.worn_years = year + 1
    return world.wear[year]


@inlined
def _life_left_with_bad_years(world: World, key: int, age: float, pace: float) -> float:
    """Each of the two hazards is summed year by year until it uses up its own exponential draw."""
    clock = world.clock[0]
    born, start, first_year = clock.now - age, clock.now, int(clock.now / WEEKS_PER_YEAR)
    if born != clock.worn_born or pace != clock.worn_pace:
        clock.worn_born, clock.worn_pace, clock.worn_years = born, pace, first_year
    steady_weeks = -math.log(uniform(world, key, CONSTANT)) / (clock.rate * pace)
    wear_left = -math.log(uniform(world, key, WEAR))
    worn = (age * pace / clock.scale) ** clock.shape if age and clock.shape else 0.0
    if worn > _WORN_OUT:
        return _SOON
    for year in range(first_year, len(world.year_factors)):
        factor, weeks = world.year_factors[year], (year + 1) * WEEKS_PER_YEAR - start
        wear = _wear_by(world, year, born, pace) - worn if clock.shape else 0.0
        ends = start + steady_weeks / factor if steady_weeks < factor * weeks else math.inf
        if wear_left < factor * wear:
            ends = min(ends, born + clock.scale / pace * (worn + wear_left / factor) ** (1 / clock.shape))
        if ends < math.inf:
            return max(ends - clock.now, _SOON)
        steady_weeks -= factor * weeks
        wear_left -= factor * wear
        worn += wear
        start += weeks
    return math.inf


@inlined
def life_left(lives: Lives, world: World, key: int, age: float, pace: float) -> float:
    """Draw it for a satellite that is known to have reached `age`. Retirement is left out."""
    if len(world.year_factors):
        return _life_left_with_bad_years(world, key, age, pace)
    return _steady_life_left(lives, world, key, age, pace)
