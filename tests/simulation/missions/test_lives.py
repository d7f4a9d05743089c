"""Bad years, satellites with lives of their own, unequal planes, and a rule that learns."""

import math

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import binom

from orbitspares import simulate
from orbitspares.formulation.top_up.lifetimes import life_laws
from orbitspares.simulation.missions.forecasts import HYPOTHESES
from orbitspares.simulation.missions.loop import engine, state
from tests.missions import RELAY, TODAY, agrees, launched, relay, small
from tests.simulation.missions.logs import BY_RISK, PUNCTUAL, events, in_years, prepared, weeks_until
from tests.simulation.missions.test_closed_forms import mean, survival
from tests.simulation.missions.test_from_today import IMMORTAL

ONE_SLOT = {"constellation.planes": 1, "constellation.satellites_per_plane": 1}
KNOWN = {f"satellite.{key}_spread": 1 for key in ("failure_rate", "wear_out", "wear_out_shape")}
STEADINESS = 1 / 0.7**2


def alone(changes, **cells):
    row = {"plane": 1, "launched": launched(1)} | cells
    return small(ONE_SLOT | changes | {"today": {"date": TODAY, "satellites": [row]}})


def lasts_through_bad_years(years, age=0.0, pace=1.0, satellites=1):
    """The chance that all of so many last: each year's gamma factor is common to them."""
    ages = pace * (age + np.append(np.arange(math.floor(years) + 1), years))
    hazards = satellites * -np.diff(np.log(survival(ages)))
    return np.prod((1 + hazards / STEADINESS) ** -STEADINESS)


@pytest.mark.parametrize("satellites", [1, 4])
def test_survival_through_bad_years(satellites):
    changes = {"satellite.yearly_variation": 0.7, "constellation.satellites_per_plane": satellites}
    for year in simulate(small(changes), "top_up_to=0", runs=8192, jobs=1).by_year:
        expected = mean(lambda t: lasts_through_bad_years(t, satellites=satellites), year.year - 1, year.year)
        agrees(year, "availability", expected, 1e-4)


@pytest.mark.parametrize("variation", [0, 0.7])
def test_a_satellite_with_half_the_design_life_ages_twice_as_fast(variation):
    changes = KNOWN | {"satellite.design_life_years": 6, "satellite.yearly_variation": variation}
    found = simulate(alone(changes | {"mission.years": 3}, design_life_years=3), "top_up_to=0", runs=8192)
    age = 365 / 365.25

    def lasts(t):
        return (
            lasts_through_bad_years(t, age, 2) if variation else survival(2 * (age + t)) / survival(2 * age)
        )

    for year in found.by_year:
        agrees(year, "availability", mean(lasts, year.year - 1, year.year), 1e-4)


@pytest.mark.parametrize("own", [3, 6, 12])
def test_the_rule_forecasts_by_a_satellites_own_design_life(own):
    scenario = alone(
        KNOWN | {"satellite.design_life_years": 6, "satellite.yearly_variation": 0}, design_life_years=own
    )
    chance = 1 - survival(6 / own * 1.5) / survival(6 / own)  # over the lead of half a year
    for risk, orders in ((0.97 * chance, 1), (1.03 * chance, 0)):
        assert len(simulate(scenario, BY_RISK | {"direct_risk": risk}, runs=2).orders_now) == orders


def test_a_satellite_ends_on_the_day_that_it_retires_at_the_latest():
    scenario, last = alone({}, retires=in_years(2.5)), weeks_until(in_years(2.5)) / 52
    found = simulate(scenario, "top_up_to=0", runs=8192)
    lasted = last * mean(lambda t: survival(1 + t) / survival(1), 0, last)
    agrees(found, "availability", lasted / 5, 1e-4)
    assert found.years_table["availability"].tolist()[3:] == [0, 0]


def test_the_rule_replaces_a_satellite_just_before_it_retires():
    scenario = alone(IMMORTAL | PUNCTUAL, retires=in_years(2.5))  # in week 129.98, with a lead of 20
    assert events(scenario, BY_RISK, state.ORDER, "time") == [(112,)]
    assert events(scenario, BY_RISK | {"early_weeks": 4}, state.ORDER, "time") == [(108,)]


def test_unequal_planes_are_each_binomial():
    strengths = np.array([1, 6, 3])
    changes = {"constellation.satellites_per_plane": None, "constellation.plane_strengths": strengths}
    service = {"satellites_at_least": 9, "probability": 0.5, "spares_count": True}
    found = simulate(small(changes | {"service": service}), "top_up_to=1", runs=8192, jobs=1)
    for year in found.by_year:
        span = year.year - 1, year.year
        full = mean(lambda t: binom.sf(strengths - 1, strengths + 1, survival(t)).mean(), *span)
        agrees(year, "availability", full, 1e-5)
        agrees(year, "chance_at_least", mean(lambda t: binom.sf(8, 13, survival(t)), *span), 1e-5)


