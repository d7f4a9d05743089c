"""In words: one policy in the physical system."""

from collections.abc import Iterator

from orbitspares.results.simulating import Simulation, TopUpSimulation
from orbitspares.views import orders, parts, plan_parts, plan_years
from orbitspares.views.blocks import Block, Folded, Heading, TextTable
from orbitspares.views.parts import measured_table
from orbitspares.views.plan_verdicts import simulated_verdict, spending_text
from orbitspares.views.plan_wording import figure, has_meaning, interval_of
from orbitspares.views.planning import spaced
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, counted

_FORECAST_LIVES = {
    "stated": "the lives that this scenario states",
    "in_doubt": "the mean over the lives that this scenario leaves possible",
    "learned": "the lives that this scenario leaves possible, weighed by the losses so far",
}
_TOP_UP_METRICS = {
    "annual_cost": "Annual cost, M$ a year",
    "tessac": "TESSAC, M$ a year",
    "present_value": "Present value, M$",
    "plane_fill_rate": "Plane fill rate",
    "availability": "Availability",
    "chance_at_least": "Time with enough in service",
    "spares_in_orbit": "Spares in orbit",
    "plane_stock": "Spares in a plane",
    "parking_stock": "Spares in a parking orbit",
    "failures_per_year": "Failures a year",
    "spares_lost_per_year": "Spares lost a year",
    "primary_launches_per_year": "Primary launches a year",
    "auxiliary_launches_per_year": "Auxiliary launches a year",
    "lost_launches_per_year": "Launches lost a year",
    "lost_launch_cost": "What they cost, M$ a year",
    "missing_satellites": "Satellites missing, on average",
    "outages_per_year": "Outages a year, in all planes",
    "mean_outage_weeks": "Mean outage, weeks",
}


def _percentiles(result: Simulation | TopUpSimulation) -> Iterator[str]:
    for what, values in (
        ("one year's cost, M$", result.yearly_cost),
        ("an outage, weeks", result.outage_weeks),
    ):
        if values and not ("outage" in what and result.scenario.service.planes_are_free):
            shown = ", ".join(f"{name} {amount(value, 1)}" for name, value in values.items())
            yield f"Percentiles of {what}: {shown}."


def _runs_text(result: Simulation | TopUpSimulation) -> str:
    runs = f"{counted(result.runs, 'run')} of {result.years:,g} years"
    return f"{runs}, each after a warm-up of {result.warm_up_years:,.0f}; seed {result.seed}."


@shows.register
def simulate(result: Simulation) -> list[Block]:
    return [
        Heading(result.scenario.name),
        _runs_text(result),
        *parts.plan_part(result.scenario, result.policy),
        Heading("Performance"),
        measured_table(result.metrics, result.intervals, result.equations),
        "",
        *_percentiles(result),
    ]


@shows.register
def simulate_top_up(result: TopUpSimulation) -> list[Block | Folded]:
    rows = [
        [label, figure(result, name), interval_of(result, name)]
        for name, label in _TOP_UP_METRICS.items()
        if has_meaning(result.scenario, name)
        and (getattr(result.metrics, name) or name in ("plane_fill_rate", "spares_in_orbit"))
    ]
    table = TextTable(("", "Simulated", "95 % interval"), rows, "<>>")
    heading = Heading(result.scenario.name)
    verdict = simulated_verdict(result)
    if not result.by_year:
        passages = _rule_part(result), [table], [*_percentiles(result), _runs_text(result)]
        return [heading, verdict, *spaced(passages)]
    ordered, later = orders.quarter_part(result), orders.later_part(result)
    if result.policy.orders and result.policy.strategy == "none":
        ordered, later = ["These are all the orders that are placed:", orders.given_table(result)], []
    details = spaced([[table, *_percentiles(result)], later, plan_years.supply_part(result)])
    runs = f"{counted(result.runs, 'run')} of the mission; seed {result.seed}."
    return [
        heading,
        f"{verdict} {spending_text(result)}",
        *spaced([ordered, _rule_part(result), plan_years.years_part(result)]),
        Folded(["", f"{runs} --details gives each mean with its interval."], [*details, "", runs]),
    ]


def _rule_part(result: TopUpSimulation) -> list[Block]:
    if not result.forecast_lives:
        return [plan_parts.rule_part(result)]
    lives = (
        f"The rule forecasts with {_FORECAST_LIVES[result.forecast_lives]}. It is told of any change that "
        "you make to them, so such a run is no test of a rule that has them wrong."
    )
    return [plan_parts.rule_part(result), lives]
