"""Commands: one policy by the equations."""

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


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
