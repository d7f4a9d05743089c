"""The report's first page: the decision, its budget, its service and its risks."""

from collections.abc import Sequence

from orbitspares.planning.stresses import Stress, year_name
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, mission_figures, parts, plan_parts, rule_wording
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Bullets, Table
from orbitspares.views.report_page.content import Content, Panel, Panels, Section, Verdict
from orbitspares.views.report_page.studies import cost_change, service_of
from orbitspares.views.wording import counted, listed, target

_RISKS = 3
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
    found = []
    for each in shells:
        if each.studies and (cheaper := each.studies.cheaper):
            whose = f" for {each.plan.name}" * bool(shells[1:])
            found.append(
                f"The studies came upon a cheaper policy{whose} that holds too, at "
                f"{words.figure(cheaper, 'annual_cost')} M$ a year against the plan's "
                f"{words.figure(each.plan, 'annual_cost')}: {rule_wording.in_a_line(cheaper.policy)}. The report "
                "keeps to the plan that the plan command gives. Before committing, plan again with a larger "
                "--effort."
            )
    return found


def first_page(plan: Plan | PlannedFleet, shells: Sequence[Findings]) -> list[Section]:
    opening: Content = [Verdict(recommendation(plan), plan.status != "holds")]
    if not any(each.studies for each in shells):
        return [Section("Recommendation", [*opening, *parts.diagnosis_part(plan.diagnosis)])]
    plans = [each.plan for each in shells]
    opening += fleet_plans.out_of_reach_text(plans) if isinstance(plan, PlannedFleet) else _out_of_reach(plan)
    opening += cheaper_text(shells)
    opening += [table] if (table := fleet_plans.orders_table(plans)) else []
    if isinstance(plan, PlannedFleet):
        opening.append(fleet_plans.shells_table(plan))
        opening += fleet_plans.limits_part(plan) if plan.limits else []
    elif not plan.by_year:
        opening += [plan_parts.rule_part(plan), plan_parts.figures_table(plan, plan.scenario)]
    outlook = _of_fleet(plan, shells) if isinstance(plan, PlannedFleet) else outlook_of(shells[0])
    return [
        Section("Recommendation", opening),
        Section(
            "Budget and service" if isinstance(plan, PlannedFleet) or plan.by_year else "Budget", outlook
        ),
        Section("The largest risks", _risks(shells)),
        Section("Warnings", [Bullets(plan.warnings)] if plan.warnings else []),
    ]


def _out_of_reach(plan: Plan) -> list[str]:
    name, years = words.main_service(plan.scenario), plan.by_year or []
    lost = [
        f"{year_name(year.label)} ({words.share(getattr(year, name), year.intervals[name])})"
        for year in years
        if year.year in plan.years_out_of_reach
    ]
    if not lost:
        return []
    return [
        f"No order placed now comes in time to meet the target in {listed(lost)}. In brackets is the "
        f"{words.SERVICE_NAMES[name]} to expect."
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
    chart = Panel("Budget by year: the sum over the shells", mission_figures.budget_by_year(budget))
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
    rows = [
        [
            f"{plan.name}: " * bool(shells[1:]) + stress.case,
            service_of(stress, stress.service, named=True),
            service_of(stress, stress.as_planned, dated=False) if stress.service else "-",
            cost_change(stress, plan),
        ]
        for stress, plan in worst
    ]
    lead = (
        f"Of {counted(len(cases), 'case')} tried with the plan unchanged, these lose the most service. Their "
        "likelihood is not judged, and the cost leaves out the service that is lost."
    )
    return [lead, Table(("If", "Service", "As planned", "Cost"), rows, "<<>>")]
