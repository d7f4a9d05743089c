"""The charge for a missed year, against its closed form."""

import math

import pytest

from orbitspares.planning.charge import charge, early_years, upkeep
from tests.missions import TODAY, small

STEADY = {"satellite.wear_out_shape": None, "satellite.wear_out_years": None, "auxiliary": None}
FROM_TODAY = {"today": {"date": TODAY, "age_years": 1}}
UPKEEP = 12 * 0.05 * (2 + 12 / 6)
"""Twelve satellites that fail at 0.05 a year, at 2 M$ each and a sixth of a launch of 12."""


def test_the_upkeep_takes_the_cheapest_seat_on_a_full_launch():
    assert upkeep(small(STEADY)) == pytest.approx(UPKEEP)
    cheap = {"price": 1, "capacity": 2, "processing_weeks": 4, "mean_wait_weeks": 1}
    assert upkeep(small(STEADY | {"auxiliary": cheap})) == pytest.approx(12 * 0.05 * (2 + 1 / 2))


@pytest.mark.parametrize(("shortfall", "upkeeps"), [(0, 0), (1, 0), (2, 2 * math.sqrt(2) - 2), (4, 2)])
def test_the_same_miss_in_every_year_is_charged_the_same_every_year(shortfall, upkeeps):
    assert charge(small(STEADY), [shortfall] * 5) == pytest.approx(upkeeps * UPKEEP)


def test_one_year_is_weighed_discounted_and_levelled():
    share = 1.08**-2 / sum(1.08**-year for year in range(5))
    scenario = small(STEADY | {"service.miss_weight": 3})
    assert charge(scenario, [1, 0.5, 4, 0, 0]) == pytest.approx(3 * 2 * UPKEEP * share)
    assert charge(scenario.updated({"service.from_year": 4}), [9, 9, 9, 1, 1]) == 0


@pytest.mark.parametrize(
    ("changes", "years"),
    [
        ({}, []),
        (FROM_TODAY, [1]),  # 20 + 3 * 6 weeks
        (FROM_TODAY | {"satellite.build_weeks": 90}, [1, 2, 3]),
        (FROM_TODAY | {"primary.flies_every_weeks": 13, "primary.first_flight": "2027-09-01"}, [1, 2]),
    ],
)
def test_early_years_begin_before_todays_orders_are_sure_to_have_flown(changes, years):
    assert list(early_years(small(changes))) == years
