"""The figures of a fit to records of satellites, from a sheet that has been read."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.rows import Array
from orbitspares.readers.lifetimes import Life, choose_rows, read_lives
from orbitspares.readers.record_sheets import RecordSheet, SetAside
from orbitspares.readers.row_cautions import about_survivors, about_the_rows
from orbitspares.records import cautions
from orbitspares.records.ageing import WearOut, Weibull, can_show_ageing, fit_wear_out, fit_weibull
from orbitspares.records.back_tests import BackTest, back_test
from orbitspares.records.bursts import Burst, launch_bursts, quarterly_bursts
from orbitspares.records.design_life import (
    DesignLifeFit,
    compare_with_prior,
    fit_design_life,
    forecasting_laws,
)
from orbitspares.records.exposure import Ending, Exposure, Window, exposure
from orbitspares.records.life import FittedLife, fit_life
from orbitspares.records.posterior import Prior
from orbitspares.records.rates import (
    Interval,
    SurvivalPoint,
    rate_interval,
    survival_curve,
)

_MOST_UNDATED = 0.2  # of the losses; their assumed ages would pass for wear-out


@dataclass(frozen=True)
class FitOptions:
    """Which satellites to count, and how."""

    names: list[str]
    excluded: list[str]
    records_from: datetime | None
    cut_off: datetime | None
    """The day of a back-test."""
    design_life: float | None
    has_retirement_age: bool
    """Whether the scenario that the fit is for has one."""


@dataclass(frozen=True, kw_only=True)
class FromRecords:
    """What was read for a fit, and what was written from it."""

    source: str
    """The file, the rows chosen from it, and any credit that is due."""
    columns: dict[str, str]
    unread_columns: list[str]
    date_order: str | None
    as_of: str
    as_of_from: str
    """`given`, `file`, `clock`, `last_launch` or `back_test`."""
    groups: dict[str, int]
    """The programs, or launchers, that are pooled."""
    not_matching: int
    set_aside: list[SetAside]
    into: str | None = None
    written: dict[str, float | str | None] = field(default_factory=dict)
    """By dotted key; None for one that was removed."""
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class FittedSatellites(FromRecords):
    satellites: int
    losses: int
    satellite_years: float
    failure_rate_per_year: float
    """Every loss over all the satellite-years. With none it is 0, and only `interval` says anything."""
    interval: Interval
    weibull: Weibull | None
    wear_out: WearOut | None
    """These two are None with too few losses."""
    life: FittedLife
    """What a scenario is given, and what a back-test forecasts with."""
    late_entries: int
    """The satellites that were already in service when their records began."""
    retirement_age_years: float | None
    """The median of those that were retired."""
    endings: list[Ending]
    bursts: list[Burst]
    launch_bursts: list[Burst]
    survival: list[SurvivalPoint]
    back_test: BackTest | None = None
    design_life: DesignLifeFit | None = None
    laws: Array | None = field(default=None, repr=False, compare=False)
    """With a design life, these are equally likely rows of a rate, a shape and a scale."""


def fit_satellites(sheet: RecordSheet, choice: FitOptions, common: dict[str, Any]) -> FittedSatellites:
    """`common` holds the fields that say where the records came from, and the day that they reach."""
    last = datetime.fromisoformat(common["as_of"])
    window = Window(last, sheet.complete_to, sheet.updated or last, choice.records_from or sheet.begun)
    rows, dropped = choose_rows(sheet, choice.names, choice.excluded)
    lives, set_aside = read_lives(sheet, rows, last)
    stale = cautions.about_the_clock(exposure(lives, window), last) if common["as_of_from"] == "clock" else []
    if choice.cut_off:
        common = common | {"as_of": choice.cut_off.date().isoformat(), "as_of_from": "back_test"}
    seen = _exposure(lives, replace(window, as_of=choice.cut_off or last), set_aside)
    set_aside += [row.aside("excluded") for row in dropped] + seen.set_aside
    sample = seen.ages, seen.lost, seen.entries
    losses = int(seen.lost.sum())
    by_age = bool(np.sum(seen.lost & ~seen.dated) <= _MOST_UNDATED * losses)
    enough = by_age and can_show_ageing(seen.ages, seen.lost)
    drawn = None
    moved = None
    if choice.design_life is None:
        life, laws = fit_life(*sample, by_age)
        doubts = cautions.about_the_first_launch(seen, life) + cautions.about_late_losses(seen, life)
    else:
        life, drawn = fit_design_life(seen, choice.design_life, Prior())
        laws = forecasting_laws(drawn, choice.design_life, Prior())
        moved = compare_with_prior(seen, choice.design_life, drawn)
        doubts = []
    paces = seen.paces(choice.design_life)
    test = back_test(seen, life, laws, choice.cut_off, window) if choice.cut_off else None
    quarters = quarterly_bursts(seen)
    launches = launch_bursts(seen)
    groups = Counter[str]()
    for each in seen.lives:
        groups[each.group] += each.count
    retirements = seen.ages[seen.retired & seen.dated]
    return FittedSatellites(
        **common,
        groups={name: count for name, count in groups.most_common() if name},
        not_matching=len(sheet.rows) - len(rows) - len(dropped),
        set_aside=set_aside,
        satellites=len(seen.ages),
        losses=losses,
        satellite_years=seen.years,
        failure_rate_per_year=losses / seen.years,
        interval=rate_interval(losses, seen.years),
        weibull=fit_weibull(*sample) if enough else None,
        wear_out=fit_wear_out(*sample) if enough else None,
        life=life,
        late_entries=int(np.sum(seen.entries > 0)),
        retirement_age_years=float(np.median(retirements)) if len(retirements) else None,
        endings=seen.endings,
        bursts=quarters,
        launch_bursts=launches,
        survival=survival_curve(seen.ages * paces, seen.lost, seen.entries * paces),
        back_test=test,
        design_life=moved,
        laws=drawn,
        warnings=[
            *about_the_rows(sheet, seen.lives, set_aside),
            *about_survivors(sheet, lives, last, window.begun),
            *cautions.about_the_watch(seen),
            *(cautions.about_a_quiet_start(seen, life, paces) if sheet.origin == "sheet" else []),
            *doubts,
            *cautions.about_design_lives(seen, moved),
            *([] if choice.has_retirement_age else cautions.about_long_lives(moved)),
            *cautions.about_bursts(quarters, launches, losses),
            *(cautions.about_a_back_test(test) if test else []),
            *stale,
        ],
    )


def _exposure(lives: list[Life], window: Window, set_aside: list[SetAside]) -> Exposure:
    seen = exposure(lives, window)
    if seen.lives:
        return seen
    if not (unused := set_aside + seen.set_aside):
        raise InputError("holds no satellites below its header; give a file with rows")
    raise InputError(
        f"no satellite had started by {window.as_of:%Y-%m-%d} (line {unused[0].line}: {unused[0].reason}); "
        "check the rows, and the dates given"
    )
