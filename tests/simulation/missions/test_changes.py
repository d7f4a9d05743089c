"""A fleet that grows, shrinks or moves to a new generation, and one whose only target is its total."""

import math

import numpy as np
import pytest
from scipy.stats import binom

from orbitspares import simulate
from orbitspares.simulation.missions.loop import state
from tests.missions import DIRECT, agrees, small
from tests.simulation.missions.logs import BY_RISK, PUNCTUAL, events, prepared
from tests.simulation.missions.test_from_today import fleet
from tests.simulation.missions.test_given_orders import launch

BOTH_RULES = pytest.mark.parametrize("policy", [BY_RISK, DIRECT | {"direct_at": -1}], ids=["risk", "fixed"])


@BOTH_RULES
def test_a_deployment_from_empty_planes_is_ordered_one_lead_before_its_date(policy):
    empty = {"constellation.satellites_per_plane": 0, "changes": [{"year": 3, "plane_strengths": [2, 0, 3]}]}
    scenario = fleet((), PUNCTUAL | empty)
    assert events(scenario, policy, state.ORDER, "time", "place", "satellites") == [(84, 2, 3), (84, 0, 2)]
    years = simulate(scenario, policy, runs=2).by_year
    assert [year.availability for year in years] == pytest.approx([1] * 5)
    assert [year.working for year in years] == pytest.approx([0, 0, 5, 5, 5])
    assert years[0].intervals["availability"] == (1, 1)


def test_availability_is_over_the_planes_that_have_a_strength():
    scenario = fleet((4, 3, 0), {"changes": [{"year": 2, "plane_strengths": [4, 4, 0]}]})
    years = simulate(scenario, "top_up_to=0", runs=2).by_year
    assert [year.availability for year in years[:2]] == pytest.approx([1 / 3, 1 / 2])


@BOTH_RULES
def test_nothing_is_ordered_for_a_slot_that_is_gone_when_it_would_arrive(policy):
    slow = {"primary.processing_weeks": 60, "changes": [{"year": 2, "satellites_per_plane": 3}]}
    assert events(fleet((4, 3, 2), PUNCTUAL | slow), policy, state.ORDER, "place", "satellites") == [(2, 1)]


@pytest.mark.parametrize("spares_age", [True, False])
def test_satellites_become_spares_and_serve_again_with_the_same_lives(spares_age):
    changes = [{"year": 2, "satellites_per_plane": 1}, {"year": 4, "satellites_per_plane": 4}]
    steady, changing = (
        simulate(small({"satellite.spares_age": spares_age} | each), "top_up_to=0", runs=64, jobs=1).by_year
        for each in ({}, {"changes": changes})
    )
    assert [year.working for year in changing] == pytest.approx([year.working for year in steady])
    assert changing[3].availability == pytest.approx(steady[3].availability)
    assert changing[1].spares_in_orbit == pytest.approx(changing[1].working - 3, abs=0.02)


def test_a_satellite_is_of_the_generation_that_was_current_when_it_was_ordered():
    """Plane 1 gets those that were built before the change, and plane 2 those that last twice as long."""
    lives = {"satellite.design_life_years": 5, "satellite.failure_rate_per_year": 0.4}
    lives |= {f"satellite.{name}_spread": 1 for name in ("failure_rate", "wear_out", "wear_out_shape")}
    lives |= {"satellite.yearly_variation": 0, "changes": [{"year": 2, "design_life_years": 10}]}
    orders = [{"launcher": "factory", "satellites": 4}, launch(84, 1, 4), launch(84, 2, 4)]
    policy = prepared(fleet((), PUNCTUAL | lives), {"orders": orders})
    log = policy.play((0,), 1024, log_rows=20000).books.log
    lost = np.bincount(log["place"][log["kind"] == state.FAILURE]) / 4096
    assert lost == pytest.approx([-math.expm1(-0.4 * 3), -math.expm1(-0.2 * 3)], abs=0.03)


def test_the_shells_target_steps():
    target = {"service": {"satellites_at_least": 10, "probability": 0.9}}
    scenario = fleet((4, 4, 3), target | {"changes": [{"year": 3, "satellites_at_least": 12}]})
    years = simulate(scenario, "top_up_to=0", runs=2).by_year
    assert [year.chance_at_least for year in years] == pytest.approx([1, 1, 0, 0, 0])


def test_where_only_the_total_matters_a_spare_is_a_satellite_beyond_it():
    target = {"service": {"satellites_at_least": 9, "probability": 0.9, "spares_count": True}}
    target |= {"satellite.failure_rate_per_year": 0.1, "constellation.satellites_per_plane": None}
    one, other = (
        simulate(
            fleet((4, 4, 4), target | {"constellation.plane_strengths": each}),
            "top_up_to=0",
            runs=2048,
            jobs=1,
        )
        for each in ([1, 2, 3], [4, 9, 4])
    )
    assert one.metrics.annual_cost == pytest.approx(other.metrics.annual_cost)
    ages = (np.arange(100) + 0.5) / 100
    spares = sum((count - 9) * binom.pmf(count, 12, np.exp(-0.1 * ages)).mean() for count in (10, 11, 12))
    agrees(one.by_year[0], "spares_in_orbit", spares, 1e-4)
    agrees(other.by_year[0], "working", 12 * -math.expm1(-0.1) / 0.1, 1e-4)
