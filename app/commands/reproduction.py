"""Commands: the paper's case studies."""

from orbitspares.commands import options as o
from orbitspares.commands.registry import STUDY, command
from orbitspares.commands.running import execute, passed


@command(STUDY, "reproduce", "reproduce --out figures.csv")
def reproduce(out: o.Out = None, as_json: o.Json = False) -> None:
    """Recompute the case studies of arXiv 2408.09696."""
    execute("reproduce", **passed(locals()))
