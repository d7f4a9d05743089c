"""Commands: the search for a policy of the paper's rule that holds in simulation."""

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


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
