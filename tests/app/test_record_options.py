"""`fit`, `import --records` and `[today]` take the same options, and read the same columns."""

import inspect
from datetime import date

import pytest

import orbitspares
from orbitspares.formulation.schema.today_parsing import SHEET_KEYS
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.rosters import read_roster
from orbitspares.readers.today_sheets import with_rows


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
    first, second = with_rows({"date": date(2026, 1, 1)}, written(tmp_path, text))["satellites"]
    assert (first["design_life_years"], first["retires"]) == (12, date(2031, 5, 1))
    assert not second.keys() & {"design_life_years", "retires"}
