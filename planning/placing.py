"""What today's orders change in a scenario once they are placed."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.today import Booking, InProduction
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.factory_turns import earliest_turns
from orbitspares.planning.manifest_orders import ONE_DAY
from orbitspares.simulation.measurement import Build, Order

_MONEY_DECIMALS = 6
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Placement:
    values: dict[str, Any]
    """The single keys that change, by their dotted names."""
    taken: dict[int, dict[str, Any]]
    """The new values of the rows of `today.in_production` whose satellites now have a launch, by index."""
    booked: list[Booking]
    in_production: list[InProduction]
    """These two are new rows."""
    paid: float
    """M$, today."""

    def applied_to(self, scenario: Scenario) -> Scenario:
        assert scenario.today
        rows = enumerate(scenario.today.in_production)
        kept = [row.model_dump() | self.taken.get(index, {}) for index, row in rows]
        lists = {
            "today.booked": [each.model_dump() for each in (*scenario.today.booked, *self.booked)],
            "today.in_production": kept + [each.model_dump() for each in self.in_production],
        }
        return scenario.updated(self.values | lists)


def placement(
    scenario: Scenario, policy: TopUpPolicy, orders: Sequence[Order], builds: Sequence[Build]
) -> Placement:
    """Launches take the satellites that are ready first: those on the ground, in production, and then new."""
    today, share = scenario.today, scenario.costs.paid_on_order
    assert today
    price = scenario.period_at(0).satellite_price
    from_stock = sum(each.from_ground for each in orders)
    from_ground = min(from_stock, today.ground_spares)
    taken, split = _taken_from_production(today.in_production, from_stock - from_ground)
    own = [each.satellites - each.from_ground - each.from_builds for each in orders]
    booked = [
        Booking(
            date=_booking_date(scenario, each),
            to=each.to,
            satellites=each.satellites,
            launcher=each.launcher,
            slips=True,
            cost=_money((1 - share) * (each.cost - price * built)),
        )
        for each, built in zip(orders, own, strict=True)
    ]
    launched = sum(each.satellites for each in orders) - from_stock
    new = _new_satellites(scenario, sum(own) + sum(each.satellites for each in builds), launched)
    paid = share * math.fsum([*(each.cost for each in orders), *(each.cost for each in builds)])
    values: dict[str, Any] = {"today.ground_spares": today.ground_spares - from_ground} if from_ground else {}
    if paid and scenario.limits.budget is not None:
        values["limits.budget"] = _budget_left(scenario.limits.budget, paid)
    if not today.has_parking and any(each.to == "parking" for each in orders):
        values["today.parking_altitude_km"] = policy.parking_altitude_km
        values["today.parking_tilt_deg"] = policy.parking_tilt_deg
    return Placement(values, taken, booked, split + new, paid)


def _taken_from_production(
    rows: Sequence[InProduction], count: int
) -> tuple[dict[int, dict[str, Any]], list[InProduction]]:
    """Return the changes to those rows, and a new row for any part of one that is taken."""
    changes: dict[int, dict[str, Any]] = {}
    for index in sorted(range(len(rows)), key=lambda index: rows[index].date):
        row = rows[index]
        if row.booked or not count:
            continue
        if count < row.satellites:
            changes[index] = {"satellites": row.satellites - count}
            return changes, [InProduction(date=row.date, satellites=count, booked=True)]
        changes[index] = {"booked": True}
        count -= row.satellites
    return changes, []


def _new_satellites(scenario: Scenario, count: int, launched: int) -> list[InProduction]:
    """Those for a launch need a row only if they take the factory's turns, or are not yet paid for."""
    owed = (1 - scenario.costs.paid_on_order) * scenario.period_at(0).satellite_price
    days = [_day(scenario, weeks) for weeks in earliest_turns(scenario, count)]
    rows = Counter((day, at < launched) for at, day in enumerate(days))
    return [
        InProduction(date=day, satellites=satellites, booked=is_booked, cost=_money(owed * satellites))
        for (day, is_booked), satellites in rows.items()
        if not is_booked or owed or scenario.satellite.builds_per_year
    ]


def _booking_date(scenario: Scenario, order: Order) -> datetime.date:
    assert order.ready_date and order.ready_week is not None
    return _day(scenario, order.ready_week) if order.flight is None else order.ready_date


def _day(scenario: Scenario, weeks: float) -> datetime.date:
    """Round down, so that nothing misses a launch or a review for which it was just in time."""
    assert scenario.today
    return scenario.today.date + datetime.timedelta(days=math.floor(weeks / ONE_DAY + _ROUNDING))


def _money(amount: float) -> float:
    return round(max(amount, 0.0), _MONEY_DECIMALS)


def _budget_left(budget: float | tuple[float, ...], paid: float) -> list[float]:
    """What is paid today comes out of the first year's."""
    first, *later = budget if isinstance(budget, tuple) else (budget,)
    return [_money(first - paid), *(later or [first])]
