"""Commands: starting a scenario, from a shipped one or from published element sets."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import DESCRIBE, command
from orbitspares.commands.running import execute, passed


@command(DESCRIBE, "init", "init oneweb --out mine.toml")
def init(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="A shipped scenario or fleet. By default reference.")
    ] = None,
    out: o.ScenarioOut = None,
    force: o.Force = False,
    as_json: o.Json = False,
) -> None:
    """List the shipped scenarios, or write one to edit."""
    execute("init", name, out, force=force, as_json=as_json)


@command(
    DESCRIBE,
    "import oneweb.tle --out oneweb.toml --today --records fleet.csv",
    "import active.csv --name iridium",
    "import newer.tle --today --into oneweb.toml",
    name="import",
)
def import_elements(
    elements: Annotated[
        Path, Argument(metavar="ELEMENTS", help="TLE, 3LE, or OMM as CSV, JSON, XML or KVN.")
    ],
    out: o.ScenarioOut = None,
    name: Annotated[
        list[str] | None,
        Option(
            "--name", "--filter", metavar="TEXT", help="Keep objects whose names contain this. Repeatable."
        ),
    ] = None,
    shell: Annotated[int, Option(metavar="N", help="Which shell to write; 1 is the largest.")] = 1,
    today: Annotated[
        bool, Option("--today", help="Start from the fleet as it is, and write its sheet beside --out.")
    ] = False,
    into: Annotated[
        Path | None,
        Option(metavar="SCENARIO", help="Roll this scenario and its sheet forward to the elements."),
    ] = None,
    assume: Annotated[
        str | None,
        Option(
            metavar="KIND", help="cubesat, rideshare, small, broadband, medium, navigation or geostationary."
        ),
    ] = None,
    records: Annotated[
        Path | None, Option(metavar="FILE", help="Launch dates and endings: any file that fit reads.")
    ] = None,
    per_plane: Annotated[
        int | None, Option(metavar="N", help="In service in a plane. By default the median that they hold.")
    ] = None,
    sheet: o.Sheet = None,
    columns: o.Columns = None,
    date_order: o.DateOrder = None,
    working: o.Working = None,
    lost: o.Lost = None,
    retired: o.Retired = None,
    not_launched: o.NotLaunched = None,
    force: o.Force = False,
    as_json: o.Json = False,
) -> None:
    """Find the shells, and today's fleet, in element sets."""
    execute("import_elements", elements, out, **passed(locals(), "elements", "out"))
