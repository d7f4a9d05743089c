"""What studies and fleets ask of the long run's planner."""

import math

import pytest
from scipy.stats import poisson

from orbitspares import TopUpPolicy
from orbitspares.planning.planner import Workers
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question
from tests.planning.cases import NARROW, polar
from tests.scenarios import reference, top_up

ONE_AT_A_TIME = TopUpPolicy(direct_at=1, direct_launch=1)


def test_a_sketch_moves_its_hint_into_the_ranges():
    pinned = polar({"search.parking_orbits": 2, "search.parking_altitude_km": 500})
    planner, hint = new_planner(polar(), Workers(jobs=1)), top_up(4, 400, 0, 11, -9, 36)
    (found,) = planner.sketch_all([Question(pinned)], 0.02, ["indirect"], [hint])
    first = planner.table.log[0].design
    assert (first.parking_orbits, first.parking_altitude_km, first.parking_launch) == (2, 500, 36)
    assert (found.policy.parking_orbits, found.policy.parking_altitude_km) == (2, 500)
    measured = planner.stress_tests.try_out(pinned, found.policy).estimates["annual_cost"]
    assert found.annual_cost == pytest.approx(measured.value, abs=4 * 8**0.5 * measured.standard_error)


def test_a_fleet_gets_candidates_within_an_allowance_that_confirm():
    scenario, strategies = polar(NARROW), ["dual", "direct"]
    planner, question = new_planner(scenario, Workers(jobs=1)), Question(scenario, {}, {"total_spares": [60]})
    planner.sketch_all([question], 0.02, strategies)
    found = planner.candidates(question, strategies)
    assert max(each.used["total_spares"][0] for each in found) <= 60
    verdict = planner.confirm(question, found[0].policy, 0.05)
    assert (verdict.status, verdict.cost) == ("holds", pytest.approx(found[0].annual_cost, rel=0.002))
    assert planner.trial_counts[0] == len(planner.table.log) > 0


def test_a_stand_down_against_the_closed_form():
    """With no lead time, a plane lacks just the failures since the stand-down began."""
    scenario = reference({"auxiliary.processing_weeks": 0, "auxiliary.mean_wait_weeks": 0})
    planner = new_planner(scenario, Workers(jobs=1))
    found = planner.stress_tests.stand_down(ONE_AT_A_TIME, "auxiliary", 26).struck["availability"]
    short = math.fsum(poisson.sf(2, 8 / 52 * (step + 0.5) / 10) for step in range(260)) / 520
    assert found.value == pytest.approx(1 - short, abs=4 * found.standard_error)
    assert planner.stress_tests.stand_down(ONE_AT_A_TIME, "primary", 26).struck["availability"].value == 1
