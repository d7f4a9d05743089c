"""The real scenarios are ready for `plan`, and say where each value comes from."""

import pytest

from orbitspares import load_scenario
from orbitspares.readers.scenarios import shipped


@pytest.mark.parametrize("name", sorted(shipped("scenarios").keys() - {"reference", "small-sso"}))
def test_a_real_scenario_has_a_mission_drag_and_risks_and_marks_each_rate(name):
    scenario, text = load_scenario(name), shipped("scenarios")[name].read_text()
    assert scenario.mission and scenario.satellite.drag_area_m2
    assert all(
        each.failure_probability and each.stand_down_weeks for each in (scenario.primary, scenario.auxiliary)
    )
    # It fixes nothing that `plan` searches, and keeps the paper's commands on the grid of the first release.
    assert [key for key in scenario.given_keys() if key.startswith("search.")] == ["search.alpha_w"]
    assert "McDowell" in text
    values = [line for line in text.split("[satellite]")[1].splitlines() if " = " in line]
    assert all("assumed" in line or "# fitted: " in line for line in values)
