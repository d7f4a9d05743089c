"""Service against a budget, and the studies of missions that have a budget, changes or a backup launcher."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from orbitspares import figures, frontier, load_scenario, plan, simulate, sweep, value
from orbitspares.planning.auxiliary_price import at_price, open_to_any_price
from orbitspares.planning.budgets import usual_budgets, within_budget
from orbitspares.planning.charge import charge, shortfalls_of
from tests.missions import TODAY, small
from tests.planning.cases import QUICK

SHORT = {"mission.years": 3, "mission.continues": True, "satellite.failure_rate_per_year": 0.25}
DIRECT = QUICK | {"strategy": "direct"}


def from_today(changes=None):
    today = {"date": TODAY, "age_years": 1, "spares_per_plane": 1}
    return small(SHORT | {"auxiliary": None, "today": today} | (changes or {}))


def test_budgets_run_from_the_floor_to_the_dearest_year_and_can_each_pay_for_an_order():
    own = SimpleNamespace(metrics=SimpleNamespace(annual_cost=10), by_year=[SimpleNamespace(paid_most=31.04)])
    scenario = from_today({"limits.budget": 7.25})
    assert usual_budgets(scenario, own, 0.7) == [7, 7.25, 8, 9, 10, 12, 15, 20, 31]
    assert usual_budgets(scenario, own, 0.1)[:2] == [2 + 3, 6.5]


def test_a_budget_gives_way_to_what_is_owed_already():
    booked = [{"date": "2028-06-01", "to": 1, "satellites": 2, "cost": 9}]
    scenario = from_today({"today.booked": booked})
    assert within_budget(scenario, 6).limits.budget == (6, 9, 6)
    assert within_budget(scenario, 9).limits.budget == 9


@pytest.mark.slow
def test_each_point_keeps_its_budget_and_gives_its_service_on_a_new_seed():
    scenario = from_today()
    found = frontier(scenario, against="budget", **QUICK)
    budgets = [point.target for point in found.points]
    assert budgets[0] < 0.55 * found.without_budget.metrics.annual_cost < 0.55 * budgets[-1]
    assert found.points[0].years_out_of_reach and not found.points[-1].years_out_of_reach
    for point in found.points:
        again = simulate(scenario, point.policy, overrides={"limits.budget": point.target}, seed=777, jobs=1)
        assert max(year.paid_most for year in again.by_year) <= point.target + 1e-6
        lowest = min(year.availability for year in again.by_year)
        assert lowest == pytest.approx(point.lowest_service, abs=0.03)
    mean, worst = figures.frontier(found).data
    assert list(mean.x) == budgets == found.table["target"].tolist()
    assert list(worst.y) == pytest.approx(100 * found.table["lowest_service"])
    enough = next(point for point in found.points if not point.years_out_of_reach)
    assert f"holds every year is {enough.target:g} M$" in " ".join(str(found).split())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_larger_budget_never_gives_a_worse_plan(seed):
    """Each budget is planned afresh, so that no search starts from another's answer."""
    rng = np.random.default_rng(seed)
    drawn = {"satellite.failure_rate_per_year": rng.uniform(0.15, 0.35), "costs.satellite": rng.uniform(1, 3)}
    scenario = from_today(drawn | {"satellite.build_weeks": int(rng.integers(0, 40))})
    cost = plan(scenario, seed=seed, **DIRECT).metrics.annual_cost
    plans = [
        plan(scenario, overrides={"limits.budget": share * cost}, seed=seed, **DIRECT)
        for share in (0.6, 0.9, 1.3, 2)
    ]
    for smaller, larger in pairwise(plans):
        totals = [
            each.metrics.annual_cost + charge(scenario, shortfalls_of(scenario, each.by_year))
            for each in (smaller, larger)
        ]
        misses = [len(each.years_out_of_reach) for each in (smaller, larger)]
        assert misses[1] < misses[0] or (misses[1] == misses[0] and totals[1] <= 1.03 * totals[0])
    assert plans[-1].metrics.availability > plans[0].metrics.availability + 0.05


@pytest.mark.slow
def test_within_a_budget_a_dearer_satellite_buys_less_service():
    scenario = from_today({"limits.budget": 14})
    cheap, dear = sweep(scenario, "costs.satellite", 1, 4, 3, **DIRECT).points
    assert dear.metrics.availability < cheap.metrics.availability - 0.05
    assert dear.metrics.annual_cost - dear.costs["holding"] <= 14


def test_the_price_to_be_found_replaces_the_auxiliary_prices_of_every_change():
    changes = [
        {"year": 2, "auxiliary_price": 3},
        {"year": 3, "auxiliary_seat_price": 1, "satellite_price": 9},
    ]
    periods = at_price(open_to_any_price(small({"changes": changes})), 5).periods
    assert [(each.launch_price("auxiliary", 1), each.satellite_price) for each in periods] == [(5, 2), (5, 9)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "terms", [{}, {"costs.paid_on_order": 0.3, "changes": [{"year": 2, "primary_seat_price": 1.5}]}]
)
def test_a_launcher_in_reserve_at_its_worth_costs_what_rideshare_alone_does(terms):
    quicker = {"mission.years": 3, "satellite.build_weeks": 0, "auxiliary.price": 3}
    scenario = load_scenario("rideshare", quicker | terms)
    found = value(scenario, **QUICK)
    assert (found.eta, found.without_auxiliary.metrics.auxiliary_launches_per_year) == (0.1, 0)
    assert "auxiliary" in (found.policy.direct_launcher, found.policy.backup_launcher)
    priced = {"auxiliary.price": found.auxiliary_price}
    again = simulate(scenario, found.policy, overrides=priced, seed=777, jobs=1).metrics
    assert again.annual_cost == pytest.approx(found.without_auxiliary.metrics.annual_cost, rel=0.01)
    assert again.auxiliary_launches_per_year > 0.095 * again.primary_launches_per_year


@pytest.mark.slow
def test_the_plan_without_the_launcher_keeps_a_booked_launch_and_orders_no_more():
    booked = [{"date": "2027-03-01", "to": 1, "satellites": 1, "launcher": "auxiliary", "cost": 3}]
    today = {"date": TODAY, "age_years": 1, "spares_per_plane": 1, "booked": booked}
    found = value(small(SHORT | {"today": today, "auxiliary.price": 0.1}), **QUICK)
    assert found.without_auxiliary.metrics.auxiliary_launches_per_year <= 1 / 3 + 1e-9
    assert found.auxiliary_price > 1 and found.metrics.auxiliary_launches_per_year > 1
