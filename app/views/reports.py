"""In words: the report."""

from orbitspares.results.reports import Report
from orbitspares.views.blocks import Block, Heading
from orbitspares.views.registry import shows


@shows.register
def report(result: Report) -> list[Block]:
    return [Heading(result.plan.name), result.recommendation, f"Wrote {result.written}."]
