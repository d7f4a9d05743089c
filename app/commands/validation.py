"""Commands: the equations against the simulator."""

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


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
