"""Reading a manifest, and simulating it."""

import datetime
import math

import pandas as pd
import pytest
from scipy.integrate import quad

from orbitspares import InputError, simulate
from orbitspares.planning.manifest_orders import given_orders
from orbitspares.readers.manifests import read_manifest
from tests.app.decisions import BY_RISK, CALENDAR, FLEET, day, fleet, plan_from, row
from tests.missions import agrees

HEADER = "date,launcher,to,satellites\n"


def read(tmp_path, text, changes=None):
    (path := tmp_path / "manifest.csv").write_text(text)
    rows = read_manifest(path, fleet(changes)).rows
    return [(str(each.date), each.launcher, each.to, each.satellites) for each in rows]


def flown(rows, changes=None, policy=None, runs=32):
    return simulate(fleet(changes), policy, orders=rows, runs=runs, jobs=1)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "2027-09-13,primary,2,3\n2028-01-20,factory,,4\nTotal,,,7\n",
        "Our plan\n\nSatellites;To;Date;Launcher;Note\n3,0;Plane 2;13.09.2027;Primary;a\n;;;;b\n"
        "4;-;20.01.2028;FACTORY;\n",
        "date\tlauncher\tto\tsatellites\n13 Sep 2027\tprimary\tP2\t3\nJanuary 20, 2028\tfactory\tground\t4\n",
    ],
)
def test_a_manifest_is_read_as_people_type_it(tmp_path, text):
    assert read(tmp_path, text) == [("2027-09-13", "primary", 2, 3), ("2028-01-20", "factory", None, 4)]


def test_a_data_frame_serves():
    frame = pd.DataFrame([row(30, 2), row(40, 4, None, "factory")]).astype({"date": "datetime64[ns]"})
    rows = read_manifest(frame, fleet()).rows
    assert [(each.date, each.to, each.satellites) for each in rows] == [(day(30), 1, 2), (day(40), None, 4)]


