"""The report to put before a board."""

import os
from dataclasses import replace
from pathlib import Path

from orbitspares.api.common import as_path, opened
from orbitspares.api.findings import gather, paper_optimum
from orbitspares.api.plan_studies import Study
from orbitspares.api.planning import fleet_of, planned_fleet, workers_of
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.top_up_policy import TopUpStrategy
from orbitspares.planning import fleets
from orbitspares.planning.long_run.appraisal import Question
from orbitspares.planning.planner import Recommendation, opened_lab, recommend, strategies_for
from orbitspares.readers.scenarios import FleetGiven, Location, Overrides, ScenarioSource
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.results.reports import Report
from orbitspares.runtime.atomic import write_atomically
from orbitspares.runtime.destinations import check_destination
from orbitspares.views.report_page.page import render_page
from orbitspares.views.report_page.sections import recommendation

_IN_A_FLEET = (
    "Its optimum for one shell knows nothing of the fleet's limits; the fleet command proves a fleet's."
)


def report(
    scenario: ScenarioSource,
    out: Location,
    *,
    overrides: Overrides = None,
    effort: float = 1.0,
    strategy: TopUpStrategy | None = None,
    tables: Location | None = None,
    trials: Location | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Report:
    """Plan a shell or a fleet, study the plan, and write one self-contained HTML file.

    Args:
        scenario: A scenario or a fleet, as for `plan`.
        out: The .html file to write.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        effort: Scales the simulation that the searches may spend, and so their time.
        strategy: indirect, dual, direct or, in a mission, none. By default all are searched.
        tables: A folder from `tabulate`, read for the section on the paper's optimum.
        trials: A folder in which to keep the trials, and from which to start.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        A `Report`: the recommendation in words, and its `plan`, with costs in M$ a year.
    """
    path = Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError("a report is an HTML file; end the name in .html", str(path))
    check_destination(path)
    workers, folder = workers_of(effort, seed, jobs, scheduler, progress), as_path(trials)
    plan: Plan | PlannedFleet
    try:
        with opened(scenario, overrides) as resolved:
            strategies = strategies_for(resolved, strategy)
            with opened_lab(resolved, workers, folder, effort, strategy, False) as lab:
                paper = paper_optimum(resolved, strategy, as_path(tables), workers)
                found = recommend(lab, Question(resolved), effort, strategies)
                shells = [gather(found, Study(resolved, strategy, effort, None, workers), paper)[0]]
        plan = shells[0].plan
    except FleetGiven as given:
        if tables is not None:
            raise InputError("tables: serve one scenario, not a fleet; leave out --tables") from None
        with planned_fleet(given.source or "", overrides, strategy, effort, folder, workers) as (
            fleet,
            parts,
        ):
            plan, shells = _fleet_findings(fleet, parts, effort)
    write_atomically(path, render_page(plan, shells, seed).encode(errors="replace"))
    costs = [each.plan.metrics for each in shells if each.plan.metrics]
    return Report(
        status="verified" if plan.status == "holds" else plan.status,
        written=os.fspath(out),
        recommendation=recommendation(plan),
        policy=plan.policy if isinstance(plan, Plan) else None,
        annual_cost=sum(each.annual_cost for each in costs) if costs else None,
        tessac=sum(each.tessac for each in costs) if costs else None,
        plan=plan,
        scenario=plan.scenario if isinstance(plan, Plan) else None,
        warnings=plan.warnings,
    )


def _fleet_findings(
    fleet: PlannedFleet, parts: list[Recommendation], effort: float
) -> tuple[PlannedFleet, list[Findings]]:
    """Each shell is studied within what the others leave of the limits, so that no study beats the plan."""
    limits, shells, parts = {each.constraint: each.limit for each in fleet.limits}, [], list(parts)
    for index, shell in enumerate(fleet.shells):
        search, share = parts[index].search, effort / len(parts)
        within = fleets.within_allowance(shell.scenario, limits, [each.best for each in parts], index)
        found = recommend(search.lab, Question(within), share, search.strategies).including(parts[index].best)
        study = Study(
            within,
            search.strategies[0] if len(search.strategies) == 1 else None,
            share,
            None,
            search.lab.workers,
        )
        findings, parts[index] = gather(found, study, _IN_A_FLEET, shell.name)
        shells.append(replace(findings, plan=replace(findings.plan, scenario=shell.scenario)))
    if not shells:
        return fleet, []
    gain = (fleet.annual_cost or 0) - sum(each.best.rank[2] for each in parts)
    reports = fleets.restated(fleet.limits, [each.best for each in parts], gain)
    return fleet_of(
        fleet.name, [each.plan for each in shells], fleet.annual_cost_without_limits, reports, None
    ), shells
