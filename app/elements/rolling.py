"""Where a scenario's fleet is in newer element sets. Its planes keep their numbers."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from statistics import median

import numpy as np

from orbitspares.elements.clusters import by_height, clusters, has_node, nearness, node_of, orbits_of
from orbitspares.elements.dating import Dated
from orbitspares.elements.fleet_places import Dates, Placement
from orbitspares.elements.placing import MOST_TILT_DEG, Layout, disposal, neighbours, slot_reach_deg
from orbitspares.elements.planes import same_inclination_deg
from orbitspares.elements.survey import FoundShell, Survey
from orbitspares.formulation.angles import angle_between
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.formulation.schema.today import Booking, InOrbit, Today
from orbitspares.formulation.schema.today_checks import WIDEST_PLANE_DEG
from orbitspares.readers.element_sets import ElementSet

PlaceOfEach = dict[ElementSet, int | str]

_NAMED_WITHIN = datetime.timedelta(days=365)
"""A satellite may take so long after its launch to get its name in the catalogue, or to reach its orbit."""
_OFF_PLANE = ("stray", "stranded")
_NODE_MARGIN_DEG = 5.0


def newcomers(found: Survey, known: Mapping[ElementSet, InOrbit], clustered: bool) -> list[ElementSet]:
    """Find the objects that are not in the sheet, but are of its shell or at its height."""
    shells = [[each for plane in planes for each in plane] for planes in found.members]
    shared = [sum(each in known for each in members) for members in shells]
    if any(shared) and not clustered:
        index = int(np.argmax(shared))
        near = shells[index] + neighbours(found, index)
    else:
        usable = [each for members in shells for each in members] + found.others
        near = max(by_height(usable), key=lambda group: sum(each in known for each in group))
    return [each for each in near if each not in known]


def place_again(
    shell: Constellation,
    today: Today,
    known: Mapping[ElementSet, InOrbit],
    others: list[ElementSet],
    dates: Dates,
    clustered: bool,
) -> Placement:
    """`known` gives the sheet's row for each object that has one, and `others` are the newcomers."""
    launches = dates.launches | {each: Dated(row.launched, "sheet") for each, row in known.items()}
    launches |= {each: Dated(dates.date, "assumed") for each in others if each not in launches}
    dates = Dates(dates.date, launches, dates.joined)
    places: PlaceOfEach = {
        each: row.plane if row.plane == "parking" else row.plane - 1 for each, row in known.items()
    }
    for each in (*known, *others):
        retires = known[each].retires if each in known else None
        if dates.has_ended(each):
            places[each] = "ended"
        elif retires and retires <= dates.date:
            places[each] = "retired"
        elif reason := disposal(each):
            places[each] = reason
        elif each not in known and launches[each].launched < today.date - _NAMED_WITHIN:
            places[each] = "earlier"
    planes = defaultdict(list)
    for each, place in places.items():
        if isinstance(place, int):
            planes[place].append(each)
    fresh = [each for each in others if each not in places]
    due = [booking for booking in today.booked if booking.date <= dates.date]
    if clustered or not planes:
        added, adrift = _join_clusters(places, planes, fresh, dates, due)
    else:
        added, adrift = _join_shell(places, planes, fresh, dates, shell)
    # A booking to a plane that has emptied says which number a new cluster should have.
    vacant = list(
        dict.fromkeys(each.to - 1 for each in due if each.to != "parking" and each.to - 1 not in planes)
    )
    strengths = list(shell.strengths)
    for plane in added:
        places |= dict.fromkeys(plane, vacant[0] if vacant else len(strengths))
        if vacant:
            del vacant[0]
        else:
            strengths.append(len(plane) if clustered else shell.satellites_per_plane)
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
    return added, [each for plane in members.values() for each in _beyond(plane, reach_deg, dates.epoch)]


def _join_shell(
    places: PlaceOfEach,
    planes: Mapping[int, list[ElementSet]],
    fresh: list[ElementSet],
    dates: Dates,
    shell: Constellation,
) -> tuple[list[list[ElementSet]], list[ElementSet]]:
    """Place every object as a first import would, but among the scenario's own planes.

    Returns the planes that are new, and the satellites that are between planes but keep their number.
    """
    numbers = list(planes)
    layout = _layout(shell, list(planes.values()), dates.epoch)
    loose = fresh + [each for each, place in places.items() if place == "parking"]
    added = layout.missed_planes(loose, dates.ages)
    reach_deg = slot_reach_deg(shell.pattern, shell.planes)
    most_tilt_deg = max(MOST_TILT_DEG, float(same_inclination_deg(shell.altitude_km)))
    astray = {each for plane in planes.values() for each in _beyond(plane, reach_deg, dates.epoch)}
    adrift = []
    for each in (*loose, *(each for plane in planes.values() for each in plane)):
        before = places.get(each)
        place = layout.place(each, dates.ages[each])
        if place == "stray" and (slot := layout.slot_of(each)) is not None:
            place = slot
        is_in_a_plane = isinstance(place, int) or place in _OFF_PLANE
        if before is None and abs(each.inclination_deg - shell.inclination_deg) > most_tilt_deg:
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


def _beyond(plane: list[ElementSet], reach_deg: float, epoch: float) -> list[ElementSet]:
    offsets = np.abs(angle_between(np.array([each.node_at(epoch) for each in plane]), node_of(plane, epoch)))
    return [
        each for each, offset in zip(plane, offsets, strict=True) if offset > reach_deg and has_node(each)
    ]


def _are_in_order(planes: Mapping[int, list[ElementSet]], epoch: float) -> bool:
    nodes = np.array([node_of(planes[number], epoch) for number in sorted(planes)])
    return bool(np.all(np.diff((nodes - nodes[:1]) % 360) >= 0))
