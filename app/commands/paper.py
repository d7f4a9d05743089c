"""Commands: the paper's model."""

from enum import StrEnum
from pathlib import Path
from typing import Any

from orbitspares.commands import options as o
from orbitspares.commands.parameters import REQUIRED, argument, option, switch, takes
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute


class ProblemName(StrEnum):
    solve = "solve"
    value = "value"


METHOD = o.TABLES, switch("--exhaustive", "Evaluate every policy, without the bounds.")
VERIFY = switch("--verify/--no-verify", "Check the answer by simulation.", True, name="verify")
CERTIFICATE = switch("--certificate", "Print the whole certificate.")
EXPORT = option("--export FILE", "Write the program given to HiGHS as .lp or .mps.", Path)
FLOOR = option("--floor F", "The lowest fill rate to keep. By default 0.95, or the target if lower.", float)
BUDGET = option(
    "--budget B", "The annual cost to keep within, in M$. By default, that with no auxiliary launcher.", float
)
MAX_PRICE = option("--max-price P", "A cap on the auxiliary price, M$.", float)
ETA = option("--eta E", "The fewest auxiliary launches for each primary one. By default 2.", float)
TERMS = BUDGET, ETA, MAX_PRICE
PROBLEM = option(
    "--problem NAME", "The problem to measure against: solve or value.", ProblemName, ProblemName.solve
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
