"""Plans from today that an operator would act on: honest years, and layouts that make sense."""

import json

import pytest

from orbitspares import load_scenario, plan, simulate, sweep, value
from orbitspares.planning.charge import early_years
from orbitspares.planning.places import Places
from tests.missions import TODAY, launched, navigation, old, small
from tests.planning.cases import QUICK
from tests.planning.missions.test_plan import NO_AUXILIARY, OLD, every_year_holds, old_plan
from tests.scenarios import ROOT


def slow_waits(changes):
    """Launches are cheap, and ready at once, but wait half a year on average."""
    return load_scenario(
        {
            "constellation": {
                "planes": 4,
                "satellites_per_plane": 6,
                "altitude_km": 800,
                "inclination_deg": 90,
            },
            "satellite": {
                "failure_rate_per_year": 0.05,
                "dry_mass_kg": 100,
                "specific_impulse_s": 1500,
                "thrust_n": 0.04,
            },
            "costs": {"satellite": 1, "holding_per_year": 0.05, "fuel_per_kg": 0.01},
            "primary": {"price": 1, "capacity": 2, "processing_weeks": 2, "mean_wait_weeks": 26},
            "service": {"availability": 0.99},
            "mission": {"years": 5, "continues": True},
        },
        changes,
    )


def two_ground_spares(old_plane):
    """Two satellites of one plane retire in two years, and new ones take four to build."""
    ages = {old_plane: (8, 8, 1, 1), 3 - old_plane: (1, 1, 1, 1)}
    fleet = [{"plane": plane, "launched": launched(age)} for plane in (1, 2) for age in ages[plane]]
    changes = {"constellation.planes": 2, "constellation.satellites_per_plane": 4, "mission.years": 7}
    changes |= {
        "satellite.wear_out_shape": None,
        "satellite.wear_out_years": None,
        "satellite.retire_at_years": 10,
    }
    changes |= {"satellite.failure_rate_per_year": 0.005, "satellite.build_weeks": 208, "auxiliary": None}
    changes |= {"primary.capacity": 2, "primary.mean_wait_weeks": 4, "service.availability": 0.9}
    return navigation(changes | {"today": {"date": TODAY, "satellites": fleet, "ground_spares": 2}})


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_old_fleet_misses_only_early_years_and_keeps_few_orbits(seed):
    found = plan(old(), seed=seed)
    assert every_year_holds(found) and {1, 2} <= set(found.years_out_of_reach) <= set(early_years(old()))
    assert found.metrics.annual_cost <= 52 and found.by_year[1].availability > 0.85
    assert found.policy.parking_orbits <= 10 * found.metrics.primary_launches_per_year + 0.5


@pytest.mark.slow
def test_renumbering_the_planes_changes_nothing():
    first, second = (plan(two_ground_spares(plane), strategy="direct", **QUICK) for plane in (1, 2))
    assert (first.policy, first.metrics) == (second.policy, second.metrics)
    assert 3 not in first.years_out_of_reach and first.by_year[2].availability > 0.9


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_nothing_is_built_where_the_ground_spares_last(seed):
    scenario = load_scenario(ROOT / "tests" / "samples" / "format_3" / "scenario.json")
    found = plan(scenario, seed=seed, strategy="direct", **QUICK)
    assert every_year_holds(found) and found.years_table["satellites"].sum() < 0.1


@pytest.mark.slow
def test_a_year_that_only_parking_can_meet_is_within_reach():
    booked = [
        {"date": "2027-02-01", "to": "parking", "satellites": 9},
        {"date": "2027-07-01", "to": "parking", "satellites": 6},
    ]
    found = plan(
        old({"mission.years": 6, "today": {"date": TODAY, "age_years": 15, "booked": booked}}), effort=0.3
    )
    assert 4 not in found.years_out_of_reach and every_year_holds(found)


@pytest.mark.slow
def test_early_years_can_be_waived():
    found = plan(small(OLD | NO_AUXILIARY | {"service.from_year": 3}), **QUICK)
    assert (found.years_waived, found.years_out_of_reach) == ([1, 2], []) and every_year_holds(found)
    assert found.metrics.annual_cost <= 1.01 * old_plan().metrics.annual_cost


def test_a_ring_at_the_equator_has_no_parking_orbits():
    places = Places(small({"constellation.inclination_deg": 0.1}))
    assert not places.usable and "equator" in places.why_none()


def test_derived_parking_stays_below_the_radiation_belts():
    assert 1500 < max(Places(navigation()).ranges["parking_altitude_km"]) < 2000


@pytest.mark.slow
def test_each_target_for_the_shell_gets_a_plan_of_its_own():
    service = {"satellites_at_least": 20, "probability": 0.98}
    scenario = slow_waits({"satellite.failure_rate_per_year": 0.15, "service": service})
    points = sweep(scenario, "service.satellites_at_least", 20, 24, step=4, **QUICK).points
    assert points[1].metrics.annual_cost > 1.3 * points[0].metrics.annual_cost
    hardest = simulate(
        scenario.updated({"service.satellites_at_least": 24}), points[1].policy, runs=2048, jobs=1
    )
    assert all(year.estimates["chance_at_least"].upper_bound(0.9999) >= 0.98 for year in hardest.by_year)


@pytest.mark.slow
def test_the_baseline_of_a_valuation_is_the_plan_without_the_launcher():
    scenario = load_scenario("ageing", {"today.booked": None, "service.availability": 0.8})
    alone = plan(scenario.updated({"auxiliary": None}), effort=0.1)
    found = value(scenario, effort=0.1)
    assert every_year_holds(alone) and found.budget == pytest.approx(alone.metrics.annual_cost, rel=0.1)


@pytest.mark.slow
def test_a_free_booking_far_ahead_leaves_a_plan():
    booked = [{"date": "2034-10-01", "to": 2, "satellites": 12}]
    assert every_year_holds(plan("ageing", overrides={"today.booked": booked}, effort=0.1))


def test_a_part_of_a_year_is_not_held_to_a_whole_years_minimum():
    limited = {"limits.min_auxiliary_launches_per_year": 1, "mission.years": 3.1, "mission.continues": True}
    found = plan(small(limited | {"satellite.failure_rate_per_year": 0.3}), **QUICK)
    launches = found.years_table["auxiliary_launches"].tolist()
    assert found.status == "holds" and min(launches[:3]) >= 1 > launches[3] >= 0.1


def test_a_shell_of_one_year_counts_against_a_fleets_limit_in_that_year_alone(tmp_path):
    today = {"date": TODAY.isoformat(), "age_years": 2}
    for name, changes in {
        "short": {"service.availability": 0.95, "mission": {"years": 1}, "today": today},
        "long": {"service.availability": 0.9, "mission.years": 4, "today": today | {"spares_per_plane": 1}},
    }.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(slow_waits(changes).to_dict()))
    shells = "".join(
        f'[[shell]]\nscenario = "{name}.json"\nstrategy = "direct"\n' for name in ("short", "long")
    )
    (tmp_path / "fleet.toml").write_text(f"{shells}[limits]\nprimary_launches_per_year = 100\n")
    found = plan(tmp_path / "fleet.toml", **QUICK)
    short, long = (shell.years_table["primary_launches"].tolist() for shell in found.shells)
    assert short[0] > 0.1 and found.limits[0].by_year == pytest.approx([short[0] + long[0], *long[1:]])
