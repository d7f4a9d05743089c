"""The Katz law's covers and calls, against the exact laws that it stands for."""

import numpy as np
import pytest
from scipy.stats import binom, nbinom, poisson

from orbitspares.simulation.missions.loop import katz
from orbitspares.simulation.missions.loop.state import NONE

LAWS = {
    "one satellite": binom(1, 0.3),
    "a plane of four": binom(4, 0.07),
    "a plane that is nearly worn out": binom(5, 0.98),
    "a large plane": binom(60, 0.2),
    "a shell whose first terms underflow": binom(9000, 0.4),
    "rare": poisson(0.004),
    "a few": poisson(2.5),
    "a Poisson law whose first terms underflow": poisson(5000),
    "a bad year": nbinom(2.04, 0.4),
    "a long tail": nbinom(0.3, 0.01),
    "a wide law whose first terms underflow": nbinom(1500, 0.5),
}
each_law = pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)


@each_law
def test_the_cover_is_the_least_count_whose_tail_is_within_the_risk(law):
    for risk in (1.1e-6, 1.1e-4, 0.021, 0.12, 0.51, 0.91, 0.9998):
        cover = katz.cover(law.mean(), law.var(), risk)
        assert law.sf(cover) <= risk < law.sf(cover - 1), risk


@each_law
@pytest.mark.parametrize("launch", [1, 3])
def test_a_call_has_the_moments_of_the_shortage_in_whole_launches(law, launch):
    counts = np.arange(law.isf(1e-14) + 1)
    chances, middle = law.pmf(counts), round(law.mean())
    for gap in (2, 0, -1, -middle, -round(law.isf(0.05)), -10 * middle - 2000):
        calls = launch * np.ceil(np.maximum(gap + counts, 0) / launch)
        mean = calls @ chances
        expected = mean, (calls - mean) ** 2 @ chances
        found = katz.call(gap, law.mean(), law.var(), launch)
        assert found == pytest.approx(expected, rel=1e-4, abs=1e-3), gap


@pytest.mark.parametrize("count", [0, 1, 7, 300])
def test_losses_that_are_certain_are_covered_exactly(count):
    assert [katz.cover(float(count), 0.0, risk) for risk in (0.001, 0.5, 0.99)] == [count] * 3
    assert katz.call(1, float(count), 0.0, 2)[0] == pytest.approx(count + 1 + (count + 1) % 2, abs=1e-2)


def test_the_cover_of_unlike_satellites_is_within_one_of_the_exact_law():
    draw = np.random.default_rng(0)
    for _ in range(200):
        chances, risk = draw.beta(0.6, 1.5, draw.integers(1, 30)), draw.uniform(0.005, 0.9)
        exact = np.ones(1)
        for chance in chances:
            exact = np.convolve(exact, [1 - chance, chance])
        cover = katz.cover(chances.sum(), chances @ (1 - chances), risk)
        assert abs(cover - np.argmax(1 - exact.cumsum() <= risk)) <= 1


def test_the_quick_bound_never_passes_a_count_under_the_cover_and_passes_most_that_are_well_over():
    draw, ample = np.random.default_rng(1), []
    for _ in range(3000):
        mean, risk = 10 ** draw.uniform(-2, 0.5), draw.uniform(0.001, 0.6)
        variance = mean * draw.choice([draw.uniform(0.05, 1), 1, draw.uniform(1, 2)])
        cover = katz.cover(mean, variance, risk)
        assert not any(katz.surely_covers(count, mean, variance, risk) for count in range(-1, cover))
        ample.append(katz.surely_covers(cover + 2, mean, variance, risk))
    assert np.mean(ample) > 0.8


@pytest.mark.parametrize("risk", [1e-6, 0.021, 0.51, 0.995])
def test_a_table_of_covers_gives_the_poisson_quantile_within_its_reach_and_beyond(risk):
    covers = np.full(katz.TABULATED_MEANS, NONE, np.int16)
    means = np.random.default_rng(0).exponential(4, 1000)
    found = [katz.tabulated_cover(covers, mean, mean, risk) for mean in means]
    np.testing.assert_array_equal(found, poisson.isf(risk, means))
    assert (covers != NONE).any()
    assert katz.tabulated_cover(covers, 2.0, 8.0, risk) == nbinom(2 / 3, 0.25).isf(risk)
