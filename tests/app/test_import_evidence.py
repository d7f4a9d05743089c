"""Who a satellite is, and whether it is lost: `import` decides neither on too little evidence."""

import csv
import json
import shutil
from datetime import timedelta

import pytest

from orbitspares import import_elements, init, load_scenario
from orbitspares.elements import survey
from orbitspares.readers.element_sets import days_at
from orbitspares.readers.rosters import read_roster
from tests.element_files import EPOCH, as_tle, satellite, untidy_shell
from tests.irregular_fleets import sun_synchronous
from tests.scenarios import ROOT
from tests.skies import Sky, booking, day, names, small_shell

FAST_DRAG = 0.002
"""At 360 km, it would sink a satellite by over a kilometre a day."""
AFTER_SIX_DIGITS = 200


def as_celestrak_tle(sky, days):
    records = [each for each in json.loads(sky.elements(days).read_text()) if each["NORAD_CAT_ID"] < 100_000]
    (sky.folder / "sky.tle").write_text(as_tle(records))
    return sky.folder / "sky.tle"


def sheet_rows(sky):
    return {row["name"]: row for row in csv.DictReader(sky.sheet.read_text().splitlines())}


def test_a_tle_file_loses_no_satellite_of_six_digits(tmp_path):
    sky = small_shell(tmp_path)
    sky.numbers |= {f"SAT D{n}": 100_200 + n for n in range(4)}
    sky.start(force=True)
    tle = as_celestrak_tle(sky, AFTER_SIX_DIGITS)
    assert "JSON or CSV" in " ".join(import_elements(tle, today=True).warnings)
    result = import_elements(tle, into=sky.scenario)
    assert (result.today.plane_counts, result.changes.lost) == ([4] * 4, [])
    assert (len(result.changes.unseen["six_digits"]), "JSON or CSV" in result.warnings[0]) == (4, True)
    node = float(sheet_rows(sky)["SAT D0"]["node_deg"])
    assert node == pytest.approx(sky.node("SAT D0", AFTER_SIX_DIGITS), abs=1.5)
    result = sky.roll(AFTER_SIX_DIGITS + 1)
    assert (result.today.plane_counts, result.changes.new, result.changes.unseen) == ([4] * 4, [], {})
    assert "JSON or CSV" not in " ".join(result.warnings)


def test_one_that_was_only_absent_comes_back(tmp_path):
    sky = small_shell(tmp_path)
    orbit = sky.orbits.pop("SAT B1")
    result = sky.roll(91)
    assert (names(result.changes.lost), result.today.satellites) == (["SAT B1"], 15)
    assert "only because these elements lack them: SAT B1" in " ".join(result.warnings)
    assert sky.roll(120).changes.lost == []
    sky.orbits["SAT B1"] = orbit
    changes = sky.roll(182).changes
    assert (names(changes.returned), changes.new, sky.planes["SAT B1"]) == (["SAT B1"], [], 2)
    assert (sheet_rows(sky)["SAT B1"]["ended"], len(sheet_rows(sky))) == ("", 16)


def test_one_that_its_operator_has_ended_stays_ended(tmp_path):
    sky = small_shell(tmp_path)
    header, first, *rows = sky.sheet.read_text().splitlines()
    sky.sheet.write_text("\n".join([f"{header},ended", f"{first},{day(-5)}", *rows]))
    result = sky.roll(91)
    assert (result.today.satellites, result.changes.new, result.changes.returned) == (15, [], [])


@pytest.mark.parametrize(("updated", "working"), [(85, 16), (0, 15)])
def test_only_fresh_records_keep_one_that_is_absent(tmp_path, updated, working):
    sky = small_shell(tmp_path)
    records = tmp_path / "log.csv"
    rows = [f"{name},2024-06-01," for name in sky.orbits]
    records.write_text("\n".join([f"# Updated {day(updated)}", "name,launched,ended", *rows]))
    del sky.orbits["SAT B1"]
    assert sky.roll(91, records=records).today.satellites == working


def test_a_low_satellite_is_lost_only_if_it_falls(tmp_path):
    sky = small_shell(tmp_path, altitude=360)
    sky.drag = dict.fromkeys(["SAT A0", "SAT A1", "SAT B0", "SAT C3"], FAST_DRAG)
    assert sky.roll(0).today.satellites == 16
    sky.launch("SAT B", 1, 290, 55, sky.node("SAT B0", 91), 91, "2024-101A")
    result = sky.roll(91)
    assert [(each.name, each.now) for each in result.changes.lost] == [("SAT B0", "reentering")]
    assert result.today.satellites == 15


