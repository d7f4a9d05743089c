"""A plan as a workbook for a budget office."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from orbitspares import __version__
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.likely_ends import LATEST_END, first_cohorts, likely_ends
from orbitspares.planning.differences import Change
from orbitspares.readers.dates import anniversary
from orbitspares.results.agenda import PlannedOrder, agenda
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.simulation.measurement import Interval, Year
from orbitspares.simulation.missions.years import year_label
from orbitspares.views import fleet_plans, options, orders, parts, plan_inputs, plan_parts, plan_years
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, Bullets
from orbitspares.views.order_changes import changes_part
from orbitspares.views.plan_verdicts import verdict
from orbitspares.views.sheets import Formatted, SheetRow, workbook_of

_Estimate = tuple[float | None, Interval]

_MONEY = "#,##0.0"
_MEAN = "#,##0.00"
_SHARE = "0.0%"
_CHANCE = "0%"
_MANIFEST = ("Date", "Launcher", "To", "Satellites")
_COUNTS = {
    "working": "Satellites working",
    "satellites": "Satellites ordered",
    "primary_launches": "Primary launches",
    "auxiliary_launches": "Auxiliary launches",
    "spares_in_orbit": "Spares in orbit",
    "ground_spares": "Spares on the ground",
}
_NOTES_ON_A_MISSION = (
    "A year's spending is undiscounted. Its 70th percentile is the sum that suffices in 7 simulated runs of "
    "10, which is under the mean where a few runs spend much more. Percentiles do not add up over years.",
    "Orders has the orders to place today. Its date is when a launch can fly, or the satellites are "
    "finished. A launch's cost includes the new satellites that it orders for itself.",
    "Other orders lists only the next few, so it does not add up to Years. Their dates and sizes are "
    "medians, and a cost is that of the order if it is placed.",
)
_NOTE_ON_THE_MANIFEST = (
    "Orders is a manifest: change its first four columns, or add rows, and give this file to --orders."
)


def as_workbook(result: Plan | PlannedFleet) -> bytes:
    def of_shells(lines: Callable[[Plan], Iterator[SheetRow]]) -> list[SheetRow]:
        if isinstance(result, Plan):
            return list(lines(result))
        return [{"Shell": shell.name} | line for shell in result.shells for line in lines(shell)]

    whole, whole_years, whole_notes = (
        _of_the_fleet(result) if isinstance(result, PlannedFleet) else ([], [], [])
    )
    is_manifest = isinstance(result, Plan) and result.policy and result.scenario.today
    last = [_NOTE_ON_THE_MANIFEST] if is_manifest else []
    last.append(f"M$ is millions of dollars. Made by orbitspares {__version__}.")
    sheets = {
        "Summary": whole + of_shells(_summary),
        "Orders": of_shells(_orders),
        "Options": of_shells(_options),
        "Suggestions": of_shells(_suggestions),
        "Other orders": of_shells(_other_orders),
        "Transfers": of_shells(_transfers),
        "Years": whole_years + of_shells(_years),
        "Fleet": of_shells(_satellites),
        "Inputs": of_shells(_inputs),
        "Notes": [*whole_notes, *of_shells(_notes), *_sentences(last)],
    }
    return workbook_of(sheets, {"Orders": _MANIFEST} if is_manifest else {})


def _item(name: str, value: Any, interval: Any = None, number_format: str | None = None) -> SheetRow:
    values = dict(
        zip(("Value", "Likely range, from", "To"), (value, *(interval or (None, None))), strict=True)
    )
    if number_format:
        values = {heading: Formatted(each, number_format) for heading, each in values.items()}
    return {"Item": name} | values


def _cost_item(name: str, cost: float | None, interval: Interval) -> SheetRow:
    return _item(name, cost, None if cost is None else words.between_seeds(cost, interval), _MONEY)


def _of_the_fleet(fleet: PlannedFleet) -> tuple[list[SheetRow], list[SheetRow], list[SheetRow]]:
    """Return the whole fleet's summary, years and notes. Its years have no percentiles, which do not add."""
    summary = [
        _item("Fleet", fleet.name),
        _item("Status", fleet.status),
        _cost_item("Cost, M$ a year", fleet.annual_cost, fleet.intervals["annual_cost"]),
    ]
    for limit in fleet.limits:
        summary.append(_item(limit.meaning.capitalize(), limit.limit))
        summary.append(_item("Of that, used", limit.value, number_format=_MEAN))
    years = [
        {"Year": each.label, "Starts": None, "Spending, mean (M$)": Formatted(each.mean, _MONEY)}
        for each in fleet_plans.fleet_spending(fleet)
    ]
    of_shells = {each for shell in fleet.shells for each in shell.warnings}
    warnings = (f"Warning: {each}" for each in fleet.warnings if each not in of_shells)
    notes = _sentences([verdict(fleet), *parts.diagnosis_part(fleet.diagnosis), *warnings])
    whole = {"Shell": "Whole fleet"}
    return (
        [whole | each for each in summary],
        [whole | each for each in years],
        [whole | each for each in notes],
    )


