"""From element sets to a scenario for a fleet that is no regular shell, or not quite one."""

from datetime import date

import pytest

from orbitspares import InputError, import_elements, load_scenario
from orbitspares.elements.assumptions import KINDS
from orbitspares.formulation.schema.plausibility import implausible_values
from tests.app.test_import_today import SHELL, imported, made
from tests.irregular_fleets import is_clustered_rightly, sun_synchronous


def plane(first, count, altitude, node, inclination=None, **more):
    inclination = inclination or sun_synchronous(altitude)
    return [made(first + n, altitude, node + 0.1 * n, inclination, **more) for n in range(count)]


# On 1 March 2026 the mean Sun stands at 338.8 degrees, so these nodes are at 22:30 and 13:30.
CUBESATS = [
    *plane(0, 20, 500, 135.3, designator="2025-200A"),
    *plane(20, 9, 470, 139, 97.4, designator="2024-100A"),
    *plane(40, 3, 520, 1.2, designator="2021-050A"),
]


def test_unequal_clusters_get_local_times_a_target_for_the_fleet_and_a_calendar(tmp_path):
    result, scenario, fleet = imported(tmp_path, CUBESATS)
    assert result.shells == []
    assert result.to_dict()["today"]["plane_counts"] == [3, 29]
    assert [each.local_time for each in result.today.planes] == ["13:30", "22:32"]
    assert (fleet["SAT-41"].plane, fleet["SAT-25"].plane) == (1, 2)
    assert scenario.constellation.plane_strengths == (3, 29)
    assert scenario.service.targets == {"chance_at_least": 0.95}
    assert (scenario.service.satellites_at_least, scenario.service.spares_count) == (26, True)
    assert (scenario.primary.flight_planes, scenario.primary.first_flight) == ((2,), date(2026, 10, 1))
    assert scenario.satellite.dry_mass_kg < 20
    assert "clustered" in str(result) and "22:32" in str(result)


def test_planes_that_are_kept_alike_each_have_a_strength_and_flights(tmp_path):
    _, scenario, _ = imported(tmp_path, plane(0, 5, 650, 10) + plane(10, 4, 640, 82))
    assert (scenario.constellation.plane_strengths, scenario.primary.flight_planes) == ((5, 4), (1, 2))
    assert list(scenario.service.targets) == ["availability"]


def test_orbits_that_only_cross_or_drift_apart_are_not_one_plane(tmp_path):
    objects = [
        *plane(0, 3, 600, 50, 45, designator="2024-001A"),
        *plane(10, 3, 700, 51, 45, designator="2024-002A"),
        *plane(20, 3, 600, 52, designator="2024-003A"),
    ]
    result, _, _ = imported(tmp_path, objects)
    assert result.today.plane_counts == [3, 3, 3]
    assert "--strategy direct" in " ".join(result.warnings)


def test_all_of_low_orbit_is_one_fleet(tmp_path):
    assert imported(tmp_path, plane(0, 4, 500, 10) + plane(10, 3, 1400, 90, 52))[0].today.plane_counts == [
        4,
        3,
    ]


def test_a_chain_all_round_the_earth_is_cut_into_planes_that_a_scenario_accepts(tmp_path):
    result, _, fleet = imported(tmp_path, [made(n, 600, 360 * (n / 150) ** 1.1) for n in range(150)])
    assert len(fleet) == 150 and len(result.today.planes) >= 8


def test_a_ring_at_the_equator_is_one_plane_whatever_its_nodes(tmp_path):
    ring = [made(n, 8062, 97 * n % 360, 0.05) for n in range(20)]
    result, scenario, fleet = imported(tmp_path, [*ring, made(30, 35_786, 0, 0.05)])
    assert (result.today.plane_counts, result.today.left_out) == ([20], {"elsewhere": ["SAT-30"]})
    assert (result.assumed.kind, fleet["SAT-3"].node_deg) == ("medium", None)
    assert implausible_values(scenario) == []
    assert "one ring at the equator" in str(import_elements(tmp_path / "sky.json"))
    assert (
        imported(tmp_path, [*ring, made(30, 35_786, 0, 0.05)], shell=2, force=True)[0].today.satellites == 1
    )


