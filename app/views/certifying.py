"""In words: other methods' answers, measured against the proven optimum."""

from orbitspares.results.certifying import Certification
from orbitspares.solve.candidates import CertifiedPolicy
from orbitspares.views.blocks import Block, Heading
from orbitspares.views.parts import policy_table
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, brief, counted, percent


def _standing(candidate: CertifiedPolicy) -> str:
    misses = [f"{check.meaning} missed by {-check.slack:.4g}" for check in candidate.violations]
    words = "infeasible: " + "; ".join(misses) if misses else "optimal" if candidate.gap == 0 else "feasible"
    return words + (
        f"; outside the grid in {', '.join(candidate.outside_grid)}" if candidate.outside_grid else ""
    )


@shows.register
def certify(result: Certification) -> list[Block]:
    best = result.optimum
    summary = result.summary
    by_price = result.problem == "value"
    unit = "M$ a launch" if by_price else "M$ a year"
    blocks: list[Block] = [Heading(result.scenario.name)]
    if best.metrics:
        objective = best.auxiliary_price if by_price else best.metrics.tessac
        blocks.append(
            f"The proven {best.strategy} optimum is {amount(objective, 3 if by_price else 2)} {unit}, "
            f"at {brief(best.policy)}."
        )
    else:
        blocks.append(
            f"No {best.strategy} policy on the grid is feasible, so there are no gaps; {result.problem} "
            "says why."
        )
    what = counted(summary.count, "GA run" if result.search else "candidate")
    blocks.append(f"Of {what}: {summary.feasible} feasible, {summary.optimal} optimal.")
    if summary.median_gap is not None:
        blocks.append(
            "A policy's gap is how far it falls behind the optimum. Among the feasible ones on the grid, the "
            f"median gap is {percent(summary.median_gap)} and the worst {percent(summary.worst_gap)}."
        )
    rows = [
        [
            str(number),
            brief(each.policy),
            amount(each.auxiliary_price, 3)
            if by_price
            else amount(each.metrics.tessac if each.metrics else None),
            percent(each.gap),
            _standing(each),
        ]
        for number, each in enumerate(result.candidates, 1)
    ]
    return [*blocks, "", *policy_table(("#", "Policy", unit, "Gap", "Standing"), rows, "><>><")]
