"""The report to put before a board."""

import os
from pathlib import Path

from orbitspares.api.common import as_path, opened
from orbitspares.api.findings import paper_optimum, studies_of
from orbitspares.api.fleet_planning import planned_fleet
from orbitspares.api.plan_results import plan_of
from orbitspares.api.planning import workers_of
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning.planners import opened_planner
from orbitspares.planning.questions import Question, RuleName, rules_for, strategies_for
from orbitspares.readers.scenarios import FleetGiven, Location, Overrides, ScenarioSource
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.results.reports import Report
from orbitspares.runtime.atomic import write_atomically
from orbitspares.runtime.destinations import check_destination
from orbitspares.views.report_page.first_page import cheaper_text, recommendation
from orbitspares.views.report_page.page import render_page


def report(
    scenario: ScenarioSource,
    out: Location,
    *,
    overrides: Overrides = None,
    effort: float = 1.0,
    strategy: TopUpStrategy | None = None,
    rule: RuleName | None = None,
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
        rule: fixed or, in a mission, look-ahead. By default both are searched.
        tables: A folder from `tabulate`, read for the section on the paper's optimum.
        trials: A folder in which to keep the trials, and from which to start.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with (task, done, total).

    Returns:
        A `Report`: the recommendation in words, and its `plan`, with costs in M$ a year. That is the plan
        which `plan` gives for the same arguments.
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
            question = Question(resolved, rules=rules_for(resolved, rule))
            # As `plan` asks it, so that both see the same trials of a folder.
            asked = effort, strategy, False, *([rule] if rule else [])
            with opened_planner(resolved, workers, folder, *asked) as planner:
                paper = paper_optimum(resolved, strategy, as_path(tables), workers)
                found = planner.recommend(question, effort, strategies)
                plan = plan_of(found)
                shells = [Findings(plan, studies_of(found), paper)]
    except FleetGiven as given:
        if tables is not None:
            raise InputError("tables: serve one scenario, not a fleet; leave out --tables") from None
        planning = planned_fleet(
            given.source or "", overrides, strategy, effort, folder, workers, False, rule
        )
        with planning as (plan, parts):
            shells = [Findings(each, studies_of(part)) for each, part in zip(plan.shells, parts, strict=True)]
    warnings = plan.warnings + cheaper_text(shells)
    if tables is not None and shells[0].paper is None:
        warnings.append("tables: not used, as the paper's equations give no optimum to set beside this plan.")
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
        warnings=warnings,
    )
