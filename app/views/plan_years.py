"""In words: a mission's years, which of them meet the target, and what it does not know of lives."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Literal

from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.planning.doubts import LivesCase
from orbitspares.planning.questions import is_held_by_year
from orbitspares.planning.stresses import year_name
from orbitspares.results.agenda import Flown
from orbitspares.results.planning import Plan
from orbitspares.simulation.measurement import Year
from orbitspares.simulation.missions.years import year_label
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, TextTable
from orbitspares.views.plan_wording import SERVICE_NAMES, figure, served, share
from orbitspares.views.wording import listed

Standing = Literal["met", "missed", "too close", "waived", ""]
"""Against the targets. It is empty where they are for the mean of all years."""

_MOST_YEARS = 30
_DIGITS = 2
"""Another seed's plan moves orders between years, so a third would mean nothing."""
_SUPPLY = {
    "primary_launches": "Primary",
    "auxiliary_launches": "Auxiliary",
    "spares_in_orbit": "In orbit",
    "ground_spares": "On the ground",
}


def year_text(scenario: Scenario, year: int) -> str:
    return year_name(year_label(scenario, year))


def years_text(scenario: Scenario, years: Iterable[int]) -> str:
    """Name years in a sentence, as in "2027 and 2029 to 2032" or "years 1 and 2"."""
    years = sorted(years)
    names = []
    for _, pairs in groupby(enumerate(years), key=lambda pair: pair[1] - pair[0]):
        labels = [year_label(scenario, year) for _, year in pairs]
        names += [f"{labels[0]} to {labels[-1]}"] if labels[2:] else labels
    return listed(names) if scenario.today else f"{'years' if years[1:] else 'year'} {listed(names)}"


def missed_years(plan: Flown) -> list[int]:
    return [year for year in plan.years_out_of_reach if year >= plan.scenario.service.from_year]


def standing(plan: Flown, year: Year) -> Standing:
    service = plan.scenario.service
    if year.year < service.from_year:
        return "waived"
    if not (is_held_by_year(plan.scenario) and service.targets and plan.status):
        return ""
    if year.year in plan.years_out_of_reach:
        return "missed"
    ends = ((year.intervals.get(name), goal) for name, goal in service.targets.items())
    is_close = any(interval and interval[0] < goal for interval, goal in ends)
    is_confirmed = isinstance(plan, Plan) and plan.status != "unconfirmed"
    return "too close" if is_close and not is_confirmed else "met"


def lowest_year(years: Sequence[Year], metric: str) -> Year | None:
    rated = [each for each in years if getattr(each, metric) is not None]
    return min(rated, key=lambda each: getattr(each, metric), default=None)


def lowest_text(years: Sequence[Year], metric: str) -> str:
    lowest = lowest_year(years, metric)
    return f"{served(lowest, metric)} in {year_name(lowest.label)}" if lowest else "-"


def short_lives(plan: Flown) -> LivesCase | None:
    cases = plan.lives_cases if isinstance(plan, Plan) else []
    return next((each for each in cases if each.name == "short"), None)


def _column(values: Sequence[float], most_decimals: int = 2, digits: int = _DIGITS) -> list[str]:
    """Write means to the same decimals, which give the largest so many digits."""
    decimals = min(words.decimals_of(max(values), None, digits), most_decimals)
    return [f"{value:,.{decimals}f}" for value in values]


def _payments(paid: Sequence[float | None]) -> list[str]:
    """Round down, so that none reads as past its budget."""
    values = [each or 0 for each in paid]
    scale = 10 ** (decimals := min(words.decimals_of(max(values), None, _DIGITS + 1), 1))
    return [f"{math.floor(round(value * scale, 6)) / scale:,.{decimals}f}" for value in values]


def _table(columns: Mapping[str, Sequence[str]], last: str = ">") -> TextTable:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    if len(rows) > _MOST_YEARS:
        rows[_MOST_YEARS - 2 : -1] = [["...", *[""] * (len(columns) - 1)]]
    return TextTable(list(columns), rows, "<" + ">" * (len(columns) - 2) + last)


def needed_by_year(plan: Flown) -> list[int]:
    """Count the satellites that the target asks for, at the most in each year."""
    scenario, most = plan.scenario, []
    for year in plan.by_year or ():
        start, end = (year.year - 1) * WEEKS_PER_YEAR, year.year * WEEKS_PER_YEAR
        periods = [
            scenario.period_at(start),
            *(each for each in scenario.periods if start < each.weeks < end),
        ]
        most.append(max(each.satellites_at_least or each.slots for each in periods))
    return most


