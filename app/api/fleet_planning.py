"""One plan for each shell of a fleet."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from orbitspares.api.plan_results import plan_of
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import checked_seed
from orbitspares.formulation.outcome import LimitReport
from orbitspares.formulation.paper_scope import unused_by_plan
from orbitspares.formulation.plausibility import implausible_values, parking_warnings
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.search_ranges import compact
from orbitspares.formulation.top_up_costs import unavoidable_cost
from orbitspares.formulation.top_up_policy import TopUpStrategy
from orbitspares.planning.long_run.appraisal import Question
from orbitspares.planning.long_run.confirmation import Verdict
from orbitspares.planning.long_run.lab import Workers
from orbitspares.planning.planner import Recommendation, edges_of, opened_lab, recommend, strategies_for
from orbitspares.readers.scenarios import FleetGiven, Location, Overrides, ScenarioSource, load_fleet
from orbitspares.results.planning import Plan, PlannedFleet, WorstYear
from orbitspares.runtime.cluster import check_scheduler
from orbitspares.runtime.folders import MANIFEST
from orbitspares.runtime.workers import check_jobs
from orbitspares.simulation.long_run.mission_years import Year
from orbitspares.simulation.paper.refinement import check_effort
from orbitspares.solve.diagnosis import Diagnosis


@contextmanager
def planned_fleet(
    source: Location,
    overrides: Overrides,
    strategy: TopUpStrategy | None,
    effort: float,
    trials: Path | None,
    workers: Workers,
    exhaustive: bool = False,
) -> Iterator[tuple[PlannedFleet, list[Recommendation]]]:
    """The fleet's plan, and each shell's part in it, with the shells' trials still open."""
    from orbitspares.planning.fleets import choose_fleet

    described, alone = load_fleet(source, overrides), []
    if trials and (trials / MANIFEST).exists():
        raise InputError("holds one scenario's files, not a fleet's; give another folder", str(trials))
    with ExitStack() as stack:
        labs = []
        for number, member in enumerate(described.members, 1):
            folder = trials and trials / f"shell-{number}"
            try:
                strategies = strategies_for(member.scenario, member.strategy or strategy)
                asked = effort, strategies, exhaustive, described.limits.in_force()
                labs.append(
                    (stack.enter_context(opened_lab(member.scenario, workers, folder, *asked)), strategies)
                )
            except InputError as error:
                faults = [f"shell {number}: {fault}" for fault in error.faults]
                raise InputError(faults, error.source or os.fspath(source)) from None
        for lab, strategies in labs:
            alone.append(recommend(lab, Question(lab.scenario), effort, strategies, exhaustive=exhaustive))
        names = [member.name for member in described.members]
        for name, found in zip(names, alone, strict=True):
            if found.diagnosis:
                fault = Diagnosis(
                    "shell", f"{name} has no plan. {found.diagnosis.explanation}", found.diagnosis.remedies
                )
                yield fleet_of(described.name, [], None, [], fault), []
                return
        unlimited = math.fsum(each.best.rank[2] for each in alone)
        choice = choose_fleet(alone, described.limits.in_force(), effort)
        shared = [
            _within_fleet(found, verdict) for found, verdict in zip(alone, choice.verdicts, strict=False)
        ]
        shells = [plan_of(found, name) for found, name in zip(shared, names, strict=False)]
        yield fleet_of(described.name, shells, unlimited, choice.limits, choice.diagnosis), shared


def _within_fleet(alone: Recommendation, chosen: Verdict) -> Recommendation:
    """A shell that the limits move keeps its own best among its alternatives."""
    if chosen is alone.best:
        return alone
    others = [each for each in alone.alternatives if each.strategy != chosen.strategy]
    return replace(alone, best=chosen, alternatives=[alone.best, *others])


def fleet_of(
    name: str,
    shells: list[Plan],
    unlimited: float | None,
    limits: list[LimitReport],
    diagnosis: Diagnosis | None,
) -> PlannedFleet:
    cost = math.fsum(shell.metrics.annual_cost for shell in shells if shell.metrics) if shells else None
    # The shells are confirmed on the same seeds, so their errors are added as if they all went one way.
    ends = [ends for shell in shells if shell.intervals and (ends := shell.intervals["annual_cost"])]
    holds = all(shell.status == "holds" for shell in shells)
    return PlannedFleet(
        name=name,
        status=("holds" if holds else "unconfirmed") if shells else "infeasible",
        annual_cost=cost,
        intervals={
            "annual_cost": (sum(low for low, _ in ends), sum(high for _, high in ends)) if ends else None
        },
        annual_cost_without_limits=unlimited and min(unlimited, cost or math.inf),
        shells=shells,
        limits=limits,
        diagnosis=diagnosis,
        warnings=list(
            dict.fromkeys(f"{shell.name}: {warning}" for shell in shells for warning in shell.warnings)
        ),
    )
