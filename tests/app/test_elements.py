"""From element sets to shells."""

from datetime import datetime

import numpy as np
import pytest

from orbitspares import InputError, import_elements, load_scenario, optimize
from orbitspares.readers.element_sets import read_element_sets
from tests.element_files import FORMATS, as_csv, as_tle, random_clumps, satellite, shell, untidy_shell

DELTA = shell("LINK", 99_900, 24, 9, 550, 53)
STAR = shell("WEB", 270_000, 12, 8, 1200, 87.9, spread=182, first_node=300, stagger=4)


def imported(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "elements.txt").write_bytes(text.encode(encoding))
    found = import_elements(tmp_path / "elements.txt", **options)
    assert found.objects == sum(each.satellites for each in found.shells) + sum(found.set_aside.values())
    return found


def shapes(found):
    return [(each.planes, each.satellites, each.satellites_per_plane, each.pattern) for each in found.shells]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FORMATS)
def test_each_format_with_planes_across_zero_and_six_digit_numbers(tmp_path, form, encoding):
    found = imported(tmp_path, FORMATS[form](STAR + DELTA), encoding)
    assert shapes(found) == [(24, 216, 9, "delta"), (12, 96, 8, "star")]
    assert (found.shells[0].altitude_km, found.shells[0].inclination_deg) == pytest.approx(
        (550, 53), abs=0.11
    )
    assert found.shells[1].altitude_km == pytest.approx(1198, abs=2)


def test_what_is_in_no_plane_is_set_aside_and_counted(tmp_path):
    extras = [
        *(satellite("STRAY", 900_000 + n, 550, 53, 7.5) for n in range(2)),
        *(satellite("CLIMBING", 900_010 + n, 380, 53, 30) for n in range(20)),
        satellite("HIGH", 900_050, 600, 53, 15),
        satellite("FALLING", 900_051, 120, 53, 15),
        satellite("OLD", 900_052, 550, 53, 15, days=-400),
        satellite("OVAL", 900_053, 9000, 53, 15, eccentricity=0.4),
        satellite("OTHER", 900_054, 800, 98, 15),
        satellite("LINK-0", 99_900, 400, 53, 90, days=-9),
        DELTA[5] | {"NORAD_CAT_ID": 900_055, "MEAN_MOTION": "NaN"},
    ]
    found = imported(tmp_path, as_csv(DELTA + extras))
    assert shapes(found) == [(24, 216, 9, "delta")]
    ones = dict.fromkeys(("unreadable", "duplicate", "decayed", "stale", "eccentric", "higher", "other"), 1)
    assert found.set_aside == ones | {"stray": 2, "lower": 20}
    assert "MEAN_MOTION" in found.warnings[0]


def test_a_thin_plane_counts_and_an_empty_one_is_noted(tmp_path):
    (found,) = imported(tmp_path, as_tle(DELTA[:20] + DELTA[27:90] + DELTA[99:])).shells
    assert (found.planes, min(found.plane_counts)) == (23, 2)
    assert "1 of 24" in found.notes[0]


