"""Which chapters and sections the report has, and what those about the plan itself say."""

from collections.abc import Sequence

from orbitspares.planning.verdicts import Performance
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import (
    figures,
    fleet_figures,
    fleet_plans,
    mission_figures,
    options,
    orders,
    plan_parts,
    plan_years,
    policy_summary,
    rule_wording,
)
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import TextTable, Verbatim
from orbitspares.views.order_changes import changes_part
from orbitspares.views.report_page import studies
from orbitspares.views.report_page.appendix import appendix
from orbitspares.views.report_page.content import Chapter, Content, Panel, Panels, Section
from orbitspares.views.report_page.first_page import first_page, outlook_of, verdict_of
from orbitspares.views.wording import amount

_DIGITS = 3
_STRATEGIES = {
    "indirect": "Indirect spares wait in parking orbits, which drift past the planes.",
    "direct": "Direct spares are launched straight to the plane that needs them.",
    "dual": "Dual uses both.",
    "none": "With no resupply, the spares at the start are all there are.",
}


def chapters(plan: Plan | PlannedFleet, shells: Sequence[Findings]) -> list[Chapter]:
    found = [Chapter("", first_page(plan, shells))]
    if isinstance(plan, Plan):
        found.append(Chapter("The plan in full", _about_the_plan(shells[0], in_a_fleet=False)))
    else:
        found.append(Chapter("The whole fleet", [Section("The fleet's years", _fleet_years(plan))]))
        found += [Chapter(each.plan.name, _of_a_shell(each, plan)) for each in shells]
    found += [Chapter("Appendix", appendix(shells))] if shells else []
    filled = (
        Chapter(each.title, [section for section in each.sections if section.content]) for each in found
    )
    return [chapter for chapter in filled if chapter.sections]


def _of_a_shell(found: Findings, fleet: PlannedFleet) -> list[Section]:
    opening: Content = [verdict_of(found.plan), *outlook_of(found)]
    if fleet.limits:
        opening.append("The studies in this chapter keep within what the other shells leave of the limits.")
    return [Section("In brief", opening), *_about_the_plan(found, in_a_fleet=True)]


def _about_the_plan(found: Findings, *, in_a_fleet: bool) -> list[Section]:
    plan = found.plan
    studied = found.studies
    if studied is None:
        return []
    rule: Content = [plan_parts.method_text(plan)]
    if plan.by_year or in_a_fleet:  # else they are on the first page
        table = plan_parts.figures_table(plan, plan.scenario)
        rule[:0] = [*_rule(plan), table, *_means(plan)]
    return [
        Section("Since the last plan", [*changes_part(plan, most=None)]),
        Section("The next orders", _next_orders(plan)),
        Section("Your manifest", [*options.suggestions_part(plan), *options.other_suggestions_part(plan)]),
        Section("The years", [*plan_years.years_part(plan), *_panels(found), *plan_years.supply_part(plan)]),
        Section("The flyout", _flyout(plan)),
        Section("If lives are short or long", [*plan_years.doubt_text(plan), *plan_years.lives_part(plan)]),
        Section("The rule to follow" if rule[1:] else "How it was found", rule),
        Section("Where the money goes", [plan_parts.cost_text(plan), figures.cost_breakdown(plan)]),
        Section(
            "The alternatives", [*_alternatives(plan, in_a_fleet=in_a_fleet), *_cheaper(studied.cheaper)]
        ),
        Section("The price of service", studies.price_of_service(studied.frontier, plan)),
        Section("Which inputs matter", studies.influences(studied.influences)),
        Section("If the inputs turn out wrong", studies.stresses(studied.stresses, plan)),
        Section("The parking orbits", [*_geometry(plan), *studies.parking_map(studied.parking_map, plan)]),
    ]


def _means(plan: Plan) -> list[str]:
    if not (plan.years_out_of_reach or plan.years_waived):
        return []
    return [
        "A mean over the mission counts the years that are missed or waived, so it can be under the target."
    ]


def _rule(plan: Plan) -> Content:
    """Where risks change with the year, tables follow the steps."""
    assert plan.policy
    content: Content = [plan_parts.rule_part(plan, lists_risks=False)]
    if tables := rule_wording.risks_tables(plan.scenario, plan.policy):
        content += [rule_wording.YEARLY_RISKS, *tables]
    return content


