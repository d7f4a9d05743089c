"""How often forecasts from a design life hold, on made-up fleets and on a sheet of real ones.

    python -m benchmarks.design_lives SHEET 2025-07-30

The sheet is of the form that scripts/fit_life_prior.py reads, and is complete to that day.
"""

from datetime import datetime, timedelta
from statistics import fmean

import numpy as np

from benchmarks.measuring import Scoreboard
from orbitspares.readers.lifetimes import Life
from orbitspares.records.back_tests import LossForecast, back_test
from orbitspares.records.design_life import fit_design_life, forecasting_laws
from orbitspares.records.exposure import Window, exposure
from orbitspares.records.life import fit_life
from orbitspares.records.posterior import Prior
from scripts.fit_life_prior import fit_prior, fleet_likelihood, read_fleets, sheet_parser
from tests.record_files import LAST_DAY, fleet_from_the_prior

FIRST_YEAR = 2000
FORECAST_YEARS = 3
LEAST_WORKING = 6
LARGE = 20
MADE_UP_FLEETS = 1000

Outcome = tuple[int, LossForecast]
"""The satellites that worked on the day of a forecast, and its total."""


def forecast(lives: list[Life], day: datetime, written: datetime, prior: Prior | None) -> Outcome | None:
    """Back-test as `fit` does, with a design life unless `prior` is None. None means too few worked."""
    known = exposure(lives, Window(day, written, written))
    if known.watched.sum() < LEAST_WORKING:
        return None
    if prior is None:
        life, laws = fit_life(known.ages, known.lost, known.entries)
    else:
        design_life = lives[0].design_life_years or 1.0
        life, rows = fit_design_life(known, design_life, prior)
        laws = forecasting_laws(rows, design_life, prior)
    window = Window(day.replace(year=day.year + FORECAST_YEARS), written, written)
    test = back_test(known, life, laws, day, window)
    return test.working, test.total


def every_other_year(lives: list[Life], written: datetime, prior: Prior | None) -> list[Outcome]:
    days = [written.replace(year=year) for year in range(FIRST_YEAR, written.year - FORECAST_YEARS + 1, 2)]
    return [found for day in days if (found := forecast(lives, day, written, prior))]


def add(
    board: Scoreboard,
    work: str,
    outcomes: list[Outcome],
    least: float | None = None,
    most: float | None = None,
) -> None:
    source = f"{len(outcomes):,} forecasts"
    covered = 100 * fmean(total.held for _, total in outcomes)
    exceeded = 100 * fmean(total.actual > total.high for _, total in outcomes)
    board.add(f"{work}: covered", covered, "%", source, least=least)
    board.add(f"{work}: exceeded", exceeded, "%", source, most=most)


def real_fleets(board: Scoreboard, fleets: dict[str, list[Life]], written: datetime) -> None:
    evidence = {
        name: fleet_likelihood(lives, written, Prior().yearly_variation) for name, lives in fleets.items()
    }
    whole = fit_prior(list(evidence.values()))
    left_out = {
        name: fit_prior([each for other, each in evidence.items() if other != name], whole) for name in fleets
    }
    for work, priors, targets in (
        ("Records alone", dict.fromkeys(fleets), ()),
        ("With the shipped prior", dict.fromkeys(fleets, Prior()), (89, 4)),
        ("Each fleet left out of the prior's fit", left_out, ()),
    ):
        outcomes = [each for name in fleets for each in every_other_year(fleets[name], written, priors[name])]
        add(board, work, outcomes, *targets)
        add(board, f"{work}, {LARGE} or more working", [each for each in outcomes if each[0] >= LARGE])


def made_up_fleets(board: Scoreboard) -> None:
    day = LAST_DAY.replace(year=LAST_DAY.year - FORECAST_YEARS)
    outcomes = []
    scales_held = []
    for seed in range(MADE_UP_FLEETS):
        law, lives = fleet_from_the_prior(seed)
        if found := forecast(lives, day, LAST_DAY + timedelta(days=1), Prior()):
            outcomes.append(found)
        seen = exposure(lives, Window(LAST_DAY, LAST_DAY, LAST_DAY))
        _, rows = fit_design_life(seen, lives[0].design_life_years or 1.0, Prior())
        low, high = np.quantile(rows[:, 2], [0.05, 0.95])
        scales_held.append(low <= law[2] <= high)
    add(board, "Made-up fleets from the prior", outcomes, least=88)
    source = f"{MADE_UP_FLEETS:,} fleets"
    board.add("The 90 % interval holds their wear-out scale", 100 * fmean(scales_held), "%", source, least=88)


if __name__ == "__main__":
    given = sheet_parser(__doc__).parse_args()
    scores = Scoreboard()
    real_fleets(scores, read_fleets(given.sheet, given.day), given.day)
    made_up_fleets(scores)
    scores.finish()
