"""In words: the shipped scenarios."""

from orbitspares.results.starting import Starter
from orbitspares.views.blocks import Block, TextTable, Verbatim
from orbitspares.views.registry import shows


@shows.register
def init(result: Starter) -> list[Block]:
    if result.sheet:
        return [
            f"Wrote {result.written} and its fleet, {result.sheet}. Edit both, then give the first to plan."
        ]
    if result.written:
        return [f"Wrote {result.written}. Edit it, then give it to plan."]
    if result.text:
        return [Verbatim(result.text.rstrip())]
    rows = [[each.name, each.geometry, each.title] for each in result.shipped]
    return [
        TextTable(("Name", "Geometry", "Title"), rows, "<<<"),
        "To edit one: orbitspares init NAME --out FILE.toml",
        "To find its cheapest spares: orbitspares plan NAME",
    ]
