"""What an auxiliary launch is worth."""

from dataclasses import replace
from typing import TYPE_CHECKING

from orbitspares.api.common import Model, is_physical, method_of, opened
from orbitspares.api.solving import checked, export_path, outcome_fields
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import MAX_MONEY
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.plausibility import policy_warnings, scenario_warnings
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.precompute.grid import Grid
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.valuing import Valuation
from orbitspares.solve.diagnosis import diagnose
from orbitspares.solve.optimum import find_optimum
from orbitspares.solve.valuation import (
    DEFAULT_ETA,
    HighestPrice,
    Terms,
    diagnose_valuation,
    find_highest_price,
    indirect_budget,
    price_by_eta,
)

if TYPE_CHECKING:
    from orbitspares.results.plan_studies import PhysicalValuation

NO_BUDGET = "budget: no indirect policy is feasible, so there is no default; give one with --budget"


def terms_of(
    scenario: Scenario, budget: float | None, eta: float, max_price: float | None, method: Method
) -> tuple[Terms, str] | None:
    """Return the terms, and where their budget comes from; None if there is no default for it."""
    terms = Terms(1.0 if budget is None else budget, eta, max_price)
    if budget is not None:
        return terms, "given"
    default = indirect_budget(scenario, method)
    return default and (replace(terms, budget=default[0]), default[1])


def dual_grid(scenario: Scenario, strategy: Strategy | None) -> Grid:
    if strategy not in (None, "dual"):
        raise InputError(
            f"strategy: only the dual strategy has an auxiliary price to find, not {strategy}; leave it out"
        )
    scenario.launcher("auxiliary")
    return Grid.of(scenario, "dual")


def value(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    budget: float | None = None,
    eta: float | None = None,
    max_price: float | None = None,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    exhaustive: bool = False,
    verify: bool = True,
    export: Location | None = None,
    model: Model | None = None,
    effort: float = 1.0,
    trials: Location | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> "Valuation | PhysicalValuation":
    """Find the most that an auxiliary launch can cost while the annual cost stays within a budget.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        budget: M$ a year. By default the indirect optimum or, in the physical model, the best plan without
            the auxiliary launcher.
        eta: The fewest auxiliary launches for each primary one in a valuation. By default 2, or for a plan
            whose primary flies on a calendar 0.1, which is a launcher in reserve.
        max_price: A cap on the auxiliary price in a valuation, in M$ a launch.
        strategy: dual or, in the physical model, direct. By default all that can use the launcher.
        tables: A folder from `tabulate`, read in place of searching.
        exhaustive: Evaluate every policy, without the bounds.
        verify: Check the answer by simulation.
        export: A .lp or .mps file for the program given to HiGHS.
        model: "physical" for plans confirmed by simulation, or "paper" for the equations. By default
            physical for a scenario with a mission, and otherwise paper.
        effort: Scales the simulation that the physical model may spend.
        trials: A folder in which the physical model keeps its trials.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler for the physical model.
        progress: Called with (task, done, total).

    Returns:
        A `Valuation` or a `PhysicalValuation`: `auxiliary_price` in M$ a launch, and its policy's figures.
    """
    paper_options = {"tables": tables, "exhaustive": exhaustive, "export": export, "no-verify": not verify}
    physical_options = {"effort": effort != 1, "trials": trials, "scheduler": scheduler}
    with opened(scenario, overrides) as resolved:
        if is_physical(resolved, model, paper_options, physical_options):
            from orbitspares.api.plan_studies import Study, physical_value  # it loads Numba

            study = Study.of(resolved, strategy, effort, trials, seed, jobs, scheduler, progress)
            return physical_value(study, budget, eta, max_price)
        eta = DEFAULT_ETA if eta is None else eta
        method = method_of(tables, exhaustive, jobs, progress)
        export = export_path(export)
        grid = dual_grid(resolved, strategy)
        terms, source = terms_of(resolved, budget, eta, max_price, method) or (None, None)
        if terms:
            highest = find_highest_price(resolved, grid, terms, method, export)
        elif (highest := HighestPrice(find_optimum(resolved, grid, method), None, None)).optimum.outcome:
            raise InputError(NO_BUDGET)
    outcome = highest.optimum.outcome
    price = highest.price
    at_price = resolved.updated({"auxiliary.price": min(price, MAX_MONEY)}) if price else resolved
    fields = outcome_fields(outcome)
    warnings = scenario_warnings(resolved) + policy_warnings(fields["policy"], fields["metrics"])
    if outcome and outcome.metrics.auxiliary_launches_per_year < 0.01:
        warnings.append(
            "This policy almost never flies the auxiliary launcher, so its price means little; raise --eta."
        )
    diagnosis = None
    if outcome is None:
        diagnosis = (
            diagnose_valuation(resolved, grid, terms, method) if terms else diagnose(resolved, grid, method)
        )
    return Valuation(
        strategy="dual",
        status=highest.optimum.status,
        **fields,
        certificate=highest.optimum.certificate,
        verification=checked(at_price, outcome, verify, seed, method),
        diagnosis=diagnosis,
        auxiliary_price=price,
        price_per_satellite=price / (outcome.policy.q2 or 1) if outcome and price else None,
        revenue_per_year=price * outcome.metrics.auxiliary_launches_per_year if outcome and price else None,
        max_price_binds=price is not None and price == max_price,
        uncapped_price=highest.uncapped_price,
        budget=terms.budget if terms else None,
        budget_source=source,
        eta=eta,
        max_price=max_price,
        price_by_eta=price_by_eta(resolved, grid, terms, method) if terms else [],
        scenario=resolved,
        warnings=warnings,
    )
