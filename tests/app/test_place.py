"""Placing a plan's orders in its scenario."""

import random
from collections import Counter
from functools import cache

import pytest
import tomlkit

from orbitspares import InputError, load_scenario, place, simulate
from orbitspares.api.order_changes import since_last_plan
from orbitspares.api.plans_acted_on import without_spares_taken
from orbitspares.formulation.schema.calendar_checks import flight_of
from orbitspares.formulation.top_up.costs import annuity_years
from orbitspares.simulation.missions.costs import year_weights
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from tests.app.decisions import BY_RISK, CALENDAR, FLEET, by_name, day, fleet, plan_from, row
from tests.missions import DIRECT

STOCKED = FLEET + "ground_spares = 3  # in the clean room\n"


@cache
def stocked_plan():
    return plan_from(fleet({"today.ground_spares": 3}))


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "fleet.toml").write_text(STOCKED)
    return path


def saved(scenario, path):
    path.write_text(tomlkit.dumps(_without_none(scenario.to_dict())))
    return path


def _without_none(value):
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return list(map(_without_none, value)) if isinstance(value, list | tuple) else value


def test_orders_become_bookings_and_take_their_ground_spares(path, command):
    plan = stocked_plan()
    plan.save("plan.json")
    placed = command("place", "plan.json", "--into", path, "--json").json
    today = load_scenario(path).today
    launched = sum(each.satellites for each in plan.orders_now)
    assert launched >= 2
    assert [(each.to, each.satellites) for each in today.booked] == [
        (each.to, each.satellites) for each in plan.orders_now
    ]
    assert all(each.slips and abs((each.date - day(20)).days) <= 1 for each in today.booked)
    assert today.ground_spares == placed["ground_spares"] == max(3 - launched, 0)
    assert placed["committed"] == 3 * launched + 2 * max(launched - 3, 0)
    assert path.read_text().startswith(STOCKED.replace("= 3  #", f"= {today.ground_spares}  #"))


def test_placing_twice_changes_nothing(path):
    assert place(stocked_plan(), path).changed
    once = path.read_bytes()
    assert not place(stocked_plan(), path).changed
    with pytest.raises(InputError, match="plan is placed already"):
        place(stocked_plan(), path, option="more")
    assert path.read_bytes() == once


def test_each_option_places_its_own_orders(path):
    assert not place(stocked_plan(), path, option="wait").changed
    assert path.read_text() == STOCKED
    booked = place(stocked_plan(), path, option="half").scenario.today.booked
    assert 2 * sum(each.satellites for each in booked) == sum(
        each.satellites for each in stocked_plan().orders_now
    )


@pytest.mark.parametrize(
    ("old", "new", "option", "fault"),
    [
        (
            "2027-01-01",
            "2027-04-01",
            "plan",
            "today.date: is 2027-04-01, but the plan was made for 2027-01-01",
        ),
        ("planes = 2", "planes = 3", "plan", "constellation.planes: the plan was made for another fleet"),
        ("age_years = 1", "age_years = 2", "plan", "today.age_years: the plan was made for another fleet"),
        ("ground_spares = 3", "ground_spares = 9", "plan", "today.ground_spares: changed since"),
        ("", "", "meet", "has no option 'meet'; use one of plan, wait, half, more"),
    ],
)
def test_another_date_or_fleet_is_refused_and_the_file_stays(path, old, new, option, fault):
    path.write_text(text := STOCKED.replace(old, new))
    with pytest.raises(InputError, match=fault):
        place(stocked_plan(), path, option=option)
    assert path.read_text() == text


OLD = "date = 2029-06-01, to = 2, satellites = 1"


@pytest.mark.parametrize(
    "text",
    [
        FLEET + f"booked = [{{{OLD}}}]  # ours\n",
        FLEET + "\n[[today.Booked]]  # ours\n" + OLD.replace(", ", "\n"),
        FLEET + "\n[today.booked]\n" + OLD.replace(", ", "\n") + "\n# ours\n",
        f"today = {{date = 2027-01-01, age_years = 1, booked = [{{{OLD}}}]}}  # ours\n"
        + FLEET.split("[today]")[0],
        (FLEET + f"booked = [{{{OLD}}}]  # ours\n").replace("\n", "\r\n"),
        FLEET + f"booked = {{{OLD}}}  # ours\n",
        "today.date = 2027-01-01  # ours\ntoday.age_years = 1\n"
        f"today.booked = [{{{OLD}}}]\n" + FLEET.split("[today]")[0],
    ],
    ids=["inline list", "capitals", "single brackets", "inline table", "crlf", "one inline", "dotted"],
)
def test_any_layout_keeps_its_bookings_and_comments(path, text):
    path.write_bytes(text.encode())
    placed = place(booked_plan(), path)
    after = path.read_bytes().decode()
    assert load_scenario(path).today == placed.scenario.today
    assert len(placed.scenario.today.booked) == 1 + len(booked_plan().orders_now)
    assert all(comment in after for comment in ("# ours", "# from our records", "# Two planes"))
    assert ("\r\n" in text) == (after.count("\r\n") == after.count("\n"))


