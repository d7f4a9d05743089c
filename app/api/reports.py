"""The report to put before a board."""

import os
from pathlib import Path

from orbitspares.api.common import as_path
from orbitspares.api.findings import paper_optimum, studies_of
from orbitspares.api.guard import logged_warnings, with_warnings
from orbitspares.api.planning import PlanRequest, planned, shell_or_fleet, workers_of
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.planning.questions import RuleName
from orbitspares.readers.manifests import ManifestSource
from orbitspares.readers.policies import PolicySource
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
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
    start_from: PolicySource | None = None,
    orders: ManifestSource | None = None,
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
        rule: In a mission: risk or fixed, as for `plan`.
        tables: A folder from `tabulate`, read for the section on the paper's optimum.
        trials: A folder in which to keep the trials, and from which to start.
        start_from: The last plan, as for `plan`. The report says what changed in the orders.
        orders: A manifest to set beside the plan, as for `plan`.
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
    workers = workers_of(effort, seed, jobs, scheduler, progress)
    request = PlanRequest(
        scenario, overrides, strategy, rule, effort, as_path(trials), start_from, orders, workers
    )
    with logged_warnings() as logged, shell_or_fleet(request) as subject:
        paper = None
        if isinstance(subject, Scenario):
            paper = paper_optimum(subject, strategy, as_path(tables), workers)
        elif tables is not None:
            raise InputError("tables: serve one scenario, not a fleet; leave out --tables")
        with planned(subject, request) as (plan, parts):
            plan = with_warnings(plan, logged)
            plans = plan.shells if isinstance(plan, PlannedFleet) else [plan]
            shells = [
                Findings(each, studies_of(part), paper) for each, part in zip(plans, parts, strict=True)
            ]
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