@pytest.mark.parametrize(
    ("rows", "changes", "fault"),
    [
        ("2027-09-13,primary,3,1", {}, "line 2: to: there is no plane 3; write a number from 1 to 2"),
        ("2027-09-13,primary,,1", {}, "line 2: to: is empty"),
        ("2027-09-13,primary,1,7", {}, "line 2: satellites: primary.capacity is 6"),
        ("2027-09-13,primary,1,1.5", {}, "line 2: satellites: must be a whole number"),
        ("2027-09-13,primry,1,1", {}, "line 2: launcher: 'primry' is unknown; .*primary"),
        ("2027-09-13,auxiliary,1,1", {}, r"line 2: launcher: the scenario has no \[auxiliary\]"),
        ("2027-09-13,factory,1,1", {}, "line 2: to: the factory's satellites stay on the ground"),
        ("2027-09-13,factory,,1", {"satellite.minimum_build": 5}, "minimum_build is 5"),
        ("03/04/2028,primary,1,1", {}, "line 2: date: .*write the year first"),
        ("2028-03,primary,1,1", {}, "line 2: date: .* is not one day"),
        ("2072-09-13,primary,1,1", {}, "line 2: date: .*after the mission's end"),
        ("2027-07-01,primary,1,1", CALENDAR, "no flight goes to plane 1 on 2027-07-01; .* 2027-05-28"),
        ("2027-08-27,primary,1,1", CALENDAR, "no flight goes to plane 1 on 2027-08-27"),
        ("2027-05-28,primary,1,4\n2027-05-28,primary,1,3", CALENDAR, "line 3: .* has 2 of its 6 seats left"),
        (
            "2027-05-28,primary,1,2",
            CALENDAR | {"today.booked": [{"date": "2027-05-28", "to": 1, "satellites": 5}]},
            "line 2: .* has 1 of its 6 seats left",
        ),
        ("2027-05-28,primary,1,1", CALENDAR | {"primary.processing_weeks": 30}, "closed .* 2027-11-26"),
        ("2027-05-28,primary,1,1", CALENDAR | {"satellite.build_weeks": 30}, "line 2: .* 2027-11-26"),
        ("2027-09-13,primary,1,1\n" * 1001, {}, "1,001 rows are past the limit of 1,000"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_row_that_cannot_be_done_is_refused_with_its_line(tmp_path, rows, changes, fault):
    with pytest.raises(InputError, match=fault) as refusal:
        read(tmp_path, HEADER + rows, changes)
    assert refusal.value.source.endswith("manifest.csv")


def test_a_missing_column_is_named(tmp_path):
    with pytest.raises(InputError, match="no column is headed launcher"):
        read(tmp_path, "date,to,satellites\n2027-09-13,1,1\n")


def test_service_and_cost_match_a_closed_form():
    """One satellite, and two more that arrive after a year. All fail at a constant rate."""
    rate, years = 0.4, 3
    changes = {
        "constellation.planes": 1,
        "constellation.satellites_per_plane": 1,
        "primary.mean_wait_weeks": 0,
    }
    changes |= {
        "satellite.failure_rate_per_year": rate,
        "mission.discount_rate": 0,
        "service.availability": 0.85,
    }
    found = flown([row(52, 2)], changes, runs=16384)
    arrives = (day(52) - day(0)).days / 365.25

    def chances(time):
        return [math.exp(-rate * time)] + [math.exp(-rate * (time - arrives))] * 2 * (time > arrives)

    def served(time):
        return 1 - math.prod(1 - each for each in chances(time))

    for year in found.by_year:
        agrees(year, "availability", quad(served, year.year - 1, year.year, points=[arrives])[0], 1e-4)
    spare_years = quad(lambda time: sum(chances(time)) - served(time), 0, years, points=[arrives])[0]
    agrees(found, "annual_cost", (2 * (2 + 3) + 0.1 * spare_years) / years)
    # The three years have 82, 98 and 87 %, against a target of 85 %.
    assert (found.status, found.years_out_of_reach, found.forecast_lives) == ("falls_short", [1], None)


@pytest.mark.parametrize(
    ("rows", "changes", "weeks"),
    [
        ([row(60)], {}, [("primary", 40)]),
        (
            [row(21), row(34, 1, 2)],
            CALENDAR | {"primary.processing_weeks": 18},
            [("primary", 0), ("primary", 16)],
        ),
        ([row(60)], {"satellite.build_weeks": 35}, [("primary", 25)]),
        ([row(60)], {"satellite.build_weeks": 35, "today.ground_spares": 1}, [("primary", 40)]),
        ([row(60, 3)], {"satellite.build_weeks": 30, "satellite.builds_per_year": 13}, [("primary", 22)]),
        (
            [row(60, 2), row(50, 2, None, "factory")],
            {"satellite.build_weeks": 35},
            [("factory", 15), ("primary", 40)],
        ),
    ],
)
def test_each_row_is_ordered_as_late_as_its_date_allows(rows, changes, weeks):
    scenario = fleet(changes)
    orders = given_orders(scenario, read_manifest(rows, scenario).rows)
    assert [(each.launcher, round(each.week)) for _, each in orders] == weeks
    assert not [each for each in flown(rows, changes).warnings if "line" in each]


def test_a_row_that_cannot_be_on_time_is_ordered_today_with_its_earliest_date():
    found = flown([row(10, 2), row(90, 1, 2)], {"satellite.build_weeks": 30})
    assert [(each.satellites, each.ready_date) for each in found.orders_now] == [(2, day(30))]
    (late,) = (each for each in found.warnings if "line" in each)
    assert "line 1" in late and str(day(30)) in late


def test_a_row_that_the_budget_cannot_pay_for_is_named():
    found = flown([row(20, 2), row(30, 2, 2)], {"limits.budget": 12})
    assert [each for each in found.warnings if "line 2" in each and "budget" in each]


def test_nothing_else_is_ordered_unless_a_rule_takes_over():
    alone, followed = (flown([row(30)], policy=policy, runs=256) for policy in (None, BY_RISK))
    assert sum(year.satellites for year in alone.by_year) == 1
    assert sum(year.satellites for year in followed.by_year) > 3
    assert followed.orders_now == []
    assert followed.forecast_lives == "stated"


def test_a_launch_to_parking_needs_its_orbit():
    rows = [row(20, 4, "parking")]
    with pytest.raises(InputError, match=r"line 1: to: .*today\.parking_altitude_km"):
        flown(rows)
    parked, nothing = (flown(each, {"today.parking_altitude_km": 500}, runs=512) for each in (rows, []))
    assert parked.by_year[-1].intervals["availability"][0] > nothing.by_year[-1].intervals["availability"][1]


def test_the_workbooks_orders_can_be_given_back(tmp_path):
    scenario = fleet({"satellite.build_weeks": 40, "today.ground_spares": 1})
    plan = plan_from(scenario, BY_RISK | {"build_risk": 0.1})
    plan.save(tmp_path / "plan.xlsx")
    found = simulate(scenario, orders=tmp_path / "plan.xlsx", runs=32, jobs=1)
    assert plan.orders_now and plan.builds_now
    assert (found.orders_now, found.builds_now) == (plan.orders_now, plan.builds_now)
    assert not [each for each in found.warnings if "line" in each]


def test_the_command_judges_each_year(command, tmp_path):
    (tmp_path / "fleet.toml").write_text(FLEET)
    (tmp_path / "none.csv").write_text(HEADER)
    found = command("simulate", "fleet.toml", "--orders", "none.csv", "--runs", 2048, "--json").json
    # With no resupply a plane of four is whole for 82 % of the first year, and 55 % of the second.
    assert (found["status"], found["years_out_of_reach"]) == ("falls_short", [2, 3])
    assert "--policy" in command("simulate", "fleet.toml", code=2).stderr


def test_a_manifest_needs_a_day_to_count_from():
    with pytest.raises(InputError, match=r"add \[today\]"):
        simulate("reference", orders=[row(30) | {"date": datetime.date(2028, 1, 1)}])
