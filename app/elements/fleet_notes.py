"""What an operator should know before planning from an imported fleet."""

import datetime

from orbitspares.elements.absence import FRESH_DAYS
from orbitspares.elements.changes import FleetChanges
from orbitspares.elements.fleet import FleetToday, RecordsUsed
from orbitspares.formulation.errors import some_of
from orbitspares.formulation.schema.scenario import Scenario

_UNSEEN = {
    "six_digits": "a TLE file may leave out their numbers",
    "records": "the records say that they work",
}
_LIVES = "satellite.lives, which is of the old one, is removed"
_ONE_INCLINATION_DEG = 5
_ONE_HEIGHT_KM = 100
_SHORT_LIVED_KM = 480


def fleet_notes(fleet: FleetToday) -> list[str]:
    return _on_planes(fleet) + _on_spares(fleet) + _on_records(fleet, fleet.records) + _on_ages(fleet)


def change_notes(changes: FleetChanges, before: Scenario, date: datetime.date) -> list[str]:
    """Say what elements cannot settle about a scenario that was rolled forward."""
    assert before.today
    notes = [
        f"The launch booked for {each.date} shows in {each.seen or 'no'} new element sets, so "
        f"{each.satellites - each.seen:,} stay booked, for {date}. Give its new date in [[today.booked]], or "
        "remove it if it failed or has flown."
        for each in changes.overdue
        if each.seen or not each.slips
    ]
    notes += [
        f"With no element set, but still counted, since {_UNSEEN[reason]}: {len(names):,} "
        f"({some_of(names)}). Give any that has ended an end date in the sheet."
        for reason, names in changes.unseen.items()
    ]
    if absent := [each.name for each in changes.lost if each.now == "absent"]:
        notes.append(
            f"Taken as lost only because these elements lack them: {some_of(absent)}. Any that is in a later "
            "file comes back."
        )
    budget = changes.keys.get("limits.budget", before.limits.budget)
    is_by_year = isinstance(budget, list | tuple) and len(set(budget)) > 1
    if is_by_year and changes.year_began and (date - changes.year_began).days > FRESH_DAYS:
        notes.append(
            f"The budget's first entry is what is left of the year that began on {changes.year_began}, and "
            f"the list moves on when that year is over. A plan takes the entry to last a year from {date}, "
            "so its later orders are only a guide to what each budget year can pay for."
        )
    if changes.older_to_fly is not None:
        until = f"the {changes.older_to_fly:,} older satellites still on the ground have flown"
        notes.append(
            f"The new design life stays in [[changes]] until {until if changes.older_to_fly else _LIVES}. It "
            "applies to what a plan orders, and to new rows of the sheet."
        )
    notes += [
        f"Only {each.seen:,} of the {each.satellites:,} booked for {each.date} are seen. The rest are not "
        "counted until a later import finds them under their names."
        for each in changes.flown
        if each.seen < each.satellites
    ]
    if changes.new_planes:
        notes.append("Check the strength of each new plane, and add it to flight_planes if flights go there.")
    mends = []
    if before.today.ground_spares + changes.finished:
        mends.append("If they were ground spares, lower today.ground_spares.")
    if len(before.today.booked) > len(changes.flown):
        mends.append("If they flew early on a launch that is still booked, take them off it.")
    if changes.unbooked and mends:
        notes.append(" ".join([f"New, but on no booking: {changes.unbooked:,}.", *mends]))
    return notes


def _on_planes(fleet: FleetToday) -> list[str]:
    if not fleet.clustered:
        return []
    notes = []
    if len(fleet.names) > 1:
        kinds = some_of([f"{word or 'no word'} ({count:,})" for word, count in fleet.names.items()])
        notes.append(
            f"Names begin with {kinds}. All count as one kind of satellite; --name chooses among them."
        )
    tilts = [plane.inclination_deg for plane in fleet.planes if plane.inclination_deg is not None]
    if len(tilts) > 1 and max(tilts) - min(tilts) > _ONE_INCLINATION_DEG:
        notes.append(
            f"The planes are inclined at {min(tilts):g} to {max(tilts):g} degrees, and the scenario has one "
            "inclination. No parking orbit could serve them all, so plan with --strategy direct."
        )
    heights = [plane.altitude_km for plane in fleet.planes if plane.altitude_km and not plane.local_time]
    if heights and max(heights) - min(heights) > _ONE_HEIGHT_KM:
        notes.append(
            f"Planes stand at {min(heights):.0f} to {max(heights):.0f} km, and so drift past each other. If "
            "they are still climbing to a regular shell, enter its planned geometry in a file from init."
        )
    if low := sum(
        plane.satellites for plane in fleet.planes if 0 < (plane.altitude_km or 0) < _SHORT_LIVED_KM
    ):
        notes.append(
            f"In planes below {_SHORT_LIVED_KM} km: {low:,}. A plan knows their ages, but not that drag "
            "may bring them down first; give those that cannot hold their height a date under retires in "
            "the sheet."
        )
    return notes


