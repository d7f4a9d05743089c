"""In words: the plans of a fleet's shells, and the limits that they share."""

from collections.abc import Sequence
from typing import NamedTuple

from orbitspares.planning.fleet_usage import FleetLimit
from orbitspares.planning.stresses import year_name
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.simulation.measurement import Year
from orbitspares.views import orders, plan_parts
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, TextTable
from orbitspares.views.plan_wording import SERVICE_NAMES, STRATEGY_NAMES, figure, supported
from orbitspares.views.wording import amount, counted

_USED_DIGITS = 3


class Spending(NamedTuple):
    """One year's spending in M$: the mean, and its 10th and 90th percentiles."""

    label: str
    mean: float
    low: float | None
    high: float


def spending_of(years: Sequence[Year]) -> list[Spending]:
    return [Spending(each.label, each.spending, each.spending_p10, each.spending_p90) for each in years]


def year_labels(fleet: PlannedFleet) -> list[str]:
    """Calendar years as far as a shell from today reaches, and numbers otherwise."""
    missions = sorted(
        (shell for shell in fleet.shells if shell.by_year), key=lambda shell: bool(shell.scenario.today)
    )
    labels = {year.year: year.label for shell in missions for year in shell.by_year or ()}
    return list(labels.values())


def fleet_spending(fleet: PlannedFleet) -> list[Spending]:
    """The sums of the shells' means and of their percentiles. A shell with no mission counts at its mean."""
    steady = sum(shell.metrics.annual_cost for shell in fleet.shells if shell.metrics and not shell.by_year)
    found = []
    for at, label in enumerate(year_labels(fleet)):
        years = [shell.by_year[at] for shell in fleet.shells if shell.by_year and shell.by_year[at:]]
        mean, low, high = (
            steady + sum(getattr(year, name) or 0 for year in years)
            for name in ("spending", "spending_p10", "spending_p90")
        )
        found.append(Spending(label, mean, low, high))
    return found


def to_order_now(shells: Sequence[Plan]) -> list[str]:
    """Sum up the first orders: those of the shells in orbit, and those of the new missions."""
    found = []
    if flying := [shell for shell in shells if shell.scenario.today]:
        text = orders.quarter_text(flying)
        if len(flying) < len(shells):
            text = f"For the shells in orbit, {text[0].lower()}{text[1:]}"
        found.append(text)
    if firsts := [shell.day_one for shell in shells if shell.day_one]:
        spares = sum(each.satellites + each.ordered_satellites for each in firsts)
        spares += sum(each.satellites for shell in shells if shell.day_one for each in shell.builds_now or ())
        cost = sum(each.cost + each.ordered_cost for each in firsts)
        whose = " of the new missions" if len(firsts) < len(shells) else ""
        bought = f"buy or order {counted(spares, 'spare')} in all, for {amount(cost, 1)} M$"
        found.append(f"On day one{whose}, {bought if spares else 'no spares are needed'}.")
    return found


def quarter_part(shells: Sequence[Plan]) -> list[Block]:
    table = plan_parts.of_shells(shells, orders.quarter_table)
    return [*to_order_now(shells), *([table] if table else [])]


def shells_table(fleet: PlannedFleet) -> TextTable:
    services = [words.main_service(shell.scenario) for shell in fleet.shells]
    alike = len(set(services)) == 1
    rows = [
        [
            shell.name,
            plan_parts.with_status(STRATEGY_NAMES[shell.strategy or "none"], shell),
            figure(shell, "annual_cost"),
            figure(shell, service) if alike else f"{figure(shell, service)} {SERVICE_NAMES[service]}",
            words.rough_figure(shell, "spares_in_orbit"),
        ]
        for shell, service in zip(fleet.shells, services, strict=True)
    ]
    heading = SERVICE_NAMES[services[0]] if alike else "service"
    if any(shell.by_year for shell in fleet.shells):
        heading = f"mean {heading}"
    return TextTable(("Shell", "Strategy", "M$ a year", heading.capitalize(), "Spares"), rows, "<<>>>")


def used_text(limit: FleetLimit, value: float) -> str:
    """Give enough digits that a use within the limit does not read as past it."""
    texts = (supported(value, None, digits) for digits in range(_USED_DIGITS, 12))
    side = 1 if limit.sense == "<=" else -1
    return next(
        (text for text in texts if side * (float(text.replace(",", "")) - limit.limit) <= 0), f"{value:g}"
    )


def limits_part(fleet: PlannedFleet) -> list[Block]:
    if not fleet.limits:
        return []
    decimals = words.decimals_of(fleet.annual_cost or 0, fleet.intervals["annual_cost"])
    labels = year_labels(fleet)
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
        idle = " (for a minimum, the quietest)" if any(each.sense == ">=" for each in fleet.limits) else ""
        text = f"Each limit holds for every year's mean, and the busiest year is shown{idle}. "
    if any(each.binding for each in fleet.limits):
        text += (
            "A limit costs what lifting it alone would save, among the policies tried. With none, the fleet "
            f"costs {fleet.annual_cost_without_limits:,.{decimals}f} M$ a year."
        )
    table = TextTable(("Limit", "Used", "Set at", "Costs, M$ a year"), rows, "<>>>")
    return [table, text.strip()] if text else [table]
