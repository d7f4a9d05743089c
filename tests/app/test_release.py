"""Programs written against release 0.1.0 still run, and the results that it stored still open.

Its JSON keys are held by `test_each_command_speaks_json_and_fits_80_columns`, which runs each command anyway.
"""

import json

import pytest

import orbitspares
from orbitspares.commands.program import app
from tests.scenarios import RELEASE
from tests.surface import json_keys, surface


def test_every_name_argument_and_flag_remains():
    today = surface(app)
    for name, released in json.loads((RELEASE / "surface.json").read_text()).items():
        now = today[name]
        assert now["positional"][: len(released["positional"])] == released["positional"], name
        assert set(now["required"]) <= set(released["required"]), name
        assert set(released["offers"]) <= set(now["offers"]), name


@pytest.mark.parametrize("path", sorted((RELEASE / "results").iterdir()), ids=lambda path: path.stem)
def test_a_stored_result_opens_and_serves_as_input(path):
    stored = json.loads(path.read_text())
    assert orbitspares.load_result(path) == stored
    if "scenario" in stored:
        scenario = orbitspares.load_scenario(path).to_dict()
        assert json_keys(stored["scenario"]) <= json_keys(scenario)
        assert scenario["costs"] == stored["scenario"]["costs"]
    if stored["kind"] in ("solve", "evaluate"):
        assert vars(orbitspares.evaluate(path, path).metrics) == pytest.approx(stored["metrics"])
