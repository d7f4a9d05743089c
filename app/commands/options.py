"""The arguments and options that commands share, so that a flag means the same in each."""

from enum import StrEnum
from pathlib import Path

from orbitspares.commands.parameters import REQUIRED, argument, option, repeatable, switch


class StrategyName(StrEnum):
    dual = "dual"
    indirect = "indirect"
    direct = "direct"


class AnyStrategyName(StrEnum):
    dual = "dual"
    indirect = "indirect"
    direct = "direct"
    none = "none"


SCENARIO = argument("scenario", "A TOML or JSON file, or a shipped name that init lists.")
SET = repeatable(
    "--set KEY=VALUE", "Override section.key with a TOML value; null removes it.", name="overrides"
)
POLICY = option(
    "--policy POLICY",
    "A result file, or name=value pairs joined by commas. With top_up_to or direct_at it is of the top-up "
    "rule, and with r1 of the paper's.",
    default=REQUIRED,
)
STRATEGY = option(
    "--strategy NAME",
    "dual, indirect or direct. By default dual, or indirect with no auxiliary launcher.",
    StrategyName,
    case_sensitive=False,
)
ANY_STRATEGY = option(
    "--strategy NAME",
    "Keep to one: indirect, dual, direct or, for a mission's top-up plan, none.",
    AnyStrategyName,
    case_sensitive=False,
)
TABLES = option("--tables DIR", "Read the tables that precompute made.", Path)
EFFORT = option("--effort X", "Scales the simulation that the search may spend.", float, 1.0)
TRIALS = option("--trials DIR", "Keep the trials here, and start from any that it holds.", Path)
YEARS = option("--years Y", "Years in each run, after the warm-up.", float, 100)

SEED = option("--seed N", "Seed of the random numbers.", int, 0)
JOBS = option("--jobs N", "Cores to use. By default all.", int)
SCHEDULER = option("--scheduler URL", "Run on this Dask scheduler's workers.")
WORKERS = SEED, JOBS, SCHEDULER

FORCE = switch("--force", "Replace what an earlier run left at --out.")
JSON = switch("--json", "Print one JSON document.", name="as_json")
OUTPUT = (
    option("--out PATH", "Save the result as .json, or its table as .csv or .parquet.", Path, name="save"),
    JSON,
)
