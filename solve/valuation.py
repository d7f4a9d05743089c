"""P_VA: the highest auxiliary price at which the operator still keeps to a budget."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.constraints import Constraint, Requirements, auxiliary_share
from orbitspares.formulation.paper.costs import Prices, break_even_price
from orbitspares.formulation.paper.outcome import Check, checks_at, outcome_at
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.rows import length, policy_at
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method, explore
from orbitspares.precompute.grid import Grid
from orbitspares.solve.diagnosis import Diagnosis, Remedy, diagnose
from orbitspares.solve.optimum import Optimum, certify_shortlist, find_optimum, no_optimum, solve_shortlist
from orbitspares.solve.shortlists import Cheapest, HighestBreakEven, Shortlist

DEFAULT_ETA = 2.0
_CURVE_ETAS = (0.5, 1.0, 2.0, 4.0, 8.0, 12.0, 16.0, 24.0, 32.0)


@dataclass(frozen=True)
class Terms:
    """This is the operator's side of the bargain."""

    budget: float
    """This is TESSAC_ref of Eq. 71, in M$ a year."""
    eta: float = DEFAULT_ETA
    """Eq. 72 asks for at least so many auxiliary launches for each primary one."""
    max_price: float | None = None

    def __post_init__(self) -> None:
        faults = [
            f"{name}: must be a finite number {'of at least' if name == 'eta' else 'above'} 0, not {value}"
            for name, value in vars(self).items()
            if value is not None and not (math.isfinite(value) and (value > 0 or (name, value) == ("eta", 0)))
        ]
        if faults:
            raise InputError(faults)

    def capped(self, price: float) -> float:
        return min(price, self.max_price or math.inf)


@dataclass(frozen=True)
class HighestPrice:
    optimum: Optimum
    """Its metrics and costs are at the price found."""
    price: float | None
    uncapped_price: float | None


@dataclass(frozen=True)
class EtaPoint:
    eta: float
    auxiliary_price: float | None
    auxiliary_share: float | None
    auxiliary_launches_per_year: float | None
    policy: Policy | None


def indirect_budget(scenario: Scenario, method: Method) -> tuple[float, str] | None:
    """Return what the operator pays without the auxiliary launcher, and its name, if it can do without."""
    cases = {"indirect optimum": scenario.updated({"limits.min_auxiliary_launches_per_year": None})}
    if scenario.limits.in_force():
        cases["indirect optimum without the limits"] = scenario.updated({"limits": None})
    for name, case in cases.items():
        if outcome := find_optimum(case, Grid.of(case, "indirect"), method.for_side_question()).outcome:
            return outcome.metrics.tessac, name
    return None


def find_highest_price(
    scenario: Scenario, grid: Grid, terms: Terms, method: Method, export: Path | None = None
) -> HighestPrice:
    from orbitspares.formulation.paper.programs import valuation_program

    needs = Requirements.of(scenario, terms.eta)
    prices = Prices.of(scenario)
    goal: Shortlist = HighestBreakEven(needs, prices, terms.budget)
    tally = explore(scenario, grid, goal, method)
    if not length(goal.kept):
        return HighestPrice(no_optimum(grid, tally, method), None, None)
    uncapped = float(-goal.score(goal.kept)[0])
    price = terms.capped(uncapped)
    at_price = replace(prices, auxiliary=price)
    if price < uncapped:
        # Every policy that bears the cap is optimal; the operator would take the cheapest.
        goal = Cheapest(needs, at_price)
        tally = explore(scenario, grid, goal, method)
    rows = goal.kept
    break_even = break_even_price(prices, terms.budget, rows)
    objectives = np.clip(break_even, 0, terms.max_price)
    solver = solve_shortlist(
        valuation_program(rows, np.maximum(break_even, 0), needs, terms.max_price), objectives, export
    )
    outcome = outcome_at(at_price, rows, 0)
    budget = Check.of(Constraint("budget", outcome.metrics.tessac, "<=", terms.budget))
    slack = [budget, *checks_at(scenario, needs, rows, 0)]
    return HighestPrice(
        Optimum(outcome, certify_shortlist(grid, tally, method, rows, objectives, solver, slack)),
        price,
        uncapped,
    )


def price_by_eta(scenario: Scenario, grid: Grid, terms: Terms, method: Method) -> list[EtaPoint]:
    """Return the exact price at a series of values of eta, up to the first that no price can meet."""
    points: list[EtaPoint] = []
    for eta in sorted({terms.eta, *_CURVE_ETAS}):
        last = points[-1] if points else None
        if last and last.auxiliary_share is None and eta > terms.eta:
            break
        if last and (last.auxiliary_share is None or last.auxiliary_share >= eta):
            points.append(replace(last, eta=eta))
            continue
        goal = HighestBreakEven(Requirements.of(scenario, eta), Prices.of(scenario), terms.budget, 1)
        explore(scenario, grid, goal, method.for_side_question())
        if not length(rows := goal.kept):
            points.append(EtaPoint(eta, None, None, None, None))
            continue
        price = terms.capped(float(-goal.score(rows)[0]))
        launches = float(rows["auxiliary_launches_per_year"][0])
        points.append(EtaPoint(eta, price, float(auxiliary_share(rows)[0]), launches, policy_at(rows, 0)))
    return points


def diagnose_valuation(scenario: Scenario, grid: Grid, terms: Terms, method: Method) -> Diagnosis:
    """Explain a grid on which no positive price works."""
    free = replace(Prices.of(scenario), auxiliary=0.0)
    for eta in (terms.eta, 0.0):
        goal = Cheapest(Requirements.of(scenario, eta), free, 1)
        explore(scenario, grid, goal, method.for_side_question())
        if not length(goal.kept):
            continue
        if eta < terms.eta:
            return Diagnosis(
                "eta",
                f"No positive price works: no feasible policy flies {terms.eta:g} auxiliary launches "
                "for each primary one. Lower --eta, or widen search.r2 and search.k_q.",
            )
        least = math.floor(float(goal.score(goal.kept)[0]) * 1e3 + 1) / 1e3
        return Diagnosis(
            "budget",
            f"No positive price works: even with free auxiliary launches the operator pays {least:,.3f} "
            f"M$ a year, over the budget of {terms.budget:,.3f}.",
            [
                Remedy(
                    "budget",
                    terms.budget,
                    least,
                    f"raise --budget above {least:.10g}",
                    policy_at(goal.kept, 0),
                )
            ],
        )
    return diagnose(scenario, grid, method)
