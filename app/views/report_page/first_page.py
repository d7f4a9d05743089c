"""The report's first page: the decision, its budget, its service and its risks."""

from collections.abc import Sequence

from orbitspares.planning.stresses import Stress, year_name
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, mission_figures, orders, parts, plan_parts
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Bullets, Table
from orbitspares.views.report_page.content import Content, Panel, Panels, Section, Verdict
from orbitspares.views.report_page.studies import cost_change, service_columns, spending_range
from orbitspares.views.wording import counted, target

_RISKS = 3
_NARROW = 0.05
"""A range of spending within this share of its mean is not worth a clause."""
_LEAST_LOSS = 0.001
"""Of service. A case that loses less is ranked by its cost."""


def recommendation(plan: Plan | PlannedFleet) -> str:
    """In a few sentences."""
    if isinstance(plan, PlannedFleet):
        return " ".join([*fleet_plans.to_order_now(plan.shells), fleet_plans.fleet_headline(plan)])
    if plan.policy is None:
        return plan_parts.headline(plan)
    first = [plan_parts.day_one_text(plan.day_one)] if plan.day_one else fleet_plans.to_order_now([plan])
    return " ".join([*first, plan_parts.headline(plan)])


def cheaper_text(shells: Sequence[Findings]) -> list[str]:
    return [
        f"{each.plan.name}: "
        * bool(shells[1:])
        + f"The studies came upon a policy that also holds, for {words.figure(cheaper, 'annual_cost')} M$ a "
        f"year against the plan's {words.figure(each.plan, 'annual_cost')}. This report is of the plan; a "
        "search with a larger --effort is worth making before committing."
        for each in shells
        if each.studies and (cheaper := each.studies.cheaper)
    ]


def first_page(plan: Plan | PlannedFleet, shells: Sequence[Findings]) -> list[Section]:
    opening: Content = [Verdict(recommendation(plan), plan.status != "holds")]
    if not any(each.studies for each in shells):
        return [Section("Recommendation", [*opening, *parts.diagnosis_part(plan.diagnosis)])]
    plans = [each.plan for each in shells]
    opening += fleet_plans.out_of_reach_text(plans)
    opening += [table] if (table := fleet_plans.orders_table(plans)) else []
    if isinstance(plan, PlannedFleet):
        opening.append(fleet_plans.shells_table(plan))
        opening += fleet_plans.limits_part(plan) if plan.limits else []
    elif not plan.by_year:
        opening += [plan_parts.rule_part(plan), plan_parts.figures_table(plan, plan.scenario)]
    else:
        opening.append(" ".join([*_first_year(plan), *orders.unknowns_text(plan)]))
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
    """So that what is ordered now is not taken for the year's budget."""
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
    plan, studied = found.plan, found.studies
    assert studied
    if not (plan.by_year and studied.fans):
        return [_steady_budget(found)]
    panels = [
        Panel("Budget by year", mission_figures.budget_by_year(fleet_plans.budget_of(plan.by_year))),
        Panel("Service by year, with 95 % intervals", mission_figures.service_by_year(plan)),
    ]
    if plan.scenario.today:
        panels.append(Panel("The fleet's ages", mission_figures.fleet_ages(plan.scenario)))
    fan = mission_figures.fan_chart(plan.scenario, *studied.fans)
    return [Panels([*panels, Panel("In service: the median, and 9 missions in 10", fan)])]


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
        years = [year for year in shell.by_year or () if year.year not in shell.years_out_of_reach]
        for name, goal in shell.scenario.service.targets.items():
            rated = [year for year in years if getattr(year, name) is not None]
            lowest = words.figure(shell, name) + " in the long run" * (not shell.by_year)
            if worst := min(rated, key=lambda year: getattr(year, name), default=None):
                lowest = (
                    f"{words.share(getattr(worst, name), worst.intervals[name])} in {year_name(worst.label)}"
                )
            mean = ", as a mean" * (shell.scenario.service.over == "mission")
            rows.append([shell.name, f"{target(goal)} {words.SERVICE_NAMES[name]}{mean}", lowest])
    reach = " within reach" * any(shell.years_out_of_reach for shell in fleet.shells)
    chart = Panel(
        "Budget by year: the sum over the shells", mission_figures.budget_by_year(budget, summed=True)
    )
    return [Panels([chart]), Table(("Shell", "Target", f"Lowest year{reach}"), rows, "<<>")]


def _risks(shells: Sequence[Findings]) -> Content:
    def extra_cost(stress: Stress, plan: Plan) -> float:
        return (
            stress.annual_cost.value - plan.metrics.annual_cost if stress.annual_cost and plan.metrics else 0
        )

    def harm(case: tuple[Stress, Plan]) -> tuple[float, float]:
        lost = case[0].service_lost
        return lost * (lost >= _LEAST_LOSS), extra_cost(*case)

    cases = [(stress, each.plan) for each in shells if each.studies for stress in each.studies.stresses]
    worst = sorted((case for case in cases if harm(case) > (0, 0)), key=harm, reverse=True)[:_RISKS]
    if not worst:
        return []
    heading, served = service_columns([stress for stress, _ in worst])
    rows = [
        [f"{plan.name}: " * bool(shells[1:]) + stress.case, *cells, cost_change(stress, plan)]
        for (stress, plan), cells in zip(worst, served, strict=True)
    ]
    or_else = ", or else add the most cost" * (not harm(worst[-1])[0])
    lead = (
        f"Of {counted(len(cases), 'case')} tried with the plan unchanged, these lose the most service"
        f"{or_else}. Their likelihood is not judged, and the cost leaves out the service that is lost."
    )
    return [lead, Table(("If", heading, "Planned", "Cost"), rows, "<>>>")]
