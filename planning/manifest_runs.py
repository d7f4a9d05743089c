"""A manifest as a policy, and when its rows turn out to be ready."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.listed_tables import first_few
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.given_orders import LAST_WEEK
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpPolicy, parse_top_up_policy
from orbitspares.planning.manifest_orders import ONE_DAY, given_orders
from orbitspares.planning.manifests import Manifest, ManifestRow, date_after, flight_number
from orbitspares.simulation.missions.geometry import fewest_orbits
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.schedule import QUARTER_WEEKS, uneventful_events

_PLACE = ("parking_orbits", "parking_altitude_km", "parking_tilt_deg")


def without_a_rule(scenario: Scenario) -> TopUpPolicy:
    """Return a policy that orders nothing. Its passes fill a plane up to its strength."""
    assert scenario.today
    return parse_top_up_policy(
        {"top_up_to": 0} | (_parking_of_today(scenario, 1) if scenario.today.has_parking else {})
    )


def able_to_park(
    scenario: Scenario, rule: TopUpPolicy, rows: Sequence[ManifestRow], others: Sequence[TopUpPolicy] = ()
) -> TopUpPolicy:
    """Give the rule parking orbits if a row needs them: today's, or else those of the first of `others`."""
    parked = [row for row in rows if row.to == "parking"]
    highest = max(parked, key=lambda row: row.parking_orbit or 1, default=None)
    if highest is None:
        return rule
    orbits = highest.parking_orbit or 1
    if not rule.parking_orbits:
        known = ({name: getattr(each, name) for name in _PLACE} for each in others if each.parking_orbits)
        if not (place := _parking_of_today(scenario, orbits) or next(known, {})):
            raise InputError(
                f"line {parked[0].line}: to: no parking orbit is known; give today.parking_altitude_km, and "
                "search.parking_orbits if there are several"
            )
        passes = (
            {"top_up_risk": rule.direct_risk} if rule.rule == "risk" else {"top_up_to": max(rule.level, 0)}
        )
        rule = parse_top_up_policy(rule.to_dict() | place | passes)
    if orbits > (rule.parking_orbits or 0):
        raise InputError(
            f"line {highest.line}: parking_orbit: there are only {rule.parking_orbits}; choose one of those, "
            "leave it empty, or set search.parking_orbits"
        )
    return rule


def _parking_of_today(scenario: Scenario, least_orbits: int) -> dict[str, float]:
    today = scenario.today
    if not (today and today.parking_altitude_km):
        return {}
    place = Place.of(scenario, today.parking_altitude_km, today.parking_tilt_deg)
    given = scenario.search.parking_orbits
    orbits = max(min(given) if given else fewest_orbits(scenario, place), least_orbits)
    return dict(zip(_PLACE, (orbits, place.altitude_km, place.tilt_deg), strict=True))


def with_manifest(scenario: Scenario, rule: TopUpPolicy, rows: Sequence[ManifestRow]) -> TopUpPolicy:
    """The rule takes over after the last order, or after a quarter if there is none, but no sooner."""
    orders = [order for _, order in given_orders(scenario, rows)]
    after = orders[-1].week + ONE_DAY if orders else QUARTER_WEEKS
    weeks = 0.0 if rule.strategy == "none" else min(max(after, rule.rule_from_weeks or 0.0), LAST_WEEK)
    return rule.with_orders(orders, weeks)


class Outcome(NamedTuple):
    """What becomes of a row if nothing slips or fails."""

    satellites: int
    """Those that are ordered within the mission."""
    ready: datetime.date | None
    is_delayed: bool
    """Whether some of them wait for a later year's budget."""


def outcomes(
    mission: PreparedMission, policy: TopUpPolicy, rows: Sequence[ManifestRow]
) -> dict[ManifestRow, Outcome]:
    """`policy` is the one that holds these rows. Its rule is kept from ordering."""
    scenario, found = mission.scenario, {}
    pairs = given_orders(scenario, rows)
    alone = policy.with_orders([order for _, order in pairs], LAST_WEEK)
    events = uneventful_events(PreparedPolicy.of(mission, alone))
    for index, (row, order) in enumerate(pairs):
        if order.launcher == row.launcher:  # and not the build for a launch
            kind = state.BUILD if row.launcher == "factory" else state.ORDER
            placed = events[(events["kind"] == kind) & (events["given"] == index)]
            found[row] = Outcome(
                int(placed["satellites"].sum()),
                date_after(scenario, float(placed["ready"].max())) if len(placed) else None,
                bool((placed["time"] > order.week + ONE_DAY).any()),
            )
    return found


def is_on_time(scenario: Scenario, row: ManifestRow, outcome: Outcome) -> bool:
    """A flight keeps its own date, which the row may give only roughly."""
    if outcome.ready is None or outcome.satellites < row.satellites:
        return False
    return flight_number(scenario, row) is not None or (outcome.ready - row.date).days <= 1


def manifest_warnings(mission: PreparedMission, policy: TopUpPolicy, manifest: Manifest) -> list[str]:
    scenario, found = mission.scenario, outcomes(mission, policy, manifest.rows)
    return first_few(
        [
            f"{manifest.source}: line {row.line}: {_lateness(scenario, row, found[row])}."
            for row in manifest.rows
            if not is_on_time(scenario, row, found[row])
        ]
    )


def _lateness(scenario: Scenario, row: ManifestRow, outcome: Outcome) -> str:
    if outcome.satellites < row.satellites:
        reasons = [
            "be ordered within the mission" if flight_number(scenario, row) is None else "be built in time"
        ]
        reasons += ["be paid for within limits.budget"] * (scenario.limits.budget is not None)
        return (
            f"{outcome.satellites} of its {row.satellites} satellites are counted, as the others cannot "
            + ", or ".join(reasons)
        )
    if outcome.is_delayed:
        return f"limits.budget cannot pay for it in time for {row.date}; it is ready on {outcome.ready}"
    return f"cannot be ready by {row.date}; ordered at once, its earliest date is {outcome.ready}"
