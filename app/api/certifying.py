"""Other methods' answers, measured against the proven optimum."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Any, ClassVar, Literal

from orbitspares.api.common import method_of, opened
from orbitspares.api.evaluation import violated
from orbitspares.api.result import Result, flat_row
from orbitspares.api.solving import StrategyOptimum, default_grid, outcome_fields
from orbitspares.api.valuing import NO_BUDGET, dual_grid, terms_of
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.plausibility import scenario_warnings
from orbitspares.formulation.policy import Policy, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.exploration import Method, can_drift
from orbitspares.precompute.grid import Grid
from orbitspares.precompute.workers import run_tasks
from orbitspares.readers.policies import load_candidates
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.solve.candidates import Candidate, compare_costs, compare_prices
from orbitspares.solve.certificate import Certificate
from orbitspares.solve.diagnosis import drift_fault
from orbitspares.solve.genetic import Settings, evolve, require_pymoo
from orbitspares.solve.optimum import find_optimum
from orbitspares.solve.valuation import DEFAULT_ETA, Terms, find_worth

Problem = Literal["solve", "value"]
MAX_GA_EVALUATIONS = 10**8


@dataclass(frozen=True)
class ProvenOptimum(StrategyOptimum):
    auxiliary_price: float | None
    certificate: Certificate


@dataclass(frozen=True)
class Standing:
    """Of the candidates. The gaps are of those that are feasible and on the grid."""

    count: int
    feasible: int
    optimal: int
    median_gap: float | None
    worst_gap: float | None


@dataclass(frozen=True, kw_only=True)
class Certification(Result):
    kind: ClassVar[str] = "certify"
    status: Literal["optimal", "infeasible"]
    problem: Problem
    terms: Terms | None
    optimum: ProvenOptimum
    candidates: list[Candidate]
    summary: Standing
    search: dict[str, int] | None = None
    """The GA's settings, where it made the candidates."""
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [
            flat_row(each) | {"violations": violated(each), "outside_grid": " ".join(each.outside_grid)}
            for each in self.candidates
        ]


def certify(
    scenario: ScenarioSource,
    candidates: Any,
    *,
    overrides: Overrides = None,
    columns: Sequence[str] | None = None,
    problem: Problem = "solve",
    budget: float | None = None,
    eta: float | None = None,
    max_price: float | None = None,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    exhaustive: bool = False,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Certification:
    """Each candidate's feasibility and gap to the optimum of `solve` (P_OR) or of `value` (P_VA).

    `candidates` is a CSV or JSON file, a DataFrame, or a list of policies.
    """
    method = method_of(tables, exhaustive, jobs, progress)
    with opened(scenario, overrides) as resolved:
        policies = load_candidates(candidates, resolved, columns)
        grid, terms, notes = _problem(resolved, problem, strategy, budget, eta, max_price, method)
        return _certified(resolved, grid, terms, policies, method, notes)


def ga(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    runs: int = 20,
    population: int = Settings.population,
    generations: int = Settings.generations,
    problem: Problem = "solve",
    budget: float | None = None,
    eta: float | None = None,
    max_price: float | None = None,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    exhaustive: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Certification:
    """Run pymoo's GA `runs` times, with seeds from `seed` up, and certify each run's best policy."""
    require_pymoo()
    search = {"runs": runs, "population": population, "generations": generations}
    limits = {"runs": (1, 10_000), "population": (2, 10_000), "generations": (1, 100_000)}
    if faults := [
        f"{key}: must be from {low} to {high:,}, not {search[key]}"
        for key, (low, high) in limits.items()
        if not low <= search[key] <= high
    ]:
        raise InputError(faults)
    if runs * population * generations > MAX_GA_EVALUATIONS:
        raise InputError(
            f"runs, population, generations: their product is past the limit of {MAX_GA_EVALUATIONS:.0e}; "
            "lower one"
        )
    method = method_of(tables, exhaustive, jobs, progress)
    with opened(scenario, overrides) as resolved:
        grid, terms, notes = _problem(resolved, problem, strategy, budget, eta, max_price, method)
        if not can_drift(resolved, grid):
            raise InputError(f"strategy: {drift_fault(resolved, grid)}")
        task = partial(evolve, resolved, grid, terms, Settings(population, generations))
        seeds = range(checked_seed(seed), seed + runs)
        small = runs * population * generations <= 20_000
        policies = list(
            run_tasks(task, seeds, f"Running the GA {runs} times", jobs=jobs, small=small, progress=progress)
        )
        return _certified(resolved, grid, terms, policies, method, notes, search | {"seed": seed})


def _problem(
    scenario: Scenario,
    problem: Problem,
    strategy: Strategy | None,
    budget: float | None,
    eta: float | None,
    max_price: float | None,
    method: Method,
) -> tuple[Grid, Terms | None, list[str]]:
    if problem == "value":
        grid = dual_grid(scenario, strategy)
        if (
            found := terms_of(scenario, budget, DEFAULT_ETA if eta is None else eta, max_price, method)
        ) is None:
            raise InputError(NO_BUDGET)
        return grid, found[0], []
    if problem != "solve":
        raise InputError(f"problem: must be solve or value, not {problem!r}")
    if (budget, eta, max_price) != (None, None, None):
        raise InputError("budget, eta, max_price: these belong to the valuation; add --problem value")
    grid, notes = default_grid(scenario, strategy, method)
    return grid, None, notes


def _certified(
    scenario: Scenario,
    grid: Grid,
    terms: Terms | None,
    policies: list[Policy],
    method: Method,
    notes: list[str],
    search: dict[str, int] | None = None,
) -> Certification:
    if terms is None:
        optimum, price = find_optimum(scenario, grid, method), None
        method.progress("Evaluating candidates", 0, 1)
        candidates = compare_costs(
            scenario, grid, policies, optimum.outcome.metrics.tessac if optimum.outcome else None
        )
    else:
        worth = find_worth(scenario, grid, terms, method)
        optimum, price = worth.optimum, worth.price
        candidates = compare_prices(scenario, grid, policies, terms, price)
    gaps = [each.gap for each in candidates if each.gap is not None and not each.outside_grid]
    feasible = sum(each.feasible for each in candidates)
    return Certification(
        status=optimum.status,
        problem="value" if terms else "solve",
        terms=terms,
        optimum=ProvenOptimum(
            grid.strategy,
            optimum.status,
            **outcome_fields(optimum.outcome),
            auxiliary_price=price,
            certificate=optimum.certificate,
        ),
        candidates=candidates,
        summary=Standing(
            len(candidates), feasible, gaps.count(0), median(gaps) if gaps else None, max(gaps, default=None)
        ),
        search=search,
        scenario=scenario,
        warnings=scenario_warnings(scenario) + notes,
    )
