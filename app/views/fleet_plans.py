"""In words: the plans of a fleet's shells, and the limits that they share."""

from collections.abc import Sequence
from typing import NamedTuple

from orbitspares.planning.fleet_usage import FleetLimit
from orbitspares.planning.stresses import year_name
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.simulation.measurement import Year
from orbitspares.views import orders, parts, plan_parts
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, Heading, Table
from orbitspares.views.plan_wording import SERVICE_NAMES, STRATEGY_NAMES, figure, supported
from orbitspares.views.wording import amount, counted

_USED_DIGITS = 3


class Budget(NamedTuple):
    """One year's spending in M$: the mean, and its 10th and 90th percentiles."""

    label: str
    mean: float
    low: float | None
    high: float


def budget_of(years: Sequence[Year]) -> list[Budget]:
    return [
        Budget(each.label or str(each.year), each.spending, each.spending_p10, each.spending_p90)
        for each in years
    ]


def year_labels(fleet: PlannedFleet) -> list[str]:
    """Calendar years as far as a shell from today reaches, and numbers otherwise."""
    missions = sorted(
        (shell for shell in fleet.shells if shell.by_year), key=lambda shell: bool(shell.scenario.today)
    )
    labels = {year.year: year.label or str(year.year) for shell in missions for year in shell.by_year or ()}
    return list(labels.values())


def fleet_budget(fleet: PlannedFleet) -> list[Budget]:
    """The sums of the shells' means and of their percentiles. A shell with no mission counts at its mean."""
    steady = sum(shell.metrics.annual_cost for shell in fleet.shells if shell.metrics and not shell.by_year)
    found = []
    for at, label in enumerate(year_labels(fleet)):
        years = [shell.by_year[at] for shell in fleet.shells if shell.by_year and shell.by_year[at:]]
        mean, low, high = (
            steady + sum(getattr(year, name) or 0 for year in years)
            for name in ("spending", "spending_p10", "spending_p90")
        )
        found.append(Budget(label, mean, low, high))
    return found


def fleet_blocks(fleet: PlannedFleet) -> list[Block]:
    blocks: list[Block] = [Heading(fleet.name)]
    if not fleet.shells:
        return [*blocks, fleet_headline(fleet), *parts.diagnosis_part(fleet.diagnosis)]
    blocks += [*out_of_reach_text(fleet.shells), *to_order_now(fleet.shells)]
    blocks += [table, ""] if (table := orders_table(fleet.shells)) else []
    blocks += [fleet_headline(fleet), "", shells_table(fleet)]
    blocks += ["", *limits_part(fleet)] if fleet.limits else []
    for shell in fleet.shells:
        blocks.append(Heading(shell.name))
        blocks += [plan_parts.day_one_text(shell.day_one)] if shell.day_one else []
        blocks.append(plan_parts.rule_part(shell))
        blocks += [plan_parts.worst_year_text(shell)] if shell.worst_year else []
        blocks += orders.unknowns_text(shell)
        blocks += ["", *later] if (later := later_orders(shell)) else []
    tried = sum(shell.policies_tried for shell in fleet.shells)
    unused = list(dict.fromkeys(key for shell in fleet.shells for key in shell.unused_keys))
    return [
        *blocks,
        "",
        f"Simulated, not proven: the best of {tried:,} policies tried. A cheaper fleet may exist.",
        *plan_parts.unused_text(unused),
    ]


def fleet_headline(fleet: PlannedFleet) -> str:
    if fleet.annual_cost is None:
        return "No plan was found for this fleet."
    verdict = "Each holds its target"
    if fleet.status != "holds":
        verdict = "NOT all could be confirmed to hold their targets"
    reach = ", in the years within reach" * any(shell.years_out_of_reach for shell in fleet.shells)
    cost, interval = fleet.annual_cost, fleet.intervals["annual_cost"]
    return (
        f"The plans for {counted(len(fleet.shells), 'shell')} cost {supported(cost, interval)} M$ a year "
        f"(95 % interval {words.with_interval(cost, interval)}). {verdict} in simulation{reach}."
    )


def out_of_reach_text(shells: Sequence[Plan]) -> list[str]:
    named = bool(shells[1:])
    return [f"{shell.name}: " * named + text for shell in shells for text in orders.out_of_reach_text(shell)]


