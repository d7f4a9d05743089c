"""Commands: the optimum of the equations."""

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
