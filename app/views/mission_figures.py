"""Plotly figures of a mission's years."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.results.agenda import Flown
from orbitspares.results.planning import Plan
from orbitspares.simulation.measurement import Year
from orbitspares.simulation.missions.years import year_label
from orbitspares.views.figure_style import (
    BLUE,
    DASHED,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    new_figure,
    two_panels,
)
from orbitspares.views.fleet_plans import Spending, spending_of
from orbitspares.views.plan_wording import SERVICE_NAMES, budget_limits, main_service
from orbitspares.views.plan_years import missed_years, short_lives

if TYPE_CHECKING:
    from orbitspares.simulation.missions.fans import Fan

_TICK_CHARACTERS = 36
"""What the labels of an axis of years may add up to."""
_YEAR_TICKS = 6
_BAND_OPACITY = 0.2


class _Look(NamedTuple):
    colour: str
    symbol: str
    dash: str


_SERVICE_LOOKS = (
    _Look(BLUE, "circle", "dash"),
    _Look(GREEN, "square", "dot"),
    _Look(ORANGE, "diamond", "dashdot"),
)
_OPTION_LOOKS = {
    "plan": _Look(BLUE, "circle", "solid"),
    "wait": _Look(VERMILION, "x", "dot"),
    "half": _Look(ORANGE, "triangle-down", "dash"),
    "more": _Look(GREEN, "triangle-up", "dashdot"),
    "meet": _Look(PURPLE, "square", "longdash"),
    "yours": _Look("black", "diamond", "longdashdot"),
}


def years_of(plan: Flown) -> list[Year]:
    if not plan.by_year:
        raise InputError("there is nothing to draw: only a plan for a mission has years")
    return plan.by_year


def _over_years(labels: Sequence[str], y_title: str, height: int = 320) -> go.Figure:
    figure = new_figure("Year of the mission" if labels[0] == "1" else "", y_title, height, legend=True)
    stride = math.ceil(len(labels) * (len(labels[-1]) + 1) / _TICK_CHARACTERS)
    return figure.update_xaxes(
        tickvals=list(range(1, len(labels) + 1, stride)),
        ticktext=labels[::stride],
        tickangle=0,
        range=[0.4, len(labels) + 0.6],
        showgrid=False,
    )


def _add_spending(figure: go.Figure, years: Sequence[Spending], *, summed: bool = False) -> go.Figure:
    numbers = list(range(1, len(years) + 1))
    figure.add_bar(x=numbers, y=[each.mean for each in years], marker_color=BLUE, name="Mean")
    return figure.add_scatter(
        x=[at for number in numbers for at in (number, number, None)],
        y=[end for each in years for end in (each.low, each.high, None)],
        mode="lines+markers",
        line={"color": VERMILION, "width": 1.5},
        marker={"symbol": "line-ew", "size": 7, "line": {"color": VERMILION, "width": 1.5}},
        name="The shells' 10th and 90th percentiles, added" if summed else "10th to 90th percentile",
    )


def _add_payments(figure: go.Figure, plan: Flown) -> go.Figure:
    """Draw what is paid for satellites and launches, which is what a budget limits."""
    years = years_of(plan)
    numbers = [year.year for year in years]
    limits = budget_limits(plan)
    figure.add_bar(x=numbers, y=[year.paid for year in years], marker_color=BLUE, name="Mean paid")
    marker = {"symbol": "diamond", "size": 6, "color": VERMILION}
    figure.add_scatter(
        x=numbers, y=[year.paid_most for year in years], mode="markers", marker=marker, name="Most paid"
    )
    return figure.add_scatter(
        x=[edge + 0.5 for edge in range(len(years) + 1)],
        y=[*limits, limits[-1]],
        mode="lines",
        line=DASHED | {"shape": "hv", "width": 1.5},
        name="Budget",
    )


def _add_money(figure: go.Figure, plan: Flown) -> go.Figure:
    if budget_limits(plan):
        return _add_payments(figure, plan)
    return _add_spending(figure, spending_of(years_of(plan)))


def _add_target(figure: go.Figure, plan: Flown, goal: float, **style: Any) -> None:
    service = plan.scenario.service
    figure.add_scatter(
        x=[service.from_year - 0.6, len(years_of(plan)) + 0.6],
        y=[100 * goal] * 2,
        mode="lines",
        name="Target" if service.over == "year" else "Target, as a mean",
        **style,
    )


def _add_service(figure: go.Figure, plan: Flown, axis: str = "y") -> go.Figure:
    years = years_of(plan)
    service = plan.scenario.service
    numbers = [year.year for year in years]
    goals = service.targets or {"availability": 0.0}
    lost = {"Missed": missed_years(plan), "Waived": range(1, service.from_year)}
    for (name, goal), look in zip(goals.items(), _SERVICE_LOOKS, strict=False):
        rates = 100 * np.array([getattr(year, name) for year in years], dtype=float)
        ends = 100 * np.array([year.intervals.get(name) or (math.nan, math.nan) for year in years])
        errors = {"array": (ends[:, 1] - rates).tolist(), "arrayminus": (rates - ends[:, 0]).tolist()}
        figure.add_scatter(
            x=numbers,
            y=rates.tolist(),
            mode="lines+markers",
            line={"color": look.colour, "width": 1.5},
            marker={"symbol": look.symbol, "size": 5},
            error_y=errors | {"symmetric": False, "thickness": 1, "width": 2},
            yaxis=axis,
            name=SERVICE_NAMES[name].capitalize(),
        )
        if goal:
            line = DASHED | {"dash": look.dash, "color": look.colour if len(goals) > 1 else GREY}
            _add_target(figure, plan, goal, line=line, yaxis=axis)
    metric = next(iter(goals))
    if short := short_lives(plan):
        rates = 100 * np.array([getattr(year, metric) for year in short.by_year], dtype=float)
        line = {"color": VERMILION, "width": 1.5, "dash": "dot"}
        figure.add_scatter(
            x=numbers, y=rates.tolist(), mode="lines", line=line, yaxis=axis, name="Short lives"
        )
    for (name, marked), symbol in zip(lost.items(), ("x", "circle-open"), strict=False):
        if marked := [year for year in marked if year <= len(years)]:
            figure.add_scatter(
                x=marked,
                y=[100 * (getattr(years[year - 1], metric) or 0) for year in marked],
                mode="markers",
                marker={"symbol": symbol, "size": 9, "color": VERMILION},
                yaxis=axis,
                name=name,
            )
    return figure


def _labels(plan: Flown) -> list[str]:
    return [year_label(plan.scenario, year.year) for year in years_of(plan)]


def budget_by_year(plan: Flown) -> go.Figure:
    figure = _over_years(_labels(plan), "Payments (M$)" if budget_limits(plan) else "Spending (M$)")
    return _add_money(figure, plan).update_yaxes(rangemode="tozero")


def fleet_spending_by_year(years: Sequence[Spending]) -> go.Figure:
    figure = _over_years([each.label for each in years], "Spending (M$)")
    return _add_spending(figure, years, summed=True).update_yaxes(rangemode="tozero")


def service_by_year(plan: Flown) -> go.Figure:
    return _add_service(_over_years(_labels(plan), "Service (%)"), plan)


def service_by_option(plan: Plan) -> go.Figure:
    """Draw the first target's service. The plan is drawn last, so that it lies on top."""
    if not plan.options:
        raise InputError("there is nothing to draw: only a plan from today has options")
    metric = main_service(plan.scenario)
    figure = _over_years(_labels(plan), f"{SERVICE_NAMES[metric].capitalize()} (%)")
    if goal := plan.scenario.service.targets.get(metric):
        _add_target(figure, plan, goal, line=DASHED)
    for option in reversed(plan.options):
        look = _OPTION_LOOKS[option.name]
        figure.add_scatter(
            x=[year.year for year in option.by_year],
            y=(100 * np.array([getattr(year, metric) for year in option.by_year], dtype=float)).tolist(),
            mode="lines+markers",
            line={"color": look.colour, "dash": look.dash, "width": 1.5},
            marker={"symbol": look.symbol, "size": 6},
            name=option.name,
        )
    return figure.update_layout(legend_traceorder="reversed")


