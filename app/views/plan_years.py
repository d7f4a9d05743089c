"""In words: a mission's years, those in which it misses its target, and what it does not know of lives."""

from collections.abc import Sequence

from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.doubts import LivesCase
from orbitspares.planning.stresses import year_name
from orbitspares.results.agenda import Flown
from orbitspares.results.planning import Plan
from orbitspares.simulation.measurement import Year
from orbitspares.simulation.missions.years import year_label
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, TextTable
from orbitspares.views.plan_wording import SERVICE_NAMES, figure, served, share
from orbitspares.views.wording import amount, listed

_MOST_YEARS = 30
_DIGITS = 3
COUNTS = {
    "satellites": "Satellites to build",
    "primary_launches": "Primary launches",
    "auxiliary_launches": "Auxiliary launches",
    "spares_in_orbit": "Spares in orbit",
    "ground_spares": "Spares on the ground",
}


def year_text(scenario: Scenario, year: int) -> str:
    return year_name(year_label(scenario, year))


def missed_years(plan: Plan) -> list[int]:
    """Return those in which a target applies, and no plan tried meets it."""
    return [year for year in plan.years_out_of_reach if year not in plan.years_waived]


def held_years(plan: Plan, years: Sequence[Year] | None) -> list[Year]:
    """Keep those in which the plan is held to its targets."""
    return [each for each in years or () if each.year not in plan.years_out_of_reach + plan.years_waived]


def lowest_year(years: Sequence[Year], metric: str) -> Year | None:
    rated = [each for each in years if getattr(each, metric) is not None]
    return min(rated, key=lambda each: getattr(each, metric), default=None)


def short_lives(plan: Flown) -> LivesCase | None:
    cases = plan.lives_cases if isinstance(plan, Plan) else None
    return next((each for each in cases or () if each.name == "short"), None)


def missed_part(plans: Sequence[Plan]) -> list[Block]:
    """Tabulate the years in which no plan tried meets the targets. A fleet's rows name their shell."""
    rows = [
        [
            plan.name,
            year_label(plan.scenario, each.year),
            SERVICE_NAMES[name].capitalize(),
            served(plan.by_year[each.year - 1], name) if plan.by_year else "-",
            share(best, plan.by_year[each.year - 1].intervals[name] if plan.by_year else None, 1),
        ]
        for plan in plans
        for each in plan.out_of_reach
        if each.year in missed_years(plan)
        for name, best in each.at_best.items()
    ]
    if not rows:
        return []
    first = 0 if plans[1:] else 1
    columns = ("Shell", "Year", "Service", "This plan", "The best tried")
    return [
        "No plan tried meets the target in these years, however much it orders:",
        TextTable(columns[first:], [row[first:] for row in rows], "<<<>>"[first:]),
    ]


def early_years_text(plan: Plan) -> list[str]:
    """Say what the plan gives in the years that are waived, and what the first year that it holds costs."""
    found = []
    scenario = plan.scenario
    metric = words.main_service(scenario)
    waived = [each for each in plan.by_year or () if each.year in plan.years_waived]
    if lowest := lowest_year(waived, metric):
        found.append(
            f"No target applies before {year_text(scenario, scenario.service.from_year)}, as "
            f"service.from_year asks. Until then {SERVICE_NAMES[metric]} falls to {served(lowest, metric)}, "
            f"in {year_name(lowest.label)}."
        )
    if first := plan.first_year_cost:
        found.append(
            f"Meeting the target as early as {year_text(scenario, first.year)} adds about "
            f"{words.supported(first.added_cost, None, 2)} M$ a year. With that year waived too "
            f"(service.from_year = {first.year + 1}), a plan costs {figure(first.waived, 'annual_cost')}."
        )
    return found


