"""The studies that the report makes about a plan."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.integrate import quad

from orbitspares import load_scenario, simulate
from orbitspares.api.findings import studies_of
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.inputs import changed_scenario, inputs_in_play
from orbitspares.planning.parking_maps import parking_map
from orbitspares.planning.planner import Workers
from orbitspares.planning.planners import new_planner
from orbitspares.planning.questions import Question
from orbitspares.planning.stresses import stresses
from orbitspares.planning.what_ifs import _ShortSearches, influences
from tests.missions import small
from tests.planning.cases import NARROW, polar
from tests.planning.missions.test_plan import NO_AUXILIARY, OLD

WEARING = {"satellite.wear_out_shape": 4, "satellite.wear_out_years": 7}
NOT_VARIED = ("constellation.", "service.", "today.", "mission.continues", "primary.aimed_at_launch")


def planned(scenario, strategy):
    return new_planner(scenario, Workers(jobs=1)).recommend(Question(scenario), 0.05, [strategy])


@cache
def wearing():
    return planned(polar(NARROW, WEARING, {"search.direct_at": None, "search.top_up_to": None}), "direct")


def failures_in_a_slot(rate, scale):
    return 1 / quad(lambda age: math.exp(-rate * age - (age / scale) ** 4), 0, 50)[0]


def test_a_stress_names_its_input_and_counts_the_failures_that_follow():
    cases = {each.case: each for each in stresses(wearing())}
    for case, rate, scale in (
        ("Random failure rate is 0.025 a year, not 0.05", 0.025, 7),
        ("Wear-out scale is 5.25 years, not 7", 0.05, 5.25),
    ):
        assert cases[case].failures_per_year.value == pytest.approx(
            588 * failures_in_a_slot(rate, scale), rel=0.005
        )
    assert cases["Wear-out scale is 5.25 years, not 7"].service_lost > 0


@pytest.mark.slow
def test_the_wear_out_scale_moves_the_cost_as_it_moves_the_failures():
    found = wearing()
    rows = {row.input.name: row for row in influences(found, 0.05).rows}
    holding = found.best.measurement.costs["holding"] / found.best.cost
    more = failures_in_a_slot(0.05, 5.25) / failures_in_a_slot(0.05, 7) - 1
    assert rows["Wear-out scale"].lower.change == pytest.approx(more * (1 - holding), abs=0.03)
    assert rows["Holding cost"].higher.change == pytest.approx(0.25 * holding, abs=0.002)


@pytest.mark.slow
def test_an_input_that_makes_an_early_year_hard_is_not_said_to_cost_far_more_than_it_does():
    """Whole plans cost 128.5 and 129.7 M$ a year. A short search alone says 173 for the second."""
    scenario = load_scenario("ageing", {"satellite.builds_per_year": 12})
    strategies = ["direct", "indirect", "dual", "none"]
    found = new_planner(scenario, Workers(jobs=1)).recommend(Question(scenario), 0.1, strategies)
    slower = _ShortSearches(found, 0.1).effect(scenario.updated({"satellite.build_weeks": 32.5}), 32.5)
    assert slower.change == pytest.approx(0.01, abs=0.03) and not slower.more_years_missed


@pytest.mark.slow
def test_every_number_of_a_scenario_that_the_plan_uses_is_varied():
    changes = {
        "satellite.failure_rate_spread": 1.5,
        "satellite.retire_at_years": 20,
        "limits.total_spares": 50,
    }
    scenario = load_scenario("ageing", changes | {"mission.discount_rate": 0.05})
    parking = {"parking_orbits": 2, "parking_altitude_km": 700, "parking_reorder_at": 0, "parking_launch": 12}
    policy = TopUpPolicy(**parking, top_up_to=3, direct_at=0, direct_launch=2)
    moved = set()
    for each in inputs_in_play(scenario, simulate(scenario, policy, runs=32, jobs=1)):
        after = changed_scenario(scenario, each.changes(each.times(1.25)))
        moved |= {key for key in scenario.given_keys() if value_at(after, key) != value_at(scenario, key)}
    given = {key for key in scenario.given_keys() if not key.startswith(NOT_VARIED)}
    assert given - moved == set()


def value_at(scenario, key):
    section, name = key.split(".")
    return getattr(getattr(scenario, section), name)


def test_the_map_has_the_plans_own_cell_and_is_left_out_without_parking():
    found = planned(polar(NARROW), "indirect")
    cells, policy = parking_map(found, 0.05), found.best.measurement.policy
    assert (cells.parking_orbits, cells.parking_altitude_km) == ([3, 4], [400])
    assert cells.annual_cost[policy.parking_orbits - 3] == [found.best.cost]
    assert np.nanmin(cells.annual_cost) > 0.99 * found.best.cost
    assert parking_map(wearing(), 0.05) is None


@pytest.mark.slow
def test_a_cheaper_policy_is_told_of_and_does_not_replace_the_plan():
    found = planned(polar(NARROW), "direct")
    wasteful = TopUpPolicy(direct_at=4, direct_launch=2)
    poor = found.planner.confirm(found.question, wasteful, 0.05)
    studied = studies_of(replace(found, best=poor))
    assert studied.cheaper.metrics.annual_cost == pytest.approx(153.5, abs=0.3)
    assert studied.frontier.cheapest_reaching(0.98).policy == wasteful
    assert studies_of(found).cheaper is None


def test_a_stress_never_reports_a_year_that_is_waived():
    found = planned(small(OLD | NO_AUXILIARY | {"service.from_year": 3}), "direct")
    waived = {year.label for year in found.best.measurement.by_year[:2]}
    reported = {each.year for each in stresses(found) if each.annual_cost}
    assert reported and not reported & waived


def test_a_factory_and_a_calendar_are_among_the_inputs_that_are_varied():
    given = {
        "satellite.builds_per_year": 20,
        "satellite.minimum_build": 2,
        "costs.ground_holding_per_year": 0.1,
        "primary.flies_every_weeks": 8,
    }
    scenario = small(NO_AUXILIARY | given)
    policy = TopUpPolicy(direct_at=0, direct_launch=2, direct_launcher="primary")
    inputs = inputs_in_play(scenario, simulate(scenario, policy, runs=32, jobs=1))
    varied = {key: each for each in inputs for key in each.keys}
    for key, value in given.items():
        assert value_at(changed_scenario(scenario, varied[key].changes(varied[key].times(1.25))), key) > value


def test_a_price_moves_its_later_values_and_a_budget_all_its_years():
    later = [{"year": 2, "satellites_per_plane": 5}, {"year": 3, "satellite_price": 8, "primary_price": 12}]
    scenario = small(NO_AUXILIARY | {"limits.budget": [80, 400], "changes": later})
    policy = TopUpPolicy(direct_at=0, direct_launch=2, direct_launcher="primary")
    inputs = {
        each.name: each for each in inputs_in_play(scenario, simulate(scenario, policy, runs=32, jobs=1))
    }

    def raised(name):
        return changed_scenario(scenario, inputs[name].changes(inputs[name].times(1.25)))

    assert raised("Satellite price").changes[1].new_values == {"satellite_price": 10, "primary_price": 12}
    assert raised("Primary launch price").changes[1].new_values == {"satellite_price": 8, "primary_price": 15}
    assert raised("Budget of the largest year").limits.budget == (100, 500)
