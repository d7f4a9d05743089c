"""Commands: the tables of every policy."""

from pathlib import Path
from typing import Annotated

from typer import Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


@command(STUDY, "precompute reference --out tables", "solve reference --tables tables --set primary.price=50")
def precompute(
    scenario: o.Scenario,
    out: Annotated[Path, Option(metavar="DIR", help="A new or empty folder, or one to resume.")],
    overrides: o.Set = None,
    floor: o.Floor = None,
    strategy: o.Strategy = None,
    force: o.Force = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
) -> None:
    """Tabulate the whole grid as parquet. --floor 0 keeps every row."""
    execute("tabulate", scenario, out, **passed(locals(), "out"))
