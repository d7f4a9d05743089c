"""What the results of simulation say."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from orbitspares.terminal import parts
from orbitspares.terminal.blocks import Block, Heading, Table
from orbitspares.terminal.wording import amount, counted, fill, percent, target

if TYPE_CHECKING:
    from orbitspares import Refinement, Simulation, Validation

_METRICS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "tessac": ("Cost, M$ a year", amount),
    "plane_fill_rate": ("Plane fill rate", fill),
    "parking_fill_rate": ("Parking fill rate", fill),
    "plane_stock": ("Spares in a plane", partial(amount, decimals=3)),
    "parking_stock_batches": ("Batches in a parking orbit", partial(amount, decimals=3)),
    "total_spares": ("Spares in orbit", partial(amount, decimals=1)),
    "p2": ("Cycles with an auxiliary order", percent),
    "primary_launches_per_year": ("Primary launches a year", partial(amount, decimals=3)),
    "auxiliary_launches_per_year": ("Auxiliary launches a year", partial(amount, decimals=3)),
    "time_below_strength": ("Time a plane is below strength", percent),
    "missing_satellites": ("Satellites missing, on average", partial(amount, decimals=3)),
    "outages_per_year": ("Outages a year, in all planes", amount),
    "mean_outage_weeks": ("Mean outage, weeks", amount),
}
_ERRORS = {
    "parking_demand_percent": "Parking demand, %",
    "plane_stock_percent": "Plane stock, %",
    "parking_stock_percent": "Parking stock, %",
    "tessac_percent": "TESSAC, %",
    "plane_fill_rate_points": "Plane fill rate, points",
    "parking_fill_rate_points": "Parking fill rate, points",
    "p2_points": "p2, points",
}


def measured_table(metrics: Any, intervals: Mapping[str, Any], equations: Any = None) -> Table:
    rows = []
    for name, (label, show) in _METRICS.items():
        if (value := getattr(metrics, name)) is not None:
            ends = (
                " to ".join(show(end) for end in intervals[name]).replace(" % to", " to")
                if intervals[name]
                else "-"
            )
            rows.append(
                [label, show(value), ends, *([show(getattr(equations, name, None))] if equations else [])]
            )
    columns = ("", "Simulated", "95 % interval", *(["Equations"] if equations else []))
    return Table(columns, rows, "<>>>"[: len(columns)])


def _percentiles(label: str, values: Mapping[str, float]) -> list[str]:
    shown = ", ".join(f"{name} {amount(value, 1)}" for name, value in values.items())
    return [f"{label}: {shown}."] if values else []


def simulate(result: Simulation) -> list[Block]:
    return [
        Heading(result.scenario.name),
        (
            f"{counted(result.runs, 'run')} of {result.years:,g} years, each after a warm-up of "
            f"{result.warm_up_years:,.0f}; seed {result.seed}."
        ),
        *parts.plan_part(result.scenario, result.policy),
        Heading("Performance"),
        measured_table(result.metrics, result.intervals, result.equations),
        "",
        *_percentiles("Percentiles of one year's cost, M$", result.yearly_cost),
        *_percentiles("Percentiles of an outage, weeks", result.outage_weeks),
    ]


def refined_text(result: Refinement) -> list[Block]:
    goal = target(result.scenario.service.plane_fill_rate)
    if result.metrics is None:
        best = (
            f" The best fill rate seen was {fill(result.best_fill_rate)}."
            if result.best_fill_rate is not None
            else ""
        )
        return [
            (
                f"No policy was found that holds a plane fill rate of {goal} in simulation.{best} Widen the "
                "ranges (search.r1 first), loosen any limits, raise --effort, or try --strategy direct."
            )
        ]
    return [
        (
            f"This policy costs {amount(result.metrics.tessac)} M$ a year and is verified by simulation: on "
            f"fresh seeds its plane fill rate is {fill(result.metrics.plane_fill_rate)}, and at least "
            f"{fill(result.lower_bound)} with 95 % confidence, against a target of {goal}. It is the best "
            f"of {result.designs_tried:,} designs tried; a cheaper one may exist."
        )
    ]


def refine(result: Refinement) -> list[Block]:
    blocks: list[Block] = [Heading(result.scenario.name), *refined_text(result)]
    if not (result.policy and result.metrics and result.intervals and result.costs):
        return blocks
    if solved := result.equations_optimum.metrics:
        difference = result.metrics.tessac - solved.tessac
        blocks.append(
            f"That is {amount(abs(difference))} M$ {'more' if difference > 0 else 'less'} than the "
            f"{amount(solved.tessac)} that solve gives."
        )
    return [
        *blocks,
        *parts.plan_part(result.scenario, result.policy),
        *parts.cost_part(result.costs),
        Heading("Performance"),
        measured_table(result.metrics, result.intervals),
    ]


def validate(result: Validation) -> list[Block]:
    rows = [
        [
            label,
            f"{result.mean_errors[key]:.3f}",
            f"{result.printed_errors[key]:.2f}",
            "yes" if result.mean_errors[key] < result.printed_errors[key] else "no",
        ]
        for key, label in _ERRORS.items()
    ]
    return [
        Heading("The equations against the simulator"),
        (
            f"Mean errors over the {len(result.instances)} instances of arXiv 2408.09696, each with "
            f"{counted(result.runs, 'run')} of {result.years:g} years."
        ),
        Table(("Error", "Here", "Table 3", "Smaller"), rows, "<>>>"),
        (
            "These instances are easy, with fill rates near 100 %. At an optimum the equations can be far "
            "out, which is why solve simulates its answer."
        ),
    ]
