"""One shell's fleet on the day of its element sets: the rows of its sheet, and what is doubtful in them."""

import datetime
import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import median
from typing import Any

from orbitspares.elements.dating import Dated, join, launch_dates, plain_name
from orbitspares.elements.placing import LEFT_OUT, Layout, family, main_parking_orbit, neighbours
from orbitspares.elements.survey import FoundShell, Survey
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.orbits import nodal_rate
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR
from orbitspares.formulation.schema.today import DAYS_PER_YEAR
from orbitspares.readers.element_sets import SGP4_EPOCH, ElementSet
from orbitspares.readers.lifetimes import Life
from orbitspares.readers.record_sheets import SetAside
from orbitspares.readers.rosters import Roster
from orbitspares.readers.today_sheets import works_on


@dataclass(frozen=True)
class Parking:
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


@dataclass(frozen=True)
class FleetToday:
    date: datetime.date
    satellites: int
    """In the sheet: in planes and parked."""
    satellites_per_plane: int
    plane_counts: list[int]
    plane_nodes_deg: list[float]
    under_planes: int
    """Of those in planes, the spares that keep with one from outside the shell."""
    parked: int
    parking: Parking | None
    oldest_years: float
    median_years: float
    dated_by: dict[str, int]
    undated: list[str]
    """These are given the median launch date."""
    left_out: dict[str, list[str]]
    """Names, by a key of LEFT_OUT."""
    records: RecordsUsed | None
    sheet: str | None = None


def fleet_today(
    found: Survey, index: int, everything: list[ElementSet], roster: Roster | None, per_plane: int | None
) -> tuple[FleetToday, list[dict[str, Any]]]:
    """The fleet of one shell, and its sheet's rows. `everything` is the whole file, whatever the names."""
    shell, date = found.shells[index], datetime.date.fromisoformat(str(found.epoch)[:10])
    layout = Layout.of(shell, found.members[index], (date - SGP4_EPOCH.date()).days)
    places: dict[ElementSet, int | str] = {
        each: number for number, plane in enumerate(layout.members) for each in plane
    }
    around = neighbours(found, index)
    started = [life for life in (roster.lives if roster else ()) if life.start.date() <= date]
    joined = join(everything, started)
    dated = launch_dates([*places, *around], joined, date)
    usual = _usual_date([dated[each] for each in places if each in dated])
    dated = {each: dated.get(each, usual) for each in (*places, *around)}
    ages = {each: (date - when.launched).days / DAYS_PER_YEAR for each, when in dated.items()}
    places |= {each: layout.place(each, ages[each]) for each in around}
    places |= {each: "ended" for each in places if each in joined and not works_on(joined[each], date)}
    kept = {each: place for each, place in places.items() if place not in LEFT_OUT}
    if not kept:
        raise InputError("records: by these, every satellite of the shell has ended; check the file")
    counts, parked = Counter(kept.values()), [each for each in kept if kept[each] == "parking"]
    fleet = FleetToday(
        date=date,
        satellites=len(kept),
        satellites_per_plane=per_plane or shell.satellites_per_plane,
        plane_counts=[counts[number] for number in range(shell.planes)],
        plane_nodes_deg=[round(node, 2) for node in layout.nodes_deg],
        under_planes=sum(isinstance(places[each], int) for each in around),
        parked=len(parked),
        parking=_parking(parked, shell) if parked else None,
        oldest_years=round(max(ages[each] for each in kept), 2),
        median_years=round(median(ages[each] for each in kept), 2),
        dated_by=dict(Counter(str(dated[each].basis) for each in kept).most_common()),
        undated=[_name(each) for each in kept if dated[each] is usual],
        left_out=_left_out(places),
        records=_records_used(roster, joined, list(places), date) if roster else None,
    )
    return fleet, _rows(kept, dated, layout)


def _usual_date(dated: list[Dated]) -> Dated:
    if not dated:
        raise InputError(
            "today: no satellite of the shell has a designator or a record, so none has an age; give "
            "--records with their names and launch dates, or leave out --today and set today.age_years"
        )
    return Dated(sorted(each.launched for each in dated)[len(dated) // 2], "assumed")


def _name(each: ElementSet) -> str:
    return " ".join(each.name.split()).lstrip("#% ") or each.identity


def _left_out(places: dict[ElementSet, int | str]) -> dict[str, list[str]]:
    names = defaultdict(list)
    for each, place in places.items():
        names[place].append(_name(each))
    return {reason: sorted(names[reason]) for reason in LEFT_OUT if reason in names}


def _parking(parked: list[ElementSet], shell: FoundShell) -> Parking:
    main, heights = main_parking_orbit(parked, shell), [each.altitude_km for each in parked]
    tilt = median(each.inclination_deg for each in main) - shell.inclination_deg
    altitude, tilt = round(median(each.altitude_km for each in main), 1), round(tilt, 2) + 0.0  # never -0.0
    drift = nodal_rate(altitude, shell.inclination_deg + tilt) - nodal_rate(
        shell.altitude_km, shell.inclination_deg
    )
    return Parking(
        altitude_km=altitude,
        tilt_deg=tilt,
        lap_years=round(math.tau / abs(drift) / WEEKS_PER_YEAR, 1) if drift else math.inf,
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
    families, seen = {family(life.name) for life in own}, {life.line for life in joined.values()}
    events = [life.start.date() for life in lives] + [life.end.middle.date() for life in lives if life.end]
    absent = [life for life in lives if life.line not in seen and family(life.name) in families]
    programs = [name for name, _ in Counter(life.group for life in own if life.group).most_common()]
    return RecordsUsed(
        joined=len(own),
        last_date=max((day for day in events if day <= date), default=None),
        working_but_absent=sum(life.count for life in absent if works_on(life, date)),
        set_aside=[row for row in roster.set_aside if plain_name(row.name) in unjoined],
        programs=programs if {life.group for life in lives} - {"", *programs} else [],
    )


def _rows(
    kept: dict[ElementSet, int | str], dated: dict[ElementSet, Dated], layout: Layout
) -> list[dict[str, Any]]:
    def order(each: ElementSet) -> tuple[Any, ...]:
        return kept[each] == "parking", kept[each], dated[each].launched, _name(each)

    rows, named = [], Counter[str]()
    for each in sorted(kept, key=order):
        place, name = kept[each], _name(each)
        named[name] += 1  # rows that are alike would be read as one
        rows.append(
            {
                "name": name if named[name] == 1 else f"{name} ({named[name]})",
                "plane": place + 1 if isinstance(place, int) else place,
                "launched": dated[each].launched,
                "node_deg": round(each.node_at(layout.epoch), 2) % 360,
                "age_from": dated[each].basis,
                "altitude_km": round(each.altitude_km, 1),
                "catalogue_number": each.catalogue_number,
            }
        )
    return rows
