"""In words: what else could be ordered this quarter, and what would improve the user's own manifest."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from orbitspares.planning.differences import Change
from orbitspares.planning.manifests import ManifestRow
from orbitspares.planning.options import Option
from orbitspares.planning.suggestions import Suggestion
from orbitspares.results.agenda import PlannedOrder, agenda
from orbitspares.results.planning import Plan
from orbitspares.simulation.missions.years import year_label
from orbitspares.views import orders
from orbitspares.views import plan_wording as words
from orbitspares.views.blocks import Block, TextTable
from orbitspares.views.plan_years import years_text

_DIGITS = 2
_MOST_DECIMALS = 2
_MOST_SUGGESTIONS = 5
_MISSES_WIDTH = 12
"""So that a terminal wraps those years, and never parts a figure from its interval."""
_CHANGE_COLUMNS = ("Total,\nM$", "Service,\npoints", "Misses")


def _signed(value: float, interval: tuple[float, float]) -> str:
    """Give a difference and half its interval, to the decimals that this supports."""
    if not any(interval):
        return "none"
    decimals = min(words.decimals_of(value, interval, _DIGITS), _MOST_DECIMALS)
    half = max((interval[1] - interval[0]) / 2, 10.0**-decimals)
    shown = f"{value:+,.{decimals}f}" if round(value, decimals) else f"{0:.{decimals}f}"
    return f"{shown} ± {half:,.{decimals}f}"


def _change_cells(plan: Plan, change: Change | None, missed: Sequence[int]) -> list[str]:
    scenario = plan.scenario
    misses = years_text(scenario, missed) if missed else "none"
    misses = textwrap.fill(misses, _MISSES_WIDTH, break_on_hyphens=False)
    if change is None:
        return ["-", "-", misses]
    service = "no clear change"
    if change.year and change.metric and change.service is not None and change.service_interval:
        low, high = change.service_interval
        service = (
            f"{year_label(scenario, change.year)}: {_signed(100 * change.service, (100 * low, 100 * high))}"
        )
        service += f" {words.SERVICE_NAMES[change.metric]}" if len(scenario.service.targets) > 1 else ""
    return [_signed(change.total_cost, change.total_cost_interval), service, misses]


def orders_today(plan: Plan, option: Option) -> list[PlannedOrder]:
    placed = agenda(replace(plan, orders_now=option.orders_now, builds_now=option.builds_now))
    return [each for each in placed if each.is_now]


def _options_table(plan: Plan) -> TextTable | None:
    rows = [
        [
            each.name,
            f"{sum(order.satellites for order in each.orders_now):,}",
            f"{orders.new_satellites(orders_today(plan, each)):,}",
            orders.estimate_text(each.committed),
            *_change_cells(plan, each.change, each.years_out_of_reach),
        ]
        for each in plan.options
    ]
    columns = ("Option", "Launch\ntoday", "Build\ntoday", "Quarter,\nM$", *_CHANGE_COLUMNS)
    return TextTable(columns, rows, "<>>>>><") if rows else None


def options_part(shells: Sequence[Plan]) -> list[Block]:
    blocks: list[Block] = []
    for shell in shells:
        if table := _options_table(shell):
            blocks += [f"{shell.name}:", table] if shells[1:] else [table]
    lead = (
        "The options. Total and Service are changes from the plan, in the whole cost and in the year that "
        "moves most. Each ± is a 95 % interval."
    )
    return [lead, *blocks] if blocks else []


def row_text(row: ManifestRow) -> str:
    if row.launcher == "factory":
        return f"{row.satellites:,} to build"
    return f"{row.satellites:,} to {'parking' if row.to == 'parking' else f'plane {row.to}'}"


def _suggestions_table(plan: Plan, suggestions: Sequence[Suggestion]) -> TextTable:
    rows = [
        [
            f"{each.row.line}: {row_text(each.row)}",
            str(each.date or "drop"),
            *_change_cells(plan, each.change, each.years_out_of_reach),
        ]
        for each in suggestions
    ]
    return TextTable(("Line", "Move to", *_CHANGE_COLUMNS), rows, "<<>><")


def _best_suggestions(plan: Plan) -> list[Suggestion]:
    paying = (each for each in plan.suggestions if each.pays)
    ranked = sorted(paying, key=lambda each: (len(each.years_out_of_reach), each.change.total_cost))
    return ranked[:_MOST_SUGGESTIONS]


def suggestions_part(plan: Plan) -> list[Block]:
    """List the changes to a manifest that pay most."""
    if best := _best_suggestions(plan):
        paying = sum(each.pays for each in plan.suggestions)
        which = f"The best of {paying} changes" if paying > len(best) else "Changes"
        return [f"{which} that pay, each made alone to your manifest:", _suggestions_table(plan, best)]
    if plan.suggestions:
        return ["No row of your manifest is clearly better dropped, or moved by a quarter."]
    return []


def other_suggestions_part(plan: Plan) -> list[Block]:
    best = _best_suggestions(plan)
    if not (others := [each for each in plan.suggestions if each not in best]):
        return []
    return ["The other changes that were tried on your manifest:", _suggestions_table(plan, others)]
