"""A scenario and a policy as the plain numbers that the event loop's rule reads."""

import math

import numpy as np

from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import RISKS, TopUpPolicy
from orbitspares.formulation.top_up.supply_times import lead_weeks, open_flights, wait_to_build
from orbitspares.simulation.missions.geometry import Geometry
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.loop.state import REVIEW_WEEKS, Rule
from orbitspares.simulation.missions.prepared_mission import PreparedMission

_KINDS = {"fixed": state.FIXED, "look-ahead": state.LOOK_AHEAD, "risk": state.BY_RISK}
_AMPLE_TIMES, _AMPLE_MORE = 2, 20
"""No rule lacks more at once than so many times the satellites that it needs, and so many more."""


def watches(scenario: Scenario) -> tuple[bool, bool]:
    """Return whether the shell, and whether each plane, has a lack of its own under the rule by risk.

    Where spares do not count, the shell stands in for its planes only if every plane may be one short.
    """
    service, shell = scenario.service, scenario.constellation
    if not service.satellites_at_least:
        return False, True
    is_only_target = list(service.targets) == ["chance_at_least"]
    has_room = shell.slots - service.satellites_at_least >= shell.planes
    watches_shell = service.spares_count or (is_only_target and has_room)
    return watches_shell, not (watches_shell and is_only_target)


def rule_of(mission: PreparedMission, policy: TopUpPolicy, place: Place | None, geometry: Geometry) -> Rule:
    scenario, satellite, by_risk = mission.scenario, mission.scenario.satellite, policy.rule == "risk"
    watches_shell, watches_planes = watches(scenario) if by_risk else (False, True)
    may_aim = scenario.primary.aimed_at_launch and bool(policy.parking_launch)
    aimed = may_aim if by_risk else policy.fleet_reorder_at is not None
    last = policy.last_order_years
    weeks_between_builds = _weeks_between_builds(scenario)
    rule = Rule(
        kind=_KINDS[policy.rule],
        planes=mission.planes,
        slots=mission.slots,
        weeks=mission.weeks,
        end=math.inf if mission.terms.continues else mission.weeks,
        at_least=scenario.service.satellites_at_least or 0,
        spares_count=scenario.service.spares_count,
        watches_shell=watches_shell,
        watches_planes=watches_planes,
        ground_spares=scenario.today.ground_spares if scenario.today else 0,
        build_weeks=satellite.build_weeks,
        weeks_between_builds=weeks_between_builds,
        minimum_build=satellite.minimum_build,
        builds_ahead=policy.builds_ahead,
        last_order=math.inf if last is None else float(last * WEEKS_PER_YEAR),
        caution=policy.caution or 0.0,
        top_up_to=policy.level,
        risks=risk_table(policy),
        booked=_booked(mission, geometry, policy.parking_orbits or 1, aimed),
        in_production=mission.in_production,
        taken_turns=_taken_turns(mission.in_production, weeks_between_builds),
        flights=_flights(mission, policy),
        first_launches=policy.first_launches or 0,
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
        strength = max(mission.strengths)
        most_lacked = strength + (policy.direct_at or 0) + 1 + abs(rule.caution) * math.sqrt(strength)
        if by_risk:
            most_lacked = _ample(max(rule.at_least if watches_shell else 0, strength))
        capacity = scenario.launcher(policy.direct_launcher).capacity
        rule = rule._replace(
            direct_at=policy.direct_at or 0,
            direct_launch=policy.direct_launch,
            direct_capacity=min(capacity, math.ceil(most_lacked), MAX_STOCK),
            direct_launcher=LAUNCHERS.index(policy.direct_launcher),
        )
    return rule


def _ample(needed: int) -> int:
    return min(_AMPLE_TIMES * needed + _AMPLE_MORE, MAX_STOCK)


def _weeks_between_builds(scenario: Scenario) -> float:
    return WEEKS_PER_YEAR / (scenario.satellite.builds_per_year or math.inf)


def _taken_turns(ready: Array, weeks_between: float) -> Array:
    """Return the latest times, so far apart, that finish each satellite in production by its date."""
    steps = weeks_between * np.arange(len(ready))
    return np.minimum.accumulate((ready - steps)[::-1])[::-1] + steps


def risk_table(policy: TopUpPolicy) -> Array:
    """Return each of RISKS by year. The last entry of a list goes on."""
    lists = [np.atleast_1d(getattr(policy, name) or 1.0) for name in RISKS]
    years = np.arange(max(map(len, lists)))
    return np.array([each[np.minimum(years, len(each) - 1)] for each in lists])


def _booked(mission: PreparedMission, geometry: Geometry, orbits: int, aimed: bool) -> Array:
    """One for parking is aimed late if the rule is, and otherwise goes to the orbit that has least."""
    today = mission.scenario.today
    if today is None:
        return np.zeros(0, state.LAUNCH)
    stocks = np.bincount(np.array(geometry.parked_in, dtype=int), minlength=orbits)
    rows = []
    for number, each in enumerate(sorted(today.booked, key=lambda booking: booking.date)):
        if each.to != "parking":
            place = each.to - 1
        elif aimed:
            place = mission.planes + orbits
        else:
            place = mission.planes + int(stocks.argmin())
            stocks[stocks.argmin()] += each.satellites
        due = today.years_until(each.date) * WEEKS_PER_YEAR
        rows.append((due, state.BOOKED_KEY + number, place, each.satellites, LAUNCHERS.index(each.launcher)))
    return np.array(rows, state.LAUNCH)


def _flights(mission: PreparedMission, policy: TopUpPolicy) -> Array:
    """The last review before booking closes decides. It is sooner if a flight orders its satellites."""
    scenario, rows = mission.scenario, []
    launcher = scenario.launcher(policy.direct_launcher or "primary")
    if not (policy.direct_launch and launcher.flies_every_weeks):
        return np.zeros(0, state.FLIGHT)
    notice, lead = launcher.processing_weeks, lead_weeks(scenario, policy, launcher)
    if not policy.builds_ahead:
        # A factory with a rate needs time for a whole load: the least one, or all it makes between flights.
        gap = _weeks_between_builds(scenario)
        load_weeks = min((launcher.capacity - 1) * gap, max(launcher.flies_every_weeks - gap, 0.0))
        load_weeks = max(load_weeks, (policy.direct_launch - 1) * gap)
        notice = max(notice, scenario.satellite.build_weeks + load_weeks)
        lead += notice - launcher.processing_weeks - wait_to_build(scenario, launcher)
    for flight in open_flights(scenario, launcher, mission.weeks + notice + REVIEW_WEEKS):
        review = max(math.floor(round((flight.weeks - notice) / REVIEW_WEEKS, 9)), 0) * REVIEW_WEEKS
        spans = lead + flight.weeks_to_next, lead + launcher.flies_every_weeks
        if policy.direct_look_ahead_weeks is not None:
            spans = policy.direct_look_ahead_weeks, policy.direct_look_ahead_weeks
        rows.append((flight.number, review, flight.weeks, flight.plane - 1, *spans, 0.0))
    return np.array(rows, state.FLIGHT)
