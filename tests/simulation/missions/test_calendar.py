"""A calendar of flights in closed form. Satellites do not fail, unless a test says so."""

import datetime
import math

import numpy as np
import pytest

from orbitspares import InputError, simulate
from orbitspares.simulation.missions.loop import state
from tests.missions import DIRECT, agrees, small
from tests.simulation.missions.logs import BY_RISK, PUNCTUAL, events, in_years, prepared, weeks_until
from tests.simulation.missions.test_from_today import fleet

QUARTERLY = PUNCTUAL | {"primary.flies_every_weeks": 13, "primary.first_flight": 30}
"""Flights go to planes 1, 2 and 3 in weeks 30, 43 and 56. Booking closes 20 weeks before."""
FIXED = DIRECT | {"direct_at": -1}


def flights(scenario, policy=BY_RISK):
    """The week, the plane (from 1) and the load of each."""
    flown = events(scenario, policy, state.DIRECT_LAUNCH, "time", "place", "satellites")
    return [(week, place + 1, load) for week, place, load in flown]


@pytest.mark.parametrize("policy", [BY_RISK, FIXED], ids=["risk", "fixed"])
@pytest.mark.parametrize(("first", "review"), [(30, 20), (31, 24), (34.9, 24), (7, 0)])
def test_the_last_review_before_booking_closes_decides(policy, first, review):
    scenario = fleet((4, 3, 4), QUARTERLY | {"primary.first_flight": first})
    found = simulate(scenario, policy, runs=32)
    (flight,) = found.flights_to_book
    assert (flight.flight, flight.plane, flight.seats, flight.chance) == (1, 2, 1, 1)
    assert (flight.book_week, flight.closes_week, flight.flies_week) == (review, first + 13 - 20, first + 13)
    assert flight.closes_date == in_years((first - 7) / 52)
    agrees(found, "availability", 1 - (first + 13) / (3 * 260), 1e-9)


@pytest.mark.parametrize(("first", "week"), [(6.9, 58.9), (-100, 30), (-87, 43)])
def test_a_flight_whose_booking_has_closed_rolls_on_and_keeps_its_turn_of_planes(first, week):
    scenario = fleet((4, 3, 4), QUARTERLY | {"primary.first_flight": first})
    assert flights(scenario) == [(pytest.approx(week), 2, 1)]


def test_a_first_flight_may_be_a_date_that_has_passed():
    scenario = fleet((4, 3, 4), QUARTERLY | {"primary.first_flight": in_years(-4)})
    (flight,) = simulate(scenario, BY_RISK, runs=2).flights_to_book
    assert (flight.flight, flight.flies_date) == (19, in_years(-4) + datetime.timedelta(weeks=19 * 13))


def test_flights_follow_their_cycle_of_planes_and_take_no_more_than_the_capacity():
    changes = {"primary.flight_planes": [3, 1, 3, 2], "primary.capacity": 2}
    assert flights(fleet((4, 3, 1), QUARTERLY | changes)) == [(30, 3, 2), (56, 3, 1), (69, 2, 1)]


@pytest.mark.parametrize(("retires", "week"), [(1.5, 43), (1.65, 82)])
def test_a_retirement_is_met_by_the_last_flight_before_it(retires, week):
    rows = [row.model_dump(exclude_none=True) for row in fleet((4, 4, 4)).today.satellites]
    rows[4]["retires"] = in_years(retires)
    scenario = fleet((4, 4, 4), QUARTERLY).updated({"today.satellites": rows})
    assert week < weeks_until(in_years(retires)) < week + 39
    assert flights(scenario) == [(week, 2, 1)]


@pytest.mark.parametrize("policy", [BY_RISK, FIXED], ids=["risk", "fixed"])
@pytest.mark.parametrize(("booked", "weeks"), [(43.5, [43]), (75, [43, 75])])
def test_a_booking_stands_in_for_its_own_flight_but_not_for_an_earlier_one(policy, booked, weeks):
    booking = {"date": in_years(booked / 52), "to": 2, "satellites": 1}
    flown = flights(fleet((4, 3, 4), QUARTERLY, booked=[booking]), policy)
    assert [week for week, _, _ in flown] == pytest.approx(weeks, abs=0.1)


