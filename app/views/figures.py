"""The report's figures, each a Plotly figure of one result.

Colours are Okabe and Ito's, or Viridis, and no two series differ by colour alone. No text from a scenario
enters a figure, because Plotly would read it as markup.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.views.wording import amount, brief

if TYPE_CHECKING:
    from pandas import DataFrame

    from orbitspares.formulation.policy import Policy
    from orbitspares.results.evaluation import Evaluation
    from orbitspares.results.refining import Refinement
    from orbitspares.results.solving import Solution
    from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
    from orbitspares.results.valuing import Valuation

__all__ = [
    "cost_breakdown",
    "cost_map",
    "frontier",
    "price_by_eta",
    "sensitivity",
    "stock_trace",
    "strategies",
    "switch_points",
]

BLUE, ORANGE, GREEN, VERMILION, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#555555"
_COST = "Cost (M$ a year)"
_INPUTS = {
    "costs.satellite": ("Satellite price", "M$"),
    "costs.holding_per_year": ("Holding cost", "M$ a spare a year"),
    "costs.fuel_per_kg": ("Fuel cost", "M$ a kg"),
    "primary.price": ("Primary price", "M$ a launch"),
    "auxiliary.price": ("Auxiliary price", "M$ a launch"),
    "satellite.failure_rate_per_year": ("Failure rate", "a year"),
    "primary.capacity": ("Primary capacity", "satellites"),
    "primary.processing_weeks": ("Primary processing", "weeks"),
    "primary.mean_wait_weeks": ("Primary wait", "weeks"),
    "service.plane_fill_rate": ("Fill-rate target", "fraction"),
}


def _figure(x_title: str, y_title: str, height: int = 320, *, legend: bool = False) -> go.Figure:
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


def _bars(values: dict[str, float], y_title: str) -> go.Figure:
    if not values:
        raise InputError("there is nothing to draw: the result has no feasible policy")
    figure = _figure(_COST, y_title, 90 + 38 * len(values))
    labels = [amount(value, 1) for value in values.values()]
    figure.add_bar(
        y=list(values),
        x=list(values.values()),
        orientation="h",
        marker_color=BLUE,
        text=labels,
        cliponaxis=False,
    )
    return figure.update_yaxes(autorange="reversed", showgrid=False, ticks="", ticksuffix=" ")


def strategies(solution: Solution) -> go.Figure:
    """Each feasible strategy's least cost."""
    options = solution.comparison or [solution]
    return _bars({each.strategy.title(): each.metrics.tessac for each in options if each.metrics}, "")


def cost_breakdown(result: Solution | Evaluation | Refinement) -> go.Figure:
    """The four parts of a policy's cost."""
    costs = result.costs if isinstance(result.costs, dict) else vars(result.costs) if result.costs else {}
    return _bars({name.title(): cost for name, cost in costs.items()}, "")


def cost_map(result: CostMap) -> go.Figure:
    """The least cost by number and altitude of parking orbits. A blank cell has no feasible policy."""
    figure = _figure("Parking altitude (km)", "Parking orbits (number)", 400, legend=True)
    cells = [
        (cost, km, orbits)
        for orbits, row in zip(result.parking_orbits, result.tessac, strict=True)
        for km, cost in zip(result.parking_altitude_km, row, strict=True)
        if not math.isnan(cost)
    ]
    figure.add_heatmap(
        x=result.parking_altitude_km,
        y=result.parking_orbits,
        z=result.tessac,
        colorscale="Viridis",
        reversescale=True,
        colorbar={"title": {"text": _COST, "side": "right"}, "thickness": 12},
        hovertemplate="%{y} orbits at %{x} km: %{z:,.1f} M$ a year<extra></extra>",
        hoverongaps=False,
    )
    if cells:
        _, km, orbits = min(cells)
        marker = {"symbol": "star", "size": 14, "color": "white", "line": {"color": "black", "width": 1.5}}
        figure.add_scatter(
            x=[km], y=[orbits], mode="markers", marker=marker, name="Optimum", hoverinfo="skip"
        )
    return figure.update_xaxes(showgrid=False).update_yaxes(showgrid=False)


def frontier(result: Frontier) -> go.Figure:
    """The least cost at each level of service (up to 99.99 %), or of spares."""
    points = result.points
    if result.against == "spares":
        figure, places = (
            _figure("Spares in orbit (satellites)", _COST),
            [point.metrics.total_spares for point in points],
        )
    else:
        figure, goal = _figure("Plane fill rate (%)", _COST), result.scenario.service.plane_fill_rate
        points = points[: 1 + sum(point.metrics.plane_fill_rate < max(0.9999, goal) for point in points)]
        # Equal steps cut the unfilled share by equal factors, which spreads out the rates near 100 %.
        places = [_nines(point.metrics.plane_fill_rate) for point in points]
        ticks = [50, 80, 90, 95, 98, 99, 99.5, 99.9, 99.99, 99.999]
        figure.update_xaxes(
            tickvals=[_nines(tick / 100) for tick in ticks], ticktext=[f"{tick:g}" for tick in ticks]
        )
        figure.add_vline(
            _nines(goal), line={"dash": "dash", "color": GREY, "width": 1}, annotation_text="Target"
        )
    return figure.add_scatter(
        x=places,
        y=[point.metrics.tessac for point in points],
        mode="lines+markers",
        line={"shape": "vh", "color": BLUE},
        marker_size=4,
        text=[f"{brief(p.policy)}<br>fill rate {100 * p.metrics.plane_fill_rate:.3f} %" for p in points],
        hovertemplate="%{y:,.1f} M$ a year<br>%{text}<extra></extra>",
    )