def _summary(plan: Plan) -> Iterator[SheetRow]:
    scenario = plan.scenario
    yield _item("Scenario", plan.name)
    if scenario.today:
        yield _item("Planned from", scenario.today.date)
    yield _item("Result", verdict(plan))
    if not (plan.metrics and plan.intervals and plan.costs):
        return
    yield _cost_item("Cost, M$ a year", plan.metrics.annual_cost, plan.intervals["annual_cost"])
    if scenario.mission:
        yield _cost_item("Present value, M$", plan.metrics.present_value, plan.intervals["present_value"])
        yield _item("Discount rate, a year", scenario.mission.discount_rate, number_format=_SHARE)
        yield _item("This quarter", orders.first_orders_text(plan))
        yield _item("Years in which the target is missed", len(plan_years.missed_years(plan)))
    for name in words.services_of(scenario):
        label = f"Mean {words.SERVICE_NAMES[name]}"
        yield _item(label, getattr(plan.metrics, name), plan.intervals.get(name), _SHARE)
    yield _item("Spares in orbit", plan.metrics.spares_in_orbit, number_format=_MEAN)
    for name, goal in scenario.service.targets.items():
        yield _item(f"Target for {words.SERVICE_NAMES[name]}", goal, number_format=_SHARE)
    for name, cost in plan.costs.items():
        yield _item(f"Cost of {plan_parts.COST_NAMES[name]}, M$ a year", cost, number_format=_MONEY)
    for case in plan.lives_cases:
        label = f"Cost if lives are {case.name}, M$ a year"
        yield _cost_item(label, case.annual_cost, case.intervals["annual_cost"])
    yield _item("Seed", plan.seed)


def _order(scenario: Scenario, order: PlannedOrder) -> SheetRow:
    """A new mission counts weeks in place of dates."""
    earliest, latest = order.week_range or (None, None)
    weeks = {
        "Date" if scenario.today else "Flies or is ready": orders.ready_week(scenario, order),
        "Order on": order.week,
        "Order on, 10th percentile": earliest,
        "Order on, 90th percentile": latest,
        "Booking closes": order.flight.closes_week if order.flight else None,
    }
    ready, *times = (
        (
            name if scenario.today else f"{name} (week)",
            None if week is None else orders.date_of(scenario, week) or round(week),
        )
        for name, week in weeks.items()
    )
    what = {
        "Launcher": order.launcher or "factory",
        "To": order.to,
        "Satellites": order.satellites,
        "Parking orbit": order.parking_orbit,
        "Of those, new": order.satellites - order.from_ground,
        "Cost (M$)": Formatted(order.cost, _MONEY),
    }
    return dict([ready]) | what | dict(times)


def _orders(plan: Plan) -> Iterator[SheetRow]:
    yield from (_order(plan.scenario, each) for each in agenda(plan) if each.is_now)
    if (first := plan.day_one) and first.satellites:
        cost = Formatted(first.cost, _MONEY)
        yield {
            "Launcher": "first spares",
            "Satellites": first.satellites,
            "Cost (M$)": cost,
            "Order on (week)": 0,
        }


def _other_orders(plan: Plan) -> Iterator[SheetRow]:
    for each in agenda(plan):
        if not each.is_now:
            status = "Likely this quarter" if each.is_this_quarter else "Later"
            yield _order(plan.scenario, each) | {"Status": status, "Chance": Formatted(each.chance, _CHANCE)}
    today = plan.scenario.today
    placed = {"Status": "Ordered already"}
    for booking in today.booked if today else ():
        line = dict(
            zip(_MANIFEST, (booking.date, booking.launcher, booking.to, booking.satellites), strict=True)
        )
        yield line | {"Cost (M$)": Formatted(booking.cost, _MONEY)} | placed
    for batch in today.in_production if today else ():
        yield {"Date": batch.date, "Launcher": "factory", "Satellites": batch.satellites} | placed


def _transfers(plan: Plan) -> Iterator[SheetRow]:
    for each in plan.next_passes or ():
        yield {
            "Starts on": each.date,
            "To plane": each.plane,
            "From parking orbit": each.parking_orbit,
            "Its node today (deg)": each.node_deg,
            "Satellites, if nothing fails until then": each.satellites,
        }


