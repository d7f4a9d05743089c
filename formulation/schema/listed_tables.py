"""Lists of tables, such as `[[changes]]`, with faults that say which table is meant."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from pydantic import ValidationError

from orbitspares.formulation.errors import InputError, describe_faults
from orbitspares.formulation.fields import Table

_MOST_SHOWN = 5
Parsed = TypeVar("Parsed", bound=Table)


def table_label(key: str, index: int) -> str:
    """How a fault in one of a list's tables begins."""
    return f"{key}: [[{key}]] table {index + 1}"


def first_few(faults: list[str]) -> list[str]:
    """One mistake can spoil every row of a sheet."""
    if len(faults) <= _MOST_SHOWN + 1:
        return faults
    return [*faults[:_MOST_SHOWN], f"{faults[0].partition(':')[0]}: and {len(faults) - _MOST_SHOWN:,} more"]


def parse_tables(key: str, model: type[Parsed], tables: Any, most: int) -> tuple[Parsed, ...]:
    """Validate the tables under a dotted key, of which there may be `most`."""
    tables = [tables] if isinstance(tables, Mapping) else tables  # headed with single brackets
    if not isinstance(tables, list | tuple):
        raise InputError(f"{key}: must be [[{key}]] tables, with keys among {', '.join(model.model_fields)}")
    if len(tables) > most:
        raise InputError(f"{key}: {len(tables):,} tables are past the limit of {most:,}; keep the nearest")
    return parse_each(model, tables, partial(table_label, key))


def parse_each(model: type[Parsed], tables: Sequence[Any], label: Callable[[int], str]) -> tuple[Parsed, ...]:
    """Validate each table. `label` names the one at an index."""
    parsed = []
    faults = []
    for index, table in enumerate(tables):
        if isinstance(table, model):
            parsed.append(table)
        elif not isinstance(table, Mapping):
            keys = ", ".join(model.model_fields)
            faults.append(f"{label(index)}: must be a table of {keys}, not {table!r:.40}")
        else:
            try:
                parsed.append(model.model_validate(dict(table)))
            except ValidationError as error:
                faults += [f"{label(index)}: {fault}" for fault in describe_faults(error, model.model_fields)]
    if faults:
        raise InputError(first_few(faults))
    return tuple(parsed)
