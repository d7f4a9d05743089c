"""In words: how a plan's orders differ from those of the last plan."""

from collections import Counter

from orbitspares.results.planning import OrderChange, Plan
from orbitspares.views.blocks import Block, Bullets
from orbitspares.views.plan_wording import figure, money

_MOST_CHANGES = 8


def _change_text(change: OrderChange) -> str:
    size = change.satellites or change.satellites_before or 0
    what = f"a build of {size:,}"
    if change.launcher:
        to = f"plane {change.to}" if isinstance(change.to, int) else change.to
        what = f"the {change.launcher} launch of {size:,} to {to}"
    before = change.date_before or f"week {change.week_before or 0:.0f}"
    now = change.date or f"week {change.week or 0:.0f}"
    if change.change == "placed":
        return f"Placed since: {what}."
    if change.change == "dropped":
        return f"Dropped: {what}, which was due on {before}."
    if change.change == "new":
        return f"New: {what}, due on {now}."
    text = f"{change.change.capitalize()}: {what} is due on {now}"
    if change.change != "resized":
        text += f", not {before}"
    if change.satellites != change.satellites_before:
        text += f"; it was of {change.satellites_before:,}"
    return f"{text}."


def changes_part(plan: Plan, most: int | None = _MOST_CHANGES) -> list[Block]:
    """Say how the orders that are due by the quarter's end differ from those of the last plan."""
    if (last := plan.since_last_plan) is None:
        return []
    text = f"The last plan, of {last.date}," if last.date else "The last plan"
    text += f" cost {money(plan, last.annual_cost)} M$ a year; this one costs {figure(plan, 'annual_cost')}."
    if last.orders is None:
        return [text]
    changes = Counter(_change_text(each) for each in last.orders if each.change != "unchanged")
    if not changes:
        return [f"{text} This quarter's orders are as it expected."]
    if any((each.week_before or 0) < 0 and each.change != "placed" for each in last.orders):
        text += " An order counts as placed only once it is in the scenario, where place writes it."
    items = [each if count == 1 else f"{each[:-1]} (x{count})." for each, count in changes.items()]
    if most and items[most:]:
        items[most:] = [f"And {len(items) - most:,} more, which --json lists."]
    return [f"{text} What changed in the orders:", Bullets(items)]
