"""In words: the tables of every policy."""

from orbitspares.results.tables import Tables
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Heading, Table
from orbitspares.views.registry import shows
from orbitspares.views.wording import counted, target


@shows.register
def precompute(result: Tables) -> list[Block]:
    rows = [["Ruled out without evaluation", f"{sum(result.ruled_out.values()):,}"]]
    rows += [
        [f"Below the floor of {target(result.floor)}", f"{result.below_floor:,}"],
        ["Stored", f"{result.rows:,}"],
    ]
    blocks: list[Block] = [
        Heading(result.scenario.name),
        (
            f"{result.folder} holds "
            f"{counted(result.rows, result.strategy + ' policy', result.strategy + ' policies')}."
        ),
        parts.ranges_text(result.ranges, result.derived_ranges),
        Table(("", ""), [*rows, ["All points of the grid", f"{result.box:,}"]], "<>"),
    ]
    blocks += [
        f"Its subfolder _{name} holds {count:,} {name} policies."
        for name, count in result.baseline_rows.items()
    ]
    blocks += (
        [f"{counted(result.parts_reused, 'part')} of an earlier run were kept."]
        if result.parts_reused
        else []
    )
    return [*blocks, f"Use them with --tables {result.folder}, or open the folder with pandas.read_parquet."]
