"""`fit` with a design life: the posterior, what it writes, its forecasts, and the fit of the prior itself."""

import json
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import integrate, stats

from orbitspares import InputError, figures, load_scenario
from orbitspares.formulation.top_up.lifetimes import life_laws
from orbitspares.readers.scenarios import shipped
from orbitspares.records.back_tests import _drawn_losses
from orbitspares.records.life import DRAWS, Laws
from orbitspares.records.posterior import YearlyRecords
from scripts import fit_life_prior
from tests.record_files import LAST_DAY, TODAY, fitted, fleet_from_the_prior, fleet_sheet, sheet

KAPPA = 1 / 0.7**2
MEDIANS = np.array([0.025, 3.0, 2.35])
DEVIATIONS = np.log([9.5, 3.3, 3.7]) / 1.96
FIRST_DAYS = 90 / 365.25


def records(*rows):
    """Each row is the years since its launch, the age at which it was lost or None, and more cells."""
    lines = [f"# Updated {TODAY}", "Name,Launched,Ended,Design life"]
    for number, (ago, lost_at, *more) in enumerate(rows):
        start = TODAY - timedelta(days=round(ago * 365.25))
        end = start + timedelta(days=round(lost_at * 365.25)) if lost_at else ""
        lines.append(",".join(map(str, [f"S{number}", start, end, *more])))
    return "\n".join(lines) + "\n"


FEW = [(9.3, 6.1), (9.3, 6.4), (8.6, 1.2), (8.2, None), (7.7, 7.5), (5.5, None), (3.1, None), (0.9, None)]
LATE = [(27 - 0.7 * n, 19 + n % 3 if n < 9 and n != 6 else None) for n in range(36)]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "mine.toml").write_bytes(shipped("scenarios")["reference"].read_bytes())
    return tmp_path / "mine.toml"


def test_a_fit_cut_short_between_its_two_files_leaves_both_new(path, monkeypatch):
    fitted(path.parent, records(*FEW), design_life=5, into=path)
    before = load_scenario(path)
    with monkeypatch.context() as killed:
        killed.setattr("orbitspares.runtime.atomic.finish_pair", lambda _: None)
        fitted(path.parent, records(*LATE), design_life=12, into=path)
    assert "design_life_years = 5" in path.read_text()
    after = load_scenario(path).satellite
    assert (after.design_life_years, after.lives != before.satellite.lives) == (12, True)


def test_a_year_is_weighed_as_the_integral_over_its_gamma_draw():
    ages = np.array([0.5, 0.8, 0.9])
    yearly = YearlyRecords(ages, np.array([True, True, False]), np.zeros(3), np.zeros(3), np.ones(3))
    hazards = 0.1 + 2 * ages[:2] / 1.5**2
    summed = np.sum(0.1 * ages + (ages / 1.5) ** 2)
    for variation in (0.3, 0.7):
        year = stats.gamma(variation**-2, scale=variation**2)
        chance = integrate.quad(
            lambda g, year=year: np.prod(g * hazards) * np.exp(-g * summed) * year.pdf(g), 0, 30
        )[0]
        found = yearly.log_likelihood(np.array([0.1]), np.array([2.0]), np.array([1.5]), variation)
        assert np.exp(found.item()) == pytest.approx(chance, rel=0.005)


def test_the_posterior_is_that_of_a_brute_force_integral(tmp_path):
    rows = [(*row, 2.5 if number == 2 else 5) for number, row in enumerate(FEW)]
    laws = MEDIANS * np.exp(DEVIATIONS * np.random.default_rng(0).normal(size=(100_000, 3)))
    laws[:, 1] = np.maximum(laws[:, 1], 1)
    rate, shape, scale = laws.T
    weights = np.ones(len(laws))
    for year in range(10):
        summed, losses = 0, 0
        for ago, lost_at, life in rows:
            first, last = np.clip([ago - year - 1, ago - year], FIRST_DAYS, lost_at or ago) / life
            summed += rate * (last - first) + (last / scale) ** shape - (first / scale) ** shape
            if lost_at and year <= ago - lost_at < year + 1:
                losses += 1
                weights *= rate + shape / scale * (lost_at / life / scale) ** (shape - 1)
        weights *= (1 + summed / KAPPA) ** -(KAPPA + losses)
    logs = np.log(laws * [1 / 5, 1, 5])
    found = np.log(fitted(tmp_path, records(*rows), design_life=5).laws)
    covariance = np.cov(logs.T, aweights=weights)
    deviations = np.sqrt(np.diag(covariance))
    for sample, tolerance in ((found, 0.03), (found[4::8], 0.08)):
        errors = (sample.mean(axis=0) - np.average(logs, axis=0, weights=weights)) / deviations
        assert np.abs(errors).max() < tolerance
    assert np.abs((np.cov(found.T) - covariance) / np.outer(deviations, deviations)).max() < 0.05


