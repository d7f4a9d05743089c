"""Passages that several results, and the report, have in common."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from orbitspares.formulation.paper.constraints import MEANINGS
from orbitspares.views.blocks import Block, Bullets, Folded, Heading, TextTable, Verbatim
from orbitspares.views.wording import (
    POLICY_KEY,
    amount,
    brief,
    counted,
    fill,
    listed,
    percent,
    plan,
    span,
    target,
)

if TYPE_CHECKING:
    from orbitspares.formulation.paper.outcome import Check, Metrics
    from orbitspares.formulation.paper.policy import Policy
    from orbitspares.formulation.schema.scenario import Scenario
    from orbitspares.results.solving import StrategyOptimum
    from orbitspares.simulation.paper.verification import Verification
    from orbitspares.solve.certificate import Accounting, Certificate, Edge
    from orbitspares.solve.diagnosis import Diagnosis

_MOST_LINES = 60
_GOAL_BOUNDS = {
    "cost": "cost",
    "price": "price",
    "dominance": "dominance",
    "cost_or_dominance": "cost or dominance",
}
_EDGE_COMMENTS: dict[tuple[str, str], str] = {
    ("r2", "min"): "A lower one may do better. A very low one never calls the auxiliary launcher.",
    ("parking_altitude_km", "min"): "A lower one may do better, but only plan counts drag.",
}
_METRICS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "annual_cost": ("Annual cost, M$ a year", amount),
    "tessac": ("TESSAC, M$ a year", amount),
    "plane_fill_rate": ("Plane fill rate", fill),
    "availability": ("Availability", fill),
    "parking_fill_rate": ("Parking fill rate", fill),
    "plane_stock": ("Spares in a plane", partial(amount, decimals=3)),
    "parking_stock_batches": ("Batches in a parking orbit", partial(amount, decimals=3)),
    "spares_in_orbit": ("Spares in orbit", partial(amount, decimals=1)),
    "total_spares": ("Of those, charged in TESSAC", partial(amount, decimals=1)),
    "failures_per_year": ("Failures a year", partial(amount, decimals=1)),
    "p2": ("Orders with an auxiliary launch", percent),
    "primary_launches_per_year": ("Primary launches a year", partial(amount, decimals=3)),
    "auxiliary_launches_per_year": ("Auxiliary launches a year", partial(amount, decimals=3)),
    "missing_satellites": ("Satellites missing, on average", partial(amount, decimals=3)),
    "outages_per_year": ("Outages a year, in all planes", amount),
    "mean_outage_weeks": ("Mean outage, weeks", amount),
}


def plan_part(scenario: Scenario, policy: Policy, heading: str = "The plan") -> list[Block]:
    return [Heading(heading), Bullets(plan(scenario, policy)), Verbatim(f"  {policy}")]


def cost_part(costs: Mapping[str, float]) -> list[Block]:
    rows = [[name.capitalize(), amount(value)] for name, value in costs.items()]
    return [
        Heading("Cost, M$ a year"),
        TextTable(("", ""), [*rows, ["Total (TESSAC)", amount(sum(costs.values()))]], "<>"),
    ]


def service_part(scenario: Scenario, policy: Policy, metrics: Metrics) -> list[Block]:
    service = scenario.service
    stock = f"{amount(metrics.plane_stock, 1)} a plane"
    rows = [["Plane fill rate", fill(metrics.plane_fill_rate), f"target {target(service.plane_fill_rate)}"]]
    if metrics.parking_fill_rate is not None:
        rows.append(
            [
                "Parking fill rate",
                fill(metrics.parking_fill_rate),
                f"target {target(service.parking_fill_rate)}",
            ]
        )
        stock += f", {amount(metrics.parking_stock_batches * policy.q1, 1)} a parking orbit"
    called = f"for {percent(metrics.p2)} of orders" if policy.strategy == "dual" else ""
    rows += [
        ["Spares in orbit", amount(metrics.total_spares, 1), stock],
        ["Primary launches a year", amount(metrics.primary_launches_per_year), ""],
        ["Auxiliary launches a year", amount(metrics.auxiliary_launches_per_year), called],
    ]
    return [Heading("Service, by the equations"), TextTable(("", "", ""), rows, "<><")]


def verification_text(check: Verification) -> str:
    if check.plane_fill_rate is None or check.interval is None:
        return check.explanation
    return (
        f"{check.explanation} Over {check.simulated_years:,.0f} years it fills "
        f"{fill(check.plane_fill_rate)} (95 % interval {fill(check.interval[0])} to "
        f"{fill(check.interval[1])}) against a target of {target(check.target)}, at "
        f"{amount(check.tessac, 1)} M$ a year."
    )


def comparison_part(options: Sequence[StrategyOptimum], chosen: str) -> list[Block]:
    rows = [
        [
            each.strategy,
            brief(each.policy),
            amount(found.tessac),
            fill(found.plane_fill_rate),
            amount(found.total_spares, 1),
        ]
        if (found := each.metrics)
        else [each.strategy, "no feasible policy", "-", "-", "-"]
        for each in options
    ]
    costs: dict[str, float] = {each.strategy: each.metrics.tessac for each in options if each.metrics}
    blocks: list[Block] = [
        TextTable(("Strategy", "Policy", "M$ a year", "Plane fill", "Spares"), rows, "<<>>>"),
        POLICY_KEY,
    ]
    best = min(costs, key=lambda name: costs[name], default=chosen)
    if best != chosen:
        own = costs.get(chosen)
        gain = "is feasible" if own is None else f"saves {amount(own - costs[best])} M$ a year"
        blocks.append(f"By the equations, the {best} strategy {gain}; try --strategy {best}.")
    return blocks


def diagnosis_part(diagnosis: Diagnosis | None) -> list[Block]:
    if diagnosis is None:
        return []
    items = [
        (
            f"{remedy.key} is {remedy.required:.10g}, and the best within reach is "
            f"{remedy.within_reach:.10g}: {remedy.advice}."
        )
        for remedy in diagnosis.remedies
    ]
    return [diagnosis.explanation, *([Bullets(items)] if items else [])]


def checks_table(checks: Sequence[Check], last: str = "Slack") -> TextTable:
    sign = 1 if last == "Slack" else -1
    rows = [[c.meaning, f"{c.value:.6g} {c.sense} {c.limit:.6g}", f"{sign * c.slack:.4g}"] for c in checks]
    return TextTable(("Constraint", "Value and limit", last), rows, "<>>")


def ranges_text(ranges: Mapping[str, Any], derived: Sequence[str]) -> str:
    shown = "; ".join(
        f"{name} {span(entry)}{'*' if name in derived else ''}" for name, entry in ranges.items()
    )
    return f"Ranges: {shown}." + (" (* derived from the scenario.)" if derived else "")


def accounting_table(count: Accounting) -> TextTable:
    rows = [[f"Fails: {MEANINGS[name]}", f"{points:,}"] for name, points in count.ruled_out.items()]
    rows += [
        [f"Excluded by a bound on: {(MEANINGS | _GOAL_BOUNDS)[name]}", f"{points:,}"]
        for name, points in count.bounded.items()
    ]
    rows += [
        ["Feasible, but no better than those below", f"{count.dominated:,}"],
        ["The best, given to the solver (HiGHS)", f"{count.given_to_solver:,}"],
    ]
    return TextTable(
        ("Where each point of the grid went", "Points"), [*rows, ["All", f"{count.box:,}"]], "<>"
    )


def edges_text(edges: Sequence[Edge]) -> list[str]:
    def named(edge: Edge) -> str:
        return f"{edge.variable} = {edge.value:g} ({edge.end})"

    found = []
    for edge in edges:
        if edge.can_widen:
            comment = _EDGE_COMMENTS.get((edge.variable, edge.end), "A wider range may do better.")
            found.append(f"On the edge of its range: {named(edge)}. {comment}")
    fixed = [named(edge) for edge in edges if not edge.can_widen]
    return found + ([f"On an edge that cannot be widened: {listed(fixed)}."] if fixed else [])


def certificate_part(certificate: Certificate, unit: str = "M$ a year") -> list[Block]:
    blocks: list[Block] = [certificate.proves, ranges_text(certificate.ranges, certificate.derived_ranges)]
    blocks += ["", accounting_table(certificate), ""]
    if solver := certificate.solver:
        rows = counted(certificate.given_to_solver, "policy", "policies")
        blocks.append(
            f"Given {rows}, {solver.name} reached the objective {solver.objective:.6f}, and proved that none "
            f"is better than {solver.bound:.6f}."
        )
        blocks += [*edges_text(certificate.edges), "", checks_table(certificate.slack)]
    if certificate.runners_up:
        others = [
            [brief(each.policy), amount(each.objective, 4), amount(each.behind_by, 4)]
            for each in certificate.runners_up
        ]
        blocks += ["", TextTable(("Runner-up", unit, "Behind by"), others, "<>>")]
    return blocks if blocks[-1] else blocks[:-1]


def policy_table(columns: tuple[str, ...], rows: list[list[str]], align: str) -> list[Block]:
    more = (
        [f"And {len(rows) - _MOST_LINES:,} more; --out FILE.csv saves them all."]
        if rows[_MOST_LINES:]
        else []
    )
    return [TextTable(columns, rows[:_MOST_LINES], align), *more, POLICY_KEY]


def folded_certificate(certificate: Certificate, unit: str = "M$ a year") -> Folded:
    claim = "Proven the best" if certificate.solver else "Proven: none is feasible"
    wider = [f"{edge.variable} = {edge.value:g}" for edge in certificate.edges if edge.can_widen]
    edges = f" A wider range may do better at {listed(wider)}." if wider else ""
    summary = (
        f"{claim} of the {certificate.box:,} points on this grid, by the equations.{edges} "
        "--certificate prints the proof."
    )
    return Folded([summary], certificate_part(certificate, unit))


def measured_table(metrics: Any, intervals: Mapping[str, Any], equations: Any = None) -> TextTable:
    rows = []
    for name, (label, show) in _METRICS.items():
        if (value := getattr(metrics, name, None)) is not None:
            ends = (
                " to ".join(show(end) for end in intervals[name]).replace(" % to", " to")
                if intervals[name]
                else "-"
            )
            rows.append(
                [label, show(value), ends, *([show(getattr(equations, name, None))] if equations else [])]
            )
    columns = ("", "Simulated", "95 % interval", *(["Equations"] if equations else []))
    return TextTable(columns, rows, "<>>>"[: len(columns)])
