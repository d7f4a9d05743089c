"""Satellites that are in a fleet's sheet, but have no element set in a file."""

import datetime
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median

from orbitspares.elements.fleet_places import Dates
from orbitspares.elements.last_import import LastImport, SheetRow
from orbitspares.formulation.orbits import nodal_rate
from orbitspares.readers.element_sets import ElementSet, days_at
from orbitspares.readers.rosters import Roster

FIRST_SIX_DIGIT = 100_000
SIX_DIGITS_SINCE = datetime.date(2026, 7, 1)
FRESH_DAYS = 31
"""Records so recent are taken to be up to date."""


def leaves_out_six_digits(objects: Sequence[ElementSet]) -> bool:
    """CelesTrak's TLE files do. Space-Track's write such numbers with a letter."""
    return objects[0].is_tle and all((each.identity.number or 0) < FIRST_SIX_DIGIT for each in objects)


def unseen_reason(
    each: ElementSet, row: SheetRow, objects: Sequence[ElementSet], dates: Dates, roster: Roster | None
) -> str | None:
    """Say why a satellite still counts though it is not among `objects`, if it does."""
    number = None if each.identity.is_temporary else each.identity.number
    is_recent = number >= FIRST_SIX_DIGIT if number else row.life.start.date() >= SIX_DIGITS_SINCE
    if is_recent and leaves_out_six_digits(objects):
        return "six_digits"
    is_fresh = roster and roster.updated and (dates.date - roster.updated).days <= FRESH_DAYS
    return "records" if is_fresh and each in dates.joined else None


def stand_ins(last: LastImport, seen: Mapping[ElementSet, SheetRow]) -> dict[ElementSet, SheetRow]:
    """Make an orbit for each working row that has none: where the sheet has it, drifting with its plane."""
    shell, today = last.scenario.constellation, last.today
    planes = defaultdict(list)
    for each, row in seen.items():
        planes[row.plane].append(each)
    lines = {row.life.line for row in seen.values()}
    made = {}
    for row in (row for line, row in last.rows.items() if line not in lines and not row.left_out):
        is_parked = row.plane == "parking"
        altitude = row.altitude_km or (is_parked and today.parking_altitude_km) or shell.altitude_km
        inclination = shell.inclination_deg + is_parked * today.parking_tilt_deg
        drift = math.degrees(nodal_rate(altitude, inclination)) / 7
        if planes[row.plane] and not is_parked:
            inclination = median(each.inclination_deg for each in planes[row.plane])
            drift = median(each.node_deg_per_day for each in planes[row.plane])
        orbit = ElementSet(
            row.life.identity,
            row.life.name,
            days_at(today.date),
            altitude,
            inclination_deg=inclination,
            node_deg=row.node_deg or 0.0,
            node_deg_per_day=drift,
            is_stand_in=True,
            phase_deg=row.life.line,  # so that rows which are alike stay apart
        )
        made[orbit] = row
    return made
