"""Commands: the report."""

from pathlib import Path
from typing import Annotated

from typer import Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import DECIDE, command
from orbitspares.commands.running import execute, passed


@command(DECIDE, "report ageing --out ageing.html", "report kuiper --out kuiper.html")
def report(
    scenario: o.ScenarioOrFleet,
    out: Annotated[Path, Option(metavar="FILE", help="The HTML file to write.")],
    overrides: o.Set = None,
    effort: o.Effort = 1.0,
    strategy: o.AnyStrategy = None,
    rule: o.Rule = None,
    tables: o.Tables = None,
    trials: o.Trials = None,
    start_from: o.StartFrom = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
) -> None:
    """Write the plan up for a board, as one HTML file."""
    execute("report", scenario, out, **passed(locals(), "out"))
