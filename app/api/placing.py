"""Writing a plan's orders of today into its scenario."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from orbitspares.api.placed_text import placed_text
from orbitspares.formulation.errors import InputError, faults_in, some_of
from orbitspares.formulation.schema.scenario import Scenario, parse_scenario
from orbitspares.planning.manifests import date_after
from orbitspares.planning.options import Option
from orbitspares.planning.placing import Placement, placement
from orbitspares.readers.documents import MAX_DOCUMENT_BYTES, is_json
from orbitspares.readers.scenarios import Location, load_scenario
from orbitspares.readers.text import read_text
from orbitspares.records.scenario_edits import saved_like
from orbitspares.results.agenda import agenda
from orbitspares.results.placing import Placed
from orbitspares.results.planning import Plan, PlannedFleet
from orbitspares.results.reports import Report
from orbitspares.results.stored import as_result, load_result
from orbitspares.runtime.atomic import write_atomically
from orbitspares.simulation.missions.schedule import QUARTER_WEEKS

PlanSource = Location | Plan | PlannedFleet | Report | Mapping[str, Any]

_PLAN_AGAIN = "plan again from this scenario, and place that plan"
_SUPPLY = [
    f"today.{key}"
    for key in ("ground_spares", "booked", "in_production", "parking_altitude_km", "parking_tilt_deg")
]
"""What placing may change of the fleet as it is."""


def place(plan: PlanSource, into: Location, *, option: str = "plan") -> Placed:
    """Enter today's orders in the scenario, as bookings and satellites in production.

    The file changes whole or not at all, and keeps its comments. Placing them again changes nothing.

    Args:
        plan: A result of `plan` or `report`, or its JSON file. Of a fleet's, the shell that fits is taken.
        into: The TOML scenario for which the plan was made.
        option: The name of one of the plan's `options`.

    Returns:
        A `Placed`: the orders, their price in M$, and the scenario as it now is.
    """
    path = Path(into)
    with faults_in(plan if isinstance(plan, str | os.PathLike) else None):
        plans = _plans_in(plan)
    if not path.is_file():
        raise InputError(
            "no such file; give the scenario's own, which init writes for a shipped name", str(path)
        )
    before = load_scenario(path)
    text = read_text(path, MAX_DOCUMENT_BYTES)
    with faults_in(path):
        if is_json(text, path):
            raise InputError(
                "into: needs a TOML scenario, not JSON; give the file that the plan was made from"
            )
        made = _plan_for(before, plans)
        chosen = _option_of(made, option)
        placed = _placement(made, chosen)
        changed = bool(_other_keys(before, placed.applied_to(made.scenario), "today"))
        after = before
        if changed:
            _refuse_other_orders(before, made)
            if before.limits.budget != made.scenario.limits.budget:
                raise InputError(f"limits.budget: the plan was made with another; {_PLAN_AGAIN}")
            after = placed.applied_to(before)
            content = saved_like(path.read_bytes(), text, placed_text(text, before, placed))
            write_atomically(path, content, in_place=True)
    assert after.today
    orders, builds = chosen.orders_now, chosen.builds_now
    return Placed(
        into=os.fspath(into),
        option=option,
        changed=changed,
        orders=orders,
        builds=builds,
        committed=sum(each.cost for each in orders) + sum(each.cost for each in builds),
        paid=placed.paid,
        ground_spares=after.today.ground_spares,
        scenario=after,
        warnings=(_about_other_inputs(before, made.scenario) if changed else [])
        + _still_to_order(made, chosen),
    )


def _placement(plan: Plan, option: Option) -> Placement:
    assert option.policy
    return placement(plan.scenario, option.policy, option.orders_now, option.builds_now)


def _plans_in(source: PlanSource) -> list[Plan]:
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in (".xlsx", ".csv"):
        raise InputError(
            "plan: needs the JSON that plan --out FILE.json saves. To place a manifest, give it to plan "
            "--orders, and place the option yours"
        )
    found = as_result(load_result(source) if isinstance(source, str | os.PathLike) else source)
    if not isinstance(found, Plan | PlannedFleet):
        raise InputError("plan: is not a result of plan or report; make one with plan --out FILE.json")
    plans = found.shells if isinstance(found, PlannedFleet) else [found]
    if not any(each.policy for each in plans):
        raise InputError("plan: found no policy, so it has no orders to place")
    if not (plans := [each for each in plans if each.scenario.today]):
        raise InputError(
            "plan: was not made from today, so its orders have no dates; add [today], and plan again"
        )
    return plans


def _plan_for(scenario: Scenario, plans: list[Plan]) -> Plan:
    """Return the one that was made for this fleet on this day."""
    if scenario.today is None:
        raise InputError(f"today: missing, but the plan starts from a fleet as it is; add it, {_PLAN_AGAIN}")

    def differences(plan: Plan) -> list[str]:
        keys = _other_keys(scenario, plan.scenario, "constellation", "today")
        return [key for key in keys if key not in _SUPPLY]

    fitting = [each for each in plans if not differences(each)]
    fitting = [each for each in fitting if each.scenario.name == scenario.name] or fitting
    if len(fitting) > 1:
        raise InputError(
            "name: several shells of the plan fit this scenario; give each its own, and plan again"
        )
    if fitting:
        return fitting[0]
    nearest = min(plans, key=lambda each: len(differences(each)))
    assert nearest.scenario.today
    if (date := nearest.scenario.today.date) != scenario.today.date:
        raise InputError(
            f"today.date: is {scenario.today.date}, but the plan was made for {date}; {_PLAN_AGAIN}"
        )
    raise InputError(f"{some_of(differences(nearest))}: the plan was made for another fleet; {_PLAN_AGAIN}")


def _other_keys(one: Scenario, other: Scenario, *sections: str) -> list[str]:
    """Compare them as a result stores them, where an engineer's terms have become the model's."""
    own, others = (parse_scenario(each.to_dict()) for each in (one, other))
    return [
        f"{section}.{key}"
        for section in sections
        for key in _unequal(dict(getattr(own, section) or ()), dict(getattr(others, section) or ()))
    ]


def _unequal(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    return [key for key in {**one, **other} if one.get(key) != other.get(key)]


def _option_of(plan: Plan, option: str) -> Option:
    if not plan.options:
        raise InputError(f"plan: is of an earlier release, and lacks the dates to place; {_PLAN_AGAIN}")
    for each in plan.options:
        if each.name == option:
            return each
    names = [each.name for each in plan.options]
    raise InputError(f"option: the plan has no option {option!r:.30}; use one of {', '.join(names)}")


def _refuse_other_orders(scenario: Scenario, plan: Plan) -> None:
    if not (keys := _other_keys(scenario, plan.scenario, "today")):
        return
    for each in plan.options:
        if not _other_keys(scenario, _placement(plan, each).applied_to(plan.scenario), "today"):
            raise InputError(f"option: {each.name} is placed already; to order more, {_PLAN_AGAIN}")
    raise InputError(f"{some_of(keys)}: changed since the plan was made; {_PLAN_AGAIN}")


def _about_other_inputs(scenario: Scenario, planned: Scenario) -> list[str]:
    sections = "satellite", "costs", "primary", "auxiliary", "service", "limits", "mission"
    if keys := _other_keys(scenario, planned, *sections):
        return [
            f"{some_of(keys)}: the plan was made with other values; its orders are placed as it gave them."
        ]
    return []


def _still_to_order(plan: Plan, option: Option) -> list[str]:
    """An order of this quarter that is not due today is lost if the next plan is made a quarter later."""
    later = [each for each in agenda(plan) if each.is_this_quarter and not each.is_now]
    given = (each.week for each in (option.policy and option.policy.orders) or ())
    if week := min((each for each in given if 0 < each < QUARTER_WEEKS), default=None):
        return [
            f"The manifest's next order is due on {date_after(plan.scenario, week)}. That is not placed: "
            "roll forward and plan again on that day."
        ]
    if not later or option.name != "plan":
        return []
    first = min(later, key=lambda each: each.week)
    is_open = not (plan.orders_now or plan.builds_now)
    instead = ", or order it today with --option more" if is_open else ""
    closes = f", for a flight that closes on {first.flight.closes_date}" if first.flight else ""
    return [
        f"The plan is likely to order about {date_after(plan.scenario, first.week)}{closes}. That is not "
        f"placed: roll forward and plan again by then{instead}."
    ]
