"""Reading `[today]`: its sheet, its paths and its faults."""

import datetime
import json
import pickle

import pytest

from orbitspares import InputError, fit, init, load_scenario
from orbitspares.formulation.schema.plausibility import implausible_values
from orbitspares.readers.scenarios import load_fleet, shipped
from tests.scenarios import ROOT

SHELL = {"constellation.planes": 3, "constellation.satellites_per_plane": 2, "mission.years": 5}
SHEET = """\
name,plane,launched,node_deg,ended
A,1,2020-01-01,350,
B,1,2021-01-01,350.4,
C,2,2022-01-01,110,
D,2,2022-01-01,,2025-03-01
E,3,2023-01-01,230,
F,3,2023-01-01,230,2030-01-01
G,parking,2026-01-01,17,
"""
TODAY = '[today]\ndate = 2027-01-01\nsatellites = "fleet.csv"\nparking_altitude_km = 600\n'
BOOKED = "[[today.booked]]\ndate = 2027-06-01\nto = 2\nsatellites = 2\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Of the scenario, which is not the working folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine").mkdir()
    return tmp_path / "mine"


def load(folder, sheet=SHEET, today=TODAY, changes=None):
    (folder / "fleet.csv").write_text(sheet, encoding="utf-8")
    (folder / "s.toml").write_text(shipped("scenarios")["reference"].read_text() + today)
    return load_scenario(folder / "s.toml", SHELL | (changes or {}))


def names(scenario):
    return "".join(each.name for each in scenario.today.satellites)


def test_rows_that_work_today_replace_the_path(folder):
    today = load(folder, today=TODAY + BOOKED).today
    assert [(each.name, each.plane, each.node_deg) for each in today.satellites] == [
        *[("A", 1, 350), ("B", 1, 350.4), ("C", 2, 110)],
        *[("E", 3, 230), ("F", 3, 230), ("G", "parking", 17)],
    ]
    assert [[round(age) for age in plane] for plane in today.ages_by_plane(3, 2)] == [[7, 6], [5], [4, 4]]
    assert (today.booked[0].date, today.booked[0].launcher) == (datetime.date(2027, 6, 1), "primary")


def test_a_stored_scenario_opens_without_the_sheet(folder):
    scenario = load(folder, today=TODAY + BOOKED)
    (folder / "fleet.csv").unlink()
    stored = {"format_version": 1, "orbitspares_version": "0", "scenario": scenario.to_dict(as_given=True)}
    (folder / "plan.json").write_text(json.dumps(stored))
    assert load_scenario(folder / "plan.json") == scenario == pickle.loads(pickle.dumps(scenario))
    changed = scenario.updated({"today.ground_spares": 3, "primary.price": 1})
    assert (changed.today.ground_spares, changed.today.booked) == (3, scenario.today.booked)
    assert changed.today.satellites[0] is scenario.today.satellites[0]  # not parsed again


def test_each_path_is_relative_to_where_it_is_written(folder, caplog):
    scenario = load(folder)
    (folder.parent / "fleet.csv").write_text(SHEET.replace("A,", "X,"))
    (folder / "only.csv").write_text(SHEET.replace("A,", "Y,"))
    change = {"today.satellites": "fleet.csv"}
    assert names(load(folder)) == "ABCEFG"
    assert "is read, and not" not in caplog.text
    assert names(load(folder, changes=change)) == names(load_scenario(scenario, change)) == "XBCEFG"
    assert "is read, and not" in caplog.text
    assert names(load(folder, changes={"today.satellites": "only.csv"})) == "YBCEFG"
    document = scenario.to_dict(as_given=True)
    document["today"]["satellites"] = folder / "only.csv"
    assert names(load_scenario(document)) == "YBCEFG"
    (folder / "shells").mkdir()
    (folder / "shells" / "fleet.csv").write_text(SHEET.replace("A,", "Z,"))
    shell = '[[shell]]\nscenario = "../s.toml"\n'
    (folder / "shells" / "all.toml").write_text(shell + shell + 'set = { today.satellites = "fleet.csv" }')
    members = load_fleet(folder / "shells" / "all.toml", SHELL).members
    assert [names(each.scenario) for each in members] == ["ABCEFG", "ZBCEFG"]


