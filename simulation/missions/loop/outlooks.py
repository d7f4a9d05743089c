"""How many of a place's satellites the rule expects to lose. Those of one age are counted together."""

import math
from typing import Any

import numpy as np

from orbitspares.simulation.compiling import inlined
from orbitspares.simulation.missions.loop.state import DOUBT, LOSS, Forecast, Rule, World

Outlook = tuple[int, float, float, float]
"""Those sure to retire; and the other losses' mean, independent variance and common deviation."""

_ROUNDING = 1e-9
_TINY = 1e-300


@inlined
def join_cohort(rule: Rule, forecast: Forecast, world: World, index: int, satellite: Any, count: int) -> None:
    """A negative `count` leaves it. The fixed rule makes no forecasts, and keeps no cohorts."""
    if not rule.by_risk:
        return
    place, cohorts = world.places[index], world.cohorts
    place.covered_until = -1.0
    born = satellite.born if forecast.rows_per_week else 0.0
    at = place.cohorts - 1
    while at >= 0 and (
        cohorts[index, at].born != born
        or cohorts[index, at].pace != satellite.pace
        or cohorts[index, at].retires != satellite.retires
    ):
        at -= 1
    if at >= 0:
        cohorts[index, at].count += count
        if cohorts[index, at].count == 0:
            place.cohorts -= 1
            cohorts[index, at] = cohorts[index, place.cohorts]
    elif place.cohorts == cohorts.shape[1]:
        world.clock[0].out_of_room = True
    else:
        cohort = cohorts[index, place.cohorts]
        cohort.born, cohort.pace, cohort.retires = born, satellite.pace, satellite.retires
        cohort.count = count
        place.cohorts += 1


@inlined
def row_of(forecast: Forecast, age: float) -> Any:
    return np.uint64(min(int(age * forecast.rows_per_week), len(forecast.chances) - 1))


@inlined
def _wear(forecast: Forecast, age: float) -> float:
    at = age * forecast.wear_rows_per_week
    row = min(int(at), len(forecast.wear) - 2)
    return forecast.wear[row] + (at - row) * (forecast.wear[row + 1] - forecast.wear[row])


@inlined
def _over_other_span(forecast: Forecast, age: float, span: int, weeks: float) -> tuple[float, float]:
    """Return LOSS and DOUBT over `weeks`. In doubt, the span's own are scaled by the stated law's hazard."""
    worn = _wear(forecast, age)
    hazard = forecast.rate * weeks + _wear(forecast, age + weeks) - worn
    if not forecast.in_doubt:
        return 1 - math.exp(-hazard), 0.0
    tabulated = forecast.rate * forecast.spans[span] + _wear(forecast, age + forecast.spans[span]) - worn
    row, column = row_of(forecast, age), forecast.columns[span]
    ratio = hazard / max(tabulated, _TINY)
    lasting = max(1 - forecast.chances[row, column, LOSS], _TINY)
    lasts = lasting**ratio
    doubt = forecast.chances[row, column, DOUBT] * ratio * lasts / lasting
    return 1 - lasts, min(doubt, math.sqrt(lasts * (1 - lasts)))


@inlined
def _with(sums: Outlook, count: float, loss: float, doubt: float) -> Outlook:
    independent = loss * (1 - loss) - doubt * doubt
    return sums[0], sums[1] + count * loss, sums[2] + count * independent, sums[3] + count * doubt


@inlined
def _with_sure(sums: Outlook, count: float) -> Outlook:
    return sums[0] + int(count), sums[1], sums[2], sums[3]


@inlined
def _plain_outlooks(
    forecast: Forecast, world: World, index: int, first_span: int, later_span: int
) -> tuple[Outlook, Outlook]:
    """With plain lives, a cohort adds only its chance of loss and the square of it."""
    now, cohorts = world.clock[0].now, world.cohorts[np.uint64(index)]
    first_losses = forecast.chances[:, np.uint64(forecast.columns[first_span]), LOSS]
    later_losses = forecast.chances[:, np.uint64(forecast.columns[later_span]), LOSS]
    first = first_squares = later = later_squares = 0.0
    for at in range(np.uint64(world.places[index].cohorts)):
        row, count = row_of(forecast, now - cohorts[at].born), cohorts[at].count
        first += count * first_losses[row]
        first_squares += count * first_losses[row] * first_losses[row]
        later += count * later_losses[row]
        later_squares += count * later_losses[row] * later_losses[row]
    return (0, first, first - first_squares, 0.0), (0, later, later - later_squares, 0.0)


