"""In words: one policy in the physical system."""

from collections.abc import Mapping

from orbitspares.results.simulating import Simulation
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Heading
from orbitspares.views.measurements import measured_table
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, counted


def _percentiles(label: str, values: Mapping[str, float]) -> list[str]:
    shown = ", ".join(f"{name} {amount(value, 1)}" for name, value in values.items())
    return [f"{label}: {shown}."] if values else []


@shows.register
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