def test_records_that_say_nothing_leave_the_prior(tmp_path):
    found = fitted(tmp_path, records((0.1, None)), design_life=10)
    assert np.median(found.laws, axis=0) == pytest.approx([0.0025, 3, 23.5], rel=0.01)
    assert found.life.years_interval == pytest.approx((23.5 / 3.7, 23.5 * 3.7), rel=0.04)


def test_no_losses_give_a_usable_and_longer_life(path):
    found = fitted(path.parent, records(*[(8, None)] * 80), design_life=5, into=path)
    moved = found.design_life
    assert moved.posterior.interval[0] > 8 > moved.prior.interval[0]
    assert 0 < load_scenario(path).satellite.failure_rate_per_year < 0.005
    assert ["over twice the design life" in each for each in found.warnings] == [True]
    assert f"from {moved.prior.median_life_years:.3g} years" in " ".join(str(found).split())


@pytest.mark.slow
def test_many_losses_outweigh_the_prior_and_are_resolved(tmp_path):
    found = fitted(tmp_path, sheet(0, 4000, 0.04, 6, 5), design_life=8)
    low, high = found.life.shape_interval
    assert low < 6 < high < 1.2 * low
    assert found.life.wear_out_years == pytest.approx(5, rel=0.05)
    assert len(np.unique(found.laws[:, 1])) == 1024


def test_half_the_design_life_ages_twice_as_fast(tmp_path):
    halved = [(ago / 2, lost_at and lost_at / 2, 2.5) for ago, lost_at in FEW]
    own = fitted(tmp_path, records(*halved), design_life=2.5)
    scaled = fitted(tmp_path, records(*halved), design_life=5)
    assert scaled.laws == pytest.approx(own.laws * [0.5, 1, 2])
    assert scaled.survival[-1].age_years == pytest.approx(8.2, abs=0.01)
    assert (own.design_life.other_designs, scaled.design_life.other_designs) == (0, 8)
    forecasts = [
        fitted(tmp_path, records(*halved), design_life=life, back_test="2023-06-30") for life in (2.5, 5)
    ]
    assert forecasts[0].back_test.total.forecast == pytest.approx(forecasts[1].back_test.total.forecast)
    assert "are not used" in " ".join(fitted(tmp_path, records(*halved)).warnings)


def test_early_losses_are_counted_once_and_apart(tmp_path):
    found = fitted(tmp_path, records(*FEW, (4, 0.05), (6, 0.1)), design_life=5)
    assert found.laws == pytest.approx(fitted(tmp_path, records(*FEW), design_life=5).laws)
    assert found.life.early_loss_probability == pytest.approx(0.2, abs=0.005)


def test_a_forecast_has_the_bad_years_in_closed_form():
    laws = Laws(np.full((DRAWS, 1), 0.5), 1.0, np.inf, 5, 0.7)
    (drawn, _), means = _drawn_losses(np.zeros(1000), np.ones(1000), laws, np.arange(3.0))
    once, twice = (1 + np.array([0.5, 1]) / KAPPA) ** -KAPPA
    assert means == pytest.approx([1000 * (1 - once), 1000 * once * (1 - once)])
    deviation = np.sqrt(1000**2 * (twice - once**2) + 1000 * (once - twice))
    assert drawn.mean() == pytest.approx(means[0], abs=4 * deviation / DRAWS**0.5)
    assert drawn.std() == pytest.approx(deviation, rel=0.05)


