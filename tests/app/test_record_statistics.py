"""The statistics of `fit`, on lives drawn from known laws."""

import numpy as np
import pytest
from scipy import optimize, stats

from orbitspares.records.ageing import fit_wear_out, fit_weibull
from orbitspares.records.rates import probability_interval, rate_interval, survival_curve
from tests.record_files import censored


def covers_as_claimed(hits):
    """Whether a true coverage of 95 % could give so few, or so many."""
    return stats.binomtest(sum(hits), len(hits), 0.95).pvalue > 0.005


def test_exact_intervals_leave_the_stated_tails():
    low, high = rate_interval(5, 2000)
    assert (stats.poisson.sf(4, 2000 * low), stats.poisson.cdf(5, 2000 * high)) == pytest.approx(
        (0.025, 0.025)
    )
    assert rate_interval(0, 100) == pytest.approx((0, -np.log(0.025) / 100))
    low, high = probability_interval(4, 54)
    assert (stats.binom.sf(3, 54, low), stats.binom.cdf(4, 54, high)) == pytest.approx((0.025, 0.025))


@pytest.mark.parametrize(("satellites", "rate"), [(30, 0.01), (100, 0.05), (600, 0.3)])
def test_the_rate_is_within_its_interval(satellites, rate):
    samples = (censored(seed, satellites, rate) for seed in range(1000))
    intervals = [rate_interval(lost.sum(), ages.sum()) for ages, lost in samples]
    hits = [low <= rate <= high for low, high in intervals]
    assert np.mean(hits) >= 0.95 or covers_as_claimed(hits)


@pytest.mark.parametrize(("shape", "scale"), [(0.5, 80), (3, 7)])
def test_the_weibull_shape_is_within_its_interval(shape, scale):
    fits = [fit_weibull(*censored(seed, 200, shape=shape, scale=scale)) for seed in range(40)]
    assert covers_as_claimed([low <= shape <= high for low, high in (each.shape_interval for each in fits)])
    assert np.median([each.shape for each in fits]) == pytest.approx(shape, rel=0.06)
    assert np.median([each.scale_years for each in fits]) == pytest.approx(scale, rel=0.2)


def test_a_rate_and_wear_out_are_recovered_together():
    fits = [fit_wear_out(*censored(seed, 800, 0.04, 4, 6)) for seed in range(100)]
    assert covers_as_claimed([low <= 4 <= high for low, high in (each.shape_interval for each in fits)])
    found = np.median([(each.constant_rate_per_year, each.shape, each.scale_years) for each in fits], axis=0)
    assert found == pytest.approx((0.04, 4, 6), rel=0.05)


def test_the_joint_fit_is_the_maximum_of_the_plain_likelihood():
    ages, lost = censored(1, 1500, 0.05, 5, 5.5)

    def deviance(logs):
        rate, shape, scale = np.exp(logs)
        hazard = rate + shape / scale * (ages[lost] / scale) ** (shape - 1)
        return np.sum(rate * ages + (ages / scale) ** shape) - np.log(hazard).sum()

    best, found = optimize.minimize(deviance, np.log([0.1, 3, 4])), fit_wear_out(ages, lost)
    assert (found.constant_rate_per_year, found.shape, found.scale_years) == pytest.approx(
        np.exp(best.x), rel=1e-3
    )


@pytest.mark.parametrize("law", [{"rate": 0.05}, {"shape": 0.5, "scale": 60}], ids=["constant", "early"])
def test_wear_out_is_seldom_found_where_there_is_none(law):
    assert sum(fit_wear_out(*censored(seed, 150, **law)).supported for seed in range(200)) <= 4


def test_kaplan_meier_by_hand():
    curve = survival_curve(np.array([1.0, 2, 2, 3, 4]), np.array([True, True, False, True, False]))
    assert [(point.age_years, point.at_risk) for point in curve] == [(0, 5), (1, 5), (2, 4), (3, 2), (4, 1)]
    assert [point.surviving for point in curve] == pytest.approx([1, 0.8, 0.6, 0.3, 0.3])
    assert curve[0].low is None
    assert all(point.low < point.surviving < point.high for point in curve[1:])
