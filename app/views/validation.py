"""In words: the equations against the simulator."""

from orbitspares.results.validation import Validation
from orbitspares.views.blocks import Block, Heading, Table
from orbitspares.views.registry import shows
from orbitspares.views.wording import counted

_ERRORS = {
    "parking_demand_percent": "Parking demand, %",
    "plane_stock_percent": "Plane stock, %",
    "parking_stock_percent": "Parking stock, %",
    "tessac_percent": "TESSAC, %",
    "plane_fill_rate_points": "Plane fill rate, points",
    "parking_fill_rate_points": "Parking fill rate, points",
    "p2_points": "p2, points",
}


@shows.register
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
