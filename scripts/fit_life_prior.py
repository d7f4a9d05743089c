"""Fit the prior of data/life_prior.py again, and print its values.

    python scripts/fit_life_prior.py SHEET 2025-07-30

The sheet has a row for each satellite, under the headings fleet, design_life_years, launched and ended. The
date is the day to which it is complete. The values maximise the likelihood of all the fleets' records, with
each fleet's own law integrated out on a grid (empirical Bayes). The yearly variation is held at
`--variation`; compare the printed log-likelihoods to judge another.
"""

import argparse
import sys
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from orbitspares import InputError
from orbitspares.formulation.rows import Array
from orbitspares.formulation.top_up.lifetimes import SPREAD_DEVIATIONS
from orbitspares.readers.lifetimes import Life, read_lives
from orbitspares.readers.record_options import RecordOptions
from orbitspares.readers.record_sheets import read_record_sheet
from orbitspares.records.design_life import yearly_records
from orbitspares.records.exposure import Window, exposure
from orbitspares.records.posterior import Prior

GRID = np.geomspace(1e-5, 10, 28), np.geomspace(0.2, 40, 36), np.geomspace(0.1, 60, 64)
"""The rates, shapes and scales, in design lives. A shape under 1 stands for 1."""
START = Prior((0.1, 2.0, 1.0), (5.0, 5.0, 5.0))
NARROWEST_SPREAD = 1.5
"""The grid cannot resolve less."""

Likelihood = tuple[float, Array]
"""A fleet's greatest log-likelihood on the grid, and each cell's likelihood as a share of that."""


def read_fleets(path: Path, day: datetime) -> dict[str, list[Life]]:
    sheet = read_record_sheet(path, RecordOptions.of(columns="group=fleet"))
    lives, set_aside = read_lives(sheet, sheet.rows, day)
    faults = [f"line {each.line}: {each.reason}; mend the row, or remove it" for each in set_aside]
    faults += [f"line {life.line}: has no design_life_years" for life in lives if not life.design_life_years]
    if faults:
        raise InputError(faults[0], str(path))
    fleets = defaultdict(list)
    for life in lives:
        fleets[life.group].append(life)
    return fleets


def fleet_likelihood(lives: list[Life], day: datetime, variation: float) -> Likelihood:
    records = yearly_records(exposure(lives, Window(day, day, day)), lives[0].design_life_years or 1.0)
    rates, shapes, scales = GRID
    logs = records.log_likelihood(rates, np.maximum(shapes, 1), scales, variation)
    return logs.max(), np.exp(logs - logs.max())


def log_likelihood(prior: Prior, fleets: list[Likelihood]) -> float:
    rates, shapes, scales = (
        softmax(-((np.log(values / median) * SPREAD_DEVIATIONS / np.log(spread)) ** 2) / 2)
        for values, median, spread in zip(GRID, prior.medians, prior.spreads, strict=True)
    )
    tiny = np.finfo(float).tiny
    return sum(peak + np.log(rates @ (shares @ scales) @ shapes + tiny) for peak, shares in fleets)


def fit_prior(fleets: list[Likelihood], start: Prior = START) -> Prior:
    def prior_at(logs: Array) -> Prior:
        values = np.exp(logs).tolist()
        return start._replace(medians=tuple(values[:3]), spreads=tuple(values[3:]))

    bounds = [np.log(values[[0, -1]]) for values in GRID] + [np.log([NARROWEST_SPREAD, 100])] * 3
    first = np.log([*start.medians, *start.spreads])
    return prior_at(minimize(lambda logs: -log_likelihood(prior_at(logs), fleets), first, bounds=bounds).x)


def sheet_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sheet", type=Path)
    parser.add_argument("day", type=datetime.fromisoformat)
    return parser


def main(arguments: list[str] | None = None) -> None:
    parser = sheet_parser(__doc__)
    parser.add_argument("--variation", type=float, default=Prior().yearly_variation)
    given = parser.parse_args(arguments)
    if not 0 < given.variation <= 3:
        parser.error("--variation must be above 0, and at most 3")
    try:
        fleets = read_fleets(given.sheet, given.day).values()
    except InputError as error:
        sys.exit(str(error.within(str(given.sheet))))
    evidence = [fleet_likelihood(lives, given.day, given.variation) for lives in fleets]
    prior = fit_prior(evidence)
    fitted, shipped = (log_likelihood(each, evidence) for each in (prior, Prior()))
    print(f"# {len(evidence)} fleets. Log-likelihood {fitted:.1f}, and {shipped:.1f} for the shipped values.")
    print(f"MEDIANS = ({', '.join(f'{each:.3g}' for each in prior.medians)})")
    print(f"SPREADS = ({', '.join(f'{each:.3g}' for each in prior.spreads)})")
    print(f"YEARLY_VARIATION = {given.variation:g}")


if __name__ == "__main__":
    main()
