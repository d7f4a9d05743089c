"""Plotly figures of costs, studies and stocks, under the paper's model and the physical one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.questions import is_held_by_year
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep
from orbitspares.results.planning import Plan
from orbitspares.views import plan_wording as words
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
from orbitspares.views.plan_parts import COST_NAMES
from orbitspares.views.wording import brief

if TYPE_CHECKING:
    from pandas import DataFrame

    from orbitspares.planning.parking_maps import ParkingMap
    from orbitspares.planning.what_ifs import Influence
    from orbitspares.results.solving import Solution
    from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep

_MOST_WHOLE_TICKS = 8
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


def strategies(result: Solution | Plan) -> go.Figure:
    """Draw each feasible strategy's least cost."""
    if not isinstance(result, Plan):
        optima = result.comparison or [result]
        return cost_bars({each.strategy.title(): each.metrics.tessac for each in optima if each.metrics})
    options = [each for each in (result, *result.alternatives) if each.metrics]
    rules = {words.rule_name(each.policy) for each in options if each.policy}
    costs: dict[str, float] = {}
    for each in options:
        assert each.metrics and each.policy
        name = words.STRATEGY_NAMES[each.strategy or "none"]
        if len(rules) > 1 and each.strategy != "none":
            name += f", {words.rule_name(each.policy)}"
        if name in costs:
            name += ", without the fleet's limits"
        costs[name] = each.metrics.annual_cost
    return cost_bars(costs, [words.figure(each, "annual_cost") for each in options])


def cost_breakdown(result: Any) -> go.Figure:
    """Draw the four parts of a policy's cost."""
    costs = result.costs if isinstance(result.costs, dict) else vars(result.costs) if result.costs else {}
    if not isinstance(getattr(result, "policy", None), TopUpPolicy):
        return cost_bars({name.title(): cost for name, cost in costs.items()})
    named = {COST_NAMES[name].capitalize(): cost for name, cost in costs.items()}
    return cost_bars(named, [words.money(result, cost) for cost in costs.values()])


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


def parking_map(cells: ParkingMap, plan: Plan) -> go.Figure:
    """Costs are in whole per cent above the plan, which is as fine as short searches can tell."""
    assert plan.metrics and plan.policy
    extra = np.maximum(100 * (np.array(cells.annual_cost) / (plan.metrics.annual_cost or 1) - 1), 0)
    labels = [
        ["" if math.isnan(each) else f"+{each:.0f} %" if each >= 1 else "under<br>+1 %" for each in row]
        for row in extra
    ]
    x = [f"{km:g}" for km in cells.parking_altitude_km]
    y = [str(count) for count in cells.parking_orbits]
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


def frontier(result: Frontier | PhysicalFrontier) -> go.Figure:
    if not isinstance(result, PhysicalFrontier):
        return _proven_frontier(result)
    return _budget_frontier(result) if result.against == "budget" else _confirmed_frontier(result)


def _budget_frontier(result: PhysicalFrontier) -> go.Figure:
    """Draw the service that each budget buys: its mean, and that of the lowest year."""
    figure = new_figure(
        "Budget (M$ a year)", f"{words.SERVICE_NAMES[result.metric].capitalize()} (%)", legend=True
    )
    means = [getattr(point.metrics, result.metric) for point in result.points]
    lowest = [point.lowest_service for point in result.points]
    for name, rates, colour, symbol in (
        ("Mean", means, BLUE, "circle"),
        ("Lowest year", lowest, VERMILION, "diamond"),
    ):
        figure.add_scatter(
            x=[point.target for point in result.points],
            y=[rate and 100 * rate for rate in rates],
            name=name,
            mode="lines+markers",
            line={"color": colour, "dash": "dot", "width": 1},
            marker={"size": 9, "symbol": symbol},
            hovertemplate="%{y:.1f} % for %{x:,.4g} M$ a year",
        )
    if goal := result.scenario.service.targets.get(result.metric):
        figure.add_hline(100 * goal, line=DASHED, annotation_text="Target", annotation_position="top left")
    if plan := result.without_budget:
        figure.add_vline(
            plan.target,
            line=DASHED,
            annotation_text="Cost with no budget",
            annotation_position="bottom right",
        )
    return figure


def _proven_frontier(result: Frontier) -> go.Figure:
    """Draw the least cost at each level of service (up to 99.99 %), or of spares."""
    points = result.points
    if result.against == "spares":
        figure = new_figure("Spares in orbit (satellites)", COST)
        places = [point.metrics.total_spares for point in points]
    else:
        figure = new_figure("Plane fill rate (%)", COST)
        goal = result.scenario.service.plane_fill_rate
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


def _confirmed_frontier(result: PhysicalFrontier) -> go.Figure:
    points = [(point.target, point.metrics.annual_cost) for point in result.points if point.metrics]
    costs = [cost for _, cost in points]
    own = result.scenario.service.targets.get(result.metric)
    if result.against == "spares":
        when = " in the fullest year" if is_held_by_year(result.scenario) else ""
        figure = new_figure(f"Spares in orbit{when} (satellites)", COST)
        places = [target for target, _ in points]
    else:
        figure = new_figure(f"{words.SERVICE_NAMES[result.metric].capitalize()} confirmed (%)", COST)
        with_service_axis(figure, own)
        places = [nines(target) for target, _ in points]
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


