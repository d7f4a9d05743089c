"""Records as a DataFrame or copied from a web page, and satellites that have several rows."""

import io

import pandas as pd
import pytest

from orbitspares import InputError, fit
from tests.record_files import fitted

AS_OF = {"as_of": "2026-06-30"}
SHEET = """\
name,norad_id,launched,ended
Kite-1,40001,2020-01-15,
Kite-2,,2020-01-15,2023-03-14
Kite-3,40003,2021-05-20,
"""
RIGHT = (1, 3, 2358 + 1154 + 1867)


def counts(found):
    return found.losses, found.satellites, round(found.satellite_years * 365.25)


def dated(frame, **options):
    return frame.assign(**{name: pd.to_datetime(frame[name], **options) for name in ("launched", "ended")})


@pytest.mark.parametrize(
    "dressed",
    [
        lambda frame: frame,
        dated,
        lambda frame: dated(frame, utc=True),
        lambda frame: dated(frame).convert_dtypes(),
        lambda frame: frame.set_index("name"),
        lambda frame: frame.assign(failed=frame["ended"].notna()).iloc[::-1],
    ],
    ids=["text", "timestamps", "zones", "nullable", "index", "flags"],
)
def test_a_dataframe_is_read_as_its_file_is(dressed):
    found = fit(dressed(pd.read_csv(io.StringIO(SHEET))), **AS_OF)
    assert (counts(found), found.warnings, found.columns["name"]) == (RIGHT, [], "name")
    assert found.source == "the DataFrame"


def test_a_dataframe_of_launches():
    frame = pd.DataFrame({"date": pd.date_range("2020", periods=4, freq="90D"), "launcher": "Heron"})
    found = fit(frame.assign(outcome=["success", "failure", "success", "success"]), launcher="heron")
    assert (found.failures, found.launches, found.stand_downs[0].days) == (1, 4, 90)


def test_faults_in_a_dataframe_are_named():
    with pytest.raises(InputError, match=r"(?s)the DataFrame.*line 1: launched: 'soon' is not a date"):
        fit(pd.DataFrame({"launched": ["soon"], "ended": [None]}))
    with pytest.raises(InputError, match="a path or a pandas DataFrame, not a list"):
        fit([1])


@pytest.mark.parametrize("blank", ["\u2014N/a", "\u2013 n/a", "Not applicable"])
def test_what_a_web_page_shows_for_no_date(tmp_path, blank):
    assert counts(fitted(tmp_path, SHEET.replace(",\n", f",{blank}\n"), **AS_OF)) == RIGHT


def test_a_name_is_the_same_however_its_accent_is_stored(tmp_path):
    text = SHEET.replace("Kite-2", "Kite\u0301-2").replace("Kite-", "Kit\u00e9-")
    assert counts(fitted(tmp_path, text, name="kit\u00e9", **AS_OF)) == RIGHT


RETURNS = """\
name,norad_id,designator,start,end,reason
Lark-1,{},{},2020-01-15,2021-05-01,failed
{},{},{},2022-03-01,,
"""


@pytest.mark.parametrize(
    ("cells", "is_one"),
    [
        ((40001, "", "Lark-1", 40001, ""), True),
        ((40001, "", "Renamed", 40001, ""), True),
        (("", "2020-003A", "Lark-1", "", "20003A"), True),
        ((99101, "2020-003A", "Lark-1", 40001, "2020-003A"), True),
        ((40001, "", "Lark-1", 40002, ""), False),
        (("", "", "Lark-1", "", ""), False),
        ((99101, "", "Lark-2", 99101, ""), False),
        ((99999, "", "Lark-1", 99999, ""), False),
        (("", "2020-003", "Lark-1", "", "2020-003"), False),
    ],
)
def test_a_satellite_that_comes_back_is_known_by_its_number_or_designator(tmp_path, cells, is_one):
    found = fitted(tmp_path, RETURNS.format(*cells), **AS_OF)
    assert counts(found) == ((0, 1, 2358) if is_one else (1, 2, 472 + 1582))


def test_a_satellite_that_came_back_twice_is_lost_once(tmp_path):
    spells = [("2020-01-15", "2020-06-01"), ("2021-01-01", "2021-06-01"), ("2022-01-01", "2023-03-14")]
    rows = "".join(f"Kite-2,40002,{start},{end}\n" for start, end in spells)
    assert counts(fitted(tmp_path, SHEET.replace("Kite-2,,2020-01-15,2023-03-14\n", rows), **AS_OF)) == RIGHT


def test_a_life_of_over_twice_the_design_life_names_the_age_of_retirement(command, tmp_path):
    text = "name,launched,ended\n" + "".join(f"M{number},2017-01-15,\n" for number in range(80))

    def warns(**options):
        found = fitted(tmp_path, text, design_life=12.5, **AS_OF, **options)
        return any("satellite.retire_at_years" in each for each in found.warnings)

    assert warns()
    command("init", "reference", "--out", "s.toml")
    path = tmp_path / "s.toml"
    path.write_text(
        path.read_text().replace("[satellite]", "[satellite]\nretire_at_years = 15")
        + "[mission]\nyears = 5\n"
    )
    assert not warns(into=path)
