"""The report to put before a board."""

import os
from pathlib import Path

from orbitspares.api.common import method_of, opened
from orbitspares.api.findings import gather
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.policy import Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.precompute.atomic import write_atomically
from orbitspares.precompute.destinations import check_destination
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.results.reports import Report
from orbitspares.simulation.refinement import check_effort
from orbitspares.views.report_page.page import render_page
from orbitspares.views.report_page.sections import recommendation


def report(
    scenario: ScenarioSource,
    out: Location,
    *,
    overrides: Overrides = None,
    effort: float = 1.0,
    strategy: Strategy | None = None,
    tables: Location | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Report:
    """Write one self-contained HTML file. An optimum not shown to hold is refined.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        out: The .html file to write.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        effort: Scales the simulation that refinement may spend, and so its time.
        strategy: dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.
        tables: A folder from `tabulate`, read in place of searching.
        seed: Of the random numbers.
        jobs: Cores to use. By default all.
        progress: Called with (task, done, total).

    Returns:
        A `Report`: the recommendation in words, its policy, and its TESSAC in M$ a year.
    """
    path = Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError("a report is an HTML file; end the name in .html", str(path))
    check_destination(path)
    check_effort(effort)
    with opened(scenario, overrides) as resolved:
        found = gather(resolved, strategy, effort, seed, method_of(tables, False, jobs, progress))
    write_atomically(path, render_page(found, seed).encode(errors="replace"))
    chosen = found.recommended
    return Report(
        status="infeasible" if chosen is None else "optimal" if chosen is found.solution else "verified",
        written=os.fspath(out),
        recommendation=recommendation(found),
        policy=chosen.policy if chosen else None,
        tessac=chosen.metrics.tessac if chosen and chosen.metrics else None,
        scenario=resolved,
        warnings=found.solution.warnings,
    )
