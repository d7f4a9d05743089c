"""Passages that plans, simulations of top-up policies and the report have in common."""

from collections.abc import Sequence

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.verdicts import Performance
from orbitspares.results.planning import Plan
from orbitspares.simulation.measurement import DayOne, Parking, Year
from orbitspares.views import plan_wording as words
from orbitspares.views import rule_wording
from orbitspares.views.blocks import Block, Bullets, Table
from orbitspares.views.orders import year_name
from orbitspares.views.plan_wording import SERVICE_NAMES, STRATEGY_NAMES, figure, interval_of
from orbitspares.views.wording import amount, counted, listed, target

YEARS_LEAD = "Spares kept; satellites, launches and M$ ordered: the mean (90th percentile)."
COST_NAMES = {
    "manufacturing": "satellites",
    "launch": "launches",
    "maneuvering": "propellant",
    "holding": "holding",
}


def money(plan: Performance, value: float) -> str:
    """To the decimals of the plan's annual cost."""
    cost = plan.metrics.annual_cost if plan.metrics else value
    return f"{value:,.{words.decimals_of(cost, (plan.intervals or {}).get('annual_cost'))}f}"


def _when_held(plan: Plan) -> str:
    if plan.scenario.mission is None:
        return ""
    if plan.scenario.service.over == "mission":
        return ", as a mean over " + ("the years within reach" if plan.out_of_reach else "the mission")
    return " in every year" + " within reach" * bool(plan.out_of_reach)


def headline(plan: Plan) -> str:
    if plan.metrics is None or plan.strategy is None:
        return f"No plan was found that reaches {words.targets_text(plan.scenario)}{_when_held(plan)}."
    verdict = "and holds" if plan.status == "holds" else "but could NOT be confirmed to hold"
    what = "plan with no resupply" if plan.strategy == "none" else f"{plan.strategy} plan"
    text = (
        f"The {what} costs {figure(plan, 'annual_cost')} M$ a year, {verdict} in simulation against a target "
        f"of {words.targets_text(plan.scenario)}{_when_held(plan)}."
    )
    if mission := plan.scenario.mission:
        rate = f"discounted at {target(mission.discount_rate)}" if mission.discount_rate else "undiscounted"
        text += (
            f" Over {mission.years:g} years its present value is {figure(plan, 'present_value')} M$ ({rate})."
        )
    return text


def day_one_text(first: DayOne) -> str:
    def on(launches: int) -> str:
        return f"on {counted(launches, 'primary launch', 'primary launches')}"

    text = "No spares go up with the deployment."
    if first.satellites:
        riding, parked = "to ride up with the deployment", f"for parking, {on(first.primary_launches)}"
        where = f", {parked if first.parked else riding}"
        if first.in_planes and first.parked:
            where = f": {first.in_planes:,} {riding}, and {first.parked:,} {parked}"
        text = f"On day one, buy {counted(first.satellites, 'spare')} for {amount(first.cost, 1)} M${where}."
    if first.ordered_launches:
        launches, cost = counted(first.ordered_launches, "launch", "launches"), amount(first.ordered_cost, 1)
        text += f" At once, order {first.ordered_satellites:,} on {launches}, for {cost} M$."
    return text


def cost_text(plan: Plan) -> str:
    assert plan.costs and plan.metrics
    parts = listed(
        f"{COST_NAMES[name]} {money(plan, cost)}"
        for name, cost in plan.costs.items()
        if cost or name == "manufacturing"
    )
    text = f"In M$ a year: {parts}."
    if plan.metrics.lost_launch_cost:
        text += f" Lost launches and their satellites take {figure(plan, 'lost_launch_cost', 2)} of that."
    if plan.unavoidable_cost:
        text += (
            f" No policy avoids {money(plan, plan.unavoidable_cost)}: the satellites, and the cheapest seats."
        )
    return text


def propellant_text(parking: Parking) -> str:
    source = "assumed as its limit" if parking.propellant_limit_assumed else "allowed"
    mean, most = amount(parking.propellant_kg, 1), amount(parking.propellant_p95_kg, 1)
    spread = f" on average, and 95 % of them at most {most} kg" * (most != mean)
    limit = f"{amount(parking.propellant_limit_kg, 1)} {source}"
    return f"A parked spare burns {mean} kg of propellant before service{spread} ({limit})."


def figures_table(plan: Performance, scenario: Scenario) -> Table:
    assert plan.metrics
    by_year = scenario.mission and (scenario.service.over == "year" or scenario.today)
    goals = {} if by_year else scenario.service.targets
    labels = {
        "annual_cost": "Cost, M$ a year",
        "plane_fill_rate": "Fill rate (failures that find a spare)",
        "availability": "Availability (time at full strength)",
        "chance_at_least": f"Time with {scenario.service.satellites_at_least} or more in service",
        "spares_in_orbit": "Spares in orbit",
    }
    labels = {name: label for name, label in labels.items() if getattr(plan.metrics, name) is not None}
    for name in ("primary", "auxiliary"):
        if getattr(plan.metrics, f"{name}_launches_per_year"):
            labels[f"{name}_launches_per_year"] = f"{name.title()} launches a year"
    rows = [
        [label, figure(plan, name), interval_of(plan, name), target(goals[name]) if name in goals else ""]
        for name, label in labels.items()
    ]
    headings = ["Mean over the mission" if scenario.mission else "", "Simulated", "95 % interval", "Target"]
    width = len(headings) - (not goals)
    return Table(headings[:width], [row[:width] for row in rows], "<>>>"[:width])


