"""From records to rates, and from rates into a scenario."""

import json
import re
from datetime import date

import numpy as np
import pytest

from orbitspares import InputError, load_scenario
from orbitspares.api import fitting
from orbitspares.readers.scenarios import shipped
from orbitspares.views.survival_figure import survival
from tests.record_files import censored, sheet
from tests.scenarios import ROOT

OWN = """\
Satellite,Launch date,End date,Reason
A,2020-01-02,,
B,2020-01-02,2021-01-02,power failure
C,2020-01-02,2022-01-02,Retired
D,2020-01-02,2023-01-02,retired after a wheel anomaly
E,2022-01-02,,
"""
OWN_DAYS = 1461 + 366 + 731 + 1096 + 730
GCAT = """\
#JCAT\tName\tLDate\tTOp\tProgram
# Updated 2024 Jan  2 2329:45
S1\t"Big Al\t2020 Jan  2 \t*\tDemo 1
S2\tDemo-2\t2020 Jan  2 \t2020 Jul?\tDemo 1
S3\tDemo MFS\t2020 Jan  2 \t2020 Jan\tDemo 1
S4\tPathfinder\t2020 Jan  2 \t2020 Feb  1\tDemo 2
S5\tOther\t2020 Jan  2 \t2021 Q3\tOther
"""
SATCAT = """\
OBJECT_NAME,OBJECT_ID,NORAD_CAT_ID,OBJECT_TYPE,OPS_STATUS_CODE,LAUNCH_DATE,DECAY_DATE
DEMO-1,2020-001A,1,PAY,+,2020-01-02,
DEMO-2,2020-001B,2,PAY,D,2020-01-02,2021-01-02
DEMO-3,2020-001C,3,PAY,-,2020-01-02,
DEMO,2020-001D,4,R/B,D,2020-01-02,2020-01-09
"""
LAUNCHES = "#Launch_Tag\tLaunch_Date\tName\tLV_Type\tLaunch_Code\n" + "".join(
    f"L{tag}\t2020 {day}\tPayload {number}\t{launcher}\t{code}\n"
    for number, (tag, day, launcher, code) in enumerate(
        [
            (1, "JAN 1 1200", "DART", "OF"),
            (1, "Jan  1 1200", "Dart", "OF"),
            (2, "Jan 15 1200", "Dart", "OS75"),
            (3, "Jan 20 1200", "Heavy", "OF"),
            (4, "Feb  1 1200", "Dart", "OF40"),
            (5, "Feb  9 1200", "Dart", "OE"),
            (6, "Feb 29 1200", "Dart 2", "DS"),
            (7, "Mar  9 1200", "Dart", "OF"),
        ]
    )
)


@pytest.fixture
def fit(tmp_path):
    def call(text, encoding="utf-8", **options):
        (tmp_path / "records.csv").write_bytes(text.encode(encoding))
        dated = {} if "# Updated" in text else {"as_of": "2024-01-02"}
        return fitting.fit(tmp_path / "records.csv", **dated | options)

    return call


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "mine.toml").write_bytes(shipped("scenarios")["reference"].read_bytes())
    return tmp_path / "mine.toml"


def counts(found):
    return found.satellites, found.losses, round(found.satellite_years * 365.25)


def test_survivors_and_the_retired_are_censored(fit):
    found = fit(OWN)
    assert counts(found) == (5, 2, OWN_DAYS)
    assert found.failure_rate_per_year == pytest.approx(2 * 365.25 / OWN_DAYS)
    assert (found.weibull, found.wear_out, found.warnings) == (None, None, [])
    assert counts(fit(OWN, retired="anomaly")) == (5, 1, OWN_DAYS)
    assert counts(fit(OWN, as_of=date(2021, 6, 1))) == (4, 1, 3 * 516 + 366)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Fleet, 2024\n\n" + OWN.replace(",", ";").replace("\n", ";;\r\n"), {"encoding": "utf-16"}),
        (OWN.replace(",,", ",n/a,active").replace("Launch date", "Date of Launch (UTC)"), {}),
        (re.sub(r"(\d{4})-01-02", r"2 Jan \1", OWN), {}),
        (re.sub(r"20(\d\d)-01-02", r"1/2/\1", OWN), {"date_order": "mdy"}),
        (
            OWN.replace("Launch date,End date", 'Up,"Down, at last"'),
            {"columns": "start=up,end=Down, at last"},
        ),
        (OWN.replace("Reason", "Reason,Retired on").replace("2022-01-02,Retired", ",,2022-01-02"), {}),
    ],
    ids=range(6),
)
def test_other_savings_give_the_same(fit, text, options):
    assert counts(fit(text, **options)) == (5, 2, OWN_DAYS)


def test_words_at_odds_with_the_count_are_pointed_out(fit):
    found = fit(OWN.replace("Reason", "Notes"))
    assert (found.losses, "--columns reason=HEADING" in found.warnings[0]) == (3, True)
    found = fit(OWN.replace(",,", ",,wheel fault", 1).replace(",,\n", ",,retiring in 2030\n"))
    assert (counts(found), "a fault but no end date (1, such as A)" in found.warnings[0]) == (
        (5, 2, OWN_DAYS),
        True,
    )


