"""One objective: no plan lets the fleet die or buys luck, and each says what holds it back."""

import numpy as np
import pytest

from benchmarks.mission_cases import ordinary_case
from orbitspares import load_scenario, plan
from orbitspares.planning.charge import charge, shortfalls_of
from tests.missions import TODAY, imaging
from tests.planning.cases import QUICK
from tests.planning.missions.test_from_today import slow_waits
from tests.planning.missions.test_plan import every_year_holds

DIRECT = QUICK | {"strategy": "direct"}


def eight(changes):
    """Two planes of four that lose 0.8 satellites a year, at 5 M$ each with its seat."""
    document = {
        "constellation": {"planes": 2, "satellites_per_plane": 4, "altitude_km": 1000, "inclination_deg": 55},
        "satellite": {
            "failure_rate_per_year": 0.1,
            "dry_mass_kg": 150,
            "specific_impulse_s": 1200,
            "thrust_n": 0.04,
        },
        "costs": {"satellite": 2, "holding_per_year": 0.1, "fuel_per_kg": 0.01},
        "primary": {"seat_price": 3, "capacity": 6, "processing_weeks": 20, "mean_wait_weeks": 6},
        "service": {"availability": 0.95},
        "mission": {"years": 5, "continues": True},
        "today": {"date": TODAY, "age_years": 1},
    }
    return load_scenario(document, changes)


def with_charge(found):
    return found.metrics.annual_cost + charge(found.scenario, shortfalls_of(found.scenario, found.by_year))


def test_a_slow_factory_is_kept_busy_and_named():
    found = plan(eight({"satellite.builds_per_year": 0.7, "today.spares_per_plane": 1}), **DIRECT)
    assert found.status == "falls_short" and every_year_holds(found)
    assert found.years_table["satellites"].sum() > 0.9 * 0.7 * 5
    assert min(year.availability for year in found.by_year) > 0.8
    assert found.miss_causes[0].key == "satellite.builds_per_year"
    assert found.miss_causes[0].reason == "The factory makes 0.7 a year, and the fleet loses about 0.8."


@pytest.mark.parametrize("tight", [{"satellite.builds_per_year": 0.3}, {"limits.budget": 5}])
def test_a_fleet_that_cannot_be_saved_is_not_given_up(tight):
    """Its planes are so far short in any case that ordering nothing would be charged little more."""
    changes = {"satellite.failure_rate_per_year": 0.5, "service.availability": 0.9}
    found = plan(eight(changes | tight), **QUICK)
    assert found.status == "falls_short" and found.years_table["satellites"].sum() > 1
    assert found.miss_causes[0].key in tight


@pytest.mark.slow
def test_a_new_mission_on_too_small_a_budget_gets_a_plan_that_resupplies():
    """Carrying spares and ordering nothing leads the first search, and misses other years than the rest."""
    tight = {"limits.budget": 22.9, "satellite.builds_per_year": 17, "service.miss_weight": 1e4}
    found = plan(ordinary_case(1156)[1], overrides=tight, effort=0.03)
    assert found.status == "falls_short" and found.strategy != "none"


@pytest.mark.slow
def test_a_rideshare_fleet_with_a_slow_factory_declines_slowly():
    found = plan("rideshare", overrides={"satellite.builds_per_year": 3.5}, effort=0.3)
    assert found.by_year[1].availability >= 0.8 and found.by_year[2].availability >= 0.65
    assert found.miss_causes[0].reason == "The factory makes 3.5 a year, and the fleet loses about 4.1."
    today = {
        each.name: sum(order.cost for order in each.orders_now + each.builds_now) for each in found.options
    }
    assert today.get("half", 0) < today["plan"]


@pytest.mark.slow
def test_a_factory_that_is_never_full_hardly_matters():
    rates = ({"satellite.build_weeks": 52, "satellite.builds_per_year": rate} for rate in (100, None))
    fast, unlimited = (plan(eight(each), effort=0.3) for each in rates)
    assert fast.years_out_of_reach == unlimited.years_out_of_reach
    assert with_charge(fast) == pytest.approx(with_charge(unlimited), rel=0.03)


