"""In words: what a mission's plan orders this quarter and later, and how that differs from the last plan."""

import datetime
from collections import Counter
from collections.abc import Sequence

from orbitspares.formulation.errors import some_of
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.results.agenda import LIKELY, Flown, PlannedOrder, agenda
from orbitspares.results.planning import OrderChange, Plan
from orbitspares.simulation.measurement import DayOne, NextPass
from orbitspares.simulation.missions.schedule import ORDERS_LOGGED, QUARTER_WEEKS
from orbitspares.views.blocks import Block, Bullets, TextTable
from orbitspares.views.plan_wording import figure, money
from orbitspares.views.wording import amount, counted

PLAN_AGAIN = "Plan again each quarter, and give this plan to --start-from to see what changed."
_MOST_ROWS = 6
_MOST_LATER_FLIGHTS = 4
_MOST_PASSES = 6
_MOST_PLANES_NAMED = 12
_MOST_CHANGES = 8
_ALMOST_SURE = 0.945
_LEAST_CHANCE_MENTIONED = 0.1


def date_of(scenario: Scenario, week: float) -> datetime.date | None:
    return scenario.today.date_after(week / WEEKS_PER_YEAR) if scenario.today else None


def _day(scenario: Scenario, week: float) -> str:
    return str(date_of(scenario, week) or f"week {week:.0f}")


def _month(scenario: Scenario, week: float) -> str:
    date = date_of(scenario, week)
    return f"{date:%b %Y}" if date else f"week {week:.0f}"


def _chance(chance: float) -> str:
    return f"{100 * chance:.0f} %"


def _launches(count: int, launcher: str = "") -> str:
    return counted(count, f"{launcher} launch".strip(), f"{launcher} launches".strip())


def day_one_text(first: DayOne) -> str:
    """Say which spares a new mission starts with."""
    if not first.satellites:
        return "No spares go up with the deployment."
    riding = "to ride up with the deployment"
    parked = f"for parking, on {_launches(first.primary_launches, 'primary')}"
    where = f", {parked if first.parked else riding}"
    if first.in_planes and first.parked:
        where = f": {first.in_planes:,} {riding}, and {first.parked:,} {parked}"
    return f"On day one, buy {counted(first.satellites, 'spare')} for {amount(first.cost, 1)} M${where}."


def _in_all(orders: Sequence[PlannedOrder]) -> str:
    parts = []
    if launches := [each for each in orders if each.launcher and not each.flight]:
        carried = counted(sum(each.satellites for each in launches), "satellite")
        where = " to parking" if all(each.to == "parking" for each in launches) else ""
        parts.append(f"{_launches(len(launches))}{where} with {carried}")
    if flights := [each for each in orders if each.flight]:
        seats = counted(sum(each.satellites for each in flights), "seat")
        parts.append(f"{seats} on {counted(len(flights), 'flight')}")
    if built := sum(each.satellites for each in orders if not each.launcher):
        parts.append(f"{counted(built, 'satellite')} from the factory")
    return ", and ".join(parts)


def _has_more_this_quarter(plan: Flown) -> bool:
    return any(
        len(orders) == ORDERS_LOGGED and orders[-1].chance_this_quarter >= LIKELY
        for orders in (plan.next_orders or [], plan.next_builds or [])
    )


def quarter_text(plans: Sequence[Flown]) -> str:
    """Sum up what shells with one first day order on it, and are likely to within its quarter."""
    orders = [order for plan in plans for order in agenda(plan)]
    scenario = plans[0].scenario
    ends = _day(scenario, QUARTER_WEEKS)
    sentences = []
    if now := [each for each in orders if each.is_now]:
        sentences.append(f"Order now: {_in_all(now)}, for {amount(sum(each.cost for each in now), 1)} M$.")
        if ground := sum(each.from_ground for each in now):
            sentences.append(f"That uses {counted(ground, 'satellite')} already paid for.")
    if soon := [each for each in orders if each.is_this_quarter and not each.is_now]:
        cost = amount(sum(each.cost for each in soon), 0)
        lead = "Expect also to order" if now else "Expect to order"
        sentences.append(f"{lead} this quarter, by {ends}: {_in_all(soon)}, for about {cost} M$.")
        if any(map(_has_more_this_quarter, plans)):
            sentences.append(f"There may be more, as only the first {ORDERS_LOGGED} of a kind are followed.")
    if sentences or not scenario.today:
        return " ".join(sentences)
    possible = max(orders, key=lambda each: each.chance_this_quarter, default=None)
    if possible is None or possible.chance_this_quarter < _LEAST_CHANCE_MENTIONED:
        text = f"Nothing needs to be ordered yet, and no order is likely by {ends}."
        likely = (each for each in orders if each.chance >= LIKELY)
        if first := min(likely, key=lambda each: each.week, default=None):
            text += f" Expect the first in {_month(scenario, first.week)}: {_in_all([first])}."
        return text
    return (
        f"No order is due today, but one may be by {ends}: {_in_all([possible])}, with a chance of "
        f"{_chance(possible.chance_this_quarter)}."
    )


