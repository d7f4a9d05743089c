"""Plotly figures of the satellites themselves: where they are, how old, and when they are likely to end."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.likely_ends import Cohort, first_cohorts, likely_ends
from orbitspares.results.agenda import LIKELY, Flown, agenda
from orbitspares.views.figure_style import BLUE, DASHED, GREEN, GREY, ORANGE, VERMILION, new_figure
from orbitspares.views.mission_figures import start_year
from orbitspares.views.orders import ready_week
from orbitspares.views.wording import counted

_SHELL, _PARKING, _EARTH = 1.0, 0.66, 0.4
_LEAST_AGE_BARS = 8
_MOST_BARS = 48
_MOST_BARS_IN_A_BAND = 6
_LONGEST_VIEW = 1.5
"""The chart reaches at most so many times the mission's length past day one."""
_LABEL_SHARE = 0.04
"""A launch's label takes about this share of the chart's width."""
_PALE_BLUE = "#a9cfe6"
_ROW_PIXELS = 12
_LEAST_PLOT_PIXELS = 150
_MARGIN_PIXELS = 90
_LAUNCH_MARKS = {
    "Booked launch": {"symbol": "triangle-up", "color": GREEN},
    "To order now": {"symbol": "diamond", "color": VERMILION},
    "Likely launch": {"symbol": "triangle-up-open", "color": VERMILION},
}


def _ring(radius: float, angles: Any) -> dict[str, list[float]]:
    return {
        "x": (radius * np.cos(angles)).round(4).tolist(),
        "y": (radius * np.sin(angles)).round(4).tolist(),
    }


def constellation(plan: Flown) -> go.Figure:
    """Draw from above the pole where each plane and parking orbit crosses the equator northwards."""
    shell = plan.scenario.constellation
    policy = plan.policy
    figure = new_figure("", "", 380, legend=True)
    circle = np.linspace(0, 2 * np.pi, 121)
    strengths = " to ".join(dict.fromkeys(f"{end(plan.scenario.greatest_strengths):,}" for end in (min, max)))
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
            f"{counted(shell.planes, 'plane')} of {strengths} at {shell.altitude_km:g} km",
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


def fleet_ages(scenario: Scenario) -> go.Figure:
    today = scenario.today
    shell = scenario.constellation
    satellite = scenario.satellite
    if today is None:
        raise InputError("there is nothing to draw: only a scenario with [today] has a fleet in orbit")
    serving: list[float] = []
    spares: list[float] = []
    for ages, strength in zip(
        today.ages_by_plane(shell.planes, shell.strengths), shell.strengths, strict=True
    ):
        counting = len(ages) if scenario.service.spares_count else strength
        serving += ages[:counting]
        spares += ages[counting:]
    spares += [-today.years_until(each.launched) for each in today.parked]
    lives = {
        "Design life": satellite.design_life_years,
        "Wear-out scale": satellite.wear_out_years,
        "Retirement": satellite.retire_at_years,
    }
    oldest = max([*serving, *spares], default=0.0)
    marks = {name: age for name, age in lives.items() if age and age < 3 * (oldest + 1)}
    span = max([oldest, *marks.values()])
    width = next((each for each in (1, 0.5) if span / each >= _LEAST_AGE_BARS), 0.25)
    edges = width * np.arange(math.floor(oldest / width) + 2)
    figure = new_figure("Age today (years)", "Satellites", legend=True)
    tallest = np.histogram([*serving, *spares], edges)[0].max()
    for name, ages, colour, shape in (("In service", serving, BLUE, ""), ("Spares", spares, ORANGE, "/")):
        if ages:
            figure.add_bar(
                x=(edges[:-1] + width / 2).tolist(),
                y=np.histogram(ages, edges)[0].tolist(),
                width=0.9 * width,
                marker={"color": colour, "pattern": {"shape": shape, "size": 5}},
                name=name,
            )
    for (name, age), dash in zip(marks.items(), ("dash", "dot", "dashdot"), strict=False):
        figure.add_scatter(
            x=[age, age], y=[0, tallest], mode="lines", line=DASHED | {"dash": dash}, name=name
        )
    figure.update_xaxes(range=[0, span + 1.5 * width], showgrid=False)
    return figure.update_yaxes(rangemode="tozero").update_layout(barmode="stack", legend_traceorder="normal")


