"""What changed in the orders since the last plan."""

import datetime
import os
from collections import Counter
from dataclasses import replace
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today import Today
from orbitspares.results.agenda import LIKELY, Flown, PlannedOrder, agenda
from orbitspares.results.planning import OrderChange, SinceLastPlan
from orbitspares.results.stored import as_result, load_result
from orbitspares.simulation.missions.schedule import QUARTER_WEEKS
from orbitspares.views.orders import date_of

_SAME_WEEKS = 4.5
"""An order that moves by no more than one review keeps its date."""


def last_plan(source: Any) -> Flown | None:
    """Return the result that `source` is or holds, of any release; None for a bare policy."""
    if isinstance(source, str | os.PathLike):
        try:
            source = load_result(source) if os.path.isfile(source) else None
        except InputError:
            return None
    found = as_result(source)
    return found if isinstance(found, Flown) and found.scenario else None


def since_last_plan(last: Flown | None, plan: Flown) -> SinceLastPlan | None:
    if not (last and last.metrics and plan.metrics):
        return None
    has_orders = last.orders_now is not None and plan.orders_now is not None
    return SinceLastPlan(
        date=date_of(last.scenario, 0),
        annual_cost=last.metrics.annual_cost,
        orders=_order_changes(last, plan) if has_orders else None,
    )


def _order_changes(last: Flown, plan: Flown) -> list[OrderChange]:
    """Pair each of the last plan's orders with one that was placed since, or else with one of this plan's."""
    then = last.scenario.today
    today = plan.scenario.today
    shift = today.years_until(then.date) * WEEKS_PER_YEAR if then and today else 0.0
    expected = [_shifted(each, shift) for each in agenda(last)]
    changes = []
    placed = placed_since(last, plan.scenario)
    for before, order in _paired(expected, placed):
        changes.append(replace(_change(plan.scenario, before, order), change="placed", week=None, date=None))
    for before, order in _paired(expected, agenda(plan)):
        if order.is_this_quarter or (before and _was_due(before)):
            changes.append(_change(plan.scenario, before, order))
    return changes + [_change(plan.scenario, each, None) for each in expected if _was_due(each)]


def _shifted(order: PlannedOrder, weeks: float) -> PlannedOrder:
    flight = order.flight and replace(order.flight, flies_week=order.flight.flies_week + weeks)
    return replace(order, week=order.week + weeks, flight=flight)


def _was_due(order: PlannedOrder) -> bool:
    return order.week < QUARTER_WEEKS and order.chance >= LIKELY


def placed_since(last: Flown, scenario: Scenario) -> list[PlannedOrder]:
    """List the bookings, and then as one order the builds, that the last plan's scenario did not have."""
    then, today = last.scenario.today, scenario.today
    if not (then and today):
        return []
    # Satellites that a launch ordered for itself are part of that order.
    own = any(each.satellites > each.from_ground + (each.from_builds or 0) for each in last.orders_now or ())
    before = _on_order(then, with_booked_builds=not own)
    to_come = Counter(order for date, order in before if date >= today.date)
    overdue = Counter(order for date, order in before if date < today.date)
    placed = []
    for date, order in _on_order(today, with_booked_builds=not own):
        if overdue[order] and _has_slipped(order, date, last.scenario, today):
            overdue[order] -= 1
        elif to_come[order]:
            to_come[order] -= 1
        else:
            placed.append(order)
    launches = [each for each in placed if each.launcher]
    built = len(placed) - len(launches)
    return launches + ([PlannedOrder(None, None, built)] if built else [])


def _on_order(today: Today, *, with_booked_builds: bool) -> list[tuple[datetime.date, PlannedOrder]]:
    """List each booking, and each satellite in production, by date."""
    orders = [(each.date, PlannedOrder(each.launcher, each.to, each.satellites)) for each in today.booked]
    for each in today.in_production:
        if with_booked_builds or not each.booked:
            orders += [(each.date, PlannedOrder(None, None, 1))] * each.satellites
    return sorted(orders, key=lambda pair: pair[0])


def _has_slipped(order: PlannedOrder, date: datetime.date, last: Scenario, today: Today) -> bool:
    """Whether it is an old order: it is due too soon for a new one, or nothing has reached its plane."""
    assert last.today
    since = last.today.date
    lead = last.launcher(order.launcher).processing_weeks if order.launcher else last.satellite.build_weeks
    if (date - since) / datetime.timedelta(weeks=1) < lead:
        return True
    if not (order.launcher and today.satellites):
        return False
    return not any(each.plane == order.to and each.launched >= since for each in today.satellites)


def _paired(
    expected: list[PlannedOrder], orders: list[PlannedOrder]
) -> list[tuple[PlannedOrder | None, PlannedOrder]]:
    """Give each order the earliest like one in `expected`, which loses it. The same plane goes first."""
    partners: dict[int, PlannedOrder] = {}
    for any_plane in (False, True):
        for at, order in enumerate(orders):
            like = (each for each in expected if _are_alike(each, order, any_plane=any_plane))
            if at not in partners and (before := next(like, None)):
                partners[at] = before
                expected.remove(before)
    return [(partners.get(at), order) for at, order in enumerate(orders)]


def _are_alike(one: PlannedOrder, other: PlannedOrder, *, any_plane: bool) -> bool:
    if one.launcher != other.launcher:
        return False
    if one.flight and other.flight:
        return abs(one.flight.flies_week - other.flight.flies_week) < 1
    places = {one.to, other.to}
    if "a plane" in places:
        return any_plane and "parking" not in places
    return len(places) == 1


def _change(scenario: Scenario, before: PlannedOrder | None, order: PlannedOrder | None) -> OrderChange:
    known = order or before
    assert known
    change: Any = "dropped" if order is None else "new"
    if before and order:
        change = "unchanged" if before.satellites == order.satellites else "resized"
        if abs(order.week - before.week) > _SAME_WEEKS:
            change = "later" if order.week > before.week else "earlier"
    return OrderChange(
        change=change,
        launcher=known.launcher,
        to=known.to,
        satellites_before=before.satellites if before else None,
        week_before=before.week if before else None,
        date_before=date_of(scenario, before.week) if before else None,
        satellites=order.satellites if order else None,
        week=order.week if order else None,
        date=date_of(scenario, order.week) if order else None,
    )
