"""Commands: fitting a scenario to records."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from orbitspares.commands import options as o
from orbitspares.commands.registry import DESCRIBE, command
from orbitspares.commands.running import execute, passed


def _patterns(text: str) -> Any:
    return Option(metavar="PATTERN", help=f"{text} Repeatable.")


def _words(kind: str, meaning: str) -> Any:
    return Option(metavar="WORD", help=f"{kind} that means {meaning}. Repeatable.")


@command(
    DESCRIBE,
    "fit fleet.csv --design-life 5 --into mine.toml",
    "fit psatcat.tsv --name oneweb --figure survival.html",
    "fit fleet.xlsx --back-test 2023-01-01",
    "fit launchlog.tsv --launcher electron",
)
def fit(
    records: Annotated[
        Path,
        Argument(
            metavar="RECORDS",
            help="A CSV or .xlsx of names, start and end dates; a GCAT catalogue or launch log; a SATCAT.",
        ),
    ],
    name: Annotated[
        list[str] | None, _patterns("Keep satellites whose name or program has this; * is a wildcard.")
    ] = None,
    exclude: Annotated[list[str] | None, _patterns("Set aside those that have this.")] = None,
    design_life: Annotated[
        float | None,
        Option(metavar="YEARS", help="Start from what real fleets of this design life have done."),
    ] = None,
    as_of: Annotated[
        str | None, Option(metavar="DATE", help="Count to this day. By default the file's own, or today.")
    ] = None,
    records_from: Annotated[
        str | None, Option(metavar="DATE", help="The day before which losses were not recorded.")
    ] = None,
    back_test: Annotated[
        str | None,
        Option(metavar="DATE", help="Fit what was known on this day, and forecast the losses since."),
    ] = None,
    sheet: o.Sheet = None,
    columns: o.Columns = None,
    date_order: o.DateOrder = None,
    working: o.Working = None,
    lost: o.Lost = None,
    retired: o.Retired = None,
    not_launched: o.NotLaunched = None,
    launcher: Annotated[list[str] | None, _patterns("In a launch log, the launcher to fit.")] = None,
    success: Annotated[list[str] | None, _words("A launch's outcome", "success")] = None,
    failure: Annotated[list[str] | None, _words("A launch's outcome", "failure")] = None,
    into: Annotated[
        Path | None, Option(metavar="SCENARIO", help="Set the fitted keys in this TOML file.")
    ] = None,
    section: Annotated[
        str | None, Option(metavar="NAME", help="primary or auxiliary: the launcher that --into updates.")
    ] = None,
    figure: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw the survival curve, and any back-test, in this HTML file."),
    ] = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Fit failure rates or launcher risks to records."""
    execute("fit", records, **passed(locals(), "records"))