def switch_points(result: Sweep | PhysicalSweep) -> go.Figure:
    """Draw the least cost along a sweep of a price, with a mark wherever the best policy changes."""
    if not result.segments:
        raise InputError("there is nothing to draw: only a feasible sweep of a price has switch points")
    marks: dict[str, Any]
    if isinstance(result, PhysicalSweep):
        costs = [result.segments[0].annual_cost_from, *(each.annual_cost_to for each in result.segments)]
        spans = [(each.to, *each.to_interval) for each in result.segments if each.to_interval]
        errors = {
            "arrayminus": [at - low for at, low, _ in spans],
            "array": [high - at for at, _, high in spans],
        }
        marks = {"name": "Switch of plan", "error_x": errors | {"symmetric": False}}
    else:
        costs = [result.segments[0].tessac_from, *(each.tessac_to for each in result.segments)]
        marks = {
            "name": "Switch of policy",
            "text": [f"then {brief(each.policy)}" for each in result.segments[1:]],
        }
    name, unit = _INPUTS.get(result.key, (result.key, "M$"))
    prices = [result.segments[0].from_, *(each.to for each in result.segments)]
    figure = new_figure(f"{name} ({unit})", COST, legend=True)
    figure.add_scatter(x=prices, y=costs, mode="lines", line_color=BLUE, name="Least cost")
    marker = {"symbol": "diamond", "size": 9, "color": VERMILION}
    figure.add_scatter(x=prices[1:-1], y=costs[1:-1], mode="markers", marker=marker, **marks)
    section, key = result.key.split(".")
    if (own := result.scenario.to_dict().get(section, {}).get(key)) is not None:
        figure.add_vline(own, line=DASHED, annotation_text="Scenario")
    return figure


def price_by_eta(points: Iterable[Any], x_title: str) -> go.Figure:
    """Draw the points of either model's `price_by_eta`."""
    priced = [point for point in points if point.auxiliary_price is not None]
    figure = new_figure(x_title, "Worth (M$ a launch)", 280)
    figure.add_scatter(
        x=[point.eta for point in priced],
        y=[point.auxiliary_price for point in priced],
        mode="markers",
        marker={"color": BLUE, "size": 9},
    )
    return figure.update_yaxes(rangemode="tozero")


def _tornado(x_title: str, changes: dict[str, list[float | None]]) -> go.Figure:
    """Draw, for each input, the change when it is lower and when it is higher."""
    figure = new_figure(x_title, "", 110 + 32 * len(changes), legend=True)
    for side, (label, colour, shape) in enumerate((("Input lower", BLUE, ""), ("Input higher", ORANGE, "/"))):
        marker = {"color": colour, "pattern": {"shape": shape, "size": 5}}
        sizes = [both[side] for both in changes.values()]
        figure.add_bar(y=list(changes), x=sizes, orientation="h", name=label, marker=marker)
    figure.update_xaxes(zeroline=True, zerolinecolor=GREY)
    return figure.update_yaxes(autorange="reversed", showgrid=False, ticks="", ticksuffix=" ")


def sensitivity(result: Sensitivities) -> go.Figure:
    """Draw how far the least cost moves when each input is a tenth lower or higher, the largest first."""
    base = result.tessac or 0.0
    changes = {
        _INPUTS[each.key][0]: [cost and cost - base for cost in (each.low_tessac, each.high_tessac)]
        for each in result.inputs
    }
    names = sorted(changes, key=lambda name: -max(abs(change or 0) for change in changes[name]))
    return _tornado("Change in cost (M$ a year)", {name: changes[name] for name in names})


def influences(rows: Sequence[Influence]) -> go.Figure:
    changes = {
        row.input.name: [
            100 * each.change if each and each.change and each.is_clear else None
            for each in (row.lower, row.higher)
        ]
        for row in rows
    }
    return _tornado("Change in the least cost (%)", changes)


def stock_trace(trace: DataFrame, policy: Policy | TopUpPolicy, years: float = 0) -> go.Figure:
    """Draw a plane's and a parking orbit's stock, on to `years` if the last event is earlier."""
    in_batches = isinstance(policy, Policy)
    times = trace["year"].tolist()
    end = max([years, *times[-1:]])
    figure = new_figure(
        "Time (years)", "Spares in one plane", 420 if policy.parking_orbits else 290, legend=True
    )

    def add_stock(column: str, axis: str) -> None:
        stock = trace[column].tolist()
        drawn_on = times and end > times[-1]
        figure.add_scatter(
            x=[*times, end] if drawn_on else times,
            y=[*stock, stock[-1]] if drawn_on else stock,
            mode="lines",
            line={"shape": "hv", "color": BLUE, "width": 1.5},
            showlegend=False,
            hoverinfo="x+y",
            yaxis=axis,
        )
        is_small = max([1, *stock]) - min([0, *stock]) < _MOST_WHOLE_TICKS
        ticks = {
            "zeroline": True,
            "zerolinecolor": GREY,
            "rangemode": "tozero",
            "dtick": 1 if is_small else None,
        }
        figure.layout[axis.replace("y", "yaxis")].update(ticks)

    def add_level(value: int | None, name: str, dash: str, colour: str, axis: str) -> None:
        if value is not None:
            line = {"dash": dash, "color": colour, "width": 1.5}
            figure.add_scatter(x=[0, end], y=[value, value], mode="lines", line=line, name=name, yaxis=axis)

    add_stock("plane_net_stock", "y")
    if isinstance(policy, Policy):
        add_level(policy.r1, "Order (R1)", "dash", ORANGE, "y")
        add_level(policy.r2, "Auxiliary (R2)", "dot", VERMILION, "y")
    if policy.parking_orbits:
        two_panels(figure, "Parking (batches)" if in_batches else "In one parking orbit")
        add_stock("parking_batches" if in_batches else "parking_stock", "y2")
    if isinstance(policy, Policy):
        add_level(policy.k_r, "Launch (kR)", "dashdot", GREEN, "y2")
    return figure
