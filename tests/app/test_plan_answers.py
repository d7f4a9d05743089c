"""What a mission's plan says: its orders, its rule, the years that it misses, and what changed."""

import datetime
import re
from dataclasses import replace

import pytest

from orbitspares import plan
from orbitspares.api.order_changes import last_plan, since_last_plan
from orbitspares.planning.doubts import LivesCase
from orbitspares.planning.planner import MissCause
from orbitspares.results.agenda import agenda
from orbitspares.results.planning import PlannedFleet
from orbitspares.simulation.measurement import NextOrder, Order
from orbitspares.views.orders import quarter_table
from orbitspares.views.policy_summary import in_a_line
from orbitspares.views.report_page.first_page import recommendation
from orbitspares.views.rule_wording import instructions, risks_tables
from tests.app.made_plans import (
    BY_RISK,
    details,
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


def test_an_order_that_is_due_within_the_quarter_has_its_date_and_all_that_it_buys():
    found = retiring_plan()
    text = words(found)
    assert found.orders_now == [] and "No order is due today." in text
    assert "by 2027-04-02, each weighed by its chance, the quarter comes to about 60 M$" in text
    assert "about 2027-02-26 3 primary launches of 4 to planes, and 12 new" in text


@pytest.mark.parametrize(("chance", "said"), [(0.0, "Expect the next in Feb 2027"), (0.3, "about 18 M$")])
def test_a_quarters_total_weighs_each_later_order_by_its_chance(chance, said):
    three = [replace(each, chance_this_quarter=chance) for each in retiring_plan().next_orders[:3]]
    text = words(replace(retiring_plan(), next_orders=three))
    assert said in text and ("; 30 %" in text) == (chance > 0)


def test_builds_are_ordered_beside_launches_and_the_sum_is_theirs():
    found = factory_plan()
    cost = sum(each.cost for each in [*found.orders_now, *found.builds_now])
    assert found.orders_now and re.search(rf"new satellites?, for {cost:,.1f} M\$", words(found))
    assert f"ready by {found.builds_now[-1].ready_date}" in words(found)
    assert sum(float(row[2]) for row in quarter_table(found).rows if row[0] == "today") == pytest.approx(cost)
    # Satellites are paid for when they are built, so a later launch costs only its price.
    assert {each.cost for each in agenda(found) if not each.is_now and each.launcher} == {90}


def test_seats_are_ordered_with_their_satellites_and_each_flight_is_named_once():
    found = rideshare_plan()
    first, second = found.flights_to_book[:2]
    assert f"Order now: {first.seats} seats on 1 flight, and {first.seats} new satellites" in words(found)
    assert words(found).count("2027-10-20") == 1 and str(first.closes_date) in words(found)
    assert str(second.flies_date) in details(found)
    assert [each.flight for each in agenda(found)] == found.flights_to_book


def test_the_rule_by_risk_gives_the_risk_of_the_year_that_it_looks_to():
    found = factory_plan()
    text = details(found)
    assert "the chance that it is short" not in words(found)
    assert "the chance that it is short 65 weeks from now is over 2 %" in text
    assert "the next 221 weeks is over 5 %" in text
    assert "For direct launches, from 2028: 2, 10, then 20 %." in text
    first, last = risks_tables(found.scenario, found.policy)
    assert (first.columns[1:4], first.rows[0][1:4]) == (["2028", "2029", "2030"], ["2", "10", "20"])
    assert (last.columns[-1], last.rows[0][-1]) == ("2043", "20")
    assert "risk about 15 % for direct launches and 5 % for the factory" in in_a_line(found.policy)
    shell = " ".join(instructions(factory(WHOLE_SHELL), found.policy, None))
    assert "fewer than 24 satellites work" in shell and "Launch to a plane when" not in shell


def test_the_first_sentence_says_which_years_are_missed_and_why():
    cause = MissCause("satellite.builds_per_year", "The factory makes 3 a year, and the fleet loses about 4.")
    found = replace(retiring_plan(), status="falls_short", years_out_of_reach=[1, 3, 4], miss_causes=[cause])
    first = (
        "misses the target of 90 % availability in 2027, 2029 and 2030, because the factory makes 3 a year, "
        "and the fleet loses about 4. "
    )
    assert f"{found.name} The plan {first}In simulation it holds in 2028 and 2031." in words(found)
    assert recommendation(found).startswith(f"The plan {first}")
    assert re.findall(r"% (met|missed)", words(found)) == ["missed", "met", "missed", "missed", "met"]
    assert cause.key in details(found)
    fleet = PlannedFleet(
        name="Two",
        status="falls_short",
        annual_cost=2.0,
        intervals={"annual_cost": (1.9, 2.1)},
        annual_cost_without_limits=2.0,
        shells=[replace(found, name="North"), factory_plan()],
        limits=[],
        diagnosis=None,
    )
    assert words(fleet).startswith(f"Two North {first}Otherwise each shell holds")


def test_waived_years_are_neither_met_nor_missed():
    text = words(plan_with(from_today({"service.from_year": 3}), BY_RISK, years_waived=[1, 2]))
    assert "in every year from 2029" in text
    assert re.findall(r"% (met|waived)", text) == ["waived"] * 2 + ["met"] * 3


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
    assert "With the shortest tenth it costs 77 a year, and availability falls to 40.0 % in 2031" in text
    assert "% 80.0 % met 2028" in text


@pytest.mark.parametrize("make", [retiring_plan, factory_plan, rideshare_plan])
def test_an_answer_fits_80_columns_without_the_names_of_variables(make):
    text = str(make())
    assert max(map(len, text.splitlines())) <= 80
    assert len(text.splitlines()) - len(make().by_year) <= 25
    assert not re.search(r"_risk|None|nan", text)


def launch(to, satellites):
    return Order("primary", to, satellites, 10.0, 0, None)


def later(weeks, satellites):
    return NextOrder("primary", "a plane", satellites, 1.0, weeks / 52, (0, 1), None, None, float(weeks < 13))


def test_a_busy_quarter_takes_few_rows():
    now = [launch(plane, plane) for plane in range(1, 9)]
    text = words(
        replace(retiring_plan(), orders_now=now, next_orders=[later(day / 7, 1) for day in range(1, 25)])
    )
    assert "today 8 primary launches of 1 to 8, to planes 1, 2" in text
    assert "from 2027-01-02 24 primary launches of 1 to planes" in text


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