def test_the_shorthand_needs_no_date_and_an_override_replaces_the_other_form(folder):
    today = load_scenario("oneweb", {"today.age_years": 8, "today.spares_per_plane": 1}).today
    assert abs((today.date - datetime.date.today()).days) <= 1
    assert today.ages_by_plane(2, 2) == [[8, 8, 8]] * 2
    assert load(folder, changes={"today.age_years": 3}).today.satellites is None
    shorthand = "[today]\ndate = '2027-01-01'\nage_years = 3\nspares_per_plane = 1\nparking_altitude_km = 600"
    assert load(folder, today=shorthand, changes={"today.satellites": "fleet.csv"}) == load(folder)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("C,2,", "C,4,", r"line 4 \(C\): plane 4 does not exist.*constellation.planes"),
        ("C,2,", "C,0,", "line 4.*count planes from 1"),
        ("C,2,", "C,,", "line 4.*has no plane"),
        ("C,2,", "C,2.5,", "line 4.*'2.5' is not a plane"),
        ("C,2,2022", "C,2,2028", r"line 4.*after today.date.*\[\[today.booked\]\]"),
        ("C,2,2022-01-01", "C,2,2022-13-45", "line 4.*not a date"),
        ("350.4", "east", "line 3.*node_deg"),
        ("350.4", "400", "line 3.*node_deg"),
        ("E,3,", "H,1,2020-01-01,110,\nE,3,", r"line 6 \(H\).*plane 1 is at 350.*plane 2 is there"),
        ("110", "290", "line 6.*comes before plane 2.*order of rising node"),
        ("name,plane", "name,ring", "today.columns"),
    ],
)
def test_a_fault_in_the_sheet_names_its_line_and_mend(folder, old, new, words):
    with pytest.raises(InputError, match=rf"s\.toml.*fleet\.csv.*{words}"):
        load(folder, SHEET.replace(old, new))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mission": None}, r"add \[mission\]"),
        ({"today.satellites": None}, "today.satellites: missing"),
        ({"today.satellites": "none.csv"}, "no file 'none.csv'"),
        ({"today.satellites": 66}, "must be the path of a sheet"),
        ({"today.satellites": [{"plane": 1, "lunched": "2020-01-01"}]}, "row 1: lunched.*launched"),
        ({"today.satellites": [{}] * 20_001}, "past the limit of 20,000"),
        ({"today.satellites": "fleet.csv", "today.age_years": 1}, "age_years: conflicts"),
        ({"today.spares_per_plane": 1}, "spares_per_plane: conflicts"),
        ({"today.ground_spare": 1}, "did you mean ground_spares"),
        ({"today.date": 2027}, "2027 is not a date"),
        ({"today.date": "01/02/2027"}, "is not a date"),
        ({"today.date_order": "dym"}, "use one of dmy"),
        ({"satellite.retire_at_years": 6.5}, r"line 2 \(A\): is 7.00 years old.*retire_at_years"),
        ({"satellite.retire_at_years": 4, "today.age_years": 5}, "whole fleet has retired"),
        ({"today.parking_altitude_km": None}, "line 8.*parking_altitude_km is missing"),
        ({"today.parking_altitude_km": 1200}, "do not drift"),
        ({"constellation.satellites_per_plane": 20}, "has 5 working.*list every satellite"),
        ({"today.satellites": [{"plane": 1, "launched": "2020-01-01"}] * 30}, "list this shell alone"),
    ],
)
def test_a_fault_in_the_section_names_its_mend(folder, changes, words):
    with pytest.raises(InputError, match=words):
        load(folder, changes=changes)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2027-06-01", "2026-12-31", "before today.date"),
        ("2027-06-01", "46000", "not a date"),
        ("to = 2", "to = 4", "plane 4 does not exist"),
        ("to = 2", "to = 'orbit'", "number of a plane"),
        ("satellites = 2", "satellites = 41", "primary.capacity"),
        ("to = 2", "to = 2\nlauncher = 'auxiliary'", "no auxiliary launcher"),
        ("to = 2", "to = 2\ncots = 3", "did you mean cost"),
    ],
)
def test_a_fault_in_a_booking_names_its_table(folder, old, new, words):
    with pytest.raises(InputError, match=f"table 2: .*{words}"):
        load(folder, today=TODAY + BOOKED + BOOKED.replace(old, new), changes={"auxiliary": None})


def test_the_mends_for_an_ambiguous_sheet_work(folder):
    sheet = "Sat,Ring,Launched\n" + "".join(f"{n},P{n % 3 + 1},01/02/2020\n" for n in range(6))
    with pytest.raises(InputError, match=r'today\.date_order = "dmy"') as refusal:
        load(folder, sheet)
    assert "--" not in refusal.value.faults[0].rpartition("fleet.csv")[2]
    today = load(folder, sheet, TODAY + 'date_order = "dmy"\ncolumns = "plane=Ring"').today
    assert {each.launched for each in today.satellites} == {datetime.date(2020, 2, 1)}
    assert [each.plane for each in today.satellites] == [1, 2, 3, 1, 2, 3]


def test_rows_that_are_passed_over_or_named_twice_are_reported(folder, caplog):
    assert names(load(folder, SHEET + "H,2,TBD,,\nA,2,2020-01-01,110,\n")) == "ABCEFGA"
    assert "Left out of the fleet: line 9" in caplog.text
    assert "end dates still to come (line 7)" in caplog.text
    assert "'A' has 2 different rows" in caplog.text


