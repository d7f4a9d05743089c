"""The `orbitspares` command."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import orbitspares
from orbitspares.commands import options as o
from orbitspares.commands.running import execute, guarded

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  orbitspares {line}" for line in lines)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"orbitspares {orbitspares.__version__}")
        raise typer.Exit


@app.callback(
    epilog=_examples("solve reference", "init oneweb --out mine.toml", "report mine.toml --out report.html")
)
def _root(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How many spares a constellation needs, where, and when to launch more.

    Money is in millions of dollars (M$). Exit codes: 0 done, 1 no feasible policy, 2 bad input.
    """


@app.command(epilog=_examples("init", "init oneweb --out mine.toml"))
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


@app.command(
    "import", epilog=_examples("import oneweb.tle --out oneweb.toml", "import active.csv --name iridium")
)
def import_elements(
    elements: Annotated[Path, Argument(metavar="ELEMENTS", help="TLE, 3LE, or OMM as CSV, JSON or XML.")],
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


@app.command(
    epilog=_examples("solve reference", "solve mine.toml --set costs.holding_per_year=0.9 --out best.json")
)
def solve(
    scenario: o.Scenario,
    overrides: o.Set = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    verify: o.Verify = True,
    export: o.Export = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Find the cheapest policy, prove it, and simulate it."""
    execute("optimize", scenario, **_passed(locals()))


@app.command(epilog=_examples("refine oneweb", "refine mine.toml --effort 3 --out refined.json"))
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
    """Search for the cheapest policy that holds in simulation."""
    execute("refine", scenario, **_passed(locals()))


@app.command(epilog=_examples("report oneweb --out oneweb.html"))
def report(
    scenario: o.Scenario,
    out: Annotated[Path, Option(metavar="FILE", help="The HTML file to write.")],
    overrides: o.Set = None,
    effort: o.Effort = 1.0,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    as_json: o.Json = False,
) -> None:
    """Write a self-contained HTML report."""
    execute("report", scenario, out, **_passed(locals(), "out"))


@app.command(
    epilog=_examples("evaluate reference --policy best.json", "evaluate reference --policy r1=4,q1=40")
)
def evaluate(
    scenario: o.Scenario,
    policy: o.Policy,
    overrides: o.Set = None,
    strategy: o.Strategy = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Give one policy's cost, service and violations."""
    execute("evaluate", scenario, **_passed(locals()))


@app.command(epilog=_examples("simulate reference --policy best.json --trace stock.csv"))
def simulate(
    scenario: o.Scenario,
    policy: o.Policy,
    overrides: o.Set = None,
    years: o.Years = 100,
    runs: o.Runs = 100,
    trace: Annotated[
        Path | None, Option(metavar="FILE", help="Save the first run's stock trace as .csv or .parquet.")
    ] = None,
    strategy: o.Strategy = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Simulate one policy in the physical system."""
    execute("simulate", scenario, **_passed(locals()))


@app.command(epilog=_examples("value reference", "value reference --budget 931 --eta 4"))
def value(
    scenario: o.Scenario,
    overrides: o.Set = None,
    budget: o.Budget = None,
    eta: o.Eta = None,
    max_price: o.MaxPrice = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    verify: o.Verify = True,
    export: o.Export = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Find what an auxiliary launch is worth."""
    execute("value", scenario, **_passed(locals()))


@app.command(
    epilog=_examples(
        "sweep reference --vary costs.holding_per_year=0.1:2",
        "sweep reference --vary primary.capacity=20:60:10 --out sweep.csv",
    )
)
def sweep(
    scenario: o.Scenario,
    vary: Annotated[str, Option(metavar="KEY=LO:HI[:STEP]", help="What to vary. A price needs no step.")],
    overrides: o.Set = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Follow the optimum as one input varies."""
    execute("sweep", scenario, **_passed(locals(), "vary"), **_varied(vary))


@app.command(epilog=_examples("frontier reference", "frontier reference --against spares --out spares.csv"))
def frontier(
    scenario: o.Scenario,
    overrides: o.Set = None,
    against: Annotated[
        o.AxisName, Option(metavar="AXIS", help="fill (the plane fill rate) or spares (in orbit).")
    ] = o.AxisName.fill,
    floor: o.Floor = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Trade cost against service, or against spares."""
    execute("frontier", scenario, **_passed(locals()))


@app.command(epilog=_examples("fleet kuiper", "fleet kuiper --set limits.total_spares=900 --time-limit 60"))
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
    """Plan several shells under shared limits.

    --set limits.KEY changes the fleet's limits; any other key changes every shell.
    """
    execute("fleet", source, **_passed(locals(), "source"))


@app.command(
    epilog=_examples(
        "precompute reference --out tables", "solve reference --tables tables --set primary.price=50"
    )
)
def precompute(
    scenario: o.Scenario,
    out: Annotated[Path, Option(metavar="DIR", help="A new or empty folder, or one to resume.")],
    overrides: o.Set = None,
    floor: o.Floor = None,
    strategy: o.Strategy = None,
    force: o.Force = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
) -> None:
    """Tabulate the whole grid as parquet. --floor 0 keeps every row."""
    execute("tabulate", scenario, out, **_passed(locals(), "out"))


@app.command(
    epilog=_examples(
        "certify reference candidates.csv", "certify reference matrix.txt --columns N,h,R1,R2,Q1,kR,kQ"
    )
)
def certify(
    scenario: o.Scenario,
    candidates: Annotated[
        Path, Argument(metavar="CANDIDATES", help="Policies as CSV or JSON, or one of our results.")
    ],
    overrides: o.Set = None,
    columns: Annotated[
        str | None, Option(metavar="NAMES", help="The columns of a file without a header, joined by commas.")
    ] = None,
    problem: o.Problem = o.ProblemName.solve,
    budget: o.Budget = None,
    eta: o.Eta = None,
    max_price: o.MaxPrice = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Measure anyone's policies against the proven optimum."""
    execute(
        "certify",
        scenario,
        candidates,
        **_passed(locals(), "candidates", "columns"),
        columns=columns and columns.split(","),
    )


@app.command(epilog=_examples("ga reference --runs 20", "ga reference --problem value --runs 5"))
def ga(
    scenario: o.Scenario,
    overrides: o.Set = None,
    runs: o.Runs = 20,
    population: Annotated[int, Option(metavar="N", help="Policies in a generation.")] = 100,
    generations: Annotated[int, Option(metavar="N", help="Generations in a run.")] = 100,
    problem: o.Problem = o.ProblemName.solve,
    budget: o.Budget = None,
    eta: o.Eta = None,
    max_price: o.MaxPrice = None,
    strategy: o.Strategy = None,
    tables: o.Tables = None,
    exhaustive: o.Exhaustive = False,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Run a genetic algorithm, and certify its answers."""
    execute("ga", scenario, **_passed(locals()))


@app.command(epilog=_examples("reproduce", "reproduce --out figures.csv"))
def reproduce(out: o.Out = None, as_json: o.Json = False) -> None:
    """Recompute the case studies of arXiv 2408.09696."""
    execute("reproduce", **_passed(locals()))


@app.command(epilog=_examples("validate", "validate --years 60 --out errors.csv"))
def validate(
    years: o.Years = 30,
    runs: o.Runs = 100,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Test the equations against the simulator."""
    execute("validate", **_passed(locals()))


def _passed(parameters: dict[str, Any], *handled: str) -> dict[str, Any]:
    """A command's options as `execute` takes them: all but the scenario and those `handled` by the caller."""
    kept = {name: given for name, given in parameters.items() if name not in ("scenario", *handled)}
    return {"save" if name == "out" else name: given for name, given in kept.items()}


def _varied(text: str) -> dict[str, Any]:
    key, _, span = text.partition("=")
    try:
        numbers = [float(part) for part in span.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3):
        raise typer.BadParameter(
            f"{text!r} is not KEY=LO:HI or KEY=LO:HI:STEP, as in costs.holding_per_year=0.1:2",
            param_hint="--vary",
        )
    return {"key": key.strip().lower(), **dict(zip(("low", "high", "step"), numbers, strict=False))}


def run() -> None:
    guarded(app)
