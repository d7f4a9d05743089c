"""A fleet that grows or shrinks: the strengths that a decision aims at, and the day of a change."""

import math

from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.satellites import (
    change_service,
    count_in_planes,
    settle,
    take_longest_held,
)
from orbitspares.simulation.missions.loop.state import Books, Forecast, Lives, Rule, World

_ROUNDING = 1e-9


@called
def _greatest_strength(rule: Rule, world: World, index: int, arrives: float, weeks: float) -> int:
    clock = world.clock[0]
    greatest = rule.strengths[clock.period, index]
    for period in range(clock.period + 1, len(rule.periods)):
        weeks_until = rule.periods[period].starts - clock.now - _ROUNDING
        if weeks_until > weeks:
            break
        strength = rule.strengths[period, index]
        greatest = strength if weeks_until <= arrives else max(greatest, strength)
    return greatest


@inlined
def strength_over(rule: Rule, world: World, index: int, arrives: float, weeks: float) -> int:
    """Return the most that a plane needs from when supply arrives to the end of a span, both in weeks.

    The index after the last plane's stands for the shell.
    """
    if len(rule.periods) == 1:
        return rule.strengths[0, index]
    return _greatest_strength(rule, world, index, arrives, weeks)


@inlined
def enter_period(rule: Rule, world: World, period: int) -> None:
    clock = world.clock[0]
    clock.period, clock.at_least = period, rule.strengths[period, rule.planes]
    clock.change_due = rule.periods[period + 1].starts if period + 1 < len(rule.periods) else math.inf


@called
def apply_change(rule: Rule, lives: Lives, forecast: Forecast, world: World, books: Books) -> None:
    """Spares fill any new slots. Where slots go, the last satellites to be launched become spares."""
    clock = world.clock[0]
    enter_period(rule, world, clock.period + 1)
    count_in_planes(rule, world, books, 0, 0, 0)  # against the new target
    for index in range(rule.planes):
        plane = world.places[index]
        change_service(rule, world, books, index, 0, rule.strengths[clock.period, index] - plane.strength)
        while plane.waiting and plane.serving < plane.strength:
            settle(rule, lives, forecast, world, books, take_longest_held(rule, world, books, index), 0.0)
    for index in range(clock.satellites - 1, -1, -1):
        satellite = world.satellites[index]
        plane = world.places[satellite.place]
        if satellite.role == state.SERVING and plane.serving > plane.strength:
            change_service(rule, world, books, satellite.place, -1, 0)
            settle(rule, lives, forecast, world, books, index, 0.0)
