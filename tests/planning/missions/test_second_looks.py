"""A search that ends badly is made again, or gives way to a plan that is known already."""

import pytest

from benchmarks.mission_cases import case
from orbitspares import plan, simulate
from orbitspares.planning.missions import planner
from orbitspares.planning.missions.finishing import finished
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.space import Family
from orbitspares.planning.planner import Workers
from orbitspares.planning.questions import Question
from tests.missions import small
from tests.planning.missions.test_plan import NO_AUXILIARY, every_year_holds, small_plan


def astray(search, schedule):
    """Stand in for the finalists of a search that has found only a dear design."""
    yield finished(search, search.leaders[Family("direct", "fixed", "primary")], schedule)


def answer(scenario, hints):
    asked = [Question(scenario)], 0.02, ["direct", "indirect"], hints
    return planner.MissionPlanner(scenario, Workers(jobs=1)).answer_all(*asked)[0]


def test_a_known_policy_stands_if_the_search_finds_nothing_as_cheap(monkeypatch):
    known = small_plan()
    monkeypatch.setattr(planner, "finalists", astray)
    assert answer(known.scenario, []).cost > 1.03 * known.metrics.annual_cost
    found = answer(known.scenario, [known.policy])
    assert found.status == "holds" and found.measurement.policy == known.policy


def test_a_known_policy_that_no_longer_holds_does_not_stand(monkeypatch):
    known = small_plan()
    monkeypatch.setattr(planner, "finalists", astray)
    found = answer(known.scenario.updated({"service.availability": 0.97}), [known.policy])
    assert found.status == "holds" and found.measurement.policy.rule == "fixed"


@pytest.mark.slow
def test_more_effort_keeps_the_plan_of_the_usual_effort_unless_it_finds_a_cheaper_one(monkeypatch):
    scenario, usual_finalists = small(NO_AUXILIARY), planner.finalists
    usual = plan(scenario, strategy="direct")
    monkeypatch.setattr(
        planner,
        "finalists",
        lambda search, *rest: (astray if search.breadth > 1 else usual_finalists)(search, *rest),
    )
    longer = plan(scenario, strategy="direct", effort=4)
    assert longer.status == "holds" and longer.simulated_years >= usual.simulated_years
    assert longer.metrics.annual_cost < (1 + 2 * SETTINGS.tie) * usual.metrics.annual_cost


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_fleet_that_retires_at_once_is_replaced_as_cheaply_as_by_the_plain_way(seed):
    """One launch a plane, just in time, holds. The best design with parking is 1.5 % dearer."""
    scenario = case(13)[1]
    policy = {"direct_launcher": "primary", "direct_launch": 12, "direct_risk": 0.995, "start_spares": 1}
    plain = simulate(scenario, policy, runs=2048)
    assert min(year.availability for year in plain.by_year) > 0.9
    found = plan(scenario, seed=seed)
    assert every_year_holds(found) and found.metrics.annual_cost < 1.01 * plain.metrics.annual_cost


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2])
def test_a_wave_of_retirements_is_met_from_one_orbit(seed):
    """Such plans, indirect or dual, cost 154 to 159 M$ a year."""
    found = plan(case(19)[1], seed=seed)
    assert every_year_holds(found) and found.policy.parking_orbits == 1 and found.metrics.annual_cost < 160


@pytest.mark.slow
def test_through_two_waves_of_retirements_the_rule_by_risk_does_as_well_as_looking_ahead():
    """The other policy is the plan of release 0a5d599."""
    scenario = case(1)[1]
    policy = {"parking_orbits": 2, "parking_altitude_km": 400, "parking_tilt_deg": -5, "parking_launch": 35}
    policy |= {"top_up_to": 1, "fleet_reorder_at": -20, "parking_start": 0, "start_spares": 5, "caution": 0}
    policy |= {"direct_at": -1, "direct_launch": 2}
    policy |= {"parking_look_ahead_weeks": 84, "direct_look_ahead_weeks": 4}
    looking_ahead, found = simulate(scenario, policy, runs=2048), plan(scenario)
    assert every_year_holds(found) and found.policy.rule == "risk"
    assert found.metrics.annual_cost < 1.015 * looking_ahead.metrics.annual_cost


@pytest.mark.slow
def test_where_launches_are_few_a_size_is_found_that_wastes_no_satellites_on_day_one():
    """It takes about 20. Launches of 6 or 9 overshoot that, and cost 203 M$ a year at best."""
    found = plan(case(35)[1], seed=2)
    assert every_year_holds(found) and found.metrics.annual_cost < 200
