"""A rule that learns weighs its hypotheses by the mission's own losses. It never sees the mission's draw."""

import math
from typing import Any

import numpy as np

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop.outlooks import row_of
from orbitspares.simulation.missions.loop.state import DOUBT, LOSS, REVIEW_WEEKS, Beliefs, Forecast, World

_REVIEWS_PER_YEAR = round(WEEKS_PER_YEAR / REVIEW_WEEKS)
_WEIGHINGS = (0, 3, 6, 9)
"""The reviews of each year at which the hypotheses are weighed again."""
_LEAST_LOG_WEIGHT = -9.0
"""A hypothesis so far behind the best is left out of the forecast for now."""
_TERMS = 7
"""Of the series in `_exp`."""


@inlined
def learns(world: World) -> bool:
    return len(world.beliefs.weights) > 0


@inlined
def forget(world: World) -> None:
    beliefs = world.beliefs
    world.clock[0].losses_this_year = 0
    for hypothesis in range(len(beliefs.weights)):
        beliefs.year_hazard[hypothesis] = beliefs.evidence[hypothesis] = 0
    for row in range(len(beliefs.exposure)):
        beliefs.exposure[row] = 0


@inlined
def note_loss(forecast: Forecast, world: World, satellite: Any) -> None:
    """A retirement tells nothing about the law."""
    clock, beliefs = world.clock[0], world.beliefs
    if learns(world) and satellite.ends < satellite.retires:
        row = row_of(forecast, (clock.now - satellite.born) * satellite.pace)
        clock.losses_this_year += 1
        for hypothesis in range(len(beliefs.evidence)):
            beliefs.evidence[hypothesis] += beliefs.log_hazards[row, hypothesis]


@inlined
def _weigh(world: World, closes_year: bool) -> None:
    """Leave each hypothesis's log-likelihood in its weight."""
    clock, beliefs = world.clock[0], world.beliefs
    for row in range(len(beliefs.exposure)):
        weeks = beliefs.exposure[row]
        if weeks:
            beliefs.exposure[row] = 0
            for hypothesis in range(len(beliefs.weights)):
                beliefs.year_hazard[hypothesis] += weeks * beliefs.hazards[row, hypothesis]
    for hypothesis in range(len(beliefs.weights)):
        surprise = beliefs.year_hazard[hypothesis]
        if beliefs.steadiness < math.inf:
            power = beliefs.steadiness + clock.losses_this_year
            surprise = power * math.log(1 + surprise / beliefs.steadiness)
        beliefs.weights[hypothesis] = beliefs.evidence[hypothesis] - surprise
        if closes_year:
            beliefs.evidence[hypothesis] -= surprise
            beliefs.year_hazard[hypothesis] = 0
    if closes_year:
        clock.losses_this_year = 0


@inlined
def _exp(power: float) -> float:
    """Down to `_LEAST_LOG_WEIGHT` it errs by under 1e-9. Unlike `math.exp`, it lets a loop be vectorised."""
    root = 1.0
    for term in range(_TERMS):  # Taylor's series of the 64th root, by Horner's scheme
        root = 1 + root * (power * (1 / 64 / (_TERMS - term)))
    return root**64


@inlined
def _sum_moments(beliefs: Beliefs, cells: Any) -> float:
    """Sum the first cells of the moments, each hypothesis's by its likelihood, and return their total."""
    likelihoods, sums, moments = beliefs.likelihoods, beliefs.sums, beliefs.moments
    best, total = -math.inf, 0.0
    for log_weight in beliefs.weights:
        best = max(best, log_weight)
    for hypothesis in range(np.uint64(len(likelihoods))):
        behind = beliefs.weights[hypothesis] - best
        likelihoods[hypothesis] = _exp(max(behind, _LEAST_LOG_WEIGHT)) * (behind > _LEAST_LOG_WEIGHT)
    for cell in range(cells):
        sums[cell] = 0
    for at in range(0, len(likelihoods), 4):  # four hypotheses share each pass over the sums
        a, b, c, d = likelihoods[at], likelihoods[at + 1], likelihoods[at + 2], likelihoods[at + 3]
        together = np.float64(a) + b + c + d
        if not together:
            continue
        total += together
        for cell in range(cells):
            sums[cell] = (
                sums[cell]
                + a * moments[at, cell]
                + b * moments[at + 1, cell]
                + c * moments[at + 2, cell]
                + d * moments[at + 3, cell]
            )
    return total


@inlined
def _tabulate(forecast: Forecast, world: World, rows: int) -> None:
    """Fill the first rows of the forecast's chances with their weighted means and deviations."""
    sums, columns = world.beliefs.sums, forecast.chances.shape[1] - 1
    share = 1 / _sum_moments(world.beliefs, np.uint64(2 * rows * columns))
    for row in range(rows):
        for column in range(columns):
            at = 2 * (row * columns + column)
            loss = min(sums[at] * share, 1.0)
            forecast.chances[row, column, LOSS] = loss
            forecast.chances[row, column, DOUBT] = math.sqrt(max(sums[at + 1] * share - loss**2, 0.0))


@called
def learn(forecast: Forecast, world: World, review: int) -> None:
    """Weigh the hypotheses if it is time. The satellites of a review count as exposed until the next."""
    now, beliefs = world.clock[0].now, world.beliefs
    is_due = review % _REVIEWS_PER_YEAR in _WEIGHINGS
    if is_due:
        _weigh(world, review % _REVIEWS_PER_YEAR == 0)
    oldest = 0.0
    for index in range(len(world.places)):
        for at in range(world.places[index].cohorts):
            cohort = world.cohorts[index, at]
            age = (now - cohort.born) * cohort.pace
            beliefs.exposure[row_of(forecast, age)] += cohort.count * cohort.pace * REVIEW_WEEKS
            oldest = max(oldest, age + cohort.pace * (WEEKS_PER_YEAR / 3))
    if is_due:
        _tabulate(forecast, world, int(row_of(forecast, max(oldest, WEEKS_PER_YEAR / 3))) + 1)