def test_waived_years_are_not_served():
    found = plan(eight({"service.from_year": 5}), **DIRECT)
    assert found.status == "holds" and found.metrics.annual_cost < 5.8
    assert all(year.availability < 0.94 for year in found.by_year[:4])


def test_a_cheap_launcher_that_cannot_reach_a_plane_does_not_hide_one_that_can():
    calendar = {
        "flies_every_weeks": 13,
        "first_flight": "2027-06-01",
        "flight_planes": [1],
        "seat_price": 0.5,
    }
    changes = {f"primary.{key}": value for key, value in calendar.items()}
    changes["auxiliary"] = {"price": 12, "capacity": 1, "processing_weeks": 20, "mean_wait_weeks": 2}
    found = plan(eight(changes | {"service.availability": 0.9, "today.spares_per_plane": 1}), **QUICK)
    assert found.status == "holds" and found.policy.backup_launcher


@pytest.mark.slow
def test_an_early_year_that_only_luck_can_hold_is_offered_and_a_large_weight_insists():
    scenario = slow_waits({"today": {"date": TODAY, "age_years": 2}})
    traded = plan(scenario, strategy="direct", effort=0.3)
    insisted = plan(scenario.updated({"service.miss_weight": 1000}), strategy="direct", effort=0.3)
    assert 1 in traded.years_out_of_reach and insisted.years_out_of_reach == []
    assert every_year_holds(traded) and every_year_holds(insisted)
    meet = next(each for each in traded.options if each.name == "meet")
    assert {*meet.years_out_of_reach} < {*traded.years_out_of_reach}
    assert meet.annual_cost > traded.metrics.annual_cost
    assert "service.miss_weight" in [each.key for each in traded.miss_causes]


@pytest.mark.slow
def test_the_plan_orders_ahead_of_a_peak_that_the_budget_cannot_pay_for():
    found = plan(imaging({"auxiliary": None, "limits.budget": 60}), effort=0.3)
    assert found.status == "holds" and every_year_holds(found)
    assert max(year.paid_most for year in found.by_year) <= 60


@pytest.mark.slow
def test_a_budget_that_misses_years_is_named_with_one_that_holds_them():
    scenario = eight({"limits.budget": 5, "today.spares_per_plane": 1, "service.availability": 0.97})
    (cause, *_) = plan(scenario, **DIRECT).miss_causes
    assert cause.key == "limits.budget"
    enough = float(cause.reason.split("about ")[1].split()[0])
    assert set(plan(scenario.updated({"limits.budget": enough}), **DIRECT).years_out_of_reach) <= {1}


@pytest.mark.parametrize("seed", [0, *(pytest.param(each, marks=pytest.mark.slow) for each in range(1, 8))])
def test_a_faster_factory_never_gives_worse_service_for_no_less_cost(seed):
    draw = np.random.default_rng(seed)
    rate, noise = draw.uniform(0.4, 1.2), 0.02
    changes = {
        "satellite.build_weeks": int(draw.integers(60)),
        "today.spares_per_plane": int(draw.integers(2)),
    }
    changes |= {"mission.years": int(draw.integers(3, 7)), "service.availability": draw.choice([0.9, 0.95])}
    rates = rate, rate * draw.uniform(1.2, 3)
    tight, loose = (plan(eight(changes | {"satellite.builds_per_year": each}), **DIRECT) for each in rates)
    assert every_year_holds(tight, 1024) and every_year_holds(loose, 1024)
    charges = [with_charge(each) - each.metrics.annual_cost for each in (tight, loose)]
    is_worse = charges[1] > charges[0] + noise * tight.metrics.annual_cost
    assert not is_worse or loose.metrics.annual_cost < tight.metrics.annual_cost
