"""P_OR: the cheapest feasible policy of one strategy, with its certificate."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from orbitspares.formulation.paper.constraints import Requirements
from orbitspares.formulation.paper.costs import Prices
from orbitspares.formulation.paper.outcome import Check, Outcome, checks_at, outcome_at
from orbitspares.formulation.rows import Array, Rows, length, policy_at
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method, explore
from orbitspares.precompute.goal import GridTally
from orbitspares.precompute.grid import Grid
from orbitspares.solve.certificate import CLAIMS, Certificate, RunnerUp, account, edges_of
from orbitspares.solve.highs import TOLERANCE, SolverReport, export_program, run_highs
from orbitspares.solve.shortlists import Cheapest


@dataclass(frozen=True)
class Optimum:
    outcome: Outcome | None
    """This is None where no policy is feasible."""
    certificate: Certificate

    @property
    def status(self) -> Literal["optimal", "infeasible"]:
        return "optimal" if self.outcome else "infeasible"


def find_optimum(scenario: Scenario, grid: Grid, method: Method, export: Path | None = None) -> Optimum:
    goal = Cheapest(Requirements.of(scenario), Prices.of(scenario))
    tally = explore(scenario, grid, goal, method)
    rows = goal.kept
    if not length(rows):
        return no_optimum(grid, tally, method)
    solver = select_cheapest(goal, export)
    slack = checks_at(scenario, goal.requirements, rows, 0)
    certificate = certify_shortlist(grid, tally, method, rows, goal.score(rows), solver, slack)
    return Optimum(outcome_at(goal.prices, rows, 0), certificate)


def select_cheapest(goal: Cheapest, export: Path | None = None) -> SolverReport:
    """Have HiGHS solve P_OR on a filled shortlist."""
    from orbitspares.formulation.paper.programs import replenishment_program

    costs = goal.score(goal.kept)
    return solve_shortlist(replenishment_program(goal.kept, costs, goal.requirements), costs, export)


def solve_shortlist(model: Any, objectives: Array, export: Path | None) -> SolverReport:
    """Solve a pick-one program whose rows are ranked best first.

    HiGHS may pick any row within its tolerance of the best; the table's exact order then stands.
    """
    from orbitspares.formulation.paper.programs import chosen_rows

    report = run_highs(model)
    allowed = TOLERANCE * max(abs(objectives[0]), model.unit)
    if report.status != "optimal" or abs(objectives[chosen_rows(model)[0]] - objectives[0]) > allowed:
        raise RuntimeError(f"HiGHS ({report}) disagrees with the table's best row ({objectives[0]})")
    if export:
        export_program(model, export)
    return report


def certify_shortlist(
    grid: Grid,
    tally: GridTally,
    method: Method,
    rows: Rows,
    objectives: Array,
    solver: SolverReport,
    slack: list[Check],
) -> Certificate:
    if broken := [check for check in slack if not check.met]:
        raise RuntimeError(f"the chosen policy fails its recheck: {broken}")
    return Certificate(
        **account(grid, tally, length(rows)),
        proves=CLAIMS["optimal"],
        method=method.name,
        solver=solver,
        slack=slack,
        runners_up=[
            RunnerUp(
                policy_at(rows, index),
                float(objectives[index]),
                float(abs(objectives[index] - objectives[0])),
            )
            for index in range(1, length(rows))
        ],
        edges=edges_of(grid, policy_at(rows, 0)),
    )


def no_optimum(grid: Grid, tally: GridTally, method: Method) -> Optimum:
    certificate = Certificate(
        **account(grid, tally, 0),
        proves=CLAIMS["infeasible"],
        method=method.name,
        solver=None,
        slack=[],
        runners_up=[],
        edges=[],
    )
    return Optimum(None, certificate)
