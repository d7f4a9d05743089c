"""Missions that start from a fleet in orbit, against closed forms and the drift of the nodes."""

import datetime
import math

import pytest
from scipy.integrate import quad, solve_ivp
from scipy.stats import binom

from orbitspares import simulate, stock_trace
from orbitspares.formulation.orbits import nodal_rate
from tests.missions import RISK_ROWS, TODAY, agrees, launched, small
from tests.simulation.missions.test_closed_forms import mean, survival

IMMORTAL = {"satellite.failure_rate_per_year": 1e-6, "satellite.wear_out_years": 1e5}
PARKED = {"parking_orbits": 2, "parking_altitude_km": 500, "top_up_to": 0}
REFILLED = {"parking_orbits": 2, "parking_altitude_km": 500, "top_up_risk": 0.1, "parking_risk": 0.3}


def fleet(counts, changes=None, *, parked=(), nodes=None, **today):
    rows = [
        {"plane": plane, "launched": launched(1), **({"node_deg": nodes[plane - 1]} if nodes else {})}
        for plane, count in enumerate(counts, 1)
        for _ in range(count)
    ]
    rows += [{"plane": "parking", "launched": launched(1), "node_deg": node} for node in parked]
    today |= {"parking_altitude_km": 500} if parked else {}
    return small(IMMORTAL | (changes or {}) | {"today": {"date": TODAY, "satellites": rows, **today}})


@pytest.mark.parametrize("age", [0, 3, 9])
def test_survival_from_a_given_age(age):
    scenario = small({"today": {"age_years": age, "spares_per_plane": 2}, "mission.years": 2})
    found = simulate(scenario, "top_up_to=0", runs=8192, jobs=1)
    for year in found.by_year:
        full = mean(lambda t: binom.sf(3, 6, survival(age + t) / survival(age)), year.year - 1, year.year)
        agrees(year, "availability", full, 1e-5)


def test_ages_far_beyond_the_scale_end_at_once_and_do_not_overflow():
    scenario = small({"today": {"age_years": 900}, "satellite.wear_out_shape": 50, "mission.years": 2})
    found = simulate(scenario, "direct_risk=0.9,direct_launch=2", runs=64)
    assert sum(order.satellites for order in found.orders_now) == 12
    assert found.by_year[0].failures >= 12 and math.isfinite(found.metrics.annual_cost)


def test_a_fleet_of_age_zero_is_a_new_mission_less_the_price_of_its_spares():
    policy = REFILLED | {"parking_launch": 4}
    new = simulate(small(), policy | {"start_spares": 2}, runs=512)
    old = simulate(small({"today": {"age_years": 0, "spares_per_plane": 2}}), policy, runs=512)
    assert old.metrics.present_value == pytest.approx(new.metrics.present_value - 6 * (2 + 2))
    assert old.years_table["availability"].tolist() == new.years_table["availability"].tolist()


@pytest.mark.parametrize("risk", [0, 0.3])
def test_a_booked_launch_flies_on_its_date_unless_it_fails(risk):
    booking = {"date": TODAY + datetime.timedelta(days=100), "to": 2, "satellites": 1, "cost": 5}
    changes = {"primary.failure_probability": risk, "primary.mean_wait_weeks": 0, "mission.discount_rate": 0}
    policy = "direct_at=-1,direct_launch=1,direct_launcher=primary"  # its lead reaches the booking's date
    found = simulate(fleet((4, 3, 4), changes, booked=[booking]), policy, runs=4096)
    again = risk / (1 - risk)
    assert found.orders_now == []
    agrees(found, "availability", 1 - (100 / 365.25 + again * 20 / 52) / 15, 1e-5)
    agrees(found, "present_value", 5 + again * (2 + 3), 1e-3)


