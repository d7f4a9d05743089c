"""Simulated metrics as a table."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from orbitspares.views.blocks import Table
from orbitspares.views.wording import amount, fill, percent

_METRICS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "annual_cost": ("Annual cost, M$ a year", amount),
    "tessac": ("TESSAC, M$ a year", amount),
    "plane_fill_rate": ("Plane fill rate", fill),
    "availability": ("Availability", fill),
    "parking_fill_rate": ("Parking fill rate", fill),
    "plane_stock": ("Spares in a plane", partial(amount, decimals=3)),
    "parking_stock_batches": ("Batches in a parking orbit", partial(amount, decimals=3)),
    "spares_in_orbit": ("Spares in orbit", partial(amount, decimals=1)),
    "total_spares": ("Of those, charged in TESSAC", partial(amount, decimals=1)),
    "failures_per_year": ("Failures a year", partial(amount, decimals=1)),
    "p2": ("Cycles with an auxiliary order", percent),
    "primary_launches_per_year": ("Primary launches a year", partial(amount, decimals=3)),
    "auxiliary_launches_per_year": ("Auxiliary launches a year", partial(amount, decimals=3)),
    "missing_satellites": ("Satellites missing, on average", partial(amount, decimals=3)),
    "outages_per_year": ("Outages a year, in all planes", amount),
    "mean_outage_weeks": ("Mean outage, weeks", amount),
}


def measured_table(metrics: Any, intervals: Mapping[str, Any], equations: Any = None) -> Table:
    rows = []
    for name, (label, show) in _METRICS.items():
        if (value := getattr(metrics, name, None)) is not None:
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
