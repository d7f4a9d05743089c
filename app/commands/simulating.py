"""Commands: one policy in the physical system."""

from pathlib import Path
from typing import Annotated

from typer import Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import DECIDE, command
from orbitspares.commands.running import execute, passed


@command(DECIDE, "simulate reference --policy plan.json --trace stock.csv")
def simulate(
    scenario: o.Scenario,
    policy: o.Policy,
    overrides: o.Set = None,
    years: o.Years = 100,
    runs: Annotated[
        int | None,
        Option(
            metavar="N", help="Independent runs. By default 100, or as many missions as the intervals need."
        ),
    ] = None,
    trace: Annotated[
        Path | None, Option(metavar="FILE", help="Save the first run's stock trace as .csv or .parquet.")
    ] = None,
    strategy: o.AnyStrategy = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Simulate one policy in the physical system."""
    execute("simulate", scenario, **passed(locals()))
