"""Missions against closed forms, and against the long run."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import poisson

from orbitspares import InputError, simulate
from orbitspares.formulation.lifetimes import long_run_rate, renewals, worst_shortfalls
from tests.scenarios import STAR, reference, top_up
from tests.simulation.test_top_up import agrees

WEAR_OUT = {"satellite.wear_out_shape": 2.5, "satellite.wear_out_years": 4}


@pytest.mark.parametrize(("years", "rate"), [(10, 0), (7.5, 0.08)])
def test_no_resupply_by_the_closed_form(years, rate):
    mission = {
        "mission.years": years,
        "mission.discount_rate": rate,
        "satellite.failure_rate_per_year": 0.004,
    }
    found, per_year = simulate(reference(STAR, mission), "top_up_to=3", jobs=1), 49 * 0.004

    def mean(function, start=0, end=years, rate=0):
        return quad(lambda t: function(t) * (1 + rate) ** -t, start, end)[0] / (end - start)

    def spares(t):
        return 12 * sum((3 - count) * poisson.pmf(count, per_year * t) for count in range(3))

    first = 36 * (1 + 67 / 36)
    present = first + 0.5 * years * mean(spares, rate=rate)
    agrees(found, "availability", mean(lambda t: poisson.cdf(3, per_year * t)))
    agrees(found, "plane_fill_rate", mean(lambda t: poisson.cdf(2, per_year * t)))
    agrees(found, "spares_in_orbit", mean(spares))
    # A year's spending is discounted as if spread evenly over it.
    agrees(found, "present_value", present, 3e-4 * present * bool(rate))
    assert found.metrics.annual_cost == pytest.approx(
        found.metrics.present_value / (years * mean(lambda t: 1, rate=rate))
    )
    assert (found.strategy, found.day_one.satellites, found.day_one.cost) == (
        "none",
        36,
        pytest.approx(first),
    )
    assert [year.satellites for year in found.by_year] == pytest.approx([36] + [0] * (math.ceil(years) - 1))
    low, high = found.by_year[6].intervals["availability"]
    assert mean(lambda t: poisson.cdf(3, per_year * t), 6, 7) == pytest.approx(
        (low + high) / 2, abs=high - low
    )


def test_the_years_add_up_to_the_mission():
    scenario = reference(
        STAR,
        WEAR_OUT,
        {"mission.years": 6, "mission.ride_along_price": 0.2, "primary.failure_probability": 0.1},
    )
    found = simulate(
        scenario, top_up(2, 500, -3, 9, 0, 36, 1, 2, parking_start=40, last_order_years=4), runs=640
    )
    metrics, years = found.metrics, found.years_table
    assert (found.day_one.primary_launches, found.day_one.cost) == (
        4,
        pytest.approx(188 + 108 * 0.2 + 4 * 67),
    )
    assert years["spending"].sum() == pytest.approx(6 * metrics.annual_cost)
    assert years["satellites"].sum() == pytest.approx(6 * found.costs["manufacturing"])
    assert years["primary_launches"].sum() == pytest.approx(6 * metrics.primary_launches_per_year)
    assert years["satellites"].tolist()[4:] == [0, 0]
    assert (years["spending_p90"] >= years["spending"])[:4].all()


@pytest.mark.parametrize("constant", [0, 0.1])
def test_the_weibull_renewal_count(constant):
    scenario = reference(STAR, WEAR_OUT, {"mission.years": 9, "satellite.failure_rate_per_year": constant})
    step = 0.003
    ages = np.arange(0, 9 + step, step)
    life = np.diff(1 - np.exp(-constant * ages - (ages / 4) ** 2.5))  # each is taken to end mid-step
    count, ending = 0.0, np.array([1.0])
    for lives in range(1, 25):
        ending = np.convolve(ending, life)[: len(ages)]
        count += np.interp(9 / step - lives / 2 - 0.5, np.arange(len(ending)), np.cumsum(ending))
    assert renewals(scenario.satellite, 9) == pytest.approx(count, rel=1e-3)
    agrees(simulate(scenario, "top_up_to=5", runs=400), "failures_per_year", 588 * count / 9, 0.02)


def test_without_a_mission_wear_out_acts_through_the_mean_life():
    scenario = reference(WEAR_OUT, {"satellite.failure_rate_per_year": 0})
    rate = 1 / (4 * math.gamma(1 + 1 / 2.5))
    assert long_run_rate(scenario.satellite) == pytest.approx(rate, rel=1e-9)
    agrees(simulate(scenario, "direct_at=1,direct_launch=2", runs=16), "failures_per_year", 1600 * rate)


def test_a_long_mission_approaches_the_long_run():
    policy = top_up(1, 400, -6, 6, -9, 36, 1, 2)
    found = simulate(reference(STAR, {"mission.years": 3000}), policy, runs=32, jobs=1)
    agrees(found, "annual_cost", 133.4, 0.15 + found.day_one.cost / 3000)
    agrees(found, "plane_fill_rate", 0.9866, 0.00015)


def test_where_hardly_anything_fails_the_service_is_bounded_by_what_is_certain():
    scenario = reference(STAR, {"mission.years": 1, "satellite.failure_rate_per_year": 1e-6})
    one, none = (simulate(scenario, f"top_up_to={level}", runs=64) for level in (1, 0))
    assert one.metrics.failures_per_year == 0
    assert 0.9999 < one.intervals["plane_fill_rate"][0] <= 1 - 49e-6 / 2
    assert (none.metrics.plane_fill_rate, none.intervals["plane_fill_rate"]) == (0, (0, 0))
    rare = reference(STAR, {"mission.years": 2, "satellite.failure_rate_per_year": 0.003})
    unfilled, short = worst_shortfalls(rare, np.arange(4))
    for level in range(4):
        assert (
            quad(lambda t, level=level: poisson.sf(level - 1, 0.147 * t), 0, 2)[0] / 2
            <= unfilled[level] + 1e-12
        )
        assert poisson.sf(level, 0.294) <= short[level] + 1e-12


def test_a_mission_has_its_own_length_and_a_limit():
    assert (
        "whole mission"
        in simulate(reference({"mission.years": 2}), "top_up_to=20", years=7, runs=4).warnings[0]
    )
    with pytest.raises(InputError, match=r"mission\.years.*limit"):
        simulate(reference({"mission.years": 4000}), "top_up_to=20")
