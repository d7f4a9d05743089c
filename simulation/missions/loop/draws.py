"""Random numbers by key, so that the k-th satellite and the k-th launch fare alike under every policy."""

import math
from typing import Any

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.simulation.missions.loop.state import Lives, World, called, inlined

CONSTANT, WEAR, EARLY, WAIT, LOSS, PHASE, RATE, SCALE = range(8)
_USES = 8
_ANGLE = 1
LIFE_QUANTILES, _TAIL = 4096, 1 / 128


def life_quantiles(shape: float) -> Array:
    """For `_new_life`."""
    draws = np.clip(np.linspace(0, 1, LIFE_QUANTILES + 1), _TAIL / 2, 1)
    return np.abs(np.log(draws)) ** (1 / shape)


@inlined
def _mixed(word: Any) -> Any:
    """SplitMix64 (Steele, Lea and Flood, 2014): NumPy's generators cannot be keyed from within the loop."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inlined
def uniform(world: World, key: int, use: int) -> float:
    """In (0, 1). The runs of a group each take another of its equal strata, which steadies their mean."""
    run, golden = np.uint64(world.clock[0].run), np.uint64(0x9E3779B97F4A7C15)
    word = _mixed(world.key + np.uint64(key * _USES + use) * golden)
    stratum = (((word >> np.uint64(32)) | np.uint64(1)) * run + word) & np.uint64(world.strata - 1)
    within = np.int64(_mixed(word + (run + np.uint64(1)) * golden) >> np.uint64(32)) + 0.5
    return (np.int64(stratum) + within * 2.0**-32) * world.stratum_width


@called
def log_normal(world: World, use: int, sigma: float) -> float:
    """With a median of 1, by Box and Muller's transform."""
    radius = math.sqrt(-2 * math.log(uniform(world, 0, use)))
    return math.exp(sigma * radius * math.cos(math.pi * uniform(world, _ANGLE, use)))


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
def life_left(lives: Lives, world: World, key: int, age: float) -> float:
    """Of a satellite that is known to have reached `age`."""
    clock, left = world.clock[0], max(lives.retire_at - age, 0.0)
    draw = uniform(world, key, CONSTANT)
    if draw > clock.outlives:  # a smaller draw outlasts the mission
        left = min(left, -math.log(draw) / clock.rate)
    if lives.shape == 0:
        return left
    draw = uniform(world, key, WEAR)
    if age == 0:
        return min(left, clock.scale * _new_life(lives, draw))
    wear = -math.log(draw)
    # The age times a factor, which neither overflows nor cancels far beyond the scale.
    growth = math.log1p(wear * (clock.scale / age) ** lives.shape) / lives.shape
    if growth == math.inf:
        return min(left, clock.scale * wear ** (1 / lives.shape) - age)
    return min(left, max(age * math.expm1(growth), 1e-9))
