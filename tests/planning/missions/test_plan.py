"""Plans for missions: every year holds, ranges and limits are heeded, and the answer can be read."""

import math
import shutil
from functools import cache
from itertools import product

import pandas as pd
import pytest

from orbitspares import InputError, load_result, load_scenario, plan, simulate
from orbitspares.planning.missions.stored import opened_trials
from orbitspares.planning.questions import rules_for
from tests.missions import TODAY, broadband, factory, imaging, navigation, relay, small
from tests.planning.cases import QUICK, polar
from tests.scenarios import ROOT

NO_AUXILIARY = {"auxiliary": None}
CONSTANT_RATE = {"satellite.wear_out_shape": None, "satellite.wear_out_years": None}
OLD = {"today": {"date": TODAY, "age_years": 5, "spares_per_plane": 0}}


@cache
def small_plan():
    return plan(small(NO_AUXILIARY), **QUICK)


@cache
def old_plan():
    return plan(small(OLD | NO_AUXILIARY), **QUICK)


def words(result):
    return " ".join(result.details().split())


def every_year_holds(found, runs=4096):
    """On a new seed, unless it shows otherwise beyond doubt."""
    years = simulate(found.scenario, found.policy, seed=777, runs=runs, jobs=1).by_year
    return found.status == ("falls_short" if found.years_out_of_reach else "holds") and all(
        year.estimates[name].upper_bound(0.9999) >= target
        for year in years
        for name, target in found.scenario.service.targets.items()
        if year.year not in found.years_out_of_reach + found.years_waived and name in year.estimates
    )


def test_every_year_holds_and_each_other_strategy_is_an_alternative():
    found = small_plan()
    assert every_year_holds(found) and found.policy.rule == "risk"
    assert all(year.intervals["availability"][0] >= 0.9 for year in found.by_year)
    assert {each.strategy for each in found.alternatives} == {"direct", "indirect", "none"} - {found.strategy}
    held = [each for each in found.alternatives if each.status == "holds"]
    assert held and all(each.metrics.annual_cost > found.metrics.annual_cost for each in held)
    assert all(each.policy.rule == "risk" for each in held if each.strategy != "none")
    assert found.unavoidable_cost == 0 and "No policy avoids" not in words(found)
    assert "in every year" in words(found) and "the chance that" in words(found)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("world", "changes", "known"),
    [
        (broadband, {}, 445.5),
        (broadband, {"primary.aimed_at_launch": True}, 438),
        (imaging, {}, 34.6),
        (navigation, {}, 713),
        (factory, {}, 765),
        (relay, {}, 70),
    ],
)
def test_the_reference_missions(world, changes, known):
    """`known` is the cost of a plan that holds. Seeds differ by about 1.5 %."""
    found = plan(world(changes | NO_AUXILIARY))
    assert every_year_holds(found) and found.metrics.annual_cost <= 1.015 * known
    assert set(found.years_out_of_reach) <= ({5} if world is factory else set())


@pytest.mark.slow
def test_starlink_holds_in_every_year_with_spares_that_age():
    found = plan("starlink", effort=0.3)
    assert every_year_holds(found, 512) and found.metrics.spares_lost_per_year > 0


def test_against_brute_force_on_a_small_grid():
    grid = {"direct_at": [-1, 0, 1], "direct_launch": [1, 2, 3], "start_spares": [0, 1, 2]}
    pinned = {"direct_launcher": "primary", "last_order_years": 5}
    scenario, cheapest = small({"search": grid | pinned}), math.inf
    for values in product(*grid.values()):
        found = simulate(scenario, dict(zip(grid, values, strict=True)) | pinned, runs=1024, jobs=1)
        if all(year.availability >= 0.9 for year in found.by_year):
            cheapest = min(cheapest, found.metrics.annual_cost)
    for exhaustive in (False, True):
        found = plan(scenario, strategy="direct", rule="fixed", exhaustive=exhaustive, **QUICK)
        assert found.metrics.annual_cost == pytest.approx(cheapest, rel=0.01)
        assert all(getattr(found.policy, name) in values for name, values in grid.items())


