"""Passages that plans, simulations of top-up policies and the report have in common."""

from collections.abc import Callable, Sequence

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.verdicts import Performance
from orbitspares.results.agenda import Flown
from orbitspares.results.planning import Plan
from orbitspares.simulation.measurement import Parking
from orbitspares.views import plan_wording as words
from orbitspares.views import policy_summary, rule_wording
from orbitspares.views.blocks import Bullets, TextTable
from orbitspares.views.plan_wording import SERVICE_NAMES, STRATEGY_NAMES, figure, interval_of, money
from orbitspares.views.wording import amount, counted, listed, target

COST_NAMES = {
    "manufacturing": "satellites",
    "launch": "launches",
    "maneuvering": "propellant",
    "holding": "holding",
}
RANGES = "A likely range is a 95 % interval. For a cost it also allows for another seed's search."


def of_shells(shells: Sequence[Plan], tabulate: Callable[[Plan], TextTable | None]) -> TextTable | None:
    """Join the shells' tables, which have the same columns. A fleet's rows name their shell."""
    named = [(shell.name, table) for shell in shells if (table := tabulate(shell))]
    if not (named and shells[1:]):
        return named[0][1] if named else None
    first = named[0][1]
    rows = [["" if at else name, *row] for name, table in named for at, row in enumerate(table.rows)]
    return TextTable(("Shell", *first.columns), rows, "<" + first.align)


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
    labels = {
        name: label
        for name, label in labels.items()
        if getattr(plan.metrics, name) is not None and words.has_meaning(scenario, name)
    }
    for name in ("primary", "auxiliary"):
        if getattr(plan.metrics, f"{name}_launches_per_year"):
            labels[f"{name}_launches_per_year"] = f"{name.title()} launches a year"
    held = ("annual_cost", *scenario.service.targets)

    def cells(name: str) -> list[str]:
        """The search holds only the cost and the targets steady from seed to seed."""
        if name in held:
            return [figure(plan, name), interval_of(plan, name), target(goals[name]) if name in goals else ""]
        return [words.rough_figure(plan, name), "", ""]

    rows = [[label, *cells(name)] for name, label in labels.items()]
    headings = ["Mean over the mission" if scenario.mission else "", "Simulated", "Likely range", "Target"]
    width = len(headings) if goals else len(headings) - 1
    return TextTable(headings[:width], [row[:width] for row in rows], "<>>>"[:width])


def strategies_table(options: Sequence[Performance], scenario: Scenario, first: str) -> TextTable:
    service = words.main_service(scenario)
    rows = [
        [
            STRATEGY_NAMES.get(each.strategy or "", "-"),
            with_status(policy_summary.in_brief(each.policy), each),
            figure(each, "annual_cost"),
            figure(each, service),
        ]
        for each in options
    ]
    heading = f"mean {SERVICE_NAMES[service]}" if scenario.today else SERVICE_NAMES[service]
    return TextTable((first, "", "M$ a year", heading.capitalize()), rows, "<<>>")


def with_status(text: str, option: Performance) -> str:
    return f"{text} (unconfirmed)" if option.status == "unconfirmed" else text


def method_text(plan: Plan) -> str:
    mission = plan.scenario.mission
    sample = f"{plan.simulated_years:,.0f} years"
    if mission:
        sample = f"{plan.simulated_years / mission.years:,.0f} runs of the mission"
    text = (
        f"Simulated, not proven: the best of {counted(plan.policies_tried, 'policy', 'policies')} tried, "
        f"measured afresh over {sample}. Another seed may move the cost by a per cent or two."
    )
    if mission and any(each.policy for each in plan.alternatives):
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
