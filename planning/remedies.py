"""What every kind of planner says where it found no plan, with values that a user can type in."""

import math
from collections.abc import Iterable

from orbitspares.formulation.paper.constraints import MEANINGS, RESOURCES
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.sections import TARGET_KEYS
from orbitspares.solve.diagnosis import Diagnosis, Remedy

PILED_UP = "Launches are needed faster than they can fly between stand-downs"
CHECK_LAUNCHERS = "check each launcher's failure_probability, stand_down_weeks and capacity"
_LEAST_SERVICE = 0.005


def rounded(value: float, *, up: bool, digits: int = 3) -> float:
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{(math.ceil(value / unit - 1e-9) if up else math.floor(value / unit + 1e-9)) * unit:.12g}")


def lack_of_propellant(scenario: Scenario, needed_kg: float) -> Diagnosis:
    key = "satellite.propellant_kg"
    least = rounded(needed_kg, up=True)
    remedy = Remedy(key, scenario.satellite.propellant_limit_kg, least, f"set {key} to {least:g}")
    return Diagnosis(
        "limits", "The propellant does not last through the stay in parking and the transfer.", [remedy]
    )


def lower_target(name: str, target: float, shortfall: float) -> list[Remedy]:
    """Suggest the target that allows such a shortfall, unless it is no lower or is next to nothing."""
    if not 1 - target < shortfall < 1 - _LEAST_SERVICE:
        return []
    key = f"service.{TARGET_KEYS[name]}"
    best = round(1 - rounded(shortfall, up=True, digits=2), 12)
    return [Remedy(key, target, best, f"lower {key} to {best:g}")]


def eased_limit(name: str, limit: float, used: float) -> list[Remedy]:
    """Suggest the cap or the minimum that allows such use, unless `limit` already does."""
    sign = RESOURCES[name].sign
    if sign * used <= sign * limit:
        return []
    reach = rounded(used, up=sign > 0)
    return [Remedy(f"limits.{name}", limit, reach, f"set limits.{name} to {reach:g}")]


def limits_in_words(remedies: Iterable[Remedy], otherwise: Iterable[str] = ()) -> str:
    """Name the limits that the remedies ease or, if there are none, the others."""
    names = [each.key.removeprefix("limits.") for each in remedies] or otherwise
    return " and the ".join(MEANINGS[name] for name in names)