def test_the_ranges_of_fixed_levels_are_heeded():
    ranges = {"top_up_to": [2, 3], "parking_orbits": 2, "start_spares": 2}
    scenario = small({"search": ranges, "primary.aimed_at_launch": True})
    policy = plan(scenario, strategy="indirect", rule="fixed", **QUICK).policy
    assert policy.top_up_to in (2, 3) and policy.fleet_reorder_at is not None
    assert (policy.parking_orbits, policy.start_spares, policy.parking_reorder_at) == (2, 2, None)


def test_stock_levels_in_the_ranges_do_not_pick_a_worse_rule():
    found = plan(small(NO_AUXILIARY | {"search.top_up_to": [2, 3, 4]}), **QUICK)
    assert found.policy.rule == "risk" and every_year_holds(found)


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ({}, ("risk",)),
        (CONSTANT_RATE, ("risk", "fixed")),
        (CONSTANT_RATE | {"satellite.retire_at_years": 4}, ("risk",)),
        (CONSTANT_RATE | {"satellite.failure_rate_spread": 2}, ("risk",)),
    ],
)
def test_fixed_levels_are_searched_where_a_forecast_has_nothing_to_tell(changes, rules):
    assert rules_for(small(changes), None) == rules


def test_the_ranges_of_the_rule_by_risk_are_heeded():
    ranges = {"top_up_risk": [0.02, 0.05, 0.1], "parking_orbits": 2, "early_weeks": 8, "build_risk": 0.3}
    found = plan(small({"search": ranges}), strategy="indirect", rule="risk", **QUICK)
    policy = found.policy
    assert policy.top_up_risk in (0.02, 0.05, 0.1) and every_year_holds(found)
    assert (policy.parking_orbits, policy.early_weeks, policy.build_risk) == (2, 8, 0.3)


def test_a_plan_that_lets_parking_fall_short_says_so():
    ranges = {"parking_slack": 2, "early_weeks": -4, "parking_orbits": 1}
    found = plan(small({"search": ranges}), strategy="indirect", **QUICK)
    assert (found.policy.parking_slack, found.policy.early_weeks) == (2, -4) and every_year_holds(found)
    assert "falls more than 2 short of" in words(found)


def test_a_mean_over_the_mission_lets_a_year_run_down():
    found = plan(small({"service.over": "mission"}), rule="fixed", **QUICK)
    assert found.intervals["availability"][0] >= 0.9 > found.worst_year.availability
    assert "mean over the mission" in words(found)


def test_at_least_so_many_satellites():
    service = {"service.availability": None, "service.satellites_at_least": 11, "service.probability": 0.95}
    found = plan(small(service), **QUICK)
    assert every_year_holds(found) and found.worst_year.availability < 0.95
    assert "11 or more in service" in words(found)


def test_a_limit_holds_in_every_year_with_the_spares_that_ride_up():
    free = small_plan()
    limit = 0.6 * free.years_table["primary_launches"].max()
    found = plan(small(NO_AUXILIARY | {"limits.primary_launches_per_year": limit}), **QUICK)
    launches = found.years_table["primary_launches"].tolist()
    assert every_year_holds(found) and found.metrics.annual_cost > free.metrics.annual_cost
    assert max(launches[0] + found.day_one.in_planes / 6, *launches[1:]) <= limit


@pytest.mark.slow
def test_a_limit_that_cannot_be_met_has_a_remedy_that_works():
    found = plan(small(NO_AUXILIARY | {"limits.primary_launches_per_year": 0.1}), **QUICK)
    remedy = found.diagnosis.remedies[0]
    assert (found.status, remedy.key) == ("infeasible", "limits.primary_launches_per_year")
    assert plan(small(NO_AUXILIARY | {remedy.key: remedy.within_reach}), **QUICK).status == "holds"


def test_no_resupply_that_cannot_last_does_not_blame_the_parking_ranges():
    found = plan(small({"mission.years": 12, "search.parking_orbits": 2}), strategy="none", **QUICK)
    assert found.status == "infeasible" and "parking_orbits" not in words(found)
    assert "another strategy" in words(found)


