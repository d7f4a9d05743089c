"""How often `fit` is right on made-up fleets whose records begin late, and how often its forecasts hold."""

import tempfile
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.measuring import Scoreboard
from benchmarks.records import DRAWS, add_coverage
from orbitspares.records.ageing import fit_wear_out, fit_weibull
from orbitspares.records.life import fit_life
from orbitspares.records.rates import rate_interval
from tests.record_files import censored, entering_late, fitted, fleet_sheet

FLEETS = f"{DRAWS:,} fleets"
LEAST_HELD = 88.1
"""90 %, less two standard errors of DRAWS fleets."""


def late_entry(board: Scoreboard) -> None:
    steady = [entering_late(seed, 150, 0.1) for seed in range(DRAWS)]
    rates = [rate_interval(lost.sum(), np.sum(ages - entries)) for ages, lost, entries in steady]
    add_coverage(board, "a rate of 0.1, with late entry", 0.1, rates)
    for shape, scale in ((0.5, 20), (1, 10), (3, 7)):
        fits = [fit_weibull(*entering_late(seed, 200, shape=shape, scale=scale)) for seed in range(DRAWS)]
        intervals = [each.shape_interval for each in fits]
        add_coverage(board, f"a Weibull shape of {shape}, with late entry", shape, intervals)
    lives = [fit_life(*entering_late(seed, 800, 0.04, 4, 6))[0] for seed in range(DRAWS)]
    for work, truth, key in (("rate", 0.04, "rate"), ("shape", 4, "shape"), ("scale", 6, "years")):
        intervals = [getattr(each, f"{key}_interval") for each in lives]
        add_coverage(board, f"the joint fit's {work}, with late entry", truth, intervals)
    false = 100 * fmean(fit_wear_out(*sample).supported for sample in steady)
    board.add("Wear-out found in a constant rate, with late entry", false, "%", FLEETS, most=1)


def early_losses(board: Scoreboard) -> None:
    lives = [fit_life(*censored(seed, 600, 0.1), np.zeros(600))[0] for seed in range(DRAWS)]
    false = 100 * fmean(each.early_loss_probability > 0 for each in lives)
    board.add("Early losses found in a constant rate", false, "%", FLEETS, most=1)


def back_tests(board: Scoreboard, folder: Path) -> None:
    cases = {
        "80 at 0.01 a year": ((80, 0.01), LEAST_HELD),
        "600 at 0.05 a year": ((600, 0.05), LEAST_HELD),
        "600 at 0.05, and 5 % lost early": ((600, 0.05, None, None, 0.05), LEAST_HELD),
        "600 with wear-out at 6 years": ((600, 0.03, 4, 6), LEAST_HELD),
        "600 with wear-out at 10 years, barely begun": ((600, 0.03, 4, 10), None),
    }
    for fleet, (law, least) in cases.items():
        sheets = (fleet_sheet(seed, *law) for seed in range(DRAWS))
        tests = [fitted(folder, each, back_test="2022-06-30").back_test for each in sheets]
        held = 100 * np.mean([[year.held for year in each.years] for each in tests], axis=0)
        source = f"{FLEETS}; years 1 to 3: {', '.join(f'{each:.1f}' for each in held)}"
        board.add(f"A year's 90 % interval holds: {fleet}", fmean(held), "%", source, least=least)


if __name__ == "__main__":
    scores = Scoreboard()
    late_entry(scores)
    early_losses(scores)
    with tempfile.TemporaryDirectory() as scratch:
        back_tests(scores, Path(scratch))
    scores.finish()