def mission_years(plan: Flown) -> go.Figure:
    figure = two_panels(budget_by_year(plan).update_layout(height=440), "Service (%)")
    figure.layout.yaxis2.rangemode = "normal"
    return _add_service(figure, plan, "y2")


def start_year(scenario: Scenario) -> float:
    """Return day one on an axis of calendar years, or 0 for a new mission."""
    today = scenario.today
    return today.date.year + (today.date.timetuple().tm_yday - 1) / DAYS_PER_YEAR if today else 0.0


def fan_chart(scenario: Scenario, planned: "Fan", unplanned: "Fan") -> go.Figure:
    """Draw the median, in a band from the 5th to the 95th percentile."""
    today = scenario.today
    start = start_year(scenario)
    title = "Working" if scenario.service.spares_count else "In service"
    figure = new_figure("" if today else "Years from the start", title, legend=True)
    without = "No more orders" if today else "No spares"
    for fan, name, colour, dash in (
        (planned, "The plan", BLUE, "solid"),
        (unplanned, without, VERMILION, "dot"),
    ):
        years = (start + fan.years).round(3).tolist()
        figure.add_scatter(
            x=years + years[::-1],
            y=[*fan.high.tolist(), *fan.low[::-1].tolist()],
            mode="none",
            showlegend=False,
            hoverinfo="skip",
            fill="toself",
            fillcolor=colour,
            opacity=_BAND_OPACITY,
        )
        line = {"color": colour, "dash": dash, "width": 2}
        figure.add_scatter(x=years, y=fan.median.tolist(), mode="lines", line=line, name=name)
    span = float(planned.years[-1])
    periods = [each for each in scenario.periods if each.weeks <= span * WEEKS_PER_YEAR]
    needed = [each.satellites_at_least or each.slots for each in periods]
    figure.add_scatter(
        x=[*(start + each.weeks / WEEKS_PER_YEAR for each in periods), start + span],
        y=[*needed, needed[-1]],
        mode="lines",
        line=DASHED | {"shape": "hv"},
        name="Needed" if periods[-1].satellites_at_least else "Full strength",
    )
    figure.update_xaxes(showgrid=False, dtick=math.ceil(span / _YEAR_TICKS) or 1)
    figure.update_yaxes(range=[0, 1.05 * max(*needed, planned.high.max())])
    return figure.update_layout(legend_traceorder="normal")
