"""From element sets and records to the fleet as it is."""

import json
import math
from datetime import date, timedelta

import pytest

from orbitspares import InputError, import_elements, load_scenario
from orbitspares.elements.dating import estimated_launch
from orbitspares.formulation.orbits import EARTH_RADIUS_KM
from orbitspares.readers.element_sets import read_element_sets
from orbitspares.runtime import atomic
from tests.element_files import EPOCH, as_csv, as_tle, satellite
from tests.scenarios import ROOT

NODES = [10, 55, 100, 190, 235, 280, 325]
"""Eight slots, of which one is empty."""


def made(number, altitude, node, inclination=55, designator="2020-052A", name=None, **more):
    """Measured half a day after the midnight at which `node` holds."""
    record = satellite(name or f"SAT-{number}", 50_000 + number, altitude, inclination, node, days=0.5)
    return record | {"OBJECT_ID": designator, "MEAN_MOTION_DOT": 0} | more


SHELL = [made(n, 1000, NODES[n // 5]) for n in range(35)]


def imported(tmp_path, objects, records=None, **options):
    (tmp_path / "sky.json").write_text(json.dumps(objects))
    if records:
        (tmp_path / "log.csv").write_text(records)
        options["records"] = tmp_path / "log.csv"
    result = import_elements(tmp_path / "sky.json", tmp_path / "s.toml", today=True, **options)
    scenario = load_scenario(tmp_path / "s.toml")
    return result, scenario, {each.name: each for each in scenario.today.satellites}


def test_planes_keep_their_real_nodes_at_midnight(tmp_path):
    result, scenario, fleet = imported(tmp_path, SHELL[::-1])
    assert (scenario.today.date, scenario.constellation.planes) == (EPOCH.date(), 7)
    assert [fleet[f"SAT-{n}"].plane for n in range(35)] == [n // 5 + 1 for n in range(35)]
    assert [fleet[f"SAT-{n}"].node_deg for n in range(0, 35, 5)] == pytest.approx(NODES, abs=0.02)
    assert scenario.mission.continues and scenario.primary.aimed_at_launch
    assert result.to_dict()["today"]["dated_by"] == {"designator (approximate)": 35}
    assert fleet["SAT-0"].launched.year == 2020
    assert "approximate" in (tmp_path / "s.toml").read_text()


def test_a_star_is_numbered_from_its_seam_and_a_spare_under_a_plane_belongs_to_it(tmp_path):
    star = [made(n, 780, (300 + 31.6 * (n // 5)) % 360, 86.4) for n in range(30)]
    slowing = ((EARTH_RADIUS_KM + 650) / (EARTH_RADIUS_KM + 780)) ** 3.5
    in_step = math.degrees(math.acos(math.cos(math.radians(86.4)) * slowing))
    result, scenario, fleet = imported(
        tmp_path, [*star, made(40, 650, 331.6, in_step), made(41, 650, 331.6, 86)]
    )
    assert [fleet[f"SAT-{n}"].plane for n in (0, 10, 29, 40, 41)] == [1, 3, 6, 2, "parking"]
    assert (scenario.today.parking_altitude_km, scenario.today.parking_tilt_deg) == (650, -0.4)
    assert (result.today.plane_counts, result.today.under_planes) == ([5, 6, 5, 5, 5, 5], 1)


def test_the_climbing_and_the_stored_are_parked_and_the_leaving_are_not(tmp_path):
    others = [
        *(made(n, 600, 77) for n in (40, 41)),
        made(42, 800, 80, designator="2026-010A", MEAN_MOTION_DOT=-0.01),
        made(43, 700, 20, MEAN_MOTION_DOT=0.001),
        made(44, 1100, 10),
        made(45, 1000, 145),
    ]
    result, scenario, _ = imported(tmp_path, SHELL + others)
    assert {each.name for each in scenario.today.parked} == {"SAT-40", "SAT-41", "SAT-42"}
    assert (scenario.today.parking_altitude_km, result.today.parking.elsewhere) == (600, 1)
    assert result.today.left_out == {"leaving": ["SAT-43"], "higher": ["SAT-44"], "stray": ["SAT-45"]}
    assert "SAT-43" in str(result)


def test_other_owners_satellites_in_a_catalogue_are_not_spares(tmp_path):
    strangers = [made(50 + n, 500 + 40 * n, 20 * n, name=f"{letter}SAT") for n, letter in enumerate("ABCDEF")]
    _, scenario, _ = imported(tmp_path, [*SHELL, *strangers, made(40, 600, 77)])
    assert [each.name for each in scenario.today.parked] == ["SAT-40"]


def test_a_spare_belongs_to_the_first_shell_that_it_would_climb_to(tmp_path):
    upper = [made(100 + n, 1300, 60 * (n // 5)) for n in range(30)]
    objects = [*SHELL, *upper, made(40, 600, 77), made(41, 1150, 77)]
    for shell, expected in ((1, "SAT-40"), (2, "SAT-41")):
        scenario = imported(tmp_path, objects, shell=shell, force=True)[1]
        assert [each.name for each in scenario.today.parked] == [expected]


def test_the_rate_of_sinking_is_that_of_the_mean_motion(tmp_path):
    now = made(1, 500, 0, MEAN_MOTION_DOT=0.0005)
    next_day = now | {"MEAN_MOTION": now["MEAN_MOTION"] + 0.001}
    (tmp_path / "two.csv").write_text(as_csv([now, next_day]))
    (tmp_path / "one.tle").write_text(as_tle([now]).replace(" .00000000", " .00050005"))  # the same checksum
    first, second = read_element_sets(tmp_path / "two.csv")[0]
    rates = [first.sinking_km_per_day, read_element_sets(tmp_path / "one.tle")[0][0].sinking_km_per_day]
    assert rates == pytest.approx([first.altitude_km - second.altitude_km] * 2, rel=1e-3)


RECORDS = """\
name,NORAD,COSPAR,launched,ended
First,50000,,2019-01-01,
Second,,2019-002B,2019-02-02,
sat 002,,,2019-03-03,
SAT-3,,,2019-04-04,2025-01-01
SAT-4,,,2019-05-05,2027-01-01
SAT-5,60000,,2010-01-01,2012-01-01
SAT-99,,,2019-01-01,
"""


def test_records_are_joined_by_number_designator_or_name_and_remove_the_dead(tmp_path):
    objects = [dict(each) for each in SHELL]
    for number, designator in {1: "2019-002B", 6: "2019-002C", 7: ""}.items():
        objects[number]["OBJECT_ID"] = designator
    result, _, fleet = imported(tmp_path, objects, RECORDS)
    launched = [fleet[f"SAT-{n}"].launched for n in (0, 1, 2, 4, 6)]
    assert launched == [date(2019, month, month) for month in (1, 2, 3, 5, 2)]
    assert fleet["SAT-5"].launched.year == 2020  # the record of that name is of another satellite
    assert (result.today.left_out, result.today.undated) == ({"ended": ["SAT-3"]}, ["SAT-7"])
    assert result.today.records.working_but_absent == 1
    for words in ("nothing after 2025-01-01", "SAT-7", "1 of 7 planes are short"):
        assert words in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("year", "number", "flew"),
    [
        (1997, 20, "05-05"),
        (2017, 39, "06-25"),
        (2019, 74, "11-11"),
        (2023, 68, "05-20"),
        (2025, 161, "07-30"),
    ],
)
def test_a_designator_dates_a_real_launch_within_two_months(year, number, flew):
    assert abs(estimated_launch(year, number) - date.fromisoformat(f"{year}-{flew}")) < timedelta(days=61)


def test_names_stay_text_and_rows_that_are_alike_stay_apart(tmp_path):
    _, _, fleet = imported(tmp_path, [each | {"OBJECT_NAME": "=1+1"} for each in SHELL], per_plane=4)
    assert len(fleet) == 35
    assert (tmp_path / "s-fleet.csv").read_text().splitlines()[1].startswith("'=1+1,")
    assert load_scenario(tmp_path / "s.toml").constellation.satellites_per_plane == 4


@pytest.mark.parametrize(
    ("objects", "options", "words"),
    [
        ([each | {"OBJECT_ID": ""} for each in SHELL], {}, "none has an age"),
        (SHELL, {"per_plane": 50}, "nothing is written"),
        (SHELL, {"date_order": "dmy"}, "add --records"),
    ],
)
def test_nothing_is_written_for_a_fleet_that_cannot_be_planned(tmp_path, objects, options, words):
    with pytest.raises(InputError, match=words):
        imported(tmp_path, objects, **options)
    assert [path.name for path in tmp_path.iterdir()] == ["sky.json"]


@pytest.mark.parametrize("before", [None, "mine"])
def test_neither_file_is_written_unless_both_can_be(tmp_path, monkeypatch, before):
    def disk_fills(path, content):
        raise InputError("cannot be written")

    sheet = tmp_path / "s-fleet.csv"
    if before:
        sheet.write_text(before)
    monkeypatch.setattr(atomic, "write_atomically", disk_fills)
    with pytest.raises(InputError, match="cannot be written"):
        imported(tmp_path, SHELL, force=True)
    assert (sheet.read_text() if sheet.exists() else None) == before
    assert len(list(tmp_path.iterdir())) == 1 + bool(before)


def test_the_sheet_never_replaces_the_records(tmp_path):
    (tmp_path / "s-fleet.csv").write_text(RECORDS)
    with pytest.raises(InputError, match="is an input"):
        import_elements(
            ROOT / "examples" / "elements.tle",
            tmp_path / "s.toml",
            today=True,
            records=tmp_path / "s-fleet.csv",
            force=True,
        )
    assert (tmp_path / "s-fleet.csv").read_text() == RECORDS


def test_the_examples_join_and_give_a_fleet_with_a_short_plane():
    examples = ROOT / "examples"
    today = import_elements(examples / "elements.tle", today=True, records=examples / "records.csv").today
    assert (list(today.dated_by), today.records.working_but_absent) == (["records"], 0)
    assert (len(today.left_out["ended"]), today.parked) == (1, 2)
    assert min(today.plane_counts) == today.satellites_per_plane - 1
