"""A plan as a workbook for a budget office. Dates are dates, numbers are numbers, and text is never run."""

import datetime
import io
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import DEFAULT_FONT, Alignment, Font
from openpyxl.utils import get_column_letter

from orbitspares import __version__
from orbitspares.formulation.top_up.likely_ends import LATEST_END, first_cohorts, likely_ends
from orbitspares.readers.dates import anniversary
from orbitspares.results.agenda import agenda
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.views import fleet_plans, orders, parts, plan_inputs, plan_parts, plan_years
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, Bullets
from orbitspares.views.rendering import printable

_MONEY = "#,##0.0"
_MEAN = "#,##0.00"
_SHARE = "0.00%"
_CHANCE = "0%"
_DATE = "yyyy-mm-dd"
_NARROWEST = 12
_WIDEST = 90
_PADDING = 4
_LINE_POINTS = 15
_MOST_LINES = 25
_LONGEST_TEXT = 32_767


class Formatted(NamedTuple):
    value: float | None
    number_format: str


SheetRow = dict[str, Any]
"""One row of a sheet, by heading."""


def as_workbook(result: Plan | PlannedFleet) -> bytes:
    def of_shells(lines: Callable[[Plan], Iterator[SheetRow]]) -> list[SheetRow]:
        if isinstance(result, Plan):
            return list(lines(result))
        return [{"Shell": shell.name} | line for shell in result.shells for line in lines(shell)]

    whole, whole_years, whole_notes = (
        _of_the_fleet(result) if isinstance(result, PlannedFleet) else ([], [], [])
    )
    made = f"M$ is millions of dollars. Made by orbitspares {__version__}."
    sheets = {
        "Summary": whole + of_shells(_summary),
        "Orders": of_shells(_orders),
        "Years": whole_years + of_shells(_years),
        "Fleet": of_shells(_satellites),
        "Inputs": of_shells(_inputs),
        "Notes": [*whole_notes, *of_shells(_notes), {"Note": made}],
    }
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, lines in sheets.items():
        if lines:
            _fill(book.create_sheet(title), lines)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, lines: Sequence[SheetRow]) -> None:
    """Write a heading and the rows under it. A column with nothing in it is left out."""
    headings = dict.fromkeys(heading for line in lines for heading in line)
    columns = [[heading, *(line.get(heading) for line in lines)] for heading in headings]
    columns = [column for column in columns if any(_bare(each) not in (None, "") for each in column[1:])]
    heights = [1] * (len(lines) + 1)
    for number, column in enumerate(columns, 1):
        longest = max((len(each) for each in column[1:] if isinstance(each, str)), default=0)
        width = min(max(longest, _NARROWEST), _WIDEST)
        sheet.column_dimensions[get_column_letter(number)].width = width + _PADDING
        side = "left" if longest else "right"
        for row, value in enumerate(column):
            cell = sheet.cell(row + 1, number)
            _write(cell, value)
            cell.alignment = Alignment(side, "top", wrap_text=isinstance(value, str), indent=1)
            if isinstance(value, str):
                heights[row] = max(heights[row], len(textwrap.wrap(value, width)))
        sheet.cell(1, number).font = Font(name=DEFAULT_FONT.name, size=DEFAULT_FONT.sz, bold=True)
    for row, height in enumerate(heights, 1):
        if height > 1:
            sheet.row_dimensions[row].height = _LINE_POINTS * min(height, _MOST_LINES)
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0


def _bare(value: Any) -> Any:
    return value.value if isinstance(value, Formatted) else value


def _write(cell: Any, value: Any) -> None:
    if isinstance(value, Formatted):
        cell.value = value.value
        cell.number_format = value.number_format
    elif isinstance(value, str) and value:
        cell.value = re.sub("[\ud800-\udfff\ufffe\uffff]", "?", printable(value))[:_LONGEST_TEXT]
        cell.data_type = "s"  # and not a formula or an error, whatever it starts with
        cell.quotePrefix = True
    elif isinstance(value, datetime.date):
        cell.value = value
        cell.number_format = _DATE
    elif value != "":
        cell.value = value


def _item(name: str, value: Any, interval: Any = None, number_format: str | None = None) -> SheetRow:
    values = dict(
        zip(("Value", "95 % interval, from", "To"), (value, *(interval or (None, None))), strict=True)
    )
    if number_format:
        values = {heading: Formatted(each, number_format) for heading, each in values.items()}
    return {"Item": name} | values