@pytest.mark.parametrize(
    "changes",
    [
        {"mission.years": 1, "satellite.failure_rate_per_year": 1e-6},
        {
            "mission.years": 1,
            "satellite.failure_rate_per_year": 0,
            "satellite.wear_out_shape": 9,
            "satellite.wear_out_years": 20,
        },
    ],
    ids=["hardly any failures", "wear-out long after"],
)
def test_quiet_missions_carry_a_spare_and_never_resupply(changes):
    found = plan(polar(changes), **QUICK)
    assert (found.status, found.strategy, found.policy.level, found.day_one.satellites) == (
        "holds",
        "none",
        1,
        12,
    )


def test_missed_years_come_first_with_their_cause_and_the_rest_hold():
    found = old_plan()
    assert found.years_out_of_reach == [1] and every_year_holds(found)
    assert found.by_year[0].availability < 0.9 and found.worst_year.year > 1
    assert found.miss_causes[0].key == "primary.processing_weeks"
    text = " ".join(str(found).split())
    assert text.index("2027") < text.index("26 weeks") < text.index("Order")
    assert found.day_one is None and "ride up" not in text and found.orders_table["satellites"].sum() > 0


def test_a_mission_that_ends_before_any_supply_orders_nothing_and_falls_short():
    found = plan(small(OLD | NO_AUXILIARY | {"mission.years": 0.3}), **QUICK)
    assert (found.status, found.years_out_of_reach, found.orders_now) == ("falls_short", [1], [])


def test_satellites_without_propellant_are_launched_direct():
    found = plan(small(NO_AUXILIARY | {"satellite.propellant_kg": 0}), **QUICK)
    assert (found.status, found.strategy) == ("holds", "direct")


def test_a_fleet_that_needs_nothing_costs_nothing():
    lives = CONSTANT_RATE | {"satellite.failure_rate_per_year": 1e-6, "costs.holding_per_year": 0}
    found = plan(small(OLD | lives), **QUICK)
    assert (found.status, found.strategy, found.metrics.annual_cost) == ("holds", "none", 0)


def test_the_last_plan_is_the_first_guess(tmp_path):
    old_plan().save(tmp_path / "last.json")
    again = plan(
        small(OLD | NO_AUXILIARY | {"today.ground_spares": 4}), start_from=tmp_path / "last.json", **QUICK
    )
    assert every_year_holds(again) and again.metrics.annual_cost < old_plan().metrics.annual_cost
    assert again.trials_simulated < old_plan().trials_simulated


@pytest.mark.slow
def test_what_is_not_known_is_priced_and_extrapolation_is_named():
    changes = {"satellite.wear_out_spread": 1.6, "satellite.records_reach_years": 2.5}
    found = plan(small(changes), strategy="direct", **QUICK)
    assert every_year_holds(found) and found.extrapolates_from_year == 3
    assert found.spread_cost.added_cost > 0.02 * found.metrics.annual_cost
    assert "Not knowing the lives" in words(found) and "From year 3 this plan extrapolates" in words(found)
    assert (small_plan().spread_cost, small_plan().extrapolates_from_year) == (None, None)


def test_a_seed_gives_the_same_plan_on_any_number_of_cores_with_true_progress():
    seen = []
    found = plan(
        small(NO_AUXILIARY), effort=QUICK["effort"], jobs=2, progress=lambda *step: seen.append(step)
    )
    assert found.to_dict() == small_plan().to_dict()
    searching = [done / total for task, done, total in seen if task == "Searching"]
    assert searching == sorted(searching) and searching[0] < 0.1 and searching[-1] == 1


@pytest.mark.slow
def test_the_same_plan_on_a_cluster():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        found = plan(small(NO_AUXILIARY), effort=QUICK["effort"], scheduler=cluster.scheduler_address)
    assert found.to_dict() == small_plan().to_dict()


@pytest.mark.slow
def test_stored_trials_give_the_same_plan_and_serve_other_prices(tmp_path):
    first, again = (plan(small(), trials=tmp_path, **QUICK) for _ in range(2))
    assert (again.policy, again.metrics, again.trials_simulated) == (first.policy, first.metrics, 0)
    assert len(pd.read_parquet(tmp_path)) == first.trials_simulated == again.trials_reused
    dearer, afresh = (plan(small({"costs.satellite": 3}), trials=at, **QUICK) for at in (tmp_path, None))
    assert (dearer.policy, afresh.trials_reused) == (afresh.policy, 0)
    assert 0 < dearer.trials_reused == afresh.trials_simulated - dearer.trials_simulated
    assert plan(small(), trials=tmp_path, seed=1, **QUICK).trials_reused == 0
    with pytest.raises(InputError, match=r"spares_age.*other physics"):
        plan(small({"satellite.spares_age": False}), trials=tmp_path, **QUICK)


