"""A scenario's inputs as a plan uses them, with a label for each."""

import datetime
from typing import Any

from orbitspares.formulation.schema.paper_scope import is_paper_only
from orbitspares.formulation.schema.scenario import SECTIONS, Scenario
from orbitspares.views.wording import counted, span

_UNITS = {"_km_s": "km/s", "_kg_s": "kg/s", "_m2": "square metres", "_n": "newtons", "_s": "seconds"}
_UNITS |= {f"_{unit}": unit for unit in ("km", "kg", "deg", "weeks", "years")}

InputValue = float | str | datetime.date


def given_inputs(scenario: Scenario) -> dict[str, InputValue]:
    """Return them by dotted key, as given, but with a constellation's code spelt out and sheets counted."""
    document = scenario.to_dict(as_given=True) | {"constellation": scenario.to_dict()["constellation"]}
    if lives := scenario.satellite.lives:
        document["satellite"]["lives"] = counted(len(lives), "equally likely law")
    for name in scenario.launcher_names:
        if "first_flight" in document[name]:
            document[name]["first_flight"] = scenario.launcher(name).first_flight
    if today := scenario.today:
        shown = document["today"]
        shown["date"] = today.date
        if today.satellites is not None:
            shown["satellites"] = f"{len(today.satellites):,}, of which {len(today.parked):,} parked"
        if "booked" in shown:
            carried = counted(sum(each.satellites for each in today.booked), "satellite")
            shown["booked"] = f"{carried} on {counted(len(today.booked), 'launch', 'launches')}"
        if "in_production" in shown:
            shown["in_production"] = sum(each.satellites for each in today.in_production)
    values = {
        f"{section}.{name}": value
        for section in SECTIONS
        for name, value in document.get(section, {}).items()
    }
    for change in scenario.changes:
        when = change.date or f"year {change.year}"
        values |= {f"changes.{name} from {when}": value for name, value in change.new_values.items()}
    return {key: _plain(value) for key, value in values.items() if not is_paper_only(key)}


def all_inputs(scenario: Scenario) -> dict[str, InputValue]:
    """Add to those that are given each default or derived value, unless it is zero or off."""
    given = given_inputs(scenario)
    found = {}
    for section in SECTIONS:
        for name, value in getattr(scenario, section) or ():
            key = f"{section}.{name}"
            if key in given or (value and not is_paper_only(key)):
                found[key] = given[key] if key in given else _plain(value)
    return found | given


def _plain(value: Any) -> InputValue:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(each if isinstance(each, str) else f"{each:g}" for each in value)
    return span(value) if isinstance(value, dict) else value


def label_of(key: str) -> str:
    section, name = key.split(".")
    name = name.replace("wear_out_years", "wear_out_scale_years").replace("wear_out", "wear-out")
    for suffix, unit in _UNITS.items():
        if name.endswith(suffix) and not name.endswith("per_kg"):
            name = f"{name.removesuffix(suffix)} ({unit})"
            break
    return f"{section.capitalize()}: {name.replace('_', ' ')}"
