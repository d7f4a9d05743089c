"""Missions against closed forms, conservation, and the long run."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import binom, norm

from orbitspares import InputError, TopUpPolicy, simulate
from orbitspares.formulation.top_up.completion import complete_top_up_policy
from orbitspares.formulation.top_up.lifetimes import long_run_rate
from orbitspares.formulation.top_up.policy import LEVEL_VARIABLES
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_mission import PreparedMission
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.service import certain_shortfalls
from tests.missions import ROWS, agrees, small
from tests.scenarios import STAR, reference, top_up

WEAR_OUT = {"satellite.wear_out_shape": 2.5, "satellite.wear_out_years": 4}


def survival(years, rate=0.05, scale=5.0):
    return np.exp(-rate * years - (years / scale) ** 3)


def mean(function, start, end):
    return quad(function, start, end, limit=200)[0] / (end - start)


@pytest.mark.parametrize("row", ROWS)
def test_the_reference_values(row):
    world, changes, policy, (cost, fill, availability, worst, built, spares) = ROWS[row]
    scenario = world(changes)
    found = simulate(scenario, policy, runs=512, seed=1, jobs=1)
    years, carried = found.years_table, found.day_one.satellites if found.day_one else 0
    agrees(found, "annual_cost", cost, 0.3)
    agrees(found, "availability", availability, 3e-4)
    agrees(found, "spares_in_orbit", spares, 0.1)
    agrees(found, "plane_fill_rate", fill, 5e-4)
    agrees(found.by_year[years["availability"].argmin()], "availability", worst, 0.0015)
    error = sum(year.estimates["satellites"].standard_error ** 2 for year in found.by_year) ** 0.5
    assert years["satellites"].sum() - carried == pytest.approx(built, abs=4 * error + 0.05)


@pytest.mark.parametrize(
    ("changes", "lasts"),
    [
        ({}, survival),
        ({"satellite.retire_at_years": 3.5}, lambda t: survival(t) * (t < 3.5)),
        ({"satellite.early_loss_probability": 0.1}, lambda t: 0.9 * survival(t)),
        ({"satellite.wear_out_years": None, "satellite.wear_out_shape": None}, lambda t: math.exp(-0.05 * t)),
    ],
    ids=["wear-out", "retirement", "early losses", "constant"],
)
def test_with_no_resupply_a_plane_is_binomial(changes, lasts):
    scenario = small(changes | {"service.satellites_at_least": 12, "service.probability": 0.5})
    found = simulate(scenario, "top_up_to=2", runs=8192, jobs=1)
    for year in found.by_year:
        span = year.year - 1, year.year
        agrees(year, "availability", mean(lambda t: binom.sf(3, 6, lasts(t)), *span), 1e-6)
        agrees(year, "chance_at_least", mean(lambda t: binom.sf(3, 6, lasts(t)) ** 3, *span), 1e-6)
        spares = mean(lambda t: binom.pmf(5, 6, lasts(t)) + 2 * binom.pmf(6, 6, lasts(t)), *span)
        agrees(year, "spares_in_orbit", 3 * spares, 1e-6)
    assert (found.strategy, found.day_one.cost) == ("none", pytest.approx(6 * (2 + 12 / 6)))


def test_the_cost_with_no_resupply_is_the_first_day_and_discounted_holding():
    found = simulate(small({"mission.years": 4.5}), "top_up_to=1", runs=8192, jobs=1)
    present = 3 * (2 + 2)
    for start, end in zip(range(5), (1, 2, 3, 4, 4.5), strict=True):
        held = 3 * mean(lambda t: survival(t) ** 5, start, end) * (end - start)
        present += 0.1 * held * mean(lambda t: 1.08**-t, start, end)
    agrees(found, "present_value", present)
    annuity = quad(lambda t: 1.08**-t, 0, 4.5)[0]
    assert found.metrics.annual_cost == pytest.approx(found.metrics.present_value / annuity)


def test_service_is_the_mean_over_the_spreads_of_the_lives():
    scenario = small({"satellite.failure_rate_spread": 3, "satellite.wear_out_spread": 1.5})
    found = simulate(scenario, "top_up_to=2", runs=16384, jobs=1)
    draws, weights = np.polynomial.hermite_e.hermegauss(24)
    rates, scales = (base * factor ** (draws / norm.ppf(0.975)) for base, factor in ((0.05, 3), (5, 1.5)))

    def full(t):
        return weights @ binom.sf(3, 6, survival(t, rates[:, None], scales)) @ weights / (2 * math.pi)

    for year in found.by_year:
        agrees(year, "availability", mean(full, year.year - 1, year.year))
    exact = mean(lambda t: binom.sf(3, 6, survival(t)), 1, 2)
    assert found.by_year[1].intervals["availability"][1] < exact


@pytest.mark.parametrize("seed", range(12))
def test_every_satellite_is_accounted_for(seed):
    draw = np.random.default_rng(seed)
    changes = {
        "satellite.spares_age": bool(seed % 3),
        "satellite.retire_at_years": float(draw.uniform(2, 8)),
        "satellite.early_loss_probability": 0.1 * (seed % 2),
        "primary.aimed_at_launch": True,
        "primary.failure_probability": 0.2,
        "primary.stand_down_weeks": 9,
        "mission.continues": seed % 4 == 0,
    }
    values = top_up(int(draw.integers(1, 5)), 500, 0, 2, 0, int(draw.integers(1, 7)), -1, 2).to_dict()
    values |= {"parking_reorder_at": None, "fleet_reorder_at": 1} if seed % 2 else {}
    if seed < 8:
        risks = dict.fromkeys(("top_up_risk", "parking_risk", "direct_risk"), float(draw.uniform(0.02, 0.5)))
        values |= dict.fromkeys(LEVEL_VARIABLES) | risks
    scenario = small(changes)
    prepared = PreparedPolicy.of(PreparedMission(scenario), complete_top_up_policy(values, scenario))
    books = prepared.play((seed,), 1, log_rows=5000).books
    totals, log = books.ledger.sum(axis=0), books.log
    flown = log["satellites"][np.isin(log["kind"], (state.DIRECT_LAUNCH, state.PARKING_LAUNCH))].sum()
    assert totals[state.BUILT] == (books.orders * np.arange(books.orders.shape[-1])).sum()
    assert totals[state.BUILT] >= flown + totals[state.LOST_ON_LAUNCHES] > 0
    # What is in orbit at each moment, from arrivals and ends, is what is counted in service or as spares.
    gains = np.select(
        [np.isin(log["kind"], (state.DIRECT_LAUNCH, state.PARKING_LAUNCH, state.START))],
        [log["satellites"]],
        -1 * np.isin(log["kind"], (state.FAILURE, state.SPARE_LOST)),
    )
    in_orbit = gains @ (260 - log["time"]) + len(prepared.starters) * 260
    spares = totals[state.HELD] + totals[state.PARKED] + totals[state.CLIMBING]
    assert 12 * 260 - totals[state.MISSING] + spares == pytest.approx(in_orbit)
    assert totals[state.FAILURES] + totals[state.SPARES_LOST] == (gains < 0).sum()


def test_the_years_add_up_to_the_mission():
    changes = {"mission.years": 6, "mission.ride_along_price": 0.2, "primary.failure_probability": 0.1}
    policy = top_up(2, 500, -3, 9, 0, 36, 1, 2, parking_start=40, last_order_years=4)
    found = simulate(reference(STAR, WEAR_OUT, changes), policy, runs=64)
    metrics, years = found.metrics, found.years_table
    assert found.day_one.primary_launches == 4
    assert found.day_one.cost == pytest.approx(188 + 108 * 0.2 + 4 * 67)
    assert years["spending"].sum() == pytest.approx(6 * metrics.annual_cost)
    assert years["satellites"].sum() == pytest.approx(6 * found.costs["manufacturing"])
    assert years["primary_launches"].sum() == pytest.approx(6 * metrics.primary_launches_per_year)
    assert years["spares_lost"].sum() == pytest.approx(6 * metrics.spares_lost_per_year)
    assert years["satellites"].tolist()[4:] == [0, 0]
    assert ((years["spending_p90"] >= years["spending"]) & (years["spending_p10"] <= years["spending"]))[
        :4
    ].all()
    assert found.used["primary_launches_per_year"][0] == pytest.approx(
        years["primary_launches"][0] + 108 / 36
    )


def test_day_one_counts_what_empty_parking_orbits_order_at_once():
    policy = top_up(3, 400, -4, 7, 40, 30, parking_start=5, last_order_years=0)
    found = simulate(reference(STAR, {"mission.years": 6}), policy, runs=32)
    assert (found.day_one.ordered_launches, found.day_one.ordered_cost) == (6, 6 * (30 + 67))
    assert found.by_year[0].primary_launches == 3 + 6


@pytest.mark.parametrize("constant", [0, 0.1])
def test_the_weibull_renewal_count_where_spares_do_not_age(constant):
    changes = {"mission.years": 9, "satellite.failure_rate_per_year": constant, "satellite.spares_age": False}
    step = 0.003
    ages = np.arange(0, 9 + step, step)
    life = np.diff(1 - np.exp(-constant * ages - (ages / 4) ** 2.5))  # each is taken to end mid-step
    count, ending = 0.0, np.array([1.0])
    for lives in range(1, 25):
        ending = np.convolve(ending, life)[: len(ages)]
        count += np.interp(9 / step - lives / 2 - 0.5, np.arange(len(ending)), np.cumsum(ending))
    found = simulate(reference(STAR, WEAR_OUT, changes), "top_up_to=300", runs=400)
    agrees(found, "failures_per_year", 588 * count / 9, 0.02)
    assert found.metrics.spares_lost_per_year == 0


@pytest.mark.parametrize("retires", [None, 3])
def test_without_a_mission_ageing_acts_through_the_mean_life_and_is_warned_of(retires):
    scenario = reference(
        WEAR_OUT, {"satellite.failure_rate_per_year": 0, "satellite.retire_at_years": retires}
    )
    rate = 1 / quad(lambda t: math.exp(-((t / 4) ** 2.5)), 0, retires or 60)[0]
    assert long_run_rate(scenario.satellite) == pytest.approx(rate, rel=1e-6)
    found = simulate(scenario, "direct_at=1,direct_launch=2", runs=16)
    agrees(found, "failures_per_year", 1600 * rate)
    assert any("averaged" in each and "mission.years" in each for each in found.warnings)


def test_a_long_mission_whose_spares_do_not_age_approaches_the_long_run():
    scenario = reference(STAR, {"mission.years": 3000, "satellite.spares_age": False})
    found = simulate(scenario, top_up(1, 400, -6, 6, -9, 36, 1, 2), runs=32, jobs=1)
    agrees(found, "annual_cost", 133.4, 0.15 + found.day_one.cost / 3000)
    agrees(found, "plane_fill_rate", 0.9866, 0.00015)


def test_where_hardly_anything_fails_the_service_is_bounded_by_what_is_certain():
    scenario = reference(STAR, {"mission.years": 1, "satellite.failure_rate_per_year": 1e-6})
    one, none = (simulate(scenario, f"top_up_to={level}", runs=64) for level in (1, 0))
    assert one.metrics.failures_per_year == 0
    assert 0.9999 < one.intervals["plane_fill_rate"][0] <= 1 - 49e-6 / 2
    assert (none.metrics.plane_fill_rate, none.intervals["plane_fill_rate"]) == (0, (0, 0))
    for spares in range(1, 4):
        bounds = certain_shortfalls(PreparedMission(small()), spares)
        for year in simulate(small(), f"top_up_to={spares}", runs=2048).by_year:
            for name in ("plane_fill_rate", "availability"):
                assert year.estimates[name].standard_error > 0 or spares > 1
                assert 1 - getattr(year, name) < bounds[name][year.year - 1]


def test_a_seed_gives_the_same_figures_on_any_number_of_cores():
    one, two = (simulate(small(), "direct_risk=0.1,direct_launch=1", runs=200, jobs=jobs) for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_a_mission_has_its_own_length():
    found = simulate(reference({"mission.years": 2}), "top_up_to=20", years=7, runs=4)
    assert "whole mission" in found.warnings[0]


@pytest.mark.parametrize(
    ("scenario", "policy", "words"),
    [
        (reference({"mission.years": 4000}), "top_up_to=20", r"mission\.years.*limit"),
        (small({"primary.failure_probability": 0.99}), "top_up_to=1", "failure_probability.*limit"),
        (small(), "direct_at=-5,direct_launch=1", "can never be 5 short"),
        (small(), top_up(2, 500, 0, 2, None, 6, fleet_reorder_at=0), "aimed_at_launch"),
        (reference(), "direct_at=0,direct_launch=1,start_spares=1", "start_spares.*mission"),
        (reference({"satellite.spares_age": True}), TopUpPolicy(direct_at=0, direct_launch=1), "cannot age"),
    ],
)
def test_faults(scenario, policy, words):
    with pytest.raises(InputError, match=words):
        simulate(scenario, policy)
