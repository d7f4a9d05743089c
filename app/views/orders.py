"""In words: what a mission's plan orders this quarter, and later."""

import datetime
from collections import Counter
from collections.abc import Sequence

from orbitspares.formulation.errors import some_of
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.results.agenda import LIKELY, Flown, PlannedOrder, agenda
from orbitspares.simulation.measurement import DayOne, NextPass
from orbitspares.simulation.missions.schedule import QUARTER_WEEKS
from orbitspares.views.blocks import Block, TextTable
from orbitspares.views.plan_wording import supported
from orbitspares.views.wording import amount, counted

_MOST_ROWS = 6
_MOST_POSSIBLE_ROWS = 2
_MOST_TRANSFER_ROWS = 2
_MOST_PLANES_NAMED = 12
_ALMOST_SURE = 0.945
_LEAST_CHANCE_MENTIONED = 0.1
_ESTIMATE_DIGITS = 2


def date_of(scenario: Scenario, week: float) -> datetime.date | None:
    return scenario.today.date_after(week / WEEKS_PER_YEAR) if scenario.today else None


def ready_week(scenario: Scenario, order: PlannedOrder) -> float:
    """Return when a build is finished, or a launch can fly. A later order's ignores the factory's queue."""
    if order.flight:
        return order.flight.flies_week
    if order.ready_week is not None:
        return order.ready_week
    processing = scenario.launcher(order.launcher).processing_weeks if order.launcher else 0.0
    return order.week + max(processing, scenario.satellite.build_weeks if new_satellites([order]) else 0.0)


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


def estimate_text(cost: float) -> str:
    return supported(cost, None, _ESTIMATE_DIGITS)


def new_satellites(orders: Sequence[PlannedOrder]) -> int:
    """Count those that must be bought: from the factory directly, or for a launch."""
    return sum(each.satellites - each.from_ground for each in orders)


def in_all(orders: Sequence[PlannedOrder]) -> str:
    """Name all that the orders buy."""
    parts = []
    if launches := [each for each in orders if each.launcher and not each.flight]:
        where = " to parking" if all(each.to == "parking" for each in launches) else ""
        load = f"{sum(each.satellites for each in launches):,}{' in all' if launches[1:] else ''}"
        parts.append(f"{_launches(len(launches))} of {load}{where}")
    if flights := [each for each in orders if each.flight]:
        seats = counted(sum(each.satellites for each in flights), "seat")
        parts.append(f"{seats} on {counted(len(flights), 'flight')}")
    if new := new_satellites(orders):
        parts.append(counted(new, "new satellite"))
    *others, last = parts or ["nothing"]
    return ", ".join([*others, f"and {last}"]) if others else last


def _already_paid(plan: Flown) -> int:
    """Count those that fly today and were bought before. A launch may also take from today's own batch."""
    today = plan.scenario.today
    stock = today.ground_spares + sum(each.satellites for each in today.in_production) if today else 0
    return min(stock, sum(each.from_ground for each in plan.orders_now or ()))


def committed(plan: Flown) -> float:
    """Return the mean M$ that the first quarter orders. The options measure it, where there are any."""
    if options := getattr(plan, "options", None):
        return options[0].committed
    return sum(each.cost * each.chance_this_quarter for each in agenda(plan))


def quarter_text(plans: Sequence[Flown]) -> str:
    """Sum up what shells with one first day order on it, and may within its quarter."""
    orders = [order for plan in plans for order in agenda(plan)]
    scenario = plans[0].scenario
    ends = _day(scenario, QUARTER_WEEKS)
    now = [each for each in orders if each.is_now]
    later = [each for each in orders if not each.is_now]
    sentences = ["No order is due today."] if scenario.today else []
    if now:
        sentences = [f"Order now: {in_all(now)}, for {amount(sum(each.cost for each in now), 1)} M$."]
    if paid := sum(map(_already_paid, plans)):
        sentences.append(f"That uses {counted(paid, 'satellite')} already paid for.")
    if any(each.chance_this_quarter >= _LEAST_CHANCE_MENTIONED for each in later):
        sentences.append(
            f"With the orders that may follow by {ends}, each weighed by its chance, the quarter comes to "
            f"about {estimate_text(sum(map(committed, plans)))} M$."
        )
    elif scenario.today and (likely := [each for each in later if each.chance >= LIKELY]):
        first = min(likely, key=lambda each: each.week)
        sentences.append(f"Expect the next in {_month(scenario, first.week)}: {in_all([first])}.")
    return " ".join(sentences)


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