@pytest.mark.parametrize("version", ["format_2", "format_3"])
def test_trials_of_an_earlier_format_stay_as_they_are_and_count_as_unused(version, tmp_path):
    sample = ROOT / "tests" / "samples" / version
    shutil.copytree(sample / "trials", tmp_path / "trials")
    found = plan(sample / "scenario.json", trials=tmp_path / "trials", strategy="direct", **QUICK)
    assert found.status == "holds" and found.trials_reused == 0 and "kept but not used" in found.warnings[-1]
    assert pd.read_parquet(tmp_path / "trials").equals(pd.read_parquet(sample / "trials"))


def test_the_sample_of_trials_opens_whole(tmp_path):
    sample = ROOT / "tests" / "samples" / "format_4"
    shutil.copytree(sample / "trials", tmp_path / "trials")
    with opened_trials(tmp_path / "trials", load_scenario(sample / "plan.json"), "") as (folder, notes):
        rows = pd.read_parquet(sample / "trials")
        assert [each.runs for each in folder.earlier] == rows["runs"].tolist() != notes
        assert [each.bought.built for each in folder.earlier] == rows["discounted_built"].tolist()


def test_a_stored_plan_by_risk_still_simulates():
    sample = ROOT / "tests" / "samples" / "format_3"
    stored = load_result(sample / "plan.json")
    low, high = simulate(sample / "plan.json", sample / "plan.json", runs=1024, jobs=1).intervals[
        "annual_cost"
    ]
    assert max(low, stored["intervals"]["annual_cost"][0]) <= min(high, stored["intervals"]["annual_cost"][1])


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"mission": None}, {"rule": "risk"}, "only a mission"),
        ({}, {"rule": "look-ahead"}, "leave out --rule"),
        ({}, {"rule": "fix"}, "did you mean fixed"),
        ({}, {"exhaustive": True}, "narrower ranges"),
        ({"search.fleet_reorder_at": 0}, {}, "aimed_at_launch"),
        (OLD | {"search.start_spares": 2}, {}, "nothing rides up"),
        ({"constellation.planes": 2000, "constellation.satellites_per_plane": 900}, {}, "past the limit"),
        ({"primary.failure_probability": 0.99}, {}, "failure_probability.*limit"),
        ({"service.satellites_at_least": 13, "service.probability": 0.9}, {}, "12 in service at most"),
        ({"service.probability": 0.9}, {}, "go together"),
    ],
)
def test_faults(changes, options, message):
    with pytest.raises(InputError, match=message):
        plan(small(changes), **options)


@pytest.mark.slow
def test_a_ground_spare_holds_a_year_that_no_new_satellite_can():
    fleet = [
        {"plane": plane, "launched": "2026-01-01"} for plane in (1, 2, 3) for _ in range(4 - (plane == 1))
    ]
    changes = {"satellite.build_weeks": 50, "satellite.failure_rate_per_year": 0.001, "mission.years": 2}
    changes |= {"satellite.wear_out_years": 50, "today": {"date": TODAY, "satellites": fleet}}
    changes |= {"service.miss_weight": 1000}
    without, found = (plan(small(changes | {"today.ground_spares": count}), **QUICK) for count in (0, 1))
    assert (without.years_out_of_reach, found.years_out_of_reach) == ([1], [])
    assert every_year_holds(found) and found.orders_now[0].from_ground == 1


def test_where_lives_are_certain_the_plan_has_one_risk_for_all_years():
    lives = {"satellite.failure_rate_per_year": 0, "satellite.retire_at_years": 2}
    lives |= {"satellite.wear_out_years": None, "satellite.wear_out_shape": None}
    found = plan(small(lives), strategy="direct", **QUICK)
    assert every_year_holds(found) and isinstance(found.policy.direct_risk, float)
