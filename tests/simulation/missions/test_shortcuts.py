"""The loop's shortcuts change no decision."""

from dataclasses import replace

import numpy as np
import pytest

from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.simulation.missions.loop import learning, state
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from tests.missions import navigation, relay, small

CONSTANT = {"satellite.wear_out_shape": None, "satellite.wear_out_years": None}
CONSTANT |= {"satellite.failure_rate_per_year": 0.3, "satellite.build_weeks": 40}
WORLDS = {
    "wear-out": {},
    "a constant rate": CONSTANT,
    "spares that do not age": CONSTANT | {"satellite.spares_age": False},
    "unequal planes": CONSTANT
    | {"constellation.satellites_per_plane": None, "constellation.plane_strengths": [2, 7, 4]},
}
PARKING = {"parking_orbits": 2, "parking_altitude_km": 500, "parking_launch": 3}
PARKING |= {"top_up_risk": [0.3, 0.02, 0.2], "parking_risk": 0.4}
DIRECT = {"direct_launcher": "auxiliary", "direct_launch": 2, "direct_risk": [0.1, 0.4, 0.05]}
POLICIES = {
    "indirect": PARKING,
    "dual, built ahead": PARKING | DIRECT | {"build_risk": 0.3},
    "direct, built ahead": DIRECT | {"build_risk": 0.3},
}


@pytest.mark.parametrize("policy", POLICIES.values(), ids=POLICIES)
@pytest.mark.parametrize("changes", WORLDS.values(), ids=WORLDS)
def test_plain_lives_give_the_same_missions_by_the_general_way(changes, policy):
    quick = PreparedPolicy.of(PreparedMission(small(changes)), TopUpPolicy(**policy))
    general = replace(quick, forecast=quick.forecast._replace(is_plain=False))
    one, other = (each.play((3,), 64).books.ledger for each in (quick, general))
    assert quick.forecast.is_plain and one[:, state.BUILT].sum() > 64
    np.testing.assert_array_equal(one, other)


SKIPPING = {
    "wear-out": small({"primary.failure_probability": 0.1, "satellite.early_loss_probability": 0.1}),
    "retirement and a budget": small({"satellite.retire_at_years": 3, "limits.budget": 30}),
    "spares that do not age": small(WORLDS["spares that do not age"]),
    "from today": navigation({"today.booked": [{"date": "2029-01-01", "to": 1, "satellites": 1}]}),
    "lives in doubt": relay(),
}
BACKUP = {"backup_risk": 0.3, "backup_launch": 1}


@pytest.mark.parametrize("policy", [DIRECT, DIRECT | BACKUP, DIRECT | {"build_risk": 0.3}, PARKING | DIRECT])
@pytest.mark.parametrize("scenario", SKIPPING.values(), ids=SKIPPING)
def test_skipping_the_planes_that_are_covered_gives_the_same_missions(scenario, policy):
    quick = PreparedPolicy.of(PreparedMission(scenario), TopUpPolicy(**policy))
    one, other = (
        each.play((3,), 64).books.ledger for each in (quick, quick.with_rule(skips_covered_planes=False))
    )
    assert quick.rule.skips_covered_planes and one[:, state.TO_PLANES].sum() > 0
    np.testing.assert_array_equal(one, other)


def test_the_series_for_a_weight_is_the_exponential():
    powers = np.linspace(learning._LEAST_LOG_WEIGHT, 0, 1001)
    np.testing.assert_allclose(learning._exp(powers), np.exp(powers), rtol=1e-9)
