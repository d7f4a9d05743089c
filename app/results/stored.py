"""From the plain data of a stored result back to its type, as far as a figure needs it."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario, parse_scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.results.base import Result
from orbitspares.results.fitting import Fit
from orbitspares.results.plan_studies import PhysicalFrontier, PhysicalSweep, PhysicalValuation
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.results.refining import Refinement
from orbitspares.results.reports import Report
from orbitspares.results.simulating import Simulation, TopUpSimulation
from orbitspares.results.solving import Evaluation, Solution
from orbitspares.results.studies import CostMap, Frontier, Sensitivities, Sweep
from orbitspares.results.valuing import Valuation

_OF_THE_PAPER = (
    Solution,
    Evaluation,
    Refinement,
    Simulation,
    Valuation,
    Frontier,
    Sweep,
    CostMap,
    Sensitivities,
)
_BY_KIND: dict[str, type[Result]] = {each.kind: each for each in (*_OF_THE_PAPER, Fit, Plan)}
_PHYSICAL: dict[str, type[Result]] = {
    each.kind: each for each in (PhysicalFrontier, PhysicalSweep, PhysicalValuation)
}


def restored(data: Mapping[str, Any]) -> Result | None:
    """Type a result of a kind that figures draw. A field that was not stored, or not yet known, is None."""
    kind = data.get("kind", Plan.kind if "alternatives" in data else None)  # a fleet's shells have none
    if kind == "report" and isinstance(data.get("plan"), Mapping):
        return restored({"kind": Plan.kind, **data["plan"]})
    found = (_PHYSICAL if data.get("model") == "physical" else _BY_KIND).get(str(kind))
    if found is Plan and "shells" in data:
        found = PlannedFleet
    if found is Simulation and "r1" not in (data.get("policy") or ()):
        found = TopUpSimulation
    if found is None:
        return None
    try:
        return _as(found, {"life": _life_of(data), **data} if found is Fit else data)
    except (TypeError, AttributeError, ValueError) as error:
        raise InputError(f"result: this {kind} result is damaged ({error!s:.120}); make it again") from None


def as_result(given: Any) -> Any:
    """Give a stored result its type, and take a report's plan. Anything else is returned as it is."""
    found = restored(given) if isinstance(given, Mapping) else given
    return found.plan if isinstance(found, Report) else found


def _life_of(fit: Mapping[str, Any]) -> dict[str, Any]:
    """Make a `life` for a fit that was stored before fits had one."""
    wear = fit.get("wear_out") or {}
    return {
        "failure_rate_per_year": wear.get("constant_rate_per_year"),
        "wear_out_shape": wear.get("shape"),
        "wear_out_years": wear.get("scale_years"),
        "early_loss_probability": 0.0,
    }


def _as(hint: Any, value: Any) -> Any:
    if value is None:
        return math.nan if hint is float else None
    origin = get_origin(hint)
    arguments = [each for each in get_args(hint) if each is not NoneType]
    if origin in (Union, UnionType):
        return _as(arguments[0], value) if len(arguments) == 1 else value
    if origin is list:
        return [_as(arguments[0], item) for item in value]
    if origin is tuple:
        return tuple(value)
    if hint is Scenario:
        return parse_scenario(value)
    if hint in (Policy, TopUpPolicy):
        return hint.model_validate(value)
    if hint is datetime.date:
        return datetime.date.fromisoformat(value)
    if not (is_dataclass(hint) and isinstance(hint, type)):
        return value
    record = object.__new__(hint)
    hints = get_type_hints(hint)
    for each in fields(hint):
        key = each.name.rstrip("_")
        object.__setattr__(record, each.name, _as(hints[each.name], value[key]) if key in value else None)
    return record
