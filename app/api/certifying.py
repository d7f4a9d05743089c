"""Other methods' answers, measured against the proven optimum."""

from collections.abc import Sequence
from functools import partial
from statistics import median
from typing import Any

from orbitspares.api.common import method_of, opened
from orbitspares.api.solving import default_grid, outcome_fields
from orbitspares.api.valuing import NO_BUDGET, dual_grid, terms_of
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.paper.policy import Policy, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.plausibility import scenario_warnings
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method, can_drift
from orbitspares.precompute.grid import Grid
from orbitspares.readers.policies import load_candidates
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.certifying import Certification, Problem, ProvenOptimum, Standing
from orbitspares.runtime.workers import run_tasks
from orbitspares.solve.candidates import compare_costs, compare_prices
from orbitspares.solve.diagnosis import drift_fault
from orbitspares.solve.genetic import GeneticSettings, evolve, require_pymoo
from orbitspares.solve.optimum import find_optimum
from orbitspares.solve.valuation import DEFAULT_ETA, Terms, find_highest_price

MAX_GA_EVALUATIONS = 10**8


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
    """Measure anyone's policies against the proven optimum of the equations.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        candidates: A CSV or JSON file, a DataFrame, or a list of policies.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        columns: The names of the columns of a file without a header.
        problem: "solve" for the least cost (P_OR), or "value" for the highest auxiliary price (P_VA).
        budget: M$ a year that TESSAC may not pass in a valuation. By default the indirect optimum.
        eta: The fewest auxiliary launches for each primary one in a valuation. By default 2.
        max_price: A cap on the auxiliary price in a valuation, in M$ a launch.
        strategy: dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.
        tables: A folder from `tabulate`, read in place of searching.
        exhaustive: Evaluate every policy, without the bounds.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        A `Certification`: the optimum, and each candidate's violations and `gap`, a fraction of the optimum.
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
    population: int = GeneticSettings.population,
    generations: int = GeneticSettings.generations,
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
    """Run pymoo's genetic algorithm, and certify each run's best policy.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        runs: How many independent runs to make.
        population: Policies in a generation.
        generations: Generations in a run.
        problem: "solve" for the least cost (P_OR), or "value" for the highest auxiliary price (P_VA).
        budget: M$ a year that TESSAC may not pass in a valuation. By default the indirect optimum.
        eta: The fewest auxiliary launches for each primary one in a valuation. By default 2.
        max_price: A cap on the auxiliary price in a valuation, in M$ a launch.
        strategy: dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.
        tables: A folder from `tabulate`, read in place of searching.
        exhaustive: Evaluate every policy, without the bounds.
        seed: Of the first run; each later run has the next.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        A `Certification` with one candidate for each run.
    """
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
        task = partial(evolve, resolved, grid, terms, GeneticSettings(population, generations))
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
        optimum = find_optimum(scenario, grid, method)
        price = None
        method.progress("Evaluating candidates", 0, 1)
        candidates = compare_costs(
            scenario, grid, policies, optimum.outcome.metrics.tessac if optimum.outcome else None
        )
    else:
        highest = find_highest_price(scenario, grid, terms, method)
        optimum, price = highest.optimum, highest.price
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
