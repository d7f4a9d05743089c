"""The survival curve of a fit, beside the laws that were fitted to it, and the years of its back-test."""

import numpy as np
import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.records.back_tests import PREDICTION, BackTest
from orbitspares.records.design_life import DesignLifeFit
from orbitspares.records.life import EARLY_YEARS
from orbitspares.results.fitting import Fit
from orbitspares.views.figure_style import BLUE, GREEN, GREY, VERMILION, new_figure
from orbitspares.views.fitting import age_name, findings
from orbitspares.views.rendering import html_blocks

_BAND = "rgba(0, 114, 178, 0.15)"
_PRIOR_BAND = "rgba(128, 128, 128, 0.12)"
_POSTERIOR_BAND = "rgba(213, 94, 0, 0.15)"
_HEIGHT = 420


def survival(result: Fit) -> go.Figure:
    """Draw the share of satellites still working against their age in years.

    Args:
        result: What `fit` gave for records of satellites.

    Returns:
        A Plotly figure of the Kaplan-Meier curve, its 95 % band and the fitted laws. With a design life, the
        laws are the prior and the posterior, each with its band. With a back-test, a second panel
        has each later year's forecast, its interval and the losses that came.
    """
    if not isinstance(result, Fit):
        raise InputError("there is nothing to draw: only a fit to satellites' records has a survival curve")
    points = result.survival
    ages = [point.age_years for point in points]
    among = f", of those that reach {ages[0]:.1f} years" if ages[0] else ""
    figure = new_figure(f"{age_name(result)} (years)", f"Still working{among}", _HEIGHT, legend=True)
    if result.design_life:
        _add_prior_and_posterior(figure, result, result.design_life)
    elif result.losses:
        band = {"x": ages, "mode": "lines", "line": {"shape": "hv", "width": 0}, "name": "95 % interval"}
        figure.add_scatter(y=[each.high for each in points], showlegend=False, **band)
        figure.add_scatter(y=[each.low for each in points], fill="tonexty", fillcolor=_BAND, **band)
    figure.add_scatter(
        x=ages,
        y=[each.surviving for each in points],
        mode="lines",
        line={"shape": "hv", "color": BLUE},
        name="Records (Kaplan-Meier)",
    )
    grid = np.linspace(ages[0], ages[-1], 200)
    for name, hazard, colour, dash in [] if result.design_life else _laws(result, grid):
        figure.add_scatter(
            x=grid,
            y=np.exp(hazard[0] - hazard),
            mode="lines",
            name=name,
            line={"color": colour, "dash": dash},
        )
    figure.update_layout(yaxis_tickformat=".1~%", legend_traceorder="normal")
    return _with_back_test(figure, result.back_test) if result.back_test else figure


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


def _add_prior_and_posterior(figure: go.Figure, result: Fit, fitted: DesignLifeFit) -> None:
    """Both are drawn as the records are: with early losses, and among those that reach the first age."""
    youngest = result.survival[0].age_years
    ages = np.array([youngest, *(age for age in fitted.ages_years if age > youngest)])
    early = np.exp(_early_hazard(result, ages[:1]) - _early_hazard(result, ages))
    for outlook, name, colour, fill, dash in (
        (fitted.prior, f"From a design life of {fitted.years:g} alone", GREY, _PRIOR_BAND, "dot"),
        (fitted.posterior, "With the records", VERMILION, _POSTERIOR_BAND, "dash"),
    ):
        curves = [
            np.interp(ages, fitted.ages_years, each)
            for each in (outlook.high, outlook.low, outlook.surviving)
        ]
        high, low, middle = (early * each / max(each[0], np.finfo(float).tiny) for each in curves)
        band = {"x": ages, "mode": "lines", "line": {"width": 0}, "legendgroup": name, "showlegend": False}
        figure.add_scatter(y=high, name="Upper end", **band)
        figure.add_scatter(y=low, name="Lower end", fill="tonexty", fillcolor=fill, **band)
        line = {"color": colour, "dash": dash}
        figure.add_scatter(
            x=ages, y=middle, mode="lines", line=line, name=f"{name}, with its 95 % band", legendgroup=name
        )


def _early_hazard(result: Fit, ages: np.ndarray) -> np.ndarray:
    return -np.log1p(-result.life.early_loss_probability * np.minimum(ages / EARLY_YEARS, 1))


def _laws(result: Fit, ages: np.ndarray) -> list[tuple[str, np.ndarray, str, str]]:
    """List each fitted law's name, cumulative hazard, colour and dash."""
    if not result.losses:
        return [("Constant rate, at its upper bound", result.interval[1] * ages, GREY, "dot")]
    life = result.life
    laws = [("Constant rate", result.failure_rate_per_year * ages, GREY, "dot")]
    if weibull := result.weibull:
        laws.append(("Weibull", (ages / weibull.scale_years) ** weibull.shape, GREEN, "dashdot"))
    if life.wear_out_years or life.early_loss_probability:
        name = "Early losses and constant rate" if life.early_loss_probability else "Constant rate"
        name = f"{name.replace(' and', ',')} and wear-out" if life.wear_out_years else name
        laws.append((name, _early_hazard(result, ages) + life.hazard(ages), VERMILION, "dash"))
    return laws


def _with_back_test(figure: go.Figure, test: BackTest) -> go.Figure:
    years = test.years
    panel = {
        "x": [f"{each.to}{'' if each.whole else ' (part)'}" for each in years],
        "xaxis": "x2",
        "yaxis": "y2",
    }
    whiskers = {
        "array": [max(each.high - each.forecast, 0) for each in years],
        "arrayminus": [max(each.forecast - each.low, 0) for each in years],
        "width": 8,
    }
    figure.add_scatter(
        y=[each.forecast for each in years],
        mode="markers",
        marker={"color": BLUE, "size": 8},
        error_y=whiskers,
        name=f"Forecast, with its {100 * PREDICTION:.0f} % interval",
        legend="legend2",
        **panel,
    )
    marker = {"color": VERMILION, "symbol": "x", "size": 11}
    figure.add_scatter(
        y=[each.actual for each in years],
        mode="markers",
        marker=marker,
        name="Lost",
        legend="legend2",
        **panel,
    )
    across = figure.layout.xaxis.to_plotly_json()
    up = figure.layout.yaxis.to_plotly_json()
    title = f"Losses among the {test.working:,} working on {test.date}"
    return figure.update_layout(
        height=2 * _HEIGHT,
        yaxis_domain=[0.56, 1],
        xaxis2=across
        | {
            "anchor": "y2",
            "type": "category",
            "title": "In the year to",
            "showgrid": False,
            "range": [-0.5, len(years) - 0.5],
        },
        yaxis2=up
        | {"anchor": "x2", "domain": [0, 0.42], "title": title, "tickformat": "", "rangemode": "tozero"},
        legend2={"orientation": "h", "x": 0, "y": 0.43, "yanchor": "bottom"},
    )
