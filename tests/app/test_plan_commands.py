"""`plan` and its family at the command line, and the digits that they print."""

import json
import re

import pandas as pd
import pytest

from orbitspares.views.plan_wording import share, share_interval, supported, with_interval
from tests.planning.cases import NARROW, polar

QUICK = ("--effort", 0.03, "--jobs", 1)


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.json").write_text(json.dumps(polar(NARROW).to_dict()))
    return "mine.json"


def test_from_a_plan_to_its_simulation(command, mine):
    found = command("plan", mine, *QUICK, "--out", "plan.json", "--trials", "trials", "--json").json
    assert {
        "status",
        "strategy",
        "policy",
        "metrics",
        "intervals",
        "costs",
        "alternatives",
        "parking",
    } <= set(found)
    assert {"interval_weeks", "transfer_weeks", "transfer_fuel_kg", "station_keeping_m_s_per_year"} <= set(
        found["parking"]
    )
    again = command("simulate", mine, "--policy", "plan.json", "--trace", "trace.csv", "--json").json
    assert (again["policy"], set(again["metrics"])) == (found["policy"], set(found["metrics"]))
    assert list(pd.read_csv("trace.csv")) == ["year", "event", "plane_net_stock", "parking_stock"]
    assert "Annual cost" in command("simulate", mine, "--policy", "plan.json", "--runs", 4).stdout
    assert "give it to simulate" in command("evaluate", mine, "--policy", "plan.json", code=2).stderr
    for out in (mine, "trials/plan.parquet"):
        assert (
            "choose another name" in command("plan", mine, "--trials", "trials", "--out", out, code=2).stderr
        )


@pytest.mark.parametrize(
    ("scenario", "lines"), [("reference", 36), pytest.param("starlink", 48, marks=pytest.mark.slow)]
)
def test_a_plan_fits_one_screen_in_plain_words(command, scenario, lines):
    text = command("plan", scenario, "--effort", 0.01).stdout
    assert len(text.splitlines()) <= lines
    assert "Simulated, not proven" in text
    assert not re.search(r"top_up_to|reorder_at|optimal|\de-\d|\d\.\d{4}", text)


def test_no_plan_is_exit_code_1(command, mine):
    assert (
        "No plan was found" in command("plan", mine, *QUICK, "--set", "limits.total_spares=2", code=1).stdout
    )


@pytest.mark.parametrize(
    "arguments",
    [("frontier",), ("value",), ("sweep", "--vary", "costs.satellite=1:2:1")],
    ids=lambda each: each[0],
)
def test_each_study_has_both_models(command, small_file, mine, arguments):
    name, *options = arguments
    assert "--model physical" in " ".join(command(name, small_file, *options).stdout.split())
    text = command(name, mine, *options, "--model", "physical", *QUICK, "--out", "study.json").stdout
    assert "not proven" in " ".join(text.split())
    with open("study.json") as file:
        assert json.load(file)["model"] == "physical"


def test_a_backslash_in_a_fleet_gets_its_hint(command, tmp_path):
    (tmp_path / "fleet.toml").write_text('[[shell]]\nscenario = "shells\\north.toml"\n')
    message = command("plan", "fleet.toml", code=2).stderr
    assert "shell 1: shells\\north.toml: no such file; put a Windows path in single quotes" in message


def test_figures_show_no_digit_that_their_intervals_do_not_support():
    assert (supported(874.4512, (874.31, 874.59)), with_interval(874.4512, (874.31, 874.59))) == (
        "874.5",
        "874.3 to 874.6",
    )
    assert [supported(874.4512, ends) for ends in ((871, 878), (874.4512, 874.4512))] == ["874", "874.5"]
    assert supported(0.004321, (0.0041, 0.0045)) == "0.0043"
    assert (share(0.97999, (0.9796, 0.9804)), share_interval((0.97961, 0.98039))) == (
        "97.99 %",
        "97.96 to 98.04 %",
    )
    assert (share(0.981, (0.97, 0.99)), share(1.0, (0.9991, 1.0))) == ("98 %", "over 99.91 %")


def test_a_study_of_a_mission_answers_for_the_plan_unless_the_paper_is_asked_for(command):
    varied = "sweep", "iridium", "--vary", "costs.satellite=5:5:1", "--set", "mission.years=2", "--json"
    assert command(*varied, *QUICK, "--strategy", "direct").json["model"] == "physical"
    assert command(*varied, "--model", "paper", "--strategy", "direct").json["status"] == "optimal"
    decide = command("--help").stdout.partition("Decide:")[2].partition("\n\n")[0]
    assert {"frontier", "sweep", "value"} <= {line.split()[0] for line in decide.strip().splitlines()}
