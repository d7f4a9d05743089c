"""Paying for orders, year by year, within the budget. Money is in M$.

An order is for `seats` on a launch and for `builds` from the factory, and either may be 0.
"""

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.simulation.compiling import called, inlined
from orbitspares.simulation.missions.loop import factory, state
from orbitspares.simulation.missions.loop.books import tally
from orbitspares.simulation.missions.loop.state import Books, Rule, World

_ROUNDING = 1e-9


@inlined
def builds_for(rule: Rule, wanted: int) -> int:
    """Return how many the factory makes if it is asked for so many."""
    return max(wanted, rule.minimum_build) if wanted > 0 else 0


@inlined
def _prices(rule: Rule, world: World, launcher: int, seats: int, builds: int) -> tuple[float, float]:
    period = world.clock[0].period
    return builds * rule.periods[period].satellite_price, rule.launch_prices[period, launcher, seats]


@inlined
def _unpaid_after(
    rule: Rule, world: World, year: int, launcher: int, seats: int, builds: int
) -> tuple[float, float]:
    """Return what an order placed now would still owe at a year's end, for its satellites and its launch."""
    if rule.paid_on_order == 1:
        return 0.0, 0.0
    now = world.clock[0].now
    weeks, deferred = (year + 1) * WEEKS_PER_YEAR - now, 1 - rule.paid_on_order
    satellite, launch = _prices(rule, world, launcher, seats, 1)
    unbuilt = 0.0
    for count in range(1, builds + 1):
        unbuilt += 1 - weeks / max(factory.when_built(rule, world, count) - now, weeks)
    unprocessed = 1 - weeks / max(world.launchers[launcher].fixed, weeks)
    return deferred * satellite * unbuilt, deferred * launch * unprocessed


@inlined
def _can_pay(rule: Rule, world: World, launcher: int, seats: int, builds: int) -> bool:
    satellites, launch = _prices(rule, world, launcher, seats, builds)
    for year in range(int(world.clock[0].now / WEEKS_PER_YEAR), len(rule.budgets)):
        before = satellites + launch
        satellites, launch = _unpaid_after(rule, world, year, launcher, seats, builds)
        if before - satellites - launch > max(rule.budgets[year] - world.spent[year], 0.0) + _ROUNDING:
            return False
        if satellites + launch == 0:
            break
    return True


@called
def affordable(rule: Rule, world: World, launcher: int, at_hand: int, wanted: int) -> int:
    """Return how many of the satellites wanted can be paid for, with their launch if there is a launcher."""
    least = 0
    most = count = wanted
    while least < most:  # a bisection that tries all of them first
        seats = 0 if launcher == state.NONE else count
        if _can_pay(rule, world, launcher, seats, builds_for(rule, count - at_hand)):
            least = count
        else:
            most = count - 1
        count = (least + most + 1) // 2
    world.clock[0].needs_review |= least < wanted
    return least


@inlined
def pay(rule: Rule, world: World, books: Books, launcher: int, seats: int, builds: int) -> None:
    """Enter each year's payments, before the factory takes the order. The last year holds what is left."""
    clock = world.clock[0]
    satellites, launch = _prices(rule, world, launcher, seats, builds)
    if clock.now < state.QUARTER_WEEKS:
        tally(world, books, state.COMMITTED, satellites + launch)
    is_costed = clock.row - clock.first_row < rule.own_years
    for year in range(int(clock.now / WEEKS_PER_YEAR), len(world.spent)):
        later_satellites, later_launch = _unpaid_after(rule, world, year, launcher, seats, builds)
        world.spent[year] += satellites - later_satellites + launch - later_launch
        if is_costed and year < rule.own_years:
            ledger = books.ledger[clock.first_row + year]
            ledger[state.PAID_FOR_SATELLITES] += satellites - later_satellites
            ledger[state.PAID_FOR_LAUNCHES] += launch - later_launch
            if year == rule.own_years - 1:
                ledger[state.DUE_FOR_SATELLITES] += later_satellites
                ledger[state.DUE_FOR_LAUNCHES] += later_launch
        satellites, launch = later_satellites, later_launch
        if satellites + launch == 0:
            return
