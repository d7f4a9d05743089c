"""What the results of the equations say: evaluations, optima, valuations, tables and fleets."""

from __future__ import annotations

from typing import TYPE_CHECKING

from orbitspares.terminal import parts
from orbitspares.terminal.blocks import Block, Bullets, Heading, Table
from orbitspares.terminal.wording import POLICY_KEY, amount, brief, counted, fill, percent, target

if TYPE_CHECKING:
    from orbitspares import Evaluation, FleetPlan, Solution, Tables, Valuation

VERDICTS = {True: "It holds in simulation.", False: "It does NOT hold in simulation.", None: ""}


def _performance(result: Evaluation | Solution) -> list[Block]:
    if not (result.policy and result.metrics and result.costs):
        return []
    return [
        *parts.plan_part(result.scenario, result.policy),
        *parts.cost_part(vars(result.costs)),
        *parts.service_part(result.scenario, result.policy, result.metrics),
    ]


def evaluate(result: Evaluation) -> list[Block]:
    cost = (
        f", at {amount(result.metrics.tessac)} M$ a year"
        if result.metrics
        else ", and the equations give it no metrics"
    )
    blocks: list[Block] = [
        Heading(result.scenario.name),
        f"This {result.strategy} policy is {'feasible' if result.feasible else 'NOT feasible'}{cost}.",
        *_performance(result),
    ]
    if result.violations:
        blocks += [Heading("Violations"), parts.checks_table(result.violations, "Missed by")]
    return blocks


def _checked(result: Solution) -> list[Block]:
    return (
        [
            Heading("Check by simulation"),
            f"{parts.verification_text(result.verification)} {result.verification.advice}",
        ]
        if result.policy
        else []
    )


def solve(result: Solution) -> list[Block]:
    blocks: list[Block] = [Heading(result.scenario.name)]
    if result.metrics:
        verdict = VERDICTS[result.verification.holds]
        blocks.append(
            f"The cheapest {result.strategy} policy costs {result.metrics.tessac:,.6f} M$ a year. {verdict}"
        )
        for other in result.comparison:
            if other.metrics and other.metrics.tessac < result.metrics.tessac:
                blocks.append(
                    f"The {other.strategy} strategy is cheaper by the equations, at "
                    f"{amount(other.metrics.tessac)}."
                )
    else:
        blocks += [f"No {result.strategy} policy is feasible.", *parts.diagnosis_part(result.diagnosis)]
    blocks += _performance(result) + _checked(result)
    if result.comparison:
        blocks += [
            Heading("Strategies side by side"),
            *parts.comparison_part(result.comparison, result.strategy),
        ]
    return [*blocks, Heading("Certificate"), *parts.certificate_part(result.certificate)]


def worth(result: Valuation) -> list[Block]:
    if result.budget is None:
        return ["No dual policy is feasible, at any price.", *parts.diagnosis_part(result.diagnosis)]
    source = "as given" if result.budget_source == "given" else f"the {result.budget_source}"
    terms = (
        f"The operator's budget is {amount(result.budget)} M$ a year ({source}), with at least "
        f"{result.eta:g} auxiliary launches for each primary one."
    )
    if result.metrics is None or result.auxiliary_price is None:
        return [terms, *parts.diagnosis_part(result.diagnosis)]
    blocks: list[Block] = [
        (
            f"An auxiliary launch is worth up to {result.auxiliary_price:,.6f} M$, or "
            f"{amount(result.price_per_satellite, 3)} M$ a satellite. At that price it flies "
            f"{amount(result.metrics.auxiliary_launches_per_year, 1)} times a year, for a revenue of "
            f"{amount(result.revenue_per_year, 1)} M$ a year. "
            f"{VERDICTS[result.verification.holds].replace('It', 'Its policy')}"
        ),
        terms,
    ]
    if result.max_price_binds:
        blocks.append(
            f"The price cap binds: without it the price would be {amount(result.uncapped_price, 6)} M$."
        )
    return blocks


def eta_table(result: Valuation) -> list[Block]:
    rows = [
        [
            f"{point.eta:g}",
            amount(point.auxiliary_price, 4),
            amount(point.auxiliary_launches_per_year, 1),
            brief(point.policy),
        ]
        for point in result.price_by_eta
    ]
    return [Table(("eta", "M$ a launch", "Launches a year", "Policy"), rows, ">>><"), POLICY_KEY]


