"""A plan as a workbook, read back by another library and by LibreOffice."""

import csv
import datetime
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import orbitspares
from orbitspares import InputError
from orbitspares.readers.assumed_keys import assumed_keys
from orbitspares.results.base import as_frame, save_table
from tests.app.made_plans import BY_RISK, factory_plan, from_today, plan_with, rideshare_plan
from tests.missions import TODAY, small
from tests.planning.cases import NARROW, polar, polar_plan
from tests.planning.test_fleets import fleet_file

NAMES = ['=HYPERLINK("x")', "+1", "#N/A", "007", "2027-01-01", "@SUM(A1)"]


def sheets_of(result, path):
    result.save(path)
    book = CalamineWorkbook.from_path(path)
    tables = {
        name: book.get_sheet_by_name(name, load_merged_cells=False).to_python() for name in book.sheet_names
    }
    return {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in tables.items()}


def named_plan():
    fleet = [{"name": name, "plane": at % 3 + 1, "launched": "2024-03-05"} for at, name in enumerate(NAMES)]
    scenario = from_today({"today": {"date": TODAY, "satellites": fleet}})
    return plan_with(scenario, BY_RISK, name="=1+1\x07")


def test_years_orders_and_inputs_are_the_plans_own_numbers_and_dates(tmp_path):
    found = replace(factory_plan(), assumed_keys=["costs.satellite"])
    sheets = sheets_of(found, tmp_path / "plan.xlsx")
    assert list(sheets) == ["Summary", "Orders", "Other orders", "Years", "Fleet", "Inputs", "Notes"]
    summary = {row["Item"]: row["Value"] for row in sheets["Summary"]}
    assert (summary["Cost, M$ a year"], summary["Planned from"]) == (
        pytest.approx(found.metrics.annual_cost),
        TODAY,
    )
    headings = "Spending, mean (M$)", "70th percentile (M$)", "90th percentile (M$)", "Availability"
    assert summary["Discount rate, a year"] == found.scenario.mission.discount_rate
    *years, total = sheets["Years"]
    assert total["Spending, mean (M$)"] == pytest.approx(sum(year.spending for year in found.by_year))
    for row, year in zip(years, found.by_year, strict=True):
        assert row["Starts"] == datetime.date(int(year.label), 1, 1)
        own = year.spending, year.spending_p70, year.spending_p90, year.availability
        assert [row[each] for each in headings] == pytest.approx(own)
    assert [(row["Order on"], row["Satellites"], row["Cost (M$)"]) for row in sheets["Orders"]] == [
        (TODAY, each.satellites, each.cost) for each in [*found.orders_now, *found.builds_now]
    ]
    ordered = [row["Date"] for row in sheets["Other orders"] if row["Status"] == "Ordered already"]
    assert ordered == [each.date for each in found.scenario.today.in_production]
    assert sorted(row["Launched"] for row in sheets["Fleet"]) == sorted(
        each.launched for each in found.scenario.today.satellites
    )
    inputs = {row["Key"]: (row["Value"], row["Source"]) for row in sheets["Inputs"]}
    assert (inputs["costs.satellite"], inputs["primary.price"]) == ((250, "assumed"), (90, "given"))
    assert inputs["satellite.minimum_build"] == (1, "default, or derived")


def test_a_flight_has_its_closing_day(tmp_path):
    found = rideshare_plan()
    sheets = sheets_of(found, tmp_path / "plan.xlsx")
    rows = sheets["Orders"] + sheets["Other orders"]
    assert [(row["Booking closes"], row["Date"], row["Satellites"]) for row in rows] == [
        (each.closes_date, each.flies_date, each.seats) for each in found.flights_to_book
    ]


def test_names_stay_text(tmp_path):
    sheets = sheets_of(named_plan(), tmp_path / "plan.xlsx")
    assert {row["Name"] for row in sheets["Fleet"]} == set(NAMES)
    assert sheets["Summary"][0]["Value"] == "=1+1?"
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}