def to_order_now(shells: Sequence[Plan]) -> list[str]:
    """In all: a sentence for the shells in orbit, and one for those that are new."""
    flying = [shell for shell in shells if shell.scenario.today]
    text = orders.orders_now_text([order for shell in flying for order in shell.orders_now or ()])
    if flying and len(flying) < len(shells):
        text = f"For the shells in orbit, {text[0].lower()}{text[1:]}"
    found = [text] * bool(flying)
    if firsts := [shell.day_one for shell in shells if shell.day_one]:
        spares = sum(each.satellites + each.ordered_satellites for each in firsts)
        cost = sum(each.cost + each.ordered_cost for each in firsts)
        whose = " of the new missions" * (len(firsts) < len(shells))
        bought = f"buy or order {counted(spares, 'spare')} in all, for {amount(cost, 1)} M$"
        found.append(f"On day one{whose}, {bought if spares else 'no spares are needed'}.")
    return found


def orders_table(shells: Sequence[Plan]) -> Table | None:
    """What the shells in orbit order now."""
    ordering = (shell for shell in shells if shell.scenario.today)
    tables = [(shell.name, orders.orders_table(shell.orders_now)) for shell in ordering if shell.orders_now]
    if not (tables and shells[1:]):
        return tables[0][1] if tables else None
    rows = [[name, *row] for name, table in tables for row in table.rows]
    return Table(("Shell", *tables[0][1].columns), rows, "<" + tables[0][1].align)


def later_orders(plan: Plan) -> list[Block]:
    """From today: the next launches, and the next passes."""
    if not plan.scenario.today:
        return []
    launches = [orders.next_orders_table(plan.next_orders)] if plan.next_orders else []
    return [*launches, *orders.passes_part(plan.next_passes or ())]


def shells_table(fleet: PlannedFleet) -> Table:
    services = [words.main_service(shell.scenario) for shell in fleet.shells]
    alike = len(set(services)) == 1
    rows = [
        [
            shell.name,
            STRATEGY_NAMES[shell.strategy or "none"] + " (unconfirmed)" * (shell.status != "holds"),
            figure(shell, "annual_cost"),
            figure(shell, service) + f" {SERVICE_NAMES[service]}" * (not alike),
            figure(shell, "spares_in_orbit"),
        ]
        for shell, service in zip(fleet.shells, services, strict=True)
    ]
    heading = "Mean " * any(shell.by_year for shell in fleet.shells) + (
        SERVICE_NAMES[services[0]] if alike else "service"
    )
    return Table(("Shell", "Strategy", "M$ a year", heading.capitalize(), "Spares"), rows, "<<>>>")


def used_text(limit: FleetLimit, value: float) -> str:
    """With enough digits that a use within the limit does not read as past it."""
    texts = (supported(value, None, digits) for digits in range(_USED_DIGITS, 12))
    side = 1 if limit.sense == "<=" else -1
    return next(
        (text for text in texts if side * (float(text.replace(",", "")) - limit.limit) <= 0), f"{value:g}"
    )


def limits_part(fleet: PlannedFleet) -> list[Block]:
    decimals, labels = (
        words.decimals_of(fleet.annual_cost or 0, fleet.intervals["annual_cost"]),
        year_labels(fleet),
    )
    rows = [
        [
            each.meaning.capitalize(),
            used_text(each, each.value)
            + (f" in {year_name(labels[each.busiest_year - 1])}" if each.busiest_year and each.value else ""),
            f"{each.limit:,.10g}",
            f"about {each.cost or 0:,.{decimals}f}" if each.binding else "not binding",
        ]
        for each in fleet.limits
    ]
    text = ""
    if any(each.busiest_year for each in fleet.limits):
        idle = " (for a minimum, the quietest)" * any(each.sense == ">=" for each in fleet.limits)
        text = f"Each limit holds for every year's mean, and the busiest year is shown{idle}. "
    if any(each.binding for each in fleet.limits):
        text += (
            "A limit costs what lifting it alone would save, among the policies tried. With none, the fleet "
            f"costs {fleet.annual_cost_without_limits:,.{decimals}f} M$ a year."
        )
    table = Table(("Limit", "Used", "Set at", "Costs, M$ a year"), rows, "<>>>")
    return [table, text.strip()] if text else [table]
