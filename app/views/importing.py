"""In words: the shells found in published element sets."""

from collections import defaultdict
from dataclasses import replace

from orbitspares.elements.assumptions import KINDS, Assumed
from orbitspares.elements.changes import FleetChanges
from orbitspares.elements.fleet import FleetToday
from orbitspares.elements.placing import LEFT_OUT
from orbitspares.elements.survey import EQUATORIAL_DEG, SET_ASIDE
from orbitspares.formulation.errors import some_of
from orbitspares.results.importing import ElementSurvey
from orbitspares.views.blocks import Block, Bullets, Heading, TextTable
from orbitspares.views.registry import shows
from orbitspares.views.wording import counted

_MOST_PLANES_SHOWN = 12


@shows.register
def import_elements(result: ElementSurvey) -> list[Block]:
    fleet = result.today
    if fleet and result.changes:
        done = f"Updated {result.written} and {fleet.sheet}. Now plan again, with --start-from."
        lost = {each.name for each in result.changes.lost}
        left_out = {why: names for why, names in fleet.left_out.items() if not lost.issuperset(names)}
        return [*_changes(result.changes, fleet), *_fleet(replace(fleet, left_out=left_out)), "", done]
    found = counted(len(result.shells), "regular shell") if result.shells else "No regular shell"
    when = f", at {result.epoch}" if result.epoch else ""
    blocks: list[Block] = [Heading(f"{found} among {counted(result.objects, 'element set')}{when}")]
    set_aside = result.set_aside
    if fleet and fleet.clustered:
        blocks.append("The satellites are clustered instead, into planes that drift together.")
        set_aside = {why: count for why, count in set_aside.items() if why not in ("irregular", "other")}
    else:
        blocks += _shells(result)
    if set_aside:
        rows = [[f"{count:,}", SET_ASIDE[why]] for why, count in set_aside.items()]
        blocks += [
            Heading("In no shell" if fleet and result.shells else "Set aside"),
            TextTable(("", ""), rows, "><"),
        ]
    if fleet and result.assumed:
        blocks += [*_fleet(fleet), "", _assumed(result.assumed)]
    return [*blocks, "", _next_step(result)]


def _shells(result: ElementSurvey) -> list[Block]:
    blocks: list[Block] = []
    rows = [
        [
            str(n),
            f"{s.planes} of {s.slots}" if s.slots > s.planes else str(s.planes),
            f"{s.satellites_per_plane} ({min(s.plane_counts)} to {max(s.plane_counts)})",
            f"{s.satellites:,}",
            f"{s.altitude_km:g}",
            f"{s.inclination_deg:g}",
            s.pattern.title(),
        ]
        for n, s in enumerate(result.shells, 1)
    ]
    if rows:
        blocks.append(
            TextTable(("Shell", "Planes", "In each", "Satellites", "km", "deg", "Pattern"), rows, ">>>>>><")
        )
    notes = [
        f"Shell {number}: {note}." for number, shell in enumerate(result.shells, 1) for note in shell.notes
    ]
    for group in result.irregular_groups[:5]:
        why = "share an orbit, but too few stand in evenly spaced planes to give a geometry"
        if abs(group.inclination_deg - 90) >= 90 - EQUATORIAL_DEG:
            why = "form one ring at the equator, which has no planes to space"
        notes.append(
            f"{group.satellites:,} objects at {group.altitude_km:g} km and {group.inclination_deg:g} deg "
            f"{why}."
        )
    return [*blocks, Bullets(notes)] if notes else blocks


def _next_step(result: ElementSurvey) -> str:
    if result.written:
        sheet = f" and its fleet, {result.today.sheet}" if result.today else ""
        return (
            f'Wrote {result.written}{sheet}. Replace the values marked "assumed" (fit gives the lives from '
            "your records), then give it to plan."
        )
    if result.shells or result.today:
        return "Add --out FILE.toml to write a scenario, and --shell N for any but the largest."
    return (
        "No scenario is written. With --today and one owner's satellites, any fleet gives one. For a shell "
        "still being deployed, enter its planned geometry in a file from init."
    )


