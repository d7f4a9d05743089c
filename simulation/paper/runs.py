"""Independent runs of the event loop. Run n of a seed is the same wherever and whenever it is made."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.runtime.workers import run_in_batches
from orbitspares.simulation.paper import engine
from orbitspares.simulation.paper.engine import Array
from orbitspares.simulation.paper.rules import Rules
from orbitspares.simulation.statistics import Seed

MAX_FAILURES = 2 * 10**10
"""This limits all the runs of one simulation, to about a quarter of an hour on one core."""
MAX_FAILURES_IN_A_RUN = 10**9
_FAILURES_PER_TASK = 1_000_000


@dataclass(frozen=True)
class RunSetup:
    rules: Rules
    years: float
    seed: Seed
    yearly: bool = False
    """Keep a ledger row for each year, not one for the run."""

    @property
    def lowest(self) -> int:
        """Net stocks at or below this share one bin: all are below strength at this R1, or at any lower."""
        return min(self.rules.r1, -1)

    @property
    def failures_per_run(self) -> float:
        return (self.years * WEEKS_PER_YEAR + self.rules.warm_up_weeks) * self.rules.failures_per_week

    def refuse_if_too_long(self, runs: int) -> None:
        if self.failures_per_run > MAX_FAILURES_IN_A_RUN or self.failures_per_run * runs > MAX_FAILURES:
            raise InputError(
                f"years, runs: {runs} runs of {self.years:,.0f} years, each after a warm-up of "
                f"{self.rules.warm_up_weeks / WEEKS_PER_YEAR:,.0f}, pass the limit of {MAX_FAILURES:.0e} "
                f"failures ({MAX_FAILURES_IN_A_RUN:.0e} in a run); ask for fewer, or give a policy that "
                "drifts faster"
            )


@dataclass(frozen=True)
class Runs:
    """This holds what happened after the warm-up. Each array but `outages` has a row for each run."""

    setup: RunSetup
    totals: Array
    """These are the ledger's columns."""
    failures_at: Array
    """This is by net stock, from `setup.lowest` up."""
    weeks_at: Array
    outages: Array
    years: Array
    """This is the ledger of each whole year of each run, if the setup is yearly."""

    @property
    def net_stocks(self) -> Array:
        return self.setup.lowest + np.arange(self.failures_at.shape[1])


def one_run(
    setup: RunSetup, number: int, trace_rows: int = 0
) -> tuple[Array, Array, Array, Array, Array, Array]:
    """Return the results of `engine.run`, with the trace in place of its length."""
    marks = (
        np.unique(np.append(np.arange(setup.years), setup.years))
        if setup.yearly
        else np.array([0.0, setup.years])
    )
    failures, supply = (
        np.random.default_rng([len(setup.seed), *setup.seed, number, stream]) for stream in (1, 2)
    )
    trace = np.zeros((trace_rows, 4))
    *results, traced = engine.run(
        setup.rules, setup.rules.warm_up_weeks + marks * WEEKS_PER_YEAR, setup.lowest, failures, supply, trace
    )
    ledger, failures_at, weeks_at, outages, census = results
    return ledger, failures_at, weeks_at, outages, census, trace[:traced]


def run_here(setup: RunSetup, numbers: Sequence[int]) -> Runs:
    parts = []
    for number in numbers:
        ledger, failures_at, weeks_at, outages, _, _ = one_run(setup, number)
        totals = ledger[1:].sum(axis=0)
        totals[engine.LONGEST_OUTAGE] = ledger[1:, engine.LONGEST_OUTAGE].max()
        whole_years = ledger[1 : 1 + int(setup.years) * setup.yearly]
        parts.append(Runs(setup, totals[None], failures_at[None], weeks_at[None], outages, whole_years))
    return _joined(parts)


def run_many(setup: RunSetup, runs: int, **workers: Any) -> Runs:
    """Make the runs in parallel. `workers` are `jobs`, `scheduler` and `progress`."""
    setup.refuse_if_too_long(runs)
    size = _FAILURES_PER_TASK / setup.failures_per_run
    return _joined(run_in_batches(partial(run_here, setup), runs, size, **workers))


def _joined(parts: list[Runs]) -> Runs:
    stacked = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in ("totals", "failures_at", "weeks_at", "years")
    }
    return Runs(parts[0].setup, outages=np.sum([part.outages for part in parts], axis=0), **stacked)
