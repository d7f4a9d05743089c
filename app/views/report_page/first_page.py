"""The report's first page: the decision, its budget, its service and its risks."""

from collections.abc import Sequence

from orbitspares.planning.stresses import Stress, year_name
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import (
    fleet_figures,
    fleet_plans,
    mission_figures,
    orders,
    parts,
    plan_parts,
    plan_years,
)
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Bullets, TextTable
from orbitspares.views.report_page.content import Content, Headline, Panel, Panels, Section
from orbitspares.views.report_page.studies import relative_change, service_columns, spending_range
from orbitspares.views.wording import counted, target

_RISKS = 3
_NARROW = 0.05
"""A range of spending within this share of its mean is not worth a clause."""
_LEAST_LOSS = 0.001
"""Of service. A case that loses less is ranked by its cost."""


def recommendation(plan: Plan | PlannedFleet) -> str:
    """Say it in a few sentences. The orders come first, unless a target is missed."""
    if isinstance(plan, PlannedFleet):
        missed = fleet_plans.missed_text(plan.shells)
        return " ".join([*missed, *fleet_plans.to_order_now(plan.shells), fleet_plans.fleet_headline(plan)])
    verdict = plan_parts.headline(plan)
    if not plan.by_year:
        return verdict
    first = orders.first_orders_text(plan)
    return f"{verdict} {first}" if plan_years.missed_years(plan) else f"{first} {verdict}"


def verdict_of(plan: Plan | PlannedFleet) -> Headline:
    shells = plan.shells if isinstance(plan, PlannedFleet) else [plan]
    return Headline(recommendation(plan), plan.status != "holds" or any(map(plan_years.missed_years, shells)))


def _named(plan: Plan, shells: Sequence[Findings]) -> str:
    return f"{plan.name}: " if shells[1:] else ""


def cheaper_text(shells: Sequence[Findings]) -> list[str]:
    return [
        f"{_named(each.plan, shells)}The studies came upon a policy that also holds, for "
        f"{words.figure(cheaper, 'annual_cost')} M$ a "
        f"year against the plan's {words.figure(each.plan, 'annual_cost')}. This report is of the plan; a "
        "search with a larger --effort is worth making before committing."
        for each in shells
        if each.studies and (cheaper := each.studies.cheaper)
    ]


def first_page(plan: Plan | PlannedFleet, shells: Sequence[Findings]) -> list[Section]:
    opening: Content = [verdict_of(plan)]
    plans = [each.plan for each in shells]
    if not any(each.studies for each in shells):
        opening += [*plan_years.missed_part(plans), *parts.diagnosis_part(plan.diagnosis)]
        return [Section("Recommendation", opening)]
    opening += [*fleet_plans.quarter_tables(plans), *plan_years.missed_part(plans)]
    if isinstance(plan, PlannedFleet):
        opening.append(fleet_plans.shells_table(plan))
        opening += fleet_plans.limits_part(plan) if plan.limits else []
    elif not plan.by_year:
        opening += [plan_parts.rule_part(plan), plan_parts.figures_table(plan, plan.scenario)]
    else:
        opening.append(
            " ".join([*_first_year(plan), *plan_years.early_years_text(plan), *plan_years.doubt_text(plan)])
        )
    opening += cheaper_text(shells)
    outlook = _of_fleet(plan, shells) if isinstance(plan, PlannedFleet) else outlook_of(shells[0])
    return [
        Section("Recommendation", opening),
        Section(
            "Budget and service" if isinstance(plan, PlannedFleet) or plan.by_year else "Budget", outlook
        ),
        Section("The largest risks", _risks(shells)),
        Section("Warnings", [Bullets(plan.warnings)] if plan.warnings else []),
    ]