class Band(NamedTuple):
    """Neighbouring rows of the flyout chart: those of a plane, of several, or of parking."""

    rank: int
    name: str


def _band(place: int | str, width: int, planes: int) -> Band:
    """Return the band that holds a place, where each has up to `width` planes."""
    if isinstance(place, str):
        return Band(planes + 1, "Parking") if place == "parking" else Band(planes + 2, "Any plane")
    first = place - (place - 1) % width
    last = min(first + width - 1, planes)
    return Band(first, f"Plane {first}" if first == last else f"Planes {first}-{last}")


def _bars(cohorts: Sequence[Cohort], planes: int) -> tuple[int, list[list[Cohort]]]:
    """Return the planes in a band, and the finest groups that fit.

    They are single satellites, a plane's launches, its satellites of one age in years, or those of a band.
    """
    if len(cohorts) <= _MOST_BARS:
        return 1, [[each] for each in cohorts]
    width = 1
    years = 0
    while True:
        groups: dict[tuple[object, ...], list[Cohort]] = {}
        for each in cohorts:
            age = each.age // years if years else (each.age, each.design_life_years, each.retires)
            groups.setdefault((_band(each.plane, width, planes), age), []).append(each)
        if len(groups) <= _MOST_BARS:
            return width, sorted(groups.values(), key=lambda group: -group[0].age)
        if years == 0 or len(groups) > _MOST_BARS_IN_A_BAND * math.ceil(planes / width + 1):
            years += 1
        else:
            width += 1


def _launches(plan: Flown) -> Iterator[tuple[str, int | str, float, int]]:
    """Yield each booked or likely launch: its kind, its place, the year of its flight, and its load."""
    scenario = plan.scenario
    today = plan.scenario.today
    for booking in today.booked if today else ():
        assert today
        yield "Booked launch", booking.to, today.years_until(booking.date), booking.satellites
    for each in agenda(plan):
        if each.launcher and each.to and each.chance >= LIKELY:
            wait = 0.0 if each.flight else scenario.launcher(each.launcher).mean_wait_weeks
            week = ready_week(scenario, each) + wait
            yield (
                "To order now" if each.is_now else "Likely launch",
                each.to,
                week / WEEKS_PER_YEAR,
                each.satellites,
            )


