"""The worked examples of docs/reference/rules.md, on the scenario that the page gives."""

import math
import re
import tomllib

import pytest

from orbitspares import load_scenario, simulate
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.schedule import uneventful_events
from tests.scenarios import ROOT
from tests.simulation.missions.logs import prepared

PAGE = (ROOT / "docs" / "reference" / "rules.md").read_text(encoding="utf-8")
DIRECT = "direct_risk=0.1,direct_launch=1"
PARKING = "parking_orbits=1,parking_altitude_km=500,parking_launch=2,top_up_risk=0.1,parking_risk=0.2"
BACKUP = f"direct_launcher=primary,{DIRECT},backup_launch=1"
AUXILIARY = {"auxiliary": {"price": 9, "capacity": 2, "processing_weeks": 8, "mean_wait_weeks": 0}}


def example(changes=None):
    return load_scenario(tomllib.loads(re.search(r"(?s)```toml\n(.*?)```", PAGE)[1]), changes)


def run(policy, changes=None):
    return simulate(example(changes), policy, runs=64, jobs=1)


@pytest.mark.parametrize(
    ("policy", "changes", "loads"),
    [
        (DIRECT, None, [1, 1]),
        ("direct_risk=0.2,direct_launch=1", None, []),
        ("direct_risk=0.01,direct_launch=1", None, [2, 2]),
        (PARKING, None, [2, 2]),
        (DIRECT, {"service": {"satellites_at_least": 8, "probability": 0.95, "spares_count": True}}, [1]),
        ("direct_at=0,direct_launch=2,direct_launcher=primary", None, [2, 2]),
        (DIRECT, {"limits.budget": 8}, [1]),
        (f"{BACKUP},backup_risk=0.05", AUXILIARY, [1, 1, 1, 1]),
        (f"{BACKUP},backup_risk=0.1", AUXILIARY, [1, 1]),
    ],
)
def test_the_orders_of_day_one(policy, changes, loads):
    assert [order.satellites for order in run(policy, changes).orders_now] == loads


def test_the_spans_of_parking():
    parking = run(PARKING).parking
    weeks = parking.transfer_weeks + parking.interval_weeks
    between = 4 * math.exp(-0.05) * -math.expm1(-0.1 * weeks / 52)
    assert f"L + T is {weeks:.0f} weeks" in PAGE and f"expects {between:.2f} losses" in PAGE


def test_the_factory():
    found = run(f"{DIRECT},build_risk=0.3", {"satellite.build_weeks": 72, "satellite.builds_per_year": 4})
    assert [(build.satellites, build.ready_week) for build in found.builds_now] == [(1, 72)]
    assert [build.year * 52 for build in found.next_builds[:2]] == pytest.approx([12, 24])
    assert (found.orders_now, found.next_orders[0].year_range) == ([], (1, 1))


def test_the_budget():
    assert run(DIRECT, {"limits.budget": 8}).next_orders[0].year_range == (1, 1)


def test_growth():
    policy = prepared(
        example({"changes": [{"year": 3, "satellites_per_plane": 6}]}),
        {"direct_risk": 0.1, "direct_launch": 1},
    )
    log = uneventful_events(policy)
    assert log[log["kind"] == state.ORDER]["time"].tolist() == [0, 0, 80, 80]


def test_given_orders():
    found = run(f'{DIRECT},rule_from_weeks=13,orders=[{{launcher="primary",to=1,satellites=1}}]')
    assert [order.to for order in found.orders_now] == [1]
    assert found.next_orders[0].year * 52 == pytest.approx(16)


def test_the_calendar():
    flight = run(DIRECT, {"primary.flies_every_weeks": 13, "primary.first_flight": 30}).flights_to_book[0]
    assert (flight.plane, flight.closes_week, flight.book_week, flight.seats) == (1, 10, 8, 1)


@pytest.mark.parametrize(("learns", "spares"), [(False, 2), (True, 0)])
def test_learning(learns, spares):
    """Nothing fails, and the first flights are decided after two years. Their span is 26 weeks."""
    laws = [
        {"failure_rate_per_year": rate, "wear_out_shape": 1, "wear_out_years": 1e6} for rate in (0.02, 0.2)
    ]
    changes = {"primary.flies_every_weeks": 4, "primary.first_flight": 124, "primary.mean_wait_weeks": 0}
    changes |= {"primary.processing_weeks": 18}
    doubted = example({"satellite.failure_rate_per_year": None, "satellite.lives": laws}).satellite
    scenario = example(changes | {"satellite.failure_rate_per_year": 1e-6})
    policy = prepared(scenario, {"direct_risk": 0.1, "direct_launch": 1, "learns": learns}, doubted)
    assert policy.play((0,), 1).books.ledger[:, state.BUILT].sum() == spares
