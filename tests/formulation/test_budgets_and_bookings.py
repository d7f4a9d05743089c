"""The keys of a budget and of payments, and bookings on a calendar's flights."""

import math
import re

import pytest

from orbitspares import InputError, load_scenario, plan, simulate
from orbitspares.formulation.schema.calendar_checks import flight_of
from orbitspares.formulation.schema.paper_scope import require_mission
from orbitspares.formulation.schema.plausibility import implausible_values
from orbitspares.readers.scenarios import load_fleet
from tests.missions import TODAY, small

ALONE = {"auxiliary": None}
UNDATED = {"today": {"date": TODAY, "age_years": 1}, "primary.flies_every_weeks": 13}
CALENDAR = UNDATED | {"primary.first_flight": "2027-02-01"}  # then 3 May to plane 2, and 2 August to plane 3


def booked(*rows):
    return {
        "today.booked": [dict(zip(("date", "to", "satellites", "cost"), row, strict=False)) for row in rows]
    }


def test_a_budget_goes_by_year_and_is_no_cap_on_mean_usage():
    limits = small({"limits": {"budget": [30, 0, 20], "total_spares": 4}}).limits
    assert [limits.budget_in(year) for year in range(1, 6)] == [30, 0, 20, 20, 20]
    assert limits.in_force() == {"total_spares": 4}
    assert (small({"limits.budget": 9}).limits.budget_in(7), small().limits.budget_in(1)) == (9, math.inf)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"limits.budget": []}, r"limits.budget: must be one sum in M\$, or a list of 1 to 5,000"),
        ({"limits.budget": [30, -1]}, "limits.budget: must be from 0 to"),
        ({"limits.budget": "60 M$"}, "limits.budget: must be a number"),
        ({"costs.paid_on_order": 30}, "costs.paid_on_order: must be a share from 0 to 1, as 0.3 for 30 %"),
        ({"service.miss_weight": 0}, "service.miss_weight: must be greater than 0"),
        ({"search.backup_risk": [0.1, 2]}, "search.backup_risk: 2 is past the limits"),
        ({"search.backup_launch": 0}, "search.backup_launch: 0 is past the limits"),
        (CALENDAR | booked((TODAY, 1, 1)) | {"today.booked.slips": "yes"}, "table 1: slips: must be true"),
    ],
)
def test_faults(overrides, words):
    with pytest.raises(InputError, match=words):
        small(overrides)


@pytest.mark.parametrize(
    ("overrides", "least"),
    [
        ({}, 2 + 3),
        ({"satellite.minimum_build": 4}, 4 * 2 + 3),
        ({"today": {"date": TODAY, "age_years": 1, "ground_spares": 1}}, 3),
        ({"changes": [{"year": 3, "satellite_price": 1}, {"year": 9, "satellite_price": 0}]}, 1 + 3),
        ({"primary.seat_price": 1 / 3}, 2.334),
        (
            {"costs.paid_on_order": 0, "satellite.build_weeks": 20},
            5 / 2,
        ),  # ordered ten weeks before a year ends
        ({"costs.paid_on_order": 0, "satellite.build_weeks": 208, "primary.processing_weeks": 208}, 5 / 4),
    ],
)
def test_a_budget_that_pays_for_no_order_is_refused_with_the_least_that_does(overrides, least):
    require_mission(small(ALONE | overrides | {"limits.budget": [0, least]}))
    words = re.escape(f"cannot pay for one order; the least that can is {least:g} M$")
    with pytest.raises(InputError, match=f"limits.budget: .*{words}"):
        require_mission(small(ALONE | overrides | {"limits.budget": least - 0.01}))


def test_a_budget_must_pay_for_what_is_owed():
    owed = CALENDAR | booked(("2028-03-01", 1, 1, 8), ("2028-12-01", 2, 1, 3), ("2029-02-01", 2, 1, 9))
    owed |= {"today.in_production": [{"date": "2028-02-01", "satellites": 1, "cost": 1}]}
    require_mission(small(owed | {"limits.budget": [5, 12, 9]}))
    with pytest.raises(InputError, match=r"limits.budget: 11 M\$ in year 2 cannot pay the 12 M\$"):
        require_mission(small(owed | {"limits.budget": 11}))


