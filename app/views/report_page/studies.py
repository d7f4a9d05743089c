"""What the report's sections on studies say."""

import math
from collections.abc import Sequence

from orbitspares.planning.comparing import CLEAR_ERRORS
from orbitspares.planning.parking_maps import ParkingMap
from orbitspares.planning.stresses import Stress, year_name
from orbitspares.planning.what_ifs import CHANGE, Effect, Influence, Influences
from orbitspares.results.plan_studies import PhysicalFrontier
from orbitspares.results.planning import Plan
from orbitspares.views import figures, plan_studies
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import TextTable
from orbitspares.views.report_page.content import Content
from orbitspares.views.wording import counted, listed

_MOST_BARS = 8


def price_of_service(result: PhysicalFrontier | None, plan: Plan) -> Content:
    if result is None or plan.metrics is None:
        return []
    lead = (
        "The plan, and the cheapest found for each nearby target, all confirmed in simulation. A target is "
        "left out where a higher one costs no more, or where no plan reached it."
    )
    own = plan.scenario.service.targets[result.metric]
    if any(each.target > own and each.verdict.cost < plan.metrics.annual_cost for each in result.points):
        lead += " One with a higher target costs less than the plan: no search is sure to find the cheapest"
        lost = any(each.years_out_of_reach != plan.years_out_of_reach for each in result.points)
        lead += ", and a year that is missed need not be paid for." if lost else "."
    chart = figures.frontier(result).update_layout(height=240)
    return [lead, chart, plan_studies.frontier_table(result)]


def parking_map(cells: ParkingMap | None, plan: Plan) -> Content:
    if cells is None:
        return []
    lead = (
        f"How much more than the plan the best {cells.strategy} policy costs with other numbers and "
        "altitudes of parking orbits. These are short searches, not confirmed, so a cell may overstate the "
        "cost by a few points."
    )
    if any(math.isnan(cost) for row in cells.annual_cost for cost in row):
        lead += " In a blank one they found nothing that meets the targets."
    return [lead, figures.parking_map(cells, plan)]


def influences(found: Influences) -> Content:
    def cell(row: Influence, effect: Effect | None) -> str:
        if effect is None:
            return "-"
        change = "none found"
        if effect.change is not None:
            change = f"{100 * effect.change:+.0f} %" if effect.is_clear else "no clear change"
        text = f"{change} at {row.input.shown(effect.value, unit=False)}"
        if more := effect.more_years_missed:
            text += f"; {'misses' if more > 0 else 'gains'} {counted(abs(more), 'year')}"
        return text

    large = [row for row in found.rows if row.matters]
    content: Content = [
        f"The change in the least cost with one input about {100 * CHANGE:g} % lower or higher, and the plan "
        "chosen afresh for it. The searches are short: but for the prices, a figure may be off by "
        f"{100 * found.resolution:.0f} points, and a smaller change is not shown."
    ]
    if large:
        cells = [
            [row.input.name, row.input.shown(row.input.value), cell(row, row.lower), cell(row, row.higher)]
            for row in large
        ]
        if bars := [row for row in large if row.size]:
            content += [figures.influences(bars[:_MOST_BARS])]
        content += [TextTable(("Input", "As given", "If lower", "If higher"), cells, "<>>>")]
        if any("-" in row for row in cells):
            content.append("A dash is a value that the input cannot take here.")
        if any(";" in each for row in cells for each in row):
            content.append(
                "Years are missed or gained against the plan, so a lower cost may buy less service."
            )
    if small := [row.input.name.lower() for row in found.rows if not row.matters]:
        content.append(f"No clear change was found for: {listed(small)}.")
    if slight := [each.name.lower() for each in found.slight]:
        content.append(f"These made no clear change when several were worse at once: {listed(slight)}.")
    return [
        *content,
        "Not varied: the shell and any fleet in orbit, the targets, and inputs that are zero or that the "
        "plan does not use. Every launcher's price is varied, since a fresh plan may turn to it.",
    ]


def service_columns(cases: Sequence[Stress]) -> tuple[str, list[list[str]]]:
    """A heading; and for each case the service that it hurts most, beside that service as planned."""
    names = {each.metric for each in cases if each.metric}

    def cells(case: Stress) -> list[str]:
        if case.metric is None:
            return ["Launches cannot keep up", "-"]
        both = case.service[case.metric], case.as_planned[case.metric]
        struck, planned = (words.share(each.value, each.interval()) for each in both)
        name = f" {words.SERVICE_NAMES[case.metric]}" if len(names) > 1 else ""
        when = "" if case.annual_cost else " in the worst year"
        if case.year:
            when = f" in {year_name(case.year)}"
        return [struck + name + when, planned]

    heading = words.SERVICE_NAMES[min(names)].capitalize() if len(names) == 1 else "Service"
    return heading, list(map(cells, cases))


def relative_change(stress: Stress, plan: Plan, name: str = "annual_cost") -> str:
    """Against the plan's own figure, where the two can be told apart."""
    tried, planned = getattr(stress, name), getattr(plan.metrics, name)
    if tried is None or not planned:
        return "-"
    change = 100 * (tried.value / planned - 1)
    if round(change) == 0 or abs(tried.value - planned) <= CLEAR_ERRORS * tried.standard_error:
        return "same"
    return f"{change:+.0f} %"


def stresses(cases: Sequence[Stress], plan: Plan) -> Content:
    heading, served = service_columns(cases)
    rows = [
        [each.case, relative_change(each, plan, "failures_per_year"), *cells, relative_change(each, plan)]
        for each, cells in zip(cases, served, strict=True)
    ]
    lead = "The same plan, unchanged, in a world that differs from its inputs in one way."
    if plan.policy and plan.policy.rule != "fixed":
        start = "starts from" if plan.policy.learns else "forecasts with"
        lead += f" Its rule still {start} the lives that it was planned for."
    reach = " that is held to the target" if plan.years_out_of_reach or plan.years_waived else ""
    if any(each.year and each.annual_cost for each in cases):
        lead += (
            f" Service is that of the worst year{reach}, or for a single event the year that it hurts most."
        )
    else:
        lead += " Service is the mean, or for a stand-down that of the year that it hurts most."
    if len(plan.scenario.service.targets) > 1:
        lead += " Of several targets, the one that loses most is shown."
    lead += ' Each last digit is uncertain, and "same" is within the noise or half a per cent.'
    if any(each.service and not each.annual_cost for each in cases):
        lead += " A dash is a figure that is not measured."
    if plan.by_year:
        lead += " Failures include retirements, and fall when slots stand empty or are refilled later."
    lead += " The cost leaves out the service that is lost, so it can fall when fewer spares reach orbit."
    return [lead, TextTable(("If", "Failures", heading, "Planned", "Cost"), rows, "<>>>>")] if rows else []
