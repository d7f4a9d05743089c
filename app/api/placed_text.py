"""Putting placed orders into a scenario's TOML, and leaving the rest of it as its author wrote it."""

from collections.abc import Mapping, Sequence
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array, InlineTable
from tomlkit.items import Table as TomlTable

from orbitspares.elements.today_edits import edited_text
from orbitspares.formulation.fields import Table
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.planning.placing import Placement
from orbitspares.readers.documents import editable_toml, spelling


def placed_text(text: str, scenario: Scenario, placed: Placement) -> str:
    """New tables go at the end of the file, unless their list or `today` itself is written inline."""
    assert scenario.today
    edits = placed.values | {
        f"today.in_production.{index}.{key}": value
        for index, values in placed.taken.items()
        for key, value in values.items()
    }
    document = editable_toml(edited_text(text, edits))
    heading = spelling(document, "today")
    today = document[heading]
    appended = []
    for name, rows in (("booked", placed.booked), ("in_production", placed.in_production)):
        key, tables = spelling(today, name), _tables(rows)
        if not tables:
            continue
        if isinstance(
            only := today.get(key), InlineTable | TomlTable
        ):  # one table, where a list of them is meant
            today[key] = (
                tomlkit.array(f"[{only.as_string()}]") if isinstance(only, InlineTable) else AoT([only])
            )
        if isinstance(today.get(key), Array) or isinstance(today, InlineTable):
            today.setdefault(key, tomlkit.array())
            today[key].extend(map(_inline, tables))
        else:
            note = f"  # ordered on {scenario.today.date}"
            path = tomlkit.key([heading, key]).as_string()
            appended += [f"\n[[{path}]]{note}\n{tomlkit.dumps(each)}" for each in tables]
    return tomlkit.dumps(document).removesuffix("\n") + "\n" + "".join(appended)


def _tables(rows: Sequence[Table]) -> list[dict[str, Any]]:
    """Leave out a cost of 0 and a switch that is off."""
    return [{key: value for key, value in row.model_dump().items() if value} for row in rows]


def _inline(values: Mapping[str, Any]) -> InlineTable:
    table = tomlkit.inline_table()
    table.update(values)
    return table