def test_another_date_for_the_same_nodes_gives_a_warning(folder, caplog):
    assert load(folder, changes={"today.date": "2027-04-01"}).today.date == datetime.date(2027, 4, 1)
    assert "passes are misdated" in caplog.text


def test_nodes_under_an_unknown_heading_are_not_lost_in_silence(folder, caplog):
    sheet = SHEET.replace("node_deg", "Ascending node at midnight")
    assert load(folder, sheet).today.satellites[0].node_deg is None
    assert 'today.columns = "node_deg=HEADING"' in caplog.text


def test_a_row_may_stand_for_several_and_a_status_must_be_known(folder):
    sheet = "name,plane,launched,count,status\nA,1,2020-01-01,3,active\nB,2,2020-01-01,2,{}\n"
    sheet += "C,3,2020-01-01,1,failed"
    assert names(load(folder, sheet.format("spare"))) == "AAABB"
    with pytest.raises(InputError, match=r'amber.*today\.working = "WORD".*today\.columns = "status="'):
        load(folder, sheet.format("amber"))
    assert names(load(folder, sheet.format("amber"), TODAY + 'working = "amber"')) == "AAABB"
    assert names(load(folder, sheet.format("amber"), TODAY + 'lost = ["amber"]')) == "AAA"
    assert names(load(folder, sheet.format("amber"), TODAY + 'columns = "status="')) == "AAABBC"


def test_unequal_planes_may_stand_in_any_order_and_be_wide_but_not_of_any_width(folder):
    uneven = {"constellation.satellites_per_plane": None, "constellation.plane_strengths": [3, 1, 2]}
    assert load(folder, SHEET.replace("110", "290").replace("350.4", "20"), changes=uneven).today
    with pytest.raises(InputError, match=r"line 2.*its node is 350"):
        load(folder, SHEET.replace("350.4", "50"), changes=uneven)
    with pytest.raises(InputError, match=r"has 5 working.*need 63.*plane_strengths"):
        load(folder, changes=uneven | {"constellation.plane_strengths": [60, 1, 2]})


def test_many_close_planes_are_in_order(folder):
    rows = [{"plane": n + 1, "launched": "2020-01-01", "node_deg": (n + 77) % 360} for n in range(360)]
    changes = {"constellation.planes": 360, "constellation.satellites_per_plane": 1}
    assert len(load(folder, changes=changes | {"today.satellites": rows}).today.satellites) == 360


WEARS = {"satellite.wear_out_shape": 4, "satellite.wear_out_years": 10}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"satellite.wear_out_years": 3}, "3 of them, up to 7 years old, would hardly be working"),
        ({"satellite.wear_out_shape": 50, "satellite.wear_out_years": 0.01}, "hardly be working"),
        (dict.fromkeys(WEARS), "as good as new"),
        ({"today.booked": [{"date": "2033-01-01", "to": 1, "satellites": 1}]}, "after the mission ends"),
        ({"today.booked": [{"date": "2028-01-01", "to": 1, "satellites": 1, "cost": 6e7}]}, "millions"),
        ({"constellation.planes": 4}, "none works in plane 4"),
        ({"constellation.satellites_per_plane": 3}, "taken to be missing"),
        ({"today.age_years": 1}, "no satellite is parked"),
        ({"satellite.propellant_kg": 1}, "more than satellite.propellant_kg"),
    ],
)
def test_what_is_doubtful_gives_a_warning(folder, changes, words):
    assert implausible_values(load(folder, changes=WEARS)) == []
    assert words in " ".join(implausible_values(load(folder, changes=WEARS | changes)))


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (SHEET.replace("110", ""), "no node_deg for plane 2"),
        (SHEET.replace(",17,", ",,"), "passes cannot be dated"),
    ],
)
def test_missing_nodes_give_a_warning(folder, sheet, words):
    assert words in " ".join(implausible_values(load(folder, sheet)))


def test_init_copies_the_sheet_and_replaces_nothing(folder):
    assert init("ageing", folder / "a.toml").sheet == str(folder / "a-fleet.csv")
    assert load_scenario(folder / "a.toml") == load_scenario("ageing")
    (folder / "a.toml").unlink()
    with pytest.raises(InputError, match=r"a-fleet\.csv: already exists"):
        init("ageing", folder / "a.toml")
    assert not (folder / "a.toml").exists()


def test_fit_writes_into_a_scenario_whose_sheet_is_beside_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "there").mkdir()
    init("ageing", "there/mine.toml")
    found = fit(ROOT / "examples" / "records.csv", into="there/mine.toml")
    rate = load_scenario("there/mine.toml").satellite.failure_rate_per_year
    assert rate == found.written["satellite.failure_rate_per_year"] != 0.01
