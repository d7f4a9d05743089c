"""The report's appendix: its terms and inputs, and what only some readers will want."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from plotly.graph_objects import Figure

from orbitspares.formulation.schema.scenario import SECTIONS, Scenario
from orbitspares.results.findings import AuxiliaryGain, Findings
from orbitspares.results.plan_studies import PhysicalValuation
from orbitspares.results.planning import Plan
from orbitspares.views import figures, plan_inputs, plan_studies, policy_summary
from orbitspares.views.blocks import Bullets, Heading, TextTable
from orbitspares.views.plan_parts import RANGES
from orbitspares.views.plan_wording import definitions, figure, money, supported
from orbitspares.views.report_page.content import Content, Section
from orbitspares.views.wording import amount, fill

if TYPE_CHECKING:
    from pandas import DataFrame

_TERMS = (
    "A plane is one ring of satellites. A parking orbit holds spares, and drifts past each plane in turn.",
    "The primary launcher is the main one. An auxiliary launcher flies straight to a plane.",
    f"Each figure is a simulated mean. {RANGES} Neither covers errors in "
    "the inputs. A percentile tells how much one simulated run, or one year, may differ from the mean.",
)
_TERMS_OF_A_MISSION = (
    "A mission's cost a year is the level payment with the same present value as its spending.",
    "A plane or a fleet is short when it has fewer working satellites than it needs. A plan by risk orders "
    "when the chance of running short passes a limit, which is called its risk.",
    "The wear-out scale is the age by which wear-out alone has ended 63 % of satellites. The design life "
    "is the life that a satellite was built for, and in real fleets is typically under half of that.",
)


def appendix(shells: Sequence[Findings]) -> list[Section]:
    scenarios = [each.plan.scenario for each in shells]
    values: Content = []
    traces: Content = []
    for each in shells:
        if each.studies:
            heading = [Heading(each.plan.name)] if shells[1:] else []
            values += (
                [*heading, *auxiliary_value(each.studies.auxiliary_value, each.plan)]
                if each.studies.auxiliary_value
                else []
            )
            if not each.plan.scenario.service.planes_are_free:
                traces += [*heading, trace(each.studies.trace, each.plan)]
    lead = "One plane in one run of the many behind the figures. Below zero, it is short of satellites."
    terms = _TERMS + _TERMS_OF_A_MISSION if any(each.mission for each in scenarios) else _TERMS
    measures = dict.fromkeys(text for each in scenarios for text in definitions(each).values())
    return [
        Section("Terms", [Bullets([*measures, *terms])]),
        Section("What the simulation leaves out", [Bullets(_left_out(scenarios))]),
        Section("Inputs", _inputs([each.plan for each in shells])),
        Section("One simulated run", [lead, *traces] if traces else []),
        Section("The small launcher's worth", values),
        Section("The paper's proven optimum", paper_optimum(shells[0])),
    ]


def _inputs(plans: Sequence[Plan]) -> Content:
    """For a fleet, give the shells' values in the order of their chapters, where they differ."""
    given = [plan_inputs.given_inputs(plan.scenario) for plan in plans]
    sections = [*SECTIONS, "changes"]
    keys = dict.fromkeys(key for each in given for key in each)
    rows = []
    for key in sorted(keys, key=lambda key: sections.index(key.partition(".")[0])):
        values = []
        for plan, inputs in zip(plans, given, strict=True):
            value = inputs.get(key, "-")
            text = f"{value:g}" if isinstance(value, float) else str(value)
            values.append(f"{text} *" if key in plan.assumed_keys else text)
        rows.append([plan_inputs.label_of(key), " / ".join(values if len(set(values)) > 1 else values[:1])])
    lead = "Prices and costs are in millions of dollars (M$), and rates of service or risk are fractions."
    if any(plan.assumed_keys for plan in plans):
        lead += " A value with * is marked as assumed in the scenario."
    if plans[1:]:
        lead += " Where the shells differ, their values are in the order of the chapters."
    return [lead, TextTable(("Input", "Value"), rows, "<>")]


