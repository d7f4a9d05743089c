"""What a mission's plan says: its orders, its rule, the years that it misses, and what changed."""

import datetime
import re
from dataclasses import replace

import pytest

from orbitspares import plan
from orbitspares.api.order_changes import last_plan, since_last_plan
from orbitspares.planning.doubts import LivesCase
from orbitspares.planning.first_year import FirstYearCost
from orbitspares.planning.planner import OutOfReach
from orbitspares.results.agenda import agenda
from orbitspares.results.planning import PlannedFleet
from orbitspares.simulation.measurement import NextOrder, Order
from orbitspares.views.report_page.first_page import recommendation
from orbitspares.views.rule_wording import in_a_line, instructions, risks_tables
from tests.app.made_plans import (
    BY_RISK,
    factory_plan,
    from_today,
    plan_with,
    retiring_plan,
    rideshare_plan,
    words,
)
from tests.missions import TODAY, WHOLE_SHELL, factory
from tests.scenarios import ROOT

SAMPLES = ROOT / "tests" / "samples"


def test_an_order_that_is_due_within_the_quarter_leads_with_its_date():
    found = retiring_plan()
    text = words(found)
    assert found.orders_now == [] and "Nothing" not in text
    assert "by 2027-04-02: 3 launches with 12 satellites, for about 60 M$" in text
    assert text.index("about 2027-02-26 3 primary launches of 4") < text.index("plan costs")


@pytest.mark.parametrize(
    ("chance", "said"), [(0.0, "Nothing needs to be ordered yet"), (0.3, "with a chance of 30 %")]
)
def test_nothing_yet_is_said_only_if_an_order_is_unlikely(chance, said):
    unlikely = [replace(each, chance_this_quarter=chance) for each in retiring_plan().next_orders]
    text = words(replace(retiring_plan(), next_orders=unlikely))
    assert said in text and ("Nothing" in text) == (chance == 0)


def test_builds_are_ordered_beside_launches_and_the_sum_is_theirs():
    found = factory_plan()
    cost = sum(each.cost for each in [*found.orders_now, *found.builds_now])
    assert found.orders_now and f"from the factory, for {cost:,.1f} M$" in words(found)
    assert f"ready by {found.builds_now[-1].ready_date}" in words(found)
    # Satellites are paid for when they are built, so a later launch costs only its price.
    assert {each.cost for each in agenda(found) if not each.is_now and each.launcher} == {90}


def test_each_flight_is_named_once_with_its_seats_and_closing_day():
    found = rideshare_plan()
    first = found.flights_to_book[0]
    assert f"2027-10-20 1 {first.seats} now {first.closes_date}" in words(found)
    assert [each.flight for each in agenda(found)] == found.flights_to_book


def test_the_rule_by_risk_gives_the_risk_of_the_year_that_it_looks_to():
    found = factory_plan()
    text = words(found)
    assert "the chance that it is short 65 weeks from now is over 2 %" in text
    assert "the next 221 weeks is over 5 %" in text
    assert "For direct launches, from 2028: 2, 10, then 20 %." in text
    first, last = risks_tables(found.scenario, found.policy)
    assert (first.columns[1:4], first.rows[0][1:4]) == (["2028", "2029", "2030"], ["2", "10", "20"])
    assert (last.columns[-1], last.rows[0][-1]) == ("2043", "20")
    assert "risk about 15 % for direct launches and 5 % for the factory" in in_a_line(found.policy)
    shell = " ".join(instructions(factory(WHOLE_SHELL), found.policy, None))
    assert "fewer than 24 satellites work" in shell and "Launch to a plane when" not in shell


def test_missed_years_are_counted_first_and_listed_once():
    missed = [OutOfReach(year, {"availability": 0.5}) for year in (1, 2)]
    found = replace(retiring_plan(), years_out_of_reach=[1, 2], out_of_reach=missed)
    text = words(found)
    assert "missed in 2 of 5 years" in text.partition(".")[0]
    assert text.lower().count("no plan tried") == 1 and "and holds" not in text
    assert (
        "misses the target of 90 % availability in 2 of 5 years" in recommendation(found).partition(". ")[0]
    )
    assert re.findall(r"(20\d\d)\*", text) == ["2027", "2028"]
    fleet = PlannedFleet(
        name="Two",
        status="holds",
        annual_cost=2.0,
        intervals={"annual_cost": (1.9, 2.1)},
        annual_cost_without_limits=2.0,
        shells=[replace(found, name="North"), factory_plan()],
        limits=[],
        diagnosis=None,
    )
    assert words(fleet).startswith("Two The target is missed in 2 of 5 years for North.")


def test_waived_years_and_the_cost_of_the_first_year_are_said():
    found = plan_with(from_today({"service.from_year": 3}), BY_RISK, years_waived=[1, 2])
    text = words(replace(found, first_year_cost=FirstYearCost(3, found, 4.26)))
    assert "in every year from 2029" in text and "No target applies before 2029" in text
    assert "as early as 2029 adds about 4.3 M$ a year" in text and "service.from_year = 4" in text


def test_the_short_case_stands_beside_the_mean():
    found = retiring_plan()
    years = [
        replace(
            each, availability=0.9 - each.year / 10, intervals=each.intervals | {"availability": (0.3, 0.302)}
        )
        for each in found.by_year
    ]
    intervals = {"annual_cost": (76.0, 78.0), "availability": (0.59, 0.61)}
    text = words(
        replace(
            found, lives_cases=[LivesCase("short", 10, 2.5, 77.0, {"availability": 0.6}, intervals, years)]
        )
    )
    assert "With short ones it costs 77, and availability is 40.0 % in 2031" in text
    assert "Short 2.5 years 77 60 % 40.0 % in 2031" in text and "% (80.0 %) 2028" in text


