"""Commands: several shells under shared limits."""

from typing import Annotated

from typer import Argument, Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


@command(STUDY, "fleet kuiper", "fleet kuiper --set limits.total_spares=900 --time-limit 60")
def fleet(
    source: Annotated[str, Argument(metavar="FLEET", help="A fleet file, or the shipped kuiper.")],
    overrides: o.Set = None,
    strategy: o.Strategy = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Then stop proving, and give the gap.")
    ] = None,
    verify: o.Verify = True,
    export: o.Export = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Prove the optimum of several shells under shared limits.

    --set limits.KEY changes the fleet's limits; any other key changes every shell.
    """
    execute("fleet", source, **passed(locals(), "source"))
