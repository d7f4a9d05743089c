"""The search, its confirmation, and what it says when nothing holds."""

import numpy as np
import pytest

from orbitspares import InputError, Plan, TopUpPolicy, load_scenario, plan, simulate
from orbitspares.formulation.top_up.policy import TOP_UP_STRATEGIES
from orbitspares.planning.long_run.appraisal import PricedTrials
from orbitspares.planning.long_run.design import LongRunDesign
from orbitspares.planning.long_run.proposals import Proposals
from orbitspares.planning.long_run.space import LongRunSpace
from orbitspares.planning.long_run.table import LongRunTable
from orbitspares.planning.planner import Workers
from orbitspares.planning.questions import Question
from orbitspares.planning.verdicts import judged
from tests.planning.cases import NARROW, QUICK, holds_on_a_new_seed, polar, polar_plan
from tests.scenarios import random_scenario, reference, top_up


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "most"),
    [
        (reference(), 880),
        (polar({"search.parking_tilt_deg": 0}), 150),
        (polar({"search.parking_tilt_deg": {"min": -6, "max": 0}, "satellite.propellant_kg": 30}), 135),
    ],
    ids=["reference", "polar", "tilted"],
)
def test_the_plan_is_cheap_and_holds(scenario, most):
    found = plan(scenario, effort=0.35, jobs=1)
    assert (found.status, found.metrics.annual_cost <= most) == ("holds", True)
    assert found.intervals["plane_fill_rate"][0] >= 0.98
    assert holds_on_a_new_seed(scenario, found.policy)
    assert {found.strategy, *(each.strategy for each in found.alternatives)} == {"indirect", "dual", "direct"}
    assert (
        found.unavoidable_cost
        < found.metrics.annual_cost
        <= min(each.metrics.annual_cost for each in found.alternatives)
    )


@pytest.mark.parametrize(
    ("changes", "policy"),
    [
        ({}, top_up(4, 400, 0, 11, -9, 36)),
        ({"primary.failure_probability": 0.1}, top_up(1, 400, -6, 6, -9, 30, 1, 2)),
        ({}, TopUpPolicy(direct_at=1, direct_launch=9, direct_launcher="primary")),
    ],
    ids=["indirect", "dual", "direct"],
)
def test_one_trial_prices_every_level(changes, policy):
    scenario, design = polar(changes), LongRunDesign.of(policy)
    table = LongRunTable(scenario, Workers(jobs=1))
    table.run([(design, 2)])
    priced = PricedTrials(Question(scenario), LongRunSpace(scenario), [table.trials[design]])
    for level in (policy.level - 2, policy.level):
        found = table.samples.measurement(scenario, design.at(level), 0, 5e5)
        said = {
            "annual_cost": priced.annual_cost,
            "spares_in_orbit": priced.used["total_spares"],
            "plane_fill_rate": 1 - priced.curves["unfilled"],
            "availability": 1 - priced.curves["short"],
        }
        for name, values in said.items():  # two samples of one size
            estimate = found.estimates[name]
            assert values[0, level] == pytest.approx(
                estimate.value, abs=4 * 2**0.5 * estimate.standard_error
            ), name


def test_a_trial_with_ample_parking_is_exact():
    table, design = (
        LongRunTable(reference(), Workers(jobs=1)),
        LongRunDesign.of(top_up(6, 600, 0, 6, 400, 40)),
    )
    table.run([(design, 0)])
    unfilled, _, short, *_ = table.trials[design].curves[:, 6]
    assert (1 - unfilled, 1 - short) == pytest.approx((0.99277, 0.99813), abs=5e-6)


@pytest.mark.slow
def test_the_search_agrees_with_racing_every_policy():
    scenario = polar(NARROW)
    quick, whole = plan(scenario, effort=0.2, jobs=1), plan(scenario, effort=0.1, exhaustive=True, jobs=1)
    assert quick.metrics.annual_cost == pytest.approx(whole.metrics.annual_cost, rel=0.01)
    assert (
        whole.policies_tried
        == len(LongRunSpace(scenario).every_design(TOP_UP_STRATEGIES))
        >= quick.policies_tried
    )
    for found in (quick, whole):
        given = scenario.search.model_dump(exclude_none=True)
        assert all(value in given.get(name, [value]) for name, value in found.policy.to_dict().items())


@pytest.mark.slow
def test_a_seed_gives_the_same_plan_on_any_cores():
    one, two, other = (
        plan(polar(), effort=0.03, seed=seed, jobs=jobs) for seed, jobs in ((5, 1), (5, 2), (6, 2))
    )
    assert one.to_json() == two.to_json()
    assert one.metrics != other.metrics


