"""The simulator of missions against a plain SimPy model, and that model against a third one's figures."""

import datetime
import math

import numpy as np
import pytest

import orbitspares
from orbitspares import TopUpPolicy
from tests.scenarios import reference
from tests.simpy_mission import run_missions
from tests.simpy_parts import NORMAL_95

ERRORS = 4
"""Standard errors allowed. Of the 900 or so figures compared, chance would fail one for 6 % of seeds."""
QUICK_MISSIONS, SLOW_MISSIONS, RUNS = 300, 1500, 6400
TODAY = datetime.date(2027, 1, 1)

SHELL = {
    "search": None,
    "constellation": {"planes": 3, "satellites_per_plane": 5, "altitude_km": 1200, "inclination_deg": 50},
    "satellite.failure_rate_per_year": 0.08,
    "satellite.mass_flow_kg_s": 1.5e-6,
    "costs": {"satellite": 2, "holding_per_year": 0.4, "fuel_per_kg": 0.05},
    "primary": {"price": 9, "seat_price": 2, "capacity": 6, "processing_weeks": 17, "mean_wait_weeks": 9},
    "auxiliary": {"price": 5, "capacity": 2, "processing_weeks": 5, "mean_wait_weeks": 4},
    "service": {"availability": 0.9, "satellites_at_least": 14, "probability": 0.9},
    "mission": {"years": 5, "discount_rate": 0.1},
}
WEAR_OUT = {"satellite.wear_out_shape": 3, "satellite.wear_out_years": 3.5}
RETIREMENT = {"satellite.retire_at_years": 2.63}  # never at a review, nor at the end of a year
YOUNG_SPARES = {"satellite.spares_age": False}
EARLY_LOSSES = {"satellite.early_loss_probability": 0.12}
SPREADS = {"satellite.failure_rate_spread": 3, "satellite.wear_out_spread": 1.6}
RISKY = {
    "primary.failure_probability": 0.2,
    "primary.stand_down_weeks": 25,
    "auxiliary.failure_probability": 0.15,
    "auxiliary.stand_down_weeks": 12,
}
CONTINUES = {"mission.continues": True}
AIMED = {"primary.aimed_at_launch": True}

PARKING = {"parking_orbits": 2, "parking_altitude_km": 450, "parking_launch": 4, "parking_start": 0}
AHEAD = {"caution": 1, "top_up_to": 0, "parking_look_ahead_weeks": 70}
SEATS = {"direct_launcher": "primary", "direct_at": -1, "direct_launch": 1}


def day(years):
    return TODAY + datetime.timedelta(days=round(365.25 * years))


def in_orbit(ages):
    """From the ages in each plane."""
    return [{"plane": plane, "launched": day(-age)} for plane, each in ages.items() for age in each]


UNEQUAL = {1: [3.1, 3.1, 2.2, 2.2, 1.4, 0.3, 0.3], 2: [2.9, 2.9, 1.7, 0.6], 3: [4.4, 2.2, 2.2, 1.4, 1.4]}
FLEET = {
    "today": {
        "date": TODAY,
        "satellites": in_orbit(UNEQUAL | {"parking": [1.9, 0.8, 0.8]}),
        "parking_altitude_km": 450,
        "ground_spares": 5,
        "booked": [
            {"date": day(0.3), "to": 2, "satellites": 2, "launcher": "auxiliary", "cost": 3},
            {"date": day(1.2), "to": "parking", "satellites": 3, "cost": 6},
        ],
    },
    "satellite.build_weeks": 35,
}
ONE_AGE = {
    "today": {"date": TODAY, "age_years": 1.9, "spares_per_plane": 1, "ground_spares": 2},
    "satellite.build_weeks": 30,
}