@cache
def booked_plan():
    return plan_from(fleet({"today.booked": [{"date": "2029-06-01", "to": 2, "satellites": 1}]}))


def random_case(seed):
    """A fleet and a rule, with any of a factory, a calendar, parking, ground spares and terms of payment."""
    draw = random.Random(seed)
    changes = {
        "constellation.planes": draw.randint(1, 3),
        "satellite.failure_rate_per_year": draw.uniform(0.1, 0.3),
        "satellite.build_weeks": draw.choice([0, 12, 45]),
        "satellite.builds_per_year": draw.choice([None, 12, 26]),
        "satellite.minimum_build": draw.choice([1, 1, 4]),
        "primary.capacity": draw.choice([2, 6]),
        "primary.failure_probability": draw.choice([0, 0.1]),
        "costs.paid_on_order": draw.choice([1, 1, 0.4]),
        "mission.discount_rate": 0,
        "today.ground_spares": draw.choice([0, 1, 5]),
        "today.in_production": [{"date": day(draw.randint(5, 60)), "satellites": 3}] * draw.randint(0, 1),
        "service.availability": 0.05,
    }
    policy = DIRECT | {"direct_risk": draw.choice([0.02, 0.1])}
    if seed % 3 == 1:
        changes |= CALENDAR
    elif seed % 3 == 2:
        policy = {"parking_orbits": 1, "parking_altitude_km": 500, "top_up_risk": 0.1, "parking_risk": 0.2}
        policy["parking_launch"] = changes["primary.capacity"]
    builds_ahead = draw.random() < 0.4
    return fleet(changes), policy | ({"build_risk": 0.2} if builds_ahead else {})


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 48))]
)
def test_after_placing_the_rule_orders_no_more_and_only_what_was_paid_is_saved(seed, tmp_path):
    scenario, policy = random_case(seed)
    path = saved(scenario, tmp_path / "fleet.toml")
    placed = place(plan_from(load_scenario(path), policy, runs=64), path)
    after = load_scenario(path)
    first, second = (simulate(each, policy, runs=4096, jobs=1) for each in (scenario, after))
    assert (second.orders_now, second.builds_now) == ([], [])
    for one, other in zip(first.by_year, second.by_year, strict=True):
        errors = [each.estimates["availability"].standard_error for each in (one, other)]
        assert other.availability == pytest.approx(one.availability, abs=4 * sum(errors) + 0.003)
    saving = placed.paid * year_weights(scenario)[0] / annuity_years(scenario.mission)
    errors = [each.estimates["annual_cost"].standard_error for each in (first, second)]
    assert first.metrics.annual_cost - second.metrics.annual_cost == pytest.approx(
        saving, abs=4 * sum(errors)
    )
    flights = [flight_of(after, each) for each in after.today.booked]
    assert all((flight is None) == (seed % 3 != 1) for flight in flights)


def test_a_full_flight_is_not_booked_again(path):
    path.write_text(
        FLEET.replace("capacity = 6", "capacity = 1\nflies_every_weeks = 13\nfirst_flight = 2027-05-28")
    )
    plan = plan_from(load_scenario(path), BY_RISK | {"direct_risk": 0.001}, missed=(1, 2, 3))
    assert [(each.flight, each.satellites) for each in plan.orders_now] == [(0, 1)]
    again = plan_from(place(plan, path).scenario, plan.policy, missed=(1, 2, 3))
    assert not [order for option in again.options for order in option.orders_now if order.flight == 0]


def test_what_is_paid_comes_out_of_this_years_budget(path):
    path.write_text(FLEET + "\n[limits]\nbudget = 40  # the board's\n")
    placed = place(plan_from(load_scenario(path)), path)
    assert placed.paid > 0
    assert load_scenario(path).limits.budget == (40 - placed.paid, 40)
    assert "# the board's" in path.read_text()


def test_a_plans_given_orders_are_not_placed_again_by_simulate(path):
    half = by_name(stocked_plan())["half"].policy
    plan = plan_from(load_scenario(path), half, missed=(1,))
    assert simulate(path, plan, runs=32, jobs=1).orders_now == plan.orders_now != []
    place(plan, path)
    assert simulate(path, plan, runs=32, jobs=1).orders_now == []


