"""What is doubtful in a mission's calendars, changes and budget."""

import math
from collections.abc import Iterator

from orbitspares.formulation.errors import some_of
from orbitspares.formulation.fields import HIGHEST_PLAUSIBLE_PRICE
from orbitspares.formulation.schema.calendar_checks import stray_booking_warnings
from orbitspares.formulation.schema.listed_tables import first_few, table_label
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.supply_times import flight_cycle, open_flights

_HIGHEST_BUDGET = 100_000
_LEAST_MISS_WEIGHT = 0.2


def mission_warnings(scenario: Scenario) -> list[str]:
    return [
        *_calendar_warnings(scenario),
        *first_few(list(stray_booking_warnings(scenario))),
        *first_few(list(_change_warnings(scenario))),
        *_money_warnings(scenario),
    ]


def _calendar_warnings(scenario: Scenario) -> Iterator[str]:
    """Name the planes that no launcher reaches, unless any plane serves the target as well."""
    missed = set() if scenario.service.planes_are_free else set(scenario.needed_planes)
    listed: set[int] = set()
    for name in scenario.launcher_names:
        launcher = scenario.launcher(name)
        reached = set(flight_cycle(scenario, launcher))
        listed |= reached
        if scenario.mission and launcher.flies_every_weeks:
            flights = open_flights(scenario, launcher, scenario.mission.years * WEEKS_PER_YEAR)
            reached = {flight.plane for flight in flights}
        if not reached:
            yield (
                f"{name}.first_flight: no flight that can still be booked flies within the mission; check "
                f"it, {name}.processing_weeks and mission.years."
            )
        missed -= reached or missed
    if missed:
        mend = "add it to the list" if missed - listed else "check primary.flies_every_weeks"
        yield (
            f"primary.flight_planes: no flight goes to plane {some_of(sorted(missed))} in time, so nothing "
            f"can replace its losses; {mend}."
        )
    if scenario.auxiliary is None and (scenario.search.backup_risk or scenario.search.backup_launch):
        key = "backup_risk" if scenario.search.backup_risk else "backup_launch"
        yield f"search.{key}: has no effect without a second launcher; add [auxiliary], or remove it."


def _change_warnings(scenario: Scenario) -> Iterator[str]:
    mission, retires_at = scenario.mission, scenario.satellite.retire_at_years
    for index, change in enumerate(scenario.changes):
        label, weeks = table_label("changes", index), change.weeks(scenario.today)
        if weeks < 0:
            yield (
                f"{label}: {change.date} has passed, so it applies from today; check it, or move its values "
                "to the scenario's own keys."
            )
        elif mission and weeks >= mission.years * WEEKS_PER_YEAR:
            when = change.date or f"year {change.year}"
            yield (
                f"{label}: {when} is after the mission's {mission.years:g} years, so no year is judged by "
                "it; check it, or mission.years."
            )
        for key, value in change.new_values.items():
            if key.startswith("auxiliary") and scenario.auxiliary is None:
                yield f"{label}: {key} has no effect without [auxiliary]; add that, or remove it."
            elif key.endswith("price") and value > HIGHEST_PLAUSIBLE_PRICE:
                yield f"{label}: {key} = {value:g} is in millions of dollars; check the unit."
        if retires_at and (change.design_life_years or 0) > retires_at:
            yield (
                f"{label}: the new generation is built for {change.design_life_years:g} years, but still "
                f"ends at satellite.retire_at_years = {retires_at:g}; check both."
            )


def _money_warnings(scenario: Scenario) -> Iterator[str]:
    budget, weight = scenario.limits.budget, scenario.service.miss_weight
    sums = budget if isinstance(budget, tuple) else (budget or 0.0,)
    if max(sums) > _HIGHEST_BUDGET:
        yield f"limits.budget: {max(sums):g} is in millions of dollars a year; check the unit."
    if scenario.mission and len(sums) > (years := math.ceil(scenario.mission.years)):
        yield (
            f"limits.budget: lists {len(sums):,} years, but the mission has {years:,}; the first entry is "
            "for its first year, so check the list, or mission.years."
        )
    if weight < _LEAST_MISS_WEIGHT:
        yield (
            f"service.miss_weight: at {weight:g} a missed year is charged almost nothing, so a plan may give "
            "up years that it could serve; the usual weight is 1."
        )
