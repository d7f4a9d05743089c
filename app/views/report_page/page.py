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
from orbitspares.views.rendering import html_blocks, printable
from orbitspares.views.report_page.content import Headline, Panels
from orbitspares.views.report_page.sections import chapters

_SMALL = {"height": 175, "font": {"size": 10}, "margin": {"t": 4, "r": 8}, "legend": {"itemwidth": 30}}
"""So that four charts leave room for the rest of a printed page."""


def render_page(plan: Plan | PlannedFleet, shells: Sequence[Findings], seed: int) -> str:
    charts: list[Any] = []

    def chart(figure: Figure, title: str) -> Markup:
        charts.append(json.loads(figure.to_json()))
        return Markup('<div class="chart" role="img" aria-label="Chart: {}"></div>').format(title)

    def markup(item: Any, title: str) -> Markup:
        if isinstance(item, Figure):
            return chart(item, title)
        if isinstance(item, Headline):
            text = Markup(html_blocks(item.paragraphs))
            return Markup('<div class="verdict{}">{}</div>').format(
                " doubtful" if item.doubtful else "", text
            )
        if not isinstance(item, Panels):
            return Markup(html_blocks([item] if item else []))
        figures = (
            Markup("<figure><figcaption>{}</figcaption>{}</figure>").format(
                each.title, chart(each.figure.update_layout(_SMALL), each.title)
            )
            for each in item.panels
        )
        return Markup('<div class="panels">{}</div>').format(Markup().join(figures))

    shown = [
        (
            printable(chapter.title),
            [(each.title, [markup(item, each.title) for item in each.content]) for each in chapter.sections],
        )
        for chapter in chapters(plan, shells)
    ]
    files = resources.files("orbitspares.views.report_page")
    template = Environment(autoescape=True).from_string(
        (files / "page.html.jinja").read_text(encoding="utf-8")
    )
    return template.render(
        name=printable(plan.name),
        date=next((each.plan.scenario.today.date for each in shells if each.plan.scenario.today), None),
        chapters=shown,
        charts=charts,
        style=Markup((files / "page.css").read_text(encoding="utf-8")),
        plotly=Markup(get_plotlyjs()),
        version=__version__,
        seed=seed,
    )
