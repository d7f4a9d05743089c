"""In words: the paper's case studies, and its test of the equations against a simulator."""

from orbitspares.results.reproduction import Reproduction, Validation
from orbitspares.views.blocks import Block, Heading, TextTable
from orbitspares.views.registry import shows
from orbitspares.views.wording import counted

_ERRORS = {
    "parking_demand_percent": "Parking demand, %",
    "plane_stock_percent": "Plane stock, %",
    "parking_stock_percent": "Parking stock, %",
    "tessac_percent": "TESSAC, %",
    "plane_fill_rate_points": "Plane fill rate, points",
    "parking_fill_rate_points": "Parking fill rate, points",
    "p2_points": "Orders with an auxiliary launch (p2), points",
}


@shows.register
def reproduce(result: Reproduction) -> list[Block]:
    def shown(quantity: str, value: float | None) -> str:
        if value is None:
            return "-"
        if quantity == "feasible":
            return "yes" if value else "no"
        return (
            f"{100 * value:.2f} %"
            if quantity.endswith("rate") or quantity == "p2"
            else f"{value:.{6 if quantity == 'tessac' else 4}g}"
        )

    blocks: list[Block] = [
        Heading("arXiv 2408.09696, as printed and as computed"),
        (
            '"Here" is the printed policy by these equations, and "optimum" the exact one. "Full" has the '
            'whole launch wait; "cut" ends it at 35 weeks. docs/background/reproduction.md explains each '
            "difference."
        ),
    ]
    for name, figures in result.tables.items():
        rows = [
            [
                each.case,
                each.quantity,
                *(shown(each.quantity, value) for value in list(vars(each).values())[2:]),
            ]
            for each in figures
        ]
        blocks += [
            Heading(name),
            TextTable(
                ("Case", "Quantity", "Printed", "Here\nfull", "Here\ncut", "Optimum\nfull", "Optimum\ncut"),
                rows,
                "<<>>>>>",
            ),
        ]
    switch = result.first_switch
    return [
        *blocks,
        Heading("First switch of policy in the holding cost"),
        (
            f"Printed: between {switch['printed_after']} and {switch['printed_before']}. Exact: "
            f"{switch['full']:.4f} with the full wait, {switch['cut']:.4f} with the cut."
        ),
    ]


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
        TextTable(("Error", "Here", "In the paper", "Smaller"), rows, "<>>>"),
        (
            "These instances are easy, with fill rates near 100 %. At an optimum the equations can be far "
            "out, which is why solve simulates its answer."
        ),
    ]
