"""Computing every result that the report shows."""

from typing import TYPE_CHECKING, Any

from orbitspares.api.refining import refine
from orbitspares.api.simulating import stock_trace
from orbitspares.api.solving import optimize
from orbitspares.api.studies import cost_map, frontier, sensitivity, sweep
from orbitspares.api.valuing import value
from orbitspares.formulation.policy import Policy, Strategy
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.results.findings import Findings, recommended_of
from orbitspares.results.solving import Solution
from orbitspares.simulation.verification import verify_policy

if TYPE_CHECKING:
    from pandas import DataFrame


_TRACE_CYCLES = 14


def gather(
    scenario: Scenario, strategy: Strategy | None, effort: float, seed: int, method: Method
) -> Findings:
    work: dict[str, Any] = {"jobs": method.jobs, "progress": method.progress}
    solution = optimize(scenario, strategy=strategy, tables=method.tables, compare=True, seed=seed, **work)
    study: dict[str, Any] = work | {"strategy": solution.strategy}
    refinement = None if solution.verification.holds else refine(scenario, effort=effort, seed=seed, **study)
    chosen = recommended_of(solution, refinement)
    cost = chosen.metrics.tessac if chosen and chosen.metrics else float("inf")
    no_optimum = (
        "" if solution.policy else f"The equations have no feasible {solution.strategy} policy to study."
    )
    no_parking = "The direct strategy has no parking orbits." if solution.strategy == "direct" else ""
    highest_holding = 4 * scenario.costs.holding_per_year or 1.0
    return Findings(
        solution=solution,
        refinement=refinement,
        cheaper=[
            (other, verify_policy(scenario, other.policy, seed, **work))
            for other in solution.comparison
            if other.strategy != solution.strategy
            and other.policy
            and other.metrics
            and other.metrics.tessac < cost
        ],
        cost_map=no_parking or no_optimum or cost_map(scenario, **study),
        frontier=frontier(scenario, **study),
        holding=no_optimum
        or sweep(scenario, "costs.holding_per_year", highest_holding / 20, highest_holding, **study),
        sensitivity=no_optimum or sensitivity(scenario, **study),
        worth=_why_no_worth(solution) or value(scenario, seed=seed, **work),
        trace=_trace(scenario, chosen.policy, seed)
        if chosen and chosen.policy
        else "There is no recommended policy to trace.",
    )


def _why_no_worth(solution: Solution) -> str:
    if solution.scenario.auxiliary is None:
        return "The scenario has no auxiliary launcher."
    if not any(each.strategy == "indirect" and each.policy for each in solution.comparison):
        return "No indirect policy is feasible, so there is no budget to value the launcher against."
    return ""


def _trace(scenario: Scenario, policy: Policy, seed: int) -> "DataFrame":
    cycle_years = policy.q1 * scenario.constellation.planes / scenario.failures_per_year
    return stock_trace(scenario, policy, years=min(_TRACE_CYCLES * cycle_years, 10_000), seed=seed)
