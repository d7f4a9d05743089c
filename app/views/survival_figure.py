"""The survival curve of a fit, beside the laws that were fitted to it."""

import numpy as np
import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.results.fitting import Fit
from orbitspares.views.fitting import findings
from orbitspares.views.rendering import html_blocks

_BLUE, _BAND, _GREEN, _VERMILION, _GREY = (
    "#0072B2",
    "rgba(0, 114, 178, 0.15)",
    "#009E73",
    "#D55E00",
    "#555555",
)


def survival(result: Fit) -> go.Figure:
    """Draw the share of satellites still working against their age in years.

    Args:
        result: What `fit` gave for records of satellites.

    Returns:
        A Plotly figure of the Kaplan-Meier curve, its 95 % band and the fitted laws.
    """
    if not isinstance(result, Fit):
        raise InputError("there is nothing to draw: only a fit to satellites' records has a survival curve")
    points, figure = result.survival, go.Figure()
    ages, step = [point.age_years for point in points], {"shape": "hv", "width": 0}
    if result.losses:
        figure.add_scatter(
            x=ages,
            y=[each.high for each in points],
            mode="lines",
            line=step,
            name="95 % interval",
            showlegend=False,
        )
        figure.add_scatter(
            x=ages,
            y=[each.low for each in points],
            mode="lines",
            line=step,
            name="95 % interval",
            fill="tonexty",
            fillcolor=_BAND,
        )
    figure.add_scatter(
        x=ages,
        y=[each.surviving for each in points],
        mode="lines",
        line={"shape": "hv", "color": _BLUE},
        name="Records (Kaplan-Meier)",
    )
    grid = np.linspace(0, ages[-1], 200)
    for name, hazard, colour, dash in _laws(result, grid):
        figure.add_scatter(
            x=grid, y=np.exp(-hazard), mode="lines", name=name, line={"color": colour, "dash": dash}
        )
    axis = {
        "showline": True,
        "gridcolor": "#e6e6e6",
        "zeroline": False,
        "automargin": True,
        "ticks": "outside",
    }
    return figure.update_layout(
        template="none",
        height=420,
        font={"family": "system-ui, sans-serif", "size": 12, "color": "#222"},
        margin={"l": 10, "r": 16, "t": 16, "b": 10},
        xaxis=axis | {"title": "Age (years)"},
        yaxis=axis | {"title": "Still working", "tickformat": ".1~%"},
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    )


def survival_page(result: Fit) -> str:
    """The figure and the fit in words, as one HTML page that needs no network."""
    chart = survival(result).to_html(full_html=False, div_id="survival", config={"displayModeBar": False})
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><title>Survival</title>'
        "<style>body { font-family: system-ui, sans-serif; max-width: 56em; margin: 2em auto } "
        "th, td { padding: 0 0.6em }</style></head>"
        f"<body><h1>Survival</h1>{chart}{html_blocks([*result.warnings, *findings(result)])}</body></html>\n"
    )


def _laws(result: Fit, ages: np.ndarray) -> list[tuple[str, np.ndarray, str, str]]:
    """Each with its cumulative hazard, colour and dash."""
    if not result.losses:
        return [("Constant rate, at its upper bound", result.interval[1] * ages, _GREY, "dot")]
    laws = [("Constant rate", result.failure_rate_per_year * ages, _GREY, "dot")]
    if weibull := result.weibull:
        laws.append(("Weibull", (ages / weibull.scale_years) ** weibull.shape, _GREEN, "dashdot"))
    if (wear := result.wear_out) and wear.shape and wear.scale_years:
        hazard = wear.constant_rate_per_year * ages + (ages / wear.scale_years) ** wear.shape
        laws.append(("Constant rate and wear-out", hazard, _VERMILION, "dash"))
    return laws
