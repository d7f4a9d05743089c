"""The factory's queue in closed form. Nothing fails, so each mission is the same."""

import datetime
import math

import pytest

from orbitspares import simulate
from orbitspares.simulation.missions.loop import state
from tests.missions import agrees
from tests.simulation.missions.logs import BY_RISK, PUNCTUAL, events, in_years, weeks_until
from tests.simulation.missions.test_from_today import fleet

SINGLY = PUNCTUAL | {"primary.capacity": 1, "satellite.build_weeks": 30, "satellite.builds_per_year": 4}
"""A satellite every 13 weeks. Processing takes 20."""
AHEAD = BY_RISK | {"build_risk": 0.5}


def launch_weeks(scenario, policy=BY_RISK):
    return [week for (week,) in events(scenario, policy, state.DIRECT_LAUNCH, "time")]


def due(*years):
    return [{"date": in_years(each), "satellites": 1} for each in years]


@pytest.mark.parametrize(
    ("ground", "weeks"), [(0, [30, 43, 56, 69]), (1, [20, 30, 43, 56]), (4, [20, 20, 20, 20])]
)
def test_launches_wait_for_their_satellites_in_turn(ground, weeks):
    scenario = fleet((3, 2, 3), SINGLY, ground_spares=ground)
    assert launch_weeks(scenario) == weeks
    agrees(simulate(scenario, BY_RISK, runs=32), "present_value", 4 * 3 + 2 * (4 - ground), 1e-9)


def test_one_launch_waits_for_the_last_of_its_satellites():
    assert launch_weeks(fleet((4, 1, 4), SINGLY | {"primary.capacity": 6})) == [30 + 2 * 13]


def test_the_rest_of_the_least_order_is_paid_for_at_once_and_held_from_when_it_is_ready():
    changes = SINGLY | {"satellite.minimum_build": 4, "costs.ground_holding_per_year": 0.5}
    found = simulate(fleet((4, 3, 4), changes), BY_RISK, runs=32)
    (order,), (build,) = found.orders_now, found.builds_now
    assert (order.satellites, order.from_builds, order.cost) == (1, 1, 3)
    assert (build.satellites, build.cost, build.ready_week) == (4, 8, 69)
    held = [(52 - 43) / 52, 1 + (104 - 56) / 52 + (104 - 69) / 52, 3, 3, 3]
    assert found.years_table["ground_spares"].tolist() == pytest.approx(held)
    assert found.years_table["satellites"].tolist() == [4, 0, 0, 0, 0]
    assert found.metrics.present_value == pytest.approx(3 + 4 * 2 + 0.5 * sum(held))


@pytest.mark.parametrize("calendar", [{}, {"primary.flies_every_weeks": 13, "primary.first_flight": 22}])
def test_satellites_that_are_built_in_time_go_on_a_launch_of_the_same_review(calendar):
    scenario = fleet((3, 4, 4), PUNCTUAL | {"satellite.build_weeks": 20} | calendar)
    found = simulate(scenario, BY_RISK | {"build_risk": 0.5}, runs=2)
    assert [(each.to, each.from_builds) for each in found.orders_now] == [(1, 1)]
    assert sum(year.satellites for year in found.by_year) == 1


def test_satellites_in_production_are_free_and_new_ones_follow_them():
    scenario = fleet((3, 2, 3), SINGLY, in_production=due(0.25, 0.5))
    second = weeks_until(in_years(0.5))
    assert launch_weeks(scenario) == pytest.approx([20, second, second + 13, second + 26])
    assert simulate(scenario, BY_RISK, runs=32).metrics.present_value == pytest.approx(4 * 3 + 2 * 2)


@pytest.mark.parametrize("policy", [BY_RISK, AHEAD], ids=["for each launch", "ahead"])
def test_a_delivery_that_is_years_away_delays_nothing(policy):
    without, with_one = (fleet((3, 2, 3), SINGLY, in_production=each) for each in ([], due(4)))
    assert launch_weeks(with_one, policy) == launch_weeks(without, policy)


