"""How many of a place's satellites the rule expects to last. Those of one age are counted together."""

import math

import numpy as np

from orbitspares.simulation.missions.loop.state import Forecast, Rule, World, called, inlined

Outlook = tuple[float, float]
"""The mean and variance of how many will still work."""
Sums = tuple[float, float, float, float]
"""Of the chances and of their squares, for each of two spans."""


@inlined
def join_cohort(forecast: Forecast, world: World, index: int, born: float, count: int) -> None:
    """A negative `count` leaves it."""
    place, cohorts = world.places[index], world.cohorts
    place.ageing += count
    if not forecast.by_age:
        return
    at = place.cohorts - 1
    while at >= 0 and cohorts[index, at].born != born:
        at -= 1
    if at >= 0:
        cohorts[index, at].count += count
        if cohorts[index, at].count == 0:
            place.cohorts -= 1
            cohorts[index, at] = cohorts[index, place.cohorts]
    elif place.cohorts == cohorts.shape[1]:
        world.clock[0].out_of_room = True
    else:
        cohorts[index, place.cohorts].born, cohorts[index, place.cohorts].count = born, count
        place.cohorts += 1


@called
def _chance(rule: Rule, forecast: Forecast, now: float, born: float, span: int) -> float:
    """Of lasting the span, or until the mission's end if that is sooner."""
    left, last = rule.end - now, len(forecast.hazards) - 1
    row = max(min(int((now - born) * forecast.rows_per_week), last - 1), 0)
    if left >= forecast.spans[span]:
        return forecast.chances[row, span]
    if not forecast.by_age:
        return math.exp(-forecast.rate * left)
    then = min(int((rule.end - born) * forecast.rows_per_week), last)
    return math.exp(forecast.hazards[row] - forecast.hazards[then])


@inlined
def _with_cohort(sums: Sums, count: float, chance: float, other_chance: float) -> Sums:
    lasting, other = count * chance, count * other_chance
    return sums[0] + lasting, sums[1] + lasting * chance, sums[2] + other, sums[3] + other * other_chance


@inlined
def outlooks(
    rule: Rule, forecast: Forecast, world: World, index: int, one: int, other: int
) -> tuple[Outlook, Outlook]:
    """Over two spans, in one pass over the cohorts: much of a mission's time goes here."""
    place, now, sums = world.places[index], world.clock[0].now, (0.0, 0.0, 0.0, 0.0)
    if not rule.looks_ahead:
        return (float(place.working), 0.0), (float(place.working), 0.0)
    cohorts, chances, whole = (
        world.cohorts[index],
        forecast.chances,
        rule.end - now >= max(forecast.spans[one], forecast.spans[other]),
    )
    if forecast.by_age and whole:
        for at in range(np.uint64(place.cohorts)):
            row = np.uint64(min(int((now - cohorts[at].born) * forecast.rows_per_week), len(chances) - 2))
            sums = _with_cohort(sums, cohorts[at].count, chances[row, one], chances[row, other])
    elif whole:
        sums = _with_cohort(sums, place.ageing, chances[0, one], chances[0, other])
    else:
        for number in range(place.cohorts if forecast.by_age else 1):
            born, count = (
                (cohorts[number].born, cohorts[number].count)
                if forecast.by_age
                else (now, float(place.ageing))
            )
            first = _chance(rule, forecast, now, born, one)
            sums = _with_cohort(
                sums, count, first, first if one == other else _chance(rule, forecast, now, born, other)
            )
    sure = place.working - place.ageing
    return (sure + sums[0], max(sums[0] - sums[1], 0.0)), (sure + sums[2], max(sums[2] - sums[3], 0.0))


@inlined
def outlook(rule: Rule, forecast: Forecast, world: World, index: int, span: int) -> Outlook:
    return outlooks(rule, forecast, world, index, span, span)[0]