@pytest.mark.parametrize(("ground", "weeks", "built"), [(2, 20, 0), (1, 45, 1), (0, 45, 2)])
def test_ground_spares_are_free_and_others_must_be_built(ground, weeks, built):
    scenario = fleet(
        (4, 2, 4), {"satellite.build_weeks": 45, "mission.discount_rate": 0}, ground_spares=ground
    )
    found = simulate(scenario, "direct_at=-1,direct_launch=1,direct_launcher=primary", runs=4096)
    (order,) = found.orders_now
    assert (order.to, order.satellites, order.from_ground, order.cost) == (2, 2, ground, 6 + 2 * built)
    agrees(found, "availability", 1 - (weeks + 6) / 52 / 15, 1e-5)
    agrees(found, "present_value", order.cost, 1e-3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("parks", [False, True])
def test_orders_now_are_the_first_review_of_the_trace(seed, parks):
    world, changes, policy, _ = RISK_ROWS["I"]
    scenario, policy = world(changes), policy | {"direct_risk": 0.001}
    if parks:
        scenario = fleet((4, 1, 3), {"satellite.wear_out_years": 2})
        policy = REFILLED | {"parking_launch": 3}
    trace = stock_trace(scenario, policy, seed=seed)
    first = trace[(trace["event"] == "order") & (trace["year"] == 0)]
    orders = simulate(scenario, policy, runs=32).orders_now
    assert orders and [(each.launcher, str(each.to), each.satellites) for each in orders] == list(
        zip(first["launcher"], first["to"], first["satellites"], strict=True)
    )


def test_the_next_order_comes_with_the_first_failure():
    changes = {"satellite.failure_rate_per_year": 0.1, "mission.continues": True}
    first = simulate(fleet((4, 4, 4), changes), "direct_at=-1,direct_launch=1", runs=1024).next_orders[0]
    rate, placed = 1.2, 1 - math.exp(-6)
    for years, share in zip((first.year, *first.year_range), (0.5, 0.1, 0.9), strict=True):
        assert (1 - math.exp(-rate * years)) / placed == pytest.approx(share, abs=4 * 0.5 / 32)
    assert first.date == TODAY + datetime.timedelta(days=round(first.year * 365.25))


def test_a_pass_is_dated_so_that_the_nodes_meet_on_arrival():
    nodes = (10, 95, 250)
    found = simulate(fleet((4, 4, 3), parked=(40, 220), nodes=nodes), PARKED, runs=32)
    climb, shell = found.parking.transfer_weeks, nodal_rate(1000, 55)
    assert {each.plane for each in found.next_passes} == {1, 2, 3}
    for each in found.next_passes:
        drift = solve_ivp(
            lambda t, _: nodal_rate(500 + 500 * t / climb, 55) - shell, (0, climb), [0], rtol=1e-8
        )
        weeks = (each.date - TODAY).days / 7
        node = each.node_deg + math.degrees((nodal_rate(500, 55) - shell) * weeks + drift.y[0, -1])
        assert (node - nodes[each.plane - 1] + 180) % 360 - 180 == pytest.approx(0, abs=1.5)
        assert each.satellites == (each.plane == 3)
    (sending,) = (each for each in found.next_passes if each.satellites)
    short = ((sending.date - TODAY).days / 365.25 * 52 + climb) / 52
    agrees(found, "availability", 1 - short / 15, 1e-4)
    assert found.metrics.primary_launches_per_year == 0


def test_without_nodes_the_phase_of_the_passes_is_random():
    found = simulate(fleet((4, 4, 3), parked=(None, None)), PARKED, runs=4096)
    waits = quad(lambda phase: phase * found.parking.interval_weeks, 0, 1)[0] + found.parking.transfer_weeks
    agrees(found, "availability", 1 - waits / 52 / 15, 1e-5)
    assert found.next_passes == []


def test_spares_far_from_their_orbit_or_never_used_are_warned_of():
    scenario = fleet((4, 4, 3), parked=(0, 0, 90), nodes=(0, 120, 240))
    assert any("degrees of node" in each for each in simulate(scenario, PARKED, runs=32).warnings)
    assert any("never uses" in each for each in simulate(scenario, "top_up_to=0", runs=32).warnings)


def test_years_are_calendar_years():
    labels = [
        simulate(small({"today": {"age_years": 1, "date": date}}), "top_up_to=0", runs=2).by_year[1].label
        for date in ("2027-01-01", "2026-12-21", "2027-06-01")
    ]
    assert labels == ["2028", "2028", "2028-29"]
