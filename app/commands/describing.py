"""Commands: starting a scenario from a shipped one or from element sets, and fitting it to records."""

from pathlib import Path
from typing import Any

from orbitspares.commands import options as o
from orbitspares.commands.parameters import argument, option, repeatable, switch, takes
from orbitspares.commands.registry import DESCRIBE, command
from orbitspares.commands.running import execute

NEW_SCENARIO = option("--out FILE", "Write the scenario to this TOML file.", Path)
READING_RECORDS = (
    option("--sheet NAME", "Which sheet of a workbook of records to read."),
    repeatable("--columns ROLE=HEADING,...", "The records' headings for name, start, end and others."),
    option("--date-order ORDER", "dmy, mdy or ymd, for 01/02/2024."),
    repeatable("--working WORD", "A status that means working."),
    repeatable("--lost WORD", "A status that means lost."),
    repeatable("--retired PATTERN", "A further reason that means retired, not lost."),
    repeatable("--not-launched WORD", "A status that means not launched yet."),
)


@command(DESCRIBE, "init", "init oneweb --out mine.toml")
@takes(
    argument("name", "A shipped scenario or fleet. By default reference.", default=None, metavar="[NAME]"),
    NEW_SCENARIO,
    o.FORCE,
    o.JSON,
)
def init(**options: Any) -> None:
    """List the shipped scenarios, or write one to edit."""
    execute("init", **options)


@command(
    DESCRIBE,
    "import oneweb.tle --out oneweb.toml --today --records fleet.csv",
    "import active.csv --name iridium",
    "import newer.tle --today --into oneweb.toml",
    name="import",
)
@takes(
    argument("elements", "TLE, 3LE, or OMM as CSV, JSON, XML or KVN.", Path),
    NEW_SCENARIO,
    repeatable("--name --filter TEXT", "Keep objects whose names contain this."),
    option("--shell N", "Which shell to write; 1 is the largest.", int, 1),
    switch("--today", "Start from the fleet as it is, and write its sheet beside --out."),
    option("--into SCENARIO", "Roll this scenario and its sheet forward to the elements.", Path),
    option("--assume KIND", "cubesat, rideshare, small, broadband, medium, navigation or geostationary."),
    option("--records FILE", "Launch dates and endings: any file that fit reads.", Path),
    option("--per-plane N", "In service in a plane. By default the median that they hold.", int),
    *READING_RECORDS,
    o.FORCE,
    o.JSON,
)
def import_elements(**options: Any) -> None:
    """Find the shells, and today's fleet, in element sets."""
    execute("import_elements", **options)


@command(
    DESCRIBE,
    "fit fleet.csv --design-life 5 --into mine.toml",
    "fit psatcat.tsv --name oneweb --figure survival.html",
    "fit fleet.xlsx --back-test 2023-01-01",
    "fit launchlog.tsv --launcher electron",
)
@takes(
    argument(
        "records",
        "A CSV or .xlsx of names, start and end dates; a GCAT catalogue or launch log; a SATCAT.",
        Path,
    ),
    repeatable("--name PATTERN", "Keep satellites whose name or program has this; * is a wildcard."),
    repeatable("--exclude PATTERN", "Set aside those that have this."),
    option("--design-life YEARS", "Start from what real fleets of this design life have done.", float),
    option("--as-of DATE", "Count to this day. By default the file's own, or today."),
    option("--records-from DATE", "The day before which losses were not recorded."),
    option("--back-test DATE", "Fit what was known on this day, and forecast the losses since."),
    *READING_RECORDS,
    repeatable("--launcher PATTERN", "In a launch log, the launcher to fit."),
    repeatable("--success WORD", "A launch's outcome that means success."),
    repeatable("--failure WORD", "A launch's outcome that means failure."),
    option("--into SCENARIO", "Set the fitted keys in this TOML file.", Path),
    option("--section NAME", "primary or auxiliary: the launcher that --into updates."),
    option("--figure FILE", "Draw the survival curve, and any back-test, in this HTML file.", Path),
    *o.OUTPUT,
)
def fit(**options: Any) -> None:
    """Fit failure rates or launcher risks to records."""
    execute("fit", **options)