def _launcher_name(plan: Flown, order: PlannedOrder) -> str:
    is_backup = plan.policy and order.to != "parking" and order.launcher == plan.policy.backup_launcher
    return f"backup {order.launcher}" if is_backup else str(order.launcher)


def _launch_text(plan: Flown, orders: Sequence[PlannedOrder]) -> str:
    """Describe the seats on one flight, or some launches of one kind."""
    first = orders[0]
    name = _launcher_name(plan, first)
    if flight := first.flight:
        flies, closes = (_day(plan.scenario, week) for week in (flight.flies_week, flight.closes_week))
        seats = counted(first.satellites, "seat")
        return f"{seats} to plane {first.to} on the {name} flight of {flies}, which closes on {closes}"
    launches = _launches(len(orders), name) if orders[1:] else f"{name.capitalize()} launch"
    sizes = dict.fromkeys(f"{end(each.satellites for each in orders):,}" for end in (min, max))
    return f"{launches} of {' to '.join(sizes)}{',' if len(sizes) > 1 else ''} to {_where(orders)}"


def _later_text(plan: Flown, orders: Sequence[PlannedOrder], chance: float) -> str:
    new = new_satellites(orders)
    text = counted(new, "new satellite")
    if orders[0].launcher:
        text = _launch_text(plan, orders) + (f", and {text}" if new else "")
    return text if chance >= _ALMOST_SURE else f"{text}; {_chance(chance)} likely"


def _like_orders(plan: Flown) -> list[list[PlannedOrder]]:
    """Group this quarter's orders by their day and size, or more coarsely if that gives many groups."""
    orders = [each for each in agenda(plan) if each.is_this_quarter]
    for detail in (2, 1, 0):
        groups: dict[tuple[object, ...], list[PlannedOrder]] = {}
        for each in orders:
            kind = each.is_now, each.launcher, each.to == "parking", each.flight
            finer = each.satellites, _day(plan.scenario, each.week)
            groups.setdefault((*kind, *finer[:detail]), []).append(each)
        if len(groups) <= _MOST_ROWS:
            break
    return list(groups.values())


def _rows_of_today(plan: Flown, groups: Sequence[Sequence[PlannedOrder]]) -> list[list[str]]:
    """Price the launches alone. Every satellite that must be bought stands in one last row."""
    scenario = plan.scenario
    day = "today" if scenario.today else "day one"
    price = scenario.period_at(0).satellite_price
    rows = [
        [
            day,
            _launch_text(plan, group),
            amount(sum(each.cost for each in group) - price * new_satellites(group), 1),
        ]
        for group in groups
        if group[0].launcher
    ]
    orders = [each for group in groups for each in group]
    if new := new_satellites(orders):
        ready = max((each.ready_week or 0 for each in orders if not each.launcher), default=0)
        what = counted(new, "new satellite") + (f", ready by {_day(scenario, ready)}" if ready else "")
        rows.append([day, what, amount(price * new, 1)])
    return rows


def _possible_rows(plan: Flown) -> list[list[str]]:
    """List the likeliest of the orders that are less likely than not, since the total counts them too."""
    possible = [each for each in agenda(plan) if _LEAST_CHANCE_MENTIONED <= each.chance_this_quarter < LIKELY]
    possible.sort(key=lambda each: -each.chance_this_quarter)
    return [
        ["perhaps", _later_text(plan, [each], each.chance_this_quarter), f"about {estimate_text(each.cost)}"]
        for each in possible[:_MOST_POSSIBLE_ROWS]
    ]


def _transfer_rows(plan: Flown) -> list[list[str]]:
    ends = date_of(plan.scenario, QUARTER_WEEKS)
    due = [each for each in plan.next_passes or () if each.satellites and ends and each.date <= ends]
    if len(due) > _MOST_TRANSFER_ROWS:
        what = f"{len(due):,} transfers from parking, of {sum(each.satellites for each in due):,} in all"
        return [[f"from {due[0].date}", what, "-"]]
    return [
        [
            str(each.date),
            f"Transfer {each.satellites} from parking orbit {each.parking_orbit} to plane {each.plane}",
            "-",
        ]
        for each in due
    ]


