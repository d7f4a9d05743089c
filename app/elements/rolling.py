"""Where a scenario's fleet is in newer element sets. Its planes keep their numbers."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from statistics import median

import numpy as np

from orbitspares.elements.clusters import beyond, by_height, clusters, nearness, node_of, orbits_of
from orbitspares.elements.dating import Dated, is_over
from orbitspares.elements.fleet_places import Dates, Placement, place_in_shell
from orbitspares.elements.last_import import LastImport, SheetRow
from orbitspares.elements.placing import (
    LEVEL_KM,
    MISSION_YEARS,
    MOST_FAMILIES,
    MOST_TILT_DEG,
    REENTERING_KM_PER_DAY,
    Layout,
    disposal,
    neighbours,
    passes_every_plane,
    slot_reach_deg,
)
from orbitspares.elements.planes import same_inclination_deg
from orbitspares.elements.survey import FoundShell, Survey
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today import Booking, Today
from orbitspares.formulation.schema.today_checks import WIDEST_PLANE_DEG
from orbitspares.readers.element_sets import ElementSet
from orbitspares.readers.identities import family
from orbitspares.readers.rosters import Roster

PlaceOfEach = dict[ElementSet, int | str]

_NAMED_WITHIN = datetime.timedelta(days=365)
"""A satellite may take so long after its launch to get its name in the catalogue, or to reach its orbit."""
_OFF_PLANE = ("stray", "stranded")
_OUT_OF_THE_SHELL = ("leaving", "higher")
_NODE_MARGIN_DEG = 5.0
_REACH_TO_LEAVE = 1.5
"""Times the reach within which a satellite joins a plane, so that one at the edge does not come and go."""


def newcomers(
    last: LastImport,
    found: Survey,
    known: Mapping[ElementSet, SheetRow],
    roster: Roster | None,
    are_chosen: bool,
) -> list[ElementSet]:
    """Find the objects of the sheet's shell, or at its height. In a catalogue they must share its names."""
    shells = [[each for plane in planes for each in plane] for planes in found.members]
    shared = [sum(each in known for each in members) for members in shells]
    usable = [each for members in shells for each in members] + found.others
    index = int(np.argmax(shared or [0]))
    if last.clustered or not any(shared):
        near = max(by_height(usable), key=lambda group: sum(each in known for each in group))
    elif found.date == last.today.date:
        near = list(place_in_shell(found, index, usable, roster).kept)  # as they were judged that day
    else:
        near = shells[index] + neighbours(found, index)
    own = {family(each.name) for each in known}
    is_catalogue = not are_chosen and len({family(each.name) for each in usable}) > MOST_FAMILIES
    return [each for each in near if family(each.name) in own or not is_catalogue]


def place_again(
    shell: Constellation,
    today: Today,
    known: Mapping[ElementSet, SheetRow],
    others: list[ElementSet],
    gone: list[ElementSet],
    dates: Dates,
    clustered: bool,
) -> Placement:
    """`known` gives the sheet's row for each object that has one, and `others` are the newcomers."""
    launches = {each: Dated(dates.date, "assumed") for each in others} | dates.launches
    launches |= {each: Dated(row.life.start.date(), "sheet") for each, row in known.items()}
    dates = Dates(dates.date, launches, dates.joined)
    fleet = [*known, *others]
    fallen = {each: row.altitude_km - each.altitude_km for each, row in known.items() if row.altitude_km}
    slow_fall_km = max(LEVEL_KM, (dates.date - today.date).days * REENTERING_KM_PER_DAY / 2)
    places: PlaceOfEach = {}
    for each in fleet:
        row = known.get(each)
        # A shell judges its newcomers by their height and age, as at a first import.
        is_holding = fallen.get(each, np.inf) <= slow_fall_km if row else not clustered
        if dates.has_ended(each):
            places[each] = "ended"
        elif row and not row.left_out and is_over(row.life, dates.date):
            places[each] = "retired"
        elif row and row.left_out == "reentering" and not (is_holding and dates.date > today.date):
            places[each] = "reentering"
        elif reason := "absent" if each in gone else disposal(each, fleet, is_holding):
            places[each] = reason
        elif row and row.left_out not in _OUT_OF_THE_SHELL:
            places[each] = row.plane - 1 if isinstance(row.plane, int) else row.plane
        elif not row and launches[each].launched < today.date - _NAMED_WITHIN:
            places[each] = "earlier"
    planes = defaultdict(list)
    for each, place in places.items():
        if isinstance(place, int) and not (each.is_stand_in and known[each].node_deg is None):
            planes[place].append(each)
    fresh = [each for each in fleet if each not in places]
    due = [booking for booking in today.booked if booking.date <= dates.date]
    if clustered:
        added, adrift = _join_clusters(places, planes, fresh, dates, due)
    elif not planes:
        added, adrift = _start_shell(places, fresh, dates, shell), []
    else:
        steady = {each for each in known if each.is_stand_in or abs(fallen.get(each, np.inf)) <= LEVEL_KM}
        added, adrift = _join_shell(places, planes, fresh, steady, dates, shell, due)
    for each in fresh:  # one that had left the shell comes back only to a plane
        if each in known and not isinstance(places.get(each), int):
            places[each] = str(known[each].left_out)
    # A new plane takes the number of an empty one: first of one that a launch was booked for.
    booked = [each.to - 1 for each in due if isinstance(each.to, int)]
    numbers = dict.fromkeys(booked if clustered else [*booked, *range(shell.planes)])
    vacant = [number for number in numbers if number not in places.values()]
    strengths = list(shell.strengths)
    for plane in added:
        if not vacant:
            vacant.append(len(strengths))
            strengths.append(len(plane) if clustered else shell.satellites_per_plane)
        planes[vacant[0]] = plane
        places |= dict.fromkeys(plane, vacant.pop(0))
    if len(strengths) > shell.planes or not _are_in_order(planes, dates.epoch):
        shell = shell.model_copy(update={"planes": len(strengths), "plane_strengths": tuple(strengths)})
    return Placement(shell, places, dates, clustered, adrift=frozenset(adrift))


