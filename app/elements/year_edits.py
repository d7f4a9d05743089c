"""What the passing of time changes in a scenario: its `[[changes]]`, and the keys that count years."""

import datetime
from collections.abc import Sequence
from typing import Any

from orbitspares.elements.changes import FleetChanges, is_finished
from orbitspares.elements.today_edits import Edits, StruckOut
from orbitspares.formulation.schema.changes import CHANGED_KEYS, Change
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import Constellation, Limits
from orbitspares.formulation.schema.today import DAYS_PER_YEAR, Today

_ANNIVERSARY_DAYS = 14
"""A year is taken to be over so long before its end, as it is after four quarters of 13 weeks."""
_LIFE = "design_life_years"
_MONEY_DECIMALS = 6


def passed_changes(before: Scenario, today: Today, date: datetime.date) -> list[Change]:
    """List them in order. None passes while the date stands still."""
    return [each for _, each in before.dated_changes if date > today.date and _day_of(each, today) <= date]


def _day_of(change: Change, today: Today) -> datetime.date:
    return change.date or today.date_after((change.year or 1) - 1)


def shell_after(before: Scenario, passed: Sequence[Change]) -> Constellation:
    shell = before.constellation
    for change in passed:
        strengths = change.plane_strengths or shell.strengths
        if change.satellites_per_plane is not None:
            strengths = (change.satellites_per_plane,) * shell.planes
        uneven = strengths if change.plane_strengths or shell.plane_strengths else None
        shell = shell.model_copy(update={"satellites_per_plane": max(strengths), "plane_strengths": uneven})
    return shell


def change_edits(before: Scenario, today: Today, date: datetime.date, folds_life: bool) -> Edits:
    """Fold the changes that have passed into the scenario's own keys, and give the rest their dates."""
    edits: Edits = {}
    passed = passed_changes(before, today, date)
    for change in passed:
        for key, value in change.new_values.items():
            section = CHANGED_KEYS[key].partition(".")[0]
            if key == _LIFE:
                edits |= _lives_for(before, value) if folds_life else {}
            elif section != "constellation":
                edits[CHANGED_KEYS[key]] = value
            if key.endswith("seat_price"):
                edits[f"{section}.price_per_kg"] = None
    for index, change in enumerate(before.changes):
        if change.year and date > today.date:
            edits |= {f"changes.{index}.date": _day_of(change, today), f"changes.{index}.year": None}
        if change in passed and change.design_life_years and not folds_life:
            edits |= {f"changes.{index}.{key}": None for key in change.new_values if key != _LIFE}
        elif change in passed:
            edits[f"changes.{index}"] = StruckOut(f"In the scenario's own keys since {date}")
    return edits


def _lives_for(before: Scenario, design_life: float) -> Edits:
    """A law that is written out is for the old design life, so it is stretched to the new one."""
    satellite = before.satellite
    stretch = design_life / (satellite.design_life_years or design_life)
    factors = {
        "failure_rate_per_year": 1 / stretch,
        "wear_out_years": stretch,
        "records_reach_years": stretch,
    }
    return {f"satellite.{_LIFE}": design_life} | {
        f"satellite.{key}": float(f"{value * factor:.6g}")
        for key, factor in factors.items()
        if key in satellite.model_fields_set and (value := getattr(satellite, key))
    }


def mark_generations(
    before: Scenario, change: Change, older: int | None, new_rows: list[dict[str, Any]]
) -> int:
    """Give each new row its generation's design life, and return how many older ones are still to fly.

    `older` satellites had been ordered before the change, and they fly first. By default that is all the
    stock, and they never outnumber it.
    """
    today = before.today
    assert today
    stock = today.ground_spares + sum(each.satellites for each in today.booked)
    stock += sum(each.satellites for each in today.in_production if not each.booked)
    older = stock if older is None else min(older, stock)
    built = _day_of(change, today) + datetime.timedelta(weeks=before.satellite.build_weeks)
    for place, row in enumerate(sorted(new_rows, key=lambda row: row["launched"])):
        is_new = place >= older and row["launched"] >= built
        row.setdefault(_LIFE, (change if is_new else before.satellite).design_life_years)
    return max(older - len(new_rows), 0)


def year_edits(
    before: Scenario, today: Today, date: datetime.date, start: datetime.date, changes: FleetChanges
) -> tuple[Edits, datetime.date]:
    """Move on the budget and the waiver, whose first year began on `start`. Return its new start too.

    The budget's first entry is what is left of the year that has begun. A waiver ends at the nearest year.
    """
    was, now = ((day - start).days / DAYS_PER_YEAR for day in (today.date, date))
    over = int(now + _ANNIVERSARY_DAYS / DAYS_PER_YEAR)
    start += datetime.timedelta(days=round(over * DAYS_PER_YEAR))
    edits: Edits = {}
    if before.service.from_year > 1 and round(now) > round(was):
        edits["service.from_year"] = max(before.service.from_year - round(now) + round(was), 1)
    if before.limits.budget is not None:
        paid = sum(cost for day, cost in _payments(today, date, changes) if day >= start)
        edits |= _budget_edits(before.limits, over, paid)
    return edits, start


def _payments(today: Today, date: datetime.date, changes: FleetChanges) -> list[tuple[datetime.date, float]]:
    """List what has been paid since the scenario's date. A launch that slips is paid for when it is ready."""
    settled = changes.flown + [each for each in changes.overdue if each.slips]
    launches = [(each.date, today.booked[each.table - 1].cost) for each in settled]
    return launches + [
        (each.date, each.cost) for each in today.in_production if is_finished(each, today, date)
    ]


def _budget_edits(limits: Limits, years_over: int, paid: float) -> Edits:
    """Drop the years that are over, and take what was `paid` from the one that has begun."""
    listed = limits.budget if isinstance(limits.budget, tuple) else (limits.budget or 0.0,)
    first, *later = listed[years_over:] or listed[-1:]
    if paid:
        return {"limits.budget": [round(max(first - paid, 0), _MONEY_DECIMALS), *(later or [first])]}
    return {"limits.budget": [first, *later]} if years_over and len(listed) > 1 else {}
