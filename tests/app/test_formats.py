"""Files stored in each format version still open, whole. The samples are never regenerated."""

import json
import shutil

import pandas as pd
import pytest

import orbitspares
from orbitspares.planning.missions.stored import opened_trials
from orbitspares.readers.policies import load_candidates
from tests.scenarios import SAMPLES, policy
from tests.surface import json_keys

FIRST = SAMPLES / "format_1"
BEST, COST = policy(6, 750, 4, -2, 4, 2, 9, 10), 924.935131


def test_a_scenario_and_its_tables():
    found = orbitspares.optimize(FIRST / "scenario.toml", tables=FIRST / "tables", verify=False)
    assert (found.policy, found.metrics.tessac) == (BEST, pytest.approx(COST))
    assert len(pd.read_parquet(FIRST / "tables")) == 16
    for strategy, cost in (("indirect", 916.712417), ("direct", 1105.834467)):
        found = orbitspares.optimize(
            FIRST / "scenario.toml", tables=FIRST / "tables", strategy=strategy, verify=False
        )
        assert found.metrics.tessac == pytest.approx(cost, rel=1e-6)


def test_a_fleet():
    assert orbitspares.fleet(FIRST / "fleet.toml", verify=False).tessac == pytest.approx(
        COST + 916.712417 + 320
    )


@pytest.mark.parametrize("name", ["solve.json", "sweep.json"])
def test_a_result(name):
    assert orbitspares.load_result(FIRST / name) == json.loads((FIRST / name).read_text())
    scenario = orbitspares.load_scenario(FIRST / name)
    assert scenario.to_dict() == orbitspares.load_scenario(FIRST / "scenario.toml").to_dict()
    assert BEST in load_candidates(FIRST / name, scenario)


def test_todays_results_keep_every_stored_key():
    today = orbitspares.optimize(FIRST / "scenario.toml").to_dict()
    assert json_keys(orbitspares.load_result(FIRST / "solve.json")) <= json_keys(today)


def test_a_result_from_a_later_release_is_refused(tmp_path):
    later = json.loads((FIRST / "solve.json").read_text()) | {"format_version": 99}
    (tmp_path / "later.json").write_text(json.dumps(later))
    with pytest.raises(orbitspares.InputError, match=r"later.json.*upgrade"):
        orbitspares.load_result(tmp_path / "later.json")


def test_a_missions_plan():
    sample = FIRST / "planning"
    stored = orbitspares.load_result(sample / "plan.json")
    assert stored == json.loads((sample / "plan.json").read_text())
    scenario = orbitspares.load_scenario(sample / "scenario.toml")
    assert orbitspares.load_scenario(sample / "plan.json").to_dict() == scenario.to_dict()
    assert orbitspares.simulate(scenario, sample / "plan.json", runs=2).policy.to_dict() == stored["policy"]


def test_a_missions_trials_stay_readable_and_unused_and_the_plan_says_why(tmp_path):
    sample = FIRST / "planning"
    trials = shutil.copytree(sample / "trials", tmp_path / "trials")
    today = orbitspares.plan(sample / "scenario.toml", strategy="direct", effort=0.02, trials=trials, jobs=1)
    assert (today.status, today.trials_reused) == ("holds", 0)
    assert any("version 1" in each and "kept but not used" in each for each in today.warnings)
    for stored in (sample / "trials").iterdir():
        assert (trials / stored.name).read_bytes() == stored.read_bytes()
    pd.testing.assert_frame_equal(pd.read_parquet(trials), pd.read_parquet(sample / "trials"))
    assert orbitspares.load_result(sample / "plan.json").keys() <= today.to_dict().keys()


def test_a_missions_trials_of_version_4_open_whole(tmp_path):
    sample = SAMPLES / "format_4"
    trials = shutil.copytree(sample / "trials", tmp_path / "trials")
    rows = pd.read_parquet(trials)
    with opened_trials(trials, orbitspares.load_scenario(sample / "plan.json"), "new") as (folder, notes):
        assert notes == []
        assert [trial.runs for trial in folder.earlier] == list(rows["runs"])
        assert [trial.bought.built for trial in folder.earlier] == list(rows["discounted_built"])
