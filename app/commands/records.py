"""Commands: describing a constellation from published data."""

from pathlib import Path
from typing import Annotated, Any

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


@command(DESCRIBE, "import oneweb.tle --out oneweb.toml", "import active.csv --name iridium", name="import")
def import_elements(
    elements: Annotated[
        Path, Argument(metavar="ELEMENTS", help="TLE, 3LE, or OMM as CSV, JSON, XML or KVN.")
    ],
    out: o.ScenarioOut = None,
    name: Annotated[
        str | None,
        Option("--name", "--filter", metavar="TEXT", help="Keep objects whose names contain this."),
    ] = None,
    shell: Annotated[int, Option(metavar="N", help="Which shell to write; 1 is the largest.")] = 1,
    force: o.Force = False,
    as_json: o.Json = False,
) -> None:
    """Find the shells in published element sets."""
    execute("import_elements", elements, out, name=name, shell=shell, force=force, as_json=as_json)


def _patterns(text: str) -> Any:
    return Option(metavar="PATTERN", help=f"{text} Repeatable.")


@command(
    DESCRIBE,
    "fit fleet.csv --into mine.toml",
    "fit psatcat.tsv --name oneweb --figure survival.html",
    "fit launchlog.tsv --launcher electron",
)
def fit(
    records: Annotated[
        Path,
        Argument(
            metavar="RECORDS",
            help="A CSV of names, start dates and end dates; GCAT's psatcat or launch log; or a SATCAT.",
        ),
    ],
    name: Annotated[
        list[str] | None, _patterns("Keep satellites whose name or program has this; * is a wildcard.")
    ] = None,
    exclude: Annotated[list[str] | None, _patterns("Set aside those that have this.")] = None,
    as_of: Annotated[
        str | None, Option(metavar="DATE", help="Count to this day. By default the file's own, or today.")
    ] = None,
    columns: Annotated[
        str | None,
        Option(metavar="ROLE=HEADING,...", help="Headings for name, start, end, reason and others."),
    ] = None,
    date_order: Annotated[
        str | None, Option(metavar="ORDER", help="dmy, mdy or ymd, for 01/02/2024.")
    ] = None,
    retired: Annotated[list[str] | None, _patterns("A further reason that means retired, not lost.")] = None,
    launcher: Annotated[list[str] | None, _patterns("In a launch log, the launcher to fit.")] = None,
    into: Annotated[
        Path | None, Option(metavar="SCENARIO", help="Set the fitted keys in this TOML file.")
    ] = None,
    section: Annotated[
        str | None, Option(metavar="NAME", help="primary or auxiliary: the launcher that --into updates.")
    ] = None,
    figure: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the survival curve in this HTML file.")
    ] = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Fit failure rates or launcher risks to records."""
    execute("fit", records, **passed(locals(), "records"))
