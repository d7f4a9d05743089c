"""Programs that follow the manual still run, and the files that each release stored still open."""

import json
import shutil

import pandas as pd
import pytest

import orbitspares
from orbitspares.formulation.schema.search_ranges import REMOVED_KEYS
from orbitspares.readers.policies import load_any_policy
from tests.scenarios import SAMPLES
from tests.surface import PIN, json_keys, surface

RELEASES = sorted(SAMPLES.glob("release_*"))
RESULTS = [path for release in RELEASES for path in sorted((release / "results").iterdir())]
WITH_PLANS = SAMPLES / "release_a74cc55"
FROM_TODAY = SAMPLES / "release_0a5d599"
RELEASED = SAMPLES / "release_2650de9"


def named(path):
    return f"{path.parent.parent.name}-{path.stem}"


def with_small_keys(table):
    """As every release reads them, even where a key is a launcher's name."""
    return {key.lower(): value for key, value in table.items()}


def parts_with_a_policy(value, scenario=None):
    """Each with the scenario that it belongs to."""
    if isinstance(value, dict):
        scenario = value.get("scenario") or scenario
        if value.get("policy") and scenario:
            yield value, scenario
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from parts_with_a_policy(item, scenario)


def assert_policy_opens(part, scenario):
    """A look-ahead rule gets its upgrade step, and launches of day one become given orders."""
    stored = dict(part["policy"])
    if "caution" in stored:
        with pytest.raises(orbitspares.InputError, match="--start-from"):
            load_any_policy(part, scenario)
        return
    opened = load_any_policy(part, scenario).to_dict()
    if stored.pop("first_launches", None):
        loads = [each["satellites"] for each in opened.pop("orders", [])]
        assert loads == [each["satellites"] for each in part["orders_now"]]
    assert opened == stored


def test_every_documented_name_attribute_argument_and_flag_remains():
    today = surface()
    for name, released in json.loads(PIN.read_text()).items():
        now = today[name]
        assert now["positional"][: len(released["positional"])] == released["positional"], name
        assert set(now["required"]) - set(released["required"]) == set(), name
        assert set(released["offers"]) - set(now["offers"]) == set(), name


@pytest.mark.parametrize("path", RESULTS, ids=named)
def test_a_stored_result_opens_and_serves_as_input(path):
    stored = json.loads(path.read_text(), object_hook=with_small_keys)
    assert orbitspares.load_result(path) == stored
    if "scenario" in stored:
        scenario = orbitspares.load_scenario(path).to_dict()
        for key in REMOVED_KEYS:
            stored["scenario"]["search"].pop(key, None)
        assert json_keys(stored["scenario"]) <= json_keys(scenario)
        assert scenario["costs"] == stored["scenario"]["costs"]
        if path.parent.parent.name != "release_0_1_0":  # later ones spell out every default
            assert scenario == stored["scenario"]
    for part, scenario in parts_with_a_policy(stored):
        assert_policy_opens(part, orbitspares.load_scenario(scenario))
    if stored["kind"] in ("solve", "evaluate"):
        assert vars(orbitspares.evaluate(path, path).metrics) == pytest.approx(stored["metrics"])


@pytest.mark.parametrize("name", ["plan", "plan_mission", "simulate", "simulate_mission", "value", "report"])
def test_a_stored_top_up_policy_is_simulated_as_it_stands(name):
    path = WITH_PLANS / "results" / f"{name}.json"
    found = orbitspares.simulate(path, path, runs=2, jobs=1)
    assert found.policy.to_dict() == orbitspares.load_result(path)["policy"]


@pytest.mark.parametrize(
    "path",
    [
        WITH_PLANS / "results" / "plan.json",
        FROM_TODAY / "results" / "simulate_mission.json",
        RELEASED / "results" / "plan_today.json",
    ],
    ids=named,
)
def test_a_stored_policy_keeps_its_figures(path):
    stored = orbitspares.load_result(path)
    found = orbitspares.simulate(
        path, path, runs=100 if "mission" not in stored["scenario"] else 2000, jobs=1
    )
    assert found.policy.to_dict() == stored["policy"]
    for name in ("annual_cost", "plane_fill_rate", "availability", "spares_in_orbit"):
        (low, high), (low_then, high_then) = found.intervals[name], stored["intervals"][name]
        assert max(low, low_then) <= min(high, high_then), name


def test_stored_trials_of_the_long_run_are_used_again(tmp_path):
    trials = shutil.copytree(WITH_PLANS / "trials", tmp_path / "trials")
    before = pd.read_parquet(trials)
    found = orbitspares.plan(WITH_PLANS / "inputs" / "long_run.toml", effort=0.02, trials=trials, jobs=1)
    assert (found.status, found.trials_reused) == ("holds", len(before))
    after = pd.read_parquet(trials)
    assert len(after) == len(before) + found.trials_simulated
    pd.testing.assert_frame_equal(after[before.columns][: len(before)], before)


@pytest.mark.parametrize(
    "release", [pytest.param(FROM_TODAY, marks=pytest.mark.slow), RELEASED], ids=lambda path: path.name
)
def test_stored_trials_of_a_mission_open_and_lose_nothing(release, tmp_path):
    trials = shutil.copytree(release / "trials", tmp_path / "trials")
    found = orbitspares.plan(
        release / "inputs" / "today.toml", effort=0.02, strategy="direct", rule="risk", trials=trials, jobs=1
    )
    assert found.status == "holds"
    released, now = (
        json.loads((each / "_manifest.json").read_text()) for each in (release / "trials", trials)
    )
    assert released["parts"]
    for name, entry in released["parts"].items():
        assert now["parts"][name] == entry
        assert (trials / name).read_bytes() == (release / "trials" / name).read_bytes()
    before = pd.read_parquet(release / "trials")
    pd.testing.assert_frame_equal(pd.read_parquet(trials)[before.columns][: len(before)], before)