def options_table(options: Sequence[Performance], scenario: Scenario, first: str = "Alternative") -> Table:
    service = words.main_service(scenario)
    rows = [
        [
            STRATEGY_NAMES.get(each.strategy or "", "-"),
            rule_wording.in_brief(each.policy) + " (unconfirmed)" * (each.status == "unconfirmed"),
            figure(each, "annual_cost"),
            figure(each, service),
        ]
        for each in options
    ]
    heading = "Mean " * bool(scenario.today) + SERVICE_NAMES[service]
    return Table((first, "", "M$ a year", heading.capitalize()), rows, "<<>>")


def years_table(years: Sequence[Year], scenario: Scenario, most: int) -> list[Block]:
    services = list(scenario.service.targets) or [words.main_service(scenario)]
    columns = {
        "satellites": "Satellites",
        "primary_launches": "Primary",
        "auxiliary_launches": "Auxiliary",
        "spending": "M$",
    }
    columns = {name: label for name, label in columns.items() if any(getattr(year, name) for year in years)}

    def mean(year: Year, name: str) -> tuple[str, int]:
        value = getattr(year, name)
        decimals = min(words.decimals_of(value, year.intervals[name], 3), 1 + (value < 1))
        return f"{value:,.{decimals}f}", decimals

    def cell(year: Year, name: str) -> str:
        text, decimals = mean(year, name)
        return f"{text} ({getattr(year, f'{name}_p90'):,.{decimals if name == 'spending' else 0}f})"

    shown = years if len(years) <= most else [*years[: most - 2], years[-1]]
    rows = [
        [
            year.label,
            mean(year, "spares_in_orbit")[0],
            *(cell(year, name) for name in columns),
            *(words.share(getattr(year, name), year.intervals[name]) for name in services),
        ]
        for year in shown
    ]
    headings = "Year", "Spares", *columns.values(), *(SERVICE_NAMES[name].capitalize() for name in services)
    if shown is not years:
        rows.insert(-1, ["...", *[""] * (len(headings) - 1)])
    return [Table(headings, rows, ">" * len(headings))]


def worst_year_text(plan: Plan) -> str:
    assert plan.worst_year and plan.by_year
    year = plan.by_year[plan.worst_year.year - 1]
    names = [name for name in plan.scenario.service.targets if getattr(year, name) is not None] or [
        "availability"
    ]
    service = listed(
        f"{words.share(getattr(year, name), year.intervals[name])} {SERVICE_NAMES[name]} "
        f"({words.share_interval(year.intervals[name])})"
        for name in names
    )
    warning = ": well under the target, which is a mean over the mission" * plan.worst_year.well_under_target
    within = " within reach" * bool(plan.out_of_reach)
    return f"The worst year{within} is {year_name(plan.scenario, year.year)}, with {service}{warning}."


def means_text(plan: Plan) -> str:
    """For a mission, in place of `figures_table`."""
    service = words.main_service(plan.scenario)
    cost = interval_of(plan, "annual_cost")
    return f"The mission's mean is {figure(plan, service)}. The cost's 95 % interval is {cost}."


def method_text(plan: Plan) -> str:
    mission = plan.scenario.mission
    sample = (
        f"{plan.simulated_years / mission.years:,.0f} missions"
        if mission
        else f"{plan.simulated_years:,.0f} years"
    )
    text = (
        f"Simulated, not proven: the best of {counted(plan.policies_tried, 'policy', 'policies')} tried, "
        f"measured afresh over {sample}. A cheaper one may exist."
    )
    text += " Alternatives are rougher." * bool(mission and plan.alternatives)
    for can_widen, lead in (
        (True, "At an end of its range, where a wider one may do better"),
        (False, "At a hard limit"),
    ):
        edges = [
            f"{words.variable_name(each.variable)} ({each.value:g})"
            for each in plan.edges
            if each.can_widen == can_widen
        ]
        text += f" {lead}: {listed(edges)}." if edges else ""
    return text


def rule_part(plan: Plan) -> Bullets:
    assert plan.policy
    steps = rule_wording.instructions(plan.scenario, plan.policy, plan.parking)
    return Bullets(steps + ([propellant_text(plan.parking)] if plan.parking else []))


def unused_text(keys: list[str]) -> list[str]:
    named = [
        key.removeprefix("search.") if keys[:at] and keys[at - 1].startswith("search.") else key
        for at, key in enumerate(keys)
    ]
    return [f"Not used by plan: {', '.join(named)}."] if keys else []
