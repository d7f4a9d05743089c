"""A scenario and a policy as the plain numbers that the event loop's rule reads."""

import math

import numpy as np

from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import ALL_RISKS, TopUpPolicy
from orbitspares.formulation.top_up.supply_times import arrivals_of, flight_cycle
from orbitspares.simulation.missions.geometry import Geometry
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.state import Rule
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.timetable import first_review, timetable_of

_AMPLE_TIMES, _AMPLE_MORE = 2, 20
"""No rule lacks more at once than so many times the satellites that it needs, and so many more."""


def watches(scenario: Scenario) -> tuple[bool, bool]:
    """Return whether the shell, and whether each plane, has a lack of its own under the rule by risk.

    Where spares do not count, the shell stands in for its planes only if every plane may be one short.
    """
    service = scenario.service
    if not service.satellites_at_least:
        return False, True
    is_only_target = list(service.targets) == ["chance_at_least"]
    has_room = all(
        each.slots - (each.satellites_at_least or 0) >= np.count_nonzero(each.strengths)
        for each in scenario.periods
    )
    watches_shell = service.spares_count or (is_only_target and has_room)
    return watches_shell, not (watches_shell and is_only_target)


def rule_of(mission: PreparedMission, policy: TopUpPolicy, place: Place | None, geometry: Geometry) -> Rule:
    scenario, satellite, by_risk = mission.scenario, mission.scenario.satellite, policy.rule == "risk"
    watches_shell, watches_planes = watches(scenario) if by_risk else (False, True)
    may_aim = scenario.primary.aimed_at_launch and bool(policy.parking_launch)
    aimed = may_aim if by_risk else policy.fleet_reorder_at is not None
    last = policy.last_order_years
    timetable = timetable_of(mission, policy, geometry, aimed)
    rule = Rule(
        by_risk=by_risk,
        planes=mission.planes,
        weeks=mission.weeks,
        own_years=mission.own_years,
        end=math.inf if mission.terms.continues else mission.weeks,
        periods=mission.period_table,
        strengths=mission.strength_table,
        launch_prices=np.zeros(0),
        paid_on_order=scenario.costs.paid_on_order,
        budgets=mission.budgets,
        is_pooled=scenario.service.planes_are_free,
        spares_count=scenario.service.spares_count,
        watches_shell=watches_shell,
        watches_planes=watches_planes,
        ground_spares=scenario.today.ground_spares if scenario.today else 0,
        build_weeks=satellite.build_weeks,
        weeks_between_builds=mission.weeks_between_builds,
        minimum_build=satellite.minimum_build,
        builds_ahead=policy.builds_ahead,
        first_order=first_review(policy),
        last_order=math.inf if last is None else float(last * WEEKS_PER_YEAR),
        top_up_to=policy.level,
        risks=risk_table(policy),
        arrivals=tuple(arrivals_of(scenario, policy, place)),
        given=timetable.given,
        booked=timetable.booked,
        in_production=mission.in_production,
        taken_turns=mission.taken_turns,
        flights=timetable.flights,
        backup_only=_backup_only(scenario, policy),
    )
    if place and policy.parking_orbits:
        rule = rule._replace(
            orbits=policy.parking_orbits,
            interval=place.lap_weeks / policy.parking_orbits,
            transfer=place.transfer_weeks,
            phase=0.0 if geometry.dated else math.nan,
            aimed=aimed,
            reorder_at=(policy.fleet_reorder_at if aimed else policy.parking_reorder_at) or 0,
            parking_slack=policy.parking_slack or 0,
            parking_launch=policy.parking_launch or 0,
        )
    if policy.parking_launch and policy.builds_ahead:
        most = min(scenario.primary.capacity, _ample(mission.slots))
        rule = rule._replace(parking_capacity=max(most, policy.parking_launch))
    if policy.direct_launch and policy.direct_launcher:
        strength = mission.greatest_strength
        most_lacked = strength + (policy.direct_at or 0) + 1
        if by_risk:
            most_lacked = _ample(max(int(mission.strength_table[:, -1].max()) * watches_shell, strength))
        capacities = [
            min(scenario.launcher(name).capacity, most_lacked, MAX_STOCK)
            if name in (policy.direct_launcher, policy.backup_launcher)
            else 0
            for name in LAUNCHERS
        ]
        rule = rule._replace(
            direct_at=policy.direct_at or 0,
            direct_launch=policy.direct_launch,
            backup_launch=policy.backup_launch or 0,
            direct_capacities=tuple(capacities),
            direct_launcher=LAUNCHERS.index(policy.direct_launcher),
        )
    return rule._replace(launch_prices=mission.launch_prices(largest_launch(rule)))


def _ample(needed: int) -> int:
    return min(_AMPLE_TIMES * needed + _AMPLE_MORE, MAX_STOCK)


def largest_launch(rule: Rule) -> int:
    loads = rule.booked["satellites"], rule.given["satellites"][rule.given["launcher"] != state.NONE]
    sizes = rule.parking_launch, rule.parking_capacity, rule.direct_launch, rule.backup_launch
    return max(*sizes, *rule.direct_capacities, *(int(each.max(initial=0)) for each in loads))


def _backup_only(scenario: Scenario, policy: TopUpPolicy) -> Array:
    reached = flight_cycle(scenario, scenario.launcher(policy.direct_launcher or "primary"))
    unreached = np.ones(scenario.constellation.planes, bool)
    unreached[np.array(reached) - 1] = False
    return unreached


def risk_table(policy: TopUpPolicy) -> Array:
    """Return each of ALL_RISKS by year. The last entry of a list goes on."""
    lists = [np.atleast_1d(getattr(policy, name) or 1.0) for name in ALL_RISKS]
    years = np.arange(max(map(len, lists)))
    return np.array([each[np.minimum(years, len(each) - 1)] for each in lists])
