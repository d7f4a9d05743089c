"""Commands: the plan, its report, placing its orders, and one policy in the physical system."""

from pathlib import Path
from typing import Any

from orbitspares.commands import options as o
from orbitspares.commands.parameters import REQUIRED, argument, option, switch, takes
from orbitspares.commands.registry import DECIDE, command
from orbitspares.commands.running import execute

SCENARIO_OR_FLEET = argument("scenario", "A scenario's or a fleet's file, or a shipped name that init lists.")
RULE = option(
    "--rule NAME", "How a mission orders: risk or fixed. By default fixed is searched only where it can win."
)
START_FROM = option(
    "--start-from PLAN", "The last plan: start a shorter search from it, and say what changed."
)
DETAILS = switch("--details", "Also print the rule, the alternatives and how the answer was found.")
MANIFEST = "A manifest, as CSV or .xlsx, with the columns date, launcher, to and satellites."
ORDERS_BESIDE = option("--orders FILE", f"{MANIFEST} It is set beside the plan.")
ORDERS_ALONE = option("--orders FILE", f"{MANIFEST} Without --policy, nothing else is ordered.")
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
    "plan mine.toml --orders manifest.csv",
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
    ORDERS_BESIDE,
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
    ORDERS_BESIDE,
    *o.WORKERS,
    DETAILS,
    o.JSON,
)
def report(**options: Any) -> None:
    """Write the plan up for a board, as one HTML file."""
    execute("report", **options)


@command(DECIDE, "place plan.json --into mine.toml", "place plan.json --into mine.toml --option half")
@takes(
    argument("plan", "A plan from today, as plan --out FILE.json saves it."),
    option("--into SCENARIO", "The TOML file for which it was made. It is edited in place.", Path, REQUIRED),
    option("--option NAME", "One of its options: plan, wait, half, more, meet or yours.", default="plan"),
    o.JSON,
)
def place(**options: Any) -> None:
    """Enter today's orders in the scenario, once they are signed."""
    execute("place", **options)


@command(
    DECIDE,
    "simulate reference --policy plan.json --trace stock.csv",
    "simulate mine.toml --orders manifest.csv",
)
@takes(
    o.SCENARIO,
    o.POLICY.replace(default=None),
    ORDERS_ALONE,
    o.SET,
    o.YEARS,
    RUNS,
    TRACE,
    o.ANY_STRATEGY,
    *o.WORKERS,
    DETAILS,
    *o.OUTPUT,
)
def simulate(**options: Any) -> None:
    """Simulate one policy, or a manifest, in the physical system."""
    execute("simulate", **options)