def test_what_is_in_the_graveyard_or_about_to_re_enter_is_left_out(tmp_path):
    ring = [made(n, 35_786, 40 + 5 * n, 2 * n) for n in range(6)]
    today = imported(tmp_path, [*ring, made(9, 36_100, 50, 9)])[0].today
    assert (today.plane_counts, today.left_out) == ([6], {"graveyard": ["SAT-9"]})
    today = imported(tmp_path, [*CUBESATS, made(60, 300, 140, 97.4, MEAN_MOTION_DOT=0.005)], force=True)[
        0
    ].today
    assert today.left_out == {"reentering": ["SAT-60"]}


def test_a_plane_that_flies_low_is_a_plane(tmp_path):
    planes = [plane(10 * n, 5, 700 if n else 675, 20 + 36 * n, 98.19) for n in range(5)]
    result, scenario, fleet = imported(tmp_path, [each for some in planes for each in some])
    assert (result.shells[0].planes, result.today.plane_counts, result.today.parked) == (4, [5] * 5, 0)
    assert (scenario.constellation.planes, fleet["SAT-0"].plane) == (5, 1)


def test_what_cannot_pass_the_planes_within_the_mission_is_not_parked(tmp_path):
    star = [made(n, 1400, 20 + 45 * (n // 6), 82.5) for n in range(24)]
    result, scenario, fleet = imported(tmp_path, [*star, made(30, 1391, 71, 82.5), made(31, 1391, 88, 82.5)])
    assert (fleet["SAT-30"].plane, result.today.left_out) == (2, {"stranded": ["SAT-31"]})
    assert scenario.today.parking_altitude_km is None


def test_names_accumulate_and_a_catalogue_asks_for_one(tmp_path):
    owners = [
        made(n, 500 + 10 * n, 40 * n, 97.5, name=f"{letter}SAT 1") for n, letter in enumerate("ABCDEFG")
    ]
    assert imported(tmp_path, owners, name=["asat", "csat"])[0].today.satellites == 2
    result = import_elements(tmp_path / "sky.json", tmp_path / "all.toml", today=True)
    assert (result.succeeded, (tmp_path / "all.toml").exists()) == (False, False)
    assert "--name" in result.warnings[0]
    with pytest.raises(InputError, match="'zsat'"):
        import_elements(tmp_path / "sky.json", name=["asat", "zsat"])


def test_a_navigation_shell_gets_values_and_a_target_that_suit_it(tmp_path):
    objects = [made(n, 20_180, 30 + 60 * (n // 5)) for n in range(30)]
    _, scenario, _ = imported(tmp_path, objects)
    assert (scenario.primary.capacity, scenario.service.satellites_at_least) == (1, 24)
    import_elements(tmp_path / "sky.json", tmp_path / "new.toml")
    for each in (scenario, load_scenario(tmp_path / "new.toml")):
        assert each.satellite.dry_mass_kg > 500 and each.costs.satellite > 50


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_plausible_values_that_are_marked_as_assumed(tmp_path, kind):
    _, scenario, _ = imported(tmp_path, CUBESATS, assume=kind)
    assert implausible_values(scenario) == []
    guessed = (tmp_path / "s.toml").read_text().split("[satellite]")[1].split("[today]")[0]
    assert all("assumed" in line for line in guessed.splitlines() if " = " in line and line[0] != "[")


def test_design_lives_and_retirements_go_from_the_records_to_the_sheet(tmp_path):
    records = "name,launched,design_life_years,retires\nSAT-1,2020-01-01,7.5,\nSAT-2,2020-01-01,,2030-06-01\n"
    result, _, fleet = imported(tmp_path, SHELL, records + "SAT-3,2020-01-01,,2026-02-01\n")
    assert result.today.left_out == {"ended": ["SAT-3"]}
    assert [(fleet[f"SAT-{n}"].design_life_years, fleet[f"SAT-{n}"].retires) for n in range(3)] == [
        (None, None),
        (7.5, None),
        (None, date(2030, 6, 1)),
    ]


def test_seeded_irregular_fleets_are_clustered_rightly(tmp_path):
    # At the benchmark's 98 %, three or more misses in 25 have a chance of 1 %.
    assert sum(not is_clustered_rightly(seed, tmp_path) for seed in range(25)) <= 2
