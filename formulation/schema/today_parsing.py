"""From the tables of `[today]` to a `Today`, with faults that say which row or booking is meant."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from pydantic import ValidationError

from orbitspares.formulation.errors import InputError, describe_faults
from orbitspares.formulation.schema.listed_tables import parse_each, parse_tables
from orbitspares.formulation.schema.today import Booking, InOrbit, InProduction, Today

MAX_SATELLITES = 20_000
MAX_BOOKINGS = 1000
MAX_IN_PRODUCTION = 10_000
SHEET_KEYS = ("date_order", "columns", "sheet", "working", "lost", "retired", "not_launched")
"""These say how to read a sheet, so they go when its rows take its place."""
IMPORTED = "imported"
"""The options that `import --into` uses again. Nothing else reads them."""
_SHORTHAND = ("age_years", "spares_per_plane")


class SheetRows(tuple[Any, ...]):
    """Rows for `today.satellites` that know the file and the lines that they came from."""

    source: str
    lines: Sequence[int]

    @classmethod
    def of(cls, rows: Iterable[Any], source: str, lines: Sequence[int]) -> "SheetRows":
        made = cls(rows)
        made.source = source
        made.lines = lines
        return made


def row_label(rows: Sequence[Any], index: int) -> str:
    """How a fault in one of `today.satellites` begins."""
    row = rows[index]
    name = row.get("name") if isinstance(row, Mapping) else getattr(row, "name", None)
    place = f"{rows.source}, line {rows.lines[index]}" if isinstance(rows, SheetRows) else f"row {index + 1}"
    return f"today.satellites: {place}" + (f" ({name!s:.40})" if name else "")


def without_other_form(table: Mapping[str, Any], overridden: Collection[str]) -> dict[str, Any]:
    """An override of the sheet replaces the shorthand, and one of the shorthand replaces the sheet."""
    gone = list(_SHORTHAND) if "satellites" in overridden else []
    if "age_years" in overridden:
        gone += ["satellites", *SHEET_KEYS]
    return {key: value for key, value in table.items() if key not in gone}


def parse_today(table: Mapping[str, Any]) -> Today:
    """Check the section in itself. `today_faults` checks it against the rest of the scenario."""
    values = {key: value for key, value in table.items() if value is not None and key != IMPORTED}
    faults = _form_faults(values)
    for key, parse in (("satellites", _satellites), ("booked", _bookings), ("in_production", _in_production)):
        try:
            values |= {key: parse(values.pop(key))} if key in values else {}
        except InputError as error:
            faults += error.faults
    try:
        today = Today.model_validate({key: value for key, value in values.items() if key not in SHEET_KEYS})
    except ValidationError as error:
        faults = describe_faults(error, [*Today.model_fields, *SHEET_KEYS], "today") + faults
    if faults:
        raise InputError(faults)
    return today


def _form_faults(values: Mapping[str, Any]) -> list[str]:
    faults = [
        f'today.{key}: says how to read a sheet; give satellites = "fleet.csv", or remove it'
        for key in SHEET_KEYS
        if key in values
    ]
    if "satellites" in values:
        return faults + [
            f"today.{key}: conflicts with today.satellites, which lists each satellite and spare; remove one"
            for key in _SHORTHAND
            if key in values and (key == "age_years" or values[key] != 0)
        ]
    if "age_years" not in values:
        faults.append(
            'today.satellites: missing; name the fleet\'s sheet, as satellites = "fleet.csv", or give one '
            "age for all, as age_years = 8. If none is in orbit yet, write satellites = []"
        )
    return faults


def _satellites(rows: Any) -> tuple[InOrbit, ...]:
    if isinstance(rows, str):
        raise InputError(
            "today.satellites: only load_scenario reads a sheet; give it this path among its overrides"
        )
    if not isinstance(rows, list | tuple):
        raise InputError(
            f'today.satellites: must be the path of a sheet, as "fleet.csv", or its rows, not {rows!r:.60}'
        )
    if len(rows) > MAX_SATELLITES:
        raise InputError(
            f"today.satellites: {len(rows):,} are past the limit of {MAX_SATELLITES:,}; list one shell, or "
            "use today.age_years"
        )
    return parse_each(InOrbit, rows, partial(row_label, rows))


def _bookings(tables: Any) -> tuple[Booking, ...]:
    return parse_tables("today.booked", Booking, tables, MAX_BOOKINGS)


def _in_production(tables: Any) -> tuple[InProduction, ...]:
    deliveries = parse_tables("today.in_production", InProduction, tables, MAX_BOOKINGS)
    if (count := sum(each.satellites for each in deliveries)) > MAX_IN_PRODUCTION:
        raise InputError(
            f"today.in_production: {count:,} satellites are past the limit of {MAX_IN_PRODUCTION:,}; keep "
            "the nearest"
        )
    return deliveries
