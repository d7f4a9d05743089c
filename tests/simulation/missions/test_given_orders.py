"""Orders on set days, a rule that starts later, and bookings that are those orders once they are placed."""

import datetime
import math

import numpy as np
import pytest

from orbitspares import InputError, simulate
from orbitspares.formulation.top_up.completion import complete_top_up_policy
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.sampling import take_sample
from orbitspares.simulation.missions.simulator import unplaced_orders
from tests.missions import TODAY, agrees, small
from tests.simulation.missions.logs import BY_RISK, PUNCTUAL, events, prepared
from tests.simulation.missions.test_calendar import QUARTERLY
from tests.simulation.missions.test_from_today import fleet


def launch(week, to, satellites, **more):
    return {"week": week, "launcher": "primary", "to": to, "satellites": satellites, **more}


def in_weeks(weeks):
    return TODAY + datetime.timedelta(days=round(weeks / 52 * 365.25))


def test_orders_alone_give_the_service_and_the_cost_of_their_waits():
    """The one short plane is filled in week 10 + 20, plus an exponential wait with a mean of 6."""
    scenario = fleet((4, 2, 4), {"mission.discount_rate": 0, "costs.holding_per_year": 0})
    found = simulate(scenario, {"orders": [launch(10, 2, 2)]}, runs=4096, jobs=1)
    short_weeks = 30 + 6 * -math.expm1(-22 / 6)
    agrees(found.by_year[0], "availability", 1 - short_weeks / 52 / 3, 1e-5)
    agrees(found.by_year[0], "working", 12 - 2 * short_weeks / 52, 1e-4)
    assert found.metrics.present_value == pytest.approx(2 * 2 + 2 * 3)
    assert [found.by_year[0].paid, found.by_year[0].paid_most, found.by_year[1].paid] == [10, 10, 0]


def test_without_a_rule_a_failed_launch_is_not_ordered_again():
    scenario = fleet((4, 2, 4), {"primary.failure_probability": 0.5})
    found = simulate(scenario, {"orders": [launch(0, 2, 2)]}, runs=1024, jobs=1)
    assert sum(year.primary_launches for year in found.by_year) == pytest.approx(1)
    agrees(found.by_year[-1], "availability", 1 - 0.5 / 3, 1e-4)


def test_a_launch_takes_the_ground_stock_and_what_the_factory_is_given_on_its_day():
    scenario = fleet((1, 4, 4), PUNCTUAL | {"satellite.build_weeks": 40}, ground_spares=1)
    orders = [launch(0, 1, 4), {"launcher": "factory", "satellites": 2}]
    found = simulate(scenario, {"orders": orders}, runs=2)
    (order,), (build,) = found.orders_now, found.builds_now
    assert (order.from_ground, order.from_builds, order.cost, order.ready_week) == (1, 2, 12 + 2, 40)
    assert (build.satellites, build.cost, found.by_year[0].satellites) == (2, 4, 3)


@pytest.mark.parametrize(
    "policy", [BY_RISK, {"direct_launcher": "primary", "direct_launch": 1, "direct_at": -1}]
)
@pytest.mark.parametrize(("weeks", "review"), [(1, 4), (13, 16), (52, 52)])
def test_the_rule_starts_at_the_first_review_from_its_week(policy, weeks, review):
    scenario = fleet((4, 3, 4), PUNCTUAL)
    assert events(scenario, policy | {"rule_from_weeks": weeks}, state.ORDER, "time", "place") == [
        (review, 1)
    ]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"satellite.minimum_build": 3, "satellite.build_weeks": 30},
        QUARTERLY | {"primary.first_flight": 21},
    ],
)
def test_the_rules_first_orders_as_given_orders_give_the_very_same_missions(changes):
    scenario = small({"today": {"date": TODAY, "age_years": 4}} | changes)
    found = simulate(scenario, BY_RISK, runs=64, jobs=1)
    orders = [launch(0, each.to, each.satellites, flight=each.flight) for each in found.orders_now]
    orders += [{"launcher": "factory", "satellites": each.satellites} for each in found.builds_now]
    again = simulate(scenario, BY_RISK | {"orders": orders}, runs=64, jobs=1)
    assert orders and again.orders_now == found.orders_now and again.metrics == found.metrics


def test_the_first_quarter_commits_the_whole_price_of_its_orders():
    scenario = fleet((4, 4, 4), {"costs.paid_on_order": 0.1})
    policy = prepared(scenario, {"orders": [launch(0, 1, 1), launch(12.9, 1, 2), launch(13, 1, 4)]})
    assert Accounts(scenario, policy, take_sample(policy, 4, (0,), jobs=1)).committed().value == 3 * (2 + 3)


def test_the_factorys_least_batch_is_one_build_from_which_the_launches_take():
    found = simulate(fleet((3, 3, 4), {"satellite.minimum_build": 20}), BY_RISK, runs=2)
    assert [(each.satellites, each.cost) for each in found.builds_now] == [(20, 40)]
    assert [(each.from_ground, each.from_builds, each.cost) for each in found.orders_now] == [(0, 1, 3)] * 2


