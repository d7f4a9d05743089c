"""How many of a place's satellites the rule expects to last. Those of one age are counted together."""

import math

import numpy as np

from orbitspares.simulation.missions.loop.state import Forecast, Rule, World, inlined

Outlook = tuple[float, float]
"""The mean and variance of how many will still work."""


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


@inlined
def _chance(rule: Rule, forecast: Forecast, now: float, born: float, span: int) -> float:
    """Of lasting the span, or until the mission's end if that is sooner."""
    cut_short, last = rule.end - now < forecast.spans[span], len(forecast.hazards) - 1
    if not forecast.by_age:
        return math.exp(-forecast.rate * (rule.end - now)) if cut_short else forecast.chances[0, span]
    row = np.uint64(min(int((now - born) * forecast.rows_per_week), last - 1))
    if not cut_short:
        return forecast.chances[row, span]
    then = min(int((rule.end - born) * forecast.rows_per_week), last)
    return math.exp(forecast.hazards[row] - forecast.hazards[then])


@inlined
def outlooks(
    rule: Rule, forecast: Forecast, world: World, index: int, one: int, other: int
) -> tuple[Outlook, Outlook]:
    """Over two spans, in one pass over the cohorts: most of a mission's time goes here."""
    place, now = world.places[index], world.clock[0].now
    sure = float(place.working - place.ageing * rule.looks_ahead)
    mean = squares = other_mean = other_squares = 0.0
    for at in range(place.cohorts if forecast.by_age else int(rule.looks_ahead)):
        born, count = now, float(place.ageing)
        if forecast.by_age:
            born, count = world.cohorts[index, at].born, world.cohorts[index, at].count
        chance, other_chance = (
            _chance(rule, forecast, now, born, one),
            _chance(rule, forecast, now, born, other),
        )
        mean += count * chance
        squares += count * chance * chance
        other_mean += count * other_chance
        other_squares += count * other_chance * other_chance
    return (sure + mean, max(mean - squares, 0.0)), (sure + other_mean, max(other_mean - other_squares, 0.0))


@inlined
def outlook(rule: Rule, forecast: Forecast, world: World, index: int, span: int) -> Outlook:
    return outlooks(rule, forecast, world, index, span, span)[0]