def test_a_delivery_of_many_takes_up_the_factory_before_its_date():
    """Twelve that are due in week 208 take the turns from week 65. Only two fit in before."""
    scenario = fleet((3, 3, 3), SINGLY, in_production=[{"date": in_years(4), "satellites": 12}])
    assert launch_weeks(scenario) == [30, 43, 208]


def test_a_launch_that_builds_ahead_is_ordered_at_the_first_review_that_will_have_its_satellite():
    scenario = fleet((3, 2, 3), SINGLY | {"costs.ground_holding_per_year": 1})
    builds = events(scenario, AHEAD, state.BUILD, "time", "satellites", "ready")
    assert builds == [(0, 1, 30), (12, 1, 43), (24, 1, 56), (36, 1, 69)]
    assert events(scenario, AHEAD, state.ORDER, "time") == [(12,), (24,), (36,), (52,)]
    assert launch_weeks(scenario, AHEAD) == [32, 44, 56, 72]
    assert simulate(scenario, AHEAD, runs=32).metrics.present_value == pytest.approx(4 * (3 + 2))


@pytest.mark.parametrize("per_year", [3, 7, 13, 40])
@pytest.mark.parametrize("build_weeks", [0, 10, 20, 22, 30, 61])
def test_no_satellite_is_ordered_sooner_than_its_turn_needs_and_no_launch_is_later_for_it(
    build_weeks, per_year
):
    """Six that were all ordered on day one would be ready in turn, and each flown at its first review."""
    changes = SINGLY | {"satellite.build_weeks": build_weeks, "satellite.builds_per_year": per_year}
    scenario = fleet((2, 2, 2), changes)
    turns = [build_weeks + turn * 52 / per_year for turn in range(6)]
    reviews = [max(4 * math.ceil(round((ready - 20) / 4, 9)), 0) for ready in turns]
    assert launch_weeks(scenario, AHEAD) == pytest.approx([week + 20 for week in reviews])
    for week, ready in events(scenario, AHEAD, state.BUILD, "time", "ready"):
        assert ready - week < max(build_weeks, 20 + 4) + 4


def test_a_satellite_that_is_ready_just_as_processing_ends_is_in_time():
    """The twelfth is ready in week 32 + 52, by turns that do not add up exactly in floating point."""
    changes = PUNCTUAL | {
        "satellite.build_weeks": 32,
        "satellite.builds_per_year": 11,
        "primary.capacity": 12,
    }
    assert launch_weeks(fleet((4, 3, 4), changes), AHEAD | {"direct_launch": 12}) == [pytest.approx(84)]


def test_a_launch_is_not_ordered_with_fewer_than_its_size():
    scenario = fleet((4, 3, 4), SINGLY | {"primary.capacity": 6}, ground_spares=1)
    policy = AHEAD | {"direct_launch": 3}
    assert events(scenario, policy, state.BUILD, "time", "satellites") == [(0, 1), (12, 1)]
    assert events(scenario, policy, state.ORDER, "time", "satellites") == [(24, 3)]


def test_a_launch_to_parking_takes_all_that_are_ready_up_to_the_capacity():
    policy = {"parking_orbits": 1, "parking_altitude_km": 500, "parking_launch": 2}
    policy |= {"top_up_risk": 0.1, "parking_risk": 0.5, "build_risk": 0.5}
    for ground, load in ((5, 5), (9, 6)):
        scenario = fleet((4, 3, 4), PUNCTUAL, ground_spares=ground)
        assert events(scenario, policy, state.ORDER, "time", "satellites") == [(0, load)]


def test_nothing_is_built_that_would_arrive_after_the_end():
    scenario = fleet((3, 2, 3), SINGLY | {"mission.years": 1})
    for policy in (BY_RISK, AHEAD):
        assert simulate(scenario, policy, runs=32).by_year[0].satellites == 2


def test_a_queue_of_many_thousand_years_still_has_a_date():
    changes = {"satellite.builds_per_year": 0.01, "satellite.minimum_build": 2000, "mission.continues": True}
    (build,) = simulate(fleet((4, 3, 4), changes), AHEAD, runs=2).builds_now
    assert build.ready_date == datetime.date.max