def _of_the_fleet(fleet: PlannedFleet) -> tuple[list[SheetRow], list[SheetRow], list[SheetRow]]:
    """Return the whole fleet's summary, years and notes. Its years have no percentiles, which do not add."""
    summary = [
        _item("Fleet", fleet.name),
        _item("Status", fleet.status),
        _item("Cost, M$ a year", fleet.annual_cost, fleet.intervals["annual_cost"], _MONEY),
    ]
    for limit in fleet.limits:
        summary.append(_item(limit.meaning.capitalize(), limit.limit))
        summary.append(_item("Of that, used", limit.value, number_format=_MEAN))
    years = [
        {"Year": each.label, "Starts": None, "Spending, mean (M$)": Formatted(each.mean, _MONEY)}
        for each in fleet_plans.fleet_budget(fleet)
    ]
    notes = _sentences([fleet_plans.fleet_headline(fleet), *parts.diagnosis_part(fleet.diagnosis)])
    whole = {"Shell": "Whole fleet"}
    return (
        [whole | each for each in summary],
        [whole | each for each in years],
        [whole | each for each in notes],
    )


def _summary(plan: Plan) -> Iterator[SheetRow]:
    scenario = plan.scenario
    missed = plan_years.missed_years(plan)
    yield _item("Scenario", plan.name)
    if scenario.today:
        yield _item("Planned from", scenario.today.date)
    yield _item("Result", plan_parts.headline(plan))
    if not (plan.metrics and plan.intervals and plan.costs):
        return
    if scenario.mission:
        yield _item("This quarter", orders.first_orders_text(plan))
        yield _item("Years in which the target is missed", len(missed))
    labels = {"annual_cost": "Cost, M$ a year", "present_value": "Present value, M$"}
    labels |= {name: f"Mean {words.SERVICE_NAMES[name]}" for name in words.services_of(scenario)}
    labels |= {"spares_in_orbit": "Spares in orbit"}
    for name, label in labels.items():
        if (value := getattr(plan.metrics, name)) is not None:
            yield _item(label, value, plan.intervals[name], _SHARE if name in words.SERVICE_NAMES else _MONEY)
    for name, goal in scenario.service.targets.items():
        yield _item(f"Target for {words.SERVICE_NAMES[name]}", goal, number_format=_SHARE)
    for name, cost in plan.costs.items():
        yield _item(f"Cost of {plan_parts.COST_NAMES[name]}, M$ a year", cost, number_format=_MONEY)
    for case in plan.lives_cases:
        label = f"Cost if lives are {case.name}, M$ a year"
        yield _item(label, case.annual_cost, case.intervals["annual_cost"], _MONEY)
    yield _item("Seed", plan.seed)


def _orders(plan: Plan) -> Iterator[SheetRow]:
    scenario = plan.scenario
    today = plan.scenario.today
    unit = "" if today else " (week)"

    def when(week: float | None) -> Any:
        return None if week is None else orders.date_of(scenario, week) or round(week)

    def line(status: str, what: str, satellites: int, cost: float, **more: Any) -> SheetRow:
        earliest, latest = more.get("week_range") or (None, None)
        return {
            "Status": status,
            "Order": what,
            f"Order on{unit}": when(more.get("week")),
            "Launcher": more.get("launcher"),
            "To plane": more.get("to"),
            "Parking orbit": more.get("parking_orbit"),
            "Satellites": satellites,
            "Of those, paid for": more.get("from_ground") or None,
            "Cost (M$)": Formatted(cost, _MONEY),
            "Chance": Formatted(more.get("chance"), _CHANCE),
            f"Order on, 10th percentile{unit}": when(earliest),
            f"Order on, 90th percentile{unit}": when(latest),
            f"Booking closes{unit}": when(more.get("closes_week")),
            f"Flies or is ready{unit}": more.get("date") or when(more.get("ready_week")),
        }

    if (first := plan.day_one) and first.satellites:
        yield line("Order now", "First spares", first.satellites, first.cost, week=0, chance=1)
    for each in agenda(plan):
        status = "Likely this quarter" if each.is_this_quarter else "Later"
        details = {name: value for name, value in vars(each).items() if name not in ("satellites", "cost")}
        what = "Launch" if each.launcher else "Build"
        if each.flight:
            what = "Flight"
            details |= {"closes_week": each.flight.closes_week, "ready_week": each.flight.flies_week}
        yield line("Order now" if each.is_now else status, what, each.satellites, each.cost, **details)
    for booking in today.booked if today else ():
        yield line("Ordered already", "Launch", **dict(booking))
    for batch in today.in_production if today else ():
        yield line("Ordered already", "Build", batch.satellites, 0.0, date=batch.date)