@inlined
def _outlook(
    rule: Rule, forecast: Forecast, world: World, index: int, span: int, weeks: float, retiring_weeks: float
) -> Outlook:
    """Those that retire within `retiring_weeks` count as sure. Much of a mission's time goes here."""
    now = world.clock[0].now
    weeks = min(weeks, rule.end - now)
    horizon = min(now + retiring_weeks + _ROUNDING, rule.end - _ROUNDING)
    is_tabulated = weeks == forecast.spans[span]
    column = np.uint64(forecast.columns[span])
    if is_tabulated and forecast.is_plain:
        return _plain_outlooks(forecast, world, index, span, span)[0]
    sums = 0, 0.0, 0.0, 0.0
    born = pace = loss = doubt = 0.0  # no cohort has this pace
    for at in range(np.uint64(world.places[index].cohorts)):
        cohort = world.cohorts[np.uint64(index), at]
        if cohort.retires <= horizon:
            sums = _with_sure(sums, cohort.count)
            continue
        if cohort.born != born or cohort.pace != pace:  # without wear-out, most differ only in retirement
            born, pace = cohort.born, cohort.pace
            if is_tabulated and pace == 1:
                row = row_of(forecast, now - born)
                loss, doubt = forecast.chances[row, column, LOSS], forecast.chances[row, column, DOUBT]
            else:
                loss, doubt = _over_other_span(forecast, (now - born) * pace, span, weeks * pace)
        sums = _with(sums, cohort.count, loss, doubt)
    return sums


@inlined
def outlook_over(
    rule: Rule, forecast: Forecast, world: World, index: int, span: int, weeks: float
) -> Outlook:
    """Look so many weeks ahead, or to the mission's end."""
    return _outlook(rule, forecast, world, index, span, weeks, weeks)


@inlined
def outlook(rule: Rule, forecast: Forecast, world: World, index: int, span: int) -> Outlook:
    return outlook_over(rule, forecast, world, index, span, forecast.spans[span])


@inlined
def two_outlooks(
    rule: Rule, forecast: Forecast, world: World, index: int, first_span: int, later_span: int
) -> tuple[Outlook, Outlook]:
    """Those that retire within the later span count as sure in both, lest they be lost twice.

    Both take one pass over the cohorts, where the tables hold all that is needed.
    """
    now, first_weeks, later_weeks = world.clock[0].now, forecast.spans[first_span], forecast.spans[later_span]
    later_ends = now + later_weeks + _ROUNDING
    is_tabulated = later_ends < rule.end
    if is_tabulated and forecast.is_plain:
        return _plain_outlooks(forecast, world, index, first_span, later_span)
    first_column = np.uint64(forecast.columns[first_span])
    later_column = np.uint64(forecast.columns[later_span])
    first = later = 0, 0.0, 0.0, 0.0
    for at in range(np.uint64(world.places[index].cohorts if is_tabulated else 0)):
        cohort = world.cohorts[np.uint64(index), at]
        is_tabulated &= cohort.pace == 1
        chances = forecast.chances[row_of(forecast, now - cohort.born)]
        if cohort.retires <= later_ends:
            first, later = _with_sure(first, cohort.count), _with_sure(later, cohort.count)
        else:
            first = _with(first, cohort.count, chances[first_column, LOSS], chances[first_column, DOUBT])
            later = _with(later, cohort.count, chances[later_column, LOSS], chances[later_column, DOUBT])
    if is_tabulated:
        return first, later
    first = _outlook(rule, forecast, world, index, first_span, first_weeks, later_weeks)
    return first, outlook(rule, forecast, world, index, later_span)


@inlined
def with_new(
    rule: Rule, forecast: Forecast, world: World, sums: Outlook, count: int, span: int, weeks: float
) -> Outlook:
    """Add so many satellites of the present generation to an outlook."""
    weeks = min(weeks, rule.end - world.clock[0].now) * rule.periods[world.clock[0].period].pace
    column = forecast.columns[span]
    loss, doubt = forecast.chances[0, column, LOSS], forecast.chances[0, column, DOUBT]
    if weeks != forecast.spans[span]:
        loss, doubt = _over_other_span(forecast, 0.0, span, weeks)
    return _with(sums, count, loss, doubt)


@inlined
def variance_of(sums: Outlook) -> float:
    return max(sums[2], 0.0) + sums[3] * sums[3]


@inlined
def survivors(world: World, index: int, sums: Outlook) -> float:
    return world.places[index].working - sums[0] - sums[1]