def years_part(plan: Flown) -> list[Block]:
    """Tabulate what each year orders, spends and gives, and whether it meets the target."""
    if not (years := plan.by_year):
        return []
    scenario = plan.scenario
    limits = words.budget_limits(plan)
    columns = {"Year": [year.label for year in years]}
    lead = "Each year's means: satellites working and ordered, launches, and "
    lead += "the M$ paid for both." if limits else "spending."
    if any(working := [year.working or 0 for year in years]):
        columns["Working"] = _column(working, 1, _DIGITS + 1)
    if len(set(needed := needed_by_year(plan))) > 1:
        columns["Needed"] = [f"{each:,}" for each in needed]
        lead += " Needed is the most that the year asks for."
    columns["Ordered"] = _column([year.satellites for year in years], 1)
    columns["Launches"] = _column([year.primary_launches + year.auxiliary_launches for year in years], 1)
    if limits:
        columns["Paid"] = _payments([year.paid for year in years])
        columns["Budget"] = [f"{round(limit, 1):,.10g}" for limit in limits]
    else:
        columns["M$"] = _column([year.spending for year in years])
    for name in words.services_of(scenario):
        columns[SERVICE_NAMES[name].capitalize()] = [served(year, name) for year in years]
    if short := short_lives(plan):
        columns["Short lives"] = [served(year, words.main_service(scenario)) for year in short.by_year]
        lead += " Short lives is the service with the shortest tenth of possible lives."
    if any(standings := [standing(plan, year) for year in years]):
        columns["Target"] = list(standings)
    return [lead, _table(columns, "<" if any(standings) else ">"), *_well_under(plan)]


def _well_under(plan: Flown) -> list[str]:
    worst = plan.worst_year if isinstance(plan, Plan) and not is_held_by_year(plan.scenario) else None
    if not (worst and worst.well_under_target):
        return []
    return [f"The target is for the mean, and {year_text(plan.scenario, worst.year)} is well under it."]


def spending_ranges(ends: Sequence[tuple[float, float]]) -> list[str]:
    texts = _column([end for pair in ends for end in pair])
    return [" to ".join(dict.fromkeys(pair)) for pair in zip(texts[::2], texts[1::2], strict=True)]


def supply_part(plan: Flown) -> list[Block]:
    """Tabulate how much each year's spending varies, and its launches and spares."""
    if not (years := plan.by_year) or years[0].spending_p10 is None:  # an early release stored none
        return []
    columns = {
        "Year": [year.label for year in years],
        "M$ in 8 cases of 10": spending_ranges([(year.spending_p10, year.spending_p90) for year in years]),
    }
    if words.budget_limits(plan):
        columns["Most paid"] = _payments([year.paid_most for year in years])
    for name, label in _SUPPLY.items():
        if any(values := [getattr(year, name) for year in years]):
            columns[label] = _column(values, 1)
    lead = "The range of each year's spending, its mean launches on each launcher, and its mean spares:"
    return [lead, _table(columns)]


def doubt_text(plan: Plan) -> list[str]:
    """Say what it costs not to know the lives, and where the plan goes past the records."""
    found = []
    if spread := plan.spread_cost:
        more = "adds nothing measurable"
        if spread.added_cost > 0:
            more = f"adds about {words.supported(spread.added_cost, None, 2)} M$ a year"
        found.append(
            f"Not knowing the lives exactly {more}: if they were known to be middling, a plan would cost "
            f"{figure(spread.without_spreads, 'annual_cost')}."
        )
    if plan.extrapolates_from_year:
        found.append(
            f"From {year_text(plan.scenario, plan.extrapolates_from_year)} this plan extrapolates past the "
            f"oldest age on record, {plan.scenario.satellite.records_reach_years:.1f} years."
        )
    return found


def lives_part(plan: Plan) -> list[Block]:
    """Tabulate what the plan spends and gives if lives turn out short, middling or long."""
    if not plan.lives_cases:
        return []
    metric = words.main_service(plan.scenario)
    rows = [
        [
            case.name.capitalize(),
            f"{case.median_life_years:.1f} years",
            words.supported(case.annual_cost, words.between_seeds(case.annual_cost)),
            share(case.service.get(metric), case.intervals.get(metric), 1),
            lowest_text(case.by_year, metric),
        ]
        for case in plan.lives_cases
    ]
    lead = (
        "Short is the mean over the shortest tenth of the lives that are thought possible, and long over the "
        f"longest. The last two columns are the {SERVICE_NAMES[metric]}, over all years."
    )
    if plan.scenario.satellite.retire_at_years:
        lead += " The median life leaves out retirement."
    return [lead, TextTable(("If lives are", "Median life", "M$ a year", "Mean", "Worst"), rows, "<>>>>")]