@pytest.mark.parametrize("make", [retiring_plan, factory_plan, rideshare_plan])
def test_an_answer_fits_80_columns_without_the_names_of_variables(make):
    text = str(make())
    assert max(map(len, text.splitlines())) <= 80
    assert not re.search(r"_risk|None|nan", text)


def launch(to, satellites):
    return Order("primary", to, satellites, 10.0, 0, None)


def later(weeks, satellites):
    return NextOrder("primary", "a plane", satellites, 1.0, weeks / 52, (0, 1), None, None, float(weeks < 13))


def test_a_busy_quarter_takes_few_rows_and_says_that_its_list_is_cut():
    now = [launch(plane, plane) for plane in range(1, 9)]
    text = words(
        replace(retiring_plan(), orders_now=now, next_orders=[later(day / 7, 1) for day in range(1, 25)])
    )
    assert "2027-01-01 8 primary launches of 1 to 8, to planes 1, 2" in text
    assert "from 2027-01-02 24 primary launches of 1 to planes" in text
    assert "There may be more" in text and "There may be more" not in words(retiring_plan())


def test_the_changes_pair_the_last_orders_with_bookings_and_then_with_new_orders():
    last = replace(
        retiring_plan(),
        orders_now=[launch(1, 2), launch(2, 1), launch("parking", 6)],
        next_orders=[later(14, 1), later(20, 2), later(50, 1), later(90, 1)],
    )
    today = {
        "date": "2027-04-02",
        "age_years": 3.25,
        "booked": [{"date": "2027-07-01", "to": 1, "satellites": 2}],
    }
    now = replace(
        last,
        scenario=from_today({"today": today}),
        orders_now=[launch(3, 1), launch(3, 3)],
        next_orders=[later(8, 1), later(60, 1)],
    )
    since = since_last_plan(last_plan(last.to_dict()), now)
    assert since.date == TODAY
    assert [(each.change, each.to, each.satellites_before, each.satellites) for each in since.orders] == [
        ("placed", 1, 2, 2),
        ("unchanged", 3, 1, 1),
        ("earlier", 3, 2, 3),
        ("later", "a plane", 1, 1),
        ("dropped", "parking", 6, None),
    ]
    text = words(replace(now, since_last_plan=since))
    assert "Placed since: the primary launch of 2 to plane 1." in text
    assert "Dropped: the primary launch of 6 to parking, which was due on 2027-01-01." in text
    assert since.orders[1].date == datetime.date(2027, 4, 2)


@pytest.mark.parametrize("make", [retiring_plan, factory_plan, rideshare_plan])
def test_a_plan_does_not_differ_from_itself(make):
    since = since_last_plan(last_plan(make().to_dict()), make())
    assert {each.change for each in since.orders} == {"unchanged"}
    assert "as it expected" in words(replace(make(), since_last_plan=since))


@pytest.mark.parametrize(
    ("path", "has_orders"),
    [
        ("release_0a5d599/results/plan_today.json", True),
        ("release_a74cc55/results/plan_mission.json", False),
        ("release_a74cc55/results/report.json", False),
    ],
)
def test_the_last_plan_may_be_of_any_release(path, has_orders):
    since = since_last_plan(last_plan(SAMPLES / path), retiring_plan())
    assert (since.orders is not None) == has_orders
    assert "The last plan" in words(replace(retiring_plan(), since_last_plan=since))
    assert last_plan("direct_at=0,direct_launch=1") is None


@pytest.mark.slow
def test_start_from_tells_an_order_that_was_booked_since(tmp_path):
    options = {"strategy": "direct", "effort": 0.03, "jobs": 1}
    (first := plan(from_today(), **options)).save(tmp_path / "plan.json")
    booked = [
        {"date": "2027-07-01", "to": each.to, "satellites": each.satellites} for each in first.orders_now
    ]
    today = {"date": "2027-02-01", "age_years": 3.08, "booked": booked}
    second = plan(from_today({"today": today}), start_from=tmp_path / "plan.json", **options)
    changes = second.to_dict()["since_last_plan"]["orders"]
    placed = sorted(each["to"] for each in changes if each["change"] == "placed")
    assert placed == sorted(each["to"] for each in booked) != []


@pytest.mark.slow
def test_a_first_year_that_only_a_dear_launcher_can_hold_has_its_price():
    launchers = {"primary.processing_weeks": 96, "primary.mean_wait_weeks": 2}
    launchers["auxiliary"] = {"price": 40, "capacity": 4, "processing_weeks": 48, "mean_wait_weeks": 2}
    scenario = from_today(launchers | {"today": {"date": TODAY, "age_years": 4}, "mission.years": 3})
    options = {"strategy": "direct", "rule": "risk", "effort": 0.03, "jobs": 1}
    found = plan(scenario, **options)
    waived = plan(scenario, overrides={"service.from_year": 3}, **options)
    assert (found.years_out_of_reach, found.first_year_cost.year) == ([1], 2)
    saving = found.metrics.annual_cost - waived.metrics.annual_cost
    assert found.first_year_cost.added_cost == pytest.approx(saving, rel=0.1)
    assert "Meeting the target as early as 2028 adds about" in words(found)
    assert waived.first_year_cost is None
