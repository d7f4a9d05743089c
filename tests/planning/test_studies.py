"""Frontiers, sweeps and valuations under the physical model."""

from itertools import pairwise

import numpy as np
import pytest

from orbitspares import InputError, figures, frontier, plan, simulate, sweep, value
from orbitspares.planning.sweeps import _stretches
from orbitspares.views.plan_studies import frontier_table
from tests.missions import small
from tests.planning.cases import NARROW, holds_on_a_new_seed, polar, polar_plan
from tests.scenarios import ROOT, random_scenario
from tests.test_layers import imports

PHYSICAL = {"model": "physical", "effort": 0.1, "jobs": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "against", "metric"), [(0, "fill", "plane_fill_rate"), (1, "availability", "availability")]
)
def test_every_point_of_a_frontier_holds_on_a_new_seed(seed, against, metric):
    scenario = random_scenario(seed)
    found = frontier(scenario, against=against, floor=0.97, **PHYSICAL | {"effort": 0.05})
    assert len(found.points) >= 4
    for cheaper, dearer in pairwise(found.points):
        assert cheaper.target < dearer.target
        assert cheaper.metrics.annual_cost < dearer.metrics.annual_cost
    for point in found.points:
        assert point.intervals[metric][0] >= point.target >= 0.97
        assert holds_on_a_new_seed(scenario, point.policy, **{metric: point.target})
    assert list(figures.frontier(found).data[0].y) == found.table["annual_cost"].tolist()


def test_a_frontier_against_spares_runs_from_the_plan_to_the_leanest():
    found = frontier(polar(NARROW), against="spares", **PHYSICAL)
    spares = [point.metrics.spares_in_orbit for point in found.points]
    assert spares == sorted(spares, reverse=True)
    assert (found.points[0].strategy, found.points[-1].strategy) == ("dual", "direct")
    assert spares[-1] == pytest.approx(27.7, abs=0.2)


@pytest.mark.parametrize(
    ("key", "low", "high"),
    [("costs.holding_per_year", 0.3, 0.5), ("satellite.failure_rate_per_year", 0.04, 0.05)],
)
def test_a_point_of_a_sweep_agrees_with_plan(key, low, high):
    found = sweep(polar(NARROW), key, low, high, high - low, **PHYSICAL | {"effort": 0.2})
    plans = plan(polar(NARROW, {key: low}), effort=0.2, jobs=1), polar_plan()
    for point, alone in zip(found.points, plans, strict=True):
        assert point.metrics.annual_cost == pytest.approx(alone.metrics.annual_cost, rel=0.005)


def test_a_switch_point_is_where_two_known_costs_cross():
    """Direct launches of 2 and of 36, whose costs a long simulation gives to well within the interval."""
    scenario = polar({"search": {"direct_launch": [2, 36]}})
    found = sweep(scenario, "auxiliary.price", 5, 20, strategy="direct", **PHYSICAL)
    small, large = found.segments
    at_list_price = [
        simulate(scenario, each.policy, years=2000, jobs=1).metrics.annual_cost for each in (small, large)
    ]
    crossing = 7.5 + (at_list_price[1] - at_list_price[0]) / 14.7
    assert (small.policy.direct_launcher, large.policy.direct_launcher) == ("auxiliary", "primary")
    assert small.to_interval[0] <= crossing <= small.to_interval[1]
    assert small.to == large.from_ == round(small.to, 2) == pytest.approx(crossing, abs=0.1)
    assert list(figures.switch_points(found).data[1].x) == [small.to]


def test_a_policy_that_wins_only_by_noise_makes_no_switch():
    prices = np.linspace(0, 1, 101)
    costs = np.array([100 + 10 * prices, 104.9 + 0 * prices, 102.3 + 5 * prices])
    assert [policy for policy, _, _ in _stretches(costs, np.full_like(costs, 0.001))] == [0, 2, 1]
    assert [policy for policy, _, _ in _stretches(costs, np.full_like(costs, 0.1))] == [0, 1]


