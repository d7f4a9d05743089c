"""The rule by risk: the figures of a separate implementation, and its first orders worked out by hand."""

import math

import pytest
from scipy.stats import binom, poisson

from orbitspares import simulate
from orbitspares.formulation.schema.sections import Service
from orbitspares.simulation.missions.loop import state
from tests.missions import RISK_ROWS, VARIED_ROWS, agrees, small
from tests.simulation.missions.logs import BY_RISK, PUNCTUAL, events, in_years, prepared
from tests.simulation.missions.test_from_today import fleet

COST, COST_IN_DOUBT, SERVICE, SERVICE_IN_A_BAD_YEAR = 0.01, 0.03, 0.004, 0.02
"""How far small choices in an implementation may move a cost, as a share, and a year's service."""
ROWS = [pytest.param(row, marks=() if row in "JNQ" else pytest.mark.slow) for row in RISK_ROWS]
CONSTANT = {"satellite.failure_rate_per_year": 0.2, "mission.continues": True}


@pytest.mark.parametrize("row", ROWS)
def test_the_reference_values(row, monkeypatch):
    """They count spares plane by plane, even where only the total matters. That changes no decision."""
    monkeypatch.setattr(Service, "planes_are_free", False)
    world, changes, policy, (cost, service, worst, built, launches, spares) = RISK_ROWS[row]
    found = simulate(world(changes), policy, runs=256 if row in "KLM" else 4096, seed=1, jobs=1)
    years, carried = found.years_table, found.day_one.satellites if found.day_one else 0
    share = COST_IN_DOUBT if row in "RS" else COST
    target = "chance_at_least" if row == "P" else "availability"
    agrees(found, "annual_cost", cost, share * cost)
    agrees(found, target, service, SERVICE)
    agrees(found.by_year[years[target].argmin()], target, worst, SERVICE)
    agrees(found, "spares_in_orbit", spares, share * spares)
    rounding = 0.05
    assert years["satellites"].sum() - carried == pytest.approx(built, abs=share * built + rounding)
    flown = years["primary_launches"].sum() + years["auxiliary_launches"].sum()
    assert flown == pytest.approx(launches, abs=share * launches + rounding)


@pytest.mark.parametrize("row", VARIED_ROWS)
def test_the_reference_values_of_a_later_start_a_budget_and_growth(row):
    base, changes, variables, (cost, service, worst, built, spares) = VARIED_ROWS[row]
    world, own_changes, policy, _ = RISK_ROWS[base]
    runs = 256 if base == "K" else 4096
    found = simulate(world(own_changes | changes), policy | variables, runs=runs, seed=1, jobs=1)
    years, carried = found.years_table, found.day_one.satellites if found.day_one else 0
    agrees(found, "annual_cost", cost, COST * cost)
    agrees(found, "availability", service, SERVICE)
    worst_year = found.by_year[years["availability"].argmin()]
    agrees(worst_year, "availability", worst, SERVICE if worst > 0.9 else SERVICE_IN_A_BAD_YEAR)
    agrees(found, "spares_in_orbit", spares, 2 * COST * spares)  # row N itself is 1.3 % under
    assert years["satellites"].sum() - carried == pytest.approx(built, abs=COST * built + 0.05)


def ordered_now(scenario, policy):
    return [(order.to, order.satellites) for order in simulate(scenario, policy, runs=2).orders_now]


@pytest.mark.parametrize("risk", [0.002, 0.03, 0.1, 0.4])
def test_each_plane_orders_its_gap_and_the_binomial_cover_of_all_that_can_fail(risk):
    loss, counts = -math.expm1(-0.2 * 26 / 52), {1: 5, 2: 2, 3: 4}
    lacks = {plane: 4 - count + binom.isf(risk, max(count, 4), loss) for plane, count in counts.items()}
    expected = sorted(((plane, lack) for plane, lack in lacks.items() if lack > 0), key=lambda each: -each[1])
    assert ordered_now(fleet(counts.values(), CONSTANT), BY_RISK | {"direct_risk": risk}) == expected


@pytest.mark.parametrize(("early", "load"), [(0, 0), (25, 0), (27, 3), (300, 4)])
def test_a_decision_takes_the_risk_of_the_year_in_which_its_span_ends(early, load):
    policy = BY_RISK | {"direct_risk": [0.9, 0.01], "early_weeks": early}
    assert {size for _, size in ordered_now(fleet((4, 4, 4), CONSTANT), policy)} == {load} - {0}


@pytest.mark.parametrize(("early", "span"), [(-13, 13), (-25, 1), (-300, 1)])
def test_ordering_late_shortens_the_span_to_no_less_than_a_week(early, span):
    load = binom.isf(1e-4, 4, -math.expm1(-0.2 * span / 52))
    policy = BY_RISK | {"direct_risk": 1e-4, "early_weeks": early}
    assert [size for _, size in ordered_now(fleet((4, 4, 4), CONSTANT), policy)] == [load] * 3


