"""Commands: the worth of an auxiliary launch."""

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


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