def _change(plan: Plan, change: Change | None, missed: Sequence[int]) -> SheetRow:
    def with_interval(name: str, value: float | None, interval: Interval, number_format: str) -> SheetRow:
        headings = name, f"{name}, 95 % interval from", f"{name}, to"
        return {
            heading: Formatted(each, number_format)
            for heading, each in zip(headings, (value, *(interval or (None, None))), strict=True)
        }

    cost: _Estimate = (change.total_cost, change.total_cost_interval) if change else (None, None)
    service: _Estimate = (change.service, change.service_interval) if change else (None, None)
    return {
        "Years missed": plan_years.years_text(plan.scenario, missed) if missed else "none",
        **with_interval("Change in total cost (M$)", *cost, _MONEY),
        "Year that changes most": year_label(plan.scenario, change.year) if change and change.year else None,
        **with_interval("Change in its service", *service, _SHARE),
    }


def _options(plan: Plan) -> Iterator[SheetRow]:
    for each in plan.options:
        line = {
            "Option": each.name,
            "Orders today": orders.in_all(options.orders_today(plan, each)),
            "Committed this quarter (M$)": Formatted(each.committed, _MONEY),
            "Cost (M$ a year)": Formatted(each.annual_cost, _MONEY),
        }
        service = {
            f"{words.SERVICE_NAMES[name].capitalize()}, {year.label}": Formatted(getattr(year, name), _SHARE)
            for name in words.services_of(plan.scenario)
            for year in each.by_year
        }
        yield line | _change(plan, each.change, each.years_out_of_reach) | service


def _suggestions(plan: Plan) -> Iterator[SheetRow]:
    for each in plan.suggestions:
        line = {
            "Line": each.row.line,
            "Order": options.row_text(each.row),
            "Ready on": each.row.date,
            "Change": each.action,
            "Moves to": each.date,
            "Pays": "yes" if each.pays else "no",
        }
        yield line | _change(plan, each.change, each.years_out_of_reach)


def _years(plan: Plan) -> Iterator[SheetRow]:
    today = plan.scenario.today
    short = plan_years.short_lives(plan)
    limits = words.budget_limits(plan)
    needed = plan_years.needed_by_year(plan)
    for at, year in enumerate(plan.by_year or ()):
        money: dict[str, float | None] = {
            plan_parts.COST_NAMES[name].capitalize(): cost for name, cost in (year.costs or {}).items()
        }
        money |= {
            "Spending, mean": year.spending,
            "70th percentile": year.spending_p70,
            "90th percentile": year.spending_p90,
            "Spending with short lives": short.by_year[at].spending if short else None,
        }
        if limits:
            money |= {"Paid, mean": year.paid, "Paid, at most": year.paid_most, "Budget": limits[at]}
        line: SheetRow = {
            "Year": year_label(plan.scenario, year.year),
            "Starts": anniversary(today.date, at) if today else None,
            "Target": plan_years.standing(plan, year),
        }
        line |= {f"{name} (M$)": Formatted(value, _MONEY) for name, value in money.items()}
        for name in words.services_of(plan.scenario):
            label = words.SERVICE_NAMES[name].capitalize()
            low, high = year.intervals.get(name) or (None, None)
            rates = {label: getattr(year, name), f"{label}, 95 % interval from": low, f"{label}, to": high}
            rates[f"{label} with short lives"] = getattr(short.by_year[at], name) if short else None
            line |= {heading: Formatted(rate, _SHARE) for heading, rate in rates.items()}
        line["Satellites needed"] = needed[at]
        yield line | {label: Formatted(getattr(year, name), _MEAN) for name, label in _COUNTS.items()}
    if plan.by_year:
        yield {"Year": "Total"} | _totals(plan.by_year)


def _totals(years: Sequence[Year]) -> SheetRow:
    """Add up the means. Percentiles do not add."""
    totals = {
        plan_parts.COST_NAMES[name].capitalize(): sum((year.costs or {})[name] for year in years)
        for name in years[0].costs or ()
    }
    totals["Spending, mean"] = sum(year.spending for year in years)
    return {f"{name} (M$)": Formatted(value, _MONEY) for name, value in totals.items()}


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
    blocks: list[Block] = [
        *(f"Warning: {each}" for each in plan.warnings),
        *parts.diagnosis_part(plan.diagnosis),
    ]
    if plan.policy:
        blocks += [words.measures_text(plan.scenario), *changes_part(plan, most=None)]
        blocks += [f"The rule: {step}" for step in plan_parts.rule_part(plan).items]
        blocks += [*plan_years.doubt_text(plan), plan_parts.method_text(plan), plan_parts.RANGES]
    yield from _sentences([*blocks, *(_NOTES_ON_A_MISSION if plan.by_year else ())])
