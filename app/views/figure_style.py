"""What all figures have in common.

Colours are Okabe and Ito's, or Viridis, and no two series differ by colour alone. No text from a scenario
enters a figure, because Plotly would read it as markup.
"""

import math

import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.views.wording import amount

BLUE, ORANGE, GREEN, VERMILION, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#555555"
PURPLE = "#CC79A7"
COST = "Cost (M$ a year)"
DASHED = {"dash": "dash", "color": GREY, "width": 1}
STAR = {"symbol": "star", "size": 14, "color": "white", "line": {"color": "black", "width": 1.5}}


def new_figure(x_title: str, y_title: str, height: int = 320, *, legend: bool = False) -> go.Figure:
    axis = {
        "showline": True,
        "linecolor": GREY,
        "gridcolor": "#e6e6e6",
        "zeroline": False,
        "automargin": True,
        "ticks": "outside",
    }
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "margin": {"l": 10, "r": 16, "t": 16, "b": 10},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#222"},
            "xaxis": axis | {"title": {"text": x_title, "standoff": 8}},
            "yaxis": axis | {"title": {"text": y_title, "standoff": 8}},
            "showlegend": legend,
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        }
    )


def two_panels(figure: go.Figure, lower_title: str) -> go.Figure:
    """Add a second panel, on the axis `y2`, below the first."""
    below = figure.layout.yaxis.to_plotly_json() | {
        "domain": [0, 0.42],
        "title": {"text": lower_title, "standoff": 8},
    }
    return figure.update_layout(yaxis={"domain": [0.52, 1]}, yaxis2=below, xaxis={"anchor": "y2"})


def cost_bars(values: dict[str, float], labels: list[str] | None = None) -> go.Figure:
    if not values:
        raise InputError("there is nothing to draw: the result has no feasible policy")
    figure = new_figure(COST, "", 90 + 38 * len(values))
    labels = labels or [amount(value, 1) for value in values.values()]
    figure.add_bar(
        y=list(values),
        x=list(values.values()),
        orientation="h",
        marker_color=BLUE,
        text=labels,
        cliponaxis=False,
        hoverinfo="skip",
    )
    return figure.update_yaxes(autorange="reversed", showgrid=False, ticks="", ticksuffix=" ")


def nines(rate: float) -> float:
    """Equal steps cut the shortfall by equal factors, which spreads out the rates near 100 %."""
    return -math.log10(max(1 - rate, 1e-9))


def with_service_axis(figure: go.Figure, goal: float | None) -> go.Figure:
    ticks = [50, 80, 90, 95, 98, 99, 99.5, 99.9, 99.99, 99.999]
    figure.update_xaxes(
        tickvals=[nines(tick / 100) for tick in ticks], ticktext=[f"{tick:g}" for tick in ticks]
    )
    return figure.add_vline(nines(goal), line=DASHED, annotation_text="Target") if goal else figure
