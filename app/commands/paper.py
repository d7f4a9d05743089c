"""Commands: the paper's model, and the studies that can also be put to the physical one."""

from enum import StrEnum
from pathlib import Path
from typing import Any

import typer

from orbitspares.commands import options as o
from orbitspares.commands.parameters import REQUIRED, argument, option, switch, takes
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute


class ModelName(StrEnum):
    paper = "paper"
    physical = "physical"


class ProblemName(StrEnum):
    solve = "solve"
    value = "value"


class AxisName(StrEnum):
    fill = "fill"
    availability = "availability"
    chance = "chance"
    spares = "spares"


METHOD = o.TABLES, switch("--exhaustive", "Evaluate every policy, without the bounds.")
VERIFY = switch("--verify/--no-verify", "Check the answer by simulation.", True, name="verify")
CERTIFICATE = switch("--certificate", "Print the whole certificate.")
EXPORT = option("--export FILE", "Write the program given to HiGHS as .lp or .mps.", Path)
FLOOR = option("--floor F", "The lowest fill rate to keep. By default 0.95, or the target if lower.", float)
TERMS = (
    option(
        "--budget B",
        "The operator's budget, M$ a year. By default, the cost with no auxiliary launcher.",
        float,
    ),
    option("--eta E", "The fewest auxiliary launches for each primary one. By default 2.", float),
    option("--max-price P", "A cap on the auxiliary price, M$.", float),
)
MODEL = option(
    "--model NAME",
    "paper for the equations, or physical for top-up plans confirmed by simulation.",
    ModelName,
    ModelName.paper,
    case_sensitive=False,
)
EITHER_MODEL = MODEL, o.EFFORT, o.TRIALS, *o.WORKERS
PROBLEM = option(
    "--problem NAME", "The problem to measure against: solve or value.", ProblemName, ProblemName.solve
)
VARY = option("--vary KEY=LO:HI[:STEP]", "What to vary. A price needs no step.", default=REQUIRED)
AGAINST = option(
    "--against AXIS",
    "fill, spares or, with --model physical, availability or chance.",
    AxisName,
    AxisName.fill,
)
FLEET = argument("source", "A fleet file, or the shipped kuiper.", metavar="FLEET")
TIME_LIMIT = option("--time-limit SECONDS", "Then stop proving, and give the gap.", float)
FOLDER = option("--out DIR", "A new or empty folder, or one to resume.", Path, REQUIRED)
CANDIDATES = argument("candidates", "Policies as CSV or JSON, or one of our results.", Path)
COLUMNS = option("--columns NAMES", "The columns of a file without a header, joined by commas.")
RUNS = option("--runs N", "Independent runs.", int, 20)
EVOLUTION = (
    RUNS,
    option("--population N", "Policies in a generation.", int, 100),
    option("--generations N", "Generations in a run.", int, 100),
)


@command(STUDY, "solve reference", "solve mine.toml --set costs.holding_per_year=0.9 --out best.json")
@takes(o.SCENARIO, o.SET, o.STRATEGY, *METHOD, VERIFY, CERTIFICATE, EXPORT, o.SEED, o.JOBS, *o.OUTPUT)
def solve(**options: Any) -> None:
    """Prove the optimum of the equations, and simulate it."""
    execute("optimize", **options)


@command(STUDY, "evaluate reference --policy best.json", "evaluate reference --policy r1=4,q1=40")
@takes(o.SCENARIO, o.POLICY, o.SET, o.STRATEGY, *o.OUTPUT)
def evaluate(**options: Any) -> None:
    """Give one policy's cost, service and violations."""
    execute("evaluate", **options)


@command(STUDY, "refine oneweb", "refine mine.toml --effort 3 --out refined.json")
@takes(o.SCENARIO, o.SET, o.EFFORT, o.STRATEGY, o.TABLES, o.SEED, o.JOBS, *o.OUTPUT)
def refine(**options: Any) -> None:
    """Search the paper's rule for a policy that holds."""
    execute("refine", **options)


