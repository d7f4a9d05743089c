"""A policy's performance in the physical system, with confidence intervals."""

import logging
import math
from dataclasses import dataclass
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.paper.metric_fields import Metrics
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.simulation.paper import engine, measures
from orbitspares.simulation.paper.rules import rules_for
from orbitspares.simulation.paper.runs import Runs, RunSetup, one_run, run_many
from orbitspares.simulation.traces import MAX_TRACE_ROWS

MAX_RUNS = 100_000
MAX_YEARS = 5_000_000
"""This limits all runs together, since each year keeps a row of the ledger."""
_LARGE_JOB_FAILURES = 1e8

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SimulatedMetrics(Metrics):
    """This holds the equations' metrics as measured, then what the equations cannot give."""

    parking_demand_per_week: float
    """This is in batches, for one parking orbit."""
    time_below_strength: float
    """This is the share of time for which a given plane lacks a satellite."""
    missing_satellites: float
    """This is the mean for the whole shell."""
    outages_per_year: float
    mean_outage_weeks: float | None
    annual_cost: float
    """This is TESSAC, plus holding on the spares that are promised to a plane and have yet to reach it."""
    spares_in_orbit: float
    """This is every satellite in orbit and not in service: in a plane, parked, promised or climbing."""
    availability: float
    """This is the share of time for which a given plane is at full strength."""
    failures_per_year: float


@dataclass(frozen=True)
class Measurement:
    policy: Policy
    metrics: SimulatedMetrics
    intervals: dict[str, tuple[float, float] | None]
    """Each metric has a 95 % interval, or None where it does not apply or after a single run."""
    costs: dict[str, float]
    outage_weeks: dict[str, float]
    yearly_cost: dict[str, float]
    """These are percentiles of one year's spending, in M$."""
    backlog_grows: bool
    """Supply never catches up with failures, so the means depend on the length of a run."""
    years: float
    runs: int
    warm_up_years: float


def measure(scenario: Scenario, policy: Policy, runs: Runs) -> Measurement:
    found = measures.estimates(scenario, policy, runs)
    values: dict[str, Any] = {name: estimate and estimate.value for name, estimate in found.items()}
    setup, totals = runs.setup, runs.totals.sum(axis=0)
    delivered = totals[engine.CYCLES] * setup.rules.q1 + totals[engine.AUXILIARY_ORDERS] * setup.rules.q2
    spending = measures.spending(scenario, policy, runs.totals)
    return Measurement(
        policy=policy,
        metrics=SimulatedMetrics(**values),
        intervals={name: estimate.interval() if estimate else None for name, estimate in found.items()},
        costs={name: float(spent.mean()) / setup.years for name, spent in spending.items()},
        outage_weeks=measures.outage_percentiles(runs),
        yearly_cost=measures.yearly_cost_percentiles(scenario, policy, runs),
        backlog_grows=bool(values["plane_fill_rate"] < 0.5 and delivered < 0.98 * totals[engine.FAILURES]),
        years=setup.years,
        runs=len(runs.totals),
        warm_up_years=setup.rules.warm_up_weeks / WEEKS_PER_YEAR,
    )


def run_simulation(
    scenario: Scenario,
    policy: Policy,
    years: float,
    runs: int,
    seed: int,
    *,
    stream: tuple[int, ...] = (),
    **workers: Any,
) -> Measurement:
    """`stream` makes simulations of one seed independent of each other."""
    setup = _setup(scenario, policy, years, runs, seed, *stream)
    if setup.failures_per_run * runs > _LARGE_JOB_FAILURES:
        log.info(f"Simulating {years * runs:,.0f} years, about {setup.failures_per_run * runs:.1e} failures.")
    found = run_many(setup, runs, **workers)
    if not found.totals[:, engine.CYCLES].any():
        raise InputError(
            f"years, runs: no plane placed an order in {years * runs:g} simulated years; ask for more"
        )
    return measure(scenario, policy, found)


def trace_columns(scenario: Scenario, policy: Policy, years: float, seed: int) -> dict[str, Any]:
    """List the events that touch the first plane or parking orbit, in the first run of `seed`."""
    trace = one_run(_setup(scenario, policy, years, 1, seed), 0, MAX_TRACE_ROWS)[-1]
    names = (*engine.EVENT_NAMES, "batch sent to another plane")
    return {
        "year": trace[:, 0] / WEEKS_PER_YEAR,
        "event": [names[int(code)] for code in trace[:, 1]],
        "plane_net_stock": trace[:, 2].astype(int),
        "parking_batches": trace[:, 3].astype(int),
    }


def check_length(years: float, runs: int, most_runs: int = MAX_RUNS, most_years: float = MAX_YEARS) -> None:
    faults = []
    if not (math.isfinite(years) and years > 0):
        faults.append(f"years: must be a number above 0, not {years}")
    if not 1 <= runs <= most_runs:
        faults.append(f"runs: must be from 1 to {most_runs:,}, not {runs}")
    if not faults and years * runs > most_years:
        faults.append(
            f"years, runs: {years * runs:,.0f} years in all pass the limit of {most_years:,}; ask for fewer"
        )
    if faults:
        raise InputError(faults)


def _setup(scenario: Scenario, policy: Policy, years: float, runs: int, seed: int, *stream: int) -> RunSetup:
    check_length(years, runs)
    setup = RunSetup(rules_for(scenario, policy), float(years), (checked_seed(seed), 0, *stream), yearly=True)
    setup.refuse_if_too_long(runs)
    return setup