QUICK = {
    "fixed, dual, with risky launchers": (
        [WEAR_OUT, RISKY, {"mission.years": 4}],
        PARKING
        | {"top_up_to": 2, "parking_reorder_at": 0, "parking_start": 7, "last_order_years": 3}
        | {"direct_at": -1, "direct_launch": 2},
    ),
    "looking ahead, indirect": (
        [WEAR_OUT, {"mission.years": 4, "satellite.drag_area_m2": 3}],
        PARKING | AHEAD | {"parking_reorder_at": -1, "start_spares": 1},
    ),
}
SLOW = {
    "fixed, with young spares and early losses": (
        [WEAR_OUT, YOUNG_SPARES, EARLY_LOSSES, {"mission.years": 4.5, "mission.ride_along_price": 0.3}],
        PARKING | {"top_up_to": 1, "parking_reorder_at": 1, "parking_start": 3, "parking_tilt_deg": -2},
    ),
    "looking ahead to retirements, direct, with early losses": (
        [RETIREMENT, EARLY_LOSSES, {"mission.years": 6}],
        SEATS | {"caution": 0.8, "direct_look_ahead_weeks": 37, "start_spares": 1},
    ),
    "looking ahead, dual, aimed late, with spreads and risky launchers": (
        [WEAR_OUT, SPREADS, RISKY, AIMED, {"constellation.pattern": "star"}],
        PARKING
        | AHEAD
        | {"parking_orbits": 3, "fleet_reorder_at": -2, "start_spares": 2}
        | {"direct_at": -2, "direct_launch": 1, "direct_look_ahead_weeks": 9},
    ),
    "fixed, aimed late, with retirements, going on": (
        [RETIREMENT, AIMED, CONTINUES, {"primary.max_wait_weeks": 12}],
        PARKING | {"top_up_to": 2, "fleet_reorder_at": 1, "start_spares": 1},
    ),
    "from today, with parked spares, ground spares and bookings": (
        [WEAR_OUT, FLEET, RISKY, CONTINUES],
        PARKING
        | AHEAD
        | {"parking_orbits": 1, "parking_reorder_at": -3}
        | {"direct_at": -2, "direct_launch": 2, "direct_look_ahead_weeks": 20},
    ),
    "from today at one age, with young spares and spreads": (
        [WEAR_OUT, RETIREMENT, ONE_AGE, YOUNG_SPARES, SPREADS],
        SEATS | {"caution": 0.5, "direct_look_ahead_weeks": 41},
    ),
}

ONLY_PLANES = {"service": {"availability": 0.9}}
ONLY_THE_SHELL = {"service": {"satellites_at_least": 16, "probability": 0.9, "spares_count": True}}
ONLY_SERVING = {"service": {"satellites_at_least": 12, "probability": 0.9}}
BOTH_TARGETS = {"service": ONLY_THE_SHELL["service"] | {"satellites_at_least": 18, "availability": 0.9}}
FACTORY = {
    "satellite.build_weeks": 45,
    "satellite.builds_per_year": 11,
    "satellite.minimum_build": 2,
    "costs.ground_holding_per_year": 0.5,
    "today.in_production": [{"date": day(0.4), "satellites": 2}, {"date": day(2.6), "satellites": 3}],
}
CALENDAR = {
    "primary.flies_every_weeks": 9,
    "primary.first_flight": 3,
    "primary.flight_planes": [1, 2, 1, 3],
    "primary.mean_wait_weeks": 3,
}
MIXED_ROWS = in_orbit(UNEQUAL)
MIXED_ROWS[2] |= {"design_life_years": 1}
MIXED_ROWS[5] |= {"retires": day(1.1)}
MIXED_ROWS[9] |= {"design_life_years": 5, "retires": day(2.3)}
MIXED_FLEET = {
    "constellation.satellites_per_plane": None,
    "constellation.plane_strengths": [5, 3, 7],
    "today": {
        "date": TODAY,
        "satellites": MIXED_ROWS,
        "booked": [
            {"date": day(0.2), "to": 3, "satellites": 1},
            {"date": day(2.5), "to": 1, "satellites": 4},
        ],
    },
    "satellite.design_life_years": 2,
    "satellite.yearly_variation": 0,
    **{f"satellite.{key}_spread": 1 for key in ("failure_rate", "wear_out", "wear_out_shape")},
}
THREE_YEARS = {"mission.years": 3}
FOUR_YEARS = {"mission.years": 4}
DIRECT = {"direct_launcher": "primary", "direct_launch": 1, "direct_risk": 0.2}
INDIRECT = PARKING | {"top_up_risk": 0.15, "parking_risk": 0.3}

