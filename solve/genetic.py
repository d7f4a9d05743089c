"""The field's usual method, for comparison: pymoo's GA over the same grid, on the same evaluator."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.constraints import Constraint, Requirements, structural_constraints
from orbitspares.formulation.paper.costs import Prices, break_even_price
from orbitspares.formulation.paper.evaluator import Evaluator
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.rows import Array, Rows, policy_at, take
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.precompute.grid import Grid
from orbitspares.solve.valuation import Terms

_UNDEFINED = 1e6  # the violation of a policy with R1 <= R2, which has no metrics


@dataclass(frozen=True)
class GeneticSettings:
    population: int = 100
    generations: int = 100


def require_pymoo() -> None:
    try:
        import pymoo  # noqa: F401
    except ImportError:
        raise InputError('ga: pymoo is not installed; in the checkout run pip install ".[ga]"') from None


def evolve(
    scenario: Scenario, grid: Grid, terms: Terms | None, settings: GeneticSettings, seed: int
) -> Policy:
    """Return one run's best policy, feasible if it met any: for P_OR, or for P_VA given `terms`."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.config import Config
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    Config.warnings["not_compiled"] = False
    fitness = _Fitness(scenario, grid, terms)
    if not fitness.genes:
        return policy_at(fitness.decode(np.zeros((1, 0))), 0)

    class GridProblem(Problem):
        def _evaluate(self, genomes: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"], out["G"] = fitness(genomes)

    highest = np.array([grid.count(name) - 1 for name in fitness.genes])
    problem = GridProblem(n_var=len(highest), n_obj=1, n_ieq_constr=1, xl=0 * highest, xu=highest, vtype=int)
    # The operators of pymoo's own guide to integer problems.
    # SBX and PM give floats, so each child is rounded back to an index.
    algorithm = GA(
        pop_size=settings.population,
        sampling=IntegerRandomSampling(),
        crossover=SBX(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        mutation=PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        eliminate_duplicates=True,
    )
    result = minimize(
        problem, algorithm, ("n_gen", settings.generations), seed=seed, return_least_infeasible=True
    )
    return policy_at(fitness.decode(np.atleast_2d(result.X)), 0)


class _Fitness:
    """A gene is an index into a variable's range. Feasible policies always outrank infeasible ones."""

    def __init__(self, scenario: Scenario, grid: Grid, terms: Terms | None) -> None:
        self._scenario, self._grid, self._terms = scenario, grid, terms
        self._requirements = Requirements.of(scenario, terms.eta if terms else 0.0)
        self._evaluate = Evaluator(scenario, grid.extent, grid.values.get("parking_orbits", (1,))[-1])
        self.genes = [name for name in grid.values if grid.count(name) > 1]

    def decode(self, genomes: Array) -> Rows:
        indices = dict(zip(self.genes, genomes.T.astype(int), strict=True))
        first = np.zeros(len(genomes), dtype=int)
        return {name: self._grid.axis(name)[indices.get(name, first)] for name in self._grid.values}

    def __call__(self, genomes: Array) -> tuple[Array, Array]:
        policies = self.decode(genomes)
        prices = Prices.of(self._scenario)
        defined = policies["r1"] > policies.get("r2", -np.inf)
        objective = np.zeros(len(genomes))
        violation = _violation(structural_constraints(self._scenario, policies)) + _UNDEFINED * ~defined
        if defined.any():
            rows = self._evaluate(take(policies, defined))
            constraints = self._requirements.on(rows)
            if self._terms is None:
                objective[defined] = prices.total(rows)
            else:
                price = break_even_price(prices, self._terms.budget, rows)
                objective[defined] = -np.minimum(price, self._terms.capped(np.inf))
                free = prices.total(rows) - prices.auxiliary * rows["auxiliary_launches_per_year"]
                constraints.append(Constraint("budget", free, "<=", self._terms.budget))
            violation[defined] += _violation(constraints)
        return objective, violation


def _violation(constraints: list[Constraint]) -> Array:
    """Return the sum of the misses, each relative to its limit."""
    misses = [np.where(each.met, 0, -each.slack / np.maximum(np.abs(each.limit), 1)) for each in constraints]
    return np.sum(misses, axis=0)
