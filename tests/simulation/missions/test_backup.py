"""Two launchers that both fly direct. Satellites do not fail, unless a test says so."""

import pytest

from orbitspares import InputError, simulate
from orbitspares.simulation.missions.loop import state
from tests.simulation.missions.logs import BY_RISK, PUNCTUAL, events
from tests.simulation.missions.test_calendar import QUARTERLY
from tests.simulation.missions.test_from_today import fleet
from tests.simulation.missions.test_given_orders import in_weeks

SMALL = {"auxiliary": {"price": 9, "capacity": 2, "processing_weeks": 8, "mean_wait_weeks": 0}}
BOTH = BY_RISK | {"backup_risk": 0.5, "backup_launch": 1}


def orders(scenario, policy=BOTH):
    """The week, the launcher (the backup is 1), the plane (from 0) and the load of each."""
    return events(scenario, policy, state.ORDER, "time", "by", "place", "satellites")


def test_the_backup_answers_a_lack_that_the_other_would_fill_too_late():
    assert orders(fleet((4, 3, 4), PUNCTUAL | SMALL)) == [(0, 0, 1, 1), (0, 1, 1, 1)]


@pytest.mark.parametrize(("weeks", "expected"), [(7, []), (9, [(0, 1, 1, 1)])])
def test_the_backup_counts_what_arrives_within_its_lead(weeks, expected):
    booked = [{"date": in_weeks(weeks), "to": 2, "satellites": 1}]
    assert orders(fleet((4, 3, 4), PUNCTUAL | SMALL, booked=booked)) == expected


def test_the_backup_does_not_queue_at_the_factory_behind_launches_for_the_same_lack():
    factory = {"satellite.build_weeks": 60, "satellite.builds_per_year": 4}
    assert orders(fleet((4, 1, 4), PUNCTUAL | SMALL | factory)) == [(0, 0, 1, 3)]


def test_the_other_launcher_counts_the_backups_orders():
    assert orders(fleet((4, 1, 4), QUARTERLY | SMALL)) == [(0, 1, 1, 2), (0, 1, 1, 1)]


def test_a_plane_that_only_the_backup_reaches_has_the_direct_risk():
    """A full plane loses a satellite within 8 weeks with a chance of 17 %."""
    changes = QUARTERLY | SMALL | {"primary.flight_planes": [1, 2], "satellite.failure_rate_per_year": 0.3}
    found = simulate(fleet((4, 4, 4), changes), BOTH, runs=2)
    assert [(each.launcher, each.to) for each in found.orders_now] == [("auxiliary", 3)]


def test_each_calendar_serves_its_own_planes():
    own = {"flies_every_weeks": 26, "first_flight": 18, "flight_planes": [3]}
    changes = QUARTERLY | {"primary.flight_planes": [1, 2], "auxiliary": SMALL["auxiliary"] | own}
    scenario = fleet((3, 4, 1), changes)
    assert orders(scenario) == [(8, 0, 0, 1), (8, 1, 2, 2), (36, 1, 2, 1)]
    listed = [(each.launcher, each.flight) for each in simulate(scenario, BOTH, runs=2).flights_to_book]
    assert listed == [("auxiliary", 0), ("primary", 0), ("auxiliary", 1)]


def test_a_backup_needs_a_second_launcher():
    with pytest.raises(InputError, match=r"add \[auxiliary\]"):
        simulate(fleet((4, 4, 4), {"auxiliary": None}), BOTH)
