"""A mission's launches, flights and builds as one list, in the order in which they are ordered."""

from dataclasses import dataclass, replace
from typing import Any

from orbitspares.formulation.paper.policy import LauncherName
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.results.planning import Plan
from orbitspares.results.simulating import TopUpSimulation
from orbitspares.simulation.measurement import FlightToBook, NextBuild, NextOrder
from orbitspares.simulation.missions.schedule import QUARTER_WEEKS

Flown = Plan | TopUpSimulation

LIKELY = 0.5


@dataclass(frozen=True)
class PlannedOrder:
    """Weeks are counted from day one. An order after that day has its median week and size."""

    launcher: LauncherName | None
    """It is None for an order to the factory, and so is `to`."""
    to: int | str | None
    """A plane's number, "a plane" or "parking"."""
    satellites: int
    week: float = 0.0
    week_range: tuple[float, float] | None = None
    """From the 10th to the 90th percentile."""
    chance: float = 1.0
    chance_this_quarter: float = 1.0
    is_now: bool = True
    cost: float = 0.0
    """M$ for the launch, and for the satellites that must be built. After day one it is an estimate."""
    from_ground: int = 0
    """Of a launch's satellites, those that another order pays for, or that are paid for already."""
    parking_orbit: int | None = None
    ready_week: float | None = None
    """When a launch of day one can fly, or the last satellite of its build is finished."""
    flight: FlightToBook | None = None

    @property
    def is_this_quarter(self) -> bool:
        return self.chance_this_quarter >= LIKELY


def agenda(plan: Flown) -> list[PlannedOrder]:
    """List the orders of day one, and then the next ones. The long run has none."""
    flights = {(each.launcher, each.flight): each for each in plan.flights_to_book or ()}
    on_calendar = {launcher for launcher, _ in flights}
    now = [
        PlannedOrder(
            each.launcher,
            each.to,
            each.satellites,
            cost=each.cost,
            from_ground=each.from_ground + each.from_builds,
            parking_orbit=each.parking_orbit,
            ready_week=each.ready_week,
            flight=None if each.flight is None else flights.get((each.launcher, each.flight)),
        )
        for each in plan.orders_now or ()
    ]
    now += [
        PlannedOrder(None, None, each.satellites, cost=each.cost, ready_week=each.ready_week)
        for each in plan.builds_now or ()
    ]
    later = [
        PlannedOrder(each.launcher, each.to, each.satellites, **_timing(each))
        for each in plan.next_orders or ()
        if each.launcher not in on_calendar  # its flights stand for these
    ]
    later += [PlannedOrder(None, None, each.satellites, **_timing(each)) for each in plan.next_builds or ()]
    later += [_booking(each) for each in flights.values() if each.book_week > 0]
    later.sort(key=lambda each: (not each.is_this_quarter, each.week))
    builds_ahead = bool(plan.policy and plan.policy.builds_ahead)
    return now + _priced(plan.scenario, now, later, builds_ahead=builds_ahead)


def _timing(order: NextOrder | NextBuild) -> dict[str, Any]:
    """A result of an earlier release has no chance for the quarter, so its median week decides."""
    week = order.year * WEEKS_PER_YEAR
    this_quarter = order.chance_this_quarter
    return {
        "week": week,
        "week_range": tuple(end * WEEKS_PER_YEAR for end in order.year_range),
        "chance": order.chance,
        "chance_this_quarter": float(week < QUARTER_WEEKS) if this_quarter is None else this_quarter,
        "is_now": False,
    }


def _booking(flight: FlightToBook) -> PlannedOrder:
    return PlannedOrder(
        flight.launcher,
        flight.plane,
        flight.seats,
        week=flight.book_week,
        chance=flight.chance,
        chance_this_quarter=flight.chance if flight.book_week < QUARTER_WEEKS else 0.0,
        is_now=False,
        flight=flight,
    )


def _priced(
    scenario: Scenario, now: list[PlannedOrder], later: list[PlannedOrder], *, builds_ahead: bool
) -> list[PlannedOrder]:
    """Price the later orders as if each were placed. A launch first takes satellites that are paid for."""
    today = scenario.today
    stock = today.ground_spares + sum(each.satellites for each in today.in_production) if today else 0
    stock += sum(-each.from_ground if each.launcher else each.satellites for each in now)
    priced = []
    for each in later:
        prices = scenario.period_at(each.week)
        taken = 0
        launch = 0.0
        if each.launcher:
            taken = each.satellites if builds_ahead else min(max(stock, 0), each.satellites)
            launch = prices.launch_price(each.launcher, each.satellites)
            stock -= taken
        else:
            stock += each.satellites
        cost = launch + prices.satellite_price * (each.satellites - taken)
        priced.append(replace(each, cost=cost, from_ground=taken))
    return priced
