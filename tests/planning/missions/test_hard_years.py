"""Random missions whose first year is only just within reach."""

import pytest

from benchmarks.mission_cases import case
from orbitspares import plan, simulate
from tests.planning.missions.test_plan import every_year_holds

pytestmark = pytest.mark.slow


def test_a_year_that_needs_many_early_launches_does_not_keep_their_stock_for_ever():
    """Fixed levels that are high enough for the first year cost 280 M$ a year."""
    found = plan(case(28)[1], effort=0.3)
    assert every_year_holds(found) and not found.years_out_of_reach
    assert found.policy.rule == "risk" and found.metrics.annual_cost < 200
    assert found.first_year_cost.year == 1


def test_a_year_that_no_risk_can_help_does_not_cost_the_best_design():
    """Its first confirmation fails in a year that ends before orders arrive. The next design costs 47 M$."""
    found = plan(case(23)[1], seed=2)
    assert every_year_holds(found) and found.metrics.annual_cost < 42


def test_a_year_just_after_a_long_build_does_not_rule_out_parking():
    """Launches that order their own satellites can reach it by way of parking. Direct ones cost 102 M$.

    On this seed the short trials favour launches that are too large to meet that year.
    """
    found = plan(case(29)[1], seed=2)
    assert every_year_holds(found) and found.years_out_of_reach == [2]
    assert found.strategy == "indirect" and found.metrics.annual_cost < 100


def test_a_year_just_after_a_long_build_is_met_by_first_launches_and_not_by_a_stock_for_ever():
    """Two launches for each plane on day one meet year 5. Fixed levels that do so cost 118 M$."""
    found = plan(case(33)[1], effort=0.3)
    assert every_year_holds(found) and found.years_out_of_reach == [2, 3, 4]
    assert found.metrics.annual_cost < 90
    assert len(found.orders_now) == found.policy.first_launches
    assert f"On day one only, order at least {len(found.orders_now)} launches" in " ".join(str(found).split())
    without = simulate(found.scenario, found.policy.to_dict() | {"first_launches": 0}, runs=1024)
    assert without.by_year[4].availability < found.scenario.service.availability


def test_a_first_launch_that_a_hard_year_only_seems_to_need_is_not_ordered():
    """On this seed's short trials five miss year 5, which they meet narrowly. Six cost 82.5 M$ a year."""
    found = plan(case(33)[1], seed=0)
    assert every_year_holds(found) and found.years_out_of_reach == [2, 3, 4]
    assert len(found.orders_now) == 5 and found.metrics.annual_cost < 80
    again = simulate(found.scenario, found.policy, seed=77, runs=32_768).by_year[4]
    assert again.intervals["availability"][1] > found.scenario.service.availability