def test_rows_without_names_may_be_alike(fit):
    assert counts(fit("Launched,Lost\n" + "2023-01-02,\n" * 3)) == (3, 0, 3 * 365)


def test_rows_set_aside_are_named(fit):
    extra = "E,2022-01-02,,\nF,TBD,,\nG,2021-05-01,2020-05-01,\n"
    extra += "H,2020-01-02,2020-01-02,launch failure\nI,2024-06-01\n"
    found = fit(OWN + extra)
    assert counts(found) == (5, 2, OWN_DAYS)
    assert [(each.line, each.name) for each in found.set_aside] == list(
        zip(range(7, 12), "EFGHI", strict=True)
    )
    assert "(ends before it starts): G" in " ".join(str(found).split())
    assert "too low" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (OWN.replace("2021-01-02", "01/02/2021"), {}, r"line 3, End date: '01/02/2021'.*--date-order"),
        (re.sub(r"202[1-3]-01-02", "44197", OWN), {}, "format its column as dates"),
        ("Name,Launch,End\nA,2020-01-02,\nB,2020-01-02,last May\n", {}, "line 3: End: 'last May'"),
        (OWN.replace("End date", "Until"), {}, "Until.*--columns"),
        (OWN.replace("Reason", "Failure date"), {}, "could each be the end"),
        (OWN.replace("power", '"power'), {}, "close it"),
        (OWN, {"columns": {"reason": "Why"}}, "no column is headed 'Why'"),
        (OWN, {"name": "Z"}, "name: no row matches"),
        (OWN, {"as_of": "2019-01-01"}, "no satellite had started"),
        (OWN, {"launcher": "Dart"}, "launcher: is for a log of launches"),
        (GCAT, {"as_of": "2024-06-01"}, "cannot reach past 2024-01-02"),
        (LAUNCHES, {}, "--launcher NAME, such as Dart"),
    ],
    ids=range(12),
)
def test_faults_name_the_file_and_the_mend(fit, text, options, words):
    with pytest.raises(InputError, match=rf"(?s)records.csv.*{words}"):
        fit(text, **options)


def test_a_stale_sheet_counted_to_today_says_so(fit):
    found = fit(OWN, as_of=None)
    assert found.as_of_from == "clock"
    assert found.as_of in str(found)
    assert "The last date in these rows is 2023-01-02" in found.warnings[0]


def test_gcat(fit):
    found = fit(GCAT, name="demo", exclude="path*er")
    assert counts(found) == (2, 1, 1461 + 196)
    assert (found.as_of, found.not_matching) == ("2024-01-02", 1)
    assert [each.name for each in found.set_aside] == ["Demo MFS", "Pathfinder"]
    assert "McDowell" in found.source


def test_a_satcat_counts_the_dead_in_orbit_and_warns_of_decay(fit):
    found = fit("# Updated 2024-01-02\n" + SATCAT)
    assert (found.satellites, found.losses) == (3, 2)
    assert found.satellite_years * 365.25 == pytest.approx(1461 + 366 + 1461 / 2)
    assert "Decay is not the end of service" in found.warnings[0]


def test_a_sheet_gives_back_the_lives_it_was_made_from(fit):
    found, (ages, lost) = fit(sheet(3, 600, 0.05)), censored(3, 600, 0.05)
    assert (found.losses, found.satellite_years) == (lost.sum(), pytest.approx(ages.sum(), rel=1e-4))
    assert (found.bursts, found.launch_bursts, found.wear_out.supported) == ([], [], False)


def test_bursts_are_pointed_out_unless_marked_as_retired(fit):
    text = sheet(3, 200, 0.05).replace("End date", "End date,Reason")
    retirements = "".join(f"R{n},2019-01-01,2024-05-{n + 1:02},REASON\n" for n in range(25))
    (burst,) = fit(text + retirements).bursts
    assert (burst.when, burst.losses >= 25) == ("2024 Q2", True)
    assert fit(text + retirements.replace("REASON", "decommissioned")).bursts == []
    bad_batch = "".join(f"B{n},2022-02-03,2022-02-06\n" for n in range(8))
    assert "8 from 2022-02-03" in fit(text + bad_batch).warnings[-1]


def test_a_launch_log(fit, scenario):
    with pytest.raises(InputError, match="--section primary or auxiliary"):
        fit(LAUNCHES, launcher="dart", into=scenario)
    found = fit(LAUNCHES, launcher="dart", into=scenario, section="auxiliary")
    assert (found.launches, found.failures, found.groups) == (5, 3, {"Dart": 4, "Dart 2": 1})
    assert [each.days for each in found.stand_downs] == [14, 28, None]
    assert [each.name for each in found.set_aside] == ["L5"]
    changes = {"auxiliary.failure_probability": 0.6, "auxiliary.stand_down_weeks": 3}
    assert load_scenario(scenario) == load_scenario("reference", changes)