def test_into_writes_the_medians_and_a_sheet_and_reads_the_design_life_back(path, caplog):
    path.write_text(path.read_text().replace("[satellite]\n", "[satellite]\nfailure_rate_spread = 2\n"))
    found = fitted(path.parent, records(*FEW), design_life=5, into=path)
    satellite = load_scenario(path).satellite
    assert life_laws(satellite, 1024) == pytest.approx(found.laws, rel=1e-3)
    assert (satellite.design_life_years, satellite.yearly_variation) == (5, 0.7)
    assert found.written["satellite.failure_rate_spread"] is None
    first = path.read_bytes(), (path.parent / "mine-lives.csv").read_bytes()
    fitted(path.parent, records(*FEW), into=path)
    assert (path.read_bytes(), (path.parent / "mine-lives.csv").read_bytes()) == first
    assert caplog.text == ""
    load_scenario(path, {"satellite.design_life_years": 7})
    assert "was fitted for 5 years" in caplog.text


def test_a_fit_without_a_design_life_drops_an_earlier_sheet(path):
    fitted(path.parent, records(*FEW), design_life=5, into=path)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if not line.startswith("design_life_years")))
    fitted(path.parent, records(*FEW), into=path)
    assert load_scenario(path).satellite.lives is None


def test_a_sheet_of_the_users_own_is_not_replaced(path):
    (path.parent / "mine-lives.csv").write_text("my own\n")
    before = path.read_bytes()
    with pytest.raises(InputError, match="was not written by fit"):
        fitted(path.parent, records(*FEW), design_life=5, into=path)
    assert (path.read_bytes(), (path.parent / "mine-lives.csv").read_text()) == (before, "my own\n")


@pytest.mark.parametrize("years", [0, -1, float("nan"), 1e9, "5", True])
def test_a_bad_design_life_is_refused(tmp_path, years):
    with pytest.raises(InputError, match="design_life: must be"):
        fitted(tmp_path, records(*FEW), design_life=years)


def test_a_design_life_in_months_is_questioned(tmp_path):
    assert "unlike those of 95 % of fleets" in " ".join(
        fitted(tmp_path, records(*FEW), design_life=60).warnings
    )


def test_few_late_losses_name_the_flag_and_then_show_wear_out(tmp_path):
    (warning,) = fitted(tmp_path, records(*LATE)).warnings
    assert "at 19.0 to 21.0 years" in warning
    assert "--design-life" in warning
    found = fitted(tmp_path, records(*LATE), design_life=12)
    assert 19 < found.design_life.posterior.median_life_years < 23
    assert found.life.shape_interval[0] > 3


def test_losses_at_a_constant_rate_are_seldom_called_late(tmp_path):
    warnings = [" ".join(fitted(tmp_path, sheet(seed, 20, 0.08)).warnings) for seed in range(40)]
    assert sum("late in life" in each for each in warnings) <= 2


def test_a_stored_fit_draws_the_prior_and_the_posterior(tmp_path):
    found = fitted(tmp_path, fleet_sheet(0, 40, 0.05), design_life=5, back_test="2022-06-30")
    curves = {trace.name: trace for trace in figures.survival(json.loads(found.to_json())).data}
    prior = curves["From a design life of 5 alone, with its 95 % band"]
    posterior = curves["With the records, with its 95 % band"]
    for curve, outlook in ((prior, found.design_life.prior), (posterior, found.design_life.posterior)):
        assert np.interp(outlook.median_life_years, curve.x, curve.y) == pytest.approx(0.5, abs=0.01)


@pytest.mark.slow
def test_the_script_finds_the_prior_that_made_its_fleets(tmp_path, capsys):
    lines = ["fleet,design_life_years,launched,ended"]
    for seed in range(100):
        for life in fleet_from_the_prior(seed)[1]:
            end = life.end.middle.date() if life.end else ""
            if life.start.date() > date(1958, 1, 1):
                lines.append(f"F{seed},{life.design_life_years},{life.start.date()},{end}")
    (tmp_path / "fleets.csv").write_text("\n".join(lines))
    fit_life_prior.main([str(tmp_path / "fleets.csv"), LAST_DAY.date().isoformat()])
    found = {}
    exec(capsys.readouterr().out, found)
    errors = DEVIATIONS / np.sqrt([27, 40, 67])  # only some fleets tell of each
    assert np.all(np.abs(np.log(found["MEDIANS"] / MEDIANS)) < 3 * errors)
    assert np.log(found["SPREADS"]) / 1.96 == pytest.approx(DEVIATIONS, rel=0.35)
