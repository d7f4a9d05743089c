"""In words: what else could be ordered this quarter, and what would improve the user's own manifest."""

from collections.abc import Sequence
from dataclasses import replace

from orbitspares.planning.differences import Change
from orbitspares.planning.options import Option
from orbitspares.planning.suggestions import Suggestion
from orbitspares.results.agenda import agenda
from orbitspares.results.planning import Plan
from orbitspares.simulation.missions.years import year_label
from orbitspares.views import orders, plan_parts
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, TextTable
from orbitspares.views.plan_years import years_text
from orbitspares.views.wording import counted

_MOST_DECIMALS = 2
_CHANGE_COLUMNS = ("Total cost, M$", "Year that changes most, points", "Misses")


def _signed(value: float, interval: tuple[float, float]) -> str:
    """Give a difference and half its interval, to the decimals that this supports."""
    decimals = min(words.decimals_of(value, interval, 3), _MOST_DECIMALS)
    half = max((interval[1] - interval[0]) / 2, 10.0**-decimals)
    return f"{round(value, decimals) + 0:+,.{decimals}f} ± {half:,.{decimals}f}"


def _change_cells(plan: Plan, change: Change | None, missed: Sequence[int]) -> list[str]:
    scenario = plan.scenario
    misses = years_text(scenario, missed) if missed else "none"
    if change is None:
        return ["-", "-", misses]
    service = "none clearly"
    if change.year and change.metric and change.service is not None and change.service_interval:
        low, high = change.service_interval
        service = (
            f"{year_label(scenario, change.year)}: {_signed(100 * change.service, (100 * low, 100 * high))}"
        )
        service += f" {words.SERVICE_NAMES[change.metric]}" if len(scenario.service.targets) > 1 else ""
    return [_signed(change.total_cost, change.total_cost_interval), service, misses]


def option_text(plan: Plan, option: Option) -> str:
    """Say what it orders today."""
    if option.name in ("wait", "yours"):
        return "nothing this quarter" if option.name == "wait" else "your manifest"
    placed = agenda(replace(plan, orders_now=option.orders_now, builds_now=option.builds_now))
    return orders.in_all([each for each in placed if each.is_now])


def _options_table(plan: Plan) -> TextTable | None:
    rows = [
        [
            each.name,
            "as above" if each.name == "plan" else option_text(plan, each),
            orders.estimate_text(each.committed),
            *_change_cells(plan, each.change, each.years_out_of_reach),
        ]
        for each in plan.options
    ]
    return TextTable(("Option", "Orders", "Quarter, M$", *_CHANGE_COLUMNS), rows, "<<>>><") if rows else None


def options_part(shells: Sequence[Plan]) -> list[Block]:
    if not (table := plan_parts.of_shells(shells, _options_table)):
        return []
    lead = "What else could be ordered now, and how that would change the mission's cost and service:"
    return [lead, table]


def suggestion_text(suggestion: Suggestion) -> str:
    row = suggestion.row
    what = f"{row.satellites:,} to {'parking' if row.to == 'parking' else f'plane {row.to}'}"
    if row.launcher == "factory":
        what = counted(row.satellites, "new satellite")
    action = "drop" if suggestion.action == "drop" else f"move to {suggestion.date}"
    return f"Line {row.line}, {what} on {row.date}: {action}"


def suggestions_part(plan: Plan, *, pay: bool = True) -> list[Block]:
    """List the changes to a manifest that pay, or else the others."""
    rows = [
        [suggestion_text(each), *_change_cells(plan, each.change, each.years_out_of_reach)]
        for each in plan.suggestions
        if each.pays == pay
    ]
    if not rows:
        return ["No row of your manifest is clearly better dropped, or moved by a quarter."] * bool(
            pay and plan.suggestions
        )
    lead = f"These changes to your manifest {'pay' if pay else 'do not pay'}, each made alone:"
    return [lead, TextTable(("Change", *_CHANGE_COLUMNS), rows, "<>><")]