def _years(plan: Plan) -> Iterator[SheetRow]:
    today = plan.scenario.today
    short = plan_years.short_lives(plan)
    for year in plan.by_year or ():
        line: SheetRow = {
            "Year": year.label,
            "Starts": anniversary(today.date, year.year - 1) if today else None,
            "Spending, mean (M$)": Formatted(year.spending, _MONEY),
            "70th percentile (M$)": Formatted(year.spending_p70, _MONEY),
            "90th percentile (M$)": Formatted(year.spending_p90, _MONEY),
        }
        for name in words.services_of(plan.scenario):
            label = words.SERVICE_NAMES[name].capitalize()
            low, high = year.intervals[name] or (None, None)
            line[label] = Formatted(getattr(year, name), _SHARE)
            line[f"{label}, 95 % interval from"] = Formatted(low, _SHARE)
            line[f"{label}, to"] = Formatted(high, _SHARE)
            if short:
                line[f"{label} with short lives"] = Formatted(
                    getattr(short.by_year[year.year - 1], name), _SHARE
                )
        line["Target"] = "waived" if year.year in plan.years_waived else "applies"
        if year.year in plan_years.missed_years(plan):
            line["Target"] = "missed"
        if short:
            line["Spending with short lives (M$)"] = Formatted(short.by_year[year.year - 1].spending, _MONEY)
        yield line | {
            label: Formatted(getattr(year, name), _MEAN) for name, label in plan_years.COUNTS.items()
        }


def _satellites(plan: Plan) -> Iterator[SheetRow]:
    scenario = plan.scenario
    today = plan.scenario.today
    cohorts = first_cohorts(scenario, plan.policy.carried_spares if plan.policy else 0)
    ends = likely_ends(scenario, [[each] for each in cohorts]).tolist()
    headings = "Ends, 10th percentile", "Ends, median", "Ends, 90th percentile"
    for cohort, percentiles in zip(cohorts, ends, strict=True):
        line = {
            "Name": cohort.name,
            "Plane": cohort.plane,
            "Satellites": cohort.satellites,
            "Launched": today.date_after(-cohort.age) if today else None,
            "Age (years)": Formatted(cohort.age if today else None, _MEAN),
            "Design life (years)": cohort.design_life_years or scenario.satellite.design_life_years,
            "Retires": cohort.retires,
        }
        for heading, years in zip(headings, percentiles, strict=True):
            if today:
                line[heading] = today.date_after(years) if years < LATEST_END else None
            else:
                line[f"{heading} (years)"] = Formatted(years if years < LATEST_END else None, _MEAN)
        yield line


def _inputs(plan: Plan) -> Iterator[SheetRow]:
    given = plan_inputs.given_inputs(plan.scenario)
    for key, value in plan_inputs.all_inputs(plan.scenario).items():
        source = "given" if key in given else "default, or derived"
        if key in plan.assumed_keys:
            source = "assumed"
        yield {"Input": plan_inputs.label_of(key), "Value": value, "Source": source, "Key": key}


def _sentences(blocks: Sequence[Block]) -> list[SheetRow]:
    texts = (each.items if isinstance(each, Bullets) else [each] for each in blocks)
    return [{"Note": text} for items in texts for text in items if isinstance(text, str)]


def _notes(plan: Plan) -> Iterator[SheetRow]:
    blocks: list[Block] = [*parts.diagnosis_part(plan.diagnosis)]
    if plan.policy:
        blocks += [*orders.changes_part(plan, most=None), *plan_years.early_years_text(plan)]
        blocks += [f"The rule: {step}" for step in plan_parts.rule_part(plan).items]
        blocks += [*plan_years.doubt_text(plan), plan_parts.method_text(plan)]
    if plan.by_year:
        blocks += [
            "A year's spending is undiscounted, and counts when an order is placed. Its 70th percentile is "
            "the budget that suffices in 7 simulated missions of 10. It is under the mean where a few "
            "missions spend much more. Percentiles do not add up over years.",
            "Orders lists only the next orders, so it does not add up to Years. After day one, an order's "
            "date and size are medians, and its cost is what it would be if it is placed.",
        ]
    yield from _sentences([*blocks, *(f"Warning: {each}" for each in plan.warnings)])
