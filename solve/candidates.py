"""Anyone's policies, measured against the proven optimum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from orbitspares.formulation.paper.constraints import Constraint
from orbitspares.formulation.paper.costs import Prices, break_even_price
from orbitspares.formulation.paper.evaluator import Evaluator
from orbitspares.formulation.paper.outcome import Assessment, Check, assess, outcome_at
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.rows import rows_of
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.grid import Grid
from orbitspares.solve.shortlists import TIE
from orbitspares.solve.valuation import Terms


@dataclass(frozen=True)
class CertifiedPolicy(Assessment):
    gap: float | None
    """It is behind the optimum by this fraction. This is None if it is infeasible, or has no optimum."""
    gap_absolute: float | None
    """This is the gap in M$ a year for P_OR, and in M$ a launch for P_VA."""
    outside_grid: list[str]
    """These variables are off the grid. The proof does not cover that, so the gap may be negative."""
    auxiliary_price: float | None = None


def compare_costs(
    scenario: Scenario, grid: Grid, policies: Sequence[Policy], least: float | None
) -> list[CertifiedPolicy]:
    """Judge the policies as answers to P_OR, whose optimum is `least`."""
    return [
        _candidate(
            grid, each, each.metrics.tessac - least if each.metrics and least is not None else None, least
        )
        for each in assess(scenario, policies)
    ]


def compare_prices(
    scenario: Scenario, grid: Grid, policies: Sequence[Policy], terms: Terms, highest: float | None
) -> list[CertifiedPolicy]:
    """Judge the policies as answers to P_VA, whose optimum is `highest`. Each is at its own best price."""
    candidates = []
    for each in assess(scenario, policies, terms.eta):
        if each.metrics is None:
            candidates.append(_candidate(grid, each, None, highest))
            continue
        rows = Evaluator(scenario)(rows_of([each.policy]))
        prices = Prices.of(scenario)
        price = terms.capped(max(float(break_even_price(prices, terms.budget, rows)[0]), 0))
        price = price if each.metrics.auxiliary_launches_per_year > 0 else 0.0
        outcome = outcome_at(replace(prices, auxiliary=price), rows, 0)
        budget = Check.of(Constraint("budget", outcome.metrics.tessac, "<=", terms.budget))
        violations = each.violations + ([] if budget.met else [budget])
        priced = Assessment(each.policy, outcome.metrics, outcome.costs, not violations, violations)
        candidate = _candidate(grid, priced, None if highest is None else highest - price, highest)
        candidates.append(replace(candidate, auxiliary_price=price or None))
    return candidates


def _candidate(
    grid: Grid, assessment: Assessment, behind: float | None, optimum: float | None
) -> CertifiedPolicy:
    gap = None
    if not assessment.feasible or behind is None or optimum is None:
        behind = None
    elif abs(behind) <= 100 * TIE * abs(optimum):
        gap = behind = 0.0
    elif optimum:
        gap = behind / abs(optimum)
    return CertifiedPolicy(
        **vars(assessment), gap=gap, gap_absolute=behind, outside_grid=grid.outside(assessment.policy)
    )