@command(STUDY, "value reference", "value reference --budget 931 --eta 4", "value reference --model physical")
@takes(o.SCENARIO, o.SET, *TERMS, o.STRATEGY, *METHOD, VERIFY, CERTIFICATE, EXPORT, *EITHER_MODEL, *o.OUTPUT)
def value(**options: Any) -> None:
    """Find what an auxiliary launch is worth."""
    execute("value", **options)


@command(
    STUDY,
    "sweep reference --vary costs.holding_per_year=0.1:2",
    "sweep reference --vary primary.capacity=20:60:10 --out sweep.csv",
    "sweep reference --vary primary.price=30:90 --model physical",
)
@takes(o.SCENARIO, VARY, o.SET, o.ANY_STRATEGY, *METHOD, *EITHER_MODEL, *o.OUTPUT)
def sweep(vary: str, **options: Any) -> None:
    """Follow the optimum as one input varies."""
    execute("sweep", **_varied(vary), **options)


@command(
    STUDY,
    "frontier reference",
    "frontier reference --against spares --out spares.csv",
    "frontier reference --model physical",
)
@takes(o.SCENARIO, o.SET, AGAINST, FLOOR, o.ANY_STRATEGY, *METHOD, *EITHER_MODEL, *o.OUTPUT)
def frontier(**options: Any) -> None:
    """Trade cost against service, or against spares."""
    execute("frontier", **options)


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


@command(STUDY, "fleet kuiper", "fleet kuiper --set limits.total_spares=900 --time-limit 60")
@takes(FLEET, o.SET, o.STRATEGY, TIME_LIMIT, VERIFY, EXPORT, o.SEED, o.JOBS, *o.OUTPUT)
def fleet(**options: Any) -> None:
    """Prove the optimum of several shells under shared limits.

    --set limits.KEY changes the fleet's limits; any other key changes every shell.
    """
    execute("fleet", **options)


@command(STUDY, "precompute reference --out tables", "solve reference --tables tables --set primary.price=50")
@takes(o.SCENARIO, FOLDER, o.SET, FLOOR, o.STRATEGY, o.FORCE, o.JOBS, o.SCHEDULER, o.JSON)
def precompute(**options: Any) -> None:
    """Tabulate the whole grid as parquet. --floor 0 keeps every row."""
    execute("tabulate", **options)


@command(
    STUDY, "certify reference candidates.csv", "certify reference matrix.txt --columns N,h,R1,R2,Q1,kR,kQ"
)
@takes(o.SCENARIO, CANDIDATES, o.SET, COLUMNS, PROBLEM, *TERMS, o.STRATEGY, *METHOD, o.JOBS, *o.OUTPUT)
def certify(columns: str | None, **options: Any) -> None:
    """Measure anyone's policies against the proven optimum."""
    execute("certify", columns=columns and columns.split(","), **options)


@command(STUDY, "ga reference --runs 20", "ga reference --problem value --runs 5")
@takes(o.SCENARIO, o.SET, *EVOLUTION, PROBLEM, *TERMS, o.STRATEGY, *METHOD, o.SEED, o.JOBS, *o.OUTPUT)
def ga(**options: Any) -> None:
    """Run a genetic algorithm, and certify its answers."""
    execute("ga", **options)


@command(STUDY, "reproduce", "reproduce --out figures.csv")
@takes(*o.OUTPUT)
def reproduce(**options: Any) -> None:
    """Recompute the case studies of arXiv 2408.09696."""
    execute("reproduce", **options)


@command(STUDY, "validate", "validate --years 60 --out errors.csv")
@takes(o.YEARS.replace(default=30), RUNS.replace(default=100), o.SEED, o.JOBS, *o.OUTPUT)
def validate(**options: Any) -> None:
    """Test the equations against the simulator."""
    execute("validate", **options)
