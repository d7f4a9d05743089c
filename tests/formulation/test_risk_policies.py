"""Policies that order by risk: through text and files and back, and what is refused."""

import csv
import json

import pytest

from orbitspares import InputError, TopUpPolicy, simulate
from orbitspares.readers.policies import load_any_policy
from tests.missions import small
from tests.scenarios import reference

DIRECT = "direct_launch=2,direct_risk=0.1"
PARKING = "parking_orbits=2,parking_altitude_km=500,parking_launch=4,top_up_risk=0.05,parking_risk=0.4"
TEXTS = [
    "direct_risk=[0.1,0.2],learns=true,direct_launch=2",
    "direct_risk=[0.000001],learns=false,direct_launch=1,direct_launcher=primary,early_weeks=8.5",
    f"{PARKING},{DIRECT},build_risk=[0.9999,0.3,0.123456789],start_spares=1",
    f"{PARKING},parking_slack=3,early_weeks=-8",
]
each_text = pytest.mark.parametrize("text", TEXTS)


def test_text_gives_lists_and_switches():
    expected = TopUpPolicy(direct_risk=(0.1, 0.2), learns=True, direct_launch=2, direct_launcher="auxiliary")
    assert load_any_policy(TEXTS[0], small()) == expected
    assert load_any_policy("direct_risk = [0.1, 0.2]; learns = true; direct_launch = 2", small()) == expected
    assert (expected.rule, expected.strategy) == ("risk", "direct")
    assert load_any_policy(DIRECT, small({"auxiliary": None})).direct_launcher == "primary"


@each_text
def test_a_policy_comes_back_from_its_text_and_its_json(text, tmp_path):
    policy, path = load_any_policy(text, small()), tmp_path / "policy.json"
    path.write_text(json.dumps(policy.to_dict()))
    assert load_any_policy(str(policy), small()) == load_any_policy(path, small()) == policy


@each_text
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_policy_comes_back_from_a_sheet(text, delimiter, tmp_path):
    policy, path = load_any_policy(text, small()), tmp_path / "policy.csv"
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(zip(*policy.to_dict().items(), strict=True))
    assert load_any_policy(path, small()) == policy


@each_text
def test_a_policy_comes_back_from_a_stored_result(text, tmp_path):
    found, path = simulate(small(), text, runs=2), tmp_path / "result.json"
    found.save(path)
    assert simulate(path, path, runs=2).to_dict() == found.to_dict()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("direct_launch=1,direct_risk=12", r"direct_risk: .*not a percentage.*0\.12"),
        ("direct_launch=1,direct_risk=0", r"direct_risk: must be a chance from 1e-06 to 0\.9999"),
        ("direct_launch=1,direct_risk=[0.1,-0.2]", "direct_risk: must be"),
        ("direct_launch=1,direct_risk=[]", r"direct_risk: .*as in \[0\.1, 0\.2\]"),
        ("direct_launch=1,direct_risk=[0.1,true]", "direct_risk: must be a number"),
        ("direct_launch=1,direct_risk=low", "direct_risk: must be a number"),
        ("direct_launch=1,direct_risk=nan", "direct_risk: must be"),
        ("direct_launch=1,direct_risk=0.1,0.2", "is not name=value"),
        ("direct_risk=0.1", "also needs direct_launch"),
        (f"{DIRECT},learns=sometimes", "learns: must be true or false"),
        (f"{DIRECT},early_weeks=-6000", "early_weeks: must be greater than or equal to -5200"),
        (f"{PARKING},parking_slack=-1", "parking_slack: must be greater than or equal to 0"),
        (f"{DIRECT},parking_slack=1", "also needs parking_orbits"),
        (f"{DIRECT},direct_at=0", "direct_at belongs to a rule with stock levels.*leave it out"),
        (f"{DIRECT},top_up_to=1", "top_up_to belongs to a rule with stock levels.*leave it out"),
        (f"{PARKING},parking_start=3", "parking_start belongs to a rule with stock levels"),
        ("direct_at=0,direct_launch=1,learns=true", "learns belongs to a policy that orders by risk"),
        ("build_risk=0.2", "build_risk needs launches"),
        ("direct_at=0,direct_launch=1,early_weeks=2", "early_weeks belongs to a policy that orders by"),
        (PARKING.replace(",top_up_risk=0.05", ""), "also needs top_up_risk"),
        ("direct_launch=1,direct_rsk=0.1", "did you mean direct_risk"),
    ],
)
def test_faults(text, words):
    with pytest.raises(InputError, match=words):
        load_any_policy(text, small())


def test_the_long_run_has_no_rule_by_risk():
    with pytest.raises(InputError, match=r"direct_risk: .*add \[mission\]"):
        load_any_policy(DIRECT, reference())