def first_orders_text(plan: Flown) -> str:
    first = day_one_text(plan.day_one) if plan.day_one else ""
    return f"{first} {quarter_text([plan])}".strip()


def _where(orders: Sequence[PlannedOrder]) -> str:
    if orders[0].to == "a plane":
        return "a plane" if len(orders) == 1 else "planes"
    if orders[0].to == "parking":
        orbits = dict.fromkeys(str(each.parking_orbit) for each in orders if each.parking_orbit)
        if not orbits:
            return "parking"
        return f"parking {'orbits' if len(orbits) > 1 else 'orbit'} {', '.join(orbits)}"
    planes = Counter(sorted(int(each.to or 0) for each in orders))
    named = [f"{plane} (x{count})" if count > 1 else str(plane) for plane, count in planes.items()]
    return f"{'planes' if named[1:] else 'plane'} {some_of(named, _MOST_PLANES_NAMED)}"


def _what(scenario: Scenario, orders: Sequence[PlannedOrder]) -> str:
    """Describe one order, or several of one kind."""
    first = orders[0]
    if first.launcher is None:
        text = f"Build {counted(sum(each.satellites for each in orders), 'satellite')}"
        ready = orders[-1].ready_week
        return text if ready is None else f"{text}, ready by {_day(scenario, ready)}"
    launches = _launches(len(orders), first.launcher) if orders[1:] else f"{first.launcher.title()} launch"
    sizes = dict.fromkeys(f"{end(each.satellites for each in orders):,}" for end in (min, max))
    return f"{launches} of {' to '.join(sizes)}{',' if len(sizes) > 1 else ''} to {_where(orders)}"


def _like_orders(plan: Flown) -> list[list[PlannedOrder]]:
    """Group this quarter's orders by their day and size, or more coarsely if that gives many groups."""
    orders = [each for each in agenda(plan) if each.is_this_quarter and not each.flight]
    for detail in (2, 1, 0):
        groups: dict[tuple[object, ...], list[PlannedOrder]] = {}
        for each in orders:
            kind = each.is_now, each.launcher, each.to == "parking"
            finer = each.satellites, _day(plan.scenario, each.week)
            groups.setdefault((*kind, *finer[:detail]), []).append(each)
        if len(groups) <= _MOST_ROWS:
            break
    return list(groups.values())


def quarter_table(plan: Flown) -> TextTable | None:
    """List this quarter's launches and builds."""
    scenario = plan.scenario
    rows = []
    for group in _like_orders(plan):
        first, last = (_day(scenario, each.week) for each in (group[0], group[-1]))
        what = _what(scenario, group)
        cost = sum(each.cost for each in group)
        if group[0].is_now:
            rows.append([first if scenario.today else "day one", what, amount(cost, 1)])
            continue
        if (chance := min(each.chance_this_quarter for each in group)) < _ALMOST_SURE:
            what += f" ({_chance(chance)} likely)"
        rows.append(
            [f"about {first}" if first == last else f"from {first}", what, f"about {amount(cost, 0)}"]
        )
    return TextTable(("Order on", "This quarter", "M$"), rows, "<<>") if rows else None


def flights_table(plan: Flown, most_later: int | None = None) -> TextTable | None:
    """List this quarter's flights, and so many later ones."""
    scenario = plan.scenario
    orders = [each for each in agenda(plan) if each.flight]
    later = [each for each in orders if not each.is_this_quarter][:most_later]
    rows = []
    for each in sorted((each for each in orders if each.is_this_quarter or each in later), key=_flies):
        assert each.flight
        low, high = each.flight.seats_range
        rows.append(
            [
                _day(scenario, each.flight.flies_week),
                str(each.to),
                f"{each.satellites:,}" if low == high else f"{each.satellites:,} ({low:,} to {high:,})",
                "now" if each.is_now else _day(scenario, each.week),
                _day(scenario, each.flight.closes_week),
                "-" if each.is_now else _chance(each.chance),
            ]
        )
    columns = ("Flight to book", "Plane", "Seats (range)", "Book on", "Booking closes", "Chance")
    return TextTable(columns, rows, "<>><<>") if rows else None


