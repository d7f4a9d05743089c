"""The report as one HTML page that needs no network."""

import json
from importlib import resources
from typing import Any

from jinja2 import Environment
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from orbitspares import __version__
from orbitspares.results.findings import Findings
from orbitspares.views.rendering import html_blocks, printable, unbroken
from orbitspares.views.report_page.sections import recommendation, sections


def render_page(found: Findings, seed: int) -> str:
    charts: list[Any] = []

    def markup(item: Any, title: str) -> Markup:
        if not isinstance(item, Figure):
            return Markup(html_blocks([item] if item else []))
        charts.append(json.loads(item.to_json()))
        return Markup('<div class="chart" role="img" aria-label="Chart: {}"></div>').format(title)

    shown = [
        (section.title, [markup(item, section.title) for item in section.content])
        for section in sections(found)
    ]
    files, chosen = resources.files("orbitspares.views.report_page"), found.recommended
    template = Environment(autoescape=True).from_string(
        (files / "page.html.jinja").read_text(encoding="utf-8")
    )
    return template.render(
        name=printable(found.solution.scenario.name),
        recommendation=unbroken(recommendation(found), "\u00a0"),
        holds=chosen is not None and (chosen is found.refinement or found.solution.verification.holds),
        sections=shown,
        charts=charts,
        style=Markup((files / "page.css").read_text(encoding="utf-8")),
        plotly=Markup(get_plotlyjs()),
        version=__version__,
        seed=seed,
    )
