"""Rolling a scenario and its sheet forward to newer element sets."""

import csv
import shutil
from datetime import date
from pathlib import Path

import pytest

from orbitspares import InputError, import_elements, load_scenario
from orbitspares.formulation.schema.plausibility import implausible_values
from orbitspares.runtime import atomic
from tests.irregular_fleets import sun_synchronous
from tests.skies import Sky, booking, day, names


@pytest.fixture
def sky(tmp_path):
    """Plane 1 gains about 50 degrees a year on plane 2, and so passes it in the third quarter."""
    made = Sky(tmp_path)
    made.launch("TERN A", 4, 550, 98.65, 10)
    made.launch("TERN B", 9, 550, sun_synchronous(550), 40, designator="2025-100A")
    made.launch("TERN C", 2, 600, sun_synchronous(600), 200, designator="2022-100A")
    made.launch("OTHER ", 3, 560, sun_synchronous(560), 300)
    made.start(name="tern")
    return made


def test_four_quarters_of_losses_and_launches(sky):
    sky.scenario.write_text(
        sky.scenario.read_text().replace("satellite = 3  # assumed", "satellite = 0.9  # quoted")
    )
    sky.write(booking(120, 2, 3) + booking(170, 3, 2) + booking(900, 1, 1))
    sky.write(f"\n[[today.in_production]]\ndate = {day(200)}\nsatellites = 5\n")
    sky.write("\n# Ours.\n[search]\ndirect_launch = 4\n")
    header, *rows = sky.sheet.read_text().splitlines()
    sky.sheet.write_text(
        "\n".join([f"{header},owner", *(f'{row},"Ana, desk {n}"' for n, row in enumerate(rows))])
    )
    owners = {row["name"]: row["owner"] for row in csv.DictReader(sky.sheet.open())}
    comments = [line for line in sky.scenario.read_text().splitlines() if line.startswith("#")]

    del sky.orbits["TERN B3"]
    changes = sky.roll(91).changes
    assert ([(each.name, each.before, each.now) for each in changes.lost], changes.new) == (
        [("TERN B3", 2, "absent")],
        [],
    )

    sky.launch("TERN D", 3, 550, sun_synchronous(550), sky.node("TERN B0", 125), 125, "2026-160A")
    result = sky.roll(182)
    assert (names(result.changes.new), result.changes.lost) == (["TERN D0", "TERN D1", "TERN D2"], [])
    assert [(each.table, each.seen) for each in result.changes.flown] == [(1, 3)]
    assert [(each.date, each.to) for each in sky.loaded.today.booked] == [(day(182), 3), (day(900), 1)]
    assert f"booked for {day(170)} shows in no" in " ".join(result.warnings)
    assert "Flown: the 3 booked for plane 2" in str(result)

    del sky.orbits["TERN C0"], sky.orbits["TERN C1"]
    sky.launch("TERN E", 2, 600, sun_synchronous(600), 120, 230, "2026-250A")
    changes = sky.roll(273).changes
    assert (names(changes.lost), changes.new_planes, changes.finished) == (["TERN C0", "TERN C1"], [], 5)
    assert (sky.loaded.today.ground_spares, sky.loaded.today.in_production) == (5, ())

    sky.launch("TERN F", 6, 520, sun_synchronous(520), 280, 340, "2027-030A")
    result = sky.roll(364)
    assert (result.changes.new_planes, result.changes.unbooked, result.changes.finished) == ([4], 6, 0)
    assert (sky.node("TERN A0", 364) - sky.node("TERN B0", 364)) % 360 == pytest.approx(20, abs=3)
    numbers = {"A": 1, "B": 2, "D": 2, "E": 3, "F": 4}
    assert sky.planes == {name: numbers[name[5]] for name in sky.orbits if name.startswith("TERN")}
    for each in sky.loaded.today.satellites:
        assert each.node_deg == pytest.approx(sky.node(each.name, 364), abs=0.02)
    assert (sky.loaded.today.date, sky.loaded.constellation.plane_strengths) == (day(364), (4, 9, 2, 6))
    assert [each.date for each in sky.loaded.today.booked] == [day(900)]
    text = sky.scenario.read_text()
    assert set(comments) <= set(text.splitlines())
    assert ("satellite = 0.9  # quoted" in text, text.count("# ask Ana")) == (True, 3)
    rows = {row["name"]: row for row in csv.DictReader(sky.sheet.open())}
    assert {name: rows[name]["owner"] for name in owners} == owners
    assert (rows["TERN B3"]["ended"], rows["TERN C0"]["ended"]) == (str(day(91)), str(day(273)))

    before = sky.files()
    assert "No satellite has come" in str(sky.roll(364))
    assert sky.files() == before