QUICK |= {
    "by risk, direct, with a factory": (
        [WEAR_OUT, ONE_AGE, FACTORY, ONLY_PLANES, THREE_YEARS],
        DIRECT | {"direct_launch": 2, "build_risk": 0.4},
    ),
}
SLOW_BY_RISK = {
    "indirect": ([WEAR_OUT, THREE_YEARS], INDIRECT | {"start_spares": 1}),
    "direct, by year, with retirements and risky launchers": (
        [RETIREMENT, RISKY, EARLY_LOSSES, FOUR_YEARS],
        DIRECT | {"direct_risk": [0.5, 0.03, 0.3], "early_weeks": 6, "start_spares": 1},
    ),
    "dual, from today, with bookings": (
        [WEAR_OUT, FLEET, RISKY, THREE_YEARS],
        INDIRECT | {"parking_orbits": 1, "direct_launch": 2, "direct_risk": 0.3},
    ),
    "aimed late, by year, building ahead": (
        [WEAR_OUT, ONE_AGE, FACTORY, AIMED, CONTINUES, FOUR_YEARS],
        INDIRECT | {"parking_orbits": 3, "top_up_risk": [0.3, 0.05], "build_risk": [0.2, 0.2, 0.7]},
    ),
    "dual, with slack in parking, ordering late": (
        [WEAR_OUT, ONE_AGE, FOUR_YEARS],
        INDIRECT | {"parking_slack": 1, "early_weeks": -10, "direct_launch": 1, "direct_risk": 0.3},
    ),
    "slack in parking, building ahead": (
        [WEAR_OUT, ONE_AGE, FACTORY, CONTINUES, FOUR_YEARS],
        INDIRECT | {"parking_slack": 1, "build_risk": 0.3},
    ),
    "dual, with slack, through two waves of retirements": (
        [RETIREMENT, {"satellite.failure_rate_per_year": 0.2, "mission.years": 6}],
        INDIRECT | {"parking_slack": 1, "direct_launch": 1, "direct_risk": 0.3},
    ),
    "a mixed fleet that retires, building ahead": (
        [WEAR_OUT, MIXED_FLEET, FACTORY, FOUR_YEARS],
        DIRECT | {"direct_risk": 0.05, "build_risk": 0.4},
    ),
    "first launches to parking": ([WEAR_OUT, ONE_AGE, THREE_YEARS], INDIRECT | {"first_launches": 7}),
    "first launches to the planes": ([WEAR_OUT, MIXED_FLEET, THREE_YEARS], DIRECT | {"first_launches": 9}),
    "launches that wait for a factory": ([WEAR_OUT, ONE_AGE, FACTORY, FOUR_YEARS], DIRECT),
    "the shell alone, building ahead": (
        [WEAR_OUT, ONE_AGE, ONLY_THE_SHELL, THREE_YEARS],
        DIRECT | {"build_risk": 0.3},
    ),
    "the shell alone, whose spares do not count": (
        [WEAR_OUT, MIXED_FLEET, ONLY_SERVING, THREE_YEARS],
        DIRECT,
    ),
    "the shell and its planes": ([WEAR_OUT, BOTH_TARGETS, THREE_YEARS], DIRECT | {"direct_risk": 0.35}),
    "a calendar, with both targets and risky flights": (
        [WEAR_OUT, ONE_AGE, CALENDAR, BOTH_TARGETS, RISKY, FOUR_YEARS],
        DIRECT,
    ),
    "a mixed fleet in unequal planes, on a calendar, with bookings": (
        [WEAR_OUT, MIXED_FLEET, CALENDAR, FOUR_YEARS],
        DIRECT,
    ),
}
SLOW_LEVELS = {
    "fixed, on a calendar, with a far booking": (
        [WEAR_OUT, MIXED_FLEET, CALENDAR, FOUR_YEARS],
        SEATS | {"direct_at": 0, "direct_launch": 2},
    ),
}
CASES = [
    *(pytest.param(*case, QUICK_MISSIONS, id=name) for name, case in QUICK.items()),
    *(pytest.param(*case, SLOW_MISSIONS, id=name, marks=pytest.mark.slow) for name, case in SLOW.items()),
    *(
        pytest.param(*case, QUICK_MISSIONS, id=name, marks=pytest.mark.slow)
        for name, case in (SLOW_BY_RISK | SLOW_LEVELS).items()
    ),
]


def mean_of(values):
    """With its standard error."""
    return values.mean(), values.std(ddof=1) / math.sqrt(len(values))


def fill_rate_of(unfilled, failures):
    share = unfilled.sum() / failures.sum()
    return 1 - share, mean_of(unfilled - share * failures)[1] / failures.mean()


def figures(plain, found):
    """For each: its name, SimPy's mean and error, and the simulator's mean and interval."""
    years = found.scenario.mission.years
    lengths = np.minimum(years - np.arange(len(found.by_year)), 1)
    levels = ["availability", "spares_in_orbit"]
    if found.scenario.service.satellites_at_least:
        levels.append("chance_at_least")
    overall = {name: mean_of(plain[name] @ lengths / years) for name in levels} | {
        "annual_cost": mean_of(plain["annual_cost"]),
        "failures_per_year": mean_of(plain["failures"].sum(1) / years),
        "spares_lost_per_year": mean_of(plain["spares_lost"].sum(1) / years),
        "plane_fill_rate": fill_rate_of(plain["unfilled"].sum(1), plain["failures"].sum(1)),
    }
    for name, expected in overall.items():
        yield name, expected, getattr(found.metrics, name), found.intervals[name]
    for at, year in enumerate(found.by_year):
        names = (*levels, "failures", "spares_lost", "satellites", "ground_spares")
        yearly = {name: mean_of(plain[name][:, at]) for name in names}
        yearly["plane_fill_rate"] = fill_rate_of(plain["unfilled"][:, at], plain["failures"][:, at])
        for name, expected in yearly.items():
            yield f"{name} in year {year.year}", expected, getattr(year, name), year.intervals[name]


