"""Which sections the report has, and what those about the plan itself say."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from orbitspares.formulation.paper_scope import is_paper_only
from orbitspares.formulation.scenario import SECTIONS, Scenario
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, parts, plan_figures, plan_parts
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Bullets, Heading, Table
from orbitspares.views.report_page import studies
from orbitspares.views.report_page.studies import Content
from orbitspares.views.wording import amount, span

_MOST_YEARS = 25
_UNITS = {"_km_s": "km/s", "_kg_s": "kg/s", "_m2": "square metres", "_n": "newtons", "_s": "seconds"}
_UNITS |= {f"_{unit}": unit for unit in ("km", "kg", "deg", "weeks", "years")}
_TERMS = (
    "A plane is one ring of satellites. The fill rate is the share of failures that find a spare already in "
    "their plane, and availability is the share of time for which a plane is at full strength. The primary "
    "launcher is the main one; an auxiliary launcher flies straight to a plane. Each figure is a simulated "
    "mean, and its 95 % interval covers the noise of the simulation, not errors in the inputs."
)
_STRATEGIES = {
    "indirect": "Indirect spares wait in parking orbits, which drift past the planes.",
    "direct": "Direct spares are launched straight to the plane that needs them.",
    "dual": "Dual uses both.",
    "none": "No resupply carries every spare up with the deployment.",
}


@dataclass(frozen=True)
class Section:
    title: str
    content: Content
    shell: str | None = None
    """In a fleet's report, the name of the shell whose chapter begins here."""


def recommendation(plan: Plan | PlannedFleet) -> str:
    """In a few sentences."""
    if isinstance(plan, PlannedFleet):
        return fleet_plans.fleet_headline(plan)
    first = f"{plan_parts.day_one_text(plan.day_one)} " if plan.day_one else ""
    return first + plan_parts.headline(plan)


def sections(plan: Plan | PlannedFleet, shells: Sequence[Findings]) -> list[Section]:
    if isinstance(plan, Plan):
        (found,) = shells
        opening = (
            [*_rule(plan), _TERMS, *_warnings(plan)] if plan.policy else parts.diagnosis_part(plan.diagnosis)
        )
        listed = [Section("Recommendation", [*opening]), *_about_the_plan(found)]
    else:
        listed = [Section("Recommendation", _fleet_opening(plan))]
        for found in shells:
            listed += [
                Section("The plan", [recommendation(found.plan), *_rule(found.plan)], found.plan.name),
                *_about_the_plan(found),
            ]
    if not shells:
        return listed
    scenarios = [found.plan.scenario for found in shells]
    closing = "The whole fleet" if isinstance(plan, PlannedFleet) else None
    return [
        *listed,
        Section("Inputs", _inputs(scenarios), closing),
        Section("What the simulation leaves out", [Bullets(_limits(scenarios))]),
        Section("The paper's proven optimum", studies.paper_optimum(shells[0])),
    ]


def _rule(plan: Plan) -> Content:
    assert plan.policy
    content: Content = [Bullets(words.instructions(plan.scenario, plan.policy, plan.parking))]
    content.append(plan_parts.figures_table(plan, plan.scenario))
    content += [plan_parts.worst_year_text(plan)] if plan.worst_year else []
    return [*content, plan_parts.method_text(plan)]


def _warnings(plan: Plan | PlannedFleet) -> Content:
    return [Heading("Warnings"), Bullets(plan.warnings)] if plan.warnings else []


def _fleet_opening(fleet: PlannedFleet) -> Content:
    if not fleet.shells:
        return [*parts.diagnosis_part(fleet.diagnosis)]
    content: Content = [*fleet_plans.missions_text(fleet), fleet_plans.shells_table(fleet)]
    if fleet.limits:
        content += [Heading("The limits that the shells share"), *fleet_plans.limits_part(fleet)]
        content.append(
            "A chapter on each shell follows. It keeps within what the other shells leave of these limits."
        )
    return [*content, _TERMS, *_warnings(fleet)]


def _about_the_plan(found: Findings) -> list[Section]:
    plan, studied = found.plan, found.studies
    if studied is None:
        return []
    listed = [
        Section("Planes and parking orbits", _geometry(plan)),
        Section("The alternatives", _alternatives(plan)),
        Section("Where the money goes", [plan_parts.cost_text(plan), plan_figures.cost_breakdown(plan)]),
        Section("The price of service", studies.price_of_service(studied.frontier)),
        Section("Number and altitude of parking orbits", studies.parking_map(studied.parking_map, plan)),
        Section("Which inputs matter", studies.influences(studied.influences, plan)),
        Section("If the inputs turn out wrong", studies.stresses(studied.stresses, plan)),
    ]
    listed += [Section("The years of the mission", _years(plan))] if plan.by_year else []
    return [
        *listed,
        Section("The small launcher's worth", studies.worth(studied.worth, plan)),
        Section("One simulated run", studies.trace(studied.trace, plan)),
    ]


