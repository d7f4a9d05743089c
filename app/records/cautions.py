"""What a reader must know before trusting a fitted rate."""

import math
from datetime import datetime

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.readers.row_cautions import some_rows
from orbitspares.records.back_tests import BackTest
from orbitspares.records.bursts import Burst
from orbitspares.records.design_life import DesignLifeFit
from orbitspares.records.exposure import BEFORE_THE_RECORDS, YEAR, Exposure
from orbitspares.records.life import EARLY_DAYS, EARLY_YEARS, FittedLife, fit_life

# These are chances of so long a wait for the first loss.
_CHANCE_AT_ONE_RATE = 0.001
_CHANCE_AS_FITTED = 0.05  # lax, since false wear-out explains most of the wait
_CHANCE_OF_LATE_LOSSES = 0.01
_LATE_LOSSES = range(3, 20)  # more are enough for the test of wear-out
_LONG_IN_DESIGN_LIVES = 2
_MOST_OF_THE_FLEET = 0.75  # so that the fit without the first launch is a fair test


def about_the_watch(seen: Exposure) -> list[str]:
    cautions = []
    if seen.undated:
        cautions.append(
            f"Some rows ended at no given date ({some_rows(seen.undated)}). Each is taken to have ended "
            "halfway through its record; give the dates before you trust the rate or the curve."
        )
    if earlier := [each for each in seen.set_aside if each.reason == BEFORE_THE_RECORDS]:
        cautions.append(
            f"Rows that end before their records begin are set aside ({some_rows(earlier)}). If every loss "
            "since launch is listed, the records begin at launch: leave that date out."
        )
    if seen.lost.all():
        cautions.append(
            "Every satellite counts as lost. If survivors are left out, or have the day that they were last "
            "seen as an end date, the rate is far too high: list them, with no end date."
        )
    if not seen.lost.any() and (retired := [life for life in seen.lives if life.fate == "retired"]):
        cautions.append(
            f"Every ending is read as a retirement ({some_rows(retired)}). If any was a failure, say so in a "
            "column headed Reason."
        )
    return cautions


def about_a_quiet_start(seen: Exposure, life: FittedLife, paces: Array) -> list[str]:
    """Records that began late list no loss in the years before, and pass for a low rate with wear-out."""
    if not seen.lost.any() or seen.undated:
        return []
    first = seen.ends[seen.lost].min()
    ages = np.clip((first - seen.starts) / np.timedelta64(YEAR), seen.entries, seen.ages)
    expected = float(np.sum(life.hazard(ages * paces) - life.hazard(seen.entries * paces)))
    at_one_rate = np.sum(ages - seen.entries) * seen.lost.sum() / seen.years
    if math.exp(-at_one_rate) > _CHANCE_AT_ONE_RATE or math.exp(-expected) > _CHANCE_AS_FITTED:
        return []
    return [
        f"No loss is listed before {first.astype('datetime64[D]')}, where the fit expects {expected:.0f}. If "
        "earlier losses are missing from the records, the rate is too low and any wear-out may be false: "
        "give --records-from DATE."
    ]


def about_the_first_launch(seen: Exposure, life: FittedLife) -> list[str]:
    """One bad batch, or a trial one brought down, looks like the cliff that awaits all the rest."""
    days = seen.starts.astype("datetime64[D]")
    rest = days != days.min()
    if life.wear_out_years is None or rest.mean() < _MOST_OF_THE_FLEET:
        return []
    if fit_life(seen.ages[rest], seen.lost[rest], seen.entries[rest])[0].wear_out_years:
        return []
    return [
        f"The wear-out rests on the first launch ({np.sum(~rest):,} of {len(rest):,} satellites, on "
        f"{days.min()}): without it the records show none. If that batch was unlike the rest, the fit "
        "expects far too many losses: --exclude it."
    ]