def _flies(order: PlannedOrder) -> float:
    return order.flight.flies_week if order.flight else 0.0


def later_table(plan: Flown, most: int | None = None) -> TextTable | None:
    """List so many launches, and so many builds, after those of this quarter."""
    scenario = plan.scenario
    later = [each for each in agenda(plan) if not (each.is_this_quarter or each.flight)]
    launches = [each for each in later if each.launcher][:most]
    builds = [each for each in later if not each.launcher][:most]
    rows = []
    for each in sorted(launches + builds, key=lambda order: order.week):
        what = _what(scenario, [each])
        if each.chance < _ALMOST_SURE:
            what += f" ({_chance(each.chance)} likely)"
        ends = dict.fromkeys(_month(scenario, end) for end in each.week_range or ())
        rows.append([what, _month(scenario, each.week), " to ".join(ends)])
    return TextTable(("Later orders", "Order about", "In 8 cases of 10"), rows, "<<<") if rows else None


def passes_part(passes: Sequence[NextPass]) -> list[Block]:
    if not passes:
        return []
    sending = [each for each in passes if each.satellites]
    if not sending:
        return [
            f"Parked spares next pass plane {passes[0].plane}, on {passes[0].date}. If nothing fails, no "
            "plane needs any at its next pass."
        ]
    rows = [
        [
            str(each.date),
            str(each.plane),
            f"{each.parking_orbit} (node {each.node_deg:g} deg today)",
            str(each.satellites),
        ]
        for each in sending[:_MOST_PASSES]
    ]
    more = f"; {len(sending) - len(rows)} more are in --json" if sending[_MOST_PASSES:] else ""
    return [
        f"Transfers to start at the next passes, if nothing fails until then{more}:",
        TextTable(("Date", "Plane", "From parking orbit", "Send"), rows, "<><>"),
    ]


def orders_part(plan: Flown, most_later: int) -> list[Block]:
    """Say what to order this quarter. From today, go on to the later orders and the next passes."""
    blocks: list[Block] = [first_orders_text(plan)]
    tables = [quarter_table(plan), flights_table(plan, _MOST_LATER_FLIGHTS)]
    if plan.scenario.today:
        tables.append(later_table(plan, most_later))
    elif all(each.to == "parking" for each in agenda(plan) if each.is_this_quarter):
        del tables[0]  # the sentence has said it all
    for table in filter(None, tables):
        blocks += ["", table]
    passes = passes_part(plan.next_passes or ())
    return [*blocks, "", *passes] if passes else blocks


def _change_text(change: OrderChange) -> str:
    size = change.satellites or change.satellites_before or 0
    what = f"a build of {size:,}"
    if change.launcher:
        to = f"plane {change.to}" if isinstance(change.to, int) else change.to
        what = f"the {change.launcher} launch of {size:,} to {to}"
    before = change.date_before or f"week {change.week_before or 0:.0f}"
    now = change.date or f"week {change.week or 0:.0f}"
    if change.change == "placed":
        return f"Placed since: {what}."
    if change.change == "dropped":
        return f"Dropped: {what}, which was due on {before}."
    if change.change == "new":
        return f"New: {what}, due on {now}."
    text = f"{change.change.capitalize()}: {what} is due on {now}"
    if change.change != "resized":
        text += f", not {before}"
    if change.satellites != change.satellites_before:
        text += f"; it was of {change.satellites_before:,}"
    return f"{text}."


def changes_part(plan: Plan, most: int | None = _MOST_CHANGES) -> list[Block]:
    """Say how the orders that are due by the quarter's end differ from those of the last plan."""
    if (last := plan.since_last_plan) is None:
        return []
    text = f"The last plan, of {last.date}," if last.date else "The last plan"
    text += f" cost {money(plan, last.annual_cost)} M$ a year; this one costs {figure(plan, 'annual_cost')}."
    if last.orders is None:
        return [text]
    changes = Counter(_change_text(each) for each in last.orders if each.change != "unchanged")
    if not changes:
        return [f"{text} This quarter's orders are as it expected."]
    if any((each.week_before or 0) < 0 and each.change != "placed" for each in last.orders):
        text += " An order counts as placed only once it is in today.booked or today.in_production."
    items = [each if count == 1 else f"{each[:-1]} (x{count})." for each, count in changes.items()]
    if most and items[most:]:
        items[most:] = [f"And {len(items) - most:,} more, which --json lists."]
    return [f"{text} What changed in the orders:", Bullets(items)]
