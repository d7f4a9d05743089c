"""In words: one policy by the equations."""

from orbitspares.formulation.paper.constraints import EQUATIONS_ONLY
from orbitspares.results.evaluation import Evaluation
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Heading
from orbitspares.views.registry import shows
from orbitspares.views.solving import performance
from orbitspares.views.wording import amount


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