def _next_orders(plan: Plan) -> Content:
    later = orders.later_part(plan)
    return (
        [*later, "Only the next few are listed. They depend on what fails, so plan again each quarter."]
        if later
        else []
    )


def _flyout(plan: Plan) -> Content:
    if not plan.by_year:
        return []
    lead = (
        "Each bar runs from a launch to the median end of its satellites, and its line covers 8 ends in 10. "
        "A number counts the satellites of a bar, or of the launches beside it. Launches stand at their "
        "likely dates; only the next few are shown. The dashed lines are the plan's start and end."
    )
    return [lead, fleet_figures.flyout(plan.scenario, plan)]


def _cheaper(found: Performance | None) -> Content:
    if found is None:
        return []
    return [
        f"The studies later confirmed a cheaper policy, at {words.figure(found, 'annual_cost')} M$ a year: "
        f"{policy_summary.in_a_line(found.policy)}. To study it, give the simulate command this policy:",
        Verbatim(str(found.policy)),
    ]


def _panels(found: Findings) -> Content:
    """Draw what the first page has no room for."""
    plan = found.plan
    if not (found.studies and found.studies.fans):
        return []
    fan = mission_figures.fan_chart(plan.scenario, *found.studies.fans)
    panels = [Panel("Satellites: the median, and 9 cases in 10", fan)]
    if plan.options:
        panels.append(Panel("Service by year, with 95 % intervals", mission_figures.service_by_year(plan)))
    if plan.scenario.today:
        panels.append(Panel("The fleet's ages", fleet_figures.fleet_ages(plan.scenario)))
    return [Panels(panels)]


def _fleet_years(fleet: PlannedFleet) -> Content:
    if not (budget := fleet_plans.fleet_spending(fleet)):
        return []
    ranges = plan_years.spending_ranges([(each.low or 0, each.high) for each in budget])
    limits = [each for each in fleet.limits if len(each.by_year or ()) == len(budget)]
    rows = [
        [
            year.label,
            words.supported(year.mean, None, _DIGITS),
            between,
            *(fleet_plans.used_text(each, (each.by_year or [])[at]) for each in limits),
        ]
        for at, (year, between) in enumerate(zip(budget, ranges, strict=True))
    ]
    lead = "Mean spending, undiscounted. Its range adds up the shells' own 10th and 90th percentiles."
    if not all(shell.by_year for shell in fleet.shells):
        lead += " A shell with no mission counts at its mean in every year."
    if any(each.constraint.startswith("primary") for each in limits) and any(
        shell.day_one and shell.day_one.in_planes for shell in fleet.shells
    ):
        lead += " Spares that ride up with a deployment count as their share of primary launches in year 1."
    used = (each.meaning.split(" ", 2)[2].capitalize() for each in limits)
    return [lead, TextTable(("Year", "M$", "Range", *used), rows, "<>>" + ">" * len(limits))]


def _geometry(plan: Plan) -> Content:
    if plan.parking is None:
        return []
    lead = (
        "Seen from above the pole, evenly spaced and not to scale. Each mark is where an orbit crosses the "
        "equator northwards."
    )
    drift = (
        f"The parking orbits drift round the shell, so that one lines up with each plane every "
        f"{amount(plan.parking.interval_weeks, 1)} weeks. Spares then cross over on their own thrusters, "
        "along the arrow."
    )
    return [f"{lead} {drift}", fleet_figures.constellation(plan).update_layout(height=300)]


def _alternatives(plan: Plan, *, in_a_fleet: bool) -> Content:
    if not (plan.metrics and any(each.policy or not plan.by_year for each in plan.alternatives)):
        return []
    plans = [plan, *plan.alternatives]
    shown = {"indirect", "direct", *(each.strategy for each in plans)}
    lead = [text for name, text in _STRATEGIES.items() if name in shown]
    lead.append("The first row is the plan. Each other is the best of its kind that the search found.")
    lead += _means(plan)
    if in_a_fleet:
        lead.append("They take no account of the other shells, so a cheaper one may break a shared limit.")
    elif any(each.metrics and each.metrics.annual_cost < plan.metrics.annual_cost for each in plans):
        lead.append(
            "A cheaper one is passed over if it is unconfirmed, or no more than ties with a simpler one."
        )
    return [" ".join(lead), plan_parts.strategies_table(plans, plan.scenario, "Strategy")]
