"""Passages that plans, simulations of top-up policies and the report have in common."""

from collections.abc import Sequence

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.stresses import year_name
from orbitspares.planning.verdicts import Performance
from orbitspares.results.agenda import Flown
from orbitspares.results.planning import Plan
from orbitspares.simulation.measurement import Parking
from orbitspares.views import plan_wording as words
from orbitspares.views import rule_wording
from orbitspares.views.blocks import Bullets, TextTable
from orbitspares.views.plan_wording import SERVICE_NAMES, STRATEGY_NAMES, figure, interval_of, money
from orbitspares.views.plan_years import held_years, lowest_year, missed_years, short_lives, year_text
from orbitspares.views.wording import amount, counted, listed, target

COST_NAMES = {
    "manufacturing": "satellites",
    "launch": "launches",
    "maneuvering": "propellant",
    "holding": "holding",
}


def _when_held(plan: Plan) -> str:
    scenario = plan.scenario
    if scenario.mission is None:
        return ""
    since = f" from {year_text(scenario, scenario.service.from_year)}" if plan.years_waived else ""
    if scenario.service.over == "mission":
        return f", as a mean over the mission{since}"
    return f" in every year{since}"


def missed_text(plan: Plan) -> str:
    """Count the years in which the target is missed, as in "2 of 10 years"."""
    return f"{len(missed_years(plan))} of {counted(len(plan.by_year or ()), 'year')}"


def _verdict(plan: Plan) -> str:
    goals = words.targets_text(plan.scenario)
    verb = "holds" if plan.status == "holds" else "could NOT be confirmed to hold"
    if not missed_years(plan):
        link = "and" if plan.status == "holds" else "but"
        return f"{link} {verb} in simulation against a target of {goals}{_when_held(plan)}."
    text = f"and misses the target of {goals} in {missed_text(plan)}."
    if not (held := len(held_years(plan, plan.by_year))):
        return text
    others = f"the {held} to which it still applies" if plan.years_waived else f"the other {held}"
    how = "as a mean over" if plan.scenario.service.over == "mission" else "in"
    return f"{text} In simulation it {verb} {how} {others}."


def headline(plan: Plan) -> str:
    if plan.metrics is None or plan.strategy is None:
        text = f"No plan was found that reaches {words.targets_text(plan.scenario)}{_when_held(plan)}"
        return f"{text}, even without the years below." if missed_years(plan) else f"{text}."
    what = "plan with no resupply" if plan.strategy == "none" else f"{plan.strategy} plan"
    text = f"The {what} costs {figure(plan, 'annual_cost')} M$ a year, {_verdict(plan)}"
    metric = words.main_service(plan.scenario)
    if (short := short_lives(plan)) and (lowest := lowest_year(held_years(plan, short.by_year), metric)):
        cost = words.supported(short.annual_cost, short.intervals["annual_cost"], 3)
        text += (
            f" Those are means over short and long lives. With short ones it costs {cost}, and "
            f"{SERVICE_NAMES[metric]} is {words.served(lowest, metric)} in {year_name(lowest.label)}."
        )
    return text


def cost_text(plan: Plan) -> str:
    assert plan.costs and plan.metrics
    parts = listed(
        f"{COST_NAMES[name]} {money(plan, cost)}"
        for name, cost in plan.costs.items()
        if money(plan, cost) != money(plan, 0) or name == "manufacturing"
    )
    text = f"In M$ a year: {parts}."
    if plan.metrics.lost_launch_cost:
        text += f" Lost launches take {figure(plan, 'lost_launch_cost', 2)} of that."
    if plan.unavoidable_cost:
        text += (
            f" No policy avoids {money(plan, plan.unavoidable_cost)}: the satellites, and the cheapest seats."
        )
    if mission := plan.scenario.mission:
        total = figure(plan, "present_value")
        if mission.discount_rate:
            text += f" The present value is {total} M$, discounted at {target(mission.discount_rate)}."
        else:
            text += f" The mission's total is {total} M$."
    return text


def propellant_text(parking: Parking) -> str:
    source = "assumed as its limit" if parking.propellant_limit_assumed else "allowed"
    mean, most = amount(parking.propellant_kg, 1), amount(parking.propellant_p95_kg, 1)
    spread = "" if most == mean else f" on average, and 95 % of them at most {most} kg"
    limit = f"{amount(parking.propellant_limit_kg, 1)} {source}"
    return f"A parked spare burns {mean} kg of propellant before service{spread} ({limit})."


def figures_table(plan: Performance, scenario: Scenario) -> TextTable:
    assert plan.metrics
    by_year = scenario.mission and (scenario.service.over == "year" or scenario.today)
    goals = {} if by_year else scenario.service.targets
    labels = {
        "annual_cost": "Cost, M$ a year",
        "plane_fill_rate": "Fill rate (failures that find a spare)",
        "availability": "Availability (time at full strength)",
        "chance_at_least": f"Time with {words.enough_text(scenario)}",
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
    width = len(headings) if goals else len(headings) - 1
    return TextTable(headings[:width], [row[:width] for row in rows], "<>>>"[:width])


def options_table(
    options: Sequence[Performance], scenario: Scenario, first: str = "Alternative"
) -> TextTable:
    service = words.main_service(scenario)
    rows = [
        [
            STRATEGY_NAMES.get(each.strategy or "", "-"),
            with_status(rule_wording.in_brief(each.policy), each),
            figure(each, "annual_cost"),
            figure(each, service),
        ]
        for each in options
    ]
    heading = f"mean {SERVICE_NAMES[service]}" if scenario.today else SERVICE_NAMES[service]
    return TextTable((first, "", "M$ a year", heading.capitalize()), rows, "<<>>")


def with_status(text: str, option: Performance) -> str:
    return f"{text} (unconfirmed)" if option.status == "unconfirmed" else text


def means_text(plan: Plan) -> str:
    """In a mission this stands in place of `figures_table`."""
    service = words.main_service(plan.scenario)
    cost = interval_of(plan, "annual_cost")
    return f"The mean of all years is {figure(plan, service)}. The cost's 95 % interval is {cost}."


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
    if mission and plan.alternatives:
        text += " Alternatives are rougher."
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


def rule_part(plan: Flown, *, lists_risks: bool = True) -> Bullets:
    assert plan.policy
    steps = rule_wording.instructions(plan.scenario, plan.policy, plan.parking)
    if lists_risks:
        steps += rule_wording.risks_text(plan.scenario, plan.policy)
    return Bullets([*steps, propellant_text(plan.parking)] if plan.parking else steps)


def unused_text(keys: list[str]) -> list[str]:
    named = [
        key.removeprefix("search.") if keys[:at] and keys[at - 1].startswith("search.") else key
        for at, key in enumerate(keys)
    ]
    return [f"Not used by plan: {', '.join(named)}."] if keys else []