@pytest.mark.parametrize(("changes", "variables", "missions"), CASES)
def test_the_simulator_agrees_with_simpy(changes, variables, missions):
    scenario, policy = reference(SHELL, *changes), TopUpPolicy(**variables)
    found = orbitspares.simulate(scenario, policy, runs=RUNS, seed=1, jobs=1)
    plain = run_missions(scenario, policy, missions, seed=1)
    assert len(found.by_year) == plain["failures"].shape[1]
    apart = []
    for name, (expected, plain_error), value, (low, high) in figures(plain, found):
        error = (high - low) / (2 * NORMAL_95)
        if not plain_error:  # what is rare may not have happened in its fewer missions
            plain_error = error * math.sqrt(RUNS / missions)
        if value != pytest.approx(expected, abs=ERRORS * math.hypot(error, plain_error) + 1e-9):
            apart.append(
                f"{name}: {value:.4f} ± {error:.4f}, but in SimPy {expected:.4f} ± {plain_error:.4f}"
            )
    assert not apart, "\n".join(apart)


IMAGING = {
    "constellation": {"planes": 4, "satellites_per_plane": 9, "altitude_km": 550, "inclination_deg": 97.6},
    "satellite.failure_rate_per_year": 0.04,
    "satellite.retire_at_years": 4,
    "primary": {"seat_price": 0.7, "capacity": 20, "processing_weeks": 39, "mean_wait_weeks": 8},
    "costs.satellite": 3,
    "costs.holding_per_year": 0.1,
    "mission": {"years": 10, "discount_rate": 0.08},
}
NAVIGATION = {
    "constellation": {"planes": 6, "satellites_per_plane": 4, "altitude_km": 20200, "inclination_deg": 55},
    "satellite.failure_rate_per_year": 0.01,
    "satellite.wear_out_shape": 5,
    "satellite.wear_out_years": 17,
    "primary": {"price": 90, "capacity": 1, "processing_weeks": 52, "mean_wait_weeks": 13},
    "costs.satellite": 250,
    "costs.holding_per_year": 2,
    "mission": {"years": 15, "discount_rate": 0.05, "continues": True},
    "today": {
        "date": TODAY,
        "satellites": in_orbit({k + 1: [k + age for age in (1, 3, 6, 8, 10)] for k in range(6)}),
    },
}
BROADBAND = {
    "constellation": {"planes": 20, "satellites_per_plane": 30, "altitude_km": 1200, "inclination_deg": 55},
    "satellite.mass_flow_kg_s": 4e-6,
    "satellite.failure_rate_per_year": 0.02,
    "satellite.wear_out_shape": 4,
    "satellite.wear_out_years": 7,
    "primary": {"price": 60, "capacity": 30, "processing_weeks": 39, "mean_wait_weeks": 13},
    "costs.satellite": 2,
    "costs.holding_per_year": 0.2,
    "mission": {"years": 12, "discount_rate": 0.08},
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("world", "variables", "missions", "expected"),
    [
        pytest.param(
            IMAGING,
            SEATS | {"direct_look_ahead_weeks": 58, "caution": 1, "start_spares": 1},
            400,
            # Its cost there, 39.16, discounts orders as if spread over their year; these come in waves.
            {"availability": 0.9830, "built": 96.1, "spares": 6.64},
            id="imaging",
        ),
        pytest.param(
            NAVIGATION,
            SEATS | {"direct_at": -2, "direct_look_ahead_weeks": 112, "caution": 1.5},
            400,
            {"cost": 762.4, "fill": 0.8618, "availability": 0.9704, "built": 32.1, "spares": 5.20},
            id="navigation",
        ),
        pytest.param(
            BROADBAND,
            PARKING
            | {"parking_launch": 30, "parking_reorder_at": -4, "parking_look_ahead_weeks": 82}
            | {"top_up_to": 1, "caution": 1.5, "start_spares": 3},
            30,
            {"cost": 450.7, "fill": 0.9854, "availability": 0.9942, "built": 1176.1, "spares": 130.7},
            id="broadband",
        ),
    ],
)
def test_simpy_gives_the_figures_of_a_separate_implementation(world, variables, missions, expected):
    scenario, policy = reference(world), TopUpPolicy(**variables)
    plain = run_missions(scenario, policy, missions, seed=1)
    carried = 0 if scenario.today else scenario.constellation.planes * policy.start_spares
    found = {
        "cost": mean_of(plain["annual_cost"]),
        "fill": fill_rate_of(plain["unfilled"].sum(1), plain["failures"].sum(1)),
        "availability": mean_of(plain["availability"].mean(1)),
        "built": mean_of(plain["satellites"].sum(1) - carried),
        "spares": mean_of(plain["spares_in_orbit"].mean(1)),
    }
    for name, figure in expected.items():
        assert found[name][0] == pytest.approx(figure, abs=ERRORS * found[name][1]), name