def test_confirmation_passes_a_policy_at_its_target_as_seldom_as_it_claims():
    """With ample parking the fill rate is known exactly, and the target is set a hair above it."""
    scenario, policy = reference({"service.plane_fill_rate": 0.992775}), top_up(6, 600, 0, 6, 400, 40)
    found = (
        LongRunTable(scenario, Workers(seed, jobs=1)).samples.measurement(scenario, policy, 0, 3e4)
        for seed in range(120)
    )
    verdicts = (
        judged(Question(scenario), each, [(each.estimates["plane_fill_rate"], 0.992775)], 0) for each in found
    )
    assert sum(each.status == "holds" for each in verdicts) <= 9  # 3 are expected


@pytest.mark.slow
def test_either_target_or_both():
    scenarios = [
        polar({"service": targets})
        for targets in ({"availability": 0.9}, {"availability": 0.999, "plane_fill_rate": 0.9})
    ]
    loose, both = (plan(scenario, **QUICK) for scenario in scenarios)
    assert loose.metrics.plane_fill_rate < 0.9 <= loose.intervals["availability"][0]
    assert both.intervals["availability"][0] >= 0.999
    assert holds_on_a_new_seed(scenarios[1], both.policy)


def test_a_target_too_high_to_confirm_says_so():
    found = plan(polar({"service.plane_fill_rate": 0.9999999}), strategy="direct", effort=0.01, jobs=1)
    assert (found.status, found.succeeded) == ("unconfirmed", True)
    assert found.intervals["plane_fill_rate"][0] < 0.9999999 <= found.intervals["plane_fill_rate"][1]
    assert "could NOT be confirmed" in str(found)
    assert "--effort" in found.warnings[-1]


@pytest.mark.parametrize(
    ("limit", "value", "metric"),
    [
        ("total_spares", 50, "spares_in_orbit"),
        ("primary_launches_per_year", 0.3, "primary_launches_per_year"),
        ("auxiliary_launches_per_year", 0, "auxiliary_launches_per_year"),
        ("min_auxiliary_launches_per_year", 9, "auxiliary_launches_per_year"),
    ],
)
def test_limits_are_heeded(limit, value, metric):
    found = plan(polar({f"limits.{limit}": value}), **QUICK)
    used = [getattr(each.metrics, metric) for each in (found, *found.alternatives) if each.metrics]
    assert found.status == "holds"
    assert min(used) >= value if limit.startswith("min") else max(used) <= value


@pytest.mark.parametrize(
    ("changes", "cause", "keys"),
    [
        ({"limits.total_spares": 14}, "limits", ["limits.total_spares", "service.plane_fill_rate"]),
        (NARROW | {"search.top_up_to": 3, "search.direct_at": -1}, "ranges", ["service.plane_fill_rate"]),
    ],
)
def test_where_nothing_holds_each_remedy_works(changes, cause, keys):
    found = plan(polar(changes), **QUICK)
    assert (found.status, found.policy, found.succeeded) == ("infeasible", None, False)
    assert (found.diagnosis.cause, [each.key for each in found.diagnosis.remedies]) == (cause, keys)
    for remedy in found.diagnosis.remedies:
        assert plan(polar(changes, {remedy.key: remedy.within_reach}), **QUICK).status == "holds"


def test_a_dual_policy_in_disguise_is_reported_as_what_it_is():
    found = plan(polar(NARROW, {"search.parking_reorder_at": -900}), strategy="dual", **QUICK)
    assert (found.strategy, found.policy) == ("direct", TopUpPolicy(direct_at=1, direct_launch=2))
    assert "in disguise" in found.warnings[-1]


def test_edges_and_unused_keys_are_named():
    found = polar_plan()
    assert ("parking_orbits", 4, "max", True) in [tuple(vars(edge).values()) for edge in found.edges]
    assert "parking_launch" not in [edge.variable for edge in found.edges]
    assert found.unused_keys == ["service.parking_fill_rate"]
    assert found.unavoidable_cost == pytest.approx(29.4 * (1 + 67 / 36))
    assert "satellite.drag_area_m2 adds it" in found.warnings[0]


def test_launch_failures_are_answered_with_more_stock():
    risky = reference({"primary.failure_probability": 0.05, "primary.stand_down_weeks": 20})
    found = plan(risky, strategy="indirect", effort=0.1, jobs=1)
    assert found.metrics.spares_in_orbit > 345  # 330 without them
    assert found.metrics.lost_launch_cost == pytest.approx(320 / 19 * (0.5 + 67 / 40))
    assert holds_on_a_new_seed(risky, found.policy)