def _geometry(plan: Plan) -> Content:
    lead = (
        "Seen from above the pole, and not to scale. Each mark is where an orbit crosses the equator "
        "northwards."
    )
    if plan.parking is None:
        return [f"{lead} This plan has no parking orbits.", plan_figures.constellation(plan)]
    drift = (
        f"The parking orbits drift round the shell, so that one lines up with each plane every "
        f"{amount(plan.parking.interval_weeks, 1)} weeks. Spares then cross over on their own thrusters, "
        "along the arrow."
    )
    return [f"{lead} {drift}", plan_figures.constellation(plan), plan_parts.propellant_text(plan.parking)]


def _alternatives(plan: Plan) -> Content:
    if not plan.alternatives:
        return ["No other strategy was searched, or none is possible with these launchers and orbits."]
    options = [plan, *plan.alternatives]
    meanings = " ".join(
        text
        for name, text in _STRATEGIES.items()
        if name in ("indirect", "direct") or any(each.strategy == name for each in options)
    )
    return [
        f"{meanings} Each is shown at the best found that meets the same targets.",
        plan_figures.strategies(plan),
        plan_parts.options_table(options, plan.scenario, "Strategy"),
    ]


def _years(plan: Plan) -> Content:
    return [
        "The first year includes the day-one purchase. Nine missions in ten spend no more in a year than "
        "its 90th "
        f"percentile. {plan_parts.worst_year_text(plan)}",
        plan_figures.mission_years(plan),
        plan_parts.YEARS_LEAD,
        *plan_parts.years_table(plan.by_year or [], plan.scenario, _MOST_YEARS),
    ]


def _inputs(scenarios: Sequence[Scenario]) -> Content:
    """For a fleet, the shells' values in the order of their chapters, where they differ."""
    documents, rows = list(map(_as_shown, scenarios)), []
    keys = (
        f"{section}.{name}" for section in SECTIONS for each in documents for name in each.get(section, ())
    )
    for key in dict.fromkeys(key for key in keys if not is_paper_only(key)):
        section, name = key.split(".")
        values = [_shown(document.get(section, {}).get(name, "-")) for document in documents]
        rows.append(
            [
                f"{section.capitalize()}: {_labelled(name)}",
                " / ".join(values if len(set(values)) > 1 else values[:1]),
            ]
        )
    apart = " Where the shells differ, their values are in the order of the chapters." * (len(scenarios) > 1)
    return [
        "Prices and costs are in millions of dollars (M$), and rates of service or risk are "
        f"fractions.{apart}",
        Table(("Input", "Value"), rows, "<>"),
    ]


def _as_shown(scenario: Scenario) -> dict[str, Any]:
    """As given, but with a constellation's code spelt out."""
    return scenario.to_dict(as_given=True) | {"constellation": scenario.to_dict()["constellation"]}


def _labelled(key: str) -> str:
    for suffix, unit in _UNITS.items():
        if key.endswith(suffix) and not key.endswith("per_kg"):
            return f"{key.removesuffix(suffix).replace('_', ' ')} ({unit})"
    return key.replace("_", " ")


def _shown(value: object) -> str:
    if isinstance(value, list) and isinstance(value[0], str):
        return ", ".join(value)
    return value if isinstance(value, str) else span(value)


def _limits(scenarios: Sequence[Scenario]) -> list[str]:
    found = [
        "Satellites fail independently of each other: there is no common cause, such as a bad batch or a "
        "solar storm.",
        "A spare neither ages nor fails, and one in its plane replaces a failure at once. Satellites on "
        "the ground are always ready.",
        "Orbits are circular, and drift only by the Earth's flattening. Revenue lost in an outage is not "
        "counted.",
    ]
    if any(scenario.mission for scenario in scenarios):
        found.append(
            "The spares bought on day one are taken to reach orbit, and nothing is worth anything at the end."
        )
    if not all(scenario.mission for scenario in scenarios):
        found.append("Costs are long-run yearly averages, undiscounted and without the first spares.")
    if not all(scenario.satellite.drag_area_m2 for scenario in scenarios):
        found.append("There is no drag, as no drag area was given.")
    if not all(scenario.primary.failure_probability for scenario in scenarios):
        found.append("The primary launcher never fails, as no chance of failure was given.")
    return found
