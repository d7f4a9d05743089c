"""The whole command line."""

from importlib import import_module
from typing import Annotated

import typer

import orbitspares
from orbitspares.commands.registry import app, examples

TOPICS = ("deciding", "studying", "describing", "paper")
"""The modules that hold commands, in the order of --help."""

for topic in TOPICS:
    import_module(f"orbitspares.commands.{topic}")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"orbitspares {orbitspares.__version__}")
        raise typer.Exit


@app.callback(
    epilog=examples("init oneweb --out mine.toml", "plan mine.toml", "report mine.toml --out report.html")
)
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How many spares a constellation needs, where, and when to launch more.

    Use plan to decide. Use solve and its family to study the model of arXiv 2408.09696.

    Money is in millions of dollars (M$). Exit codes: 0 done, 1 no feasible policy, 2 bad input.
    """