def _first_year(plan: Plan) -> list[str]:
    """Give the first year's spending, so that what is ordered now is not taken for the year's budget."""
    if not (plan.by_year and plan.by_year[0].spending):
        return []
    year = plan.by_year[0]
    low, high = spending_range([(year.spending_p10, year.spending_p90)])[0]
    varies = year.spending_p90 - year.spending_p10 > _NARROW * year.spending
    return [
        f"With holding and any later orders, {year_name(year.label)} takes about "
        f"{words.supported(year.spending, None, 3)} M$ in all"
        + (f", and in eight missions of ten {low} to {high}." if varies else ".")
    ]


def outlook_of(found: Findings) -> Content:
    plan = found.plan
    studied = found.studies
    assert studied
    if not (plan.by_year and studied.fans):
        return [_steady_budget(found)]
    panels = [
        Panel("Budget by year", mission_figures.budget_by_year(fleet_plans.budget_of(plan.by_year))),
        Panel("Service by year, with 95 % intervals", mission_figures.service_by_year(plan)),
    ]
    if plan.scenario.today:
        panels.append(Panel("The fleet's ages", fleet_figures.fleet_ages(plan.scenario)))
    fan = mission_figures.fan_chart(plan.scenario, *studied.fans)
    return [Panels([*panels, Panel("Satellites: the median, and 9 missions in 10", fan)])]


def _steady_budget(found: Findings) -> str:
    assert found.studies and found.studies.yearly_cost
    low, high = (words.supported(found.studies.yearly_cost[name], None, 2) for name in ("p5", "p95"))
    return (
        f"Spending averages {words.figure(found.plan, 'annual_cost')} M$ a year. Nine years in ten, it lies "
        f"between about {low} and {high} M$."
    )


def _of_fleet(fleet: PlannedFleet, shells: Sequence[Findings]) -> Content:
    if not (budget := fleet_plans.fleet_budget(fleet)):
        return [Bullets([f"{each.plan.name}: {_steady_budget(each)}" for each in shells])]
    rows = []
    for shell in fleet.shells:
        years = plan_years.held_years(shell, shell.by_year)
        for name, goal in shell.scenario.service.targets.items():
            lowest = words.figure(shell, name) + ("" if shell.by_year else " in the long run")
            if worst := plan_years.lowest_year(years, name):
                lowest = f"{words.served(worst, name)} in {year_name(worst.label)}"
            mean = ", as a mean" if shell.scenario.service.over == "mission" else ""
            rows.append([shell.name, f"{target(goal)} {words.SERVICE_NAMES[name]}{mean}", lowest])
    chart = Panel(
        "Budget by year: the sum over the shells", mission_figures.budget_by_year(budget, summed=True)
    )
    return [Panels([chart]), TextTable(("Shell", "Target", "Lowest year that is held to it"), rows, "<<>")]


def _risks(shells: Sequence[Findings]) -> Content:
    def extra_cost(stress: Stress, plan: Plan) -> float:
        return (
            stress.annual_cost.value - plan.metrics.annual_cost if stress.annual_cost and plan.metrics else 0
        )

    def harm(case: tuple[Stress, Plan]) -> tuple[float, float]:
        lost = case[0].service_lost
        return lost if lost >= _LEAST_LOSS else 0.0, extra_cost(*case)

    cases = [(stress, each.plan) for each in shells if each.studies for stress in each.studies.stresses]
    worst = sorted((case for case in cases if harm(case) > (0, 0)), key=harm, reverse=True)[:_RISKS]
    if not worst:
        return []
    heading, served = service_columns([stress for stress, _ in worst])
    rows = [
        [_named(plan, shells) + stress.case, *cells, relative_change(stress, plan)]
        for (stress, plan), cells in zip(worst, served, strict=True)
    ]
    or_else = "" if harm(worst[-1])[0] else ", or else add the most cost"
    lead = (
        f"Of {counted(len(cases), 'case')} tried with the plan unchanged, these lose the most service"
        f"{or_else}. Their likelihood is not judged, and the cost leaves out the service that is lost."
    )
    return [lead, TextTable(("If", heading, "Planned", "Cost"), rows, "<>>>")]
