"""What a report is made of."""

from dataclasses import dataclass

from plotly.graph_objects import Figure

from orbitspares.views.blocks import Block


@dataclass(frozen=True)
class Panel:
    title: str
    figure: Figure


@dataclass(frozen=True)
class Panels:
    """Small charts, two abreast where the page is wide enough."""

    panels: list[Panel]


@dataclass(frozen=True)
class Headline:
    paragraphs: list[str]
    doubtful: bool


Content = list[Block | Figure | Panels | Headline]


@dataclass(frozen=True)
class Section:
    title: str
    content: Content
    """A section without any is left out."""


@dataclass(frozen=True)
class Chapter:
    """It starts a printed page."""

    title: str
    sections: list[Section]