def test_each_shell_of_a_fleet_may_have_a_budget_but_not_the_whole(tmp_path):
    path = tmp_path / "fleet.toml"
    path.write_text(
        '[[shell]]\nscenario = "ageing"\nset = { limits.budget = 90 }\n[[shell]]\nscenario = "oneweb"'
    )
    assert [each.scenario.limits.budget for each in load_fleet(path).members] == [90, None]
    with pytest.raises(InputError, match=r"limits.budget: a whole fleet cannot share one; give each shell"):
        load_fleet(path, {"limits.budget": 500})


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"limits.budget": 6e7}, "limits.budget: 6e+07 is in millions"),
        ({"limits.budget": [30] * 6}, "limits.budget: lists 6 years, but the mission has 5"),
        ({"service.miss_weight": 0.01}, "service.miss_weight: at 0.01"),
        (ALONE | {"search.backup_risk": 0.1}, "search.backup_risk: has no effect"),
        (CALENDAR | booked(("2027-05-03", 1, 1)), "whose nearest goes to plane 2 on 2027-05-03"),
        (CALENDAR | booked(("2027-05-11", 2, 1)), "a launch of its own on 2027-05-11"),
        (CALENDAR | {"today.in_production": [{"date": TODAY, "satellites": 2, "booked": True}]}, "never fly"),
    ],
)
def test_warnings(overrides, words):
    (warning,) = implausible_values(small(overrides))
    assert words in warning


@pytest.mark.parametrize(
    ("date", "to", "flight"),
    [
        ("2027-02-01", 1, 0),  # its booking has closed
        ("2027-04-26", 2, 1),
        ("2027-05-10", 2, 1),
        ("2027-05-11", 2, None),
        ("2027-05-03", 3, None),
        ("2027-05-03", "parking", None),
        ("2031-01-27", 2, 16),
    ],
)
def test_a_booking_is_on_the_flight_to_its_plane_within_a_week(date, to, flight):
    scenario = small(CALENDAR | booked((date, to, 1)))
    assert flight_of(scenario, scenario.today.booked[0]) == flight


def test_bookings_may_fill_a_flight_but_not_overfill_it():
    rows = [("2027-05-03", 2, 4), ("2027-08-02", 3, 6)]
    require_mission(small(CALENDAR | booked(*rows, ("2027-05-04", 2, 2))))
    with pytest.raises(InputError, match=r"tables 1, 3 put 7 satellites on the flight of 2027-05-03.* is 6"):
        require_mission(small(CALENDAR | booked(*rows, ("2027-05-04", 2, 3))))


def test_from_today_a_calendar_needs_its_date_but_a_stored_result_keeps_the_one_it_took(caplog):
    scenario = small(UNDATED)
    with pytest.raises(
        InputError, match=r"primary.first_flight: missing.*add the date of a flight to plane 1"
    ):
        require_mission(scenario)
    require_mission(scenario.updated({"today": None}))
    stored = load_scenario({"format_version": 1, "orbitspares_version": "0", "scenario": scenario.to_dict()})
    require_mission(stored)
    assert stored.primary.first_flight == scenario.primary.processing_weeks
    assert "primary.first_flight: this result has none" in caplog.text


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (UNDATED, "primary.first_flight: missing"),
        (CALENDAR | booked(("2027-05-03", 2, 4), ("2027-05-03", 2, 4)), "put 8 satellites on the flight"),
        ({"limits.budget": 1}, "the least that can is 5 M"),
        (
            {"constellation.planes": 200, "changes": [{"year": 2, "satellites_per_plane": 10_000}]},
            "satellites in one mission are past the limit",
        ),
    ],
)
def test_plan_and_simulate_refuse_what_no_mission_can_fly(overrides, words):
    scenario = small(ALONE | overrides)
    with pytest.raises(InputError, match=words):
        plan(scenario, jobs=1)
    with pytest.raises(InputError, match=words):
        simulate(scenario, "direct_risk=0.1,direct_launch=1", jobs=1)
