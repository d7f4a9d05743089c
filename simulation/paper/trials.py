"""One simulation of a design, priced at every height of its reorder points."""

import math
from dataclasses import dataclass

import numpy as np

from orbitspares.formulation.paper.constraints import limit_constraints
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.simulation.paper import engine, measures
from orbitspares.simulation.paper.engine import Array
from orbitspares.simulation.paper.proposals import PaperDesign
from orbitspares.simulation.paper.runs import Runs, RunSetup, run_here
from orbitspares.simulation.statistics import Estimate

PLAUSIBLE, SAFE = 0.95, 0.998
"""These one-sided confidences keep a reorder point in the race, and let it win."""


@dataclass(frozen=True)
class Entry:
    """This is a design to simulate, set up at the highest of `heights`, the values that R1 may take."""

    design: PaperDesign
    heights: list[int]
    setup: RunSetup
    runs: int
    level: int


@dataclass(frozen=True)
class ReorderOption:
    """This is a design at one reorder point."""

    r1: int
    cost: float
    fill: Estimate


@dataclass(frozen=True)
class PaperTrial:
    design: PaperDesign
    level: int
    plausible: ReorderOption | None
    """This is the lowest reorder point that may meet the target."""
    safe: ReorderOption | None
    """This is the lowest that very probably does."""
    smooth_cost: float
    """This is the cost if the reorder point could be fractional. It shows the way between whole steps."""
    best_fill: float


def run_trials(scenario: Scenario, entries: list[Entry]) -> list[PaperTrial]:
    return [_trial(scenario, entry) for entry in entries]


def _trial(scenario: Scenario, entry: Entry) -> PaperTrial:
    runs = run_here(entry.setup, range(entry.runs))
    target = scenario.service.plane_fill_rate
    policy = entry.design.at(entry.heights[-1])
    shifts = np.array(entry.heights) - policy.r1
    years = mean_years(scenario, runs, shifts)
    costs = measures.total_spending(scenario, policy, years)
    allowed = within_limits(scenario, policy, years)
    met = runs.failures_at.sum(axis=0)
    unfilled = (runs.net_stocks + shifts[:, None] <= 0) @ met / max(met.sum(), 1)
    plausible = safe = None
    for index in np.flatnonzero(allowed & (unfilled < 3 * (1 - target))):
        option = ReorderOption(
            entry.heights[index], float(costs[index]), measures.plane_fill_rate(runs, shifts[index])
        )
        if option.fill.upper_bound(PLAUSIBLE) >= target:
            plausible = plausible or option
        if option.fill.lower_bound(SAFE) >= target:
            safe = option
            break
    rarity = -np.log(np.maximum(unfilled, 1e-12))
    smooth = float(np.interp(-math.log(1 - target), rarity, costs)) if plausible else math.inf
    return PaperTrial(
        entry.design, entry.level, plausible, safe, smooth, float(1 - unfilled[allowed].min(initial=1))
    )


def mean_years(scenario: Scenario, runs: Runs, shifts: Array) -> Array:
    """Make a mean year's ledger at each shift. Flows are scaled to the known failure rate, to cut noise."""
    rules, year = runs.setup.rules, runs.totals.mean(axis=0) / runs.setup.years
    ordered = year[engine.CYCLES] * rules.q1 + year[engine.AUXILIARY_ORDERS] * rules.q2
    scale = scenario.failures_per_year / max(ordered, 1e-100)
    cycles = year[engine.CYCLES] * scale
    year[engine.FAILURES] = scenario.failures_per_year
    year[engine.AUXILIARY_ORDERS] *= scale
    year[engine.BATCHES] = cycles * (rules.orbits > 0)
    year[engine.SUPPLY_LAUNCHES] = cycles / max(rules.k_q, 1)
    years = np.tile(year, (len(shifts), 1))
    on_hand = np.maximum(runs.net_stocks + shifts[:, None], 0)
    years[:, engine.ON_HAND_WEEKS] = on_hand @ runs.weeks_at.mean(axis=0) / runs.setup.years
    return years


def within_limits(scenario: Scenario, policy: Policy, years: Array) -> Array:
    primary, auxiliary = measures.launches(policy, years)
    used = {
        "total_spares": measures.spare_weeks(policy, years) / WEEKS_PER_YEAR,
        "primary_launches_per_year": primary,
        "auxiliary_launches_per_year": auxiliary,
    }
    allowed = np.ones(len(years), dtype=bool)
    for constraint in limit_constraints(scenario.limits.in_force(), used):
        allowed &= constraint.met
    return allowed