@pytest.mark.parametrize(
    ("changes", "orders", "message"),
    [
        ({}, [launch(0, 4, 1)], "order 1: plane 4 does not exist; give 1 to 3"),
        ({}, [launch(0, 1, 1), launch(0, 1, 7)], "order 2: 7 satellites are over primary.capacity, 6"),
        ({}, [launch(0, "parking", 1)], "add parking_orbits"),
        ({}, [launch(0, 1, 1, flight=2)], "has no calendar"),
        (QUARTERLY, [launch(11, 1, 1, flight=0)], "the next that would do is flight 3"),
        (QUARTERLY, [launch(0, 1, 4, flight=0)] * 2, "order 2: flight 0 .* lacks 4 free seats"),
        (QUARTERLY | {"primary.flight_planes": [1]}, [launch(0, 2, 1)], "no flight .* goes to plane 2"),
    ],
)
def test_an_order_that_cannot_be_carried_out_is_refused(changes, orders, message):
    with pytest.raises(InputError, match=message):
        complete_top_up_policy({"orders": orders}, fleet((4, 4, 4), changes))


def test_a_booking_that_slips_waits_like_an_order_and_is_counted_at_once():
    booked = [{"date": in_weeks(20), "to": 2, "satellites": 2, "slips": True}]
    found = simulate(fleet((4, 2, 4), booked=booked), BY_RISK | {"early_weeks": -20}, runs=4096, jobs=1)
    assert not found.orders_now
    agrees(found.by_year[0], "availability", 1 - (20 + 6 * -math.expm1(-32 / 6)) / 52 / 3, 1e-3)


def test_a_distant_booking_that_slips_holds_back_no_order():
    booked = [{"date": in_weeks(150), "to": 2, "satellites": 2, "slips": True}]
    assert [
        each.satellites for each in simulate(fleet((4, 2, 4), booked=booked), BY_RISK, runs=2).orders_now
    ] == [2]


@pytest.mark.parametrize(("seats", "more"), [(1, 2), (2, 1), (3, 0)])
def test_a_booking_takes_its_flights_seats(seats, more):
    booked = [{"date": in_weeks(30), "to": 1, "satellites": seats}]
    scenario = fleet((0, 4, 4), QUARTERLY | {"primary.capacity": 3}, booked=booked)
    orders = events(scenario, BY_RISK, state.ORDER, "flight", "satellites")
    assert orders == [(0, more)] * bool(more) + [(3, 1)]


@pytest.mark.parametrize("flight", [3, 9])
def test_seats_on_a_later_flight_hold_back_no_earlier_one(flight):
    scenario, policy = fleet((3, 4, 4), QUARTERLY), BY_RISK | {"orders": [launch(0, 1, 1, flight=flight)]}
    assert events(scenario, policy, state.ORDER, "time", "flight") == [(0, flight), (8, 0)]


def test_an_order_that_the_budget_cannot_pay_for_on_its_day_is_named():
    orders = {"orders": [launch(0, 1, 1), launch(3, 1, 2)]}
    plenty, tight = (fleet((4, 4, 4), {"limits.budget": each}) for each in (15, 14))
    assert not unplaced_orders(plenty, complete_top_up_policy(orders, plenty))
    assert "order 2 cannot be placed whole" in " ".join(simulate(tight, orders, runs=2).warnings)


def test_a_booking_slips_and_fails_with_its_flight():
    risks = {"primary.mean_wait_weeks": 5, "primary.failure_probability": 0.5, "primary.stand_down_weeks": 4}
    booked = [{"date": in_weeks(30), "to": 1, "satellites": 1}]
    policy = prepared(fleet((1, 4, 4), QUARTERLY | risks | {"mission.years": 1.2}, booked=booked), BY_RISK)
    books = policy.play((0,), 64, log_rows=5000).books
    flown = books.log[np.isin(books.log["kind"], (state.DIRECT_LAUNCH, state.LOST_LAUNCH))]
    one, other = flown[::2], flown[1::2]
    assert len(flown) > 120 and one["time"].std() > 2
    assert one[["run", "time", "kind"]].tolist() == other[["run", "time", "kind"]].tolist()
    assert 20 < books.ledger[:, state.LOST_LAUNCHES].sum() == (one["kind"] == state.LOST_LAUNCH).sum()


@pytest.mark.parametrize("seed", range(6))
def test_no_flight_carries_more_than_its_seats(seed):
    random = np.random.default_rng(seed)
    booked = [
        {"date": in_weeks(30 + 13 * at), "to": at + 1, "satellites": random.integers(1, 3)} for at in (0, 1)
    ]
    changes = QUARTERLY | {"primary.capacity": 3, "today": {"date": TODAY, "age_years": 5, "booked": booked}}
    orders = [launch(int(random.integers(60)), int(random.integers(1, 4)), 1) for _ in range(4)]
    policy = prepared(small(changes), BY_RISK | {"orders": orders, "direct_launch": 1 + seed % 3})
    log = policy.play((seed,), 16, log_rows=20000).books.log
    flown = log[log["kind"] == state.DIRECT_LAUNCH]
    _, flight = np.unique(flown[["run", "time"]], return_inverse=True)
    assert np.bincount(flight, flown["satellites"]).max() == 3
