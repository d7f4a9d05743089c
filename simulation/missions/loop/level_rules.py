"""The two rules that keep stock levels: fixed, and looking ahead with a caution.

Under the fixed rule no losses are forecast, so every outlook is today's count.
"""

import math

from orbitspares.simulation.compiling import inlined
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.orders import on_order, order
from orbitspares.simulation.missions.loop.outlooks import Outlook, outlook, survivors, variance_of
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Rule, World, called

_ROUNDING = 1e-9


@inlined
def shortfall(
    rule: Rule, world: World, index: int, strength: int, spares: int, sums: Outlook, coming: int
) -> int:
    """Return what a plane lacks to have so many spares then, with caution. Without strength it needs none."""
    cautious = survivors(world, index, sums) + coming - rule.caution * math.sqrt(variance_of(sums))
    return math.ceil(strength + spares - cautious - _ROUNDING) if strength else 0


@inlined
def _order_while_low(rule: Rule, world: World, books: Books, place: int, margin: float) -> None:
    size = rule.parking_launch
    while margin <= rule.reorder_at and order(rule, world, books, place, size, size, 0, NONE):
        margin += size


@inlined
def _needs_beyond_now(rule: Rule, forecast: Forecast, world: World) -> float:
    """Sum what each plane's later need adds to its need now."""
    soon, later = forecast.spans[state.AT_A_PASS], forecast.spans[state.PARKING_LATER]
    share = soon / max(min(later, rule.end - world.clock[0].now), soon)
    beyond = 0.0
    for index in range(rule.planes):
        plane, sums = world.places[index], outlook(rule, forecast, world, index, state.PARKING_LATER)
        wanted = plane.strength + rule.top_up_to + 0.5 + rule.caution * math.sqrt(share * variance_of(sums))
        expected = survivors(world, index, sums) + on_order(rule, world, index, later)
        beyond += max(wanted - expected - plane.need, 0.0)
    return beyond


@called
def review_parking(rule: Rule, forecast: Forecast, world: World, books: Books) -> None:
    """The planes' needs must be up to date."""
    beyond = _needs_beyond_now(rule, forecast, world) if rule.kind == state.LOOK_AHEAD else 0.0
    weeks, unaimed = forecast.spans[state.PARKING_LATER], len(world.places) - 1
    total = 0.0
    for index in range(rule.planes, rule.planes + rule.orbits):
        stock = survivors(world, index, outlook(rule, forecast, world, index, state.PARKING_LATER))
        margin = stock + on_order(rule, world, index, weeks) - world.places[index].need - beyond / rule.orbits
        total += margin
        if not rule.aimed:
            _order_while_low(rule, world, books, index, margin)
    if rule.aimed:
        _order_while_low(rule, world, books, unaimed, total + on_order(rule, world, unaimed, weeks))


@inlined
def restock(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    """The fixed rule orders after any change to an orbit's stock, or to what it owes."""
    if rule.kind != state.FIXED or not rule.parking_launch:
        return
    index = len(world.places) - 1 if rule.aimed else index
    orbit = world.places[index]
    spare = world.counts[state.PARKED] - world.clock[0].owed if rule.aimed else orbit.waiting - orbit.need
    coming = on_order(rule, world, index, forecast.spans[state.PARKING_LATER])
    _order_while_low(rule, world, books, index, float(spare + coming))