def test_ground_spares_do_not_fly_twice_after_booking_by_hand(caplog):
    plan = plan_from(fleet({"today.ground_spares": 2}))
    booked = [{"date": day(26), "to": each.to, "satellites": each.satellites} for each in plan.orders_now]
    forgotten = fleet({"today.ground_spares": 2, "today.booked": booked})
    assert without_spares_taken(forgotten, plan).today.ground_spares == 0
    assert "today.ground_spares: is still 2" in caplog.text
    for right in (fleet({"today.ground_spares": 2}), forgotten.updated({"today.ground_spares": 1})):
        assert without_spares_taken(right, plan) is right


@pytest.mark.parametrize(("due", "placed"), [("2027-04-01", 0), ("2027-06-15", 1)])
def test_a_booking_that_slipped_is_not_reported_as_placed(due, placed):
    def plan_on(date, due):
        booked = [{"date": due, "to": 1, "satellites": 1}]
        return plan_from(fleet({"today.date": date, "today.booked": booked}), runs=64)

    changes = since_last_plan(plan_on("2027-01-01", "2027-03-01"), plan_on("2027-04-01", due)).orders
    assert sum(each.change == "placed" for each in changes) == placed


def test_a_flight_that_closes_within_the_quarter_is_not_passed_over_in_silence(path):
    path.write_text(
        FLEET.replace("capacity = 6", "capacity = 6\nflies_every_weeks = 13\nfirst_flight = 2027-07-09")
    )
    plan_from(load_scenario(path)).save(stored := path.with_name("plan.json"))
    placed = place(stored, path)
    assert not placed.changed
    (warning,) = placed.warnings
    assert "closes on 2027-02-19" in warning and "--option more" in warning
    placed = place(stored, path, option="more")
    assert ([str(each.date) for each in placed.scenario.today.booked], placed.warnings) == (
        ["2027-07-09"],
        [],
    )


@pytest.mark.parametrize(
    ("booking", "warns"), [({"date": day(26)}, True), ({"date": day(20), "slips": True}, False)]
)
def test_an_order_that_may_overtake_a_firm_booking_is_explained(booking, warns):
    plan = plan_from(
        fleet({"today.booked": [booking | {"to": 1, "satellites": 1}]}), BY_RISK | {"direct_risk": 0.01}
    )
    assert 1 in [each.to for each in plan.orders_now]
    assert any("slips = true" in each for each in plan.warnings) == warns


def test_of_a_manifest_only_what_is_due_today_is_placed(path):
    plan = plan_from(load_scenario(path), orders=[row(20, 2), row(28, 1, 2)], runs=64)
    placed = place(plan, path, option="yours")
    assert [(each.to, each.satellites) for each in placed.scenario.today.booked] == [(1, 2)]
    (warning,) = placed.warnings
    assert "next order is due on 2027-02-2" in warning


@pytest.mark.parametrize("seed", [1, 4, 7, 10])
def test_no_flight_carries_more_than_its_seats(seed, tmp_path):
    """A booking, given orders and a rule that wants more all compete for the same flights."""
    scenario, policy = random_case(seed)
    seats, policy = 2, policy | {"direct_risk": 1e-4}
    booked = [{"date": "2027-05-28", "to": 1, "satellites": 1}]
    path = saved(
        scenario.updated(
            {"today.booked": booked, "primary.failure_probability": 0, "primary.capacity": seats}
        ),
        tmp_path / "fleet.toml",
    )
    plan = plan_from(load_scenario(path), policy, runs=64)
    after = place(plan, path, option="more").scenario
    loads = []
    for each, rule in [*((plan.scenario, option.policy) for option in plan.options), (after, plan.policy)]:
        prepared = PreparedPolicy.of(PreparedMission(each), rule)
        log = prepared.play((seed,), 8, log_rows=20_000).books.log
        flown = Counter()
        for run, time, satellites in log[log["kind"] == state.DIRECT_LAUNCH][
            ["run", "time", "satellites"]
        ].tolist():
            flown[run, time] += satellites
        loads += flown.values()
    assert max(loads) == seats


def test_a_backup_launchers_orders_are_compared_and_placed(tmp_path):
    backup = {"auxiliary": {"price": 9, "capacity": 2, "processing_weeks": 4, "mean_wait_weeks": 2}}
    path = saved(fleet(CALENDAR | backup), tmp_path / "fleet.toml")
    policy = BY_RISK | {"backup_risk": 0.01, "backup_launch": 1}
    plan = plan_from(load_scenario(path), policy)
    assert {each.launcher for each in plan.orders_now} == {"primary", "auxiliary"}
    options = by_name(plan)
    assert options["more"].orders_now[: len(plan.orders_now)] == plan.orders_now
    assert options["wait"].committed == 0 < options["half"].committed < options["plan"].committed
    place(plan, path)
    assert simulate(path, policy, runs=32, jobs=1).orders_now == []
