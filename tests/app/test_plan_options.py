"""How the options, a manifest, a budget and a changing target are shown."""

import re
from dataclasses import replace
from functools import cache

import openpyxl
import pytest

from orbitspares import figures, place, simulate
from orbitspares.views.options import options_part
from tests.app.decisions import BY_RISK, FLEET, by_name, day, fleet, plan_from, row
from tests.app.made_plans import details, plan_with, words
from tests.app.test_plan_workbook import sheets_of

GROWING = {"limits.budget": [30, 40], "changes": [{"date": "2028-07-01", "satellites_per_plane": 6}]}
POOLED = {"service": {"satellites_at_least": 7, "probability": 0.8, "spares_count": True}}


@cache
def with_a_manifest():
    """Its second launch flies as the mission ends, so it buys nothing."""
    return plan_from(fleet(), orders=[row(25, 2), row(154, 6, to=2)])


def test_each_option_has_its_orders_its_money_and_what_it_changes():
    found = with_a_manifest()
    rows = {cells[0]: cells[1:] for cells in options_part([found])[1].rows}
    assert list(rows) == [each.name for each in found.options]
    today = str(sum(each.satellites for each in found.orders_now))
    assert (rows["plan"][:2], rows["wait"][:3]) == ([today, today], ["0", "0", "0"])
    wait = by_name(found)["wait"].change
    assert float(rows["wait"][3].split()[0]) == pytest.approx(wait.total_cost, abs=0.5)
    year, points, *_ = rows["wait"][4].split()
    assert (year, float(points)) == ("2027:", pytest.approx(100 * wait.service, abs=0.5))
    assert len(str(replace(found, suggestions=[])).splitlines()) <= 40


def test_a_row_that_buys_nothing_is_named_and_the_other_changes_are_folded():
    found = with_a_manifest()
    brief = words(found).partition("that pay, each made alone")[2]
    saving = float(re.search(r"2: 6 to plane 2 drop -([\d.]+) ", brief)[1])
    assert 0 < saving <= 6 * (2 + 3)
    assert len(re.findall(r"\d: \d to plane", details(found))) == len(found.suggestions)
    assert len(re.findall(r"\d: \d to plane", brief)) < len(found.suggestions)


def test_the_chart_and_the_workbook_have_each_options_years(tmp_path):
    found = with_a_manifest()
    lines = {each.name: each.y for each in figures.service_by_option(found).data}
    sheets = sheets_of(found, tmp_path / "plan.xlsx")
    for option, line in zip(found.options, sheets["Options"], strict=True):
        own = [year.availability for year in option.by_year]
        assert lines[option.name] == pytest.approx([100 * each for each in own])
        assert [line[f"Availability, {year}"] for year in (2027, 2028, 2029)] == pytest.approx(own)
        assert line["Committed this quarter (M$)"] == pytest.approx(option.committed)
    assert [line["Pays"] == "yes" for line in sheets["Suggestions"]] == [s.pays for s in found.suggestions]


def test_the_workbooks_orders_can_be_edited_and_given_back(tmp_path):
    found = plan_from(fleet())
    found.save(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book["Orders"].append([day(60), "primary", 2, 3])
    book.save(path)
    flown = simulate(fleet(), orders=path, runs=16, jobs=1)
    assert flown.warnings == []
    assert [(each.to, each.satellites, each.cost) for each in flown.orders_now] == [
        (each.to, each.satellites, each.cost) for each in found.orders_now
    ]
    assert f"{day(40)} Primary launch of 3 to plane 2" in words(flown)


def test_a_years_parts_add_up_to_its_spending(tmp_path):
    found = replace(plan_from(fleet()), years_out_of_reach=[2])
    rows = sheets_of(found, tmp_path / "plan.xlsx")["Years"]
    assert [line["Target"] for line in rows] == ["met", "missed", "met", ""]
    for line in rows:
        parts = [line[f"{name} (M$)"] for name in ("Satellites", "Launches", "Holding")]
        assert sum(parts) == pytest.approx(line["Spending, mean (M$)"])
        assert parts[1] == pytest.approx(1.5 * parts[0])


def test_simulate_gives_a_verdict_and_the_lives_of_its_forecast():
    text = words(simulate(fleet(), BY_RISK, runs=256, jobs=1))
    assert "It meets the target of 80 % availability in every year. It costs about" in text
    assert "forecasts with the lives that this scenario states" in text
    text = words(simulate(fleet({"service.availability": 0.7}), "top_up_to=0", runs=1024, jobs=1))
    assert "It misses the target of 70 % availability in 2028 and 2029." in text
    assert "forecasts" not in text


def test_payments_are_drawn_against_the_budget_and_the_target_steps():
    found = plan_with(fleet(GROWING), BY_RISK)
    mean, most, budget = figures.budget_by_year(found).data
    assert (mean.y, budget.y) == (tuple(year.paid for year in found.by_year), (30, 40, 40, 40))
    assert all(paid <= limit for paid, limit in zip(most.y, budget.y, strict=False))
    needed = figures.fan_chart(found).data[-1]
    assert (needed.y, needed.x[1]) == ((8, 12, 12), pytest.approx(2028.5, abs=0.01))
    assert re.findall(r"(?m)^ 202\d +[\d.]+ +(\d+) ", str(found)) == ["8", "12", "12"]


def test_a_payment_never_reads_as_past_its_budget():
    found = plan_with(fleet({"limits.budget": 14.6}), BY_RISK)
    years = [replace(year, paid=14.59) for year in found.by_year]
    assert words(replace(found, by_year=years)).count(" 14.5 14.6 ") == 3


def test_a_deployment_from_empty_planes_is_drawn():
    empty = {"today": {"date": "2027-01-01", "satellites": []}, "constellation.satellites_per_plane": 0}
    found = plan_with(fleet(empty | {"changes": [{"year": 2, "satellites_per_plane": 4}]}), BY_RISK)
    assert "Likely launch" in [each.name for each in figures.flyout(found).data]
    assert figures.constellation(found).data[-1].name.startswith("2 planes of 4")
    assert figures.fan_chart(found).data[-1].y == (0, 8, 8)


def test_a_backup_launch_is_named_so():
    launchers = {"primary.processing_weeks": 60, "auxiliary": {"price": 9, "capacity": 2}}
    launchers["auxiliary"] |= {"processing_weeks": 10, "mean_wait_weeks": 2}
    found = plan_with(fleet(launchers), BY_RISK | {"backup_risk": 0.01, "backup_launch": 2})
    assert {each.launcher for each in found.orders_now} == {"primary", "auxiliary"}
    assert "backup auxiliary launches of 2 to planes 1, 2" in words(found)


def test_a_pooled_fleet_shows_nothing_of_its_planes_service(tmp_path):
    found = plan_from(fleet(POOLED))
    text = details(found) + details(simulate(found.scenario, found.policy, runs=32, jobs=1))
    text += str(sheets_of(found, tmp_path / "plan.xlsx"))
    assert "ime with enough" in text and not re.search(r"(?i)availability|outage|fill rate", text)


def test_place_says_what_it_wrote_and_then_that_nothing_changed(tmp_path):
    (path := tmp_path / "mine.toml").write_text(FLEET)
    found = plan_from(fleet())
    first = found.orders_now[0]
    text = words(place(found, path))
    assert f"for {sum(each.cost for each in found.orders_now):.1f} M$" in text
    assert f"launch of {first.satellites} to plane {first.to}" in text and str(first.ready_date) in text
    assert "already, so it is unchanged" in words(place(found, path))
