"""Commands: the report."""

from pathlib import Path
from typing import Annotated

from typer import Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import DECIDE, command
from orbitspares.commands.running import execute, passed


@command(DECIDE, "report oneweb --out oneweb.html")
def report(
    scenario: o.Scenario,
    out: Annotated[Path, Option(metavar="FILE", help="The HTML file to write.")],
    overrides: o.Set = None,
    effort: o.Effort = 1.0,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    as_json: o.Json = False,
) -> None:
    """Write a self-contained HTML report."""
    execute("report", scenario, out, **passed(locals(), "out"))