def test_neighbouring_shells_are_told_apart(tmp_path):
    others = shell("A", 1000, 18, 6, 570, 53, first_node=3) + shell("B", 2000, 10, 7, 545, 53.25)
    assert [each[:2] for each in shapes(imported(tmp_path, as_tle(DELTA + others)))] == [
        (24, 216),
        (18, 108),
        (10, 70),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_no_shell_is_invented(tmp_path, seed):
    draw = np.random.default_rng(seed)
    nodes = draw.uniform(0, 360, 300) if seed % 2 else np.repeat(draw.uniform(0, 360, 9), 20)
    records = [satellite("X", 1 + index, 600, 52, node) for index, node in enumerate(nodes)]
    found = imported(tmp_path, as_tle(records), out=tmp_path / "out.toml")
    assert (found.shells, found.succeeded, (tmp_path / "out.toml").exists()) == ([], False, False)
    assert "No regular shell" in str(found)


def planes_at(nodes, counts, altitudes=1400, inclinations=52):
    columns = [
        np.repeat(np.broadcast_to(each, len(nodes)), counts) for each in (altitudes, inclinations, nodes)
    ]
    return [satellite("X", 1 + n, *map(float, orbit)) for n, orbit in enumerate(zip(*columns, strict=True))]


OFFSETS = np.array([-1.5, -0.5, 0.5, 1.5])
STAGGERED = np.array([0, 2, 4, 5, 6, 7, 8, 9, 10])
UNTIDY = {
    "half the planes scattered": (
        planes_at(
            [45 * plane + (2.5 if plane > 3 else 0.3) * each for plane in range(8) for each in OFFSETS], 1
        ),
        ("delta", 8, 8, 32),
    ),
    "every plane scattered": (
        planes_at([45 * plane + each for plane in range(8) for each in (-3.5, 0, 3.5)], 1),
        ("delta", 8, 8, 24),
    ),
    "thin planes between full ones": (
        planes_at(
            15.2 * STAGGERED,
            [12, 12, 12, 3, 14, 3, 12, 6, 12],
            1198 + 2 * STAGGERED - 22 * (STAGGERED % 2),
            87.9,
        ),
        ("star", 12, 9, 86),
    ),
    "two empty slots": (planes_at(30 * np.array([*range(9), 10]), 3), ("delta", 12, 10, 30)),
    "navigation": (planes_at([10, 131, 249], 8, 23200, [55.2, 56, 57.3]), ("delta", 3, 3, 24)),
    "unlike inclinations in low orbit": (
        planes_at(range(0, 360, 60), 5, 800, [60, 60.3] * 3),
        ("delta", 6, 6, 30),
    ),
}


@pytest.mark.parametrize("case", UNTIDY)
def test_untidy_shells(tmp_path, case):
    records, expected = UNTIDY[case]
    (found,) = imported(tmp_path, as_tle(records), out=tmp_path / "out.toml").shells
    assert (found.pattern, found.slots, found.planes, found.satellites) == expected
    assert load_scenario(tmp_path / "out.toml").constellation.planes == found.planes


@pytest.mark.parametrize("seed", range(40))
def test_seeded_lattices_are_found_through_scatter_gaps_and_strays(tmp_path, seed):
    records, (pattern, slots, planes, satellites) = untidy_shell(seed)
    (found,) = imported(tmp_path, as_tle(records)).shells
    assert (found.pattern, found.slots) == (pattern, slots)
    # Two strays in one empty slot cannot be told from a thin plane.
    assert sum(count > 2 for count in found.plane_counts) <= planes <= found.planes
    assert found.satellites >= 0.95 * satellites


def test_launches_at_random_seldom_pass_for_a_shell(tmp_path):
    assert sum(bool(imported(tmp_path, as_tle(random_clumps(seed))).shells) for seed in range(80)) <= 1


def test_a_geometry_that_leaves_out_much_of_the_fleet_is_not_written(tmp_path):
    records = planes_at([*range(0, 360, 60), 23, 97, 205], 10)
    found = imported(tmp_path, as_tle(records), out=tmp_path / "out.toml")
    assert (found.shells, found.set_aside, found.written) == ([], {"irregular": 90}, None)


@pytest.mark.parametrize(
    "mark", [{"OBJECT_NAME": "SL-8 R/B"}, {"OBJECT_NAME": "X DEB"}, {"OBJECT_TYPE": "DEBRIS"}]
)
def test_debris_is_set_aside(tmp_path, mark):
    found = imported(tmp_path, as_csv([each | mark for each in STAR]))
    assert (found.shells, found.set_aside) == ([], {"debris": 96})


@pytest.mark.parametrize(("number", "names"), [(99_999, "{}\n"), (0, "{}\n"), (70_000, "")])
def test_planned_satellites_may_share_a_number(tmp_path, number, names):
    records = [
        satellite(f"P-{n}", number, 800, 60, 90 * (n // 4)) | {"MEAN_ANOMALY": 90 * (n % 4)}
        for n in range(16)
    ]
    found = imported(tmp_path, as_tle(records + records[:2], names))
    assert (shapes(found), found.set_aside) == ([(4, 16, 4, "delta")], {"duplicate": 2})


def test_epochs_with_a_named_month_or_a_padded_year(tmp_path):
    def epoch(text):
        (tmp_path / "one.txt").write_text(text)
        return read_element_sets(tmp_path / "one.txt")[0][0].epoch

    record = DELTA[0] | {"EPOCH": "2009-01-05T06:00:00"}
    expected = (datetime(2009, 1, 5, 6) - datetime(1949, 12, 31)).total_seconds() / 86400
    assert epoch(as_csv([record | {"EPOCH": "5 Jan 2009 06:00:00"}])) == pytest.approx(expected)
    assert epoch(as_tle([record]).replace(" 09005.", "  9  5.")) == pytest.approx(expected)


def test_a_name_picks_from_a_catalogue_and_its_scenario_solves(tmp_path):
    found = imported(tmp_path, as_tle(DELTA + STAR), name="web", out=tmp_path / "web.toml")
    assert (shapes(found), found.set_aside) == ([(12, 96, 8, "star")], {"other_name": 216})
    assert load_scenario(tmp_path / "web.toml").constellation.pattern == "star"
    assert optimize(tmp_path / "web.toml", verify=False).status == "optimal"
    _, unknowable = (tmp_path / "web.toml").read_text().split("[satellite]")
    assert all("assumed" in line for line in unknowable.splitlines() if "=" in line)
    with pytest.raises(InputError, match="LINK, WEB"):
        imported(tmp_path, as_tle(DELTA + STAR), name="kuiper")


def test_a_corrupted_tle_is_never_read_as_sound(tmp_path):
    lines = as_tle(DELTA).splitlines()
    lines[2] = lines[2][:9] + "6" + lines[2][10:]
    found = imported(tmp_path, "\n".join(lines[:-1]))
    assert found.set_aside == {"unreadable": 2}
    assert "checksum" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("No GP data found", "no element sets"),
        ("<ndm><omm>", "well-formed"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entities"),
        (as_csv([DELTA[0] | {"EPOCH": "01/02/2026"}]), "EPOCH"),
    ],
    ids=range(4),
)
def test_other_files_are_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        imported(tmp_path, text)
