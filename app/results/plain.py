"""Results and their parts as the plain data of strict JSON, and back, by pydantic.

A field that is left out of a record's `repr` is not stored, and one named `from_` is stored as `from`.
"""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from operator import methodcaller
from typing import Any, TypeVar

from pydantic import ConfigDict, TypeAdapter
from pydantic_core import SchemaSerializer, SchemaValidator, core_schema

from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario, parse_scenario
from orbitspares.formulation.schema.search_ranges import REMOVED_KEYS
from orbitspares.formulation.top_up.earlier_policies import stored_policy
from orbitspares.formulation.top_up.policy import TopUpPolicy

Record = TypeVar("Record")


def _stored_scenario(tables: Any) -> Scenario:
    """Ranges of rules that are gone are left out."""
    return parse_scenario(tables, {f"search.{key}": None for key in REMOVED_KEYS})


_PARSERS: dict[type, Callable[[Any], Any]] = {
    Scenario: _stored_scenario,
    Policy: Policy.model_validate,
    TopUpPolicy: stored_policy,
}
"""These are stored as a user would write them."""
_IN_EVERY_RELEASE = ("scenario", "strategy", "policy", "metrics")
_EMPTY = {"list": list, "dict": dict}


def plain_data(value: Any) -> Any:
    """A number that is not finite becomes None."""
    kind: Any = type(value) if is_dataclass(value) or type(value) in _PARSERS else Any
    return json.loads(
        _writer(kind).to_json(value, by_alias=True, warnings=False, fallback=methodcaller("tolist"))
    )


def from_plain_data(kind: type[Record], data: Mapping[str, Any]) -> Record:
    """A field that an earlier release did not store has its default, or else is empty or None."""
    return SchemaValidator(_schema(kind)).validate_python(data)


@cache
def _writer(kind: Any) -> SchemaSerializer:
    return SchemaSerializer(_schema(kind))


def _schema(kind: Any) -> Any:
    # Pydantic takes no settings for a bare dataclass, so it is asked for one that may be None.
    return _as_stored(TypeAdapter(kind | None, config=ConfigDict(arbitrary_types_allowed=True)).core_schema)


def _as_stored(schema: Any) -> Any:
    """Adapt pydantic's schema of a type, and of every type within it, to what is stored."""
    if isinstance(schema, list):
        return [_as_stored(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    if parser := _PARSERS.get(schema.get("cls", object)):
        written = core_schema.plain_serializer_function_ser_schema(methodcaller("to_dict"))
        return core_schema.no_info_plain_validator_function(
            parser, ref=schema.get("ref"), serialization=written
        )
    schema = {key: _as_stored(each) for key, each in schema.items()}
    match schema.get("type"):
        case "float":
            return core_schema.no_info_before_validator_function(_nan_for_none, schema)
        case "union":  # written as what it is, where pydantic would try each choice
            schema["serialization"] = core_schema.plain_serializer_function_ser_schema(plain_data)
        case "dataclass":
            hidden = {each.name for each in fields(schema["cls"]) if not each.repr}
            for field in schema["schema"]["fields"]:
                _adapt_field(field, is_hidden=field["name"] in hidden)
    return schema


def _adapt_field(field: dict[str, Any], *, is_hidden: bool) -> None:
    name, inner = field["name"], field["schema"]
    field |= dict.fromkeys(("validation_alias", "serialization_alias"), name.rstrip("_"))
    field["serialization_exclude"] = is_hidden
    if inner["type"] != "default" and name not in _IN_EVERY_RELEASE:
        blank = _EMPTY.get(inner["type"], type(None))
        field["schema"] = core_schema.with_default_schema(inner, default_factory=blank)


def _nan_for_none(value: Any) -> Any:
    return math.nan if value is None else value
