"""Forecasts from a past day, beside what happened."""

import json
import math
import re

import numpy as np
import pytest
from scipy import stats

from orbitspares import InputError
from orbitspares.views.survival_figure import survival
from tests.record_files import TODAY, fitted, fleet_sheet
from tests.scenarios import ROOT

CUT = "2022-06-30"
SMALL = f"""\
# Updated {TODAY}
Name,Launch date,End date,Reason,Quantity
Sound,2018-06-30,,,90
Lost before,2018-06-30,2020-06-30,,5
Lost on the day,2018-06-30,2022-06-30,,1
Lost in year 1,2018-06-30,2023-06-30,,3
Lost in year 2,2018-06-30,2023-07-01,,4
Retired in year 3,2018-06-30,2025-01-01,retired,2
Launched later,2023-01-01,2023-06-01,,7
"""


def test_a_constant_rate_against_the_closed_form(tmp_path):
    found = fitted(tmp_path, SMALL, back_test=CUT)
    test, years = found.back_test, (100 * 1461 + 5 * 731) / 365.25
    assert (found.as_of, found.losses, found.satellite_years) == (CUT, 6, pytest.approx(years))
    assert (test.working, test.total.actual) == (99, 7)
    assert [(each.actual, each.left) for each in test.years] == [(3, 0), (4, 0), (0, 2)]
    working = 99 * np.exp(-6 / years * np.array([0, 365, 731, 1096]) / 365.25)
    assert [each.forecast for each in test.years] == pytest.approx(-np.diff(working))
    rates = stats.gamma.ppf((np.arange(2000) + 0.5) / 2000, 6.5, scale=1 / years)
    chances = stats.binom.cdf(np.arange(100)[:, None], 99, -np.expm1(-rates * 1096 / 365.25)).mean(axis=1)
    assert [test.total.low, test.total.high] == np.searchsorted(chances, [0.05, 0.95]).tolist()
    assert "2 of the 99 satellites were retired" in found.warnings[-1]


def test_nothing_after_the_day_reaches_the_forecast(tmp_path):
    text = fleet_sheet(2, 400, 0.03, 4, 6)
    blind = re.sub(r"(?m),(2022-(0[7-9]|1\d)|202[3-5]-\d\d)-\d\d$", ",", text)
    known, unknown = (fitted(tmp_path, each, back_test=CUT) for each in (text, blind))
    assert known.life == unknown.life == fitted(tmp_path, text, as_of=CUT).life
    assert known.life.wear_out_years is not None
    for year, same in zip(known.back_test.years, unknown.back_test.years, strict=True):
        assert (year.forecast, year.low, year.high, 0) == (same.forecast, same.low, same.high, same.actual)
    assert known.back_test.total.actual == (len(text) - len(blind)) // len(CUT)


@pytest.mark.parametrize(
    "law",
    [(100, 0.05), pytest.param((400, 0.03, 4, 6), marks=pytest.mark.slow)],
    ids=["constant", "wear-out"],
)
def test_the_intervals_cover_as_they_claim(tmp_path, law):
    fleets = 60
    tests = [fitted(tmp_path, fleet_sheet(seed, *law), back_test=CUT).back_test for seed in range(fleets)]
    least = 0.9 - 2.5 * math.sqrt(0.9 * 0.1 / fleets)
    assert np.mean([[year.held for year in each.years] for each in tests], axis=0).min() >= least
    errors = [each.total.actual - each.total.forecast for each in tests]
    assert abs(np.mean(errors)) <= 3 * stats.sem(errors)


def test_a_miss_is_said_plainly_and_drawn(tmp_path):
    found = fitted(tmp_path, SMALL.replace(",,4", ",,40"), back_test=CUT, as_of="2024-12-31")
    assert [(each.to, each.whole) for each in found.back_test.years][1:] == [
        ("2024-06-30", True),
        ("2024-12-31", False),
    ]
    assert "More were lost than a plan made then" in " ".join(str(found).split())
    traces = {trace.name: trace for trace in survival(found).data}
    assert list(traces["Lost"].y) == found.table.actual.tolist() == [3, 40, 0]
    forecast = traces["Forecast, with its 90 % interval"]
    assert np.add(forecast.y, forecast.error_y.array) == pytest.approx(found.table.high)


def test_years_end_where_the_survivors_were_last_seen(tmp_path):
    text = "Name,Launch,End,Event\nA,2018-01-01,2024-06-30,0\nB,2018-01-01,2020-01-01,1\n"
    found = fitted(tmp_path, text, back_test=CUT)
    assert ([each.to for each in found.back_test.years], found.warnings) == (["2023-06-30", "2024-06-30"], [])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (SMALL, {"back_test": "2025-06-20"}, "leaves nothing to forecast"),
        (SMALL, {"back_test": "2030-01-01"}, "leaves nothing to forecast"),
        (SMALL, {"back_test": "2010-01-01"}, "no satellite had started by 2010-01-01"),
        (SMALL, {"back_test": "2022"}, "back_test: '2022' is not one certain day"),
        (SMALL, {"back_test": CUT, "into": "mine.toml"}, "into: would write a fit that leaves out"),
        (
            SMALL + "Vague,2018-06-30,,failed,1\n",
            {"back_test": CUT},
            "what was known on 2022-06-30 cannot be",
        ),
    ],
    ids=range(6),
)
def test_refusals(tmp_path, text, options, words):
    with pytest.raises(InputError, match=words):
        fitted(tmp_path, text, **options)


def test_the_command(command):
    run = command("fit", str(ROOT / "examples" / "records.csv"), "--back-test", "2024-03-01", "--json")
    test = json.loads(run.stdout)["back_test"]
    assert test["working"] > 0
    assert [each.keys() >= {"forecast", "low", "high", "actual"} for each in test["years"]] == [True, True]
