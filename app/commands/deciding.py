"""Commands: the plan, its report, and one policy in the physical system."""

from pathlib import Path
from typing import Any

from orbitspares.commands import options as o
from orbitspares.commands.parameters import REQUIRED, argument, option, switch, takes
from orbitspares.commands.registry import DECIDE, command
from orbitspares.commands.running import execute

SCENARIO_OR_FLEET = argument("scenario", "A scenario's or a fleet's file, or a shipped name that init lists.")
RULE = option(
    "--rule NAME", "How a mission orders: risk, fixed or look-ahead. By default risk and fixed are searched."
)
START_FROM = option(
    "--start-from PLAN", "The last plan: start a shorter search from it, and say what changed."
)
DETAILS = switch("--details", "Also print the rule, the alternatives and how the answer was found.")
RACE_ALL = switch("--exhaustive", "Race every policy in the ranges.")
SAVE_PLAN = option(
    "--out PATH",
    "Save the plan as .json or an .xlsx workbook, or its table as .csv or .parquet.",
    Path,
    name="save",
)
PAGE = option("--out FILE", "The HTML file to write.", Path, REQUIRED)
RUNS = option("--runs N", "Independent runs. By default 100, or as many missions as the intervals need.", int)
TRACE = option("--trace FILE", "Save the first run's stock trace as .csv or .parquet.", Path)


@command(
    DECIDE,
    "plan reference",
    "plan mine.toml --set service.availability=0.995 --trials trials --out plan.json",
    "plan mine.toml --start-from plan.json --out plan.xlsx",
    "plan kuiper",
)
@takes(
    SCENARIO_OR_FLEET,
    o.SET,
    o.ANY_STRATEGY,
    RULE,
    o.EFFORT,
    o.TRIALS,
    START_FROM,
    RACE_ALL,
    *o.WORKERS,
    DETAILS,
    SAVE_PLAN,
    o.JSON,
)
def plan(**options: Any) -> None:
    """Find the cheapest plan that holds in simulation.

    It says how many spares to keep, where, and when to launch more, for one shell or a fleet.
    """
    execute("plan", **options)


@command(DECIDE, "report ageing --out ageing.html", "report kuiper --out kuiper.html")
@takes(
    SCENARIO_OR_FLEET,
    PAGE,
    o.SET,
    o.EFFORT,
    o.ANY_STRATEGY,
    RULE,
    o.TABLES,
    o.TRIALS,
    START_FROM,
    *o.WORKERS,
    o.JSON,
)
def report(**options: Any) -> None:
    """Write the plan up for a board, as one HTML file."""
    execute("report", **options)


@command(DECIDE, "simulate reference --policy plan.json --trace stock.csv")
@takes(o.SCENARIO, o.POLICY, o.SET, o.YEARS, RUNS, TRACE, o.ANY_STRATEGY, *o.WORKERS, DETAILS, *o.OUTPUT)
def simulate(**options: Any) -> None:
    """Simulate one policy in the physical system."""
    execute("simulate", **options)
