"""The real scenarios are ready for `plan`, and say where each value comes from."""

import pytest

from orbitspares import fit, load_scenario
from orbitspares.formulation.schema.plausibility import implausible_values
from orbitspares.readers.scenarios import shipped


@pytest.mark.parametrize(
    "name", sorted(shipped("scenarios").keys() - {"reference", "small-sso", "ageing", "rideshare", "growing"})
)
def test_a_real_scenario_has_a_mission_drag_and_risks_and_marks_each_rate(name):
    scenario, text = load_scenario(name), shipped("scenarios")[name].read_text()
    assert scenario.mission and scenario.satellite.drag_area_m2 and scenario.primary.aimed_at_launch
    assert scenario.today is None
    assert all(
        each.failure_probability and each.stand_down_weeks for each in (scenario.primary, scenario.auxiliary)
    )
    # It fixes nothing that `plan` searches, and keeps the paper's commands on the grid of the first release.
    assert [key for key in scenario.given_keys() if key.startswith("search.")] == ["search.alpha_w"]
    assert "McDowell" in text
    values = [line for line in text.split("[satellite]")[1].splitlines() if " = " in line]
    assert all("assumed" in line or "# fitted: " in line for line in values)


def test_the_ageing_fleet_has_a_short_plane_and_a_sheet_that_fit_reads_too():
    scenario = load_scenario("ageing")
    planes = scenario.today.ages_by_plane(6, 11)
    assert ([len(ages) for ages in planes], len(scenario.today.parked)) == ([12, 12, 12, 10, 12, 12], 2)
    assert all(6 < age < 10 for ages in planes for age in ages)
    assert implausible_values(scenario) == []
    fitted = fit(shipped("scenarios")["ageing"].with_name("ageing-fleet.csv"))
    assert (fitted.satellites, fitted.losses) == (78, 6)
