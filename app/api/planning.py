"""The plan to act on, for a shell or a fleet."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from orbitspares.api.common import as_path, opened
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


def plan(
    scenario: ScenarioSource,
    *,
    overrides: Overrides = None,
    strategy: TopUpStrategy | None = None,
    effort: float = 1.0,
    trials: Location | None = None,
    exhaustive: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Plan | PlannedFleet:
    """Find the cheapest top-up policy that meets the targets in simulation, and confirm it on fresh seeds.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`; or a fleet's
            file or shipped name.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: indirect, dual, direct or, in a mission, none. By default all are searched.
        effort: Scales the simulation that the search may spend, and so its time.
        trials: A folder in which to keep the trials, and from which to start.
        exhaustive: Race every policy in the ranges.
        seed: Of the random numbers. It gives the same plan on any number of cores.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        A `Plan`, or for a fleet a `PlannedFleet`. Costs are in M$ a year and rates are fractions, each with
        its 95 % interval.
    """
    workers = workers_of(effort, seed, jobs, scheduler, progress)
    try:
        with opened(scenario, overrides) as resolved:
            strategies = strategies_for(resolved, strategy)
            with opened_lab(resolved, workers, as_path(trials), effort, strategy, exhaustive) as lab:
                return plan_of(recommend(lab, Question(resolved), effort, strategies, exhaustive=exhaustive))
    except FleetGiven as given:
        source = given.source or ""
    with planned_fleet(source, overrides, strategy, effort, as_path(trials), workers, exhaustive) as (
        fleet,
        _,
    ):
        return fleet


def workers_of(
    effort: float, seed: int, jobs: int | None, scheduler: str | None, progress: Progress
) -> Workers:
    check_effort(effort)
    check_jobs(jobs)
    check_scheduler(scheduler)
    return Workers(checked_seed(seed), jobs, scheduler, progress)


def plan_of(found: Recommendation, name: str | None = None) -> Plan:
    search, best = found.search, found.best.measurement
    scenario, space, lab = search.question.scenario, search.space, search.lab
    ranges = {key: _entry(values) for key, values in space.ranges.items() if key != "gap"}
    warnings = (
        implausible_values(scenario) + found.notes + parking_warnings(scenario, best.policy if best else None)
    )
    if found.best.status == "unconfirmed":
        warnings.append(
            "The simulation could not confirm the target at 95 %: the interval reaches below it. Raise "
            "--effort, or ease the target, the limits or the ranges."
        )
    return Plan(
        **vars(found.best.performance),
        name=name or scenario.name,
        day_one=best.day_one if best else None,
        by_year=best.by_year if best else None,
        worst_year=_worst_year(best.by_year, search.question.targets) if best and best.by_year else None,
        parking=best.parking if best else None,
        outage_weeks=best.outage_weeks if best else None,
        unavoidable_cost=unavoidable_cost(scenario),
        alternatives=[each.performance for each in found.alternatives],
        diagnosis=found.diagnosis,
        policies_tried=sum(design in space for design in lab.trials),
        trials_simulated=lab.simulated,
        trials_reused=lab.reused,
        simulated_years=best.years * best.runs if best else 0.0,
        edges=edges_of(space, best.policy) if best else [],
        ranges=ranges,
        derived_ranges=[key for key in ranges if key not in space.given],
        unused_keys=unused_by_plan(scenario),
        effort=search.effort,
        seed=lab.workers.seed,
        scenario=scenario,
        warnings=warnings,
    )


def _entry(values: Any) -> Any:
    """As `[search]` would give it."""
    if isinstance(values, range) and len(values) > 2:
        return {"min": values[0], "max": values[-1], "step": 1}
    return compact(tuple(values)) if len(values) else []


def _worst_year(years: list[Year], targets: dict[str, float]) -> WorstYear:
    """By what the intervals show, so that a year with a handful of failures is not named by chance."""

    def overrun(year: Year) -> float:
        ratios = (
            (1 - ends[1]) / (1 - target) for name, target in targets.items() if (ends := year.intervals[name])
        )
        return max(ratios, default=0.0)

    worst = max(years, key=lambda year: (overrun(year), -year.availability, year.year))
    return WorstYear(worst.year, worst.plane_fill_rate, worst.availability, overrun(worst) > 2)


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
