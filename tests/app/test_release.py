"""Programs written against any release still run, and the files that it stored still open.

The JSON keys of the paper's commands are held by `test_each_command_speaks_json_and_fits_80_columns`, which
runs each of them anyway.
"""

import json
import pkgutil
import shutil

import pandas as pd
import pytest

import orbitspares
from orbitspares.commands.program import app
from orbitspares.readers.policies import load_any_policy
from tests.scenarios import SAMPLES
from tests.surface import json_keys, surface

RELEASES = sorted(SAMPLES.glob("release_*"))
RESULTS = [path for release in RELEASES for path in sorted((release / "results").iterdir())]
WITH_PLANS = SAMPLES / "release_a74cc55"
FROM_TODAY = SAMPLES / "release_0a5d599"
COMMANDS = {
    release / "results" / f"{name}.json": line
    for release in (WITH_PLANS, FROM_TODAY)
    for name, line in json.loads((release / "commands.json").read_text()).items()
}
"""What made each result, in a copy of its release's inputs."""
WITHOUT_A_SEARCH = ("simulate", "fit", "import")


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


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_attribute_argument_and_flag_remains(release):
    today = surface(app)
    for name, released in json.loads((release / "surface.json").read_text()).items():
        now = today[name]
        assert now["positional"][: len(released["positional"])] == released["positional"], name
        assert set(now["required"]) - set(released["required"]) == set(), name
        assert set(released["offers"]) - set(now["offers"]) == set(), name


@pytest.mark.parametrize("release", [WITH_PLANS, FROM_TODAY], ids=lambda path: path.name)
def test_the_functions_that_a_released_manual_names_keep_their_import_names(release):
    for name in (release / "functions.txt").read_text().split():
        assert pkgutil.resolve_name(name)
    assert pkgutil.resolve_name("orbitspares.formulation.scenario.Scenario") is orbitspares.Scenario


@pytest.mark.parametrize("path", RESULTS, ids=named)
def test_a_stored_result_opens_and_serves_as_input(path):
    stored = json.loads(path.read_text(), object_hook=with_small_keys)
    assert orbitspares.load_result(path) == stored
    if "scenario" in stored:
        scenario = orbitspares.load_scenario(path).to_dict()
        assert json_keys(stored["scenario"]) <= json_keys(scenario)
        assert scenario["costs"] == stored["scenario"]["costs"]
        if path in COMMANDS:
            assert scenario == stored["scenario"]
    for part, scenario in parts_with_a_policy(stored):
        policy = load_any_policy(part, orbitspares.load_scenario(scenario))
        assert policy.to_dict() == part["policy"]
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
        *(
            FROM_TODAY / "results" / f"{name}.json"
            for name in ("plan_today", "simulate_today", "simulate_mission")
        ),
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


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, marks=() if path.stem.startswith(WITHOUT_A_SEARCH) else pytest.mark.slow)
        for path in COMMANDS
    ],
    ids=named,
)
def test_a_released_command_gives_every_released_key(path, command, tmp_path):
    shutil.copytree(path.parent.parent / "inputs", tmp_path, dirs_exist_ok=True)
    released = json.loads(path.read_text())
    code = int(released.get("status") == "infeasible")
    document = command(*COMMANDS[path].split(), "--json", code=code).json
    assert document["kind"] == released["kind"]
    assert json_keys(released) - json_keys(document) == set()


def test_stored_trials_of_the_long_run_are_used_again(tmp_path):
    trials = shutil.copytree(WITH_PLANS / "trials", tmp_path / "trials")
    before = pd.read_parquet(trials)
    found = orbitspares.plan(WITH_PLANS / "inputs" / "long_run.toml", effort=0.02, trials=trials, jobs=1)
    assert (found.status, found.trials_reused) == ("holds", len(before))
    after = pd.read_parquet(trials)
    assert len(after) == len(before) + found.trials_simulated
    pd.testing.assert_frame_equal(after[before.columns][: len(before)], before)


def test_stored_trials_of_a_mission_open_and_lose_nothing(command, tmp_path):
    shutil.copytree(FROM_TODAY / "inputs", tmp_path, dirs_exist_ok=True)
    trials = shutil.copytree(FROM_TODAY / "trials", tmp_path / "trials")
    line = COMMANDS[FROM_TODAY / "results" / "plan_today.json"]
    found = command(*line.split(), "--trials", "trials", "--jobs", 1, "--json").json
    assert found["status"] == "holds"
    assert found["trials_reused"] or any("kept but not used" in each for each in found["warnings"])
    released, now = (
        json.loads((each / "_manifest.json").read_text()) for each in (FROM_TODAY / "trials", trials)
    )
    assert released["parts"]
    for name, entry in released["parts"].items():
        assert now["parts"][name] == entry
        assert (trials / name).read_bytes() == (FROM_TODAY / "trials" / name).read_bytes()
    before = pd.read_parquet(FROM_TODAY / "trials")
    pd.testing.assert_frame_equal(pd.read_parquet(trials)[before.columns][: len(before)], before)