def quarter_table(plan: Flown) -> TextTable | None:
    """List today's orders, those that may follow within the quarter, and its transfers."""
    groups = _like_orders(plan)
    rows = _rows_of_today(plan, [group for group in groups if group[0].is_now])
    for group in (group for group in groups if not group[0].is_now):
        first, last = (_day(plan.scenario, each.week) for each in (group[0], group[-1]))
        what = _later_text(plan, group, min(each.chance_this_quarter for each in group))
        cost = f"about {estimate_text(sum(each.cost for each in group))}"
        rows.append([f"about {first}" if first == last else f"from {first}", what, cost])
    rows += _possible_rows(plan) + _transfer_rows(plan)
    return TextTable(("When", "This quarter", "M$"), rows, "<<>") if rows else None


def _flights_table(plan: Flown) -> TextTable | None:
    """List the flights that are booked after this quarter."""
    scenario = plan.scenario
    rows = [
        [
            _day(scenario, flight.flies_week),
            _launcher_name(plan, each),
            str(each.to),
            " to ".join(dict.fromkeys(f"{seats:,}" for seats in flight.seats_range)),
            _day(scenario, each.week),
            _day(scenario, flight.closes_week),
            _chance(each.chance),
        ]
        for each in agenda(plan)
        if (flight := each.flight) and not each.is_this_quarter
    ]
    columns = ("Later flight", "Launcher", "Plane", "Seats", "Book on", "Closes", "Chance")
    return (
        TextTable(columns, sorted(rows, key=lambda row: (len(row[0]), row[0])), "<<>><<>") if rows else None
    )


def _later_table(plan: Flown) -> TextTable | None:
    """List the launches and builds after this quarter."""
    scenario = plan.scenario
    groups: dict[tuple[str, ...], list[PlannedOrder]] = {}
    for each in agenda(plan):
        if not (each.is_this_quarter or each.flight):
            span = " to ".join(dict.fromkeys(_month(scenario, end) for end in each.week_range or ()))
            row = _later_text(plan, [each], each.chance), _month(scenario, each.week), span
            groups.setdefault(row, []).append(each)
    rows = [[_later_text(plan, group, group[0].chance), *row[1:]] for row, group in groups.items()]
    return TextTable(("Later orders", "Order about", "In 8 cases of 10"), rows, "<<<") if rows else None


def _passes_part(passes: Sequence[NextPass]) -> list[Block]:
    rows = [
        [str(each.date), str(each.plane), str(each.parking_orbit), f"{each.node_deg:g}", str(each.satellites)]
        for each in passes
        if each.satellites
    ]
    if rows:
        columns = ("Date", "To plane", "From parking orbit", "Its node today, deg", "Send")
        lead = "Transfers to start at the next passes, if nothing fails until then:"
        return [lead, TextTable(columns, rows, "<>>>>")]
    return [
        f"Parked spares next pass plane {first.plane}, on {first.date}. If nothing fails, no plane needs any "
        "at its next pass."
        for first in passes[:1]
    ]


def given_table(plan: Flown) -> TextTable:
    """List a policy's given orders, by the day on which each must be placed."""
    assert plan.policy
    rows = []
    for each in sorted(plan.policy.orders or (), key=lambda each: each.week):
        what = counted(each.satellites, "new satellite")
        if each.launcher != "factory":
            what = _launch_text(plan, [PlannedOrder(each.launcher, each.to, each.satellites)])
        rows.append([_day(plan.scenario, each.week), what])
    return TextTable(("Order on", "Order"), rows, "<<")


def quarter_part(plan: Flown) -> list[Block]:
    parts: list[Block | None] = [first_orders_text(plan), quarter_table(plan)]
    return [each for each in parts if each]


def later_part(plan: Flown) -> list[Block]:
    """List the orders after this quarter, and the next passes."""
    return [*filter(None, (_flights_table(plan), _later_table(plan))), *_passes_part(plan.next_passes or ())]
