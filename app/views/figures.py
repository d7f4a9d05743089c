"""Plotly figures of the paper's results."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.views.figure_style import (
    BLUE,
    COST,
    DASHED,
    GREEN,
    GREY,
    ORANGE,
    STAR,
    VERMILION,
    cost_bars,
    new_figure,
    nines,
    two_panels,
    with_service_axis,
)
from orbitspares.views.wording import brief

if TYPE_CHECKING:
    from pandas import DataFrame

    from orbitspares.formulation.paper.policy import Policy
    from orbitspares.results.refining import Refinement
    from orbitspares.results.solving import Evaluation, Solution
    from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep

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


def strategies(solution: Solution) -> go.Figure:
    """Each feasible strategy's least cost."""
    options = solution.comparison or [solution]
    return cost_bars({each.strategy.title(): each.metrics.tessac for each in options if each.metrics})


def cost_breakdown(result: Solution | Evaluation | Refinement) -> go.Figure:
    """The four parts of a policy's cost."""
    costs = result.costs if isinstance(result.costs, dict) else vars(result.costs) if result.costs else {}
    return cost_bars({name.title(): cost for name, cost in costs.items()})


def cost_map(result: CostMap) -> go.Figure:
    """The least cost by number and altitude of parking orbits. A blank cell has no feasible policy."""
    figure = new_figure("Parking altitude (km)", "Parking orbits (number)", 400, legend=True)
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
        colorbar={"title": {"text": COST, "side": "right"}, "thickness": 12},
        hovertemplate="%{y} orbits at %{x} km: %{z:,.1f} M$ a year<extra></extra>",
        hoverongaps=False,
    )
    if cells:
        _, km, orbits = min(cells)
        figure.add_scatter(x=[km], y=[orbits], mode="markers", marker=STAR, name="Optimum", hoverinfo="skip")
    return figure.update_xaxes(showgrid=False).update_yaxes(showgrid=False)


def frontier(result: Frontier) -> go.Figure:
    """The least cost at each level of service (up to 99.99 %), or of spares."""
    points = result.points
    if result.against == "spares":
        figure, places = (
            new_figure("Spares in orbit (satellites)", COST),
            [point.metrics.total_spares for point in points],
        )
    else:
        figure, goal = new_figure("Plane fill rate (%)", COST), result.scenario.service.plane_fill_rate
        points = points[: 1 + sum(point.metrics.plane_fill_rate < max(0.9999, goal) for point in points)]
        places = [nines(point.metrics.plane_fill_rate) for point in points]
        with_service_axis(figure, goal)
    return figure.add_scatter(
        x=places,
        y=[point.metrics.tessac for point in points],
        mode="lines+markers",
        line={"shape": "vh", "color": BLUE},
        marker_size=4,
        text=[f"{brief(p.policy)}<br>fill rate {100 * p.metrics.plane_fill_rate:.3f} %" for p in points],
        hovertemplate="%{y:,.1f} M$ a year<br>%{text}<extra></extra>",
    )


def switch_points(result: Sweep) -> go.Figure:
    """The least cost along a sweep of a price, with a mark wherever the optimal policy changes."""
    if not result.segments:
        raise InputError("there is nothing to draw: only a feasible sweep of a price has switch points")
    segments, (name, unit) = result.segments, _INPUTS[result.key]
    figure = new_figure(f"{name} ({unit})", COST, legend=True)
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
    return figure.add_vline(assumed, line=DASHED, annotation_text="Scenario")


def sensitivity(result: Sensitivities) -> go.Figure:
    """How far the least cost moves when each input is a tenth lower or higher; the largest first."""
    base = result.tessac or 0.0
    changes = {
        _INPUTS[e.key][0]: [cost and cost - base for cost in (e.low_tessac, e.high_tessac)]
        for e in result.inputs
    }
    names = sorted(changes, key=lambda name: -max(abs(change or 0) for change in changes[name]))
    figure = new_figure("Change in cost (M$ a year)", "", 110 + 32 * len(names), legend=True)
    for side, (label, colour, shape) in enumerate((("Input lower", BLUE, ""), ("Input higher", ORANGE, "/"))):
        marker = {"color": colour, "pattern": {"shape": shape, "size": 5}}
        figure.add_bar(
            y=names, x=[changes[name][side] for name in names], orientation="h", name=label, marker=marker
        )
    figure.update_xaxes(zeroline=True, zerolinecolor=GREY)
    return figure.update_yaxes(autorange="reversed", showgrid=False, ticks="", ticksuffix=" ")


def stock_trace(trace: DataFrame, policy: Policy) -> go.Figure:
    """A plane's and a parking orbit's stock, from `orbitspares.stock_trace`, with their reorder points."""
    parks = policy.k_r is not None
    figure = new_figure("Time (years)", "Plane (spares)", 420 if parks else 300, legend=True)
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
        two_panels(figure, "Parking (batches)")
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