def value(result: Valuation) -> list[Block]:
    blocks: list[Block] = [
        Heading(result.scenario.name),
        *worth(result),
        *_performance(result),
        *_checked(result),
    ]
    if any(point.policy for point in result.price_by_eta):
        blocks += [
            Heading("Price by eta, the fewest auxiliary launches for each primary one"),
            *eta_table(result),
        ]
    return [*blocks, Heading("Certificate"), *parts.certificate_part(result.certificate, "M$ a launch")]


def precompute(result: Tables) -> list[Block]:
    rows = [["Ruled out without evaluation", f"{sum(result.ruled_out.values()):,}"]]
    rows += [
        [f"Below the floor of {target(result.floor)}", f"{result.below_floor:,}"],
        ["Stored", f"{result.rows:,}"],
    ]
    blocks: list[Block] = [
        Heading(result.scenario.name),
        (
            f"{result.folder} holds "
            f"{counted(result.rows, result.strategy + ' policy', result.strategy + ' policies')}."
        ),
        parts.ranges_text(result.ranges, result.derived_ranges),
        Table(("", ""), [*rows, ["All points of the grid", f"{result.box:,}"]], "<>"),
    ]
    blocks += [
        f"Its subfolder _{name} holds {count:,} {name} policies."
        for name, count in result.baseline_rows.items()
    ]
    blocks += (
        [f"{counted(result.parts_reused, 'part')} of an earlier run were kept."]
        if result.parts_reused
        else []
    )
    return [*blocks, f"Use them with --tables {result.folder}, or open the folder with pandas.read_parquet."]


def fleet(result: FleetPlan) -> list[Block]:
    blocks: list[Block] = [Heading(result.name)]
    certificate = result.certificate
    if not result.shells:
        late = (
            "The search ended before it found a fleet within the limits, or showed that there is none. "
            "Allow more time, or more room between the limits."
        )
        return [
            *blocks,
            "No fleet is feasible." if result.diagnosis else late,
            *parts.diagnosis_part(result.diagnosis),
        ]
    if result.status == "optimal":
        blocks.append(f"The cheapest fleet costs {amount(result.tessac, 6)} M$ a year.")
    else:
        blocks.append(
            f"The best fleet found in time costs {amount(result.tessac, 6)} M$ a year. It is not proven the "
            f"cheapest: none costs less than {amount(certificate.bound)}, a gap of "
            f"{percent(certificate.gap)}."
        )
    words = {True: "yes", False: "NO", None: "unknown"}
    rows = [
        [
            s.name,
            s.strategy,
            amount(s.metrics.tessac),
            fill(s.metrics.plane_fill_rate),
            words[s.verification.holds],
        ]
        for s in result.shells
    ]
    blocks += ["", Table(("Shell", "Strategy", "M$ a year", "Plane fill", "Holds"), rows, "<<>>>")]
    if result.limits:
        rows = [
            [
                each.meaning,
                f"{each.value:,.4f}",
                f"{each.limit:,.10g}",
                "not proven" if each.cost is None else amount(each.cost) if each.binding else "not binding",
            ]
            for each in result.limits
        ]
        blocks += [Heading("Limits"), Table(("Limit", "Used", "Set at", "Costs, M$ a year"), rows, "<>>>")]
        blocks.append(
            "A limit costs what lifting it alone would save. With none, the fleet costs "
            f"{amount(result.tessac_without_limits)}."
        )
    for shell in result.shells:
        blocks += [
            *parts.plan_part(shell.scenario, shell.policy, shell.name),
            parts.verification_text(shell.verification),
        ]
        blocks += [shell.verification.advice] if shell.verification.holds is False else []
        blocks += parts.edges_text(shell.edges)
    blocks += [Heading("Certificate"), certificate.proves]
    if certificate.solver and result.status == "optimal":
        blocks.append(
            f"{certificate.solver.name} at zero gap: bound {amount(certificate.solver.bound, 6)}. The "
            "limits were rechecked exactly."
        )
    counts = [
        (
            f"{shell.name}: of {count.box:,} points, {sum(count.ruled_out.values()):,} ruled out, "
            f"{sum(count.bounded.values()):,} excluded by bounds, {count.dominated:,} dominated and "
            f"{count.given_to_solver:,} given to HiGHS. "
        )
        + parts.ranges_text(count.ranges, count.derived_ranges)
        for shell, count in zip(result.shells, certificate.shells, strict=False)
    ]
    return [*blocks, Bullets(counts)]
