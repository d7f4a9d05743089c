"""Rolling forward keeps changes, budgets, waivers and placed orders on their dates."""

import pytest

from orbitspares import InputError, load_scenario
from tests.skies import booking, day, small_shell


@pytest.fixture
def sky(tmp_path):
    return small_shell(tmp_path)


def change(when, **values):
    start = f"date = {day(when)}" if when > 10 else f"year = {when}"
    return f"\n[[changes]]\n{start}\n" + "".join(f"{key} = {value}\n" for key, value in values.items())


def production(days, satellites, more=""):
    return f"\n[[today.in_production]]\ndate = {day(days)}\nsatellites = {satellites}\n{more}"


def in_force(scenario, date):
    period = scenario.period_at(scenario.today.years_until(date) * 52)
    prices = [period.launch_price(name, count) for name in ("primary", "auxiliary") for count in (1, 2)]
    return period.strengths, period.satellite_price, period.design_life_years, prices


def test_what_is_in_force_on_each_later_day_is_the_same_after_rolling(sky):
    sky.write(change(400, plane_strengths=[5, 5, 6, 0], primary_seat_price=2))
    sky.write(change(40, satellite_price=1.5, satellites_per_plane=5, auxiliary_price=9))
    sky.write(change(3, satellites_per_plane=6, design_life_years=9))
    sky.write(change(30, satellite_price=1.2, primary_price=50))
    first = load_scenario(sky.scenario)
    for days, left in [(20, 4), (91, 2), (455, 1), (800, 0)]:
        sky.roll(days)
        assert len(sky.loaded.changes) == left
        for later in (each for each in (20, 35, 91, 380, 455, 720, 740, 800) if each >= days):
            assert in_force(sky.loaded, day(later)) == in_force(first, day(later))
    assert (sky.loaded.costs.satellite, sky.loaded.constellation.strengths) == (1.5, (6,) * 4)
    assert sky.scenario.read_text().count("# [[changes]]") == 4


def test_a_folded_change_is_reported(sky):
    sky.write(change(40, satellite_price=1.5, satellites_per_plane=5))
    text = str(sky.roll(91))
    assert "costs.satellite is now 1.5" in text
    assert "constellation.satellites_per_plane is now 5" in text


def test_a_new_generation_leaves_the_old_satellites_their_design_life(sky):
    sky.write(change(40, design_life_years=10))
    sky.roll(91)
    assert (sky.loaded.satellite.design_life_years, sky.loaded.changes) == (10, ())
    assert {each.design_life_years for each in sky.loaded.today.satellites} == {7}


def test_satellites_that_were_ordered_before_a_new_generation_are_of_the_old(sky):
    sky.write(booking(150, 1, 2) + change(40, design_life_years=10, satellite_price=2))
    result = sky.roll(91)
    assert (sky.loaded.satellite.design_life_years, sky.loaded.costs.satellite) == (7, 2)
    assert (sky.loaded.period_at(0).design_life_years, result.changes.older_to_fly) == (10, 2)
    sky.launch("SAT N", 2, 1000, 55, sky.node("SAT A0", 150), 150, "2026-180A")
    sky.roll(182)
    sky.launch("SAT O", 1, 1000, 55, sky.node("SAT A0", 400), 400, "2027-080A")
    sky.roll(455)
    own = sky.loaded.satellite.design_life_years
    lives = {each.name: each.design_life_years or own for each in sky.loaded.today.satellites}
    assert [lives[name] for name in ("SAT A0", "SAT N1", "SAT O0")] == [7, 7, 10]
    assert (own, sky.loaded.changes) == (10, ())


def test_a_written_law_is_stretched_to_the_new_generation(sky):
    sky.edit(
        "[satellite]\n", "[satellite]\nfailure_rate_per_year = 0.04\nwear_out_years = 9\nwear_out_shape = 4\n"
    )
    sky.write(change(40, design_life_years=14))
    sky.roll(91)
    satellite = sky.loaded.satellite
    assert (satellite.failure_rate_per_year, satellite.wear_out_years) == (0.02, 18)


@pytest.mark.parametrize("steps", [[365], [91, 182, 273, 364], [100, 455]])
def test_a_budget_and_a_waiver_move_on_once_a_year_however_often_it_is_rolled(sky, steps):
    sky.edit("[service]\n", "[service]\nfrom_year = 3\n")
    sky.write("\n[limits]\nbudget = [80, 60, 45]\n")
    for days in steps:
        sky.roll(days)
    assert (sky.loaded.limits.budget, sky.loaded.service.from_year) == ((60, 45), 2)
    sky.roll(731)
    assert (sky.loaded.limits.budget_in(1), sky.loaded.limits.budget_in(5)) == (45, 45)
    assert sky.loaded.service.from_year == 1