def test_a_low_cluster_that_flies_level_is_not_reentering(tmp_path):
    sky = Sky(tmp_path)
    sky.launch("SAT A", 5, 360, 55, 10)
    sky.launch("SAT B", 1, 330, 55, 10)
    sky.drag = dict.fromkeys(sky.orbits, FAST_DRAG)
    today = import_elements(sky.elements(0), today=True).today
    assert (today.satellites, today.left_out) == (5, {"reentering": ["SAT B0"]})


def test_a_new_catalogue_number_makes_no_new_satellite(tmp_path):
    sky = small_shell(tmp_path)
    permanent = dict(sky.numbers)
    sky.numbers |= {f"SAT D{n}": 99_100 + n for n in range(4)}
    sky.start(force=True)
    sky.numbers = permanent
    result = sky.roll(91)
    assert (result.changes.lost, result.changes.new, result.today.plane_counts) == ([], [], [4] * 4)
    assert sheet_rows(sky)["SAT D2"]["catalogue_number"] == str(permanent["SAT D2"])


def test_the_dead_are_found_under_their_temporary_numbers(tmp_path):
    sky = small_shell(tmp_path)
    rows = [
        f"{name},{99_100 + n},2024-06-01,2025-03-05" if n < 3 else f"{name},{sky.numbers[name]},2024-06-01,"
        for n, name in enumerate(sky.orbits)
    ]
    records = tmp_path / "log.csv"
    records.write_text("\n".join([f"# Updated {day(0)}", "name,norad_id,launched,ended", *rows]))
    result = import_elements(sky.elements(0), today=True, records=records)
    assert (result.today.satellites, result.today.records.last_date) == (13, day(0))
    assert "tell of nothing after" not in " ".join(result.warnings)


def test_forecasts_of_a_launch_are_no_spares(tmp_path):
    sky = small_shell(tmp_path)
    for kind in ("STACK", "SINGLE"):
        sky.orbits[f"SAT-G5 {kind}"] = (400, 55, 20, "2026-050A")
        sky.numbers[f"SAT-G5 {kind}"] = 72_000 + len(kind)
    result = import_elements(sky.elements(0), today=True)
    assert (result.today.satellites, result.today.parked, result.set_aside) == (16, 0, {"planned": 2})


def test_sets_that_are_dated_ahead_do_not_move_today(tmp_path, monkeypatch):
    sky = small_shell(tmp_path)
    monkeypatch.setattr(survey, "_now", lambda: days_at(day(10)) + 0.5)
    assert sky.roll(13).today.date == day(10)
    assert sky.loaded.today.satellites[0].node_deg == pytest.approx(sky.node("SAT A0", 10), abs=0.2)


def test_satellites_that_have_sagged_count_in_what_a_plane_needs(tmp_path):
    sky = Sky(tmp_path)
    heights = [[625] * 5, [651] * 3 + [635] * 2, [651] * 4 + [636], [651] * 5, [651] * 5]
    for plane, each_height in enumerate(heights):
        for slot, height in enumerate(each_height):
            sky.launch(f"SAT {plane}-{slot}", 1, height, sun_synchronous(651), 20 + 36 * plane)
    sky.start()
    shell = load_scenario(sky.scenario).constellation
    assert (shell.planes, shell.satellites_per_plane) == (5, 5)


def test_a_wide_fan_between_planes_is_not_one_plane(tmp_path):
    sky = Sky(tmp_path)
    for plane in (0, 1, 2, 3, 4, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17):
        sky.launch(f"SAT {plane}-", 5, 1000, 55, 20 * plane)
    for step in range(9):
        sky.launch(f"SAT F{step}", 1, 985, 55, 100 + 5 * step, designator="2026-010A")
    sky.start()
    assert load_scenario(sky.scenario).constellation.planes <= 16
    before = sky.files()
    sky.roll(0)
    assert sky.files() == before


def test_one_new_satellite_is_not_the_launch_of_twelve_that_is_still_to_come(tmp_path):
    sky = small_shell(tmp_path)
    sky.write(booking(91 + 54, 2, 12, "cost = 30\n"))
    sky.launch("SAT N", 1, 1000, 55, sky.node("SAT B0", 60), 60, "2026-080A")
    result = sky.roll(91)
    assert [(each.date, each.satellites, each.cost) for each in sky.loaded.today.booked] == [
        (day(145), 12, 30)
    ]
    assert (result.changes.unbooked, "flew early" in " ".join(result.warnings)) == (1, True)


def test_a_quoted_heading_after_a_finished_order_stays(tmp_path):
    sky = small_shell(tmp_path)
    head, _, rest = sky.scenario.read_text().partition("[auxiliary]")
    keys, _, tail = rest.partition("\n[")
    order = f"[[today.in_production]]\ndate = {day(30)}\nsatellites = 3\n"
    sky.scenario.write_text(f'{head}[{tail}\n{order}\n["auxiliary"]{keys}')
    auxiliary = load_scenario(sky.scenario).auxiliary
    sky.roll(91)
    assert (sky.loaded.auxiliary, sky.loaded.today.ground_spares) == (auxiliary, 3)
    assert auxiliary is not None