def _left_out(scenarios: Sequence[Scenario]) -> list[str]:
    def where(applies: Sequence[object], text: str) -> list[str]:
        some = "" if all(applies) else " (in some shells)"
        return [f"{text}{some}."] if any(applies) else []

    missions = [each.mission for each in scenarios]
    return [
        "Satellites fail independently of each other, given their lives and any bad years that the inputs "
        "allow for. No launch carries a bad batch.",
        "A spare in its plane replaces a failure at once. Revenue lost in an outage is not counted.",
        "Orbits are circular, and drift only by the Earth's flattening.",
        *where(
            [
                not all(each.launcher(name).flies_every_weeks for name in each.launcher_names)
                for each in scenarios
            ],
            "A launcher with no calendar of flights goes to any plane on any date, which a rideshare cannot",
        ),
        *where([not (each.mission and each.satellite.spares_age) for each in scenarios], "Spares do not age"),
        *where(
            [not (each.mission and each.satellite.build_weeks) for each in scenarios],
            "Satellites are always built in time for their launch",
        ),
        *where(
            [each.mission and not each.today for each in scenarios],
            "The constellation and the spares bought on day one are taken to reach orbit",
        ),
        *where(
            [each.today for each in scenarios], "What is in orbit or built already is counted as paid for"
        ),
        *where(missions, "Nothing is worth anything at the end of the mission"),
        *where(
            [not each for each in missions],
            "Costs are long-run yearly averages, undiscounted and without the first spares",
        ),
        *where(
            [not each.satellite.drag_area_m2 for each in scenarios], "With no drag area, there is no drag"
        ),
        *where(
            [not each.primary.failure_probability for each in scenarios],
            "With no chance of failure given, the primary launcher never fails",
        ),
    ]


def auxiliary_value(result: AuxiliaryGain | PhysicalValuation, plan: Plan) -> Content:
    today = (
        f"At today's price of {plan.scenario.launcher('auxiliary').price:.4g} M$ for a full launch, the plan"
    )
    if isinstance(result, PhysicalValuation):
        return [
            f"{today} does not use the auxiliary launcher. A short search found a plan that flies it "
            f"{figure(result, 'auxiliary_launches_per_year', 2)} times a year, and costs no more while each "
            f"launch costs up to about {supported(result.auxiliary_price, result.price_interval, 3)} M$. "
            "A longer one, by the value command, may find a higher price."
        ]
    text = (
        f"{today} flies the auxiliary launcher {figure(plan, 'auxiliary_launches_per_year', 2)} times a year."
    )
    if not (plan.metrics and result.without.metrics and result.tie):
        return [f"{text} No plan was found that holds without it."]
    saving = result.without.metrics.annual_cost - plan.metrics.annual_cost
    tie = result.tie
    content: Content = [
        f"{text} The best plan without it ({policy_summary.in_brief(result.without.policy)}) costs "
        f"{figure(result.without, 'annual_cost')} M$ a year, so the launcher saves about "
        f"{money(result.without, saving)}."
    ]
    if tie.price:
        price = plan_studies.price_text(tie.price, tie.interval)
        content.append(
            f"This plan stays the cheaper of the two while each of those launches costs less than {price}"
        )
    return content


def trace(events: "DataFrame", plan: Plan) -> Figure:
    assert plan.policy
    return figures.stock_trace(
        events, plan.policy, plan.scenario.mission.years if plan.scenario.mission else 0
    )


def paper_optimum(found: Findings) -> Content:
    lead = "arXiv 2408.09696 models a stiffer rule, which moves spares in fixed batches."
    paper = found.paper
    plan = found.plan
    if paper is None:
        return []
    solution = paper.solution
    simulated = paper.simulated
    metrics = paper.solution.metrics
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
        TextTable(("", "M$ a year", "Fill rate", "Availability"), rows, "<>>>"),
    ]
