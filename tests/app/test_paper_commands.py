"""No command of the paper's model passes over a key of the top-up rule in silence."""

from pathlib import Path

import pytest

POLICY = "--policy r1=4,q1=40"
CALLS = [
    f"evaluate small.json {POLICY}",
    f"simulate small.json {POLICY} --years 5 --runs 2",
    "solve small.json --no-verify",
    "refine small.json --effort 0.01 --strategy direct",
    "value small.json --no-verify --model paper",
    "sweep small.json --vary primary.price=50:60 --model paper",
    "frontier small.json --model paper",
    "precompute small.json --out tables --strategy direct",
    "certify small.json candidates.csv",
    "ga small.json --runs 1 --generations 1 --population 4",
    "fleet fleet.toml --no-verify",
]
LAUNCHER = {"seat_price": 2, "minimum_price": 2, "failure_probability": 0.02, "stand_down_weeks": 9}
NEW_KEYS = {
    **{
        f"{launcher}.{key}": value for launcher in ("primary", "auxiliary") for key, value in LAUNCHER.items()
    },
    "satellite.wear_out_shape": 3,
    "satellite.wear_out_years": 6,
    "satellite.drag_area_m2": 5,
    "satellite.drag_coefficient": 2,
    "satellite.propellant_kg": 30,
    "environment.solar_activity": "high",
    "service.availability": 0.99,
    "mission.years": 10,
    "mission.discount_rate": 0.05,
    "mission.ride_along_price": 1,
    "search.top_up_to": 5,
    "search.parking_tilt_deg": 1,
}


@pytest.fixture
def run(command, small_file):
    Path("candidates.csv").write_text("N,h,R1,R2,Q1,kR,kQ\n9,650,3,-2,5,5,8\n")
    Path("fleet.toml").write_text('[[shell]]\nscenario = "small.json"\n')

    def call(arguments, changes, code=0):
        settings = [f"--set={key}={value}" for key, value in changes.items()]
        return command(*arguments.split(), *settings, "--json", code=code).json

    return call


@pytest.mark.parametrize("call", CALLS)
def test_keys_left_out_are_named(call, run):
    (warning,) = [each for each in run(call, NEW_KEYS)["warnings"] if "leaves out" in each]
    assert [word for word in (*NEW_KEYS, "plan") if word not in warning] == []


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    "changes",
    [
        {"service.plane_fill_rate": "null", "service.availability": 0.99},
        {"satellite.failure_rate_per_year": 0, "satellite.wear_out_shape": 3, "satellite.wear_out_years": 6},
        {"search.parking_altitude_km": [600, 1300]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_scenario_that_the_equations_cannot_take_is_refused(call, changes, run):
    found = run(call, changes, code=2)
    (fault,) = found["faults"]
    assert next(iter(changes)) in fault
    assert "plan" in fault.split(";")[-1]
    assert found["source"] in ("small.json", "fleet.toml")


def test_a_key_that_is_left_out_is_not_swept(run):
    (fault,) = run("sweep small.json --vary primary.failure_probability=0:0.1:0.05", {}, code=2)["faults"]
    assert "leaves out primary.failure_probability" in fault
