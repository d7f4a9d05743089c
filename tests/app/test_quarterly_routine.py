"""Plan, place, roll forward and plan again, with no file edited by hand in between."""

import pytest

from orbitspares import load_scenario, place
from orbitspares.elements.today_edits import edited_text
from tests.app.decisions import plan_from
from tests.skies import day, small_shell

BUDGET = 500
TERMS = {
    "satellite.builds_per_year": 20,
    "satellite.build_weeks": 8,
    "costs.paid_on_order": 0.3,
    "primary.seat_price": 2,
    "primary.processing_weeks": 20,
    "service.plane_fill_rate": None,
    "service.availability": 0.3,
    "mission.years": 3,
    "today.ground_spares": 1,
}
CALENDAR = {"primary.flies_every_weeks": 4, "primary.first_flight": day(141)}


def on_order(today):
    """Count the satellites that are bought but not in orbit."""
    free = sum(each.satellites for each in today.in_production if not each.booked)
    return today.ground_spares + free + sum(each.satellites for each in today.booked)


def owed(today):
    return sum(each.cost for each in (*today.booked, *today.in_production))


@pytest.mark.slow
@pytest.mark.parametrize("calendar", [{}, CALENDAR])
def test_no_satellite_and_no_money_is_lost_or_counted_twice(tmp_path, calendar):
    sky = small_shell(tmp_path)
    sky.scenario.write_text(edited_text(sky.scenario.read_text(), TERMS | calendar))
    sky.write(f"\n[limits]\nbudget = {BUDGET}\n")
    satellites, committed = 17, 0
    for days in (91, 182, 273):
        placed = place(plan_from(load_scenario(sky.scenario), runs=256), sky.scenario)
        satellites += sum(each.satellites - each.from_ground - each.from_builds for each in placed.orders)
        satellites += sum(each.satellites for each in placed.builds)
        committed += placed.committed
        ready = [each for each in placed.scenario.today.booked if each.date < day(days)]
        for number, each in enumerate(ready[:2]):
            node = sky.node(f"SAT {'ABCD'[each.to - 1]}0", days)
            sky.launch(f"SAT N{days}-{number}-", each.satellites, 1000, 55, node, days, f"2026-{days}A")
        changes = sky.roll(days).changes
        today = sky.loaded.today
        assert (len(changes.flown), changes.unbooked) == (len(ready[:2]), 0)
        assert len(today.satellites) + on_order(today) == satellites
        assert sky.loaded.limits.budget == pytest.approx((BUDGET - committed + owed(today), BUDGET))
    assert len(today.satellites) > 16
    assert plan_from(sky.loaded, runs=256).options
