"""When the satellites with which a mission starts are likely to end. Time is in years from day one."""

import datetime
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.today import Destination
from orbitspares.formulation.top_up.lifetimes import ageing_pace, chance_of_lasting, law_hazard, life_laws

SHARES_ENDED = (0.1, 0.5, 0.9)
LATEST_END = 256.0
"""An end that is later still is given as this."""
_LAWS = 128
_BISECTIONS = 18
_SURE_END = 1e290


class Cohort(NamedTuple):
    """Satellites of one place that were launched together, and have the same prospects."""

    plane: Destination
    satellites: int
    age: float
    design_life_years: float | None = None
    retires: datetime.date | None = None
    name: str = ""


def first_cohorts(scenario: Scenario, carried_spares: int = 0) -> list[Cohort]:
    """List each satellite of today's sheet, or else each plane. The oldest of a plane come first."""
    today = scenario.today
    if today is None or today.satellites is None:
        spares = today.spares_per_plane if today else carried_spares
        age = (today.age_years or 0.0) if today else 0.0
        strengths = scenario.constellation.strengths
        return [Cohort(plane, strength + spares, age) for plane, strength in enumerate(strengths, 1)]
    cohorts = [
        Cohort(
            each.plane, 1, -today.years_until(each.launched), each.design_life_years, each.retires, each.name
        )
        for each in today.satellites
    ]
    return sorted(cohorts, key=lambda each: (math.inf if each.plane == "parking" else each.plane, -each.age))


def likely_ends(scenario: Scenario, groups: Sequence[Sequence[Cohort]]) -> Array:
    """Return a row for each group: when each of SHARES_ENDED of it is expected to have ended.

    For one satellite these are percentiles of its end. They allow for the doubt about lives, and bad years.
    """
    satellite = scenario.satellite
    today = scenario.today

    def prospects(cohort: Cohort) -> tuple[float, float, float]:
        last = (satellite.retire_at_years or math.inf) - cohort.age
        if cohort.retires and today:
            last = min(last, today.years_until(cohort.retires))
        return cohort.age, ageing_pace(satellite.design_life_years, cohort.design_life_years), last

    kinds: dict[tuple[tuple[tuple[float, ...], int], ...], int] = {}
    kind_of_group = [
        kinds.setdefault(tuple((prospects(each), each.satellites) for each in group), len(kinds))
        for group in groups
    ]
    if not kinds:
        return np.zeros((0, len(SHARES_ENDED)))
    members = [(kind, *each, count) for cohorts, kind in kinds.items() for each, count in cohorts]
    owners, age, pace, last, counts = np.array(members).T
    owner = owners.astype(int)
    rate, shape, scale = life_laws(satellite, _LAWS).T[..., None]
    before = np.minimum(law_hazard(rate, shape, scale, pace * age), _SURE_END)
    ends = np.full((len(SHARES_ENDED), len(kinds)), LATEST_END)
    for share, end in zip(SHARES_ENDED, ends, strict=True):
        for halving in range(1, _BISECTIONS + 1):
            sooner = end - LATEST_END / 2**halving
            years = sooner[owner]
            hazard = law_hazard(rate, shape, scale, pace * (age + years)) - before
            lasts = chance_of_lasting(hazard, years, satellite.yearly_variation).mean(axis=0) * (years < last)
            ended = np.bincount(owner, counts * (1 - lasts)) / np.bincount(owner, counts)
            end[:] = np.where(ended >= share, sooner, end)
    return ends.T[kind_of_group]
