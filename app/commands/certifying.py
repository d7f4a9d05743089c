"""Commands: other methods' answers, measured against the proven optimum."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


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
