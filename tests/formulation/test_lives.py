"""Lives from a design life or a sheet, and the equally likely laws that stand for the doubt about them."""

import json
import math

import numpy as np
import pytest
from scipy.integrate import quad

from orbitspares import InputError, load_scenario
from orbitspares.formulation.schema.paper_scope import left_out, left_out_of_the_long_run
from orbitspares.formulation.schema.plausibility import implausible_values
from orbitspares.formulation.schema.satellite import LAW_KEYS, SPREAD_KEYS
from orbitspares.formulation.top_up.lifetimes import (
    laws_between,
    life_laws,
    lives_in_doubt,
    median_lives,
    stated_law,
    with_law,
    with_laws,
    without_doubt,
)
from orbitspares.planning.inputs import _of_lives
from tests.scenarios import reference

NO_RATE = {"satellite.failure_rate_per_year": None}
DESIGNED = NO_RATE | {"satellite.design_life_years": 5}
ROWS = [[0.01, 2, 8], [0.02, 3, 10], [0.06, 5, 15]]
HEADINGS = ",".join(LAW_KEYS)


def from_rows(rows=ROWS, **keys):
    lives = [dict(zip(LAW_KEYS, row, strict=True)) for row in rows]
    return reference(NO_RATE, {f"satellite.{key}": value for key, value in (keys | {"lives": lives}).items()})


def test_a_design_life_alone_stands_for_the_prior():
    satellite = reference(DESIGNED).satellite
    assert stated_law(satellite) == pytest.approx([0.005, 3, 11.75])
    assert [getattr(satellite, key) for key in SPREAD_KEYS] == [9.5, 3.3, 3.7]
    assert satellite.yearly_variation == 0.7


def test_a_given_key_replaces_its_part_and_the_rest_is_derived_afresh():
    scenario = reference(DESIGNED, {"satellite.wear_out_shape": 6, "satellite.yearly_variation": 0})
    satellite = scenario.updated({"satellite.design_life_years": 10}).satellite
    assert stated_law(satellite) == pytest.approx([0.0025, 6, 23.5])
    assert (satellite.yearly_variation, satellite.wear_out_shape_spread) == (0, 3.3)
    assert "satellite.wear_out_years" not in scenario.given_keys()


def test_without_a_rate_the_fault_names_the_design_life():
    with pytest.raises(InputError, match=r"missing; add it, or satellite\.design_life_years") as raised:
        reference(NO_RATE)
    assert len(raised.value.faults) == 1


def test_a_stored_scenario_opens_to_the_same():
    for scenario in (reference(DESIGNED), from_rows(wear_out_years=20), without_doubt(reference(DESIGNED))):
        opened = load_scenario(json.loads(json.dumps(scenario.to_dict())))
        assert dict(opened.satellite) == dict(scenario.satellite)
        assert hash(opened.satellite) == hash(scenario.satellite)


def test_known_lives_are_one_law():
    satellite = reference().satellite
    assert not lives_in_doubt(satellite)
    assert life_laws(satellite, 128).tolist() == [[satellite.failure_rate_per_year, 0, 1]]


@pytest.mark.parametrize("count", [128, 1024])
def test_the_laws_follow_the_independent_log_normals(count):
    laws = life_laws(reference(DESIGNED).satellite, count)
    assert np.median(laws, axis=0) == pytest.approx([0.005, 3, 11.75], rel=1e-3)
    within = np.abs(np.log(laws / [0.005, 3, 11.75])) <= np.log([9.5, 3.3, 3.7])
    assert within.mean(axis=0)[[0, 2]] == pytest.approx(0.95, abs=1 / count)
    assert laws[:, 1].min() == 1
    octants = (laws > [0.005, 3, 11.75]) @ [1, 2, 4]
    assert np.bincount(octants).tolist() == [count // 8] * 8
    assert np.abs(np.corrcoef(np.log(laws).T) - np.eye(3)).max() < 5 / count**0.85


def test_doubt_about_the_rate_alone_adds_no_wear_out():
    scenario = reference({"satellite.failure_rate_spread": 2})
    laws = life_laws(scenario.satellite, 128)
    assert not laws[:, 1].any()
    assert not with_law(scenario, laws[0]).satellite.ages
    short = life_laws(with_laws(scenario, laws_between(scenario.satellite, 0, 0.1)).satellite, 1024)
    assert not short[:, 1].any()
    # The mean of a standard normal's upper tenth is 1.755.
    logs = np.log2(short[:, 0] / scenario.satellite.failure_rate_per_year)
    assert logs.mean() == pytest.approx(1.755 / 1.96, rel=0.01)


def test_rows_are_repeated_evenly_and_scaled_to_a_given_median():
    assert life_laws(from_rows().satellite, 6).tolist() == np.repeat(ROWS, 2, axis=0).tolist()
    assert stated_law(from_rows().satellite).tolist() == ROWS[1]
    assert life_laws(from_rows(wear_out_years=5).satellite, 3)[:, 2] == pytest.approx([4, 5, 7.5])
    raised = from_rows([[0, 2, 8]], failure_rate_per_year=0.1)
    assert life_laws(raised.satellite, 1).tolist() == [[0.1, 2, 8]]


def test_sheets_with_the_same_medians_are_not_taken_for_each_other():
    other = from_rows([[0.01, 2, 9], *ROWS[1:]]).satellite
    assert life_laws(from_rows().satellite, 3)[0, 2] == 8
    assert life_laws(other, 3)[0, 2] == 9


def test_percentiles_go_by_the_median_life():
    assert median_lives(np.array([[0.1, 0, 1], [0, 2, 10]])) == pytest.approx(
        [10 * math.log(2), 10 * math.log(2) ** 0.5]
    )
    satellite = reference(DESIGNED).satellite
    shares = [0.1, 0.5, 0.9]
    tenths = (laws_between(satellite, share - 0.05, share + 0.05) for share in shares)
    typical = [np.median(median_lives(laws)) for laws in tenths]
    assert typical == pytest.approx(np.quantile(median_lives(life_laws(satellite, 4096)), shares), rel=0.08)


@pytest.mark.parametrize("scenario", [reference(DESIGNED), from_rows(design_life_years=5)])
def test_a_known_law_keeps_the_bad_years_and_survives_a_change(scenario):
    known = with_law(scenario, np.array([0.1, 2, 7])).updated({"costs.satellite": 3}).satellite
    assert not lives_in_doubt(known)
    assert stated_law(known).tolist() == [0.1, 2, 7]
    assert known.yearly_variation == 0.7


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADINGS}\n0.01,2,8\n0.02,3,10\n0.06,5,15\n",
        "Our draws\n\nDraw;Wear-out years;Wear-out shape;Failure rate per year\n"
        "1;8;2;0,01\n2;10;3;0,02\n3;15;5;6E-02\n",
    ],
)
def test_a_sheet_is_read_beside_its_scenario(tmp_path, text):
    (tmp_path / "lives.csv").write_text(text)
    document = reference(DESIGNED).to_dict()
    document["satellite"]["lives"] = "lives.csv"
    (tmp_path / "scenario.json").write_text(json.dumps(document))
    assert life_laws(load_scenario(tmp_path / "scenario.json").satellite, 3).tolist() == ROWS


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("rate,shape,scale\n1,2,3", "no line has the headings"),
        (HEADINGS, "has 0 rows"),
        (f"{HEADINGS}\n0.1,2,3\n0.1,,3", "line 3: wear_out_shape: missing"),
        (f"{HEADINGS}\n0.1,2,long", "line 2: 'long' is not a number"),
        (f"{HEADINGS}\n0.1,2,nan", "line 2: wear_out_years: must be a finite"),
        (f"{HEADINGS}\n0,1,2,3", "line 2: has more cells"),
        (f"{HEADINGS},wear_out_years\n0.1,2,3,4", "two columns are headed wear_out_years"),
    ],
)
def test_a_bad_sheet_is_refused_by_its_line(tmp_path, text, fault):
    (tmp_path / "lives.csv").write_text(text)
    with pytest.raises(InputError, match=f"satellite.lives: .*lives.csv: {fault}"):
        reference({"satellite.lives": tmp_path / "lives.csv"})


