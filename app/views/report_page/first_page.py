"""The report's first page: the decision, its options, its budget, its service and its risks."""

from collections.abc import Sequence

from orbitspares.planning.stresses import Stress
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, mission_figures, options, orders, parts, plan_parts, plan_years
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Bullets, TextTable
from orbitspares.views.plan_verdicts import verdict
from orbitspares.views.report_page.content import Content, Headline, Panel, Panels, Section
from orbitspares.views.report_page.studies import relative_change, service_columns
from orbitspares.views.wording import counted, listed, target

_OPTIONS = {
    "wait": "orders nothing",
    "half": "orders about half",
    "more": "adds the next order today",
    "meet": "pays to hold an early year",
    "yours": "follows your manifest",
}
_RISKS = 3
_LEAST_LOSS = 0.001
"""Of service. A case that loses less is ranked by its cost."""


def verdict_of(plan: Plan | PlannedFleet) -> Headline:
    """Give the verdict, and then the orders."""
    if isinstance(plan, PlannedFleet):
        ordered = fleet_plans.to_order_now(plan.shells)
    else:
        ordered = [orders.first_orders_text(plan)] if plan.by_year else []
    return Headline([verdict(plan), *filter(None, ordered)], plan.status != "holds")


def recommendation(plan: Plan | PlannedFleet) -> str:
    return " ".join(verdict_of(plan).paragraphs)


def _named(plan: Plan, shells: Sequence[Findings]) -> str:
    return f"{plan.name}: " if shells[1:] else ""


def cheaper_text(shells: Sequence[Findings]) -> list[str]:
    return [
        f"{_named(each.plan, shells)}The studies came upon a policy that does as well, for "
        f"{words.figure(cheaper, 'annual_cost')} M$ a "
        f"year against the plan's {words.figure(each.plan, 'annual_cost')}. This report is of the plan; a "
        "search with a larger --effort is worth making before committing."
        for each in shells
        if each.studies and (cheaper := each.studies.cheaper)
    ]


def first_page(plan: Plan | PlannedFleet, shells: Sequence[Findings]) -> list[Section]:
    opening: Content = [verdict_of(plan)]
    if not any(each.studies for each in shells):
        return [Section("Recommendation", [*opening, *parts.diagnosis_part(plan.diagnosis)])]
    plans = [each.plan for each in shells]
    measures = dict.fromkeys(words.measures_text(each.scenario) for each in plans)
    opening.append(" ".join([*measures, *(_needed_text(plan) if isinstance(plan, Plan) else ())]))
    opening += filter(None, [plan_parts.of_shells(plans, orders.quarter_table)])
    if isinstance(plan, PlannedFleet):
        opening += [fleet_plans.shells_table(plan), *fleet_plans.limits_part(plan)]
    elif not plan.by_year:
        opening += [plan_parts.rule_part(plan), plan_parts.figures_table(plan, plan.scenario)]
    outlook = _of_fleet(plan, shells) if isinstance(plan, PlannedFleet) else outlook_of(shells[0])
    return [
        Section("Recommendation", [*opening, *cheaper_text(shells)]),
        Section("This quarter's options", _options(plans)),
        Section("Service and budget" if any(each.by_year for each in plans) else "Budget", outlook),
        Section("The largest risks", _risks(shells)),
        Section("Warnings", [Bullets(plan.warnings)] if plan.warnings else []),
    ]


def _options(plans: Sequence[Plan]) -> Content:
    names = dict.fromkeys(each.name for plan in plans for each in plan.options if each.name != "plan")
    if not names:
        return []
    meanings = listed(f'"{name}" {_OPTIONS[name]}' for name in names)
    return [*options.options_part(plans), f"In place of the plan's first quarter, {meanings}."]


def _needed_text(plan: Plan) -> list[str]:
    """Say where a target that steps begins and ends."""
    needed = plan_years.needed_by_year(plan)
    if len(set(needed)) < 2:
        return []
    last_step = max(year for year in range(2, len(needed) + 1) if needed[year - 1] != needed[year - 2])
    first, last = (plan_years.year_text(plan.scenario, year) for year in (1, last_step))
    return [f"The fleet needs {counted(needed[0], 'satellite')} in {first}, and {needed[-1]:,} from {last}."]


def outlook_of(found: Findings) -> Content:
    plan = found.plan
    if not plan.by_year:
        return [_steady_budget(found)]
    service = Panel("Service by year, with 95 % intervals", mission_figures.service_by_year(plan))
    if plan.options:
        service = Panel("Service by year, under each option", mission_figures.service_by_option(plan))
    money = "Payments against the budget" if words.budget_limits(plan) else "Spending by year"
    return [Panels([service, Panel(money, mission_figures.budget_by_year(plan))])]


def _steady_budget(found: Findings) -> str:
    assert found.studies and found.studies.yearly_cost
    low, high = (words.supported(found.studies.yearly_cost[name], None, 2) for name in ("p5", "p95"))
    return (
        f"Spending averages {words.figure(found.plan, 'annual_cost')} M$ a year. Nine years in ten, it lies "
        f"between about {low} and {high} M$."
    )


def _of_fleet(fleet: PlannedFleet, shells: Sequence[Findings]) -> Content:
    if not (spending := fleet_plans.fleet_spending(fleet)):
        return [Bullets([f"{each.plan.name}: {_steady_budget(each)}" for each in shells])]
    rows = []
    for shell in fleet.shells:
        service = shell.scenario.service
        for name, goal in service.targets.items():
            lowest = f"{words.figure(shell, name)} in the long run"
            if shell.by_year:
                lowest = plan_years.lowest_text(shell.by_year[service.from_year - 1 :], name)
            mean = ", as a mean" if service.over == "mission" else ""
            rows.append([shell.name, f"{target(goal)} {words.SERVICE_NAMES[name]}{mean}", lowest])
    chart = Panel(
        "Spending by year: the sum over the shells", mission_figures.fleet_spending_by_year(spending)
    )
    return [Panels([chart]), TextTable(("Shell", "Target", "Lowest year"), rows, "<<>")]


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
