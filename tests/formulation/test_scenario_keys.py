"""The keys of real launchers, orbits and lifetimes, and which rule reads each."""

import numpy as np
import pytest

from orbitspares import InputError, load_scenario
from orbitspares.formulation.schema.paper_scope import require_paper_model
from orbitspares.formulation.schema.plausibility import implausible_values, scenario_warnings
from orbitspares.formulation.top_up.completion import complete_top_up_policy
from orbitspares.formulation.top_up.policy import parse_top_up_policy
from tests.scenarios import reference

SEATS = {"primary.price": None, "primary.price_per_kg": 0.01, "primary.minimum_price": 4}


def test_a_launch_costs_the_lesser_of_its_seats_and_the_whole():
    capped = reference(SEATS | {"primary.price": 30})
    assert [capped.launch_price("primary", n) for n in (1, 3, 20, 40)] == [4, 4.5, 30, 30]
    assert [reference(SEATS).launch_price("primary", n) for n in (1, 40)] == [4, 60]


def test_a_price_that_was_not_given_follows_the_seats_and_is_never_stored():
    scenario = reference(SEATS)
    assert (scenario.primary.price, scenario.updated({"satellite.dry_mass_kg": 300}).primary.price) == (
        60,
        120,
    )
    assert "price" not in scenario.to_dict()["primary"]
    assert load_scenario(scenario.to_dict()).primary.price == 60


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"primary.price": None}, "primary.price: missing.*seat_price"),
        ({"primary.minimum_price": 1}, "minimum_price: applies to seats"),
        ({"primary.seat_price": 1, "primary.price_per_kg": 0.01}, "conflicts"),
        ({"auxiliary.failure_probability": 5}, "not a percentage.*0.05"),
        ({"mission.years": 10, "mission.discount_rate": 8}, "not a percentage.*0.08"),
        ({"service.plane_fill_rate": None}, "service.plane_fill_rate: missing.*availability"),
        ({"satellite.wear_out_shape": 2}, "both or neither"),
        ({"satellite.failure_rate_per_year": 0}, "failure_rate_per_year must be at least"),
        ({"search.direct_launcher": "falcon"}, "primary"),
    ],
)
def test_faults(changes, words):
    with pytest.raises(InputError, match=words):
        reference(changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"primary.price_per_kg": 7000}, "millions of dollars (M$) a kg"),
        ({"primary.seat_price": 1e6}, "millions of dollars"),
        ({"primary.failure_probability": 0.5}, "50 % of launches fail"),
        ({"primary.stand_down_weeks": 10}, "no effect"),
        ({"satellite.drag_area_m2": 40_000}, "square metres"),
        ({"environment.solar_activity": "high"}, "no effect"),
    ],
)
def test_implausible_values_name_their_unit(changes, words):
    (warning,) = implausible_values(reference(changes))
    assert words in warning
    assert warning.startswith(next(iter(changes)))


def test_the_papers_model_names_what_it_leaves_out_or_cannot_take():
    assert scenario_warnings(reference()) == []
    (warning,) = scenario_warnings(reference({"mission.years": 5, "primary.failure_probability": 0.1}))
    assert all(word in warning for word in ("mission.years", "primary.failure_probability", "plan"))
    beyond = {
        "service": {"availability": 0.99},
        "constellation.altitude_km": 900,
        "satellite.failure_rate_per_year": 0,
        "satellite.wear_out_shape": 2,
        "satellite.wear_out_years": 5,
    }
    with pytest.raises(InputError, match="at or above the shell") as caught:
        require_paper_model(reference(beyond))
    assert len(caught.value.faults) == 3


def test_an_override_replaces_the_other_form():
    by_impulse = reference({"satellite.specific_impulse_s": 2000})
    assert by_impulse.satellite.exhaust_velocity_km_s == pytest.approx(19.6133)
    assert by_impulse.updated({"satellite.exhaust_velocity_km_s": 9}).satellite.specific_impulse_s is None
    shell = (
        reference({"constellation.code": "S:800:86:66/6/0"})
        .updated({"constellation.planes": 7})
        .constellation
    )
    assert (shell.planes, shell.satellites_per_plane, shell.pattern) == (7, 11, "star")
    assert reference(SEATS).updated({"primary.seat_price": 5}).launch_price("primary", 2) == 10


def test_numpy_values_serve_as_overrides():
    given = {"search.r1": np.arange(2, 5), "search.q1": [np.int64(3)], "primary.price": np.array(50.0)}
    scenario = reference(given)
    assert (scenario.search.r1, scenario.search.q1, scenario.primary.price) == ((2, 3, 4), (3,), 50)


def test_a_range_passes_through_zero_exactly():
    tilts = reference(
        {"search.parking_tilt_deg": {"min": -0.3, "max": 0.1, "step": 0.1}}
    ).search.parking_tilt_deg
    assert tilts == (-0.3, -0.2, -0.1, 0, 0.1)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"parking_orbits": 2, "top_up_to": 3}, "also needs parking_altitude_km"),
        ({"direct_at": 1}, "also needs direct_launch"),
        ({"direct_at": 2, "direct_launch": 2, "top_up_to": 3}, "above top_up_to"),
        ({"top_up_to": 2, "last_order_years": 3}, "never resupplies"),
    ],
)
def test_a_top_up_policy_must_be_whole(values, words):
    with pytest.raises(InputError, match=words):
        parse_top_up_policy(values)


def test_only_a_mission_may_order_up_to_less_than_a_full_plane():
    values = {"direct_at": -5, "direct_launch": 2}
    with pytest.raises(InputError, match="at least 0"):
        complete_top_up_policy(values, reference())
    assert complete_top_up_policy(values, reference({"mission.years": 5})).carried_spares == 0