def test_records_are_remembered_and_the_dead_stay_dead(sky, monkeypatch):
    monkeypatch.chdir(sky.folder)
    (sky.folder / "log.csv").write_text("Bird,Up,Down\nTERN B1,01/04/2025,02/04/2026\n")
    options = {"records": "log.csv", "columns": "name=Bird,start=Up,end=Down", "date_order": "dmy"}
    assert names(sky.roll(91, **options).changes.lost) == ["TERN B1"]
    assert "2026-04-02" in sky.sheet.read_text()
    with (sky.folder / "log.csv").open("a") as log:
        log.write("TERN B2,01/04/2025,03/07/2026\n")
    monkeypatch.chdir(sky.folder.parent)
    changes = sky.roll(182).changes
    assert (names(changes.lost), changes.new) == (["TERN B2"], [])
    (sky.folder / "log.csv").unlink()
    with pytest.raises(InputError, match=r"log\.csv are gone"):
        sky.roll(200)


def test_a_regular_shell_takes_in_its_parked_spares_and_a_new_plane(tmp_path):
    sky = Sky(tmp_path)
    for plane, node in zip("ABCDEFG", (10, 55, 100, 190, 235, 280, 325), strict=True):
        sky.launch(f"SAT {plane}", 5, 1000, 55, node)
    sky.launch("SAT P", 1, 600, 55, 77)
    sky.start()
    sky.write(booking(150, '"parking"', 2))
    sky.launch("SAT P", 1, 1000, 55, sky.node("SAT C0", 60), 60)
    sky.launch("SAT A", 1, 1200, 55, 10)
    sky.launch("SAT B", 1, 1000, 55, 75)
    result = sky.roll(80)
    assert [(each.name, each.before, each.now) for each in result.changes.moved] == [("SAT P0", "parking", 3)]
    assert [(each.name, each.now) for each in result.changes.lost] == [("SAT A0", "higher")]
    assert (result.today.adrift, sky.planes["SAT B0"]) == (["SAT B0"], 2)
    sky.launch("SAT Q", 2, 650, 55, 5, 150, "2026-180A")
    sky.launch("SAT H", 4, 1000, 55, sky.node("SAT C0", 160) + 45, 160, "2026-190A")
    sky.roll(182)
    assert [sky.planes[name] for name in ("SAT A1", "SAT G0", "SAT H0", "SAT Q1")] == [1, 7, 8, "parking"]
    assert (sky.loaded.constellation.strengths, sky.loaded.today.parking_altitude_km) == ((5,) * 8, 650)
    assert sky.loaded.today.booked == ()


def test_a_sheet_of_the_users_own_keeps_its_form(sky):
    rows = [
        f"{name};{name[5]};13.05.2024;{sky.node(name, 0):.1f}".replace(".", ",").replace("13,05,", "13.05.")
        for name in sky.orbits
        if "TERN" in name
    ]
    rows.remove(next(row for row in rows if "A3" in row))
    text = "\r\n".join(["# Our fleet", "Satellite;Plane;Launch date;RAAN", *rows, "# checked by Ana", ""])
    sky.sheet.write_bytes(text.encode("utf-8-sig"))
    inline = f"booked = [{{ date = {day(30)}, to = 'B', satellites = 1 }}]\nground_spares"
    sky.scenario.write_text(sky.scenario.read_text().replace("ground_spares", inline))
    sky.launch("TERN D", 1, 550, sun_synchronous(550), sky.node("TERN B0", 30), 30, "2026-075A")
    del sky.orbits["TERN C1"]
    result = sky.roll(91)
    assert (result.today.left_out, sky.loaded.today.booked) == ({"earlier": ["TERN A3"]}, ())
    lines = sky.sheet.read_bytes().decode("utf-8").split("\r\n")
    assert lines[:2] == [
        "\ufeff# Our fleet",
        "Satellite;Plane;Launch date;RAAN;ended;left_out;catalogue_number",
    ]
    assert lines[2].startswith("TERN A0;A;13.05.2024;112,")
    assert (lines[-3][:10], lines[-2]) == ("TERN D0;B;", "# checked by Ana")


