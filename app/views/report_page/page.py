"""The report as one HTML page that needs no network."""

import json
from collections.abc import Sequence
from importlib import resources
from typing import Any

from jinja2 import Environment
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from orbitspares import __version__
from orbitspares.results.findings import Findings
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views.rendering import html_blocks, printable, unbroken
from orbitspares.views.report_page.sections import recommendation, sections


def render_page(plan: Plan | PlannedFleet, shells: Sequence[Findings], seed: int) -> str:
    charts: list[Any] = []

    def markup(item: Any, title: str) -> Markup:
        if not isinstance(item, Figure):
            return Markup(html_blocks([item] if item else []))
        charts.append(json.loads(item.to_json()))
        return Markup('<div class="chart" role="img" aria-label="Chart: {}"></div>').format(title)

    shown = [
        (
            printable(section.shell or ""),
            section.title,
            [markup(item, section.title) for item in section.content],
        )
        for section in sections(plan, shells)
    ]
    files = resources.files("orbitspares.views.report_page")
    template = Environment(autoescape=True).from_string(
        (files / "page.html.jinja").read_text(encoding="utf-8")
    )
    return template.render(
        name=printable(plan.name),
        recommendation=unbroken(recommendation(plan), "\u00a0"),
        holds=plan.status == "holds",
        sections=shown,
        charts=charts,
        style=Markup((files / "page.css").read_text(encoding="utf-8")),
        plotly=Markup(get_plotlyjs()),
        version=__version__,
        seed=seed,
    )
