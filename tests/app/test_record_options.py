"""`fit`, `import --records` and `[today]` take the same options, and read the same columns."""

import inspect
import json
from datetime import date

import pytest
from openpyxl import Workbook

import orbitspares
from orbitspares.formulation.schema.today_parsing import SHEET_KEYS
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.rosters import read_roster
from orbitspares.readers.today_sheets import with_rows
from tests.element_files import satellite


def written(tmp_path, text):
    path = tmp_path / "fleet.csv"
    path.write_text(text)
    return path


def test_every_option_is_an_argument_of_both_functions_and_a_key_of_today():
    options = vars(RecordOptions()).keys() - {"section"}
    assert options == set(SHEET_KEYS)
    for function in (orbitspares.fit, orbitspares.import_elements):
        assert options <= inspect.signature(function).parameters.keys()


@pytest.mark.parametrize(
    ("heading", "cell", "years"),
    [
        ("design_life_years", "7.5", 7.5),
        ("Design life", "5 years", 5),
        ("Design life", '"7,5"', 7.5),
        ("Design life (months)", "18", 1.5),
        ("Design lifetime (yr)", "30 months", 2.5),
        ("Design life", "", None),
        ("Design life", "TBD", None),
    ],
)
def test_a_design_life_is_read_in_years(tmp_path, heading, cell, years):
    roster = read_roster(written(tmp_path, f"name,launched,{heading}\nA,2020-01-01,{cell}\n"))
    assert (roster.lives[0].design_life_years, roster.warnings) == (years, [])


@pytest.mark.parametrize(
    ("heading", "cell"), [("Design life", "5-7"), ("Design life (days)", "90"), ("retires", "soon")]
)
def test_a_plan_that_cannot_be_read_is_named_and_its_row_kept(tmp_path, heading, cell):
    roster = read_roster(written(tmp_path, f"name,launched,{heading}\nA,2020-01-01,{cell}\n"))
    assert (roster.lives[0].design_life_years, roster.lives[0].retires) == (None, None)
    assert f"{cell!r} under {heading!r} cannot be read" in roster.warnings[0]


def test_the_fleet_carries_design_lives_and_retirements(tmp_path):
    text = "name,plane,launched,design_life_years,retires\nA,1,2020-01-01,12,2031-05-01\nB,1,2021-01-01,,\n"
    first, second = with_rows({"date": date(2026, 1, 1)}, written(tmp_path, text), planes=1)["satellites"]
    assert (first["design_life_years"], first["retires"]) == (12, date(2031, 5, 1))
    assert not second.keys() & {"design_life_years", "retires"}


def test_all_three_give_one_reading_and_each_names_the_mend_in_its_own_terms(tmp_path):
    objects = [satellite(f"T-{n}", 70_000 + n, 1000, 55, 90 * (n // 5)) for n in range(20)]
    (tmp_path / "sky.json").write_text(json.dumps(objects))
    statuses = ["red", "shelved", *["green"] * 18, "phase B"]
    rows = [(f"T-{n}", n % 4 + 1, "01/02/2022", status) for n, status in enumerate(statuses)]
    workbook = Workbook()
    for sheet, kept in ((workbook.active, rows[:3]), (workbook.create_sheet("Now"), rows)):
        for row in [("Name", "Plane", "Up", "Status"), *kept]:
            sheet.append(row)
    workbook.save(path := tmp_path / "fleet.xlsx")
    ways = {
        "fit": lambda **given: (
            (found := orbitspares.fit(path, **given)).satellites
            - sum(each.satellites for each in found.endings)
        ),
        "import": lambda **given: (
            orbitspares.import_elements(
                tmp_path / "sky.json", today=True, records=path, **given
            ).today.satellites
        ),
        "today": lambda **given: len(with_rows({"date": date(2026, 1, 1), **given}, path, 4)["satellites"]),
    }
    options = {
        "columns": "start=Up",
        "sheet": "Now",
        "date_order": "dmy",
        "working": "green",
        "lost": "red",
        "retired": "shelved",
        "not_launched": "phase B",
    }
    for way, working in ways.items():
        assert working(**options) == 18
        for missing in options:
            mend = f'today.{missing} = "' if way == "today" else "--" + missing.replace("_", "-")
            with pytest.raises(orbitspares.InputError, match=mend):
                working(**{option: value for option, value in options.items() if option != missing})


def fleet(tmp_path, cells, planes, nodes=None, **keys):
    rows = [f"S{n},{cell},2022-03-14,{nodes[n] if nodes else ''}\n" for n, cell in enumerate(cells)]
    path = written(tmp_path, "name,plane,launched,node_deg\n" + "".join(rows))
    return with_rows({"date": date(2026, 1, 1), **keys}, path, planes)


@pytest.mark.parametrize(
    ("cells", "planes", "nodes", "numbers"),
    [
        (["B", "a", "Plane C", "parking"], 3, None, [2, 1, 3, "parking"]),
        (["A", "C", "F"], 6, None, [1, 3, 6]),
        (["X", "Y", "Z"], 3, None, [1, 2, 3]),
        (["A", "B", "C"], 3, [100, 340, 220], [1, 3, 2]),
        (["Ring 10", "Ring 9", "Ring 1"], 3, None, [3, 2, 1]),
        (["I", "II", "III", "IV", "V"], 24, None, [1, 2, 3, 4, 5]),
        (["P2", "Plane 1", "3.0"], 3, None, [2, 1, 3]),
    ],
)
def test_planes_may_have_names(tmp_path, cells, planes, nodes, numbers):
    assert [row["plane"] for row in fleet(tmp_path, cells, planes, nodes)["satellites"]] == numbers


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["1", "2", "C"], "'C' is not a plane"),
        (["A", "B", "moving"], "'moving' is not a plane"),
        (["North", "South", "ground"], "'ground' is not a plane"),
        (["A1", "A2", "B1", "B2"], "4 planes are named .* without the slot"),
    ],
)
def test_a_remark_or_a_slot_is_no_plane(tmp_path, cells, words):
    with pytest.raises(orbitspares.InputError, match=words):
        fleet(tmp_path, cells, 3)


def test_a_launch_may_be_booked_to_a_plane_by_its_name(tmp_path):
    booked = fleet(tmp_path, "ABC", 3, booked=[{"to": "C"}, {"to": "parking"}, {"to": 2}])["booked"]
    assert [each["to"] for each in booked] == [3, "parking", 2]


@pytest.mark.parametrize("status", ["", "operational"])
def test_an_end_date_still_to_come_points_to_retires(tmp_path, caplog, status):
    text = f"name,plane,launched,EOL,status\nA,1,2020-01-01,2150-01-01,{status}\n"
    with_rows({"date": date(2026, 1, 1)}, written(tmp_path, text), 1)
    assert "column headed retires" in caplog.text
    caplog.clear()
    mended = with_rows({"date": date(2026, 1, 1)}, written(tmp_path, text.replace("EOL", "retires")), 1)
    assert (mended["satellites"][0]["retires"], caplog.text) == (date(2150, 1, 1), "")
