"""This quarter's options, and the changes to a manifest that pay."""

import math
from dataclasses import replace
from functools import cache

import pytest

from orbitspares import simulate
from orbitspares.api.deciding import decided
from orbitspares.planning.missions.confirmation import MissionSamples
from orbitspares.planning.verdicts import Verdict
from tests.app.decisions import BY_RISK, by_name, day, fleet, plan_from, recommended, row

CAUTIOUS = BY_RISK | {"direct_risk": 0.01}
TIGHT = {"service.availability": 0.88}
RETIRING = {"satellite.failure_rate_per_year": 1e-9, "satellite.retire_at_years": 2.5, "mission.years": 2}
RETIRING |= {"primary.mean_wait_weeks": 0, "constellation.planes": 1, "mission.discount_rate": 0}
"""All four retire in week 78."""


@cache
def tight_plan():
    return plan_from(fleet(TIGHT), CAUTIOUS, runs=16384)


def launched(option):
    return sum(each.satellites for each in option.orders_now)


def test_each_option_orders_what_its_name_says():
    plan, wait, half, more = tight_plan().options
    assert [each.name for each in (plan, wait, half, more)] == ["plan", "wait", "half", "more"]
    assert (plan.orders_now, plan.change) == (tight_plan().orders_now, None)
    assert [launched(each) for each in (wait, half, more)] == [
        0,
        math.ceil(launched(plan) / 2),
        launched(plan) + 1,
    ]
    assert {each.to for each in half.orders_now} == {1, 2}
    assert (wait.committed, half.committed) == (0, 5 * launched(half))
    assert 5 * launched(plan) < plan.committed < more.committed
    assert wait.change.service < half.change.service < 0 < more.change.service


def test_half_drops_whole_launches_where_each_has_a_price():
    plan = plan_from(fleet({"primary.seat_price": None, "primary.price": 10}), CAUTIOUS)
    assert [(each.to, each.satellites) for each in plan.orders_now] == [(1, 2), (2, 2)]
    assert [(each.to, each.satellites) for each in by_name(plan)["half"].orders_now] == [(1, 2)]


def test_an_options_figures_agree_with_a_simulation_of_its_own():
    for option in tight_plan().options:
        alone = simulate(fleet(TIGHT), option.policy, runs=8192, seed=5, jobs=1)
        error = alone.estimates["annual_cost"].standard_error
        assert option.annual_cost == pytest.approx(alone.metrics.annual_cost, abs=10 * error)
        for year, own in zip(option.by_year, alone.by_year, strict=True):
            error = own.estimates["availability"].standard_error
            assert year.availability == pytest.approx(own.availability, abs=10 * error)
        assert option.years_out_of_reach == [each.year for each in option.by_year if each.availability < 0.88]


def test_waiting_is_not_offered_where_nothing_is_likely_to_be_ordered():
    plan = plan_from(fleet({"today.spares_per_plane": 4}))
    assert [(each.name, launched(each)) for each in plan.options] == [("plan", 0), ("more", 1)]


def test_more_goes_beyond_an_order_that_the_quarter_has_anyway():
    """The first plane's satellite retires in week 30, and the second's in week 60."""
    sheet = [{"plane": at, "launched": day(-9), "retires": day(30 * at)} for at in (1, 2)]
    changes = RETIRING | {"constellation.planes": 2, "constellation.satellites_per_plane": 1}
    changes |= {"today.age_years": None, "today.satellites": sheet, "service.availability": 0.5}
    options = by_name(plan_from(fleet(changes)))
    assert (launched(options["plan"]), options["plan"].committed) == (0, 5)
    assert ([each.to for each in options["more"].orders_now], options["more"].committed) == ([1, 2], 10)


def test_more_is_offered_where_the_rule_never_orders():
    plan = plan_from(fleet({"service.availability": 0.2}), {"top_up_to": 0})
    assert [(each.name, launched(each)) for each in plan.options] == [("plan", 0), ("more", 1)]


def test_an_order_that_buys_nothing_gives_way_to_waiting_on_fresh_random_numbers():
    scenario = fleet({"service.availability": 0.6})
    found = recommended(scenario)
    plan, now = decided(found)
    assert found.best.measurement.orders_now
    assert (plan.status, plan.orders_now, plan.policy.rule_from_weeks) == ("holds", [], 13)
    assert now.best.attempt > found.best.attempt
    assert (plan.options[0].committed, plan.options[0].annual_cost) == (0, plan.metrics.annual_cost)
    assert "wait" not in by_name(plan)


def test_more_becomes_the_plan_if_it_is_cheaper_and_no_worse():
    """All four retire in week 78, and the price of a satellite doubles before the rule would order."""
    changes = RETIRING | {"changes": [{"date": day(30), "satellite_price": 4}]}
    plan = plan_from(fleet(changes), may_order_less=True)
    assert (plan.status, launched(plan.options[0])) == ("holds", 4)
    assert by_name(plan)["wait"].change.total_cost == pytest.approx(4 * 2 - 0.1 * 4, abs=0.1)


def test_a_smaller_order_that_is_not_confirmed_does_not_become_the_plan(monkeypatch):
    found = recommended(fleet({"service.availability": 0.6}))
    monkeypatch.setattr(MissionSamples, "confirm", lambda *_: Verdict("direct", "infeasible"))
    plan, _ = decided(found)
    assert plan.policy == found.best.measurement.policy
    assert [each for each in plan.warnings if "wait" in each and "did not confirm" in each]


def test_a_missed_year_is_not_served_worse_to_save_money():
    plan = plan_from(fleet({"service.availability": 0.99}), missed=(1, 2, 3), may_order_less=True)
    assert plan.status == "falls_short"
    assert plan.orders_now and not plan.policy.rule_from_weeks


def test_meet_keeps_its_own_confirmed_figures():
    scenario = fleet(TIGHT)
    bolder = recommended(scenario, runs=4096).best
    found = replace(recommended(scenario, BY_RISK | {"direct_risk": 0.4}, missed=(1, 2, 3)), meet=bolder)
    meet = by_name(decided(found)[0])["meet"]
    assert (meet.annual_cost, meet.years_out_of_reach) == (bolder.cost, [])
    assert meet.change.total_cost_interval[0] > 0 < meet.change.service_interval[0]


def test_each_change_to_a_manifest_is_priced_and_those_that_pay_are_marked():
    rows = [row(78 + 13, 4), row(40, 2, None, "factory")]
    plan = plan_from(fleet(RETIRING), orders=rows)
    yours = by_name(plan)["yours"]
    assert yours.by_year[1].availability == pytest.approx(0.75, abs=0.01)
    assert (yours.years_out_of_reach, yours.committed) == ([2], 0)
    changes = {(each.row.line, each.action): each for each in plan.suggestions}
    earlier = changes[1, "earlier"]
    assert (earlier.pays, earlier.years_out_of_reach) == (True, [])
    assert abs((earlier.date - day(78)).days) <= 1
    assert earlier.change.service == pytest.approx(0.25, abs=0.01)
    assert not changes[1, "later"].pays
    assert changes[2, "drop"].change.total_cost == pytest.approx(
        0, abs=1e-6
    )  # the launch builds them instead


@pytest.mark.slow
def test_changes_are_suggested_for_the_first_twenty_rows():
    plan = plan_from(fleet(), orders=[row(25 + 4 * at, 1, 1 + at % 2) for at in range(22)], runs=64)
    assert {each.row.line for each in plan.suggestions} == set(range(1, 21))
    assert [each for each in plan.warnings if "first 20 rows" in each]