def strength_notes(fleet: FleetToday) -> list[str]:
    """Warn of what follows where every plane must hold `satellites_per_plane`."""
    needed = fleet.satellites_per_plane
    lacks = [needed - count for count in fleet.plane_counts if count < needed]
    if not lacks:
        return []
    return [
        f"With {needed} in service in each plane, {len(lacks)} of {len(fleet.plane_counts)} planes are "
        f"short, by {sum(lacks):,} in all, and a plan will pay to fill them. Elements do not tell spares "
        "from satellites in service: if a plane needs fewer, give that as --per-plane."
    ]


def _on_spares(fleet: FleetToday) -> list[str]:
    notes = []
    if fleet.under_planes:
        notes.append(
            f"Spares counted in a plane, since they stay under it and drift with it: {fleet.under_planes:,}."
        )
    if fleet.adrift:
        notes.append(
            "Far from their plane, but still counted in it, with no node in the sheet: "
            f"{some_of(fleet.adrift)}."
        )
    if parking := fleet.parking:
        notes.append(
            f"Parked, or still climbing: {fleet.parked:,}. They fix the plan's parking orbits at "
            f"{parking.altitude_km:g} km and a tilt of {parking.tilt_deg:g} degrees, where one lap of the "
            f"shell takes {parking.lap_years:,g} years. To let it choose, delete their rows and the two "
            "parking keys."
        )
        if parking.elsewhere:
            low, high = round(parking.lowest_km), round(parking.highest_km)
            notes.append(
                f"Parked at another height or tilt, but taken to be there: {parking.elsewhere:,}. All lie at "
                f"{low if low == high else f'{low} to {high}'} km. The dates of their passes will be wrong."
            )
    return notes


def _on_records(fleet: FleetToday, records: RecordsUsed | None) -> list[str]:
    if records is None:
        return ["Elements do not show which satellites are dead, so all count as working; give --records."]
    if not records.joined:
        return [
            "No record has the catalogue number, designator or name of a satellite of this shell, so the "
            "records are not used, and all count as working; add a column of catalogue numbers."
        ]
    notes = []
    if records.last_date and (days := (fleet.date - records.last_date).days) > FRESH_DAYS:
        notes.append(
            f"The records tell of nothing after {records.last_date}, {days:,} days before the elements. A "
            "satellite that has died since, and is still in its place, counts as working."
        )
    if records.working_but_absent:
        notes.append(
            f"Working by the records, but with no element set in the file: {records.working_but_absent:,}. "
            "They are not in the sheet. If they have ended, a fit to these records misses those losses."
        )
    if records.set_aside:
        rows = [f"line {row.line} ({row.name:.40}: {row.reason})" for row in records.set_aside]
        notes.append(f"Records that are not used, so their satellites count as working: {some_of(rows)}.")
    if records.programs:
        notes.append(
            f"The records hold other programs too. This shell's are {some_of(records.programs)}: choose them "
            "with --name when you fit."
        )
    return notes


def _on_ages(fleet: FleetToday) -> list[str]:
    notes = []
    if approximate := fleet.dated_by.get("designator (approximate)"):
        notes.append(
            f"Ages that are approximate, from the year and number of the designator: {approximate:,}. "
            "They may be out by two months."
        )
    if fleet.undated:
        notes.append(
            f"Not dated, having neither record nor designator, and given a likely date: "
            f"{some_of(fleet.undated)}. Mend their launch dates in the sheet."
        )
    return notes
