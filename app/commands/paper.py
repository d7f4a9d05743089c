"""Commands: the paper's model, and the studies that can also be put to the physical one."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


@command(STUDY, "solve reference", "solve mine.toml --set costs.holding_per_year=0.9 --out best.json")
def solve(
    scenario: o.Scenario,
    overrides: o.Set = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    verify: o.Verify = True,
    certificate: o.Certificate = False,
    export: o.Export = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Prove the optimum of the equations, and simulate it."""
    execute("optimize", scenario, **passed(locals()))


@command(STUDY, "evaluate reference --policy best.json", "evaluate reference --policy r1=4,q1=40")
def evaluate(
    scenario: o.Scenario,
    policy: o.Policy,
    overrides: o.Set = None,
    strategy: o.Strategy = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Give one policy's cost, service and violations."""
    execute("evaluate", scenario, **passed(locals()))


@command(STUDY, "refine oneweb", "refine mine.toml --effort 3 --out refined.json")
def refine(
    scenario: o.Scenario,
    overrides: o.Set = None,
    effort: o.Effort = 1.0,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Search the paper's rule for a policy that holds."""
    execute("refine", scenario, **passed(locals()))


@command(STUDY, "value reference", "value reference --budget 931 --eta 4", "value reference --model physical")
def value(
    scenario: o.Scenario,
    overrides: o.Set = None,
    budget: o.Budget = None,
    eta: o.Eta = None,
    max_price: o.MaxPrice = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    verify: o.Verify = True,
    certificate: o.Certificate = False,
    export: o.Export = None,
    model: o.Model = o.ModelName.paper,
    effort: o.Effort = 1.0,
    trials: o.Trials = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Find what an auxiliary launch is worth."""
    execute("value", scenario, **passed(locals()))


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


@command(STUDY, "fleet kuiper", "fleet kuiper --set limits.total_spares=900 --time-limit 60")
def fleet(
    source: Annotated[str, Argument(metavar="FLEET", help="A fleet file, or the shipped kuiper.")],
    overrides: o.Set = None,
    strategy: o.Strategy = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Then stop proving, and give the gap.")
    ] = None,
    verify: o.Verify = True,
    export: o.Export = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Prove the optimum of several shells under shared limits.

    --set limits.KEY changes the fleet's limits; any other key changes every shell.
    """
    execute("fleet", source, **passed(locals(), "source"))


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


@command(
    STUDY, "certify reference candidates.csv", "certify reference matrix.txt --columns N,h,R1,R2,Q1,kR,kQ"
)
def certify(
    scenario: o.Scenario,
    candidates: Annotated[
        Path, Argument(metavar="CANDIDATES", help="Policies as CSV or JSON, or one of our results.")
    ],
    overrides: o.Set = None,
    columns: Annotated[
        str | None, Option(metavar="NAMES", help="The columns of a file without a header, joined by commas.")
    ] = None,
    problem: o.Problem = o.ProblemName.solve,
    budget: o.Budget = None,
    eta: o.Eta = None,
    max_price: o.MaxPrice = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Measure anyone's policies against the proven optimum."""
    execute(
        "certify",
        scenario,
        candidates,
        **passed(locals(), "candidates", "columns"),
        columns=columns and columns.split(","),
    )


@command(STUDY, "ga reference --runs 20", "ga reference --problem value --runs 5")
def ga(
    scenario: o.Scenario,
    overrides: o.Set = None,
    runs: o.Runs = 20,
    population: Annotated[int, Option(metavar="N", help="Policies in a generation.")] = 100,
    generations: Annotated[int, Option(metavar="N", help="Generations in a run.")] = 100,
    problem: o.Problem = o.ProblemName.solve,
    budget: o.Budget = None,
    eta: o.Eta = None,
    max_price: o.MaxPrice = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Run a genetic algorithm, and certify its answers."""
    execute("ga", scenario, **passed(locals()))


@command(STUDY, "reproduce", "reproduce --out figures.csv")
def reproduce(out: o.Out = None, as_json: o.Json = False) -> None:
    """Recompute the case studies of arXiv 2408.09696."""
    execute("reproduce", **passed(locals()))


@command(STUDY, "validate", "validate --years 60 --out errors.csv")
def validate(
    years: o.Years = 30,
    runs: o.Runs = 100,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Test the equations against the simulator."""
    execute("validate", **passed(locals()))