def test_an_invalid_value_is_a_point_with_its_reason():
    found = sweep(polar(NARROW), "service.plane_fill_rate", 0.9, 1, 0.1, strategy="direct", **PHYSICAL)
    assert [point.status for point in found.points] == ["holds", "infeasible"]
    assert "below 1" in found.points[1].reason


def test_the_worth_of_a_launch_makes_its_plan_cost_what_the_best_without_it_does():
    scenario = polar(NARROW)
    found = value(scenario, **PHYSICAL)
    assert (found.without_auxiliary.strategy, found.budget) == ("indirect", pytest.approx(165, abs=0.7))
    again = simulate(
        scenario, found.policy, overrides={"auxiliary.price": found.auxiliary_price}, years=500, seed=9
    )
    assert again.metrics.annual_cost == pytest.approx(
        found.budget, abs=5 * again.estimates["annual_cost"].standard_error + 0.2
    )
    assert found.metrics.auxiliary_launches_per_year >= 2 * found.metrics.primary_launches_per_year
    assert found.price_interval[0] < found.auxiliary_price < found.price_interval[1]
    prices = [each.auxiliary_price for each in found.price_by_eta]
    assert prices == sorted(prices, reverse=True)
    assert list(figures.price_by_eta(found).data[0].y) == prices


