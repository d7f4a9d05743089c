"""In words: the plans of a fleet's shells, and the limits that they share."""

from orbitspares.results.planning import PlannedFleet
from orbitspares.views import parts, plan_parts
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, Heading, Table
from orbitspares.views.plan_wording import SERVICE_NAMES, STRATEGY_NAMES, figure, supported
from orbitspares.views.wording import amount, counted


def fleet_blocks(result: PlannedFleet) -> list[Block]:
    blocks: list[Block] = [Heading(result.name), fleet_headline(result)]
    if not result.shells:
        return blocks + parts.diagnosis_part(result.diagnosis)
    blocks += ["", shells_table(result)]
    blocks += ["", *limits_part(result)] if result.limits else []
    for shell in result.shells:
        blocks += [
            Heading(shell.name),
            *([plan_parts.day_one_text(shell.day_one)] if shell.day_one else []),
            plan_parts.rule_part(shell),
        ]
        blocks += [plan_parts.worst_year_text(shell)] if shell.worst_year else []
    tried = sum(shell.policies_tried for shell in result.shells)
    unused = list(dict.fromkeys(key for shell in result.shells for key in shell.unused_keys))
    return [
        *blocks,
        "",
        f"Simulated, not proven: the best of {tried:,} policies tried. A cheaper fleet may exist.",
        *plan_parts.unused_text(unused),
    ]


def fleet_headline(fleet: PlannedFleet) -> str:
    if fleet.annual_cost is None:
        return "No plan was found for this fleet."
    verdict = (
        "Each holds its target"
        if fleet.status == "holds"
        else "NOT all could be confirmed to hold their targets"
    )
    cost, interval = fleet.annual_cost, fleet.intervals["annual_cost"]
    return (
        f"The plans for {counted(len(fleet.shells), 'shell')} cost {supported(cost, interval)} M$ a year "
        f"(95 % interval {words.with_interval(cost, interval)}). {verdict} in simulation."
    )


def missions_text(fleet: PlannedFleet) -> list[str]:
    firsts = [shell.day_one for shell in fleet.shells if shell.day_one]
    spares, cost = (
        sum(each.satellites + each.ordered_satellites for each in firsts),
        sum(each.cost + each.ordered_cost for each in firsts),
    )
    lean = sum(shell.worst_year.well_under_target for shell in fleet.shells if shell.worst_year)
    text = f"On day one, buy or order {counted(spares, 'spare')} in all, for {amount(cost, 1)} M$."
    text += (
        f" Targets are means over a mission, and in {counted(lean, 'shell')} the worst year is well under."
        * bool(lean)
    )
    return [text] if firsts else []


def shells_table(fleet: PlannedFleet) -> Table:
    service = words.main_service(fleet.shells[0].scenario)
    names = ("annual_cost", service, "spares_in_orbit")
    rows = [
        [
            shell.name,
            STRATEGY_NAMES[shell.strategy or "none"] + " (unconfirmed)" * (shell.status != "holds"),
            *(figure(shell, name) for name in names),
        ]
        for shell in fleet.shells
    ]
    return Table(
        ("Shell", "Strategy", "M$ a year", SERVICE_NAMES[service].capitalize(), "Spares"), rows, "<<>>>"
    )


def limits_part(fleet: PlannedFleet) -> list[Block]:
    decimals = words.decimals_of(fleet.annual_cost or 0, fleet.intervals["annual_cost"])
    rows = [
        [
            each.meaning.capitalize(),
            supported(each.value, None),
            f"{each.limit:,.10g}",
            f"about {each.cost or 0:,.{decimals}f}" if each.binding else "not binding",
        ]
        for each in fleet.limits
    ]
    return [
        Table(("Limit", "Used", "Set at", "Costs, M$ a year"), rows, "<>>>"),
        "A limit costs what lifting it alone would save, among the policies tried. With none, the fleet "
        "costs "
        f"{fleet.annual_cost_without_limits:,.{decimals}f} M$ a year.",
    ]
