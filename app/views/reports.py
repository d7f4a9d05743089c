"""In words: the report."""

from orbitspares.results.reports import Report
from orbitspares.views.blocks import Block, Folded, Heading
from orbitspares.views.registry import shows, view


@shows.register
def report(result: Report) -> list[Block | Folded]:
    brief: list[Block] = [Heading(result.plan.name), result.recommendation]
    return [Folded(brief, view(result.plan, whole=True)), f"Wrote {result.written}."]