def test_the_worth_of_direct_launches_by_the_closed_form():
    """With launches of 2 at a level of 3: 29.4 M$ of satellites, and 27.7 spares."""
    options = PHYSICAL | {"strategy": "direct", "budget": 190}
    found = value(polar(NARROW), max_price=9, **options)
    assert found.uncapped_price == pytest.approx((190 - 29.4 - 0.5 * 27.7) / 14.7, abs=0.005)
    assert (found.auxiliary_price, found.max_price_binds, found.revenue_per_year) == (
        9,
        True,
        pytest.approx(9 * 14.7),
    )
    assert value(polar(NARROW), **options | {"budget": 30}).status == "infeasible"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: frontier("reference", against="availability"), "add --model physical"),
        (
            lambda: frontier("reference", against="chance", model="physical"),
            "needs service.satellites_at_least",
        ),
        (lambda: frontier("reference", trials="x"), "trials: does not apply to the paper"),
        (
            lambda: frontier("reference", model="physical", tables="x"),
            "tables: does not apply to the physical",
        ),
        (lambda: frontier("reference", model="real"), "paper or physical"),
        (lambda: sweep("reference", "primary.failure_probability", 0, 0.1, 0.05), "add --model physical"),
        (lambda: sweep("reference", "search.r1", 1, 2, 1, model="physical"), "add --model paper"),
        (lambda: frontier("reference", against="budget"), "only a mission has a budget"),
        (lambda: frontier("rideshare", against="budget", floor=80), "floor: must be a fraction"),
        (lambda: value("starlink", tables="x"), "use --model paper"),
        (
            lambda: sweep("rideshare", "costs.satellite", 2, 4, overrides={"limits.budget": 20}),
            "give a step",
        ),
        (lambda: sweep("reference", "primary.capacity", 1, 99, 1, model="physical"), "limit of 50"),
        (
            lambda: sweep("reference", "primary.mean_wait_weeks", 1, 2, 1, model="physical", trials="x"),
            "changes the physics",
        ),
        (lambda: value("reference", overrides={"auxiliary": None}, model="physical"), "auxiliary: missing"),
    ],
)
def test_faults(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.slow
def test_the_worth_goes_on_to_the_policy_that_flies_least():
    """Its price is half as much again as that of the policies which are cheapest at the first guess."""
    known = (
        "parking_orbits=2,parking_altitude_km=450,parking_tilt_deg=-3.5,top_up_to=6,parking_reorder_at=-12,"
    )
    flown = simulate(
        polar(), known + "parking_launch=36,direct_at=0,direct_launch=2", years=2000, jobs=1
    ).metrics
    assert (
        flown.plane_fill_rate > 0.98,
        flown.auxiliary_launches_per_year > 1.5 * flown.primary_launches_per_year,
    ) == (True, True)
    found = value(polar(), eta=1.5, **PHYSICAL)
    assert (
        found.price_interval[1] > 7.5 + (found.budget - flown.annual_cost) / flown.auxiliary_launches_per_year
    )
    assert "95 %" not in " ".join(str(found).split()).partition("The plan:")[0]


@pytest.mark.slow
def test_a_frontier_of_the_third_target_holds_in_every_year_from_today():
    changes = {"service.availability": None, "service.satellites_at_least": 11, "service.probability": 0.9}
    scenario = small(changes | {"today": {"date": "2027-01-01", "age_years": 2, "spares_per_plane": 1}})
    found = frontier(scenario, floor=0.9, effort=0.05, jobs=1)
    assert found.against == "chance" and len(found.points) >= 3
    for point in found.points:
        years = simulate(scenario, point.policy, seed=777, jobs=1).by_year
        held = [year for year in years if year.year not in point.years_out_of_reach]
        assert min(year.estimates["chance_at_least"].upper_bound(0.999) for year in held) >= point.target
    plans = [row[-1] for row in frontier_table(found).rows]
    assert len(set(plans)) == len(plans)


@pytest.mark.slow
def test_a_missions_sweep_and_worth_are_what_a_new_simulation_gives():
    scenario, quick = small(), PHYSICAL | {"effort": 0.05, "strategy": "direct"}
    swept, worth = sweep(scenario, "costs.satellite", 1, 3, 2, **quick), value(scenario, budget=20, **quick)
    cases = [
        (each.policy, {"costs.satellite": each.value}, each.metrics.annual_cost) for each in swept.points
    ]
    for policy, prices, cost in [*cases, (worth.policy, {"auxiliary.price": worth.auxiliary_price}, 20)]:
        again = simulate(scenario, policy, overrides=prices, seed=777, jobs=1)
        assert again.metrics.annual_cost == pytest.approx(cost, rel=0.02)


@pytest.mark.slow
def test_the_price_for_a_satellite_is_the_seat_price_that_costs_the_budget():
    """Planes retire four at once, so launches carry far more than the least that the rule orders."""
    retiring = {"satellite.retire_at_years": 2, "auxiliary.capacity": 6, "search.direct_launch": 1}
    found = value(small(retiring), budget=25, **PHYSICAL | {"effort": 0.03, "strategy": "direct"})
    assert found.price_per_satellite < 0.8 * found.auxiliary_price
    seats = {"auxiliary.price": None, "auxiliary.seat_price": found.price_per_satellite}
    again = simulate(small(retiring), found.policy, overrides=seats, seed=777, jobs=1)
    assert again.metrics.annual_cost == pytest.approx(25, rel=0.02)


@pytest.mark.slow
def test_every_year_of_a_mission_keeps_within_the_spares_of_its_point():
    found = frontier(small(), against="spares", **PHYSICAL | {"effort": 0.03, "strategy": "direct"})
    for point in found.points:
        years = simulate(small(), point.policy, seed=777, jobs=1).by_year
        assert max(year.spares_in_orbit for year in years) == pytest.approx(point.target, rel=0.05)
    assert found.points[0].target > 1.1 * found.points[0].metrics.spares_in_orbit
    assert frontier_table(found).columns[:2] == ("Spares in the fullest year", "Mean")


def test_studies_know_neither_kind_of_planner():
    """One module picks the planner, and only a mission has options."""
    paths = [path for path in (ROOT / "planning").glob("*.py") if path.stem not in ("planners", "options")]
    used = {name for path in paths for name in imports(path)}
    assert "orbitspares.planning.planner.Planner" in used
    assert [name for name in used if "planning.long_run" in name or "planning.missions" in name] == []
