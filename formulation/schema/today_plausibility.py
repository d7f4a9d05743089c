"""What is doubtful in `[today]`, and whether its spares can be parked where it says."""

import math

import numpy as np

from orbitspares.formulation.errors import InputError, some_of
from orbitspares.formulation.fields import HIGHEST_PLAUSIBLE_PRICE
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.listed_tables import table_label
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.schema.today import InOrbit, Today
from orbitspares.formulation.top_up.lifetimes import ageing_pace, law_hazard, life_laws
from orbitspares.formulation.top_up.parking_place import Place

_LEAST_SURVIVAL = 1e-3
_LAWS = 256
_OLD_YEARS = 5
_USUAL_STRENGTH = (0.8, 1.5)
"""Satellites in planes, over the shell's slots."""


def require_parking_place(scenario: Scenario) -> None:
    """Refuse spares that are parked where they could never reach a plane."""
    if (place := _place(scenario)) and (reason := place.impossibility(scenario)):
        raise InputError(
            f"today.parking_altitude_km, parking_tilt_deg: at {place.altitude_km:g} km and "
            f"{place.tilt_deg:g} degrees {reason}; mend one, or list a spare that stays with a plane in it"
        )


def today_warnings(scenario: Scenario) -> list[str]:
    today = scenario.today
    if today is None:
        return []
    found = _age_warnings(scenario, today) + _money_and_time_warnings(scenario, today)
    if today.satellites is not None:
        found += _strength_warnings(scenario, today) + _row_warnings(today.satellites)
        if not scenario.satellite.design_life_years and any(
            row.design_life_years for row in today.satellites
        ):
            found.append(
                "today.satellites: their own design lives have no effect without that of a new satellite; "
                "give satellite.design_life_years, and fit any records again."
            )
    return found + _parking_warnings(scenario, today)


def _place(scenario: Scenario) -> Place | None:
    today = scenario.today
    if today is None or today.parking_altitude_km is None or not today.parked:
        return None
    return Place.of(scenario, today.parking_altitude_km, today.parking_tilt_deg)


def _age_warnings(scenario: Scenario, today: Today) -> list[str]:
    satellite = scenario.satellite
    key = "today.age_years" if today.satellites is None else "today.satellites"
    rows = today.satellites or ()
    ages = np.array([-today.years_until(each.launched) for each in rows] or [today.age_years or 0.0])
    paces = np.array(
        [ageing_pace(satellite.design_life_years, each.design_life_years) for each in rows] or [1.0]
    )
    unlikely = _chance_of_reaching(satellite, ages * paces) < _LEAST_SURVIVAL
    if unlikely.any() and satellite.wear_out_years:
        who = f"{unlikely.sum():,} of them, up to" if rows else "a fleet"
        return [
            f"{key}: {who} {ages[unlikely].max():.3g} years old, would hardly be working: with "
            f"satellite.wear_out_years = {satellite.wear_out_years:g}, under 1 in {1 / _LEAST_SURVIVAL:,.0f} "
            "lasts so long. They are expected to end very soon; check the ages, or fit the wear-out again."
        ]
    oldest = ages[[each.retires is None for each in rows] or [True]].max(initial=0)
    if oldest >= _OLD_YEARS and not satellite.ages:
        return [
            f"{key}: satellites are up to {oldest:.3g} years old, but with no wear-out or retirement they "
            "are taken to be as good as new, so the plan may order far too few. Give "
            "satellite.design_life_years and fit any records again; or give wear_out_shape and "
            "wear_out_years, or retire_at_years."
        ]
    return []


def _chance_of_reaching(satellite: Satellite, ages: Array) -> Array:
    """Return it as a mean over the laws that are in doubt."""
    rate, shape, scale = life_laws(satellite, _LAWS).T
    return np.exp(-law_hazard(rate, shape, scale, ages[:, np.newaxis])).mean(axis=1)


def _money_and_time_warnings(scenario: Scenario, today: Today) -> list[str]:
    mission = scenario.mission
    found = []
    if mission and mission.ride_along_price is not None:
        found.append("mission.ride_along_price: has no effect from [today], as nothing rides up; remove it.")
    for index, booking in enumerate(today.booked):
        label = table_label("today.booked", index)
        if mission and today.years_until(booking.date) >= mission.years:
            found.append(
                f"{label}: {booking.date} is after the mission ends on "
                f"{today.date_after(mission.years)}, so it brings nothing; check it, or mission.years."
            )
    for key in ("booked", "in_production"):
        found += [
            f"{table_label(f'today.{key}', index)}: cost {each.cost:g} is in millions of dollars; "
            "check the unit."
            for index, each in enumerate(getattr(today, key))
            if each.cost > HIGHEST_PLAUSIBLE_PRICE
        ]
    built_for = sum(each.satellites for each in today.in_production if each.booked)
    if built_for > (carried := sum(each.satellites for each in today.booked)):
        found.append(
            f"today.in_production: {built_for:,} satellites are marked as booked, but [[today.booked]] "
            f"carries {carried:,}, so the rest never fly; add their launch, or remove booked = true."
        )
    return found


def _strength_warnings(scenario: Scenario, today: Today) -> list[str]:
    if scenario.service.planes_are_free or not today.satellites:
        return []
    shell = scenario.constellation
    found = []
    counts = [len(ages) for ages in today.ages_by_plane(shell.planes, shell.strengths)]
    is_few = sum(counts) < _USUAL_STRENGTH[0] * shell.slots
    if is_few or sum(counts) > _USUAL_STRENGTH[1] * sum(scenario.greatest_strengths):
        found.append(
            f"today.satellites: {sum(counts):,} work in planes that need {shell.slots:,}, and the rest are "
            f"taken to be {'missing' if is_few else 'spares'}; check the sheet and [constellation]."
        )
    if empty := [at + 1 for at, strength in enumerate(shell.strengths) if strength and not counts[at]]:
        found.append(
            f"today.satellites: none works in plane {some_of(empty)}, so the plan must fill it; check the "
            "sheet and constellation.planes."
        )
    return found


def _row_warnings(satellites: tuple[InOrbit, ...]) -> list[str]:
    found = []
    nodes = [each.node_deg for each in satellites if each.node_deg is not None]
    with_node = {each.plane for each in satellites if each.node_deg is not None}
    lacking = {each.plane for each in satellites if each.node_deg is None}
    if nodes and (planes := sorted(lacking - with_node - {"parking"})):
        found.append(
            f"today.satellites: no node_deg for plane {some_of(planes)}, so its place is assumed; add it."
        )
    if nodes and "parking" in lacking:
        found.append("today.satellites: a parked spare has no node_deg, so passes cannot be dated; add it.")
    if len(with_node - {"parking"}) > 2 and max(map(abs, nodes)) <= math.tau:
        found.append("today.satellites: every node_deg is under 6.3, as radians would be; give degrees.")
    return found


def _parking_warnings(scenario: Scenario, today: Today) -> list[str]:
    if place := _place(scenario):
        if reason := place.obstacle(scenario):
            return [
                f"today.parking_altitude_km: at {place.altitude_km:g} km {reason}; check it, and [satellite]."
            ]
        return []
    return [
        f"today.{key}: has no effect, as no satellite is parked; search.{key} fixes it for a plan."
        for key in ("parking_altitude_km", "parking_tilt_deg")
        if getattr(today, key)
    ]
