"""A top-up policy in its scenario: the defaults that it takes, and the variables that it may not have."""

from collections.abc import Mapping
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.earlier_policies import refuse_earlier
from orbitspares.formulation.top_up.given_checks import seat_given_orders
from orbitspares.formulation.top_up.policy import (
    MAX_PARKED,
    MISSION_VARIABLES,
    TopUpPolicy,
    parse_top_up_policy,
)

_NEEDS_A_MISSION = "belongs to a mission; add [mission] with its years"


def complete_top_up_policy(values: Mapping[str, Any], scenario: Scenario) -> TopUpPolicy:
    refuse_earlier(values)
    if values.get("direct_risk") is not None and scenario.auxiliary is None:
        values = {"direct_launcher": "primary", **values}
    policy = parse_top_up_policy(values)
    if faults := _parking_faults(policy, scenario) + ([] if scenario.mission else _long_run_faults(policy)):
        raise InputError(faults)
    if scenario.mission is None:
        return policy
    if policy.backup_launch and scenario.auxiliary is None:
        raise InputError(
            "policy.backup_risk: a backup needs a second launcher; add [auxiliary], or leave out backup_risk "
            "and backup_launch"
        )
    if policy.orders:
        seat_given_orders(scenario, policy)
    return parse_top_up_policy(_mission_defaults(policy, scenario) | policy.to_dict())


def _parking_faults(policy: TopUpPolicy, scenario: Scenario) -> list[str]:
    faults, today = [], scenario.today
    if policy.fleet_reorder_at is not None and not scenario.primary.aimed_at_launch:
        faults.append(
            "policy.fleet_reorder_at: aims each launch when it flies; set primary.aimed_at_launch = true, "
            "or use parking_reorder_at"
        )
    has_parking = (today and today.has_parking) or any(each.to == "parking" for each in policy.orders or ())
    if policy.parking_orbits and not policy.parking_launch and not has_parking:
        trigger = "parking_risk" if policy.rule == "risk" else "parking_reorder_at"
        faults.append(f"policy: the indirect strategy also needs {trigger}, parking_launch")
    if policy.parking_launch and scenario.mission and scenario.primary.flies_every_weeks:
        faults.append(
            "policy.parking_launch: a launcher with a calendar never flies to parking; launch direct, or "
            "remove primary.flies_every_weeks"
        )
    if policy.parking_orbits and today and today.parked:
        faults += [
            f"policy.{name}: spares are parked at today.{name} = {getattr(today, name):g}; use that"
            for name in ("parking_altitude_km", "parking_tilt_deg")
            if getattr(policy, name) != getattr(today, name)
        ]
    return faults


def _long_run_faults(policy: TopUpPolicy) -> list[str]:
    if policy.strategy == "none" and not policy.orders:
        return [
            f"policy: top_up_to alone never resupplies, which {_NEEDS_A_MISSION}, or give parking or direct "
            "launches"
        ]
    stray = [name for name in MISSION_VARIABLES if name in policy.to_dict()]
    if policy.strategy == "direct" and policy.level != (policy.direct_at or 0) + (policy.direct_launch or 0):
        stray.append("top_up_to")
    faults = [f"policy.{name}: here it {_NEEDS_A_MISSION}, or leave it out" for name in stray]
    if policy.level < 0:
        faults.append(f"policy: direct_at + direct_launch must be at least 0 here, not {policy.level}")
    return faults


def _mission_defaults(policy: TopUpPolicy, scenario: Scenario) -> dict[str, Any]:
    """Under the fixed rule, parking starts at the top of its cycle."""
    assert scenario.mission
    defaults: dict[str, Any] = {}
    if policy.rule == "risk":
        return defaults
    if policy.parking_orbits and policy.parking_launch:
        point = policy.parking_reorder_at or (policy.fleet_reorder_at or 0) // policy.parking_orbits
        starts_full = not scenario.today
        defaults["parking_start"] = min(max(point + policy.parking_launch, 0), MAX_PARKED) * starts_full
    ends = policy.strategy != "none" and not scenario.mission.continues
    return defaults | ({"last_order_years": scenario.mission.years} if ends else {})
