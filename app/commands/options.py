"""Every argument and option, once, so that a flag means the same in each command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class StrategyName(StrEnum):
    dual = "dual"
    indirect = "indirect"
    direct = "direct"


class ProblemName(StrEnum):
    solve = "solve"
    value = "value"


class AxisName(StrEnum):
    fill = "fill"
    spares = "spares"


Scenario = Annotated[
    str, Argument(metavar="SCENARIO", help="A TOML or JSON file, or a shipped name that init lists.")
]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override section.key with a TOML value; null removes it. Repeatable.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Out = Annotated[
    Path | None, Option(metavar="PATH", help="Save the result as .json, or its table as .csv or .parquet.")
]
ScenarioOut = Annotated[Path | None, Option(metavar="FILE", help="Write the scenario to this TOML file.")]
Force = Annotated[bool, Option("--force", help="Replace what an earlier run left at --out.")]
Strategy = Annotated[
    StrategyName | None,
    Option(
        case_sensitive=False,
        metavar="NAME",
        help="dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.",
    ),
]
Policy = Annotated[
    str,
    Option(
        "--policy",
        metavar="POLICY",
        help=(
            "A result file, or name=value pairs joined by commas. Without r2 it is indirect; with only r1 "
            "and q1, direct."
        ),
    ),
]
Tables = Annotated[Path | None, Option(metavar="DIR", help="Read the tables that precompute made.")]
Exhaustive = Annotated[bool, Option("--exhaustive", help="Evaluate every policy, without the bounds.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Cores to use. By default all.")]
Scheduler = Annotated[str | None, Option(metavar="URL", help="Run on this Dask scheduler's workers.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Verify = Annotated[bool, Option("--verify/--no-verify", help="Check the answer by simulation.")]
Certificate = Annotated[bool, Option("--certificate", help="Print the whole certificate.")]
Export = Annotated[
    Path | None, Option(metavar="FILE", help="Write the program given to HiGHS as .lp or .mps.")
]
Floor = Annotated[
    float | None,
    Option(metavar="F", help="The lowest fill rate to keep. By default 0.95, or the target if lower."),
]
Budget = Annotated[
    float | None,
    Option(metavar="B", help="The operator's budget, M$ a year. By default the indirect optimum."),
]
Eta = Annotated[
    float | None,
    Option(metavar="E", help="The fewest auxiliary launches for each primary one. By default 2."),
]
MaxPrice = Annotated[float | None, Option(metavar="P", help="A cap on the auxiliary price, M$.")]
Problem = Annotated[
    ProblemName, Option(metavar="NAME", help="The problem to measure against: solve or value.")
]
Years = Annotated[float, Option(metavar="Y", help="Years in each run, after the warm-up.")]
Runs = Annotated[int, Option(metavar="N", help="Independent runs.")]
Effort = Annotated[float, Option(metavar="X", help="Scales the simulation that refinement may spend.")]