def _fleet(fleet: FleetToday) -> list[Block]:
    counts = fleet.plane_counts
    sources = ", ".join(f"{count:,} {basis}" for basis, count in fleet.dated_by.items())
    span = f", {min(counts)} to {max(counts)} in each" if len(counts) > 1 else ""
    rows = [[f"{sum(counts):,}", f"in {counted(len(counts), 'plane')}{span}"]]
    if fleet.parking:
        rows.append([f"{fleet.parked:,}", f"parked, at {fleet.parking.altitude_km:g} km"])
    rows += [
        [f"{len(names):,}", f"left out, {LEFT_OUT[reason]} ({some_of(names)})"]
        for reason, names in fleet.left_out.items()
    ]
    blocks: list[Block] = [
        Heading(f"The fleet on {fleet.date}: {counted(fleet.satellites, 'satellite')}"),
        TextTable(("", ""), rows, "><"),
        f"The median age is {fleet.median_years:.1f} years, and the oldest {fleet.oldest_years:.1f}. "
        f"Launch dates: {sources}.",
    ]
    if fleet.clustered or (
        len(counts) <= _MOST_PLANES_SHOWN and any(plane.local_time for plane in fleet.planes)
    ):
        blocks += ["", *_planes(fleet)]
    return blocks


def _planes(fleet: FleetToday) -> list[Block]:
    columns = ("Plane", "Satellites", "Node, deg", "Local time", "km", "deg", "Last launch")
    rows = []
    for number, plane in enumerate(fleet.planes, 1):
        node = "ring" if plane.satellites and plane.node_deg is None else plane.node_deg
        cells = (node, plane.local_time, plane.altitude_km, plane.inclination_deg, plane.last_launch)
        rows.append(
            [str(number), f"{plane.satellites:,}", *("" if cell is None else str(cell) for cell in cells)]
        )
    blocks: list[Block] = [TextTable(columns, rows, ">>>>>>>")]
    if any(plane.local_time for plane in fleet.planes):
        blocks.append(
            "Local times are at the ascending node; at the descending node they differ by 12 hours."
        )
    return blocks


def _assumed(assumed: Assumed) -> str:
    target = "a target for each plane"
    if assumed.satellites_at_least:
        target = f"a target of {assumed.satellites_at_least:,} working in the whole fleet"
    return (
        f"Assumed: {KINDS[assumed.kind]} (--assume chooses another kind), a design life of "
        f"{assumed.design_life_years} years, and {target}."
    )


def _changes(changes: FleetChanges, fleet: FleetToday) -> list[Block]:
    def place(where: int | str | None) -> str:
        return f"plane {where}" if isinstance(where, int) else str(where)

    names = defaultdict(list)
    for each in changes.lost:
        names[f"Lost, {LEFT_OUT[str(each.now)]}"].append(f"{each.name} from {place(each.before)}")
    for each in changes.new:
        names["New"].append(f"{each.name} in {place(each.now)}")
    for each in changes.moved:
        names["Moved"].append(f"{each.name} from {place(each.before)} to {place(each.now)}")
    for each in changes.returned:
        names["Not lost after all"].append(f"{each.name} in {place(each.now)}")
    for number in changes.new_planes:
        names["Planes added to constellation.plane_strengths"].append(f"plane {number}")
    items = [f"{what}: {len(some):,} ({some_of(some)})." for what, some in names.items()]
    items += [
        f"Flown: the {each.satellites:,} booked for {place(each.to)} on {each.date}."
        for each in changes.flown
    ]
    items += [
        f"Ready, but not yet seen in orbit: the {each.satellites:,} booked for {place(each.to)}. Remove the "
        "booking if its launch has failed."
        for each in changes.overdue
        if each.slips and not each.seen
    ]
    items += [f"{key} is now {value}." for key, value in changes.keys.items() if value is not None]
    if changes.finished:
        items.append(f"Finished, and added to the ground spares: {changes.finished:,}.")
    heading = f"From {changes.since} to {fleet.date}: {len(changes.lost):,} lost, {len(changes.new):,} new"
    return [Heading(heading), Bullets(items) if items else "No satellite has come, gone or moved."]