def test_a_learning_rule_orders_alike_whatever_the_true_lives_until_a_satellite_is_lost():
    """Each world's missions draw many laws. The rule has the same prior in all of them."""
    believed, histories = relay().satellite, []
    for design_life in (4, 15, 1000):
        scenario = relay({"satellite.design_life_years": design_life})
        log = (
            prepared(scenario, RELAY | {"learns": True, "direct_risk": 0.002}, believed)
            .play((1,), 24, log_rows=200_000)
            .books.log
        )
        for run in range(24):
            own = log[log["run"] == run]
            loss = own["time"][np.isin(own["kind"], (state.FAILURE, state.SPARE_LOST))].min(initial=np.inf)
            first = own[(own["kind"] == state.ORDER) & (own["time"] < min(loss, 39))]  # before any can fly
            histories.append((min(loss, 39), first[["time", "place", "satellites"]].tolist()))
    _, longest = max(histories)
    assert longest and len({until for until, _ in histories}) > 5
    for until, orders in histories:
        assert orders == [order for order in longest if order[0] < until]


def test_a_learning_rule_buys_less_when_lives_prove_long_and_more_when_they_prove_short():
    def built(design_life, learns):
        scenario = relay(KNOWN | {"satellite.design_life_years": design_life, "mission.years": 6})
        books = prepared(scenario, RELAY | {"learns": learns}, relay().satellite).play((0,), 64).books
        return books.ledger[:, state.BUILT].sum()

    assert built(15, True) < 0.7 * built(15, False)
    assert built(1.5, True) > 1.1 * built(1.5, False)


def log_likelihood(hazards_at_losses, summed_hazard, has_bad_years):
    """Of one year, for each hypothesis."""
    surprise = summed_hazard
    if has_bad_years:
        surprise = (STEADINESS + hazards_at_losses.shape[1]) * np.log1p(summed_hazard / STEADINESS)
    return np.log(hazards_at_losses).sum(axis=1) - surprise


@pytest.mark.parametrize("variation", [0, 0.7])
def test_the_weights_and_the_forecast_are_those_of_the_likelihood(variation, monkeypatch):
    """Nothing is launched, so every age is known. The last weighing is in week 156."""
    changes = {"mission.years": 3.05, "satellite.yearly_variation": variation, "today.age_years": 4}
    scenario, ran = relay(changes), []
    run = engine.run
    monkeypatch.setattr(engine, "run", lambda *given: (ran.append(given), run(*given)))
    policy = prepared(scenario, RELAY | {"learns": True}).with_rule(last_order=-math.inf)
    log = policy.play((2,), 1, log_rows=5000).books.log
    _, _, forecast, world, *_ = ran[-1]
    ends = log["time"][np.isin(log["kind"], (state.FAILURE, state.SPARE_LOST))] / 52
    ends = np.append(ends, np.full(78 - len(ends), np.inf))
    assert 10 < (ends < 3).sum() < 60
    rate, shape, scale = life_laws(scenario.satellite, HYPOTHESES).T[..., None]

    def hazard(age):
        return rate * age + (age / scale) ** shape

    def in_its_quarter(years):
        """The rule takes each age's hazard as the mean over its quarter of a year."""
        start = 4 + np.floor(4 * years) / 4
        return 4 * (hazard(start + 0.25) - hazard(start))

    exact = by_the_quarter = 0
    for year in range(3):
        lost = ends[(year <= ends) & (ends < year + 1)]
        reviews = year + np.arange(13) / 13
        exposure = (ends > reviews[:, None]).sum(axis=1) / 13
        by_the_quarter += log_likelihood(in_its_quarter(lost), in_its_quarter(reviews) @ exposure, variation)
        summed = (hazard(4 + np.clip(ends, year, year + 1)) - hazard(4 + year)).sum(axis=1)
        exact += log_likelihood(rate + shape / scale * ((4 + lost) / scale) ** (shape - 1), summed, variation)
    weights = softmax(by_the_quarter)
    assert softmax(world.beliefs.weights) == pytest.approx(weights, abs=1e-6)
    assert np.abs(softmax(exact) - weights).sum() / 2 < 0.1  # the share of the weight that quarters misplace
    ahead = (hazard(7.125 + 48 / 52) - hazard(7.125))[:, 0]
    lasts, square = (
        (1 + k * ahead / STEADINESS) ** -STEADINESS if variation else np.exp(-k * ahead) for k in (1, 2)
    )
    expected = 1 - weights @ lasts, math.sqrt(weights @ square - (weights @ lasts) ** 2)
    row = int(7.125 * 52 * forecast.rows_per_week)
    assert forecast.chances[row, forecast.columns[state.FOR_DIRECT]] == pytest.approx(expected, rel=0.005)
