"""A budget, terms of payment and prices that change."""

import numpy as np
import pytest

from orbitspares import simulate
from orbitspares.simulation.missions.loop import state
from tests.missions import DIRECT, TODAY, imaging, small
from tests.simulation.missions.logs import BY_RISK, PUNCTUAL, events, prepared
from tests.simulation.missions.test_from_today import fleet
from tests.simulation.missions.test_given_orders import in_weeks, launch

FREE_TO_HOLD = PUNCTUAL | {"costs.holding_per_year": 0}
"""A satellite costs 2 and its seat 3."""


@pytest.mark.parametrize("policy", [BY_RISK, DIRECT | {"direct_at": -1}], ids=["risk", "fixed"])
def test_an_order_is_cut_to_what_the_year_can_pay_and_the_rest_waits(policy):
    scenario = fleet((4, 1, 4), PUNCTUAL | {"limits.budget": [11, 4, 20]})
    assert events(scenario, policy, state.ORDER, "time", "satellites") == [(0, 2), (104, 1)]


def test_an_order_is_not_cut_below_its_least_size():
    scenario = fleet((4, 1, 4), PUNCTUAL | {"limits.budget": [11, 20]})
    assert events(scenario, BY_RISK | {"direct_launch": 3}, state.ORDER, "time", "satellites") == [(52, 3)]


def test_what_is_left_of_a_given_order_follows_when_it_can_be_paid():
    scenario = fleet((4, 4, 4), PUNCTUAL | {"limits.budget": 11})
    placed = events(scenario, {"orders": [launch(5, 1, 3)]}, state.ORDER, "time", "satellites", "given")
    assert placed == [(5, 2, 0), (52, 1, 0)]


def test_what_today_still_owes_comes_first():
    owed = {"booked": [{"date": in_weeks(45), "to": 1, "satellites": 1, "cost": 4}]}
    owed |= {"in_production": [{"date": in_weeks(40), "satellites": 1, "booked": True, "cost": 1}]}
    found = simulate(fleet((4, 1, 4), FREE_TO_HOLD | {"limits.budget": 11}, **owed), BY_RISK, runs=2)
    assert [year.paid for year in found.by_year[:3]] == pytest.approx([10, 10, 0])
    assert found.by_year[0].costs == pytest.approx(
        {"manufacturing": 3, "launch": 7, "maneuvering": 0, "holding": 0}
    )


def test_the_rest_of_a_price_is_paid_evenly_and_counts_even_after_the_end():
    """Of 4 for satellites, 3 go over 104 weeks from week 42. Of 6 for the launch, 4.5 go over 20."""
    terms = {"costs.paid_on_order": 0.25, "satellite.build_weeks": 104, "mission.years": 2}
    found = simulate(fleet((4, 4, 4), FREE_TO_HOLD | terms), {"orders": [launch(42, 1, 2)]}, runs=2)
    expected = [2.5 + 3 * 10 / 104 + 4.5 / 2, 3 * 52 / 104 + 4.5 / 2]
    assert [year.paid for year in found.by_year] == pytest.approx(expected)
    assert [year.spending for year in found.by_year] == pytest.approx(expected)
    assert found.metrics.present_value == pytest.approx(10)


def test_an_order_waits_if_a_later_year_could_not_pay_its_rest():
    terms = {"costs.paid_on_order": 0, "primary.processing_weeks": 60, "limits.budget": [9, 0, 9]}
    assert events(fleet((4, 3, 4), PUNCTUAL | terms), BY_RISK, state.ORDER, "time") == [(104,)]


def test_an_order_takes_the_prices_of_its_day():
    changes = [{"date": in_weeks(30), "satellite_price": 5}, {"year": 2, "primary_seat_price": 1}]
    orders = [launch(week, 1, 1) for week in (29, 31, 52)]
    found = simulate(fleet((4, 4, 4), FREE_TO_HOLD | {"changes": changes}), {"orders": orders}, runs=2)
    assert [year.spending for year in found.by_year[:2]] == pytest.approx([5 + 8, 6])
    assert found.metrics.present_value == pytest.approx(19)


PARKING = {"parking_orbits": 2, "parking_altitude_km": 500, "parking_launch": 2}
POLICIES = [
    BY_RISK,
    BY_RISK | {"build_risk": 0.3},
    PARKING | {"top_up_risk": 0.1, "parking_risk": 0.3},
    PARKING | {"top_up_to": 1, "parking_reorder_at": 1},
]


@pytest.mark.parametrize("seed", range(12))
def test_payments_sum_to_what_was_ordered_and_never_pass_the_budget(seed):
    random = np.random.default_rng(seed)
    budgets = random.uniform(12, 20, 5)
    changes = {"limits.budget": budgets.tolist(), "costs.paid_on_order": random.choice([1, 0.3, 0])}
    changes |= {"satellite.build_weeks": random.uniform(0, 90), "satellite.minimum_build": 1 + seed % 3}
    changes |= {"satellite.builds_per_year": random.uniform(3, 9), "primary.failure_probability": 0.1}
    scenario = small(changes | {"today": {"date": TODAY, "age_years": 4}})
    books = prepared(scenario, POLICIES[seed % 4]).play((seed,), 32, apart=True).books
    ledger, launches = books.ledger.reshape(32, 5, -1), books.orders.reshape(32, 5, 2, -1).sum(axis=(1, 2))
    paid = ledger[..., state.PAID_FOR_SATELLITES] + ledger[..., state.PAID_FOR_LAUNCHES]
    due = ledger[..., state.DUE_FOR_SATELLITES] + ledger[..., state.DUE_FOR_LAUNCHES]
    ordered = 2 * ledger[..., state.BUILT].sum(axis=1) + launches @ np.minimum(
        3 * np.arange(launches.shape[1]), 12
    )
    np.testing.assert_allclose((paid + due).sum(axis=1), ordered)
    assert (paid <= budgets + 1e-9).all()
    unlimited = simulate(scenario.updated({"limits.budget": None}), POLICIES[seed % 4], runs=32, jobs=1)
    assert any(year.paid_most > budget for year, budget in zip(unlimited.by_year, budgets, strict=True))


def test_ordering_early_holds_every_year_of_a_peak_that_the_budget_cannot_pay_for():
    policy = DIRECT | {"direct_risk": 0.4, "early_weeks": 86, "start_spares": 1}
    found = simulate(imaging({"limits.budget": 60}), policy, runs=1024, seed=1, jobs=1)
    assert min(year.availability for year in found.by_year) > 0.95
    assert found.metrics.annual_cost == pytest.approx(47.2, rel=0.01)
