"""A forecast from what was known on one day, beside what then happened."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.rows import Array
from orbitspares.readers.dates import DAY, anniversary
from orbitspares.readers.row_cautions import some_rows
from orbitspares.records.exposure import YEAR, Exposure, Window, exposure
from orbitspares.records.life import DRAWS, FittedLife, Laws

PREDICTION = 0.9
_SHORTEST_PART = timedelta(days=30)  # of a last year, for it to be worth a row
_COHORTS_A_YEAR = 52  # ages are rounded to these for the draws, whose work grows with their number
_SEED = 1


@dataclass(frozen=True)
class LossForecast:
    """If the law is right, `low` to `high` holds the losses with a chance of PREDICTION or more."""

    forecast: float
    low: int
    high: int
    actual: int

    @property
    def held(self) -> bool:
        return self.low <= self.actual <= self.high


@dataclass(frozen=True)
class ForecastYear(LossForecast):
    year: int
    """From 1."""
    to: str
    whole: bool
    """The last may be cut short by the end of the records."""
    left: int
    """Those retired in it, or last seen."""


@dataclass(frozen=True)
class BackTest:
    date: str
    working: int
    """On that date. Satellites launched later are left out."""
    years: list[ForecastYear]
    total: LossForecast


def back_test(known: Exposure, life: FittedLife, laws: Laws, date: datetime, window: Window) -> BackTest:
    """`life` and `laws` are fitted to `known`, the records on `date`. They reach to `window.as_of`."""
    if known.undated:
        raise InputError(
            f"back_test: some rows ended at no given date ({some_rows(known.undated)}), so what was known on "
            f"{date:%Y-%m-%d} cannot be told; give their dates"
        )
    ages = known.ages[known.watched]
    if not len(ages):
        raise InputError(f"back_test: no satellite was working on {date:%Y-%m-%d}; give an earlier day")
    later = exposure(known.lives, window)
    ends, lost, watched = (each[known.watched] for each in (later.ends, later.lost, later.watched))
    unwatched = ~(later.lost | later.retired | later.watched)[known.watched]
    last = ends.max().item() if unwatched.any() and not watched.any() else window.as_of
    edges = _anniversaries(date, last)
    spans = np.array([(edge - date) / YEAR for edge in edges])
    drawn, means = _drawn_losses(ages, known.paces(laws.design_life_years)[known.watched], laws, spans)
    if laws.design_life_years is None:  # the forecast is that of the one fitted law
        means = list(-np.diff([np.exp(life.hazard(ages) - life.hazard(ages + span)).sum() for span in spans]))
    years = []
    year_of = np.searchsorted(np.array([edge + DAY for edge in edges[1:]], "datetime64[s]"), ends, "right")
    left = ~lost & ~watched & (ends < np.datetime64(last))
    for index, edge in enumerate(edges[1:]):
        years.append(
            ForecastYear(
                float(means[index]),
                *_ends(drawn[index]),
                actual=int(np.sum(lost & (year_of == index))),
                year=index + 1,
                to=edge.date().isoformat(),
                whole=edge == anniversary(date, index + 1),
                left=int(np.sum(left & (year_of == index))),
            )
        )
    expected, actual = sum(year.forecast for year in years), sum(year.actual for year in years)
    return BackTest(
        date.date().isoformat(),
        len(ages),
        years,
        LossForecast(expected, *_ends(np.sum(drawn, axis=0)), actual),
    )


def _anniversaries(date: datetime, last: datetime) -> list[datetime]:
    edges = [day for years in range(last.year - date.year + 1) if (day := anniversary(date, years)) <= last]
    if edges and last - edges[-1] >= _SHORTEST_PART:
        edges.append(last)
    if len(edges) < 2:
        raise InputError(
            f"back_test: the records end on {last:%Y-%m-%d}, which leaves nothing to forecast; give a day a "
            "year or more before that"
        )
    return edges


def _drawn_losses(ages: Array, paces: Array, laws: Laws, spans: Array) -> tuple[list[Array], list[float]]:
    """Draw each year's losses under each law, so that both the fit's error and chance are in them.

    Their means are returned too, and are free of most of the draws' noise.
    """
    cohorts = np.column_stack([np.round(ages * _COHORTS_A_YEAR) / _COHORTS_A_YEAR, paces])
    cohorts, sizes = np.unique(cohorts, axis=0, return_counts=True)
    working = np.tile(sizes, (DRAWS, 1))
    expected = working.astype(float)
    random = np.random.default_rng(_SEED)
    drawn = []
    means = []
    for first, last in pairwise(laws.hazard((cohorts[:, 0] + span) * cohorts[:, 1]) for span in spans):
        hazard = last - first
        lasting = np.exp(-hazard)
        if laws.yearly_variation:
            kappa = laws.yearly_variation**-2
            lasting = (1 + hazard / kappa) ** -kappa
            hazard *= random.gamma(kappa, 1 / kappa, (DRAWS, 1))
        losses = random.binomial(working, -np.expm1(-hazard))
        working -= losses
        drawn.append(losses.sum(axis=1))
        means.append(float(np.sum(expected * (1 - lasting)) / DRAWS))
        expected *= lasting
    return drawn, means


def _ends(drawn: Array) -> tuple[int, int]:
    low, high = np.quantile(drawn, [(1 - PREDICTION) / 2, (1 + PREDICTION) / 2], method="inverted_cdf")
    return int(low), int(high)