def test_the_best_altitude_rises_with_solar_activity():
    changes = {"satellite.drag_area_m2": 10, "satellite.thrust_n": 0.05, "search": {"parking_tilt_deg": 0}}
    plans = [
        plan(polar(changes, {"environment.solar_activity": each}), strategy="indirect", **QUICK)
        for each in ("low", "mean", "high")
    ]
    low, mean, high = (each.policy.parking_altitude_km for each in plans)
    assert low < mean < high
    assert all(each.parking.transfer_fuel_kg < each.parking.propellant_kg <= 22.5 for each in plans)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"satellite.propellant_kg": 0.1}, "takes more than satellite.propellant_kg"),
        ({"satellite.drag_area_m2": 100, "search.parking_altitude_km": 400}, "exceeds the thrust"),
        ({"constellation.inclination_deg": 90, "search.parking_tilt_deg": 0}, "do not drift"),
        ({"constellation.altitude_km": 340, "search": None}, "no room"),
    ],
)
def test_with_no_parking_orbit_it_says_so_and_plans_directly(changes, words):
    found = plan(polar(changes), **QUICK)
    assert (found.strategy, found.alternatives) == ("direct", [])
    assert words in found.warnings[-1]
    assert words in plan(polar(changes), strategy="indirect", **QUICK).diagnosis.explanation


def test_parking_may_lie_above_the_shell():
    found = plan(reference({"search.parking_altitude_km": [1600, 1900]}), strategy="indirect", **QUICK)
    assert (found.status, found.policy.parking_altitude_km > 1200) == ("holds", True)


def test_seats_make_the_size_of_a_launch_a_choice():
    small = plan("small-sso", **QUICK)
    assert (small.strategy, small.policy.direct_launcher, small.policy.direct_launch) == (
        "direct",
        "primary",
        1,
    )
    assert small.costs["launch"] == pytest.approx(1.92 * 110 * 0.007)
    # A launch of n costs the minimum until its seats pass it, so 6 is the smallest at the seat price.
    seats = {"primary.seat_price": 1, "primary.minimum_price": 6, "auxiliary": None}
    assert plan(polar(seats), strategy="direct", **QUICK).policy.direct_launch == 6


@pytest.mark.parametrize("seed", range(6))
def test_every_proposal_is_a_policy_within_the_ranges(seed):
    scenario = random_scenario(seed)
    space, table = LongRunSpace(scenario), LongRunTable(scenario, Workers(jobs=1))
    designs = [
        design for strategy in space.strategies for design in Proposals(space).first_guesses(strategy)[:3]
    ]
    table.run((design, 0) for design in designs)
    for appraisal in PricedTrials(Question(scenario), space, list(table.trials.values())).appraisals():
        for design in Proposals(space).neighbours(appraisal):
            policy = design.at(design.gap + 1)
            assert LongRunDesign.of(policy) == design
            assert (policy.parking_launch or 0) <= scenario.primary.capacity
            assert all(value in space.ranges[name] for name, value in policy.to_dict().items())
    laps, fuel = np.array([(each.lap_weeks, each.transfer_fuel_kg) for each in space.parking.efficient]).T
    assert all(
        ((laps <= each.lap_weeks) & (fuel <= each.transfer_fuel_kg)).any() for each in space.places.values()
    )


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({}, {"strategy": "none"}, "only a mission"),
        ({"auxiliary": None}, {"strategy": "dual"}, "auxiliary: missing"),
        ({}, {"strategy": "duel"}, "did you mean dual"),
        ({}, {"effort": 0}, "effort"),
        ({}, {"exhaustive": True}, "narrower ranges"),
        ({"search.parking_start": 3}, {}, "search.parking_start.*mission"),
        ({"constellation.planes": 5000}, {}, "planes.*limit"),
        ({"satellite.spares_age": True}, {}, "spares_age.*cannot age"),
    ],
)
def test_faults(changes, options, words):
    with pytest.raises(InputError, match=words):
        plan(reference(changes), **options)


def test_a_stored_plan_serves_as_a_scenario_and_a_policy(tmp_path):
    found = polar_plan()
    assert isinstance(found, Plan)
    for name in ("plan.json", "plan.csv"):
        found.save(tmp_path / name)
        assert simulate(found.scenario, tmp_path / name, runs=2).policy == found.policy
    assert load_scenario(tmp_path / "plan.json").to_dict() == found.scenario.to_dict()


def test_a_plan_from_the_last_one_keeps_the_warning_of_empty_slots():
    changes = {"constellation.planes": 6, "constellation.satellites_per_plane": 1, "search": None}
    scenario = reference(changes | {"satellite.failure_rate_per_year": 0.3, "service.plane_fill_rate": 0})
    scenario = scenario.updated({"service.availability": 0.8})
    first = plan(scenario, strategy="direct", **QUICK)
    again = plan(scenario, strategy="direct", start_from=first, **QUICK)
    assert again.alternatives == []
    assert all(any("empty" in each for each in found.warnings) for found in (first, again))