def flyout(scenario: Scenario, plan: Flown | None = None) -> go.Figure:
    """Draw a bar from launch to the median end, and its 10th to 90th percentile, with the next launches."""
    if scenario.mission is None:
        raise InputError(
            "there is nothing to draw: only a scenario with [mission] has satellites that fly out"
        )
    planes = scenario.constellation.planes
    start = start_year(scenario)
    width, groups = _bars(
        first_cohorts(scenario, plan.policy.carried_spares if plan and plan.policy else 0), planes
    )
    launches = list(_launches(plan)) if plan else []
    bands = [_band(group[0].plane, width, planes) for group in groups]
    launch_bands = {_band(place, width, planes) for _, place, _, _ in launches}
    figure = new_figure("" if scenario.today else "Years from the start", "", legend=True)
    rows, launch_rows = _lay_out(figure, bands, launch_bands)
    sizes = [sum(each.satellites for each in group) for group in groups]
    launched = np.array(
        [
            start - np.average([each.age for each in group], weights=[each.satellites for each in group])
            for group in groups
        ]
    )
    early, median, late = start + likely_ends(scenario, groups).T
    figure.add_bar(
        y=rows,
        base=launched.tolist(),
        x=(median - launched).tolist(),
        orientation="h",
        width=0.8,
        marker_color=_PALE_BLUE,
        text=[f"{size:,}" if max(sizes) > 1 else "" for size in sizes],
        textposition="inside",
        insidetextanchor="start",
        constraintext="none",
        textangle=0,
        textfont={"size": 9},
        hoverinfo="skip",
        name="Launch to median end",
    )
    figure.add_scatter(
        x=[at for ends in zip(early.tolist(), late.tolist(), strict=True) for at in (*ends, None)],
        y=[at for each in rows for at in (each, each, None)],
        mode="lines+markers",
        line={"color": BLUE, "width": 1},
        marker={"symbol": "line-ns", "size": 5, "line": {"color": BLUE, "width": 1}},
        hoverinfo="x",
        name="8 ends in 10",
    )
    last = max([scenario.mission.years, *(year for _, _, year, _ in launches)])
    first = launched.min(initial=start) - start
    last = min(max(last, late.max(initial=start) - start), _LONGEST_VIEW * last)
    _add_launches(
        figure,
        [
            (kind, launch_rows[_band(place, width, planes)], start + year, load)
            for kind, place, year, load in launches
        ],
        last - first,
    )
    for year in (0.0, scenario.mission.years):
        figure.add_vline(start + year, line=DASHED)
    margin = _LABEL_SHARE * (last - first)
    figure.update_xaxes(
        range=[start + first - margin / 4, start + last + margin],
        tickformat="d" if last - first > _LEAST_AGE_BARS else None,
    )
    return figure.update_layout(legend_traceorder="normal")


def _lay_out(
    figure: go.Figure, bands: Sequence[Band], with_launches: set[Band]
) -> tuple[list[int], dict[Band, int]]:
    """Shade and name the bands. Return the row of each bar, and that of each band's launches."""
    rows = [0] * len(bands)
    launch_rows = {}
    ticks = {}
    row = 0
    for number, band in enumerate(sorted({*bands, *with_launches})):
        top = row
        for at in (at for at, each in enumerate(bands) if each == band):
            rows[at] = row
            row += 1
        if band in with_launches:
            launch_rows[band] = row
            row += 1
        ticks[band.name] = (top + row - 1) / 2
        if number % 2:
            shade = {"fillcolor": "#f0f0f0", "line_width": 0, "layer": "below"}
            figure.add_hrect(top - 0.5, row - 0.5, exclude_empty_subplots=False, **shade)
    names = {
        "tickvals": list(ticks.values()),
        "ticktext": list(ticks),
        "ticksuffix": " ",
        "tickfont_size": 10,
    }
    figure.update_yaxes(range=[row - 0.5, -0.5], showgrid=False, ticks="", **names)
    figure.update_layout(height=_MARGIN_PIXELS + max(_ROW_PIXELS * row, _LEAST_PLOT_PIXELS))
    return rows, launch_rows


def _add_launches(
    figure: go.Figure, launches: Sequence[tuple[str, int, float, int]], years_shown: float
) -> None:
    """Mark each launch in its row. Those that would overlap share one label, which adds up their loads."""
    for kind, marker in _LAUNCH_MARKS.items():
        if own := [each for each in launches if each[0] == kind]:
            _, rows, years, loads = zip(*own, strict=True)
            figure.add_scatter(
                x=years,
                y=rows,
                mode="markers",
                marker=marker | {"size": 9},
                text=loads,
                hoverinfo="x+text",
                name=kind,
            )
    labels: list[tuple[int, float, int]] = []
    for _, row, year, load in sorted(launches, key=lambda each: each[1:]):
        is_crowded = labels and labels[-1][0] == row and year - labels[-1][1] < _LABEL_SHARE * years_shown
        labels.append((row, year, load + labels.pop()[2] if is_crowded else load))
    figure.add_scatter(
        x=[year for _, year, _ in labels],
        y=[row for row, _, _ in labels],
        text=[f"  {load:,}" for _, _, load in labels],
        mode="text",
        textposition="middle right",
        textfont={"size": 10},
        showlegend=False,
        hoverinfo="skip",
    )
