"""In words: what a mission's plan orders first, what it cannot help, and what it does not know."""

import datetime
from collections.abc import Sequence
from itertools import groupby

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.results.planning import Plan
from orbitspares.simulation.measurement import NextOrder, NextPass, Order
from orbitspares.simulation.missions.years import year_label
from orbitspares.views.blocks import Block, Table
from orbitspares.views.plan_wording import SERVICE_NAMES, figure, share
from orbitspares.views.wording import amount, counted, listed

PLAN_AGAIN = "Plan again when the fleet changes; give this plan to --start-from, and that is quicker."
_MOST_NEXT_ORDERS, _MOST_PASSES, _MOST_PLANES_NAMED = 3, 6, 12
_ALMOST_SURE = 0.95


def _month(date: datetime.date) -> str:
    return f"{date:%b %Y}"


def year_name(scenario: Scenario, year: int) -> str:
    return year_label(scenario, year) if scenario.today else f"year {year}"


def out_of_reach_text(plan: Plan) -> list[str]:
    sentences = []
    for each in plan.out_of_reach:
        best = listed(f"{share(value, None)} {SERVICE_NAMES[name]}" for name, value in each.at_best.items())
        name = year_name(plan.scenario, each.year)
        text = f"{name} is out of reach: the fastest orders tried give {best}"
        if plan.by_year:
            year = plan.by_year[each.year - 1]
            given = (share(getattr(year, metric), year.intervals[metric]) for metric in each.at_best)
            text += f", and this plan gives {listed(given)}"
        sentences.append(text + ".")
    return [" ".join(sentences)] if sentences else []


def _where(orders: Sequence[Order]) -> str:
    if orders[0].to == "parking":
        orbits = dict.fromkeys(str(each.parking_orbit) for each in orders if each.parking_orbit)
        return (
            f"parking orbit{'s' * (len(orbits) > 1)} {', '.join(orbits)}"
            if orbits
            else "parking, aimed at launch"
        )
    planes = [(plane, len(list(same))) for plane, same in groupby(each.to for each in orders)]
    named = [f"{plane}{f' (x{count})' * (count > 1)}" for plane, count in planes[:_MOST_PLANES_NAMED]]
    more = f" and {len(planes) - len(named)} more" * (len(planes) > len(named))
    return f"plane{'s' * (len(planes) > 1)} {', '.join(named)}{more}"


def orders_table(orders: Sequence[Order]) -> Table:
    """Like launches share a row."""

    def kind(order: Order) -> tuple[str, bool, int]:
        return order.launcher, order.to == "parking", order.satellites

    rows = []
    for (launcher, _, satellites), same in groupby(sorted(orders, key=kind), key=kind):
        group = list(same)
        cost = amount(sum(each.cost for each in group), 1)
        rows.append([launcher.capitalize(), _where(group), f"{len(group):,}", f"{satellites:,}", cost])
    return Table(("Launcher", "To", "Launches", "Satellites each", "M$"), rows, "<<>>>")


def orders_now_text(orders: Sequence[Order]) -> str:
    if not orders:
        return "Nothing needs to be ordered yet."
    satellites, ground = sum(each.satellites for each in orders), sum(each.from_ground for each in orders)
    built = f" ({ground:,} from the ground spares)" * bool(ground)
    what = f"{counted(len(orders), 'launch', 'launches')} with {counted(satellites, 'satellite')}{built}"
    return f"Order now: {what}, for {amount(sum(each.cost for each in orders), 1)} M$."


def next_orders_table(orders: Sequence[NextOrder]) -> Table:
    rows = []
    for each in orders[:_MOST_NEXT_ORDERS]:
        when = _month(each.date) if each.date else f"{each.year:.1f} years in"
        ends = map(_month, each.date_range) if each.date_range else (f"{end:.1f}" for end in each.year_range)
        chance = f" ({100 * each.chance:.0f} % likely)" * (each.chance < _ALMOST_SURE)
        rows.append([f"{each.satellites:,} to {each.to}, {each.launcher}{chance}", when, " to ".join(ends)])
    return Table(("Next orders", "Likely", "80 % range"), rows, "<<<")


def passes_part(passes: Sequence[NextPass]) -> list[Block]:
    sending = [each for each in passes if each.satellites]
    if not sending:
        first = (
            f"The next pass with spares is plane {passes[0].plane}'s, on {passes[0].date}." if passes else ""
        )
        return [f"{first} If nothing fails, no plane's next pass needs to send any."] * bool(passes)
    rows = [
        [
            str(each.date),
            str(each.plane),
            f"{each.parking_orbit} (node {each.node_deg:g} deg today)",
            str(each.satellites),
        ]
        for each in sending[:_MOST_PASSES]
    ]
    more = f"; {len(sending) - len(rows)} more are in --json" * (len(sending) > len(rows))
    return [
        f"Transfers to start at the next passes, if nothing fails until then{more}:",
        Table(("Date", "Plane", "From parking orbit", "Send"), rows, "<><>"),
    ]


def orders_part(plan: Plan) -> list[Block]:
    """Years out of reach come first. A new mission's first orders are told with its first day."""
    blocks: list[Block] = [*out_of_reach_text(plan)]
    if plan.orders_now is None:
        return blocks
    if today := plan.scenario.today:
        blocks.insert(0, f"From the fleet as it is on {today.date}.")
        blocks += [
            orders_now_text(plan.orders_now),
            *([orders_table(plan.orders_now)] if plan.orders_now else []),
        ]
    blocks += ["", next_orders_table(plan.next_orders)] if plan.next_orders else []
    passes = passes_part(plan.next_passes or ())
    return blocks + ([""] * bool(passes)) + passes


def unknowns_text(plan: Plan) -> list[str]:
    found, satellite = [], plan.scenario.satellite
    if (spread := plan.spread_cost) and plan.metrics:
        exact, added = figure(spread.without_spreads, "annual_cost", 3), spread.added_cost
        more = (
            f"adds about {amount(added, int(added < 10))} M$ a year"
            if added > 0
            else "adds nothing measurable"
        )
        found.append(f"Not knowing the lives exactly {more}: with no spreads a plan costs {exact}.")
    if plan.extrapolates_from_year:
        found.append(
            f"From {year_name(plan.scenario, plan.extrapolates_from_year)} this plan extrapolates: "
            f"satellites pass the age of {satellite.records_reach_years:.1f} years, the oldest on record."
        )
    return found
