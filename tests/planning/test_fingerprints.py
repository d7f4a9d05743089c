"""A trial's fingerprint covers every key, but for those on which trials truly do not depend."""

import numpy as np
import pytest

from orbitspares import InputError, TopUpPolicy, plan
from orbitspares.formulation.schema.scenario import SECTIONS
from orbitspares.planning.missions.stored import mission_physics
from orbitspares.planning.missions.trials import terms_of
from orbitspares.planning.trial_folders import NOT_PHYSICS, other_physics
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from tests.missions import TODAY, launched, small
from tests.planning.cases import QUICK

BASE = {
    "today": {"date": TODAY, "age_years": 2, "ground_spares": 1},
    "service": {"availability": 0.9, "satellites_at_least": 10, "probability": 0.9},
    "satellite.build_weeks": 30,
    "auxiliary.flies_every_weeks": 13,
}
POLICY = TopUpPolicy(
    parking_orbits=2,
    parking_altitude_km=450,
    parking_launch=2,
    direct_launch=1,
    top_up_risk=0.1,
    parking_risk=0.3,
    direct_risk=0.3,
    build_risk=0.3,
)
OTHER_VALUES = {
    "constellation.pattern": "star",
    "constellation.code": "D:1000:55:12/3/1",
    "constellation.plane_strengths": [4, 4, 5],
    "satellite.specific_impulse_s": 1000,
    "satellite.thrust_n": 0.02,
    "satellite.lives": [{"failure_rate_per_year": 0.1, "wear_out_shape": 2, "wear_out_years": 4}],
    "satellite.retire_at_years": 9,
    "costs.paid_on_order": 0.5,
    "primary.flies_every_weeks": 13,
    "primary.price_per_kg": 0.01,
    "auxiliary.first_flight": 20,
    "auxiliary.flight_planes": [1, 2],
    "service.over": "mission",
    "service.parking_fill_rate": 0.9,
    "environment.solar_activity": "high",
    "today.date": "2027-02-01",
    "today.satellites": [{"plane": 1 + each % 3, "launched": launched(2)} for each in range(12)],
    "today.parking_altitude_km": 450,
    "today.booked": [{"date": "2028-01-01", "to": 1, "satellites": 1}],
    "today.in_production": [{"date": "2028-01-01", "satellites": 1}],
    "search.direct_launcher": "primary",
    "search.learns": True,
    "search.parking_altitude_km": 450,
}
BESIDE = {
    "primary.first_flight": {"primary.flies_every_weeks": 13},
    "primary.flight_planes": {"primary.flies_every_weeks": 13},
    "auxiliary.minimum_price": {"auxiliary.seat_price": 1},
}
OTHER_FORMS = ("satellite.specific_impulse_s", "satellite.thrust_n")
WITH_THE_PRICES = ("costs.paid_on_order", "limits.budget")
KEYS = [f"{section}.{key}" for section, model in SECTIONS.items() for key in model.model_fields]


def changed(scenario, key):
    section, name = key.split(".")
    now = getattr(getattr(scenario, section), name)
    if key in OTHER_VALUES or name == "flight_planes":
        return scenario.updated({key: OTHER_VALUES.get(key, [3, 2, 1])})
    for value in [not now] if isinstance(now, bool) else [(now or 0) + 1, (now or 0.4) * 1.05]:
        try:
            return scenario.updated({key: value})
        except InputError:
            continue
    raise AssertionError(f"give {key} an entry in OTHER_VALUES")


def ledger(scenario):
    """Leave out the payments, which a trial uses only if the prices are in its fingerprint."""
    books = PreparedPolicy.of(PreparedMission(scenario), POLICY).play((0,), 8).books
    return books.ledger[:, : state.PAID_FOR_SATELLITES]


@pytest.mark.parametrize("key", KEYS)
def test_a_key_is_in_the_fingerprint_or_changes_no_trial(key):
    before = small(BASE | BESIDE.get(key, {}))
    after = changed(before, key)
    is_covered = bool(other_physics(mission_physics(before), mission_physics(after)))
    if key not in NOT_PHYSICS or key in (*OTHER_FORMS, *WITH_THE_PRICES):
        assert is_covered
    elif terms_of(before, POLICY) == terms_of(after, POLICY):
        assert not is_covered and np.array_equal(ledger(before), ledger(after))


def test_which_targets_are_given_is_in_the_fingerprint():
    both = small(BASE | {"service.spares_count": True})
    assert other_physics(mission_physics(both), mission_physics(both.updated({"service.availability": None})))


def test_a_folder_keeps_seeds_apart(tmp_path):
    options = QUICK | {"strategy": "direct", "rule": "risk"}
    plan(small({"auxiliary": None}), trials=tmp_path, **options)
    second = plan(small({"auxiliary": None}), trials=tmp_path, seed=1, **options)
    assert second.trials_reused == 0
    assert second.policy == plan(small({"auxiliary": None}), seed=1, **options).policy