def test_a_new_mission_and_the_long_run_have_workbooks(tmp_path):
    new = plan_with(small(), BY_RISK | {"start_spares": 1})
    sheets = sheets_of(new, tmp_path / "new.xlsx")
    assert (sheets["Orders"][-1]["Order on (week)"], sheets["Orders"][-1]["Cost (M$)"]) == (
        0,
        new.day_one.cost,
    )
    assert [row["Satellites"] for row in sheets["Fleet"]] == [5, 5, 5]
    assert list(sheets_of(polar_plan(), tmp_path / "long.xlsx")) == ["Summary", "Fleet", "Inputs", "Notes"]


def test_only_a_plan_is_a_workbook(command, tmp_path):
    assert "end the name in .json, .csv" in command("solve", "reference", "--out", "x.xlsx", code=2).stderr
    with pytest.raises(InputError, match=r"\.xlsx"):
        factory_plan().save(tmp_path / "plan.xls")


def test_risks_by_year_and_single_risks_share_a_parquet_column(tmp_path):
    save_table(
        as_frame([{"direct_risk": [0.1, 0.2]}, {"direct_risk": 0.3}, {"direct_at": 1}]),
        tmp_path / "x.parquet",
    )
    first, second, third = pd.read_parquet(tmp_path / "x.parquet")["direct_risk"]
    assert (list(first), list(second), third) == ([0.1, 0.2], [0.3], None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_key_is_assumed_by_the_comment_on_its_line(tmp_path, encoding, line_end):
    lines = [
        "[Costs]  # all assumed, café",
        "Satellite=2#Assumed",
        "# holding_per_year = 1  # assumed",
        "fuel_per_kg = 1  # quoted, not assumed",
        "[ primary ]",
        "price = 3  # from a quote; the rest is assumed",
        "capacity = 3  # assumed",
        "[today]",
        'satellites = "# assumed.csv"',
    ]
    (path := tmp_path / "mine.toml").write_bytes(line_end.join(lines).encode(encoding))
    assert assumed_keys(path, ["primary.capacity"]) == ["costs.satellite", "primary.price"]


def test_a_stored_plan_keeps_its_assumed_keys(tmp_path):
    replace(factory_plan(), assumed_keys=["costs.satellite", "today.date"]).save(tmp_path / "plan.json")
    assert assumed_keys(tmp_path / "plan.json", ["today"]) == ["costs.satellite"]


@pytest.mark.slow
def test_a_fleet_and_a_shell_with_no_plan_are_saved_from_the_command_line(command, tmp_path):
    source = fleet_file(tmp_path, [polar(NARROW), from_today()])
    fleet = orbitspares.plan(source, strategy="direct", effort=0.03, jobs=1)
    sheets = sheets_of(fleet, tmp_path / "fleet.xlsx")
    total = sum(each.metrics.annual_cost for each in fleet.shells)
    assert (sheets["Summary"][2]["Shell"], sheets["Summary"][2]["Value"]) == (
        "Whole fleet",
        pytest.approx(total),
    )
    assert len(sheets["Years"]) == 2 * 5 + 1
    command(
        "plan",
        "oneweb",
        "--set",
        "limits.total_spares=0",
        "--effort",
        0.01,
        "--jobs",
        1,
        "--out",
        "none.xlsx",
        code=1,
    )
    book = openpyxl.load_workbook(tmp_path / "none.xlsx")
    assert book["Summary"]["B3"].value.startswith("No plan was found")
    assert ("assumed", "costs.satellite") in [row[2:] for row in book["Inputs"].values]


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("soffice") is None, reason="LibreOffice is not on PATH")
def test_libreoffice_shows_the_same_figures(tmp_path):
    (found := named_plan()).save(tmp_path / "plan.xlsx")
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true,false,false,-1"
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", as_shown, "plan.xlsx"], cwd=tmp_path, check=True
    )

    def shown(sheet):
        return list(csv.DictReader((tmp_path / f"plan-{sheet}.csv").read_text(encoding="utf-8").splitlines()))

    assert {(row["Name"], row["Launched"]) for row in shown("Fleet")} == {
        (name, "2024-03-05") for name in NAMES
    }
    for row, year in zip(shown("Years")[:-1], found.by_year, strict=True):
        assert float(row["Spending, mean (M$)"]) == pytest.approx(year.spending, abs=0.051)
        assert float(row["Availability"].rstrip("%")) == pytest.approx(100 * year.availability, abs=0.051)
    assert datetime.date.fromisoformat(shown("Orders")[0]["Order on"]) == TODAY