def test_a_new_design_life_beside_a_sheet_is_not_passed_over_in_silence(caplog):
    load_scenario(from_rows(design_life_years=5), {"satellite.design_life_years": 7})
    assert "does not move the lives of new satellites" in caplog.text


def test_the_long_run_and_the_paper_say_that_they_take_the_medians():
    scenario = reference(DESIGNED)
    assert "0.005 a year, and wear-out of shape 3 and scale 11.8" in left_out_of_the_long_run(scenario)[0]
    mean_life = quad(lambda age: math.exp(-0.005 * age - (age / 11.75) ** 3), 0, 60)[0]
    (warning,) = left_out(scenario)
    assert "median constant rate, 0.005 a year" in warning
    assert f"end at {1 / mean_life:.3g} a year" in warning
    assert left_out(from_rows(design_life_years=5))[0].startswith("satellite.lives")


def test_a_spread_beside_a_sheet_is_named():
    (warning,) = implausible_values(from_rows(wear_out_spread=2))
    assert warning.startswith("satellite.wear_out_spread: has no effect")


@pytest.mark.parametrize(
    ("scenario", "name"),
    [
        (reference(DESIGNED), "Design life"),
        (reference(DESIGNED, {"satellite.wear_out_years": 9}), "Wear-out scale"),
        (from_rows(design_life_years=5), "Wear-out scale"),
    ],
)
def test_every_input_on_lives_moves_them(scenario, name):
    scenario = scenario.updated({"mission.years": 5})
    inputs = {each.name: each for each in _of_lives(scenario) if each.value}
    assert inputs.keys() & {"Design life", "Wear-out scale"} == {name}
    before = life_laws(scenario.satellite, 128)
    for each in inputs.values():
        changed = scenario.updated(each.changes(each.times(0.75))).satellite
        after = life_laws(changed, 128)
        assert not np.allclose(after, before) or changed.yearly_variation == pytest.approx(0.525)
        assert each.name != name or after[:, 2] == pytest.approx(0.75 * before[:, 2])


def fleet_warnings(changes, **row):
    rows = [{"plane": 1, "launched": "2007-01-01", **row}]
    shell = {"constellation.planes": 1, "constellation.satellites_per_plane": 1, "mission.years": 5}
    today = {"today": {"date": "2027-01-01", "satellites": rows}}
    return " ".join(implausible_values(reference(shell, today, changes)))


def test_old_satellites_without_wear_out_are_named_even_after_a_fit():
    assert "as good as new" in fleet_warnings({"satellite.records_reach_years": 23})
    assert fleet_warnings({}, retires="2028-01-01") == ""


def test_an_age_is_judged_by_its_own_clock_and_with_the_doubt():
    assert fleet_warnings(DESIGNED | {"satellite.design_life_years": 3}) == ""
    known = DESIGNED | {"satellite.wear_out_spread": 1, "satellite.wear_out_shape_spread": 1}
    assert fleet_warnings(known) == ""
    assert "hardly be working" in fleet_warnings(known, design_life_years=2.5)
    assert "no effect" in fleet_warnings({}, design_life_years=2.5)
