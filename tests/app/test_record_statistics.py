"""The statistics of `fit`, on lives drawn from known laws."""

import numpy as np
import pytest
from scipy import optimize, stats

from orbitspares.records.ageing import fit_wear_out, fit_weibull
from orbitspares.records.life import fit_life
from orbitspares.records.rates import probability_interval, rate_interval, survival_curve
from tests.record_files import censored, entering_late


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
    ages, lost, entries = entering_late(1, 1500, 0.05, 5, 5.5)

    def deviance(logs):
        rate, shape, scale = np.exp(logs)
        hazard = rate + shape / scale * (ages[lost] / scale) ** (shape - 1)
        met = rate * (ages - entries) + (ages / scale) ** shape - (entries / scale) ** shape
        return met.sum() - np.log(hazard).sum()

    best, found = optimize.minimize(deviance, np.log([0.1, 3, 4])), fit_wear_out(ages, lost, entries)
    assert (found.constant_rate_per_year, found.shape, found.scale_years) == pytest.approx(
        np.exp(best.x), rel=1e-3
    )


def test_the_weibull_and_the_curve_agree_with_scipy():
    ages, lost = censored(2, 200, shape=2, scale=6)
    sample, found = stats.CensoredData.right_censored(ages, ~lost), fit_weibull(ages, lost)
    shape, _, scale = stats.weibull_min.fit(sample, floc=0)
    assert (found.shape, found.scale_years) == pytest.approx((shape, scale), rel=1e-4)
    curve, points = stats.ecdf(sample).sf, survival_curve(ages, lost)[1:-1]
    band = curve.confidence_interval(method="log-log")
    for name, theirs in {"surviving": curve, "low": band.low, "high": band.high}.items():
        steps = [point.age_years for point in points]
        assert [getattr(point, name) for point in points] == pytest.approx(theirs.evaluate(steps))


def test_with_late_entry_the_intervals_cover_and_wear_out_is_seldom_false():
    samples = [entering_late(seed, 300, 0.1) for seed in range(150)]
    rates = [rate_interval(lost.sum(), np.sum(ages - entries)) for ages, lost, entries in samples]
    assert covers_as_claimed([low <= 0.1 <= high for low, high in rates])
    shapes = [fit_weibull(*sample).shape_interval for sample in samples]
    assert covers_as_claimed([low <= 1 <= high for low, high in shapes])
    false = sum(fit_wear_out(*sample).supported for sample in samples)
    assert stats.binomtest(false, len(samples), 0.01, alternative="greater").pvalue > 0.005


@pytest.mark.slow
def test_the_intervals_behind_the_spreads_cover():
    lives = [fit_life(*entering_late(seed, 800, 0.04, 4, 6))[0] for seed in range(100)]
    assert covers_as_claimed([low <= 0.04 <= high for low, high in (each.rate_interval for each in lives)])
    assert covers_as_claimed([low <= 6 <= high for low, high in (each.years_interval for each in lives)])


def test_early_losses_are_seldom_found_where_there_are_none():
    lives = [fit_life(*censored(seed, 300, 0.1), np.zeros(300))[0] for seed in range(100)]
    false = sum(each.early_loss_probability > 0 for each in lives)
    assert stats.binomtest(false, len(lives), 0.01, alternative="greater").pvalue > 0.005


def test_kaplan_meier_with_late_entry_by_hand():
    ages, entries = np.array([3.0, 5, 6, 7, 4]), np.array([2.0, 2, 3, 4, 2])
    curve = survival_curve(ages, np.array([True, True, False, False, False]), entries)
    assert [(point.age_years, point.at_risk) for point in curve] == [(2, 3), (3, 3), (5, 3), (7, 1)]
    assert [point.surviving for point in curve] == pytest.approx([1, 2 / 3, 4 / 9, 4 / 9])


@pytest.mark.parametrize("law", [{"rate": 0.05}, {"shape": 0.5, "scale": 60}], ids=["constant", "early"])
def test_wear_out_is_seldom_found_where_there_is_none(law):
    assert sum(fit_wear_out(*censored(seed, 150, **law)).supported for seed in range(200)) <= 4


def test_kaplan_meier_by_hand():
    curve = survival_curve(np.array([1.0, 2, 2, 3, 4]), np.array([True, True, False, True, False]))
    assert [(point.age_years, point.at_risk) for point in curve] == [(0, 5), (1, 5), (2, 4), (3, 2), (4, 1)]
    assert [point.surviving for point in curve] == pytest.approx([1, 0.8, 0.6, 0.3, 0.3])
    assert curve[0].low is None
    assert all(point.low < point.surviving < point.high for point in curve[1:])