def test_a_waiver_of_one_year_is_over_after_fifteen_months(sky):
    sky.edit("[service]\n", "[service]\nfrom_year = 2\n")
    result = sky.roll(456)
    assert (sky.loaded.service.from_year, "year_began" in sky.scenario.read_text()) == (1, False)
    assert "service.from_year is now 1" in str(result)


def test_what_has_been_paid_comes_off_its_own_years_budget(sky):
    sky.write(booking(60, 1, 1, "slips = true\ncost = 5\n") + booking(400, 2, 1, "slips = true\ncost = 7\n"))
    sky.write(production(30, 2, "cost = 1.5\n") + "\n[limits]\nbudget = 60\n")
    result = sky.roll(91)
    assert sky.loaded.limits.budget == (53.5, 60)
    assert f"year that began on {day(0)}" in " ".join(result.warnings)
    sky.roll(182)
    assert sky.loaded.limits.budget == (53.5, 60)
    sky.roll(455)
    assert sky.loaded.limits.budget == (53, 60)


def test_a_placed_launch_waits_without_a_warning_and_is_paid_once(sky):
    sky.write(booking(60, 2, 2, "slips = true\ncost = 5\n"))
    sky.write(production(50, 2, "booked = true\ncost = 1\n") + production(80, 1) + production(200, 3))
    result = sky.roll(91)
    today = sky.loaded.today
    assert [(each.date, each.satellites, each.slips, each.cost) for each in today.booked] == [
        (day(91), 2, True, 0)
    ]
    assert (today.ground_spares, [each.satellites for each in today.in_production]) == (1, [3])
    assert "booked" not in " ".join(result.warnings)
    sky.launch("SAT N", 2, 1000, 55, sky.node("SAT B0", 150), 150, "2026-180A")
    result = sky.roll(182)
    assert (sky.loaded.today.booked, sky.loaded.today.ground_spares) == ((), 1)
    assert (result.today.plane_counts, result.changes.unbooked) == ([4, 6, 4, 4], 0)


def test_rolling_to_the_same_day_settles_no_order_and_folds_no_change(sky):
    sky.write(booking(0, 2, 2, "slips = true\ncost = 5\n") + production(0, 2, "cost = 1\n"))
    sky.write(change(1, satellite_price=2) + change(2, satellite_price=3) + "\n[limits]\nbudget = [80, 60]\n")
    before = sky.files()
    sky.roll(0)
    assert sky.files() == before


def test_what_the_scenario_remembers_is_checked(sky):
    sky.edit("clustered = false", 'clustered = false, year_began = "spring"')
    with pytest.raises(InputError, match=r"today\.imported: must be a table"):
        sky.roll(91)


def test_a_deployment_is_rolled_from_empty_planes_to_full_strength(sky):
    sky.sheet.unlink()
    sky.orbits = {}
    sky.edit('satellites = "s-fleet.csv"', "satellites = []\nparking_altitude_km = 600")
    sky.edit("satellites_per_plane = 4", "satellites_per_plane = 0")
    sky.write(booking(30, '"parking"', 1) + booking(120, 1, 2) + booking(200, 2, 2, "slips = true\n"))
    sky.write(change(250, satellites_per_plane=2))
    sky.launch("SAT P", 1, 600, 55, 77, 30, "2026-070A")
    sky.roll(91)
    assert (sky.planes, len(sky.loaded.today.booked)) == ({"SAT P0": "parking"}, 2)
    sky.launch("SAT A", 2, 1000, 55, 10, 120, "2026-150A")
    sky.roll(182)
    sky.launch("SAT B", 2, 1000, 55, sky.node("SAT A0", 230) + 90, 230, "2026-250A")
    result = sky.roll(273)
    assert (result.today.plane_counts, result.today.parked) == ([2, 2, 0, 0], 1)
    shell = sky.loaded.constellation
    assert (shell.satellites_per_plane, shell.plane_strengths, sky.loaded.today.booked) == (2, None, ())


def test_a_deployment_never_replaces_a_sheet_that_it_does_not_name(sky):
    sky.edit('satellites = "s-fleet.csv"', "satellites = []")
    before = sky.files()
    with pytest.raises(InputError, match=r"s-fleet\.csv exists"):
        sky.roll(91)
    assert sky.files() == before
