"""In words: the optimum of the equations, one policy's metrics, and tables of every policy's."""

from orbitspares.formulation.paper.constraints import EQUATIONS_ONLY
from orbitspares.results.solving import Evaluation, Solution, Tables
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Folded, Heading, TextTable
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, counted, target

VERDICTS = {True: "It holds in simulation.", False: "It does NOT hold in simulation.", None: ""}


def performance(result: Evaluation | Solution) -> list[Block]:
    if not (result.policy and result.metrics and result.costs):
        return []
    costs = ", ".join(f"{name} {amount(cost)}" for name, cost in vars(result.costs).items())
    return [
        *parts.plan_part(result.scenario, result.policy),
        *parts.service_part(result.scenario, result.policy, result.metrics),
        f"Cost, M$ a year: {costs}.",
    ]


def checked_part(result: Solution) -> list[Block]:
    return (
        [
            Heading("Check by simulation"),
            f"{parts.verification_text(result.verification)} {result.verification.advice}",
        ]
        if result.policy
        else []
    )


@shows.register
def solve(result: Solution) -> list[Block | Folded]:
    blocks: list[Block] = [Heading(result.scenario.name)]
    if result.metrics:
        cost = amount(result.metrics.tessac)
        verdict = VERDICTS[result.verification.holds]
        blocks.append(f"The cheapest {result.strategy} policy costs {cost} M$ a year. {verdict}")
    else:
        blocks += [f"No {result.strategy} policy is feasible.", *parts.diagnosis_part(result.diagnosis)]
    blocks += performance(result) + checked_part(result)
    if result.comparison:
        blocks += [
            Heading("Strategies side by side"),
            *parts.comparison_part(result.comparison, result.strategy),
        ]
    return [*blocks, Heading("Certificate"), parts.folded_certificate(result.certificate)]


@shows.register
def evaluate(result: Evaluation) -> list[Block]:
    cost = (
        f", at {amount(result.metrics.tessac)} M$ a year"
        if result.metrics
        else ", and the equations give it no metrics"
    )
    blocks: list[Block] = [
        Heading(result.scenario.name),
        f"This {result.strategy} policy is {'feasible' if result.feasible else 'NOT feasible'}{cost}.",
        *performance(result),
    ]
    if result.violations:
        blocks += [Heading("Violations"), parts.checks_table(result.violations, "Missed by")]
    if result.violations and all(check.constraint in EQUATIONS_ONLY for check in result.violations):
        blocks.append(
            "Only the equations need what this policy breaks, and refine and plan drop it. The policy can be "
            "flown: simulate says whether it holds."
        )
    return blocks


@shows.register
def precompute(result: Tables) -> list[Block]:
    rows = [["Break a constraint that needs no evaluation", f"{sum(result.ruled_out.values()):,}"]]
    rows += [
        [f"Have a fill rate below {target(result.floor)}", f"{result.below_floor:,}"],
        ["Are stored", f"{result.rows:,}"],
    ]
    blocks: list[Block] = [
        Heading(result.scenario.name),
        (
            f"{result.folder} holds "
            f"{counted(result.rows, result.strategy + ' policy', result.strategy + ' policies')}."
        ),
        parts.ranges_text(result.ranges, result.derived_ranges),
        TextTable(("", ""), [*rows, ["All points of the grid", f"{result.box:,}"]], "<>"),
    ]
    blocks += [
        f"Its subfolder _{name} holds {count:,} {name} policies."
        for name, count in result.baseline_rows.items()
    ]
    blocks += (
        [f"It kept {counted(result.parts_reused, 'file')} of an earlier run."] if result.parts_reused else []
    )
    return [*blocks, f"Use them with --tables {result.folder}, or open the folder with pandas.read_parquet."]
