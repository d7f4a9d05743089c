"""The report to put before a board."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal

from orbitspares.api.common import check_destination, method_of, opened
from orbitspares.api.result import Result, flat_row
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.policy import Policy, Strategy
from orbitspares.formulation.progress import Progress, silent
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.atomic import write_atomically
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource
from orbitspares.reporting.findings import gather
from orbitspares.reporting.page import render_page
from orbitspares.reporting.sections import recommendation
from orbitspares.simulation.refinement import check_effort


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    kind: ClassVar[str] = "report"
    status: Literal["optimal", "verified", "infeasible"]
    """Of the recommended policy: the equations' optimum, a refined one, or none."""
    written: str
    recommendation: str
    policy: Policy | None
    tessac: float | None
    scenario: Scenario

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(self, "scenario", "warnings")]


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
    """Write one self-contained HTML file. An optimum not shown to hold is refined, with `effort`."""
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
