"""Commands: the studies, which answer for the plan or for the paper's equations."""

from enum import StrEnum
from typing import Any

import typer

from orbitspares.commands import options as o
from orbitspares.commands.paper import BUDGET, CERTIFICATE, EXPORT, MAX_PRICE, METHOD, VERIFY
from orbitspares.commands.parameters import REQUIRED, option, takes
from orbitspares.commands.registry import DECIDE, command
from orbitspares.commands.running import execute


class ModelName(StrEnum):
    paper = "paper"
    physical = "physical"


class AxisName(StrEnum):
    fill = "fill"
    availability = "availability"
    chance = "chance"
    spares = "spares"
    budget = "budget"


MODEL = option(
    "--model NAME",
    "physical for plans confirmed by simulation, or paper for the equations. By default physical for a "
    "scenario with [mission], and otherwise paper.",
    ModelName,
    case_sensitive=False,
)
EITHER_MODEL = MODEL, o.EFFORT, o.TRIALS, *o.WORKERS, *o.OUTPUT, *METHOD
VARY = option("--vary KEY=LO:HI[:STEP]", "What to vary. A price needs no step.", default=REQUIRED)
AGAINST = option(
    "--against AXIS",
    "fill or spares; for plans also availability, chance or budget. By default the scenario's target.",
    AxisName,
)
FLOOR = option(
    "--floor F",
    "The lowest service to show: by default 0.95, or the target if lower. Against the budget, the lowest "
    "share of the plan's cost: by default 0.5.",
    float,
)
ETA = option(
    "--eta E",
    "The fewest auxiliary launches for each primary one. By default 2, or 0.1 in reserve for a calendar.",
    float,
)


@command(
    DECIDE,
    "frontier ageing",
    "frontier rideshare --against budget",
    "frontier reference --against spares --out spares.csv",
)
@takes(o.SCENARIO, o.SET, AGAINST, FLOOR, o.ANY_STRATEGY, *EITHER_MODEL)
def frontier(**options: Any) -> None:
    """Trade cost against service, spares or a budget."""
    execute("frontier", **options)


@command(
    DECIDE,
    "sweep rideshare --vary limits.budget=12:24:4",
    "sweep ageing --vary auxiliary.price=6:24",
    "sweep reference --vary primary.capacity=20:60:10 --out sweep.csv",
)
@takes(o.SCENARIO, VARY, o.SET, o.ANY_STRATEGY, *EITHER_MODEL)
def sweep(vary: str, **options: Any) -> None:
    """Follow the best plan as one input varies."""
    execute("sweep", **_varied(vary), **options)


@command(DECIDE, "value rideshare", "value starlink --model paper", "value reference --budget 931 --eta 4")
@takes(o.SCENARIO, o.SET, BUDGET, ETA, MAX_PRICE, o.STRATEGY, *EITHER_MODEL, VERIFY, CERTIFICATE, EXPORT)
def value(**options: Any) -> None:
    """Find what an auxiliary launch is worth."""
    execute("value", **options)


def _varied(text: str) -> dict[str, Any]:
    key, _, span = text.partition("=")
    try:
        numbers = [float(part) for part in span.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3):
        raise typer.BadParameter(
            f"{text!r} is not KEY=LO:HI or KEY=LO:HI:STEP, as in costs.holding_per_year=0.1:2",
            param_hint="--vary",
        )
    return {"key": key.strip().lower(), **dict(zip(("low", "high", "step"), numbers, strict=False))}
