"""A summary of one fleet on the day of its element sets."""

import datetime
from collections import Counter
from dataclasses import dataclass, field
from statistics import median

from orbitspares.elements.clusters import has_node, local_time, node_of
from orbitspares.elements.fleet_places import Dates, Placement, name_of
from orbitspares.elements.placing import LEFT_OUT, lap_years, main_parking_orbit
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.schema.sections import Constellation
from orbitspares.readers.element_sets import ElementSet
from orbitspares.readers.identities import family, plain_name
from orbitspares.readers.lifetimes import Life
from orbitspares.readers.record_sheets import SetAside
from orbitspares.readers.rosters import Roster
from orbitspares.readers.today_sheets import works_on


@dataclass(frozen=True)
class ParkedSpares:
    altitude_km: float
    tilt_deg: float
    lap_years: float
    """For an orbit to drift once round the shell."""
    elsewhere: int
    """Parked spares at other heights or inclinations, which are taken to be here."""
    lowest_km: float
    highest_km: float


@dataclass(frozen=True)
class RecordsUsed:
    joined: int
    """Of the sheet's satellites and the ended."""
    last_date: datetime.date | None
    working_but_absent: int
    """Satellites of this fleet's name that work by the records, and have no element set."""
    set_aside: list[SetAside]
    """Rows that name a satellite of this shell, but could not be used."""
    programs: list[str]
    """Those of this shell's satellites, the commonest first, where the records hold others too."""
    warnings: list[str] = field(default_factory=list)
    """Of how the rows of this fleet were read."""


@dataclass(frozen=True)
class PlaneToday:
    """Its orbit is the median of its satellites'. An empty plane has none."""

    satellites: int
    node_deg: float | None = None
    """A ring at the equator has none."""
    local_time: str | None = None
    """At the ascending node, if it is sun-synchronous."""
    altitude_km: float | None = None
    inclination_deg: float | None = None
    last_launch: datetime.date | None = None


@dataclass(frozen=True)
class FleetToday:
    date: datetime.date
    satellites: int
    """In the sheet: in planes and parked."""
    satellites_per_plane: int
    plane_counts: list[int]
    plane_nodes_deg: list[float | None]
    under_planes: int
    """Of those in planes, the spares that keep with one from outside the shell."""
    parked: int
    parking: ParkedSpares | None
    oldest_years: float
    median_years: float
    dated_by: dict[str, int]
    undated: list[str]
    """These are given the median launch date."""
    left_out: dict[str, list[str]]
    """Names, by a key of LEFT_OUT."""
    records: RecordsUsed | None
    sheet: str | None = None
    clustered: bool = False
    """Whether no lattice explains its planes."""
    planes: list[PlaneToday] = field(default_factory=list)
    adrift: list[str] = field(default_factory=list)
    """After rolling forward: those that count in a plane from which they have drifted far."""
    names: dict[str, int] = field(default_factory=dict)
    """How many names begin with each word."""


def fleet_today(placed: Placement, roster: Roster | None, per_plane: int | None = None) -> FleetToday:
    dates = placed.dates
    kept = placed.kept
    members = placed.members
    if not kept:
        raise InputError("records: by these, every satellite of the shell has ended; check the file")
    planes = [_plane(members[number], dates) for number in range(placed.shell.planes)]
    left_out = {reason: sorted(map(name_of, members[reason])) for reason in LEFT_OUT if members[reason]}
    left_out.pop("absent", None)
    own = [each for each, place in placed.places.items() if place != "elsewhere"]
    return FleetToday(
        date=dates.date,
        satellites=len(kept),
        satellites_per_plane=per_plane or placed.shell.satellites_per_plane,
        plane_counts=[plane.satellites for plane in planes],
        plane_nodes_deg=[plane.node_deg for plane in planes],
        under_planes=placed.under_planes,
        parked=len(members["parking"]),
        parking=_parking(members["parking"], placed.shell) if members["parking"] else None,
        oldest_years=round(max(dates.ages[each] for each in kept), 2),
        median_years=round(median(dates.ages[each] for each in kept), 2),
        dated_by=dict(Counter(str(dates.launches[each].basis) for each in kept).most_common()),
        undated=[name_of(each) for each in kept if dates.launches[each].basis == "assumed"],
        left_out=left_out,
        records=_records_used(roster, dates.joined, own, dates.date) if roster else None,
        clustered=placed.clustered,
        planes=planes,
        adrift=sorted(map(name_of, placed.adrift)),
        names=dict(Counter(family(each.name).upper() for each in kept).most_common()),
    )


def _plane(members: list[ElementSet], dates: Dates) -> PlaneToday:
    if not members:
        return PlaneToday(0)
    return PlaneToday(
        satellites=len(members),
        node_deg=round(node_of(members, dates.epoch), 2) if any(map(has_node, members)) else None,
        local_time=local_time(members, dates.epoch),
        altitude_km=round(median(each.altitude_km for each in members), 1),
        inclination_deg=round(median(each.inclination_deg for each in members), 2),
        last_launch=max(dates.launches[each].launched for each in members),
    )


def _parking(parked: list[ElementSet], shell: Constellation) -> ParkedSpares:
    main = main_parking_orbit(parked, shell)
    heights = [each.altitude_km for each in parked]
    altitude = round(median(each.altitude_km for each in main), 1)
    tilt = round(median(each.inclination_deg for each in main) - shell.inclination_deg, 2) + 0.0  # never -0.0
    return ParkedSpares(
        altitude_km=altitude,
        tilt_deg=tilt,
        lap_years=round(lap_years(altitude, shell.inclination_deg + tilt, shell), 1),
        elsewhere=len(parked) - len(main),
        lowest_km=round(min(heights), 1),
        highest_km=round(max(heights), 1),
    )


def _records_used(
    roster: Roster, joined: dict[ElementSet, Life], objects: list[ElementSet], date: datetime.date
) -> RecordsUsed:
    lives = [life for life in roster.lives if life.start.date() <= date]
    unjoined = {plain_name(each.name) for each in objects if each not in joined}
    own = [joined[each] for each in objects if each in joined]
    families = {family(life.name) for life in own}
    seen = {life.line for life in joined.values()}
    events = [life.start.date() for life in lives] + [life.end.middle.date() for life in lives if life.end]
    events += [min(roster.updated, date)] if roster.updated else []
    absent = [life for life in lives if life.line not in seen and family(life.name) in families]
    programs = [name for name, _ in Counter(life.group for life in own if life.group).most_common()]
    return RecordsUsed(
        joined=len(own),
        last_date=max((day for day in events if day <= date), default=None),
        working_but_absent=sum(life.count for life in absent if works_on(life, date)),
        set_aside=[row for row in roster.set_aside if plain_name(row.name) in unjoined],
        programs=programs if {life.group for life in lives} - {"", *programs} else [],
        warnings=roster.warnings_about([each.identity for each in objects]),
    )