def test_a_failed_flight_is_made_good_by_the_next_one_to_its_plane():
    changes = {"primary.failure_probability": 0.3, "mission.years": 20}
    found = simulate(fleet((4, 2, 4), QUARTERLY | changes), BY_RISK, runs=4096)
    again = 0.3 / 0.7
    agrees(found, "availability", 1 - (43 + 39 * again) / (3 * 1040), 1e-5)
    agrees(found, "present_value", (1 + again) * 2 * (3 + 2), 1e-3)
    agrees(found, "lost_launches_per_year", again / 20, 1e-5)


def test_a_flight_slips_by_its_mean_wait():
    found = simulate(fleet((4, 3, 4), QUARTERLY | {"primary.mean_wait_weeks": 5}), BY_RISK, runs=4096)
    agrees(found, "availability", 1 - (43 + 5) / (3 * 260), 1e-5)


def test_a_flight_meets_the_same_luck_under_every_policy():
    changes = QUARTERLY | {"primary.mean_wait_weeks": 1, "primary.failure_probability": 0.4}
    scenario, fates = small(changes | {"satellite.failure_rate_per_year": 1}), []
    for risk in (0.01, 0.6):
        log = prepared(scenario, BY_RISK | {"direct_risk": risk}).play((3,), 1, log_rows=5000).books.log
        flown = log[np.isin(log["kind"], (state.DIRECT_LAUNCH, state.LOST_LAUNCH))]
        fates.append({(week - 30) // 13: (week, kind) for week, kind in flown[["time", "kind"]].tolist()})
    shared = fates[0].keys() & fates[1].keys()
    assert {fates[0][each][1] for each in shared} == {state.DIRECT_LAUNCH, state.LOST_LAUNCH}
    assert len(shared) > 8 and all(fates[0][each] == fates[1][each] for each in shared)


@pytest.mark.parametrize(("delay", "week", "cost"), [(26, 69, 5), (math.inf, 82, 8)])
def test_a_flight_that_is_delayed_or_cancelled(delay, week, cost):
    """A cancelled flight's satellite is not built again."""
    scenario = fleet((4, 3, 4), QUARTERLY)
    books = prepared(scenario, BY_RISK).with_flight_delayed(1, delay).play((0,), 1).books
    assert books.ledger[:, state.SHORT_PLANES].sum() == week
    assert 2 * books.ledger[:, state.BUILT].sum() + 3 * books.orders.sum() == cost


@pytest.mark.parametrize("rate", [None, 12])
def test_a_flight_is_decided_in_time_to_build_its_whole_load(rate):
    changes = {"satellite.build_weeks": 40, "satellite.builds_per_year": rate}
    scenario = fleet((4, 4, 1), QUARTERLY | changes)
    assert flights(scenario, BY_RISK | {"direct_launch": 2}) == [(56, 3, 3)]


@pytest.mark.parametrize(
    ("spares_count", "at_least", "flown"), [(True, 10, (30, 1, 2)), (False, 9, (43, 2, 1))]
)
def test_the_shells_lack_goes_on_the_first_flight_that_can_help(spares_count, at_least, flown):
    service = {"satellites_at_least": at_least, "probability": 0.9, "spares_count": spares_count}
    assert flights(fleet((4, 2, 2), QUARTERLY | {"service": service})) == [flown]


def test_a_calendar_never_flies_to_parking():
    policy = "parking_orbits=1,parking_altitude_km=500,parking_launch=2,top_up_risk=0.1,parking_risk=0.5"
    with pytest.raises(InputError, match=r"never flies to parking.*flies_every_weeks"):
        simulate(small(QUARTERLY), policy)


def test_a_calendar_with_real_dates_keeps_to_its_weekday_for_years():
    policy = "direct_risk=0.001,direct_launch=8,direct_launcher=primary"
    flights = simulate("rideshare", policy, runs=64, jobs=1).flights_to_book
    assert flights[-1].flight > 6
    for each in flights:
        assert each.flies_date == datetime.date(2027, 2, 15) + datetime.timedelta(weeks=13 * each.flight)
        assert each.book_date <= each.closes_date == each.flies_date - datetime.timedelta(weeks=30)
