"""What an operator should know before planning from an imported fleet."""

from orbitspares.elements.fleet import FleetToday, RecordsUsed
from orbitspares.formulation.errors import some_of

_FRESH_DAYS = 31


def fleet_notes(fleet: FleetToday) -> list[str]:
    return _on_strength(fleet) + _on_spares(fleet) + _on_records(fleet, fleet.records) + _on_ages(fleet)


def _on_strength(fleet: FleetToday) -> list[str]:
    needed = fleet.satellites_per_plane
    lacks = [needed - count for count in fleet.plane_counts if count < needed]
    return [
        f"With {needed} in service in each plane, {len(lacks)} of {len(fleet.plane_counts)} planes are "
        f"short, by {sum(lacks):,} in all, and a plan will pay to fill them. Elements do not tell spares "
        "from satellites in service: if a plane needs fewer, lower constellation.satellites_per_plane."
    ] * bool(lacks)


def _on_spares(fleet: FleetToday) -> list[str]:
    notes = [
        f"Spares counted in a plane, since they stay under it and drift with it: {fleet.under_planes:,}."
    ] * bool(fleet.under_planes)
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
    if records.last_date and (days := (fleet.date - records.last_date).days) > _FRESH_DAYS:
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
            f"Not dated, having neither record nor designator, and given the median age: "
            f"{some_of(fleet.undated)}. Mend their launch dates in the sheet."
        )
    return notes
