"""`[[changes]]`: what is in force when, a deployment from nothing, and each fault with its mend."""

import json
import random

import pytest

from orbitspares import InputError, load_scenario
from orbitspares.formulation.schema.changes import CHANGED_KEYS
from orbitspares.formulation.schema.paper_scope import (
    left_out,
    left_out_of_the_long_run,
    require_long_run,
    require_paper_model,
)
from orbitspares.formulation.schema.plausibility import implausible_values
from orbitspares.readers.documents import parse_assignments
from tests.missions import TODAY, launched, small

FROM_TODAY = {"today": {"date": TODAY, "age_years": 1}}
SHELL = {"service": {"satellites_at_least": 10, "probability": 0.9}}
GROWS = {"year": 3, "satellites_per_plane": 6}
EMPTY_PLANES = {"constellation.satellites_per_plane": 0}


def changed(*tables):
    return {"changes": list(tables)}


def planes_of(*strengths):
    return {"constellation.satellites_per_plane": None, "constellation.plane_strengths": strengths}


def fleet(*planes):
    return {"today": {"date": TODAY, "satellites": [{"plane": at, "launched": launched(1)} for at in planes]}}


def test_changes_apply_in_order_of_time_and_each_keeps_what_came_before():
    late, early = {"year": 4, "plane_strengths": [5, 0, 7]}, {"date": "2028-07-02", "satellite_price": 3}
    scenario = small(FROM_TODAY | changed(late, GROWS, early, {"year": 3, "primary_seat_price": 1}))
    assert [period.weeks for period in scenario.periods] == pytest.approx([0, 78, 104, 156], abs=0.05)
    assert [
        (each.slots, each.satellite_price, each.launch_price("primary", 2)) for each in scenario.periods
    ] == [
        (12, 2, 6),
        (12, 3, 6),
        (18, 3, 2),
        (12, 3, 2),
    ]
    assert [scenario.period_at(weeks).slots for weeks in (-1, 103.9, 104, 1e6)] == [12, 12, 18, 12]
    assert scenario.greatest_strengths == (6, 6, 7)


@pytest.mark.parametrize("seed", range(20))
def test_a_period_is_the_scenario_with_those_values_as_its_own(seed):
    draw = random.Random(seed)
    pricing = [{}, {"primary.price": None}, {"primary.seat_price": None}, {"primary.price_per_kg": 0.01}]
    scenario = small(SHELL | {"satellite.design_life_years": 5}).updated(draw.choice(pricing))
    tables, expected = [], [scenario]
    for year in range(2, 6):
        key = draw.choice(list(CHANGED_KEYS))
        value = [draw.randint(4, 9) for _ in range(3)] if key == "plane_strengths" else draw.randint(4, 9)
        tables.append({"year": year, key: value})
        expected.append(expected[-1].updated({CHANGED_KEYS[key]: value}))
    for period, own in zip(scenario.updated(changed(*tables)).periods, expected, strict=True):
        assert period._replace(weeks=0) == own.periods[0]
        assert period.launch_price("primary", 3) == own.launch_price("primary", 3)


def test_a_date_that_has_passed_applies_from_day_one():
    tables = [{"date": "2026-06-01", "satellite_price": 4}, {"date": "2026-01-01", "satellite_price": 3}]
    (period,) = small(FROM_TODAY | changed(*tables)).periods
    assert (period.weeks, period.satellite_price) == (0, 4)


def test_changes_are_stored_as_given_and_only_if_there_are_any():
    scenario = small(FROM_TODAY | changed(GROWS, {"date": "2029-01-01", "plane_strengths": [0, 1, 2]}))
    assert load_scenario(json.loads(json.dumps(scenario.to_dict()))).changes == scenario.changes
    assert scenario.updated({"costs.satellite": 9}).changes == scenario.changes
    assert "changes" not in scenario.updated({"changes": None}).to_dict()