def _join_clusters(
    places: PlaceOfEach,
    planes: Mapping[int, list[ElementSet]],
    fresh: list[ElementSet],
    dates: Dates,
    due: list[Booking],
) -> tuple[list[list[ElementSet]], list[ElementSet]]:
    """Put each new cluster in the nearest plane that it touches, or the one that it was booked for.

    Returns the clusters that touch none, and the satellites that have drifted far from their own plane.
    """
    old = [each for members in planes.values() for each in members]
    orbits = orbits_of(old + fresh, dates.epoch, dates.ages)
    index = {each: number for number, each in enumerate(old + fresh)}
    booked = {booking.to - 1 for booking in due if booking.to != "parking"}
    added = []
    members = {number: list(plane) for number, plane in planes.items()}
    for cluster in clusters(fresh, dates.epoch, dates.ages):
        near = np.min([nearness(orbits, index[each]) for each in cluster], axis=0)
        apart = {number: min(near[index[each]] for each in plane) for number, plane in planes.items()}
        if touched := [number for number in planes if apart[number] <= 1]:
            number = min(touched, key=lambda number: (number not in booked, apart[number]))
            places |= dict.fromkeys(cluster, number)
            members[number] += cluster
        else:
            added.append(cluster)
    reach_deg = WIDEST_PLANE_DEG - _NODE_MARGIN_DEG
    return added, [each for plane in members.values() for each in beyond(plane, reach_deg, dates.epoch)]


def _start_shell(
    places: PlaceOfEach, fresh: list[ElementSet], dates: Dates, shell: Constellation
) -> list[list[ElementSet]]:
    """Return the first planes of a shell that has none. Those that drift beneath it are parked."""
    arrived = []
    for each in fresh + [each for each, place in places.items() if place == "parking"]:
        if _is_elsewhere(each, shell):
            places[each] = "elsewhere"
        elif passes_every_plane(each, shell, MISSION_YEARS):
            places[each] = "parking" if each.altitude_km < shell.altitude_km else "higher"
        else:
            arrived.append(each)
    return clusters(arrived, dates.epoch, dates.ages)


def _is_elsewhere(each: ElementSet, shell: Constellation) -> bool:
    most_tilt_deg = max(MOST_TILT_DEG, float(same_inclination_deg(shell.altitude_km)))
    return abs(each.inclination_deg - shell.inclination_deg) > most_tilt_deg


def _join_shell(
    places: PlaceOfEach,
    planes: Mapping[int, list[ElementSet]],
    fresh: list[ElementSet],
    steady: set[ElementSet],
    dates: Dates,
    shell: Constellation,
    due: list[Booking],
) -> tuple[list[list[ElementSet]], list[ElementSet]]:
    """Place every object as a first import would, but among the scenario's own planes.

    One whose height is `steady` has neither left the shell, nor its parking orbit.
    Returns the planes that are new, and the satellites that are between planes but keep their number.
    """
    numbers = list(planes)
    layout = _layout(shell, list(planes.values()), dates.epoch)
    loose = fresh + [each for each, place in places.items() if place == "parking" and each not in steady]
    to_empty = [each.satellites for each in due if each.to != "parking" and each.to - 1 not in planes]
    added = layout.missed_planes(loose, dates.ages, min(to_empty, default=np.inf))
    reach_deg = _REACH_TO_LEAVE * slot_reach_deg(shell.pattern, shell.planes)
    astray = {each for plane in planes.values() for each in beyond(plane, reach_deg, dates.epoch)}
    adrift = []
    for each in (*loose, *(each for plane in planes.values() for each in plane)):
        before = places.get(each)
        place = layout.place(each, dates.ages[each])
        if each in steady and before is not None and not isinstance(place, int):
            place = "stray"
        if place == "stray" and (slot := layout.slot_of(each)) is not None:
            place = slot
        is_in_a_plane = isinstance(place, int) or place in _OFF_PLANE
        if before is None and _is_elsewhere(each, shell):
            places[each] = "elsewhere"
        elif isinstance(before, int) and is_in_a_plane and each not in astray:
            continue
        elif before is not None and place in _OFF_PLANE:
            adrift += [] if before == "parking" else [each]
        else:
            places[each] = numbers[place] if isinstance(place, int) else place
    return added, adrift


def _layout(shell: Constellation, members: list[list[ElementSet]], epoch: float) -> Layout:
    heights = [median(each.altitude_km for each in plane) for plane in members]
    found = FoundShell(
        planes=len(members),
        satellites=sum(map(len, members)),
        satellites_per_plane=shell.satellites_per_plane,
        altitude_km=median(heights),
        inclination_deg=shell.inclination_deg,
        pattern=shell.pattern,
        lowest_plane_km=min(heights),
        highest_plane_km=max(heights),
        plane_counts=list(map(len, members)),
        notes=[],
        slots=shell.planes,
    )
    return Layout(found, members, epoch, [node_of(plane, epoch) for plane in members])


def _are_in_order(planes: Mapping[int, list[ElementSet]], epoch: float) -> bool:
    nodes = np.array([node_of(planes[number], epoch) for number in sorted(planes)])
    return bool(np.all(np.diff((nodes - nodes[:1]) % 360) >= 0))
