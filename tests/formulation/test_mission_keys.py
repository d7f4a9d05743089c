"""A mission's calendars, factory and targets: each fault names its key and its mend."""

import pytest

from orbitspares import InputError, load_scenario
from orbitspares.formulation.schema.plausibility import implausible_values
from tests.missions import TODAY, launched, small
from tests.scenarios import SAMPLES

QUARTERLY = {"primary.flies_every_weeks": 13}
TWO_OF_THREE = QUARTERLY | {"primary.flight_planes": [1, 3]}
ALONE = {"auxiliary": None}
SHELL = {"satellites_at_least": 9, "probability": 0.9}


def today(**keys):
    return {"today": {"date": TODAY, "age_years": 1} | keys}


def with_a_row(**cells):
    rows = [{"plane": 1 + number % 3, "launched": launched(1)} for number in range(12)]
    rows[4] |= {"name": "Wren"} | cells
    return {"today": {"date": TODAY, "satellites": rows}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"primary.flies_every_weeks": 3.9}, r"primary.flies_every_weeks: .*at least 4 .*mean_wait_weeks"),
        ({"auxiliary.flies_every_weeks": 0}, r"auxiliary.flies_every_weeks: .*at least 4 .*mean_wait_weeks"),
        ({"primary.first_flight": 30}, r"primary.first_flight: .*add primary.flies_every_weeks"),
        ({"auxiliary.flight_planes": [1]}, r"auxiliary.flight_planes: .*add auxiliary.flies_every_weeks"),
        (QUARTERLY | {"primary.first_flight": "2027-05-01"}, r"primary.first_flight: .*weeks.*add \[today\]"),
        (QUARTERLY | {"primary.first_flight": -1e300}, r"primary.first_flight: .*within 5200 weeks"),
        (QUARTERLY | {"primary.flight_planes": [1, 2, 3, 7]}, r"flight_planes: plane 7 does not exist.*mend"),
        (QUARTERLY | {"primary.flight_planes": [0, 1, 2]}, r"primary.flight_planes: .*from 1"),
        (TWO_OF_THREE | ALONE, r"primary.flight_planes: no flight goes to plane 2,.*add it"),
        (
            TWO_OF_THREE | {"auxiliary.flies_every_weeks": 8, "auxiliary.flight_planes": [3]},
            r"no flight goes to plane 2,",
        ),
        (QUARTERLY | {"mission.years": 501}, r"flies_every_weeks: 2,004 flights.*limit of 2,000; lengthen"),
        (
            today(in_production=[{"date": TODAY, "satellites": 2000}] * 6),
            r"today.in_production: 12,000 satellites.*limit of 10,000; keep",
        ),
        (
            today(in_production=[{"date": TODAY, "satellites": 1}] * 1001),
            r"today.in_production: 1,001 tables.*limit of 1,000",
        ),
        (
            today(in_production=[{"date": "2026-12-31", "satellites": 1}]),
            r"today.in_production: .*table 1: 2026-12-31 is before.*ground_spares",
        ),
        (with_a_row(retires=TODAY), r"row 5 \(Wren\): retires on 2027-01-01.*end date"),
        (with_a_row(retires="2026-06-01"), r"row 5 \(Wren\): retires on 2026-06-01.*end date"),
        ({"service.from_year": 6}, r"service.from_year: year 6 is past the end.*count from 1"),
        ({"service.from_year": 2028}, r"service.from_year: year 2028 is past the end.*count from 1"),
        ({"service": SHELL | {"satellites_at_least": 13}}, r"satellites_at_least: the shell has 12"),
    ],
)
def test_faults(changes, words):
    with pytest.raises(InputError, match=words) as caught:
        small(changes)
    assert len(caught.value.faults) == 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (TWO_OF_THREE | ALONE | {"service": SHELL}, "primary.flight_planes: no flight goes to plane 2 "),
        (TWO_OF_THREE | ALONE | {"mission": None}, "primary.flight_planes: no flight goes to plane 2 "),
        (ALONE | {"primary.flies_every_weeks": 130}, "plane 3 in time, so nothing can replace its losses"),
        (QUARTERLY | {"primary.first_flight": 260}, "primary.first_flight: no flight that can still be"),
        (with_a_row(design_life_years=3), "give satellite.design_life_years"),
    ],
)
def test_warnings(changes, words):
    (warning,) = implausible_values(small(changes))
    assert words in warning


@pytest.mark.parametrize(
    "changes",
    [
        {"primary.flies_every_weeks": 4, "primary.first_flight": -30},
        QUARTERLY | today() | {"primary.first_flight": "2020-01-01"},
        QUARTERLY | {"mission.years": 500},
        TWO_OF_THREE,
        TWO_OF_THREE | {"auxiliary.flies_every_weeks": 8, "auxiliary.flight_planes": [2]},
        TWO_OF_THREE | ALONE | {"service": SHELL | {"spares_count": True}},
        today(in_production=[{"date": TODAY, "satellites": 2000}] * 5),
        with_a_row(retires="2027-01-02"),
        {"service.from_year": 5},
        {"service.from_year": 6, "mission.years": 5.1},
    ],
)
def test_what_is_just_allowed_gives_no_warning(changes):
    assert implausible_values(small(changes)) == []


@pytest.mark.parametrize(
    ("stored", "removed", "kept"),
    [
        ("inputs/look_ahead.toml", ["caution", "direct_look_ahead_weeks"], {"direct_at": (-1, 0)}),
        ("results/plan_caution.json", ["caution", "direct_look_ahead_weeks"], {"direct_launch": (2,)}),
        ("results/plan_first_launches.json", ["first_launches"], {}),
    ],
)
def test_a_stored_scenario_opens_without_the_ranges_that_are_gone(stored, removed, kept, caplog):
    search = load_scenario(SAMPLES / "release_2650de9" / stored).search
    assert [message.partition(": is left out")[0] for message in caplog.messages] == [
        f"search.{key}" for key in removed
    ]
    assert {key: getattr(search, key) for key in kept} == kept
