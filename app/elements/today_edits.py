"""Moving a scenario's TOML on to a later date, and leaving the rest of it as its author wrote it."""

import datetime
import re
from collections.abc import Collection, Mapping
from typing import Any

from orbitspares.elements.changes import FleetChanges
from orbitspares.elements.fleet import FleetToday
from orbitspares.elements.scenario_text import inline_table
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today import Today
from orbitspares.formulation.schema.today_parsing import IMPORTED
from orbitspares.readers.documents import editable_toml, spelling

_HEADING = re.compile(r"(?m)^(?=[ \t]*\[+[ \t]*[A-Za-z])")


def new_values(
    before: Scenario, today: Today, shell: Constellation, fleet: FleetToday, changes: FleetChanges
) -> dict[str, Any]:
    """List the keys that change, by their dotted names. None removes one."""
    values: dict[str, Any] = {"today.date": fleet.date}
    if changes.finished:
        values["today.ground_spares"] = today.ground_spares + changes.finished
    flown = {each.table for each in changes.flown}
    is_booked = any(each.to == "parking" for table, each in enumerate(today.booked, 1) if table not in flown)
    if fleet.parking:
        values["today.parking_altitude_km"] = fleet.parking.altitude_km
        values["today.parking_tilt_deg"] = fleet.parking.tilt_deg
    elif today.parked and not is_booked:
        values |= dict.fromkeys(("today.parking_altitude_km", "today.parking_tilt_deg"))
    if shell.plane_strengths != before.constellation.plane_strengths:
        values["constellation.plane_strengths"] = list(shell.strengths)
        values |= dict.fromkeys(("constellation.planes", "constellation.satellites_per_plane"))
    for name in before.launcher_names:
        if isinstance(weeks := before.launcher(name).first_flight, float | int):  # it counts from day one
            values[f"{name}.first_flight"] = today.date + datetime.timedelta(weeks=weeks)
    return values


def rolled_text(
    text: str, today: Today, values: Mapping[str, Any], changes: FleetChanges, options: Mapping[str, Any]
) -> str:
    import tomlkit

    date = values["today.date"]
    document = editable_toml(text)
    for dotted, value in {**values, f"today.{IMPORTED}": tomlkit.value(inline_table(options))}.items():
        section, key = dotted.split(".")
        table = document[spelling(document, section)]
        if value is None:
            table.pop(spelling(table, key), None)
        else:
            table[spelling(table, key)] = value
    for each in changes.overdue:
        booking = _tables(document, "booked")[each.table - 1]
        booking[spelling(booking, "date")] = date
    text = _struck_out(
        tomlkit.dumps(document), "booked", {each.table - 1 for each in changes.flown}, f"Flown by {date}"
    )
    ready = {index for index, each in enumerate(today.in_production) if each.date <= date}
    return _struck_out(text, "in_production", ready, f"Finished by {date}, and added to ground_spares")


def _struck_out(text: str, key: str, indices: Collection[int], why: str) -> str:
    """Turn tables into comments, so that their author's notes stay. Those in an inline list are removed."""
    import tomlkit

    parts = _HEADING.split(text)
    tables = [
        place for place, part in enumerate(parts) if re.match(rf"(?i)\s*\[+\s*today\s*\.\s*{key}\s*\]", part)
    ]
    if tables or not indices:
        for index in indices:
            parts[tables[index]] = f"# {why}:\n" + re.sub(
                r"(?m)^(?=[ \t]*[^#\s])", "# ", parts[tables[index]]
            )
        return "".join(parts)
    document = tomlkit.parse(text)
    for index in sorted(indices, reverse=True):
        del _tables(document, key)[index]
    return tomlkit.dumps(document)


def _tables(document: Any, key: str) -> Any:
    today = document[spelling(document, "today")]
    found = today[spelling(today, key)]
    return [found] if isinstance(found, Mapping) else found
