"""Plotly figures of a plan and of the studies about it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.parking_maps import ParkingMap
from orbitspares.planning.what_ifs import Influence
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep
from orbitspares.results.planning import Plan
from orbitspares.results.simulating import TopUpSimulation
from orbitspares.views import plan_wording as words
from orbitspares.views.figure_style import (
    BLUE,
    COST,
    GREY,
    ORANGE,
    VERMILION,
    cost_bars,
    new_figure,
    nines,
    two_panels,
    with_service_axis,
)
from orbitspares.views.plan_parts import COST_NAMES, money
from orbitspares.views.wording import counted

if TYPE_CHECKING:
    from pandas import DataFrame

_SHELL, _PARKING, _EARTH = 1.0, 0.66, 0.4


def _ring(radius: float, angles: Any) -> dict[str, list[float]]:
    return {
        "x": (radius * np.cos(angles)).round(4).tolist(),
        "y": (radius * np.sin(angles)).round(4).tolist(),
    }


def constellation(plan: Plan | TopUpSimulation) -> go.Figure:
    """From above the pole: where each plane and parking orbit crosses the equator northwards."""
    shell, policy = plan.scenario.constellation, plan.policy
    figure, circle = new_figure("", "", 380, legend=True), np.linspace(0, 2 * np.pi, 121)
    quiet = {"mode": "lines", "showlegend": False, "hoverinfo": "skip"}
    figure.add_scatter(
        **_ring(_EARTH, circle), fill="toself", fillcolor="#e8eef2", line={"color": "#c4ced6"}, **quiet
    )
    figure.add_annotation(x=0, y=0, text="Earth", showarrow=False, font={"color": GREY})
    above = bool(policy and (policy.parking_altitude_km or 0) > shell.altitude_km)
    outer, inner = (_PARKING, _SHELL) if above else (_SHELL, _PARKING)
    spread = 2 * np.pi if shell.pattern == "delta" else np.pi
    rings = [
        (
            outer,
            np.arange(shell.planes) * spread / shell.planes,
            BLUE,
            "circle",
            f"{counted(shell.planes, 'plane')} at {shell.altitude_km:g} km",
        )
    ]
    if policy and policy.parking_orbits:
        name = f"{counted(policy.parking_orbits, 'parking orbit')} at {policy.parking_altitude_km:g} km"
        angles = (np.arange(policy.parking_orbits) + 0.25) * 2 * np.pi / policy.parking_orbits
        rings.append((inner, angles, ORANGE, "diamond", name))
        arrow = {
            "showarrow": True,
            "arrowhead": 2,
            "arrowwidth": 1.5,
            "arrowcolor": GREY,
            "axref": "x",
            "ayref": "y",
            "text": "",
        }
        along = np.array([math.cos(angles[0]), math.sin(angles[0])])
        (x, y), (ax, ay) = along * (outer + (inner - outer) * 0.12), along * (inner + (outer - inner) * 0.12)
        figure.add_annotation(x=x, y=y, ax=ax, ay=ay, **arrow)
    for radius, angles, colour, symbol, name in rings:
        figure.add_scatter(
            **_ring(radius, circle), line={"color": colour, "width": 1, "dash": "dot"}, **quiet
        )
        marker = {"color": colour, "symbol": symbol, "size": float(np.clip(500 / len(angles), 3, 11))}
        figure.add_scatter(
            **_ring(radius, angles), mode="markers", marker=marker, name=name, hoverinfo="skip"
        )
    hidden = {"visible": False, "range": [-1.08, 1.08], "fixedrange": True, "constrain": "domain"}
    return figure.update_layout(xaxis=hidden, yaxis=hidden | {"scaleanchor": "x"})


def strategies(plan: Plan) -> go.Figure:
    options, costs = [each for each in (plan, *plan.alternatives) if each.metrics], dict[str, float]()
    looks_ahead = [bool(each.policy and each.policy.looks_ahead) for each in options]
    for each, looks in zip(options, looks_ahead, strict=True):
        assert each.metrics
        name = words.STRATEGY_NAMES[each.strategy or "none"]
        name += ", fixed levels" * (any(looks_ahead) and not looks and each.strategy != "none")
        costs[name + ", without the fleet's limits" * (name in costs)] = each.metrics.annual_cost
    return cost_bars(costs, [words.figure(each, "annual_cost") for each in options])


def cost_breakdown(plan: Any) -> go.Figure:
    costs = {COST_NAMES[name].capitalize(): cost for name, cost in (plan.costs or {}).items()}
    return cost_bars(costs, [money(plan, cost) for cost in costs.values()])


def frontier(result: PhysicalFrontier) -> go.Figure:
    points = [(point.target, point.metrics.annual_cost) for point in result.points if point.metrics]
    costs, own = [cost for _, cost in points], result.scenario.service.targets.get(result.metric)
    if result.against == "spares":
        figure, places = new_figure("Spares in orbit (satellites)", COST), [target for target, _ in points]
    else:
        figure = new_figure(f"{words.SERVICE_NAMES[result.metric].capitalize()} confirmed (%)", COST)
        figure, places = with_service_axis(figure, own), [nines(target) for target, _ in points]
    labels = [f"{words.figure(point, 'annual_cost')} M$ a year" for point in result.points]
    return figure.add_scatter(
        x=places,
        y=costs,
        mode="lines+markers",
        line={"color": BLUE, "dash": "dot", "width": 1},
        marker_size=9,
        text=labels,
        hoverinfo="text",
    )


def switch_points(result: PhysicalSweep) -> go.Figure:
    if not (segments := result.segments):
        raise InputError("there is nothing to draw: only a feasible sweep of a price has switch points")
    figure = new_figure(f"{result.key} (M$)", COST, legend=True)
    prices = [segments[0].from_, *(each.to for each in segments)]
    costs = [segments[0].annual_cost_from, *(each.annual_cost_to for each in segments)]
    figure.add_scatter(x=prices, y=costs, mode="lines", line_color=BLUE, name="Least cost")
    spans = [
        (each.to - each.to_interval[0], each.to_interval[1] - each.to)
        for each in segments
        if each.to_interval
    ]
    errors = {
        "symmetric": False,
        "arrayminus": [low for low, _ in spans],
        "array": [high for _, high in spans],
    }
    marker = {"symbol": "diamond", "size": 9, "color": VERMILION}
    return figure.add_scatter(
        x=prices[1:-1], y=costs[1:-1], mode="markers", marker=marker, error_x=errors, name="Switch of plan"
    )


def parking_map(cells: ParkingMap, plan: Plan) -> go.Figure:
    """In whole per cent above the plan, which is as fine as short searches can tell."""
    assert plan.metrics and plan.policy
    extra = np.maximum(100 * (np.array(cells.annual_cost) / (plan.metrics.annual_cost or 1) - 1), 0)
    labels = [
        ["" if math.isnan(each) else f"+{each:.0f} %" if each >= 1 else "under<br>+1 %" for each in row]
        for row in extra
    ]
    x, y = [f"{km:g}" for km in cells.parking_altitude_km], [str(count) for count in cells.parking_orbits]
    own = f"{plan.policy.parking_altitude_km or 0:g}", str(plan.policy.parking_orbits)
    figure = new_figure("Parking altitude (km)", "Parking orbits", 110 + 44 * len(y))
    labels[y.index(own[1])][x.index(own[0])] = "<b>the<br>plan</b>"
    shade = np.log1p(extra)
    figure.add_heatmap(
        x=x,
        y=y,
        z=[[None if math.isnan(each) else each for each in row] for row in shade.tolist()],
        text=labels,
        texttemplate="%{text}",
        textfont={"size": 11, "color": "#222"},
        colorscale=[[0, "#f3f8fb"], [1, ORANGE]],
        zmin=0,
        zmax=math.log1p(max(float(np.nanmax(extra)), 10)),
        showscale=False,
        xgap=2,
        ygap=2,
        hoverinfo="skip",
    )
    axis = {"type": "category", "showgrid": False, "ticks": "", "showline": False}
    return figure.update_xaxes(axis).update_yaxes(axis)


def influences(rows: Sequence[Influence]) -> go.Figure:
    figure = new_figure("Change in the least cost (%)", "", 100 + 32 * len(rows), legend=True)
    for side, colour, shape in (("lower", BLUE, ""), ("higher", ORANGE, "/")):
        effects = (getattr(row, side) for row in rows)
        figure.add_bar(
            y=[row.input.name for row in rows],
            x=[100 * each.change if each and each.change and each.is_clear else None for each in effects],
            orientation="h",
            name=f"Input {side}",
            marker={"color": colour, "pattern": {"shape": shape, "size": 5}},
            hoverinfo="skip",
        )
    figure.update_xaxes(zeroline=True, zerolinecolor=GREY)
    return figure.update_yaxes(autorange="reversed", showgrid=False, ticks="", ticksuffix=" ")


def stock_trace(trace: "DataFrame", policy: TopUpPolicy, years: float = 0) -> go.Figure:
    """Drawn on to `years`, if the last event is earlier."""
    parks, times = bool(policy.parking_orbits), trace["year"].tolist()
    figure = new_figure("Time (years)", "Spares in one plane", 420 if parks else 280)
    step = {"mode": "lines", "line": {"shape": "hv", "color": BLUE, "width": 1.5}, "hoverinfo": "skip"}
    times.append(max(years, times[-1]))
    stock, parked = (
        [*trace[name].tolist(), int(trace[name].iloc[-1])] for name in ("plane_net_stock", "parking_stock")
    )
    figure.add_scatter(x=times, y=stock, **step)
    low, high = min(*stock, 0) - 0.4, max(*stock, 1) + 0.4
    figure.update_yaxes(
        zeroline=True, zerolinecolor=GREY, range=[low, high], dtick=1 if high - low < 8 else None
    )
    if parks:
        two_panels(figure, "In one parking orbit").add_scatter(x=times, y=parked, yaxis="y2", **step)
        figure.layout.yaxis2.update(
            range=[-0.04 * max(*parked, 1), 1.06 * max(*parked, 1)], dtick=1 if max(parked) < 6 else None
        )
    return figure