def test_neither_file_changes_unless_both_can(sky, monkeypatch):
    def disk_fills(path, content):
        raise InputError("cannot be written")

    before = sky.files()
    monkeypatch.setattr(atomic, "write_atomically", disk_fills)
    with pytest.raises(InputError, match="cannot be written"):
        sky.roll(91)
    assert sky.files() == before


@pytest.mark.parametrize(
    ("days", "gone", "options", "words"),
    [
        (-40, "", {}, "is after the elements"),
        (91, "AB", {}, "only 2 of its 15"),
        (91, "", {"per_plane": 4}, "per_plane: for a new scenario"),
        (900, "", {}, r"(?s)s-fleet.csv, line.*retire_at_years.*neither file"),
    ],
)
def test_a_refusal_changes_nothing(sky, days, gone, options, words):
    sky.scenario.write_text(
        sky.scenario.read_text().replace("[satellite]", "[satellite]\nretire_at_years = 5")
    )
    before = sky.files()
    sky.orbits = {name: orbit for name, orbit in sky.orbits.items() if name[5] not in gone}
    with pytest.raises(InputError, match=words):
        sky.roll(days, **options)
    assert sky.files() == before


def test_the_loss_of_most_of_a_fleet_is_accepted_when_forced(sky):
    sky.orbits = {name: orbit for name, orbit in sky.orbits.items() if name[5] != "B"}
    assert sky.roll(91, force=True).today.plane_counts == [4, 0, 2]
    assert (
        implausible_values(sky.loaded) == []
    )  # the target is for the whole fleet, so no plane must be filled


def test_a_damaged_element_set_is_not_taken_for_a_loss(sky):
    path = sky.elements(91)
    path.write_text(path.read_text().replace('"INCLINATION": ', '"INCLINATION": -', 1))
    with pytest.raises(InputError, match="TERN A0 may only seem to be gone"):
        import_elements(path, into=sky.scenario)


def test_a_calendar_counted_from_day_one_keeps_its_dates(sky):
    sky.scenario.write_text(
        sky.scenario.read_text().replace("first_flight = 2027-01-01", "first_flight = 30")
    )
    sky.roll(91)
    assert sky.loaded.primary.first_flight == date(2026, 9, 27)


def test_an_empty_key_on_reading_the_sheet_is_passed_over_as_in_loading(tmp_path):
    sky = Sky(tmp_path)
    sky.launch("A", 4, 700, 60, 10)
    sky.start()
    sky.scenario.write_text(sky.scenario.read_text().replace("[today]\n", '[today]\ndate_order = ""\n'))
    assert load_scenario(sky.scenario).today.date == day(0)
    assert sky.roll(30).today.date == day(30)


def test_both_files_are_old_or_new_wherever_the_process_is_killed(sky, monkeypatch, tmp_path_factory):
    """A kill runs no handler, so it leaves the folder as it stands before or after a rename."""
    folders = []

    def copy_the_folder():
        folders.append(shutil.copytree(sky.folder, tmp_path_factory.mktemp("killed"), dirs_exist_ok=True))

    def rename(source, target, replace=Path.replace):
        copy_the_folder()
        replace(source, target)
        copy_the_folder()

    old = load_scenario(sky.scenario)
    sky.launch("TERN D", 3, 550, sun_synchronous(550), sky.node("TERN B0", 60), 60, "2026-060A")
    with monkeypatch.context() as patched:
        patched.setattr(Path, "replace", rename)
        sky.roll(91)
    found = [load_scenario(folder / "s.toml") for folder in folders]
    assert found == [old] * 3 + [sky.loaded] * 3
    assert old != sky.loaded