def about_late_losses(seen: Exposure, life: FittedLife) -> list[str]:
    """Warn where a constant rate is fitted to losses that all came late.

    At a constant rate, the share of the satellite-years that were served at ages below a loss's is uniform.
    Fisher's method combines those shares.
    """
    from scipy.special import gammainc

    if life.wear_out_years:
        return []
    ages = seen.ages[seen.lost & seen.dated & (seen.ages > EARLY_YEARS)]
    if len(ages) not in _LATE_LOSSES:
        return []
    settled = np.clip(EARLY_YEARS, seen.entries, seen.ages)
    served = np.array([np.sum(np.clip(age, settled, seen.ages) - settled) for age in ages])
    shares = served / np.sum(seen.ages - settled)
    if gammainc(len(ages), max(-np.sum(np.log(shares)), 0)) >= _CHANCE_OF_LATE_LOSSES:
        return []
    return [
        f"The {len(ages)} losses came late in life, at {ages.min():.1f} to {ages.max():.1f} years. That "
        "looks like wear-out, but they are too few to fit it, and a constant rate understates the risk to "
        "old satellites. Give --design-life YEARS, which starts from what other fleets have done."
    ]


def about_design_lives(seen: Exposure, fitted: DesignLifeFit | None) -> list[str]:
    if fitted is None:
        if not any(life.design_life_years for life in seen.lives):
            return []
        return ["The sheet's design lives are not used; give --design-life YEARS, that of a new satellite."]
    low, high = fitted.prior.interval
    if low <= fitted.posterior.median_life_years <= high:
        return []
    return [
        f"These lives are unlike those of 95 % of fleets with a design life of {fitted.years:g} years. "
        "Check that it is in years, and that every loss and survivor is listed."
    ]


def about_long_lives(fitted: DesignLifeFit | None) -> list[str]:
    """Records of failures know nothing of the ends that are planned."""
    if fitted is None or fitted.posterior.median_life_years <= _LONG_IN_DESIGN_LIVES * fitted.years:
        return []
    return [
        f"The median life of {fitted.posterior.median_life_years:.3g} years is over twice the design life, "
        "and counts only failures. If propellant or a licence will end service sooner, give that age as "
        "satellite.retire_at_years, or a plan will order too late."
    ]


def about_the_clock(seen: Exposure, today: datetime) -> list[str]:
    """Counting to today adds years without losses if the records stopped long ago."""
    dates = [life.start for life in seen.lives] + [life.end.earliest for life in seen.lives if life.end]
    last = max((date for date in dates if date <= today), default=today)
    if today - last <= YEAR or not seen.watched.any():
        return []
    return [
        f"The last date in these rows is {last:%Y-%m-%d}, but survivors are counted to {today:%Y-%m-%d}. "
        "If the records were not kept up, the rate is too low: give --as-of."
    ]


def about_a_back_test(test: BackTest) -> list[str]:
    if left := sum(year.left for year in test.years):
        return [
            f"After {test.date}, {left:,} of the {test.working:,} satellites were retired or left the "
            "records. The forecast could not know that, and is too high for those that remained."
        ]
    return []


def about_bursts(quarters: list[Burst], launches: list[Burst], losses: int) -> list[str]:
    cautions = []
    if quarters:
        worst = quarters[0]
        others = ", ".join(sorted(each.when for each in quarters[1:]))
        cautions.append(
            f"A burst of endings: {worst.losses:,} of the {losses:,} losses fell in {worst.when}, where "
            f"the rate gives {worst.expected:.1f}{f' (also {others})' if others else ''}. Retirement looks "
            "like failure and like wear-out. If these were retired, mark them so or give an earlier "
            "--as-of; if they had one cause, the intervals are too narrow."
        )
    if launches:
        named = ", ".join(f"{each.losses} from {each.when}" for each in launches[:3])
        cautions.append(
            f"Losses in the first {EARLY_DAYS} days cluster by launch ({named}), so the intervals are too "
            "narrow."
        )
    return cautions