def test_other_owners_rows_bring_no_warnings(tmp_path):
    sky = small_shell(tmp_path)
    own = [f"{name},{sky.numbers[name]},2024-06-01," for name in sky.orbits]
    others = [f"Other {n},{30_000 + n},2020-06-01," for n in range(60)] + ["Other X,n0t,2020-06-01,"]
    records = tmp_path / "log.csv"

    def warnings(rows):
        records.write_text("\n".join([f"# Updated {day(0)}", "name,norad_id,launched,ended", *rows]))
        found = import_elements(sky.elements(0), today=True, records=records).warnings
        return [each for each in found if "log.csv" in each]

    assert warnings([*own, *others]) == []
    assert "no catalogue numbers" in warnings([*own[1:], "SAT A0,n0t,2024-06-01,", *others])[0]


def test_a_catalogue_without_the_fleet_brings_only_that_warning(tmp_path):
    sky = small_shell(tmp_path)
    records = tmp_path / "satcat.csv"
    records.write_text(
        "OBJECT_NAME,OBJECT_ID,NORAD_CAT_ID,OBJECT_TYPE,OPS_STATUS_CODE,LAUNCH_DATE,DECAY_DATE\n"
        "OTHER 1,2020-001A,30001,PAY,+,2020-01-07,\nOTHER 2,2020-001B,30002,PAY,D,2020-01-07,2020-01-06\n"
    )
    warnings = " ".join(import_elements(sky.elements(0), today=True, records=records).warnings)
    assert ("No record has" in warnings, "OTHER 2" in warnings) == (True, False)
    assert "OTHER 2" in " ".join(read_roster(records).warnings)


def assert_rolls_to_itself(elements, scenario, **options):
    result = import_elements(elements, scenario, today=True, **options)
    files = [scenario, scenario.with_name(f"{scenario.stem}-fleet.csv")]
    before = [each.read_bytes() for each in files]
    rolled = import_elements(elements, into=scenario)
    assert [each.read_bytes() for each in files] == before
    assert (rolled.today.plane_counts, rolled.changes.new) == (result.today.plane_counts, [])


@pytest.mark.parametrize("records", [None, "records.csv"])
@pytest.mark.parametrize("elements", sorted(each.name for each in (ROOT / "examples").glob("*.tle")))
def test_an_example_rolls_to_its_own_file_unchanged(tmp_path, monkeypatch, elements, records):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert_rolls_to_itself(elements, tmp_path / "s.toml", records=records)


@pytest.mark.parametrize("seed", range(1, 7))
def test_an_untidy_shell_rolls_to_its_own_file_unchanged(tmp_path, seed):
    records = [each | {"OBJECT_ID": "2026-010A"} for each in untidy_shell(seed)[0]]
    (tmp_path / "sky.json").write_text(json.dumps(records))
    assert_rolls_to_itself(tmp_path / "sky.json", tmp_path / "s.toml")


@pytest.mark.parametrize("name", ["ageing", "rideshare"])
def test_a_shipped_scenario_is_the_same_after_rolling_to_its_own_fleet(tmp_path, name):
    init(name, tmp_path / "s.toml")
    before = load_scenario(tmp_path / "s.toml")
    shell, today = before.constellation, before.today
    records = []
    for number, each in enumerate(today.satellites, 40_000):
        height = today.parking_altitude_km if each.plane == "parking" else shell.altitude_km
        tilt = shell.inclination_deg + (each.plane == "parking") * today.parking_tilt_deg
        record = satellite(each.name, number, height, tilt, each.node_deg)
        records.append(record | {"EPOCH": str(EPOCH + timedelta(days=(today.date - day(0)).days))})
    (tmp_path / "sky.json").write_text(json.dumps(records))
    import_elements(tmp_path / "sky.json", into=tmp_path / "s.toml")
    assert load_scenario(tmp_path / "s.toml") == before


def test_the_later_example_is_the_first_a_quarter_on(tmp_path):
    examples = ROOT / "examples"
    first = import_elements(
        examples / "elements.tle", tmp_path / "s.toml", today=True, records=examples / "records.csv"
    )
    later = import_elements(examples / "elements-later.tle", into=tmp_path / "s.toml")
    assert (later.today.date - first.today.date).days == 92
    assert {each.name: each.now for each in later.changes.lost} == {"DEMO-14": "absent", "DEMO-28": "leaving"}
    assert (later.changes.new, later.changes.moved) == ([], [])