def doubt_text(plan: Plan) -> list[str]:
    """Say what it costs not to know the lives, and where the plan goes past the records."""
    found = []
    if spread := plan.spread_cost:
        added = spread.added_cost
        more = "adds nothing measurable"
        if added > 0:
            more = f"adds about {amount(added, 1 if added < 10 else 0)} M$ a year"
        found.append(
            f"Not knowing the lives exactly {more}: if they were known to be middling, a plan would cost "
            f"{figure(spread.without_spreads, 'annual_cost', _DIGITS)}."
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
    rows = []
    for case in plan.lives_cases:
        lowest = lowest_year(held_years(plan, case.by_year), metric)
        rows.append(
            [
                case.name.capitalize(),
                f"{case.median_life_years:.1f} years",
                words.supported(case.annual_cost, case.intervals["annual_cost"], _DIGITS),
                share(case.service.get(metric), case.intervals.get(metric)),
                f"{served(lowest, metric)} in {year_name(lowest.label)}" if lowest else "-",
            ]
        )
    lead = "Short and long are the 10th and 90th percentiles of what the lives may be."
    if plan.scenario.satellite.retire_at_years:
        lead += " The median life leaves out retirement."
    columns = ("If lives are", "Median life", "M$ a year", SERVICE_NAMES[metric].capitalize(), "Worst year")
    return [lead, TextTable(columns, rows, "<>>>>")]


def mean_text(year: Year, name: str) -> str:
    value = getattr(year, name)
    decimals = min(words.decimals_of(value, year.intervals.get(name), _DIGITS), 2 if value < 1 else 1)
    return f"{value:,.{decimals}f}"


def marked_label(plan: Flown, year: Year) -> str:
    is_free = isinstance(plan, Plan) and not held_years(plan, [year])
    return f"{year.label}*" if is_free else year.label


def marks_text(plan: Flown) -> str:
    """Explain the marks of a table of years, in sentences that follow another."""
    text = ""
    if isinstance(plan, Plan) and (plan.years_out_of_reach or plan.years_waived):
        text += " The plan is not held to its target in a year marked *."
    if short_lives(plan):
        text += " In brackets after the service is what short lives give."
    return text


def service_cells(plan: Flown, year: Year) -> list[str]:
    """Give each target's service, and beside it that with short lives."""
    short = short_lives(plan)
    cells = []
    for name in words.services_of(plan.scenario):
        cell = served(year, name)
        cells.append(f"{cell} ({served(short.by_year[year.year - 1], name)})" if short else cell)
    return cells


def years_part(plan: Flown) -> list[Block]:
    years = plan.by_year or []
    columns = {
        "satellites": "Satellites",
        "primary_launches": "Primary",
        "auxiliary_launches": "Auxiliary",
        "spending": "M$",
    }
    columns = {name: label for name, label in columns.items() if any(getattr(year, name) for year in years)}
    if "primary_launches" in columns and "auxiliary_launches" not in columns:
        columns["primary_launches"] = "Launches"

    def cell(year: Year, name: str) -> str:
        text = mean_text(year, name)
        decimals = len(text.partition(".")[2]) if name == "spending" else 0
        return f"{text} ({getattr(year, f'{name}_p90'):,.{decimals}f})"

    shown = years if len(years) <= _MOST_YEARS else [*years[: _MOST_YEARS - 2], years[-1]]
    rows = [
        [
            marked_label(plan, year),
            mean_text(year, "spares_in_orbit"),
            *(cell(year, name) for name in columns),
            *service_cells(plan, year),
        ]
        for year in shown
    ]
    services = (SERVICE_NAMES[name].capitalize() for name in words.services_of(plan.scenario))
    headings = "Year", "Spares", *columns.values(), *services
    if shown is not years:
        rows.insert(-1, ["...", *[""] * (len(headings) - 1)])
    lead = "Spares in orbit, and what each year orders: the mean (90th percentile)."
    return [lead + marks_text(plan), TextTable(headings, rows, "<" + ">" * (len(headings) - 1))]


def worst_year_text(plan: Plan) -> str:
    if not (plan.worst_year and plan.by_year):
        return ""
    year = plan.by_year[plan.worst_year.year - 1]
    names = [name for name in plan.scenario.service.targets if getattr(year, name) is not None]
    service = listed(
        f"{served(year, name)} {SERVICE_NAMES[name]} ({words.share_interval(year.intervals[name])})"
        for name in names or ["availability"]
    )
    lead = "The worst year"
    if plan.years_out_of_reach or plan.years_waived:
        lead = "The worst of the years that it holds"
    text = f"{lead} is {year_name(year.label)}, with {service}"
    if plan.worst_year.well_under_target:
        return f"{text}: well under the target, which is a mean over the mission."
    return f"{text}."
