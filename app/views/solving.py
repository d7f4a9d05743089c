"""In words: the optimum of the equations."""

from orbitspares.results.evaluation import Evaluation
from orbitspares.results.solving import Solution
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Folded, Heading
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount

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
        cost, verdict = amount(result.metrics.tessac), VERDICTS[result.verification.holds]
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
