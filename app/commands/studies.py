"""Commands: sweeps, frontiers, cost maps and sensitivities."""

from enum import StrEnum
from typing import Annotated, Any

import typer
from typer import Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


class AxisName(StrEnum):
    fill = "fill"
    availability = "availability"
    chance = "chance"
    spares = "spares"


@command(
    STUDY,
    "sweep reference --vary costs.holding_per_year=0.1:2",
    "sweep reference --vary primary.capacity=20:60:10 --out sweep.csv",
    "sweep reference --vary primary.price=30:90 --model physical",
)
def sweep(
    scenario: o.Scenario,
    vary: Annotated[str, Option(metavar="KEY=LO:HI[:STEP]", help="What to vary. A price needs no step.")],
    overrides: o.Set = None,
    strategy: o.AnyStrategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    model: o.Model = o.ModelName.paper,
    effort: o.Effort = 1.0,
    trials: o.Trials = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Follow the optimum as one input varies."""
    execute("sweep", scenario, **passed(locals(), "vary"), **_varied(vary))


@command(
    STUDY,
    "frontier reference",
    "frontier reference --against spares --out spares.csv",
    "frontier reference --model physical",
)
def frontier(
    scenario: o.Scenario,
    overrides: o.Set = None,
    against: Annotated[
        AxisName,
        Option(metavar="AXIS", help="fill, spares or, with --model physical, availability or chance."),
    ] = AxisName.fill,
    floor: o.Floor = None,
    strategy: o.AnyStrategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    model: o.Model = o.ModelName.paper,
    effort: o.Effort = 1.0,
    trials: o.Trials = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Trade cost against service, or against spares."""
    execute("frontier", scenario, **passed(locals()))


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
