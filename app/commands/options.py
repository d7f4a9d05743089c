"""Every argument and option, once, so that a flag means the same in each command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class StrategyName(StrEnum):
    dual = "dual"
    indirect = "indirect"
    direct = "direct"


class AnyStrategyName(StrEnum):
    dual = "dual"
    indirect = "indirect"
    direct = "direct"
    none = "none"


class ModelName(StrEnum):
    paper = "paper"
    physical = "physical"


class ProblemName(StrEnum):
    solve = "solve"
    value = "value"


Scenario = Annotated[
    str, Argument(metavar="SCENARIO", help="A TOML or JSON file, or a shipped name that init lists.")
]
ScenarioOrFleet = Annotated[
    str,
    Argument(metavar="SCENARIO", help="A scenario's or a fleet's file, or a shipped name that init lists."),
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
Columns = Annotated[
    list[str] | None,
    Option(
        metavar="ROLE=HEADING,...", help="The records' headings for name, start, end and others. Repeatable."
    ),
]
DateOrder = Annotated[str | None, Option(metavar="ORDER", help="dmy, mdy or ymd, for 01/02/2024.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="Which sheet of a workbook of records to read.")]
Working = Annotated[list[str] | None, Option(metavar="WORD", help="A status that means working. Repeatable.")]
Lost = Annotated[list[str] | None, Option(metavar="WORD", help="A status that means lost. Repeatable.")]
Retired = Annotated[
    list[str] | None,
    Option(metavar="PATTERN", help="A further reason that means retired, not lost. Repeatable."),
]
NotLaunched = Annotated[
    list[str] | None, Option(metavar="WORD", help="A status that means not launched yet. Repeatable.")
]
Force = Annotated[bool, Option("--force", help="Replace what an earlier run left at --out.")]
Strategy = Annotated[
    StrategyName | None,
    Option(
        case_sensitive=False,
        metavar="NAME",
        help="dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.",
    ),
]
AnyStrategy = Annotated[
    AnyStrategyName | None,
    Option(
        "--strategy",
        case_sensitive=False,
        metavar="NAME",
        help="Keep to one: indirect, dual, direct or, for a mission's top-up plan, none.",
    ),
]
Rule = Annotated[
    str | None,
    Option(
        "--rule",
        metavar="NAME",
        help="How a mission orders: risk, fixed or look-ahead. By default risk and fixed are searched.",
    ),
]
StartFrom = Annotated[
    str | None,
    Option(metavar="PLAN", help="The last plan: start a shorter search from it, and say what changed."),
]
Model = Annotated[
    ModelName,
    Option(
        case_sensitive=False,
        metavar="NAME",
        help="paper for the equations, or physical for top-up plans confirmed by simulation.",
    ),
]
Trials = Annotated[
    Path | None, Option(metavar="DIR", help="Keep the trials here, and start from any that it holds.")
]
Policy = Annotated[
    str,
    Option(
        "--policy",
        metavar="POLICY",
        help=(
            "A result file, or name=value pairs joined by commas. With top_up_to or direct_at it is of the "
            "top-up rule, and with r1 of the paper's."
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
    Option(
        metavar="B", help="The operator's budget, M$ a year. By default, the cost with no auxiliary launcher."
    ),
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
Effort = Annotated[float, Option(metavar="X", help="Scales the simulation that the search may spend.")]
