"""In words: the search for a policy of the paper's rule that holds in simulation."""

from orbitspares.results.refining import Refinement
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Heading
from orbitspares.views.parts import measured_table
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, fill, target


def refined_text(result: Refinement) -> list[Block]:
    goal = target(result.scenario.service.plane_fill_rate)
    if result.metrics is None:
        best = (
            f" The best fill rate seen was {fill(result.best_fill_rate)}."
            if result.best_fill_rate is not None
            else ""
        )
        return [
            f"No policy was found that holds a plane fill rate of {goal} in simulation.{best} Widen the "
            "ranges (search.r1 first), loosen any limits, raise --effort, "
            "try --strategy direct, or run plan."
        ]
    return [
        f"This policy costs {amount(result.metrics.tessac)} M$ a year and is verified by simulation: on "
        f"fresh seeds its plane fill rate is {fill(result.metrics.plane_fill_rate)}, and at least "
        f"{fill(result.lower_bound)} with 95 % confidence, against a target of {goal}. It is the best "
        f"of {result.designs_tried:,} designs tried; a cheaper one may exist."
    ]


def _dropped(parking_fill_rate: float | None, goal: float) -> str:
    rules = (
        "Eq. 64"
        if parking_fill_rate is None
        else f"Eqs. 64 and 65 and the parking fill rate ({fill(parking_fill_rate)} against {target(goal)})"
    )
    return (
        f"Refinement drops {rules}, which only the equations need, so evaluate may call this policy "
        "infeasible."
    )


@shows.register
def refine(result: Refinement) -> list[Block]:
    blocks: list[Block] = [Heading(result.scenario.name), *refined_text(result)]
    if not (result.policy and result.metrics and result.intervals and result.costs):
        return blocks
    if solved := result.equations_optimum.metrics:
        difference = result.metrics.tessac - solved.tessac
        blocks.append(
            f"That is {amount(abs(difference))} M$ {'more' if difference > 0 else 'less'} than the "
            f"{amount(solved.tessac)} that solve gives."
        )
    return [
        *blocks,
        _dropped(result.metrics.parking_fill_rate, result.scenario.service.parking_fill_rate),
        *parts.plan_part(result.scenario, result.policy),
        *parts.cost_part(result.costs),
        Heading("Performance"),
        measured_table(result.metrics, result.intervals),
    ]