def test_into_counts_each_loss_once_and_keeps_the_authors_words(fit, scenario):
    original = scenario.read_text()
    worn = fit(sheet(1, 1000, 0.04, 4, 6), into=scenario)
    satellite, (ages, _) = load_scenario(scenario).satellite, censored(1, 1000, 0.04, 4, 6)
    hazard = (
        satellite.failure_rate_per_year * ages + (ages / satellite.wear_out_years) ** satellite.wear_out_shape
    )
    assert hazard.sum() == pytest.approx(worn.losses, rel=0.005)

    steady = fit(OWN, into=scenario)
    assert load_scenario(scenario).satellite.wear_out_years is None
    assert "wear-out is removed" in steady.warnings[-1]
    rate, spread, reach = (each for each in scenario.read_text().splitlines() if each not in original)
    assert re.fullmatch(
        r"failure_rate_per_year = 0.1666  # fitted: 95 %[^|]*records.csv \| of one satellite", rate
    )
    assert (spread.split()[0], reach.split()[0]) == ("failure_rate_spread", "records_reach_years")
    assert len(scenario.read_text().splitlines()) == len(original.splitlines()) + 2


def test_with_no_losses_the_bound_is_given_and_written(fit, scenario):
    found = fit(OWN, name="A", into=scenario)
    assert found.interval == pytest.approx((0, -np.log(0.025) / 4))
    assert "under 0.922 a year" in str(found)
    assert load_scenario(scenario).satellite.failure_rate_per_year == 0.9222


def test_into_keeps_a_files_case_line_ends_and_mark(fit, scenario):
    scenario.write_text(
        scenario.read_text().replace("failure_rate", "Failure_Rate"), "utf-8-sig", newline="\r\n"
    )
    fit(OWN, into=scenario)
    content = scenario.read_bytes()
    assert content.startswith(b"\xef\xbb\xbf") and content.count(b"\n") == content.count(b"\r\n")
    assert b"Failure_Rate_per_year = 0.1666" in content


def test_a_files_name_stays_a_comment_and_a_reason_stays_text(tmp_path, scenario):
    records = tmp_path / "a\nplanes = 1.csv"
    records.write_text(OWN.replace("power failure", "<img src=x>"))
    fitting.fit(records, as_of="2024-01-02", into=scenario, figure=tmp_path / "curve.html")
    keys = {"failure_rate_per_year": 0.1666, "failure_rate_spread": 3.612, "records_reach_years": 4}
    changes = {f"satellite.{key}": value for key, value in keys.items()}
    assert load_scenario(scenario) == load_scenario("reference", changes)
    page = (tmp_path / "curve.html").read_text(encoding="utf-8")
    assert "&lt;img src=x&gt;" in page and "<img src=x>" not in page


@pytest.mark.parametrize(("old", "new"), [("planes = 40", "planes = -1"), ("price = 7.5", "price = 7,5")])
def test_nothing_is_written_beside_a_scenario_that_cannot_be_updated(fit, scenario, old, new):
    scenario.write_text(broken := scenario.read_text().replace(old, new))
    with pytest.raises(InputError, match=r"mine\.toml"):
        fit(OWN, into=scenario, figure=scenario.with_suffix(".html"))
    assert (scenario.read_text(), scenario.with_suffix(".html").exists()) == (broken, False)


@pytest.mark.parametrize("inline", [True, False])
def test_a_section_without_a_heading_has_no_room_for_the_source(fit, scenario, inline):
    above, keys, below = re.split(r"\[satellite\]\n|(?=\[costs\])", scenario.read_text())
    pairs = re.findall(r"(?m)^\w+ = \S+", keys)
    moved = (
        f"satellite = {{ {', '.join(pairs)} }}"
        if inline
        else "\n".join(f"satellite.{each}" for each in pairs)
    )
    scenario.write_text(f"{moved}\n{above}{below}")
    with pytest.raises(InputError, match=r"under a \[satellite\] heading"):
        fit(OWN, into=scenario)


def test_the_figure_draws_the_curve_and_each_law(fit):
    found = fit(sheet(1, 400, 0.04, 4, 6))
    traces = {trace.name: trace for trace in survival(found).data}
    assert list(traces["Records (Kaplan-Meier)"].y) == found.table.surviving.tolist()
    joint = traces["Constant rate and wear-out"]
    assert np.interp(5, joint.x, joint.y) == pytest.approx(np.exp(-0.2 - (5 / 6) ** 4), abs=0.05)


def test_the_command_on_the_example(command):
    document = json.loads(
        command("fit", str(ROOT / "examples" / "records.csv"), "--name", "demo", "--json").stdout
    )
    assert (document["satellites"], document["losses"], document["as_of"]) == (72, 16, "2026-03-01")
    assert document["interval"][0] < document["failure_rate_per_year"] < document["interval"][1]
    assert document["weibull"].keys() >= {"shape", "scale_years"}
    assert document["survival"][0]["surviving"] == 1
