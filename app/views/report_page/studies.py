"""What the report's sections on studies say."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from plotly.graph_objects import Figure

from orbitspares.planning.stresses import Stress
from orbitspares.planning.what_ifs import CHANGE, Influence, ParkingMap
from orbitspares.results.findings import AuxiliaryGain, Findings
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalValuation
from orbitspares.results.planning import Plan
from orbitspares.simulation.statistics import Estimate
from orbitspares.views import plan_figures, plan_studies
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, Table
from orbitspares.views.plan_parts import money
from orbitspares.views.plan_wording import figure
from orbitspares.views.wording import amount, fill

if TYPE_CHECKING:
    from pandas import DataFrame

Content = list[Block | Figure]

_RESOLUTION = 0.005
"""Of the short searches, as a share of the cost."""


def price_of_service(result: PhysicalFrontier) -> Content:
    if not result.points:
        return ["No level of service could be confirmed."]
    lead = (
        "The cheapest plan found for each target, each confirmed in simulation. A target is left out where "
        "a higher one costs no more, or where no plan reached it."
    )
    return [lead, plan_figures.frontier(result), plan_studies.frontier_table(result)]


def parking_map(cells: ParkingMap | None, plan: Plan) -> Content:
    if cells is None:
        return ["This does not apply: no plan with parking orbits was found."]
    lead = (
        f"How much more than the plan the best {cells.strategy} policy costs with each number and altitude "
        "of "
        "parking orbits. These are short searches, so a cell may overstate the cost. In a blank one they "
        "found nothing that meets the targets."
    )
    return [lead, plan_figures.parking_map(cells, plan)]


def influences(rows: Sequence[Influence], plan: Plan) -> Content:
    assert plan.metrics
    base = plan.metrics.annual_cost

    def change(cost: float | None) -> str:
        if cost is None:
            return "no plan"
        return (
            f"under {100 * _RESOLUTION:g} %"
            if abs(cost - base) <= _RESOLUTION * base
            else f"{100 * (cost / base - 1):+.1f} %"
        )

    lead = (
        f"The change in cost with one input {100 * CHANGE:g} % lower or higher, and the plan chosen afresh "
        "for it. Spares come in whole numbers, so an easier input can leave a few more in orbit."
    )
    table = Table(
        ("Input", "If lower", "If higher"),
        [[row.name, change(row.lower), change(row.higher)] for row in rows],
        "<>>",
    )
    return [lead, plan_figures.influences(rows, plan), table]


def stresses(cases: Sequence[Stress], plan: Plan) -> Content:
    def share(estimate: Estimate | None) -> str:
        if estimate is None:
            return "collapses"
        ends = estimate.interval()
        return (
            "-" if ends and ends[1] - ends[0] > 0.5 else words.share(estimate.value, ends)
        )  # nothing failed

    rows = [
        ["As planned", *(figure(plan, name) for name in ("plane_fill_rate", "availability", "annual_cost"))]
    ]
    rows += [
        [
            each.case,
            share(each.plane_fill_rate),
            share(each.availability),
            words.supported(each.annual_cost.value, each.annual_cost.interval(), 3)
            if each.annual_cost
            else "-",
        ]
        for each in cases
    ]
    lead = (
        "The same plan, unchanged, in a world that differs from its inputs. The last digit of each figure "
        "is uncertain."
    )
    return [lead, Table(("Case", "Fill rate", "Availability", "M$ a year"), rows, "<>>>")]


def worth(result: AuxiliaryGain | PhysicalValuation | str, plan: Plan) -> Content:
    if isinstance(result, str):
        return [result]
    today = (
        f"At today's price of {plan.scenario.launcher('auxiliary').price:.4g} M$ for a full launch, the plan"
    )
    if isinstance(result, PhysicalValuation):
        seldom = [each for each in result.warnings if "almost never flies" in each]
        answer = (
            "It would be needed too seldom for a price to mean much."
            if seldom
            else plan_studies.worth_text(result)
        )
        return [f"{today} does not use the auxiliary launcher.", answer]
    assert plan.metrics and result.without.metrics
    saving, tie = result.without.metrics.annual_cost - plan.metrics.annual_cost, result.tie
    text = (
        f"{today} flies the auxiliary launcher {figure(plan, 'auxiliary_launches_per_year', 2)} times a "
        "year. The best plan "
        f"without it ({words.in_brief(result.without.policy)}) costs "
        f"{figure(result.without, 'annual_cost')} M$ a year"
    )
    if saving <= 0 or tie.price is None:
        return [f"{text}, but is outside the strategy or the limits asked for."]
    return [
        f"{text}, so the launcher saves {money(result.without, saving)}.",
        f"This plan stays the cheaper of the two up to {words.supported(tie.price, tie.interval, 3)} M$ a "
        f"launch (95 % interval {words.with_interval(tie.price, tie.interval)}).",
    ]


def trace(events: "DataFrame", plan: Plan) -> Content:
    assert plan.policy
    years = plan.scenario.mission.years if plan.scenario.mission else 0
    lead = "One run of the many behind the figures above. Below zero, the plane is short of satellites."
    return [lead, plan_figures.stock_trace(events, plan.policy, years)]


def paper_optimum(found: Findings) -> Content:
    lead = "arXiv 2408.09696 models a stiffer rule, which moves spares in fixed batches."
    paper, plan = found.paper, found.plan
    if isinstance(paper, str):
        return [f"{lead} {paper}"]
    solution, simulated, metrics = paper.solution, paper.simulated, paper.solution.metrics
    assert metrics
    count = solution.certificate
    content: Content = [
        f"{lead} The proven optimum of its equations is {solution.strategy}, and promises a fill rate of "
        f"{fill(metrics.plane_fill_rate)} for {amount(metrics.tessac, 1)} M$ a year, with no charge for "
        "holding a spare once it is "
        f"promised to a plane. Its certificate accounts for all {count.box:,} policies in its ranges: each "
        "breaks a "
        "constraint, is excluded by a bound, or costs no less."
    ]
    if simulated is None:
        return [*content, "Its cycles are too slow for a quick simulation, so that promise is unchecked."]
    names = ("annual_cost", "plane_fill_rate", "availability")
    rows = [["The plan", *(figure(plan, name) for name in names)]] if plan.metrics else []
    rows.append(["The paper's optimum", *(figure(simulated, name) for name in names)])
    goals = plan.scenario.service.targets.items()
    ends = [(simulated.intervals[name] or (0, 1), goal) for name, goal in goals]
    verdict = (
        "misses the target"
        if any(high < goal for (_, high), goal in ends)
        else "holds"
        if all(low >= goal for (low, _), goal in ends)
        else "is too close to the target to call"
    )
    return [
        *content,
        f"Simulated and counted as the plan is, it {verdict}.",
        Table(("", "M$ a year", "Fill rate", "Availability"), rows, "<>>>"),
    ]
