"""Aiming late in the search, and what keeps a plan true to the physical system."""

import shutil

import pandas as pd
import pytest

from orbitspares import InputError, load_result, load_scenario, plan
from tests.planning.cases import NARROW, QUICK, holds_on_a_new_seed, polar
from tests.scenarios import SAMPLES, reference

AIMED = {"primary.aimed_at_launch": True}
FEW = {
    "search": {
        "parking_orbits": [6, 8],
        "parking_altitude_km": 600,
        "parking_tilt_deg": 0,
        "parking_launch": 40,
    }
}
ONE_A_PLANE = {
    "constellation": {"planes": 6, "satellites_per_plane": 1, "altitude_km": 550, "inclination_deg": 97.6},
    "satellite": {
        "failure_rate_per_year": 0.3,
        "dry_mass_kg": 12,
        "specific_impulse_s": 1000,
        "thrust_n": 0.001,
        "propellant_kg": 0,
    },
    "costs": {"satellite": 0.3, "holding_per_year": 0.002, "fuel_per_kg": 0.001},
    "primary": {"price": 8, "capacity": 40, "processing_weeks": 16, "mean_wait_weeks": 6},
    "service": {"plane_fill_rate": 0.9},
}
DRAG = {"satellite.drag_area_m2": 10, "satellite.thrust_n": 0.05, "search": {"parking_tilt_deg": 0}}


@pytest.mark.slow
def test_aiming_late_is_found_and_pays():
    found = plan(reference(AIMED), strategy="indirect", effort=0.5, jobs=1)
    assert (found.status, found.policy.parking_reorder_at) == ("holds", None)
    assert found.metrics.annual_cost < 861.7 * 1.003  # the reference row; 873.8 without
    assert holds_on_a_new_seed(found.scenario, found.policy)


@pytest.mark.parametrize(
    ("name", "values"), [("parking_reorder_at", [10, 15]), ("fleet_reorder_at", [128, 140])]
)
def test_a_range_for_one_trigger_keeps_the_search_to_it(name, values):
    found = plan(reference(AIMED, FEW, {f"search.{name}": values}), strategy="indirect", **QUICK)
    assert getattr(found.policy, name) in values
    assert [key for key in found.ranges if key.endswith("reorder_at")] == [name]


def test_both_ways_are_raced_and_stored(tmp_path):
    scenario = reference(AIMED, FEW, {"search.parking_reorder_at": 15, "search.fleet_reorder_at": [100, 128]})
    first, again = (
        plan(scenario, strategy="indirect", exhaustive=True, trials=tmp_path, **QUICK) for _ in "12"
    )
    table = pd.read_parquet(tmp_path)
    assert (first.policies_tried, first.policy.fleet_reorder_at) == (6, 128)
    assert (again.trials_simulated, again.policy, again.metrics) == (0, first.policy, first.metrics)
    assert (table["fleet_reorder_at"].isna() == table["parking_reorder_at"].notna()).all()
    unaimed = plan(reference(FEW), strategy="indirect", trials=tmp_path, **QUICK)
    assert (unaimed.trials_reused, unaimed.policy.fleet_reorder_at) == (len(table), None)


def test_trials_stored_without_the_later_columns_serve_whole(tmp_path):
    sample = shutil.copytree(SAMPLES / "format_1" / "long_run", tmp_path / "sample")
    stored, rows = load_result(sample / "plan.json"), len(pd.read_parquet(sample / "trials"))
    options = {"exhaustive": True, "trials": sample / "trials", **QUICK}
    found = plan(load_scenario(sample / "plan.json"), **options)
    assert (found.trials_reused, found.trials_simulated) == (rows, 0)
    assert found.policy.to_dict() == stored["policy"]
    assert found.metrics.annual_cost == pytest.approx(stored["metrics"]["annual_cost"], rel=1e-9)
    added = plan(found.scenario.updated(AIMED | {"search.fleet_reorder_at": -20}), **options)
    assert len(pd.read_parquet(sample / "trials")) == rows + added.trials_simulated > rows


def test_no_plan_waits_for_a_plane_to_lack_more_than_it_has():
    found = plan(ONE_A_PLANE, **QUICK)
    assert (found.status, found.policy.direct_at >= -1) == ("holds", True)
    assert "direct_at" not in [edge.variable for edge in found.edges]
    assert any("a large share of a plane" in each for each in found.warnings)
    pinned = plan(ONE_A_PLANE, overrides={"search.direct_at": -3, "search.parking_orbits": 2}, **QUICK)
    assert pinned.diagnosis.explanation.endswith("widen or remove search.direct_at.")


@pytest.mark.slow
def test_the_propellant_lasts_for_95_per_cent_of_the_spares():
    """The limit lies between the mean burn of the plan without it, and its 95th percentile."""
    free = plan(polar(DRAG, {"satellite.propellant_kg": 100}), strategy="indirect", **QUICK).parking
    limit = (free.propellant_kg + free.propellant_p95_kg) / 2
    held = plan(polar(DRAG, {"satellite.propellant_kg": limit}), strategy="indirect", **QUICK)
    assert (held.status, held.parking.propellant_p95_kg <= limit < free.propellant_p95_kg) == ("holds", True)


@pytest.mark.parametrize(
    ("changes", "strategy", "key"),
    [
        ({"search.direct_at": -1, "search.direct_launch": 1}, "direct", "search.direct_at"),
        ({"search.top_up_to": 2}, "indirect", "search.top_up_to"),
        ({"search.direct_launch": 99}, "direct", "search.direct_launch"),
    ],
)
def test_only_a_range_that_helps_is_to_be_widened(changes, strategy, key):
    words = plan(polar(NARROW, changes), strategy=strategy, **QUICK).diagnosis.explanation
    assert (words.count("search."), key in words) == (1, True)
    assert plan(polar(NARROW, changes, {key: None}), strategy=strategy, **QUICK).status == "holds"


@pytest.mark.parametrize("exhaustive", [False, True])
def test_progress_is_a_fraction_that_only_rises(exhaustive):
    seen = {}
    plan(
        polar(NARROW),
        exhaustive=exhaustive,
        progress=lambda task, done, total: seen.setdefault(task, []).append(done / total),
        **QUICK,
    )
    assert all(each == sorted(each) and each[0] >= 0 and each[-1] == 1 for each in seen.values())
    assert max(len(set(each)) for each in seen.values()) > 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"primary.failure_probability": 0.99}, "primary.failure_probability.*write 0.01"),
        ({"search.fleet_reorder_at": 100}, "search.fleet_reorder_at.*aimed_at_launch"),
        ({"search.start_spares": 1}, "search.start_spares.*mission"),
    ],
)
def test_refused_before_any_trial(changes, words, tmp_path):
    with pytest.raises(InputError, match=words):
        plan(reference(changes), trials=tmp_path / "trials")
    assert not (tmp_path / "trials").exists()
