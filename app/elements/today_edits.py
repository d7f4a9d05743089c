"""Moving a scenario's TOML on to a later date, and leaving the rest of it as its author wrote it."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import tomlkit
from tomlkit.items import Array, InlineTable

from orbitspares.elements.changes import FleetChanges, is_finished
from orbitspares.elements.fleet import FleetToday
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today import Today
from orbitspares.readers.documents import editable_toml, spelling

Edits = dict[str, Any]
"""New values by dotted key, as today.booked.0.date. None removes a key."""


@dataclass(frozen=True)
class StruckOut:
    """Turns a table into comments, so that its author's notes stay. One in an inline list is removed."""

    why: str


def supply_edits(before: Scenario, today: Today, fleet: FleetToday, changes: FleetChanges) -> Edits:
    """Bring the date, the bookings, the factory's orders and the parking orbit up to the fleet's day."""
    date = fleet.date
    edits: Edits = {"today.date": date}
    for each in changes.flown:
        edits[f"today.booked.{each.table - 1}"] = StruckOut(f"Flown by {date}")
    for each in changes.overdue:
        edits[f"today.booked.{each.table - 1}.date"] = date
        edits[f"today.booked.{each.table - 1}.satellites"] = each.satellites - each.seen
        if each.slips:  # it was paid for when it was ready
            edits[f"today.booked.{each.table - 1}.cost"] = None
    for index, order in enumerate(today.in_production):
        if is_finished(order, today, date):
            use = "for a booked launch" if order.booked else "and added to ground_spares"
            edits[f"today.in_production.{index}"] = StruckOut(f"Finished by {date}, {use}")
    if changes.finished:
        edits["today.ground_spares"] = today.ground_spares + changes.finished
    flown = {each.table for each in changes.flown}
    is_booked = any(each.to == "parking" for table, each in enumerate(today.booked, 1) if table not in flown)
    if fleet.parking:
        edits["today.parking_altitude_km"] = fleet.parking.altitude_km
        edits["today.parking_tilt_deg"] = fleet.parking.tilt_deg
    elif today.parked and not is_booked:
        edits |= dict.fromkeys(("today.parking_altitude_km", "today.parking_tilt_deg"))
    for name in before.launcher_names:
        weeks = before.launcher(name).first_flight
        if isinstance(weeks, float | int) and date > today.date:  # it counts from day one
            edits[f"{name}.first_flight"] = today.date + datetime.timedelta(weeks=weeks)
    return edits


def shell_edits(before: Scenario, shell: Constellation) -> Edits:
    """Write the planes' strengths where they have changed, and give a new plane its own in later changes."""
    old = before.constellation
    if (shell.strengths, shell.plane_strengths) == (old.strengths, old.plane_strengths):
        return {}
    values: Edits = {"satellites_per_plane": shell.satellites_per_plane}
    if old.code:
        geometry = {"planes", "altitude_km", "inclination_deg", "pattern"}
        values |= {"code": None, **shell.model_dump(include=geometry)}
    if shell.plane_strengths:
        values |= {"planes": None, "satellites_per_plane": None, "plane_strengths": list(shell.strengths)}
    return {f"constellation.{key}": value for key, value in values.items()} | {
        f"changes.{index}.plane_strengths": [*change.plane_strengths, *shell.strengths[old.planes :]]
        for index, change in enumerate(before.changes)
        if change.plane_strengths
    }


def inline_table(values: Mapping[str, Any]) -> InlineTable:
    table = tomlkit.inline_table()
    table.update(values)
    return table


def edited_text(text: str, edits: Edits) -> str:
    """A value that is there already keeps its spelling."""
    document = editable_toml(text)
    struck = []
    for dotted, value in edits.items():
        *path, key = dotted.split(".")
        parent = document
        for part in path:
            parent = _entry(parent, part)
        if isinstance(value, StruckOut):
            struck.append((int(key), parent, value.why))
        elif value is None:
            parent.pop(spelling(parent, key), None)
        elif parent.get(spelling(parent, key)) != value:
            parent[spelling(parent, key)] = value
    for index, tables, why in sorted(struck, key=lambda each: -each[0]):
        _strike_out(tables, index, why)
    return document.as_string()


def _entry(parent: Any, part: str) -> Any:
    if not part.isdigit():
        return parent[spelling(parent, part)]
    return parent if isinstance(parent, Mapping) else parent[int(part)]  # one table may have single brackets


def _strike_out(tables: Any, index: int, why: str) -> None:
    if isinstance(tables, Array):
        del tables[index]
        return
    table = _entry(tables, str(index))
    if isinstance(table, InlineTable):
        table.trivia.indent += "# "
        return
    table.trivia.indent += f"# {why}:\n# "
    for key in list(table):
        if "\n" in table.item(key).as_string():
            table[key] = tomlkit.item(table[key].unwrap())
        table.item(key).trivia.indent = "# "