def test_an_override_reaches_one_table_of_a_list():
    one, two = small(changed(GROWS)), small(changed(GROWS, {"year": 5, "satellite_price": 1}))
    assert one.updated({"changes.year": 2}).changes[0].model_dump(exclude_none=True) == GROWS | {"year": 2}
    assert [each.year for each in two.updated({"changes.2.year": 4}).changes] == [3, 4]
    assert [each.year for each in two.updated({"changes.1": None}).changes] == [5]
    assert small({"changes.year": 3, "changes.satellites_per_plane": 6}).changes == one.changes
    for key in ("changes.year", "changes.3.year"):
        with pytest.raises(InputError, match=f"{key}: say which table is meant, from 1 to 2"):
            two.updated({key: 4})
    booked = small(
        FROM_TODAY | {"today.booked": [{"date": TODAY, "to": at, "satellites": 1} for at in (1, 2)]}
    )
    typed = parse_assignments(["today.booked.2.slips=true"], "--set")
    assert [each.slips for each in booked.updated(typed).today.booked] == [False, True]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (changed({"satellite_price": 3}), r"\[\[changes\]\] table 1: give either its date, or the year"),
        (FROM_TODAY | changed(GROWS | {"date": "2028-01-01"}), "give either its date"),
        (changed(GROWS, {"year": 2}), "table 2: changes nothing; remove it, or add one of"),
        (changed(GROWS | {"plane_strengths": [1, 2, 3]}), "conflicts with satellites_per_plane"),
        (changed(GROWS | {"year": 0}), "year: must be greater than or equal to 1"),
        (changed(GROWS | {"year": 2029}), "counts from 1.*date = 2029-01-01"),
        (changed(GROWS | {"satelite_price": 3}), "did you mean satellite_price"),
        (changed(GROWS | {"planes": 4}), "table 1: planes: is no key of a change.*plane_strengths, with 0"),
        (changed(GROWS | {"budget": 4}), "limits.budget as a list by year"),
        (changed(GROWS | {"satellite": 4}), "write satellite_price"),
        ({"costs.budget": 4}, r"costs.budget: unknown key here; did you mean limits.budget\?"),
        (changed(GROWS | {"satellites_per_plane": -1}), "satellites_per_plane: must be greater"),
        (changed({"date": "2028-01-01", "satellite_price": 3}), r"without \[today\].*give the year"),
        (changed({"year": 2, "plane_strengths": [4] * 4}), "lists 4 planes, but the shell has 3.*with 0"),
        (changed({"year": 2, "satellites_at_least": 9}), "add service.satellites_at_least"),
        (changed({"year": 2, "design_life_years": 9}), "add satellite.design_life_years"),
        (changed(GROWS, GROWS | {"satellites_per_plane": 5}), "table 2: satellites_per_plane contradicts"),
        (SHELL | changed({"year": 2, "satellites_at_least": 13}), "year 2 satellites_at_least is 13.*has 12"),
        (SHELL | changed(GROWS | {"satellites_per_plane": 3}), "year 3 satellites_at_least is 10.*has 9"),
        (changed(*[GROWS] * 101), "changes: 101 tables are past the limit of 100"),
        ({"changes": 5}, r"changes: must be \[\[changes\]\] tables"),
        (EMPTY_PLANES, r"satellites_per_plane: no plane ever needs a satellite.*\[\[changes\]\]"),
        (EMPTY_PLANES | changed(GROWS | {"year": 6}), "no plane ever needs"),
        (fleet(1), r"has 1 working.*For a deployment.*\[\[changes\]\]"),
        ({"today": {"date": TODAY}}, r"today.satellites: missing.*satellites = \[\]"),
        (
            changed({"year": 2, "plane_strengths": [4, 4, 1]})
            | planes_of(4, 4, 0)
            | {"auxiliary": None}
            | {"primary.flies_every_weeks": 13, "primary.flight_planes": [1, 2]},
            "no flight goes to plane 3",
        ),
    ],
)
def test_faults(overrides, words):
    with pytest.raises(InputError, match=words) as caught:
        small(overrides)
    assert len(caught.value.faults) == 1


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (FROM_TODAY | changed({"date": "2026-12-31", "satellite_price": 3}), "has passed"),
        (changed(GROWS | {"year": 6}), "year 6 is after the mission's 5 years"),
        (changed({"year": 2, "primary_price": 6e7}), "primary_price = 6e+07 is in millions"),
        (changed({"year": 2, "auxiliary_price": 6}) | {"auxiliary": None}, "no effect without [auxiliary]"),
        (
            changed({"year": 2, "design_life_years": 9})
            | {"satellite.design_life_years": 5, "satellite.retire_at_years": 7},
            "still ends at satellite.retire_at_years = 7",
        ),
    ],
)
def test_warnings(overrides, words):
    (warning,) = implausible_values(small(overrides))
    assert warning.startswith("changes: [[changes]] table 1") and words in warning


@pytest.mark.parametrize(
    "overrides",
    [
        EMPTY_PLANES | changed(GROWS),
        EMPTY_PLANES | changed(GROWS) | fleet(),
        EMPTY_PLANES | changed(GROWS) | fleet(*[1, 2] * 6),
        fleet() | {"service.from_year": 3},
        fleet(1, 1, 1, 1) | planes_of(4, 0, 0) | changed(GROWS),
        planes_of(4, 4, 0)
        | {"auxiliary": None}
        | {"primary.flies_every_weeks": 13, "primary.flight_planes": [1, 2]},
    ],
)
def test_a_deployment_is_taken_without_a_warning(overrides):
    scenario = small(overrides)
    assert implausible_values(scenario) == []
    assert load_scenario(scenario.to_dict(as_given=True)) == scenario


def test_the_paper_and_the_long_run_name_the_keys_that_they_leave_out():
    keys = {"limits.budget": 50, "costs.paid_on_order": 0.3, "service.miss_weight": 2}
    keys |= {"search.backup_risk": 0.1, "search.backup_launch": 1} | changed(GROWS)
    scenario = small(keys | {"mission": None, "service.plane_fill_rate": 0.9})
    for warning in (left_out(scenario)[0], left_out_of_the_long_run(scenario)[0]):
        assert all(key in warning for key in keys)
    for require in (require_long_run, require_paper_model):
        with pytest.raises(InputError, match="only a mission can start from empty planes"):
            require(scenario.updated(EMPTY_PLANES))