@pytest.mark.parametrize(("slack", "launches"), [(0, 3), (1, 2), (2, 2), (3, 1), (5, 0)])
def test_parking_orders_nothing_for_a_shortage_within_its_slack(slack, launches):
    """Nothing fails, so the demand is the five satellites that the planes lack."""
    policy = {"parking_orbits": 1, "parking_altitude_km": 500, "parking_launch": 2, "parking_slack": slack}
    policy |= {"top_up_risk": 0.5, "parking_risk": 0.5}
    assert ordered_now(fleet((1, 2, 4), PUNCTUAL), policy) == [("parking", 2)] * launches


@pytest.mark.parametrize("retires_in_weeks", [10, 30])
@pytest.mark.parametrize("risk", [0.02, 0.1, 0.7])
def test_parking_orders_the_replacements_of_retirements_with_their_own_reserve(risk, retires_in_weeks):
    """All twelve retire, within the lead of 26 weeks or after it. None of them can be lost a second time."""
    scenario = fleet((4, 4, 4), CONSTANT | {"satellite.retire_at_years": 1 + retires_in_weeks / 52})
    policy = {"parking_orbits": 1, "parking_altitude_km": 500, "parking_launch": 1}
    policy |= {"top_up_risk": risk, "parking_risk": 0.3}
    place = prepared(scenario, policy).place
    loss = -math.expm1(-0.2 * (place.transfer_weeks + place.lap_weeks) / 52)
    assert len(ordered_now(scenario, policy)) == 3 * (4 + poisson.isf(risk, 4 * loss))


def test_no_risk_covers_more_than_the_loss_of_every_satellite():
    """With such bad years, the negative binomial's tail reaches far past the size of a plane."""
    scenario = fleet((4, 4, 4), CONSTANT | {"satellite.yearly_variation": 3})
    assert ordered_now(scenario, BY_RISK | {"direct_risk": 1e-6}) == [(1, 4), (2, 4), (3, 4)]


def shell(counts, at_least, spares_count, changes=None):
    service = {"satellites_at_least": at_least, "probability": 0.9, "spares_count": spares_count}
    return fleet(counts, PUNCTUAL | (changes or {}) | {"service": service})


def test_the_shell_orders_its_own_cover_to_the_planes_that_expect_fewest():
    cover = binom.isf(0.1, 12, -math.expm1(-0.2 * 20 / 52))
    assert cover == 2
    assert sorted(ordered_now(shell((7, 2, 3), 13, True, CONSTANT), BY_RISK)) == [(2, 1), (2, 1), (3, 1)]
    assert ordered_now(shell((7, 2, 3), 10, True, CONSTANT), BY_RISK) == []


@pytest.mark.parametrize("policy", [BY_RISK, BY_RISK | {"build_risk": 0.5}], ids=["as needed", "built ahead"])
def test_spares_that_do_not_count_hide_no_shortage_in_another_plane(policy):
    found = simulate(shell((8, 2, 2), 9, False), policy, runs=32)
    agrees(found, "chance_at_least", 1 - 20 / 260, 1e-9)
    assert found.years_table["satellites"].sum() == 1


@pytest.mark.parametrize(("years", "built"), [(0.38, 0), (0.39, 1)])
def test_in_every_mission_a_booking_counts_only_if_the_span_reaches_its_date(years, built):
    scenario = fleet((4, 3, 4), PUNCTUAL, booked=[{"date": in_years(years), "to": 2, "satellites": 1}])
    assert simulate(scenario, BY_RISK, runs=128).by_year[0].satellites == built


def test_a_failed_launch_is_ordered_again_at_the_next_review():
    scenario = fleet(
        (4, 3, 4), PUNCTUAL | {"primary.failure_probability": 0.3, "primary.processing_weeks": 21}
    )
    found = simulate(scenario, BY_RISK, runs=4096)
    agrees(found, "availability", 1 - (21 + 24 * 0.3 / 0.7) / (3 * 260), 1e-5)


def test_nothing_is_ordered_that_would_on_average_arrive_after_the_end():
    scenario = small({"satellite.failure_rate_per_year": 2})
    last = max(events(scenario, BY_RISK, state.ORDER, "time"))[0]
    assert 260 - 26 - 8 < last <= 260 - 26


def test_keeping_count_of_what_parking_owes_changes_no_decision():
    world, changes, policy, _ = RISK_ROWS["N"]
    tracking = prepared(world(changes), policy)
    one, other = (each.play((0,), 64).books for each in (tracking, tracking.with_rule(tracks_needs=False)))
    assert one.orders.tolist() == other.orders.tolist()
    assert one.ledger[:, state.SHORT_PLANES].tolist() == other.ledger[:, state.SHORT_PLANES].tolist()


@pytest.mark.parametrize(("first_stock", "cost"), [(39, 58.5), (40, 60), (41, 61.5)])
def test_a_first_stock_in_parking_is_priced_by_seats(first_stock, cost):
    changes = {"primary.capacity": 40, "primary.price": 67, "primary.seat_price": 1, "costs.satellite": 0.5}
    policy = {"parking_orbits": 1, "parking_altitude_km": 500, "parking_launch": 4, "top_up_to": 0}
    policy |= {"parking_reorder_at": 0, "parking_start": first_stock}
    assert simulate(small(changes), policy, runs=2).day_one.cost == cost