def _nines(rate: float) -> float:
    return -math.log10(max(1 - rate, 1e-9))


def switch_points(result: Sweep) -> go.Figure:
    """The least cost along a sweep of a price, with a mark wherever the optimal policy changes."""
    if not result.segments:
        raise InputError("there is nothing to draw: only a feasible sweep of a price has switch points")
    segments, (name, unit) = result.segments, _INPUTS[result.key]
    figure = _figure(f"{name} ({unit})", _COST, legend=True)
    prices, costs = (
        [segments[0].from_, *(s.to for s in segments)],
        [segments[0].tessac_from, *(s.tessac_to for s in segments)],
    )
    figure.add_scatter(x=prices, y=costs, mode="lines", line_color=BLUE, name="Least cost")
    switches = [f"then {brief(segment.policy)}" for segment in segments[1:]]
    marker = {"symbol": "diamond", "size": 9, "color": VERMILION}
    figure.add_scatter(
        x=prices[1:-1], y=costs[1:-1], mode="markers", marker=marker, name="Switch of policy", text=switches
    )
    section, key = result.key.split(".")
    assumed = result.scenario.to_dict()[section][key]
    return figure.add_vline(
        assumed, line={"dash": "dash", "color": GREY, "width": 1}, annotation_text="Scenario"
    )


def sensitivity(result: Sensitivities) -> go.Figure:
    """How far the least cost moves when each input is a tenth lower or higher; the largest first."""
    base = result.tessac or 0.0
    changes = {
        _INPUTS[e.key][0]: [cost and cost - base for cost in (e.low_tessac, e.high_tessac)]
        for e in result.inputs
    }
    names = sorted(changes, key=lambda name: -max(abs(change or 0) for change in changes[name]))
    figure = _figure("Change in cost (M$ a year)", "", 110 + 32 * len(names), legend=True)
    for side, (label, colour, shape) in enumerate((("Input lower", BLUE, ""), ("Input higher", ORANGE, "/"))):
        marker = {"color": colour, "pattern": {"shape": shape, "size": 5}}
        figure.add_bar(
            y=names, x=[changes[name][side] for name in names], orientation="h", name=label, marker=marker
        )
    figure.update_xaxes(zeroline=True, zerolinecolor=GREY)
    return figure.update_yaxes(autorange="reversed", showgrid=False, ticks="", ticksuffix=" ")


def price_by_eta(result: Valuation) -> go.Figure:
    """The auxiliary launcher's worth against the share of launches that it is promised."""
    figure = _figure("eta (launches per primary launch)", "Worth (M$ a launch)", 280)
    points = [point for point in result.price_by_eta if point.auxiliary_price is not None]
    figure.add_scatter(
        x=[p.eta for p in points],
        y=[p.auxiliary_price for p in points],
        mode="markers",
        marker={"color": BLUE, "size": 9},
    )
    return figure.update_yaxes(rangemode="tozero")


def stock_trace(trace: DataFrame, policy: Policy) -> go.Figure:
    """A plane's and a parking orbit's stock, from `orbitspares.stock_trace`, with their reorder points."""
    parks = policy.k_r is not None
    figure = _figure("Time (years)", "Plane (spares)", 420 if parks else 300, legend=True)
    years = trace["year"].tolist()

    def level(value: int | None, name: str, dash: str, colour: str, axis: str) -> None:
        if value is not None:
            line = {"dash": dash, "color": colour, "width": 1.5}
            figure.add_scatter(
                x=[0, max(years, default=0)], y=[value, value], mode="lines", line=line, name=name, yaxis=axis
            )

    step = {"shape": "hv", "color": BLUE, "width": 1.5}
    figure.add_scatter(
        x=years, y=trace["plane_net_stock"].tolist(), mode="lines", line=step, showlegend=False, name="Plane"
    )
    level(policy.r1, "Order (R1)", "dash", ORANGE, "y")
    level(policy.r2, "Auxiliary (R2)", "dot", VERMILION, "y")
    figure.update_yaxes(zeroline=True, zerolinecolor=GREY)
    if parks:
        below = figure.layout.yaxis.to_plotly_json() | {
            "domain": [0, 0.42],
            "title": {"text": "Parking (batches)"},
        }
        figure.update_layout(yaxis={"domain": [0.5, 1]}, yaxis2=below, xaxis={"anchor": "y2"})
        figure.add_scatter(
            x=years,
            y=trace["parking_batches"].tolist(),
            mode="lines",
            line=step,
            yaxis="y2",
            showlegend=False,
            name="Parking",
        )
        level(policy.k_r, "Launch (kR)", "dashdot", GREEN, "y2")
    return figure
