"""Commands: the plan."""

from pathlib import Path
from typing import Annotated

from typer import Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import DECIDE, command
from orbitspares.commands.running import execute, passed


@command(
    DECIDE,
    "plan reference",
    "plan mine.toml --set service.availability=0.995 --trials trials --out plan.json",
    "plan mine.toml --start-from plan.json --out plan.xlsx",
    "plan kuiper",
)
def plan(
    scenario: o.ScenarioOrFleet,
    overrides: o.Set = None,
    strategy: o.AnyStrategy = None,
    rule: o.Rule = None,
    effort: o.Effort = 1.0,
    trials: o.Trials = None,
    start_from: o.StartFrom = None,
    exhaustive: Annotated[bool, Option("--exhaustive", help="Race every policy in the ranges.")] = False,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="PATH",
            help="Save the plan as .json or an .xlsx workbook, or its table as .csv or .parquet.",
        ),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Find the cheapest plan that holds in simulation.

    It says how many spares to keep, where, and when to launch more, for one shell or a fleet.
    """
    execute("plan", scenario, **passed(locals()))
