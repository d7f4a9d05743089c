"""What is free never makes service worse, and the planes' numbers make no difference."""

import math

import numpy as np
import pytest

from orbitspares import load_scenario, simulate
from orbitspares.simulation.missions.fans import satellites_in_service
from tests.marks import seeds
from tests.missions import DIRECT, TODAY, agrees, launched, small
from tests.simulation.missions.logs import BY_RISK, in_years, prepared
from tests.simulation.missions.test_from_today import PARKED, fleet

PARKING = {"parking_orbits": 2, "parking_altitude_km": 500, "parking_launch": 3}
POLICIES = {
    "risk": [BY_RISK, BY_RISK | {"build_risk": 0.3}, PARKING | {"top_up_risk": 0.1, "parking_risk": 0.3}],
    "fixed": [DIRECT | {"direct_at": 0}, PARKING | {"top_up_to": 1, "parking_reorder_at": 0}],
}
each_rule = pytest.mark.parametrize("rule", POLICIES)
each_seed = pytest.mark.parametrize("seed", seeds(12, quick=(1,)))
RUNS = 1024
FIRST_WITH_A_CALENDAR = 6


def random_case(rule, seed):
    draw = np.random.default_rng(seed)
    rows = [
        {"plane": plane, "launched": launched(draw.uniform(0, 4))}
        for plane in (1, 2, 3)
        for _ in range(draw.integers(3, 7))
    ]
    changes = {
        "satellite.build_weeks": int(draw.choice([0, 40])),
        "satellite.builds_per_year": 12,
        "primary.failure_probability": 0.1,
        "mission.continues": bool(draw.integers(2)),
        "today": {"date": TODAY, "satellites": rows},
    }
    policy = POLICIES[rule][seed % len(POLICIES[rule])]
    if seed >= FIRST_WITH_A_CALENDAR and "direct_launch" in policy:
        changes |= {"primary.flies_every_weeks": 13, "primary.first_flight": 20}
    return small(changes), policy, draw


def availability(scenario, policy):
    return simulate(scenario, policy, runs=RUNS, seed=1, jobs=1).estimates["availability"]


def is_no_worse(given, plain):
    return given.value > plain.value - 3 * math.hypot(given.standard_error, plain.standard_error)


@each_rule
@each_seed
def test_a_gift_never_makes_service_worse(rule, seed):
    scenario, policy, draw = random_case(rule, seed)
    batch = {"date": in_years(draw.uniform(0, 5)), "satellites": int(draw.integers(1, 4))}
    gifts = {
        "today.booked": [batch | {"to": int(draw.integers(1, 4))}],
        "today.ground_spares": 1,
    }
    plain = availability(scenario, policy)
    for key, gift in gifts.items():
        assert is_no_worse(availability(scenario.updated({key: gift}), policy), plain), key
    unhurried = scenario.updated({"satellite.builds_per_year": None})  # else a delivery takes up turns
    delivered = unhurried.updated({"today.in_production": [batch]})
    assert is_no_worse(availability(delivered, policy), availability(unhurried, policy))


@each_rule
@each_seed
def test_renumbering_the_planes_changes_nothing(rule, seed):
    """Direct launches meet the same draws. Passes come in another order, which only noise can show."""
    scenario, policy, _ = random_case(rule, seed)
    scenario = scenario.updated({"today.ground_spares": 2})
    rows = [{"plane": row.plane % 3 + 1, "launched": row.launched} for row in scenario.today.satellites]
    changes = {"today.satellites": rows}
    if scenario.primary.flies_every_weeks:
        changes["primary.flight_planes"] = [2, 3, 1]
    plain, turned = availability(scenario, policy), availability(scenario.updated(changes), policy)
    if "parking_orbits" in policy:
        assert is_no_worse(plain, turned) and is_no_worse(turned, plain)
    else:
        assert turned.value == pytest.approx(plain.value, abs=1e-12)


@pytest.mark.parametrize(
    "booked",
    [
        [{"date": "2033-06-01", "to": plane, "satellites": 2} for plane in range(1, 7)],
        [{"date": "2034-10-01", "to": 2, "satellites": 12}],
    ],
    ids=["two for each plane", "twelve for one"],
)
@pytest.mark.parametrize("rule", ["direct_at=0", "direct_risk=0.1"])
def test_a_booking_that_is_years_away_leaves_the_years_before_it_alone(booked, rule):
    policy, scenario = f"{rule},direct_launch=1,direct_launcher=auxiliary", load_scenario("ageing")
    plain, given = (
        simulate(scenario.updated({"today.booked": each}), policy, runs=256, jobs=1) for each in ([], booked)
    )
    for one, other in zip(given.by_year[:6], plain.by_year, strict=False):
        agrees(one, "availability", other.availability)
    assert is_no_worse(given.estimates["availability"], plain.estimates["availability"])


def test_a_pass_does_not_leave_a_plane_short_until_its_booking_flies():
    policy = {"parking_orbits": 1, "parking_altitude_km": 500, "top_up_risk": 0.1}
    scenario = fleet((4, 3, 4), parked=(None,))
    booked = scenario.updated({"today.booked": [{"date": in_years(1), "to": 2, "satellites": 1}]})
    assert availability(booked, policy).value >= availability(scenario, policy).value - 1e-3


@pytest.mark.parametrize("policy", [PARKED, PARKING | {"top_up_risk": 0.1, "parking_risk": 0.3}])
def test_with_no_more_orders_booked_and_parked_satellites_still_arrive(policy):
    booked = [
        {"date": in_years(3), "to": 2, "satellites": 1},
        {"date": in_years(2), "to": "parking", "satellites": 1},
    ]
    scenario = fleet((3, 1, 3), parked=(None,), booked=booked)
    planned, unplanned = satellites_in_service(scenario, prepared(scenario, policy).policy, seed=0)
    for year, count in ((0, 7), (1.9, 8), (2.9, 9), (4, 10)):
        at = np.searchsorted(unplanned.years, year)
        assert (unplanned.low[at], unplanned.high[at]) == (count, count)
    assert planned.median[-1] == (12 if "parking_launch" in policy else 10)
