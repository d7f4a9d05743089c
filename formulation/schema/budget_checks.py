"""Whether `limits.budget` can pay for what is owed already, and for any order at all."""

import math
from collections import defaultdict
from collections.abc import Iterator

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario

_DIGITS = 4
_ROUNDING = 1e-9


def budget_faults(scenario: Scenario) -> Iterator[str]:
    limits, mission = scenario.limits, scenario.mission
    if limits.budget is None or mission is None:
        return
    budgets = [limits.budget_in(year) for year in range(1, math.ceil(mission.years) + 1)]
    if max(budgets) < (least := least_budget(scenario)) - _ROUNDING:
        yield (
            f"limits.budget: {max(budgets):g} M$ a year cannot pay for one order; the least that can is "
            f"{rounded_up(least):g} M$"
        )
    for year, owed in sorted(owed_by_year(scenario).items()):
        if year <= len(budgets) and owed > budgets[year - 1] + _ROUNDING:
            yield (
                f"limits.budget: {budgets[year - 1]:g} M$ in year {year} cannot pay the "
                f"{rounded_up(owed):g} M$ that the orders in [today] still cost then; raise that year's, as "
                "in budget = [60, 40], or mend their cost"
            )


def least_budget(scenario: Scenario) -> float:
    """Return the M$ a year that can just pay for the smallest build and the launch of one satellite.

    A satellite that is at hand needs no build, and an order may be timed to spread over two years or more.
    """
    satellite, today = scenario.satellite, scenario.today
    at_hand = today and (today.ground_spares or any(not each.booked for each in today.in_production))
    built = 0 if at_hand else satellite.minimum_build
    end = scenario.mission.years * WEEKS_PER_YEAR if scenario.mission else math.inf
    orders = [
        [
            (built * period.satellite_price, satellite.build_weeks),
            (period.launch_price(name, 1), launcher.processing_weeks),
        ]
        for period in scenario.periods
        for name, launcher in period.launchers.items()
        if period.weeks < end
    ]
    down = scenario.costs.paid_on_order
    return min(_dearest_year(order, down, week) for order in orders for week in range(WEEKS_PER_YEAR))


def _dearest_year(order: list[tuple[float, float]], down: float, week: int) -> float:
    """Of an order's prices, each with its weeks of payments. No year after the second is dearer than it."""

    def paid_within(weeks: float) -> float:
        return sum(price * (down + (1 - down) * weeks / max(term, weeks)) for price, term in order)

    first = paid_within(WEEKS_PER_YEAR - week)
    return max(first, paid_within(2 * WEEKS_PER_YEAR - week) - first)


def owed_by_year(scenario: Scenario) -> dict[int, float]:
    """Return the M$ that the orders in `[today]` still cost in each year, from 1."""
    owed: dict[int, float] = defaultdict(float)
    if today := scenario.today:
        for each in today.commitments:
            owed[math.floor(today.years_until(each.date)) + 1] += each.cost
    return owed


def rounded_up(money: float) -> float:
    unit = 10 ** (math.floor(math.log10(money)) + 1 - _DIGITS)
    return math.ceil(round(money / unit, 6)) * unit
