"""The rule with fixed stock levels. It forecasts no losses."""

from orbitspares.simulation.compiling import inlined
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.orders import on_order, order
from orbitspares.simulation.missions.loop.state import NONE, Books, Forecast, Rule, World


@inlined
def shortfall(strength: int, spares: int, position: int) -> int:
    """Return what a plane lacks to have so many spares. Without a strength it needs none."""
    return strength + spares - position if strength else 0


@inlined
def restock(rule: Rule, forecast: Forecast, world: World, books: Books, index: int) -> None:
    """Order after any change to an orbit's stock, or to what it owes."""
    if rule.by_risk or not rule.parking_launch:
        return
    index, size = len(world.places) - 1 if rule.aimed else index, rule.parking_launch
    orbit = world.places[index]
    margin = world.counts[state.PARKED] - world.clock[0].owed if rule.aimed else orbit.waiting - orbit.need
    margin += on_order(rule, world, index, forecast.spans[state.PARKING_LATER])
    while margin <= rule.reorder_at and order(rule, world, books, index, size, size, 0, NONE):
        margin += size
